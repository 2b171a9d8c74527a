//! Words that change by the same amount in each round, and the operators on them.

use plcbip_components::{Binary, Scalar, Unary, Word};

/// In round *k* the word is `word` + *k* × `slope`, wrapped to 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line {
    pub word: Word,
    slope: i64,
}

/// The number of rounds for which all lines so far are right. It is at least 1.
#[derive(Clone, Copy, Debug)]
pub struct Horizon(u64);

impl Line {
    pub fn constant(word: Word) -> Line {
        Line { word, slope: 0 }
    }

    /// The line that has come from `earlier` to `word`, and begins there.
    pub fn through(earlier: Word, word: Word) -> Line {
        Line { word, slope: word.wrapping_sub(earlier) as i64 }
    }

    /// The same line, from one round later.
    pub fn next(self) -> Line {
        Line { word: self.word.wrapping_add_signed(self.slope), ..self }
    }

    /// The word, if it stays.
    pub fn level(self) -> Option<Word> {
        (self.slope == 0).then_some(self.word)
    }
}

impl Default for Horizon {
    fn default() -> Self {
        Horizon(u64::MAX)
    }
}

impl Horizon {
    pub fn rounds(self) -> u64 {
        self.0
    }

    /// Ends before a number that moves by `slope` leaves two bounds, between which it begins.
    #[inline]
    fn confine(&mut self, number: i128, slope: i128, [low, high]: [i128; 2]) {
        let room = if slope < 0 { number - low } else { high - number }.max(0) as u128;
        // Most bounds are far, and this spares the division.
        if slope.unsigned_abs().saturating_mul((self.0 - 1).into()) > room {
            self.0 = (room / slope.unsigned_abs()) as u64 + 1;
        }
    }

    /// The number at which a line begins. Up to the horizon, it changes by the slope without a wrap.
    #[inline]
    fn number(&mut self, scalar: Scalar, line: Line) -> i128 {
        let number = scalar.number(line.word);
        if line.slope != 0 {
            self.confine(number, line.slope.into(), [scalar.min(), scalar.max()]);
        }
        number
    }

    /// The result of an operator that is linear but for its wrap.
    fn result(&mut self, scalar: Scalar, word: Word, slope: i128) -> Option<Line> {
        let line = Line { word, slope: slope.try_into().ok()? };
        self.number(scalar, line);
        Some(line)
    }

    /// Ends before a number changes its sign, where 0 has a sign of its own.
    fn keep_sign(&mut self, number: i128, slope: i128) {
        const FAR: i128 = i128::MAX / 2;
        let bounds = match number {
            ..0 => [-FAR, -1],
            0 => [0, 0],
            1.. => [1, FAR],
        };
        self.confine(number, slope, bounds);
    }

    #[inline]
    pub fn unary(&mut self, operator: Unary, scalar: Scalar, operand: Line) -> Option<Line> {
        let (word, result) = (operator.apply(scalar, operand.word), operator.result(scalar));
        if operand.slope == 0 {
            return Some(Line::constant(word));
        }
        (!scalar.is_float() && !result.is_float()).then_some(())?;
        let (number, slope) = (self.number(scalar, operand), i128::from(operand.slope));
        let slope = match operator {
            Unary::Convert(Scalar::Bool) => {
                self.keep_sign(number, slope);
                0
            }
            Unary::Abs => {
                self.keep_sign(number, slope);
                slope * number.signum()
            }
            Unary::Convert(_) => slope,
            Unary::Not | Unary::Negate => -slope,
            _ => return None,
        };
        self.result(result, word, slope)
    }

    /// As `binary`, for an operation that must not overflow.
    pub fn exactly(
        &mut self,
        operator: Binary,
        scalar: Scalar,
        left: Line,
        right: Line,
    ) -> Option<Line> {
        (!operator.overflows(scalar, left.word, right.word)).then_some(())?;
        self.binary(operator, scalar, left, right)
    }

