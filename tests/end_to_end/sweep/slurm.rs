//! Sweeps on a real cluster.

use std::fs;

use super::cluster::Cluster;
use super::{
    DIE, GRID, Running, SLOW, SLOW_RESULT, command, expected, journals, wait_for, wait_for_batches,
};
use crate::folder::Folder;

fn start(cluster: &Cluster, folder: &Folder, flags: &[&[&str]]) -> Running {
    Running::start(cluster.enter(command(folder, flags).arg("--slurm")))
}

/// The first array that a sweep submits.
fn job(running: &Running) -> String {
    wait_for("a job array", || {
        let stderr = running.stderr();
        Some(stderr.split_once("as job array ")?.1.split_once('.')?.0.to_owned())
    })
}

/// One cluster serves all, as it takes a while to start.
#[test]
fn a_job_array_gives_the_result_of_one_machine() {
    let cluster = Cluster::start();
    a_shard_that_dies_is_run_again_and_none_counts_twice(&cluster);
    a_killed_sweep_finds_its_array_again(&cluster);
    tasks_that_never_get_anywhere_are_given_up(&cluster);
    a_refusal_of_sbatch_is_passed_on(&cluster);
}

fn a_shard_that_dies_is_run_again_and_none_counts_twice(cluster: &Cluster) {
    let folder = Folder::scenario(DIE);
    let out = folder.path().join("out");
    let running = start(cluster, &folder, &[SLOW, &["--tasks", "2", "--out", "out"]]);
    let task = format!("{}_2", job(&running));
    let journal = wait_for_batches(&out, "2-of-2", 1);
    cluster.ask("scancel", &["--full", "--signal=KILL", &task]);
    // As if Slurm had started the task twice.
    fs::copy(&journal, journal.with_file_name("twin.runs")).unwrap();

    let answer = running.finish();
    assert!(answer.stderr.contains("Submitted again: shards 2 of 2"), "{answer:?}");
    assert_eq!([journals(&out, "1-of-2").len(), journals(&out, "2-of-2").len()], [1, 2]);
    assert_eq!((answer.code, &answer.json), (1, &*SLOW_RESULT));
}

fn a_killed_sweep_finds_its_array_again(cluster: &Cluster) {
    let folder = Folder::scenario(DIE);
    let runs = [GRID, &["--vary", "LABEL='$$(x), \"y\"'"]].concat();
    let flags =
        [&runs[..], &["--tasks=2", "--threads=2", "--out", "it's 100%a $x", "--sbatch=--hold"]];
    let job = job(&start(cluster, &folder, &flags));

    let running = start(cluster, &folder, &flags);
    wait_for("the reason", || running.stderr().contains("JobHeld").then_some(()));
    cluster.ask("scontrol", &["release", &job]);
    let answer = running.finish();
    assert!(!answer.stderr.contains("Submitted"), "{answer:?}");
    assert_eq!(answer.json, expected(&runs));
    let states = cluster.ask("squeue", &["-h", "--states=all", "--format=%T", "--jobs", &job]);
    assert_eq!(states, "COMPLETED\n".repeat(2), "a violation is no failure of the job");
}

fn tasks_that_never_get_anywhere_are_given_up(cluster: &Cluster) {
    let folder = Folder::scenario(DIE);
    let flags = ["--seeds", "1..1", "--sbatch=--error=no/such/folder"];
    let answer = start(cluster, &folder, &[&flags]).finish();
    answer.assert_errors(&[("scenario.yaml", "3 job arrays in a row added no run")]);
}

fn a_refusal_of_sbatch_is_passed_on(cluster: &Cluster) {
    let folder = Folder::scenario(DIE);
    let answer = start(cluster, &folder, &[GRID, &["--sbatch=--partition=none"]]).finish();
    answer.assert_errors(&[("", "invalid partition")]);
}
