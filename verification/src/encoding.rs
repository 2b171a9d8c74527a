//! A flat system as a sequential circuit, exact to the bit.
//!
//! Each slot gets only the latches that its values need. Those values are found by encoding a round
//! again and again, from the initial state alone up to a set that no round leaves.

mod execution;
mod round;
mod state;

use plcbip_components::{Content, Slot, Time, Timebase, Word};
use plcbip_connectors::{InteractionId, Role, System};
use plcbip_engine::{Alarms, Interpreter, Seeded};
use rustc_hash::FxHashMap;

use self::execution::Execution;
use self::round::{Firing, Round};
use self::state::State;
use crate::Goal;
use crate::circuit::{Circuit, Gates, Latch, Lit, Number, Origins, Register, Values, bits};
use crate::trail::Move;

/// Proofs cover behaviours up to this age at least. Model time itself ends after 292 years.
const HORIZON: i128 = 100 * 366 * Time::DAY.0 as i128;

/// After this many attempts, whatever still grows takes all the values of its type.
const PATIENCE: usize = 30;

pub struct Options<'a> {
    /// How many passes of a loop are unrolled where it could have ended.
    pub unrolling: usize,
    /// The age at which a clock may saturate, if it is to.
    pub ceiling: &'a dyn Fn(Slot) -> Option<Time>,
    /// Whether to keep the arithmetic behind the gates.
    pub keeps_origins: bool,
    /// Is told the number of gates so far.
    pub must_stop: &'a dyn Fn(usize) -> bool,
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

/// What is known of a slot's values.
#[derive(Clone, Copy)]
struct Estimate {
    values: Values,
    growths: usize,
}

/// `None` if it had to stop. A system whose initial state is void has no goal that can be reached.
pub fn encode(system: &System, options: &Options) -> Option<Encoding> {
    let mut words: Vec<Word> = Vec::new();
    let is_possible = Interpreter::new(system)
        .start(&mut words, &mut Seeded::new(0), &mut Alarms::new(system))
        .is_ok();
    let initial_value = |(cell, word): (&plcbip_components::Cell, Word)| match cell.content {
        Content::Value(scalar) => scalar.number(word),
        Content::Clock(_) | Content::Now(_) => -i128::from(word as i64),
    };
    let initial: Vec<_> =
        system.memory.cells.iter().zip(words).map(initial_value).chain([0]).collect();
    let mut estimates: Vec<_> = initial
        .iter()
        .map(|value| Estimate { values: Values::between(*value, *value), growths: 0 })
        .collect();
    for attempt in 0.. {
        let mut gates = Gates::default();
        gates.aig.origins = options.keeps_origins.then(Box::default);
        let mut variable = |estimate: &Estimate| {
            Number::new(
                &gates.aig.variables(if estimate.values.only().is_some() {
                    0
                } else {
                    estimate.values.width()
                }),
                estimate.values,
            )
        };
        let before: Vec<_> = estimates.iter().map(&mut variable).collect();
        let mut execution = Execution::new(
            system,
            gates,
            State::new(&[&before[..], &vec![Number::constant(1); before.len()]].concat()),
            options.unrolling,
            options.must_stop,
        );
        execution.is_running = Lit::constant(is_possible);
        let mut round = Round::run(execution);
        if round.execution.is_abandoned {
            break;
        }
        let after: Vec<_> = (0..before.len())
            .map(|slot| value_after(&mut round.execution, slot, options))
            .collect();
        let grown = estimates.iter_mut().enumerate().map(|(slot, estimate)| {
            estimate.grow(
                system,
                slot,
                after[slot].values,
                attempt,
                saturation(system, slot, options),
            )
        });
        if grown.filter(|has_grown| *has_grown).count() == 0 {
            return Some(assemble(system, round, before, after, initial));
        }
    }
    None
}

fn timebase(system: &System, slot: usize) -> Option<Timebase> {
    match system.memory.cells.get(slot)?.content {
        Content::Clock(timebase) | Content::Now(timebase) => Some(timebase),
        Content::Value(_) => None,
    }
}

fn is_clock(system: &System, slot: usize) -> bool {
    timebase(system, slot).is_some()
}

/// The age at which a clock stops: the first multiple of the cycle above its ceiling.
fn saturation(system: &System, slot: usize, options: &Options) -> Option<i128> {
    let ceiling = is_clock(system, slot).then(|| (options.ceiling)(Slot::new(slot)))??;
    let unit = i128::from(round::period(system.timing).0.max(1));
    Some((i128::from(ceiling.0) / unit + 1) * unit)
}

fn value_after(execution: &mut Execution, slot: usize, options: &Options) -> Number {
    let value = execution.state.get(slot).clone();
    match saturation(execution.system, slot, options) {
        Some(limit) => {
            let limit = Number::constant(limit);
            execution.state.set(execution.shadow() + slot, Number::constant(0));
            execution.gates.extreme(plcbip_components::Binary::Min, &value, &limit)
        }
        None => value,
    }
}

