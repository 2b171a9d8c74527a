//! Component specs as constraints on streams, which is how a certificate states them.
//!
//! Numbers are exact, and a time counts in [`Records::unit`].

use std::rc::Rc;

use index_vec::IndexVec;
use plcbip_components::{Binary, Name, Span, Time};

index_vec::define_index_type! {
    pub struct RecordId = u32;
}

pub struct Records {
    /// Each comes after those of its parts.
    pub all: IndexVec<RecordId, Record>,
    pub unit: Time,
    /// The least and the greatest time from one scan to the next.
    pub cycle: [i128; 2],
}

pub struct Record {
    pub name: Name,
    pub span: Span,
    pub fields: Vec<Field>,
    pub parts: Vec<Part>,
    pub clauses: Vec<Clause>,
    pub links: Vec<Link>,
}

/// A parameter or a variable, or one of its elements.
pub struct Field {
    pub name: Name,
    pub span: Span,
    pub domain: Domain,
    /// `None` for a parameter.
    pub initial: Option<i128>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Flags,
    Numbers([i128; 2]),
}

pub struct Part {
    pub name: Name,
    pub span: Span,
    pub record: RecordId,
    /// Of a family.
    pub size: Option<usize>,
}

/// A term, or why there is none.
pub type Stated = Result<Term, String>;

pub struct Clause {
    pub name: Name,
    pub span: Span,
    pub kind: ClauseKind,
    pub condition: Stated,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ClauseKind {
    Assumption,
    Machine,
    Guarantee,
    Theorem,
}

/// A connection, or an argument of a part, as an equation.
pub struct Link {
    pub target: Name,
    pub span: Span,
    pub equation: Stated,
    /// Whether it holds before the first scan too.
    pub is_argument: bool,
}

/// The way from a compound to one of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hop {
    pub part: usize,
    pub member: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signal {
    pub route: Vec<Hop>,
    pub field: usize,
    pub domain: Domain,
}

/// The operators are those of `Streams.v`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Truth(bool),
    Number(i128),
    Signal(Signal),
    Dt,
    Scanning,
    Not(Rc<Term>),
    /// Only `And`, `Or` and `Equal` take flags. There is no `NotEqual`.
    Apply(Binary, Rc<[Term; 2]>),
    /// A condition, the value if it is false, and the value if it is true.
    Select(Rc<[Term; 3]>),
    Count(Rc<Term>),
    Prev(Rc<Term>),
    Delayed(Rc<[Term; 2]>),
    Held(Rc<[Term; 2]>),
    Pending(Rc<[Term; 2]>),
    Whenever(Rc<[Term; 3]>),
    /// For how long a condition has held, up to a limit.
    Capped(Rc<Term>, i128),
}

impl Domain {
    pub fn bounds(self) -> [i128; 2] {
        match self {
            Domain::Flags => [0, 1],
            Domain::Numbers(bounds) => bounds,
        }
    }

    pub fn constant(self, value: i128) -> Term {
        if self == Domain::Flags { Term::Truth(value != 0) } else { Term::Number(value) }
    }
}

impl Records {
    pub fn at(&self, start: RecordId, route: &[Hop]) -> RecordId {
        route.iter().fold(start, |record, hop| self.all[record].parts[hop.part].record)
    }
}

impl Record {
    /// The way to each part, and to each member of a family.
    pub fn hops(&self) -> impl Iterator<Item = Hop> {
        self.parts.iter().enumerate().flat_map(|(part, Part { size, .. })| {
            (0..size.unwrap_or(1)).map(move |member| Hop { part, member: size.and(Some(member)) })
        })
    }

    /// The clauses of these kinds that have a term, each with its position.
    pub fn stated(&self, kinds: &[ClauseKind]) -> impl Iterator<Item = (usize, &Term)> {
        let all = self.clauses.iter().enumerate().filter(|(_, each)| kinds.contains(&each.kind));
        all.filter_map(|(at, each)| Some((at, each.condition.as_ref().ok()?)))
    }
}

impl Term {
    pub fn apply(self, operator: Binary, right: Term) -> Term {
        Term::Apply(operator, Rc::new([self, right]))
    }

