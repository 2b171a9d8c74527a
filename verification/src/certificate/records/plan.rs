//! An order in which a step can work out its variables. PDR is much quicker with an assignment than
//! with a guess that an equation then confirms.

use index_vec::IndexVec;
use plcbip_components::Binary;

use super::formula::{Formula, Instant, Phase};
use super::problem::Problem;
use crate::certificate::language::Variable;

/// Each variable with its value, which reads only the past and those before it, or else `None`.
pub fn plan(problem: &Problem, phase: Phase) -> Vec<(Variable, Option<Formula>)> {
    let mut values: IndexVec<Variable, _> = problem
        .streams
        .iter()
        .map(|stream| Vec::from_iter(stream.definition.clone().filter(|_| phase == Phase::Scan)))
        .collect();
    equations(&problem.given(phase), &mut values);
    let (mut is_settled, mut steps) =
        (IndexVec::from_iter(values.iter().map(|_| false)), Vec::new());
    let mut waiting = Vec::from_iter(values.indices());
    waiting.sort_by_key(|at| (problem.streams[*at].definition.is_some(), !values[*at].is_empty()));
    while let Some(&first) = waiting.first() {
        let before = steps.len();
        for &at in &waiting {
            if let Some(value) = values[at].iter().find(|value| is_ready(value, phase, &is_settled))
            {
                steps.push((at, Some(value.clone())));
                is_settled[at] = true;
            }
        }
        if steps.len() == before {
            steps.push((first, None));
            is_settled[first] = true;
        }
        waiting.retain(|at| !is_settled[*at]);
    }
    steps
}

fn equations(given: &Formula, values: &mut IndexVec<Variable, Vec<Formula>>) {
    let Formula::Apply(operator, _, both) = given else { return };
    match (operator, &**both) {
        (Binary::And, _) => both.iter().for_each(|each| equations(each, values)),
        (Binary::Or, [Formula::Not(premise), rest])
            if matches!(**premise, Formula::Truth(true)) =>
        {
            equations(rest, values);
        }
        (Binary::Equal, [Formula::Load(_, Instant::Now, at), value]) => {
            values[*at].push(value.clone())
        }
        _ => {}
    }
}

fn is_ready(value: &Formula, phase: Phase, is_settled: &IndexVec<Variable, bool>) -> bool {
    let are_ready = |all: &[Formula]| all.iter().all(|each| is_ready(each, phase, is_settled));
    match value {
        Formula::Load(_, Instant::Before, _) if phase == Phase::Scan => true,
        Formula::Load(_, _, at) => is_settled[*at],
        Formula::Truth(_) | Formula::Numeral(_) => true,
        Formula::Not(inner) | Formula::Count(inner) => is_ready(inner, phase, is_settled),
        Formula::Apply(_, _, both) => are_ready(&**both),
        Formula::Pick(all) => are_ready(&**all),
    }
}
