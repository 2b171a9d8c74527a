//! What a caller can say about a run.

use std::path::PathBuf;
use std::time::Duration;

use plcbip_engine::Limit;

use crate::listener::Listener;

/// How to run a scenario, and which files to write. What is not set here, the scenario decides.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RunOptions {
    pub(super) limit: Option<Limit>,
    pub(super) seed: Option<u64>,
    pub(super) backend: Backend,
    pub(super) signals: Vec<String>,
    pub(super) trace: Option<Destination>,
    pub(super) plot: Option<PathBuf>,
    pub(super) replay: Option<PathBuf>,
    pub(super) is_illustrated: bool,
    pub(super) listener: Listener<Progress>,
}

/// What runs the model. All give the same behaviour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Begins on the interpreter, and compiles if the run is long enough for that to pay.
    #[default]
    Auto,
    /// The interpreter that evaluates only the guards which a step may have changed.
    Interpreter,
    /// Machine code from the start, with idle time skipped.
    Jit,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The scans that are finished.
    pub scans: u64,
    /// The interactions that have fired.
    pub steps: u64,
    /// From 0 at the start to 1 at the limit.
    pub fraction: f64,
}

#[derive(Clone, Debug)]
pub(super) enum Destination {
    File(PathBuf),
    StandardOutput,
}

impl Backend {
    pub(crate) fn in_engine(self) -> plcbip_engine::Backend {
        match self {
            Backend::Auto => plcbip_engine::Backend::Auto,
            Backend::Interpreter => plcbip_engine::Backend::Incremental,
            Backend::Jit => plcbip_engine::Backend::Compiled,
        }
    }
}

impl RunOptions {
    /// The scenario's own length and seed, and no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs the scans that start before this model time. It replaces [`steps`](Self::steps).
    pub fn duration(self, duration: Duration) -> Self {
        let end = crate::time::model_time(duration);
        Self { limit: Some(Limit::Duration(end)), ..self }
    }

    /// Runs this many interactions. It replaces [`duration`](Self::duration).
    pub fn steps(self, steps: u64) -> Self {
        Self { limit: Some(Limit::Steps(steps)), ..self }
    }

    /// Draws the free choices from this seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Chooses what runs the model.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// The signals of the trace and the plot. With none, they are the scenario's.
    pub fn signals(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { signals: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Streams the trace to a `.csv` or `.vcd` file.
    pub fn trace(self, path: impl Into<PathBuf>) -> Self {
        Self { trace: Some(Destination::File(path.into())), ..self }
    }

    /// Streams the trace to standard output, as CSV.
    ///
    /// If the reader goes away, the run is cancelled, unless a plot, a page or coverage waits for it.
    pub fn trace_to_standard_output(self) -> Self {
        Self { trace: Some(Destination::StandardOutput), ..self }
    }

    /// Draws the timeline into a `.svg`, `.png` or `.html` file. The last is a whole report.
    pub fn plot(self, path: impl Into<PathBuf>) -> Self {
        Self { plot: Some(path.into()), ..self }
    }

    /// Lets the report carry the timeline, the sources and the architecture, which
    /// [`ResultFiles::page`](crate::ResultFiles::page) shows. For that the run is made twice.
    pub fn illustrated(self) -> Self {
        Self { is_illustrated: true, ..self }
    }

    /// Follows a replay file on the reference interpreter. Length, seed and back end do not apply.
    pub fn replay(self, path: impl Into<PathBuf>) -> Self {
        Self { replay: Some(path.into()), ..self }
    }

    /// Calls `listener` about ten times a second while the run lasts, from another thread.
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Listener::new(listener), ..self }
    }
}
