//! A flow-insensitive interval analysis, with widening (Cousot and Cousot, 1977).
//!
//! The ranges are inductive: from any state within them, reachable or not, no step leaves them.

use index_vec::IndexVec;
use plcbip_components::{
    Binary, Content, Expr, Operation, Place, Scalar, Slot, Test, Timebase, Unary, Word,
};
use plcbip_connectors::System;

use super::actions;

/// A range that still grows after this many passes over the code is widened.
const EXACT_PASSES: usize = 8;

/// The words between two bounds, all read as `i64` whatever their type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const FULL: Range = Range { low: i64::MIN, high: i64::MAX };

    fn only(word: Word) -> Range {
        Range { low: word as i64, high: word as i64 }
    }

    fn of(scalar: Scalar) -> Range {
        match scalar.bits() {
            64 => Range::FULL,
            _ => Range { low: scalar.min() as i64, high: scalar.max() as i64 },
        }
    }

    fn join(self, other: Range) -> Range {
        Range { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The bounds as numbers of an integer type, if they are such.
    fn numbers(self, scalar: Scalar) -> Option<[i128; 2]> {
        let bounds = [self.low, self.high].map(i128::from);
        (!scalar.is_float() && bounds.iter().all(|&bound| scalar.holds(bound))).then_some(bounds)
    }

    /// The words for some exact results, unless they wrap.
    fn of_numbers(scalar: Scalar, [low, high]: [i128; 2]) -> Option<Range> {
        let range = Range { low: low.try_into().ok()?, high: high.try_into().ok()? };
        range.numbers(scalar).map(|_| range)
    }

    /// Moves each bound that `grown` has passed to that of the type, or failing that, all the way.
    fn widen(self, grown: Range, scalar: Scalar) -> Range {
        let limit = Range::of(scalar);
        let limit = if limit.join(grown) == limit { limit } else { Range::FULL };
        Range {
            low: if grown.low < self.low { limit.low } else { self.low },
            high: if grown.high > self.high { limit.high } else { self.high },
        }
    }
}

/// The range of each slot. That of a clock bounds its age.
pub struct Ranges<'s> {
    system: &'s System,
    slots: IndexVec<Slot, Range>,
    passes: usize,
    has_grown: bool,
}

impl<'s> Ranges<'s> {
    pub fn of(system: &'s System) -> Self {
        let cells = &system.memory.cells;
        let rising = |word: Word| Range { low: (word as i64).min(0), high: i64::MAX };
        let slots = cells.iter().map(|cell| match cell.content {
            Content::Value(_) => Range::only(cell.initial),
            Content::Now(_) => rising(cell.initial),
            Content::Clock(base) => rising(cells[base.slot()].initial.wrapping_sub(cell.initial)),
        });
        let mut ranges = Ranges { system, slots: slots.collect(), passes: 0, has_grown: true };
        for atom in &system.atoms {
            ranges.admit(atom.location, Range { low: 0, high: atom.locations.len() as i64 - 1 });
        }
        let actions = actions(system);
        while std::mem::take(&mut ranges.has_grown) {
            for operation in actions.iter().flat_map(|action| action.operations()) {
                ranges.apply(operation);
            }
            ranges.passes += 1;
        }
        ranges
    }

    pub fn slot(&self, slot: Slot) -> Range {
        self.slots[slot]
    }

    /// Whether a clock or a timebase does nothing but grow older and start again.
    pub fn is_steady(&self, slot: Slot) -> bool {
        self.slots[slot] != Range::FULL
    }

    pub fn value(&self, expr: &Expr) -> Range {
        match expr {
            Expr::Constant(word) => Range::only(*word),
            Expr::Load(place) => self.read(place, 0, None),
            Expr::Age(timebase, clock) => self.read(clock, 0, Some(*timebase)),
            Expr::Now(timebase) => self.slots[timebase.slot()],
            Expr::Unary(operator, scalar, operand) => {
                let exact = unary(*operator, *scalar, self.value(operand));
                exact.unwrap_or(Range::of(operator.result(*scalar)))
            }
            Expr::Binary(operator, scalar, operands) => {
                let [left, right] = operands.each_ref().map(|operand| self.value(operand));
                let exact = binary(*operator, *scalar, left, right);
                exact.unwrap_or(Range::of(operator.result(*scalar)))
            }
            Expr::Select(operands) => self.value(&operands[1]).join(self.value(&operands[2])),
            Expr::Lookup(table, _) => {
                table.iter().copied().map(Range::only).reduce(Range::join).unwrap_or(Range::FULL)
            }
            Expr::Checked(Test::Within(scalar, low, high), ..) => {
                between(*scalar, Range::only(*low).join(Range::only(*high)))
            }
            Expr::Checked(_, _, operand) => self.value(operand),
        }
    }

