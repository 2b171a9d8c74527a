//! Deciding properties: the goals that each comes down to, the engines side by side, and the verdicts.

mod verdict;

use std::thread::{self, Scope, ScopedJoinHandle};
use std::time::{Duration, Instant};

use plcbip_components::Slot;
use plcbip_connectors::{PropertyId, System};

pub use self::verdict::{Judgement, Verdict};
use self::verdict::{Question, raised_meanings};
use crate::board::Answer;
use crate::symbolic::{self, Share};
use crate::{Board, Engine, Goal, Limits, analysis, explicit};

/// The explicit search starts alone, as its counterexamples are the earliest there are.
const HEAD_START: Duration = Duration::from_millis(150);

/// Once all verdicts are in, the least time that the check for vacuity gets.
const GRACE: Duration = Duration::from_millis(300);

/// Expressions are as deep as their authors' chains of operators.
const STACK: usize = 256 << 20;

pub struct Request {
    pub properties: Vec<PropertyId>,
    /// `None` for both.
    pub engine: Option<Engine>,
    pub threads: usize,
    /// Whether the explicit search may leave out what cannot matter.
    pub reduces: bool,
}

pub struct Findings {
    /// In the order of the request.
    pub judgements: Vec<Judgement>,
    /// Those that the explicit search has stored, if it ran.
    pub states: Option<u64>,
    /// Whether it is proved that no behaviour gets as far as one observation.
    pub has_no_behaviour: bool,
}

/// `show` is told now and then how many properties are decided, and what the engines are doing.
pub fn check(
    system: &System,
    request: &Request,
    limits: Limits,
    show: &dyn Fn(usize, &[String]),
) -> Findings {
    let searched = without_run_monitors(system);
    let raised = raised_meanings(&searched);
    let questions: Vec<_> =
        request.properties.iter().map(|id| Question::new(&searched, *id, &raised)).collect();
    let goals = questions.iter().flat_map(Question::goals).chain([Goal::Observation]).collect();
    let memory = limits.memory / if request.engine.is_some() { 1 } else { 2 };
    let board = Board::new(&searched, goals, Limits { memory, ..limits });
    let states = thread::scope(|scope| supervise(scope, &board, request, &questions, show));
    Findings {
        judgements: questions.iter().map(|question| question.judge(&board)).collect(),
        has_no_behaviour: matches!(
            board.entry(Goal::Observation).answer,
            Some((_, Answer::Unreachable))
        ),
        states,
    }
}

/// A property's second monitor settles `ltl` on a finite run. It knows nothing of fairness.
pub(crate) fn without_run_monitors(system: &System) -> System {
    let (mut searched, mut seen) = (system.clone(), rustc_hash::FxHashSet::default());
    searched.monitors.retain(|monitor| monitor.property.is_none_or(|id| seen.insert(id)));
    searched
}

fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, T>> {
    thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).ok()
}

/// Runs the engines until the verdicts are in, or none can do more. Returns the number of states.
fn supervise<'scope, 'a>(
    scope: &'scope Scope<'scope, '_>,
    board: &'a Board<'a>,
    request: &Request,
    questions: &[Question],
    show: &dyn Fn(usize, &[String]),
) -> Option<u64>
where
    'a: 'scope,
{
    let (started, threads) = (Instant::now(), request.threads.max(1));
    let options = explicit::Options {
        threads: if request.engine.is_some() { threads } else { threads.div_ceil(2) },
        reduces: request.reduces,
    };
    let explicit = (request.engine != Some(Engine::Symbolic))
        .then(|| spawn(scope, move || explicit::search(board, options)))
        .flatten();
    let (mut symbolic, mut decided_at) = (Vec::new(), None);
    let mut wants_symbolic = request.engine != Some(Engine::Explicit);
    loop {
        let is_searching = explicit.as_ref().is_some_and(|thread| !thread.is_finished());
        if wants_symbolic && (!is_searching || started.elapsed() >= HEAD_START) {
            let of = if board.must_stop() { 0 } else { threads.min(2) };
            symbolic.extend((0..of).filter_map(|index| {
                spawn(scope, move || search_symbolically(board, Share { index, of }))
            }));
            wants_symbolic = false;
        }
        if !is_searching && symbolic.iter().all(ScopedJoinHandle::is_finished) {
            break;
        }
        let decided = questions.iter().filter(|question| question.is_decided(board)).count();
        let counts_states = is_searching && !request.reduces;
        if decided == questions.len() && !counts_states {
            let at = *decided_at.get_or_insert_with(Instant::now);
            let has_doubt = questions.iter().any(|question| question.may_be_vacuous(board))
                || board.is_open(Goal::Observation);
            if !has_doubt || at.elapsed() > GRACE.max(at - started) {
                board.close();
            }
        }
        show(decided, &board.progress());
        thread::sleep(
            (started.elapsed() / 10).clamp(Duration::from_micros(200), Duration::from_millis(20)),
        );
    }
    let statistics = explicit
        .map(|thread| thread.join().unwrap_or_else(|cause| std::panic::resume_unwind(cause)));
    statistics.map(|statistics| statistics.states)
}

fn search_symbolically<'a>(board: &'a Board<'a>, share: Share) {
    let ceilings = std::cell::LazyCell::new(|| analysis::ceilings(board.system));
    symbolic::search(board, share, &|slot: Slot| ceilings[slot]);
}
