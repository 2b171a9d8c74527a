//! The values that each slot can take, widened from attempt to attempt until no round leaves them.

use plcbip_components::{Slot, Time};
use plcbip_connectors::System;

use super::{round, timebase};
use crate::circuit::{Number, Values};

/// Proofs cover behaviours up to this age at least. Model time itself ends after 292 years.
const HORIZON: i128 = 100 * 366 * Time::DAY.0 as i128;

/// After this many attempts, whatever still grows takes all the values of its type.
const PATIENCE: usize = 30;

pub struct Estimates<'a> {
    system: &'a System,
    slots: Vec<Estimate>,
    attempts: usize,
}

/// What is known of a slot's values.
#[derive(Clone, Copy)]
struct Estimate {
    values: Values,
    growths: usize,
    is_clock: bool,
    /// The age at which a clock stops: the first multiple of the cycle above its ceiling.
    saturation: Option<i128>,
}

impl<'a> Estimates<'a> {
    /// Each slot has only its initial value.
    pub fn new(
        system: &'a System,
        initial: &[i128],
        ceiling: &dyn Fn(Slot) -> Option<Time>,
    ) -> Self {
        let unit = i128::from(round::period(system.timing).0.max(1));
        let estimate = |(slot, &value): (usize, &i128)| {
            let is_clock = timebase(system, slot).is_some();
            let ceiling = if is_clock { ceiling(Slot::new(slot)) } else { None };
            let saturation = ceiling.map(|age| (i128::from(age.0) / unit + 1) * unit);
            Estimate { values: Values::between(value, value), growths: 0, is_clock, saturation }
        };
        Estimates { system, slots: initial.iter().enumerate().map(estimate).collect(), attempts: 0 }
    }

    pub fn values(&self) -> impl Iterator<Item = Values> {
        self.slots.iter().map(|estimate| estimate.values)
    }

    pub fn saturation(&self, slot: usize) -> Option<i128> {
        self.slots[slot].saturation
    }

    /// Takes in the values after a round, and says whether any estimate has changed.
    pub fn grow(&mut self, after: &[Number]) -> bool {
        let mut has_grown = false;
        for (slot, number) in after.iter().enumerate() {
            if let Some(grown) = self.grown(slot, number.values) {
                self.slots[slot] = grown;
                has_grown = true;
            }
        }
        self.attempts += 1;
        has_grown
    }

    /// `None` if the estimate covers `after` already.
    fn grown(&self, slot: usize, after: Values) -> Option<Estimate> {
        let known = self.slots[slot];
        let mut wider = known.values.union(after);
        let [least, greatest] = self.limits(slot, wider);
        // An age is never negative, whatever the ranges of its terms allow.
        wider.low = wider.low.max(least / wider.scale);
        wider.high = wider.high.min(greatest / wider.scale).max(wider.low);
        wider.are_timed |= known.is_clock && wider.only().is_none();
        // A variable that keeps growing by whole ticks is a timer of the plant's own.
        let tick = self.system.timing.tick();
        let counts_ticks = tick.is_some_and(|tick| wider.scale % i128::from(tick.0) == 0);
        wider.are_timed |= counts_ticks && known.growths >= 4;
        if wider == known.values || (wider.only().is_some() && wider.only() == known.values.only())
        {
            return None;
        }
        let grown = Estimate { growths: known.growths + 1, ..known };
        let moved = |end: i128, was: i128, limit: i128| {
            if end * wider.scale == was {
                return end;
            }
            grown.room(end, limit / wider.scale, self.attempts >= PATIENCE)
        };
        let low = -moved(-wider.low, -known.values.least(), -least);
        let high = moved(wider.high, known.values.greatest(), greatest);
        Some(Estimate { values: Values { low, high, ..wider }, ..grown })
    }

    /// The least and the greatest value that a slot may get, if it is to hold `wider`.
    fn limits(&self, slot: usize, wider: Values) -> [i128; 2] {
        let Estimate { is_clock, saturation, .. } = self.slots[slot];
        match self.system.memory.cells.get(slot) {
            _ if let Some(limit) = saturation => [0, limit.max(wider.greatest())],
            _ if is_clock => {
                let width = Values::between(0, HORIZON / wider.scale).width();
                [0, ((1 << width) - 1) * wider.scale]
            }
            Some(cell) => [cell.scalar().min(), cell.scalar().max()],
            None => [0, round::streak_limit(self.system)],
        }
    }
}

impl Estimate {
    /// Where an upper end goes that has to reach `end`: further with each growth, and never less far.
    /// A lower end is its mirror image.
    fn room(self, end: i128, limit: i128, is_overdue: bool) -> i128 {
        let filled = |bits: usize| (1i128 << bits.max(Values::between(0, end).width())) - 1;
        let roomy = match self.growths {
            1 if !is_overdue => end,
            _ if end <= 0 => 0,
            _ if is_overdue => limit,
            2 | 3 => filled(self.growths),
            4 if !self.is_clock => filled(8),
            // Half the type leaves room to add without wrapping, which would lose the scale.
            5 if !self.is_clock => limit / 2,
            _ => limit,
        };
        roomy.min(limit).max(end)
    }
}
