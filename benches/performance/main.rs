//! The benchmarks. `cargo bench` prints all tables of `docs/performance.md`, and
//! `cargo bench -- NAME… [FILE…]` the named rows or tables, where it makes sense on files of yours.

mod certifying;
mod checking;
mod growth;
mod loading;
mod measure;
mod proving;
mod scanning;
mod searching;
mod serving;
mod simulating;
mod stepping;
mod sweeping;
mod symbolic;

use std::env;
use std::path::PathBuf;

use self::measure::Fallible;

/// Takes the files of the command line.
type Benchmark = fn(&[PathBuf]) -> Fallible<()>;

/// Each prints rows of one table, by [`measure::goal`].
const GOALS: &[(&str, Benchmark)] = &[
    ("scans", scanning::rates),
    ("start", scanning::start),
    ("idle", simulating::idle),
    ("interactions", stepping::philosophers),
    ("search", searching::philosophers),
    ("symbolic", symbolic::proofs),
    ("trace", simulating::trace),
    ("serve", serving::goal),
    ("sweep", sweeping::goal),
];

/// Each prints a table of its own.
const TABLES: &[(&str, Benchmark)] = &[
    ("growth", growth::table),
    ("steps", stepping::table),
    ("loading", loading::table),
    ("proofs", checking::table),
    ("specs", proving::table),
    ("certificates", certifying::table),
];

fn main() -> Fallible<()> {
    if let Some(done) = measure::serve_parent() {
        return done;
    }
    let is_name = |word: &String| GOALS.iter().chain(TABLES).any(|(name, _)| name == word);
    let words = env::args().skip(1).filter(|word| !word.starts_with("--"));
    let (names, files): (Vec<_>, Vec<_>) = words.partition(is_name);
    let files = files.iter().map(|file| {
        std::fs::canonicalize(file)
            .map_err(|_| format!("`{file}` is neither a benchmark nor a file"))
    });
    let files = files.collect::<Result<Vec<_>, _>>()?;
    let is_chosen =
        |(name, _): &&(&str, Benchmark)| names.is_empty() || names.iter().any(|it| it == name);
    if GOALS.iter().any(|goal| is_chosen(&goal)) {
        println!("| work | plcbip | peer | goal |\n| --- | ---: | ---: | --- |");
    }
    GOALS.iter().filter(is_chosen).try_for_each(|(_, benchmark)| benchmark(&files))?;
    TABLES.iter().filter(is_chosen).try_for_each(|(_, benchmark)| {
        println!();
        benchmark(&files)
    })
}
