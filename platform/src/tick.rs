//! The tick: one rendezvous of every atom that has a port of that name, in which time passes.

use plcbip_components::{Action, Expr, Layer, Operation, Time, Timebase};
use plcbip_connectors::{Connector, InteractionId, Role, System};

pub fn add(system: &mut System, length: Time) -> InteractionId {
    if system.ports_named("tick").is_empty() {
        let clock = system.add_atom("platform.clock", "Clock", Layer::Platform, ["running"]);
        system.atoms[clock].add_passive_port("tick", &Action::default());
    }
    let connector = Connector {
        action: Action::of([Operation::Advance(Timebase::Wall, Expr::time(length))]),
        ..Connector::rendezvous(crate::free_name(system, "tick"), system.ports_named("tick"))
    };
    system.add_interaction(Role::Tick, connector)
}
