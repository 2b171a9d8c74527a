//! The run's side: between two rounds it shows the state, waits, and hands over what has come in.
//!
//! A round is a scan with the plant's steps before it, or without software, a tick.

use std::collections::BTreeMap;
use std::mem;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::Ordering;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use plcbip_components::{Signal, Slot, Time, Timebase, Word};
use plcbip_connectors::{PropertyId, Timing};
use plcbip_engine::trace::Sampler;
use plcbip_engine::{Intervention, Opening, Outside};

use super::link::{Command, Frame, RunEnd, Ticket};
use super::pace::Pace;
use super::{Lateness, ServeOptions, as_duration};
use crate::model::Model;
use crate::run::account;

/// The longest wait between two looks at the interrupt.
const PATIENCE: Duration = Duration::from_millis(20);

/// The most commands that are taken before a round for which there is no time to wait.
const LATE_COMMANDS: usize = 16;

pub struct Conductor<'a> {
    model: &'a Model,
    options: &'a ServeOptions,
    link: RunEnd,
    pace: Pace,
    sampler: Sampler<'a>,
    properties: Vec<PropertyId>,
    inbox: Inbox,
    /// The last command that the run has been given.
    taken: Ticket,
    /// The number of the last round that was begun.
    begun: Option<u64>,
    /// Whether the network has the present frame.
    is_shown: bool,
}

/// What the commands since the last round come to. It grows with the variables, not the commands.
#[derive(Default)]
struct Inbox {
    last: Ticket,
    writes: BTreeMap<Slot, Word>,
    /// `None` releases.
    forces: BTreeMap<Slot, Option<Word>>,
    may_begin: bool,
    /// How many rounds may still begin. `None` unless the run is paused.
    allowance: Option<u64>,
}

impl<'a> Conductor<'a> {
    pub fn new(
        model: &'a Model,
        options: &'a ServeOptions,
        shown: &'a [Signal],
        link: RunEnd,
    ) -> Self {
        Conductor {
            model,
            options,
            link,
            pace: Pace::new(options.speed),
            sampler: Sampler::new(shown),
            properties: account::in_order(&model.system),
            inbox: Inbox { allowance: options.is_paused.then_some(0), ..Inbox::default() },
            taken: Ticket::default(),
            begun: None,
            is_shown: false,
        }
    }

    /// Closes the link, which ends the network's thread.
    pub fn finish(self) -> Lateness {
        self.pace.lateness()
    }

    /// The number of rounds that are over, and the time of the next.
    fn position(&self, opening: &Opening) -> (u64, Time) {
        let plcbip_engine::Progress { scans, time, .. } = opening.progress;
        match self.model.system.timing {
            Timing::Scans { cycle, .. } => (scans, Time(cycle.0.saturating_mul(scans as i64))),
            timing => (timing.tick().map_or(0, |tick| time.word() / tick.word()), time),
        }
    }

    /// If the network is behind, it misses this frame, unless there is time to try again.
    fn show(&mut self, opening: &Opening) {
        let (rounds, _) = self.position(opening);
        let room = self.link.frames.try_reserve();
        self.is_shown = room.is_ok();
        let Ok(room) = room else { return };
        let (modbus, state) = (&self.model.modbus, opening.state);
        let has_scans = matches!(self.model.system.timing, Timing::Scans { .. });
        room.send(Frame {
            time: if has_scans { Timebase::Scan } else { Timebase::Wall }.read(state),
            rounds,
            is_paused: self.inbox.allowance.is_some(),
            taken: self.taken,
            served: self.options.modbus.map(|_| modbus.served.sample(state)).unwrap_or_default(),
            sent: modbus.plc.as_ref().map(|plc| plc.written.sample(state)).unwrap_or_default(),
            shown: self.sampler.sample(state).to_vec(),
            standings: self.properties.iter().map(|&id| opening.standing(id)).collect(),
        });
    }

    /// Takes one command, if it comes in time, and tells whether one came.
    fn listen(&mut self, longest: Duration) -> ControlFlow<(), bool> {
        if self.options.interrupt.load(Ordering::Relaxed) {
            return Break(());
        }
        match self.link.commands.recv_timeout(longest.min(PATIENCE)) {
            Ok((ticket, command)) => self.inbox.add(ticket, command),
            Err(RecvTimeoutError::Timeout) => return Continue(false),
            Err(RecvTimeoutError::Disconnected) => return Break(()),
        }
        Continue(true)
    }

    /// Waits for `time`, unless the run is paused: then real time means nothing.
    fn wait(&mut self, time: Time) -> ControlFlow<()> {
        loop {
            let left = self.pace.until(time);
            if left.is_zero() || self.inbox.allowance.is_some() {
                return Continue(());
            }
            self.listen(left)?;
        }
    }

    /// Waits until the round that is due at `time` may begin.
    fn await_round(&mut self, opening: &Opening, time: Time) -> ControlFlow<()> {
        for _ in 0..LATE_COMMANDS {
            if !self.listen(Duration::ZERO)? {
                break;
            }
        }
        self.wait(time)?;
        if self.inbox.may_begin && self.inbox.allowance.is_none() && self.begun.is_some() {
            self.pace.begin(time);
            return Continue(());
        }
        self.show(opening);
        while !self.inbox.may_begin || self.inbox.allowance == Some(0) {
            self.listen(PATIENCE)?;
            if !self.is_shown {
                self.show(opening);
            }
        }
        self.inbox.allowance = self.inbox.allowance.map(|rounds| rounds - 1);
        self.pace.restart(time);
        Continue(())
    }
}

impl Outside for Conductor<'_> {
    fn meet(&mut self, opening: &Opening) -> ControlFlow<(), Vec<Intervention>> {
        let (rounds, next) = self.position(opening);
        if self.begun == Some(rounds) {
            // The plant has taken a step within one instant.
            self.show(opening);
            return self.listen(Duration::ZERO).map_continue(|_| Vec::new());
        }
        // The state is computed at once, but must not be seen before its time.
        self.wait(opening.progress.time)?;
        self.show(opening);
        if self.options.duration.is_some_and(|end| as_duration(next) >= end) {
            self.wait(next)?;
            return Break(());
        }
        self.await_round(opening, next)?;
        (self.begun, self.taken) = (Some(rounds), self.inbox.last);
        Continue(self.inbox.take(opening.state))
    }
}

impl Inbox {
    fn add(&mut self, ticket: Ticket, command: Command) {
        self.last = ticket;
        match command {
            Command::Begin => self.may_begin = true,
            Command::Write(values) => self.writes.extend(values),
            Command::Force(slot, word) => _ = self.forces.insert(slot, Some(word)),
            Command::Release(slot) => _ = self.forces.insert(slot, None),
            Command::Pause => self.allowance = self.allowance.or(Some(0)),
            Command::Resume => self.allowance = None,
            Command::Step => self.allowance = Some(self.allowance.unwrap_or(0) + 1),
        }
    }

    /// Clients write the same values again and again. Leaving those out keeps the recording small.
    fn take(&mut self, state: &[Word]) -> Vec<Intervention> {
        let writes = mem::take(&mut self.writes).into_iter();
        let changes = writes.filter(|(slot, word)| state[slot.index()] != *word);
        let forces = mem::take(&mut self.forces).into_iter().map(|(slot, word)| match word {
            Some(word) => Intervention::Force(slot, word),
            None => Intervention::Release(slot),
        });
        changes.map(|(slot, word)| Intervention::Write(slot, word)).chain(forces).collect()
    }
}
