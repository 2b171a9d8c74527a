//! The program as a user meets it: arguments in; streams, files and exit codes out.

use std::fs;
use std::io::Read;
use std::process::{Command, Stdio};

use assert_cmd::assert::OutputAssertExt;
use serde_json::{Value, json};

use crate::folder::Folder;

/// Counts to `TOP` without time, and then is stuck.
const COUNTER: &str = "\
constants: {TOP: 3}
types:
  Counter:
    variables: {n: DINT}
    locations: [counting, full]
    transitions:
      - {from: counting, when: n < TOP, do: 'n := n + 1'}
      - {from: counting, when: n = TOP, to: full}
components:
  counter: {type: Counter}
properties:
  small: {always: counter.n < 3}
";

const TALLY: &str = "\
PROGRAM Tally
VAR_INPUT hold : BOOL; END_VAR
VAR_OUTPUT total : INT; END_VAR
    LD total
    ADD 2
    ST total
END_PROGRAM
";

const TIMED: &str = "\
software: {sources: [tally.il]}
properties:
  low: {always: total < 7}
run: {for: 50ms}
";

struct Streams {
    out: String,
    err: String,
}

fn samples() -> Folder {
    Folder::with(&[("counter.yaml", COUNTER), ("tally.il", TALLY), ("timed.yaml", TIMED)])
}

impl Folder {
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_plcbip"));
        command.current_dir(self.path()).args(arguments.split(' '));
        command
    }

    #[track_caller]
    fn exits(&self, code: i32, arguments: &str) -> Streams {
        let done = self.command(arguments).assert().code(code);
        let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
        Streams { out: text(&done.get_output().stdout), err: text(&done.get_output().stderr) }
    }

    #[track_caller]
    fn json(&self, code: i32, arguments: &str) -> Value {
        serde_json::from_str(&self.exits(code, &format!("{arguments} --format json")).out).unwrap()
    }
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}

#[test]
fn a_violation_gives_its_time_values_and_line() {
    let result = samples().json(1, "run timed.yaml");
    assert_eq!((&result["verdict"], &result["scans"]), (&json!("violated"), &json!(5)));
    let low = &result["properties"][0];
    assert_eq!(
        (&low["name"], &low["time_ms"], &low["line"]),
        (&json!("low"), &json!(30), &json!(3))
    );
    assert_eq!(low["values"], json!([{"signal": "total", "value": "8"}]));
    assert_eq!(result["properties"][1], json!({"name": "no_deadlock", "verdict": "holds"}));
}

#[test]
fn a_time_that_is_no_whole_millisecond_has_a_fraction() {
    let folder = samples();
    folder.write("fast.yaml", format!("{TIMED}platform: {{cycle: 500us}}\n"));
    assert_eq!(folder.json(1, "run fast.yaml")["properties"][0]["time_ms"], json!(1.5));
}

#[test]
fn a_model_without_time_counts_steps_and_takes_constants() {
    let folder = samples();
    let result = folder.json(1, "run counter.yaml --set TOP=6");
    assert_eq!((&result["steps"], &result["properties"][0]["steps"]), (&json!(7), &json!(3)));
    assert_eq!(result["properties"][0].get("time_ms"), None);
    assert_has(&folder.exits(2, "run counter.yaml --for 1s").err, "no time passes");
}

#[test]
fn the_summary_says_held_and_announces_unlisted_inputs() {
    let streams = samples().exits(0, "run timed.yaml --for 30ms");
    assert_has(&streams.out, "held      low");
    assert_has(&streams.out, "3 scans");
    assert_has(&streams.err, "`hold`");
}

#[test]
fn a_deadlock_says_where_the_atoms_stand() {
    assert_has(&samples().exits(1, "run counter.yaml").out, "counter = full");
}

#[test]
fn an_early_end_is_told_even_if_its_check_is_off() {
    let folder = samples();
    folder.write("quiet.yaml", format!("{COUNTER}checks: {{no_deadlock: false}}\n"));
    let summary = folder.exits(0, "run quiet.yaml --set TOP=1").out;
    assert_has(&summary, "ended early in a deadlock, after 2 steps");
}

#[test]
fn assumptions_that_cannot_be_met_are_no_success() {
    let folder = samples();
    folder.write("void.yaml", format!("{TIMED}environment: {{assume: [total < 3]}}\n"));
    let result = folder.json(3, "run void.yaml");
    assert_eq!(result["verdict"], "unknown");
    assert_eq!(result["stopped"]["cause"], "assumptions");
}

#[test]
fn a_trace_on_standard_output_moves_the_summary_aside() {
    let streams = samples().exits(0, "run tally.il --for 30ms --signals TOTAL --trace -");
    assert_eq!(streams.out, "time_ms,TOTAL\n0,2\n10,4\n20,6\n");
    assert_has(&streams.err, "3 scans");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = samples();
    let mut command =
        folder.command("run counter.yaml --set TOP=2000000000 --steps 2000000000 --trace -");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    child.wait_with_output().unwrap().assert().code(1).stderr("");
}

