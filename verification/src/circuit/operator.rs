//! The operators of [`plcbip_components::operator`], as gates.
//!
//! All are exact but the square root, the power and the transcendental functions, which may give
//! any value.

#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use plcbip_components::{Binary, Scalar, Unary};

use super::float::{self, Float};
use super::{Aig, Lit, Number, Values, bits};

/// A graph under construction, with what the engines want to know of its arithmetic.
#[derive(Default)]
pub struct Gates {
    pub aig: Aig,
    /// The comparisons whose outcome can change with time alone.
    pub timed_comparisons: Vec<Lit>,
    /// The constants that something is compared with.
    pub thresholds: BTreeSet<i128>,
}

/// A result, and the number that it would be if nothing wrapped.
pub struct Computed {
    pub value: Number,
    exact: Option<(Number, Scalar)>,
    is_undefined: Lit,
}

impl From<Number> for Computed {
    fn from(value: Number) -> Computed {
        Computed { value, exact: None, is_undefined: Lit::FALSE }
    }
}

/// Whether the gates of this function of a float may give any value.
pub fn is_approximated(function: Unary) -> bool {
    !matches!(function, Unary::Not | Unary::Negate | Unary::Abs | Unary::Convert(_) | Unary::Round)
}

impl Gates {
    pub fn overflows(&mut self, computed: &Computed) -> Lit {
        let Some((exact, scalar)) = &computed.exact else { return Lit::FALSE };
        let is_inside = self.is_within(exact, scalar.min(), scalar.max());
        self.aig.or(!is_inside, computed.is_undefined)
    }

    pub fn is_within(&mut self, value: &Number, least: i128, greatest: i128) -> Lit {
        let (below, above) = (
            self.is_less(value, &Number::constant(least)),
            self.is_less(&Number::constant(greatest), value),
        );
        self.aig.and(!below, !above)
    }

    fn wrap(&mut self, exact: Number, scalar: Scalar) -> Computed {
        Computed {
            value: exact.wrapped(&mut self.aig, scalar),
            exact: Some((exact, scalar)),
            is_undefined: Lit::FALSE,
        }
    }

    pub fn is_less(&mut self, left: &Number, right: &Number) -> Lit {
        let is_less = left.is_less(&mut self.aig, right);
        if is_less.node() != 0 {
            self.thresholds.extend(
                [left, right]
                    .iter()
                    .filter(|side| {
                        !side.values.are_timed && side.values.high - side.values.low <= 1
                    })
                    .map(|side| side.values.greatest()),
            );
            for (time, preset) in [(left.values, right.values), (right.values, left.values)] {
                if time.are_timed && !preset.are_timed {
                    self.thresholds.extend([preset.least(), preset.greatest()]);
                }
            }
            self.timed_comparisons
                .extend((left.values.are_timed || right.values.are_timed).then_some(is_less));
        }
        is_less
    }

    /// A time is equal by two orderings, as each of those changes only once while it grows.
    fn is_equal(&mut self, left: &Number, right: &Number) -> Lit {
        if !left.values.are_timed && !right.values.are_timed {
            return left.is_equal(&mut self.aig, right);
        }
        let (below, above) = (self.is_less(left, right), self.is_less(right, left));
        self.aig.and(!below, !above)
    }

    fn unpack(&mut self, value: &Number, scalar: Scalar) -> Float {
        let pattern = value.pattern(&mut self.aig, scalar);
        Float::unpack(&mut self.aig, &pattern, scalar)
    }

    fn pack(&mut self, value: Float, scalar: Scalar) -> Number {
        Number::of_pattern(&value.pack(&mut self.aig, scalar), scalar)
    }

    /// Any value of a type.
    pub fn any(&mut self, scalar: Scalar) -> Number {
        let pattern = self.aig.variables(scalar.bits() as usize);
        let value = Number::of_pattern(&pattern, scalar);
        if !scalar.is_float() {
            return value;
        }
        let is_nan = Float::unpack(&mut self.aig, &pattern, scalar).is_nan;
        Number::select(
            &mut self.aig,
            is_nan,
            &Number::of_word(scalar.of_real(f64::NAN), scalar),
            &value,
        )
    }

