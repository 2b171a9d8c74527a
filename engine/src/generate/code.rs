//! Random guards, actions and monitor clauses.

use plcbip_components::types::Dimension;
use plcbip_components::{
    Action, ActionBuilder, AlarmId, AtomId, Binary, Expr, Index, LocationId, Operation, Place,
    Scalar, Signal, Slot, Span, Test, Timebase, Type, Unary, Word,
};
use plcbip_connectors::{Choice, Claim, Dating, Meaning, PropertyId, System};

use super::TICK;
use crate::Seeded;

const INT: Scalar = Scalar::I16;

/// The length of the array. All variables hold values below it, so any can be an index.
const RANGE: u32 = 4;

pub struct Generator {
    random: Seeded,
    pub system: System,
    variables: Vec<Slot>,
    array: Slot,
    clock: Slot,
    overflow: PropertyId,
    /// Most systems have no faults and assume nothing, so that their runs are long.
    may_fault: bool,
    may_assume: bool,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        let (mut random, mut system) = (Seeded::new(seed), System::default());
        system.add_property("no_deadlock", Span::NOWHERE, Claim::NoDeadlock);
        system.add_property("no_runtime_error", Span::NOWHERE, Claim::NoRuntimeError);
        let array = Type::array(vec![Dimension { low: 0, count: RANGE }], Type::INT);
        let array = array.expect("four slots are within the limit");
        Generator {
            variables: Vec::new(),
            array: system.memory.declare("table".into(), array, &[2, 0, 3, 1], None),
            clock: system.memory.declare("clock".into(), Type::Clock(Timebase::Wall), &[], None),
            overflow: system.add_property("no_overflow", Span::NOWHERE, Claim::Safety),
            may_fault: random.below(4) == 0,
            may_assume: random.below(4) == 0,
            random,
            system,
        }
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.random.below(count as u64) as usize
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub fn declare_variable(&mut self, atom: AtomId) {
        let initial = 1 + self.random.below(Word::from(RANGE) - 1);
        self.variables.push(self.system.add_variable(atom, "x", Type::INT, &[initial]));
    }

    /// A condition once in `rarity` times, else TRUE.
    pub fn guard(&mut self, rarity: usize) -> Expr {
        if !self.one_in(rarity) {
            return Expr::TRUE;
        }
        let operator = self.pick(&[Binary::NotEqual, Binary::LessOrEqual]);
        match self.below(4) {
            0 => self.fallible().binary(operator, INT, self.operand()),
            _ => self.condition(),
        }
    }

    /// Some instructions once in `rarity` times, else none.
    pub fn action(&mut self, rarity: usize) -> Action {
        let mut builder = ActionBuilder::default();
        for _ in 0..if self.one_in(rarity) { 1 + self.below(3) } else { 0 } {
            let (condition, operation) = (self.guard(4), self.operation());
            builder.when(condition, Span::NOWHERE, |then| then.push(operation, Span::NOWHERE));
        }
        builder.finish()
    }

    /// A clause of the monitor of `property`, whose own variable is `memory`.
    pub fn clause(&mut self, property: PropertyId, memory: Slot) -> Action {
        let signal = Signal::stored("x", Type::INT, self.variable());
        self.system.properties[property].signals.push(signal);
        let remembered = Expr::load(memory).binary(Binary::Equal, INT, self.operand());
        let condition = Expr::all([remembered, self.condition(), self.condition()]);
        Action::of([match self.below(4) {
            0 => Operation::Assign(memory.into(), self.operand()),
            1 if self.may_assume => Operation::Assume(!condition),
            _ => {
                let meaning = self.pick(&[Meaning::Violation, Meaning::Witness, Meaning::Trigger]);
                Operation::Raise(self.alarm(meaning(property)), condition)
            }
        }])
    }

    fn operation(&mut self) -> Operation {
        let to = self.place();
        match self.below(10) {
            0 => Operation::Restart(Timebase::Wall, self.clock.into()),
            1 => Operation::Copy { to, from: self.place(), size: 1 },
            2 if self.may_assume => Operation::Assume(self.condition().or(self.condition())),
            2..=4 => {
                let name = format!("choice{}", self.system.choices.len()).into();
                let choice = Choice { name, span: Span::NOWHERE, rests_in_runs: self.one_in(8) };
                let bounds =
                    Some(Box::new([self.operand(), Expr::Constant(Word::from(RANGE - 1))]));
                Operation::Choose {
                    to,
                    choice: self.system.choices.push(choice),
                    scalar: INT,
                    bounds,
                }
            }
            5 => {
                let product = self.operand().binary(Binary::Multiply, INT, Expr::Constant(11_001));
                let alarm = self.alarm(Meaning::Violation(self.overflow));
                Operation::Assign(to, in_range(Expr::Checked(Test::Fits, alarm, Box::new(product))))
            }
            _ => {
                let operator = self.pick(&[Binary::Add, Binary::Subtract, Binary::Xor]);
                Operation::Assign(
                    to,
                    in_range(self.fallible().binary(operator, INT, self.operand())),
                )
            }
        }
    }

    fn condition(&mut self) -> Expr {
        match self.below(8) {
            0 => {
                let atom = self.below(self.variables.len());
                let location = self.below(self.system.atoms[atom].locations.len());
                self.system.atoms[atom].is_at(LocationId::new(location))
            }
            1 => {
                Expr::Age(Timebase::Wall, self.clock.into()).compare_time(Binary::LessOrEqual, TICK)
            }
            2 => self.condition().or(self.condition()),
            _ => {
                let operator = self.pick(&[Binary::NotEqual, Binary::Less, Binary::GreaterOrEqual]);
                Expr::load(self.place()).binary(operator, INT, self.operand())
            }
        }
    }

    /// An operand, which in a system with faults may be tested.
    fn fallible(&mut self) -> Expr {
        if !self.may_fault || self.one_in(2) {
            return self.operand();
        }
        let test = self.pick(&[Test::NonZero, Test::Within(INT, 1, 3)]);
        Expr::Checked(test, self.alarm(Meaning::Fault), Box::new(Expr::load(self.place())))
    }

    fn operand(&mut self) -> Expr {
        if self.one_in(3) {
            Expr::Constant(self.random.below(RANGE.into()))
        } else {
            Expr::load(self.place())
        }
    }

    fn place(&mut self) -> Place {
        let variable = self.variable();
        if !self.one_in(5) {
            return variable.into();
        }
        let position = Expr::load(variable).unary(Unary::Convert(Scalar::I64), INT);
        Place::from(self.array).indexed(Index { position, count: RANGE, stride: 1 })
    }

    fn variable(&mut self) -> Slot {
        let position = self.below(self.variables.len());
        self.variables[position]
    }

    fn alarm(&mut self, meaning: Meaning) -> AlarmId {
        let message = format!("alarm {}", self.system.alarms.len());
        self.system.add_alarm(meaning, message, Span::NOWHERE, Dating::Wall)
    }
}

fn in_range(value: Expr) -> Expr {
    value.binary(Binary::And, INT, Expr::Constant(Word::from(RANGE - 1)))
}