    /// The words at `offset` from a place, or with a timebase, the ages on it.
    fn read(&self, place: &Place, offset: usize, timebase: Option<Timebase>) -> Range {
        let mut joined: Option<Range> = None;
        place.for_each_slot(&mut |first| {
            let is_known = self.timebase_of(first + offset) == timebase;
            let range = if is_known { self.slots[first + offset] } else { Range::FULL };
            joined = Some(joined.map_or(range, |joined| joined.join(range)));
        });
        joined.unwrap_or(Range::FULL)
    }

    fn timebase_of(&self, slot: Slot) -> Option<Timebase> {
        match self.system.memory.cells[slot].content {
            Content::Clock(timebase) => Some(timebase),
            _ => None,
        }
    }

    fn apply(&mut self, operation: &Operation) {
        match operation {
            Operation::Assign(to, value) => self.write(to, 0, self.value(value)),
            Operation::Copy { to, from, size } => {
                for offset in 0..*size as usize {
                    self.write(to, offset, self.read(from, offset, None));
                }
            }
            Operation::Choose { to, scalar, bounds, .. } => {
                let hull =
                    bounds.as_ref().map(|both| self.value(&both[0]).join(self.value(&both[1])));
                self.write(to, 0, between(*scalar, hull.unwrap_or(Range::of(*scalar))));
            }
            Operation::Restart(timebase, clock) => clock.for_each_slot(&mut |slot| {
                if self.timebase_of(slot) != Some(*timebase) {
                    self.admit(slot, Range::FULL);
                }
            }),
            Operation::Advance(timebase, by) if self.value(by).low < 0 => self.unsettle(*timebase),
            _ => {}
        }
    }

    fn write(&mut self, place: &Place, offset: usize, range: Range) {
        let cells = &self.system.memory.cells;
        place.for_each_slot(&mut |first| match cells[first + offset].content {
            Content::Value(_) => self.admit(first + offset, range),
            Content::Clock(_) => self.admit(first + offset, Range::FULL),
            Content::Now(timebase) => self.unsettle(timebase),
        });
    }

    /// Time may run backwards on this timebase.
    fn unsettle(&mut self, timebase: Timebase) {
        for slot in self.system.memory.cells.indices() {
            if slot == timebase.slot() || self.timebase_of(slot) == Some(timebase) {
                self.admit(slot, Range::FULL);
            }
        }
    }

    fn admit(&mut self, slot: Slot, range: Range) {
        let known = self.slots[slot];
        let grown = known.join(range);
        if grown != known {
            let widened = known.widen(grown, self.system.memory.cells[slot].scalar());
            self.slots[slot] = if self.passes < EXACT_PASSES { grown } else { widened };
            self.has_grown = true;
        }
    }
}

/// The values of a type between any two in `hull`.
fn between(scalar: Scalar, hull: Range) -> Range {
    hull.numbers(scalar).map_or(Range::of(scalar).join(hull), |_| hull)
}

fn unary(operator: Unary, scalar: Scalar, operand: Range) -> Option<Range> {
    let [low, high] = operand.numbers(scalar)?;
    match operator {
        Unary::Convert(target) => Range::of_numbers(target, [low, high]),
        Unary::Negate => Range::of_numbers(scalar, [-high, -low]),
        _ => None,
    }
}

fn binary(operator: Binary, scalar: Scalar, left: Range, right: Range) -> Option<Range> {
    let ([a, b], [c, d]) = (left.numbers(scalar)?, right.numbers(scalar)?);
    let bounds = match operator {
        Binary::Add => [a + c, b + d],
        Binary::Subtract => [a - d, b - c],
        Binary::Multiply => {
            let corners = [a * c, a * d, b * c, b * d];
            [*corners.iter().min()?, *corners.iter().max()?]
        }
        Binary::Divide if c > 0 => [(a / c).min(a / d), (b / c).max(b / d)],
        Binary::Modulo if c > 0 => [a.max(1 - d).min(0), b.min(d - 1).max(0)],
        Binary::And if c >= 0 => [0, d],
        Binary::And if a >= 0 => [0, b],
        Binary::Min => [a.min(c), b.min(d)],
        Binary::Max => [a.max(c), b.max(d)],
        _ => return None,
    };
    Range::of_numbers(scalar, bounds)
}
