//! How the time to read Structured Text grows with its length, through the public API.

use std::error::Error;
use std::fs;
use std::time::{Duration, Instant};

use plcbip::{LoadOptions, Scenario, validate};

type Fallible<T> = Result<T, Box<dyn Error>>;

/// Each time is the least of this many, as other work on the machine can only add to it.
const REPEATS: usize = 5;

const BLOCK: &str = include_str!("models/station.st");

fn main() -> Fallible<()> {
    println!("| lines | validate | load |\n| ---: | ---: | ---: |");
    for lines in [10_000, 100_000] {
        let folder = tempfile::tempdir()?;
        let (source, scenario) = (folder.path().join("plant.st"), folder.path().join("plant.yaml"));
        let text = plant(lines);
        fs::write(&source, &text)?;
        fs::write(&scenario, "software: {sources: [plant.st]}")?;
        let checking = least_millis(|| validate([&source], &LoadOptions::new()).map(drop))?;
        let loading = least_millis(|| Scenario::load(&scenario).map(drop))?;
        println!("| {} | {checking:.0} ms | {loading:.0} ms |", text.lines().count());
    }
    Ok(())
}

/// Function blocks of as many types as fill `lines`, and a program that calls one of each.
fn plant(lines: usize) -> String {
    let stations = lines.div_ceil(BLOCK.lines().count() + 2);
    let each = |text: &dyn Fn(usize) -> String| (0..stations).map(text).collect::<String>();
    let blocks = each(&|n| BLOCK.replace("Station", &format!("Station{n}")));
    let instances = each(&|n| format!("  s{n} : Station{n};\n"));
    let calls = each(&|n| format!("s{n}(start := go, level := total, result => total);\n"));
    format!(
        "{blocks}PROGRAM Plant VAR go : BOOL; total : INT;\n{instances}END_VAR\n{calls}END_PROGRAM\n"
    )
}

fn least_millis<E>(work: impl Fn() -> Result<(), E>) -> Result<f64, E> {
    let least = (0..REPEATS).try_fold(Duration::MAX, |least, _| {
        let start = Instant::now();
        work().map(|()| least.min(start.elapsed()))
    })?;
    Ok(least.as_secs_f64() * 1e3)
}
