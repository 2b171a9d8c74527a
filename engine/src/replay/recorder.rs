//! Writing down what a chooser decides.

use index_vec::{IndexVec, index_vec};
use plcbip_components::{AtomId, ChoiceId, Scalar, Word};
use plcbip_connectors::{InteractionId, Observation, PropertyId, System};

use super::{Length, Replay, Stream, Tail, VERSION, Value};
use crate::{Candidates, Chooser, Domain, Outcome, Refusal};

/// `None` where the place rests.
type Pick = Option<(Scalar, Word)>;

enum Decision {
    Interaction(InteractionId),
    Transition(AtomId, u32),
    Value(ChoiceId, Pick),
}

/// Answers as the chooser inside it does, and makes a [`Replay`] of that.
pub struct Recorder<'s, C> {
    system: &'s System,
    chooser: C,
    /// Those since the last observation, which a failed assumption can still take back.
    pending: Vec<Decision>,
    schedule: Stream<InteractionId>,
    transitions: IndexVec<AtomId, Stream<u32>>,
    values: IndexVec<ChoiceId, Stream<Pick>>,
}

impl<'s, C: Chooser> Recorder<'s, C> {
    pub fn new(system: &'s System, chooser: C) -> Self {
        Recorder {
            system,
            chooser,
            pending: Vec::new(),
            schedule: Stream::default(),
            transitions: index_vec![Stream::default(); system.atoms.len()],
            values: index_vec![Stream::default(); system.choices.len()],
        }
    }

    /// The replay of the run that this has steered, which shows `property`.
    pub fn finish(mut self, outcome: &Outcome, property: Option<PropertyId>) -> Replay {
        let system = self.system;
        let length = self.length(outcome);
        self.keep_pending();
        let name = |id: InteractionId| system.interactions[id].connector.name.to_string();
        let value =
            |pick: Pick| pick.map_or(Value::Rest, |(scalar, word)| Value::new(scalar, word));
        let transitions = system.atoms.iter().zip(self.transitions);
        let values = system.choices.iter().zip(self.values);
        Replay {
            version: VERSION,
            property: property.map(|id| system.properties[id].name.to_string()),
            length,
            repeats_after: None,
            schedule: self.schedule.map(name),
            transitions: transitions
                .filter(|(_, stream)| !stream.is_empty())
                .map(|(atom, stream)| (atom.name.to_string(), stream))
                .collect(),
            values: values
                .filter(|(_, stream)| stream.0.iter().any(|(pick, _)| pick.is_some()))
                .map(|(choice, stream)| (choice.name.to_string(), stream.map(value)))
                .collect(),
            seed: None,
            interventions: Default::default(),
        }
    }

    fn length(&self, outcome: &Outcome) -> Length {
        if self.system.timing.observation() == Observation::Steps {
            return Length::Steps { steps: outcome.steps };
        }
        let tail = Tail { decisions: self.pending.len() as u64, until_ns: outcome.time.0 };
        let has_tail = outcome.trailing_steps > 0 || outcome.failure.is_some();
        Length::Scans { scans: outcome.scans, then: has_tail.then_some(tail) }
    }

    fn keep_pending(&mut self) {
        for decision in self.pending.drain(..) {
            match decision {
                Decision::Interaction(interaction) => self.schedule.push(interaction),
                Decision::Transition(atom, number) => self.transitions[atom].push(number),
                Decision::Value(choice, pick) => self.values[choice].push(pick),
            }
        }
    }
}

impl<C: Chooser> Chooser for Recorder<'_, C> {
    fn interaction(&mut self, candidates: &dyn Candidates) -> Result<InteractionId, Refusal> {
        let interaction = self.chooser.interaction(candidates)?;
        self.pending.push(Decision::Interaction(interaction));
        Ok(interaction)
    }

    fn transition(&mut self, atom: AtomId, enabled: &[u32]) -> Result<u32, Refusal> {
        let number = self.chooser.transition(atom, enabled)?;
        self.pending.push(Decision::Transition(atom, number));
        Ok(number)
    }

    fn value(&mut self, choice: ChoiceId, domain: Domain) -> Result<Option<Word>, Refusal> {
        let word = self.chooser.value(choice, domain)?;
        self.pending.push(Decision::Value(choice, word.map(|word| (domain.scalar, word))));
        Ok(word)
    }

    fn commit(&mut self) {
        self.chooser.commit();
        self.keep_pending();
    }

    fn retract(&mut self) {
        self.chooser.retract();
        self.pending.clear();
    }
}
