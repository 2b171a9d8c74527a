//! The fast part of a run: whole rounds as machine code, with idle time skipped.
//!
//! A sprint does only rounds in which nothing happens that a report would name. When one stops, the
//! sprint goes back to its last checkpoint, repeats the rounds before that one, and ends. The
//! ordinary steps then take that round, with the same draws. Each alarm is awaited only once, so
//! this is rare.

use std::io;
use std::ops::ControlFlow;

use plcbip_components::{AlarmId, Content, Slot, Time, Timebase, Word};
use plcbip_connectors::fusion::Round;
use plcbip_connectors::{InteractionId, Observation, System};

use super::driver::{Counters, Extent, TIME_LOCK, Terms};
use super::{Moment, Observer, Progress};
use crate::Seeded;
use crate::idling::Forecast;
use crate::jit::{Exit, JitError, Library, Setting, TIME_LIMIT};
use crate::origin::Origin;

/// A batch of rounds stops after this many steps, so that one round without end can be cancelled.
const STEPS_IN_A_BATCH: u64 = 1 << 30;

/// The rounds between two searches for idle time: after a skip, and at most.
const SHORTEST_BATCH: u64 = 2;
const LONGEST_BATCH: u64 = 4096;

/// About how many rounds one search for idle time costs.
const FORECAST_COST: u64 = 32;

/// A compiled round, and the room to run it in.
pub struct Track<'a> {
    system: &'a System,
    round: &'a Round,
    library: Library,
    forecast: Forecast<'a>,
    state: Vec<Word>,
    checkpoint: Vec<Word>,
    /// The state before a round, in a system whose rounds can be void.
    before: Option<Vec<Word>>,
}

pub struct Sprint<'a, 't> {
    pub track: &'a mut Track<'t>,
    pub terms: Terms,
    pub random: &'a mut Seeded,
    pub observer: &'a mut dyn Observer,
    pub counters: &'a mut Counters,
}

enum Finish {
    /// The next round, if there is one, is for the ordinary steps.
    HandOver,
    Cancelled,
    Failed(io::Error),
}

impl<'a> Track<'a> {
    /// `state` is at an observation.
    pub fn new(
        system: &'a System,
        round: &'a Round,
        state: &[Word],
        can_be_void: bool,
    ) -> Result<Self, JitError> {
        Ok(Track {
            system,
            round,
            library: Library::compile([&round.action], &Setting::of_round(system, round, state))?,
            forecast: Forecast::new(system, round),
            state: vec![0; round.size],
            checkpoint: vec![0; round.size],
            before: can_be_void.then(|| vec![0; round.size]),
        })
    }

    fn register(&mut self, slot: Slot) -> &mut Word {
        &mut self.state[slot.index()]
    }

    /// Whether a round has been done. If not, the state and the generator are of no use.
    #[inline]
    fn advance(&mut self, random: &mut Seeded, retries: u32) -> bool {
        let mut run = |state: &mut [Word]| self.library.run(0, Origin::ZERO, state, Some(random));
        let Some(before) = &mut self.before else { return run(&mut self.state) == Exit::Done };
        before.copy_from_slice(&self.state);
        for _ in 0..=retries {
            match run(&mut self.state) {
                Exit::Void => self.state.copy_from_slice(before),
                other => return other == Exit::Done,
            }
        }
        false
    }
}

impl Sprint<'_, '_> {
    /// Goes on from an observation to a later one, or stays. Breaks if the observer has.
    pub fn run(
        mut self,
        state: &mut [Word],
        is_awaited: impl Fn(AlarmId) -> bool,
    ) -> io::Result<ControlFlow<()>> {
        let (system, registers) = (self.track.system, self.track.round.registers);
        if !is_in_range(system, state) {
            return Ok(ControlFlow::Continue(()));
        }
        let track = &mut *self.track;
        track.state[..state.len()].copy_from_slice(state);
        for alarm in system.alarms.indices() {
            *track.register(registers.awaited + alarm.index()) = is_awaited(alarm).into();
        }
        let end = if let Extent::Until(end) = self.terms.extent { end } else { Time(i64::MAX) };
        *track.register(registers.time_limit) = end.word();
        *track.register(registers.steps) = self.counters.progress.steps;
        *track.register(registers.stalls) = self.counters.environment_steps_since_tick;
        *track.register(registers.stall_limit) = TIME_LOCK;
        let Err(finish) = self.batches();
        self.count();
        state.copy_from_slice(&self.track.state[..state.len()]);
        match finish {
            Finish::HandOver => Ok(ControlFlow::Continue(())),
            Finish::Cancelled => Ok(ControlFlow::Break(())),
            Finish::Failed(error) => Err(error),
        }
    }

