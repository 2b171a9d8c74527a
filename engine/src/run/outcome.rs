//! What a run has shown.

use std::fmt;
use std::sync::Arc;

use index_vec::IndexVec;
use plcbip_components::{AlarmId, Span, Time, Word};
use plcbip_connectors::{Cycle, PropertyId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The scans that were finished.
    pub scans: u64,
    /// The interactions that fired, one that ended in a fault included.
    pub steps: u64,
    /// Those of them that came after the last finished scan.
    pub trailing_steps: u64,
    /// The wall time at the end.
    pub time: Time,
    pub ending: Ending,
    /// The deadlock or runtime error that ended the run, even if its property is switched off.
    pub failure: Option<Finding>,
    pub properties: IndexVec<PropertyId, PropertyOutcome>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    Limit,
    Deadlock,
    /// The environment goes on stepping, and time never passes.
    TimeLock,
    Fault,
    PriorityCycle(Cycle),
    /// No way was found past the last observation that meets the assumptions.
    Assumptions,
    Cancelled,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PropertyOutcome {
    pub verdict: Verdict,
    /// Whether its premise was ever met.
    pub is_triggered: bool,
    /// The first violation, or failing that, the first witness.
    pub finding: Option<Finding>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// In this run.
    Held,
    Violated,
    Undecided(Doubt),
}

/// Why a run does not decide a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    InstantNotObserved,
    NotReached,
    NeedsAllBehaviours,
    Unsettled,
    Assumptions,
}

/// A violation or a witness.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// By the alarm's dating. For a deadlock and an error in the guards, the wall time.
    pub time: Time,
    /// The number of interactions so far, the one that raised the alarm included.
    pub steps: u64,
    /// `None` for a deadlock, a time-lock and a cycle of priorities.
    pub alarm: Option<AlarmId>,
    pub message: Arc<str>,
    pub span: Span,
    /// The number that failed a test. For an overflow, the exact result.
    pub value: Option<i128>,
    /// The words of each of the property's signals, as that step left them.
    pub signals: Vec<Vec<Word>>,
}

impl fmt::Display for Doubt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Doubt::InstantNotObserved => "this run has no observation at that time",
            Doubt::NotReached => "this run did not reach it",
            Doubt::NeedsAllBehaviours => "it speaks of all behaviours, and a run shows one",
            Doubt::Unsettled => "this run ended before the formula was settled",
            Doubt::Assumptions => "the run found no way to meet the assumptions",
        })
    }
}
