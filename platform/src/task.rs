//! Periodic tasks that run in only some scans.

use plcbip_components::{
    ActionBuilder, Binary, Expr, Layer, Name, Operation, Span, Time, Timebase, Type,
};
use plcbip_connectors::System;

/// Adds an atom that decides at each `startCyc` whether its task is due, and returns that condition.
/// A task is due in the first scan.
pub fn add(system: &mut System, name: &Name, interval: Time) -> Expr {
    let atom =
        system.add_atom(format!("platform.task.{name}"), "Task", Layer::Platform, ["waiting"]);
    let since = system.add_variable(
        atom,
        "since",
        Type::Clock(Timebase::Scan),
        &[(Time::ZERO - interval).word()],
    );
    let due = system.add_variable(atom, "due", Type::Bool, &[]);
    let mut action = ActionBuilder::default();
    let has_elapsed =
        Expr::Age(Timebase::Scan, since.into()).compare_time(Binary::GreaterOrEqual, interval);
    action.assign(due, has_elapsed, Span::NOWHERE);
    action.when(Expr::load(due), Span::NOWHERE, |action| {
        action.push(Operation::Restart(Timebase::Scan, since.into()), Span::NOWHERE)
    });
    system.atoms[atom].add_passive_port("startCyc", &action.finish());
    Expr::load(due)
}
