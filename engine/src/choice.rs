//! The questions that a system leaves open, and who answers them.

use std::ops::RangeInclusive;

use plcbip_components::{AtomId, ChoiceId, Scalar, Word};
use plcbip_connectors::InteractionId;

use crate::Seeded;

/// Decides wherever there is more than one alternative.
pub trait Chooser {
    /// One of `candidates`.
    fn interaction(&mut self, candidates: &dyn Candidates) -> Result<InteractionId, Refusal>;

    /// One of `enabled`. These count from 0, in declaration order, over the transitions that leave
    /// the atom's location on the port that fires.
    fn transition(&mut self, atom: AtomId, enabled: &[u32]) -> Result<u32, Refusal>;

    /// A value of `domain`, or where that may rest, `None` to leave the place as it is.
    fn value(&mut self, choice: ChoiceId, domain: Domain) -> Result<Option<Word>, Refusal>;

    /// A run has reached an observation: the answers so far will stand.
    fn commit(&mut self) {}

    /// A run has gone back to its last observation: the answers since then are void.
    fn retract(&mut self) {}

    /// The generator, if each answer is a draw from it and nothing else needs to hear the questions.
    fn as_seeded(&mut self) -> Option<&mut Seeded> {
        None
    }
}

/// The chooser has no answer, and the step is given up. It is for the chooser to remember why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refusal;

/// The enabled interactions that are not blocked, ordered by priority class and then by id.
pub trait Candidates {
    fn count(&self) -> usize;

    /// `position` is below the count.
    fn at(&self, position: usize) -> InteractionId;
}

impl Candidates for Vec<InteractionId> {
    fn count(&self) -> usize {
        self.len()
    }

    fn at(&self, position: usize) -> InteractionId {
        self[position]
    }
}

/// The values that one choice can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Domain {
    pub scalar: Scalar,
    /// Both are included. Without them it is every value of the type.
    pub bounds: Option<[Word; 2]>,
    /// See [`Choice::rests_in_runs`](plcbip_connectors::Choice::rests_in_runs).
    pub may_rest: bool,
}

impl Domain {
    /// The values of a domain that is not of floats. There is at least one.
    pub fn integers(self) -> RangeInclusive<i128> {
        let whole_type = [self.scalar.min(), self.scalar.max()];
        let numbers = |bounds: [Word; 2]| bounds.map(|word| self.scalar.number(word));
        let [low, high] = self.bounds.map_or(whole_type, numbers);
        low..=high.max(low)
    }

    /// The bounds of a domain of floats.
    pub fn reals(self) -> Option<RangeInclusive<f64>> {
        self.bounds.map(|[low, high]| self.scalar.real(low)..=self.scalar.real(high))
    }

    pub fn contains(self, word: Word) -> bool {
        if !self.scalar.is_float() {
            return self.integers().contains(&self.scalar.number(word));
        }
        // A bound that is NaN compares with nothing, not even with itself.
        let is_bound = self.bounds.is_some_and(|bounds| bounds.contains(&word));
        is_bound || self.reals().is_none_or(|reals| reals.contains(&self.scalar.real(word)))
    }

    pub fn nearest_zero(self) -> Word {
        match self.bounds {
            Some([low, _]) if self.scalar.real(low) > 0.0 => low,
            Some([_, high]) if !self.contains(0) => high,
            _ => 0,
        }
    }

    /// The value, if there is nothing to ask a chooser.
    pub(crate) fn forced(self) -> Option<Word> {
        let [low, high] = self.bounds?;
        (low == high && !self.may_rest).then_some(low)
    }
}
