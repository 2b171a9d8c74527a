//! Recording a saved trace, which has plain values and no types.

use plcbip_components::Time;

use super::track::Track;
use super::{Axis, History, LANE_LIMIT, Lane, Position, Quantity, Rows, Timeline};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LaneKind {
    /// Zero is low, and any other number is high.
    Digital,
    Number,
    /// A number of milliseconds, as traces write TIME. Its scale has a unit.
    Duration,
    Label,
}

/// A lane converts a value of the other kind. A label that is no number counts as NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<'a> {
    Number(f64),
    Label(&'a str),
}

/// Takes the rows of a trace. Its memory does not grow with their number.
#[derive(Debug)]
pub struct TraceRecorder {
    axis: Axis,
    rows: Rows,
    tapes: Vec<Tape>,
    names: Vec<String>,
}

#[derive(Debug)]
enum Tape {
    Levels(Quantity, Track<f64>),
    Labels(Track<String>),
}

impl Tape {
    fn new(kind: LaneKind) -> Tape {
        match kind {
            LaneKind::Digital => Tape::Levels(Quantity::Digital, Track::new()),
            LaneKind::Number => Tape::Levels(Quantity::Number, Track::new()),
            LaneKind::Duration => Tape::Levels(Quantity::Nanoseconds, Track::new()),
            LaneKind::Label => Tape::Labels(Track::new()),
        }
    }

    fn observe(&mut self, at: Position, value: Value) {
        match (&mut *self, value) {
            (Tape::Levels(quantity, track), Value::Number(number)) => {
                let level = level(*quantity, number);
                if track.latest().is_none_or(|latest| latest.to_bits() != level.to_bits()) {
                    track.change(at, level);
                }
            }
            (Tape::Labels(track), Value::Label(label)) => {
                if track.latest().is_none_or(|latest| latest != label) {
                    track.change(at, label.to_owned());
                }
            }
            (Tape::Levels(..), Value::Label(label)) => {
                self.observe(at, Value::Number(label.parse().unwrap_or(f64::NAN)));
            }
            (Tape::Labels(_), Value::Number(number)) => {
                self.observe(at, Value::Label(&number.to_string()));
            }
        }
    }

    fn finish(self) -> History {
        match self {
            Tape::Levels(quantity, track) => History::Levels(quantity, track.finish()),
            Tape::Labels(track) => History::Labels(track.finish()),
        }
    }
}

fn level(quantity: Quantity, number: f64) -> f64 {
    match quantity {
        Quantity::Digital if !number.is_nan() => f64::from(number != 0.0),
        Quantity::Nanoseconds => number * Time::MILLISECOND.0 as f64,
        _ => number,
    }
}

impl TraceRecorder {
    pub fn new(
        axis: Axis,
        lanes: impl IntoIterator<Item = (impl Into<String>, LaneKind)>,
    ) -> TraceRecorder {
        let (names, kinds): (Vec<String>, Vec<_>) =
            lanes.into_iter().map(|(name, kind)| (name.into(), kind)).unzip();
        let tapes = kinds.into_iter().take(LANE_LIMIT).map(Tape::new).collect();
        TraceRecorder { axis, rows: Rows::default(), tapes, names }
    }

    /// The values of the lanes, in order. Lanes past the last value stay as they are.
    pub fn row<'a>(
        &mut self,
        at: impl Into<Position>,
        values: impl IntoIterator<Item = Value<'a>>,
    ) {
        let at = self.rows.admit(at.into());
        self.tapes.iter_mut().zip(values).for_each(|(tape, value)| tape.observe(at, value));
    }

    /// The last values hold until `end`, or without one, a little past the last row.
    pub fn finish(self, end: Option<Position>) -> Timeline {
        let signals = self.names.len();
        let lane = |(name, tape): (_, Tape)| Lane {
            name,
            history: tape.finish(),
            is_hidden: false,
            is_single: false,
        };
        let lanes = self.names.into_iter().zip(self.tapes).map(lane).collect();
        Timeline::new(self.axis, self.rows, end, lanes, signals)
    }
}