    #[inline]
    pub fn binary(
        &mut self,
        operator: Binary,
        scalar: Scalar,
        left: Line,
        right: Line,
    ) -> Option<Line> {
        let word = operator.apply(scalar, left.word, right.word);
        if left.slope == 0 && right.slope == 0 {
            return Some(Line::constant(word));
        }
        (!scalar.is_float() && !operator.is_shift()).then_some(())?;
        let (a, b) = (self.number(scalar, left), self.number(scalar, right));
        let (rise, fall) = (i128::from(left.slope), i128::from(right.slope));
        let slope = match operator {
            Binary::Add => rise + fall,
            Binary::Subtract => rise - fall,
            Binary::Multiply if fall == 0 => rise.checked_mul(b)?,
            Binary::Multiply if rise == 0 => fall.checked_mul(a)?,
            Binary::Divide | Binary::Modulo if fall == 0 && b > 0 => {
                let of_quotient = self.quotient_slope(a, rise, b);
                if operator == Binary::Divide { of_quotient } else { rise - of_quotient * b }
            }
            Binary::Min | Binary::Max => {
                self.keep_sign(a - b, rise - fall);
                if word == left.word { rise } else { fall }
            }
            _ if operator.is_comparison() => {
                self.keep_answer(operator, a - b, rise - fall);
                0
            }
            _ => return None,
        };
        self.result(operator.result(scalar), word, slope)
    }

    /// An order tells only two sides apart, so reaching equality need not end the horizon.
    fn keep_answer(&mut self, comparison: Binary, difference: i128, slope: i128) {
        let doubled = match comparison {
            Binary::Less | Binary::GreaterOrEqual => 2 * difference + 1,
            Binary::LessOrEqual | Binary::Greater => 2 * difference - 1,
            _ => 2 * difference,
        };
        self.keep_sign(doubled, 2 * slope);
    }

    /// A quotient moves evenly if the divisor divides the slope. If not, it is kept from moving.
    fn quotient_slope(&mut self, dividend: i128, slope: i128, divisor: i128) -> i128 {
        self.keep_answer(Binary::Less, dividend, slope);
        if slope % divisor == 0 {
            return slope / divisor;
        }
        let nearest_zero = dividend / divisor * divisor;
        let bounds = match dividend {
            ..0 => [nearest_zero - (divisor - 1), nearest_zero],
            0.. => [nearest_zero, nearest_zero + (divisor - 1)],
        };
        self.confine(dividend, slope, bounds);
        0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Seeded;

    fn at(line: Line, round: u64) -> Word {
        line.word.wrapping_add((line.slope as Word).wrapping_mul(round))
    }

    #[test]
    fn each_operator_is_right_up_to_the_horizon() {
        use Binary::*;
        let binary = [
            Add,
            Subtract,
            Multiply,
            Divide,
            Modulo,
            Min,
            Max,
            Equal,
            NotEqual,
            Less,
            LessOrEqual,
            Greater,
            GreaterOrEqual,
            And,
        ];
        let scalars = [Scalar::Bool, Scalar::I8, Scalar::U8, Scalar::I64, Scalar::U64];
        let unary =
            [&[Unary::Not, Unary::Negate, Unary::Abs], &scalars.map(Unary::Convert)[..]].concat();
        let (mut random, mut long) = (Seeded::new(1), 0);
        let mut below = |count: usize| random.below(count as u64) as usize;
        for _ in 0..200_000 {
            let scalar = scalars[below(scalars.len())];
            let [left, right] = [(); 2].map(|()| {
                let near = [0, scalar.min(), scalar.max()][below(3)];
                let word = scalar.of_number(near + below(81) as i128 - 40);
                Line { word, slope: [0, below(13) as i64 - 6][below(2)] }
            });
            let (one, two) = (unary[below(unary.len())], binary[below(binary.len())]);
            let (mut first, mut second) = (Horizon(300), Horizon(300));
            if let Some(line) = first.unary(one, scalar, left) {
                let is_right = |k| at(line, k) == one.apply(scalar, at(left, k));
                assert!((0..first.0).all(is_right), "{one:?} {scalar:?} {left:?}");
            }
            if let Some(line) = second.binary(two, scalar, left, right) {
                let is_right = |k| at(line, k) == two.apply(scalar, at(left, k), at(right, k));
                assert!((0..second.0).all(is_right), "{left:?} {two:?} {scalar:?} {right:?}");
                long += usize::from(second.0 > 5 && left.slope != 0);
            }
        }
        assert!(long > 20_000, "{long}");
    }
}
