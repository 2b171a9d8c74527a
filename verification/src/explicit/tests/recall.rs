//! A step is not recalled where a monitor would say something new.

use super::*;

#[test]
fn a_clause_sees_what_a_later_one_wrote_in_the_step_before() {
    let mut sketch = Sketch::of_arrows(1, &[[0, 0]]);
    let [early, late, memory] = [(); 3].map(|()| sketch.variable(Type::Bool));
    for slot in [late, early] {
        let set = Operation::Assign(slot.into(), Expr::TRUE);
        sketch.step(Role::Environment, [0, 0], !Expr::load(late), [set]);
    }
    let goal = sketch.never(Expr::load(memory).and(Expr::load(early)));
    let remember = Action::of([Operation::Assign(memory.into(), Expr::load(late))]);
    sketch.system.monitors[0].clauses.push(remember);
    for options in [WHOLE, REDUCED] {
        assert_eq!(check(&sketch.system, &[goal], options).steps(0), Some(3));
    }
}

#[test]
fn the_end_of_a_scan_depends_on_what_its_monitors_read() {
    let mut sketch = Sketch::new(Layer::Platform, 4, Timing::Untimed);
    let input = sketch.variable(Type::Bool);
    let sampling = vec![sketch.choose(input)];
    sketch.scan(sampling, Action::default());
    let goal = sketch.never(Expr::load(input));
    // This one makes the search store the states inside a scan.
    let each_step = Claim::Recoverable(Observation::Steps);
    let point = Goal::PointOfNoReturn(sketch.watch(each_step, Meaning::Witness, Expr::TRUE));
    for options in [WHOLE, REDUCED] {
        assert_eq!(check(&sketch.system, &[goal, point], options).steps(0), Some(3));
    }
}
