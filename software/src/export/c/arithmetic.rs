//! The machine's operators in C. An operation is written plainly where the bounds of its operands
//! show that C defines it, and as a call of a primitive elsewhere.

use plcbip_components::{self as flat, Binary, Scalar, Slot, Unary};

use super::primitives::Primitives;
use super::types::scalar_type;
use super::value::{Bounds, Value, promoted};

/// What stands for an operand in the expression that [`Primitives::formula`] takes.
pub fn operand(position: usize) -> flat::Expr {
    flat::Expr::load(Slot::new(position))
}

/// The operator's sign in C, if it has one.
pub fn sign(operator: Binary) -> Option<&'static str> {
    Some(match operator {
        Binary::Add => "+",
        Binary::Subtract => "-",
        Binary::Multiply => "*",
        Binary::Divide => "/",
        Binary::Modulo => "%",
        Binary::And => "&",
        Binary::Or => "|",
        Binary::Xor => "^",
        Binary::ShiftLeft => "<<",
        Binary::ShiftRight => ">>",
        Binary::Equal => "==",
        Binary::NotEqual => "!=",
        Binary::Less => "<",
        Binary::LessOrEqual => "<=",
        Binary::Greater => ">",
        Binary::GreaterOrEqual => ">=",
        Binary::Power | Binary::RotateLeft | Binary::RotateRight | Binary::Min | Binary::Max => {
            return None;
        }
    })
}

impl Primitives {
    /// What a function of [`crate::operations`] has made of [`operand`]s.
    pub fn formula(&mut self, formula: &flat::Expr, scalar: Scalar, operands: &[Value]) -> Value {
        match formula {
            flat::Expr::Constant(word) => Value::literal(scalar, *word),
            flat::Expr::Load(place) => operands[place.slot.index()].clone(),
            flat::Expr::Unary(operator, scalar, inner) => {
                let inner = self.formula(inner, *scalar, operands);
                self.unary(*operator, *scalar, inner)
            }
            flat::Expr::Binary(operator, scalar, both) => {
                let [left, right] = both.each_ref().map(|one| self.formula(one, *scalar, operands));
                self.binary(*operator, *scalar, &left, &right)
            }
            _ => unreachable!("conversions and arithmetic come to operators alone"),
        }
    }

    pub fn unary(&mut self, operator: Unary, scalar: Scalar, value: Value) -> Value {
        match operator {
            Unary::Convert(target) => self.convert(value, scalar, target),
            _ if scalar.is_float() => on_real(operator, scalar, &value),
            Unary::Not if scalar == Scalar::Bool => value.prefixed('!').of_type(scalar),
            Unary::Not if scalar.is_signed() || promoted(scalar) == scalar => {
                value.prefixed('~').of_type(scalar)
            }
            Unary::Not => {
                value.infix("^", &Value::hexadecimal(scalar, scalar.wrap(!0))).of_type(scalar)
            }
            Unary::Negate => {
                let bounds = Bounds::around([-value.bounds.low, -value.bounds.high]);
                match promoted(scalar).is_signed() && bounds.fit(promoted(scalar)) {
                    true => wrapped(Value { bounds, ..value.prefixed('-') }, scalar),
                    false => {
                        self.binary(Binary::Subtract, scalar, &Value::literal(scalar, 0), &value)
                    }
                }
            }
            Unary::Abs if scalar.is_signed() => self.call("abs", scalar, &[&value.text]),
            _ => value,
        }
    }

    pub fn convert(&mut self, value: Value, from: Scalar, to: Scalar) -> Value {
        if from == to {
            return value;
        }
        if let Some(word) = value.constant {
            return Value::literal(to, Unary::Convert(to).apply(from, word));
        }
        match (from.is_float(), to) {
            (_, Scalar::Bool) => value.infix("!=", &Value::literal(from, 0)).of_type(to),
            (_, Scalar::F32 | Scalar::F64) => value.cast(scalar_type(to)),
            (true, Scalar::U64) => {
                Value::call(&self.instance("plc_truncate_u64", &[]), &[&value.text]).of_type(to)
            }
            (true, _) => {
                let whole = Value::call(&self.instance("plc_truncate_i64", &[]), &[&value.text]);
                self.convert(whole.of_type(Scalar::I64), Scalar::I64, to)
            }
            _ if !value.bounds.fit(to) => value.cast(scalar_type(to)).of_type(to),
            _ if promoted(from) == promoted(to) && from != Scalar::Bool => value,
            _ => Value { bounds: value.bounds, ..value.cast(scalar_type(to)) },
        }
    }

