//! The standard functions that take several types, and so cannot be written in ST.

use plcbip_components::types::TimeKind;
use plcbip_components::{Binary, Diagnostic, Span, Type, Unary};

use super::call::after;
use super::conversion::{common_type, is_duration, is_number};
use super::operator::{apply, apply_unary, negation, select};
use super::{Checked, Checker, fail};
use crate::binding::Value;
use crate::operations::Scale;
use crate::syntax::{self, Argument};
use crate::typed::{Expr, ExprKind, Statement};

#[derive(Clone, Debug)]
pub(super) enum Builtin {
    /// On two or more operands, from the left.
    Fold(Binary),
    Pair(Binary),
    /// Holds if each operand stands so to the next.
    Chain(Binary),
    Shift(Binary),
    OfReal(Unary),
    Abs,
    Not,
    Move,
    Select,
    Limit,
    Multiplex,
    Convert {
        from: Option<Type>,
        to: Option<Type>,
        truncates: bool,
    },
    JoinDate,
    Age,
    Choose,
    Previous,
    Rose,
    Fell,
    Held,
}

static BUILTINS: [(&str, Builtin); 61] = {
    use Binary::*;
    use Builtin::{Chain, Fold, OfReal, Pair, Shift};
    [
        ("ADD", Fold(Add)),
        ("MUL", Fold(Multiply)),
        ("AND", Fold(And)),
        ("OR", Fold(Or)),
        ("XOR", Fold(Xor)),
        ("MIN", Fold(Min)),
        ("MAX", Fold(Max)),
        ("SUB", Pair(Subtract)),
        ("DIV", Pair(Divide)),
        ("MOD", Pair(Modulo)),
        ("EXPT", Pair(Power)),
        ("NE", Pair(NotEqual)),
        ("ADD_TIME", Pair(Add)),
        ("ADD_TOD_TIME", Pair(Add)),
        ("ADD_DT_TIME", Pair(Add)),
        ("SUB_TIME", Pair(Subtract)),
        ("SUB_DATE_DATE", Pair(Subtract)),
        ("SUB_TOD_TIME", Pair(Subtract)),
        ("SUB_TOD_TOD", Pair(Subtract)),
        ("SUB_DT_TIME", Pair(Subtract)),
        ("SUB_DT_DT", Pair(Subtract)),
        ("MULTIME", Pair(Multiply)),
        ("MUL_TIME", Pair(Multiply)),
        ("DIVTIME", Pair(Divide)),
        ("DIV_TIME", Pair(Divide)),
        ("EQ", Chain(Equal)),
        ("LT", Chain(Less)),
        ("LE", Chain(LessOrEqual)),
        ("GT", Chain(Greater)),
        ("GE", Chain(GreaterOrEqual)),
        ("SHL", Shift(ShiftLeft)),
        ("SHR", Shift(ShiftRight)),
        ("ROL", Shift(RotateLeft)),
        ("ROR", Shift(RotateRight)),
        ("SQRT", OfReal(Unary::Sqrt)),
        ("LN", OfReal(Unary::Ln)),
        ("LOG", OfReal(Unary::Log)),
        ("EXP", OfReal(Unary::Exp)),
        ("SIN", OfReal(Unary::Sin)),
        ("COS", OfReal(Unary::Cos)),
        ("TAN", OfReal(Unary::Tan)),
        ("ASIN", OfReal(Unary::Asin)),
        ("ACOS", OfReal(Unary::Acos)),
        ("ATAN", OfReal(Unary::Atan)),
        ("ABS", Builtin::Abs),
        ("NOT", Builtin::Not),
        ("MOVE", Builtin::Move),
        ("SEL", Builtin::Select),
        ("LIMIT", Builtin::Limit),
        ("MUX", Builtin::Multiplex),
        ("TRUNC", Builtin::Convert { from: None, to: None, truncates: true }),
        ("TRUNC_INT", Builtin::Convert { from: None, to: Some(Type::INT), truncates: true }),
        ("TRUNC_DINT", Builtin::Convert { from: None, to: Some(Type::DINT), truncates: true }),
        ("TRUNC_LINT", Builtin::Convert { from: None, to: Some(Type::LINT), truncates: true }),
        ("CONCAT_DATE_TOD", Builtin::JoinDate),
        ("__AGE", Builtin::Age),
        ("CHOOSE", Builtin::Choose),
        ("prev", Builtin::Previous),
        ("rose", Builtin::Rose),
        ("fell", Builtin::Fell),
        ("held", Builtin::Held),
    ]
};

/// The largest expression that is evaluated twice, and not kept in a temporary.
const REPEAT_LIMIT: usize = 64;

pub(super) fn builtin_names() -> impl Iterator<Item = &'static str> {
    BUILTINS.iter().map(|(name, _)| *name)
}

