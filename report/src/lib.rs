//! Internal to `plcbip`: timelines of runs, diagrams of systems, and reports for people and for CI.
//!
//! Everything is drawn in memory and with an embedded font. This crate touches no file, and does
//! not know how a system is run.

mod diagram;
mod error;
pub mod junit;
pub mod lcov;
pub mod page;
pub mod rates;
mod scene;
mod text;
mod timeline;

pub use diagram::Diagram;
pub use error::Error;
pub use timeline::{
    Axis, LANE_LIMIT, LaneKind, MarkKind, Position, RunRecorder, Timeline, TraceRecorder, Value,
};