    /// Looks for idle time less and less often, for as long as it finds none.
    fn batches(&mut self) -> Result<std::convert::Infallible, Finish> {
        // A checkpoint and a search go through the whole state, however little a round touches.
        let size = self.track.state.len() as u64;
        let (longest, worthwhile) = (LONGEST_BATCH.max(4 * size), FORECAST_COST + size / 64);
        let (mut length, mut unreported) = (SHORTEST_BATCH, 0);
        loop {
            self.limit_steps();
            self.batch(length)?;
            self.batch(1)?;
            let Track { forecast, checkpoint, state, .. } = &mut *self.track;
            let idle = forecast.idle_rounds(checkpoint, state).min(self.rounds_left());
            self.skip(idle)?;
            unreported += length + idle;
            length = if idle > worthwhile { SHORTEST_BATCH } else { longest.min(2 * length) };
            if unreported >= LONGEST_BATCH {
                unreported = 0;
                let progress = self.count();
                self.observer.progress(progress).continue_value().ok_or(Finish::Cancelled)?;
            }
        }
    }

    fn limit_steps(&mut self) {
        let registers = self.track.round.registers;
        let all = if let Extent::Steps(all) = self.terms.extent { all } else { u64::MAX };
        let limit = all.min(*self.track.register(registers.steps) + STEPS_IN_A_BATCH);
        *self.track.register(registers.step_limit) = limit;
    }

    fn rounds_left(&self) -> u64 {
        match self.terms.extent {
            Extent::Scans(all) | Extent::IntoScan(all, _) => {
                all.saturating_sub(self.counters.progress.scans)
            }
            Extent::Steps(_) | Extent::Until(_) => u64::MAX,
        }
    }

    fn batch(&mut self, wanted: u64) -> Result<(), Finish> {
        let (rounds, retries) = (wanted.min(self.rounds_left()), self.terms.retries);
        let (random, is_watched) = (self.random.clone(), self.observer.looks());
        self.track.checkpoint.copy_from_slice(&self.track.state);
        for done in 0..rounds {
            if !self.track.advance(self.random, retries) {
                self.track.state.copy_from_slice(&self.track.checkpoint);
                *self.random = random;
                (0..done).for_each(|_| _ = self.track.advance(self.random, retries));
                return Err(Finish::HandOver);
            }
            self.counters.progress.scans += self.scans_in_a_round();
            if is_watched {
                self.observe()?;
            }
        }
        if rounds < wanted { Err(Finish::HandOver) } else { Ok(()) }
    }

    /// Passes rounds that each change the state as the one since the checkpoint has.
    fn skip(&mut self, rounds: u64) -> Result<(), Finish> {
        let Track { checkpoint, state, .. } = &mut *self.track;
        let changes =
            state.iter().zip(&*checkpoint).map(|(word, earlier)| word.wrapping_sub(*earlier));
        if rounds == 0 || !self.observer.looks() {
            let later = |(word, earlier): (&mut Word, &Word)| {
                *word = word.wrapping_add(word.wrapping_sub(*earlier).wrapping_mul(rounds));
            };
            state.iter_mut().zip(&*checkpoint).for_each(later);
            self.counters.progress.scans += rounds * self.scans_in_a_round();
            return Ok(());
        }
        let drifts: Vec<_> = changes.enumerate().filter(|(_, drift)| *drift != 0).collect();
        for done in 1..=rounds {
            let state = &mut self.track.state;
            drifts.iter().for_each(|&(at, drift)| state[at] = state[at].wrapping_add(drift));
            self.counters.progress.scans += self.scans_in_a_round();
            self.observe()?;
            if done.is_multiple_of(LONGEST_BATCH) {
                let progress = self.count();
                self.observer.progress(progress).continue_value().ok_or(Finish::Cancelled)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn scans_in_a_round(&self) -> u64 {
        (self.track.system.timing.observation() == Observation::Scans).into()
    }

    #[inline]
    fn observe(&mut self) -> Result<(), Finish> {
        let Track { system, round, state, .. } = &*self.track;
        let by = if self.scans_in_a_round() == 0 { Timebase::Wall } else { Timebase::Scan };
        let moment = Moment {
            state: &state[..system.memory.cells.len()],
            time: by.read(state),
            steps: state[round.registers.steps.index()],
            interaction: Some(InteractionId::new(state[round.registers.last.index()] as usize)),
        };
        let flow = self.observer.observe(&moment).map_err(Finish::Failed)?;
        if flow.is_break() { Err(Finish::Cancelled) } else { Ok(()) }
    }

    /// Brings the counters up to date.
    fn count(&mut self) -> Progress {
        let registers = self.track.round.registers;
        let steps = *self.track.register(registers.steps);
        self.counters.steps_to_last_scan = steps * self.scans_in_a_round();
        self.counters.environment_steps_since_tick = *self.track.register(registers.stalls);
        self.counters.progress.steps = steps;
        self.counters.progress.time = Timebase::Wall.read(&self.track.state);
        self.counters.progress
    }
}

/// Whether all times and clocks are within [`TIME_LIMIT`].
fn is_in_range(system: &System, state: &[Word]) -> bool {
    system.memory.cells.iter().zip(state).all(|(cell, word)| match cell.content {
        Content::Value(_) => true,
        Content::Clock(_) | Content::Now(_) => (-TIME_LIMIT..=TIME_LIMIT).contains(&(*word as i64)),
    })
}
