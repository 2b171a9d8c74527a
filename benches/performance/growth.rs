//! Time and memory at ten times the size.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use crate::loading::plant;
use crate::measure::{Cost, Fallible, Job, Work, model};

fn row(what: &str, size: u64, job: impl Fn(u64) -> Fallible<Job>) -> Fallible<()> {
    let quickest = |size| -> Fallible<Cost> {
        let costs = (0..3).map(|_| job(size)?.cost()).collect::<Fallible<Vec<_>>>()?;
        Ok(costs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).ok_or("no run")?)
    };
    let (small, large) = (quickest(size)?, quickest(10 * size)?);
    println!(
        "| {what}, from {size} | {:.2} s | {:.1} | {:.0} MB | {:.1} |",
        small.seconds,
        large.seconds / small.seconds,
        small.megabytes,
        large.megabytes / small.megabytes,
    );
    Ok(())
}

pub fn table(_: &[PathBuf]) -> Fallible<()> {
    println!(
        "| ten times the | time | grows by | memory | grows by |\n| --- | ---: | ---: | ---: | ---: |"
    );
    let scans = |count: u64| Work::Run { length: Duration::from_millis(10 * count), trace: None };
    let folder = tempfile::tempdir()?;
    row("lines, for 100,000 scans", 2_000, |lines| {
        let scenario = folder.path().join("plant.yaml");
        fs::write(folder.path().join("plant.st"), plant(lines as usize))?;
        fs::write(&scenario, "software: {sources: [plant.st]}\nenvironment: {inputs: {go: any}}")?;
        Ok(Job { scenario, size: None, work: scans(100_000) })
    })?;
    row("philosophers, for 100 steps each", 1_000, |count| {
        Ok(Job {
            scenario: model("philosophers"),
            size: Some(count),
            work: Work::Steps(100 * count),
        })
    })?;
    row("scans", 10_000_000, |count| {
        Ok(Job { scenario: model("pump"), size: None, work: scans(count) })
    })
}
