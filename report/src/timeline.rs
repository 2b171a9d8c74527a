//! Timelines: one lane for each signal, on a shared axis.
//!
//! A [`RunRecorder`] or a [`TraceRecorder`] takes rows as they come, in bounded memory, and gives
//! a [`Timeline`]. That is laid out as a scene of plain shapes, which is written as SVG or PNG.
//! Serialised, it is what the script of a page draws.

mod axis;
mod bands;
mod data;
mod detail;
mod flags;
mod run;
mod scale;
mod sheet;
mod trace;
mod track;
mod wave;

use plcbip_components::Time;

pub use self::axis::Axis;
pub use self::run::RunRecorder;
pub use self::trace::{LaneKind, TraceRecorder, Value};
use self::track::Stretch;
use crate::Error;
use crate::scene::{png, svg};

/// The most lanes that a timeline shows. A note below them counts the others.
pub const LANE_LIMIT: usize = 200;

/// The most marks of each kind that a timeline shows. A note counts the others.
const MARK_LIMIT: usize = 40;

/// A place on the [`Axis`]: a model time, or the number of a step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(i64);

impl Position {
    pub fn step(number: u64) -> Position {
        Position(i64::try_from(number).unwrap_or(i64::MAX))
    }
}

impl From<Time> for Position {
    fn from(time: Time) -> Position {
        Position(time.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkKind {
    Violation,
    Witness,
}

#[derive(Clone, Debug)]
struct Mark {
    kind: MarkKind,
    property: String,
    at: Position,
}

#[derive(Clone, Debug)]
struct Lane {
    name: String,
    history: History,
    /// Whether a page shows it only to a search.
    is_hidden: bool,
    /// Whether its levels are REAL, and so have fewer digits than they seem to.
    is_single: bool,
}

#[derive(Clone, Debug)]
enum History {
    Levels(Quantity, Vec<Stretch<f64>>),
    Labels(Vec<Stretch<String>>),
}

/// What the levels of a lane measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Quantity {
    Digital,
    Number,
    Nanoseconds,
}

/// The positions of the first and the latest row.
#[derive(Clone, Copy, Debug, Default)]
struct Rows(Option<(Position, Position)>);

impl Rows {
    /// Where a row at `at` is drawn: never before the one that came before it.
    #[inline]
    fn admit(&mut self, at: Position) -> Position {
        let (_, latest) = self.0.get_or_insert((at, at));
        *latest = at.max(*latest);
        *latest
    }
}

/// A finished recording.
#[derive(Clone, Debug)]
pub struct Timeline {
    axis: Axis,
    rows: Rows,
    end: Option<Position>,
    lanes: Vec<Lane>,
    lanes_left_out: usize,
    marks: Vec<Mark>,
    marks_left_out: usize,
}

impl Timeline {
    /// `lanes` are the first of `signals` in all.
    fn new(
        axis: Axis,
        rows: Rows,
        end: Option<Position>,
        lanes: Vec<Lane>,
        signals: usize,
    ) -> Timeline {
        let lanes_left_out = signals - lanes.len();
        Timeline { axis, rows, end, lanes, lanes_left_out, marks: Vec::new(), marks_left_out: 0 }
    }

    /// Marks where a property was violated or witnessed. The axis grows to reach the mark.
    pub fn mark(&mut self, kind: MarkKind, property: &str, at: impl Into<Position>) {
        if self.marks.iter().filter(|mark| mark.kind == kind).count() == MARK_LIMIT {
            self.marks_left_out += 1;
            return;
        }
        let at = at.into();
        let place = self.marks.partition_point(|mark| mark.at <= at);
        self.marks.insert(place, Mark { kind, property: property.to_owned(), at });
    }

    pub fn svg(&self, title: &str) -> Result<String, Error> {
        svg::write(&sheet::lay_out(self, title), title)
    }

    pub fn png(&self, title: &str) -> Result<Vec<u8>, Error> {
        png::write(&sheet::lay_out(self, title))
    }
}
