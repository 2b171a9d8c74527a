//! Running a scenario: one behaviour, its files, and its report.

pub(crate) mod account;
mod coverage;
pub(crate) mod marks;
mod options;
mod recording;

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use plcbip_components::{Diagnostic, Signal, Span, Time};
use plcbip_connectors::Timing;
use plcbip_engine::trace::{Format, Writer};
use plcbip_engine::{Limit, Observer, Outcome, Replay, ReplayError, RunError};

use self::options::Destination;
pub use self::options::{Backend, Progress, RunOptions};
use self::recording::{Meter, Recording, TraceWriter};
use crate::exhibit::{Appendix, Behaviour};
use crate::model::Model;
use crate::output::{Claims, Output, format_of};
use crate::plot::{PlotFile, TRACE_FORMATS};
use crate::{Error, Message, Report, Scenario, result_files, stack, text};

impl Scenario {
    /// Simulates one behaviour, with the properties as monitors.
    ///
    /// A violation is a result, not an error. After an error, no output file has been touched.
    pub fn run(&self, options: &RunOptions) -> Result<Report, Error> {
        stack::deep(|| {
            self.run_showing(signals(self, options)?, self.run_warnings(options), options)
        })
    }

    /// The warnings that the report of such a run will hold, for showing them before it starts.
    pub fn run_warnings(&self, options: &RunOptions) -> Vec<Message> {
        let mut warnings = self.warnings();
        if options.replay.is_none() {
            warnings.extend(unlisted_inputs(
                &self.model(),
                ["it keeps its initial value", "they keep their initial values"],
            ));
        }
        warnings
    }

    pub(crate) fn run_showing(
        &self,
        signals: Vec<Signal>,
        warnings: Vec<Message>,
        options: &RunOptions,
    ) -> Result<Report, Error> {
        let file = Some(self.path().display().to_string());
        let model = &*self.model();
        let replay = options.replay.as_deref().map(read_replay).transpose()?;
        let mut claims = Claims::reading(model.files.iter().chain(&options.replay));
        let trace = options.trace.as_ref().map(|to| Trace::open(to, &mut claims)).transpose()?;
        let plot = options.plot.as_ref().map(|to| PlotFile::create(to, &mut claims)).transpose()?;

        let unwritten = |cause: io::Error| match &trace {
            Some(Trace::File(_, output)) => output.failed(&cause),
            _ => Error::new(format!("cannot write the trace: {cause}")),
        };
        let writer = trace.as_ref().map(|trace| trace.writer(model, &signals));
        let writer = writer.transpose().map_err(unwritten)?;
        let listener = Some(&options.listener).filter(|it| it.is_present() && replay.is_none());
        let meter = listener.map(|listener| Meter::new(listener, limit(model, options)));
        let is_page = plot.as_ref().is_some_and(PlotFile::is_page);
        let is_illustrated = is_page || options.is_illustrated;
        let mut recording =
            Recording::new(&model.system, &signals, writer, plot.is_some() && !is_page, meter);
        recording.has_other_readers |= is_illustrated || model.project.options.has_probes;
        let follow = |observer: &mut dyn Observer| {
            follow(model, options, replay.as_ref(), observer).map_err(|error| {
                match (error, &options.replay) {
                    (RunError::Observer(cause), _) => unwritten(cause),
                    (RunError::Replay(error), Some(path)) => bad_replay(path, &error),
                    (error, _) => Error::about(self.path(), error.to_string()),
                }
            })
        };
        let outcome = follow(&mut recording)?;
        let coverage = coverage::of(model, &recording.last_state);
        let timeline = recording.finish(&outcome).map_err(unwritten)?;

        let appendix = Appendix::of(model, is_illustrated);
        let mut report =
            Report { file, warnings, coverage, appendix, ..account::report(model, &outcome) };
        report.appendix.inputs.extend(options.replay.clone());
        replay
            .iter()
            .for_each(|replay| crate::check::add_review(model, replay, &outcome, &mut report));
        if is_illustrated {
            let marks = marks::of(&model.system, &outcome);
            let behaviour = Behaviour { model, outcome: &outcome, marks, shown: &signals };
            report.appendix.exhibit = Some(Arc::new(behaviour.exhibit(follow)?));
        }
        let drawn = plot.map(|plot| match timeline {
            Some(timeline) => plot.draw(timeline, self.name()),
            None => plot.fill(result_files::page::of(&report)?.as_bytes()),
        });
        let drawn = drawn.transpose()?;
        Output::commit_all(trace.and_then(Trace::into_file).into_iter().chain(drawn))?;
        Ok(report)
    }
}