    pub fn and(self, right: Term) -> Term {
        self.apply(Binary::And, right)
    }

    pub fn equals(self, right: Term) -> Term {
        self.apply(Binary::Equal, right)
    }

    pub fn prev(self) -> Term {
        Term::Prev(Rc::new(self))
    }

    pub fn is_flag(&self) -> bool {
        match self {
            Term::Number(_) | Term::Dt | Term::Count(_) | Term::Capped(..) => false,
            Term::Signal(signal) => signal.domain == Domain::Flags,
            Term::Apply(operator, _) => {
                operator.is_comparison() || matches!(operator, Binary::And | Binary::Or)
            }
            Term::Select(operands) => operands[1].is_flag(),
            Term::Delayed(operands) => operands[0].is_flag(),
            Term::Prev(inner) => inner.is_flag(),
            _ => true,
        }
    }

    /// The same operator, with each operand changed.
    pub fn map(&self, change: &mut dyn FnMut(&Term) -> Term) -> Term {
        match self {
            Term::Truth(_) | Term::Number(_) | Term::Signal(_) | Term::Dt | Term::Scanning => {
                self.clone()
            }
            Term::Not(inner) => !change(inner),
            Term::Count(inner) => Term::Count(change(inner).into()),
            Term::Prev(inner) => change(inner).prev(),
            Term::Capped(inner, cap) => Term::Capped(change(inner).into(), *cap),
            Term::Apply(operator, all) => Term::Apply(*operator, all.each_ref().map(change).into()),
            Term::Select(all) => Term::Select(all.each_ref().map(change).into()),
            Term::Delayed(all) => Term::Delayed(all.each_ref().map(change).into()),
            Term::Held(all) => Term::Held(all.each_ref().map(change).into()),
            Term::Pending(all) => Term::Pending(all.each_ref().map(change).into()),
            Term::Whenever(all) => Term::Whenever(all.each_ref().map(change).into()),
        }
    }

    /// A term of a part, as its compound sees it.
    pub fn behind(&self, route: &[Hop]) -> Term {
        match self {
            Term::Signal(signal) => {
                Term::Signal(Signal { route: [route, &signal.route].concat(), ..*signal })
            }
            _ => self.map(&mut |operand| operand.behind(route)),
        }
    }

    /// No value lies outside. `narrowed` may know better of a signal than its type does.
    pub fn bounds(&self, narrowed: &dyn Fn(&Term) -> Option<[i128; 2]>) -> [i128; 2] {
        let hull = |[a, b]: [i128; 2], [c, d]: [i128; 2]| [a.min(c), b.max(d)];
        let of = |term: &Term| term.bounds(narrowed);
        match self {
            _ if self.is_flag() => [0, 1],
            Term::Count(_) => [0, 1],
            Term::Number(value) => [*value; 2],
            Term::Signal(signal) => narrowed(self).unwrap_or(signal.domain.bounds()),
            Term::Prev(inner) => of(inner),
            Term::Select(all) => hull(of(&all[1]), of(&all[2])),
            Term::Delayed(all) => hull(of(&all[0]), of(&all[1])),
            Term::Apply(operator, both) => {
                let [[a, b], [c, d]] = both.each_ref().map(of);
                let products = |x: i128| hull([x.saturating_mul(c); 2], [x.saturating_mul(d); 2]);
                match operator {
                    Binary::Add => [a.saturating_add(c), b.saturating_add(d)],
                    Binary::Subtract => [a.saturating_sub(d), b.saturating_sub(c)],
                    Binary::Multiply => hull(products(a), products(b)),
                    Binary::Min => [a.min(c), b.min(d)],
                    Binary::Max => [a.max(c), b.max(d)],
                    _ if c > 0 => hull([a, b], [0, 0]),
                    _ => hull([a, b], [b.saturating_neg(), a.saturating_neg()]),
                }
            }
            _ => narrowed(self).unwrap_or([0, i64::MAX.into()]),
        }
    }
}

impl std::ops::Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        Term::Not(Rc::new(self))
    }
}
