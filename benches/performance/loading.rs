//! How the time to read Structured Text grows with its length, through the public API.

use std::fs;
use std::path::PathBuf;

use plcbip::{LoadOptions, Scenario, validate};

use crate::measure::{Fallible, least_time};

const BLOCK: &str = include_str!("../models/station.st");

pub fn table(_: &[PathBuf]) -> Fallible<()> {
    println!("| lines | validate | load |\n| ---: | ---: | ---: |");
    for lines in [10_000, 100_000] {
        let folder = tempfile::tempdir()?;
        let (source, scenario) = (folder.path().join("plant.st"), folder.path().join("plant.yaml"));
        let text = plant(lines);
        fs::write(&source, &text)?;
        fs::write(&scenario, "software: {sources: [plant.st]}")?;
        let checking = 1e3 * least_time(|| validate([&source], &LoadOptions::new()).map(drop))?;
        let loading = 1e3 * least_time(|| Scenario::load(&scenario).map(drop))?;
        println!("| {} | {checking:.0} ms | {loading:.0} ms |", text.lines().count());
    }
    Ok(())
}

/// Function blocks of as many types as fill `lines`, and a program that calls one of each.
pub fn plant(lines: usize) -> String {
    let stations = lines.div_ceil(BLOCK.lines().count() + 2);
    let each = |text: &dyn Fn(usize) -> String| (0..stations).map(text).collect::<String>();
    let blocks = each(&|n| BLOCK.replace("Station", &format!("Station{n}")));
    let instances = each(&|n| format!("  s{n} : Station{n};\n"));
    let calls = each(&|n| format!("s{n}(start := go, level := total + 20, result => total);\n"));
    format!(
        "{blocks}PROGRAM Plant VAR_INPUT go : BOOL; END_VAR VAR total : INT;\n{instances}END_VAR\n{calls}END_PROGRAM\n"
    )
}
