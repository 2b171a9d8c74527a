//! Typed contracts. Their arithmetic is exact, and their predicates are expanded in place.
//!
//! A comparison that meets a runtime error is neither true nor false. The Boolean operators and the
//! quantifiers follow Kleene's three-valued logic, and a clause holds only if it is true.

use std::ops::RangeInclusive;

use index_vec::IndexVec;
use plcbip_components::{Binary, Name, Span, Type};

use super::{Code, Expr, ExprKind, Place, TemporaryId};

index_vec::define_index_type! {
    /// A `LABEL` of one POU.
    pub struct MarkId = u32;
}

/// The annotations of a POU, but for those that stand among its statements.
#[derive(Debug, Default)]
pub struct Contract {
    pub requires: Vec<Clause>,
    pub ensures: Vec<Clause>,
    pub assigns: Option<Assigns>,
    /// What `\old` and `\at` read.
    pub remembered: Vec<Remembered>,
    pub marks: IndexVec<MarkId, Name>,
    /// The name and place of each assertion, invariant and variant.
    pub inner: Vec<(Name, Span)>,
}

#[derive(Clone, Debug)]
pub struct Clause {
    /// `ensures`, and for the next of its kind in the POU `ensures_2`.
    pub name: Name,
    /// A BOOL, or for a variant a whole number or a time.
    pub expr: Expr,
}

#[derive(Clone, Debug)]
pub struct Assigns {
    /// With their indices as they are at the call. Ghosts and working variables are added to
    /// those that the source lists.
    pub places: Vec<Place>,
    pub span: Span,
}

/// A temporary that stands for what a place held at an earlier moment of the call.
#[derive(Clone, Debug)]
pub struct Remembered {
    pub temporary: TemporaryId,
    pub moment: Moment,
    /// Its indices are constant.
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    Entry,
    /// The last time that the label was passed, or the entry if it has not been.
    Mark(MarkId),
}

/// A clause that stands as a statement. None changes what the code does.
#[derive(Clone, Debug)]
pub enum Annotation {
    Assert(Clause),
    Label(MarkId),
    /// Writes a ghost.
    Set(Place, Expr),
}

/// The clauses of a loop. They speak of the point before its condition.
#[derive(Clone, Debug, Default)]
pub struct LoopContract {
    pub invariants: Vec<Clause>,
    pub variant: Option<Clause>,
    /// What the loop's condition suggests, where there is no variant.
    pub likely_variant: Option<Expr>,
    pub counting: Option<Counting>,
}

/// What holds of a `FOR` loop's counter, unless the body writes it or the loop's end.
#[derive(Clone, Debug)]
pub struct Counting {
    /// Is to take the counter's value before the loop.
    pub first: Place,
    pub counter: Expr,
    pub invariant: Expr,
}

/// `\forall` or `\exists`.
#[derive(Clone, Debug)]
pub struct Quantified {
    pub is_universal: bool,
    pub name: Name,
    pub variable: TemporaryId,
    pub ty: Type,
    /// The values of the type.
    pub values: RangeInclusive<i64>,
    pub body: Expr,
    /// The body decides nothing for a value below the first or above the second.
    pub bounds: [Option<Expr>; 2],
    /// The values for which some index in the body is inside its array.
    pub window: Option<RangeInclusive<i64>>,
}

/// An `AXIOM`, which speaks of globals and constants.
#[derive(Debug)]
pub struct Axiom {
    pub clause: Clause,
    /// Holds its temporaries.
    pub code: Code,
}

impl Contract {
    /// Whether callers can rely on it, and need not know the code.
    pub fn is_stated(&self) -> bool {
        !self.requires.is_empty() || !self.ensures.is_empty() || self.assigns.is_some()
    }
}

impl Expr {
    /// The operator and the operands, if this is an `AND` or an `OR` of two BOOLs, lazy or not.
    pub fn as_junction(&self) -> Option<(Binary, &Expr, &Expr)> {
        match &*self.kind {
            _ if self.ty != Type::Bool => None,
            ExprKind::Binary(operator @ (Binary::And | Binary::Or), left, right) => {
                Some((*operator, left, right))
            }
            ExprKind::Select(left, right, no) if no.as_constant() == Some(0) => {
                Some((Binary::And, left, right))
            }
            ExprKind::Select(left, yes, right) if yes.as_constant() == Some(1) => {
                Some((Binary::Or, left, right))
            }
            _ => None,
        }
    }
}

impl LoopContract {
    pub fn is_stated(&self) -> bool {
        !self.invariants.is_empty() || self.variant.is_some()
    }
}
