//! Replays: a behaviour, written down as the decisions that make it.
//!
//! ```json
//! {
//!   "version": 1,
//!   "property": "never_spills",
//!   "length": {
//!     "scans": 360000
//!   },
//!   "schedule": [["refill",2],["drain",1]],
//!   "transitions": {
//!     "tank": [[0,7],[1,1]]
//!   },
//!   "values": {
//!     "setpoint": [["20.5",359999],["-3",1]],
//!     "start": [[1,360000]]
//!   }
//! }
//! ```
//!
//! Users keep these files, so version 1 must stay readable for ever. It speaks only of names and
//! values, never of slots, and has a stream for each name, so it does not matter how the software
//! is cut into steps. Where a stream of values or transitions is missing or has run out, the
//! default is taken: the first enabled transition, and the value nearest 0 unless the choice rests.
//!
//! A run that was open to the outside can last for days. Its replay has a seed in place of the
//! streams, and for each variable what was done to it after how many scans, or steps:
//!
//! ```json
//! {
//!   "version": 1,
//!   "length": {
//!     "scans": 900
//!   },
//!   "seed": 1,
//!   "interventions": {
//!     "setpoint": [[120,"write",70],[300,"force",0],[450,"release",null]]
//!   }
//! }
//! ```

mod journal;
mod player;
mod recorder;

use std::collections::BTreeMap;
use std::fmt;

use plcbip_components::{Scalar, Type, Word, literal};
use serde::{Deserialize, Serialize};

pub use self::journal::Journal;
pub(crate) use self::journal::Script;
pub(crate) use self::player::Player;
pub use self::recorder::Recorder;

pub const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Replay {
    pub version: u32,
    /// The property whose violation or witness this shows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub property: Option<String>,
    pub length: Length,
    /// For a lasso: all that follows this many observations repeats for ever.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub repeats_after: Option<u64>,
    /// The interaction that fires, at each state with several candidates.
    #[serde(default, skip_serializing_if = "Stream::is_empty")]
    pub schedule: Stream<String>,
    /// By atom, wherever several are enabled: which of the transitions that leave its location on
    /// the port, counted from 0 in declaration order.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub transitions: BTreeMap<String, Stream<u32>>,
    /// By choice, wherever it has several values.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub values: BTreeMap<String, Stream<Value>>,
    /// Makes all decisions, in place of the three kinds of streams.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// By variable, in order. Only a replay with a seed has any.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub interventions: BTreeMap<String, Vec<Deed>>,
}

/// An [`Intervention`](crate::Intervention), after this many of what the length counts.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Deed(pub u64, pub Verb, pub Value);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verb {
    Write,
    Force,
    Release,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "the length needs either `scans` or `steps`")]
pub enum Length {
    Scans {
        scans: u64,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        then: Option<Tail>,
    },
    /// For a system without scans. A step that ends in a fault counts.
    Steps { steps: u64 },
}

/// What follows the last whole scan. The behaviour goes on until a step would take one decision
/// more, let this time pass, or finish a scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tail {
    /// Of all kinds, those that take a default included.
    pub decisions: u64,
    pub until_ns: i64,
}

/// Decisions in order, each with the number of times in a row that it is taken.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stream<T>(pub Vec<(T, u64)>);

