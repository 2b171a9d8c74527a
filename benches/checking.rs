//! How long proofs take, from loading the scenario to the last verdict.

use std::error::Error;
use std::path::Path;
use std::time::Instant;

use plcbip::{CheckOptions, Engine, LoadOptions, Scenario, Verdict};

/// A scenario, a constant with its value, the engine, and the verdict that must come out.
const ROWS: [(&str, &str, Engine, Verdict); 8] = [
    ("scenarios/sorting-station", "FAULT=FALSE", Engine::Auto, Verdict::Holds),
    ("scenarios/philosophers", "N=1000", Engine::Auto, Verdict::Holds),
    ("scenarios/philosophers", "N=14", Engine::Explicit, Verdict::Holds),
    ("benches/models/delay.yaml", "DELAY=100ms", Engine::Symbolic, Verdict::Holds),
    ("benches/models/delay.yaml", "DELAY=1h", Engine::Symbolic, Verdict::Holds),
    ("benches/models/delay.yaml", "SLACK=-10ms", Engine::Symbolic, Verdict::Violated),
    ("benches/models/delays-in-a-row.yaml", "DELAY=100ms", Engine::Symbolic, Verdict::Holds),
    ("benches/models/delays-in-a-row.yaml", "DELAY=1h", Engine::Symbolic, Verdict::Holds),
];

fn main() -> Result<(), Box<dyn Error>> {
    println!(
        "| scenario | with | engine | verdict | states | time |\n| --- | --- | --- | --- | ---: | ---: |"
    );
    for (path, setting, engine, expected) in ROWS {
        let (constant, value) = setting.split_once('=').ok_or("a setting needs `=`")?;
        let start = Instant::now();
        let scenario = Scenario::load_with(
            Path::new(env!("CARGO_MANIFEST_DIR")).join(path),
            &LoadOptions::new().set(constant, value),
        )?;
        let report = scenario.check(&CheckOptions::new().engine(engine))?;
        if report.verdict != expected {
            return Err(report.to_string().into());
        }
        let states = report
            .states
            .filter(|_| engine == Engine::Explicit)
            .map_or(String::new(), |states| states.to_string());
        println!(
            "| {path} | {setting} | {engine:?} | {expected:?} | {states} | {:.2} s |",
            start.elapsed().as_secs_f64()
        );
    }
    Ok(())
}
