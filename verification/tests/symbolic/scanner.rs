//! Systems of one atom that scans and then waits, for a time that can differ from scan to scan.

use plcbip_components::{
    Action, ActionBuilder, AtomId, Binary, Expr, Layer, LocationId, Operation, Scalar, Slot, Span,
    Time, Timebase, Transition, Type, Word,
};
use plcbip_connectors::{
    Choice, Claim, Connector, Dating, Meaning, PortRef, Priorities, Role, System, Timing,
};
use plcbip_engine::Seeded;

const UNIT: Time = Time::millis(1);

pub struct Scanner {
    system: System,
    atom: AtomId,
    scan: ActionBuilder,
}

pub fn age(clock: Slot) -> Expr {
    Expr::Age(Timebase::Scan, clock.into())
}

impl Scanner {
    pub fn new() -> Scanner {
        let timing = Timing::Scans { tick: UNIT, cycle: UNIT };
        let mut system = System { timing, ..System::default() };
        let atom = system.add_atom("scanner", "Scanner", Layer::Software, ["due", "done"]);
        Scanner { system, atom, scan: ActionBuilder::default() }
    }

    pub fn variable(&mut self, ty: Type) -> Slot {
        let name = format!("v{}", self.system.memory.cells.len());
        self.system.add_variable(self.atom, &name, ty, &[])
    }

    pub fn clock(&mut self) -> Slot {
        self.variable(Type::Clock(Timebase::Scan))
    }

    pub fn assign(&mut self, slot: Slot, value: Expr) {
        self.scan.assign(slot, value, Span::NOWHERE);
    }

    pub fn when(&mut self, condition: Expr, operation: Operation) {
        self.scan.when(condition, Span::NOWHERE, |then| then.push(operation, Span::NOWHERE));
    }

    pub fn restart_when(&mut self, condition: Expr, clock: Slot) {
        self.when(condition, Operation::Restart(Timebase::Scan, clock.into()));
    }

    fn choice(&mut self, slot: Slot, bounds: [Word; 2]) -> Operation {
        let name = format!("c{}", self.system.choices.len()).into();
        let choice = Choice { name, span: Span::NOWHERE, rests_in_runs: false };
        Operation::Choose {
            to: slot.into(),
            choice: self.system.choices.push(choice),
            scalar: self.system.memory.cells[slot].scalar(),
            bounds: Some(Box::new(bounds.map(Expr::Constant))),
        }
    }

    fn time_choice(&mut self, slot: Slot, milliseconds: [Word; 2]) -> [Operation; 2] {
        let time = Expr::load(slot).binary(Binary::Multiply, Scalar::I64, Expr::time(UNIT));
        [self.choice(slot, milliseconds), Operation::Assign(slot.into(), time)]
    }

    /// A BOOL that is free in each scan.
    pub fn input(&mut self) -> Slot {
        let slot = self.variable(Type::Bool);
        let choice = self.choice(slot, [0, 1]);
        self.when(Expr::TRUE, choice);
        slot
    }

    /// A TIME that the first scan picks.
    pub fn preset(&mut self, milliseconds: [Word; 2]) -> Slot {
        let (slot, is_set) = (self.variable(Type::TIME), self.variable(Type::Bool));
        let choice = Action::of(self.time_choice(slot, milliseconds));
        self.scan.when(!Expr::load(is_set), Span::NOWHERE, |then| then.append(&choice));
        self.assign(is_set, Expr::TRUE);
        slot
    }

    pub fn never(&mut self, condition: Expr) {
        let name = format!("p{}", self.system.properties.len());
        let meaning =
            Meaning::Violation(self.system.add_property(name, Span::NOWHERE, Claim::Safety));
        let alarm = self.system.add_alarm(meaning, "", Span::NOWHERE, Dating::Scan);
        self.scan.push(Operation::Raise(alarm, condition), Span::NOWHERE);
    }

