//! The successors of one packed state.

use std::ops::ControlFlow;

use plcbip_components::Word;
use plcbip_connectors::{InteractionId, Role, Timing};
use plcbip_engine::{Alarms, Halt, Interpreter};

use super::Obstacle;
use super::alternatives::{Alternatives, Forced};
use super::graph::Label;
use super::memo::Memo;
use super::plan::Plan;
use super::recent::Recent;
use super::stubborn::Stubborn;
use crate::Goal;
use crate::trail::Move;

/// Forced steps may go round for ever, so a state is stored after this many at the latest.
const CHAIN_LIMIT: usize = 64;
/// The limits are looked at after this many steps.
const POLL_PERIOD: u64 = 64;

/// All that can happen at one instant is searched before time goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Instant,
    Tick,
}

/// One way on from a state: a step and the forced ones after it, or the end of the behaviour.
pub struct Successor {
    packed: Vec<u64>,
    has_state: bool,
    pub label: Label,
    /// Those that are reached on the way. Some may not be the plan's.
    pub goals: Vec<Goal>,
    /// Empty for the start, for a state in which the behaviour ends, and for a recalled step.
    pub interactions: Vec<InteractionId>,
    alternatives: Alternatives,
}

impl Successor {
    /// `None` at a deadlock or a runtime error.
    pub fn state(&self) -> Option<&[u64]> {
        self.has_state.then_some(&self.packed)
    }

    pub fn moves(&self) -> Vec<Move> {
        let first = self.interactions.first().map(|&first| self.alternatives.as_move(first));
        let forced = |&interaction| Move { interaction, transitions: vec![], values: vec![] };
        first.into_iter().chain(self.interactions.iter().skip(1).map(forced)).collect()
    }

    fn clear(&mut self) {
        (self.has_state, self.label) = (false, Label::default());
        self.goals.clear();
        self.interactions.clear();
    }
}

pub struct Expander<'p> {
    plan: &'p Plan<'p>,
    must_stop: &'p (dyn Fn() -> bool + Sync),
    interpreter: Interpreter<'p>,
    memo: Memo,
    /// Present once a recalled step to a state that has been visited may be left out.
    recent: Option<Recent>,
    stubborn: Option<Stubborn<'p>>,
    alarms: Alarms,
    source: Vec<Word>,
    /// Whether `source` is the state that is being expanded.
    is_unpacked: bool,
    state: Vec<Word>,
    trial: Vec<Word>,
    candidates: Vec<InteractionId>,
    forced: Vec<InteractionId>,
    successor: Successor,
    /// Whether a tick is a candidate in the state that was last expanded.
    pub can_tick: bool,
    /// All that it has fired.
    pub steps: u64,
    polls: u64,
}

impl<'p> Expander<'p> {
    pub fn new(
        plan: &'p Plan<'p>,
        interpreter: Interpreter<'p>,
        memo: Memo,
        must_stop: &'p (dyn Fn() -> bool + Sync),
    ) -> Self {
        let successor = Successor {
            packed: vec![0; plan.layout.width()],
            has_state: false,
            label: Label::default(),
            goals: Vec::new(),
            interactions: Vec::new(),
            alternatives: Alternatives::new(plan.breadth),
        };
        Expander {
            plan,
            must_stop,
            interpreter,
            memo,
            recent: None,
            stubborn: plan.dependence.as_ref().map(Stubborn::new),
            alarms: Alarms::new(&plan.system),
            source: Vec::new(),
            is_unpacked: false,
            state: Vec::new(),
            trial: Vec::new(),
            candidates: Vec::new(),
            forced: Vec::new(),
            successor,
            can_tick: false,
            steps: 0,
            polls: 0,
        }
    }

    /// For a search that keeps no edges, and so has no use for a second way to a state.
    pub fn allow_omissions(&mut self) {
        self.recent.get_or_insert_default();
    }

    /// Visits the successors of a state, always in the same order. Without a state, it is the
    /// initial one that is visited. `visit` may end the expansion with a result.
    pub fn expand<T>(
        &mut self,
        packed: Option<&[u64]>,
        phase: Phase,
        visit: &mut impl FnMut(&Successor) -> ControlFlow<T>,
    ) -> Result<Option<T>, Obstacle> {
        self.poll()?;
        self.can_tick = false;
        let Some(packed) = packed else {
            return Ok(self.start().then(|| visit(&self.successor).break_value()).flatten());
        };
        self.is_unpacked = false;
        if let Err(ending) = self.find_candidates(packed) {
            self.successor.clear();
            self.successor.goals.push(ending);
            return Ok(visit(&self.successor).break_value());
        }
        for position in 0..self.candidates.len() {
            let interaction = self.candidates[position];
            let is_tick = self.role(interaction) == Role::Tick;
            self.can_tick |= is_tick;
            if is_tick != (phase == Phase::Tick) {
                continue;
            }
            let result = match self.recall(interaction, packed) {
                true if self.is_repeat() => None,
                true => visit(&self.successor).break_value(),
                false => self.fire_all_ways(interaction, packed, visit)?,
            };
            if result.is_some() {
                return Ok(result);
            }
        }
        Ok(None)
    }

