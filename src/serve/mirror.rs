//! The run as the network's thread knows it.

use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Gap;
use super::link::{Command, Frame, Ticket};
use super::page::History;

pub struct Mirror {
    /// The latest.
    pub frame: Frame,
    pub history: History,
    /// How many requests the Modbus server has answered.
    pub requests: u64,
    /// While the PLC is out of reach.
    pub gap: Option<Gap>,
    commands: SyncSender<(Ticket, Command)>,
    last_sent: Ticket,
}

/// For the tasks of the network's thread. The run's thread never takes such a lock.
pub struct Shared<T>(Arc<Mutex<T>>);

impl Mirror {
    pub fn new(frame: Frame, commands: SyncSender<(Ticket, Command)>) -> Mirror {
        let (history, requests, gap, last_sent) = Default::default();
        Mirror { frame, history, requests, gap, commands, last_sent }
    }

    /// `None` if the run has too many commands to see to, or has ended.
    pub fn send(&mut self, command: Command) -> Option<Ticket> {
        let ticket = Ticket(self.last_sent.0 + 1);
        self.commands.try_send((ticket, command)).ok()?;
        self.last_sent = ticket;
        Some(ticket)
    }
}

impl<T> Shared<T> {
    pub fn new(value: T) -> Self {
        Shared(Arc::new(Mutex::new(value)))
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Shared(self.0.clone())
    }
}
