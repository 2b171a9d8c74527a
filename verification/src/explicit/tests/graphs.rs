//! Lassos, fairness, points of no return and time-locks.

use std::sync::Arc;

use plcbip_connectors::{Buchi, Edge};

use super::*;
use crate::explicit::can_recover;

/// The goal of a fair behaviour in which `condition` does not hold again and again.
pub fn recurring(
    system: &mut System,
    observes: Observation,
    condition: Expr,
    fair: &[Expr],
) -> Goal {
    let id = system.add_property("recurs", Span::NOWHERE, Claim::Safety);
    let mut slots = Vec::new();
    add_monitor(system, id, observes, |system, atom| {
        let latch = |value: &Expr| {
            let slot = system.add_variable(atom, &format!("latch{}", slots.len()), Type::Bool, &[]);
            slots.push(slot);
            Operation::Assign(slot.into(), value.clone())
        };
        [condition].iter().chain(fair).map(latch).collect()
    });
    let wait = Edge { needs: Vec::new(), marks: 0, to: 0 };
    let stay = Edge { needs: vec![(slots[0], false)], marks: 1, to: 1 };
    let states = vec![vec![wait, stay.clone()], vec![stay]];
    let automaton = Buchi { states, marks: 1, fair: slots[1..].to_vec() };
    system.properties[id].claim = Claim::Temporal(observes, Arc::new(automaton));
    Goal::Lasso(id)
}

/// The steps before the loop of a behaviour that stays away from location 0, and all its steps.
fn lasso(arrows: &[[usize; 2]], fair: &[usize]) -> Option<(Option<u64>, u64)> {
    let mut sketch = Sketch::of_arrows(4, arrows);
    let (is_home, fair) = (sketch.is_at(0), fair.iter().map(|&location| sketch.is_at(location)));
    let fair: Vec<_> = fair.collect();
    let goal = recurring(&mut sketch.system, Observation::Steps, is_home, &fair);
    let results = check(&sketch.system, &[goal], REDUCED);
    results.counterexample(0).map(|it| (it.loop_start.map(|start| start.steps), it.end.steps))
}

#[test]
fn a_lasso_is_short() {
    assert_eq!(lasso(&[[0, 1], [1, 2], [2, 3], [3, 1], [2, 1], [3, 0]], &[]), Some((Some(1), 3)));
    assert_eq!(lasso(&[[0, 1], [1, 2], [2, 0]], &[]), None);
}

#[test]
fn a_lasso_meets_every_fairness_condition() {
    let arrows = [[0, 1], [1, 1], [1, 2], [2, 1], [1, 3], [3, 0]];
    assert_eq!(lasso(&arrows, &[]), Some((Some(1), 2)));
    assert_eq!(lasso(&arrows, &[1, 2]), Some((Some(1), 3)));
    assert_eq!(lasso(&arrows, &[2, 3]), None);
}

#[test]
fn a_deadlock_repeats_its_observation() {
    assert_eq!(lasso(&[[0, 1], [1, 2], [1, 0]], &[]), Some((None, 2)));
    assert_eq!(lasso(&[[0, 1], [1, 2], [1, 0]], &[1]), None);
}

#[test]
fn a_fault_repeats_the_last_scan_and_not_the_state_that_it_stops_in() {
    for shown in [false, true] {
        let mut sketch = Sketch::new(Layer::Platform, 4, Timing::Untimed);
        let count = sketch.variable(Type::DINT);
        let fault = sketch.system.add_alarm(Meaning::Fault, "fails", Span::NOWHERE, Dating::Wall);
        let program = Action::of([Operation::Raise(fault, with(count, Binary::Equal, 3))]);
        sketch.scan(vec![increment(count)], program);
        let condition = with(count, Binary::Equal, if shown { 2 } else { 3 });
        let goal = recurring(&mut sketch.system, Observation::Scans, condition, &[]);
        let results = check(&sketch.system, &[goal], REDUCED);
        assert_eq!(results.counterexample(0).map(|it| it.end.scans), (!shown).then_some(2));
    }
}

#[test]
fn the_earliest_point_of_no_return_is_found_and_can_be_confirmed() {
    let mut sketch = Sketch::of_arrows(4, &[[0, 1], [1, 0], [1, 2], [2, 3], [3, 2]]);
    let claim = Claim::Recoverable(Observation::Steps);
    let [home, trap] =
        [0, 3].map(|at| sketch.watch(claim.clone(), Meaning::Witness, sketch.is_at(at)));
    let system = &sketch.system;
    let results = check(system, &[home, trap].map(Goal::PointOfNoReturn), REDUCED);
    assert_eq!([results.steps(0), results.steps(1)], [Some(2), None]);
    let recovers_from = |location| {
        let mut state = system.memory.initial_words();
        state[system.atoms[sketch.atom].location.index()] = location;
        can_recover(system, &state, home, LIMITS)
    };
    assert_eq!([1, 2].map(recovers_from), [Some(true), Some(false)]);
}

#[test]
fn more_points_of_no_return_than_an_edge_has_bits_are_all_decided() {
    let mut sketch = Sketch::of_arrows(2, &[[0, 1], [1, 1]]);
    let claim = Claim::Recoverable(Observation::Steps);
    let add =
        |number: usize| sketch.watch(claim.clone(), Meaning::Witness, sketch.is_at(number % 2));
    let goals: Vec<_> = (0..40).map(add).map(Goal::PointOfNoReturn).collect();
    let results = check(&sketch.system, &goals, REDUCED);
    (0..40).for_each(|number| assert_eq!(results.steps(number), (number % 2 == 0).then_some(1)));
}

#[test]
fn only_a_cycle_with_no_way_to_a_tick_locks_time() {
    let mut sketch = Sketch::of_arrows(4, &[[1, 2], [2, 3], [3, 2]]);
    sketch.tick([0, 1], Expr::TRUE);
    let results = check(&sketch.system, &[Goal::TimeLock], REDUCED);
    let found = results.counterexample(0).unwrap();
    assert_eq!((found.loop_start.unwrap().steps, found.end.steps), (2, 4));
    sketch.tick([3, 0], Expr::TRUE);
    assert_eq!(check(&sketch.system, &[Goal::TimeLock], REDUCED).steps(0), None);
}
