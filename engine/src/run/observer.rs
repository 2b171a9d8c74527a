//! How a run is watched while it goes.

use std::io;
use std::ops::ControlFlow;

use plcbip_components::{Time, Word};
use plcbip_connectors::InteractionId;

/// One observation: the end of a scan, or without scans, the initial state and each later one.
#[derive(Clone, Copy, Debug)]
pub struct Moment<'a> {
    pub state: &'a [Word],
    /// For a scan, the time at which it began.
    pub time: Time,
    /// The number of interactions so far.
    pub steps: u64,
    /// The one that has just fired.
    pub interaction: Option<InteractionId>,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub scans: u64,
    pub steps: u64,
    pub time: Time,
}

/// Either method cancels the run by breaking.
pub trait Observer {
    /// What has been observed is never taken back.
    fn observe(&mut self, moment: &Moment) -> io::Result<ControlFlow<()>>;

    /// If not, a run may pass over observations without showing them.
    fn looks(&self) -> bool {
        true
    }

    /// Is called every few hundred interactions, or few thousand observations where those are compiled.
    fn progress(&mut self, _progress: Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Is shown the state in which the run has ended, which need not be an observation.
    fn end(&mut self, _state: &[Word]) {}
}

/// Looks at nothing.
impl Observer for () {
    fn observe(&mut self, _: &Moment) -> io::Result<ControlFlow<()>> {
        Ok(ControlFlow::Continue(()))
    }

    fn looks(&self) -> bool {
        false
    }
}

impl<F: FnMut(&Moment) -> io::Result<()>> Observer for F {
    fn observe(&mut self, moment: &Moment) -> io::Result<ControlFlow<()>> {
        self(moment).map(ControlFlow::Continue)
    }
}
