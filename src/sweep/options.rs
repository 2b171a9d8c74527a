//! What a caller can say about a sweep.

use std::ffi::OsString;
use std::fmt;
use std::num::NonZero;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use serde::Serialize;

use super::grid::Axis;
use crate::listener::Listener;
use crate::{Backend, LoadOptions, Message, RunOptions};

/// Which runs to make, where to make them, and which files to write.
///
/// Of [`shard`](Self::shard), [`slurm`](Self::slurm) and [`merge`](Self::merge), the last one counts.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) seeds: Option<RangeInclusive<u64>>,
    pub(super) axes: Vec<Axis>,
    pub(super) loading: LoadOptions,
    pub(super) length: Option<Length>,
    pub(super) backend: Backend,
    pub(super) threads: Option<usize>,
    pub(super) mode: Mode,
    pub(super) out: Option<PathBuf>,
    pub(super) table: Option<PathBuf>,
    pub(super) failures: Option<PathBuf>,
    pub(super) plot: Option<PathBuf>,
    listener: Listener<Progress>,
}

/// One of several equal parts of a sweep: every `count`th run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Shard {
    number: u32,
    count: u32,
}

/// How to run a sweep as a Slurm job array.
#[derive(Clone, Debug)]
#[must_use]
pub struct Slurm {
    pub(super) program: PathBuf,
    pub(super) tasks: u32,
    pub(super) arguments: Vec<OsString>,
}

/// What a sweep tells while it goes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// One of the warnings that the report will hold.
    Warning(Message),
    /// A sentence for people: that the sweep resumes, or what has become of its job array.
    Notice(String),
    /// More runs are finished on this machine.
    #[non_exhaustive]
    Runs {
        /// Those from before an interruption included.
        done: u64,
        /// All of the sweep, or of its shard.
        total: u64,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Length {
    Duration(Duration),
    Steps(u64),
}

#[derive(Clone, Debug)]
pub(super) enum Mode {
    Here(Shard),
    Slurm(Slurm),
    Merge(Vec<PathBuf>),
}

impl Options {
    /// All cores, the scenario's own length and seed, and no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs each of these seeds at each point of the grid.
    pub fn seeds(self, seeds: RangeInclusive<u64>) -> Self {
        Self { seeds: Some(seeds), ..self }
    }

    /// Adds an axis to the grid: a constant of the scenario, and its values in Structured Text.
    pub fn vary(
        mut self,
        constant: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.axes.push(Axis::new(constant.into(), values.into_iter().map(Into::into)));
        self
    }

    /// Loads the scenario with these options at every point.
    pub fn loading(self, loading: LoadOptions) -> Self {
        Self { loading, ..self }
    }

    /// Lets each run last for this model time. It replaces [`steps`](Self::steps).
    pub fn duration(self, duration: Duration) -> Self {
        Self { length: Some(Length::Duration(duration)), ..self }
    }

    /// Lets each run last for this many interactions. It replaces [`duration`](Self::duration).
    pub fn steps(self, steps: u64) -> Self {
        Self { length: Some(Length::Steps(steps)), ..self }
    }

    /// Chooses what runs the model.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Makes this many runs at once. With Slurm, each task does.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads.max(1)), ..self }
    }

    /// Keeps the finished runs in this folder, and resumes from those that it holds.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: Some(folder.into()), ..self }
    }

    /// Makes only the runs of one shard, and reports on those.
    pub fn shard(self, shard: Shard) -> Self {
        Self { mode: Mode::Here(shard), ..self }
    }

    /// Makes the runs on a cluster, and waits for them. It needs [`out`](Self::out).
    pub fn slurm(self, slurm: Slurm) -> Self {
        Self { mode: Mode::Slurm(slurm), ..self }
    }

    /// Makes no runs, and reports on those that shards have left anywhere under these folders.
    pub fn merge(self, folders: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { mode: Mode::Merge(folders.into_iter().map(Into::into).collect()), ..self }
    }

    /// Writes the rates to a `.csv` file.
    pub fn table(self, path: impl Into<PathBuf>) -> Self {
        Self { table: Some(path.into()), ..self }
    }

    /// Writes every failed run to a `.csv` file, with the command that repeats it.
    pub fn failures(self, path: impl Into<PathBuf>) -> Self {
        Self { failures: Some(path.into()), ..self }
    }

    /// Draws the rates into a `.svg` or `.png` file.
    pub fn plot(self, path: impl Into<PathBuf>) -> Self {
        Self { plot: Some(path.into()), ..self }
    }

    /// Calls `listener` while the sweep lasts, from any thread.
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Listener::new(listener), ..self }
    }

    pub(super) fn tell(&self, progress: Progress) {
        self.listener.tell(progress);
    }

    pub(super) fn of_run(&self, seed: u64) -> RunOptions {
        let options = RunOptions::new().seed(seed).backend(self.backend);
        match self.length {
            Some(Length::Duration(duration)) => options.duration(duration),
            Some(Length::Steps(steps)) => options.steps(steps),
            None => options,
        }
    }

    pub(super) fn threads_here(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        self.threads.filter(|_| !matches!(self.mode, Mode::Slurm(_))).unwrap_or_else(cores)
    }
}

impl Shard {
    pub(super) const WHOLE: Shard = Shard { number: 1, count: 1 };

    /// `None` unless `number` is from 1 to `count`.
    pub fn new(number: u32, count: u32) -> Option<Shard> {
        (1..=count).contains(&number).then_some(Shard { number, count })
    }

    /// Counted from 1.
    pub fn number(self) -> u32 {
        self.number
    }

    /// How many shards make the sweep.
    pub fn count(self) -> u32 {
        self.count
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.number, self.count)
    }
}

impl Slurm {
    /// An array of 16 tasks. `program` is where the nodes find this version of `plcbip`.
    pub fn new(program: impl Into<PathBuf>) -> Slurm {
        Slurm { program: program.into(), tasks: 16, arguments: Vec::new() }
    }

    /// Splits the sweep into this many tasks, or one for each run if that is fewer.
    pub fn tasks(self, tasks: u32) -> Self {
        Self { tasks: tasks.max(1), ..self }
    }

    /// Passes an option such as `--partition=short` on to `sbatch`.
    pub fn argument(mut self, argument: impl Into<OsString>) -> Self {
        self.arguments.push(argument.into());
        self
    }
}

impl Default for Mode {
    fn default() -> Mode {
        Mode::Here(Shard::WHOLE)
    }
}
