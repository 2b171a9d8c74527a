//! The expressions, statements and machines of `Language.v`, and the words of `Syntax.v`.

use std::cell::Cell;
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{One, Zero};
use plcbip_components::Scalar;
use plcbip_connectors::PropertyId;

index_vec::define_index_type! {
    /// Its key in Coq is one more.
    pub struct Variable = u32;
}

/// The numbers below `2 ^ magnitude`, from 0 or from `-2 ^ magnitude`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Integer {
    pub is_signed: bool,
    pub magnitude: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Min,
    Max,
    BitAnd,
    BitOr,
    BitXor,
    Less,
    Equal,
}

#[derive(Clone, Debug)]
pub enum Expr {
    Const(BigInt),
    Var(Variable),
    Old(Rc<Expr>),
    Apply(Operator, Rc<[Expr; 2]>),
    Wrap(Integer, Rc<Expr>),
    ShiftRight(Rc<Expr>, usize),
    Select(Rc<[Expr; 3]>),
}

/// What a certificate can prove never to happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Violation(PropertyId),
    RuntimeError,
    Deadlock,
    /// A loop makes more passes than the model provides for.
    LongLoop,
}

#[derive(Clone, Debug)]
pub enum Stmt {
    Assign(Variable, Expr),
    Choose(Variable, [Expr; 2]),
    Assume(Expr),
    Report(Event),
    Stop,
    Do(Rc<[Stmt]>),
    If(Expr, Rc<[Stmt; 2]>),
    Either(Rc<[Stmt; 2]>),
    Loop(Rc<Loop>),
}

#[derive(Debug)]
pub struct Loop {
    pub body: Stmt,
    pub again: Expr,
    /// The method of proof finds out how many are needed.
    pub passes: Rc<Cell<usize>>,
}

#[derive(Clone)]
pub struct Move {
    pub guard: Expr,
    pub action: Stmt,
}

pub struct Machine {
    pub declared: Vec<BigInt>,
    pub prologue: Stmt,
    pub moves: Vec<Move>,
}

impl Integer {
    pub fn of(scalar: Scalar) -> Integer {
        let is_signed = scalar.is_signed();
        Integer { is_signed, magnitude: scalar.bits() as usize - usize::from(is_signed) }
    }

    pub fn bound(self) -> BigInt {
        BigInt::one() << self.magnitude
    }

    pub fn least(self) -> BigInt {
        if self.is_signed { -self.bound() } else { BigInt::ZERO }
    }

    pub fn wrap(self, value: &BigInt) -> BigInt {
        let least = self.least();
        (value - &least).mod_floor(&(self.bound() - &least)) + least
    }
}

impl Operator {
    pub fn apply(self, a: &BigInt, b: &BigInt) -> BigInt {
        match self {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide | Operator::Modulo if b.is_zero() => BigInt::ZERO,
            Operator::Divide => a / b,
            Operator::Modulo => a % b,
            Operator::Min => a.min(b).clone(),
            Operator::Max => a.max(b).clone(),
            Operator::BitAnd => a & b,
            Operator::BitOr => a | b,
            Operator::BitXor => a ^ b,
            Operator::Less => (a < b).into(),
            Operator::Equal => (a == b).into(),
        }
    }
}

impl Expr {
    pub const FALSE: Expr = Expr::Const(BigInt::ZERO);

    pub fn constant(value: impl Into<BigInt>) -> Expr {
        Expr::Const(value.into())
    }

    pub fn old(self) -> Expr {
        Expr::Old(Rc::new(self))
    }

    pub fn apply(self, operator: Operator, right: Expr) -> Expr {
        Expr::Apply(operator, Rc::new([self, right]))
    }

    pub fn select(self, then: Expr, otherwise: Expr) -> Expr {
        Expr::Select(Rc::new([self, then, otherwise]))
    }

    pub fn and(self, right: Expr) -> Expr {
        self.select(right, Expr::FALSE)
    }

    pub fn or(self, right: Expr) -> Expr {
        self.select(Expr::constant(true), right)
    }

    pub fn all_of(conditions: impl IntoIterator<Item = Expr>) -> Expr {
        Vec::from_iter(conditions)
            .into_iter()
            .rfold(Expr::constant(true), |rest, one| one.and(rest))
    }

    pub fn any_of(conditions: impl IntoIterator<Item = Expr>) -> Expr {
        Vec::from_iter(conditions).into_iter().rfold(Expr::FALSE, |rest, one| one.or(rest))
    }

    /// The item at this index, or else the last.
    pub fn numbered<T>(&self, items: Vec<T>, choose: impl Fn(Expr, T, T) -> T) -> Option<T> {
        let mut items = items.into_iter().enumerate();
        let (_, last) = items.next_back()?;
        let is_at = |at: usize| self.clone().apply(Operator::Equal, Expr::constant(at));
        Some(items.rfold(last, |rest, (at, item)| choose(is_at(at), item, rest)))
    }
}

impl std::ops::Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        self.apply(Operator::Equal, Expr::FALSE)
    }
}

impl Stmt {
    /// A hundred years, in nanoseconds.
    const HORIZON: i64 = 36_600 * 86_400 * 1_000_000_000;

    pub fn skip() -> Stmt {
        Stmt::all([])
    }

    pub fn all(steps: impl IntoIterator<Item = Stmt>) -> Stmt {
        Stmt::Do(steps.into_iter().collect())
    }

    pub fn branch(condition: Expr, then: Stmt, otherwise: Stmt) -> Stmt {
        Stmt::If(condition, Rc::new([then, otherwise]))
    }

    pub fn end_with(event: Event) -> Stmt {
        Stmt::all([Stmt::Report(event), Stmt::Stop])
    }

    pub fn one_of(alternatives: Vec<Stmt>) -> Stmt {
        let either = |rest, first| Stmt::Either(Rc::new([first, rest]));
        alternatives.into_iter().rev().reduce(either).unwrap_or(Stmt::Assume(Expr::FALSE))
    }

    pub fn elapse(time: &Expr, clocks: &[Variable]) -> Stmt {
        Stmt::all(clocks.iter().map(|&clock| {
            let is_too_old = Expr::constant(Stmt::HORIZON).apply(Operator::Less, Expr::Var(clock));
            let older = Expr::Var(clock).apply(Operator::Add, time.clone());
            Stmt::all([Stmt::Assign(clock, older), Stmt::Assume(!is_too_old)])
        }))
    }
}
