//! What loading a large system and one step of it cost.

use std::path::PathBuf;

use plcbip::{LoadOptions, RunOptions, Scenario};

use crate::measure::{Fallible, goal, least_time, model, unviolated};

/// In seconds.
struct Times {
    load: f64,
    step: f64,
}

fn times(name: &str, size: u64, steps: u64) -> Fallible<Times> {
    let options = LoadOptions::new().set("N", size.to_string());
    let load = || Scenario::load_with(model(name), &options);
    let (loading, scenario) = (least_time(load)?, load()?);
    let run = |steps| unviolated(scenario.run(&RunOptions::new().steps(steps))?);
    // A run of no steps builds the engine's tables, which belongs to loading.
    let start = least_time(|| run(0))?;
    Ok(Times { load: loading + start, step: (least_time(|| run(steps))? - start) / steps as f64 })
}

pub fn philosophers(_: &[PathBuf]) -> Fallible<()> {
    let rate = |size| times("philosophers", size, 10_000_000).map(|times| 1e-6 / times.step);
    let (few, many) = (rate(10)?, rate(10_000)?);
    let is_met = few.min(many) >= 10.0 && few <= 2.0 * many;
    goal(
        "interactions a second, with 10 and 10,000 philosophers",
        [&format!("{few:.1} and {many:.1} million"), ""],
        Some(("10 million, flat within 2 times", is_met)),
    );
    Ok(())
}

pub fn table(_: &[PathBuf]) -> Fallible<()> {
    println!("| model | N | load | step |\n| --- | ---: | ---: | ---: |");
    let philosophers = [10, 10_000].map(|size| ("philosophers", size, 2_000_000));
    let broadcasts = [10, 100, 1_000].map(|size| ("broadcast", size, 10_000_000 / size));
    for (name, size, steps) in philosophers.into_iter().chain(broadcasts) {
        let Times { load, step } = times(name, size, steps)?;
        println!("| {name} | {size} | {:.1} ms | {:.0} ns |", load * 1e3, step * 1e9);
    }
    Ok(())
}
