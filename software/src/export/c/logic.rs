//! The expressions of contracts as terms and predicates of ACSL, whose integers are exact too.

use plcbip_components::{
    self as flat, Binary, Diagnostic, Scalar, Span, Timebase, Type, Unary, Word,
};
use rustc_hash::FxHashMap;

use super::arithmetic::{operand, sign};
use super::expression::now;
use super::function::Function;
use super::path::{Owner, Path};
use super::types::scalar_type;
use super::value::{Level, Value};
use crate::check::Checked;
use crate::operations;
use crate::typed::contract::{Moment, Quantified, Remembered};
use crate::typed::{Expr, ExprKind, Place, Root, Statement, StatementKind, Step, TemporaryId};

/// What the clauses of one function can speak of.
#[derive(Default)]
pub struct Logic {
    pub remembered: Vec<Remembered>,
    /// The temporaries that stand for a term.
    pub bound: FxHashMap<TemporaryId, Value>,
    pub standpoint: Standpoint,
    /// Inside a term, only the operators of C can join conditions.
    is_in_term: bool,
}

/// Where a clause stands.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Standpoint {
    #[default]
    Inside,
    Before,
    After,
}

impl Function<'_, '_> {
    /// The error is a warning that says what ACSL cannot express.
    pub fn predicate(&mut self, expr: &Expr) -> Checked<Value> {
        if let Some((operator, left, right)) = expr.as_junction() {
            if let (Binary::Or, ExprKind::Unary(Unary::Not, premise), false) =
                (operator, &*left.kind, self.logic.is_in_term)
            {
                return Ok(self.predicate(premise)?.infix("==>", &self.predicate(right)?));
            }
            let sign = if operator == Binary::And { "&&" } else { "||" };
            return Ok(self.predicate(left)?.infix(sign, &self.predicate(right)?));
        }
        Ok(match &*expr.kind {
            ExprKind::Constant(word) => Value::primary(format!("\\{}", *word != 0)),
            ExprKind::Unary(Unary::Not, inner) => match &*inner.kind {
                ExprKind::Binary(Binary::Xor, left, right) => {
                    self.relation(Binary::Equal, left, right)?
                }
                _ => self.predicate(inner)?.prefixed('!'),
            },
            ExprKind::Binary(operator, left, right) | ExprKind::Exact(operator, left, right) => {
                self.relation(*operator, left, right)?
            }
            ExprKind::Select(condition, then, otherwise) => self
                .predicate(condition)?
                .choose(&self.predicate(then)?, &self.predicate(otherwise)?),
            ExprKind::Quantified(quantified) if !self.logic.is_in_term => {
                self.quantified(quantified)?
            }
            ExprKind::Quantified(_) => {
                return beyond_acsl(expr.span, "a quantifier inside a number");
            }
            ExprKind::After(statements, last) => {
                self.substitute(statements)?;
                self.predicate(last)?
            }
            ExprKind::Convert(_, inner) if !inner.scalar().is_float() => is_set(&self.term(inner)?),
            ExprKind::Load(place) => is_set(&self.located(place, expr.span)?),
            _ => return inexpressible(expr.span),
        })
    }

    fn relation(&mut self, operator: Binary, left: &Expr, right: &Expr) -> Checked<Value> {
        let (scalar, span) = (left.scalar(), left.span);
        if scalar == Scalar::Bool && !self.logic.is_in_term {
            let mut same =
                || Checked::Ok(self.predicate(left)?.infix("<==>", &self.predicate(right)?));
            match operator {
                Binary::Equal => return same(),
                Binary::NotEqual | Binary::Xor => return Ok(same()?.prefixed('!')),
                _ => {}
            }
        }
        let (left, right) = (self.term(left)?, self.term(right)?);
        match sign(operator) {
            _ if scalar.is_float() && !self.logic.is_in_term => {
                on_reals(operator, scalar, &left, &right, span)
            }
            Some("^") => Ok(left.infix("!=", &right)),
            Some(sign) if !scalar.is_float() => Ok(left.infix(sign, &right)),
            _ => inexpressible(span),
        }
    }

    fn quantified(&mut self, quantified: &Quantified) -> Checked<Value> {
        let Quantified { is_universal, name, variable, values, body, .. } = quantified;
        let name = self.claim(name.as_str());
        self.logic.bound.insert(*variable, Value::primary(name.clone()));
        let body = self.predicate(body);
        self.logic.bound.remove(variable);
        let (word, link) = if *is_universal { ("forall", "==>") } else { ("exists", "&&") };
        let range = format!("{} <= {name} <= {}", values.start(), values.end());
        let text = format!("\\{word} integer {name}; {range} {link} {}", body?.at(Level::And));
        Ok(Value::new(text, Level::Conditional))
    }

