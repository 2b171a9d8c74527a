//! The cyclic scheduler: scan *k* starts at *k* × cycle, and finishes `execution` later.

use plcbip_components::{
    Action, Atom, Binary, Expr, Layer, LocationId, Operation, Slot, Time, Timebase, Transition,
    Type,
};
use plcbip_connectors::{Connector, Member, Part, Participation, PortRef, Role, System};

use crate::order::Order;
use crate::{Controller, Preemption, Times};

const IDLE: LocationId = Atom::INITIAL;
const SCANNING: LocationId = LocationId::from_raw_unchecked(1);

/// Returns the port that is enabled between scans.
pub fn add(
    system: &mut System,
    times: &Times,
    controller: &Controller,
    order: &mut Order,
) -> PortRef {
    let id =
        system.add_atom("platform.cycle", "CyclicScheduler", Layer::Platform, ["idle", "scanning"]);
    let phase = system.add_variable(
        id,
        "phase",
        Type::Clock(Timebase::Wall),
        &[(Time::ZERO - times.cycle).word()],
    );
    let has_run = system.add_variable(id, "has_run", Type::Bool, &[]);
    let reached =
        |time| Expr::Age(Timebase::Wall, phase.into()).compare_time(Binary::GreaterOrEqual, time);
    let atom = &mut system.atoms[id];
    let [start, finish, tick] = ["startCyc", "finishCyc", "tick"].map(|name| atom.add_port(name));
    let restart = Action::of([Operation::Restart(Timebase::Wall, phase.into())]);
    let (cycle, execution) = (times.cycle, times.execution);
    atom.transitions = vec![
        Transition::new(IDLE, start, SCANNING)
            .when(reached(cycle))
            .doing(restart)
            .captioned(format!("[phase = {cycle}] phase := 0")),
        Transition::new(SCANNING, finish, IDLE)
            .when(reached(execution))
            .captioned(format!("[phase = {execution}]")),
        Transition::new(IDLE, tick, IDLE)
            .when(!reached(cycle))
            .captioned(format!("[phase < {cycle}]")),
        Transition::new(SCANNING, tick, SCANNING)
            .when(!reached(execution))
            .captioned(format!("[phase < {execution}]")),
    ];
    let mut between = tick;
    if controller.preemption == Preemption::BetweenScans && !controller.interrupts.is_empty() {
        between = atom.add_port("between");
        atom.transitions.push(Transition::new(IDLE, between, IDLE));
    }
    let starting = Connector {
        action: advance_scan(has_run, cycle),
        ..rendezvous(system, "startCyc", &controller.at_start)
    };
    order.start.push(system.add_interaction(Role::StartCycle, starting));
    let finishing = rendezvous(system, "finishCyc", &controller.at_finish);
    order.finish.push(system.add_interaction(Role::FinishCycle, finishing));
    PortRef { atom: id, port: between }
}

/// Moves the time that timers see to the start of this scan.
fn advance_scan(has_run: Slot, cycle: Time) -> Action {
    let elapsed = Expr::load(has_run).select(Expr::time(cycle), Expr::time(Time::ZERO));
    Action::of([
        Operation::Advance(Timebase::Scan, elapsed),
        Operation::Assign(has_run.into(), Expr::TRUE),
    ])
}

/// Joins `given` and every other port that is called `name`.
fn rendezvous(system: &System, name: &str, given: &[Member]) -> Connector {
    let is_given = |port: &PortRef| {
        given.iter().any(|member| matches!(member.part, Part::Port(known) if known == *port))
    };
    let others = system.ports_named(name).into_iter().filter(|port| !is_given(port));
    let members = given
        .iter()
        .cloned()
        .chain(others.map(|port| Member::new(Participation::Required, Part::Port(port))));
    Connector::new(
        crate::free_name(system, name),
        plcbip_components::Span::NOWHERE,
        members.collect(),
    )
}
