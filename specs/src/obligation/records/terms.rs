//! Checked expressions as terms over streams.

use std::collections::HashMap;
use std::rc::Rc;

use plcbip_components::types::TimeKind;
use plcbip_components::{self as flat, Binary, Slot, Time, Type, Unary, Word};
use plcbip_connectors::streams::{Domain, Signal, Stated, Term};
use plcbip_software::typed::{Expr, ExprKind, Place, Root, Step};

use crate::script::TIMES;

pub struct Reader {
    pub signals: HashMap<Slot, Signal>,
    /// What `dt` stands for.
    pub elapsed: flat::Expr,
    pub unit: Time,
}

pub fn cannot_state(what: &str) -> String {
    format!("a record cannot state {what}")
}

pub fn domain(ty: &Type, unit: Time) -> Option<Domain> {
    Some(Domain::Numbers(match ty {
        Type::Bool => return Some(Domain::Flags),
        Type::Integer(scalar) | Type::Bits(scalar) => [(*scalar).min(), (*scalar).max()],
        Type::Subrange(range) => [range.low, range.high],
        Type::Enumeration(all) => {
            let values = || all.values.iter().map(|(_, word)| all.base.number(*word));
            [values().min()?, values().max()?]
        }
        Type::Time(TimeKind::Duration) => TIMES.map(|time| (time.0 / unit.0).into()),
        _ => return None,
    }))
}

pub fn number(word: Word, ty: &Type, unit: Time) -> Result<i128, String> {
    let scalar = domain(ty, unit).and(ty.scalar());
    let value = scalar.ok_or_else(|| cannot_state(&format!("a value of type {ty}")))?.number(word);
    let unit = if is_time(ty) { unit.0.into() } else { 1 };
    match value % unit {
        0 => Ok(value / unit),
        _ => Err(cannot_state("a time between two of its units")),
    }
}

fn is_time(ty: &Type) -> bool {
    matches!(ty, Type::Time(_))
}

/// The first conjunct of a condition that has `variable` on one side of `=`.
pub fn equation_for<'a>(variable: &Term, condition: &'a Term) -> Option<&'a Term> {
    match condition {
        Term::Apply(Binary::And, both) => both.iter().find_map(|one| equation_for(variable, one)),
        Term::Apply(Binary::Equal, both) if both.contains(variable) => Some(condition),
        _ => None,
    }
}

fn as_number(term: Term) -> Term {
    if term.is_flag() { Term::Count(term.into()) } else { term }
}

fn fixed(place: &Place) -> Result<Slot, String> {
    let offset = |step: &Step| match step {
        Step::Field { offset, .. } => Some(*offset as usize),
        Step::Index { index, dimension, stride } => {
            let position = index.scalar().number(index.as_constant()?) - i128::from(dimension.low);
            let is_inside = (0..=(dimension.high() - dimension.low).into()).contains(&position);
            is_inside.then(|| position as usize * *stride as usize)
        }
    };
    match (place.root, place.steps.iter().map(offset).sum::<Option<usize>>()) {
        (Root::Slot(slot), Some(offset)) => Ok(slot + offset),
        _ => Err(cannot_state("an index that varies")),
    }
}

impl Reader {
    pub fn signal(&self, slot: Slot) -> Stated {
        let signal = self.signals.get(&slot).cloned().map(Term::Signal);
        signal.ok_or_else(|| cannot_state("a REAL, a date or an LTIME"))
    }

    pub fn constant(&self, word: Word, ty: &Type) -> Stated {
        let value = number(word, ty, self.unit)?;
        Ok(if *ty == Type::Bool { Term::Truth(value != 0) } else { Term::Number(value) })
    }

    /// One term for each slot of a value that is to be stored. That it fits is a property of its own.
    pub fn leaves(&self, value: &Expr) -> Vec<Stated> {
        match &*value.kind {
            ExprKind::Within(inner, ..) => return self.leaves(inner),
            ExprKind::Convert(scale, inner)
                if scale.is_implicit && inner.is_exact() && !value.scalar().is_float() =>
            {
                return self.leaves(inner);
            }
            _ if value.ty.scalar().is_some() => return vec![self.term(value)],
            _ => {}
        }
        let mut leaves = Vec::new();
        value.ty.for_each_leaf("", 0, &mut |_, offset, leaf| {
            leaves.push(match &*value.kind {
                ExprKind::Aggregate(words) => self.constant(words[offset as usize], leaf),
                ExprKind::Load(place) => {
                    fixed(place).and_then(|first| self.signal(first + offset as usize))
                }
                _ => Err(cannot_state("this expression")),
            });
        });
        leaves
    }

