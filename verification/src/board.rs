//! The questions that the engines share, and their answers.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex};
use std::time::{Duration, Instant};

use plcbip_connectors::{Buchi, Claim, Meaning, Observation, PropertyId, System};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::trail::{Counterexample, Trail, confirm};

/// For this long the explicit search alone may report counterexamples, as its own are the earliest.
const PRECEDENCE: Duration = Duration::from_millis(150);

/// The same for one that is known to be as early. It keeps the reports of small models repeatable.
const SHORT_PRECEDENCE: Duration = Duration::from_millis(10);

/// Something that a behaviour may reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// A step that is not void raises an alarm of this meaning, which is not a fault.
    Alarm(Meaning),
    /// A fault in an action or a guard, or a cycle of priorities.
    RuntimeError,
    /// A state with no enabled interaction, and no runtime error in its guards.
    Deadlock,
    /// A state from which the environment can only step for ever, with no tick.
    TimeLock,
    /// An observation from which no behaviour raises a witness of this property, that one included.
    PointOfNoReturn(PropertyId),
    /// A fair behaviour that the automaton of this property accepts. One that ends in a deadlock or
    /// a runtime error repeats its last observation for ever.
    Lasso(PropertyId),
    /// A step that is not void and ends a scan, or any such step where there are no scans. If
    /// there is none, nothing meets the assumptions.
    Observation,
}

impl Goal {
    /// Whether no step can show by itself that it is reached.
    pub fn speaks_of_the_future(self) -> bool {
        matches!(self, Goal::PointOfNoReturn(_) | Goal::Lasso(_))
    }

    /// For a lasso, its automaton and the observations that this reads.
    pub fn automaton(self, system: &System) -> Option<(Observation, &Buchi)> {
        let Goal::Lasso(id) = self else { return None };
        let Claim::Temporal(observes, automaton) = &system.properties[id].claim else {
            return None;
        };
        Some((*observes, automaton))
    }

    /// The property that it bears on.
    pub fn property(self, system: &System) -> Option<PropertyId> {
        match self {
            Goal::Alarm(Meaning::Violation(id) | Meaning::Witness(id) | Meaning::Trigger(id))
            | Goal::PointOfNoReturn(id)
            | Goal::Lasso(id) => Some(id),
            Goal::RuntimeError | Goal::Alarm(Meaning::Fault) => system.runtime_error_property(),
            Goal::Deadlock | Goal::TimeLock => system.deadlock_property(),
            Goal::Observation => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Explicit,
    Symbolic,
}

impl Engine {
    pub fn name(self) -> &'static str {
        match self {
            Engine::Explicit => "explicit",
            Engine::Symbolic => "symbolic",
        }
    }
}

#[derive(Clone, Debug)]
pub enum Answer {
    Reached(Box<Counterexample>),
    Unreachable,
}

#[derive(Clone, Copy, Debug)]
pub struct Limits<'a> {
    pub deadline: Option<Instant>,
    /// In bytes, for each engine.
    pub memory: usize,
    pub interrupt: &'a AtomicBool,
}

impl Limits<'_> {
    pub fn are_over(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// With half the time that is left.
    pub fn halved(self) -> Self {
        let now = Instant::now();
        Limits {
            deadline: self.deadline.map(|end| now + end.saturating_duration_since(now) / 2),
            ..self
        }
    }
}

/// What is known of one goal.
#[derive(Clone, Debug, Default)]
pub struct Entry {
    pub answer: Option<(Engine, Answer)>,
    /// For each engine that has left it open, what it covered and why it got no further.
    pub notes: Vec<(Engine, String)>,
}

pub struct Board<'a> {
    pub system: &'a System,
    pub limits: Limits<'a>,
    /// Goals of which it only matters whether they can be ruled out.
    pub premises: FxHashSet<Goal>,
    goals: Vec<Goal>,
    positions: FxHashMap<Goal, usize>,
    is_settled: Vec<AtomicBool>,
    open: AtomicUsize,
    entries: Mutex<Vec<Entry>>,
    is_closed: AtomicBool,
    progress: Mutex<[String; 2]>,
    started: Instant,
    is_running: [AtomicBool; 2],
    /// Counts the events that someone may wait for.
    news: Mutex<u64>,
    has_news: Condvar,
}

/// Says that an engine runs, until it is dropped.
pub struct Presence<'a>(&'a Board<'a>, Engine);

impl Drop for Presence<'_> {
    fn drop(&mut self) {
        self.0.is_running[self.1 as usize].store(false, Ordering::SeqCst);
        self.0.announce();
    }
}

impl<'a> Board<'a> {
    pub fn new(system: &'a System, mut goals: Vec<Goal>, limits: Limits<'a>) -> Self {
        let mut seen = FxHashSet::default();
        goals.retain(|goal| seen.insert(*goal));
        Board {
            system,
            limits,
            premises: FxHashSet::default(),
            positions: goals.iter().copied().zip(0..).collect(),
            is_settled: goals.iter().map(|_| AtomicBool::new(false)).collect(),
            open: goals.len().into(),
            entries: Mutex::new(vec![Entry::default(); goals.len()]),
            is_closed: AtomicBool::new(false),
            progress: Mutex::default(),
            started: Instant::now(),
            is_running: Default::default(),
            news: Mutex::default(),
            has_news: Condvar::new(),
            goals,
        }
    }

    fn position(&self, goal: Goal) -> Option<usize> {
        self.positions.get(&goal).copied()
    }

