//! A run: one behaviour of a system, followed up to a limit, with a verdict on each property.
//!
//! A violation never stops a run. A runtime error or a deadlock does.

mod driver;
mod ledger;
mod observer;
mod outcome;
mod payoff;
mod sprint;

use std::io;

use plcbip_components::Time;
use plcbip_connectors::{System, Timing};

use self::driver::{Extent, Terms, drive};
pub(crate) use self::ledger::Ledger;
pub use self::observer::{Moment, Observer, Progress};
pub use self::outcome::{Doubt, Ending, Finding, Outcome, PropertyOutcome, Verdict};
pub use self::payoff::Compiling;
use crate::outside::Exposed;
use crate::replay::{Length, Player, Script};
use crate::scheduler::Scheduler;
use crate::stepper::{Reference, Stepper};
use crate::{Chooser, JitError, Outside, Replay, ReplayError, Seeded};

/// How often a run draws again from one observation before it gives up on the assumptions.
const RETRIES: u32 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// With scans, those that start before this time, each to its end. With ticks alone, until the
    /// time has come.
    Duration(Time),
    /// A number of interactions. A deadlock or a faulty guard in the last state still counts.
    Steps(u64),
}

/// All give the same behaviour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Backend {
    /// Begins as `Incremental`, and becomes `Compiled` if that pays.
    #[default]
    Auto,
    /// Whole rounds as machine code, with idle time skipped. Where a system cannot be fused or the
    /// choices are not seeded, the incremental scheduler with compiled guards and actions.
    Compiled,
    Incremental,
    Reference,
}

impl Backend {
    pub fn compiling(self) -> Compiling {
        match self {
            Backend::Auto => Compiling::IfItPays,
            Backend::Compiled => Compiling::AtOnce,
            Backend::Incremental | Backend::Reference => Compiling::Never,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub limit: Limit,
    pub seed: u64,
    pub backend: Backend,
}

#[derive(Debug, thiserror::Error)]
pub enum RunError {
    /// The observer's own error.
    #[error(transparent)]
    Observer(#[from] io::Error),
    #[error(transparent)]
    Replay(#[from] ReplayError),
    #[error(transparent)]
    Jit(#[from] JitError),
    #[error("no time passes in this model, so the length of a run must be a number of steps")]
    Untimed,
}

/// Runs `system` with choices drawn from a seed.
pub fn simulate(
    system: &System,
    options: Options,
    observer: &mut dyn Observer,
) -> Result<Outcome, RunError> {
    simulate_with(system, options.limit, options.backend, &mut Seeded::new(options.seed), observer)
}

/// Runs `system` with any chooser. If that refuses a question, the run ends as cancelled.
///
/// Where an assumption fails, the run goes back to its last observation and asks again.
pub fn simulate_with(
    system: &System,
    limit: Limit,
    backend: Backend,
    chooser: &mut dyn Chooser,
    observer: &mut dyn Observer,
) -> Result<Outcome, RunError> {
    let extent = match (limit, system.timing) {
        (Limit::Steps(steps), _) => Extent::Steps(steps),
        (Limit::Duration(_), Timing::Untimed) => return Err(RunError::Untimed),
        (Limit::Duration(end), Timing::Ticks { .. }) => Extent::Until(end),
        (Limit::Duration(end), Timing::Scans { cycle, .. }) => {
            Extent::Scans(end.max(Time::ZERO).word().div_ceil(cycle.word().max(1)))
        }
    };
    let terms = Terms { extent, retries: RETRIES, compiling: backend.compiling() };
    match backend {
        Backend::Reference => drive(system, Reference::new(system), terms, chooser, observer),
        _ => drive(system, Scheduler::new(system), terms, chooser, observer),
    }
}

/// Runs `system` with choices drawn from a seed, until `outside` ends the run.
///
/// Guards and actions are compiled before the start, so that compiling never holds up a scan.
pub fn simulate_open(
    system: &System,
    seed: u64,
    outside: &mut dyn Outside,
    observer: &mut dyn Observer,
) -> Result<Outcome, RunError> {
    let stepper = Exposed::new(system, outside);
    // Without machine code the behaviour is the same.
    stepper.compile().ok();
    drive_open(system, stepper, seed, observer)
}

fn drive_open(
    system: &System,
    stepper: Exposed,
    seed: u64,
    observer: &mut dyn Observer,
) -> Result<Outcome, RunError> {
    let extent = Extent::Steps(u64::MAX);
    let terms = Terms { extent, retries: RETRIES, compiling: Compiling::Never };
    drive(system, stepper, terms, &mut Seeded::new(seed), observer)
}

/// Follows a replay on the reference interpreter.
pub fn play(
    system: &System,
    replay: &Replay,
    observer: &mut dyn Observer,
) -> Result<Outcome, RunError> {
    if let Some(seed) = replay.seed {
        let mut script = Script::new(system, replay)?;
        return drive_open(system, Exposed::new(system, &mut script), seed, observer);
    }
    let extent = match replay.length {
        Length::Steps { steps } => Extent::Steps(steps),
        Length::Scans { scans, then: None } => Extent::Scans(scans),
        Length::Scans { scans, then: Some(tail) } => Extent::IntoScan(scans, Time(tail.until_ns)),
    };
    let mut player = Player::new(system, replay)?;
    let terms = Terms { extent, retries: 0, compiling: Compiling::Never };
    let mut outcome = drive(system, Reference::new(system), terms, &mut player, observer)?;
    if player.finish()? {
        outcome.ending = Ending::Limit;
    }
    Ok(outcome)
}
