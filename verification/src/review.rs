//! Confirming from a replay file a violation that no finite run shows by itself.

use std::io;
use std::ops::ControlFlow;

use plcbip_components::Word;
use plcbip_connectors::{Claim, PropertyId, System};
use plcbip_engine::{Ending, Moment, Observer, Replay};

use crate::portfolio::without_run_monitors;
use crate::trail::lasso;
use crate::{Goal, Limits, explicit};

/// The goal of the replay's property, if the replay ends at a point of no return or in a
/// time-lock, or closes a lasso. Nothing is taken on the file's word, since the model may have
/// changed since it was written.
pub fn review(system: &System, replay: &Replay, limits: Limits) -> Option<(PropertyId, Goal)> {
    let property = system
        .properties
        .position(|known| replay.property.as_ref().is_some_and(|name| known.name.is(name)))?;
    let automaton = match &system.properties[property].claim {
        Claim::Temporal(observes, automaton) if *observes == system.timing.observation() => {
            Some(automaton)
        }
        Claim::Recoverable(_) => None,
        Claim::NoDeadlock => {
            return ends_in_time_lock(system, replay, limits)?
                .then_some((property, Goal::TimeLock));
        }
        _ => return None,
    };
    let system = &without_run_monitors(system);
    let (mut letters, mut loop_state, mut last_state) = (Vec::new(), None::<Vec<Word>>, Vec::new());
    let mut observe = |moment: &Moment| {
        letters.extend(automaton.map(|automaton| lasso::letter(automaton, moment.state)));
        if replay.repeats_after == Some(letters.len() as u64) {
            loop_state = Some(moment.state.to_vec());
        }
        moment.state.clone_into(&mut last_state);
        Ok(())
    };
    let outcome = plcbip_engine::play(system, replay, &mut observe).ok()?;
    let Some(automaton) = automaton else {
        let is_lost = !last_state.is_empty()
            && !explicit::can_recover(system, &last_state, property, limits)?;
        return is_lost.then_some((property, Goal::PointOfNoReturn(property)));
    };
    let goal = Goal::Lasso(property);
    let start = match outcome.ending {
        Ending::Deadlock | Ending::Fault | Ending::PriorityCycle(_) => {
            letters.len().checked_sub(1)?
        }
        _ => replay.repeats_after.filter(|_| {
            loop_state.is_some_and(|state| explicit::are_alike(system, goal, [&state, &last_state]))
        })? as usize,
    };
    lasso::accepts(automaton, &letters, start).then_some((property, goal))
}

#[derive(Default)]
struct LastState(Vec<Word>);

impl Observer for LastState {
    fn observe(&mut self, _: &Moment) -> io::Result<ControlFlow<()>> {
        Ok(ControlFlow::Continue(()))
    }

    fn end(&mut self, state: &[Word]) {
        state.clone_into(&mut self.0);
    }
}

fn ends_in_time_lock(system: &System, replay: &Replay, limits: Limits) -> Option<bool> {
    let (system, mut last) = (&without_run_monitors(system), LastState::default());
    replay.repeats_after?;
    let outcome = plcbip_engine::play(system, replay, &mut last).ok()?;
    Some(outcome.ending == Ending::Limit && explicit::is_time_locked(system, &last.0, limits)?)
}
