//! Internal to `plcbip`: deciding properties over all behaviours of a flat system.
//!
//! Each property comes down to whether some [`Goal`] can be reached. The engines work on the goals
//! of one [`Board`], which takes no counterexample that the reference interpreter does not confirm.

pub mod analysis;
pub mod board;
pub mod certificate;
pub mod circuit;
pub mod encoding;
pub mod explicit;
pub mod export;
mod review;
pub mod symbolic;
pub mod trail;

pub use board::{Board, Engine, Goal, Limits};
pub use review::review;
pub use trail::{Counterexample, Trail};
pub mod portfolio;
pub use portfolio::Verdict;
