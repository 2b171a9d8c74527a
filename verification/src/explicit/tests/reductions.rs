//! Clocks, cones, dead slots and stubborn sets: what each saves, and what it must keep.

use plcbip_components::ActionBuilder;
use plcbip_engine::generate::philosophers;

use super::*;
use crate::analysis::ceilings;

fn software() -> Sketch {
    Sketch::new(Layer::Platform, 4, Timing::Untimed)
}

fn assign(slot: Slot, value: Expr) -> Operation {
    Operation::Assign(slot.into(), value)
}

#[test]
fn an_age_has_a_ceiling_through_copies_and_minima_but_not_through_arithmetic() {
    let mut sketch = software();
    let clocks = [(); 4].map(|()| sketch.variable(Type::Clock(Timebase::Scan)));
    let [copied, capped, divided, _] = clocks.map(|it| Expr::Age(Timebase::Scan, it.into()));
    let [preset, copy, elapsed] = [(); 3].map(|()| sketch.variable(Type::TIME));
    let program = [
        assign(preset, Expr::time(Time::SECOND)),
        assign(copy, copied),
        assign(elapsed, capped.binary(Binary::Min, Scalar::I64, Expr::load(preset))),
    ];
    sketch.scan(Vec::new(), Action::of(program));
    let is_odd =
        |time: Expr| time.compare_time(Binary::Modulo, TICK).compare_time(Binary::Equal, TICK);
    sketch.never(Expr::load(copy).compare_time(Binary::Greater, TICK));
    sketch.never(is_odd(Expr::load(elapsed)).or(is_odd(divided)));
    sketch.never(Expr::Now(Timebase::Wall).compare_time(Binary::GreaterOrEqual, Time::DAY));
    let ceilings = ceilings(&sketch.system);
    let expected = [Some(TICK + Time(1)), Some(Time::SECOND), None, Some(Time::ZERO)];
    assert_eq!(clocks.map(|clock| ceilings[clock]), expected);
    assert_eq!(Timebase::ALL.map(|it| ceilings[it.slot()]), [Some(Time::DAY), Some(Time::ZERO)]);
}

#[test]
fn a_copy_of_an_age_saturates_and_a_long_wait_is_one_leg() {
    let mut sketch = software();
    let (clock, copy) = (sketch.variable(Type::Clock(Timebase::Scan)), sketch.variable(Type::TIME));
    sketch.scan(Vec::new(), Action::of([assign(copy, Expr::Age(Timebase::Scan, clock.into()))]));
    let is = |time| Expr::load(copy).compare_time(Binary::Equal, Time::millis(time));
    let goals = [sketch.never(is(60_000)), sketch.never(is(60_005))];
    for options in [REDUCED, WHOLE] {
        let results = check(&sketch.system, &goals, options);
        let found = results.counterexample(0).unwrap();
        assert_eq!((found.end.time, found.trail.legs.len()), (Time::millis(60_000), 2));
        assert_eq!(results.steps(1), None);
    }
}

#[test]
fn the_earliest_in_time_comes_before_the_fewest_steps() {
    let mut sketch = Sketch::of_arrows(4, &[[0, 1], [1, 2], [2, 3]]);
    sketch.tick([0, 3], Expr::TRUE);
    let results = check(&sketch.system, &[Goal::Deadlock], REDUCED);
    let end = results.counterexample(0).unwrap().end;
    assert_eq!((end.steps, end.time), (3, Time::ZERO));
}

#[test]
fn inputs_are_forgotten_between_scans_and_those_outside_the_cone_are_not_tried() {
    let mut sketch = software();
    let (input, latch) = (sketch.variable(Type::DINT), sketch.variable(Type::Bool));
    let unused: Vec<_> = (0..60).map(|_| sketch.variable(Type::Bool)).collect();
    let mut sampling: Vec<_> = unused.iter().map(|&slot| sketch.choose(slot)).collect();
    sampling.push(sketch.choose(input));
    if let Some(Operation::Choose { bounds, .. }) = sampling.last_mut() {
        *bounds = Some(Box::new([0, 999].map(Expr::Constant)));
    }
    let mut program = ActionBuilder::default();
    program.when(with(input, Binary::Equal, 617), Span::NOWHERE, |then| {
        then.assign(latch, Expr::TRUE, Span::NOWHERE);
    });
    program.when(Expr::load(unused[0]), Span::NOWHERE, |then| {
        then.assign(unused[1], Expr::TRUE, Span::NOWHERE);
    });
    sketch.scan(sampling, program.finish());
    let is_set = Expr::load(latch);
    let goals = [sketch.never(is_set.clone()), sketch.never(is_set.clone().and(!is_set))];
    let results = check(&sketch.system, &goals[1..], REDUCED);
    assert_eq!((results.steps(0), results.statistics.states), (None, 4));
    assert_eq!(check(&sketch.system, &goals, REDUCED).steps(0), Some(3));
}

#[test]
fn what_a_loop_reads_only_in_its_second_round_is_live() {
    let mut sketch = software();
    let [round, first, second, third] = [(); 4].map(|()| sketch.variable(Type::DINT));
    let mut program = ActionBuilder::default();
    let again = program.label();
    program.assign(round, Expr::Constant(0), Span::NOWHERE);
    program.place(again);
    program.assign(third, Expr::load(second), Span::NOWHERE);
    program.assign(second, Expr::load(first), Span::NOWHERE);
    program.push(increment(round), Span::NOWHERE);
    program.jump_if(with(round, Binary::Less, 2), again, Span::NOWHERE);
    program.assign(second, Expr::Constant(0), Span::NOWHERE);
    program.push(increment(first), Span::NOWHERE);
    sketch.scan(Vec::new(), program.finish());
    let goal = sketch.never(with(third, Binary::Equal, 5));
    assert_eq!(check(&sketch.system, &[goal], REDUCED).counterexample(0).unwrap().end.scans, 6);
}

#[test]
fn a_counter_leaves_the_search_once_its_goal_is_reached() {
    let mut sketch = software();
    let count = sketch.variable(Type::DINT);
    sketch.scan(Vec::new(), Action::of([increment(count)]));
    let goals = [sketch.never(with(count, Binary::Equal, 3)), Goal::Deadlock];
    let results = check(&sketch.system, &goals, REDUCED);
    assert_eq!([results.steps(0), results.steps(1)], [Some(11), None]);
    assert!(results.statistics.is_complete);
}

#[test]
fn stubborn_sets_spare_most_states_of_the_philosophers() {
    let goals = [Goal::Deadlock, Goal::RuntimeError, Goal::Observation];
    let [whole, reduced] = [WHOLE, REDUCED].map(|it| check(&philosophers(10), &goals, it));
    assert_eq!([whole.steps(0), reduced.steps(0), reduced.steps(1)], [None; 3]);
    let states = [whole.statistics.states, reduced.statistics.states];
    assert!(states[1] * 10 < states[0], "{states:?}");
}
