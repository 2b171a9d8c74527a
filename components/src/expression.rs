//! Expressions over the slots of a state.
//!
//! Names and types are resolved, and every conversion is written out. An expression changes
//! nothing; its only effect is that a failed [`Test`] raises an alarm. Operands are evaluated from
//! left to right. The constructors fold constants.

use std::ops::Range;
use std::sync::Arc;

use crate::{Binary, Scalar, Slot, Time, Timebase, Unary, Word};

index_vec::define_index_type! {
    /// Something that a step can report. The flat system says what it means.
    pub struct AlarmId = u32;
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Constant(Word),
    Load(Place),
    /// With the type of the operand.
    Unary(Unary, Scalar, Box<Expr>),
    /// With the type of the operands.
    Binary(Binary, Scalar, Box<[Expr; 2]>),
    /// A condition, the value if it holds and the value if not. Only one of the two is evaluated.
    Select(Box<[Expr; 3]>),
    /// The present time.
    Now(Timebase),
    /// The time since a clock was restarted.
    Age(Timebase, Place),
    /// An entry of a constant table. The position is always inside it.
    Lookup(Arc<[Word]>, Box<Expr>),
    /// The operand, which raises the alarm if it fails the test.
    Checked(Test, AlarmId, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    NonZero,
    /// Between two words of an integer type, both included. A value outside becomes the low one.
    Within(Scalar, Word, Word),
    /// The operand is a unary or binary operation that does not overflow.
    Fits,
}

/// A slot, or one of several that indices choose between.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// The slot that is meant when all indices are 0.
    pub slot: Slot,
    pub indices: Vec<Index>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Index {
    /// An `I64` that is always in `0..count`.
    pub position: Expr,
    pub count: u32,
    pub stride: u32,
}

impl From<Slot> for Place {
    fn from(slot: Slot) -> Place {
        Place { slot, indices: Vec::new() }
    }
}

impl Place {
    /// The slot, if no index has a say.
    pub fn fixed(&self) -> Option<Slot> {
        self.indices.is_empty().then_some(self.slot)
    }

    pub fn offset(mut self, slots: u32) -> Place {
        self.slot += slots as usize;
        self
    }

    pub fn indexed(mut self, index: Index) -> Place {
        match index.position {
            Expr::Constant(position) => self.offset(position as u32 * index.stride),
            _ => {
                self.indices.push(index);
                self
            }
        }
    }

    /// Calls `visit` with each slot that this place can stand for.
    pub fn for_each_slot(&self, visit: &mut dyn FnMut(Slot)) {
        fn spread(slot: Slot, indices: &[Index], visit: &mut dyn FnMut(Slot)) {
            let Some((index, inner)) = indices.split_first() else { return visit(slot) };
            for position in 0..index.count {
                spread(slot + (position * index.stride) as usize, inner, visit);
            }
        }
        spread(self.slot, &self.indices, visit);
    }

    /// The least stretch of a state that holds `size` slots from here, whatever the indices say.
    pub fn extent(&self, size: u32) -> Range<usize> {
        let reach = |index: &Index| index.count.saturating_sub(1) as usize * index.stride as usize;
        let first = self.slot.index();
        first..first + self.indices.iter().map(reach).sum::<usize>() + size as usize
    }

    pub fn positions(&self) -> impl Iterator<Item = &Expr> {
        self.indices.iter().map(|index| &index.position)
    }

    pub fn positions_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.indices.iter_mut().map(|index| &mut index.position)
    }
}

impl Expr {
    pub const TRUE: Expr = Expr::Constant(1);
    pub const FALSE: Expr = Expr::Constant(0);

    pub fn load(place: impl Into<Place>) -> Expr {
        Expr::Load(place.into())
    }

    pub fn time(time: Time) -> Expr {
        Expr::Constant(time.word())
    }

    pub fn as_constant(&self) -> Option<Word> {
        if let Expr::Constant(word) = self { Some(*word) } else { None }
    }

    pub fn unary(self, operator: Unary, scalar: Scalar) -> Expr {
        match self {
            Expr::Constant(word) => Expr::Constant(operator.apply(scalar, word)),
            Expr::Unary(Unary::Not, _, operand) if operator == Unary::Not => *operand,
            operand => Expr::Unary(operator, scalar, Box::new(operand)),
        }
    }

    pub fn convert(self, from: Scalar, to: Scalar) -> Expr {
        if from == to { self } else { self.unary(Unary::Convert(to), from) }
    }

    pub fn binary(self, operator: Binary, scalar: Scalar, right: Expr) -> Expr {
        use Binary::{Add, And, Or, Subtract};
        match (self, operator, right) {
            (Expr::Constant(left), _, Expr::Constant(right)) => {
                Expr::Constant(operator.apply(scalar, left, right))
            }
            (kept, Add | Subtract | Or, Expr::Constant(0)) if !scalar.is_float() => kept,
            (Expr::Constant(0), Or, kept) => kept,
            (kept, And, Expr::Constant(1)) | (Expr::Constant(1), And, kept)
                if scalar == Scalar::Bool =>
            {
                kept
            }
            (left, _, right) => Expr::Binary(operator, scalar, Box::new([left, right])),
        }
    }

