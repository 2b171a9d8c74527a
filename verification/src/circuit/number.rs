//! Exact integers as bits, each with the range and the common divisor of its values.
//!
//! The range keeps words as narrow as their values, and folds tests that cannot fail. The divisor
//! lets a time count ticks and not nanoseconds.

use std::sync::Arc;

use plcbip_components::{Scalar, Word};

use super::{Aig, Digits, Lit, Origin, Relation, bits};

/// The values `scale × low`, `scale × (low + 1)` and so on, up to `scale × high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Values {
    pub low: i128,
    pub high: i128,
    /// At least 1.
    pub scale: i128,
    /// Whether they are worked out from the age of a clock.
    pub are_timed: bool,
}

/// `bits` count in units of the scale, in two's complement if a value can be negative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number {
    pub bits: Arc<[Lit]>,
    pub values: Values,
}

pub fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

impl Values {
    pub fn between(low: i128, high: i128) -> Values {
        Values { low, high, scale: 1, are_timed: false }
    }

    /// A float is its bit pattern.
    pub fn of_type(scalar: Scalar) -> Values {
        Values::between(scalar.min(), scalar.max())
    }

    pub fn least(self) -> i128 {
        self.low * self.scale
    }

    pub fn greatest(self) -> i128 {
        self.high * self.scale
    }

    pub fn only(self) -> Option<i128> {
        (self.low == self.high).then(|| self.least())
    }

    /// What all of them are multiples of. That of 0 alone is 0.
    fn divisor(self) -> i128 {
        self.only().unwrap_or(self.scale)
    }

    /// The same values, counted in a unit that divides them.
    fn in_units_of(self, scale: i128) -> Values {
        Values { low: self.least() / scale, high: self.greatest() / scale, scale, ..self }
    }

    pub fn union(self, other: Values) -> Values {
        let scale = gcd(self.divisor(), other.divisor()).max(1);
        let (a, b) = (self.in_units_of(scale), other.in_units_of(scale));
        Values {
            low: a.low.min(b.low),
            high: a.high.max(b.high),
            scale,
            are_timed: a.are_timed || b.are_timed,
        }
    }

    pub fn width(self) -> usize {
        let magnitude = |value: i128| 128 - (value ^ (value >> 127)).leading_zeros() as usize;
        magnitude(self.low).max(magnitude(self.high)) + usize::from(self.low < 0)
    }

    /// Whether they are best told apart one by one.
    pub fn are_few(self) -> bool {
        self.width() <= if self.are_timed { 1 } else { 2 }
    }

    /// Whether they measure something, so that their order says more than their bits.
    pub fn are_quantities(self) -> bool {
        self.only().is_none()
            && !self.are_few()
            && (self.are_timed || self.scale > 1 || self.width() > 8)
    }

    pub fn fit(self, scalar: Scalar) -> bool {
        scalar.holds(self.least()) && scalar.holds(self.greatest())
    }
}

impl Number {
    /// Keeps as many of `bits` as the values need. There are at least that many.
    pub fn new(bits: &[Lit], values: Values) -> Number {
        let bits = bits::resized(bits, values.width(), Lit::FALSE);
        if let Some(value) = values.only() {
            return Number::constant(value);
        }
        let number = Number { bits: bits.into(), values };
        match number.bits.iter().all(|bit| bit.node() == 0) {
            true => Number::constant(number.value(&[false])),
            false => number,
        }
    }

    pub fn constant(value: i128) -> Number {
        let values = Values::between(value, value);
        Number { bits: bits::constant(value, values.width()).into(), values }
    }

    pub fn of_word(word: Word, scalar: Scalar) -> Number {
        Number::constant(scalar.number(word))
    }

    pub fn of_lit(lit: Lit) -> Number {
        Number::new(&[lit], Values::between(0, 1))
    }

    pub fn of_pattern(bits: &[Lit], scalar: Scalar) -> Number {
        Number::new(bits, Values::of_type(scalar))
    }

