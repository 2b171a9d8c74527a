//! Expressions as terms. Every conversion is written out, so the reader's rules of promotion and
//! short-circuiting have nothing left to decide.

use std::ops::RangeInclusive;
use std::sync::Arc;

use plcbip_components::types::Subrange;
use plcbip_components::{Binary, Scalar, Span, Type, Unary, Word};

use super::Translation;
use crate::check::Checked;
use crate::export::plain::{Operation, Statement, Term};
use crate::export::refuse;
use crate::operations::Scale;
use crate::typed::{Datum, Expr, ExprKind};

/// A deeper term is split, so that a reader's limit on nesting is never near.
const DEPTH_LIMIT: usize = 24;

impl Translation<'_, '_> {
    /// The statements that it needs are added first.
    pub(super) fn term(&mut self, expr: &Expr) -> Checked<Term> {
        if let Some(term) = self.on_strings(expr)? {
            return Ok(term);
        }
        let (ty, span) = (&expr.ty, expr.span);
        let term = match &*expr.kind {
            ExprKind::Constant(word) => self.literal(ty, &[*word], span)?,
            ExprKind::Aggregate(words) if matches!(ty, Type::String(_)) => {
                self.literal(ty, words, span)?
            }
            ExprKind::Aggregate(words) => {
                Term::Path(self.constant(Datum { ty: ty.clone(), words: words.clone() }))
            }
            ExprKind::Load(place) => Term::Path(self.path(place, span)?),
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand)?,
            ExprKind::Binary(operator, left, right) => match narrowed(left, right) {
                Some((left, right)) if operator.is_comparison() => {
                    self.binary(*operator, &left, &right)?
                }
                _ => self.binary(*operator, left, right)?,
            },
            ExprKind::Convert(scale, operand) => self.conversion(*scale, operand, ty)?,
            ExprKind::Select(condition, then, otherwise) => {
                self.selection(condition, [then, otherwise], ty)?
            }
            ExprKind::Within(operand, range, _) => self.within(operand, range)?,
            ExprKind::After(statements, last) => {
                self.all(statements)?;
                self.term(last)?
            }
            ExprKind::Age(clock) => {
                self.now(span)?.with(Binary::Subtract, Term::Path(self.path(clock, span)?))
            }
            ExprKind::Period => match self.catalogue.period {
                Some(period) => self.literal(ty, &[period.word()], span)?,
                None => return refuse(span, "it counts cycles, and the tasks differ in theirs"),
            },
            ExprKind::Choose(..) => {
                return refuse(
                    span,
                    "ST and IL have no free choice, which `sfc: interleaved` needs",
                );
            }
            ExprKind::Previous(_)
            | ExprKind::Held(..)
            | ExprKind::Flat(_)
            | ExprKind::Exact(..)
            | ExprKind::Quantified(_) => {
                return refuse(span, "only a scenario can say this");
            }
        };
        Ok(if term.depth() > DEPTH_LIMIT { self.stored(term, ty) } else { term })
    }

    fn literal(&mut self, ty: &Type, words: &[Word], span: Span) -> Checked<Term> {
        self.catalogue.literal(ty, words, span).map(Term::Literal)
    }

    fn unary(&mut self, operator: Unary, operand: &Expr) -> Checked<Term> {
        let constant = |word| Expr::constant(word, operand.ty.clone(), operand.span);
        let name = match operator {
            Unary::Not => return Ok(!self.term(operand)?),
            // Subtracting from zero would lose the sign of a zero.
            Unary::Negate if operand.scalar().is_float() => {
                return self.binary(
                    Binary::Multiply,
                    operand,
                    &constant(operand.scalar().of_number(-1)),
                );
            }
            Unary::Negate => return self.binary(Binary::Subtract, &constant(0), operand),
            Unary::Convert(_) | Unary::Round => {
                return refuse(operand.span, "no function does this");
            }
            Unary::Abs => "ABS",
            Unary::Sqrt => "SQRT",
            Unary::Ln => "LN",
            Unary::Log => "LOG",
            Unary::Exp => "EXP",
            Unary::Sin => "SIN",
            Unary::Cos => "COS",
            Unary::Tan => "TAN",
            Unary::Asin => "ASIN",
            Unary::Acos => "ACOS",
            Unary::Atan => "ATAN",
        };
        Ok(Term::function(name, self.term(operand)?))
    }

    fn binary(&mut self, operator: Binary, left: &Expr, right: &Expr) -> Checked<Term> {
        let is_logical = matches!(operator, Binary::And | Binary::Or | Binary::Xor);
        let mut first = self.term(left)?;
        if right.has_effects() {
            first = self.kept(first, &left.ty);
        }
        let second = match self.term(right)? {
            // A reader that short-circuits would skip the error.
            second if is_logical && left.ty == Type::Bool && can_fail(right) => {
                self.kept(second, &right.ty)
            }
            Term::Not(inner) if is_logical && inner.operand().is_some() => Term::Not(inner),
            second if left.ty == right.ty && is_whole(&left.ty) && !operator.is_shift() => {
                self.operand(second, &right.ty).untyped()
            }
            second => self.operand(second, &right.ty),
        };
        let is_narrow = is_small(&left.ty) && !is_logical && !operator.is_comparison();
        Ok(Term::Operation(Box::new(Operation { operator, left: first, right: second, is_narrow })))
    }

    fn conversion(&mut self, scale: Scale, operand: &Expr, to: &Type) -> Checked<Term> {
        if let ExprKind::Binary(
            operator @ (Binary::Add | Binary::Subtract | Binary::Multiply),
            left,
            right,
        ) = &*operand.kind
            && let Some((left, right)) = narrowed(left, right).filter(|(left, _)| left.ty == *to)
        {
            return self.binary(*operator, &left, &right);
        }
        let (mut value, from, base) = (self.term(operand)?, base_of(&operand.ty), base_of(to));
        // No function converts an enumeration, but an assignment does.
        if matches!(operand.ty, Type::Enumeration(_)) {
            value = self.stored(value, &from);
        }
        let value = match &from {
            Type::Real(_) if scale.truncates => self.truncation(value, &base, scale, operand)?,
            _ if from == base => value,
            _ => Term::function(&format!("{from}_TO_{base}"), value),
        };
        Ok(if matches!(to, Type::Enumeration(_)) { self.stored(value, to) } else { value })
    }

    fn truncation(
        &mut self,
        value: Term,
        to: &Type,
        scale: Scale,
        operand: &Expr,
    ) -> Checked<Term> {
        let has_floor = scale.negative_reals_convert_to_zero
            && to.scalar().is_some_and(|each| !each.is_signed());
        Ok(match to {
            // `TRUNC` takes its type from the variable that it is stored in.
            _ if *to == Type::DINT || !self.is_il() => {
                self.stored(Term::function("TRUNC", value), to)
            }
            Type::Integer(Scalar::U64) => {
                return refuse(operand.span, "IL cannot truncate to ULINT");
            }
            _ => {
                let whole = Term::function("TRUNC_LINT", value);
                let whole =
                    if has_floor { whole.with(Binary::Max, Term::word("LINT#0")) } else { whole };
                if *to == Type::LINT {
                    whole
                } else {
                    Term::function(&format!("LINT_TO_{to}"), whole)
                }
            }
        })
    }

    fn selection(&mut self, condition: &Expr, branches: [&Expr; 2], ty: &Type) -> Checked<Term> {
        let [then, otherwise] = branches;
        if ty.scalar().is_none() || branches.iter().any(|each| each.has_effects() || can_fail(each))
        {
            let (holds, result) = (self.term(condition)?, self.scratch(ty));
            let mut store = |branch: &Expr| {
                let (mut statements, value) = self.apart(|translation| translation.term(branch))?;
                statements.push(Statement::Assign(result.clone(), value));
                Checked::Ok(statements)
            };
            let choice = Statement::If(vec![(holds, store(then)?)], store(otherwise)?);
            self.statements.push(choice);
            return Ok(Term::Path(result));
        }
        match (ty, then.as_constant(), otherwise.as_constant()) {
            (Type::Bool, _, Some(0)) => self.binary(Binary::And, condition, then),
            (Type::Bool, Some(1), _) => self.binary(Binary::Or, condition, otherwise),
            _ => {
                let mut operands = vec![self.term(condition)?];
                for branch in [otherwise, then] {
                    let value = self.term(branch)?;
                    operands.push(self.operand(value, &branch.ty));
                }
                Ok(Term::Function("SEL".to_owned(), operands))
            }
        }
    }

    /// A variable of a subrange fails where the range does.
    fn within(&mut self, operand: &Expr, range: &RangeInclusive<i128>) -> Checked<Term> {
        let (base, low, high) = (operand.scalar(), *range.start(), *range.end());
        let value = match self.term(operand)? {
            // A literal outside the range would be refused, and not fail when it is reached.
            literal @ Term::Literal(_) => self.stored(literal, &operand.ty),
            other => other,
        };
        let checked = self.stored(value, &Type::Subrange(Arc::new(Subrange { base, low, high })));
        Ok(if matches!(operand.ty, Type::Integer(_)) {
            checked
        } else {
            self.stored(checked, &operand.ty)
        })
    }
}

