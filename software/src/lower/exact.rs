//! Exact arithmetic, in the machine's operations.

mod number;
#[cfg(test)]
mod tests;

use plcbip_components::{self as flat, Binary, Diagnostic, Scalar, Span, Test, Type};

use self::number::Number;
use super::Lowering;
use crate::typed::{Expr, ExprKind};

impl Lowering<'_> {
    pub(super) fn exact_comparison(
        &mut self,
        operator: Binary,
        left: &Expr,
        right: &Expr,
    ) -> flat::Expr {
        self.number(left).compare(operator, self.number(right))
    }

    /// An exact result as a value of `ty`. It is an error if it is none.
    pub(super) fn narrowed(&mut self, expr: &Expr, ty: &Type) -> flat::Expr {
        let number = self.number(expr);
        self.fit(number, ty, expr.span)
    }

    /// An exact time, or the nearest one that a TIME can hold.
    pub(super) fn saturated(&mut self, expr: &Expr) -> flat::Expr {
        self.number(expr).saturated()
    }

    fn fit(&mut self, number: Number, ty: &Type, span: Span) -> flat::Expr {
        let scalar = ty.scalar().unwrap_or(Scalar::I64);
        let (fits, value) = (number.fits(scalar), number.wrapped(scalar));
        if fits == flat::Expr::TRUE {
            return value;
        }
        let alarm = self.failure(&format!("a value does not fit {ty}"), span);
        flat::Expr::Checked(Test::NonZero, alarm, Box::new(fits))
            .select(value, flat::Expr::Constant(0))
    }

    fn number(&mut self, expr: &Expr) -> Number {
        let is_whole = |ty: &Type| matches!(ty, Type::Integer(_) | Type::Bits(_));
        match &*expr.kind {
            ExprKind::Exact(operator, left, right) if expr.is_exact() => {
                let (first, second) = (self.number(left), self.number(right));
                let result = match operator {
                    Binary::Add => return first.plus(second),
                    Binary::Subtract => return first.minus(second),
                    Binary::Multiply => first.times(second),
                    Binary::Min => first.or_if(Binary::Greater, second),
                    Binary::Max => first.or_if(Binary::Less, second),
                    _ => self.quotient(*operator, [first, second], expr.span),
                };
                self.bounded(result, expr.span)
            }
            ExprKind::Convert(_, operand)
                if is_whole(&operand.ty)
                    && is_whole(&expr.ty)
                    && !operand.is_exact()
                    && expr.scalar().covers(operand.scalar()) =>
            {
                self.number(operand)
            }
            _ => Number::of(self.value(expr), expr.scalar()),
        }
    }

    /// Division and its remainder. It is an error for an operand to need more than 64 bits.
    fn quotient(&mut self, operator: Binary, operands: [Number; 2], span: Span) -> Number {
        let is_unsigned = operands.iter().all(Number::is_natural)
            && operands.iter().any(|operand| operand.fits(Scalar::I64) != flat::Expr::TRUE);
        let scalar = if is_unsigned { Scalar::U64 } else { Scalar::I64 };
        let magnitude = operands[0].magnitude();
        let [dividend, mut divisor] =
            operands.map(|operand| self.fit(operand, &Type::Integer(scalar), span));
        if operator == Binary::Divide && divisor.as_constant().is_none_or(|word| word == 0) {
            let alarm = self.failure("division by zero", span);
            divisor = flat::Expr::Checked(Test::NonZero, alarm, Box::new(divisor));
        }
        Number::quotient(operator, scalar, [dividend, divisor], magnitude)
    }

    fn bounded(&mut self, number: Number, span: Span) -> Number {
        if !number.is_too_large() {
            return number;
        }
        let error = Diagnostic::error(span, "this is too large to be computed exactly");
        self.abandon(error.hint("give its operands narrower types, or split it up"));
        Number::constant(0)
    }
}
