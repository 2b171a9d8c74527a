//! How much of each slot's value can make a difference.
//!
//! Two states that agree on all that is needed take the same steps, raise the same alarms, and
//! agree again afterwards. This carries the extrapolation of timed automata (Alur and Dill, 1994)
//! over to ages that are copied into variables.

use index_vec::{IndexVec, index_vec};
use plcbip_components::{Binary, Content, Expr, Operation, Place, Scalar, Slot, Timebase};
use plcbip_connectors::System;

use super::{Ranges, actions};

/// What matters of a word, read as an `i64`, or of the age of a clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    Nothing,
    /// This value and all above it are alike.
    UpTo(i64),
    All,
}

impl Need {
    fn up_to(ceiling: i64) -> Need {
        if ceiling == i64::MAX { Need::All } else { Need::UpTo(ceiling) }
    }
}

/// What the guards, alarms and assumptions need of each slot, if `observed` are needed in full.
pub fn needs(
    system: &System,
    ranges: &Ranges,
    observed: impl IntoIterator<Item = Slot>,
) -> IndexVec<Slot, Need> {
    let slots = index_vec![Need::Nothing; system.memory.cells.len()];
    let mut demand = Demand { system, ranges, slots, is_timed: [false; 2], has_grown: true };
    let locations = system.atoms.iter().map(|atom| atom.location);
    locations.chain(observed).for_each(|slot| demand.word(slot, Need::All));
    system.for_each_guard(&mut |guard| demand.value(guard, Need::All));
    let actions = actions(system);
    while std::mem::take(&mut demand.has_grown) {
        for instruction in actions.iter().flat_map(|action| action.instructions().iter().rev()) {
            demand.operation(&instruction.operation);
        }
    }
    demand.slots
}

struct Demand<'a> {
    system: &'a System,
    ranges: &'a Ranges<'a>,
    slots: IndexVec<Slot, Need>,
    /// For each timebase, whether it matters how far it advances.
    is_timed: [bool; 2],
    has_grown: bool,
}

impl Demand<'_> {
    fn operation(&mut self, operation: &Operation) {
        match operation {
            Operation::Assign(to, value) => {
                self.value(value, self.of_place(to, 0));
                self.positions(to);
            }
            Operation::Copy { to, from, size } => {
                for offset in 0..*size as usize {
                    let need = self.of_place(to, offset);
                    from.for_each_slot(&mut |first| self.word(first + offset, need));
                }
                self.positions(to);
                self.positions(from);
            }
            Operation::Advance(timebase, by) => {
                let is_timed = self.is_timed[*timebase as usize];
                self.value(by, if is_timed { Need::All } else { Need::Nothing });
            }
            Operation::Restart(timebase, clock) => {
                clock.for_each_slot(&mut |slot| {
                    if !self.is_clock_on(*timebase, slot) {
                        self.word(timebase.slot(), Need::All);
                    }
                });
                self.positions(clock);
            }
            _ => operation.for_each_operand(|operand| self.value(operand, Need::All)),
        }
    }

    fn value(&mut self, expr: &Expr, need: Need) {
        let whole = if need == Need::Nothing { need } else { Need::All };
        match expr {
            Expr::Now(timebase) => self.word(timebase.slot(), need),
            Expr::Load(place) => {
                place.for_each_slot(&mut |slot| self.word(slot, need));
                self.positions(place);
            }
            Expr::Age(timebase, clock) => {
                clock.for_each_slot(&mut |slot| self.age(*timebase, slot, need));
                self.positions(clock);
            }
            Expr::Select(operands) => {
                // The condition also decides which tests are made, and which indices are used.
                self.value(&operands[0], Need::All);
                operands[1..].iter().for_each(|branch| self.value(branch, need));
            }
            Expr::Binary(Binary::Max, Scalar::I64, _) => {
                expr.for_each_operand(|operand| self.value(operand, need));
            }
            Expr::Binary(operator, Scalar::I64, operands)
                if *operator == Binary::Min || operator.is_comparison() =>
            {
                self.bounded(
                    *operator,
                    operands,
                    if *operator == Binary::Min { need } else { whole },
                );
            }
            Expr::Checked(_, _, operand) | Expr::Lookup(_, operand) => {
                self.value(operand, Need::All)
            }
            _ => expr.for_each_operand(|operand| self.value(operand, whole)),
        }
    }

    /// In a comparison or a minimum, the operand with the lower upper bound caps the other.
    fn bounded(&mut self, operator: Binary, operands: &[Expr; 2], need: Need) {
        let highs = operands.each_ref().map(|operand| self.ranges.value(operand).high);
        let (capped, cap) = if highs[1] <= highs[0] { (0, 1) } else { (1, 0) };
        let is_cap_like_above = matches!(
            (operator, capped),
            (Binary::Min, _)
                | (Binary::Less | Binary::GreaterOrEqual, 0)
                | (Binary::Greater | Binary::LessOrEqual, 1)
        );
        let ceiling = highs[cap].saturating_add(i64::from(!is_cap_like_above));
        self.value(&operands[capped], need.min(Need::up_to(ceiling)));
        self.value(&operands[cap], need);
    }

    fn positions(&mut self, place: &Place) {
        place.positions().for_each(|position| self.value(position, Need::All));
    }

    fn of_place(&self, place: &Place, offset: usize) -> Need {
        let mut need = Need::Nothing;
        place.for_each_slot(&mut |first| need = need.max(self.slots[first + offset]));
        need
    }

    fn is_clock_on(&self, timebase: Timebase, slot: Slot) -> bool {
        self.system.memory.cells[slot].content == Content::Clock(timebase)
    }

    fn age(&mut self, timebase: Timebase, clock: Slot, need: Need) {
        if self.is_clock_on(timebase, clock) && self.ranges.is_steady(clock) {
            self.raise(clock, need);
        } else if need != Need::Nothing {
            self.word(clock, Need::All);
            self.word(timebase.slot(), Need::All);
        }
    }

    /// The word of a clock is an instant, which takes both its age and the time to know.
    fn word(&mut self, slot: Slot, need: Need) {
        match self.system.memory.cells[slot].content {
            _ if need == Need::Nothing => {}
            Content::Clock(timebase) => {
                self.raise(slot, Need::All);
                self.raise(timebase.slot(), Need::All);
            }
            Content::Now(_) if !self.ranges.is_steady(slot) => self.raise(slot, Need::All),
            _ => self.raise(slot, need),
        }
    }

    fn raise(&mut self, slot: Slot, need: Need) {
        if need > self.slots[slot] {
            self.slots[slot] = need;
            self.has_grown = true;
            if let Content::Clock(base) | Content::Now(base) =
                self.system.memory.cells[slot].content
            {
                self.is_timed[base as usize] = true;
            }
        }
    }
}