    /// Between two scans lie any number of milliseconds in `cycle`.
    pub fn close(mut self, cycle: [Word; 2]) -> System {
        let elapsed = self.variable(Type::TIME);
        let advance =
            Timebase::ALL.map(|timebase| Operation::Advance(timebase, Expr::load(elapsed)));
        let wait = Action::of(self.time_choice(elapsed, cycle).into_iter().chain(advance));
        let Scanner { mut system, atom, scan } = self;
        let steps = [("finishCyc", Role::FinishCycle, scan.finish()), ("tick", Role::Tick, wait)];
        for (position, (name, role, action)) in steps.into_iter().enumerate() {
            let port = system.atoms[atom].add_port(name);
            let [from, to] = [position, 1 - position].map(LocationId::new);
            system.atoms[atom].transitions.push(Transition::new(from, port, to).doing(action));
            system.add_interaction(role, Connector::rendezvous(name, [PortRef { atom, port }]));
        }
        system.priorities = Priorities::new(system.interactions.len(), Vec::new()).unwrap();
        system
    }
}

/// Draws programs over clocks, a free preset, a sum of times, and a counter that soon wraps.
struct Author {
    random: Seeded,
    flags: [Slot; 3],
    clocks: [Slot; 2],
    preset: Slot,
    total: Slot,
    count: Slot,
}

pub fn random(seed: u64) -> System {
    let mut scanner = Scanner::new();
    let mut author = Author {
        random: Seeded::new(seed),
        flags: [scanner.input(), scanner.variable(Type::Bool), scanner.variable(Type::Bool)],
        clocks: [scanner.clock(), scanner.clock()],
        preset: scanner.preset([3, 5]),
        total: scanner.variable(Type::TIME),
        count: scanner.variable(Type::INT),
    };
    for _ in 0..author.pick(&[4, 6, 8]) {
        let (condition, operation) = (author.condition(), author.operation());
        scanner.when(condition, operation);
    }
    for count in [2, 2, 2, 3, 3, 4] {
        scanner.never(Expr::all((0..count).map(|_| author.condition())));
    }
    scanner.close(author.pick(&[[1, 1], [2, 2], [1, 2], [2, 4]]))
}

impl Author {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random.below(items.len() as u64) as usize]
    }

    fn time(&mut self) -> Expr {
        match self.random.below(9) {
            clock @ (0 | 1) => age(self.clocks[clock as usize]),
            2 => Expr::load(self.preset),
            3 => Expr::load(self.total),
            4 => {
                let operator =
                    self.pick(&[Binary::Add, Binary::Subtract, Binary::Min, Binary::Max]);
                self.time().binary(operator, Scalar::I64, self.time())
            }
            _ => Expr::time(Time(self.pick(&[0, 2_000_000, 2_500_000, 7_000_000, 12_000_000]))),
        }
    }

    fn number(&mut self) -> Expr {
        Expr::Constant(Scalar::I16.of_number(self.pick(&[-16_384, 0, 3, 8_192, 24_576])))
    }

    fn condition(&mut self) -> Expr {
        let operator = self.pick(&[Binary::Less, Binary::Equal, Binary::GreaterOrEqual]);
        match self.random.below(9) {
            flag @ 0..=2 => Expr::load(self.flags[flag as usize]),
            3 => !self.condition(),
            4 => Expr::load(self.count).binary(operator, Scalar::I16, self.number()),
            5 => self.time().binary(operator, Scalar::I64, self.time()),
            _ => age(self.pick(&{ self.clocks })).binary(operator, Scalar::I64, self.time()),
        }
    }

    fn operation(&mut self) -> Operation {
        match self.random.below(8) {
            clock @ 0..=3 => {
                Operation::Restart(Timebase::Scan, self.clocks[clock as usize % 2].into())
            }
            flag @ (4 | 5) => {
                Operation::Assign(self.flags[flag as usize - 3].into(), self.condition())
            }
            6 => Operation::Assign(self.total.into(), self.time()),
            _ => {
                let operator = self.pick(&[Binary::Add, Binary::Subtract, Binary::Multiply]);
                let value = Expr::load(self.count).binary(operator, Scalar::I16, self.number());
                Operation::Assign(self.count.into(), value)
            }
        }
    }
}
