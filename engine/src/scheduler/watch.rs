//! Who has to look again after an action has run.
//!
//! Each slot that a guard or a sleeping clause reads has a copy here. After an action, the copies
//! of the slots that it can write are compared with the state. So an action needs no hooks, and its
//! writes to all other slots cost nothing.

use std::ops::Range;

use plcbip_components::{AtomId, Slot, Word};
use plcbip_connectors::{Observation, RuleId};

use super::footprint::Footprint;
use super::gates::{GateId, Gates};
use super::monitors::Monitors;
use super::sets::bit;
use crate::code::ActionId;
use crate::lists::Lists;
use crate::origin::Origin;
use crate::tables::{ClauseId, Tables};

#[derive(Clone, Copy)]
pub enum Reader {
    /// The guards of its transitions.
    Atom(AtomId),
    Gate(GateId),
    Rule(RuleId),
    Clause(ClauseId, Observation),
}

struct Watched {
    slot: Slot,
    seen: Word,
}

pub struct Watch {
    readers: Lists<Slot, Reader>,
    /// One bit for each slot that has readers, as that stays in the cache.
    is_read: Vec<u64>,
    /// In the order of their slots.
    watched: Vec<Watched>,
    /// For each slot, and for the end of the state, the number of watched slots before it.
    watched_before: Vec<u32>,
    /// Ranges of slots, counted from the origin. Each holds a watched one at some origin.
    written: Lists<ActionId, Range<u32>>,
}

impl Watch {
    pub fn new(tables: &Tables, gates: &Gates, monitors: &Monitors) -> Watch {
        let cells = &tables.system.memory.cells;
        let readers = Lists::grouped(cells.len(), readings(tables, gates, monitors));
        let slots = cells.indices().filter(|&slot| !readers[slot].is_empty());
        let watched: Vec<_> = slots.map(|slot| Watched { slot, seen: 0 }).collect();
        let mut is_read = vec![0; cells.len().div_ceil(64)];
        watched
            .iter()
            .for_each(|known| is_read[known.slot.index() / 64] |= bit(known.slot.index()));
        let mut watched_before = vec![0];
        for slot in cells.indices() {
            watched_before
                .push(watched_before[slot.index()] + u32::from(!readers[slot].is_empty()));
        }
        let origins = Lists::grouped(tables.code.actions.len(), tables.code.placements.clone());
        let mut written = Lists::default();
        for (id, action) in tables.code.actions.iter_enumerated() {
            let is_watched = |slots: &Range<u32>| {
                origins[id]
                    .iter()
                    .any(|&origin| !stretch(&watched_before, slots, origin).is_empty())
            };
            written.push(Footprint::writes(action).into_ranges().into_iter().filter(is_watched));
        }
        Watch { readers, is_read, watched, watched_before, written }
    }

    /// Takes `state` as seen.
    pub fn reset(&mut self, state: &[Word]) {
        self.watched.iter_mut().for_each(|watched| watched.seen = state[watched.slot.index()]);
    }

    #[inline]
    pub fn readers_of(&self, slot: Slot) -> &[Reader] {
        let is_read = self.is_read[slot.index() / 64] & bit(slot.index()) != 0;
        if is_read { &self.readers[slot] } else { &[] }
    }

    /// Calls `wake` with the readers of each slot that `action` has changed.
    #[inline(always)]
    pub fn after(
        &mut self,
        action: ActionId,
        origin: Origin,
        state: &[Word],
        wake: impl FnMut(Reader),
    ) {
        if action != ActionId::NOTHING && !self.written[action].is_empty() {
            self.compare(action, origin, state, wake);
        }
    }

    fn compare(
        &mut self,
        action: ActionId,
        origin: Origin,
        state: &[Word],
        mut wake: impl FnMut(Reader),
    ) {
        for slots in &self.written[action] {
            for watched in &mut self.watched[stretch(&self.watched_before, slots, origin)] {
                let word = state[watched.slot.index()];
                if std::mem::replace(&mut watched.seen, word) != word {
                    self.readers[watched.slot].iter().copied().for_each(&mut wake);
                }
            }
        }
    }
}

/// Where `slots` lie among those that are watched.
#[inline]
fn stretch(watched_before: &[u32], slots: &Range<u32>, origin: Origin) -> Range<usize> {
    let position = |slot: u32| watched_before[origin.index() + slot as usize] as usize;
    position(slots.start)..position(slots.end)
}

fn readings(tables: &Tables, gates: &Gates, monitors: &Monitors) -> Vec<(Slot, Reader)> {
    let mut readings = Vec::new();
    let mut add = |reader: Reader, footprint: Footprint| {
        let slots = footprint.into_ranges().into_iter().flatten();
        readings.extend(slots.map(|slot| (Slot::from_raw(slot), reader)));
    };
    for (id, atom) in tables.system.atoms.iter_enumerated() {
        let guards = atom.transitions.iter().map(|transition| &transition.guard);
        add(Reader::Atom(id), Footprint::reads(guards));
    }
    for (gate, guard) in gates.guards() {
        add(Reader::Gate(gate), Footprint::reads([&*tables.code.guards[guard]]));
    }
    for (rule, &guard) in tables.rule_guards.iter_enumerated() {
        add(Reader::Rule(rule), Footprint::reads([&*tables.code.guards[guard]]));
    }
    for (id, clause) in tables.clauses.iter_enumerated().filter(|(id, _)| monitors.can_sleep(*id)) {
        let operands = Footprint::operands(&tables.code.actions[clause.action]);
        add(Reader::Clause(id, clause.observes), operands);
    }
    readings
}