impl Builtin {
    pub fn named(name: &str) -> Option<Builtin> {
        if let Some((_, builtin)) =
            BUILTINS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))
        {
            return Some(builtin.clone());
        }
        let name = name.to_ascii_uppercase();
        let (from, to) = match name.strip_prefix("TO_").or(name.strip_prefix("ANY_TO_")) {
            Some(to) => (None, to),
            None => name
                .split_once("_TO_")
                .and_then(|(from, to)| Some((Some(Type::elementary(from)?), to)))?,
        };
        Some(Builtin::Convert { from, to: Some(Type::elementary(to)?), truncates: false })
    }

    /// The names of the first inputs, and for a function that takes any number, that of `IN…`
    /// with which the further ones begin.
    fn parameters(&self) -> (&'static [&'static str], Option<usize>) {
        match self {
            Builtin::Fold(_) | Builtin::Chain(_) => (&["IN1", "IN2"], Some(3)),
            Builtin::Pair(_) | Builtin::JoinDate | Builtin::Choose | Builtin::Held => {
                (&["IN1", "IN2"], None)
            }
            Builtin::Shift(_) => (&["IN", "N"], None),
            Builtin::Select => (&["G", "IN0", "IN1"], None),
            Builtin::Limit => (&["MN", "IN", "MX"], None),
            Builtin::Multiplex => (&["K", "IN0"], Some(1)),
            _ => (&["IN"], None),
        }
    }

    /// The arguments in the order of the inputs.
    fn in_order<'a>(
        &self,
        arguments: &[&'a Argument],
        span: Span,
    ) -> Checked<Vec<&'a syntax::Expr>> {
        let (fixed, further) = self.parameters();
        let mut names: Vec<_> = fixed.iter().map(ToString::to_string).collect();
        let extra = arguments.len().saturating_sub(fixed.len());
        names.extend(
            further.into_iter().flat_map(|first| (first..first + extra).map(|n| format!("IN{n}"))),
        );
        let refusal = |span| {
            Diagnostic::error(span, format!("this function takes the inputs {}", names.join(", ")))
        };
        let mut ordered = vec![None; names.len()];
        for (position, argument) in arguments.iter().enumerate() {
            let (position, value) = match argument {
                Argument::Positional(value) => (Some(position), value),
                Argument::Input(name, value) => {
                    (names.iter().position(|known| name.name.is(known)), value)
                }
                Argument::Output { target, .. } => (None, target),
            };
            match position.and_then(|position| ordered.get_mut(position)) {
                Some(free @ None) => *free = Some(value),
                _ => return Err(refusal(value.span)),
            }
        }
        ordered.into_iter().collect::<Option<_>>().ok_or_else(|| refusal(span))
    }
}

