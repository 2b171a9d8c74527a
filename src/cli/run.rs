//! `plcbip run`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use plcbip::{Error, Report, ResultFiles, RunOptions, Scenario, StopCause};
use plcbip_components::Time;

use super::console::Console;
use super::flags::{Backend, Documents, Loading, Signals};
use super::progress::Bar;

#[derive(Args)]
pub struct Run {
    /// Scenarios, sources, or folders of either
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Run for this much model time, such as 500ms or 2h
    #[arg(long = "for", value_name = "TIME", value_parser = duration, conflicts_with = "steps")]
    duration: Option<Duration>,
    /// Run for this many interactions
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// Draw the free choices from this seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    signals: Signals,
    /// Write a trace: .csv, .vcd, or - for CSV on standard output
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Draw a timeline: .svg, .png or .html
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Write what the run has reached of the sources, as LCOV
    #[arg(long, value_name = "FILE")]
    coverage: Option<PathBuf>,
    #[command(flatten)]
    documents: Documents,
    /// Follow a replay file on the reference interpreter
    #[arg(long, value_name = "FILE", conflicts_with_all = ["duration", "steps", "seed"])]
    replay: Option<PathBuf>,
    /// What runs the model
    #[arg(long, value_enum, default_value_t)]
    backend: Backend,
    #[command(flatten)]
    loading: Loading,
}

impl Run {
    pub fn execute(&self, console: &mut Console) -> Result<Report, Error> {
        let found: Result<Vec<_>, _> = self.files.iter().map(plcbip::find_scenarios).collect();
        let files = self.coverage.iter().try_fold(self.documents.open()?, ResultFiles::lcov)?;
        files.spare([&self.trace, &self.plot, &self.replay].into_iter().flatten())?;
        let report = match found?.concat().as_slice() {
            [only] => self.run_one(only, &files, console)?,
            several => self.run_each(several, &files, console)?,
        };
        files.write(&report)?;
        Ok(report)
    }

    /// A scenario with errors does not keep the others from running.
    fn run_each(
        &self,
        paths: &[PathBuf],
        files: &ResultFiles,
        console: &mut Console,
    ) -> Result<Report, Error> {
        if self.trace.is_some() || self.plot.is_some() || self.replay.is_some() {
            let count = paths.len();
            let message = format!("--trace, --plot and --replay take one scenario, not {count}");
            return Err(Error::new(message));
        }
        let mut reports = Vec::new();
        for path in paths {
            reports.push(match self.run_one(path, files, console) {
                Ok(report) => report,
                Err(error) => {
                    let mut report = Report::failed("run", &error);
                    report.file = Some(path.display().to_string());
                    console.complain(error.messages());
                    console.text(&report)?;
                    report
                }
            });
            console.text("")?;
        }
        let report = Report::combined("run", reports);
        console.text(&report)?;
        Ok(report)
    }

    fn run_one(
        &self,
        path: &Path,
        files: &ResultFiles,
        console: &mut Console,
    ) -> Result<Report, Error> {
        let loading = match self.coverage.is_some() || self.documents.has_page() {
            true => self.loading.options().coverage(),
            false => self.loading.options(),
        };
        let scenario = match &self.replay {
            Some(replay) => Scenario::load_for_replay(path, replay, &loading)?,
            None => Scenario::load_with(path, &loading)?,
        };
        files.spare(scenario.files())?;
        if self.traces_to_standard_output() {
            console.yield_standard_output();
        }
        let options = self.options();
        console.warn(&scenario.run_warnings(&options));
        let bar = Bar::new();
        let shown = bar.clone();
        let result = scenario.run(&options.on_progress(move |progress| shown.show(progress)));
        bar.clear();
        let report = result?;
        if report.stopped.as_ref().is_none_or(|stop| stop.cause != StopCause::Cancelled) {
            console.text(&report)?;
        }
        Ok(report)
    }

    fn traces_to_standard_output(&self) -> bool {
        self.trace.as_deref() == Some(Path::new("-"))
    }

    fn options(&self) -> RunOptions {
        let mut options = RunOptions::new().signals(self.signals.names());
        options = options.backend(self.backend.into());
        options = self.duration.into_iter().fold(options, RunOptions::duration);
        options = self.steps.into_iter().fold(options, RunOptions::steps);
        options = self.seed.into_iter().fold(options, RunOptions::seed);
        options = self.plot.iter().fold(options, RunOptions::plot);
        options = self.replay.iter().fold(options, RunOptions::replay);
        options = if self.documents.has_page() { options.illustrated() } else { options };
        match &self.trace {
            Some(_) if self.traces_to_standard_output() => options.trace_to_standard_output(),
            Some(path) => options.trace(path),
            None => options,
        }
    }
}

pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let time = Time::parse(text).ok_or("write a duration with its unit, such as 500ms or 1.5s")?;
    u64::try_from(time.0).map(Duration::from_nanos).or(Err("a duration cannot be negative"))
}
