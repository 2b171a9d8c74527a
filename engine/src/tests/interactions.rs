//! Connectors and priorities.

use plcbip_components::Test;
use plcbip_connectors::Participation::{Receiver, Required, Trigger};
use plcbip_connectors::{Member, Part};

use super::*;
use crate::{Alarms, Ending, Interpreter, Seeded, Verdict};

fn connector(members: impl IntoIterator<Item = Member>) -> Connector {
    Connector::new("connector", Span::NOWHERE, members.into_iter().collect())
}

/// Appends a decimal digit to `log`.
fn note(log: Slot, digit: Word) -> Operation {
    let shifted = Expr::load(log).binary(Binary::Multiply, Scalar::I64, Expr::Constant(10));
    set(log, shifted.binary(Binary::Add, Scalar::I64, Expr::Constant(digit)))
}

fn initial_candidates(system: &System) -> Vec<InteractionId> {
    let (mut interpreter, mut alarms) = (Interpreter::new(system), Alarms::new(system));
    let (mut state, mut candidates) = Default::default();
    interpreter.start(&mut state, &mut Seeded::new(1), &mut alarms).unwrap();
    interpreter.candidates(&state, &mut candidates, &mut alarms).unwrap();
    candidates
}

#[test]
fn a_rendezvous_needs_all_its_ports() {
    let mut model = Model::new();
    let (x, y) = (model.variable("x", 0), model.variable("y", 0));
    let ports = [model.port(Expr::TRUE, [increment(x)]), model.port(below(y, 2), [increment(y)])];
    model.connect(Connector::rendezvous("both", ports));
    let history = run(&model.finish(), 10);
    assert_eq!(history.values(x), [0, 1, 2]);
    assert_eq!(history.outcome.ending, Ending::Deadlock);
}

#[test]
fn a_broadcast_takes_every_receiver_that_was_ready_before_it() {
    let mut model = Model::new();
    let [sent, early, late, picky] =
        ["sent", "early", "late", "picky"].map(|n| model.variable(n, 0));
    let mut member = |participation, guard, counter| {
        Member::new(participation, Part::Port(model.port(guard, [increment(counter)])))
    };
    let members = [
        member(Trigger, Expr::FALSE, sent),
        member(Trigger, below(sent, 3), sent),
        member(Receiver, is(sent, 0), early),
        member(Receiver, !is(sent, 0), late),
        Member { guard: is(sent, 1), ..member(Receiver, Expr::TRUE, picky) },
    ];
    model.connect(connector(members));
    let history = run(&model.finish(), 10);
    assert_eq!(history.values(early), [0, 1, 1, 1]);
    assert_eq!(history.values(late), [0, 0, 1, 2]);
    assert_eq!(history.values(picky), [0, 0, 1, 1]);
}

#[test]
fn nested_connectors_act_from_the_outside_in_and_before_the_atoms() {
    let mut model = Model::new();
    let log = model.variable("log", 0);
    let noting = |digit| Action::of([note(log, digit)]);
    let mut port = |guard, digit| Part::Port(model.port(guard, [note(log, digit)]));
    let inner = connector([
        Member::new(Trigger, port(is(log, 0), 5)),
        Member::new(Receiver, port(Expr::FALSE, 9)),
    ]);
    let inner = Part::Connector(Box::new(Connector { action: noting(3), ..inner }));
    let outer = connector([
        Member { action: noting(2), ..Member::new(Required, inner) },
        Member { action: noting(4), ..Member::new(Required, port(Expr::TRUE, 6)) },
    ]);
    model.connect(Connector { action: noting(1), ..outer });
    assert_eq!(run(&model.finish(), 10).values(log), [0, 123_456]);
}

#[test]
fn a_priority_reaches_through_a_disabled_interaction() {
    let mut model = Model::new();
    let x = model.variable("x", 0);
    let low = model.step("low", Expr::TRUE, []);
    let middle = model.step("middle", Expr::FALSE, []);
    let high = model.step("high", below(x, 5), [increment(x)]);
    model.rule(low, middle, Expr::TRUE);
    model.rule(middle, high, Expr::TRUE);
    assert_eq!(run(&model.finish(), 7).fired(), [high, high, high, high, high, low, low]);
}

#[test]
fn candidates_come_by_class_and_then_by_id() {
    let mut model = Model::new();
    let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| model.step(name, Expr::TRUE, []));
    model.rule(d, b, Expr::TRUE);
    assert_eq!(initial_candidates(&model.finish()), [a, c, b]);
}

#[test]
fn opposed_rules_are_an_error_only_where_both_hold() {
    let mut model = Model::new();
    let x = model.variable("x", 0);
    let [a, b] = ["a", "b"].map(|name| model.step(name, Expr::TRUE, [increment(x)]));
    model.rule(a, b, !is(x, 1));
    model.rule(b, a, is(x, 1).or(is(x, 3)));
    let history = run(&model.finish(), 10);
    assert_eq!(history.fired(), [b, a, b]);
    assert!(matches!(history.outcome.ending, Ending::PriorityCycle(_)));
    let error = history.outcome.properties[NO_RUNTIME_ERROR].finding.as_ref().unwrap();
    assert_eq!(&*error.message, "the priorities form a cycle: a < b < a");
}

#[test]
fn a_connector_guard_is_read_only_while_its_ports_are_enabled() {
    let mut model = Model::new();
    let (x, fault) = (model.variable("x", 0), model.fault());
    let faulty = Expr::Checked(Test::NonZero, fault, Box::new(Expr::Constant(0)));
    let port = model.port(is(x, 4), []);
    model.connect(Connector { guard: faulty, ..Connector::rendezvous("guarded", [port]) });
    model.step("count", Expr::TRUE, [increment(x)]);
    let outcome = run(&model.finish(), 10).outcome;
    assert_eq!((outcome.ending, outcome.steps), (Ending::Fault, 4));
    assert_eq!(outcome.properties[NO_DEADLOCK].verdict, Verdict::Held);
}

#[test]
fn the_guard_of_a_port_that_no_interaction_names_is_never_read() {
    let mut model = Model::new();
    let fault = model.fault();
    model.port(Expr::Checked(Test::NonZero, fault, Box::new(Expr::Constant(0))), []);
    model.step("idle", Expr::TRUE, []);
    assert_eq!(run(&model.finish(), 3).outcome.ending, Ending::Limit);
}
