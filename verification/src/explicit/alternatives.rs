//! The ways in which one step can go, found by running it again with other answers.

use std::hash::BuildHasher;

use plcbip_components::{AtomId, ChoiceId, Word};
use plcbip_connectors::InteractionId;
use plcbip_engine::{Candidates, Chooser, Domain, Refusal};
use rustc_hash::FxBuildHasher;

use crate::trail::Move;

/// No step is tried in more ways than this.
const WIDTH_LIMIT: u64 = 1 << 24;
/// Among boundary values, a step with more ways than this is tried in so many arbitrary ones.
const SAMPLES: u64 = 1 << 10;
/// A choice among up to this many values has no values but boundary values.
const NARROW: i128 = 16;

/// Which values of a choice are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breadth {
    Every,
    Boundaries,
}

#[derive(Clone, Copy)]
enum Answer {
    Transition(AtomId, u32),
    Value(ChoiceId, Word),
}

#[derive(Clone, Copy)]
struct Digit {
    value: u64,
    base: u64,
}

/// An odometer with one digit for each question of a step. Later questions may depend on earlier
/// answers, so a digit is dropped when the one before it moves.
pub struct Alternatives {
    breadth: Breadth,
    digits: Vec<Digit>,
    answers: Vec<Answer>,
    /// The product of the bases so far. Its inverse sums to 1 over all runs of a step, so a bound
    /// on it is one on their number.
    width: u64,
    /// The number of this run, once the odometer has been given up for samples.
    sample: Option<u64>,
}

impl Alternatives {
    pub fn new(breadth: Breadth) -> Self {
        Alternatives { breadth, digits: Vec::new(), answers: Vec::new(), width: 1, sample: None }
    }

    /// Prepares the first run of a step.
    pub fn begin(&mut self) {
        self.digits.clear();
        self.answers.clear();
        (self.width, self.sample) = (1, None);
    }

    /// Prepares the next run of the step, if there is one.
    pub fn advance(&mut self) -> bool {
        let is_too_wide = self.breadth == Breadth::Boundaries && self.width > SAMPLES;
        self.answers.clear();
        self.width = 1;
        if is_too_wide || self.sample.is_some() {
            let sample = self.sample.map_or(0, |last| last + 1);
            self.sample = Some(sample);
            return sample < SAMPLES;
        }
        while let Some(Digit { value, base }) = self.digits.pop() {
            if value + 1 < base {
                self.digits.push(Digit { value: value + 1, base });
                return true;
            }
        }
        false
    }

    /// The answers of the latest run.
    pub fn as_move(&self, interaction: InteractionId) -> Move {
        let mut step = Move { interaction, transitions: Vec::new(), values: Vec::new() };
        for answer in &self.answers {
            match *answer {
                Answer::Transition(atom, number) => step.transitions.push((atom, number)),
                Answer::Value(choice, word) => step.values.push((choice, word)),
            }
        }
        step
    }

    /// One of `base` answers. It refuses once the step has shown itself to be too wide.
    fn pick(&mut self, base: u64) -> Result<u64, Refusal> {
        let position = self.answers.len();
        self.width = self.width.saturating_mul(base);
        match self.sample {
            // The odometer has tried the first answer to everything, and this is the last.
            Some(0) => Ok(base - 1),
            Some(sample) => Ok(scramble(sample, position) % base),
            None if self.breadth == Breadth::Every && self.width > WIDTH_LIMIT => Err(Refusal),
            None => {
                if position == self.digits.len() {
                    self.digits.push(Digit { value: 0, base });
                }
                Ok(self.digits[position].value)
            }
        }
    }

    fn pick_word(&mut self, domain: Domain) -> Result<Word, Refusal> {
        if !domain.scalar.is_float() {
            let (low, high) = domain.integers().into_inner();
            if self.breadth == Breadth::Every || high - low < NARROW {
                // Counting from the value nearest 0 makes for the plainest counterexample.
                let (count, first) = (high - low + 1, 0.clamp(low, high));
                let number = first + i128::from(self.pick(count.try_into().unwrap_or(u64::MAX))?);
                return Ok(domain.scalar.of_number(if number > high {
                    number - count
                } else {
                    number
                }));
            }
        } else if self.breadth == Breadth::Every {
            return Err(Refusal);
        }
        let words = boundaries(domain);
        Ok(words[self.pick(words.len() as u64)? as usize])
    }
}

fn scramble(sample: u64, position: usize) -> u64 {
    let once = FxBuildHasher.hash_one((sample, position));
    FxBuildHasher.hash_one(once ^ once >> 32)
}

/// The value nearest 0, and the others at and next to the ends of a domain and its zero.
fn boundaries(domain: Domain) -> Vec<Word> {
    let scalar = domain.scalar;
    let others: Vec<_> = if scalar.is_float() {
        let most = if scalar.bits() == 32 { f64::from(f32::MAX) } else { f64::MAX };
        let ends = domain.bounds.unwrap_or([-most, most].map(|real| scalar.of_real(real)));
        [1.0, -1.0].map(|real| scalar.of_real(real)).into_iter().chain(ends).collect()
    } else {
        let (low, high) = domain.integers().into_inner();
        [1, -1, low + 1, low, high - 1, high].map(|number| scalar.of_number(number)).into()
    };
    let mut words = vec![domain.nearest_zero()];
    for word in others {
        if domain.contains(word) && !words.contains(&word) {
            words.push(word);
        }
    }
    words
}

impl Chooser for Alternatives {
    fn interaction(&mut self, _: &dyn Candidates) -> Result<InteractionId, Refusal> {
        Err(Refusal)
    }

    fn transition(&mut self, atom: AtomId, enabled: &[u32]) -> Result<u32, Refusal> {
        let number = enabled[self.pick(enabled.len() as u64)? as usize];
        self.answers.push(Answer::Transition(atom, number));
        Ok(number)
    }

    fn value(&mut self, choice: ChoiceId, domain: Domain) -> Result<Option<Word>, Refusal> {
        let word = self.pick_word(domain)?;
        self.answers.push(Answer::Value(choice, word));
        Ok(Some(word))
    }
}

/// Lets only a step through that has one way to go.
pub struct Forced;

impl Chooser for Forced {
    fn interaction(&mut self, _: &dyn Candidates) -> Result<InteractionId, Refusal> {
        Err(Refusal)
    }

    fn transition(&mut self, _: AtomId, _: &[u32]) -> Result<u32, Refusal> {
        Err(Refusal)
    }

    fn value(&mut self, _: ChoiceId, _: Domain) -> Result<Option<Word>, Refusal> {
        Err(Refusal)
    }
}