    /// Compares two times.
    pub fn compare_time(self, operator: Binary, right: Time) -> Expr {
        self.binary(operator, Scalar::I64, Expr::time(right))
    }

    /// The condition that this passes [`Test::NonZero`]. Zero is the same word in every type.
    pub fn nonzero(self) -> Expr {
        let scalar = match &self {
            Expr::Binary(operator, ..) if operator.is_comparison() => return self,
            Expr::Binary(_, scalar, _) => *scalar,
            Expr::Unary(operator, scalar, _) => operator.result(*scalar),
            _ => Scalar::I64,
        };
        self.binary(Binary::NotEqual, scalar, Expr::Constant(0))
    }

    pub fn select(self, then: Expr, otherwise: Expr) -> Expr {
        match self {
            Expr::Constant(0) => otherwise,
            Expr::Constant(_) => then,
            condition => Expr::Select(Box::new([condition, then, otherwise])),
        }
    }

    /// Evaluates `right` only if this holds.
    pub fn and(self, right: Expr) -> Expr {
        match right {
            Expr::Constant(1) => self,
            Expr::Constant(0) if !self.can_raise() => right,
            _ => self.select(right, Expr::FALSE),
        }
    }

    /// Evaluates `right` only if this does not hold.
    pub fn or(self, right: Expr) -> Expr {
        match right {
            Expr::Constant(0) => self,
            Expr::Constant(1) if !self.can_raise() => right,
            _ => self.select(Expr::TRUE, right),
        }
    }

    pub fn all(conditions: impl IntoIterator<Item = Expr>) -> Expr {
        balanced(conditions.into_iter().collect(), Expr::and).unwrap_or(Expr::TRUE)
    }

    pub fn any(conditions: impl IntoIterator<Item = Expr>) -> Expr {
        balanced(conditions.into_iter().collect(), Expr::or).unwrap_or(Expr::FALSE)
    }

    /// The parts of a conjunction, each of which can be evaluated without the others.
    pub fn into_conjuncts(self, parts: &mut Vec<Expr>) {
        let (left, right) = match self {
            Expr::Binary(Binary::And, Scalar::Bool, operands) => (*operands).into(),
            Expr::Select(operands) if operands[2] == Expr::FALSE && !operands[1].can_raise() => {
                let [left, right, _] = *operands;
                (left, right)
            }
            whole => return parts.push(whole),
        };
        left.into_conjuncts(parts);
        right.into_conjuncts(parts);
    }

    /// Calls `visit` with each direct operand, in the order of evaluation.
    pub fn for_each_operand<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match self {
            Expr::Constant(_) | Expr::Now(_) => {}
            Expr::Load(place) | Expr::Age(_, place) => place.positions().for_each(visit),
            Expr::Unary(_, _, operand)
            | Expr::Lookup(_, operand)
            | Expr::Checked(_, _, operand) => {
                visit(operand);
            }
            Expr::Binary(_, _, operands) => operands.iter().for_each(visit),
            Expr::Select(operands) => operands.iter().for_each(visit),
        }
    }

    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        match self {
            Expr::Constant(_) | Expr::Now(_) => {}
            Expr::Load(place) | Expr::Age(_, place) => place.positions_mut().for_each(visit),
            Expr::Unary(_, _, operand)
            | Expr::Lookup(_, operand)
            | Expr::Checked(_, _, operand) => {
                visit(operand);
            }
            Expr::Binary(_, _, operands) => operands.iter_mut().for_each(visit),
            Expr::Select(operands) => operands.iter_mut().for_each(visit),
        }
    }

    /// Calls `visit` with this expression and everything inside it, operands first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        self.for_each_operand(|operand| operand.walk(visit));
        visit(self);
    }

    /// Calls `visit` with each slot that the value can depend on.
    pub fn for_each_read(&self, visit: &mut dyn FnMut(Slot)) {
        self.walk(&mut |part| match part {
            Expr::Load(place) => place.for_each_slot(visit),
            Expr::Now(timebase) => visit(timebase.slot()),
            Expr::Age(timebase, clock) => {
                visit(timebase.slot());
                clock.for_each_slot(visit);
            }
            _ => {}
        });
    }

    /// The number of its nodes.
    pub fn size(&self) -> usize {
        let mut count = 0;
        self.walk(&mut |_| count += 1);
        count
    }

    pub fn can_raise(&self) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= matches!(part, Expr::Checked(..)));
        found
    }
}

impl std::ops::Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        self.unary(Unary::Not, Scalar::Bool)
    }
}

/// Joins `items` in their order, as a tree of logarithmic depth.
pub fn balanced<T>(mut items: Vec<T>, mut join: impl FnMut(T, T) -> T) -> Option<T> {
    while items.len() > 1 {
        let mut rest = std::mem::take(&mut items).into_iter();
        while let Some(left) = rest.next() {
            items.push(match rest.next() {
                Some(right) => join(left, right),
                None => left,
            });
        }
    }
    items.pop()
}
