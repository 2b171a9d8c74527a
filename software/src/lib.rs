//! Internal to `plcbip`: IEC 61131-3 programs as atoms.
//!
//! Each representation is a module, and each pass leads from one to the next:
//!
//! ```text
//! text ─parse→ syntax ─check→ typed ─lower→ graph ─automaton→ atoms
//! ```
//!
//! A scenario's guards, actions and properties take the same path, with a [`Namespace`] in place of
//! a POU. This crate knows nothing of files on disk.

pub mod address;
pub mod automaton;
pub mod binding;
mod chart;
pub mod check;
pub mod coverage;
pub mod deployment;
pub mod drawing;
pub mod export;
pub mod graph;
mod library;
pub mod lower;
mod operations;
pub mod parse;
pub mod preemption;
pub mod profile;
pub mod project;
mod recursion;
pub mod syntax;
pub mod typed;
pub mod xml;

pub use binding::{Binding, Group, Namespace, Value};
pub use check::{Checked, Checker};
pub use lower::Lowering;
pub use project::Project;
