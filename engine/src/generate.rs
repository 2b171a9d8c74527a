//! Systems made for tests and benchmarks: small random ones, and large regular ones.

mod code;
mod philosophers;

use plcbip_components::{
    Action, AtomId, Binary, Expr, Layer, LocationId, Operation, PortId, Scalar, Span, Time,
    Timebase, Transition, Type,
};
use plcbip_connectors::{
    Claim, Connector, InteractionId, Member, Monitor, Observation, Part, Participation, PortRef,
    Priorities, Role, Rule, System, Timing,
};

use self::code::Generator;
pub use self::philosophers::philosophers;

const TICK: Time = Time::millis(10);

/// A small system that depends on the seed alone.
///
/// It can have any timing, and guards, broadcasts, nested connectors, conditional priorities,
/// choices, monitors, assumptions and faults. Its values stay in a small range, so that guards keep
/// changing. Its guards and actions read and write across atoms, which a scenario's cannot.
pub fn system(seed: u64) -> System {
    let mut generator = Generator::new(seed);
    let atoms: Vec<_> = (0..2 + generator.below(4)).map(|_| generator.declare_atom()).collect();
    atoms.iter().for_each(|&atom| generator.add_transitions(atom));
    for number in 0..3 + generator.below(8) {
        let connector = generator.connector(format!("c{number}"), &mut atoms.clone());
        generator.system.add_interaction(Role::Environment, connector);
    }
    generator.add_timing();
    generator.add_priorities();
    (0..generator.below(3)).for_each(|number| generator.add_monitor(number));
    generator.system
}

impl Generator {
    fn declare_atom(&mut self) -> AtomId {
        let name = format!("a{}", self.system.atoms.len());
        let locations = (0..=self.below(3)).map(|number| format!("l{number}"));
        let atom = self.system.add_atom(name, "Random", Layer::Environment, locations);
        self.declare_variable(atom);
        atom
    }

    fn add_transitions(&mut self, atom: AtomId) {
        let locations = self.system.atoms[atom].locations.len();
        for number in 0..=self.below(3) {
            let port = self.system.atoms[atom].add_port(format!("p{number}"));
            for _ in 0..locations + self.below(3) {
                let [from, to] = [(); 2].map(|()| LocationId::new(self.below(locations)));
                let transition = Transition::new(from, port, to).when(self.guard(3));
                let transition = transition.doing(self.action(2));
                self.system.atoms[atom].transitions.push(transition);
            }
        }
    }

    /// Takes its atoms out of `free`, which is not empty.
    fn connector(&mut self, name: String, free: &mut Vec<AtomId>) -> Connector {
        use Participation::{Receiver, Required, Trigger};
        let is_broadcast = self.one_in(2);
        let mut members = Vec::new();
        while !free.is_empty() && (members.is_empty() || self.one_in(2)) {
            let participation = match (is_broadcast, members.len()) {
                (false, _) => Required,
                (true, 0) => Trigger,
                (true, _) => self.pick(&[Receiver, Receiver, Trigger]),
            };
            let part = if self.one_in(5) {
                let inner = self.connector(format!("{name}.{}", members.len()), free);
                Part::Connector(Box::new(inner))
            } else {
                let atom = free.swap_remove(self.below(free.len()));
                let port = PortId::new(self.below(self.system.atoms[atom].ports.len()));
                Part::Port(PortRef { atom, port })
            };
            members.push(Member {
                participation,
                part,
                guard: self.guard(5),
                action: self.action(5),
            });
        }
        Connector {
            guard: self.guard(5),
            action: self.action(3),
            ..Connector::new(name, Span::NOWHERE, members)
        }
    }

    fn add_timing(&mut self) {
        let tick = (
            "tick",
            Role::Tick,
            Action::of([Operation::Advance(Timebase::Wall, Expr::time(TICK))]),
        );
        let phases = match self.below(3) {
            0 => return,
            1 => {
                self.system.timing = Timing::Ticks { tick: TICK };
                vec![tick]
            }
            _ => {
                self.system.timing = Timing::Scans { tick: TICK, cycle: TICK };
                let [wall, scan] = Timebase::ALL.map(Expr::Now);
                let lag = wall.binary(Binary::Subtract, Scalar::I64, scan);
                vec![
                    (
                        "startCyc",
                        Role::StartCycle,
                        Action::of([Operation::Advance(Timebase::Scan, lag)]),
                    ),
                    ("program", Role::Software, self.action(1)),
                    ("finishCyc", Role::FinishCycle, self.action(2)),
                    tick,
                ]
            }
        };
        self.add_cycle(&phases);
    }

    /// Adds an atom that takes these steps in turn, for ever.
    fn add_cycle(&mut self, phases: &[(&str, Role, Action)]) {
        let names = phases.iter().map(|(name, ..)| *name);
        let atom = self.system.add_atom("cycle", "Cycle", Layer::Platform, names);
        for (number, (name, role, action)) in phases.iter().enumerate() {
            let port = self.system.atoms[atom].add_port(*name);
            let [from, to] = [number, (number + 1) % phases.len()].map(LocationId::new);
            let transition = Transition::new(from, port, to).doing(action.clone());
            self.system.atoms[atom].transitions.push(transition);
            self.system
                .add_interaction(*role, Connector::rendezvous(*name, [PortRef { atom, port }]));
        }
    }

    /// Leaves out each rule that would close a cycle in every state.
    fn add_priorities(&mut self) {
        let count = self.system.interactions.len();
        let mut rules = Vec::new();
        for _ in 0..=self.below(7) {
            let Ok(priorities) = Priorities::new(count, rules.clone()) else {
                rules.pop();
                continue;
            };
            self.system.priorities = priorities;
            rules.push(self.rule());
        }
    }

    /// The platform is never low, so that time can always pass.
    fn rule(&mut self) -> Rule<InteractionId> {
        let all: Vec<_> = self.system.interactions.indices().collect();
        let is_environment =
            |&id: &InteractionId| self.system.interactions[id].role == Role::Environment;
        let environment = &all[..all.partition_point(is_environment)];
        let low: Vec<_> = (0..=self.below(2)).map(|_| self.pick(environment)).collect();
        let high = (0..=self.below(2)).map(|_| self.pick(&all)).filter(|id| !low.contains(id));
        Rule { high: high.collect(), low, guard: self.guard(2), span: Span::NOWHERE }
    }

    fn add_monitor(&mut self, number: usize) {
        let name = format!("m{number}");
        let atom = self.system.add_atom(name.as_str(), "Monitor", Layer::Monitor, ["listening"]);
        let memory = self.system.add_variable(atom, "memory", Type::INT, &[]);
        let property = self.system.add_property(name, Span::NOWHERE, Claim::Safety);
        let observes = self.pick(&[Observation::Steps, self.system.timing.observation()]);
        let clauses = (0..=self.below(5)).map(|_| self.clause(property, memory)).collect();
        self.system.monitors.push(Monitor { atom, property: Some(property), observes, clauses });
    }
}