    pub fn enter(&'a self, engine: Engine) -> Presence<'a> {
        self.is_running[engine as usize].store(true, Ordering::SeqCst);
        Presence(self, engine)
    }

    pub fn is_running(&self, engine: Engine) -> bool {
        self.is_running[engine as usize].load(Ordering::SeqCst)
    }

    fn announce(&self) {
        if let Ok(mut news) = self.news.lock() {
            *news += 1;
            self.has_news.notify_all();
        }
    }

    /// Returns after `patience`, or once a goal has news, an engine has left or the board is closed.
    /// `seen` is 0 at first, and keeps what has happened between two calls from being missed.
    pub fn wait(&self, seen: &mut u64, patience: Duration) {
        if let Ok(news) = self.news.lock()
            && let Ok((news, _)) = self.has_news.wait_timeout_while(news, patience, |it| it == seen)
        {
            *seen = *news;
        }
    }

    /// Gives the explicit search its time to reach `goal` first, unless it has given up on that.
    pub fn wait_for_explicit(&self, goal: Goal, is_earliest: bool) {
        let (precedence, mut seen) = (if is_earliest { SHORT_PRECEDENCE } else { PRECEDENCE }, 0);
        while let Some(left) = precedence.checked_sub(self.started.elapsed())
            && self.is_running(Engine::Explicit)
            && self.is_open(goal)
            && !self.has_note(Engine::Explicit, goal)
        {
            self.wait(&mut seen, left);
        }
    }

    pub fn is_open(&self, goal: Goal) -> bool {
        self.position(goal)
            .is_some_and(|position| !self.is_settled[position].load(Ordering::Relaxed))
    }

    pub fn open_goals(&self) -> Vec<Goal> {
        let entries = self.goals.iter().zip(&self.is_settled);
        entries
            .filter(|(_, is_settled)| !is_settled.load(Ordering::Relaxed))
            .map(|(goal, _)| *goal)
            .collect()
    }

    /// Whether the engines must stop: time is up, the user has interrupted, or nothing is left to do.
    pub fn must_stop(&self) -> bool {
        self.is_cut_short() || self.open.load(Ordering::Relaxed) == 0
    }

    /// As `must_stop`, for a search that goes on when all goals are settled.
    pub fn is_cut_short(&self) -> bool {
        self.is_closed.load(Ordering::Relaxed) || self.limits.are_over()
    }

    pub fn close(&self) {
        if !self.is_closed.swap(true, Ordering::Relaxed) {
            self.announce();
        }
    }

    /// Settles `goal` if the reference interpreter reaches it along `trail`, and says whether it does.
    #[must_use]
    pub fn reach(&self, engine: Engine, goal: Goal, trail: &Trail) -> bool {
        let Some(counterexample) = confirm(self.system, goal, trail, &|| self.must_stop()) else {
            return false;
        };
        self.settle(engine, goal, Answer::Reached(Box::new(counterexample)));
        true
    }

    /// Only for an engine that has covered every behaviour.
    pub fn rule_out(&self, engine: Engine, goal: Goal) {
        self.settle(engine, goal, Answer::Unreachable);
    }

    /// Closes a premise that seems reachable, without an answer, and says whether `goal` is one.
    /// Nobody is shown the way to it, so a replay of perhaps millions of scans would be wasted.
    pub fn dismiss_if_premise(&self, goal: Goal) -> bool {
        let is_premise = self.premises.contains(&goal);
        if is_premise {
            self.take_off(goal);
        }
        is_premise
    }

    fn take_off(&self, goal: Goal) {
        if self.position(goal).is_some_and(|at| !self.is_settled[at].swap(true, Ordering::SeqCst)) {
            self.open.fetch_sub(1, Ordering::SeqCst);
            self.announce();
        }
    }

    fn settle(&self, engine: Engine, goal: Goal, answer: Answer) {
        self.edit(goal, |entry| {
            // A behaviour that the interpreter has run outweighs any argument that there is none.
            let is_stronger = matches!(
                (&entry.answer, &answer),
                (None, _) | (Some((_, Answer::Unreachable)), Answer::Reached(_))
            );
            if is_stronger {
                entry.answer = Some((engine, answer));
            }
        });
        self.take_off(goal);
    }

    /// Says what an engine has covered of a goal that it leaves open, as a phrase for the user.
    pub fn note(&self, engine: Engine, goal: Goal, phrase: String) {
        self.edit(goal, |entry| {
            entry.notes.retain(|(author, _)| *author != engine);
            entry.notes.push((engine, phrase));
        });
        self.announce();
    }

    pub fn has_note(&self, engine: Engine, goal: Goal) -> bool {
        self.entry(goal).notes.iter().any(|(author, _)| *author == engine)
    }

    fn edit(&self, goal: Goal, change: impl FnOnce(&mut Entry)) {
        if let (Some(position), Ok(mut entries)) = (self.position(goal), self.entries.lock()) {
            change(&mut entries[position]);
        }
    }

    /// `None` while it is open.
    pub fn is_reached(&self, goal: Goal) -> Option<bool> {
        let mut is_reached = None;
        self.edit(goal, |entry| {
            is_reached =
                entry.answer.as_ref().map(|(_, answer)| matches!(answer, Answer::Reached(_)))
        });
        is_reached
    }

    pub fn entry(&self, goal: Goal) -> Entry {
        let mut copy = Entry::default();
        self.edit(goal, |entry| copy = entry.clone());
        copy
    }

    /// Says what an engine is doing, in a few words for a progress line.
    pub fn show(&self, engine: Engine, phrase: String) {
        if let Ok(mut progress) = self.progress.lock() {
            progress[engine as usize] = phrase;
        }
    }

    pub fn progress(&self) -> Vec<String> {
        let phrases = self.progress.lock().map(|progress| progress.to_vec()).unwrap_or_default();
        phrases.into_iter().filter(|phrase| !phrase.is_empty()).collect()
    }
}
