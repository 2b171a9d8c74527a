//! How the cost of loading, of a step and of a long run grows with size, through the public API.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs};

use plcbip::{LoadOptions, RunOptions, Scenario};

type Fallible<T> = Result<T, Box<dyn Error>>;

/// Each time is the least of this many, as other work on the machine can only add to it.
const REPEATS: usize = 5;

/// Set in the process that is started to measure the memory of one run, to its number of scans.
const SCANS_VARIABLE: &str = "PLCBIP_BENCH_SCANS";

fn main() -> Fallible<()> {
    if let Ok(scans) = env::var(SCANS_VARIABLE) {
        return long_run(scans.parse()?);
    }
    println!("| model | N | load | step |\n| --- | ---: | ---: | ---: |");
    for size in [10, 10_000] {
        time_steps("philosophers", size, 2_000_000)?;
    }
    for size in [10, 100, 1_000] {
        time_steps("broadcast", size, 10_000_000 / size)?;
    }
    println!("\n| scans | trace | time | peak memory |\n| ---: | ---: | ---: | ---: |");
    // A peak never falls, so each run needs a process of its own.
    for scans in ["100000", "10000000"] {
        if !Command::new(env::current_exe()?).env(SCANS_VARIABLE, scans).status()?.success() {
            return Err(format!("the run of {scans} scans failed").into());
        }
    }
    Ok(())
}

fn model(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/models/{name}.yaml"))
}

fn time_steps(name: &str, size: u64, steps: u64) -> Fallible<()> {
    let options = LoadOptions::new().set("N", size.to_string());
    let load = || Scenario::load_with(model(name), &options);
    let (loading, scenario) = (least_time(load)?, load()?);
    let run = |steps| -> Fallible<()> {
        let report = scenario.run(&RunOptions::new().steps(steps))?;
        if report.steps == Some(steps) { Ok(()) } else { Err(report.to_string().into()) }
    };
    // A run of no steps builds the engine's tables, which belongs to loading.
    let start = least_time(|| run(0))?;
    let step = least_time(|| run(steps))?.saturating_sub(start).as_secs_f64() / steps as f64;
    let loading = (loading + start).as_secs_f64();
    println!("| {name} | {size} | {:.1} ms | {:.0} ns |", loading * 1e3, step * 1e9);
    Ok(())
}

fn least_time<T, E>(work: impl Fn() -> Result<T, E>) -> Result<Duration, E> {
    (0..REPEATS).try_fold(Duration::MAX, |least, _| {
        let start = Instant::now();
        work().map(|_| least.min(start.elapsed()))
    })
}

fn long_run(scans: u32) -> Fallible<()> {
    let folder = tempfile::tempdir()?;
    let trace = folder.path().join("trace.csv");
    let options = RunOptions::new().duration(Duration::from_millis(10) * scans).trace(&trace);
    let start = Instant::now();
    let report =
        Scenario::load(model("pump"))?.run(&options.plot(folder.path().join("plot.svg")))?;
    if report.scans != Some(scans.into()) {
        return Err(report.to_string().into());
    }
    let seconds = start.elapsed().as_secs_f64();
    let megabytes = fs::metadata(trace)?.len() as f64 / 1e6;
    let peak = peak_memory().map_or("unknown".to_owned(), |bytes| format!("{:.1} MB", bytes / 1e6));
    println!("| {scans} | {megabytes:.1} MB | {seconds:.2} s | {peak} |");
    Ok(())
}

/// The largest resident set that this process has had, in bytes. Only Linux tells it this way.
fn peak_memory() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0)
}
