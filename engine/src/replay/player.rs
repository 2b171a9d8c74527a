//! Taking the decisions that a replay holds.

use std::collections::{BTreeMap, HashMap};

use index_vec::{Idx, IndexVec};
use plcbip_components::diagnostic::nearest;
use plcbip_components::{AtomId, ChoiceId, Name, Word};
use plcbip_connectors::{InteractionId, Observation, System};

use super::{Length, Replay, ReplayError, Stream, VERSION, Value};
use crate::{Candidates, Chooser, Domain, Refusal};

/// The chooser that follows a replay. It refuses where the replay does not fit, or is over.
pub struct Player<'s> {
    system: &'s System,
    schedule: Cursor<InteractionId>,
    transitions: IndexVec<AtomId, Cursor<u32>>,
    values: IndexVec<ChoiceId, Cursor<Value>>,
    /// What is left of the length.
    length: Length,
    is_over: bool,
    error: Option<ReplayError>,
}

struct Cursor<T> {
    stream: Stream<T>,
    run: usize,
    taken_of_run: u64,
    taken: u64,
}

impl<T> Cursor<T> {
    fn new(stream: Stream<T>) -> Self {
        Cursor { stream, run: 0, taken_of_run: 0, taken: 0 }
    }

    /// The next decision, and its number from 1.
    fn next(&mut self) -> Option<(&T, u64)> {
        while self.taken_of_run == self.stream.0.get(self.run)?.1 {
            self.run += 1;
            self.taken_of_run = 0;
        }
        self.taken_of_run += 1;
        self.taken += 1;
        Some((&self.stream.0[self.run].0, self.taken))
    }
}

/// The things of one kind that a replay can name.
struct Directory<'s, I> {
    kind: &'static str,
    names: Vec<&'s Name>,
    ids: HashMap<&'s Name, I>,
}

impl<'s, I: Idx> Directory<'s, I> {
    fn new(kind: &'static str, names: impl Iterator<Item = &'s Name>) -> Self {
        let names: Vec<_> = names.collect();
        let ids = names.iter().copied().zip((0..).map(I::from_usize)).collect();
        Directory { kind, names, ids }
    }

    fn find(&self, name: &str) -> Result<I, ReplayError> {
        self.ids.get(&Name::from(name)).copied().ok_or_else(|| ReplayError::Unknown {
            kind: self.kind,
            name: name.to_owned(),
            nearest: nearest(name, &self.names),
        })
    }

    /// A cursor for each of them, with or without a stream.
    fn cursors<T: Clone>(
        &self,
        streams: &BTreeMap<String, Stream<T>>,
    ) -> Result<IndexVec<I, Cursor<T>>, ReplayError> {
        let mut cursors: IndexVec<I, _> =
            self.names.iter().map(|_| Cursor::new(Stream::default())).collect();
        for (name, stream) in streams {
            cursors[self.find(name)?].stream = stream.clone();
        }
        Ok(cursors)
    }
}

impl<'s> Player<'s> {
    pub fn new(system: &'s System, replay: &Replay) -> Result<Self, ReplayError> {
        if replay.version != VERSION {
            return Err(ReplayError::Version(replay.version));
        }
        if replay.seed.is_some() || !replay.interventions.is_empty() {
            return Err(ReplayError::Mixed);
        }
        let has_scans = system.timing.observation() == Observation::Scans;
        if matches!(replay.length, Length::Scans { .. }) && !has_scans {
            return Err(ReplayError::NoScans);
        }
        let connectors = system.interactions.iter().map(|interaction| &interaction.connector.name);
        let connectors = Directory::new("interaction", connectors);
        let atoms = Directory::new("component", system.atoms.iter().map(|atom| &atom.name));
        let choices = Directory::new("choice", system.choices.iter().map(|choice| &choice.name));
        let runs = replay.schedule.0.iter();
        let schedule = runs.map(|(name, count)| connectors.find(name).map(|id| (id, *count)));
        Ok(Player {
            system,
            schedule: Cursor::new(Stream(schedule.collect::<Result<_, _>>()?)),
            transitions: atoms.cursors(&replay.transitions)?,
            values: choices.cursors(&replay.values)?,
            length: replay.length,
            is_over: false,
            error: None,
        })
    }

    /// Whether the run was stopped because it had taken all the decisions of its length.
    pub fn finish(self) -> Result<bool, ReplayError> {
        self.error.map_or(Ok(self.is_over), Err)
    }

    fn count_decision(&mut self) -> Result<(), Refusal> {
        if let Length::Scans { scans: 0, then: Some(tail) } = &mut self.length {
            self.is_over = tail.decisions == 0;
            tail.decisions = tail.decisions.checked_sub(1).ok_or(Refusal)?;
        }
        Ok(())
    }

    fn refuse<T>(&mut self, error: ReplayError) -> Result<T, Refusal> {
        self.error = Some(error);
        Err(Refusal)
    }
}

impl Chooser for Player<'_> {
    fn interaction(&mut self, candidates: &dyn Candidates) -> Result<InteractionId, Refusal> {
        self.count_decision()?;
        let Some((&interaction, number)) = self.schedule.next() else {
            return self.refuse(ReplayError::ScheduleEnded(self.schedule.taken));
        };
        if (0..candidates.count()).any(|position| candidates.at(position) == interaction) {
            return Ok(interaction);
        }
        let name = self.system.interactions[interaction].connector.name.to_string();
        self.refuse(ReplayError::NotEnabled { name, number })
    }

    fn transition(&mut self, atom: AtomId, enabled: &[u32]) -> Result<u32, Refusal> {
        self.count_decision()?;
        let Some((&transition, number)) = self.transitions[atom].next() else {
            return Ok(enabled[0]);
        };
        if enabled.contains(&transition) {
            return Ok(transition);
        }
        let atom = self.system.atoms[atom].name.to_string();
        self.refuse(ReplayError::TransitionNotEnabled { atom, transition, number })
    }

    fn value(&mut self, choice: ChoiceId, domain: Domain) -> Result<Option<Word>, Refusal> {
        self.count_decision()?;
        let Some((value, number)) = self.values[choice].next() else {
            return Ok((!domain.may_rest).then(|| domain.nearest_zero()));
        };
        match value.word(domain.scalar) {
            Some(word) if domain.contains(word) => Ok(Some(word)),
            None if *value == Value::Rest && domain.may_rest => Ok(None),
            _ => {
                let (choice, value) = (self.system.choices[choice].name.to_string(), value.clone());
                let expected = describe(domain);
                self.refuse(ReplayError::OutOfBounds { choice, value, expected, number })
            }
        }
    }

    fn commit(&mut self) {
        if let Length::Scans { scans, .. } = &mut self.length {
            *scans = scans.saturating_sub(1);
        }
    }
}

fn describe(domain: Domain) -> String {
    if !domain.scalar.is_float() {
        let (low, high) = domain.integers().into_inner();
        return format!("a whole number from {low} to {high}");
    }
    match domain.bounds.map(|bounds| bounds.map(|word| Value::new(domain.scalar, word))) {
        Some([low, high]) => format!("a number from {low} to {high}"),
        None => "a number".to_owned(),
    }
}
