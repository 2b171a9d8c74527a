//! Machine code against the interpreter, on random actions with every operator and type.

use plcbip_components::types::Dimension;
use plcbip_components::{ActionBuilder, Index, Place, Test, Unary};
use plcbip_connectors::fusion::fuse;

use super::*;
use crate::{Recorder, Seeded, generate, simulate_with};

const SCALARS: [Scalar; 11] = {
    use Scalar::*;
    [Bool, I8, I16, I32, I64, U8, U16, U32, U64, F32, F64]
};

const UNARY: [Unary; 7] = {
    use Unary::*;
    [Not, Negate, Abs, Round, Sqrt, Ln, Sin]
};

const ON_ALL: [Binary; 6] = {
    use Binary::*;
    [Add, Subtract, Multiply, Divide, Min, Max]
};

const ON_INTEGERS: [Binary; 8] = {
    use Binary::*;
    [Modulo, And, Or, Xor, ShiftLeft, ShiftRight, RotateLeft, RotateRight]
};

const COMPARISONS: [Binary; 6] = {
    use Binary::*;
    [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]
};

/// There is an array of this length for each type.
const LENGTH: u32 = 12;

struct Author {
    model: Model,
    random: Seeded,
    arrays: Vec<Slot>,
}

impl Author {
    fn new(seed: u64) -> Author {
        let mut model = Model::new();
        let mut declare = |scalar: Scalar| {
            let element = match scalar {
                Scalar::Bool => Type::Bool,
                _ if scalar.is_float() => Type::Real(scalar),
                _ => Type::Integer(scalar),
            };
            let array = Type::array(vec![Dimension { low: 0, count: LENGTH }], element).unwrap();
            model.system.memory.declare(format!("{scalar:?}").into(), array, &[], None)
        };
        Author { arrays: SCALARS.map(&mut declare).into(), model, random: Seeded::new(seed) }
    }

