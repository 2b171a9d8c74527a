//! Annotations: what the comments that begin with `(*@` say.

use plcbip_components::Span;

use super::{Expr, Ident, Quantifier, TypeSpec, Variable};

/// The clauses after a POU's name.
#[derive(Clone, Debug, Default)]
pub struct Contract {
    pub requires: Vec<Expr>,
    pub ensures: Vec<Expr>,
    /// All that `ASSIGNS` clauses list, with the place of the first.
    pub assigns: Option<(Vec<Expr>, Span)>,
    pub ghosts: Vec<Variable>,
}

/// A clause that stands as a statement.
#[derive(Clone, Debug)]
pub enum Annotation {
    Assert(Expr),
    Label(Ident),
    Set(Expr, Expr),
}

/// The clauses before a loop.
#[derive(Clone, Debug, Default)]
pub struct LoopClauses {
    pub invariants: Vec<Expr>,
    pub variant: Option<Expr>,
}

/// A `PREDICATE`, or a `LOGIC` function.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Ident,
    pub parameters: Vec<(Ident, TypeSpec)>,
    /// `None` for a predicate.
    pub result: Option<TypeSpec>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Axiom {
    pub name: Ident,
    pub condition: Expr,
}

/// An expression that only an annotation can hold.
#[derive(Clone, Debug, PartialEq)]
pub enum Logic {
    /// `\at(value, label)`, or without a label `\old(value)`.
    At(Expr, Option<Ident>),
    Result,
    /// `\forall variable : ty; body`.
    Quantified {
        quantifier: Quantifier,
        variable: Ident,
        ty: Ident,
        body: Expr,
    },
}

impl LoopClauses {
    pub fn is_empty(&self) -> bool {
        self.invariants.is_empty() && self.variant.is_none()
    }
}
