//! Watching a run: its rows go to the trace and the timeline, and its progress to the caller.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use plcbip_components::{Signal, Time};
use plcbip_connectors::{System, Timing};
use plcbip_engine::trace::{Sampler, Writer};
use plcbip_engine::{Ending, Limit, Moment, Observer, Outcome, Verdict};
use plcbip_report::{Axis, MarkKind, Position, RunRecorder, Timeline};

use super::options::{Listener, Progress};

const PROGRESS_PERIOD: Duration = Duration::from_millis(100);

pub(super) type TraceWriter<'a> = Writer<'a, Box<dyn Write + 'a>>;

pub(super) struct Recording<'a> {
    system: &'a System,
    sampler: Sampler<'a>,
    trace: Option<TraceWriter<'a>>,
    timeline: Option<RunRecorder>,
    meter: Option<Meter<'a>>,
}

/// Tells a listener now and then how near a run is to its limit.
pub(super) struct Meter<'a> {
    listener: &'a Listener,
    limit: Limit,
    last_told: Instant,
}

impl<'a> Recording<'a> {
    pub fn new(
        system: &'a System,
        signals: &'a [Signal],
        trace: Option<TraceWriter<'a>>,
        is_plotted: bool,
        meter: Option<Meter<'a>>,
    ) -> Self {
        let axis = if system.timing == Timing::Untimed { Axis::Steps } else { Axis::Time };
        let timeline = is_plotted.then(|| RunRecorder::new(axis, signals));
        Recording { system, sampler: Sampler::new(signals), trace, timeline, meter }
    }

    /// Completes the trace, and gives the timeline with the run's findings marked.
    pub fn finish(self, outcome: &Outcome) -> io::Result<Option<Timeline>> {
        is_still_read(self.trace.map_or(Ok(()), Writer::finish))?;
        let Some(recorder) = self.timeline else { return Ok(None) };
        let system = self.system;
        let end = match (system.timing, &outcome.ending) {
            (Timing::Scans { cycle, .. }, Ending::Limit) => {
                Some(Time(cycle.0.saturating_mul(outcome.scans as i64)).into())
            }
            _ => None,
        };
        let mut timeline = recorder.finish(end);
        for (property, found) in system.properties.iter().zip(&outcome.properties) {
            let Some(finding) = &found.finding else { continue };
            let is_violated = found.verdict == Verdict::Violated;
            let kind = if is_violated { MarkKind::Violation } else { MarkKind::Witness };
            let at = position(system, finding.time, finding.steps);
            timeline.mark(kind, property.name.as_str(), at);
        }
        Ok(Some(timeline))
    }
}

impl Observer for Recording<'_> {
    fn observe(&mut self, moment: &Moment) -> io::Result<ControlFlow<()>> {
        let row = self.sampler.sample(moment.state);
        if let Some(timeline) = &mut self.timeline {
            timeline.row(position(self.system, moment.time, moment.steps), row);
        }
        if let Some(trace) = &mut self.trace
            && !is_still_read(trace.write(moment, row))?
        {
            self.trace = None;
            if self.timeline.is_none() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn looks(&self) -> bool {
        self.trace.is_some() || self.timeline.is_some()
    }

    fn progress(&mut self, progress: plcbip_engine::Progress) -> ControlFlow<()> {
        if let Some(meter) = &mut self.meter {
            meter.advance(progress);
        }
        ControlFlow::Continue(())
    }
}

impl<'a> Meter<'a> {
    pub fn new(listener: &'a Listener, limit: Limit) -> Self {
        Meter { listener, limit, last_told: Instant::now() }
    }

    fn advance(&mut self, plcbip_engine::Progress { scans, steps, time }: plcbip_engine::Progress) {
        if self.last_told.elapsed() < PROGRESS_PERIOD {
            return;
        }
        self.last_told = Instant::now();
        let fraction = match self.limit {
            Limit::Duration(end) => time.0 as f64 / end.0.max(1) as f64,
            Limit::Steps(all) => steps as f64 / all.max(1) as f64,
        };
        (self.listener.0)(Progress { scans, steps, fraction: fraction.min(1.0) });
    }
}

fn position(system: &System, time: Time, steps: u64) -> Position {
    if system.timing == Timing::Untimed { Position::step(steps) } else { time.into() }
}

/// A reader that has gone away, as `head` does, is no error.
fn is_still_read(written: io::Result<()>) -> io::Result<bool> {
    match written {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        other => other.map(|()| true),
    }
}
