//! Flat expressions as terms. Each test inside one becomes a condition of its own, to be looked at first.

use num_bigint::BigInt;
use plcbip_components::{
    AlarmId, Binary, Expr as Flat, Index, Place, Scalar, Slot, Test, Type, Unary, Word,
};
use plcbip_connectors::{Meaning, System};

use super::term::{Relation, Term};
use super::variables::Variables;
use crate::certificate::language::Operator;

/// A condition under which an alarm is raised.
pub type Check = (Term, AlarmId);

pub struct Reader<'a> {
    system: &'a System,
    variables: &'a Variables,
    /// The conditions under which the present operand is evaluated.
    path: Vec<Term>,
    pub checks: Vec<Check>,
    pub has_real: bool,
}

/// What an operand is taken for. The type only tells how to spell a constant.
#[derive(Clone, Copy)]
struct Expected<'a>(Scalar, Option<&'a Type>);

const TRUTH: Expected = Expected(Scalar::Bool, None);

fn power_of_two(exponent: u32) -> Term {
    Term::number(BigInt::from(1) << exponent)
}

impl<'a> Reader<'a> {
    pub fn new(system: &'a System, variables: &'a Variables) -> Self {
        Reader { system, variables, path: Vec::new(), checks: Vec::new(), has_real: false }
    }

    pub fn condition(&mut self, expr: &Flat) -> Term {
        self.term(expr, TRUTH)
    }

    pub fn time(&mut self, expr: &Flat) -> Term {
        self.term(expr, Expected(Scalar::I64, Some(&Type::TIME)))
    }

    /// A value that is to be stored in `slot`.
    pub fn value_for(&mut self, expr: &Flat, slot: Slot) -> Term {
        let memory = &self.system.memory;
        self.term(expr, Expected(memory.cells[slot].scalar(), Some(&memory.describe(slot).1)))
    }

