//! A sweep on one core and on two.

use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use plcbip::sweep::{self, Options};

use crate::measure::{self, Fallible, in_project, least_time};

const SEEDS: u64 = 500;

/// Each sweep loads the scenario, and keeps its runs in a new folder, so none is resumed.
pub fn goal(_: &[PathBuf]) -> Fallible<()> {
    if thread::available_parallelism()?.get() < 2 {
        return Err("the benchmark of `sweep` needs two cores".into());
    }
    let options = Options::new().seeds(1..=SEEDS).duration(Duration::from_mins(10));
    let time = |threads| {
        least_time(|| -> Fallible<_> {
            let folder = tempfile::tempdir()?;
            let options = options.clone().threads(threads).out(folder.path());
            Ok(sweep::run(in_project("scenarios/tank"), &options)?)
        })
    };
    let (one, two) = (time(1)?, time(2)?);
    measure::goal(
        &format!("a sweep of the tank over {SEEDS} seeds, 10 min each"),
        [
            &format!("2 cores: {two:.2} s, {:.2} times as quick", one / two),
            &format!("1 core: {one:.2} s"),
        ],
        Some(("1.8 times as quick", one / two >= 1.8)),
    );
    Ok(())
}
