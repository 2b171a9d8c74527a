//! The types of operators, and their values on constants.

use plcbip_components::types::TimeKind;
use plcbip_components::{self as flat, Binary, Scalar, Span, Type, Unary};

use super::conversion::{common_type, is_duration, is_number};
use super::exact::{exact, negative};
use super::{Checked, Checker, fail};
use crate::binding::Value;
use crate::operations;
use crate::profile::Arithmetic;
use crate::typed::{Expr, ExprKind};

impl Checker<'_> {
    pub fn binary(
        &mut self,
        operator: Binary,
        left: Value,
        right: Value,
        hint: Option<&Type>,
    ) -> Checked<Value> {
        let span = left.span().to(right.span());
        if let Some(folded) = fold_numbers(operator, &left, &right, span) {
            return Ok(folded);
        }
        if let (Some(Type::String(_)), Some(Type::String(_))) = (left.nominal(), right.nominal()) {
            let (left, right) = (self.settle(left)?, self.settle(right)?);
            return self.compare_strings(operator, left, right).map(Value::from);
        }
        if let Some(exact) = self.exact_binary(operator, [&left, &right])? {
            return Ok(exact.into());
        }
        let is_time = |value: &Value| matches!(value.nominal(), Some(Type::Time(_)));
        let is_ordering = operator.is_comparison() || matches!(operator, Binary::Min | Binary::Max);
        if !is_ordering && (is_time(&left) || is_time(&right)) {
            return self.time_arithmetic(operator, left, right).map(Value::from);
        }
        let operands = [left, right];
        let common = common_type(&operands, hint.filter(|_| !operator.is_comparison()), span)?;
        let nominal = operand_type(operator, common, span)?;
        let is_bitwise = matches!(operator, Binary::And | Binary::Or | Binary::Xor);
        let is_double = operator == Binary::Power || operands.iter().any(is_double);
        let working = match nominal {
            Type::Real(_) if is_double && self.conventions.real_literals_are_double => Type::LREAL,
            _ if is_bitwise => nominal.clone(),
            _ => self.working_type(&nominal),
        };
        let [left, right] = operands.map(|operand| self.coerce(operand, &working));
        let (left, right) = (left?, right?);
        Ok(match operator {
            _ if is_ordering && (left.is_exact() || right.is_exact()) => {
                let ty = if operator.is_comparison() { Type::Bool } else { working };
                exact(operator, left, right, ty).into()
            }
            _ if operator.is_comparison() => apply(operator, left, right, Type::Bool).into(),
            Binary::And | Binary::Or
                if nominal == Type::Bool && self.conventions.short_circuits =>
            {
                lazily(operator, left, right).into()
            }
            _ => Value::Typed { expr: apply(operator, left, right, working), nominal },
        })
    }

    /// The type in which an operation on `ty` is computed.
    fn working_type(&self, ty: &Type) -> Type {
        match (ty, self.arithmetic) {
            (Type::Integer(scalar), Arithmetic::Promoted) if scalar.bits() < 32 => Type::DINT,
            _ => ty.clone(),
        }
    }

    fn time_arithmetic(&mut self, operator: Binary, left: Value, right: Value) -> Checked<Expr> {
        let refusal =
            format!("this cannot be computed from {} and {}", left.describe(), right.describe());
        let (left, right) = (self.settle(left)?, self.settle(right)?);
        let has_real = left.scalar().is_float() || right.scalar().is_float();
        let apply = if self.is_exact() && !has_real { exact } else { apply };
        let ty = match (operator, &left.ty, &right.ty) {
            (Binary::Add | Binary::Subtract, time @ Type::Time(_), length)
                if is_duration(length) =>
            {
                time.clone()
            }
            (Binary::Subtract, a @ Type::Time(_), b) if a == b => Type::Time(TimeKind::Duration),
            (Binary::Modulo, a, b) if is_duration(a) && is_duration(b) => a.clone(),
            (Binary::Divide, a, b) if is_duration(a) && is_duration(b) => Type::LINT,
            (Binary::Multiply | Binary::Divide, time, factor)
                if is_duration(time) && is_number(factor) =>
            {
                time.clone()
            }
            (Binary::Multiply, factor, time) if is_duration(time) && is_number(factor) => {
                let ty = time.clone();
                return Ok(apply(operator, right, left, ty));
            }
            _ => return fail(left.span.to(right.span), refusal),
        };
        Ok(apply(operator, left, right, ty))
    }

    pub(super) fn negate(&mut self, operand: Value, span: Span) -> Checked<Value> {
        match operand {
            Value::Integer(number, _) => Ok(Value::Integer(-number, span)),
            Value::Real(number, _) => Ok(Value::Real(-number, span)),
            Value::Typed { expr, nominal } if is_number(&nominal) || is_duration(&nominal) => {
                if self.is_exact() && !expr.scalar().is_float() {
                    return Ok(negative(expr, span).into());
                }
                let operand = match nominal {
                    Type::Real(_) => expr,
                    _ => self.convert_implicitly(expr, &self.working_type(&nominal)),
                };
                Ok(Value::Typed { expr: apply_unary(Unary::Negate, operand, span), nominal })
            }
            other => fail(span, format!("{} has no negative", other.describe())),
        }
    }

    pub(super) fn complement(
        &mut self,
        operand: Value,
        hint: Option<&Type>,
        span: Span,
    ) -> Checked<Value> {
        let ty = common_type(std::slice::from_ref(&operand), hint, span)?;
        let ty = operand_type(Binary::Xor, ty, span)?;
        Ok(apply_unary(Unary::Not, self.coerce(operand, &ty)?, span).into())
    }
}

