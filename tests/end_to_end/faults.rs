//! Signals, full disks, damaged caches and other runs lose nothing, and leave nothing half written.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::examples::repository;
use crate::folder::Folder;

const PROGRAM: &str = env!("CARGO_BIN_EXE_plcbip");
const LISTING: &str = "main.st\nold.csv\nscenario.yaml\n";

fn counter() -> Folder {
    let source = "PROGRAM Main VAR_INPUT a : INT; END_VAR VAR_OUTPUT n : DINT; END_VAR n := n + 1; END_PROGRAM";
    let folder = Folder::program(source, "", "environment: {inputs: {a: any}}");
    folder.write("old.csv", "kept");
    folder
}

fn start(folder: &Folder, arguments: &[&str]) -> Child {
    Command::new(PROGRAM)
        .args(arguments)
        .current_dir(folder.path())
        .stdout(Stdio::null())
        .spawn()
        .unwrap()
}

/// Whether one of the files that a process has open is of some size.
#[cfg(target_os = "linux")]
fn has_written(child: &Child) -> bool {
    let open = fs::read_dir(format!("/proc/{}/fd", child.id())).unwrap().flatten();
    let mut own = open
        .filter(|entry| !["0", "1", "2"].iter().any(|inherited| entry.file_name() == *inherited));
    own.any(|entry| fs::metadata(entry.path()).is_ok_and(|file| file.len() > 100_000))
}

#[test]
#[cfg(target_os = "linux")]
fn a_run_that_is_interrupted_or_killed_leaves_the_folder_as_it_was() {
    for signal in ["INT", "TERM", "KILL"] {
        let (folder, began) = (counter(), Instant::now());
        let outputs = ["--trace", "old.csv", "--plot", "new.svg", "--junit", "new.xml"];
        let mut child =
            start(&folder, &[&["run", "scenario.yaml", "--for", "20d"][..], &outputs].concat());
        while !has_written(&child) && began.elapsed() < Duration::from_secs(60) {
            std::thread::sleep(Duration::from_millis(5));
        }
        // Tests that run in the background of a shell ignore Ctrl-C, and so do their children.
        folder.shell(&format!("kill -{signal} {0}; sleep 0.2; kill -KILL {0}", child.id()));
        assert!(!child.wait().unwrap().success());
        assert_eq!(
            (folder.shell("ls -A"), folder.read("old.csv")),
            (LISTING.into(), "kept".into())
        );
    }
}

#[test]
fn a_disk_that_fills_up_during_any_output_keeps_the_old_file() {
    let folder = counter();
    for command in [
        "run scenario.yaml --trace old.csv",
        "run scenario.yaml --for 20ms --trace old.csv --plot new.png",
        "run scenario.yaml --report new.html",
        "graph scenario.yaml --out new.svg",
        "export scenario.yaml --to c --out new.c",
    ] {
        let printed = folder
            .shell(&format!("trap '' XFSZ; ulimit -f 2; '{PROGRAM}' {command} 2>&1; [ $? = 2 ]"));
        assert!(printed.contains("cannot write"), "{printed}");
        assert_eq!(
            (folder.shell("ls -A"), folder.read("old.csv")),
            (LISTING.into(), "kept".into())
        );
    }
}

#[test]
fn of_two_runs_into_one_file_one_is_left_whole() {
    let folder = counter();
    let run = |seed, trace| {
        start(&folder, &["run", "scenario.yaml", "--for", "20m", "--seed", seed, "--trace", trace])
    };
    let runs = [run("1", "old.csv"), run("2", "old.csv"), run("1", "one.csv"), run("2", "two.csv")];
    runs.into_iter().for_each(|mut child| assert!(child.wait().unwrap().success()));
    assert!([folder.read("one.csv"), folder.read("two.csv")].contains(&folder.read("old.csv")));
}

#[test]
fn a_cache_that_is_shared_or_damaged_changes_no_verdict() {
    let folder = Folder::with(&[("file", "no folder")]);
    let [sound, faulty] =
        ["specs", "faulty"].map(|name| repository(&format!("scenarios/specs/wave/{name}.yaml")));
    let [sound, faulty] = [&sound, &faulty].map(|path| path.to_str().unwrap());
    let both = [0, 1].map(|_| start(&folder, &["prove", sound, "--cache", "cache"]));
    both.into_iter().for_each(|mut child| assert!(child.wait().unwrap().success()));
    folder.shell("cd cache; set -- *; rm $1; mkdir $1; echo rubbish > $2; echo rubbish > other");
    for cache in ["cache", "file"] {
        assert_eq!(
            [sound, faulty].map(|file| folder.answer(&["prove", file, "--cache", cache]).code),
            [0, 1]
        );
    }
    assert_eq!(folder.read("file"), "no folder");
}
