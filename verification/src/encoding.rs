//! A flat system as a sequential circuit, exact to the bit.
//!
//! Each slot gets only the latches that its values need. Those values are found by encoding a round
//! again and again, from the initial state alone up to a set that no round leaves.
//!
//! A symbolic state has the slots of the system, then the streak of [`round::streak_limit`], and then
//! a [shadow](Execution::shadow) of each.

mod estimate;
mod execution;
mod round;
mod state;

use plcbip_components::{Binary, Cell, Content, Slot, Time, Timebase, Word};
use plcbip_connectors::{InteractionId, Role, System};
use plcbip_engine::{Alarms, Interpreter, Seeded};
use rustc_hash::FxHashMap;

use self::estimate::Estimates;
use self::execution::Execution;
use self::round::{Firing, Round};
use self::state::State;
use crate::Goal;
use crate::circuit::{Aig, Circuit, Gates, Latch, Lit, Number, Origins, Register, Values, bits};
use crate::trail::Move;

pub struct Options<'a> {
    /// How many passes of a loop are unrolled where it could have ended.
    pub unrolling: usize,
    /// The age at which a clock may saturate, if it is to.
    pub ceiling: &'a dyn Fn(Slot) -> Option<Time>,
    /// Whether to keep the arithmetic behind the gates.
    pub keeps_origins: bool,
    /// Is shown the gates so far.
    pub must_stop: &'a dyn Fn(&Aig) -> bool,
}

pub struct Encoding {
    /// Without an output yet.
    pub circuit: Circuit,
    /// The condition that each goal is reached in a step. One that is missing never is.
    goals: FxHashMap<Goal, Lit>,
    /// That a step leaves the behaviour able to go on.
    pub goes_on: Lit,
    /// That a step runs past the unrolling of a loop. Unless that is ruled out, nothing is proved.
    pub is_beyond: Lit,
    /// The value of each slot before a step, and after it.
    pub slots: Vec<[Number; 2]>,
    /// The value of each slot in the initial state.
    pub initial: Vec<i128>,
    pub origins: Origins,
    /// The time that passes in a step in which nothing is left out, or the most that can.
    pub period: Time,
    /// Whether each step is exactly one scan.
    pub is_one_scan: bool,
    firings: Vec<Firing>,
    is_forced: bool,
}

/// One encoding of a round, with the value of each slot before it and after it.
struct Attempt<'a> {
    round: Round<'a>,
    before: Vec<Number>,
    after: Vec<Number>,
}

/// `None` if it had to stop. A system whose initial state is void has no goal that can be reached.
pub fn encode(system: &System, options: &Options) -> Option<Encoding> {
    let (initial, has_started) = initial_values(system);
    let mut estimates = Estimates::new(system, &initial, options.ceiling);
    loop {
        let attempt = Attempt::new(system, options, &estimates, has_started)?;
        if !estimates.grow(&attempt.after) {
            return Some(attempt.finish(initial));
        }
    }
}

/// With 0 for the streak, and whether the start is neither void nor faulty.
fn initial_values(system: &System) -> (Vec<i128>, bool) {
    let (mut words, mut alarms) = (Vec::new(), Alarms::new(system));
    let started = Interpreter::new(system).start(&mut words, &mut Seeded::new(0), &mut alarms);
    let value = |(cell, word): (&Cell, Word)| match cell.content {
        Content::Value(scalar) => scalar.number(word),
        Content::Clock(_) | Content::Now(_) => -i128::from(word as i64),
    };
    (system.memory.cells.iter().zip(words).map(value).chain([0]).collect(), started.is_ok())
}

/// That of a clock, or of a slot that holds the present time.
fn timebase(system: &System, slot: usize) -> Option<Timebase> {
    match system.memory.cells.get(slot)?.content {
        Content::Clock(timebase) | Content::Now(timebase) => Some(timebase),
        Content::Value(_) => None,
    }
}

fn value_after(execution: &mut Execution, slot: usize, saturation: Option<i128>) -> Number {
    let value = execution.state.get(slot).clone();
    let Some(limit) = saturation else { return value };
    execution.state.set(execution.shadow() + slot, Number::constant(0));
    execution.gates.extreme(Binary::Min, &value, &Number::constant(limit))
}

impl<'a> Attempt<'a> {
    /// `None` if it had to stop.
    fn new(
        system: &'a System,
        options: &Options<'a>,
        estimates: &Estimates,
        has_started: bool,
    ) -> Option<Self> {
        let mut gates = Gates::default();
        gates.aig.origins = options.keeps_origins.then(Box::default);
        let variable = |values: Values| match values.only() {
            Some(value) => Number::constant(value),
            None => Number::new(&gates.aig.variables(values.width()), values),
        };
        let before: Vec<_> = estimates.values().map(variable).collect();
        let shadows = vec![Number::constant(1); before.len()];
        let state = State::new(&[&before[..], &shadows].concat());
        let mut execution =
            Execution::new(system, gates, state, options.unrolling, options.must_stop);
        execution.is_running = Lit::constant(has_started);
        let mut round = Round::run(execution);
        if round.execution.is_abandoned {
            return None;
        }
        let after = |slot| value_after(&mut round.execution, slot, estimates.saturation(slot));
        let after = (0..before.len()).map(after).collect();
        Some(Attempt { round, before, after })
    }