    pub fn term(&mut self, expr: &Expr) -> Checked<Value> {
        let outer = std::mem::replace(&mut self.logic.is_in_term, true);
        let term = self.inner_term(expr);
        self.logic.is_in_term = outer;
        term
    }

    fn inner_term(&mut self, expr: &Expr) -> Checked<Value> {
        let (scalar, span) = (expr.scalar(), expr.span);
        Ok(match &*expr.kind {
            ExprKind::Constant(word) => match expr.ty {
                Type::Enumeration(_) => self.file.constant(&expr.ty, &[*word]),
                _ => number(scalar, *word, span)?,
            },
            ExprKind::Load(place) => self.located(place, span)?,
            _ if expr.ty == Type::Bool => self.predicate(expr)?.choose(&whole(1), &whole(0)),
            ExprKind::Exact(operator, left, right) => {
                exact(*operator, &self.term(left)?, &self.term(right)?, span)?
            }
            ExprKind::Binary(operator, left, right) => {
                let formula = operations::binary(
                    *operator,
                    [(operand(0), &left.ty), (operand(1), &right.ty)],
                );
                machine(&formula, scalar, &[self.term(left)?, self.term(right)?], span)?
            }
            ExprKind::Unary(operator, inner) => {
                machine(&operand(0).unary(*operator, scalar), scalar, &[self.term(inner)?], span)?
            }
            ExprKind::Convert(scale, inner)
                if scale.is_implicit && inner.is_exact() && !scalar.is_float() =>
            {
                self.term(inner)?
            }
            ExprKind::Convert(scale, inner) => {
                let formula = operations::convert(operand(0), &inner.ty, &expr.ty, *scale);
                machine(&formula, scalar, &[self.term(inner)?], span)?
            }
            ExprKind::Select(condition, then, otherwise) => {
                self.predicate(condition)?.choose(&self.term(then)?, &self.term(otherwise)?)
            }
            ExprKind::Within(inner, ..) => self.term(inner)?,
            ExprKind::After(statements, last) => {
                self.substitute(statements)?;
                self.term(last)?
            }
            ExprKind::Age(clock) => now().infix("-", &self.located(clock, span)?),
            ExprKind::Flat(flat::Expr::Now(Timebase::Scan)) => now(),
            _ => return inexpressible(span),
        })
    }

    /// Lets the temporaries that `statements` set stand for their values.
    fn substitute(&mut self, statements: &[Statement]) -> Checked<()> {
        for statement in statements {
            let StatementKind::Assign(Place { root: Root::Temporary(id), ty, .. }, value) =
                &statement.kind
            else {
                return beyond_acsl(statement.span, "a call of a function");
            };
            if ty.scalar().is_none() {
                return inexpressible(statement.span);
            }
            let term = self.term(value)?;
            self.logic.bound.insert(*id, term);
        }
        Ok(())
    }

    /// What a place holds, or held at the entry if it is one of `\old`.
    pub fn located(&mut self, place: &Place, span: Span) -> Checked<Value> {
        let Root::Temporary(id) = place.root else { return self.lvalue(place, None, span) };
        if let Some(known) = self.logic.bound.get(&id) {
            return Ok(known.clone());
        }
        let old = match self.logic.remembered.iter().find(|each| each.temporary == id) {
            Some(each) if each.moment == Moment::Entry => each.place.clone(),
            Some(_) => return self.lvalue(place, None, span),
            None => return beyond_acsl(span, "an earlier moment that may lie in another function"),
        };
        let mut indices = String::new();
        let whole = Place { steps: [&old.steps[..], &place.steps].concat(), ..old };
        let text = self.lvalue(&whole, Some(&mut indices), span)?.text;
        Ok(Value::primary(match self.logic.standpoint {
            _ if !indices.is_empty() => format!("({indices}\\at({text}, Pre))"),
            Standpoint::After => format!("\\old({text})"),
            _ => format!("\\at({text}, Pre)"),
        }))
    }

    /// With `lets`, the indices are evaluated there, and only named in the result.
    fn lvalue(
        &mut self,
        place: &Place,
        mut lets: Option<&mut String>,
        span: Span,
    ) -> Checked<Value> {
        let mut root = self.root(place.root)?;
        let is_local = |id| place.root == Root::Local(id);
        match self.logic.standpoint {
            Standpoint::After if lets.is_none() && self.result().is_some_and(is_local) => {
                root = Path::variable("\\result".to_owned(), root.ty, Owner::Call);
            }
            Standpoint::Before | Standpoint::After if self.is_declared(&root.whole.text) => {
                return beyond_acsl(span, "a variable that a caller cannot see");
            }
            _ => {}
        }
        let mut positions = Vec::new();
        for step in &place.steps {
            let Step::Index { index, dimension, .. } = step else { continue };
            let low = i128::from(dimension.low);
            let mut position = match index.as_constant() {
                Some(word) => whole(index.scalar().number(word) - low).text,
                None if low == 0 => self.term(index)?.text,
                None => self.term(index)?.infix("-", &whole(low)).text,
            };
            if let Some(lets) = lets.as_mut().filter(|_| index.as_constant().is_none()) {
                let name = self.claim("position");
                lets.push_str(&format!("\\let {name} = {position}; "));
                position = name;
            }
            positions.push(position);
        }
        Ok(self.file.follow(root, &place.steps, &positions)?.value())
    }
}

