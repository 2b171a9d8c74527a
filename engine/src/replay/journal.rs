//! Writing down what the outside does to a run, and doing it again.

use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;

use plcbip_components::diagnostic::nearest;
use plcbip_components::{Scalar, Slot, Word};
use plcbip_connectors::{Observation, System};

use super::{Deed, Length, Replay, ReplayError, VERSION, Value, Verb};
use crate::outside::observations;
use crate::{Ending, Intervention, Opening, Outcome, Outside, Progress, admits, settable};

/// Passes on what an outside does, and makes a [`Replay`] of that.
pub struct Journal<'s> {
    system: &'s System,
    outside: &'s mut dyn Outside,
    /// Each with the number of observations before it.
    entries: Vec<(u64, Intervention)>,
}

impl<'s> Journal<'s> {
    pub fn new(system: &'s System, outside: &'s mut dyn Outside) -> Self {
        Journal { system, outside, entries: Vec::new() }
    }

    pub fn finish(self, seed: u64, outcome: &Outcome) -> Replay {
        let system = self.system;
        let mut by_slot = BTreeMap::<Slot, Vec<Deed>>::new();
        for (after, intervention) in self.entries {
            let value = |slot: Slot, word| Value::new(system.memory.cells[slot].scalar(), word);
            let (slot, deed) = match intervention {
                Intervention::Write(slot, word) => {
                    (slot, Deed(after, Verb::Write, value(slot, word)))
                }
                Intervention::Force(slot, word) => {
                    (slot, Deed(after, Verb::Force, value(slot, word)))
                }
                Intervention::Release(slot) => (slot, Deed(after, Verb::Release, Value::Rest)),
            };
            by_slot.entry(slot).or_default().push(deed);
        }
        // A run that has failed must get as far as the failure again.
        let Outcome { scans, steps, time, .. } = *outcome;
        let count = observations(system, Progress { scans, steps, time })
            + u64::from(!matches!(outcome.ending, Ending::Limit | Ending::Cancelled));
        let length = match system.timing.observation() {
            Observation::Scans => Length::Scans { scans: count, then: None },
            Observation::Steps => Length::Steps { steps: count },
        };
        let (property, repeats_after, schedule, transitions, values) = Default::default();
        let named = by_slot.into_iter().map(|(slot, deeds)| (name_of(system, slot), deeds));
        Replay {
            version: VERSION,
            property,
            length,
            repeats_after,
            schedule,
            transitions,
            values,
            seed: Some(seed),
            interventions: named.collect(),
        }
    }
}

impl Outside for Journal<'_> {
    fn meet(&mut self, opening: &Opening) -> ControlFlow<(), Vec<Intervention>> {
        let interventions = self.outside.meet(opening)?;
        let after = observations(self.system, opening.progress);
        self.entries.extend(interventions.iter().map(|&intervention| (after, intervention)));
        ControlFlow::Continue(interventions)
    }
}

/// The outside that a replay describes. It ends the run at the replay's length.
pub struct Script<'s> {
    system: &'s System,
    length: u64,
    entries: VecDeque<(u64, Intervention)>,
}

impl<'s> Script<'s> {
    pub fn new(system: &'s System, replay: &Replay) -> Result<Self, ReplayError> {
        let has_decisions = !(replay.schedule.is_empty()
            && replay.transitions.is_empty()
            && replay.values.is_empty());
        let length = match (replay.length, system.timing.observation()) {
            _ if has_decisions => return Err(ReplayError::Mixed),
            (Length::Scans { then: Some(_), .. }, _) => return Err(ReplayError::Mixed),
            (Length::Scans { scans, .. }, Observation::Scans) => scans,
            (Length::Steps { steps }, Observation::Steps) => steps,
            (Length::Scans { .. }, Observation::Steps) => return Err(ReplayError::NoScans),
            (Length::Steps { .. }, Observation::Scans) => return Err(ReplayError::HasScans),
        };
        let mut entries = Vec::new();
        for (name, deeds) in &replay.interventions {
            let slot = slot_of(system, name)?;
            for deed in deeds {
                entries.push((deed.0, intervention(system, name, slot, deed)?));
            }
        }
        // The sort is stable, so the deeds on one variable keep their order.
        entries.sort_by_key(|(after, _)| *after);
        Ok(Script { system, length, entries: entries.into() })
    }
}

impl Outside for Script<'_> {
    fn meet(&mut self, opening: &Opening) -> ControlFlow<(), Vec<Intervention>> {
        let now = observations(self.system, opening.progress);
        if now >= self.length {
            return ControlFlow::Break(());
        }
        let due = self.entries.iter().take_while(|(after, _)| *after <= now).count();
        ControlFlow::Continue(self.entries.drain(..due).map(|(_, entry)| entry).collect())
    }
}

fn intervention(
    system: &System,
    name: &str,
    slot: Slot,
    Deed(after, verb, value): &Deed,
) -> Result<Intervention, ReplayError> {
    let word = || -> Result<Word, ReplayError> {
        let (_, ty) = system.memory.describe(slot);
        let word = value.word(ty.scalar().unwrap_or(Scalar::I64));
        word.filter(|word| admits(&ty, *word)).ok_or_else(|| ReplayError::NotOfType {
            variable: name.to_owned(),
            value: value.clone(),
            ty: ty.to_string(),
            after: *after,
        })
    };
    Ok(match verb {
        Verb::Write => Intervention::Write(slot, word()?),
        Verb::Force => Intervention::Force(slot, word()?),
        Verb::Release => Intervention::Release(slot),
    })
}

/// The path of a slot, with a prime for each earlier slot of that path. Two programs can each have
/// a located variable of one name.
fn name_of(system: &System, slot: Slot) -> String {
    let (path, _) = system.memory.describe(slot);
    let earlier = slots_at(system, &path).iter().filter(|other| **other < slot).count();
    path + &"'".repeat(earlier)
}

fn slot_of(system: &System, name: &str) -> Result<Slot, ReplayError> {
    let path = name.trim_end_matches('\'');
    let slot = slots_at(system, path).get(name.len() - path.len()).copied();
    slot.ok_or_else(|| {
        let variables = system.memory.variables.iter();
        let others = variables.map(|variable| &variable.name).filter(|other| !other.is(name));
        let nearest = nearest(name, others);
        ReplayError::Unknown { kind: "settable variable", name: name.to_owned(), nearest }
    })
}

fn slots_at(system: &System, path: &str) -> Vec<Slot> {
    let mut slots = Vec::new();
    for variable in &system.memory.variables {
        let name = variable.name.as_str();
        if !path.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name)) {
            continue;
        }
        variable.ty.for_each_leaf(name, 0, &mut |leaf, offset, _| {
            slots.extend(leaf.eq_ignore_ascii_case(path).then(|| variable.slot + offset as usize));
        });
    }
    slots.retain(|slot| settable(system, *slot).is_some());
    slots
}