#[test]
fn a_folder_runs_every_scenario_but_no_file_of_types() {
    let folder = samples();
    folder.write("deep/parts.yaml", "types: {Idle: {ports: [rest]}}\n");
    folder.write("deep/typo.yaml", "componnets: {}\n");
    let result = folder.json(2, "run .");
    let scenarios = result["scenarios"].as_array().unwrap();
    let verdicts: Vec<_> = scenarios.iter().map(|scenario| &scenario["verdict"]).collect();
    assert_eq!(verdicts, ["violated", "error", "violated"]);
    assert_eq!(result["errors"][0]["line"], 1);
}

#[test]
fn a_folder_without_a_scenario_is_a_project_of_sources() {
    let folder = samples();
    folder.write("project/tally.il", TALLY);
    assert_eq!(folder.json(0, "run project --for 1s")["scans"], 100);
}

#[test]
fn an_error_points_into_a_very_long_line_and_clips_it() {
    let folder = samples();
    let padding = " ".repeat(100_000);
    folder.write("long.yaml", TIMED.replace("total <", &format!("0 +{padding}totl <")));
    let complaint = folder.exits(2, "validate long.yaml").err;
    assert_has(&complaint, "long.yaml:3:100020");
    assert_has(&complaint, "^^^^ did you mean `total`?");
    assert!(complaint.len() < 1000);
}

#[test]
fn a_usage_error_is_json_too() {
    let result = samples().json(2, "run timed.yaml --for soon");
    assert_eq!((&result["verdict"], &result["command"]), (&json!("error"), &json!("run")));
    assert_has(result["errors"][0]["message"].as_str().unwrap(), "soon");
}

#[test]
fn bad_input_touches_no_output_file() {
    let folder = samples();
    folder.write("old.csv", "kept");
    folder.exits(2, "run timed.yaml --trace old.csv --plot missing/new.svg");
    folder.exits(2, "run timed.yaml --trace old.csv --signals nothing");
    assert_eq!(folder.read("old.csv"), "kept");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
}

#[test]
fn an_output_that_is_an_input_is_refused() {
    let folder = samples();
    folder.write("in.csv", "time_ms,hold\n0,1\n");
    folder.write("fed.yaml", format!("{TIMED}environment: {{recording: in.csv}}\n"));
    assert_has(&folder.exits(2, "run fed.yaml --trace ./in.csv").err, "one of the inputs");
    assert_eq!(folder.read("in.csv"), "time_ms,hold\n0,1\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_that_names_the_file() {
    let folder = samples();
    std::os::unix::fs::symlink("/dev/full", folder.path().join("full.csv")).unwrap();
    let complaint = folder.exits(2, "run timed.yaml --trace full.csv --plot new.svg").err;
    assert_has(&complaint, "cannot write `full.csv`");
    assert!(!folder.path().join("new.svg").exists());
}

#[test]
fn a_plot_marks_the_violation_and_has_ordinary_permissions() {
    let folder = samples();
    folder.exits(1, "run timed.yaml --plot run.svg");
    assert_has(&folder.read("run.svg"), "at 30ms");
    let permissions = |name| fs::metadata(folder.path().join(name)).unwrap().permissions();
    assert_eq!(permissions("run.svg"), permissions("timed.yaml"));
}

#[test]
fn a_saved_trace_is_drawn_with_the_chosen_signals() {
    let folder = samples();
    for trace in ["saved.csv", "saved.vcd"] {
        folder.exits(1, &format!("run timed.yaml --signals total,hold --trace {trace}"));
        folder.exits(0, &format!("plot {trace} --signals total --out saved.svg"));
        assert_has(&folder.read("saved.svg"), "total");
        assert!(!folder.read("saved.svg").contains("hold"));
    }
    assert_has(&folder.exits(2, "plot saved.csv --signals totl --out x.svg").err, "`total`?");
}

#[test]
fn a_replay_decides_the_inputs_and_the_length() {
    let folder = samples();
    folder.write("free.yaml", format!("{TIMED}environment: {{inputs: {{hold: any}}}}\n"));
    let replay =
        json!({"version": 1, "length": {"scans": 2}, "values": {"hold": [[1, 1], [0, 1]]}});
    folder.write("two.json", replay.to_string());
    let trace = folder.exits(0, "run free.yaml --replay two.json --signals hold --trace -").out;
    assert_eq!(trace, "time_ms,hold\n0,1\n10,0\n");
}

#[test]
fn a_graph_shows_the_architecture_or_one_automaton() {
    let folder = samples();
    assert_has(&folder.exits(0, "graph timed.yaml").out, "startCyc");
    folder.exits(0, "graph counter.yaml --component counter --out counter.svg");
    assert_has(&folder.read("counter.svg"), "counting");
    assert_has(&folder.exits(2, "graph counter.yaml --component countr").err, "`counter`?");
}