    /// The same bits, with nothing assumed of which patterns they take.
    pub fn with_all_patterns(self) -> Number {
        let count = 1i128 << self.bits.len();
        let low = if self.values.low < 0 { -count / 2 } else { 0 };
        Number { values: Values { low, high: low + count - 1, ..self.values }, ..self }
    }

    pub fn is_negative(&self) -> Lit {
        self.bits.last().copied().filter(|_| self.values.low < 0).unwrap_or(Lit::FALSE)
    }

    /// Its value, given that of each node.
    pub fn value(&self, nodes: &[bool]) -> i128 {
        let start = -i128::from(self.is_negative().value(nodes));
        let units = self
            .bits
            .iter()
            .rev()
            .fold(start, |so_far, bit| (so_far << 1) | i128::from(bit.value(nodes)));
        units.wrapping_mul(self.values.scale)
    }

    /// Its low `width` bits, in a unit that divides its values.
    pub fn in_units_of(&self, aig: &mut Aig, scale: i128, width: usize) -> Vec<Lit> {
        if let Some(value) = self.values.only() {
            return bits::constant(value / scale, width);
        }
        let own = bits::resized(&self.bits, width, self.is_negative());
        if scale == self.values.scale {
            own
        } else {
            aig.multiply(&own, &bits::constant(self.values.scale / scale, width))
        }
    }

    pub fn pattern(&self, aig: &mut Aig, scalar: Scalar) -> Vec<Lit> {
        self.in_units_of(aig, 1, scalar.bits() as usize)
    }

    pub fn is_nonzero(&self, aig: &mut Aig) -> Lit {
        if self.values.low > 0 || self.values.high < 0 {
            Lit::TRUE
        } else {
            aig.any(self.bits.iter().copied())
        }
    }

    /// The value of `scalar` with the same low bits.
    pub fn wrapped(&self, aig: &mut Aig, scalar: Scalar) -> Number {
        if self.values.fit(scalar) {
            return self.clone();
        }
        Number::new(
            &self.pattern(aig, scalar),
            Values { are_timed: self.values.are_timed, ..Values::of_type(scalar) },
        )
        .made_by(aig, || Origin::Wrapped(self.clone(), scalar))
    }

    /// The same number, which the caller knows to lie between these bounds wherever it matters.
    pub fn known_within(&self, least: i128, greatest: i128) -> Number {
        let Values { low, high, scale, .. } = self.values;
        let (low, high) =
            (low.max(-(-least).div_euclid(scale)), high.min(greatest.div_euclid(scale)));
        let values = Values { low, high: high.max(low), ..self.values };
        Number::new(&bits::resized(&self.bits, values.width(), self.is_negative()), values)
    }

    /// As `known_within`, where the bounds hold even in code that does not run.
    pub fn always_within(&self, aig: &mut Aig, least: i128, greatest: i128) -> Number {
        self.known_within(least, greatest).made_by(aig, || Origin::Sum(vec![(self.clone(), 1)]))
    }

    /// For a number of which its range says all that there is to say.
    pub fn forget_origin(&self, aig: &mut Aig) {
        if let Some(origins) = &mut aig.origins {
            origins.numbers.remove(&Digits::of(self));
        }
    }

    fn made_by(self, aig: &mut Aig, origin: impl FnOnce() -> Origin) -> Number {
        if let Some(origins) = aig.origins.as_mut().filter(|_| self.values.only().is_none()) {
            origins.add_number(&self, origin);
        }
        self
    }

    /// Returns `holds`, which says that this number stands in `relation` to `other`.
    fn compared(&self, aig: &mut Aig, relation: Relation, other: &Number, holds: Lit) -> Lit {
        if let Some(origins) = &mut aig.origins {
            origins.add_comparison(holds, relation, [self, other]);
        }
        holds
    }

    /// Both numbers in the unit of `values`, and as wide as those need.
    fn pair(&self, aig: &mut Aig, other: &Number, values: Values) -> [Vec<Lit>; 2] {
        [self, other].map(|each| each.in_units_of(aig, values.scale, values.width()))
    }

