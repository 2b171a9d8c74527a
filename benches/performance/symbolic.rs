//! Symbolic proofs, beside ABC's `pdr` on the AIGER export of the same scenarios.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use plcbip::{CheckOptions, Engine, ExportFormat, Scenario, Verdict};

use crate::measure::{Fallible, goal, in_project, output_of};

/// For each side and each scenario.
const PATIENCE: Duration = Duration::from_secs(10);

const SCENARIOS: [&str; 10] = [
    "scenarios/alarm-broadcast",
    "scenarios/conveyor",
    "scenarios/philosophers",
    "scenarios/pulse-counter",
    "scenarios/sorting-station",
    "scenarios/timer",
    "scenarios/traffic-light",
    "benches/models/delay.yaml",
    "benches/models/interrupts.yaml",
    "benches/models/one-atom.yaml",
];

#[derive(Clone, Copy)]
struct Attempt {
    seconds: f64,
    /// Whether it has decided every property.
    is_solved: bool,
}

pub fn proofs(files: &[PathBuf]) -> Fallible<()> {
    let scenarios =
        if files.is_empty() { SCENARIOS.map(in_project).into() } else { files.to_vec() };
    let attempt = |path: &PathBuf| Ok([by_plcbip(path)?, by_abc(path)?]);
    let all = scenarios.iter().map(attempt).collect::<Fallible<Vec<_>>>()?;
    let lost = all.iter().filter(|[ours, abc]| abc.is_solved && !ours.is_solved).count();
    let [(time, ours), (peer_time, peer)] = summaries(&all);
    goal(
        &format!("symbolic proofs of {} scenarios", all.len()),
        [&ours, &format!("ABC: {peer}")],
        Some(("quicker in sum, and none that only it solves", time < peer_time && lost == 0)),
    );
    // Without these, the sum would mostly tell how long the time limit is.
    let common: Vec<_> = all.into_iter().filter(|it| it.iter().all(|it| it.is_solved)).collect();
    let [(_, ours), (_, peer)] = summaries(&common);
    goal("those that both solve", [&ours, &format!("ABC: {peer}")], None);
    Ok(())
}

/// For each side, its time and its cell of the table.
fn summaries(attempts: &[[Attempt; 2]]) -> [(f64, String); 2] {
    [0, 1].map(|side| {
        let seconds: f64 = attempts.iter().map(|both| both[side].seconds).sum();
        let solved = attempts.iter().filter(|both| both[side].is_solved).count();
        (seconds, format!("{solved} in {seconds:.2} s"))
    })
}

/// From loading the scenario to the last verdict.
fn by_plcbip(path: &Path) -> Fallible<Attempt> {
    let (options, start) = (CheckOptions::new().engine(Engine::Symbolic), Instant::now());
    let report = Scenario::load(path)?.check(&options.timeout(PATIENCE))?;
    let is_solved = report.properties.iter().all(|it| it.verdict != Verdict::Unknown);
    Ok(Attempt { seconds: start.elapsed().as_secs_f64(), is_solved })
}

/// The export does not count, and it leaves out what is no safety property.
fn by_abc(path: &Path) -> Fallible<Attempt> {
    let folder = tempfile::tempdir()?;
    Scenario::load(path)?.export_to(ExportFormat::Aiger, folder.path().join("model.aig"))?;
    let script = format!("read model.aig; pdr -a -T {}", PATIENCE.as_secs());
    let start = Instant::now();
    let log = output_of(Command::new("berkeley-abc").args(["-c", &script]).current_dir(&folder))?;
    if !log.contains("Undecided = ") {
        return Err(format!("ABC has not run on {}:\n{log}", path.display()).into());
    }
    let is_solved = log.contains("Undecided = 0.");
    Ok(Attempt { seconds: start.elapsed().as_secs_f64(), is_solved })
}
