//! First steps: `init`, and `run` without a scenario.

use crate::folder::Folder;

const PUMP: &str = "PROGRAM Pump
  VAR_INPUT start : BOOL; level : INT; limit : INT := 80; flow : REAL; delay : TIME := T#2s;
    mode : (Off, Auto); label : STRING := 'a: b'; doors : ARRAY[1..2] OF BOOL; END_VAR
  VAR_OUTPUT motor : BOOL; END_VAR
  motor := start AND Share(limit, level) > 1 AND %IX0.3;
END_PROGRAM";

const SHARE: &str =
    "FUNCTION Share : INT VAR_INPUT a, b : INT; END_VAR Share := a / MAX(b, 1); END_FUNCTION";

fn project() -> Folder {
    Folder::with(&[("plc/pump.st", PUMP), ("plc/the lib/share.st", SHARE), ("tests/.keep", "")])
}

#[test]
fn a_first_scenario_lists_every_input_and_runs_from_its_own_folder() {
    let folder = project();
    let arguments = ["init", "plc/pump.st", "plc/the lib", "--out", "tests/first.yaml"];
    assert_eq!(folder.answer(&arguments).code, 0);
    let text = folder.read("tests/first.yaml");
    for part in [
        "sources: [../plc/pump.st, \"../plc/the lib\"]",
        "start: any",
        "level: {any: 1..100}",
        "limit: 80",
        "delay: \"T#2s\"",
        "\"doors[2]\": any",
        "\"%IX0.3\": any",
    ] {
        assert!(text.contains(part), "no {part} in {text}");
    }
    let answer = folder.answer(&["run", "tests/first.yaml"]);
    assert_eq!((answer.code, answer.stderr.as_str()), (0, ""), "{}", answer.json);
}

#[test]
fn without_sources_it_writes_an_example_whose_properties_hold() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.answer(&["init"]).code, 0);
    let answer = folder.run(&[]);
    assert_eq!([answer.verdict("stop_wins"), answer.verdict("gets_ready")], ["holds"; 2]);
    assert_eq!(folder.values("ready", &[]).matches('1').count(), 150);
}

#[test]
fn it_overwrites_nothing_and_leaves_nothing_behind() {
    let folder = Folder::scenario("mine");
    folder.answer(&["init"]).assert_errors(&[("scenario.yaml", "exists already")]);
    assert_eq!(folder.read("scenario.yaml"), "mine");
    assert!(!folder.path().join("motor.st").exists());
}

#[test]
fn of_several_programs_one_must_be_named() {
    let source = "PROGRAM A VAR n : INT; END_VAR n := 1; END_PROGRAM
        PROGRAM B VAR n : INT; END_VAR n := 2; END_PROGRAM";
    let folder = Folder::with(&[("two.st", source)]);
    folder.answer(&["init", "two.st"]).assert_errors(&[("", "`--main`")]);
    assert_eq!(folder.answer(&["init", "two.st", "--main", "B"]).code, 0);
    assert_eq!(folder.values("n", &["--for", "10ms"]), "2");
}

#[test]
fn a_folder_of_sources_runs_and_plots_its_inputs_and_outputs() {
    let folder = project();
    assert_eq!(folder.answer(&["run", "plc", "--for", "50ms", "--plot", "out.svg"]).code, 0);
    let plot = folder.read("out.svg");
    assert!(["start", "level", "motor"].iter().all(|lane| plot.lines().any(|line| line == *lane)));
}

#[test]
fn a_bare_chart_without_outputs_shows_its_variables_and_steps() {
    let source =
        "PROGRAM Blink VAR lamp : BOOL; END_VAR INITIAL_STEP Lit: lamp(N); END_STEP END_PROGRAM";
    let folder = Folder::with(&[("blink.sfc", source)]);
    let output = folder.output(&["run", "blink.sfc", "--for", "10ms", "--trace", "-"]);
    let trace = String::from_utf8_lossy(&output.stdout);
    assert_eq!(trace, "time_ms,Blink.lamp,Blink.Lit.X,Blink.Lit.T\n0,1,1,0\n");
}