    /// A divisor of whole numbers has been tested for zero.
    pub fn binary(
        &mut self,
        operator: Binary,
        scalar: Scalar,
        left: &Value,
        right: &Value,
    ) -> Value {
        let primitive = match operator {
            Binary::Add => "add",
            Binary::Subtract => "sub",
            Binary::Multiply => "mul",
            Binary::Divide => "div",
            Binary::Modulo => "mod",
            Binary::ShiftLeft => "shl",
            Binary::ShiftRight => "shr",
            Binary::RotateLeft => "rol",
            Binary::RotateRight => "ror",
            Binary::Min => "min",
            Binary::Max => "max",
            Binary::Power => {
                return narrowed(Value::call("pow", &[&left.text, &right.text]), scalar);
            }
            Binary::Xor if scalar == Scalar::Bool => {
                return left.infix("!=", right).of_type(scalar);
            }
            _ => "",
        };
        let Some(plain) = sign(operator).map(|sign| left.infix(sign, right)) else {
            return self.call(primitive, scalar, &[&left.text, &right.text]);
        };
        if primitive.is_empty() || scalar.is_float() {
            return plain.of_type(operator.result(scalar));
        }
        match defined_result(operator, scalar, left.bounds, right.bounds) {
            Some(bounds) => wrapped(Value { bounds, ..plain }, scalar),
            None => self.call(primitive, scalar, &[&left.text, &right.text]),
        }
    }

    pub fn call(&mut self, operation: &str, scalar: Scalar, arguments: &[&str]) -> Value {
        Value::call(&self.on(operation, scalar), arguments).of_type(scalar)
    }
}

/// Bounds on what C's own operator gives, if it is defined for all such operands.
fn defined_result(operator: Binary, scalar: Scalar, a: Bounds, b: Bounds) -> Option<Bounds> {
    let working = promoted(scalar);
    let corners = |apply: fn(i128, i128) -> i128| {
        let pairs = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)];
        Bounds::around(pairs.map(|(a, b)| apply(a, b)))
    };
    let exact = match operator {
        Binary::Add => corners(|a, b| a + b),
        Binary::Subtract => corners(|a, b| a - b),
        Binary::Multiply => corners(i128::saturating_mul),
        Binary::Divide if b.low > 0 => corners(|a, b| a / b),
        Binary::Divide if b.low == 0 => Bounds::around([0, a.low, a.high]),
        Binary::Divide => Bounds::around([a.low, a.high, -a.low, -a.high]),
        Binary::Modulo if b.low > 0 => {
            Bounds { low: a.low.clamp(1 - b.high, 0), high: a.high.clamp(0, b.high - 1) }
        }
        Binary::ShiftLeft | Binary::ShiftRight if a.low < 0 || b.high >= scalar.bits().into() => {
            return None;
        }
        Binary::ShiftLeft => corners(|a, b| a << b),
        Binary::ShiftRight => corners(|a, b| a >> b),
        _ => return None,
    };
    match exact.fit(working) {
        true => Some(exact),
        false => (!working.is_signed()).then_some(Bounds::of(working)),
    }
}

/// A result that C has computed in a promoted type, as one of `scalar`.
fn wrapped(value: Value, scalar: Scalar) -> Value {
    if value.bounds.fit(scalar) { value } else { value.cast(scalar_type(scalar)).of_type(scalar) }
}

/// A result in double precision, as one of `scalar`.
fn narrowed(value: Value, scalar: Scalar) -> Value {
    if scalar == Scalar::F32 { value.cast("float") } else { value }
}

/// Only an exact operation may be done in single precision.
fn on_real(operator: Unary, scalar: Scalar, value: &Value) -> Value {
    let (function, is_exact) = match operator {
        Unary::Negate => return value.prefixed('-'),
        Unary::Not | Unary::Convert(_) => return value.clone(),
        Unary::Abs => ("fabs", true),
        Unary::Round => ("rint", true),
        Unary::Sqrt => ("sqrt", true),
        Unary::Ln => ("log", false),
        Unary::Log => ("log10", false),
        Unary::Exp => ("exp", false),
        Unary::Sin => ("sin", false),
        Unary::Cos => ("cos", false),
        Unary::Tan => ("tan", false),
        Unary::Asin => ("asin", false),
        Unary::Acos => ("acos", false),
        Unary::Atan => ("atan", false),
    };
    match is_exact && scalar == Scalar::F32 {
        true => Value::call(&format!("{function}f"), &[&value.text]),
        false => narrowed(Value::call(function, &[&value.text]), scalar),
    }
}
