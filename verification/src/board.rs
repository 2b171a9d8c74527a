//! The questions that the engines share, and their answers.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use plcbip_connectors::{Meaning, PropertyId, System};

use crate::trail::{Counterexample, Trail, confirm};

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
    goals: Vec<Goal>,
    is_settled: Vec<AtomicBool>,
    entries: Mutex<Vec<Entry>>,
    is_closed: AtomicBool,
    progress: Mutex<[String; 2]>,
}

impl<'a> Board<'a> {
    pub fn new(system: &'a System, goals: Vec<Goal>, limits: Limits<'a>) -> Self {
        Board {
            system,
            limits,
            is_settled: goals.iter().map(|_| AtomicBool::new(false)).collect(),
            entries: Mutex::new(vec![Entry::default(); goals.len()]),
            is_closed: AtomicBool::new(false),
            progress: Mutex::default(),
            goals,
        }
    }

    fn position(&self, goal: Goal) -> Option<usize> {
        self.goals.iter().position(|known| *known == goal)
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
        self.is_cut_short()
            || self.is_settled.iter().all(|is_settled| is_settled.load(Ordering::Relaxed))
    }

    /// As `must_stop`, for a search that goes on when all goals are settled.
    pub fn is_cut_short(&self) -> bool {
        self.is_closed.load(Ordering::Relaxed)
            || self.limits.interrupt.load(Ordering::Relaxed)
            || self.limits.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn close(&self) {
        self.is_closed.store(true, Ordering::Relaxed);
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

    fn settle(&self, engine: Engine, goal: Goal, answer: Answer) {
        let Some(position) = self.position(goal) else { return };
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
        self.is_settled[position].store(true, Ordering::Relaxed);
    }

    /// Says what an engine has covered of a goal that it leaves open, as a phrase for the user.
    pub fn note(&self, engine: Engine, goal: Goal, phrase: String) {
        self.edit(goal, |entry| {
            entry.notes.retain(|(author, _)| *author != engine);
            entry.notes.push((engine, phrase));
        });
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
