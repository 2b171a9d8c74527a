//! The dining philosophers, at any size.

use plcbip_components::{AtomId, Layer, LocationId, PortId, Span, Transition};
use plcbip_connectors::{Claim, Connector, PortRef, Priorities, Role, System};

/// `count` philosophers, at least two, of whom the first is left-handed so that none starves.
///
/// The atoms are `phil[i]` and `fork[i]` in turn. The interactions are the families `first`,
/// `second` and `release`, one after the other.
pub fn philosophers(count: usize) -> System {
    let mut system = System::default();
    system.add_property("no_deadlock", Span::NOWHERE, Claim::NoDeadlock);
    let mut seats = Vec::new();
    for i in 0..count {
        let phil = [("thinking", "first"), ("hungry", "second"), ("eating", "release")];
        let phil = add_ring(&mut system, format!("phil[{i}]"), &phil);
        let fork =
            add_ring(&mut system, format!("fork[{i}]"), &[("free", "take"), ("held", "put")]);
        seats.push((phil, fork));
    }
    let port = |atom, number| PortRef { atom, port: PortId::new(number) };
    for family in ["first", "second", "release"] {
        for (i, &(phil, left)) in seats.iter().enumerate() {
            let right = seats[(i + 1) % count].1;
            let (first, second) = if i == 0 { (right, left) } else { (left, right) };
            let ports = match family {
                "first" => vec![port(phil, 0), port(first, 0)],
                "second" => vec![port(phil, 1), port(second, 0)],
                _ => vec![port(phil, 2), port(first, 1), port(second, 1)],
            };
            let connector = Connector::rendezvous(format!("{family}[{i}]"), ports);
            system.add_interaction(Role::Environment, connector);
        }
    }
    system.priorities = Priorities::new(3 * count, Vec::new()).expect("no rules form no cycle");
    system
}

/// An atom that goes round its locations, and leaves each by a port of its own.
fn add_ring(system: &mut System, name: String, stations: &[(&str, &str)]) -> AtomId {
    let locations = stations.iter().map(|(location, _)| *location);
    let id = system.add_atom(name, "Ring", Layer::Environment, locations);
    let atom = &mut system.atoms[id];
    for (number, (_, port)) in stations.iter().enumerate() {
        let [from, to] = [number, (number + 1) % stations.len()].map(LocationId::new);
        let port = atom.add_port(*port);
        atom.transitions.push(Transition::new(from, port, to));
    }
    id
}
