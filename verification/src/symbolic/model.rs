//! What all methods and threads share of one system. Each part is made once, when it is first needed.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use plcbip_components::{Slot, Time};
use plcbip_connectors::{Observation, Timing};
use rustc_hash::FxHashMap;

use super::problem::Problem;
use super::solver::Patience;
use super::structure::{Linear, Net};
use super::{Pace, liveness};
use crate::circuit::Stimulus;
use crate::encoding::{self, Encoding};
use crate::{Board, Engine, Goal, analysis};

/// What a gate costs, in its graph, its copies and the solvers.
const BYTES_A_GATE: usize = 400;

pub struct Model<'a> {
    pub board: &'a Board<'a>,
    unrolling: usize,
    pub exact: Encoding,
    /// With clocks that saturate, and so need few bits. Only a model with time has it.
    finite: OnceLock<Option<Encoding>>,
    pub net: Net<'a>,
    pub linear: Vec<Linear>,
    problems: Mutex<FxHashMap<(Goal, Pace), Arc<Problem>>>,
    pub needs_more_unrolling: AtomicBool,
}

fn gate_limit(board: &Board) -> usize {
    board.limits.memory / BYTES_A_GATE
}

pub fn encode(
    board: &Board,
    unrolling: usize,
    ceiling: Option<&dyn Fn(Slot) -> Option<Time>>,
) -> Option<Encoding> {
    let options = encoding::Options {
        unrolling,
        ceiling: ceiling.unwrap_or(&|_| None),
        keeps_origins: ceiling.is_none(),
        must_stop: &|aig| aig.nodes() > gate_limit(board) || board.must_stop(),
    };
    encoding::encode(board.system, &options)
}

impl<'a> Model<'a> {
    /// `None` if it had to stop.
    pub fn new(board: &'a Board<'a>, unrolling: usize) -> Option<Self> {
        let (exact, net) = (encode(board, unrolling, None)?, Net::new(board.system));
        let (finite, problems, needs_more_unrolling) = Default::default();
        let linear = net.linear_invariants();
        Some(Model { board, unrolling, exact, finite, net, linear, problems, needs_more_unrolling })
    }

    pub fn gate_limit(&self) -> usize {
        gate_limit(self.board)
    }

    fn finite(&self) -> Option<&Encoding> {
        let make = || {
            (self.board.system.timing != Timing::Untimed).then_some(())?;
            let ceilings = analysis::ceilings(self.board.system);
            encode(self.board, self.unrolling, Some(&|slot| ceilings[slot]))
        };
        self.finite.get_or_init(make).as_ref()
    }

    pub fn encoding(&self, pace: Pace) -> &Encoding {
        (pace == Pace::Steps).then(|| self.finite()).flatten().unwrap_or(&self.exact)
    }

    /// `None` if no circuit stands for the goal at this pace. `must_stop` ends the search for traps.
    pub fn problem(&self, goal: Goal, pace: Pace, must_stop: Patience) -> Option<Arc<Problem>> {
        if let Some(known) = self.problems.lock().ok()?.get(&(goal, pace)) {
            return Some(known.clone());
        }
        let (system, encoding) = (self.board.system, self.encoding(pace));
        let mut problem = match goal {
            Goal::PointOfNoReturn(_) => return None,
            Goal::Lasso(_) => match goal.automaton(system)? {
                (Observation::Scans, automaton) if pace == Pace::Steps => {
                    liveness::problem(self.finite()?, automaton)?
                }
                _ => return None,
            },
            _ => Problem::of_goal(encoding, goal),
        };
        if pace == Pace::Leaps {
            problem = problem.leaping(encoding)?;
        }
        let is_whole = problem.strengthen(self, encoding, Some(must_stop));
        let (problem, mut problems) = (Arc::new(problem), self.problems.lock().ok()?);
        problems.retain(|(goal, _), _| self.board.is_open(*goal));
        if is_whole && (problems.len() + 1) * encoding.circuit.aig.nodes() < self.gate_limit() {
            problems.insert((goal, pace), problem.clone());
        }
        Some(problem)
    }

    /// Takes the way to `goals` that a method has found to the board. `is_shortest` says that no
    /// way has fewer steps of the circuit.
    pub fn post(
        &self,
        goals: &[Goal],
        (problem, encoding): (&Problem, &Encoding),
        stimulus: &Stimulus,
        is_shortest: bool,
    ) {
        let (board, (trail, is_beyond)) = (self.board, problem.trail(encoding, stimulus));
        for &goal in goals {
            if !is_beyond && board.dismiss_if_premise(goal) {
                continue;
            }
            // A long run of the environment's steps does not show that it never ends.
            if goal != Goal::TimeLock && !is_beyond {
                board.wait_for_explicit(goal, is_shortest && encoding.is_one_scan);
            }
            if !board.is_open(goal)
                || (goal != Goal::TimeLock && board.reach(Engine::Symbolic, goal, &trail))
            {
                continue;
            }
            let phrase = match goal {
                _ if is_beyond => "a loop can make more passes than it unrolls",
                Goal::TimeLock => "the environment can take many steps at one instant",
                Goal::Lasso(_) => "a behaviour can end in a deadlock or a runtime error",
                _ if board.must_stop() => "it had not replayed its counterexample yet",
                _ => {
                    "it approximates a function such as SIN or a use of time, and its \
                     counterexample does not replay"
                }
            };
            board.note(Engine::Symbolic, goal, phrase.to_owned());
            self.needs_more_unrolling.fetch_or(is_beyond, Ordering::Relaxed);
        }
    }
}