/// The elementary type in which a value is converted.
fn base_of(ty: &Type) -> Type {
    match ty {
        Type::Subrange(range) => Type::Integer(range.base),
        Type::Enumeration(enumeration) => Type::Integer(enumeration.base),
        other => other.clone(),
    }
}

fn is_whole(ty: &Type) -> bool {
    matches!(ty, Type::Integer(_) | Type::Bits(_))
}

/// Whether ST may promote it.
fn is_small(ty: &Type) -> bool {
    matches!(ty, Type::Integer(scalar) if scalar.bits() < 32)
}

/// Two operands as they were before both were promoted from one type.
fn narrowed(left: &Expr, right: &Expr) -> Option<(Expr, Expr)> {
    let original = |promoted: &Expr| match &*promoted.kind {
        ExprKind::Convert(_, inner) if promoted.ty == Type::DINT && is_small(&inner.ty) => {
            Some(inner.clone())
        }
        _ => None,
    };
    let first = original(left)?;
    let fits =
        |word: &Word| right.ty == Type::DINT && first.scalar().holds(right.scalar().number(*word));
    let second = match right.as_constant().filter(fits) {
        Some(word) => Expr::constant(word, first.ty.clone(), right.span),
        None => original(right).filter(|second| second.ty == first.ty)?,
    };
    Some((first, second))
}

/// Whether evaluating it can be a runtime error.
fn can_fail(value: &Expr) -> bool {
    value.contains(&mut |part| {
        matches!(*part.kind, ExprKind::Within(..) | ExprKind::Binary(Binary::Divide, ..))
    })
}
