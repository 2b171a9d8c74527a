//! Watching a run: its rows go to the trace and the timeline, and its progress to the caller.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use plcbip_components::{Signal, Word};
use plcbip_connectors::System;
use plcbip_engine::trace::{Sampler, Writer};
use plcbip_engine::{Limit, Moment, Observer, Outcome};
use plcbip_report::{RunRecorder, Timeline};

use super::marks;
use super::options::Progress;
use crate::listener::Listener;

const PROGRESS_PERIOD: Duration = Duration::from_millis(100);

pub(super) type TraceWriter<'a> = Writer<'a, Box<dyn Write + 'a>>;

pub(super) struct Recording<'a> {
    system: &'a System,
    sampler: Sampler<'a>,
    trace: Option<TraceWriter<'a>>,
    timeline: Option<RunRecorder>,
    meter: Option<Meter<'a>>,
    /// Whether the run goes on once nobody reads its trace.
    pub has_other_readers: bool,
    /// The state in which the run has ended.
    pub last_state: Vec<Word>,
}

/// Tells a listener now and then how near a run is to its limit.
pub(super) struct Meter<'a> {
    listener: &'a Listener<Progress>,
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
        let timeline = is_plotted.then(|| RunRecorder::new(marks::axis(system), signals));
        let (sampler, last_state) = (Sampler::new(signals), Vec::new());
        Recording {
            system,
            sampler,
            trace,
            timeline,
            meter,
            has_other_readers: is_plotted,
            last_state,
        }
    }

    /// Completes the trace, and gives the timeline with the run's findings marked.
    pub fn finish(self, outcome: &Outcome) -> io::Result<Option<Timeline>> {
        is_still_read(self.trace.map_or(Ok(()), Writer::finish))?;
        let marks = marks::of(self.system, outcome);
        Ok(self.timeline.map(|recorder| marks::finish(recorder, self.system, outcome, &marks)))
    }
}

impl Observer for Recording<'_> {
    fn observe(&mut self, moment: &Moment) -> io::Result<ControlFlow<()>> {
        let row = self.sampler.sample(moment.state);
        if let Some(timeline) = &mut self.timeline {
            timeline.row(marks::position(self.system, moment.time, moment.steps), row);
        }
        if let Some(trace) = &mut self.trace
            && !is_still_read(trace.write(moment, row))?
        {
            self.trace = None;
            if !self.has_other_readers {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn looks(&self) -> bool {
        self.trace.is_some() || self.timeline.is_some()
    }

    fn end(&mut self, state: &[Word]) {
        self.last_state = state.to_vec();
    }

    fn progress(&mut self, progress: plcbip_engine::Progress) -> ControlFlow<()> {
        if let Some(meter) = &mut self.meter {
            meter.advance(progress);
        }
        ControlFlow::Continue(())
    }
}

impl<'a> Meter<'a> {
    pub fn new(listener: &'a Listener<Progress>, limit: Limit) -> Self {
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
        self.listener.tell(Progress { scans, steps, fraction: fraction.min(1.0) });
    }
}

/// A reader that has gone away, as `head` does, is no error.
fn is_still_read(written: io::Result<()>) -> io::Result<bool> {
    match written {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        other => other.map(|()| true),
    }
}