    pub fn indices<'p>(&mut self, place: &'p Place) -> Vec<(Term, &'p Index)> {
        place
            .indices
            .iter()
            .map(|index| (self.term(&index.position, Expected(Scalar::I64, None)), index))
            .collect()
    }

    /// The variable at `first`, or among those after it that the indices pick.
    pub fn element(&self, first: Slot, indices: &[(Term, &Index)]) -> Term {
        let Some(((position, index), inner)) = indices.split_first() else {
            return self.variables.term(self.variables.of(first));
        };
        position.element(
            (0..index.count)
                .map(|at| self.element(first + (at * index.stride) as usize, inner))
                .collect(),
        )
    }

    fn load(&mut self, place: &Place) -> Term {
        let indices = self.indices(place);
        self.element(place.slot, &indices)
    }

    /// `None` where only its use tells.
    fn scalar_of(&self, expr: &Flat) -> Option<Scalar> {
        match expr {
            Flat::Load(place) => Some(self.system.memory.cells[place.slot].scalar()),
            Flat::Unary(operator, scalar, _) => Some(operator.result(*scalar)),
            Flat::Binary(operator, scalar, _) => Some(operator.result(*scalar)),
            Flat::Now(_) | Flat::Age(..) => Some(Scalar::I64),
            Flat::Checked(Test::Within(scalar, ..), ..) => Some(*scalar),
            Flat::Constant(_) | Flat::Select(_) | Flat::Lookup(..) | Flat::Checked(..) => None,
        }
    }

    fn type_of(&self, expr: &Flat) -> Option<Type> {
        match expr {
            Flat::Load(place) => Some(self.system.memory.describe(place.slot).1),
            Flat::Now(_) | Flat::Age(..) => Some(Type::TIME),
            _ => None,
        }
    }

    fn constant(&mut self, word: Word, Expected(scalar, ty): Expected) -> Term {
        self.has_real |= scalar.is_float();
        match ty {
            _ if scalar == Scalar::Bool => Term::truth(word != 0),
            Some(Type::Time(_)) => Term::time(scalar.number(word)),
            Some(Type::Enumeration(all))
                if let Some((name, _)) = all.values.iter().find(|(_, own)| *own == word) =>
            {
                Term::number(scalar.number(word)).remarked(name)
            }
            _ => Term::number(scalar.number(word)),
        }
    }

    fn term(&mut self, expr: &Flat, expected: Expected) -> Term {
        let term = match expr {
            Flat::Constant(word) => self.constant(*word, expected),
            Flat::Load(place) | Flat::Age(_, place) => self.load(place),
            Flat::Now(timebase) => self.element(timebase.slot(), &[]),
            Flat::Unary(..) | Flat::Binary(..) => match self.exact(expr) {
                (exact, Some(scalar)) => exact.wrapped(scalar),
                (exact, None) => exact,
            },
            Flat::Select(operands) => self.select(operands, expected),
            Flat::Lookup(table, position) => {
                let position = self.term(position, Expected(Scalar::I64, None));
                position.element(table.iter().map(|word| self.constant(*word, expected)).collect())
            }
            Flat::Checked(test, alarm, operand) => self.checked(*test, *alarm, operand, expected),
        };
        // A word can be read with another sign than it was written with.
        let is_alike = |own: Scalar| expected.0 == Scalar::Bool || expected.0.covers(own);
        if self.scalar_of(expr).is_none_or(is_alike) { term } else { term.wrapped(expected.0) }
    }

    fn select(&mut self, [condition, then, otherwise]: &[Flat; 3], expected: Expected) -> Term {
        let condition = self.condition(condition);
        let [then, otherwise] = [(then, condition.clone()), (otherwise, condition.negated())].map(
            |(side, is_taken)| {
                self.path.push(is_taken);
                let term = self.term(side, expected);
                self.path.pop();
                term
            },
        );
        match expected.0 {
            Scalar::Bool if otherwise.is(false) => condition.and(&then),
            Scalar::Bool if then.is(true) => condition.or(&otherwise),
            _ => condition.select(&then, &otherwise),
        }
    }

    fn check(&mut self, fails: Term, alarm: AlarmId) {
        let reached = self.path.iter().rfold(fails, |inner, outer| outer.and(&inner));
        self.checks.push((reached, alarm));
    }

    fn checked(&mut self, test: Test, alarm: AlarmId, operand: &Flat, expected: Expected) -> Term {
        let is_outside = |value: &Term, low: &Term, high: &Term| {
            value.compare(Relation::Less, low).or(&value.compare(Relation::Greater, high))
        };
        match test {
            Test::NonZero => {
                let value = self.term(operand, expected);
                self.check(value.compare(Relation::Equal, &Term::number(0)), alarm);
                value
            }
            Test::Within(scalar, low, high) => {
                let value = self.term(operand, Expected(scalar, None));
                let [low, high] = [low, high].map(|end| Term::number(scalar.number(end)));
                let fails = is_outside(&value, &low, &high);
                self.check(fails.clone(), alarm);
                if self.system.alarms[alarm].meaning == Meaning::Fault {
                    value
                } else {
                    fails.select(&low, &value)
                }
            }
            Test::Fits
                if matches!(
                    operand,
                    Flat::Unary(Unary::Convert(_) | Unary::Negate | Unary::Abs, ..)
                ) || matches!(
                    operand,
                    Flat::Binary(
                        Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide,
                        ..
                    )
                ) =>
            {
                let (exact, scalar) = self.exact(operand);
                let Some(scalar) = scalar else { return exact };
                self.check(
                    is_outside(&exact, &Term::number(scalar.min()), &Term::number(scalar.max())),
                    alarm,
                );
                exact.wrapped(scalar)
            }
            Test::Fits => self.term(operand, expected),
        }
    }

    /// The result of an operation, and the type that it still has to be wrapped into.
    fn exact(&mut self, operation: &Flat) -> (Term, Option<Scalar>) {
        match operation {
            Flat::Unary(operator, scalar, operand) => {
                self.has_real |= scalar.is_float() || operator.result(*scalar).is_float();
                unary(*operator, *scalar, self.term(operand, Expected(*scalar, None)))
            }
            Flat::Binary(operator, scalar, operands) => {
                self.has_real |= scalar.is_float();
                let is_like =
                    !operator.is_shift() && !matches!(operator, Binary::Multiply | Binary::Divide);
                let ty =
                    operands.iter().find_map(|operand| self.type_of(operand)).filter(|_| is_like);
                let left = self.term(&operands[0], Expected(*scalar, ty.as_ref()));
                if let (true, Some(places)) = (operator.is_shift(), operands[1].as_constant()) {
                    return (shifted(*operator, *scalar, &left, places), None);
                }
                let right = self.term(
                    &operands[1],
                    Expected(if operator.is_shift() { Scalar::U64 } else { *scalar }, ty.as_ref()),
                );
                binary(*operator, *scalar, &left, &right)
            }
            other => (self.term(other, Expected(Scalar::I64, None)), None),
        }
    }
}

