//! Making the runs that are missing, on this machine.

use std::collections::HashSet;
use std::mem;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::batch::{Batch, Detail, Mark, Record};
use super::grid::{PointId, RunId};
use super::journal::{self, Journal};
use super::ledger::{Ledger, Runs};
use super::plan::{Plan, PropertyId};
use super::threads::{self, Queue};
use super::{Progress, Shard};
use crate::{Error, Scenario};

/// A kill loses the runs under way, and at most this much finished work of each thread.
const BATCH_PERIOD: Duration = Duration::from_millis(100);

/// Where all threads hand in their batches.
struct Desk {
    ledger: Ledger,
    journal: Option<Journal>,
}

struct Worker<'a> {
    plan: &'a Plan<'a>,
    desk: &'a Mutex<Desk>,
    loaded: Option<(PointId, Scenario)>,
    /// A thread takes its runs in rising order. So the sweep's first run with some mark is also the
    /// first of its thread, and later ones need no details.
    detailed: HashSet<(PropertyId, Mark)>,
    batch: Batch,
    batch_begun: Instant,
}

pub fn complete(plan: &Plan, shard: Shard) -> Result<Ledger, Error> {
    let ledger = journal::resume(plan, shard)?;
    let folder = plan.folder().filter(|_| ledger.done() < ledger.total());
    let journal = folder.map(|folder| Journal::create(plan, &folder, shard)).transpose()?;
    let (total, known) = (ledger.total(), ledger.finished.clone());
    let desk = Mutex::new(Desk { ledger, journal });
    let results = threads::share(total, plan.options.threads_here(), |queue| {
        let mut worker = Worker::new(plan, &desk);
        let worked = worker.work(queue, shard, &known).inspect_err(|_| queue.close());
        worked.and(worker.hand_in())
    });
    results.into_iter().collect::<Result<(), Error>>()?;
    let Desk { ledger, journal } = desk.into_inner().unwrap_or_else(PoisonError::into_inner);
    journal.map_or(Ok(()), Journal::close)?;
    Ok(ledger)
}

impl<'a> Worker<'a> {
    fn new(plan: &'a Plan<'a>, desk: &'a Mutex<Desk>) -> Worker<'a> {
        let (loaded, detailed, batch) = Default::default();
        Worker { plan, desk, loaded, detailed, batch, batch_begun: Instant::now() }
    }

    fn work(&mut self, queue: &Queue, shard: Shard, known: &Runs) -> Result<(), Error> {
        while let Some(run) = queue.take().map(|place| shard.run(place)) {
            if known.contains(run) {
                continue;
            }
            let record = self.run(run)?;
            self.batch.records.push(record);
            if self.batch_begun.elapsed() >= BATCH_PERIOD {
                self.hand_in()?;
            }
        }
        Ok(())
    }

    fn run(&mut self, run: RunId) -> Result<Record, Error> {
        let (plan, point) = (self.plan, self.plan.grid.point(run));
        let scenario = match self.loaded.take().filter(|(loaded, _)| *loaded == point) {
            Some((_, scenario)) => scenario,
            None => plan.load(point)?,
        };
        let options = plan.options.of_run(plan.grid.seed(run));
        let report = scenario.run_showing(Vec::new(), Vec::new(), &options)?;
        self.loaded = Some((point, scenario));
        let mut record = Record::new(run, &report);
        for (place, &mark) in record.marks.0.iter().enumerate() {
            let key = (plan.points[point].properties[place], mark);
            if matches!(mark, Mark::Violated | Mark::Undecided) && self.detailed.insert(key) {
                record.details.push(Detail::new(plan, place, &report.properties[place]));
            }
        }
        Ok(record)
    }

    fn hand_in(&mut self) -> Result<(), Error> {
        let batch = mem::take(&mut self.batch);
        if batch.records.is_empty() {
            return Ok(());
        }
        let Desk { ledger, journal } =
            &mut *self.desk.lock().unwrap_or_else(PoisonError::into_inner);
        journal.iter_mut().try_for_each(|journal| journal.append(&batch))?;
        ledger.enter(self.plan, batch);
        self.plan.options.tell(Progress::Runs { done: ledger.done(), total: ledger.total() });
        self.batch_begun = Instant::now();
        Ok(())
    }
}
