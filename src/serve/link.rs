//! All that passes between the run and the network.
//!
//! Each has a thread, and they share no lock: there is a bounded queue each way, and nobody waits
//! for room in one. So no client can hold up a scan.

use std::sync::mpsc;

use plcbip_components::{Slot, Time, Word};
use plcbip_engine::Standing;

const FRAMES: usize = 256;
const COMMANDS: usize = 1024;

/// The run at one observation.
pub struct Frame {
    /// For a scan, the time at which it began.
    pub time: Time,
    /// The scans that are finished, or without software, the ticks.
    pub rounds: u64,
    pub is_paused: bool,
    /// The last command whose effect this shows.
    pub taken: Ticket,
    /// The value of each point that the server has, and of each that is written to the PLC.
    pub served: Vec<Word>,
    pub sent: Vec<Word>,
    /// The words of the page's signals.
    pub shown: Vec<Word>,
    /// In the order of the report.
    pub standings: Vec<Standing>,
}

pub enum Command {
    /// The network is ready, so time may start.
    Begin,
    Write(Vec<(Slot, Word)>),
    Force(Slot, Word),
    Release(Slot),
    Pause,
    Resume,
    /// One more scan or tick, and then a pause.
    Step,
}

/// Numbers the commands in the order in which they are sent.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(pub u64);

pub struct RunEnd {
    pub frames: tokio::sync::mpsc::Sender<Frame>,
    pub commands: mpsc::Receiver<(Ticket, Command)>,
}

pub struct NetworkEnd {
    pub frames: tokio::sync::mpsc::Receiver<Frame>,
    pub commands: mpsc::SyncSender<(Ticket, Command)>,
}

pub fn open() -> (RunEnd, NetworkEnd) {
    let (frames_in, frames_out) = tokio::sync::mpsc::channel(FRAMES);
    let (commands_in, commands_out) = mpsc::sync_channel(COMMANDS);
    (
        RunEnd { frames: frames_in, commands: commands_out },
        NetworkEnd { frames: frames_out, commands: commands_in },
    )
}
