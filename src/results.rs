//! The results of a command. Serialised, they are what `--format json` prints.
//!
//! They hold no type of the inner crates, so those can change while this format stays.

mod coverage;
mod proof;
mod summary;

use std::time::Duration;

use serde::Serialize;

pub use self::coverage::{Coverage, CoveragePoint, PointKind, Tally};
pub use self::proof::{Basis, ProofStep};
pub(crate) use self::summary::{account_of, counted, tally, when};
use crate::exhibit::Appendix;
use crate::time::milliseconds;
use crate::{Error, Message};

/// The version of the JSON format.
const VERSION: u32 = 1;

/// What a command found. It displays as a summary for people, without its errors and warnings.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of the JSON format.
    pub version: u32,
    /// The command that this is the result of, such as `run`.
    pub command: String,
    /// The worst that was found. What a run cannot decide does not count against it.
    pub verdict: Verdict,
    /// The scenario.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The scans that a run finished.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scans: Option<u64>,
    /// The interactions that a run fired.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<u64>,
    /// The states that a search visited.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub states: Option<u64>,
    /// Why a run ended before its limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<Stop>,
    /// The user's properties in the order of the file, and then the built-in ones.
    pub properties: Vec<PropertyReport>,
    /// After `prove`, the specs and axioms that the proofs rest on, and that nothing has proved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumed: Option<Vec<String>>,
    /// Each spec that was proved, after the specs of its parts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub proof: Vec<ProofStep>,
    /// The folder that `certify` has written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<String>,
    /// What a run has reached, if the scenario was loaded to count that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
    /// What `serve` has seen of its timing and its connections.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub serve: Option<crate::serve::Summary>,
    /// What `sweep` has found over all its runs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sweep: Option<crate::sweep::Summary>,
    /// What is wrong with the input, where the verdict is [`Verdict::Error`].
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<Message>,
    /// What is doubtful in the input.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<Message>,
    /// The report of each scenario, where there were several.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub scenarios: Vec<Report>,
    #[serde(skip)]
    pub(crate) appendix: Appendix,
}

/// Verdicts are ordered from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// After a run, this means "in this run".
    Holds,
    /// Neither shown nor refuted.
    Unknown,
    /// Some behaviour breaks it.
    Violated,
    /// The input is bad. No single property has this verdict.
    Error,
}

/// What was found about one property.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PropertyReport {
    /// As the scenario spells it.
    pub name: String,
    /// Whether it holds.
    pub verdict: Verdict,
    /// The search engine that decided it. A run has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub engine: Option<String>,
    /// Why the verdict is [`Verdict::Unknown`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Whether it holds only because its premise was never met.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub vacuous: bool,
    /// What the certificate calls its theorem.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub theorem: Option<String>,
    /// Whether an earlier `prove` has proved it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub cached: bool,
    /// The parameters of the spec, where one of its properties is not proved.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parameters: Vec<SignalValue>,
    /// The first violation, or for a property that holds, what it waited for.
    #[serde(flatten)]
    pub event: Option<Event>,
    /// The file from which a run shows the event again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replay: Option<String>,
    /// After a check, how the event comes about: each observation at which something changes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub changes: Vec<Change>,
    /// After a check, lines of the programs that write what the property mentions.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub writers: Vec<SourceLine>,
    #[serde(skip)]
    pub(crate) appendix: Appendix,
}

/// One row of a counterexample. The first has the values of all signals that matter.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// The model time, in a model that has time.
    #[serde(rename = "time_ms", serialize_with = "milliseconds")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<Duration>,
    /// The number of interactions so far, in a model without time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<u64>,
    /// The interaction that has just fired, in a model without software.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interaction: Option<String>,
    /// The signals that differ from the row before.
    pub values: Vec<SignalValue>,
    /// How many rows of a long table are left out before this one.
    pub left_out_before: u64,
}

impl PropertyReport {
    pub(crate) fn new(name: String, verdict: Verdict) -> PropertyReport {
        let (engine, reason, vacuous, event, replay, changes, writers) = Default::default();
        let (cached, parameters, theorem) = Default::default();
        PropertyReport {
            name,
            verdict,
            engine,
            reason,
            vacuous,
            cached,
            theorem,
            parameters,
            event,
            replay,
            changes,
            writers,
            appendix: Appendix::default(),
        }
    }

    /// Takes back its verdict.
    pub(crate) fn doubt(&mut self, reason: &str) {
        (self.verdict, self.vacuous) = (Verdict::Unknown, false);
        self.reason = Some(reason.to_owned());
    }
}

/// Something that happened in a behaviour: when, what, and at which line.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Event {
    /// The model time, in a model that has time.
    #[serde(rename = "time_ms", serialize_with = "milliseconds")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<Duration>,
    /// The number of interactions up to it, in a model without time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<u64>,
    /// What happened.
    pub message: String,
    /// The property or the statement at which it happened.
    #[serde(flatten)]
    pub source: Option<SourceLine>,
    /// The signals that the property mentions. For a deadlock, the location of each atom.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<SignalValue>,
}

/// A place in one of the user's files.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SourceLine {
    /// The path, as it was reached from the scenario's.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// The text of the line, clipped if it is very long.
    #[serde(rename = "source")]
    pub text: String,
}

/// The value that a signal had.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SignalValue {
    /// The signal's name.
    pub signal: String,
    /// As an IEC 61131-3 literal: `TRUE`, `42`, `T#1s500ms`.
    pub value: String,
}

/// The early end of a run.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stop {
    /// Why it could not go on.
    pub cause: StopCause,
    /// When and where.
    #[serde(flatten)]
    pub event: Event,
}

/// Why a run ended before its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StopCause {
    /// No interaction is enabled, or time has stopped for good.
    Deadlock,
    /// A fault such as a division by zero, or a cycle of priorities.
    RuntimeError,
    /// No way on was found that meets the assumptions.
    Assumptions,
    /// The reader of the trace went away.
    Cancelled,
}

impl Report {
    /// The report of a command that found nothing wrong.
    pub fn new(command: &str) -> Report {
        Report {
            version: VERSION,
            command: command.to_owned(),
            verdict: Verdict::Holds,
            file: None,
            scans: None,
            steps: None,
            states: None,
            stopped: None,
            properties: Vec::new(),
            assumed: None,
            proof: Vec::new(),
            certificate: None,
            coverage: None,
            serve: None,
            sweep: None,
            errors: Vec::new(),
            warnings: Vec::new(),
            scenarios: Vec::new(),
            appendix: Appendix::default(),
        }
    }

    /// The report of a command that ended in `error`.
    pub fn failed(command: &str, error: &Error) -> Report {
        let errors = error.messages().to_vec();
        Report { verdict: Verdict::Error, errors, ..Report::new(command) }
    }

    /// One report for several scenarios, with the worst verdict, all the errors and their joint coverage.
    pub fn combined(command: &str, scenarios: Vec<Report>) -> Report {
        let verdict = scenarios.iter().map(|report| report.verdict).max().unwrap_or(Verdict::Holds);
        let errors = scenarios.iter().flat_map(|report| &report.errors).cloned().collect();
        let coverage = Coverage::merged(scenarios.iter().flat_map(|report| &report.coverage));
        Report { verdict, errors, coverage, scenarios, ..Report::new(command) }
    }

    /// The property of that name, in any letter case.
    pub fn property(&self, name: &str) -> Option<&PropertyReport> {
        self.properties.iter().find(|property| property.name.eq_ignore_ascii_case(name))
    }
}
