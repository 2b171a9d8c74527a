//! Random nets in which a step touches few of the atoms, so that most steps are recalled.

use plcbip_components::{AlarmId, Place, Test};
use plcbip_connectors::{InteractionId, Member, Part, Participation, Rule};

use super::*;

/// With time, this many atoms have a clock.
const CLOCKS: usize = 2;

struct Net {
    system: System,
    seed: u64,
    /// Each atom has one.
    flags: Vec<Slot>,
    clocks: Vec<Slot>,
}

/// It depends on the seed alone. It can have a clock, a priority, broadcasts, choices, faults,
/// monitors with and without memory, and states of several words.
pub fn net(seed: u64) -> System {
    let mut net = Net { system: System::default(), seed, flags: vec![], clocks: vec![] };
    let is_timed = net.below(3) == 0;
    let count = if is_timed { 3 } else { 4 + net.below(2) };
    (0..count).for_each(|number| net.declare_atom(number));
    for name in ["no_deadlock", "no_runtime_error"] {
        net.system.add_property(name, Span::NOWHERE, Claim::Safety);
    }
    if is_timed {
        net.add_time();
    }
    (0..count).for_each(|number| net.add_steps(AtomId::new(number), count));
    let [high, low] = [0, 1].map(|id| vec![InteractionId::new(id)]);
    let rule = Rule { high, low, guard: net.condition(), span: Span::NOWHERE };
    let rules = Vec::from_iter((net.below(5) == 0).then_some(rule));
    net.system.priorities = Priorities::new(net.system.interactions.len(), rules).unwrap();
    (0..3).for_each(|number| net.add_property(number));
    net.system
}