    pub fn unary(&mut self, operator: Unary, scalar: Scalar, operand: &Number) -> Computed {
        if let Some(word) = operand
            .values
            .only()
            .map(|value| value as u64)
            .filter(|word| !operator.overflows(scalar, *word))
        {
            return Number::of_word(operator.apply(scalar, word), operator.result(scalar)).into();
        }
        if scalar.is_float() {
            return self.unary_on_float(operator, scalar, operand);
        }
        let aig = &mut self.aig;
        let exact = match operator {
            Unary::Convert(Scalar::Bool) => return Number::of_lit(operand.is_nonzero(aig)).into(),
            Unary::Convert(target) if target.is_float() => {
                let magnitude = operand.magnitude(aig);
                let width = Values::between(0, magnitude.values.greatest()).width();
                let value =
                    Float::of_integer(operand.is_negative(), &magnitude.in_units_of(aig, 1, width));
                return self.pack(value, target).into();
            }
            Unary::Not => {
                return Number::of_pattern(&bits::inverted(&operand.pattern(aig, scalar)), scalar)
                    .into();
            }
            Unary::Negate => operand.negated(aig),
            Unary::Abs => operand.magnitude(aig),
            _ => operand.clone(),
        };
        self.wrap(exact, operator.result(scalar))
    }

    fn unary_on_float(&mut self, operator: Unary, scalar: Scalar, operand: &Number) -> Computed {
        let value = self.unpack(operand, scalar);
        let result = match operator {
            Unary::Convert(Scalar::Bool) => {
                return Number::of_lit(!value.is_zero(&mut self.aig)).into();
            }
            Unary::Convert(target) if !target.is_float() => return self.truncate(value, target),
            Unary::Convert(_) | Unary::Not => value,
            Unary::Negate => value.with_sign(|sign| !sign),
            Unary::Abs => value.with_sign(|_| Lit::FALSE),
            Unary::Round => value.round(&mut self.aig),
            _ => return self.any(scalar).into(),
        };
        self.pack(result, operator.result(scalar)).into()
    }

    fn truncate(&mut self, value: Float, target: Scalar) -> Computed {
        let (aig, is_nan) = (&mut self.aig, value.is_nan);
        let (is_negative, magnitude) = value.truncate(aig);
        let magnitude = Number::new(&magnitude, Values::between(0, (1 << magnitude.len()) - 1));
        let negative = magnitude.negated(aig);
        let exact = Number::select(aig, is_negative, &negative, &magnitude);
        let greatest =
            Number::constant(if target == Scalar::U64 { target } else { Scalar::I64 }.max());
        let capped = self.extreme(Binary::Min, &exact, &greatest);
        let saturated = self
            .extreme(Binary::Max, &capped, &Number::constant(Scalar::I64.min()))
            .wrapped(&mut self.aig, target);
        let value = Number::select(&mut self.aig, is_nan, &Number::constant(0), &saturated);
        Computed { value, exact: Some((exact, target)), is_undefined: is_nan }
    }

    /// `MIN` or `MAX` of integers.
    pub fn extreme(&mut self, operator: Binary, left: &Number, right: &Number) -> Number {
        let (pick, takes_right): (fn(i128, i128) -> i128, _) = match operator {
            Binary::Min => (i128::min, self.is_less(right, left)),
            _ => (i128::max, self.is_less(left, right)),
        };
        let (a, b) = (left.values, right.values);
        Number::select(&mut self.aig, takes_right, right, left).always_within(
            &mut self.aig,
            pick(a.least(), b.least()),
            pick(a.greatest(), b.greatest()),
        )
    }

