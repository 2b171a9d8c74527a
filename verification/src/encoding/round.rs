//! One step of the circuit: a round in which several interactions may fire, one after the other.
//!
//! Any single interaction can be a round, and a round is a sequence of interactions, so the circuit
//! reaches what the system reaches. Where only one interaction is possible it must fire. That folds
//! the schedulers of a PLC into constants, and makes a round one whole scan.

mod deferral;
mod guards;
mod order;

use plcbip_components::{Action, AtomId, ChoiceId, Time, Transition};
use plcbip_connectors::{
    Connector, InteractionId, Meaning, Monitor, Observation, Part, Participation, PortRef,
    PortTransitions, Role, System, Timing,
};
use rustc_hash::FxHashMap;

use self::deferral::Monitors;
use super::execution::Execution;
use crate::Goal;
use crate::circuit::{Lit, Number};

/// Up to this many interactions, the guards are read again after each one.
const SURVEY_LIMIT: usize = 300;

/// The most ticks, and the most interactions with no alternative, in one round.
const TICK_LIMIT: i64 = 64;
const FORCED_LIMIT: usize = 500;

/// An interaction that may fire in a round, with all that a trail must say of it.
pub struct Firing {
    pub interaction: InteractionId,
    pub fires: Lit,
    pub transitions: Vec<(AtomId, u32, Lit)>,
    pub values: Vec<(ChoiceId, Lit, Number)>,
}

pub struct Round<'a> {
    pub execution: Execution<'a>,
    system: &'a System,
    /// The condition that each goal is reached in this round.
    pub goals: FxHashMap<Goal, Lit>,
    pub firings: Vec<Firing>,
    transitions: PortTransitions<'a>,
    /// The ports whose guards can raise a fault.
    fallible: Vec<PortRef>,
    monitors: Monitors<'a>,
    /// If not, some monitors look only at the start of a round.
    pub is_forced: bool,
}

/// An atom's transitions, of which it takes the first whose condition holds.
type Options<'a> = Vec<(Lit, &'a Transition)>;

