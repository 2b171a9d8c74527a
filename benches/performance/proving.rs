//! A chain of different blocks: proved from their specs, proved again after a change, and checked flat.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use plcbip::{CheckOptions, ProveOptions, Report, Scenario};

use crate::measure::Fallible;

const BLOCKS: usize = 200;

/// How long the flat check may take.
const PATIENCE: Duration = Duration::from_secs(60);

/// A ramp filter that falls at a rate of its own.
fn block(number: usize, ramp: usize) -> String {
    let code = include_str!("../models/filter.st").replace("Filter", &format!("Filter{number}"));
    code.replace("FALL", &(number + 2).to_string()).replace("RISE", &ramp.to_string())
}

fn each(text: impl Fn(usize) -> String) -> String {
    (0..BLOCKS).map(text).collect()
}

fn source(number: usize) -> String {
    number.checked_sub(1).map_or("raw".to_owned(), |before| format!("f{before}.clean"))
}

fn write_system(folder: &Path) -> std::io::Result<()> {
    const RECORD: &str = "inputs: {raw: INT}, outputs: {clean: INT}, assume: [raw >= 0 AND raw <= 1000], guarantee: [clean >= 0 AND clean <= 1000]";
    let last = source(BLOCKS);
    let specs = format!(
        "sources: [filters.st]\nspecs:\n{}  Chain: {{{RECORD}, parts: {{{}}}, connect: [{}'{last} [=] clean']}}",
        each(|at| format!("  S{at}: {{{RECORD}, implemented_by: {{pou: Filter{at}}}}}\n")),
        each(|at| format!("f{at}: S{at}, ")),
        each(|at| format!("'{} [=] f{at}.raw', ", source(at))),
    );
    let program = format!(
        "PROGRAM Chain VAR_INPUT raw : INT; END_VAR VAR {} END_VAR {} END_PROGRAM",
        each(|at| format!("f{at} : Filter{at};\n")),
        each(|at| format!("f{at}(raw := {});\n", source(at))),
    );
    let scenario = format!(
        "software: {{sources: [filters.st, chain.st]}}\nenvironment: {{inputs: {{raw: {{any: 0..1000}}}}}}\nproperties: {{ranged: {{always: {last} >= 0 AND {last} <= 1000}}}}"
    );
    fs::write(folder.join("specs.yaml"), specs)?;
    fs::write(folder.join("chain.st"), program)?;
    fs::write(folder.join("flat.yaml"), scenario)?;
    fs::write(folder.join("filters.st"), each(|at| block(at, 5)))
}

fn row(
    work: &str,
    decide: impl FnOnce() -> Result<Report, plcbip::Error>,
) -> Result<(), plcbip::Error> {
    let start = Instant::now();
    let verdict = decide()?.verdict;
    println!("| {work} | {verdict:?} | {:.2} s |", start.elapsed().as_secs_f64());
    Ok(())
}

pub fn table(_: &[PathBuf]) -> Fallible<()> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    write_system(folder)?;
    let prove = || {
        plcbip::prove([folder.join("specs.yaml")], &ProveOptions::new().cache(folder.join("cache")))
    };
    println!("| {BLOCKS} blocks | verdict | time |\n| --- | --- | ---: |");
    row("`prove`", prove)?;
    fs::write(
        folder.join("filters.st"),
        each(|at| block(at, if at == BLOCKS / 2 { 7 } else { 5 })),
    )?;
    row("`prove` after a change to one block", prove)?;
    row("flat `check`", || {
        Scenario::load(folder.join("flat.yaml"))?.check(&CheckOptions::new().timeout(PATIENCE))
    })?;
    Ok(())
}
