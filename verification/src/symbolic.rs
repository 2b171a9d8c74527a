//! The symbolic engines. Each open goal is tried with each method in turn, for a time that triples
//! in every round, so a method that does not suit a goal never holds up the one that does.

mod fact;
mod induction;
mod leap;
mod liveness;
mod pdr;
mod problem;
mod solver;
mod structure;

use std::time::{Duration, Instant};

use plcbip_components::{Slot, Time};
use plcbip_connectors::{Claim, Observation, Timing};
use rustc_hash::{FxHashMap, FxHashSet};

use self::fact::Vocabulary;
use self::problem::Problem;
use self::solver::{Patience, Stopped};
use self::structure::{Linear, Net};
use crate::circuit::{Circuit, Lit, Stimulus};
use crate::encoding::{self, Encoding};
use crate::{Board, Engine, Goal, Trail};

const FIRST_SLICE: Duration = Duration::from_millis(60);

/// How many passes of loops are unrolled, each tried if the one before does not suffice.
const UNROLLINGS: [usize; 4] = [12, 70, 300, 1100];

/// What a gate costs, in its graph, its copies and the solvers.
const BYTES_A_GATE: usize = 400;

enum Outcome {
    Safe,
    Reached(Stimulus),
    /// The method's own check of its result has failed.
    Inconclusive,
}

/// Each is PDR over some facts, or else bounded search with induction; and whether it leaps over idle time.
const METHODS: [(Option<Vocabulary>, bool); 6] = [
    (None, false),
    (Some(Vocabulary::Bits), false),
    (None, true),
    (Some(Vocabulary::Clocks), true),
    (Some(Vocabulary::Times), true),
    (Some(Vocabulary::Clocks), false),
];

/// Which of the methods one thread tries.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub index: usize,
    pub of: usize,
}

struct Search<'a> {
    board: &'a Board<'a>,
    encoding: Encoding,
    /// With clocks that saturate, and so need few bits. Only a model with time has it.
    finite: Option<Encoding>,
    net: Net<'a>,
    linear: Vec<Linear>,
    /// The methods that cannot decide a goal.
    spent: FxHashSet<(Goal, usize)>,
    depths: FxHashMap<Goal, usize>,
    needs_more_unrolling: bool,
}

pub fn search<'a>(board: &'a Board<'a>, share: Share, ceiling: &dyn Fn(Slot) -> Option<Time>) {
    // The circuit begins after the initial observation.
    for goal in board
        .open_goals()
        .into_iter()
        .filter(|goal| matches!(goal, Goal::Alarm(_) | Goal::RuntimeError))
    {
        let _ = board.reach(Engine::Symbolic, goal, &Trail::default());
    }
    let must_stop = |gates| gates > board.limits.memory / BYTES_A_GATE || board.must_stop();
    for unrolling in UNROLLINGS {
        board.show(Engine::Symbolic, "encoding".to_owned());
        let encode = |ceiling| {
            encoding::encode(
                board.system,
                &encoding::Options { unrolling, ceiling, must_stop: &must_stop },
            )
        };
        let Some(encoding) = encode(&|_| None) else {
            let phrase = if board.must_stop() {
                "it had not encoded the model yet"
            } else {
                "the model's circuit does not fit the memory"
            };
            return board
                .open_goals()
                .into_iter()
                .for_each(|goal| board.note(Engine::Symbolic, goal, phrase.to_owned()));
        };
        let finite = (board.system.timing != Timing::Untimed).then(|| encode(ceiling)).flatten();
        let net = Net::new(board.system);
        let (linear, spent, depths) =
            (net.linear_invariants(), FxHashSet::default(), FxHashMap::default());
        let mut search = Search {
            board,
            encoding,
            finite,
            net,
            linear,
            spent,
            depths,
            needs_more_unrolling: false,
        };
        search.run(share, unrolling < UNROLLINGS[UNROLLINGS.len() - 1]);
        if !search.needs_more_unrolling || board.must_stop() {
            return;
        }
    }
}

/// The circuit whose output says that `goal` is reached, or that a loop was not unrolled far enough.
pub fn goal_circuit(encoding: &Encoding, goal: Goal) -> Circuit {
    let mut whole = encoding.circuit.clone();
    whole.bad = whole.aig.or(encoding.reaches(goal), encoding.is_beyond);
    whole.constrain(Lit::TRUE, encoding.goes_on);
    whole
}

