//! A timeline as JSON, in the form that `page/timeline.js` describes.

use plcbip_components::Time;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::track::Stretch;
use super::{Axis, History, Lane, Mark, MarkKind, Position, Quantity, Timeline};

const MILLISECOND: f64 = Time::MILLISECOND.0 as f64;

impl Serialize for Timeline {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (first, last) = self.rows.0.unwrap_or_default();
        let marked = self.marks.iter().map(|mark| mark.at);
        // Without an end, the last values still need some room to be seen.
        let room = Position(last.0.saturating_add((last.0.saturating_sub(first.0) / 100).max(1)));
        let end = marked.clone().fold(self.end.unwrap_or(room), Position::max);
        let mark = |Mark { kind, property, at }: &Mark| {
            let kind = if *kind == MarkKind::Violation { "violation" } else { "witness" };
            json!({"property": property, "kind": kind, "at": self.position(*at)})
        };
        json!({
            "axis": if self.axis == Axis::Steps { "steps" } else { "time" },
            "start": self.position(marked.fold(first, Position::min)),
            "end": self.position(end),
            "lanes": Vec::from_iter(self.lanes.iter().map(|lane| self.lane(lane))),
            "marks": Vec::from_iter(self.marks.iter().map(mark)),
            "leftOut": self.lanes_left_out,
        })
        .serialize(serializer)
    }
}

impl Timeline {
    fn position(&self, at: Position) -> Value {
        number(at.0 as f64 / if self.axis == Axis::Steps { 1.0 } else { MILLISECOND })
    }

    fn lane(&self, lane: &Lane) -> Value {
        let (kind, mut data) = match &lane.history {
            History::Labels(stretches) => {
                ("label", self.changes(stretches, |label| json!(label), number))
            }
            History::Levels(quantity, stretches) => {
                let (kind, unit) = match quantity {
                    Quantity::Digital => ("digital", 1.0),
                    Quantity::Number => ("number", 1.0),
                    Quantity::Nanoseconds => ("duration", MILLISECOND),
                };
                let level = |level: f64| match lane.is_single {
                    true => number((level as f32).to_string().parse().unwrap_or(level)),
                    false => number(level / unit),
                };
                (kind, self.changes(stretches, |value| level(*value), level))
            }
        };
        (data["name"], data["kind"], data["hidden"]) =
            (json!(lane.name), json!(kind), json!(lane.is_hidden));
        data
    }

    fn changes<V>(
        &self,
        stretches: &[Stretch<V>],
        value: impl Fn(&V) -> Value,
        level: impl Fn(f64) -> Value,
    ) -> Value {
        let column =
            |cell: &dyn Fn(&Stretch<V>) -> Value| Value::from_iter(stretches.iter().map(cell));
        let mut data = json!({});
        data["at"] = column(&|each| self.position(each.from));
        data["values"] = column(&|each| value(&each.value));
        if stretches.iter().any(|each| each.is_crowded) {
            data["settled"] = column(&|each| self.position(each.settled));
            data["low"] = column(&|each| each.extent.finite().map(|(low, _)| level(low)).into());
            data["high"] = column(&|each| each.extent.finite().map(|(_, high)| level(high)).into());
        }
        data
    }
}

/// Without `.0`, and as text where JSON has no such number.
fn number(value: f64) -> Value {
    match value {
        _ if !value.is_finite() => value.to_string().into(),
        _ if value.fract() == 0.0 && value.abs() < 1e18 => (value as i64).into(),
        _ => value.into(),
    }
}
