//! The operators on symbolic numbers, as `Numbers.v` builds them.

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{One, Signed, Zero};

use super::bits::Bits;
use super::gates::{Graph, Literal};
use crate::certificate::language::{Integer, Operator};

/// `scale × digits`, which lies from `low` to `high`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number {
    scale: BigInt,
    digits: Bits,
    pub low: BigInt,
    pub high: BigInt,
}

fn width(value: &BigInt) -> usize {
    if value.is_positive() { value.bits() as usize } else { 0 }
}

fn type_for(unit: &BigInt, low: &BigInt, high: &BigInt) -> Integer {
    let (low, high) = (low.div_floor(unit), high.div_floor(unit));
    Integer { is_signed: low.is_negative(), magnitude: width(&high.max(!low)) }
}

impl Number {
    pub fn constant(value: impl Into<BigInt>) -> Number {
        let value = value.into();
        Number {
            scale: value.abs(),
            digits: Bits::of(&value.signum()),
            low: value.clone(),
            high: value,
        }
    }

    fn new(scale: BigInt, digits: Bits, [low, high]: [BigInt; 2]) -> Number {
        if low == high {
            return Number::constant(low);
        }
        let digits = if scale.is_positive() {
            digits.wrapped(type_for(&scale, &low, &high))
        } else {
            digits
        };
        Number { scale, digits, low, high }
    }

    fn of_bits(unit: &BigInt, digits: Bits) -> Number {
        let ends = digits.range().map(|end| end * unit);
        Number::new(unit.clone(), digits, ends)
    }

    fn of_literal(literal: Literal) -> Number {
        let wire = || Number {
            scale: 1.into(),
            digits: Bits::of_literal(literal),
            low: 0.into(),
            high: 1.into(),
        };
        literal.as_known().map_or_else(wire, Number::constant)
    }

    fn narrowed(self, ends: [BigInt; 2]) -> Number {
        Number::new(self.scale, self.digits, ends)
    }

    fn is_point(&self) -> bool {
        self.low == self.high
    }

    fn reach(&self) -> BigInt {
        self.high.clone().max(-&self.low)
    }
}

impl Graph {
    fn in_units(&mut self, unit: &BigInt, number: &Number) -> Bits {
        match number {
            _ if number.is_point() => Bits::of(&number.low.div_floor(unit)),
            _ if number.scale == *unit => number.digits.clone(),
            _ => self.product(&Bits::of(&number.scale.div_floor(unit)), &number.digits),
        }
    }

    fn plain(&mut self, number: &Number) -> Bits {
        self.in_units(&BigInt::one(), number)
    }

    fn aligned(&mut self, a: &Number, b: &Number) -> (BigInt, Bits, Bits) {
        let unit = a.scale.gcd(&b.scale).max(BigInt::one());
        let (x, y) = (self.in_units(&unit, a), self.in_units(&unit, b));
        (unit, x, y)
    }

    fn plus(&mut self, a: &Number, b: &Number) -> Number {
        let (unit, x, y) = self.aligned(a, b);
        Number::new(unit, self.sum(&x, &y), [&a.low + &b.low, &a.high + &b.high])
    }

    fn minus(&mut self, a: &Number, b: &Number) -> Number {
        let (unit, x, y) = self.aligned(a, b);
        Number::new(unit, self.difference(&x, &y), [&a.low - &b.high, &a.high - &b.low])
    }

    fn times(&mut self, a: &Number, b: &Number) -> Number {
        let mut corners = [&a.low * &b.low, &a.low * &b.high, &a.high * &b.low, &a.high * &b.high];
        corners.sort();
        let [low, _, _, high] = corners;
        Number::new(&a.scale * &b.scale, self.product(&a.digits, &b.digits), [low, high])
    }

    fn less(&mut self, a: &Number, b: &Number) -> Literal {
        if a.high < b.low || b.high <= a.low {
            return Literal::known(a.high < b.low);
        }
        let (_, x, y) = self.aligned(a, b);
        self.is_below(&x, &y)
    }

    fn unequal(&mut self, a: &Number, b: &Number) -> Literal {
        if a.high < b.low || b.high < a.low {
            return Literal::TRUE;
        }
        let (_, x, y) = self.aligned(a, b);
        let differences = self.pairwise(Graph::xor, &x, &y);
        self.nonzero(&differences)
    }

    pub fn truth(&mut self, number: &Number) -> Literal {
        self.unequal(number, &Number::constant(0))
    }