    fn finish(mut self, initial: Vec<i128>) -> Encoding {
        let (mut circuit, origins) = unlatched(std::mem::take(&mut self.round.execution.gates));
        for (slot, value) in initial.iter().enumerate() {
            if self.before[slot].values.only().is_none() {
                self.add_register(&mut circuit, slot, *value);
            }
        }
        let (period, is_one_scan) = (self.period(), self.is_one_scan());
        let Round { execution, goals, firings, is_forced, .. } = self.round;
        Encoding {
            circuit,
            goals,
            goes_on: execution.is_running,
            is_beyond: execution.is_beyond,
            slots: self.before.into_iter().zip(self.after).map(Into::into).collect(),
            initial,
            origins,
            period,
            is_one_scan,
            firings,
            is_forced,
        }
    }

    fn add_register(&self, circuit: &mut Circuit, slot: usize, initial: i128) {
        let (execution, now, next) = (&self.round.execution, &self.before[slot], &self.after[slot]);
        let (values, start) = (now.values, circuit.latches.len());
        let next_bits = next.in_units_of(&mut circuit.aig, values.scale, values.width());
        let initial_bits = bits::constant(initial / values.scale, values.width());
        let latch = |bit: usize| Latch {
            now: now.bits[bit],
            next: next_bits[bit],
            initial: initial_bits[bit] == Lit::TRUE,
        };
        circuit.latches.extend((0..values.width()).map(latch));
        let clock = timebase(execution.system, slot);
        let overflows = match clock {
            Some(_) => Number::constant(values.greatest()).is_less(&mut circuit.aig, next),
            None => Lit::FALSE,
        };
        let is_kept = execution.state.get(execution.shadow() + slot).is_nonzero(&mut circuit.aig);
        let runs = circuit.aig.and(is_kept, !overflows);
        let latches = start..circuit.latches.len();
        circuit.registers.push(Register { latches, values, clock, runs, overflows });
    }

    fn period(&self) -> Time {
        let wall = Timebase::Wall.slot().index();
        let longest = self.after[wall].values.greatest() - self.before[wall].values.greatest();
        let regular = round::period(self.round.execution.system.timing);
        regular.max(Time(longest.try_into().unwrap_or(0)))
    }

    fn is_one_scan(&self) -> bool {
        let interactions = &self.round.execution.system.interactions;
        let ends_scan =
            |firing: &&Firing| interactions[firing.interaction].role == Role::FinishCycle;
        let mut ends = self.round.firings.iter().filter(ends_scan);
        ends.next().is_some_and(|firing| firing.fires == Lit::TRUE) && ends.next().is_none()
    }
}

/// The gates as a circuit that has no latches yet, and the arithmetic behind them.
fn unlatched(Gates { mut aig, mut timed_comparisons, thresholds }: Gates) -> (Circuit, Origins) {
    let origins = *aig.origins.take().unwrap_or_default();
    timed_comparisons.sort_unstable();
    timed_comparisons.dedup();
    let thresholds = thresholds.into_iter().collect();
    (Circuit { aig, timed_comparisons, thresholds, ..Circuit::default() }, origins)
}

impl Encoding {
    pub fn reaches(&self, goal: Goal) -> Lit {
        self.goals.get(&goal).copied().unwrap_or(Lit::FALSE)
    }

    /// The interactions of a round in their order. Each fires, unless another could. It is empty
    /// where any one interaction is a round.
    pub fn schedule(&self) -> Vec<InteractionId> {
        self.firings.iter().filter(|_| self.is_forced).map(|firing| firing.interaction).collect()
    }

    /// The interactions of a step in which the nodes have these values.
    pub fn moves(&self, nodes: &[bool]) -> Vec<Move> {
        let as_move = |firing: &Firing| Move {
            interaction: firing.interaction,
            transitions: firing
                .transitions
                .iter()
                .filter(|(.., is_taken)| is_taken.value(nodes))
                .map(|(atom, number, _)| (*atom, *number))
                .collect(),
            values: firing
                .values
                .iter()
                .filter(|(_, is_made, _)| is_made.value(nodes))
                .map(|(choice, _, value)| (*choice, value.value(nodes) as Word))
                .collect(),
        };
        self.firings.iter().filter(|firing| firing.fires.value(nodes)).map(as_move).collect()
    }
}