impl Net {
    fn below(&mut self, bound: usize) -> usize {
        self.seed = self.seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((self.seed ^ self.seed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 33) as usize % bound
    }

    fn declare_atom(&mut self, number: usize) {
        let name = format!("a{number}");
        let atom = self.system.add_atom(name, "Node", Layer::Environment, ["off", "on"]);
        self.flags.push(self.system.add_variable(atom, "flag", Type::Bool, &[]));
        if self.below(4) == 0 {
            // A wide field, which pushes the next atoms into another word.
            let wide = self.system.add_variable(atom, "wide", Type::LINT, &[]);
            let widen = Operation::Assign(wide.into(), Expr::Constant(1 << (40 + self.below(22))));
            self.system.start.push(Action::of([widen]));
        }
    }

    fn add_time(&mut self) {
        self.system.timing = Timing::Ticks { tick: TICK };
        let atom = self.system.add_atom("time", "Time", Layer::Platform, ["passing"]);
        for number in 0..CLOCKS {
            let name = format!("clock{number}").into();
            let ty = Type::Clock(Timebase::Wall);
            self.clocks.push(self.system.memory.declare(name, ty, &[], Some(atom)));
        }
        let (port, here) = (self.system.atoms[atom].add_port("tick"), LocationId::new(0));
        let advance = Action::of([Operation::Advance(Timebase::Wall, Expr::time(TICK))]);
        self.system.atoms[atom].transitions.push(Transition::new(here, port, here).doing(advance));
        let connector = Connector::rendezvous("tick", [PortRef { atom, port }]);
        self.system.add_interaction(Role::Tick, connector);
    }

    fn flag(&mut self) -> Slot {
        let position = self.below(self.flags.len());
        self.flags[position]
    }

    fn clock(&mut self) -> Option<Place> {
        let position = self.below(CLOCKS);
        self.clocks.get(position).map(|&clock| clock.into())
    }

    fn condition(&mut self) -> Expr {
        let atom = self.below(self.flags.len());
        let condition = match (self.below(4), self.clock()) {
            (0, Some(clock)) => {
                Expr::Age(Timebase::Wall, clock).compare_time(Binary::Greater, TICK)
            }
            (0 | 1, _) => Expr::load(self.flag()),
            _ => self.system.atoms[atom].is_at(LocationId::new(1)),
        };
        if self.below(3) == 0 { !condition } else { condition }
    }

    fn guard(&mut self) -> Expr {
        match self.below(40) {
            0 => {
                let fault = self.alarm(Meaning::Fault);
                let operand = self.condition().or(!self.condition());
                Expr::Checked(Test::NonZero, fault, Box::new(operand))
            }
            1..10 => self.condition(),
            _ => Expr::TRUE,
        }
    }

    fn action(&mut self) -> Action {
        let to = self.flag().into();
        Action::of(match (self.below(12), self.clock()) {
            (0 | 1, _) => Some(Operation::Assign(to, self.condition())),
            (2, _) => {
                let name = format!("choice{}", self.system.choices.len()).into();
                let choice = Choice { name, span: Span::NOWHERE, rests_in_runs: false };
                let choice = self.system.choices.push(choice);
                Some(Operation::Choose { to, choice, scalar: Scalar::Bool, bounds: None })
            }
            (3 | 4, Some(clock)) => Some(Operation::Restart(Timebase::Wall, clock)),
            _ => None,
        })
    }

    fn port(&mut self, atom: AtomId, from: usize) -> Part {
        let name = format!("p{}", self.system.atoms[atom].ports.len());
        let port = self.system.atoms[atom].add_port(name);
        for _ in 0..=self.below(8) / 7 {
            let transition = Transition::new(from.into(), port, (1 - from).into());
            let transition = transition.when(self.guard()).doing(self.action());
            self.system.atoms[atom].transitions.push(transition);
        }
        Part::Port(PortRef { atom, port })
    }

    /// One to each location, alone or with the next atom.
    fn add_steps(&mut self, atom: AtomId, count: usize) {
        use Participation::{Receiver, Required, Trigger};
        for from in 0..2 {
            let kinds = [&[Required][..], &[Required], &[Required, Required], &[Trigger, Receiver]];
            let mut members = Vec::new();
            for (distance, &participation) in kinds[self.below(kinds.len())].iter().enumerate() {
                let from = if distance == 0 { from } else { self.below(2) };
                let part = self.port(AtomId::new((atom.index() + distance) % count), from);
                members.push(Member::new(participation, part));
            }
            let name = format!("c{}", self.system.interactions.len());
            let connector = Connector {
                guard: self.guard(),
                action: self.action(),
                ..Connector::new(name, Span::NOWHERE, members)
            };
            self.system.add_interaction(Role::Environment, connector);
        }
    }

    fn alarm(&mut self, meaning: Meaning) -> AlarmId {
        self.system.add_alarm(meaning, "it happens", Span::NOWHERE, Dating::Wall)
    }

    /// A clause without memory reads what a later one writes.
    fn add_property(&mut self, number: usize) {
        let name = format!("m{number}");
        let id = self.system.add_property(name.as_str(), Span::NOWHERE, Claim::Safety);
        let atom = self.system.add_atom(name, "Monitor", Layer::Monitor, ["listening"]);
        let memory = self.system.add_variable(atom, "memory", Type::Bool, &[]);
        let mut clauses = Vec::new();
        for meaning in [Meaning::Violation(id), Meaning::Witness(id)] {
            let first = if self.below(4) == 0 { Expr::load(memory) } else { self.condition() };
            let when = first.and(self.condition()).and(self.condition());
            clauses.push(Action::of([Operation::Raise(self.alarm(meaning), when)]));
        }
        match self.below(8) {
            0 | 1 => clauses.push(Action::of([Operation::Assign(memory.into(), self.condition())])),
            2 => {
                let assumption = !self.condition().and(self.condition());
                clauses.push(Action::of([Operation::Assume(assumption)]));
            }
            _ => {}
        }
        let observes = Observation::Steps;
        self.system.monitors.push(Monitor { atom, property: Some(id), observes, clauses });
    }
}
