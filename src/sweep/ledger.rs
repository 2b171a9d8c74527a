//! The runs that are finished. Each counts once, and the order in which they come leaves no trace.

use std::collections::HashMap;

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;

use super::Shard;
use super::batch::{Batch, Detail, Mark, Record};
use super::grid::{PointId, RunId};
use super::plan::{Plan, PropertyId};

pub struct Ledger {
    /// The runs that are wanted.
    pub shard: Shard,
    total: u64,
    pub finished: Runs,
    pub failed: Runs,
    pub violating: IndexVec<PropertyId, Runs>,
    /// How many runs found no way to meet the assumptions.
    pub stuck: u64,
    /// In the order of the point's properties.
    pub tallies: IndexVec<PointId, Vec<Tally>>,
    /// Of the first run with that mark.
    pub details: HashMap<(PropertyId, Mark), (RunId, Detail)>,
}

/// Of one property at one point.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// The vacuous ones included.
    pub held: u64,
    pub vacuous: u64,
    pub undecided: u64,
    pub violated: u64,
    pub first_violation: Option<RunId>,
}

/// A set, with one bit for each run up to its highest.
#[derive(Clone, Default)]
pub struct Runs {
    members: FixedBitSet,
    count: u64,
}

impl Ledger {
    pub fn new(plan: &Plan, shard: Shard) -> Ledger {
        let tallies =
            plan.points.iter().map(|point| vec![Tally::default(); point.properties.len()]);
        Ledger {
            shard,
            total: shard.share_of(plan.grid.runs()),
            finished: Runs::default(),
            failed: Runs::default(),
            violating: plan.properties.iter().map(|_| Runs::default()).collect(),
            stuck: 0,
            tallies: tallies.collect(),
            details: HashMap::new(),
        }
    }

    pub fn total(&self) -> u64 {
        self.total
    }

    pub fn done(&self) -> u64 {
        self.finished.count()
    }

    pub fn missing(&self) -> impl Iterator<Item = RunId> {
        let wanted = (0..self.total).map(|place| self.shard.run(place));
        wanted.filter(|run| !self.finished.contains(*run))
    }

    pub fn enter(&mut self, plan: &Plan, batch: Batch) {
        for record in batch.records {
            if record.run.0 >= plan.grid.runs() || !self.shard.holds(record.run) {
                continue;
            }
            let properties = &plan.points[plan.grid.point(record.run)].properties;
            if record.marks.0.len() != properties.len() {
                continue;
            }
            if self.finished.insert(record.run) {
                self.count(plan, &record);
            }
            self.keep_details(properties, record);
        }
    }

    fn count(&mut self, plan: &Plan, record: &Record) {
        let (run, point) = (record.run, plan.grid.point(record.run));
        self.stuck += u64::from(record.stuck);
        for (place, mark) in record.marks.0.iter().enumerate() {
            let tally = &mut self.tallies[point][place];
            match mark {
                Mark::Held => tally.held += 1,
                Mark::Vacuous => {
                    tally.held += 1;
                    tally.vacuous += 1;
                }
                Mark::Undecided => tally.undecided += 1,
                Mark::Violated => {
                    tally.violated += 1;
                    tally.first_violation = Some(tally.first_violation.unwrap_or(run).min(run));
                    self.violating[plan.points[point].properties[place]].insert(run);
                    self.failed.insert(run);
                }
            }
        }
    }

    fn keep_details(&mut self, properties: &[PropertyId], record: Record) {
        for detail in record.details.into_iter().filter(|detail| detail.place < properties.len()) {
            let key = (properties[detail.place], record.marks.0[detail.place]);
            if self.details.get(&key).is_none_or(|(kept, _)| record.run < *kept) {
                self.details.insert(key, (record.run, detail));
            }
        }
    }
}

impl Runs {
    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn contains(&self, run: RunId) -> bool {
        self.members.contains(run.0 as usize)
    }

    /// Whether it is new.
    fn insert(&mut self, run: RunId) -> bool {
        let is_new = !self.contains(run);
        self.members.grow_and_insert(run.0 as usize);
        self.count += u64::from(is_new);
        is_new
    }

    /// In rising order.
    pub fn iter(&self) -> impl Iterator<Item = RunId> {
        self.members.ones().map(|run| RunId(run as u64))
    }
}
