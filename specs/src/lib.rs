//! Internal to `plcbip`: properties and assumptions as monitors.
//!
//! A monitor keeps only what its form needs, and keeps it in one way, since each difference in its
//! variables is another state to search. This crate knows nothing of YAML.

mod assumption;
mod history;
mod monitor;
mod property;
mod response;
mod temporal;

pub use assumption::Assumptions;
pub use monitor::Scope;
pub use property::{Form, Specification, Timed};
