//! What cannot be searched is left open, with a note, and soon.

use std::time::{Duration, Instant};

use super::*;

/// A scan that samples free inputs of these types.
fn sampling(types: &[Type]) -> (Sketch, Vec<Slot>) {
    let mut sketch = Sketch::new(Layer::Platform, 4, Timing::Untimed);
    let inputs: Vec<_> = types.iter().map(|ty| sketch.variable(ty.clone())).collect();
    let choices = inputs.iter().map(|&input| sketch.choose(input)).collect();
    sketch.scan(choices, Action::default());
    (sketch, inputs)
}

#[test]
fn a_wide_choice_is_tried_at_its_boundaries_and_never_ruled_out() {
    let (mut sketch, inputs) = sampling(&[Type::DINT]);
    let [edge, inside] = [i32::MIN, 12_345].map(|it| with(inputs[0], Binary::Equal, it.into()));
    let goals = [sketch.never(edge), sketch.never(inside), Goal::Deadlock];
    let results = check(&sketch.system, &goals, REDUCED);
    assert_eq!([results.steps(0), results.steps(2)], [Some(3), None]);
    assert!(results.note(1).contains("too many free values"));
    assert!(!results.statistics.is_complete);
}

#[test]
fn sixty_free_inputs_are_given_up_after_some_samples() {
    let (mut sketch, inputs) = sampling(&vec![Type::Bool; 60]);
    let all = Expr::all(inputs.iter().copied().map(Expr::load));
    let goals = [sketch.never(all.clone()), sketch.never(all.clone().and(!all))];
    let results = check(&sketch.system, &goals, REDUCED);
    assert_eq!(results.steps(0), Some(3));
    assert!(results.note(1).contains("too many free values"));
}

#[test]
fn the_deadline_holds_inside_one_state() {
    let (mut sketch, inputs) = sampling(&vec![Type::Bool; 24]);
    let all = Expr::all(inputs.iter().copied().map(Expr::load));
    let goal = sketch.never(all.clone().and(!all));
    let limits = Limits { deadline: Some(Instant::now() + Duration::from_millis(50)), ..LIMITS };
    assert!(check_within(&sketch.system, &[goal], REDUCED, limits).note(0).contains("stopped"));
}

#[test]
fn a_search_ends_when_its_memory_is_full() {
    let mut sketch = Sketch::of_arrows(1, &[]);
    let count = sketch.variable(Type::DINT);
    sketch.step(Role::Environment, [0, 0], Expr::TRUE, [increment(count)]);
    let goals = [sketch.never(with(count, Binary::Less, 0)), Goal::Deadlock];
    let results =
        check_within(&sketch.system, &goals, REDUCED, Limits { memory: 1 << 16, ..LIMITS });
    assert!(results.note(0).contains("out of memory"));
    assert!(results.statistics.states < (1 << 16) / 8);
    assert_eq!(results.steps(1), None);
}
