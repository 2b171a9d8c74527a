//! An invariant for the machine of a problem, which PDR finds on a flat system with the same steps.
//!
//! That system works in 64 bits. If they are too few, the invariant is wrong and gives no proof.

use index_vec::IndexVec;
use plcbip_components::{
    ActionBuilder, Atom, Binary, Expr, Layer, Operation, Scalar, Slot, Span, Transition, Type,
};
use plcbip_connectors::{
    Choice, Claim, Connector, Dating, Meaning, PortRef, Priorities, Role, System,
};

use super::formula::{Formula, Instant, Phase, Sort};
use super::plan::plan;
use super::problem::Problem;
use crate::certificate::evidence::clause_terms;
use crate::certificate::language::{self, Operator, Variable};
use crate::certificate::model::term::{Relation, Term};
use crate::circuit::Values;
use crate::symbolic::{Invariant, invariant};
use crate::{Goal, Limits};

struct Twin {
    system: System,
    /// For each variable, its value in this step and that in the step before.
    slots: IndexVec<Variable, [Slot; 2]>,
    /// False before the first step, which guesses the initial values.
    has_begun: Slot,
}

fn scalar(sort: Sort) -> Scalar {
    if sort == Sort::Flag { Scalar::Bool } else { Scalar::I64 }
}

fn constant(value: i128) -> Expr {
    Expr::Constant(Scalar::I64.of_number(value))
}

/// The clauses of the invariant.
pub fn find(problem: &Problem, limits: Limits) -> Option<Vec<Term>> {
    let mut bounds = problem.streams.iter().flat_map(|stream| stream.bounds);
    bounds.all(|bound| Scalar::I64.holds(bound)).then_some(())?;
    let (twin, goals) = Twin::new(problem);
    let Invariant { ranges, clauses, .. } = invariant(&twin.system, &goals, limits)?;
    let variable = |variable: Variable| {
        Term::application(
            format!("Var (Slot {})", variable.index() + 1),
            language::Expr::Var(variable),
        )
    };
    let remembered =
        || twin.slots.iter_enumerated().filter(|(at, _)| problem.streams[*at].is_remembered);
    let value = |slot: Slot| {
        let found = remembered().find(|(_, [_, before])| *before == slot);
        let rest = Term::number(slot == twin.has_begun);
        Some((found.map_or(rest, |(at, _)| variable(at)), ranges[slot.index()]))
    };
    let mut clauses = clause_terms(&value, &clauses);
    for (at, [_, before]) in remembered() {
        clauses.extend(within(&variable(at), ranges[before.index()], problem.streams[at].bounds));
    }
    Some(clauses)
}

/// What PDR takes for granted of a value, beyond its bounds.
fn within(value: &Term, values: Values, [low, high]: [i128; 2]) -> Vec<Term> {
    let compare =
        |term: &Term, relation, number: i128| term.compare(relation, &Term::number(number));
    let excess = value.apply(Operator::Modulo, &Term::number(values.scale));
    let conditions = [
        (values.least() > low, compare(value, Relation::GreaterOrEqual, values.least())),
        (values.greatest() < high, compare(value, Relation::LessOrEqual, values.greatest())),
        (values.scale > 1, compare(&excess, Relation::Equal, 0)),
    ];
    conditions.into_iter().filter_map(|(is_news, term)| is_news.then_some(term)).collect()
}

