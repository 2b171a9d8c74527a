//! Internal to `plcbip`: values, types, expressions, actions and atoms, with source spans.
//!
//! This is the vocabulary that every front end writes and every back end reads. It does no I/O,
//! and knows no syntax but that of single values.

pub mod action;
pub mod atom;
pub mod diagnostic;
pub mod expression;
pub mod literal;
pub mod memory;
pub mod name;
pub mod operator;
pub mod scalar;
pub mod signal;
pub mod source;
pub mod time;
pub mod types;

pub use action::{Action, ActionBuilder, ChoiceId, Instruction, Label, Operation};
pub use atom::{Atom, AtomId, Layer, LocationId, Port, PortId, Transition};
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use expression::{AlarmId, Expr, Index, Place, Test};
pub use memory::{Cell, Content, Memory, Slot, Variable, VariableId};
pub use name::Name;
pub use operator::{Binary, Unary};
pub use scalar::{Scalar, Word};
pub use signal::Signal;
pub use source::{Excerpt, FileId, Position, Sources, Span};
pub use time::{Time, Timebase};
pub use types::Type;
