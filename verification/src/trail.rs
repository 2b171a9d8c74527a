//! Trails: an engine's account of a behaviour, and its confirmation on the reference interpreter.

pub(crate) mod lasso;
mod simplification;

use std::cell::RefCell;
use std::rc::Rc;

use plcbip_components::{AtomId, ChoiceId, Slot, Span, Time, Timebase, Word};
use plcbip_connectors::{Buchi, Claim, InteractionId, Observation, Role, System};
use plcbip_engine::{
    Alarms, Candidates, Chooser, Domain, Ending, Finding, Halt, Interpreter, Outcome, Raised,
    Recorder, Refusal, Replay,
};

pub use self::simplification::simplify;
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
    /// Counted as [`Chooser::transition`] does.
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

struct Walk<'s> {
    system: &'s System,
    goal: Goal,
    interpreter: Interpreter<'s>,
    state: Vec<Word>,
    alarms: Alarms,
    candidates: Vec<InteractionId>,
    script: Rc<RefCell<Move>>,
    recorder: Recorder<'s, Script>,
    at: Milestone,
    steps_to_last_scan: u64,
    /// [`Ending::Limit`] while the behaviour can go on.
    ending: Ending,
    is_reached: bool,
    /// For a lasso, its automaton, and the slots of it that were true at each observation.
    automaton: Option<(Observation, &'s Buchi)>,
    letters: Vec<Vec<Slot>>,
}

impl<'s> Walk<'s> {
    fn new(system: &'s System, goal: Goal) -> Option<Self> {
        let script = Rc::new(RefCell::new(Move {
            interaction: InteractionId::new(0),
            transitions: Vec::new(),
            values: Vec::new(),
        }));
        let mut walk = Walk {
            system,
            goal,
            interpreter: Interpreter::new(system),
            state: Vec::new(),
            alarms: Alarms::new(system),
            candidates: Vec::new(),
            recorder: Recorder::new(system, Script(script.clone())),
            script,
            at: Milestone::default(),
            steps_to_last_scan: 0,
            ending: Ending::Limit,
            is_reached: false,
            automaton: goal.automaton(system),
            letters: Vec::new(),
        };
        let started = walk.interpreter.start(&mut walk.state, &mut walk.recorder, &mut walk.alarms);
        walk.settle(started, false)?;
        Some(walk)
    }

    fn take(&mut self, step: &Move) -> Option<()> {
        self.candidates.contains(&step.interaction).then_some(())?;
        self.script.borrow_mut().clone_from(step);
        if self.candidates.len() > 1 {
            self.recorder.interaction(&self.candidates).ok()?;
        }
        let fired = self.interpreter.fire(
            step.interaction,
            &mut self.state,
            &mut self.recorder,
            &mut self.alarms,
        );
        self.at.steps += 1;
        self.settle(fired, self.system.interactions[step.interaction].role == Role::FinishCycle)
    }

    /// Takes note of a step, and reads the guards of the state after it.
    fn settle(&mut self, result: Result<(), Halt>, ends_scan: bool) -> Option<()> {
        matches!(result, Ok(()) | Err(Halt::Fault)).then_some(())?;
        let is_goal =
            |raised: &Raised| self.goal == Goal::Alarm(self.system.alarms[raised.alarm].meaning);
        self.is_reached |= self.alarms.raised().iter().any(is_goal);
        if result.is_ok() {
            self.observe(ends_scan);
        }
        if self.is_reached && result.is_ok() {
            return Some(());
        }
        let guards = result.ok().and_then(|()| {
            self.interpreter.candidates(&self.state, &mut self.candidates, &mut self.alarms).ok()
        });
        self.ending = match guards {
            None => Ending::Fault,
            Some(()) if self.candidates.is_empty() => Ending::Deadlock,
            Some(()) => Ending::Limit,
        };
        self.is_reached |= matches!(
            (self.goal, &self.ending),
            (Goal::RuntimeError, Ending::Fault) | (Goal::Deadlock, Ending::Deadlock)
        );
        Some(())
    }

    fn observe(&mut self, ends_scan: bool) {
        let has_scans = self.system.timing.observation() == Observation::Scans;
        if ends_scan {
            self.at.scans += 1;
            self.steps_to_last_scan = self.at.steps;
        }
        if ends_scan || !has_scans {
            self.at.time =
                if has_scans { Timebase::Scan } else { Timebase::Wall }.read(&self.state);
            self.is_reached |= self.goal == Goal::Observation && self.at.steps > 0;
            self.recorder.commit();
        }
        if let Some((_, automaton)) =
            self.automaton.filter(|(observes, _)| ends_scan || *observes == Observation::Steps)
        {
            self.letters.push(lasso::letter(automaton, &self.state));
        }
    }

    /// `start` is the first observation of the loop. A behaviour that has ended repeats its last.
    fn is_accepted(&self, start: Option<usize>) -> bool {
        let start =
            if self.ending == Ending::Limit { start } else { self.letters.len().checked_sub(1) };
        self.automaton
            .zip(start)
            .is_some_and(|((_, automaton), start)| lasso::accepts(automaton, &self.letters, start))
    }

    fn into_replay(self) -> Replay {
        let Milestone { steps, scans, .. } = self.at;
        let time = Timebase::Wall.read(&self.state);
        let failure = (self.ending != Ending::Limit).then(|| Finding {
            time,
            steps,
            alarm: None,
            message: "".into(),
            span: Span::NOWHERE,
            value: None,
            signals: Vec::new(),
        });
        let trailing_steps = steps - self.steps_to_last_scan;
        let outcome = Outcome {
            scans,
            steps,
            trailing_steps,
            time,
            ending: self.ending,
            failure,
            properties: Default::default(),
        };
        self.recorder.finish(&outcome, self.goal.property(self.system))
    }
}

/// Answers from the move that is being made.
struct Script(Rc<RefCell<Move>>);

impl Chooser for Script {
    fn interaction(&mut self, _: &dyn Candidates) -> Result<InteractionId, Refusal> {
        Ok(self.0.borrow().interaction)
    }

    fn transition(&mut self, atom: AtomId, enabled: &[u32]) -> Result<u32, Refusal> {
        let is_wanted = |number: &&u32| self.0.borrow().transitions.contains(&(atom, **number));
        enabled.iter().find(is_wanted).or(enabled.first()).copied().ok_or(Refusal)
    }

    fn value(&mut self, choice: ChoiceId, domain: Domain) -> Result<Option<Word>, Refusal> {
        let values = &mut self.0.borrow_mut().values;
        let given = values
            .iter()
            .position(|(known, _)| *known == choice)
            .map(|position| values.remove(position).1);
        Ok(Some(given.filter(|word| domain.contains(*word)).unwrap_or(domain.nearest_zero())))
    }
}