impl Twin {
    fn new(problem: &Problem) -> (Twin, Vec<Goal>) {
        let mut system = System::default();
        let atom = system.add_atom("streams", "streams", Layer::Software, ["ready"]);
        let mut declare = |name: String, ty| system.add_variable(atom, &name, ty, &[0]);
        let has_begun = declare("begun".to_owned(), Type::Bool);
        let slots = problem.streams.iter().enumerate().map(|(at, stream)| {
            let ty = if stream.sort == Sort::Flag { Type::Bool } else { Type::LINT };
            ["now", "before"].map(|name| declare(format!("{name}{at}"), ty.clone()))
        });
        let slots = slots.collect();
        let (mut twin, mut step) = (Twin { system, slots, has_begun }, ActionBuilder::default());
        let mut goals = Vec::new();
        step.when(Expr::load(has_begun), Span::NOWHERE, |scan| {
            twin.guess(problem, Phase::Scan, scan);
            let claims = problem.claims.iter().cloned().chain([problem.demanded()]);
            goals.extend(claims.map(|claim| twin.check(&claim, scan)));
        });
        step.when(!Expr::load(has_begun), Span::NOWHERE, |first| {
            twin.guess(problem, Phase::First, first)
        });
        step.assign(has_begun, Expr::TRUE, Span::NOWHERE);
        for (&[now, before], stream) in twin.slots.iter().zip(&problem.streams) {
            if stream.is_remembered {
                step.assign(before, Expr::load(now), Span::NOWHERE);
            }
            step.assign(now, Expr::FALSE, Span::NOWHERE);
        }
        let system = &mut twin.system;
        let port = system.atoms[atom].add_port("step");
        let transition = Transition::new(Atom::INITIAL, port, Atom::INITIAL).doing(step.finish());
        system.atoms[atom].transitions.push(transition);
        system.add_interaction(
            Role::Environment,
            Connector::rendezvous("step", [PortRef { atom, port }]),
        );
        system.priorities =
            Priorities::new(system.interactions.len(), Vec::new()).unwrap_or_default();
        (twin, goals)
    }

    fn check(&mut self, claim: &Formula, scan: &mut ActionBuilder) -> Goal {
        let name = format!("claim{}", self.system.properties.len());
        let meaning =
            Meaning::Violation(self.system.add_property(name, Span::NOWHERE, Claim::Safety));
        let alarm = self.system.add_alarm(meaning, "it is false", Span::NOWHERE, Dating::Scan);
        scan.push(Operation::Raise(alarm, !self.expr(claim, Phase::Scan)), Span::NOWHERE);
        Goal::Alarm(meaning)
    }

    fn guess(&mut self, problem: &Problem, phase: Phase, action: &mut ActionBuilder) {
        for (at, value) in plan(problem, phase) {
            let stream = &problem.streams[at];
            let (to, [low, high]) = (self.slots[at][0].into(), stream.bounds);
            let operation = match value.map(|value| self.expr(&value, phase)) {
                Some(value) if stream.sort == Sort::Flag => Operation::Assign(to, value),
                Some(value) => {
                    let value = value.binary(Binary::Max, Scalar::I64, constant(low));
                    Operation::Assign(to, value.binary(Binary::Min, Scalar::I64, constant(high)))
                }
                _ if low == high => Operation::Assign(to, constant(low)),
                _ => {
                    let name = format!("choice{}", self.system.choices.len()).into();
                    let choice = self.system.choices.push(Choice {
                        name,
                        span: Span::NOWHERE,
                        rests_in_runs: false,
                    });
                    let bounds =
                        (stream.sort == Sort::Number).then(|| Box::new([low, high].map(constant)));
                    Operation::Choose { to, choice, scalar: scalar(stream.sort), bounds }
                }
            };
            action.push(operation, Span::NOWHERE);
        }
        action.push(Operation::Assume(self.expr(&problem.given(phase), phase)), Span::NOWHERE);
    }

    fn expr(&self, formula: &Formula, phase: Phase) -> Expr {
        match formula {
            Formula::Truth(value) => constant((*value).into()),
            Formula::Numeral(value) => constant(*value),
            Formula::Load(_, instant, at) => {
                let is_old = (*instant, phase) == (Instant::Before, Phase::Scan);
                Expr::load(self.slots[*at][usize::from(is_old)])
            }
            Formula::Not(inner) => !self.expr(inner, phase),
            Formula::Count(inner) => self.expr(inner, phase).convert(Scalar::Bool, Scalar::I64),
            Formula::Pick(all) => {
                let [condition, if_not, if_so] = all.each_ref().map(|each| self.expr(each, phase));
                condition.select(if_so, if_not)
            }
            Formula::Apply(operator, sort, both) => {
                match both.each_ref().map(|each| self.expr(each, phase)) {
                    [a, b] if *operator == Binary::Equal && a == b => Expr::TRUE,
                    [a, b] => a.binary(*operator, scalar(*sort), b),
                }
            }
        }
    }
}
