//! What compiled code may take for granted.

use plcbip_components::{AlarmId, Operation, Slot, Word};
use plcbip_connectors::System;
use plcbip_connectors::fusion::Round;
use rustc_hash::FxHashSet;

use super::number::Interval;
use super::profile::Profile;

/// A round is run only while no time or clock is further from 0, so that no age saturates. That is
/// 146 years.
pub const TIME_LIMIT: i64 = (1 << 62) - 1;

pub enum Setting<'a> {
    /// A guard or an action of a step, at any origin. It stops at each alarm and each choice, with
    /// the state as the interpreter would have it there.
    Step,
    /// It draws its choices, and stops at a fault or an alarm that is awaited. The state is then of
    /// no use, so values can stay in registers.
    Round(Whole<'a>),
}

pub struct Whole<'a> {
    pub system: &'a System,
    pub round: &'a Round,
    /// For each slot of the system.
    is_written: Vec<bool>,
    pub(super) profile: Profile,
}

impl<'a> Setting<'a> {
    /// `state` is that of the system, at an observation.
    pub fn of_round(system: &'a System, round: &'a Round, state: &[Word]) -> Self {
        let mut written = FxHashSet::default();
        let mut note = |operation: &Operation| written.extend(operation.written_extent());
        system.for_each_action(&mut |action| action.operations().for_each(&mut note));
        system.start.iter().for_each(|action| action.operations().for_each(&mut note));
        written.extend(system.atoms.iter().map(|atom| one(atom.location)));
        let mut is_written = vec![false; system.memory.cells.len()];
        written.into_iter().for_each(|extent| is_written[extent].fill(true));
        let profile = Profile::rehearse(system, round, state);
        Setting::Round(Whole { system, round, is_written, profile })
    }

    pub fn whole(&self) -> Option<&Whole<'a>> {
        if let Setting::Round(whole) = self { Some(whole) } else { None }
    }

    /// What any slot of the same type can hold.
    pub(super) fn interval_of_type(&self, slot: Slot) -> Interval {
        let Some(Whole { system, round, .. }) = self.whole() else { return Interval::ALL };
        match system.memory.cells.get(slot) {
            Some(cell) => Interval::of(cell.scalar()),
            None if (round.registers.awaited..round.registers.scratch).contains(&slot) => {
                Interval::FLAG
            }
            None => Interval::ALL,
        }
    }

    pub(super) fn interval(&self, slot: Slot) -> Interval {
        match self.whole() {
            Some(whole) if whole.is_written.get(slot.index()) == Some(&false) => {
                Interval::only(whole.system.memory.cells[slot].initial)
            }
            _ => self.interval_of_type(slot),
        }
    }

    /// The position of a slot among those that never need to be in memory.
    pub(super) fn scratch(&self, slot: Slot) -> Option<usize> {
        slot.index().checked_sub(self.whole()?.round.registers.scratch.index())
    }

    /// The slot that says whether to stop at this alarm, unless the code always does.
    pub fn awaited(&self, alarm: AlarmId) -> Option<Slot> {
        let Whole { system, round, .. } = self.whole()?;
        round.awaited(system, alarm)
    }
}

fn one(slot: Slot) -> std::ops::Range<usize> {
    slot.index()..slot.index() + 1
}
