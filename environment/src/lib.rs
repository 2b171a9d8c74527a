//! Internal to `plcbip`: stimuli, recordings and devices as atoms.
//!
//! Inputs are sampled, and outputs written, by the connectors of the scan. So they read the state
//! before any atom moves. This crate reads no files.

mod boundary;
mod freedom;
mod inputs;
mod outputs;
mod recording;
mod target;

pub use boundary::Scope;
pub use freedom::{ChoiceNames, Freedom, gapless_bounds};
pub use inputs::{Entry, Inputs, Sampling, Stimulus};
pub use outputs::Outputs;
pub use recording::Recording;

/// The source of the `std` library of devices.
pub const DEVICES: &str = include_str!("../std/devices.yaml");
