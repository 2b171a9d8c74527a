//! Deciding properties: the goals that each comes down to, the engines side by side, and the verdicts.

mod confirmation;
mod verdict;

use std::thread::{self, Scope, ScopedJoinHandle};
use std::time::{Duration, Instant};

use plcbip_components::{Operation, Span};
use plcbip_connectors::{Claim, PropertyId, System};
use plcbip_engine::Compiling;

pub use self::verdict::{Judgement, Verdict};
use self::verdict::{Question, raised_meanings};
use crate::board::Answer;
use crate::symbolic::{self, Method};
use crate::worker::{join, spawn};
use crate::{Board, Engine, Goal, Limits, explicit};

/// The explicit search starts alone, as it is through with the smallest systems by then.
const HEAD_START: Duration = Duration::from_millis(1);

/// How often progress is shown while nothing is settled.
const PROGRESS_PERIOD: Duration = Duration::from_millis(20);

/// Once all verdicts are in, the least time that the check for vacuity gets.
const GRACE: Duration = Duration::from_millis(300);

pub struct Request {
    pub properties: Vec<PropertyId>,
    /// `None` for both.
    pub engine: Option<Engine>,
    pub threads: usize,
    /// Whether the explicit search may leave out what cannot matter.
    pub reduces: bool,
    pub compiling: Compiling,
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
    let findings = decide(&searched, request, limits, show);
    let confirm = |judgement| confirmation::confirm(&searched, judgement, request, limits);
    Findings { judgements: findings.judgements.into_iter().map(confirm).collect(), ..findings }
}

/// Whether a proved property measures time, and a brief look finds a deadlock or a runtime error that
/// was not asked about. Such a behaviour misses no deadline that lies after its end.
pub fn outlives_a_behaviour(system: &System, findings: &Findings, limits: Limits) -> bool {
    let verdict =
        |id| findings.judgements.iter().find(|it| it.property == id).map(|it| &it.verdict);
    let monitors = system.monitors.iter();
    let mut operations = monitors
        .filter(|monitor| monitor.property.and_then(verdict) == Some(&Verdict::Proved))
        .flat_map(|monitor| &monitor.clauses)
        .flat_map(|clause| clause.operations());
    if !operations.any(|operation| matches!(operation, Operation::Restart(..))) {
        return false;
    }
    let mut system = without_run_monitors(system);
    let mut properties = add_endings(&mut system).to_vec();
    properties.retain(|ending| verdict(*ending).is_none());
    let request = Request {
        properties,
        engine: None,
        threads: 1,
        reduces: true,
        compiling: Compiling::IfItPays,
    };
    let end = Instant::now() + GRACE;
    let limits = Limits { deadline: Some(limits.deadline.map_or(end, |it| it.min(end))), ..limits };
    !request.properties.is_empty()
        && (decide(&system, &request, limits, &|_, _| {}).judgements.iter())
            .any(|ending| ending.verdict == Verdict::Violated)
}

/// The properties that no behaviour ends, which are added where they are switched off.
fn add_endings(system: &mut System) -> [PropertyId; 2] {
    let known = [system.deadlock_property(), system.runtime_error_property()];
    let mut add = |name: &str, claim| system.add_property(name, Span::NOWHERE, claim);
    [
        known[0].unwrap_or_else(|| add("no_deadlock", Claim::NoDeadlock)),
        known[1].unwrap_or_else(|| add("no_runtime_error", Claim::NoRuntimeError)),
    ]
}

fn decide(
    searched: &System,
    request: &Request,
    limits: Limits,
    show: &dyn Fn(usize, &[String]),
) -> Findings {
    let raised = raised_meanings(searched);
    let questions: Vec<_> =
        request.properties.iter().map(|id| Question::new(searched, *id, &raised)).collect();
    let goals = questions.iter().flat_map(Question::goals).chain([Goal::Observation]).collect();
    let memory = limits.memory / if request.engine.is_some() { 1 } else { 2 };
    let mut board = Board::new(searched, goals, Limits { memory, ..limits });
    board.premises =
        questions.iter().filter_map(|it| it.premise).chain([Goal::Observation]).collect();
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
        compiling: request.compiling,
    };
    let explicit = (request.engine != Some(Engine::Symbolic))
        .then(|| start(scope, board, Engine::Explicit, move || explicit::search(board, options)))
        .flatten();
    let (mut seen, mut decided_at) = (0, None);
    while let Some(left) = HEAD_START.checked_sub(started.elapsed())
        && board.is_running(Engine::Explicit)
    {
        board.wait(&mut seen, left);
    }
    if request.engine != Some(Engine::Explicit) && !board.must_stop() {
        start(scope, board, Engine::Symbolic, move || {
            symbolic::search(board, &Method::ALL, threads)
        });
    }
    while board.is_running(Engine::Explicit) || board.is_running(Engine::Symbolic) {
        let decided = questions.iter().filter(|question| question.is_decided(board)).count();
        let counts_states = board.is_running(Engine::Explicit) && !request.reduces;
        if decided == questions.len() && !counts_states {
            let at = *decided_at.get_or_insert_with(Instant::now);
            let has_doubt = questions.iter().any(|question| question.may_be_vacuous(board))
                || board.is_open(Goal::Observation);
            if !has_doubt || at.elapsed() > GRACE.max(at - started) {
                board.close();
            }
        }
        show(decided, &board.progress());
        board.wait(&mut seen, PROGRESS_PERIOD);
    }
    explicit.map(|thread| join(thread).states)
}

fn start<'scope, 'a: 'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    board: &'a Board<'a>,
    engine: Engine,
    search: impl FnOnce() -> T + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, T>> {
    let presence = board.enter(engine);
    spawn(scope, move || {
        let _presence = presence;
        search()
    })
}
