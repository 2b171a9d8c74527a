//! Timing, peak memory, and the rows of the table of goals.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs};

use plcbip::{CheckOptions, Engine, LoadOptions, Report, RunOptions, Scenario, Verdict};
use serde::{Deserialize, Serialize};

pub type Fallible<T> = Result<T, Box<dyn Error>>;

/// Each time is the least of this many, as other work on the machine can only add to it.
const REPEATS: usize = 5;

/// Holds the [`Job`] of a process that is started to do it.
const JOB_VARIABLE: &str = "PLCBIP_BENCH_JOB";

/// Work whose memory is measured. A peak never falls, so it needs a process of its own.
#[derive(Serialize, Deserialize)]
pub struct Job {
    pub scenario: PathBuf,
    /// The constant `N`.
    pub size: Option<u64>,
    pub work: Work,
}

#[derive(Serialize, Deserialize)]
pub enum Work {
    Steps(u64),
    Run {
        length: Duration,
        trace: Option<PathBuf>,
    },
    /// By the explicit engine, without reduction.
    Search,
}

/// Of a job, from loading to the report.
#[derive(Serialize, Deserialize)]
pub struct Cost {
    pub seconds: f64,
    /// The largest resident set of the process.
    pub megabytes: f64,
    pub states: Option<u64>,
}

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn model(name: &str) -> PathBuf {
    in_project(&format!("benches/models/{name}.yaml"))
}

/// In seconds.
pub fn least_time<T, E>(work: impl Fn() -> Result<T, E>) -> Result<f64, E> {
    (0..REPEATS).try_fold(f64::MAX, |least, _| {
        let start = Instant::now();
        work().map(|_| least.min(start.elapsed().as_secs_f64()))
    })
}

/// Prints a row. `goal` is empty where it has none of its own.
pub fn goal(work: &str, [ours, peer]: [&str; 2], goal: Option<(&str, bool)>) {
    let judge = |(goal, is_met)| format!("{goal}: {}", if is_met { "met" } else { "**missed**" });
    println!("| {work} | {ours} | {peer} | {} |", goal.map_or(String::new(), judge));
}

/// The standard output of a program that must succeed.
pub fn output_of(command: &mut Command) -> Fallible<String> {
    let output = command.output().map_err(|cause| format!("{command:?}: {cause}"))?;
    if !output.status.success() {
        return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// A run that a violation or an error cuts short measures nothing.
pub fn unviolated(report: Report) -> Fallible<Report> {
    if report.verdict == Verdict::Violated { Err(report.to_string().into()) } else { Ok(report) }
}

impl Job {
    pub fn cost(&self) -> Fallible<Cost> {
        let mut child = Command::new(env::current_exe()?);
        Ok(serde_json::from_str(&output_of(
            child.env(JOB_VARIABLE, serde_json::to_string(self)?),
        )?)?)
    }

    fn perform(self) -> Fallible<Cost> {
        let start = Instant::now();
        let options =
            self.size.iter().fold(LoadOptions::new(), |all, n| all.set("N", n.to_string()));
        let scenario = Scenario::load_with(self.scenario, &options)?;
        let report = unviolated(match self.work {
            Work::Steps(steps) => scenario.run(&RunOptions::new().steps(steps))?,
            Work::Run { length, trace } => scenario.run(
                &trace.into_iter().fold(RunOptions::new().duration(length), RunOptions::trace),
            )?,
            Work::Search => {
                scenario.check(&CheckOptions::new().engine(Engine::Explicit).without_reduction())?
            }
        })?;
        Ok(Cost {
            seconds: start.elapsed().as_secs_f64(),
            megabytes: peak_megabytes()?,
            states: report.states,
        })
    }
}

/// Does the job for which this process was started, if it has one.
pub fn serve_parent() -> Option<Fallible<()>> {
    let serve = |job: String| {
        println!("{}", serde_json::to_string(&serde_json::from_str::<Job>(&job)?.perform()?)?);
        Ok(())
    };
    env::var(JOB_VARIABLE).ok().map(serve)
}

/// Only Linux tells it this way.
fn peak_megabytes() -> Fallible<f64> {
    let status = fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kibibytes = line.and_then(|line| line.split_whitespace().next()).ok_or("no peak memory")?;
    Ok(kibibytes.parse::<f64>()? * 1024e-6)
}