    pub fn term(&self, expr: &Expr) -> Stated {
        let fitting = |operand: &Expr, [low, high]: [i128; 2]| {
            let term = as_number(self.term(operand)?);
            let [least, greatest] = term.bounds(&|_| None);
            let fits = low <= least && greatest <= high;
            fits.then_some(term).ok_or_else(|| cannot_state("a conversion that may not fit"))
        };
        match &*expr.kind {
            ExprKind::Constant(word) | ExprKind::Flat(flat::Expr::Constant(word)) => {
                self.constant(*word, &expr.ty)
            }
            ExprKind::Load(place) if place.ty.scalar().is_some() => self.signal(fixed(place)?),
            ExprKind::Flat(value) if *value == self.elapsed => Ok(Term::Dt),
            ExprKind::Flat(flat::Expr::Now(_)) => Err(cannot_state("`now`")),
            ExprKind::Unary(Unary::Not, operand) if expr.ty == Type::Bool => {
                Ok(!self.term(operand)?)
            }
            ExprKind::Binary(operator, left, right) if operator.is_comparison() => {
                self.operation(*operator, left, right)
            }
            ExprKind::Binary(operator, left, right) => match (operator, &expr.ty) {
                (Binary::And | Binary::Or, Type::Bool) => {
                    Ok(self.term(left)?.apply(*operator, self.term(right)?))
                }
                (Binary::Xor, Type::Bool) => self.operation(Binary::NotEqual, left, right),
                (Binary::Min | Binary::Max, ty) if *ty != Type::Bool => {
                    self.operation(*operator, left, right)
                }
                _ => Err(cannot_state("an operator on bits, REALs or dates")),
            },
            ExprKind::Exact(operator, left, right) => self.operation(*operator, left, right),
            ExprKind::Convert(_, operand) => match domain(&expr.ty, self.unit) {
                Some(Domain::Numbers(bounds)) if is_time(&expr.ty) == is_time(&operand.ty) => {
                    fitting(operand, bounds)
                }
                _ => Err(cannot_state(&format!("a conversion from {} to {}", operand.ty, expr.ty))),
            },
            ExprKind::Within(operand, range, _) if !is_time(&operand.ty) => {
                fitting(operand, [*range.start(), *range.end()])
            }
            ExprKind::Select(condition, then, otherwise) => {
                Ok(match [self.term(condition)?, self.term(otherwise)?, self.term(then)?] {
                    [condition, Term::Truth(false), then] => condition.and(then),
                    [condition, otherwise, Term::Truth(true)] => {
                        condition.apply(Binary::Or, otherwise)
                    }
                    [condition, Term::Truth(true), then] => (!condition).apply(Binary::Or, then),
                    operands => Term::Select(Rc::new(operands)),
                })
            }
            ExprKind::Previous(value) => Ok(self.term(value)?.prev()),
            ExprKind::Held(condition, duration) => {
                Ok(Term::Held(Rc::new([self.term(condition)?, self.term(duration)?])))
            }
            _ => Err(cannot_state("this expression")),
        }
    }

    /// Exact arithmetic, or a comparison. A quotient of times would depend on their unit.
    fn operation(&self, operator: Binary, left: &Expr, right: &Expr) -> Stated {
        use Binary::{Add, Divide, Equal, Max, Min, Modulo, Multiply, NotEqual, Subtract};
        let (a, b, times) =
            (self.term(left)?, self.term(right)?, [&left.ty, &right.ty].map(is_time));
        let is_plain = match operator {
            Multiply => times != [true; 2],
            Divide | Modulo => {
                times == [false; 2] && matches!(b, Term::Number(divisor) if divisor != 0)
            }
            Add | Subtract | Min | Max => times[0] == times[1],
            _ => operator.is_comparison() && times[0] == times[1],
        };
        match operator {
            _ if !is_plain => {
                Err(cannot_state("a division of a time or by a variable, or a power"))
            }
            NotEqual => self.operation(Equal, left, right).map(|equal| !equal),
            Equal if a.is_flag() == b.is_flag() => Ok(a.equals(b)),
            _ => Ok(as_number(a).apply(operator, as_number(b))),
        }
    }
}
