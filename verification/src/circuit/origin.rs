//! The arithmetic behind the gates: how each number was made, and which nodes are comparisons.
//!
//! An engine can then reason about sums and orderings, at a cost that does not depend on their
//! widths. Each entry holds in every step from a state whose registers are within their ranges.

use plcbip_components::Scalar;
use rustc_hash::FxHashMap;

use super::{Lit, Number};

#[derive(Clone, Debug)]
pub enum Origin {
    Select(Lit, [Number; 2]),
    /// Each operand times its factor, added up.
    Sum(Vec<(Number, i128)>),
    /// This number, wherever it fits the type.
    Wrapped(Number, Scalar),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less,
    Equal,
}

#[derive(Clone, Debug)]
pub struct Comparison {
    pub holds: Lit,
    pub relation: Relation,
    pub sides: [Number; 2],
}

/// The bits of a number without their padding. Numbers with the same digits differ only in scale.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Digits {
    bits: Vec<Lit>,
    sign: Lit,
}

#[derive(Clone, Debug, Default)]
pub struct Origins {
    /// With the scale that the number had when it was made.
    pub numbers: FxHashMap<Digits, (i128, Origin)>,
    /// By node.
    pub comparisons: FxHashMap<usize, Comparison>,
}

impl Digits {
    pub fn of(number: &Number) -> Digits {
        let sign = number.is_negative();
        let length = number.bits.iter().rposition(|bit| *bit != sign).map_or(0, |last| last + 1);
        Digits { bits: number.bits[..length].to_vec(), sign }
    }
}

impl Origins {
    pub(super) fn add_number(&mut self, number: &Number, origin: impl FnOnce() -> Origin) {
        if !number.values.are_few() {
            let entry = self.numbers.entry(Digits::of(number));
            entry.or_insert_with(|| (number.values.scale, origin()));
        }
    }

    pub(super) fn add_comparison(&mut self, holds: Lit, relation: Relation, sides: [&Number; 2]) {
        if holds.node() != 0 && sides.iter().any(|side| side.values.are_quantities()) {
            let comparison = || Comparison { holds, relation, sides: sides.map(Number::clone) };
            self.comparisons.entry(holds.node()).or_insert_with(comparison);
        }
    }
}