    pub fn choose(&mut self, condition: Literal, a: &Number, b: &Number) -> Number {
        match condition {
            Literal::FALSE => b.clone(),
            _ if condition == Literal::TRUE || a == b => a.clone(),
            _ => {
                let (unit, x, y) = self.aligned(a, b);
                let ends = [(&a.low).min(&b.low), (&a.high).max(&b.high)].map(BigInt::clone);
                Number::new(unit, self.pick(condition, &x, &y), ends)
            }
        }
    }

    fn negated_if(&mut self, condition: Literal, number: Number) -> Number {
        if condition == Literal::FALSE {
            return number;
        }
        let negated = self.minus(&Number::constant(0), &number);
        self.choose(condition, &negated, &number)
    }

    /// Whether it is negative, and its magnitude.
    fn apart(&mut self, number: &Number) -> (Literal, Bits) {
        let sign = self.less(number, &Number::constant(0));
        let magnitude =
            self.negated_if(sign, number.clone()).narrowed([BigInt::ZERO, number.reach()]);
        (sign, self.plain(&magnitude))
    }

    fn divided(&mut self, a: &Number, b: &Number) -> [Number; 2] {
        if b.is_point() && b.low.is_positive() && (&a.scale % &b.low).is_zero() {
            let [scale, low, high] = [&a.scale, &a.low, &a.high].map(|each| each.div_floor(&b.low));
            return [Number::new(scale, a.digits.clone(), [low, high]), Number::constant(0)];
        }
        let ((a_sign, x), (b_sign, y)) = (self.apart(a), self.apart(b));
        let [quotient, rest] =
            self.long_division(Integer { is_signed: false, magnitude: width(&b.reach()) }, &x, &y);
        let differ = self.xor(a_sign, b_sign);
        let results = [(differ, quotient, a.reach()), (a_sign, rest, b.reach() - 1)].map(
            |(sign, digits, high)| {
                self.negated_if(sign, Number::new(1.into(), digits, [BigInt::ZERO, high]))
            },
        );
        let is_defined = self.truth(b);
        results.map(|result| self.choose(is_defined, &result, &Number::constant(0)))
    }

    fn bitwise(
        &mut self,
        gate: fn(&mut Graph, Literal, Literal) -> Literal,
        a: &Number,
        b: &Number,
    ) -> Number {
        let (x, y) = (self.plain(a), self.plain(b));
        Number::of_bits(&BigInt::one(), self.pairwise(gate, &x, &y))
    }

    pub fn operate(&mut self, operator: Operator, a: &Number, b: &Number) -> Number {
        match operator {
            _ if a.is_point() && b.is_point() => Number::constant(operator.apply(&a.low, &b.low)),
            Operator::Add => self.plus(a, b),
            Operator::Subtract => self.minus(a, b),
            Operator::Multiply => self.times(a, b),
            Operator::Divide | Operator::Modulo => {
                let [quotient, remainder] = self.divided(a, b);
                if operator == Operator::Divide { quotient } else { remainder }
            }
            Operator::Min | Operator::Max => {
                let is_second =
                    if operator == Operator::Min { self.less(b, a) } else { self.less(a, b) };
                self.choose(is_second, b, a)
                    .narrowed([operator.apply(&a.low, &b.low), operator.apply(&a.high, &b.high)])
            }
            Operator::BitAnd => self.bitwise(Graph::and, a, b),
            Operator::BitOr => self.bitwise(Graph::or, a, b),
            Operator::BitXor => self.bitwise(Graph::xor, a, b),
            Operator::Less => Number::of_literal(self.less(a, b)),
            Operator::Equal => Number::of_literal(!self.unequal(a, b)),
        }
    }

    pub fn wrap(&mut self, ty: Integer, number: Number) -> Number {
        if ty.least() <= number.low && number.high < ty.bound() {
            return number;
        }
        Number::of_bits(&BigInt::one(), self.plain(&number).wrapped(ty))
    }

    pub fn shift(&mut self, places: usize, number: &Number) -> Number {
        Number::of_bits(&BigInt::one(), self.plain(number).shifted(places))
    }

    pub fn within(&mut self, number: &Number, [low, high]: &[Number; 2]) -> Literal {
        let (under, over) = (self.less(number, low), self.less(high, number));
        self.and(!under, !over)
    }

    /// Any multiple of `unit`, and that it lies between two constants.
    pub fn unknown(&mut self, unit: BigInt, [low, high]: [BigInt; 2]) -> (Number, Literal) {
        if low == high {
            return (Number::constant(low), Literal::TRUE);
        }
        let digits = self.inputs(type_for(&unit, &low, &high));
        let ends = [low.clone(), high.clone()].map(Number::constant);
        let is_inside = self.within(&Number::of_bits(&unit, digits.clone()), &ends);
        (Number { scale: unit, digits, low, high }, is_inside)
    }
}