    pub fn binary(
        &mut self,
        operator: Binary,
        scalar: Scalar,
        left: &Number,
        right: &Number,
    ) -> Computed {
        let words = left.values.only().zip(right.values.only()).map(|(a, b)| (a as u64, b as u64));
        if let Some((a, b)) = words.filter(|(a, b)| !operator.overflows(scalar, *a, *b)) {
            return Number::of_word(operator.apply(scalar, a, b), operator.result(scalar)).into();
        }
        if operator.is_comparison() {
            return Number::of_lit(self.compare(operator, scalar, left, right)).into();
        }
        if scalar.is_float() {
            return self.binary_on_floats(operator, scalar, left, right).into();
        }
        let aig = &mut self.aig;
        let exact = match operator {
            Binary::Add => left.add(aig, right),
            Binary::Subtract => left.subtract(aig, right),
            Binary::Multiply => left.multiply(aig, right),
            Binary::Divide | Binary::Modulo => {
                left.divide(aig, right)[usize::from(operator == Binary::Modulo)].clone()
            }
            Binary::And => left.bitwise(aig, right, Aig::and),
            Binary::Or => left.bitwise(aig, right, Aig::or),
            Binary::Xor => left.bitwise(aig, right, Aig::xor),
            Binary::Min | Binary::Max => self.extreme(operator, left, right),
            _ if operator.is_shift() => self.shift(operator, scalar, left, right),
            _ => Number::constant(0),
        };
        self.wrap(exact, scalar)
    }

    pub fn compare(
        &mut self,
        operator: Binary,
        scalar: Scalar,
        left: &Number,
        right: &Number,
    ) -> Lit {
        let (left, right) = if matches!(operator, Binary::Greater | Binary::GreaterOrEqual) {
            (right, left)
        } else {
            (left, right)
        };
        if !scalar.is_float() {
            return match operator {
                Binary::Equal | Binary::NotEqual => {
                    self.is_equal(left, right).negated_if(operator == Binary::NotEqual)
                }
                Binary::Less | Binary::Greater => self.is_less(left, right),
                _ => !self.is_less(right, left),
            };
        }
        let [a, b] = [left, right].map(|each| each.pattern(&mut self.aig, scalar));
        let (is_less, is_equal) = float::compare(&mut self.aig, &a, &b, scalar);
        match operator {
            Binary::Equal | Binary::NotEqual => is_equal.negated_if(operator == Binary::NotEqual),
            Binary::Less | Binary::Greater => is_less,
            _ => self.aig.or(is_less, is_equal),
        }
    }

    fn binary_on_floats(
        &mut self,
        operator: Binary,
        scalar: Scalar,
        left: &Number,
        right: &Number,
    ) -> Number {
        let (a, b) = (self.unpack(left, scalar), self.unpack(right, scalar));
        let result = match operator {
            Binary::Add => a.add(&mut self.aig, b),
            Binary::Subtract => a.add(&mut self.aig, b.with_sign(|sign| !sign)),
            Binary::Multiply => a.multiply(&mut self.aig, b),
            Binary::Divide => a.divide(&mut self.aig, b),
            Binary::Min | Binary::Max => {
                let ordering = if operator == Binary::Min { Binary::Less } else { Binary::Greater };
                let takes_right = self.compare(ordering, scalar, right, left);
                return Number::select(&mut self.aig, takes_right, right, left);
            }
            Binary::Power => return self.any(scalar),
            _ => a,
        };
        self.pack(result, scalar)
    }

    fn shift(
        &mut self,
        operator: Binary,
        scalar: Scalar,
        value: &Number,
        count: &Number,
    ) -> Number {
        let aig = &mut self.aig;
        let (pattern, count) = (value.pattern(aig, scalar), count.pattern(aig, Scalar::U64));
        let shifted = match operator {
            Binary::ShiftLeft => aig.shift_left(&pattern, &count),
            Binary::ShiftRight => aig.shift_right(&pattern, &count, value.is_negative()).0,
            _ => {
                let count =
                    aig.negated_if(Lit::constant(operator == Binary::RotateLeft), &count[..6]);
                aig.rotate_right(&pattern, &count)
            }
        };
        Number::of_pattern(&shifted, scalar)
    }
}
