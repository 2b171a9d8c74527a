//! Sequential function charts, from text or from XML.

use plcbip_components::Span;

use super::{Expr, Ident, Statement};

/// The qualifiers that take a duration.
pub const TIMED_QUALIFIERS: [&str; 5] = ["L", "D", "SD", "DS", "SL"];

/// The code of its actions is among the POU's own.
#[derive(Clone, Debug, Default)]
pub struct Chart {
    /// In the order of their declaration.
    pub steps: Vec<Step>,
    /// In the order of the text. In a drawing, those out of one step go from left to right.
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub name: Ident,
    pub is_initial: bool,
    pub associations: Vec<Association>,
}

#[derive(Clone, Debug)]
pub struct Association {
    /// The name of an action, or a BOOL variable.
    pub action: Expr,
    /// `N`, `S`, `SD` and so on. It is empty where the text gives none.
    pub qualifier: Ident,
    pub duration: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub from: Vec<Ident>,
    pub to: Vec<Ident>,
    /// The smaller comes first.
    pub priority: Option<Expr>,
    /// Runs before `condition` is read, for a condition in IL, LD or FBD.
    pub preparation: Vec<Statement>,
    pub condition: Expr,
    pub span: Span,
}
