//! Whole numbers of any size, as expressions over 64-bit words.
//!
//! A number is one word for as long as its bounds show that to be enough. Beyond that it is a list
//! of digits. Digits may outgrow the base, so that a sum needs no carry and repeats no operand.

use plcbip_components::{Binary, Expr, Scalar, Word};

/// The base is 2 to this power. Many products of two digits still add up within a word.
const DIGIT_BITS: u32 = 24;

/// The largest digits that can be added, and those that can be multiplied.
const SUMMAND_LIMIT: i128 = 1 << 60;
const FACTOR_LIMIT: i128 = 1 << 27;

const DIGIT_LIMIT: usize = 24;
const NODE_LIMIT: usize = 200_000;

/// An `I64` that lies between two bounds.
#[derive(Clone)]
struct Digit {
    value: Expr,
    low: i128,
    high: i128,
}

/// The digits, the least significant first. There is at least one.
#[derive(Clone)]
pub struct Number(Vec<Digit>);

impl Digit {
    fn new(value: Expr, low: i128, high: i128) -> Digit {
        match value.as_constant() {
            Some(word) => Digit::constant(Scalar::I64.number(word)),
            None => Digit { value, low, high },
        }
    }

    fn constant(number: i128) -> Digit {
        Digit { value: Expr::Constant(number as Word), low: number, high: number }
    }

    fn magnitude(&self) -> i128 {
        self.high.max(-self.low)
    }

    /// The bounds of a sum, a difference or a product.
    fn bounds_with(&self, operator: Binary, other: &Digit) -> (i128, i128) {
        match operator {
            Binary::Add => (self.low + other.low, self.high + other.high),
            Binary::Subtract => (self.low - other.high, self.high - other.low),
            _ => {
                let corners = [self.low, self.high].map(|own| [own * other.low, own * other.high]);
                let widen = |(low, high): (i128, i128), &n: &i128| (low.min(n), high.max(n));
                corners.iter().flatten().fold((i128::MAX, i128::MIN), widen)
            }
        }
    }

    fn with(self, operator: Binary, other: Digit) -> Digit {
        let (low, high) = self.bounds_with(operator, &other);
        debug_assert!(Scalar::I64.holds(low) && Scalar::I64.holds(high));
        match (self.value, operator) {
            (Expr::Constant(0), Binary::Add) => other,
            (value, _) => Digit::new(value.binary(operator, Scalar::I64, other.value), low, high),
        }
    }

    /// What stays in this place, which is never negative.
    fn remainder(self) -> Digit {
        let mask = (1 << DIGIT_BITS) - 1;
        let value = self.value.binary(Binary::And, Scalar::I64, Expr::Constant(mask));
        Digit::new(value, 0, mask.into())
    }

    fn carry(self) -> Digit {
        let count = Expr::Constant(DIGIT_BITS.into());
        let value = self.value.binary(Binary::ShiftRight, Scalar::I64, count);
        Digit::new(value, self.low >> DIGIT_BITS, self.high >> DIGIT_BITS)
    }
}

impl Number {
    pub fn constant(number: i128) -> Number {
        if Scalar::I64.holds(number) {
            return Number(vec![Digit::constant(number)]);
        }
        let mut digits = Number::constant(number >> DIGIT_BITS).tight(FACTOR_LIMIT).0;
        digits.insert(0, Digit::constant(number & ((1 << DIGIT_BITS) - 1)));
        Number(digits)
    }

    pub fn of(value: Expr, scalar: Scalar) -> Number {
        if let Some(word) = value.as_constant() {
            return Number::constant(scalar.number(word));
        }
        if scalar != Scalar::U64 {
            let value = value.convert(scalar, Scalar::I64);
            return Number(vec![Digit::new(value, scalar.min(), scalar.max())]);
        }
        let upper =
            value.clone().binary(Binary::ShiftRight, scalar, Expr::Constant(DIGIT_BITS.into()));
        let lower = Digit::new(value.convert(scalar, Scalar::I64), 0, 0).remainder();
        let upper = Digit::new(upper.convert(scalar, Scalar::I64), 0, scalar.max() >> DIGIT_BITS);
        Number(vec![lower, upper])
    }