impl Estimate {
    /// Takes in the values after a round, with more room each time. Says whether it has changed.
    fn grow(
        &mut self,
        system: &System,
        slot: usize,
        after: Values,
        attempt: usize,
        saturation: Option<i128>,
    ) -> bool {
        let mut wider = self.values.union(after);
        let (least, greatest) = match system.memory.cells.get(slot) {
            _ if let Some(limit) = saturation => (0, limit.max(wider.greatest())),
            _ if is_clock(system, slot) => {
                (0, ((1 << Values::between(0, HORIZON / wider.scale).width()) - 1) * wider.scale)
            }
            Some(cell) => (cell.scalar().min(), cell.scalar().max()),
            None => (0, round::streak_limit(system)),
        };
        // An age is never negative, whatever the ranges of its terms allow.
        wider.low = wider.low.max(least / wider.scale);
        wider.high = wider.high.min(greatest / wider.scale).max(wider.low);
        wider.are_timed |= is_clock(system, slot) && wider.only().is_none();
        // A variable that keeps growing by whole ticks is a timer of the plant's own.
        let counts_ticks =
            system.timing.tick().is_some_and(|tick| wider.scale % i128::from(tick.0) == 0);
        wider.are_timed |= counts_ticks && self.growths >= 4;
        if wider == self.values || (wider.only().is_some() && wider.only() == self.values.only()) {
            return false;
        }
        self.growths += 1;
        let [low, high] = [
            (wider.low, self.values.least(), least),
            (wider.high, self.values.greatest(), greatest),
        ]
        .map(|(end, was, limit)| {
            let (limit, magnitude) = ((limit / wider.scale).abs(), end.abs());
            let filled =
                |bits: usize| (1i128 << bits.max(Values::between(0, magnitude).width())) - 1;
            let roomy = match self.growths {
                _ if end * wider.scale == was => magnitude,
                _ if attempt >= PATIENCE => limit,
                1 => magnitude,
                2 | 3 => filled(self.growths),
                4 if !is_clock(system, slot) => filled(8),
                // Half the type leaves room to add without wrapping, which would lose the scale.
                5 if !is_clock(system, slot) => limit / 2,
                _ => limit,
            };
            roomy.min(limit).max(magnitude) * end.signum()
        });
        self.values = Values { low, high, ..wider };
        true
    }
}

fn assemble(
    system: &System,
    round: Round,
    before: Vec<Number>,
    after: Vec<Number>,
    initial: Vec<i128>,
) -> Encoding {
    let Round { execution, goals, firings, is_forced, .. } = round;
    let shadow = execution.shadow();
    let Gates { mut aig, mut timed_comparisons, thresholds } = execution.gates;
    let origins = *aig.origins.take().unwrap_or_default();
    timed_comparisons.sort_unstable();
    timed_comparisons.dedup();
    let mut circuit = Circuit {
        aig,
        timed_comparisons,
        thresholds: thresholds.into_iter().collect(),
        ..Circuit::default()
    };
    for (slot, (now, next)) in
        before.iter().zip(&after).enumerate().filter(|(_, (now, _))| now.values.only().is_none())
    {
        let (values, start) = (now.values, circuit.latches.len());
        let next_bits = next.in_units_of(&mut circuit.aig, values.scale, values.width());
        let initial_bits = bits::constant(initial[slot] / values.scale, values.width());
        let latch = |bit: usize| Latch {
            now: now.bits[bit],
            next: next_bits[bit],
            initial: initial_bits[bit] == Lit::TRUE,
        };
        circuit.latches.extend((0..values.width()).map(latch));
        let overflows = if is_clock(system, slot) {
            Number::constant(values.greatest()).is_less(&mut circuit.aig, next)
        } else {
            Lit::FALSE
        };
        let is_kept = execution.state.get(shadow + slot).is_nonzero(&mut circuit.aig);
        let (clock, runs) = (timebase(system, slot), circuit.aig.and(is_kept, !overflows));
        circuit.registers.push(Register {
            latches: start..circuit.latches.len(),
            values,
            clock,
            runs,
            overflows,
        });
    }
    let mut finishes = firings
        .iter()
        .filter(|firing| system.interactions[firing.interaction].role == Role::FinishCycle);
    let is_one_scan = finishes.next().is_some_and(|firing| firing.fires == Lit::TRUE)
        && finishes.next().is_none();
    let wall = Timebase::Wall.slot().index();
    let longest_step = after[wall].values.greatest() - before[wall].values.greatest();
    let period = round::period(system.timing).max(Time(longest_step.try_into().unwrap_or(0)));
    let slots = before.into_iter().zip(after).map(Into::into).collect();
    Encoding {
        circuit,
        goals,
        goes_on: execution.is_running,
        is_beyond: execution.is_beyond,
        slots,
        initial,
        origins,
        period,
        is_one_scan,
        firings,
        is_forced,
    }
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