    pub fn select(aig: &mut Aig, condition: Lit, then: &Number, otherwise: &Number) -> Number {
        if condition == Lit::TRUE || then == otherwise {
            return then.clone();
        }
        if condition == Lit::FALSE {
            return otherwise.clone();
        }
        let values = then.values.union(otherwise.values);
        let [a, b] = then.pair(aig, otherwise, values);
        Number::new(&aig.select_bits(condition, &a, &b), values)
            .made_by(aig, || Origin::Select(condition, [then.clone(), otherwise.clone()]))
    }

    pub fn add(&self, aig: &mut Aig, other: &Number) -> Number {
        self.add_or_subtract(aig, other, false)
    }

    pub fn subtract(&self, aig: &mut Aig, other: &Number) -> Number {
        self.add_or_subtract(aig, other, true)
    }

    fn add_or_subtract(&self, aig: &mut Aig, other: &Number, subtracts: bool) -> Number {
        let common = self.values.union(other.values);
        let (a, b) =
            (self.values.in_units_of(common.scale), other.values.in_units_of(common.scale));
        let (low, high) = if subtracts {
            (a.low - b.high, a.high - b.low)
        } else {
            (a.low + b.low, a.high + b.high)
        };
        let values = Values { low, high, ..common };
        let [a, b] = self.pair(aig, other, values);
        let (bits, sign) =
            if subtracts { (aig.subtract(&a, &b), -1) } else { (aig.add(&a, &b), 1) };
        Number::new(&bits, values)
            .made_by(aig, || Origin::Sum(vec![(self.clone(), 1), (other.clone(), sign)]))
    }

    pub fn negated(&self, aig: &mut Aig) -> Number {
        Number::constant(0).subtract(aig, self)
    }

    pub fn magnitude(&self, aig: &mut Aig) -> Number {
        let Values { low, high, .. } = self.values;
        let values = Values { low: low.max(-high).max(0), high: high.max(-low), ..self.values };
        let wide = bits::resized(&self.bits, values.width(), self.is_negative());
        Number::new(&aig.negated_if(self.is_negative(), &wide), values)
    }

    /// The product. One too large for an `i128` keeps its low bits, and stays larger than any type.
    pub fn multiply(&self, aig: &mut Aig, other: &Number) -> Number {
        let are_timed = self.values.are_timed || other.values.are_timed;
        let ends = |values: Values| [values.least(), values.greatest()];
        let products = ends(self.values)
            .into_iter()
            .flat_map(|a| ends(other.values).map(|b| a.checked_mul(b)));
        let Some(products) = products.collect::<Option<Vec<_>>>() else {
            let [a, b] = [self, other].map(|each| each.in_units_of(aig, 1, 128));
            let mut product = aig.multiply(&a, &b);
            product[100] = aig.any(product[100..].iter().copied());
            return Number::new(
                &product,
                Values { are_timed, ..Values::between(0, (1 << 101) - 1) },
            );
        };
        let (least, greatest) = products
            .iter()
            .fold((i128::MAX, i128::MIN), |(low, high), each| (low.min(*each), high.max(*each)));
        // Only a time keeps a constant factor as its scale: other numbers soon meet one without.
        let unit = |each: &Number| {
            if are_timed || each.values.only().is_some_and(|value| value % 1_000_000 == 0) {
                each.values.divisor().abs().max(1)
            } else {
                each.values.scale
            }
        };
        let values = Values { are_timed, ..Values::between(least, greatest) }
            .in_units_of(unit(self) * unit(other));
        let [a, b] = [self, other].map(|each| each.in_units_of(aig, unit(each), values.width()));
        let product = Number::new(&aig.multiply(&a, &b), values);
        match [(self, other.values.only()), (other, self.values.only())] {
            [(each, Some(factor)), _] | [_, (each, Some(factor))] => {
                product.made_by(aig, || Origin::Sum(vec![(each.clone(), factor)]))
            }
            _ => product,
        }
    }