impl Search<'_> {
    fn run(&mut self, share: Share, can_unroll_more: bool) {
        let (board, mut slice) = (self.board, FIRST_SLICE);
        loop {
            let mut has_tried = false;
            for (method, goal) in (share.index..METHODS.len())
                .step_by(share.of)
                .flat_map(|method| board.open_goals().into_iter().map(move |goal| (method, goal)))
            {
                if board.must_stop() {
                    return;
                }
                if board.is_open(goal) && !self.spent.contains(&(goal, method)) {
                    has_tried = true;
                    if self.attempt(goal, METHODS[method], slice).is_ok() {
                        self.spent.insert((goal, method));
                    }
                }
            }
            if !has_tried || (self.needs_more_unrolling && can_unroll_more) {
                return;
            }
            slice *= 3;
        }
    }

    fn problem(
        &self,
        goal: Goal,
        leaps: bool,
        must_stop: Patience,
    ) -> Option<(Problem, &Encoding)> {
        let system = self.board.system;
        let (mut problem, encoding) = match goal {
            Goal::PointOfNoReturn(_) => return None,
            Goal::Lasso(id) => match (&system.properties[id].claim, &self.finite) {
                (Claim::Temporal(Observation::Scans, automaton), Some(finite)) if !leaps => {
                    (liveness::problem(finite, automaton)?, finite)
                }
                _ => return None,
            },
            _ => {
                let encoding = self.finite.as_ref().filter(|_| !leaps).unwrap_or(&self.encoding);
                (Problem::new(&goal_circuit(encoding, goal), &[]), encoding)
            }
        };
        if leaps {
            problem = problem.leaping(encoding)?;
        }
        problem.strengthen(system, encoding, &self.net, &self.linear, must_stop);
        Some((problem, encoding))
    }

    /// `Ok` if there is no use in trying this method on this goal again.
    fn attempt(
        &mut self,
        goal: Goal,
        (vocabulary, leaps): (Option<Vocabulary>, bool),
        slice: Duration,
    ) -> Result<(), Stopped> {
        let board = self.board;
        let until = |end: Instant| {
            move || Instant::now() >= end || board.must_stop() || !board.is_open(goal)
        };
        let note = |phrase: &str| board.note(Engine::Symbolic, goal, phrase.to_owned());
        let mut depth = self.depths.get(&goal).copied().unwrap_or(0);
        let Some((problem, encoding)) = self.problem(goal, leaps, &until(Instant::now() + slice))
        else {
            if !leaps {
                note("it cannot decide a property of this kind in this model");
            }
            return Ok(());
        };
        let name = goal
            .property(board.system)
            .map_or("the assumptions", |id| board.system.properties[id].name.as_str());
        board.show(
            Engine::Symbolic,
            format!("{name} by {}", if vocabulary.is_some() { "PDR" } else { "induction" }),
        );
        // Nothing else is likely to prove a property of a long timer.
        let is_favourite = leaps
            && vocabulary == Some(Vocabulary::Clocks)
            && leap::is_needed(&problem.circuit, encoding.period);
        let must_stop = until(Instant::now() + slice * if is_favourite { 8 } else { 1 });
        let outcome = match vocabulary {
            None => induction::decide(
                &problem.circuit,
                board.limits.memory / BYTES_A_GATE,
                &mut depth,
                &must_stop,
            ),
            // Without leaps, bounds on a long timer would creep up by one period in each frame.
            Some(Vocabulary::Clocks)
                if !leaps && leap::is_possible(&problem.circuit, encoding.period) =>
            {
                return Ok(());
            }
            Some(vocabulary) if !vocabulary.adds_to(&problem.circuit) => {
                return Ok(());
            }
            Some(vocabulary) => pdr::decide(&problem.circuit, vocabulary, &must_stop),
        };
        let mut stimulus = match outcome {
            Ok(Outcome::Safe) => {
                board.rule_out(Engine::Symbolic, goal);
                return Ok(());
            }
            Ok(Outcome::Reached(stimulus)) => stimulus,
            Ok(Outcome::Inconclusive) => return Ok(()),
            Err(Stopped) => {
                if vocabulary.is_none() {
                    note(&format!(
                        "it found nothing in the first {depth} {}, and no proof",
                        if encoding.is_one_scan { "scans" } else { "steps" }
                    ));
                    self.depths.insert(goal, depth);
                }
                return Err(Stopped);
            }
        };
        problem.shorten_leaps(&mut stimulus);
        let (trail, is_beyond) = problem.trail(encoding, &stimulus);
        // A long run of the environment's steps does not show that it never ends.
        if goal == Goal::TimeLock || !board.reach(Engine::Symbolic, goal, &trail) {
            note(match goal {
                _ if is_beyond => "a loop can make more passes than it unrolls",
                Goal::TimeLock => "the environment can take many steps at one instant",
                Goal::Lasso(_) => "a behaviour can end in a deadlock or a runtime error",
                _ => {
                    "it approximates a function such as SIN or a use of time, and its counterexample does not replay"
                }
            });
            self.needs_more_unrolling |= is_beyond;
        }
        Ok(())
    }
}
