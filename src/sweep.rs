//! Sweeps: one scenario, run for many seeds at each point of a grid of constants.
//!
//! ```no_run
//! use plcbip::sweep::{self, Options};
//!
//! let options = Options::new().seeds(1..=1000).vary("N", ["2", "4", "8"]).out("results");
//! let report = sweep::run("philosophers.yaml", &options)?;
//! for row in report.sweep.iter().flat_map(|summary| &summary.rates) {
//!     println!("{}: {} of {} runs", row.property, row.violated, row.runs);
//! }
//! # Ok::<(), plcbip::Error>(())
//! ```
//!
//! Each run has a number, and counts once however often it was made. So the result is the same for
//! any number of threads, shards, clusters and interruptions.

mod account;
mod batch;
mod command;
mod files;
mod grid;
mod journal;
mod ledger;
mod options;
mod plan;
mod slurm;
mod summary;
mod text;
mod threads;
mod work;

use std::fs;
use std::path::{Path, PathBuf};

use self::files::Files;
use self::ledger::Ledger;
use self::options::Mode;
pub use self::options::{Options, Progress, Shard, Slurm};
use self::plan::Plan;
pub use self::summary::{Constant, Estimate, Failure, Rate, Summary};
use crate::{Error, Message, Report};

/// Sweeps the scenario at `path`. The report's `sweep` holds the [`Summary`].
///
/// A violation is a result, not an error. After an error, no table or plot has been touched, and
/// the runs that were finished are kept in the folder of [`Options::out`].
pub fn run(path: impl AsRef<Path>, options: &Options) -> Result<Report, Error> {
    let plan = Plan::new(path.as_ref(), options)?;
    if let (Some(out), false) = (&options.out, matches!(options.mode, Mode::Merge(_))) {
        fs::create_dir_all(out).map_err(|cause| Error::writing(out, &cause))?;
    }
    let files = Files::create(&plan)?;
    plan.warnings.iter().for_each(|warning| options.tell(Progress::Warning(warning.clone())));
    let ledger = match &options.mode {
        Mode::Here(shard) => work::complete(&plan, *shard)?,
        Mode::Slurm(slurm) => slurm.complete(&plan)?,
        Mode::Merge(folders) => merge(&plan, folders)?,
    };
    let summary = account::summary(&plan, &ledger);
    files.write(&plan, &ledger, &summary)?;
    let appendix = files::appendix(&plan, &summary);
    Ok(Report { appendix, ..account::report(&plan, &ledger, summary) })
}

fn merge(plan: &Plan, folders: &[PathBuf]) -> Result<Ledger, Error> {
    let mut ledger = Ledger::new(plan, Shard::WHOLE);
    let mut foreign = 0;
    for folder in folders {
        foreign += journal::read_all(plan, folder, &mut ledger)?;
    }
    let Some(first) = ledger.missing().next() else { return Ok(ledger) };
    let (missing, total) = (ledger.total() - ledger.done(), ledger.total());
    let first = plan.grid.describe(first);
    let mut message =
        Message::error(format!("{missing} of {total} runs are missing; the first is {first}"));
    let mut hint = "finish every shard, and name the folder of each after `--merge`".to_owned();
    if foreign > 0 {
        hint += &format!(". Journals of other sources, flags or versions of plcbip: {foreign}");
    }
    message.hint = Some(hint);
    Err(message.about(&plan.path).into())
}
