//! The standard functions that take several types, and so cannot be written in ST.

mod bcd;
mod builtin;
mod convert;
mod scenario;
mod selection;

use plcbip_components::types::TimeKind;
use plcbip_components::{self as flat, Binary, Diagnostic, Span, Timebase, Type, Unary};

pub(super) use self::builtin::{Builtin, builtin_names};
use super::call::after;
use super::conversion::{common_type, is_duration, is_number};
use super::exact::magnitude;
use super::operator::{apply, apply_unary};
use super::{Checked, Checker, fail};
use crate::binding::Value;
use crate::syntax::{self, Argument};
use crate::typed::{Expr, ExprKind, Place, Statement};

/// The largest expression that is evaluated twice, and not kept in a temporary.
const REPEAT_LIMIT: usize = 64;
/// How deep the calls may nest that each double the size of an expression.
const DOUBLING_LIMIT: usize = 8;

impl Checker<'_> {
    /// `succeeded` is the `ENO` of the call, if it has one.
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[&Argument],
        hint: Option<&Type>,
        succeeded: Option<&Place>,
        span: Span,
    ) -> Checked<Value> {
        let inputs = builtin.in_order(arguments, span)?;
        let doublings = usize::from(builtin.holds_operand_twice(self.is_exact()));
        if self.doublings + doublings > DOUBLING_LIMIT {
            let message =
                format!("calls like this one are nested more than {DOUBLING_LIMIT} levels deep");
            return Err(Diagnostic::error(span, message).hint("split it up"));
        }
        self.doublings += doublings;
        let value = self.applied(builtin, &inputs, hint, succeeded, span);
        self.doublings -= doublings;
        value
    }

    fn applied(
        &mut self,
        builtin: Builtin,
        inputs: &[&syntax::Expr],
        hint: Option<&Type>,
        succeeded: Option<&Place>,
        span: Span,
    ) -> Checked<Value> {
        let expr = match builtin {
            Builtin::Fold(operator) | Builtin::Pair(operator) => {
                return self.fold(operator, inputs, hint);
            }
            Builtin::Move => return self.passed(inputs[0], hint),
            Builtin::Not => {
                let operand = self.passed(inputs[0], hint)?;
                return self.complement(operand, hint, span);
            }
            Builtin::Chain(operator) => self.chain(operator, inputs, span)?,
            Builtin::Shift(operator) => self.shift(operator, inputs, hint)?,
            Builtin::OfReal(operator) => apply_unary(operator, self.real(inputs[0], hint)?, span),
            Builtin::Abs => match self.alike(inputs, hint, span)?.remove(0) {
                operand if is_number(&operand.ty) || is_duration(&operand.ty) => {
                    match self.is_exact() && !operand.scalar().is_float() {
                        true => magnitude(operand, span),
                        false => apply_unary(Unary::Abs, operand, span),
                    }
                }
                other => return fail(other.span, format!("expected a number, found {}", other.ty)),
            },
            Builtin::Select => self.selection(inputs, hint, span)?,
            Builtin::Multiplex => self.multiplex(inputs, hint, succeeded, span)?,
            Builtin::Limit => self.limit(inputs, hint, span)?,
            Builtin::Convert(conversion) => {
                self.conversion(conversion, inputs[0], hint, succeeded)?
            }
            Builtin::Length => self.length_of(inputs[0])?,
            Builtin::Concatenate => self.concatenate(inputs, span)?,
            Builtin::Now => {
                Expr::new(ExprKind::Flat(flat::Expr::Now(Timebase::Scan)), Type::TIME, span)
            }
            Builtin::JoinDate => {
                let date = self.expr(inputs[0], &Type::Time(TimeKind::Date))?;
                let time = self.expr(inputs[1], &Type::Time(TimeKind::TimeOfDay))?;
                apply(Binary::Add, date, time, Type::Time(TimeKind::DateAndTime))
            }
            Builtin::Age => Expr::new(ExprKind::Age(self.clock(inputs[0])?), Type::TIME, span),
            Builtin::Choose => self.choose(inputs, hint, span)?,
            Builtin::Previous | Builtin::Rose | Builtin::Fell | Builtin::Held => {
                self.history(&builtin, inputs, hint, span)?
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
        let (mut count, ty) = (self.whole_number(count)?, pattern.ty.clone());
        if self.conventions.shift_counts_wrap
            && matches!(operator, Binary::ShiftLeft | Binary::ShiftRight)
        {
            let mask = Expr::constant(
                pattern.scalar().bits().max(32) as u64 - 1,
                count.ty.clone(),
                count.span,
            );
            count = apply(Binary::And, count, mask.clone(), mask.ty);
        }
        Ok(apply(operator, pattern, count, ty))
    }

    fn length_of(&mut self, input: &syntax::Expr) -> Checked<Expr> {
        let value = self.value(input, None)?;
        let text = self.string(value)?;
        let ty = if text.ty.size() <= 1 << 15 { Type::INT } else { Type::DINT };
        let length = self.length(text);
        Ok(self.convert_implicitly(length, &ty))
    }

    fn concatenate(&mut self, inputs: &[&syntax::Expr], span: Span) -> Checked<Expr> {
        let values = self.all_passed(inputs, None)?;
        let mut parts =
            values.into_iter().map(|value| self.string(value)).collect::<Checked<Vec<_>>>()?;
        let first = parts.remove(0);
        parts
            .into_iter()
            .try_fold(first, |joined, part| self.call_library("__CONCAT", vec![joined, part], span))
    }

    fn real(&mut self, input: &syntax::Expr, hint: Option<&Type>) -> Checked<Expr> {
        let value = self.passed(input, hint)?;
        let is_real = |ty: &&Type| matches!(ty, Type::Real(_));
        let ty = value.nominal().filter(is_real).or(hint.filter(is_real)).cloned();
        self.coerce(value, &ty.unwrap_or(Type::LREAL))
    }
}
