//! Finding a proof of a model that Coq can check, and writing its data.

use std::time::{Duration, Instant};

use plcbip_components::{Scalar, Slot};
use plcbip_connectors::{InteractionId, Meaning, System};

use super::bip::FAILURE_MOVES;
use super::enumeration::enumerate;
use super::induction::{self, Claim, Failure, Lemma};
use super::language::{Event, Expr, Operator};
use super::model::term::{Relation, Term};
use super::model::{Model, event_text};
use super::text::{column, fill, list};
use crate::circuit::Values;
use crate::symbolic::{Condition, Invariant, invariant};
use crate::{Goal, Limits};

const EVIDENCE: &str = include_str!("../../coq/templates/Evidence.v");

/// How many evaluations an enumeration may take: as the first choice, and as the last.
const BRIEF: usize = 3_000_000;
const LENGTHY: usize = 200_000_000;

/// How long an invariant is sought before a lengthy enumeration is tried.
const FIRST_ATTEMPT: Duration = Duration::from_secs(10);

/// The numbers in one numeral of a refutation, and the items in one definition.
const LINE: usize = 100;
const PAGE: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Enumeration { states: usize },
    Induction { clauses: usize, lemmas: usize },
}

pub enum Evidence {
    Enumeration { states: usize, depth: usize },
    Induction { claim: Claim, clauses: Vec<Term>, lemmas: Vec<Lemma> },
}

fn goal(event: Event) -> Option<Goal> {
    match event {
        Event::Violation(id) => Some(Goal::Alarm(Meaning::Violation(id))),
        Event::RuntimeError => Some(Goal::RuntimeError),
        Event::Deadlock => Some(Goal::Deadlock),
        Event::LongLoop => None,
    }
}

/// Fails with the reason. Only an enumeration that takes no time is tried before induction.
pub fn find(
    system: &System,
    model: &Model,
    forbidden: &[Event],
    limits: Limits,
) -> Result<Evidence, String> {
    let enumerated = |budget| {
        let found = enumerate(&model.machine, forbidden, budget, &|| limits.are_over())?;
        Some(Evidence::Enumeration { states: found.states.len(), depth: found.depth })
    };
    let induce = |limits| by_induction(system, model, forbidden, limits);
    let soon = Instant::now() + FIRST_ATTEMPT;
    let at_first = Limits {
        deadline: Some(limits.halved().deadline.map_or(soon, |end| end.min(soon))),
        ..limits
    };
    let found = enumerated(BRIEF).map_or_else(|| induce(at_first), Ok).or_else(|failure| {
        match (enumerated(LENGTHY), failure) {
            (Some(evidence), _) => Ok(evidence),
            (None, Failure::OutOfTime) => induce(limits),
            (None, other) => Err(other),
        }
    });
    found.map_err(|failure| {
        let cause = match failure {
            Failure::OutOfTime => {
                "no inductive invariant was found in time. Try a longer --timeout"
            }
            Failure::TooLarge => "the proof of its invariant is too large for Coq",
            Failure::NotInductive => {
                "the invariant that was found is not inductive in the Coq model"
            }
            Failure::NoSolver => "the solver gave no proof of its invariant",
        };
        format!("the model has too many states to enumerate, and {cause}")
    })
}

fn by_induction(
    system: &System,
    model: &Model,
    forbidden: &[Event],
    limits: Limits,
) -> Result<Evidence, Failure> {
    let goals: Vec<_> = forbidden.iter().copied().filter_map(goal).collect();
    let Invariant { ranges, clauses, round } =
        invariant(system, &goals, limits).ok_or(Failure::OutOfTime)?;
    let shapes: Vec<_> = model
        .variables
        .all
        .iter()
        .map(|each| each.slot.map_or(Values::between(0, 0), |slot| ranges[slot.index()]))
        .collect();
    let value = |slot| {
        let variable = model.variables.find(slot)?;
        Some((model.variables.term(variable), shapes[variable.index()]))
    };
    let clauses = clause_terms(&value, &clauses);
    let claim = Claim::new(shapes, &clauses, stages(&round, model.machine.moves.len()));
    let lemmas = induction::prove(&model.machine, forbidden, &claim, &|| limits.are_over())?;
    Ok(Evidence::Induction { claim, clauses, lemmas })
}

/// The moves of each stage of a round. Those that the round leaves out share the first, and every
/// stage has those that fail.
fn stages(round: &[InteractionId], moves: usize) -> Vec<Vec<usize>> {
    let fired: Vec<_> = round.iter().map(|id| id.index() + FAILURE_MOVES).collect();
    let others: Vec<_> = (FAILURE_MOVES..moves).filter(|at| !fired.contains(at)).collect();
    let first = (!others.is_empty() || fired.is_empty()).then_some(others);
    let stages = first.into_iter().chain(fired.iter().map(|at| vec![*at]));
    stages.map(|stage| (0..FAILURE_MOVES).chain(stage).collect()).collect()
}

impl Claim {
    /// With the invariant as [`induction_text`] writes it.
    pub fn new(shapes: Vec<Values>, clauses: &[Term], round: Vec<Vec<usize>>) -> Claim {
        let page = |page: &[Term]| Expr::all_of(page.iter().map(|clause| clause.expr.clone()));
        Claim { shapes, invariant: Expr::all_of(clauses.chunks(PAGE).map(page)), round }
    }
}

