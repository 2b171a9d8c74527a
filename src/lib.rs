//! Simulate and verify IEC 61131-3 programs, together with their platform and plant.
//!
//! Load a [`Scenario`], run it, and read the [`Report`]:
//!
//! ```no_run
//! use std::time::Duration;
//!
//! use plcbip::{LoadOptions, RunOptions, Scenario, Verdict};
//!
//! let scenario = Scenario::load_with("tank.yaml", &LoadOptions::new().set("INFLOW", "4"))?;
//! let options = RunOptions::new().duration(Duration::from_secs(60)).plot("tank.svg");
//! for property in scenario.run(&options)?.properties {
//!     if let (Verdict::Violated, Some(event)) = (property.verdict, property.event) {
//!         println!("{} fails at {:?}: {}", property.name, event.time, event.message);
//!     }
//! }
//! # Ok::<(), plcbip::Error>(())
//! ```
//!
//! [`Scenario::check`] decides the properties for all behaviours, [`prove`] composes specs, and
//! [`certify`] writes a proof for Coq. [`bip`] builds a model without a file, [`sweep`] makes many
//! runs, and [`serve`] one in real time.
//!
//! This crate is the stable interface. The crates named `plcbip-…` are internal.

#![warn(missing_docs)]

pub mod bip;
mod certify;
mod check;
mod diagram;
mod discovery;
mod equivalence;
mod error;
mod exhibit;
mod export;
mod init;
mod listener;
mod load;
mod model;
mod output;
mod plot;
mod prove;
mod result_files;
mod results;
mod run;
mod scenario;
pub mod serve;
mod stack;
pub mod sweep;
mod text;
mod time;
mod yaml;

/// The JSON Schema of scenarios and files of specs, for editors.
pub const SCHEMA: &str = include_str!("schema.json");

pub use certify::certify;
pub use check::{CheckOptions, CheckProgress, Engine};
pub use diagram::Diagram;
pub use discovery::find_scenarios;
pub use equivalence::equivalence;
pub use error::{Error, Message};
pub use export::{ExportFormat, Exported, export};
pub use init::init;
pub use plot::plot_trace;
pub use prove::{ProveOptions, prove};
pub use result_files::ResultFiles;
pub use results::{
    Basis, Change, Coverage, CoveragePoint, Event, PointKind, ProofStep, PropertyReport, Report,
    SignalValue, SourceLine, Stop, StopCause, Tally, Verdict,
};
pub use run::{Backend, Progress, RunOptions};
pub use scenario::{Granularity, LoadOptions, Scenario, validate};
