//! Systems to draw.

use plcbip_components::{Atom, AtomId, Expr, Layer, LocationId, Slot, Span, Transition};
use plcbip_connectors::{
    Connector, InteractionId, Member, Monitor, Observation, Part, Participation, PortRef,
    Priorities, Role, Rule, System,
};

pub fn atom(system: &mut System, name: &str, type_name: &str, layer: Layer) -> AtomId {
    system.add_atom(name, type_name, layer, ["idle"])
}

pub fn port(system: &mut System, atom: AtomId, name: &str) -> PortRef {
    let owner = &mut system.atoms[atom];
    PortRef { atom, port: owner.port(name).unwrap_or_else(|| owner.add_port(name)) }
}

pub fn rendezvous(
    system: &mut System,
    role: Role,
    name: &str,
    ports: &[(AtomId, &str)],
) -> InteractionId {
    let ports: Vec<_> = ports.iter().map(|(atom, name)| port(system, *atom, name)).collect();
    system.add_interaction(role, Connector::rendezvous(name, ports))
}

fn rule(low: Vec<InteractionId>, high: Vec<InteractionId>, guard: Expr) -> Rule<InteractionId> {
    Rule { low, high, guard, span: Span::NOWHERE }
}

pub fn plc() -> System {
    let mut system = System::default();
    let main = atom(&mut system, "Main", "LevelControl", Layer::Software);
    let cycle = atom(&mut system, "cycle", "CyclicScheduler", Layer::Platform);
    let queue = atom(&mut system, "interrupts", "InterruptScheduler", Layer::Platform);
    let inputs = atom(&mut system, "inputs", "Inputs", Layer::Environment);
    let tank = atom(&mut system, "tank", "Tank", Layer::Environment);
    let mut connect = |role, name, atoms: &[AtomId]| {
        let ports: Vec<_> = atoms.iter().map(|atom| (*atom, name)).collect();
        rendezvous(&mut system, role, name, &ports)
    };
    let start = connect(Role::StartCycle, "startCyc", &[cycle, inputs, main, queue]);
    let finish = connect(Role::FinishCycle, "finishCyc", &[cycle, main]);
    let tick = connect(Role::Tick, "tick", &[cycle, queue, tank]);
    let own = PortRef { atom: main, port: system.atoms[main].own_port() };
    let step = system.add_interaction(Role::Software, Connector::rendezvous("Main.step", [own]));
    for name in ["never_spills", "refills"] {
        let atom = atom(&mut system, name, "Monitor", Layer::Monitor);
        let observes = Observation::Scans;
        system.monitors.push(Monitor { atom, property: None, observes, clauses: Vec::new() });
    }
    let rules = vec![rule(vec![tick], vec![start, finish, step], Expr::TRUE)];
    system.priorities = Priorities::new(4, rules).unwrap();
    system
}

/// Each `take` is below the one before it, and all of them are below all `put`s.
pub fn philosophers(count: usize) -> System {
    let mut system = System::default();
    let mut family = |name: &str, type_name| -> Vec<_> {
        let member = |i| atom(&mut system, &format!("{name}[{i}]"), type_name, Layer::Environment);
        (0..count).map(member).collect()
    };
    let (phils, forks) = (family("phil", "Philosopher"), family("fork", "Fork"));
    let mut connect = |name: &str, act| -> Vec<_> {
        let member = |i: usize| {
            let ports = [(phils[i], act), (forks[i], name), (forks[(i + 1) % count], name)];
            rendezvous(&mut system, Role::Environment, &format!("{name}[{i}]"), &ports)
        };
        (0..count).map(member).collect()
    };
    let (takes, puts) = (connect("take", "eat"), connect("put", "think"));
    let chain = takes.windows(2).map(|pair| rule(vec![pair[1]], vec![pair[0]], Expr::TRUE));
    let mut rules: Vec<_> = chain.collect();
    rules.push(rule(takes, puts, Expr::load(Slot::new(2))));
    system.priorities = Priorities::new(2 * count, rules).unwrap();
    system
}

/// A broadcast from `sensor` to `horn` and to an inner rendezvous of `door` and `lock`.
pub fn alarm() -> System {
    let mut system = System::default();
    let ports = [("sensor", "trip"), ("horn", "sound"), ("door", "shut"), ("lock", "engage")];
    let [trip, sound, shut, engage] = ports.map(|(owner, name)| {
        let owner = atom(&mut system, owner, "Device", Layer::Environment);
        port(&mut system, owner, name)
    });
    let seal = Connector::rendezvous("seal", [shut, engage]);
    let members = vec![
        Member::new(Participation::Trigger, Part::Port(trip)),
        Member::new(Participation::Receiver, Part::Port(sound)),
        Member::new(Participation::Receiver, Part::Connector(Box::new(seal))),
    ];
    system.add_interaction(Role::Environment, Connector::new("alarm", Span::NOWHERE, members));
    system
}

/// Locations are called `l0`, `l1` and so on. An arc is from, port, caption and to.
pub fn automaton(locations: usize, arcs: &[(usize, &str, &str, usize)]) -> Atom {
    let mut system = System::default();
    let names = (0..locations).map(|number| format!("l{number}"));
    let id = system.add_atom("buffer", "Buffer", Layer::Environment, names);
    for (from, name, caption, to) in arcs {
        let port = port(&mut system, id, name).port;
        let transition = Transition::new(LocationId::new(*from), port, LocationId::new(*to));
        system.atoms[id].transitions.push(transition.captioned(*caption));
    }
    system.atoms[id].clone()
}

/// A chain of IF-ELSE statements, which has 2 to the power of `count` paths, in a loop.
pub fn branches(count: usize) -> Atom {
    let branch = |at: usize| {
        [(at, at + 1), (at, at + 2), (at + 1, at + 3), (at + 2, at + 3)]
            .map(|(from, to)| (from, "go", "x := x + 1", to))
    };
    let mut arcs: Vec<_> = (0..count).flat_map(|number| branch(3 * number)).collect();
    arcs.push((3 * count, "again", "", 0));
    automaton(3 * count + 1, &arcs)
}
