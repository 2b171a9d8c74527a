//! How long `certify` takes, and then `make` with the whole library still to compile.

use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use plcbip::{ProveOptions, Verdict};

use crate::measure::{Fallible, in_project};

const SCENARIOS: [&str; 5] = [
    "scenarios/sorting-station",
    "benches/models/service.yaml",
    "benches/models/interlock.yaml",
    "scenarios/traffic-light",
    "scenarios/timer",
];

pub fn table(_: &[PathBuf]) -> Fallible<()> {
    println!("| scenario | certify | make |\n| --- | ---: | ---: |");
    for scenario in SCENARIOS {
        let (folder, start) = (tempfile::tempdir()?, Instant::now());
        let report = plcbip::certify(in_project(scenario), folder.path(), &ProveOptions::new())?;
        let written = start.elapsed();
        let made = Command::new("make").current_dir(folder.path()).output()?;
        if report.verdict != Verdict::Holds || !made.status.success() {
            return Err(format!("{report}\n{}", String::from_utf8_lossy(&made.stderr)).into());
        }
        println!(
            "| {scenario} | {:.2} s | {:.1} s |",
            written.as_secs_f64(),
            (start.elapsed() - written).as_secs_f64()
        );
    }
    Ok(())
}
