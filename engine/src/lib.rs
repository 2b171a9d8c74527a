//! Internal to `plcbip`: running a flat system.
//!
//! The [`Interpreter`] is the semantics. [`simulate`] gives the same behaviour from a scheduler
//! that remembers what each step left unchanged, or from machine code that skips idle time. Wherever a system has a choice, both ask a
//! [`Chooser`]: a seed, a [`Replay`] or a search. This crate knows nothing of IEC 61131-3 or YAML.

mod alarms;
mod choice;
mod code;
mod evaluation;
mod execution;
mod firing;
#[cfg(any(test, feature = "generate"))]
pub mod generate;
mod idling;
mod interpreter;
mod jit;
mod lists;
mod origin;
mod outside;
pub mod replay;
mod run;
mod scheduler;
mod seeded;
mod stepper;
mod tables;
#[cfg(test)]
mod tests;
pub mod trace;

pub use alarms::{Alarms, Raised};
pub use choice::{Candidates, Chooser, Domain, Refusal};
pub use evaluation::evaluate;
pub use execution::{Halt, perform};
pub use interpreter::{Interpreter, RuntimeError};
pub use jit::JitError;
pub use outside::{Intervention, Opening, Outside, Standing, admits, settable};
pub use replay::{Journal, Recorder, Replay, ReplayError};
pub use run::{
    Backend, Compiling, Doubt, Ending, Finding, Limit, Moment, Observer, Options, Outcome,
    Progress, PropertyOutcome, RunError, Verdict, play, simulate, simulate_open, simulate_with,
};
pub use seeded::Seeded;
