//! From a property to its goals, and from their answers to its verdict.

use std::sync::atomic::Ordering;

use plcbip_components::Action;
use plcbip_connectors::{Claim, Meaning, PropertyId, System};
use rustc_hash::FxHashSet;

use crate::analysis::{actions, can_stop_time, for_each_alarm};
use crate::board::Answer;
use crate::trail::simplify;
use crate::{Board, Counterexample, Engine, Goal};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    Violated,
    /// With what was covered, and why no more.
    Unknown(String),
}

#[derive(Clone, Debug)]
pub struct Judgement {
    pub property: PropertyId,
    pub verdict: Verdict,
    pub engine: Option<Engine>,
    /// The violation, or the witness of a property that asks for one, and the goal that it reaches.
    pub behaviour: Option<(Goal, Counterexample)>,
    /// Whether it is proved that the premise of a proved property never comes.
    pub is_vacuous: bool,
}

pub struct Question {
    property: PropertyId,
    /// Reaching any of these violates the property.
    forbidden: Vec<Goal>,
    /// Not reaching this violates it.
    required: Option<Goal>,
    pub premise: Option<Goal>,
}

/// What the alarms mean that the system can raise.
pub fn raised_meanings(system: &System) -> FxHashSet<Meaning> {
    let mut meanings = FxHashSet::default();
    for operation in actions(system).into_iter().flat_map(Action::operations) {
        for_each_alarm(operation, &mut |alarm| _ = meanings.insert(system.alarms[alarm].meaning));
    }
    meanings
}

impl Question {
    pub fn new(system: &System, property: PropertyId, raised: &FxHashSet<Meaning>) -> Question {
        let if_raised = |meaning| raised.contains(&meaning).then_some(Goal::Alarm(meaning));
        let (violation, witness) =
            (Meaning::Violation(property), Goal::Alarm(Meaning::Witness(property)));
        let mut question = Question {
            property,
            forbidden: Vec::from_iter(if_raised(violation)),
            required: None,
            premise: if_raised(Meaning::Trigger(property)),
        };
        match system.properties[property].claim {
            Claim::NoDeadlock => {
                question.forbidden.push(Goal::Deadlock);
                question.forbidden.extend(can_stop_time(system).then_some(Goal::TimeLock));
            }
            Claim::NoRuntimeError => question.forbidden.push(Goal::RuntimeError),
            Claim::Safety => question.forbidden = vec![Goal::Alarm(violation)],
            Claim::Appointment => {
                question.forbidden = vec![Goal::Alarm(violation)];
                question.premise = Some(witness);
            }
            Claim::Reachable => question.required = Some(witness),
            Claim::Recoverable(_) => question.forbidden.push(Goal::PointOfNoReturn(property)),
            Claim::Temporal(..) => question.forbidden.push(Goal::Lasso(property)),
        }
        question
    }

    fn decisive(&self) -> impl Iterator<Item = Goal> {
        self.forbidden.iter().copied().chain(self.required)
    }

    pub fn goals(&self) -> impl Iterator<Item = Goal> {
        self.decisive().chain(self.premise)
    }

    fn is_violated_by(&self, goal: Goal, board: &Board) -> bool {
        board.is_reached(goal) == Some(self.required != Some(goal))
    }

    fn is_violated(&self, board: &Board) -> bool {
        self.decisive().any(|goal| self.is_violated_by(goal, board))
    }

    pub fn is_decided(&self, board: &Board) -> bool {
        self.is_violated(board) || self.decisive().all(|goal| !board.is_open(goal))
    }

    pub fn may_be_vacuous(&self, board: &Board) -> bool {
        self.premise.is_some_and(|goal| board.is_open(goal)) && !self.is_violated(board)
    }

    pub fn judge(&self, board: &Board) -> Judgement {
        let violating = self.decisive().find(|goal| self.is_violated_by(*goal, board));
        let (verdict, shown) = match (violating, self.decisive().find(|goal| board.is_open(*goal)))
        {
            (Some(goal), _) => (Verdict::Violated, goal),
            (None, Some(open)) => (Verdict::Unknown(reason(board, open)), open),
            (None, None) => (Verdict::Proved, self.required.unwrap_or_else(|| self.forbidden[0])),
        };
        let (engine, answer) = board.entry(shown).answer.unzip();
        let behaviour = match answer {
            Some(Answer::Reached(found)) => Some((shown, simplify(board.system, shown, *found))),
            _ => None,
        };
        let is_vacuous = verdict == Verdict::Proved
            && self.premise.is_some_and(|goal| board.is_reached(goal) == Some(false));
        Judgement { property: self.property, verdict, engine, behaviour, is_vacuous }
    }
}

fn reason(board: &Board, goal: Goal) -> String {
    let is_late =
        board.limits.deadline.is_some_and(|deadline| std::time::Instant::now() >= deadline);
    let (cause, advice) = match (board.limits.interrupt.load(Ordering::Relaxed), is_late) {
        (true, _) => ("the check was interrupted", "Run it for longer"),
        (_, true) => ("time ran out", "Try a longer --timeout, or narrower ranges for the inputs"),
        _ => ("no engine could decide it", "Try narrower ranges for the inputs, or more --memory"),
    };
    let notes = board
        .entry(goal)
        .notes
        .into_iter()
        .map(|(engine, phrase)| format!(" The {} engine: {phrase}.", engine.name()));
    format!("{cause}.{} {advice}.", notes.collect::<String>())
}
