//! Making a counterexample easy to read: choices that do not matter rest at their defaults, and the
//! others change as seldom as they can.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use plcbip_components::{ChoiceId, Word};
use plcbip_connectors::System;

use super::{Counterexample, Trail, confirm};
use crate::Goal;

/// How long the attempts on one counterexample may take.
const PATIENCE: Duration = Duration::from_millis(600);

struct Simplifier<'s> {
    system: &'s System,
    goal: Goal,
    best: Counterexample,
    end: Instant,
}

/// Only goals that a run confirms by itself are simplified, since a changed trail has no engine
/// behind it. The result is never longer.
pub fn simplify(system: &System, goal: Goal, found: Counterexample) -> Counterexample {
    let choices: BTreeSet<_> =
        values(&mut found.trail.clone()).map(|(choice, _)| *choice).collect();
    let mut simplifier = Simplifier {
        system,
        goal,
        best: Counterexample { deciding: Vec::from_iter(choices.clone()), ..found },
        end: Instant::now() + PATIENCE,
    };
    if matches!(goal, Goal::Alarm(_) | Goal::RuntimeError | Goal::Deadlock) {
        choices.iter().for_each(|choice| simplifier.steady(*choice));
        let matters = |choice: &ChoiceId| {
            [0, 1].into_iter().any(|word| simplifier.trial(*choice, |_, _| word).is_none())
        };
        simplifier.best.deciding = choices.into_iter().filter(matters).collect();
    }
    simplifier.best
}

fn values(trail: &mut Trail) -> impl Iterator<Item = &mut (ChoiceId, Word)> {
    trail.legs.iter_mut().flat_map(|leg| &mut leg.moves).flat_map(|step| &mut step.values)
}

impl Simplifier<'_> {
    /// The counterexample in which `change` makes the values of `choice` from their positions and
    /// old values, if that is one, is no longer, and is found in time.
    fn trial(
        &self,
        choice: ChoiceId,
        change: impl Fn(usize, Word) -> Word,
    ) -> Option<Counterexample> {
        let (mut trail, is_late) = (self.best.trail.clone(), || Instant::now() >= self.end);
        values(&mut trail)
            .filter(|(known, _)| *known == choice)
            .enumerate()
            .for_each(|(position, (_, word))| *word = change(position, *word));
        let found = (!is_late()).then(|| confirm(self.system, self.goal, &trail, &is_late))??;
        (found.end.steps <= self.best.end.steps).then_some(found)
    }

    fn try_to(&mut self, choice: ChoiceId, change: impl Fn(usize, Word) -> Word) -> bool {
        self.trial(choice, change).map(|found| self.best = found).is_some()
    }

    /// Tries the default throughout, then one value throughout, then to put off each change.
    fn steady(&mut self, choice: ChoiceId) {
        let mut words: Vec<_> = values(&mut self.best.trail)
            .filter(|(known, _)| *known == choice)
            .map(|(_, word)| *word)
            .collect();
        let last = words.iter().copied().rfind(|word| *word != 0);
        if last.is_none_or(|last| self.try_to(choice, |_, _| 0) || self.try_to(choice, |_, _| last))
        {
            return;
        }
        for position in 0..words.len() {
            let before = position.checked_sub(1).map_or(0, |earlier| words[earlier]);
            if words[position] != before
                && Instant::now() < self.end
                && self.try_to(choice, |at, word| if at == position { before } else { word })
            {
                words[position] = before;
            }
        }
    }
}