/// The term that stands for a slot, and the values that it takes.
type SlotValue<'a> = &'a dyn Fn(Slot) -> Option<(Term, Values)>;

/// Leaves out the clauses that speak of a slot that has no `value`.
pub fn clause_terms(value: SlotValue, clauses: &[Vec<(Condition, bool)>]) -> Vec<Term> {
    let literal = |(condition, holds): &(Condition, bool)| {
        let term = condition_term(value, condition)?;
        Some(if *holds { term } else { term.negated() })
    };
    let clause = |literals: &Vec<_>| {
        Some(Term::any_of(&literals.iter().map(literal).collect::<Option<Vec<_>>>()?))
    };
    clauses.iter().filter_map(clause).collect()
}

fn condition_term(value: SlotValue, condition: &Condition) -> Option<Term> {
    let in_units = |slot| {
        let (term, shape) = value(slot)?;
        let units = match shape.scale {
            1 => term,
            scale => term.apply(Operator::Divide, &Term::number(scale)),
        };
        Some((units, shape))
    };
    match condition {
        Condition::Bit { slot, position } => Some(match in_units(*slot)? {
            (flag, Values { low: 0, high: 1, .. }) => flag,
            (number, _) => number.shifted_right(*position).wrapped(Scalar::Bool),
        }),
        Condition::AtLeast { terms, least } => {
            // With no negative factor, neither side needs a subtraction.
            let mut sides = [Vec::new(), Vec::new()];
            for (slot, factor) in terms {
                let (term, _) = in_units(*slot)?;
                let scaled = if factor.abs() == 1 {
                    term
                } else {
                    Term::number(factor.abs()).apply(Operator::Multiply, &term)
                };
                sides[usize::from(*factor < 0)].push(scaled);
            }
            sides[usize::from(*least > 0)].extend((*least != 0).then(|| Term::number(least.abs())));
            let [left, right] = sides.map(|side| {
                side.into_iter()
                    .reduce(|sum, one| sum.apply(Operator::Add, &one))
                    .unwrap_or(Term::number(0))
            });
            Some(left.compare(Relation::GreaterOrEqual, &right))
        }
    }
}

impl Evidence {
    pub fn method(&self) -> Method {
        match self {
            Evidence::Enumeration { states, .. } => Method::Enumeration { states: *states },
            Evidence::Induction { clauses, lemmas, .. } => {
                Method::Induction { clauses: clauses.len(), lemmas: lemmas.len() }
            }
        }
    }

    /// The text of `Evidence.v`.
    pub fn text(
        &self,
        system: &System,
        model: &mut Model,
        forbidden: &[Event],
        folder: &str,
    ) -> String {
        let mut data = String::new();
        let mut define = |wish: &str, body: String| {
            let name = model.names.fresh(wish);
            data += &format!("Definition {name} := {body}.\n\n");
            name
        };
        let (method, theorem, argument) = match self {
            Evidence::Enumeration { depth, .. } => {
                ("Enumeration", "Enumeration.by_enumeration", depth.to_string())
            }
            Evidence::Induction { claim, clauses, lemmas } => (
                "Induction.\nFrom PlcBip Require Import Refutation",
                "Induction.by_induction",
                induction_text(claim, clauses, lemmas, &mut define),
            ),
        };
        let forbidden = list(forbidden.iter().map(|event| event_text(system, *event)));
        let parts =
            [("folder", folder), ("method", method), ("theorem", theorem), ("argument", &argument)];
        fill(EVIDENCE, &[&parts[..], &[("forbidden", &forbidden), ("data", &data)]].concat())
    }
}

pub fn induction_text(
    claim: &Claim,
    clauses: &[Term],
    lemmas: &[Lemma],
    define: &mut dyn FnMut(&str, String) -> String,
) -> String {
    let shape = |(at, values): (usize, &Values)| {
        let [least, greatest] =
            [values.least(), values.greatest()].map(|end| Term::number(end).text);
        format!("({}%positive, Induction.Shape {} {least} {greatest})", at + 1, values.scale)
    };
    let shapes = define(
        "shapes",
        format!(
            "Table.table_of Induction.only_zero {}",
            column(claim.shapes.iter().enumerate().map(shape))
        ),
    );
    let page = |page: &[Term]| {
        define("clauses", format!("all_of {}", column(page.iter().map(|clause| &clause.text))))
    };
    let invariant = list(Vec::from_iter(clauses.chunks(PAGE).map(page)));
    let numbers =
        lemmas.iter().flat_map(|Lemma { clause, hints }| [clause, &[0][..], hints, &[0]].concat());
    let numbers: Vec<_> = numbers.collect();
    let width = format!("{:x}", numbers.iter().max().unwrap_or(&0)).len();
    let line = |line: &[usize]| {
        format!("0x{}", String::from_iter(line.iter().map(|number| format!("{number:0width$x}"))))
    };
    let page =
        |page: &[usize]| define("lemmas", format!("{}%text", column(page.chunks(LINE).map(line))));
    let pages = list(Vec::from_iter(numbers.chunks(LINE * PAGE).map(page)));
    let round = list(claim.round.iter().map(list));
    define(
        "evidence",
        format!(
            "Induction.Evidence {shapes} (all_of {invariant}) {round}%N (Refutation.decode {width} {pages})"
        ),
    )
}