    /// The quotient or remainder of two words, of which the first is at most `magnitude` from 0.
    pub fn quotient(
        operator: Binary,
        scalar: Scalar,
        operands: [Expr; 2],
        magnitude: i128,
    ) -> Number {
        let [dividend, divisor] = operands;
        let result = dividend.clone().binary(operator, scalar, divisor.clone());
        if scalar == Scalar::I64 && scalar.holds(magnitude) {
            return Number(vec![Digit::new(result, -magnitude, magnitude)]);
        }
        let result = Number::of(result, scalar);
        if scalar == Scalar::U64 || operator == Binary::Modulo {
            return result;
        }
        let is = |value: Expr, number: i64| {
            value.binary(Binary::Equal, scalar, Expr::Constant(number as Word))
        };
        let overflows = is(divisor, -1).and(is(dividend, i64::MIN));
        Number::select(overflows, Number::constant(1 << 63), result)
    }

    /// No value is further from 0.
    pub fn magnitude(&self) -> i128 {
        let shifted_in = |sum: i128, digit: &Digit| {
            sum.saturating_mul(1 << DIGIT_BITS).saturating_add(digit.magnitude())
        };
        self.0.iter().rev().fold(0, shifted_in)
    }

    pub fn is_natural(&self) -> bool {
        self.0.iter().all(|digit| digit.low >= 0)
    }

    pub fn is_too_large(&self) -> bool {
        if self.0.len() == 1 {
            return false;
        }
        let mut nodes = 0;
        self.0.iter().for_each(|digit| digit.value.walk(&mut |_| nodes += 1));
        self.0.len() > DIGIT_LIMIT || nodes > NODE_LIMIT
    }

    pub fn plus(self, other: Number) -> Number {
        self.digit_by_digit(Binary::Add, other)
    }

    pub fn minus(self, other: Number) -> Number {
        self.digit_by_digit(Binary::Subtract, other)
    }

    pub fn times(self, other: Number) -> Number {
        if self.stays_one_word(Binary::Multiply, &other) {
            return self.digit_by_digit(Binary::Multiply, other);
        }
        let (left, right) = (self.tight(FACTOR_LIMIT).0, other.tight(FACTOR_LIMIT).0);
        let place = |position: usize| {
            let pairs = left.iter().enumerate().filter_map(|(own, digit)| {
                let other = right.get(position.checked_sub(own)?)?;
                Some(digit.clone().with(Binary::Multiply, other.clone()))
            });
            pairs.fold(Digit::constant(0), |sum, product| sum.with(Binary::Add, product))
        };
        Number((0..left.len() + right.len() - 1).map(place).collect())
    }

    /// `other` if this stands so to it, and otherwise this.
    pub fn or_if(self, comparison: Binary, other: Number) -> Number {
        if let ([left], [right]) = (&self.0[..], &other.0[..]) {
            let operator = if comparison == Binary::Less { Binary::Max } else { Binary::Min };
            let value = left.value.clone().binary(operator, Scalar::I64, right.value.clone());
            let (low, high) = (left.low.min(right.low), left.high.max(right.high));
            return Number(vec![Digit::new(value, low, high)]);
        }
        Number::select(self.clone().compare(comparison, other.clone()), other, self)
    }

    pub fn compare(self, operator: Binary, other: Number) -> Expr {
        if let ([left], [right]) = (&self.0[..], &other.0[..]) {
            return left.value.clone().binary(operator, Scalar::I64, right.value.clone());
        }
        match operator {
            Binary::Less => self.minus(other).below_zero(),
            Binary::Greater => other.minus(self).below_zero(),
            Binary::LessOrEqual => !other.minus(self).below_zero(),
            Binary::GreaterOrEqual => !self.minus(other).below_zero(),
            Binary::Equal => self.minus(other).equals_zero(),
            _ => !self.minus(other).equals_zero(),
        }
    }

