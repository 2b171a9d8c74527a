//! A sweep as a Slurm job array, in which each task runs one shard.
//!
//! Only the journals say what is done. Slurm is asked no more than whether a task is still to come,
//! so it need not keep accounts, and it may start a task twice.

mod queue;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use self::queue::{Queue, output_of};
use super::grid::PointId;
use super::ledger::Ledger;
use super::plan::{Plan, digest};
use super::{Progress, Shard, Slurm, command, journal};
use crate::output::Claims;
use crate::{Error, Message};

/// How many arrays in a row may end without one more run.
const ATTEMPTS: u32 = 3;

const SCRIPT: &str = include_str!("slurm/task.sh");

struct Array<'a> {
    slurm: &'a Slurm,
    plan: &'a Plan<'a>,
    /// Absolute.
    folder: PathBuf,
    shards: u32,
    queue: Queue,
}

impl Slurm {
    pub(super) fn complete(&self, plan: &Plan) -> Result<Ledger, Error> {
        let mut ledger = journal::resume(plan, Shard::WHOLE)?;
        if ledger.missing().next().is_none() {
            return Ok(ledger);
        }
        let mut array = Array::new(self, plan)?;
        let (mut fruitless, mut last_job) = (0, None);
        // The array of an interrupted sweep may still be at work.
        if !array.queue.pending()?.is_empty() {
            notify(plan, "Waiting for the job array that this sweep already has.".to_owned());
            array.queue.wait(plan)?;
        }
        ledger = journal::recall(plan, Shard::WHOLE)?;
        while ledger.done() < ledger.total() {
            // Tasks that read changed sources work for another sweep.
            plan.load(PointId::new(0))?;
            let tasks: BTreeSet<_> =
                ledger.missing().map(|run| Shard::number_holding(run, array.shards)).collect();
            if let Some(job) = last_job.as_deref().filter(|_| fruitless == ATTEMPTS) {
                return Err(array.given_up(job, &tasks));
            }
            let job = array.submit(&tasks)?;
            let verb = if last_job.is_some() { "Submitted again" } else { "Submitted" };
            let (list, shards) = (list(&tasks), array.shards);
            notify(plan, format!("{verb}: shards {list} of {shards}, as job array {job}."));
            array.queue.wait(plan)?;
            let before = ledger.done();
            ledger = journal::recall(plan, Shard::WHOLE)?;
            fruitless = if ledger.done() > before { 0 } else { fruitless + 1 };
            last_job = Some(job);
        }
        Ok(ledger)
    }
}

impl<'a> Array<'a> {
    fn new(slurm: &'a Slurm, plan: &'a Plan<'a>) -> Result<Array<'a>, Error> {
        let folder = plan.folder().ok_or_else(|| {
            Error::new("a sweep on Slurm needs a folder that the nodes share: set `out`")
        })?;
        let prepared = journal::prepare(&folder).and_then(|()| fs::canonicalize(&folder));
        let folder = prepared.map_err(|cause| Error::writing(&folder, &cause))?;
        let name = format!("plcbip-{}", digest([folder.as_os_str().as_encoded_bytes()]));
        let shards = u64::from(slurm.tasks).min(plan.grid.runs()) as u32;
        Ok(Array { slurm, plan, folder, shards, queue: Queue::new(name) })
    }

    /// Gives the number of the job.
    fn submit(&mut self, tasks: &BTreeSet<u32>) -> Result<String, Error> {
        let script = self.folder.join("task.sh");
        let output = Claims::reading(&self.plan.files).create(&script)?;
        output.write(SCRIPT.as_bytes())?;
        output.commit()?;
        let lost = |cause| Error::new(format!("cannot tell the current folder: {cause}"));
        let mut sbatch = Command::new("sbatch");
        // Of two options the later counts, so the user's can change only those before them.
        sbatch
            .args(["--nodes=1", "--ntasks=1"])
            .arg(format!("--cpus-per-task={}", self.plan.options.threads.unwrap_or(1)))
            .args(&self.slurm.arguments)
            .args(["--parsable".to_owned(), format!("--output={}", self.log_pattern()?)])
            .args([format!("--job-name={}", self.queue.name), format!("--array={}", list(tasks))])
            .arg(&script)
            .args(self.task_arguments().map_err(lost)?);
        let answer = output_of(&mut sbatch)?;
        let answer = answer.lines().last().unwrap_or_default().trim();
        let (job, cluster) = answer.split_once(';').unzip();
        self.queue.cluster = cluster.map(str::to_owned);
        Ok(job.unwrap_or(answer).to_owned())
    }

    /// Slurm expands `%` in the whole path, and has no way to spell a backslash beside it.
    fn log_pattern(&self) -> Result<String, Error> {
        let folder =
            self.folder.to_str().filter(|folder| !folder.contains('\\')).ok_or_else(|| {
                let shown = self.folder.display();
                Error::new(format!(
                    "Slurm cannot write its logs to `{shown}`: give a plainer `--out`"
                ))
            })?;
        Ok(format!("{}/slurm-%A_%a.log", folder.replace('%', "%%")))
    }

    /// The user's text goes to the script as arguments, so no shell ever reads it.
    fn task_arguments(&self) -> io::Result<Vec<OsString>> {
        let out = path::absolute(self.plan.options.out.as_deref().unwrap_or(Path::new(".")))?;
        let mut words = vec![env::current_dir()?.into(), self.shards.to_string().into()];
        words.push(self.slurm.program.clone().into());
        words.extend(command::of_sweep(self.plan).into_iter().map(OsString::from));
        words.extend(["--out".into(), out.into()]);
        Ok(words)
    }

    fn given_up(&self, job: &str, tasks: &BTreeSet<u32>) -> Error {
        let log = self.folder.join(format!("slurm-{job}_{}.log", tasks.first().unwrap_or(&1)));
        let mut message = Message::error(format!(
            "shards {} of {} are unfinished, and {ATTEMPTS} job arrays in a row added no run",
            list(tasks),
            self.shards
        ));
        message.hint = Some(format!(
            "see `{}`. The nodes need the program, the sources and that folder at the same paths, \
             and time for at least one run",
            log.display()
        ));
        message.about(&self.plan.path).into()
    }
}

fn notify(plan: &Plan, notice: String) {
    plan.options.tell(Progress::Notice(notice));
}

/// `1-3,7`.
fn list(tasks: &BTreeSet<u32>) -> String {
    let tasks: Vec<_> = tasks.iter().collect();
    let stretches = tasks.chunk_by(|one, next| **one + 1 == **next).map(|stretch| match stretch {
        [first, .., last] => format!("{first}-{last}"),
        _ => stretch[0].to_string(),
    });
    stretches.collect::<Vec<_>>().join(",")
}
