//! A word that the code computes, and what is known of it beforehand.

use cranelift_codegen::ir::Value;
use plcbip_components::{Scalar, Word};

/// The words between two, both included, all read as signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Known(Word),
    Computed(Value, Interval),
}

impl Interval {
    pub const ALL: Interval = Interval { low: i64::MIN, high: i64::MAX };
    pub const FLAG: Interval = Interval { low: 0, high: 1 };

    pub fn only(word: Word) -> Interval {
        Interval { low: word as i64, high: word as i64 }
    }

    pub fn of(scalar: Scalar) -> Interval {
        if scalar.is_float() {
            Interval::ALL
        } else {
            Interval::around([scalar.min(), scalar.max()])
        }
    }

    /// All words, if one of the numbers wraps.
    pub fn around<const N: usize>(numbers: [i128; N]) -> Interval {
        let [low, high] =
            [numbers.iter().min(), numbers.iter().max()].map(|end| i64::try_from(*end?).ok());
        low.zip(high).map_or(Interval::ALL, |(low, high)| Interval { low, high })
    }

    pub fn ends(self) -> [i128; 2] {
        [self.low.into(), self.high.into()]
    }

    pub fn magnitude(self) -> i128 {
        self.ends().into_iter().fold(0, |most, end| most.max(end.abs()))
    }

    pub fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn covers(self, other: Interval) -> bool {
        self.hull(other) == self
    }

    /// All words that need no more bits than one of these.
    pub fn by_bits(self) -> Interval {
        let ones = (self.high.max(!self.low) as u64 + 1).next_power_of_two() - 1;
        Interval { low: if self.low < 0 { !ones as i64 } else { 0 }, high: ones as i64 }
    }
}

impl Number {
    pub const FALSE: Number = Number::Known(0);
    pub const TRUE: Number = Number::Known(1);

    pub fn new(value: Value, interval: Interval) -> Number {
        if interval.low == interval.high {
            Number::Known(interval.low as Word)
        } else {
            Number::Computed(value, interval)
        }
    }

    pub fn interval(self) -> Interval {
        match self {
            Number::Known(word) => Interval::only(word),
            Number::Computed(_, interval) => interval,
        }
    }

    pub fn is_flag(self) -> bool {
        Interval::FLAG.covers(self.interval())
    }

    pub fn known(self) -> Option<Word> {
        if let Number::Known(word) = self { Some(word) } else { None }
    }
}
