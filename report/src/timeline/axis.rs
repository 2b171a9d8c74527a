//! The shared axis: its range, its unit and its ticks.

use plcbip_components::Time;

use super::track::{self, Stretch};
use super::{Position, Timeline};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// Model time. Several rows may share one instant.
    Time,
    Steps,
}

impl Axis {
    /// `at 1s250ms` or `at step 12`.
    pub(super) fn describe(self, at: Position) -> String {
        match self {
            Axis::Time => format!("at {}", Time(at.0)),
            Axis::Steps => format!("at step {}", at.0),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Unit {
    pub symbol: &'static str,
    pub nanoseconds: i64,
    /// The unit serves durations of at least this many of it.
    least: i64,
}

/// Largest first.
const UNITS: [Unit; 7] = [
    Unit { symbol: "d", nanoseconds: Time::DAY.0, least: 10 },
    Unit { symbol: "h", nanoseconds: 3600 * Time::SECOND.0, least: 4 },
    Unit { symbol: "min", nanoseconds: 60 * Time::SECOND.0, least: 5 },
    Unit { symbol: "s", nanoseconds: Time::SECOND.0, least: 2 },
    Unit { symbol: "ms", nanoseconds: Time::MILLISECOND.0, least: 1 },
    Unit { symbol: "µs", nanoseconds: 1000, least: 1 },
    Unit { symbol: "ns", nanoseconds: 1, least: 1 },
];

impl Unit {
    /// The unit in which a duration reads best. That of zero is the millisecond.
    pub fn suiting(nanoseconds: f64) -> Unit {
        let suits = |unit: &Unit| nanoseconds >= (unit.nanoseconds * unit.least) as f64;
        UNITS.into_iter().find(suits).unwrap_or(UNITS[4])
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tick {
    pub x: i32,
    pub label: String,
}

/// The axis, laid over the pixels from `left` to `right`.
///
/// Positions are widened to 128 bits, so that no distance overflows.
#[derive(Clone, Copy, Debug)]
pub struct Ruler {
    axis: Axis,
    start: i128,
    length: i128,
    pub left: i32,
    pub right: i32,
}

impl Ruler {
    pub fn new(timeline: &Timeline, left: i32, right: i32) -> Ruler {
        let rows = timeline.rows.0.into_iter().flat_map(<[Position; 2]>::from);
        let marks = timeline.marks.iter().map(|mark| mark.at);
        let shown = rows.chain(marks).map(|position| i128::from(position.0));
        let (start, last) = (shown.clone().min().unwrap_or(0), shown.max().unwrap_or(0));
        // The last row needs some width, or its values would not show.
        let margin = match timeline.axis {
            Axis::Time if last == start => Time::MILLISECOND.0.into(),
            _ => ((last - start) / 50).max(1),
        };
        let end = timeline.end.map(|end| i128::from(end.0)).filter(|end| *end > last);
        let length = end.unwrap_or(last + margin) - start;
        Ruler { axis: timeline.axis, start, length, left, right }
    }

    /// The column of pixels that holds a position.
    pub fn x(&self, at: Position) -> i32 {
        self.column(at.0.into()).min(self.right - 1)
    }

    fn column(&self, at: i128) -> i32 {
        self.left + ((at - self.start) * i128::from(self.right - self.left) / self.length) as i32
    }

    /// At most one stretch for each column, each with the columns in which it begins and ends.
    pub fn spread<V: Clone>(&self, stretches: &[Stretch<V>]) -> Vec<(Columns, Stretch<V>)> {
        let mut stretches = stretches.to_vec();
        track::join(&mut stretches, |at| self.x(at));
        let starts: Vec<_> = stretches.iter().map(|stretch| self.x(stretch.from)).collect();
        let ends = starts.iter().copied().skip(1).chain([self.right]);
        starts.iter().zip(ends).map(|(start, end)| *start..end).zip(stretches).collect()
    }

    pub fn caption(&self) -> String {
        match self.axis {
            Axis::Time => format!("time ({})", Unit::suiting(self.length as f64).symbol),
            Axis::Steps => "step".to_owned(),
        }
    }

    /// Ticks at round numbers, as close as they can be without their labels touching.
    pub fn ticks(&self, width_of: impl Fn(&str) -> f32) -> Vec<Tick> {
        let unit = match self.axis {
            Axis::Time => i128::from(Unit::suiting(self.length as f64).nanoseconds),
            Axis::Steps => 1,
        };
        let pixels = i128::from(self.right - self.left);
        let decades = (0..22).map(|power| (unit / 10).max(1) * 10i128.pow(power));
        let steps = decades.flat_map(|decade| [decade, 2 * decade, 5 * decade]);
        let mut spacious = steps.filter(|step| step * pixels / self.length >= 60);
        let legible = spacious.find_map(|step| {
            let ticks = self.ticks_every(step, unit);
            let room = (step * pixels / self.length) as f32 - 24.0;
            ticks.iter().all(|tick| width_of(&tick.label) <= room).then_some(ticks)
        });
        legible.unwrap_or_default()
    }

    /// `step` is a multiple of a tenth of `unit`.
    fn ticks_every(&self, step: i128, unit: i128) -> Vec<Tick> {
        let tick = |at: i128| {
            let sign = if at < 0 { "-" } else { "" };
            let (whole, tenths) = (at.abs() / unit, at.abs() % unit * 10 / unit);
            let fraction = if step % unit == 0 { String::new() } else { format!(".{tenths}") };
            Tick { x: self.column(at), label: format!("{sign}{whole}{fraction}") }
        };
        let first = (self.start + step - 1).div_euclid(step);
        let last = (self.start + self.length).div_euclid(step);
        (first..=last).map(|count| tick(count * step)).collect()
    }
}

pub type Columns = std::ops::Range<i32>;
