//! The operators, and the one definition of what each computes.
//!
//! All are total. What a PLC treats as an error is a [`Test`](crate::Test) around an operand.

use crate::{Scalar, Word};

/// An operation on one operand of a given [`Scalar`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// Flips every bit.
    Not,
    Negate,
    Abs,
    /// To `Bool`: whether it is not zero. Between integers: wraps. To a float: rounds to nearest.
    /// From a float to an integer: truncates, saturates at 64 bits, then wraps; NaN gives 0.
    Convert(Scalar),
    /// To the nearest whole float, ties to even.
    Round,
    Sqrt,
    Ln,
    Log,
    Exp,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
}

/// An operation on two operands of a given [`Scalar`]. Both are always evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// Integers truncate toward zero, and give 0 for a divisor of 0.
    Divide,
    /// Takes the dividend's sign, and gives 0 for a divisor of 0. Integers only.
    Modulo,
    /// Floats only.
    Power,
    And,
    Or,
    Xor,
    /// For the shifts and rotations, the right operand is a `U64`.
    ShiftLeft,
    /// Keeps the sign of a signed operand.
    ShiftRight,
    RotateLeft,
    RotateRight,
    /// The right operand if it is less than the left one, else the left one.
    Min,
    /// The right operand if it is greater than the left one, else the left one.
    Max,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Unary {
    pub fn result(self, operand: Scalar) -> Scalar {
        if let Unary::Convert(target) = self { target } else { operand }
    }

    #[inline]
    pub fn apply(self, scalar: Scalar, operand: Word) -> Word {
        match self {
            Unary::Convert(target) => convert(scalar, target, operand),
            _ if scalar.is_float() => scalar.of_real(self.on_real(scalar.real(operand))),
            Unary::Not => scalar.wrap(!operand),
            Unary::Negate => scalar.wrap(operand.wrapping_neg()),
            Unary::Abs => scalar.of_number(scalar.number(operand).abs()),
            _ => operand,
        }
    }

    /// `libm` gives the same bits on every machine, which the system's library does not.
    fn on_real(self, operand: f64) -> f64 {
        match self {
            Unary::Not | Unary::Convert(_) => operand,
            Unary::Negate => -operand,
            Unary::Abs => operand.abs(),
            Unary::Round => operand.round_ties_even(),
            Unary::Sqrt => operand.sqrt(),
            Unary::Ln => libm::log(operand),
            Unary::Log => libm::log10(operand),
            Unary::Exp => libm::exp(operand),
            Unary::Sin => libm::sin(operand),
            Unary::Cos => libm::cos(operand),
            Unary::Tan => libm::tan(operand),
            Unary::Asin => libm::asin(operand),
            Unary::Acos => libm::acos(operand),
            Unary::Atan => libm::atan(operand),
        }
    }

    /// Whether the exact result does not fit the integer type that it is given in.
    pub fn overflows(self, scalar: Scalar, operand: Word) -> bool {
        let result = self.result(scalar);
        if result.is_float() || result == Scalar::Bool {
            return false;
        }
        match self {
            Unary::Convert(_) if scalar.is_float() => {
                let value = scalar.real(operand);
                value.is_nan() || !result.holds(value as i128)
            }
            Unary::Convert(_) => !result.holds(scalar.number(operand)),
            Unary::Negate => !result.holds(-scalar.number(operand)),
            Unary::Abs => !result.holds(scalar.number(operand).abs()),
            _ => false,
        }
    }
}

#[inline]
fn convert(from: Scalar, to: Scalar, word: Word) -> Word {
    match (from.is_float(), to) {
        (true, Scalar::Bool) => Word::from(from.real(word) != 0.0),
        (true, Scalar::F32 | Scalar::F64) => to.of_real(from.real(word)),
        (true, Scalar::U64) if from.real(word) >= 0.0 => from.real(word) as u64,
        (true, _) => to.wrap(from.real(word) as i64 as Word),
        (false, Scalar::Bool) => Word::from(word != 0),
        (false, _) => to.of_number(from.number(word)),
    }
}

impl Binary {
    pub fn is_comparison(self) -> bool {
        use Binary::*;
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }

    /// The same comparison with its operands swapped. Any other operator stays as it is.
    pub fn mirrored(self) -> Binary {
        match self {
            Binary::Less => Binary::Greater,
            Binary::LessOrEqual => Binary::GreaterOrEqual,
            Binary::Greater => Binary::Less,
            Binary::GreaterOrEqual => Binary::LessOrEqual,
            other => other,
        }
    }

    pub fn is_shift(self) -> bool {
        use Binary::*;
        matches!(self, ShiftLeft | ShiftRight | RotateLeft | RotateRight)
    }

    pub fn result(self, operands: Scalar) -> Scalar {
        if self.is_comparison() { Scalar::Bool } else { operands }
    }

