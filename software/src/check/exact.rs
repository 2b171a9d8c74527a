//! Arithmetic that never wraps, as specs and contracts have it.

use plcbip_components::{Binary, Scalar, Span, Type};

use super::{Checked, Checker};
use crate::binding::Value;
use crate::profile::Arithmetic;
use crate::typed::{Expr, ExprKind};

impl Checker<'_> {
    /// Makes all arithmetic on integers and times exact.
    pub fn exactly(self) -> Self {
        Checker { arithmetic: Arithmetic::Exact, ..self }
    }

    pub(super) fn is_exact(&self) -> bool {
        self.arithmetic == Arithmetic::Exact
    }

    /// The operation on two whole numbers, unless the machine's own gives the same.
    pub(super) fn exact_binary(
        &self,
        operator: Binary,
        operands: [&Value; 2],
    ) -> Checked<Option<Expr>> {
        use Binary::{Add, Divide, Max, Min, Modulo, Multiply, Subtract};
        let is_whole = |value: &&Value| match value {
            Value::Integer(..) => true,
            Value::Real(..) => false,
            Value::Typed { nominal, .. } => is_whole(nominal),
        };
        if !self.is_exact() || !operands.iter().all(is_whole) {
            return Ok(None);
        }
        let [left, right] = operands.map(|operand| self.whole_number(operand.clone()));
        let (left, right) = (left?, right?);
        let may_not_fit = |one: &Expr, other: &Expr| {
            let may_be_negative = other.scalar().is_signed() && number(other).is_none_or(|n| n < 0);
            one.is_exact() || (one.scalar() == Scalar::U64 && may_be_negative)
        };
        let is_mixed = may_not_fit(&left, &right) || may_not_fit(&right, &left);
        Ok(match operator {
            Add | Subtract | Multiply | Divide | Modulo => {
                Some(exact(operator, left, right, Type::LINT))
            }
            Min | Max if is_mixed => Some(exact(operator, left, right, Type::LINT)),
            _ if is_mixed && operator.is_comparison() => {
                Some(exact(operator, left, right, Type::Bool))
            }
            _ => None,
        })
    }

    /// Marks a value that is about to be stored as `ty`, so that it is an error if it does not fit.
    pub(super) fn unwrapped(&self, value: Expr, ty: &Type) -> Expr {
        let (Some(target), true) = (ty.scalar(), is_whole(ty) && is_whole(&value.ty)) else {
            return value;
        };
        let fits = target.covers(value.scalar()) || number(&value).is_some_and(|n| target.holds(n));
        if !self.is_exact() || fits || value.is_exact() {
            return value;
        }
        let (zero, span) = (Expr::constant(0, Type::LINT, value.span), value.span);
        Expr::new(ExprKind::Exact(Binary::Add, value, zero), Type::LINT, span)
    }
}

fn is_whole(ty: &Type) -> bool {
    matches!(ty, Type::Integer(_) | Type::Bits(_) | Type::Subrange(_) | Type::Enumeration(_))
}

fn number(expr: &Expr) -> Option<i128> {
    expr.as_constant().map(|word| expr.scalar().number(word))
}

/// Constants are folded where the result fits `ty`.
pub(crate) fn exact(operator: Binary, left: Expr, right: Expr, ty: Type) -> Expr {
    let span = left.span.to(right.span);
    let as_word = |operand| number(operand).and_then(|n| i64::try_from(n).ok()).map(|n| n as u64);
    let folded = as_word(&left).zip(as_word(&right)).filter(|&(a, b)| {
        !(operator.overflows(Scalar::I64, a, b) || (operator == Binary::Divide && b == 0))
    });
    let kind = match folded {
        Some((a, b)) => ExprKind::Constant(operator.apply(Scalar::I64, a, b)),
        None => ExprKind::Exact(operator, left, right),
    };
    Expr::new(kind, ty, span)
}

pub(super) fn negative(operand: Expr, span: Span) -> Expr {
    let ty = if let Type::Time(_) = operand.ty { operand.ty.clone() } else { Type::LINT };
    exact(Binary::Subtract, Expr::constant(0, ty.clone(), span), operand, ty)
}

pub(super) fn magnitude(operand: Expr, span: Span) -> Expr {
    let negated = negative(operand.clone(), span);
    let ty = negated.ty.clone();
    exact(Binary::Max, operand, negated, ty)
}

/// Applies `change` to the operands of exact arithmetic, each of which fits its type.
pub(crate) fn map_terms(value: Expr, change: &mut dyn FnMut(Expr) -> Expr) -> Expr {
    match *value.kind {
        ExprKind::Exact(operator, left, right) if !operator.is_comparison() => {
            let kind = ExprKind::Exact(operator, map_terms(left, change), map_terms(right, change));
            Expr::new(kind, value.ty, value.span)
        }
        ExprKind::Constant(_) => value,
        _ => change(value),
    }
}
