//! `plcbip sweep`.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use plcbip::sweep::{self, Options, Shard, Slurm};
use plcbip::{Error, Report};

use super::console::Console;
use super::flags::{Backend, Documents, Loading};
use super::progress::Bar;
use super::run::duration;

#[derive(Args)]
pub struct Sweep {
    /// A scenario, a source, or a folder of sources
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Run these seeds, both ends included [default: the scenario's own]
    #[arg(long, value_name = "FIRST..LAST", value_parser = seeds)]
    seeds: Option<RangeInclusive<u64>>,
    /// Run each value of a constant, such as N=2,4,8 or N=1..9. Several make a grid
    #[arg(long, value_name = "NAME=VALUES", value_parser = axis)]
    vary: Vec<Axis>,
    /// Let each run last for this much model time, such as 500ms or 2h
    #[arg(long = "for", value_name = "TIME", value_parser = duration, conflicts_with = "steps")]
    duration: Option<Duration>,
    /// Let each run last for this many interactions
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// What runs the model
    #[arg(long, value_enum, default_value_t)]
    backend: Backend,
    #[command(flatten)]
    loading: Loading,
    /// Make this many runs at once [default: all cores, or one in each Slurm task]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Write the rates as .csv
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// Write every failed run as .csv, with the command that repeats it
    #[arg(long, value_name = "FILE")]
    failures: Option<PathBuf>,
    /// Draw the rates: .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    documents: Documents,
    /// Keep the finished runs here, and resume from them
    #[arg(long, value_name = "DIR", default_value = ".plcbip-sweeps")]
    out: PathBuf,
    /// Make only one of N equal parts of the runs, counted from 1
    #[arg(long, value_name = "I/N", value_parser = shard, group = "place")]
    shard: Option<Shard>,
    /// Make no runs, and report on those that shards have left under these folders
    #[arg(long, value_name = "DIR", num_args = 1.., group = "place")]
    merge: Vec<PathBuf>,
    /// Make the runs as a Slurm job array, and wait for it
    #[arg(long, group = "place")]
    slurm: bool,
    /// Give the job array this many tasks [default: 16]
    #[arg(long, value_name = "N", requires = "slurm", conflicts_with_all = ["shard", "merge"])]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    tasks: Option<u32>,
    /// Pass an option on to sbatch, as in --sbatch=--partition=short. It can be given several times
    #[arg(long, value_name = "OPTION", requires = "slurm", conflicts_with_all = ["shard", "merge"])]
    #[arg(allow_hyphen_values = true)]
    sbatch: Vec<OsString>,
}

#[derive(Clone)]
struct Axis {
    constant: String,
    items: Vec<Item>,
}

/// A range stays one until the sweep takes its values, as it may be too long to spell out.
#[derive(Clone)]
enum Item {
    Value(String),
    Range(RangeInclusive<i128>),
}

impl Sweep {
    pub fn execute(&self, console: &mut Console) -> Result<Report, Error> {
        let files = self.documents.open_beside(Some(&self.out))?;
        files.spare([&self.table, &self.failures, &self.plot].into_iter().flatten())?;
        let bar = Bar::new();
        let shown = bar.clone();
        let options = self.options()?.on_progress(move |progress| shown.show_sweep(&progress));
        let result = sweep::run(&self.file, &options);
        bar.clear();
        let report = result?;
        files.write(&report)?;
        console.text(&report)?;
        Ok(report)
    }

    fn options(&self) -> Result<Options, Error> {
        let mut options = Options::new()
            .loading(self.loading.options())
            .backend(self.backend.into())
            .out(&self.out);
        for Axis { constant, items } in &self.vary {
            options = options.vary(constant, items.iter().flat_map(Item::values));
        }
        options = self.seeds.clone().into_iter().fold(options, Options::seeds);
        options = self.duration.into_iter().fold(options, Options::duration);
        options = self.steps.into_iter().fold(options, Options::steps);
        options = self.threads.map(usize::from).into_iter().fold(options, Options::threads);
        options = self.table.iter().fold(options, Options::table);
        options = self.failures.iter().fold(options, Options::failures);
        options = self.plot.iter().fold(options, Options::plot);
        Ok(match self.shard {
            Some(shard) => options.shard(shard),
            None if self.slurm => options.slurm(self.array()?),
            None if self.merge.is_empty() => options,
            None => options.merge(&self.merge),
        })
    }

    fn array(&self) -> Result<Slurm, Error> {
        let program = std::env::current_exe()
            .map_err(|cause| Error::new(format!("cannot tell where this program is: {cause}")))?;
        let slurm = self.tasks.into_iter().fold(Slurm::new(program), Slurm::tasks);
        Ok(self.sbatch.iter().fold(slurm, Slurm::argument))
    }
}

impl Item {
    fn values(&self) -> Box<dyn Iterator<Item = String>> {
        match self {
            Item::Value(value) => Box::new(std::iter::once(value.clone())),
            Item::Range(range) => Box::new(range.clone().map(|value| value.to_string())),
        }
    }
}

fn range<T: std::str::FromStr>(text: &str) -> Option<RangeInclusive<T>> {
    let (first, last) = text.split_once("..")?;
    Some(first.trim().parse().ok()?..=last.trim().parse().ok()?)
}

fn seeds(text: &str) -> Result<RangeInclusive<u64>, &'static str> {
    range(text).ok_or("write the first and the last seed, such as 1..10000")
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let parse =
        |(number, count): (&str, &str)| Shard::new(number.parse().ok()?, count.parse().ok()?);
    text.split_once('/').and_then(parse).ok_or("write it as I/N with I from 1 to N, such as 2/8")
}

fn axis(text: &str) -> Result<Axis, String> {
    const FORM: &str = "write it as NAME=VALUES, such as N=2,4,8 or N=1..9";
    let (constant, list) = text.split_once('=').ok_or(FORM)?;
    let item = |text: &str| match range(text) {
        Some(range) if range.is_empty() => Err(format!("{text} is empty: put the lower end first")),
        Some(range) => Ok(Item::Range(range)),
        None if text.is_empty() => Err(format!("a value is missing: {FORM}")),
        None => Ok(Item::Value(text.to_owned())),
    };
    let items = split(list).map(item).collect::<Result<_, _>>()?;
    Ok(Axis { constant: constant.trim().to_owned(), items })
}

/// Splits at the commas outside brackets and strings, in which `$` escapes the next character.
fn split(list: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut quote, mut is_escaped) = (0usize, None, false);
    let is_separator = move |character| {
        match (quote, character) {
            _ if is_escaped => is_escaped = false,
            (Some(_), '$') => is_escaped = true,
            (Some(open), _) if open == character => quote = None,
            (None, '\'' | '"') => quote = Some(character),
            (None, '[' | '(') => depth += 1,
            (None, ']' | ')') => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == ',' && depth == 0 && quote.is_none()
    };
    list.split(is_separator).map(str::trim)
}
