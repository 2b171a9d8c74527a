//! Trails: an engine's account of a behaviour, and its confirmation on the reference interpreter.

pub(crate) mod lasso;
mod simplification;
mod walk;

use plcbip_components::{AtomId, ChoiceId, Time, Word};
use plcbip_connectors::{InteractionId, Observation, Role, System};
use plcbip_engine::{Ending, Replay};

pub use self::simplification::simplify;
use self::walk::Walk;
use crate::Goal;

/// Every step of a behaviour, the forced ones too.
#[derive(Clone, Debug, Default)]
pub struct Trail {
    pub legs: Vec<Leg>,
    /// For a lasso or a time-lock, the leg from which the rest repeats for ever.
    pub loop_start: Option<usize>,
}

/// Moves that are made `times` times in a row.
#[derive(Clone, Debug)]
pub struct Leg {
    pub moves: Vec<Move>,
    pub times: u64,
}

/// One step. What it leaves open, or answers impossibly, takes the default: the first enabled
/// transition, and the value nearest 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    pub interaction: InteractionId,
    /// Counted as [`plcbip_engine::Chooser::transition`] does.
    pub transitions: Vec<(AtomId, u32)>,
    /// In the order in which they are asked for.
    pub values: Vec<(ChoiceId, Word)>,
}

/// A behaviour that the reference interpreter has run.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub trail: Trail,
    pub replay: Replay,
    /// The choices on which it may depend. [`simplify`] finds them.
    pub deciding: Vec<ChoiceId>,
    pub end: Milestone,
    /// Where the part begins that repeats for ever.
    pub loop_start: Option<Milestone>,
}

/// How far a behaviour has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Milestone {
    pub steps: u64,
    pub scans: u64,
    /// That of the latest observation.
    pub time: Time,
}

/// The behaviour along `trail`, if it reaches `goal`. It ends as soon as it does.
///
/// Of the goals that speak of what comes after the trail, this confirms what a finite run can: that
/// every move is possible, and that the automaton accepts a lasso's observations.
pub fn confirm(
    system: &System,
    goal: Goal,
    trail: &Trail,
    must_stop: &dyn Fn() -> bool,
) -> Option<Counterexample> {
    let trail = &with_loop_of_whole_scans(system, trail);
    let mut walk = Walk::new(system, goal)?;
    let mut loop_start = None;
    'legs: for (position, leg) in trail.legs.iter().enumerate() {
        if trail.loop_start == Some(position) {
            loop_start = Some((walk.at, walk.letters.len()));
        }
        for round in 0..leg.times {
            if round % 4096 == 4095 && must_stop() {
                return None;
            }
            for step in &leg.moves {
                if walk.is_reached || walk.ending != Ending::Limit {
                    break 'legs;
                }
                walk.take(step)?;
            }
        }
    }
    let is_confirmed = match goal {
        Goal::TimeLock | Goal::PointOfNoReturn(_) => true,
        Goal::Lasso(_) => walk.is_accepted(loop_start.map(|(_, letter)| letter)),
        _ => walk.is_reached,
    };
    let loop_start = loop_start.filter(|_| walk.ending == Ending::Limit).map(|(at, _)| at);
    let has_scans = system.timing.observation() == Observation::Scans;
    let repeats_after = loop_start.map(|at| if has_scans { at.scans } else { at.steps + 1 });
    is_confirmed.then(|| Counterexample {
        trail: trail.clone(),
        deciding: Vec::new(),
        end: walk.at,
        loop_start,
        replay: Replay { repeats_after, ..walk.into_replay() },
    })
}

/// The same behaviour, with a loop that begins and ends with an observation.
fn with_loop_of_whole_scans(system: &System, trail: &Trail) -> Trail {
    let (stem, looped) =
        trail.legs.split_at(trail.loop_start.unwrap_or(trail.legs.len()).min(trail.legs.len()));
    let mut moves: Vec<_> =
        looped.iter().flat_map(|leg| (0..leg.times).flat_map(|_| &leg.moves)).cloned().collect();
    let Some(finish) = moves
        .iter()
        .position(|step| system.interactions[step.interaction].role == Role::FinishCycle)
    else {
        return trail.clone();
    };
    let lead = moves[..=finish].to_vec();
    moves.rotate_left(finish + 1);
    let legs =
        stem.iter().cloned().chain([lead, moves].map(|moves| Leg { moves, times: 1 })).collect();
    Trail { legs, loop_start: Some(stem.len() + 1) }
}