enum Trace {
    File(Format, Output),
    StandardOutput,
}

impl Trace {
    fn open(destination: &Destination, claims: &mut Claims) -> Result<Trace, Error> {
        let Destination::File(path) = destination else { return Ok(Trace::StandardOutput) };
        Ok(Trace::File(format_of(path, "trace", &TRACE_FORMATS)?, claims.create(path)?))
    }

    fn writer<'a>(
        &'a self,
        model: &'a Model,
        signals: &'a [Signal],
    ) -> io::Result<TraceWriter<'a>> {
        let (format, stream): (_, Box<dyn Write>) = match self {
            Trace::File(format, output) => (*format, Box::new(output.file())),
            Trace::StandardOutput => (Format::Csv, Box::new(io::stdout())),
        };
        Writer::new(format, stream, &model.system, signals)
    }

    fn into_file(self) -> Option<Output> {
        match self {
            Trace::File(_, output) => Some(output),
            Trace::StandardOutput => None,
        }
    }
}

/// The signals to sample at each observation: none, where no output would show them.
fn signals(scenario: &Scenario, options: &RunOptions) -> Result<Vec<Signal>, Error> {
    let is_shown = options.trace.is_some() || options.plot.is_some() || options.is_illustrated;
    match options.signals.as_slice() {
        [] if is_shown => Ok(scenario.model().plot.clone()),
        [] => Ok(Vec::new()),
        names => scenario.signals(names).map(|named| if is_shown { named } else { Vec::new() }),
    }
}

fn limit(model: &Model, options: &RunOptions) -> Limit {
    let of_scenario = model.run.duration.map(Limit::Duration).or(model.run.steps.map(Limit::Steps));
    options.limit.or(of_scenario).unwrap_or(match model.system.timing {
        Timing::Untimed => Limit::Steps(1000),
        _ => Limit::Duration(Time::millis(10_000)),
    })
}

fn follow(
    model: &Model,
    options: &RunOptions,
    replay: Option<&Replay>,
    observer: &mut dyn Observer,
) -> Result<Outcome, RunError> {
    if let Some(replay) = replay {
        return plcbip_engine::play(&model.system, replay, observer);
    }
    let backend = options.backend.in_engine();
    let (limit, seed) = (limit(model, options), options.seed.or(model.run.seed).unwrap_or(0));
    plcbip_engine::simulate(
        &model.system,
        plcbip_engine::Options { limit, seed, backend },
        observer,
    )
}

pub(crate) fn read_replay(path: &Path) -> Result<Replay, Error> {
    let text = text::read(path).map_err(|reason| Error::about(path, reason))?;
    Replay::from_json(&text).map_err(|error| bad_replay(path, &error))
}

fn bad_replay(path: &Path, error: &ReplayError) -> Error {
    let message = Message::error(error.to_string()).about(path);
    match *error {
        ReplayError::Malformed { line, column, .. } => message.at(line, column.max(1)).into(),
        _ => message.into(),
    }
}

/// Says what becomes of them: of one, and of several.
pub(crate) fn unlisted_inputs(model: &Model, [of_one, of_several]: [&str; 2]) -> Option<Message> {
    let inputs = &model.unlisted_inputs;
    let names = crate::error::listed(inputs);
    let text = match inputs.len() {
        0 => return None,
        1 => format!("the input {names} is not listed, so {of_one}"),
        _ => format!("the inputs {names} are not listed, so {of_several}"),
    };
    let warning = Diagnostic::warning(Span::NOWHERE, text)
        .hint("a scenario gives inputs their values under `environment: inputs:`");
    Some(Message::diagnosed(&model.sources, &warning))
}
