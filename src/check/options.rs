//! What a caller can say about a check.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::listener::Listener;
use crate::{Backend, Error};

/// How to check a scenario, and where to leave the counterexamples.
#[derive(Clone, Debug)]
#[must_use]
pub struct CheckOptions {
    pub(crate) engine: Engine,
    pub(crate) properties: Vec<String>,
    pub(crate) timeout: Duration,
    pub(crate) memory: usize,
    pub(crate) threads: Option<usize>,
    pub(crate) reduces: bool,
    pub(crate) backend: Backend,
    pub(crate) out: Option<PathBuf>,
    pub(crate) is_illustrated: bool,
    pub(crate) interrupt: Option<Arc<AtomicBool>>,
    pub(crate) listener: Listener<CheckProgress>,
}

/// What decides the properties. Where two both answer, they agree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Both of the others, side by side.
    #[default]
    Auto,
    /// A search of the states one by one, which finds the earliest violation.
    Explicit,
    /// SAT solving on a circuit, which copes with wide inputs and long timers.
    Symbolic,
}

/// How far a check has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckProgress {
    /// The properties that have a verdict.
    pub decided: usize,
    /// All that are checked.
    pub total: usize,
    /// What the engines are doing, in a few words for people.
    pub activity: String,
}

impl Engine {
    pub(crate) fn alone(self) -> Option<plcbip_verification::Engine> {
        match self {
            Engine::Auto => None,
            Engine::Explicit => Some(plcbip_verification::Engine::Explicit),
            Engine::Symbolic => Some(plcbip_verification::Engine::Symbolic),
        }
    }
}

impl Default for CheckOptions {
    fn default() -> Self {
        CheckOptions {
            engine: Engine::Auto,
            properties: Vec::new(),
            timeout: Duration::from_secs(300),
            memory: usize::try_from(4u64 << 30).unwrap_or(usize::MAX),
            threads: None,
            reduces: true,
            backend: Backend::Auto,
            out: None,
            is_illustrated: false,
            interrupt: None,
            listener: Listener::default(),
        }
    }
}

impl CheckOptions {
    /// All properties, with both engines on all cores, for up to five minutes in 4 GiB.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn limits_from(&self, start: std::time::Instant) -> plcbip_verification::Limits<'_> {
        static NEVER: AtomicBool = AtomicBool::new(false);
        let interrupt = self.interrupt.as_deref().unwrap_or(&NEVER);
        plcbip_verification::Limits {
            deadline: start.checked_add(self.timeout),
            memory: self.memory,
            interrupt,
        }
    }

    pub(crate) fn create_out(&self) -> Result<(), Error> {
        let create = |folder: &PathBuf| {
            std::fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, &cause))
        };
        self.out.iter().try_for_each(create)
    }

    /// Uses this engine.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Checks only this property, and those named by other calls.
    pub fn property(mut self, name: impl Into<String>) -> Self {
        self.properties.push(name.into());
        self
    }

    /// Leaves what is undecided after this time unknown.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Keeps the engines within about this many bytes.
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Searches on this many threads.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Makes the explicit search visit every state, also those that cannot matter.
    pub fn without_reduction(self) -> Self {
        Self { reduces: false, ..self }
    }

    /// Chooses what runs the guards and actions in the explicit search.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Writes a replay file, a trace and a timeline of each violation and witness into this folder.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: Some(folder.into()), ..self }
    }

    /// Lets the report carry the timeline of each counterexample, the sources and the architecture,
    /// which [`ResultFiles::page`](crate::ResultFiles::page) shows.
    pub fn illustrated(self) -> Self {
        Self { is_illustrated: true, ..self }
    }

    /// Ends the check with the results so far, once this flag is set.
    pub fn interrupt_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// Calls `listener` many times a second while the check goes on.
    pub fn on_progress(self, listener: impl Fn(CheckProgress) + Send + Sync + 'static) -> Self {
        Self { listener: Listener::new(listener), ..self }
    }
}
