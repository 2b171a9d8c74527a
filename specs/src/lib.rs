//! Internal to `plcbip`: properties as monitors, and component specs as proof obligations.
//!
//! A monitor keeps only what its form needs, and keeps it in one way, since each difference in its
//! variables is another state to search. An obligation is a flat system like any other, so the
//! engines know nothing of specs. This crate knows nothing of YAML.

mod assumption;
mod history;
mod monitor;
pub mod obligation;
mod property;
pub mod record;
mod response;
mod script;
pub mod stand_in;
mod temporal;

/// The source of the specs of the standard blocks.
pub const STANDARD_SPECS: &str = include_str!("../std/blocks.yaml");

pub use assumption::Assumptions;
pub use monitor::Scope;
pub use property::{Form, Specification, Timed};
