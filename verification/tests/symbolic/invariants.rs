//! The invariants behind proofs, against runs of the reference interpreter.

use std::time::Duration;

use plcbip_components::{Binary, Content, Expr, Scalar, Slot, Time, Type, Word};
use plcbip_connectors::{Role, System, Timing};
use plcbip_engine::{Alarms, Interpreter, Seeded, generate};
use plcbip_verification::Goal;
use plcbip_verification::symbolic::{self, Condition, Invariant};

use crate::scanner::{self, Scanner, age};
use crate::{goals, limits};

fn holds(invariant: &Invariant, system: &System, state: &[Word]) -> bool {
    let value = |slot: Slot| match system.memory.cells[slot].content {
        Content::Value(scalar) => scalar.number(state[slot.index()]),
        Content::Now(timebase) => timebase.read(state).0.into(),
        Content::Clock(timebase) => (timebase.read(state).0 - state[slot.index()] as i64).into(),
    };
    let units = |slot: &Slot| value(*slot) / invariant.ranges[slot.index()].scale;
    let is_true = |condition: &Condition| match condition {
        Condition::Bit { slot, position } => (units(slot) >> position) & 1 == 1,
        Condition::AtLeast { terms, least } => {
            terms.iter().map(|(slot, factor)| factor * units(slot)).sum::<i128>() >= *least
        }
    };
    let mut ranges = system.memory.cells.indices().zip(&invariant.ranges);
    let mut clauses = invariant.clauses.iter();
    ranges.all(|(slot, range)| (range.least()..=range.greatest()).contains(&value(slot)))
        && clauses.all(|clause| clause.iter().any(|(each, value)| is_true(each) == *value))
}

/// Adds the states of a run at which a round can begin. `None` if the run ends early.
fn run(system: &System, states: &mut Vec<Vec<Word>>) -> Option<()> {
    let (mut interpreter, mut alarms) = (Interpreter::new(system), Alarms::new(system));
    let (mut state, mut candidates, mut random) = (Vec::new(), Vec::new(), Seeded::new(1));
    interpreter.start(&mut state, &mut random, &mut alarms).ok()?;
    states.push(state.clone());
    for _ in 0..300 {
        interpreter.candidates(&state, &mut candidates, &mut alarms).ok()?;
        let next = *candidates.get(random.below(candidates.len().max(1) as u64) as usize)?;
        interpreter.fire(next, &mut state, &mut random, &mut alarms).ok()?;
        if system.timing == Timing::Untimed || system.interactions[next].role == Role::Tick {
            states.push(state.clone());
        }
    }
    Some(())
}

/// Checks the invariants that are found within `time` each, and counts their clauses.
fn checked_clauses(time: Duration) -> usize {
    let mut clauses = 0;
    for system in (0..12).flat_map(|seed| [generate::system(seed), scanner::random(seed)]) {
        let mut states = Vec::new();
        run(&system, &mut states);
        for goal in goals(&system) {
            let limits = limits(time, 1 << 29);
            let Some(invariant) = symbolic::invariant(&system, &[goal], limits) else { continue };
            assert!(states.iter().all(|state| holds(&invariant, &system, state)), "{invariant:?}");
            clauses += invariant.clauses.len();
        }
    }
    clauses
}

/// A busy machine gets more time, until there is enough to check.
#[test]
fn an_invariant_holds_throughout_a_run() {
    let mut times = [100, 400, 1600, 6400].map(Duration::from_millis).into_iter();
    assert!(times.any(|time| checked_clauses(time) > 10));
}

#[test]
fn an_invariant_excludes_the_states_that_lead_to_its_goal() {
    let mut scanner = Scanner::new();
    let (input, [inner, outer]) = (scanner.input(), [scanner.clock(), scanner.clock()]);
    let is_late = scanner.variable(Type::Bool);
    scanner.never(Expr::load(is_late));
    scanner.restart_when(age(outer).compare_time(Binary::Greater, Time::DAY), inner);
    scanner.restart_when(Expr::load(input), inner);
    scanner.restart_when(age(outer).compare_time(Binary::Greater, Time::DAY), outer);
    scanner.assign(is_late, age(inner).binary(Binary::Greater, Scalar::I64, age(outer)));
    let system = scanner.close([1, 5]);
    let goal = Goal::Alarm(system.alarms.raw[0].meaning);
    let invariant =
        symbolic::invariant(&system, &[goal], limits(Duration::from_secs(240), 1 << 29));
    let is_allowed = |slot: Slot, word| {
        let mut state = system.memory.initial_words();
        state[slot.index()] = word;
        holds(invariant.as_ref().unwrap(), &system, &state)
    };
    let earlier = Time::millis(-3).word();
    assert!(is_allowed(outer, earlier) && !is_allowed(inner, earlier) && !is_allowed(is_late, 1));
}
