//! What a page shows beside the verdicts: behaviours with all their signals, and the architecture.
//!
//! A behaviour is followed a second time for this. By then its violations are known, so every
//! change around them can be kept, however long the rest is.

mod scopes;

use std::io;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use plcbip_components::{Signal, Time};
use plcbip_connectors::System;
use plcbip_engine::trace::Sampler;
use plcbip_engine::{Moment, Observer, Outcome};
use plcbip_report::page::{Exhibit, Figure};
use plcbip_report::{Diagram, LANE_LIMIT, Position, RunRecorder};
use rustc_hash::FxHashSet;

use crate::load::signals::all_variables;
use crate::model::Model;
use crate::run::marks::{self, Mark};

/// The most signals that are recorded, beyond those in view.
const HIDDEN_LIMIT: usize = 600;

/// Every change is kept for this many ticks or steps on either side of the first few marks.
const CLOSE_UP_RADIUS: u64 = 200;
const CLOSE_UP_LIMIT: usize = 12;

/// What a report carries for its files. It is no part of the result.
#[derive(Clone, Default)]
pub(crate) struct Appendix {
    /// The files that the command has read.
    pub inputs: Vec<PathBuf>,
    pub exhibit: Option<Arc<Exhibit>>,
    pub figures: Vec<Figure>,
    pub notes: Vec<String>,
}

impl Appendix {
    /// With the architecture, if that is wanted.
    pub fn of(model: &Model, is_illustrated: bool) -> Appendix {
        let mut appendix = Appendix { inputs: model.files.clone(), ..Appendix::default() };
        match is_illustrated.then(|| Diagram::architecture(&model.system, &model.name).svg()) {
            Some(Ok(svg)) => appendix.figures.push(Figure { title: "Architecture", svg }),
            Some(Err(cause)) => {
                appendix.notes.push(format!("The architecture is not drawn: {cause}"))
            }
            None => {}
        }
        appendix
    }
}

impl PartialEq for Appendix {
    fn eq(&self, _: &Appendix) -> bool {
        true
    }
}

impl std::fmt::Debug for Appendix {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Appendix")
    }
}

/// A behaviour that has been followed once.
pub(crate) struct Behaviour<'a> {
    pub model: &'a Model,
    pub outcome: &'a Outcome,
    pub marks: Vec<Mark>,
    /// The signals that are in view from the start.
    pub shown: &'a [Signal],
}

impl Behaviour<'_> {
    /// `follow` shows the same behaviour to an observer once more.
    pub fn exhibit<E>(
        self,
        follow: impl FnOnce(&mut dyn Observer) -> Result<Outcome, E>,
    ) -> Result<Exhibit, E> {
        let system = &self.model.system;
        let shown = self.shown.iter().filter(|signal| signal.ty.size() > 0);
        let mut signals: Vec<_> = shown.clone().take(LANE_LIMIT).cloned().collect();
        let in_view = signals.len();
        let left_out = shown.count() - in_view + add_hidden(system, &mut signals);
        let recorder = || RunRecorder::with_limit(marks::axis(system), &signals, signals.len());
        let mut close_ups: Vec<_> =
            windows(system, &self.marks).into_iter().map(|window| (window, recorder())).collect();
        let (mut whole, mut sampler) = (recorder(), Sampler::new(&signals));
        follow(&mut |moment: &Moment| -> io::Result<()> {
            let (at, row) =
                (marks::position(system, moment.time, moment.steps), sampler.sample(moment.state));
            whole.row(at, row);
            let near = close_ups.iter_mut().filter(|(window, _)| window.contains(&at));
            near.for_each(|(_, close_up)| close_up.row(at, row));
            Ok(())
        })?;
        let mut exhibit = Exhibit::bare(marks::finish(whole, system, self.outcome, &self.marks));
        close_ups
            .into_iter()
            .for_each(|(_, close_up)| exhibit.timeline.sharpen(close_up.finish(None)));
        exhibit.timeline.hide_from(in_view);
        exhibit.timeline.leave_out(left_out);
        (exhibit.scopes, exhibit.listings) =
            (scopes::of(self.model, &signals), scopes::listings(self.model));
        Ok(exhibit)
    }
}

/// Adds the other variables, the elements of arrays last, and returns how many found no room.
fn add_hidden(system: &System, signals: &mut Vec<Signal>) -> usize {
    let known: FxHashSet<_> = signals.iter().map(|signal| signal.words.clone()).collect();
    let (mut kept, mut count) = ([Vec::new(), Vec::new()], 0);
    for signal in all_variables(system)
        .filter(|signal| signal.ty.size() > 0 && !known.contains(&signal.words))
    {
        let list = &mut kept[usize::from(signal.name.contains('['))];
        list.extend((list.len() < HIDDEN_LIMIT).then_some(signal));
        count += 1_usize;
    }
    signals.extend(kept.into_iter().flatten().take(HIDDEN_LIMIT));
    count.saturating_sub(HIDDEN_LIMIT)
}

fn windows(system: &System, marks: &[Mark]) -> Vec<RangeInclusive<Position>> {
    let period = match system.timing {
        plcbip_connectors::Timing::Scans { cycle, .. } => cycle,
        other => other.tick().unwrap_or_default(),
    };
    let reach = period.0.saturating_mul(CLOSE_UP_RADIUS as i64);
    let around = |&Mark { time, steps, .. }: &Mark| {
        marks::position(
            system,
            Time(time.0.saturating_sub(reach)),
            steps.saturating_sub(CLOSE_UP_RADIUS),
        )
            ..=marks::position(
                system,
                Time(time.0.saturating_add(reach)),
                steps.saturating_add(CLOSE_UP_RADIUS),
            )
    };
    let mut marks: Vec<_> = marks.iter().collect();
    marks.sort_by_key(|mark| mark.kind != plcbip_report::MarkKind::Violation);
    marks.into_iter().take(CLOSE_UP_LIMIT).map(around).collect()
}