    /// The truncated quotient, and the remainder with the dividend's sign. Both are 0 for a divisor of 0.
    pub fn divide(&self, aig: &mut Aig, divisor: &Number) -> [Number; 2] {
        if let Some(unit) =
            divisor.values.only().filter(|unit| *unit > 0 && self.values.scale % unit == 0)
        {
            return [
                Number::new(&self.bits, Values { scale: self.values.scale / unit, ..self.values }),
                Number::constant(0),
            ];
        }
        let common = self.values.union(divisor.values);
        let [a, b] = [self, divisor].map(|each| each.magnitude(aig));
        let [top, bottom] = [&a, &b].map(|each| each.values.in_units_of(common.scale));
        let dividend = a.in_units_of(aig, common.scale, top.width());
        let by = b.in_units_of(aig, common.scale, bottom.width());
        let (quotient, rest) = aig.divide(&dividend, &by);
        let quotient = Number::new(
            &quotient,
            Values { low: 0, high: top.high / bottom.low.max(1), scale: 1, ..common },
        );
        let rest = Number::new(
            &rest,
            Values { low: 0, high: top.high.min(bottom.high - 1).max(0), ..common },
        );
        let (differ, is_defined) =
            (aig.xor(self.is_negative(), divisor.is_negative()), divisor.is_nonzero(aig));
        [(quotient, differ), (rest, self.is_negative())].map(|(magnitude, is_negative)| {
            let negative = magnitude.negated(aig);
            let signed = Number::select(aig, is_negative, &negative, &magnitude);
            Number::select(aig, is_defined, &signed, &Number::constant(0))
        })
    }

    pub fn is_less(&self, aig: &mut Aig, other: &Number) -> Lit {
        if self.values.greatest() < other.values.least()
            || self.values.least() >= other.values.greatest()
        {
            return Lit::constant(self.values.greatest() < other.values.least());
        }
        // A constant is rounded to the other's unit, which saves a multiplication.
        let (left, right) = match (self.values.only(), other.values.only()) {
            (Some(value), _) => {
                (&Number::constant(value - value.rem_euclid(other.values.scale)), other)
            }
            (_, Some(value)) => {
                (self, &Number::constant(value + (-value).rem_euclid(self.values.scale)))
            }
            _ => (self, other),
        };
        let values = left.values.union(right.values);
        let [a, b] = left.pair(aig, right, values);
        let holds = if values.low < 0 { aig.is_less(&a, &b) } else { aig.is_below(&a, &b) };
        self.compared(aig, Relation::Less, other, holds)
    }

    pub fn is_equal(&self, aig: &mut Aig, other: &Number) -> Lit {
        if self.values.greatest() < other.values.least()
            || self.values.least() > other.values.greatest()
        {
            return Lit::FALSE;
        }
        let values = self.values.union(other.values);
        let [a, b] = self.pair(aig, other, values);
        let holds = aig.is_equal(&a, &b);
        self.compared(aig, Relation::Equal, other, holds)
    }

    /// Applies `gate` bit by bit. It gives 0 for two zeros.
    pub fn bitwise(
        &self,
        aig: &mut Aig,
        other: &Number,
        gate: fn(&mut Aig, Lit, Lit) -> Lit,
    ) -> Number {
        let common = self.values.union(other.values).in_units_of(1);
        let top = 1 << (common.width() - usize::from(common.low < 0));
        let mut values =
            Values { low: if common.low < 0 { -top } else { 0 }, high: top - 1, ..common };
        let [a, b] = self.pair(aig, other, values);
        let mut result = aig.zip(&a, &b, gate);
        if result.last().is_none_or(|sign| *sign == Lit::FALSE) {
            result.truncate(
                result.iter().rposition(|bit| *bit != Lit::FALSE).map_or(0, |last| last + 1),
            );
            (values.low, values.high) = (0, (1 << result.len()) - 1);
        }
        Number::new(&result, values)
    }
}
