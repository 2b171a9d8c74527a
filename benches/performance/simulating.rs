//! Long runs: one that is mostly idle, and one that writes a trace.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use plcbip::{Backend, RunOptions, Scenario};

use crate::measure::{Fallible, Job, Work, goal, least_time, model, unviolated};

pub fn idle(_: &[PathBuf]) -> Fallible<()> {
    let day = RunOptions::new().duration(Duration::from_hours(24));
    let run = |options: &RunOptions| unviolated(Scenario::load(model("crossing"))?.run(options)?);
    let ours = least_time(|| run(&day))?;
    let start = std::time::Instant::now();
    run(&day.clone().backend(Backend::Interpreter))?;
    let peer = format!("interpreter: {:.1} s", start.elapsed().as_secs_f64());
    let work = "24 h of a traffic light on a 10 ms cycle, with six monitors";
    goal(work, [&format!("{ours:.3} s"), &peer], Some(("under 0.1 s", ours < 0.1)));
    Ok(())
}

/// The peer writes the same bytes from memory.
pub fn trace(_: &[PathBuf]) -> Fallible<()> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("trace.csv");
    let cost = |rows: u32| {
        let work =
            Work::Run { length: Duration::from_millis(10) * rows, trace: Some(file.clone()) };
        Job { scenario: model("pump"), size: None, work }.cost()
    };
    let (short, mut long) = (cost(1_000_000)?, cost(10_000_000)?);
    for _ in 0..2 {
        long.seconds = long.seconds.min(cost(10_000_000)?.seconds);
    }
    let bytes = fs::read(&file)?;
    let plain =
        least_time(|| fs::write(&file, &bytes).and_then(|()| fs::File::open(&file)?.sync_data()))?;
    let [ours, peer] = [long.seconds, plain].map(|seconds| bytes.len() as f64 / 1e6 / seconds);
    let is_met = ours >= 200.0 && long.megabytes < 1.1 * short.megabytes;
    goal(
        &format!("a trace of 10 million rows, {:.0} MB", bytes.len() as f64 / 1e6),
        [
            &format!(
                "{ours:.0} MB/s, in {:.0} MB ({:.0} MB for a tenth)",
                long.megabytes, short.megabytes
            ),
            &format!("plain write: {peer:.0} MB/s"),
        ],
        Some(("200 MB/s, in constant memory", is_met)),
    );
    Ok(())
}
