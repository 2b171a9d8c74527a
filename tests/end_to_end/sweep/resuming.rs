//! The result is the same however the runs come about.

use std::fs;

use super::{
    DIE, GRID, Running, SLOW, SLOW_RESULT, command, expected, journals, sweep, wait_for_batches,
};
use crate::folder::{Answer, Folder};

const OUT: &[&str] = &["--out", "out"];

/// How many runs a sweep has found to be done.
fn resumed(answer: &Answer) -> u64 {
    let notice = answer.stderr.split_once("Resuming: ");
    notice.map_or(0, |(_, rest)| rest.split(' ').next().unwrap().parse().unwrap())
}

#[test]
fn threads_change_nothing() {
    assert_eq!(sweep(&Folder::scenario(DIE), &[GRID, &["--threads", "7"]]).json, expected(GRID));
}

#[test]
fn a_sweep_that_is_killed_in_a_write_resumes() {
    let folder = Folder::scenario(DIE);
    let flags = [SLOW, OUT, &["--table", "rates.csv"]];
    let running = Running::start(&mut command(&folder, &flags));
    let journal = wait_for_batches(&folder.path().join("out"), "", 2);
    drop(running);
    let bytes = fs::read(&journal).unwrap();
    fs::write(&journal, &bytes[..bytes.len() - 9]).unwrap();

    let answer = sweep(&folder, &flags);
    assert!((1..200).contains(&resumed(&answer)), "{}", answer.stderr);
    assert_eq!(answer.json, *SLOW_RESULT);
    let others = journals(&folder.path().join("out"), "").into_iter().filter(|it| *it != journal);
    let made: usize =
        others.map(|it| fs::read_to_string(it).unwrap().matches("\"run\"").count()).sum();
    assert_eq!(made as u64, 200 - resumed(&answer), "no finished run is made again");
    assert_eq!(folder.path().read_dir().unwrap().count(), 3, "no draft is left");
}

#[test]
fn a_damaged_journal_costs_only_time() {
    let (folder, expected) = (Folder::scenario(DIE), expected(GRID));
    sweep(&folder, &[GRID, OUT]);
    let out = folder.path().join("out");
    let journal = journals(&out, "").remove(0);
    let whole = fs::read_to_string(&journal).unwrap();
    let header = whole.find('\n').unwrap();
    let mut damaged: Vec<Vec<u8>> =
        [0, 10, header, header + 20, whole.len() / 2].map(|end| whole[..end].into()).into();
    damaged.push(whole.replacen("\"marks\":\"h", "\"marks\":\"v", 1).into());
    damaged.push([&whole.as_bytes()[..=header], b"\xFF\0\0\n"].concat());
    for content in damaged {
        journals(&out, "").iter().for_each(|path| fs::remove_file(path).unwrap());
        fs::write(&journal, content).unwrap();
        let answer = sweep(&folder, &[GRID, OUT]);
        assert!(resumed(&answer) < 400);
        assert_eq!(answer.json, expected);
    }
}

#[test]
fn other_options_and_versions_are_not_mixed_in() {
    let folder = Folder::scenario(DIE);
    let again = |flags: &[&str]| resumed(&sweep(&folder, &[&["--seeds", "1..9"], OUT, flags]));
    assert_eq!([again(&[]), again(&["--threads", "3"])], [0, 9]);
    let (out, version) = (folder.path().join("out"), env!("CARGO_PKG_VERSION"));
    for (ours, other) in [(version, "0.0.0"), ("\"format\":1", "\"format\":2")] {
        for path in journals(&out, "") {
            fs::write(&path, fs::read_to_string(&path).unwrap().replace(ours, other)).unwrap();
        }
        assert_eq!(again(&[]), 0, "{other}");
    }
    for flags in [["--steps", "6"], ["--set", "N=3"], ["--vary", "N=3"], ["--seeds", "2..10"]] {
        assert_eq!(again(&flags), 0, "{flags:?}");
    }
}

#[test]
fn a_changed_source_or_recording_starts_afresh() {
    let source = "PROGRAM P VAR_INPUT x : INT; END_VAR VAR y : INT; END_VAR y := x; END_PROGRAM";
    let sections = "environment: {recording: x.csv}\nproperties: {small: {always: y < 5}}";
    let folder = Folder::program(source, "", sections);
    let code = || sweep(&folder, &[&["--seeds", "1..2", "--for", "20ms"]]).code;
    folder.write("x.csv", "time_ms,x\n0,1\n");
    assert_eq!(code(), 0);
    folder.write("x.csv", "time_ms,x\n0,9\n");
    assert_eq!(code(), 1);
    folder.write("main.st", source.replace("y := x", "y := 0"));
    assert_eq!(code(), 0);
}

#[test]
fn a_source_that_changes_during_the_sweep_ends_it() {
    let source = "PROGRAM P VAR_INPUT unlisted : INT; END_VAR END_PROGRAM";
    let folder = Folder::program(source, "", "");
    let file = folder.path().join("main.st");
    // The warning about the input comes between the plan and the first run.
    let edit = move |_| fs::write(&file, source.replace("INT", "DINT")).unwrap();
    let options = plcbip::sweep::Options::new().seeds(1..=2).on_progress(edit);
    let error = plcbip::sweep::run(folder.path().join("scenario.yaml"), &options).unwrap_err();
    assert!(error.to_string().contains("changed during the sweep"), "{error}");
}

#[test]
fn sweeps_at_once_in_one_folder_lose_nothing() {
    let folder = Folder::scenario(DIE);
    let other: &[&str] = &["--seeds", "1..300"];
    let all =
        [GRID, GRID, other].map(|flags| (flags, Running::start(&mut command(&folder, &[flags]))));
    for (flags, running) in all {
        assert_eq!(running.finish().json, expected(flags));
    }
    let resumed = [GRID, other].map(|flags| resumed(&sweep(&folder, &[flags])));
    assert_eq!(resumed, [400, 300]);
}

#[test]
fn shards_from_other_checkouts_merge_to_the_whole() {
    let (folder, expected) = (Folder::scenario(DIE), expected(GRID));
    let run = |shard: &str, name: &str| {
        let (checkout, out) = (Folder::scenario(DIE), folder.path().join("parts").join(name));
        let file = checkout.path().join("scenario.yaml");
        let flags = ["--shard", shard, "--out", out.to_str().unwrap()];
        let answer = checkout.answer(&[&["sweep", file.to_str().unwrap()], GRID, &flags].concat());
        answer.json["sweep"]["runs"].as_u64().unwrap()
    };
    let merge = |flags| sweep(&folder, &[flags, &["--merge", "parts"]]);
    assert_eq!([run("1/3", "a"), run("3/3", "c")], [134, 133]);
    merge(GRID)
        .assert_errors(&[("scenario.yaml", "133 of 400 runs are missing; the first is seed 2")]);

    assert_eq!([run("2/3", "b"), run("2/3", "b again"), run("1/2", "a")], [133, 133, 200]);
    assert_eq!(merge(GRID).json, expected);
    merge(&["--seeds", "1..3"]).assert_errors(&[("scenario.yaml", "versions of plcbip: 5")]);
}

#[test]
fn a_shard_without_runs_says_that_nothing_held() {
    let answer = sweep(&Folder::scenario(DIE), &[&["--seeds", "1..2", "--shard", "3/3"]]);
    assert_eq!((answer.code, answer.named("holds").len()), (0, 0));
    assert_eq!(answer.json["sweep"]["runs"], 0);
}
