//! What IEC conversions and arithmetic on time come to in machine operations.
//!
//! Constant folding and lowering both read these, so they cannot disagree.

use plcbip_components::types::TimeKind;
use plcbip_components::{Binary, Expr, Scalar, Time, Type, Unary};

use crate::profile::Conventions;

/// The choices that a conversion depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale {
    /// Whether the source names no conversion here.
    pub is_implicit: bool,
    /// Whether a REAL loses its fraction, and is not rounded.
    pub truncates: bool,
    pub negative_reals_convert_to_zero: bool,
    pub time_unit: Time,
}

impl Scale {
    pub fn explicit(conventions: &Conventions) -> Scale {
        Scale {
            is_implicit: false,
            truncates: false,
            negative_reals_convert_to_zero: conventions.negative_reals_convert_to_zero,
            time_unit: conventions.time_unit,
        }
    }

    /// What the number 1 stands for.
    fn unit(self, kind: TimeKind) -> i64 {
        match kind {
            TimeKind::Duration | TimeKind::TimeOfDay => self.time_unit.0,
            TimeKind::LongDuration => 1,
            TimeKind::Date | TimeKind::DateAndTime => Time::SECOND.0,
        }
    }
}

/// Converts between two elementary types.
pub fn convert(value: Expr, from: &Type, to: &Type, scale: Scale) -> Expr {
    let (source, target) = (machine_type(from), machine_type(to));
    match (from, to) {
        (Type::Time(TimeKind::DateAndTime), Type::Time(TimeKind::TimeOfDay)) => time_of_day(value),
        (Type::Time(TimeKind::DateAndTime), Type::Time(TimeKind::Date)) => {
            value.clone().binary(Binary::Subtract, Scalar::I64, time_of_day(value))
        }
        (Type::Time(_), Type::Time(_) | Type::Bool) => value.convert(source, target),
        (Type::Time(kind), _) => {
            let working = if target.is_float() { Scalar::F64 } else { Scalar::I64 };
            let unit = Expr::Constant(working.of_number(scale.unit(*kind).into()));
            value
                .convert(source, working)
                .binary(Binary::Divide, working, unit)
                .convert(working, target)
        }
        (_, Type::Time(kind)) => {
            scale_time(Binary::Multiply, Expr::time(Time(scale.unit(*kind))), value, source)
        }
        (Type::Real(_), Type::Real(_) | Type::Bool) => value.convert(source, target),
        (Type::Real(_), _) => {
            let whole = if scale.truncates { value } else { value.unary(Unary::Round, source) };
            let has_floor = scale.negative_reals_convert_to_zero && !target.is_signed();
            let whole = if has_floor {
                whole.binary(Binary::Max, source, Expr::Constant(0))
            } else {
                whole
            };
            whole.convert(source, target)
        }
        _ => value.convert(source, target),
    }
}

/// Applies an operator to operands that the checker has brought to fitting types.
pub fn binary(operator: Binary, operands: [(Expr, &Type); 2]) -> Expr {
    let [(left, left_type), (right, right_type)] = operands;
    let right_scalar = machine_type(right_type);
    match (left_type, right_type) {
        _ if operator.is_shift() => {
            left.binary(operator, machine_type(left_type), right.convert(right_scalar, Scalar::U64))
        }
        (Type::Time(_), Type::Integer(_) | Type::Bits(_) | Type::Real(_)) => {
            scale_time(operator, left, right, right_scalar)
        }
        _ => left.binary(operator, right_scalar, right),
    }
}

/// Multiplies or divides a time by a number.
fn scale_time(operator: Binary, time: Expr, number: Expr, scalar: Scalar) -> Expr {
    if !scalar.is_float() {
        return time.binary(operator, Scalar::I64, number.convert(scalar, Scalar::I64));
    }
    let time = time.convert(Scalar::I64, Scalar::F64);
    let scaled = time.binary(operator, Scalar::F64, number.convert(scalar, Scalar::F64));
    scaled.unary(Unary::Round, Scalar::F64).convert(Scalar::F64, Scalar::I64)
}

/// The time since midnight, also of an instant before 1970.
fn time_of_day(instant: Expr) -> Expr {
    let with_day =
        |value: Expr, operator| value.binary(operator, Scalar::I64, Expr::time(Time::DAY));
    with_day(with_day(with_day(instant, Binary::Modulo), Binary::Add), Binary::Modulo)
}

fn machine_type(ty: &Type) -> Scalar {
    ty.scalar().unwrap_or(Scalar::I64)
}

/// Whether a conversion counts as an overflow if the value does not fit. One from or to a bit
/// string only reads the same bits in another way.
pub fn can_overflow(from: &Type, to: &Type) -> bool {
    matches!(from, Type::Integer(_) | Type::Subrange(_) | Type::Real(_))
        && matches!(to, Type::Integer(_))
}
