//! Finished runs, as they are stored. A change to these types needs a new [`FORMAT`].
//!
//! [`FORMAT`]: super::journal::FORMAT

use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::grid::RunId;
use super::plan::Plan;
use crate::{Event, PropertyReport, Report, SignalValue, SourceLine, StopCause, Verdict};

/// Runs that are stored together or not at all.
#[derive(Default, Serialize, Deserialize)]
pub struct Batch {
    pub records: Vec<Record>,
}

#[derive(Serialize, Deserialize)]
pub struct Record {
    pub run: RunId,
    pub marks: Marks,
    /// Whether it found no way to meet the assumptions.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stuck: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub details: Vec<Detail>,
}

/// One for each property of the run's point, stored as a letter each.
#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Marks(pub Vec<Mark>);

/// What one run says of one property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    Held,
    /// Held, but its trigger never came.
    Vacuous,
    Undecided,
    Violated,
}

/// How a property was violated, or why it was left undecided.
#[derive(Clone, Serialize, Deserialize)]
pub struct Detail {
    /// Its place among the marks.
    pub place: usize,
    pub message: String,
    time: Option<Duration>,
    steps: Option<u64>,
    line: Option<Line>,
    values: Vec<(String, String)>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Line {
    file: File,
    line: usize,
    column: usize,
    text: String,
}

#[derive(Clone, Serialize, Deserialize)]
enum File {
    /// A place in [`Plan::files`], since a path differs from one checkout to the next.
    Read(usize),
    BuiltIn(String),
}

impl Record {
    pub fn new(run: RunId, report: &Report) -> Record {
        Record {
            run,
            marks: Marks(report.properties.iter().map(Mark::of).collect()),
            stuck: report.stopped.as_ref().is_some_and(|stop| stop.cause == StopCause::Assumptions),
            details: Vec::new(),
        }
    }
}

impl Mark {
    const ALL: [Mark; 4] = [Mark::Held, Mark::Vacuous, Mark::Undecided, Mark::Violated];

    fn of(property: &PropertyReport) -> Mark {
        match property.verdict {
            Verdict::Holds if property.vacuous => Mark::Vacuous,
            Verdict::Holds => Mark::Held,
            Verdict::Violated => Mark::Violated,
            Verdict::Unknown | Verdict::Error => Mark::Undecided,
        }
    }

    fn letter(self) -> char {
        match self {
            Mark::Held => 'h',
            Mark::Vacuous => 'n',
            Mark::Undecided => 'u',
            Mark::Violated => 'v',
        }
    }
}

impl From<Marks> for String {
    fn from(marks: Marks) -> String {
        marks.0.into_iter().map(Mark::letter).collect()
    }
}

impl TryFrom<String> for Marks {
    type Error = &'static str;

    fn try_from(letters: String) -> Result<Marks, Self::Error> {
        let mark = |letter| Mark::ALL.into_iter().find(|mark| mark.letter() == letter);
        letters.chars().map(mark).collect::<Option<_>>().map(Marks).ok_or("no such mark")
    }
}

impl Detail {
    pub fn new(plan: &Plan, place: usize, property: &PropertyReport) -> Detail {
        let Event { time, steps, message, source, values } =
            property.event.clone().unwrap_or_default();
        let line = source.map(|SourceLine { file, line, column, text }| {
            let read = plan.files.iter().position(|path| path == Path::new(&file));
            Line { file: read.map_or(File::BuiltIn(file), File::Read), line, column, text }
        });
        let values = values.into_iter().map(|one| (one.signal, one.value)).collect();
        let message = property.reason.clone().unwrap_or(message);
        Detail { place, message, time, steps, line, values }
    }

    pub fn event(&self, plan: &Plan) -> Event {
        let Detail { message, time, steps, line, values, .. } = self.clone();
        let source = line.and_then(|Line { file, line, column, text }| {
            let file = match file {
                File::Read(place) => plan.files.get(place)?.display().to_string(),
                File::BuiltIn(name) => name,
            };
            Some(SourceLine { file, line, column, text })
        });
        let values = values.into_iter().map(|(signal, value)| SignalValue { signal, value });
        Event { time, steps, message, source, values: values.collect() }
    }
}