    #[inline]
    pub fn apply(self, scalar: Scalar, left: Word, right: Word) -> Word {
        if scalar.is_float() {
            return self.on_reals(scalar, scalar.real(left), scalar.real(right));
        }
        let less =
            |a: Word, b: Word| if scalar.is_signed() { (a as i64) < b as i64 } else { a < b };
        let bits = Word::from(scalar.bits());
        match self {
            Binary::Add => scalar.wrap(left.wrapping_add(right)),
            Binary::Subtract => scalar.wrap(left.wrapping_sub(right)),
            Binary::Multiply => scalar.wrap(left.wrapping_mul(right)),
            Binary::Divide | Binary::Modulo if right == 0 => 0,
            Binary::Divide if scalar.is_signed() => {
                scalar.wrap((left as i64).wrapping_div(right as i64) as Word)
            }
            Binary::Modulo if scalar.is_signed() => {
                (left as i64).wrapping_rem(right as i64) as Word
            }
            Binary::Divide => left / right,
            Binary::Modulo => left % right,
            Binary::Power => 0,
            Binary::And => left & right,
            Binary::Or => left | right,
            Binary::Xor => left ^ right,
            Binary::ShiftRight if scalar.is_signed() => (left as i64 >> right.min(63)) as Word,
            Binary::ShiftLeft | Binary::ShiftRight if right >= bits => 0,
            Binary::ShiftLeft => scalar.wrap(left << right),
            Binary::ShiftRight => left >> right,
            Binary::RotateLeft => rotate_left(scalar, left, right % bits),
            Binary::RotateRight => rotate_left(scalar, left, right.wrapping_neg() % bits),
            Binary::Min if less(right, left) => right,
            Binary::Max if less(left, right) => right,
            Binary::Min | Binary::Max => left,
            Binary::Equal => Word::from(left == right),
            Binary::NotEqual => Word::from(left != right),
            Binary::Less => Word::from(less(left, right)),
            Binary::LessOrEqual => Word::from(!less(right, left)),
            Binary::Greater => Word::from(less(right, left)),
            Binary::GreaterOrEqual => Word::from(!less(left, right)),
        }
    }

    /// Double precision is wide enough that rounding twice gives the single-precision result of
    /// the four basic operations.
    fn on_reals(self, scalar: Scalar, left: f64, right: f64) -> Word {
        let value = match self {
            Binary::Equal => return Word::from(left == right),
            Binary::NotEqual => return Word::from(left != right),
            Binary::Less => return Word::from(left < right),
            Binary::LessOrEqual => return Word::from(left <= right),
            Binary::Greater => return Word::from(left > right),
            Binary::GreaterOrEqual => return Word::from(left >= right),
            Binary::Add => left + right,
            Binary::Subtract => left - right,
            Binary::Multiply => left * right,
            Binary::Divide => left / right,
            Binary::Power => libm::pow(left, right),
            Binary::Min if right < left => right,
            Binary::Max if right > left => right,
            _ => left,
        };
        scalar.of_real(value)
    }

    /// Whether the exact result does not fit the integer type `scalar`.
    pub fn overflows(self, scalar: Scalar, left: Word, right: Word) -> bool {
        let (left, right) = (scalar.number(left), scalar.number(right));
        let exact = match self {
            _ if scalar.is_float() => return false,
            Binary::Add => left + right,
            Binary::Subtract => left - right,
            Binary::Multiply => left.saturating_mul(right),
            Binary::Divide if right != 0 => left / right,
            _ => return false,
        };
        !scalar.holds(exact)
    }
}

fn rotate_left(scalar: Scalar, word: Word, by: Word) -> Word {
    let bits = scalar.bits();
    let pattern = u128::from(word << (64 - bits) >> (64 - bits)) << by;
    scalar.wrap((pattern | pattern >> bits) as Word)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on(operator: Binary, scalar: Scalar, left: i128, right: i128) -> i128 {
        scalar.number(operator.apply(scalar, scalar.of_number(left), right as Word))
    }

    #[test]
    fn division_truncates_and_modulo_follows_the_dividend() {
        assert_eq!(on(Binary::Divide, Scalar::I16, -7, 2), -3);
        assert_eq!(on(Binary::Modulo, Scalar::I16, -7, 2), -1);
        assert_eq!(on(Binary::Modulo, Scalar::I16, 7, 0), 0);
        assert_eq!(on(Binary::Divide, Scalar::I16, -32768, -1), -32768);
    }

    #[test]
    fn shifts_and_rotations_keep_the_width() {
        assert_eq!(on(Binary::RotateLeft, Scalar::U8, 0x81, 1), 0x03);
        assert_eq!(on(Binary::RotateRight, Scalar::U16, 0x0001, 17), 0x8000);
        assert_eq!(on(Binary::ShiftLeft, Scalar::U8, 0xFF, 4), 0xF0);
        assert_eq!(on(Binary::ShiftLeft, Scalar::U64, 1, 64), 0);
    }

    #[test]
    fn overflow_is_judged_on_the_exact_result() {
        assert!(Binary::Add.overflows(Scalar::I8, 127, 1));
        assert!(Binary::Multiply.overflows(Scalar::U64, u64::MAX, u64::MAX));
        assert!(!Binary::Subtract.overflows(Scalar::U8, 3, 3));
        assert!(Unary::Convert(Scalar::U8).overflows(Scalar::I16, -1i64 as Word));
    }
}
