//! An exhaustive search without reduction, from the model to the verdict, beside SPIN's.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use crate::measure::{Cost, Fallible, Job, Work, goal, in_project, output_of};

const PHILOSOPHERS: u64 = 18;

/// SPIN's hash table and stack, sized for that many so that it neither grows nor wastes them.
const PAN_SIZES: [&str; 2] = ["-w23", "-m6700000"];

pub fn philosophers(_: &[PathBuf]) -> Fallible<()> {
    let scenario = in_project("scenarios/philosophers");
    let ours = Job { scenario, size: Some(PHILOSOPHERS), work: Work::Search }.cost()?;
    let spin = by_spin()?;
    let Some(states) = ours.states.filter(|_| ours.states == spin.states) else {
        return Err(format!("{:?} states, but SPIN has {:?}", ours.states, spin.states).into());
    };
    let [time, peer_time] = [&ours, &spin].map(|cost| format!("{:.1} s", cost.seconds));
    goal(
        &format!("exhaustive search of {states} states"),
        [&time, &format!("SPIN: {peer_time}")],
        Some(("5 times its speed", 5.0 * ours.seconds <= spin.seconds)),
    );
    let [memory, peer_memory] = [&ours, &spin].map(|cost| format!("{:.0} MB", cost.megabytes));
    goal(
        "the memory of that search",
        [&memory, &format!("SPIN: {peer_memory}")],
        Some(("a quarter of it", 4.0 * ours.megabytes <= spin.megabytes)),
    );
    Ok(())
}

/// The time includes generating and compiling `pan`. The memory is what `pan` reports.
fn by_spin() -> Fallible<Cost> {
    let folder = tempfile::tempdir()?;
    let seats: String = (0..PHILOSOPHERS).map(|seat| format!(" SEAT({seat})")).collect();
    let model = include_str!("../models/philosophers.pml");
    let model = format!("#define N {PHILOSOPHERS}\n#define SEATS{seats}\n{model}");
    fs::write(folder.path().join("model.pml"), model)?;
    let run = |program: &str, arguments: &[&str]| {
        output_of(Command::new(program).args(arguments).current_dir(&folder))
    };
    let start = Instant::now();
    run("spin", &["-a", "model.pml"])?;
    run("gcc", &["-O2", "-w", "-DSAFETY", "-DNOREDUCE", "-DNOFAIR", "-o", "pan", "pan.c"])?;
    let log = run("./pan", &[&["-n"][..], &PAN_SIZES].concat())?;
    let seconds = start.elapsed().as_secs_f64();
    if !log.contains("errors: 0") || log.contains("too small") || log.contains("not completed") {
        return Err(format!("SPIN has not proved the model:\n{log}").into());
    }
    let figure = |label: &str| {
        let line = log.lines().find(|line| line.contains(label));
        line.and_then(|line| line.split_whitespace().next())
            .ok_or_else(|| format!("SPIN gives no `{label}`:\n{log}"))
    };
    let mebibytes: f64 = figure("total actual memory usage")?.parse()?;
    let states = Some(figure("states, stored")?.parse()?);
    Ok(Cost { seconds, megabytes: mebibytes * 1.048_576, states })
}
