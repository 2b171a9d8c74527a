//! Where the moments and the findings of a run lie on a timeline.

use plcbip_components::Time;
use plcbip_connectors::{System, Timing};
use plcbip_engine::{Ending, Outcome, Verdict};
use plcbip_report::{Axis, MarkKind, Position, RunRecorder, Timeline};

pub(crate) struct Mark {
    pub kind: MarkKind,
    pub property: String,
    pub time: Time,
    pub steps: u64,
}

pub(crate) fn of(system: &System, outcome: &Outcome) -> Vec<Mark> {
    let found = system.properties.iter().zip(&outcome.properties);
    found
        .filter_map(|(property, found)| {
            let finding = found.finding.as_ref()?;
            let kind = if found.verdict == Verdict::Violated {
                MarkKind::Violation
            } else {
                MarkKind::Witness
            };
            Some(Mark {
                kind,
                property: property.name.to_string(),
                time: finding.time,
                steps: finding.steps,
            })
        })
        .collect()
}

pub(crate) fn axis(system: &System) -> Axis {
    if system.timing == Timing::Untimed { Axis::Steps } else { Axis::Time }
}

pub(crate) fn position(system: &System, time: Time, steps: u64) -> Position {
    if system.timing == Timing::Untimed { Position::step(steps) } else { time.into() }
}

/// The timeline of a run that has ended.
pub(crate) fn finish(
    recorder: RunRecorder,
    system: &System,
    outcome: &Outcome,
    marks: &[Mark],
) -> Timeline {
    let end = match (system.timing, &outcome.ending) {
        (Timing::Scans { cycle, .. }, Ending::Limit) => {
            Some(Time(cycle.0.saturating_mul(outcome.scans as i64)).into())
        }
        _ => None,
    };
    let mut timeline = recorder.finish(end);
    for Mark { kind, property, time, steps } in marks {
        timeline.mark(*kind, property, position(system, *time, *steps));
    }
    timeline
}
