//! How much of a long run a page carries: an outline of all of it, and every change where it matters.

use super::track::{Stretch, shorten};
use super::{History, Lane, Position, Timeline};

/// The stretches of all lanes together. It keeps a page to a few megabytes.
const BUDGET: usize = 200_000;

impl Lane {
    fn length(&self) -> usize {
        match &self.history {
            History::Levels(_, stretches) => stretches.len(),
            History::Labels(stretches) => stretches.len(),
        }
    }
}

impl Timeline {
    /// Keeps the lanes from `first` on out of view, until a search finds them.
    pub fn hide_from(&mut self, first: usize) {
        self.lanes.iter_mut().skip(first).for_each(|lane| lane.is_hidden = true);
    }

    /// Counts signals that were never offered to the recorder.
    pub fn leave_out(&mut self, signals: usize) {
        self.lanes_left_out += signals;
    }

    /// The same, without the hidden lanes.
    pub(crate) fn visible(&self) -> Timeline {
        let mut visible = self.clone();
        visible.lanes.retain(|lane| !lane.is_hidden);
        visible
    }

    /// Coarsens the busiest lanes, as far as the size of a page demands.
    pub fn thin(&mut self) {
        let size =
            |most: usize| self.lanes.iter().map(|lane| lane.length().min(most)).sum::<usize>();
        let mut limits = std::iter::successors(Some(BUDGET), |most| Some(most * 3 / 4));
        let most = limits.find(|most| size(*most) <= BUDGET).unwrap_or(0).max(2);
        for lane in self.lanes.iter_mut().filter(|lane| lane.length() > most) {
            match &mut lane.history {
                History::Levels(_, stretches) => shorten(stretches, 0, most),
                History::Labels(stretches) => shorten(stretches, 0, most),
            };
        }
    }

    /// Takes over what `close_up` has recorded of the same signals, in a part of the same run.
    pub fn sharpen(&mut self, close_up: Timeline) {
        let Some(window) = close_up.rows.0 else { return };
        for (lane, exact) in self.lanes.iter_mut().zip(close_up.lanes) {
            match (&mut lane.history, exact.history) {
                (History::Levels(_, all), History::Levels(_, part)) => splice(all, part, window),
                (History::Labels(all), History::Labels(part)) => splice(all, part, window),
                _ => {}
            }
        }
    }
}

fn splice<V: Clone>(
    all: &mut Vec<Stretch<V>>,
    part: Vec<Stretch<V>>,
    (first, last): (Position, Position),
) {
    if !all.iter().any(|each| each.is_crowded && each.from <= last && first <= each.settled) {
        return;
    }
    let before = all.iter().filter(|each| each.from < first);
    let before = before.map(|each| Stretch { settled: each.settled.min(first), ..each.clone() });
    let (after, next) =
        (all.iter().filter(|each| each.settled > last), Position(last.0.saturating_add(1)));
    let after = after.map(|each| Stretch { from: each.from.max(next), ..each.clone() });
    *all = before.chain(part).chain(after).collect();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Axis, LaneKind, TraceRecorder, Value};

    fn counters(lanes: usize, steps: std::ops::Range<u64>) -> Timeline {
        let mut recorder = TraceRecorder::new(Axis::Steps, vec![("n", LaneKind::Number); lanes]);
        steps.for_each(|step| {
            recorder.row(Position::step(step), vec![Value::Number(step as f64); lanes])
        });
        recorder.finish(None)
    }

    #[test]
    fn many_busy_lanes_are_thinned_to_the_budget() {
        let mut timeline = counters(100, 0..8000);
        timeline.thin();
        let stretches: usize = timeline.lanes.iter().map(Lane::length).sum();
        assert!((BUDGET / 4..=BUDGET).contains(&stretches));
    }

    #[test]
    fn a_close_up_gives_exact_values_and_claims_none_around_it() {
        let mut timeline = counters(1, 0..1_000_000);
        timeline.sharpen(counters(1, 500_010..500_020));
        let History::Levels(_, stretches) = &timeline.lanes[0].history else { panic!() };
        let exact = |step: i64| {
            let stretch = stretches.iter().rfind(|each| each.from.0 <= step).unwrap();
            (stretch.settled.0 <= step).then_some(stretch.value)
        };
        assert!(stretches.is_sorted_by_key(|each| each.from));
        assert_eq!(
            [500_009, 500_010, 500_019, 500_020].map(exact),
            [None, Some(500_010.0), Some(500_019.0), None]
        );
    }
}