/// What an interaction does, as far as the state before it decides.
#[derive(Default)]
struct Plan<'a> {
    transfers: Vec<(Lit, &'a Action)>,
    moves: Vec<(Lit, AtomId, Options<'a>)>,
    transitions: Vec<(AtomId, u32, Lit)>,
}

/// The time that passes in a round in which nothing is left out.
pub fn period(timing: Timing) -> Time {
    match timing {
        Timing::Scans { tick, cycle } if cycle.0 / tick.0 <= TICK_LIMIT => cycle,
        other => other.tick().unwrap_or_default(),
    }
}

/// The slot after those of the system counts the environment's steps since the last tick. If it
/// stays below this bound, time never stops.
pub fn streak_limit(system: &System) -> i128 {
    4 * system.interactions.iter().filter(|each| each.role == Role::Environment).count() as i128 + 8
}

impl<'a> Round<'a> {
    pub fn run(execution: Execution<'a>) -> Round<'a> {
        let system = execution.system;
        let transitions = PortTransitions::new(system);
        let is_forced =
            system.timing != Timing::Untimed && system.interactions.len() <= SURVEY_LIMIT;
        let mut round = Round {
            execution,
            system,
            goals: FxHashMap::default(),
            firings: Vec::new(),
            fallible: transitions.fallible(),
            transitions,
            monitors: Monitors::of(system, !is_forced),
            is_forced,
        };
        if is_forced {
            round.forced()
        } else {
            round.free()
        }
        round
    }

    fn reach(&mut self, goal: Goal, condition: Lit) {
        let known = self.goals.entry(goal).or_default();
        *known = self.execution.gates.aig.or(*known, condition);
    }

    /// Counts the alarms of a step, unless it is void.
    fn commit(&mut self) {
        for (meaning, is_raised) in std::mem::take(&mut self.execution.raised) {
            let counts = self.execution.gates.aig.and(is_raised, !self.execution.is_void);
            self.reach(
                if meaning == Meaning::Fault { Goal::RuntimeError } else { Goal::Alarm(meaning) },
                counts,
            );
        }
    }

    fn forced(&mut self) {
        let order = order::of(self.system);
        let ticks =
            period(self.system.timing).0 / self.system.timing.tick().map_or(1, |tick| tick.0);
        let mut forced = 0;
        for _ in 0..ticks {
            let mut position = 0;
            while position < order.len() && !self.execution.gives_up() {
                let candidates = self.survey(true);
                let Some(skipped) =
                    order[position..].iter().position(|id| candidates[*id] != Lit::FALSE)
                else {
                    break;
                };
                let id = order[position + skipped];
                let aig = &mut self.execution.gates.aig;
                let has_other = aig.any(
                    candidates
                        .iter_enumerated()
                        .filter(|(other, _)| *other != id)
                        .map(|(_, lit)| *lit),
                );
                let is_picked = aig.variable();
                let is_wanted = aig.and(candidates[id], is_picked);
                let fires = aig.or(!has_other, is_wanted);
                self.fire(id, fires);
                forced += usize::from(fires == Lit::TRUE);
                let starts_over = fires == Lit::TRUE
                    && forced < FORCED_LIMIT
                    && self.system.interactions[id].role != Role::Tick;
                position = if starts_over { 0 } else { position + skipped + 1 };
            }
        }
    }

    /// Nothing has to fire, so every state is the start of some round.
    fn free(&mut self) {
        for monitor in &self.monitors.deferred {
            monitor.clauses.iter().for_each(|clause| self.execution.perform(clause));
        }
        let mut candidates = self.survey(false);
        let mut is_independent = self.system.priorities.rules.is_empty();
        self.system.for_each_guard(&mut |guard| is_independent &= !guard.can_raise());
        let mut has_fired = Lit::FALSE;
        for (id, interaction) in self.system.interactions.iter_enumerated() {
            if is_independent {
                candidates[id] = self.is_enabled(&interaction.connector);
            }
            let aig = &mut self.execution.gates.aig;
            let is_picked = aig.variable();
            let fires = aig.all([is_picked, candidates[id], !has_fired]);
            has_fired = if is_independent { Lit::FALSE } else { aig.or(has_fired, fires) };
            if fires != Lit::FALSE && !self.execution.gives_up() {
                self.fire(id, fires);
            }
        }
    }

    fn plan(&mut self, connector: &'a Connector, takes_part: Lit, plan: &mut Plan<'a>) {
        plan.transfers.push((takes_part, &connector.action));
        for member in &connector.members {
            let is_ready = if member.participation == Participation::Required {
                Lit::TRUE
            } else {
                self.is_ready(member)
            };
            let takes_part = self.execution.gates.aig.and(takes_part, is_ready);
            plan.transfers.push((takes_part, &member.action));
            match &member.part {
                Part::Connector(inner) => self.plan(inner, takes_part, plan),
                Part::Port(port) => self.plan_move(*port, takes_part, plan),
            }
        }
    }

    /// An enabled transition is taken if it is picked, or if no later one is enabled.
    fn plan_move(&mut self, port: PortRef, takes_part: Lit, plan: &mut Plan<'a>) {
        let (offers, mut options) = (self.offers(port), Vec::new());
        let aig = &mut self.execution.gates.aig;
        let mut has_later = FxHashMap::default();
        for &(is_enabled, transition, _) in offers.iter().rev() {
            let (later, is_picked) =
                (has_later.entry(transition.from).or_insert(Lit::FALSE), aig.variable());
            let is_preferred = aig.or(is_picked, !*later);
            options.push((
                if options.is_empty() { Lit::TRUE } else { aig.and(is_enabled, is_preferred) },
                transition,
            ));
            *later = aig.or(*later, is_enabled);
        }
        options.reverse();
        let mut is_undecided = takes_part;
        for ((is_taken, _), (.., number)) in options.iter().zip(offers) {
            plan.transitions.push((port.atom, number, aig.and(is_undecided, *is_taken)));
            is_undecided = aig.and(is_undecided, !*is_taken);
        }
        plan.moves.push((takes_part, port.atom, options));
    }

    fn fire(&mut self, id: InteractionId, fires: Lit) {
        let system = self.system;
        let (mut plan, role) = (Plan::default(), system.interactions[id].role);
        // The guards have been read for their faults already.
        let was_running = self.execution.is_running;
        self.plan(&system.interactions[id].connector, Lit::TRUE, &mut plan);
        self.execution.raised.clear();
        self.execution.is_running = was_running;
        let observes = |monitor: &&&Monitor| {
            role == Role::FinishCycle || monitor.observes == Observation::Steps
        };
        let observing = self.monitors.prompt.iter().filter(observes);
        let step = |execution: &mut Execution| {
            for (takes_part, action) in
                plan.transfers.iter().filter(|(_, action)| !action.is_empty())
            {
                execution.either(*takes_part, |execution| execution.perform(action), |_| {});
            }
            for (takes_part, atom, options) in &plan.moves {
                execution.either(
                    *takes_part,
                    |execution| take_first(execution, *atom, options),
                    |_| {},
                );
            }
            for clause in observing.flat_map(|monitor| &monitor.clauses) {
                execution.perform(clause);
            }
        };
        self.execution.either(fires, step, |_| {});
        self.commit();
        self.count_streak(role, fires);
        if role == Role::FinishCycle || system.timing.observation() == Observation::Steps {
            let is_observed = self.execution.happens(fires);
            self.reach(Goal::Observation, is_observed);
        }
        let values = std::mem::take(&mut self.execution.chosen);
        self.firings.push(Firing { interaction: id, fires, transitions: plan.transitions, values });
    }

    fn count_streak(&mut self, role: Role, fires: Lit) {
        if self.system.timing == Timing::Untimed || !matches!(role, Role::Environment | Role::Tick)
        {
            return;
        }
        let (slot, limit) = (self.system.memory.cells.len(), streak_limit(self.system));
        let (streak, aig) = (self.execution.state.get(slot).clone(), &mut self.execution.gates.aig);
        let mut next = Number::constant(0);
        if role == Role::Environment {
            let is_long = !streak.is_less(aig, &Number::constant(limit));
            let longer = streak.add(aig, &Number::constant(1));
            next = Number::select(aig, is_long, &streak, &longer).known_within(0, limit);
            let overruns = aig.and(fires, is_long);
            let overruns = self.execution.happens(overruns);
            self.reach(Goal::TimeLock, overruns);
        }
        let next = Number::select(&mut self.execution.gates.aig, fires, &next, &streak);
        self.execution.state.set(slot, next);
    }
}

/// Takes the first of `options` whose condition holds.
fn take_first(execution: &mut Execution, atom: AtomId, options: &[(Lit, &Transition)]) {
    let Some(((is_taken, transition), later)) = options.split_first() else { return };
    let take = |execution: &mut Execution| {
        execution.perform(&transition.action);
        execution.state.set(
            execution.system.atoms[atom].location.index(),
            Number::constant(transition.to.raw().into()),
        );
    };
    execution.either(*is_taken, take, |execution| take_first(execution, atom, later));
}
