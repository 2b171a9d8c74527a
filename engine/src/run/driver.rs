//! The loop of a run, over any back end and any chooser.

use std::convert::Infallible;
use std::io;

use plcbip_components::{Operation, Span, Time, Timebase, Word};
use plcbip_connectors::fusion::fuse;
use plcbip_connectors::{Cycle, InteractionId, Observation, Role, System, Timing};

use super::ledger::{Ledger, finding};
use super::payoff::{Compiling, Payoff};
use super::sprint::{Sprint, Track};
use super::{Ending, Finding, Moment, Observer, Outcome, Progress, RunError};
use crate::stepper::Stepper;
use crate::{Alarms, Candidates, Chooser, Halt, JitError, RuntimeError};

/// The number of the environment's steps at one instant that is taken for a time-lock.
pub const TIME_LOCK: u64 = 10_000_000;

/// The number of attempted steps between two reports of progress.
const REPORT_EVERY: u64 = 256;

/// The most ordinary steps between two sprints.
const LONGEST_PAUSE: u64 = 1 << 16;

#[derive(Clone, Copy)]
pub enum Extent {
    Steps(u64),
    Until(Time),
    Scans(u64),
    /// Whole scans, and then all that neither finishes another nor lets this time pass.
    IntoScan(u64, Time),
}

#[derive(Clone, Copy)]
pub struct Terms {
    pub extent: Extent,
    /// How often to try again from one observation when an assumption fails.
    pub retries: u32,
    pub compiling: Compiling,
}

#[derive(Clone, Copy, Default)]
pub struct Counters {
    pub progress: Progress,
    pub steps_to_last_scan: u64,
    pub environment_steps_since_tick: u64,
}

/// The last observation.
struct Snapshot {
    state: Vec<Word>,
    counters: Counters,
    retries_left: u32,
}

enum Stop {
    Ended(Ending),
    Failed(RunError),
}

impl From<Ending> for Stop {
    fn from(ending: Ending) -> Stop {
        Stop::Ended(ending)
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Stop {
        Stop::Failed(error.into())
    }
}

struct Driver<'a, S> {
    system: &'a System,
    stepper: S,
    terms: Terms,
    chooser: &'a mut dyn Chooser,
    observer: &'a mut dyn Observer,
    state: Vec<Word>,
    alarms: Alarms,
    counters: Counters,
    ledger: Ledger<'a>,
    failure: Option<Finding>,
    /// `None` in a system that assumes nothing.
    snapshot: Option<Snapshot>,
    /// The steps that have been tried, the void ones included.
    attempts: u64,
}

pub fn drive(
    system: &System,
    stepper: impl Stepper,
    terms: Terms,
    chooser: &mut dyn Chooser,
    observer: &mut dyn Observer,
) -> Result<Outcome, RunError> {
    let mut driver = Driver {
        system,
        stepper,
        terms,
        chooser,
        observer,
        state: Vec::new(),
        alarms: Alarms::new(system),
        counters: Counters::default(),
        ledger: Ledger::new(system),
        failure: None,
        snapshot: None,
        attempts: 0,
    };
    let ending = match driver.run() {
        Err(Stop::Ended(ending)) => ending,
        Err(Stop::Failed(error)) => return Err(error),
    };
    driver.observer.end(&driver.state);
    let Progress { scans, steps, time } = driver.counters.progress;
    Ok(Outcome {
        scans,
        steps,
        trailing_steps: steps - driver.counters.steps_to_last_scan,
        time,
        properties: driver.ledger.close(&ending),
        failure: driver.failure,
        ending,
    })
}