fn unary(operator: Unary, scalar: Scalar, operand: Term) -> (Term, Option<Scalar>) {
    let negative = || Term::number(0).apply(Operator::Subtract, &operand);
    match operator {
        Unary::Not if scalar == Scalar::Bool => (operand.negated(), None),
        Unary::Not => {
            (operand.apply(Operator::BitXor, &Term::number(scalar.min() + scalar.max())), None)
        }
        Unary::Negate => (negative(), Some(scalar)),
        Unary::Abs => (operand.apply(Operator::Max, &negative()), Some(scalar)),
        Unary::Convert(Scalar::Bool) => {
            (operand.compare(Relation::NotEqual, &Term::number(0)), None)
        }
        Unary::Convert(target) if !target.covers(scalar) => (operand, Some(target)),
        _ => (operand, None),
    }
}

fn binary(operator: Binary, scalar: Scalar, left: &Term, right: &Term) -> (Term, Option<Scalar>) {
    let (plain, wrapping) =
        (|own| (left.apply(own, right), None), |own| (left.apply(own, right), Some(scalar)));
    let compared = |relation| (left.compare(relation, right), None);
    match operator {
        Binary::And if scalar == Scalar::Bool => (left.and(right), None),
        Binary::Or if scalar == Scalar::Bool => (left.or(right), None),
        Binary::Xor if scalar == Scalar::Bool => compared(Relation::NotEqual),
        Binary::Add => wrapping(Operator::Add),
        Binary::Subtract => wrapping(Operator::Subtract),
        Binary::Multiply => wrapping(Operator::Multiply),
        Binary::Divide => wrapping(Operator::Divide),
        Binary::Modulo => plain(Operator::Modulo),
        Binary::Power => (Term::number(0), None),
        Binary::And => plain(Operator::BitAnd),
        Binary::Or => plain(Operator::BitOr),
        Binary::Xor => plain(Operator::BitXor),
        Binary::Min => plain(Operator::Min),
        Binary::Max => plain(Operator::Max),
        Binary::Equal => compared(Relation::Equal),
        Binary::NotEqual => compared(Relation::NotEqual),
        Binary::Less => compared(Relation::Less),
        Binary::LessOrEqual => compared(Relation::LessOrEqual),
        Binary::Greater => compared(Relation::Greater),
        Binary::GreaterOrEqual => compared(Relation::GreaterOrEqual),
        Binary::ShiftLeft | Binary::ShiftRight | Binary::RotateLeft | Binary::RotateRight => {
            let rotates = matches!(operator, Binary::RotateLeft | Binary::RotateRight);
            let places = if rotates {
                right.apply(Operator::Modulo, &Term::number(scalar.bits()))
            } else {
                right.clone()
            };
            (
                places.element(
                    (0..=scalar.bits())
                        .map(|by| shifted(operator, scalar, left, by.into()))
                        .collect(),
                ),
                None,
            )
        }
    }
}

fn shifted(operator: Binary, scalar: Scalar, value: &Term, places: Word) -> Term {
    let (bits, by) = (scalar.bits(), places.min(scalar.bits().into()) as u32);
    let to_the_left = match operator {
        Binary::ShiftLeft => {
            return value.apply(Operator::Multiply, &power_of_two(by)).wrapped(scalar);
        }
        Binary::ShiftRight => return value.shifted_right(by as usize),
        Binary::RotateLeft => (places % Word::from(bits)) as u32,
        _ => (places.wrapping_neg() % Word::from(bits)) as u32,
    };
    let pattern = if scalar.is_signed() {
        value.wrapped(Scalar::integer(bits, false))
    } else {
        value.clone()
    };
    let carried = pattern.shifted_right((bits - to_the_left) as usize);
    pattern
        .apply(Operator::Multiply, &power_of_two(to_the_left))
        .apply(Operator::BitOr, &carried)
        .wrapped(scalar)
}
