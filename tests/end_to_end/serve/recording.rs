//! What writes and forces do to a run, and that its recording does the same.

use serde_json::json;

use super::process::Served;
use crate::folder::Folder;

const DOSER: &str = "PROGRAM Main
VAR_INPUT level : INT; jitter : INT(0..9); END_VAR
VAR_OUTPUT valve : BOOL; share : INT; END_VAR
VAR parts AT %MW0 : INT := 1; END_VAR
valve := level < 100;
share := level / parts;
END_PROGRAM";

const PLANT: &str = "types:
  Tank:
    variables: {level: INT := 10, filling: BOOL}
    ports: [tick]
    transitions: [{port: tick, when: filling, do: 'level := level + 2'}, {port: tick, when: NOT filling}]
components: {tank: Tank}
environment:
  inputs: {level: tank.level, jitter: any}
  outputs: {tank.filling: valve}
  assume: [jitter = 3]
properties: {fills: {always: tank.filling}}
plot: [tank.level, share, valve, tank.filling, level]";

#[test]
fn forces_and_writes_act_on_the_next_scan_and_are_replayed_exactly() {
    for granularity in ["scan", "instruction"] {
        let folder = Folder::program(DOSER, &format!("granularity: {granularity}"), PLANT);
        let flags = ["--http", "0", "--modbus", "0", "--paused", "--record", "day.json"];
        let mut served = Served::start(&folder, "scenario.yaml", &flags);
        let page = served.page();
        let mut seen = vec![page.step()];
        served.mbpoll().write("4", 1024, &["2"]).unwrap();
        seen.push(page.step());
        page.force("level", "40");
        seen.push(page.step());
        page.release("level");
        page.force("valve", "FALSE");
        seen.extend([page.step(), page.step()]);
        page.release("valve");
        page.force("tank.level", "-8");
        seen.extend([page.step(), page.step()]);
        let expected = [
            "10 10 TRUE TRUE 10",
            "12 6 TRUE TRUE 12",
            "14 20 TRUE TRUE 40",
            "16 8 FALSE FALSE 16",
            "16 8 FALSE FALSE 16",
            "-8 -4 TRUE TRUE -8",
            "-8 -4 TRUE TRUE -8",
        ];
        assert_eq!(seen, expected);

        let live = served.end_by("INT");
        assert_eq!(live.property("fills")["time_ms"], 30, "{live:?}");
        let again = folder.run(&["--replay", "day.json", "--trace", "again.csv"]);
        for field in ["verdict", "scans", "steps", "properties"] {
            assert_eq!(again.json[field], live.json[field]);
        }
        let trace = folder.read("again.csv");
        let rows: Vec<_> =
            trace.lines().skip(1).map(|row| row.split_once(',').unwrap().1).collect();
        let as_row = |seen: &str| seen.replace("TRUE", "1").replace("FALSE", "0").replace(' ', ",");
        assert_eq!(rows, expected.map(as_row));
    }
}

#[test]
fn a_runtime_error_that_a_client_causes_is_recorded_without_being_asked() {
    let folder = Folder::program(DOSER, "", PLANT);
    let mut served = Served::start(&folder, "scenario.yaml", &["--modbus", "0", "--speed", "20"]);
    // The run may end before the reply is out.
    served.mbpoll().write("4", 1024, &["0"]).ok();
    let live = served.finish();
    assert_eq!((live.code, &live.json["stopped"]["line"]), (1, &json!(6)), "{live:?}");
    let again = folder.run(&["--replay", live.json["serve"]["replay"].as_str().unwrap()]);
    for field in ["scans", "steps", "stopped", "properties"] {
        assert_eq!(again.json[field], live.json[field]);
    }
}

#[test]
fn a_recording_whose_folder_has_gone_is_kept_elsewhere() {
    let folder = Folder::program(DOSER, "", PLANT);
    std::fs::create_dir(folder.path().join("out")).unwrap();
    let flags = ["--http", "0", "--paused", "--record", "out/day.json"];
    let mut served = Served::start(&folder, "scenario.yaml", &flags);
    served.page().step();
    std::fs::remove_dir_all(folder.path().join("out")).unwrap();
    let answer = served.end_by("INT");
    answer.assert_errors(&[("out/day.json", "cannot write")]);
    let (_, path) = answer.stderr.split_once("recorded in `").unwrap();
    assert_eq!(folder.run(&["--replay", path.trim_end_matches("`.")]).json["scans"], 1);
}

#[test]
fn monitors_see_a_forced_value_and_not_the_one_that_it_overrides() {
    let folder = Folder::program(DOSER, "", PLANT);
    let deeds = json!({"Main.valve": [[0, "force", 0]], "tank.filling": [[0, "force", 1]]});
    let replay = json!({"version": 1, "length": {"scans": 3}, "seed": 0, "interventions": deeds});
    folder.write("forced.json", replay.to_string());
    assert_eq!(folder.run(&["--replay", "forced.json"]).verdict("fills"), "holds");
    assert_eq!(folder.values("tank.level", &["--replay", "forced.json"]), "10 12 14");
}

#[test]
fn a_recording_that_does_not_fit_says_why() {
    let folder = Folder::program(DOSER, "", PLANT);
    let cases = [
        (r#""seed": 0, "interventions": {"prats": [[1, "write", 1]]}"#, "did you mean `parts`"),
        (r#""seed": 0, "interventions": {"now": [[1, "write", 1]]}"#, "`now`"),
        (r#""seed": 0, "interventions": {"tank": [[1, "write", 5]]}"#, "`tank`"),
        (r#""seed": 0, "interventions": {"parts": [[1, "write", 40000]]}"#, "no value of INT"),
        (r#""seed": 0, "interventions": {"Main.jitter": [[1, "force", 10]]}"#, "no value of"),
        (r#""seed": 0, "interventions": {"parts": [[1, "poke", 1]]}"#, "`write`"),
        (r#""interventions": {"parts": [[1, "write", 1]]}"#, "a `seed`"),
        (r#""seed": 0, "values": {"jitter": [[3, 3]]}"#, "either"),
    ];
    for (fields, expected) in cases {
        folder
            .write("bad.json", format!(r#"{{"version": 1, "length": {{"scans": 3}}, {fields}}}"#));
        folder.run(&["--replay", "bad.json"]).assert_errors(&[("bad.json", expected)]);
    }
}
