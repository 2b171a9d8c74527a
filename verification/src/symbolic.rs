//! The symbolic engines. All goals are first tried together. Each one that stays open is then tried
//! with each method in turn, for a time that triples in every round, so a method that does not suit
//! a goal never holds up the one that does.

mod abstraction;
mod attempt;
mod fact;
mod induction;
mod invariant;
mod leap;
mod liveness;
mod model;
mod pdr;
mod problem;
mod solver;
mod structure;
mod sweep;

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::Ordering;
use std::thread;

use plcbip_engine::{Alarms, Halt, Interpreter, Seeded};

use self::attempt::Task;
pub use self::fact::Vocabulary;
pub use self::invariant::{Condition, Invariant, invariant};
use self::model::Model;
use crate::circuit::Stimulus;
use crate::worker::spawn;
use crate::{Board, Engine, Goal, Trail};

/// How many passes of loops are unrolled, each tried if the one before does not suffice.
const UNROLLINGS: [usize; 4] = [12, 70, 300, 1100];

/// More threads than this would only try methods that seldom succeed.
const THREAD_LIMIT: usize = 2;

enum Outcome {
    Safe,
    Reached(Stimulus),
    /// The method cannot decide the goal, or its own check of its result has failed.
    Inconclusive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// A few steps of bounded search and induction, for all goals at once.
    Sweep,
    /// PDR over linear predicates.
    Abstraction,
    /// Bounded search and k-induction.
    Induction(Pace),
    Pdr(Vocabulary, Pace),
}

/// How a method gets through idle time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pace {
    Steps,
    Leaps,
}

impl Method {
    /// In the order in which they are tried.
    pub const ALL: [Method; 8] = [
        Method::Sweep,
        Method::Abstraction,
        Method::Induction(Pace::Steps),
        Method::Induction(Pace::Leaps),
        Method::Pdr(Vocabulary::Bits, Pace::Steps),
        Method::Pdr(Vocabulary::Clocks, Pace::Leaps),
        Method::Pdr(Vocabulary::Times, Pace::Leaps),
        Method::Pdr(Vocabulary::Clocks, Pace::Steps),
    ];
}

/// Settles the open goals of a board, or leaves a note on each that it cannot settle.
pub fn search(board: &Board, methods: &[Method], threads: usize) {
    settle_initial_state(board);
    for (position, unrolling) in UNROLLINGS.into_iter().enumerate() {
        board.show(Engine::Symbolic, "encoding".to_owned());
        let Some(model) = Model::new(board, unrolling) else {
            let phrase = if board.must_stop() {
                "it had not encoded the model yet"
            } else {
                "the model's circuit does not fit the memory"
            };
            let note = |goal| board.note(Engine::Symbolic, goal, phrase.to_owned());
            return board.open_goals().into_iter().for_each(note);
        };
        if methods.contains(&Method::Sweep) {
            sweep::sweep(&model);
        }
        work_through(&model, methods, threads, position + 1 < UNROLLINGS.len());
        if !model.needs_more_unrolling.load(Ordering::Relaxed) || board.must_stop() {
            return;
        }
    }
}

/// The circuit begins after the initial observation.
fn settle_initial_state(board: &Board) {
    let (system, mut alarms) = (board.system, Alarms::new(board.system));
    let mut interpreter = Interpreter::new(system);
    let mut state = Vec::new();
    let started = interpreter.start(&mut state, &mut Seeded::new(0), &mut alarms);
    let mut goals: Vec<_> =
        alarms.raised().iter().map(|it| Goal::Alarm(system.alarms[it.alarm].meaning)).collect();
    let has_failed = started == Err(Halt::Fault)
        || (started.is_ok()
            && interpreter.candidates(&state, &mut Vec::new(), &mut alarms).is_err());
    goals.extend(has_failed.then_some(Goal::RuntimeError));
    for goal in goals.into_iter().filter(|goal| board.is_open(*goal)) {
        _ = board.reach(Engine::Symbolic, goal, &Trail::default());
    }
}

/// Tries each method on each goal until it is of no more use, or a deeper unrolling is due.
fn work_through(model: &Model, methods: &[Method], threads: usize, can_unroll_more: bool) {
    let (board, goals) = (model.board, model.board.open_goals());
    let methods = methods.iter().filter(|method| **method != Method::Sweep);
    let tasks = methods.flat_map(|method| goals.iter().map(|goal| Task::new(*goal, *method)));
    let queue = Mutex::new(VecDeque::from_iter(tasks));
    let next = || queue.lock().ok()?.pop_front().filter(|_| !board.must_stop());
    let work = || {
        while let Some(mut task) = next() {
            let is_outdated = can_unroll_more && model.needs_more_unrolling.load(Ordering::Relaxed);
            if board.is_open(task.goal)
                && task.attempt(model).is_err()
                && !is_outdated
                && let Ok(mut queue) = queue.lock()
            {
                queue.push_back(task);
            }
        }
    };
    thread::scope(|scope| {
        // The share of a thread that cannot be started falls to this one.
        for _ in (1..threads.min(THREAD_LIMIT)).filter(|_| !board.must_stop()) {
            spawn(scope, work);
        }
        work();
    });
}