/// The value of a choice. A BOOL is 0 or 1, and a time is in nanoseconds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a value is a whole number, a real number in quotes, or null")]
pub enum Value {
    /// The place keeps what it holds.
    Rest,
    Signed(i64),
    Unsigned(u64),
    /// The shortest text that reads back the same. A JSON number could not say `NaN` or `inf`.
    Real(String),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReplayError {
    #[error("this is not a replay file: {message}")]
    Malformed { message: String, line: usize, column: usize },
    #[error("the replay has version {0}, and this program reads version {VERSION}")]
    Version(u32),
    #[error("the replay counts scans, but this model has no software")]
    NoScans,
    #[error("the replay counts steps, but this model has software: give `scans`")]
    HasScans,
    #[error("a replay has either its decisions written out, or a `seed` and `interventions`")]
    Mixed,
    #[error("the replay sets `{variable}` to {value} at {after}, which is no value of {ty}")]
    NotOfType { variable: String, value: Value, ty: String, after: u64 },
    #[error("the replay names the {kind} `{name}`, which this model does not have{}",
        .nearest.as_ref().map_or(String::new(), |name| format!(" (did you mean `{name}`?)")))]
    Unknown { kind: &'static str, name: String, nearest: Option<String> },
    #[error("decision {number} of the schedule fires `{name}`, which is not enabled or is blocked")]
    NotEnabled { name: String, number: u64 },
    #[error("the schedule of the replay ends after {0} decisions, but this model needs more")]
    ScheduleEnded(u64),
    #[error("decision {number} for `{atom}` takes transition {transition}, which is not enabled")]
    TransitionNotEnabled { atom: String, transition: u32, number: u64 },
    #[error("decision {number} for `{choice}` is {value}, but it must be {expected}")]
    OutOfBounds { choice: String, value: Value, expected: String, number: u64 },
}

impl Replay {
    pub fn from_json(text: &str) -> Result<Replay, ReplayError> {
        /// Is read first, as another version may differ in all else.
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let malformed = |error: serde_json::Error| ReplayError::Malformed {
            message: error.to_string(),
            line: error.line(),
            column: error.column(),
        };
        match serde_json::from_str::<Versioned>(text).map_err(malformed)?.version {
            VERSION => serde_json::from_str(text).map_err(malformed),
            other => Err(ReplayError::Version(other)),
        }
    }

    /// With one line for each stream.
    pub fn to_json(&self) -> String {
        lay_out(&serde_json::json!(self), "") + "\n"
    }
}

fn lay_out(json: &serde_json::Value, indent: &str) -> String {
    let Some(object) = json.as_object() else { return json.to_string() };
    let inner = format!("{indent}  ");
    let line = |(key, value): (&String, _)| {
        format!("{inner}{}: {}", serde_json::json!(key), lay_out(value, &inner))
    };
    format!("{{\n{}\n{indent}}}", object.iter().map(line).collect::<Vec<_>>().join(",\n"))
}

impl<T> Default for Stream<T> {
    fn default() -> Self {
        Stream(Vec::new())
    }
}

impl<T: PartialEq> Stream<T> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn push(&mut self, decision: T) {
        match self.0.last_mut() {
            Some((last, count)) if *last == decision => *count += 1,
            _ => self.0.push((decision, 1)),
        }
    }

    fn map<U>(self, convert: impl Fn(T) -> U) -> Stream<U> {
        Stream(self.0.into_iter().map(|(decision, count)| (convert(decision), count)).collect())
    }
}

impl Value {
    pub fn new(scalar: Scalar, word: Word) -> Value {
        if scalar.is_float() {
            return Value::Real(literal::display(&Type::Real(scalar), &[word]).to_string());
        }
        i64::try_from(scalar.number(word)).map_or(Value::Unsigned(word), Value::Signed)
    }

    /// `None` unless this is a value of the type.
    fn word(&self, scalar: Scalar) -> Option<Word> {
        let number = match self {
            Value::Signed(number) => i128::from(*number),
            Value::Unsigned(number) => i128::from(*number),
            Value::Real(text) if scalar.is_float() => {
                return literal::parse(&Type::Real(scalar), text);
            }
            Value::Real(_) | Value::Rest => return None,
        };
        (scalar.is_float() || scalar.holds(number)).then(|| scalar.of_number(number))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Rest => formatter.write_str("null"),
            Value::Signed(number) => number.fmt(formatter),
            Value::Unsigned(number) => number.fmt(formatter),
            Value::Real(text) => text.fmt(formatter),
        }
    }
}