/// Whether C would have the value as a `double`.
fn is_double(value: &Value) -> bool {
    match value {
        Value::Integer(..) => false,
        Value::Real(..) => true,
        Value::Typed { expr, .. } => expr.ty == Type::LREAL,
    }
}

/// The type that `operator` takes its operands in, if it takes any of the type `common`.
fn operand_type(operator: Binary, common: Type, span: Span) -> Checked<Type> {
    use Binary::*;
    let needs = match (operator, &common) {
        (_, Type::Array(_) | Type::Record(_) | Type::String(_) | Type::Clock(_)) => {
            "elementary values"
        }
        _ if operator.is_comparison() || matches!(operator, Min | Max) => return Ok(common),
        (_, Type::Enumeration(known)) => {
            return operand_type(operator, Type::Integer(known.base), span);
        }
        (And | Or | Xor, Type::Bool | Type::Bits(_) | Type::Integer(_)) => return Ok(common),
        (And | Or | Xor, _) => "BOOL or bit strings",
        (Modulo, Type::Real(_)) => "integers",
        (Power, Type::Integer(_) | Type::Bits(_)) => return Ok(Type::LREAL),
        _ if is_number(&common) => return Ok(common),
        _ => "numbers",
    };
    fail(span, format!("this operator needs {needs}, not {common}"))
}

/// An operation on two numbers without a type, which is exact.
fn fold_numbers(operator: Binary, left: &Value, right: &Value, span: Span) -> Option<Value> {
    let real = |value: &Value| match value {
        Value::Integer(number, _) => Some(*number as f64),
        Value::Real(number, _) => Some(*number),
        Value::Typed { .. } => None,
    };
    if let (&Value::Integer(a, _), &Value::Integer(b, _), false) =
        (left, right, operator == Binary::Power)
    {
        let number = match operator {
            Binary::Add => a + b,
            Binary::Subtract => a - b,
            Binary::Multiply => a.checked_mul(b)?,
            Binary::Divide => a.checked_div(b)?,
            Binary::Modulo => a.checked_rem(b).unwrap_or(0),
            Binary::And => a & b,
            Binary::Or => a | b,
            Binary::Xor => a ^ b,
            Binary::Min => a.min(b),
            Binary::Max => a.max(b),
            _ => return None,
        };
        return (number.unsigned_abs() <= u64::MAX.into()).then_some(Value::Integer(number, span));
    }
    use Binary::{Add, Divide, Max, Min, Multiply, Power, Subtract};
    let (a, b) = (real(left)?.to_bits(), real(right)?.to_bits());
    let number = f64::from_bits(operator.apply(Scalar::F64, a, b));
    let is_arithmetic = matches!(operator, Add | Subtract | Multiply | Divide | Power | Min | Max);
    (is_arithmetic && number.is_finite()).then_some(Value::Real(number, span))
}

/// An operation on operands of fitting types. Constants are folded, unless that would hide a
/// division by zero or an overflow.
pub(super) fn apply(operator: Binary, left: Expr, right: Expr, ty: Type) -> Expr {
    let span = left.span.to(right.span);
    let folded = left.as_constant().zip(right.as_constant()).and_then(|(a, b)| {
        let divides_by_zero = operator == Binary::Divide && right.scalar().real(b) == 0.0;
        let overflows =
            matches!(left.ty, Type::Integer(_)) && operator.overflows(left.scalar(), a, b);
        let operands = [(flat::Expr::Constant(a), &left.ty), (flat::Expr::Constant(b), &right.ty)];
        operations::binary(operator, operands)
            .as_constant()
            .filter(|_| !divides_by_zero && !overflows)
    });
    Expr::new(folded.map_or(ExprKind::Binary(operator, left, right), ExprKind::Constant), ty, span)
}

pub(super) fn apply_unary(operator: Unary, operand: Expr, span: Span) -> Expr {
    let (ty, scalar) = (operand.ty.clone(), operand.scalar());
    let constant = operand.as_constant().filter(|word| !operator.overflows(scalar, *word));
    let folded = constant.map(|word| ExprKind::Constant(operator.apply(scalar, word)));
    Expr::new(folded.unwrap_or(ExprKind::Unary(operator, operand)), ty, span)
}

pub(super) fn negation(condition: Expr) -> Expr {
    let span = condition.span;
    apply_unary(Unary::Not, condition, span)
}

pub(super) fn select(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    let (ty, span) = (then.ty.clone(), condition.span.to(then.span).to(otherwise.span));
    match condition.as_constant() {
        Some(0) => otherwise,
        Some(_) => then,
        None => Expr::new(ExprKind::Select(condition, then, otherwise), ty, span),
    }
}

/// `AND` or `OR` that evaluates its right operand only if the left one does not decide.
pub(crate) fn lazily(operator: Binary, left: Expr, right: Expr) -> Expr {
    let decided = Expr::boolean(operator == Binary::Or, left.span);
    if operator == Binary::Or { select(left, decided, right) } else { select(left, right, decided) }
}
