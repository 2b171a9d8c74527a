//! What a caller can say about serving, and what it is told meanwhile.

use std::fmt;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::summary::Gap;
use crate::Message;
use crate::listener::Listener;
use crate::time::model_time;

/// How to serve a scenario.
#[derive(Clone, Debug)]
#[must_use]
pub struct ServeOptions {
    pub(super) speed: f64,
    pub(super) duration: Option<Duration>,
    pub(super) seed: Option<u64>,
    pub(super) is_paused: bool,
    pub(super) is_illustrated: bool,
    pub(super) modbus: Option<SocketAddr>,
    pub(super) plc: Option<String>,
    pub(super) http: Option<SocketAddr>,
    pub(super) hosts: Vec<String>,
    pub(super) signals: Vec<String>,
    pub(super) record: Option<PathBuf>,
    pub(super) trace: Option<PathBuf>,
    pub(super) plot: Option<PathBuf>,
    pub(super) interrupt: Arc<AtomicBool>,
    pub(super) listener: Listener<Notice>,
}

/// Something that the user should know before the report. It displays as one message for people.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Notice {
    /// One of the warnings that the report will hold.
    Warning(Message),
    /// The Modbus server listens at this address.
    Modbus(SocketAddr),
    /// The live page is at this URL, which holds the token where one is needed.
    Page(String),
    /// Values are exchanged with the PLC, for the first time or after a gap.
    #[non_exhaustive]
    Connected {
        /// The model time.
        at: Duration,
    },
    /// A gap has begun.
    Lost(Gap),
    /// A property has been violated for the first time.
    #[non_exhaustive]
    Violated {
        /// Its name.
        property: String,
        /// The model time.
        at: Duration,
    },
    /// The run is over and its recording is saved. The trace and the plot are still to come.
    #[non_exhaustive]
    Ended {
        /// Where the recording is, if it is kept.
        replay: Option<PathBuf>,
    },
}

impl Default for ServeOptions {
    fn default() -> Self {
        ServeOptions {
            speed: 1.0,
            duration: None,
            seed: None,
            is_paused: false,
            is_illustrated: false,
            modbus: None,
            plc: None,
            http: None,
            hosts: Vec::new(),
            signals: Vec::new(),
            record: None,
            trace: None,
            plot: None,
            interrupt: Arc::default(),
            listener: Listener::default(),
        }
    }
}

impl ServeOptions {
    /// Real time without end, the scenario's seed, and no server.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets this many seconds of model time pass in each real one. It must be above 0.
    pub fn speed(self, speed: f64) -> Self {
        Self { speed, ..self }
    }

    /// Ends after the scans that start before this model time.
    pub fn duration(self, duration: Duration) -> Self {
        Self { duration: Some(duration), ..self }
    }

    /// Draws the free choices from this seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Waits before the first scan until the live page resumes or steps.
    pub fn paused(self) -> Self {
        Self { is_paused: true, ..self }
    }

    /// Runs a Modbus TCP server. With port 0, a [`Notice`] tells which port it has got.
    pub fn modbus(self, address: SocketAddr) -> Self {
        Self { modbus: Some(address), ..self }
    }

    /// Replaces the `address` of the scenario's Modbus client, as `host:port`.
    pub fn plc(self, address: impl Into<String>) -> Self {
        Self { plc: Some(address.into()), ..self }
    }

    /// Serves the live page. A [`Notice`] tells its URL.
    pub fn http(self, address: SocketAddr) -> Self {
        Self { http: Some(address), ..self }
    }

    /// Adds a host name by which browsers may ask for the live page.
    pub fn allow_host(mut self, name: impl Into<String>) -> Self {
        self.hosts.push(name.into());
        self
    }

    /// The signals of the live page, the trace and the plot. With none, they are the scenario's.
    pub fn signals(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { signals: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Writes the replay file here. Without this, a run into which something came leaves its replay
    /// in the folder for temporary files.
    pub fn record(self, path: impl Into<PathBuf>) -> Self {
        Self { record: Some(path.into()), ..self }
    }

    /// Writes the trace to a `.csv` or `.vcd` file, after the run.
    pub fn trace(self, path: impl Into<PathBuf>) -> Self {
        Self { trace: Some(path.into()), ..self }
    }

    /// Draws the timeline into a `.svg`, `.png` or `.html` file, after the run.
    pub fn plot(self, path: impl Into<PathBuf>) -> Self {
        Self { plot: Some(path.into()), ..self }
    }

    /// As [`RunOptions::illustrated`](crate::RunOptions::illustrated).
    pub fn illustrated(self) -> Self {
        Self { is_illustrated: true, ..self }
    }

    /// Ends the run, with its report and files, once `flag` is set.
    pub fn interrupt_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: flag, ..self }
    }

    /// Calls `listener` from other threads. While it works, clients wait, but scans do not.
    pub fn on_notice(self, listener: impl Fn(Notice) + Send + Sync + 'static) -> Self {
        Self { listener: Listener::new(listener), ..self }
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Notice::Warning(warning) => writeln!(out, "{warning}"),
            Notice::Modbus(address) => write!(out, "Modbus TCP server: {address}"),
            Notice::Page(url) => write!(out, "Live page: {url}"),
            Notice::Connected { at } => write!(out, "Connected to the PLC at {}.", model_time(*at)),
            Notice::Lost(Gap { from, cause, .. }) => {
                write!(out, "No PLC since {}: {cause}. Trying again.", model_time(*from))
            }
            Notice::Violated { property, at } => {
                write!(out, "`{property}` is violated at {}.", model_time(*at))
            }
            Notice::Ended { replay: None } => write!(out, "The run has ended."),
            Notice::Ended { replay: Some(path) } => {
                write!(out, "The run has ended, and is recorded in `{}`.", path.display())
            }
        }
    }
}