    /// Fails with the goal by which the behaviour ends here.
    fn find_candidates(&mut self, packed: &[u64]) -> Result<(), Goal> {
        let is_known = self.memo.recall_candidates(packed, &mut self.candidates);
        if !is_known || self.stubborn.is_some() {
            self.unpack(packed);
        }
        if !is_known {
            self.interpreter
                .candidates(&self.source, &mut self.candidates, &mut self.alarms)
                .map_err(|_| Goal::RuntimeError)?;
            self.memo.learn_candidates(packed, &self.candidates);
        }
        if self.candidates.is_empty() {
            return Err(Goal::Deadlock);
        }
        if let Some(stubborn) = &mut self.stubborn {
            stubborn.narrow(&self.plan.system, &self.source, &mut self.candidates);
        }
        Ok(())
    }

    fn unpack(&mut self, packed: &[u64]) {
        if !std::mem::replace(&mut self.is_unpacked, true) {
            self.plan.layout.unpack(packed, &mut self.source);
        }
    }

    /// Makes a step without the interpreter, if the memo knows it.
    #[inline]
    fn recall(&mut self, interaction: InteractionId, packed: &[u64]) -> bool {
        let successor = &mut self.successor;
        let Some(&label) = self.memo.recall_step(interaction, packed, &mut successor.packed) else {
            return false;
        };
        successor.clear();
        (successor.has_state, successor.label) = (true, label);
        self.steps += 1;
        true
    }

    fn role(&self, interaction: InteractionId) -> Role {
        self.plan.system.interactions[interaction].role
    }

    fn poll(&mut self) -> Result<(), Obstacle> {
        self.polls += 1;
        let is_due = self.polls % POLL_PERIOD == 1;
        if is_due && (self.must_stop)() { Err(Obstacle::Stopped) } else { Ok(()) }
    }

    /// Makes the initial state the successor, unless the assumptions rule it out.
    fn start(&mut self) -> bool {
        self.successor.clear();
        self.alarms.clear();
        let started = match self.plan.start {
            Some(state) => {
                self.state = state.to_vec();
                Ok(())
            }
            None => self.interpreter.start(&mut self.state, &mut Forced, &mut self.alarms),
        };
        self.note_alarms();
        self.finish(started)
    }

    #[inline]
    fn is_repeat(&mut self) -> bool {
        self.recent.as_mut().is_some_and(|recent| recent.repeats(&self.successor.packed))
    }

    #[inline(never)]
    fn fire_all_ways<T>(
        &mut self,
        interaction: InteractionId,
        packed: &[u64],
        visit: &mut impl FnMut(&Successor) -> ControlFlow<T>,
    ) -> Result<Option<T>, Obstacle> {
        self.unpack(packed);
        self.successor.alternatives.begin();
        let mut is_first = true;
        loop {
            self.poll()?;
            self.successor.clear();
            self.state.clone_from(&self.source);
            let chooser = &mut self.successor.alternatives;
            let fired =
                self.interpreter.fire(interaction, &mut self.state, chooser, &mut self.alarms);
            if fired == Err(Halt::Refused) {
                return Err(Obstacle::Width);
            }
            self.note_step(interaction, fired.is_ok());
            while fired.is_ok() && self.follow_chain() {}
            if self.finish(fired)
                && let ControlFlow::Break(result) = visit(&self.successor)
            {
                return Ok(Some(result));
            }
            if !self.successor.alternatives.advance() {
                if is_first && let Some(target) = self.successor.state() {
                    self.memo.learn_step(interaction, [packed, target], self.successor.label);
                }
                return Ok(None);
            }
            is_first = false;
        }
    }

    /// Takes one more step if it is forced and goes well. A chain ends with a scan and before a
    /// tick, so that neither an observation nor the order of time is lost.
    fn follow_chain(&mut self) -> bool {
        if !self.plan.follows_chains
            || self.successor.label.ends_scan
            || self.successor.interactions.len() >= CHAIN_LIMIT
        {
            return false;
        }
        let guards = self.interpreter.candidates(&self.state, &mut self.forced, &mut self.alarms);
        let (Ok(()), &[next]) = (guards, &self.forced[..]) else { return false };
        if self.role(next) == Role::Tick {
            return false;
        }
        self.trial.clone_from(&self.state);
        if self.interpreter.fire(next, &mut self.trial, &mut Forced, &mut self.alarms).is_err() {
            return false;
        }
        std::mem::swap(&mut self.state, &mut self.trial);
        self.note_step(next, true);
        true
    }

    fn note_step(&mut self, interaction: InteractionId, is_whole: bool) {
        let role = self.role(interaction);
        let has_scans = matches!(self.plan.system.timing, Timing::Scans { .. });
        let successor = &mut self.successor;
        successor.interactions.push(interaction);
        successor.label.is_tick |= role == Role::Tick;
        successor.label.ends_scan = is_whole && role == Role::FinishCycle;
        if is_whole && (successor.label.ends_scan || !has_scans) {
            successor.goals.push(Goal::Observation);
        }
        self.steps += 1;
        self.note_alarms();
    }

    fn note_alarms(&mut self) {
        for raised in self.alarms.raised() {
            let bearing = self.plan.alarms[raised.alarm];
            self.successor.goals.extend(bearing.goal);
            self.successor.label.witnesses |= bearing.witnesses;
        }
    }

    /// Completes the successor, and says whether it is a behaviour.
    fn finish(&mut self, result: Result<(), Halt>) -> bool {
        match result {
            Ok(()) => self.plan.layout.pack(&self.state, &mut self.successor.packed),
            Err(Halt::Fault) => self.successor.goals.push(Goal::RuntimeError),
            Err(Halt::Void | Halt::Refused) => return false,
        }
        self.successor.has_state = result.is_ok();
        true
    }
}
