//! From the ledger to the public report.

use index_vec::IndexVec;

use super::batch::Mark;
use super::grid::{PointId, RunId};
use super::ledger::{Ledger, Tally};
use super::plan::{Plan, PropertyId};
use super::summary::CONFIDENCE;
use super::{Estimate, Failure, Rate, Shard, Summary, command};
use crate::{PropertyReport, Report, Verdict};

/// The most failures that a summary lists.
const FAILURE_LIMIT: usize = 1000;

pub fn summary(plan: &Plan, ledger: &Ledger) -> Summary {
    let rates = by_property(plan, ledger).into_iter_enumerated().flat_map(|(property, tallies)| {
        tallies.into_iter().map(move |(point, tally)| rate(plan, property, point, tally))
    });
    Summary {
        runs: ledger.done(),
        failed_runs: ledger.failed.count(),
        stuck_runs: ledger.stuck,
        first_seed: *plan.grid.seeds.start(),
        last_seed: *plan.grid.seeds.end(),
        points: plan.points.len(),
        shard: Some(ledger.shard).filter(|shard| *shard != Shard::WHOLE),
        confidence: CONFIDENCE,
        rates: rates.filter(|rate| rate.runs > 0).collect(),
        failures: failures(plan, ledger).take(FAILURE_LIMIT).collect(),
    }
}

/// The verdict is the worst that `run` gives for any of the runs.
pub fn report(plan: &Plan, ledger: &Ledger, summary: Summary) -> Report {
    let verdict = match (summary.failed_runs, summary.stuck_runs) {
        (0, 0) => Verdict::Holds,
        (0, _) => Verdict::Unknown,
        _ => Verdict::Violated,
    };
    let properties = by_property(plan, ledger).into_iter_enumerated();
    Report {
        verdict,
        file: Some(plan.path.display().to_string()),
        properties: properties.map(|(id, tallies)| property(plan, ledger, id, &tallies)).collect(),
        sweep: Some(summary),
        warnings: plan.warnings.clone(),
        ..Report::new("sweep")
    }
}

pub fn failures(plan: &Plan, ledger: &Ledger) -> impl Iterator<Item = Failure> {
    ledger.failed.iter().map(|run: RunId| {
        let point = plan.grid.point(run);
        let properties = plan.points[point].properties.iter();
        let violated = properties.filter(|id| ledger.violating[**id].contains(run));
        Failure {
            seed: plan.grid.seed(run),
            constants: plan.grid.constants(point),
            properties: violated.map(|id| plan.properties[*id].clone()).collect(),
            command: command::repeating(plan, run),
        }
    })
}

fn by_property(plan: &Plan, ledger: &Ledger) -> IndexVec<PropertyId, Vec<(PointId, Tally)>> {
    let mut all: IndexVec<PropertyId, _> = plan.properties.iter().map(|_| Vec::new()).collect();
    for (point, tallies) in ledger.tallies.iter_enumerated() {
        for (property, tally) in plan.points[point].properties.iter().zip(tallies) {
            all[*property].push((point, *tally));
        }
    }
    all
}

fn rate(plan: &Plan, property: PropertyId, point: PointId, tally: Tally) -> Rate {
    let Tally { held, vacuous, undecided, violated, first_violation } = tally;
    Rate {
        property: plan.properties[property].clone(),
        constants: plan.grid.constants(point),
        runs: violated + held + undecided,
        violated,
        held,
        undecided,
        vacuous,
        estimate: Estimate::new(violated, held),
        command: first_violation.map(|run| command::repeating(plan, run)),
    }
}

/// It holds only if it held in every run. Its event is that of its first violation.
fn property(
    plan: &Plan,
    ledger: &Ledger,
    id: PropertyId,
    tallies: &[(PointId, Tally)],
) -> PropertyReport {
    let sum = |count: fn(&Tally) -> u64| tallies.iter().map(|(_, tally)| count(tally)).sum::<u64>();
    let with = |verdict| PropertyReport::new(plan.properties[id].clone(), verdict);
    let detail = |mark| ledger.details.get(&(id, mark));
    let unknown = |reason| PropertyReport { reason: Some(reason), ..with(Verdict::Unknown) };
    match (sum(|it| it.violated), sum(|it| it.undecided), sum(|it| it.held)) {
        (0, 0, 0) => unknown("this shard has no run of it".to_owned()),
        (0, 0, held) => {
            PropertyReport { vacuous: sum(|it| it.vacuous) == held, ..with(Verdict::Holds) }
        }
        (0, undecided, held) => {
            let first = detail(Mark::Undecided).map_or(String::new(), |(run, detail)| {
                format!(", first for {}: {}", plan.grid.describe(*run), detail.message)
            });
            unknown(format!("undecided in {undecided} of {} runs{first}", undecided + held))
        }
        _ => {
            let event = detail(Mark::Violated).map(|(_, detail)| detail.event(plan));
            PropertyReport { event, ..with(Verdict::Violated) }
        }
    }
}
