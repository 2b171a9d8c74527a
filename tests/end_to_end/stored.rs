//! What users have stored with the first version of each format.

use crate::examples::repository;
use crate::folder::Folder;

fn stored(name: &str) -> String {
    repository("tests/stored/1").join(name).display().to_string()
}

#[test]
fn a_scenario_and_its_replay_files_give_the_traces_that_they_gave() {
    let (folder, scenario) = (Folder::with(&[]), stored("scenario.yaml"));
    for (replay, trace) in [
        (None, "run.csv"),
        (None, "run.vcd"),
        (Some("opens.replay.json"), "opens.csv"),
        (Some("served.replay.json"), "served.csv"),
    ] {
        let replay = replay.map(|name| format!("--replay={}", stored(name)));
        let arguments = ["run", &scenario, "--trace", trace].into_iter().chain(replay.as_deref());
        assert_eq!(folder.answer(&Vec::from_iter(arguments)).code, 1);
        assert_eq!(folder.read(trace), std::fs::read_to_string(stored(trace)).unwrap());
    }
}

#[test]
fn traces_are_drawn_and_specs_are_proved() {
    let folder = Folder::with(&[]);
    for trace in ["run.csv", "run.vcd"] {
        assert_eq!(folder.answer(&["plot", &stored(trace), "--out", "p.svg"]).code, 0);
        assert!(folder.read("p.svg").contains("Moving"));
    }
    assert_eq!(
        folder.answer(&["prove", &stored("specs.yaml"), "--no-cache"]).verdict("Latch.resets"),
        "holds"
    );
}