impl<S: Stepper> Driver<'_, S> {
    fn run(&mut self) -> Result<Infallible, Stop> {
        self.start()?;
        if self.terms.compiling == Compiling::IfItPays {
            let payoff = Payoff::new(self.system, self.terms.extent);
            while !payoff.has_come(self.counters.progress) {
                self.walk(REPORT_EVERY)?;
            }
        }
        if self.terms.compiling != Compiling::Never {
            let error = self.run_compiled()?.err();
            if let Some(error) = error.filter(|_| self.terms.compiling == Compiling::AtOnce) {
                return Err(Stop::Failed(error.into()));
            }
        }
        loop {
            self.walk(u64::MAX)?;
        }
    }

    /// Tries this many ordinary steps.
    fn walk(&mut self, attempts: u64) -> Result<(), Stop> {
        for _ in 0..attempts {
            let Some(interaction) = self.choose()? else { return Err(Ending::Limit.into()) };
            self.step(interaction)?;
            self.attempts += 1;
            if self.attempts.is_multiple_of(REPORT_EVERY)
                && self.observer.progress(self.counters.progress).is_break()
            {
                return Err(Ending::Cancelled.into());
            }
        }
        Ok(())
    }

    /// Sprints to the end if it can. If not, it tries to compile the ordinary steps, and returns.
    fn run_compiled(&mut self) -> Result<Result<(), JitError>, Stop> {
        let Some(round) = self.chooser.as_seeded().and_then(|_| fuse(self.system)) else {
            return Ok(self.stepper.compile());
        };
        self.walk_to_observation()?;
        let mut track = match Track::new(self.system, &round, &self.state, self.snapshot.is_some())
        {
            Ok(track) => track,
            Err(error) => return Ok(Err(error)),
        };
        let mut pause = 1;
        loop {
            let before = self.counters.progress.steps;
            self.sprint(&mut track)?;
            // A sprint costs time even if it does no round.
            pause = if self.counters.progress.steps > before {
                1
            } else {
                LONGEST_PAUSE.min(2 * pause)
            };
            self.walk(pause)?;
            self.walk_to_observation()?;
        }
    }

    fn walk_to_observation(&mut self) -> Result<(), Stop> {
        while !self.is_at_observation() {
            self.walk(1)?;
        }
        Ok(())
    }

    /// Whether nothing has been tried since the last observation.
    fn is_at_observation(&self) -> bool {
        let Counters { progress, steps_to_last_scan, .. } = self.counters;
        let is_by_steps = self.system.timing.observation() == Observation::Steps;
        (is_by_steps || progress.steps == steps_to_last_scan)
            && self.snapshot.as_ref().is_none_or(|it| it.retries_left == self.terms.retries)
    }

    fn sprint(&mut self, track: &mut Track) -> Result<(), Stop> {
        let Some(random) = self.chooser.as_seeded() else { return Ok(()) };
        let (terms, observer, counters) = (self.terms, &mut *self.observer, &mut self.counters);
        let sprint = Sprint { track, terms, random, observer, counters };
        let flow = sprint.run(&mut self.state, |alarm| self.ledger.awaits(alarm))?;
        self.stepper.jump_to(&self.state);
        self.take_snapshot();
        if flow.is_break() { Err(Ending::Cancelled.into()) } else { Ok(()) }
    }

    fn start(&mut self) -> Result<(), Stop> {
        let started = self.stepper.start(&mut self.state, self.chooser, &mut self.alarms);
        match started {
            Err(Halt::Void) => return Err(Ending::Assumptions.into()),
            Err(Halt::Refused) => return Err(Ending::Cancelled.into()),
            Ok(()) | Err(Halt::Fault) => self.enter_alarms()?,
        }
        self.snapshot = assumes_anything(self.system).then(|| Snapshot {
            state: self.state.clone(),
            counters: self.counters,
            retries_left: self.terms.retries,
        });
        match self.system.timing.observation() {
            Observation::Steps => self.observe(None, Timebase::Wall),
            Observation::Scans => self.meet_outside(),
        }
    }

    /// The interaction to fire next, or `None` at the limit.
    #[inline]
    fn choose(&mut self) -> Result<Option<InteractionId>, Ending> {
        let Progress { scans, steps, time } = self.counters.progress;
        let is_last_state = match self.terms.extent {
            Extent::Until(end) if time >= end => return Ok(None),
            Extent::Scans(all) if scans >= all => return Ok(None),
            Extent::Steps(all) => steps >= all,
            _ => false,
        };
        let error = match self.stepper.candidates(&self.state, &mut self.alarms) {
            Ok(candidates) => match candidates.count() {
                0 => None,
                _ if is_last_state => return Ok(None),
                1 => return Ok(Some(candidates.at(0))),
                _ => {
                    return self
                        .chooser
                        .interaction(candidates)
                        .map(Some)
                        .or(Err(Ending::Cancelled));
                }
            },
            Err(error) => Some(error),
        };
        Err(self.fail(match error {
            None => Ending::Deadlock,
            Some(RuntimeError::Fault) => Ending::Fault,
            Some(RuntimeError::PriorityCycle(cycle)) => Ending::PriorityCycle(cycle),
        }))
    }

    #[inline]
    fn step(&mut self, interaction: InteractionId) -> Result<(), Stop> {
        let role = self.stepper.role(interaction);
        let fired = self.stepper.fire(interaction, &mut self.state, self.chooser, &mut self.alarms);
        match fired {
            _ if self.overruns(role, fired) => return Err(Ending::Limit.into()),
            Err(Halt::Void) => return Ok(self.go_back()?),
            Err(Halt::Refused) => return Err(Ending::Cancelled.into()),
            Ok(()) | Err(Halt::Fault) => self.counters.progress.steps += 1,
        }
        self.enter_alarms()?;
        let counters = &mut self.counters;
        match (role, self.system.timing) {
            (Role::FinishCycle, Timing::Scans { .. }) => {
                counters.progress.scans += 1;
                counters.steps_to_last_scan = counters.progress.steps;
                return self.observe(Some(interaction), Timebase::Scan);
            }
            (_, Timing::Untimed) => {}
            (Role::Tick, _) => counters.environment_steps_since_tick = 0,
            (Role::Environment, _) => counters.environment_steps_since_tick += 1,
            _ => {}
        }
        if self.system.timing.observation() == Observation::Steps {
            self.observe(Some(interaction), Timebase::Wall)?;
        }
        if self.counters.environment_steps_since_tick >= TIME_LOCK {
            return Err(self.fail(Ending::TimeLock).into());
        }
        Ok(())
    }

    /// Whether the step that has just fired lies beyond the extent, and so does not count.
    ///
    /// Forced steps can lead past the end of what was recorded. If one of them is void, that must
    /// not take back what came before.
    #[inline]
    fn overruns(&self, role: Role, fired: Result<(), Halt>) -> bool {
        let Extent::IntoScan(scans, end) = self.terms.extent else { return false };
        let is_beyond = match fired {
            Ok(()) => role == Role::FinishCycle || Timebase::Wall.read(&self.state) > end,
            Err(halt) => halt == Halt::Void,
        };
        is_beyond && self.counters.progress.scans >= scans
    }

    /// Takes note of a step that counts, and of the fault if it ended in one.
    #[inline]
    fn enter_alarms(&mut self) -> Result<(), Ending> {
        let progress = &mut self.counters.progress;
        progress.time = Timebase::Wall.read(&self.state);
        if self.alarms.raised().is_empty() {
            return Ok(());
        }
        self.ledger.enter(self.alarms.raised(), progress.steps, &self.state);
        let Some(fault) = self.alarms.fault() else { return Ok(()) };
        let failure = finding(self.system, fault, progress.steps);
        Err(self.end_in(Ending::Fault, failure))
    }

    #[inline]
    fn observe(&mut self, interaction: Option<InteractionId>, by: Timebase) -> Result<(), Stop> {
        self.chooser.commit();
        self.take_snapshot();
        let (state, steps) = (&self.state[..], self.counters.progress.steps);
        let moment = Moment { state, time: by.read(state), steps, interaction };
        let flow = self.observer.observe(&moment)?;
        if flow.is_break() { Err(Ending::Cancelled.into()) } else { self.meet_outside() }
    }

    #[inline(always)]
    fn meet_outside(&mut self) -> Result<(), Stop> {
        if !S::IS_EXPOSED {
            return Ok(());
        }
        let flow = self.stepper.meet(&mut self.state, self.counters.progress, &self.ledger);
        // A failed assumption must not take back what the outside has done.
        self.take_snapshot();
        if flow.is_break() { Err(Ending::Limit.into()) } else { Ok(()) }
    }

    #[inline]
    fn take_snapshot(&mut self) {
        if let Some(snapshot) = &mut self.snapshot {
            snapshot.state.copy_from_slice(&self.state);
            snapshot.counters = self.counters;
            snapshot.retries_left = self.terms.retries;
        }
    }

    /// Returns to the last observation, after an assumption has failed.
    fn go_back(&mut self) -> Result<(), Ending> {
        let snapshot = self.snapshot.as_mut().ok_or(Ending::Assumptions)?;
        self.state.copy_from_slice(&snapshot.state);
        self.counters = snapshot.counters;
        self.stepper.jump_to(&self.state);
        self.ledger.go_back(self.counters.progress.steps);
        self.chooser.retract();
        snapshot.retries_left = snapshot.retries_left.checked_sub(1).ok_or(Ending::Assumptions)?;
        Ok(())
    }

    /// Ends the run in a state from which it cannot go on.
    #[cold]
    fn fail(&mut self, ending: Ending) -> Ending {
        let Progress { steps, time, .. } = self.counters.progress;
        let unraised = |message: &str, span| Finding {
            time,
            steps,
            alarm: None,
            message: message.into(),
            span,
            value: None,
            signals: Vec::new(),
        };
        let failure = match (&ending, self.alarms.fault()) {
            (_, Some(fault)) => Finding { time, ..finding(self.system, fault, steps) },
            (Ending::PriorityCycle(cycle), _) => {
                unraised(&describe(self.system, cycle), cycle.span)
            }
            (Ending::TimeLock, _) => {
                let message = format!("time does not pass in {TIME_LOCK} interactions");
                unraised(&message, Span::NOWHERE)
            }
            _ => unraised("no interaction is enabled", Span::NOWHERE),
        };
        self.end_in(ending, failure)
    }

    #[cold]
    fn end_in(&mut self, ending: Ending, failure: Finding) -> Ending {
        let property = match ending {
            Ending::Deadlock | Ending::TimeLock => self.system.deadlock_property(),
            _ => self.system.runtime_error_property(),
        };
        if let Some(property) = property {
            self.ledger.enter_failure(property, &failure, &self.state);
        }
        self.failure = Some(failure);
        ending
    }
}

fn assumes_anything(system: &System) -> bool {
    let mut found = false;
    system.for_each_action(&mut |action| {
        found |= action.operations().any(|operation| matches!(operation, Operation::Assume(_)));
    });
    found
}

fn describe(system: &System, cycle: &Cycle) -> String {
    let round = cycle.interactions.iter().chain(cycle.interactions.first());
    let names: Vec<_> = round.map(|&id| system.interactions[id].connector.name.as_str()).collect();
    format!("the priorities form a cycle: {}", names.join(" < "))
}