fn beyond_acsl<T>(span: Span, what: &str) -> Checked<T> {
    Err(Diagnostic::warning(span, format!("a clause is left out, as ACSL cannot express {what}")))
}

fn inexpressible<T>(span: Span) -> Checked<T> {
    beyond_acsl(span, "this operation")
}

pub fn whole(number: i128) -> Value {
    Value::new(number.to_string(), if number < 0 { Level::Prefix } else { Level::Primary })
}

pub fn is_set(term: &Value) -> Value {
    term.infix("!=", &whole(0))
}

fn number(scalar: Scalar, word: Word, span: Span) -> Checked<Value> {
    match scalar.real(word) {
        _ if !scalar.is_float() => Ok(whole(scalar.number(word))),
        real if real.is_finite() => {
            Ok(Value::primary(format!("{real:?}")).cast(scalar_type(scalar)))
        }
        _ => inexpressible(span),
    }
}

fn exact(operator: Binary, left: &Value, right: &Value, span: Span) -> Checked<Value> {
    Ok(match (operator, sign(operator)) {
        (Binary::Min, _) => Value::call("\\min", &[&left.text, &right.text]),
        (Binary::Max, _) => Value::call("\\max", &[&left.text, &right.text]),
        (Binary::Modulo, _) if !right.text.parse().is_ok_and(|divisor: i128| divisor != 0) => {
            is_set(right).choose(&left.infix("%", right), &whole(0))
        }
        (_, Some(sign)) => left.infix(sign, right),
        (_, None) => return inexpressible(span),
    })
}

/// ACSL's own operators compute on real numbers, which do not round.
fn on_reals(
    operator: Binary,
    scalar: Scalar,
    left: &Value,
    right: &Value,
    span: Span,
) -> Checked<Value> {
    let name = match operator {
        Binary::Add => "add",
        Binary::Subtract => "sub",
        Binary::Multiply => "mul",
        Binary::Divide => "div",
        Binary::Equal => "eq",
        Binary::NotEqual => "ne",
        Binary::Less => "lt",
        Binary::LessOrEqual => "le",
        Binary::Greater => "gt",
        Binary::GreaterOrEqual => "ge",
        _ => return inexpressible(span),
    };
    Ok(Value::call(&format!("\\{name}_{}", scalar_type(scalar)), &[&left.text, &right.text]))
}

/// What a function of [`operations`] has made of [`operand`]s. A cast of ACSL wraps.
fn machine(formula: &flat::Expr, scalar: Scalar, operands: &[Value], span: Span) -> Checked<Value> {
    let inner = |part, scalar| machine(part, scalar, operands, span);
    match formula {
        flat::Expr::Constant(word) => number(scalar, *word, span),
        flat::Expr::Load(place) => Ok(operands[place.slot.index()].clone()),
        flat::Expr::Unary(operator, from, part) => {
            let (value, to) = (inner(part, *from)?, operator.result(*from));
            let result = match operator {
                Unary::Convert(_) if to.covers(*from) => return Ok(value),
                Unary::Convert(_) if to.is_float() || !from.is_float() => value,
                Unary::Negate if from.is_float() => {
                    return Ok(Value::call(&format!("\\neg_{}", scalar_type(to)), &[&value.text]));
                }
                _ if from.is_float() => return inexpressible(span),
                Unary::Not => value.prefixed('~'),
                Unary::Negate => value.prefixed('-'),
                _ => Value::call("\\abs", &[&value.text]),
            };
            Ok(result.cast(scalar_type(to)))
        }
        flat::Expr::Binary(operator, scalar, both) => {
            let (left, right) = (inner(&both[0], *scalar)?, inner(&both[1], *scalar)?);
            match operator {
                _ if scalar.is_float() => on_reals(*operator, *scalar, &left, &right, span),
                Binary::Min | Binary::Max | Binary::And | Binary::ShiftRight => {
                    exact(*operator, &left, &right, span)
                }
                _ => Ok(exact(*operator, &left, &right, span)?.cast(scalar_type(*scalar))),
            }
        }
        _ => inexpressible(span),
    }
}