    /// The condition that this is a value of the integer type `scalar`.
    pub fn fits(&self, scalar: Scalar) -> Expr {
        let is_certain = match &self.0[..] {
            [only] => scalar.holds(only.low) && scalar.holds(only.high),
            _ => scalar.holds(self.magnitude()) && (scalar.is_signed() || self.is_natural()),
        };
        if is_certain {
            return Expr::TRUE;
        }
        let test = |operator, bound| self.clone().compare(operator, Number::constant(bound));
        test(Binary::GreaterOrEqual, scalar.min()).and(test(Binary::LessOrEqual, scalar.max()))
    }

    /// The value of `scalar` with the same low bits.
    pub fn wrapped(self, scalar: Scalar) -> Expr {
        let shifted_in = |upper: Expr, digit: Expr| {
            let count = Expr::Constant(DIGIT_BITS.into());
            let upper = upper.binary(Binary::ShiftLeft, Scalar::I64, count);
            upper.binary(Binary::Add, Scalar::I64, digit)
        };
        let word = self.0.into_iter().rev().map(|digit| digit.value).reduce(shifted_in);
        word.unwrap_or(Expr::Constant(0)).convert(Scalar::I64, scalar)
    }

    /// The nearest `I64`.
    pub fn saturated(self) -> Expr {
        let [least, greatest] = [i64::MIN, i64::MAX].map(|end| Expr::Constant(end as Word));
        let nearest_end = self.clone().below_zero().select(least, greatest);
        self.fits(Scalar::I64).select(self.wrapped(Scalar::I64), nearest_end)
    }

    fn select(condition: Expr, then: Number, otherwise: Number) -> Number {
        match condition.as_constant() {
            Some(0) => otherwise,
            Some(_) => then,
            None => then.zipped(otherwise, |a, b| {
                let (low, high) = (a.low.min(b.low), a.high.max(b.high));
                Digit::new(condition.clone().select(a.value, b.value), low, high)
            }),
        }
    }

    fn stays_one_word(&self, operator: Binary, other: &Number) -> bool {
        let ([left], [right]) = (&self.0[..], &other.0[..]) else { return false };
        let (low, high) = left.bounds_with(operator, right);
        Scalar::I64.holds(low) && Scalar::I64.holds(high)
    }

    fn digit_by_digit(mut self, operator: Binary, mut other: Number) -> Number {
        match self.stays_one_word(operator, &other) {
            true => Number(vec![self.0.remove(0).with(operator, other.0.remove(0))]),
            false => self.zipped(other, |left, right| left.with(operator, right)),
        }
    }

    fn zipped(self, other: Number, join: impl Fn(Digit, Digit) -> Digit) -> Number {
        let mut both = [self, other].map(|number| number.tight(SUMMAND_LIMIT).0);
        let length = both[0].len().max(both[1].len());
        both.iter_mut().for_each(|digits| digits.resize(length, Digit::constant(0)));
        let [left, right] = both;
        Number(left.into_iter().zip(right).map(|(left, right)| join(left, right)).collect())
    }

    /// The same number, with no digit further from 0 than `limit`.
    fn tight(self, limit: i128) -> Number {
        if self.0.iter().all(|digit| digit.magnitude() <= limit) { self } else { self.carried() }
    }

    /// The same number, in which only the last digit can be negative or above the base.
    fn carried(self) -> Number {
        let (mut digits, mut rest) = (Vec::new(), self.0.into_iter());
        let mut current = rest.next().unwrap_or(Digit::constant(0));
        while rest.len() > 0 || current.magnitude() > 1 << DIGIT_BITS {
            digits.push(current.clone().remainder());
            current = current.carry().with(Binary::Add, rest.next().unwrap_or(Digit::constant(0)));
        }
        digits.push(current);
        Number(digits)
    }

    fn below_zero(self) -> Expr {
        let top = self.0.into_iter().reduce(|lower, digit| lower.carry().with(Binary::Add, digit));
        top.map_or(Expr::FALSE, |top| top.value.binary(Binary::Less, Scalar::I64, Expr::FALSE))
    }

    fn equals_zero(self) -> Expr {
        let is_zero = |digit: Digit| digit.value.binary(Binary::Equal, Scalar::I64, Expr::FALSE);
        Expr::all(self.carried().0.into_iter().map(is_zero))
    }
}
