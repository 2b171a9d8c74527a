//! Expressions, actions and seeded choices.

use plcbip_components::{ActionBuilder, ChoiceId, Index, Place, Test};

use super::*;
use crate::{Alarms, Chooser, Domain, Halt, Raised, Seeded, evaluate, perform};

fn performed(system: &System, action: &Action) -> (Result<(), Halt>, Vec<Word>, Vec<Raised>) {
    let (mut state, mut alarms) = (system.memory.initial_words(), Alarms::new(system));
    let result = perform(system, action, &mut state, &mut Seeded::new(1), &mut alarms);
    (result, state, alarms.raised().to_vec())
}

fn draws(scalar: Scalar, bounds: Option<[Word; 2]>) -> impl Iterator<Item = Word> {
    let (mut seeded, domain) = (Seeded::new(1), Domain { scalar, bounds, may_rest: false });
    (0..1000).map(move |_| seeded.value(ChoiceId::new(0), domain).unwrap().unwrap())
}

#[test]
fn an_index_and_a_clock_read_their_slots() {
    let state = [70, 0, 1, 10, 20, 30, 40];
    let index = Index { position: Expr::load(Slot::new(2)), count: 2, stride: 2 };
    let place = Place::from(Slot::new(3)).indexed(index);
    assert_eq!(evaluate(&Expr::load(place.clone()), &state), 30);
    assert_eq!(evaluate(&Expr::Age(Timebase::Wall, place), &state), 40);
}

#[test]
fn a_fault_stops_the_action_before_its_store() {
    let mut model = Model::new();
    let (x, y, fault) = (model.variable("x", -3i64 as Word), model.variable("y", 7), model.fault());
    let within = Test::Within(Scalar::I16, -2i64 as Word, 5);
    let tested = Expr::Checked(within, fault, Box::new(Expr::load(x)));
    let (result, state, raised) =
        performed(&model.finish(), &Action::of([set(y, tested), increment(y)]));
    assert_eq!((result, state[y.index()]), (Err(Halt::Fault), 7));
    assert_eq!(raised, [Raised { alarm: fault, value: Some(-3), time: Time::ZERO }]);
}

#[test]
fn an_overflow_in_a_loop_is_raised_once_with_its_exact_result() {
    let mut model = Model::new();
    let (sum, round) = (model.variable("sum", 0), model.variable("round", 0));
    let meaning = Meaning::Violation(NO_DEADLOCK);
    let alarm = model.system.add_alarm(meaning, "overflow", Span::NOWHERE, Dating::Wall);
    let next = Expr::load(sum).binary(Binary::Add, Scalar::I16, Expr::Constant(20_000));
    let mut builder = ActionBuilder::default();
    let again = builder.label();
    builder.place(again);
    builder.assign(sum, Expr::Checked(Test::Fits, alarm, Box::new(next)), Span::NOWHERE);
    builder.push(increment(round), Span::NOWHERE);
    builder.jump_if(below(round, 10), again, Span::NOWHERE);
    let (result, state, raised) = performed(&model.finish(), &builder.finish());
    assert_eq!((result, state[sum.index()]), (Ok(()), 200_000 % 65_536));
    assert_eq!(raised, [Raised { alarm, value: Some(40_000), time: Time::ZERO }]);
}

#[test]
fn a_resting_choice_keeps_the_value_even_outside_its_bounds() {
    let mut model = Model::new();
    let input = model.variable("input", 9);
    let action = Action::of([model.choose(input, 0)]);
    model.system.choices[0].rests_in_runs = true;
    assert_eq!(performed(&model.finish(), &action).1[input.index()], 9);
}

#[test]
fn integers_are_drawn_evenly_up_to_both_bounds() {
    let mut counts = [0; 4];
    draws(Scalar::I8, Some([-2i64 as Word, 1]))
        .for_each(|word| counts[(word as i64 + 2) as usize] += 1);
    assert!(counts.iter().all(|count| (200..300).contains(count)), "{counts:?}");
    assert!(draws(Scalar::I64, None).any(|word| (word as i64) < i64::MIN / 2));
}

#[test]
fn floats_are_drawn_evenly_in_value() {
    let bounds = [0.0, 1e30].map(|bound| Scalar::F32.of_real(bound));
    let high = draws(Scalar::F32, Some(bounds)).filter(|&word| Scalar::F32.real(word) > 5e29);
    assert!((450..550).contains(&high.count()));
    assert!(draws(Scalar::F64, None).all(|word| Scalar::F64.real(word).abs() <= 1000.0));
}

#[test]
fn the_stream_of_a_seed_never_changes() {
    let first: Vec<_> = draws(Scalar::U16, Some([0, 999])).take(5).collect();
    assert_eq!(first, [811, 747, 100, 746, 184]);
}