    fn below(&mut self, count: usize) -> usize {
        self.random.below(count as u64) as usize
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn constant(&mut self, scalar: Scalar) -> Word {
        if scalar.is_float() {
            let reals =
                [0.0, -0.0, 0.5, 2.5, -3.5, 0.1, 1e10, 1e19, -1e30, 1e-40, f64::INFINITY, f64::NAN];
            return scalar.of_real(self.pick(&reals));
        }
        let near = self.pick(&[0, 0, 8, 64, scalar.min(), scalar.max()]);
        scalar.of_number(near + self.below(5) as i128 - 2)
    }

    fn array(&self, scalar: Scalar) -> Slot {
        self.arrays[SCALARS.iter().position(|each| *each == scalar).unwrap()]
    }

    fn place(&mut self, scalar: Scalar, depth: usize) -> Place {
        let array = Place::from(self.array(scalar));
        if depth == 0 || self.below(4) > 0 {
            return array.offset(self.below(LENGTH as usize) as u32);
        }
        let test = Test::Within(Scalar::I64, 0, Word::from(LENGTH - 1));
        let position = self.expr(Scalar::I8, depth - 1).convert(Scalar::I8, Scalar::I64);
        array.indexed(Index { position: self.checked(test, position), count: LENGTH, stride: 1 })
    }

    /// Each test has a property of its own, so that each first failure is compared.
    fn checked(&mut self, test: Test, operand: Expr) -> Expr {
        let system = &mut self.model.system;
        let property = system.add_property("test", Span::NOWHERE, Claim::Safety);
        let alarm = system.add_alarm(Meaning::Violation(property), "", Span::NOWHERE, Dating::Scan);
        Expr::Checked(test, alarm, Box::new(operand))
    }

    fn expr(&mut self, scalar: Scalar, depth: usize) -> Expr {
        let Some(inner) = depth.checked_sub(1) else {
            return match self.below(3) {
                0 => Expr::Constant(self.constant(scalar)),
                _ => Expr::Load(self.place(scalar, 0)),
            };
        };
        let other = self.pick(&SCALARS);
        let whole = match self.below(10) {
            0 => Expr::Load(self.place(scalar, depth)),
            1 => self.expr(scalar, inner).unary(self.pick(&UNARY), scalar),
            2 | 3 => self.expr(other, inner).convert(other, scalar),
            4 => self
                .expr(Scalar::Bool, inner)
                .select(self.expr(scalar, inner), self.expr(scalar, inner)),
            5..=7 if scalar == Scalar::Bool => self.binary(&COMPARISONS, other, inner),
            5 | 6 if !scalar.is_float() => self.binary(&ON_INTEGERS, scalar, inner),
            _ => self.binary(&ON_ALL, scalar, inner),
        };
        match self.below(12) {
            0 | 1 => self.checked(Test::Fits, whole),
            2 if !scalar.is_float() => self.checked(Test::NonZero, whole),
            _ => whole,
        }
    }

    fn binary(&mut self, operators: &[Binary], scalar: Scalar, depth: usize) -> Expr {
        let (operator, shallow) = (self.pick(operators), self.below(depth + 1));
        let right = self.expr(if operator.is_shift() { Scalar::U64 } else { scalar }, shallow);
        self.expr(scalar, depth).binary(operator, scalar, right)
    }

    fn statements(&mut self, action: &mut ActionBuilder, count: usize) {
        for _ in 0..count {
            let (scalar, depth) = (self.pick(&SCALARS), self.below(4));
            let operation = match self.below(12) {
                0..=2 => {
                    let [otherwise, end] = [(); 2].map(|()| action.label());
                    action.jump_if(self.expr(Scalar::Bool, depth), otherwise, Span::NOWHERE);
                    self.statements(action, count / 8 + depth / 2);
                    action.jump_if(self.expr(Scalar::Bool, 0), end, Span::NOWHERE);
                    action.place(otherwise);
                    self.statements(action, depth % 2);
                    action.place(end);
                    continue;
                }
                3 => {
                    let (from, size) = (self.array(scalar), self.pick(&[2, LENGTH / 2, LENGTH]));
                    let to = from + (LENGTH - size) as usize;
                    Operation::Copy { to: to.into(), from: from.into(), size }
                }
                4 => {
                    let to = self.place(scalar, 0).slot;
                    // Of three quarters of all words, a draw is often repeated.
                    let high = self.pick(&[1, 2, 3, 4, scalar.max() / 4 * 3]);
                    let bounds = [0, high].map(|end| scalar.of_number(end));
                    let is_bounded = scalar != Scalar::Bool && self.below(2) == 0;
                    self.model.choose_in(to, scalar, is_bounded.then_some(bounds))
                }
                _ => Operation::Assign(self.place(scalar, depth), self.expr(scalar, depth)),
            };
            action.push(operation, Span::NOWHERE);
        }
    }

    /// A scan of random code, part of which runs three times over.
    fn finish(mut self) -> System {
        let (mut action, passes) = (ActionBuilder::default(), self.model.variable("passes", 0));
        self.statements(&mut action, 24);
        let again = action.label();
        action.assign(passes, Expr::Constant(0), Span::NOWHERE);
        action.place(again);
        self.statements(&mut action, 6);
        action.push(increment(passes), Span::NOWHERE);
        action.jump_if(below(passes, 3), again, Span::NOWHERE);
        self.model.scans(Vec::new(), Vec::new());
        self.model.system.interactions[InteractionId::new(0)].connector.action = action.finish();
        self.model.finish()
    }
}

/// A chooser that wants to hear the questions keeps a run from being fused.
fn run_in_steps(system: &System, limit: Limit, seed: u64) -> History {
    let mut chooser = Recorder::new(system, Seeded::new(seed));
    History::of(|observer| simulate_with(system, limit, Backend::Compiled, &mut chooser, observer))
}

#[test]
fn random_code_computes_the_same_bits_and_raises_the_same_alarms() {
    for seed in 0..150 {
        let (system, limit) = (Author::new(seed).finish(), Limit::Duration(Time::millis(2000)));
        assert!(fuse(&system).is_some());
        let history = run_seeded(&system, limit, seed);
        assert_eq!(history.outcome.scans, 200);
        assert!(history == run_in_steps(&system, limit, seed), "seed {seed}");
    }
}

#[test]
fn timed_systems_are_fused_and_end_as_the_reference_does() {
    let mut fused = 0;
    for seed in 0..400 {
        let system = generate::system(seed);
        if fuse(&system).is_some() {
            fused += 1;
            // Not all of them let time pass, and a number of steps bounds those.
            let time = run(&system, 300).outcome.time;
            run_seeded(&system, Limit::Duration(time - TICK), 1);
        }
    }
    assert!(fused > 200, "{fused}");
}
