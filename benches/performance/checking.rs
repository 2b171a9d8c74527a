//! How long proofs take, from loading the scenario to the last verdict.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use plcbip::{CheckOptions, Engine, LoadOptions, Report, Scenario, Verdict};

use crate::measure::{Fallible, in_project};

/// A scenario, a constant with its value, the engine, and the verdict that must come out.
const ROWS: [(&str, &str, Engine, Verdict); 14] = [
    ("benches/models/one-atom.yaml", "TOP=3", Engine::Auto, Verdict::Holds),
    ("benches/models/one-atom.yaml", "TOP=3", Engine::Symbolic, Verdict::Holds),
    ("scenarios/sorting-station", "FAULT=FALSE", Engine::Auto, Verdict::Holds),
    ("scenarios/philosophers", "N=1000", Engine::Auto, Verdict::Holds),
    ("scenarios/philosophers", "N=14", Engine::Explicit, Verdict::Holds),
    ("benches/models/delay.yaml", "DELAY=100ms", Engine::Symbolic, Verdict::Holds),
    ("benches/models/delay.yaml", "DELAY=1h", Engine::Symbolic, Verdict::Holds),
    ("benches/models/delay.yaml", "DELAY=24h", Engine::Symbolic, Verdict::Holds),
    ("benches/models/delay.yaml", "SLACK=-10ms", Engine::Symbolic, Verdict::Violated),
    ("benches/models/delays-in-a-row.yaml", "DELAY=100ms", Engine::Symbolic, Verdict::Holds),
    ("benches/models/delays-in-a-row.yaml", "DELAY=1h", Engine::Symbolic, Verdict::Holds),
    ("benches/models/delays-in-a-row.yaml", "DELAY=24h", Engine::Symbolic, Verdict::Holds),
    ("benches/models/any-delay.yaml", "LONGEST=24h", Engine::Symbolic, Verdict::Holds),
    ("benches/models/interrupts.yaml", "DELAY=1h", Engine::Symbolic, Verdict::Holds),
];

/// The median of this many is shown.
const RUNS: usize = 5;

fn check(path: &str, setting: &str, engine: Engine) -> Fallible<(Duration, Report)> {
    let (constant, value) = setting.split_once('=').ok_or("a setting needs `=`")?;
    let start = Instant::now();
    let scenario = Scenario::load_with(in_project(path), &LoadOptions::new().set(constant, value))?;
    let report = scenario.check(&CheckOptions::new().engine(engine))?;
    Ok((start.elapsed(), report))
}

pub fn table(_: &[PathBuf]) -> Fallible<()> {
    println!(
        "| scenario | with | engine | verdict | states | time |\n| --- | --- | --- | --- | ---: | ---: |"
    );
    for (path, setting, engine, expected) in ROWS {
        let mut runs =
            (0..RUNS).map(|_| check(path, setting, engine)).collect::<Result<Vec<_>, _>>()?;
        runs.sort_by_key(|(time, _)| *time);
        let (time, report) = &runs[RUNS / 2];
        if report.verdict != expected {
            return Err(report.to_string().into());
        }
        let states = report
            .states
            .filter(|_| engine == Engine::Explicit)
            .map_or(String::new(), |states| states.to_string());
        println!(
            "| {path} | {setting} | {engine:?} | {expected:?} | {states} | {:.1} ms |",
            time.as_secs_f64() * 1e3
        );
    }
    Ok(())
}