impl Checker<'_> {
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[&Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Checked<Value> {
        let inputs = builtin.in_order(arguments, span)?;
        let expr = match builtin {
            Builtin::Fold(operator) | Builtin::Pair(operator) => {
                return self.fold(operator, &inputs, hint);
            }
            Builtin::Move => return self.passed(inputs[0], hint),
            Builtin::Not => {
                let operand = self.passed(inputs[0], hint)?;
                return self.complement(operand, hint, span);
            }
            Builtin::Chain(operator) => self.chain(operator, &inputs, span)?,
            Builtin::Shift(operator) => self.shift(operator, &inputs, hint)?,
            Builtin::OfReal(operator) => apply_unary(operator, self.real(inputs[0], hint)?, span),
            Builtin::Abs => match self.alike(&inputs, hint, span)?.remove(0) {
                operand if is_number(&operand.ty) || is_duration(&operand.ty) => {
                    apply_unary(Unary::Abs, operand, span)
                }
                other => return fail(other.span, format!("expected a number, found {}", other.ty)),
            },
            Builtin::Select | Builtin::Multiplex => {
                self.multiplex(&builtin, &inputs, hint, span)?
            }
            Builtin::Limit => self.limit(&inputs, hint, span)?,
            Builtin::Convert { from, to, truncates } => {
                let integer =
                    hint.filter(|ty| matches!(ty, Type::Integer(_))).unwrap_or(&Type::DINT);
                self.conversion(inputs[0], from, to.as_ref().unwrap_or(integer), truncates)?
            }
            Builtin::JoinDate => {
                let date = self.expr(inputs[0], &Type::Time(TimeKind::Date))?;
                let time = self.expr(inputs[1], &Type::Time(TimeKind::TimeOfDay))?;
                apply(Binary::Add, date, time, Type::Time(TimeKind::DateAndTime))
            }
            Builtin::Age => Expr::new(ExprKind::Age(self.clock(inputs[0])?), Type::TIME, span),
            Builtin::Choose => self.choose(&inputs, hint, span)?,
            Builtin::Previous | Builtin::Rose | Builtin::Fell | Builtin::Held => {
                self.history(&builtin, &inputs, hint, span)?
            }
        };
        Ok(expr.into())
    }

    /// An argument, which wraps at its type as it is passed.
    fn passed(&mut self, input: &syntax::Expr, hint: Option<&Type>) -> Checked<Value> {
        match self.value(input, hint)? {
            typed @ Value::Typed { .. } => self.settle(typed).map(Value::from),
            number => Ok(number),
        }
    }

    fn all_passed(&mut self, inputs: &[&syntax::Expr], hint: Option<&Type>) -> Checked<Vec<Value>> {
        let mut values: Vec<Value> = Vec::new();
        for input in inputs {
            let value = self.passed(input, values.iter().find_map(Value::nominal).or(hint))?;
            values.push(value);
        }
        Ok(values)
    }

    /// Arguments in their common type.
    fn alike(
        &mut self,
        inputs: &[&syntax::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Checked<Vec<Expr>> {
        let values = self.all_passed(inputs, hint)?;
        let ty = common_type(&values, hint, span)?;
        values.into_iter().map(|value| self.coerce(value, &ty)).collect()
    }

    /// Makes `value` safe to evaluate more than once.
    pub(super) fn repeatable(&mut self, value: Expr, first: &mut Vec<Statement>) -> Expr {
        let mut size = 0;
        let is_large = value.contains(&mut |_| {
            size += 1;
            size > REPEAT_LIMIT
        });
        if is_large || value.has_effects() { self.kept(value, first) } else { value }
    }

    /// Evaluates `value` among the statements that come `first`.
    pub(super) fn kept(&mut self, value: Expr, first: &mut Vec<Statement>) -> Expr {
        let (kept, span) = (self.temporary(value.ty.clone()), value.span);
        first.push(kept.clone().assign(value));
        kept.load(span)
    }

    fn fold(
        &mut self,
        operator: Binary,
        inputs: &[&syntax::Expr],
        hint: Option<&Type>,
    ) -> Checked<Value> {
        let mut values = self.all_passed(inputs, hint.filter(|_| !operator.is_comparison()))?;
        let first = values.remove(0);
        self.strictly(|checker| {
            values
                .into_iter()
                .try_fold(first, |left, right| checker.binary(operator, left, right, hint))
        })
    }

    fn chain(&mut self, operator: Binary, inputs: &[&syntax::Expr], span: Span) -> Checked<Expr> {
        let (mut first, mut result) = (Vec::new(), None);
        let mut operands = self.alike(inputs, None, span)?;
        if operands.len() > 2 {
            operands =
                operands.into_iter().map(|operand| self.repeatable(operand, &mut first)).collect();
        }
        for pair in operands.windows(2) {
            let holds =
                self.binary(operator, pair[0].clone().into(), pair[1].clone().into(), None)?;
            let holds = self.settle(holds)?;
            result = Some(
                result
                    .map_or(holds.clone(), |so_far| apply(Binary::And, so_far, holds, Type::Bool)),
            );
        }
        Ok(after(first, result.unwrap_or(Expr::boolean(true, span))))
    }

    fn shift(
        &mut self,
        operator: Binary,
        inputs: &[&syntax::Expr],
        hint: Option<&Type>,
    ) -> Checked<Expr> {
        let pattern = self
            .alike(&inputs[..1], hint.filter(|ty| **ty != Type::Bool), inputs[0].span)?
            .remove(0);
        let pattern = self.whole_number(pattern.into())?;
        let count = self.passed(inputs[1], None)?;
        let ty = pattern.ty.clone();
        Ok(apply(operator, pattern, self.whole_number(count)?, ty))
    }

    fn real(&mut self, input: &syntax::Expr, hint: Option<&Type>) -> Checked<Expr> {
        let value = self.passed(input, hint)?;
        let is_real = |ty: &&Type| matches!(ty, Type::Real(_));
        let ty = value.nominal().filter(is_real).or(hint.filter(is_real)).cloned();
        self.coerce(value, &ty.unwrap_or(Type::LREAL))
    }

    /// `SEL` and `MUX`. As functions, they evaluate all their inputs.
    fn multiplex(
        &mut self,
        builtin: &Builtin,
        inputs: &[&syntax::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Checked<Expr> {
        let mut first = Vec::new();
        let selector = if matches!(builtin, Builtin::Select) {
            self.condition(inputs[0])?
        } else {
            let number = self.passed(inputs[0], None)?;
            self.within(
                self.whole_number(number)?,
                0..=inputs.len() as i128 - 2,
                "`MUX` has no such input",
            )
        };
        let selector = self.repeatable(selector, &mut first);
        let mut choices = Vec::new();
        for choice in self.alike(&inputs[1..], hint, span)? {
            let is_eager = self.pou.is_some() && can_fail(&choice);
            choices.push(if is_eager || choice.has_effects() {
                self.kept(choice, &mut first)
            } else {
                choice
            });
        }
        let ty =
            common_type(&choices.iter().cloned().map(Value::from).collect::<Vec<_>>(), None, span)?;
        let mut result = choices.remove(0);
        for (number, choice) in (1..).zip(choices) {
            let is_chosen = match selector.ty {
                Type::Bool => selector.clone(),
                _ => apply(
                    Binary::Equal,
                    selector.clone(),
                    Expr::constant(number, selector.ty.clone(), span),
                    Type::Bool,
                ),
            };
            result = select(is_chosen, choice, result);
            if let ExprKind::Select(..) = *result.kind {
                result.ty = ty.clone();
            }
        }
        Ok(after(first, result))
    }

    fn limit(
        &mut self,
        inputs: &[&syntax::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Checked<Expr> {
        let mut first = Vec::new();
        let operands = self.alike(inputs, hint, span)?;
        let ty = operands[0].ty.clone();
        if ty.scalar().is_none() {
            return fail(span, format!("`LIMIT` needs elementary values, not {ty}"));
        }
        let prefers_minimum = self.conventions.limit_prefers_minimum;
        let mut operands = operands.into_iter().map(|operand| {
            if prefers_minimum { self.repeatable(operand, &mut first) } else { operand }
        });
        let [low, value, high] =
            std::array::from_fn(|_| operands.next().unwrap_or(Expr::boolean(false, span)));
        if !prefers_minimum {
            return Ok(apply(Binary::Min, apply(Binary::Max, low, value, ty.clone()), high, ty));
        }
        let is_above = apply(Binary::Greater, value.clone(), low.clone(), Type::Bool);
        Ok(after(first, select(is_above, apply(Binary::Min, high, value, ty), low)))
    }

    fn conversion(
        &mut self,
        input: &syntax::Expr,
        from: Option<Type>,
        to: &Type,
        truncates: bool,
    ) -> Checked<Expr> {
        let value = match from {
            Some(from) => self.expr(input, &from)?,
            None => {
                let value = self.value(input, None)?;
                self.settle(value)?
            }
        };
        if value.ty.scalar().is_none() || matches!(value.ty, Type::Clock(_)) {
            return fail(value.span, format!("{} cannot be converted to {to}", value.ty));
        }
        Ok(self.convert(value, to, Scale { truncates, ..Scale::explicit(&self.conventions) }))
    }

    fn choose(
        &mut self,
        inputs: &[&syntax::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Checked<Expr> {
        if !self.permits.choose {
            return fail(span, "`CHOOSE` can be used only in a scenario's actions and inputs");
        }
        let mut bounds =
            self.alike(inputs, hint.filter(|ty| !matches!(ty, Type::Real(_))), span)?;
        let (low, high) = (bounds.remove(0), bounds.remove(0));
        let ty = low.ty.clone();
        let is_empty =
            self.binary(Binary::Greater, low.clone().into(), high.clone().into(), None)?;
        if self.settle(is_empty)?.as_constant() == Some(1) {
            return fail(span, "this range is empty");
        }
        Ok(Expr::new(ExprKind::Choose(low, high), ty, span))
    }

    fn history(
        &mut self,
        builtin: &Builtin,
        inputs: &[&syntax::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Checked<Expr> {
        if !self.permits.history {
            return fail(
                span,
                "`prev`, `rose`, `fell` and `held` can be used only in properties and assumptions",
            );
        }
        let previous = |value: Expr| Expr::new(ExprKind::Previous(value.clone()), value.ty, span);
        if let Builtin::Previous = builtin {
            return match self.value(inputs[0], hint)? {
                Value::Typed { expr, .. } if expr.ty.scalar().is_some() => Ok(previous(expr)),
                number @ (Value::Integer(..) | Value::Real(..)) => self.settle(number),
                other => fail(
                    span,
                    format!("`prev` needs an elementary value, not {}", other.describe()),
                ),
            };
        }
        let now = self.condition(inputs[0])?;
        Ok(match builtin {
            Builtin::Rose => apply(Binary::And, now.clone(), negation(previous(now)), Type::Bool),
            Builtin::Fell => apply(Binary::And, negation(now.clone()), previous(now), Type::Bool),
            _ => {
                Expr::new(ExprKind::Held(now, self.expr(inputs[1], &Type::TIME)?), Type::Bool, span)
            }
        })
    }
}

/// Whether evaluating it can be a runtime error.
fn can_fail(value: &Expr) -> bool {
    value.contains(&mut |part| match &*part.kind {
        ExprKind::Binary(Binary::Divide, _, divisor) => {
            divisor.as_constant().is_none_or(|word| word == 0)
        }
        other => matches!(other, ExprKind::Within(..)),
    })
}
