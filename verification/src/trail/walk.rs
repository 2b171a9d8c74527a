//! The reference interpreter on its way along a trail, with the replay that it records.

use std::cell::RefCell;
use std::rc::Rc;

use plcbip_components::{AtomId, ChoiceId, Slot, Span, Timebase, Word};
use plcbip_connectors::{Buchi, InteractionId, Observation, Role, System};
use plcbip_engine::{
    Alarms, Candidates, Chooser, Domain, Ending, Finding, Halt, Interpreter, Outcome, Raised,
    Recorder, Refusal, Replay,
};

use super::{Milestone, Move, lasso};
use crate::Goal;

pub struct Walk<'s> {
    system: &'s System,
    goal: Goal,
    interpreter: Interpreter<'s>,
    state: Vec<Word>,
    alarms: Alarms,
    candidates: Vec<InteractionId>,
    script: Rc<RefCell<Move>>,
    recorder: Recorder<'s, Script>,
    pub at: Milestone,
    steps_to_last_scan: u64,
    /// [`Ending::Limit`] while the behaviour can go on.
    pub ending: Ending,
    pub is_reached: bool,
    /// For a lasso, its automaton, and the slots of it that were true at each observation.
    automaton: Option<(Observation, &'s Buchi)>,
    pub letters: Vec<Vec<Slot>>,
}

impl<'s> Walk<'s> {
    pub fn new(system: &'s System, goal: Goal) -> Option<Self> {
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

    pub fn take(&mut self, step: &Move) -> Option<()> {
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
    pub fn is_accepted(&self, start: Option<usize>) -> bool {
        let start =
            if self.ending == Ending::Limit { start } else { self.letters.len().checked_sub(1) };
        self.automaton
            .zip(start)
            .is_some_and(|((_, automaton), start)| lasso::accepts(automaton, &self.letters, start))
    }

    pub fn into_replay(self) -> Replay {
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
