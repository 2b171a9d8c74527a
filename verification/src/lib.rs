//! Internal to `plcbip`: deciding properties over all behaviours of a flat system.
//!
//! Each property comes down to whether some [`Goal`] can be reached. The engines work on the goals
//! of one [`Board`], which takes no counterexample that the reference interpreter does not confirm.
//!
//! | module | its job |
//! | --- | --- |
//! | [`portfolio`] | from properties to goals, the engines side by side, and from answers to verdicts |
//! | [`explicit`] | the search over the interpreter's states, made smaller by `analysis` |
//! | [`symbolic`] | the SAT engines, on the `circuit` that `encoding` makes of a system |
//! | [`trail`] | an engine's account of a behaviour, and its confirmation |
//! | [`certificate`] | models and proofs for Coq |
//! | [`export`] | AIGER, Promela and BIP2 |

mod analysis;
mod board;
pub mod certificate;
mod circuit;
mod encoding;
pub mod explicit;
pub mod export;
pub mod portfolio;
mod review;
pub mod symbolic;
pub mod trail;
mod worker;

pub use board::{Board, Engine, Goal, Limits};
pub use portfolio::Verdict;
pub use review::review;
pub use trail::{Counterexample, Trail};
