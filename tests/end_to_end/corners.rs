//! Corners of the scenario language in which a proof could go wrong, on both engines.

use crate::folder::Folder;

fn assert_verdict(folder: &Folder, name: &str, verdict: &str) {
    for engine in ["explicit", "symbolic"] {
        let answer = folder.answer(&["check", "scenario.yaml", "--engine", engine]);
        assert_eq!(answer.verdict(name), verdict, "{name} by {engine}");
    }
}

fn with_handler(main: &str, handler: &str, trigger: &str) -> Folder {
    let source = format!(
        "VAR_GLOBAL flag, seen : BOOL; END_VAR
        PROGRAM Main {main} END_PROGRAM PROGRAM Handler {handler} END_PROGRAM"
    );
    let sections = format!(
        "platform: {{interrupts: [{{handler: Handler, {trigger}}}]}}
properties: {{unseen: {{never: seen}}}}"
    );
    Folder::program(&source, "main: Main", &sections)
}

#[test]
fn a_pulse_within_one_scan_requests_an_interrupt() {
    let folder = with_handler("flag := TRUE; flag := FALSE;", "seen := TRUE;", "when: flag");
    assert_verdict(&folder, "unseen", "violated");
}

#[test]
fn a_check_leaves_the_inputs_of_a_handler_open() {
    let handler = "VAR_INPUT sensor : BOOL; END_VAR seen := sensor;";
    let folder = with_handler(";", handler, "every: 10ms");
    assert_verdict(&folder, "unseen", "violated");
    assert_eq!(folder.run(&[]).verdict("unseen"), "holds");
}

#[test]
fn an_assumption_may_have_an_index_and_fails_out_of_bounds() {
    let source = "PROGRAM Main VAR_INPUT k : INT; bad : ARRAY[0..2] OF BOOL; END_VAR
        VAR q : BOOL; END_VAR IF k < 3 THEN q := bad[k]; END_IF; END_PROGRAM";
    for (top, verdict) in [(2, "holds"), (3, "violated")] {
        let sections = format!(
            "environment: {{inputs: {{k: {{any: 0..{top}}}}}, assume: ['NOT bad[k]']}}
properties: {{good: {{never: q}}}}"
        );
        let folder = Folder::program(source, "", &sections);
        assert_verdict(&folder, "good", "holds");
        assert_verdict(&folder, "no_runtime_error", verdict);
    }
}

#[test]
fn an_assumption_about_the_plant_protects_the_scan() {
    let source = "PROGRAM Main VAR_INPUT n : INT; END_VAR VAR q : INT; END_VAR
        q := 100 / n; END_PROGRAM";
    let sections = "types:
  Meter: {variables: {n: INT := 1}, ports: [tick], transitions: [{port: tick, do: 'n := CHOOSE(0, 2)'}]}
components: {meter: Meter}
environment: {inputs: {n: meter.n}, assume: [meter.n <> 0]}";
    let folder = Folder::program(source, "", sections);
    assert_verdict(&folder, "no_runtime_error", "holds");
    let answer = folder.run(&["--for", "1s"]);
    assert_eq!((answer.code, &answer.json["scans"]), (0, &100.into()));
}

const CELLS: &str = "constants: {N: 2}
types:
  Cell:
    variables: {n: INT, note: INT}
    ports: {go: [n, note]}
    transitions: [{port: go, when: n < 2, do: n := n + 1}]
components: {c: {type: Cell, count: N}}
";

#[test]
fn a_constant_guard_rules_out_an_atom_meeting_itself() {
    let rest = "connectors:
  meet: {for: [i IN 0..1, j IN 0..1], when: i <> j, rendezvous: ['c[i].go', 'c[j].go']}
properties: {level: {always: 'c[0].n = c[1].n'}}";
    let folder = Folder::scenario(&format!("{CELLS}{rest}"));
    assert_verdict(&folder, "level", "holds");
    assert_eq!(folder.values("c[1].n", &[]), "0 1 2");
    folder.write("scenario.yaml", format!("{CELLS}{}", rest.replace("j IN", "i IN")));
    folder.run(&[]).assert_errors(&[("scenario.yaml:9", "given twice")]);
}

#[test]
fn a_broadcast_writes_a_receiver_that_stays_out_with_a_warning() {
    let rest = "connectors:
  tell:
    broadcast: {from: 'c[0].go', to: [{port: 'c[1].go', when: 'c[1].n = 0'}]}
    do: c[1].note := c[0].n + 5
properties: {untold: {never: 'c[1].note = 6'}}";
    let folder = Folder::scenario(&format!("{CELLS}{rest}"));
    assert_eq!(folder.values("c[1].note", &[]), "0 5 6");
    assert!(folder.run(&[]).stderr.contains("does not take part"));
    assert_verdict(&folder, "untold", "violated");
}

#[test]
fn a_priority_on_a_receiving_connector_is_refused() {
    let rest = "connectors:
  inner: {rendezvous: ['c[1].go']}
  outer: {broadcast: {from: 'c[0].go', to: [inner]}}
  alone: {rendezvous: ['c[1].go']}
priorities: [{low: alone, high: inner}]";
    let run = |rest: &str| Folder::scenario(&format!("{CELLS}{rest}")).run(&[]);
    run(rest).assert_errors(&[("scenario.yaml", "optional part")]);
    assert!(run(&rest.replace("high: inner", "high: outer")).code < 2);
}

#[test]
fn an_elapsed_timer_with_a_computed_preset_has_few_states() {
    let source = "PROGRAM Main VAR t : TON; preset : TIME := T#20ms; END_VAR
        t(IN := TRUE, PT := preset);
        IF t.Q AND preset < T#100ms THEN preset := preset + T#30ms; END_IF; END_PROGRAM";
    let folder = Folder::program(source, "", "properties: {stays: {always: t.ET <= T#20ms}}");
    let answer = folder.answer(&["check", "scenario.yaml", "--engine", "explicit"]);
    assert_eq!(answer.verdict("stays"), "holds");
    assert!(answer.json["states"].as_u64().unwrap() < 100);
}

#[test]
fn a_variable_that_hides_a_constant_gets_a_warning() {
    let warns = |text: &str| Folder::scenario(text).run(&[]).stderr.contains("not the constant");
    assert!(warns(&CELLS.replace("n < 2", "n < N")));
    assert!(!warns(CELLS));
}

fn pair(declarations: [&str; 2], bodies: [&str; 2]) -> Folder {
    let source =
        |side: usize| format!("PROGRAM P {} {} END_PROGRAM", declarations[side], bodies[side]);
    Folder::with(&[("a.st", &source(0)), ("b.st", &source(1))])
}

fn equiv(folder: &Folder) -> i32 {
    folder.answer(&["equiv", "a.st", "b.st"]).code
}

#[test]
fn equiv_compares_what_an_in_out_returns() {
    let declarations = ["VAR_IN_OUT v : SINT; END_VAR VAR_OUTPUT q : BOOL; END_VAR"; 2];
    assert_eq!(equiv(&pair(declarations, ["v := v + 1;", "v := v + 2;"])), 1);
    assert_eq!(equiv(&pair(declarations, ["v := v + 1;", "v := 1 + v;"])), 0);
}

#[test]
fn equiv_pairs_by_address_before_name() {
    let wired = "VAR x AT %IX0.0 : BOOL; y AT %IX0.1 : BOOL; q AT %QX0.0 : BOOL; END_VAR";
    let crossed = "VAR x AT %IX0.1 : BOOL; y AT %IX0.0 : BOOL; q AT %QX0.0 : BOOL; END_VAR";
    let moved = "VAR x AT %IX7.0 : BOOL; q AT %QX7.0 : BOOL; END_VAR";
    assert_eq!(equiv(&pair([wired, crossed], ["q := x;"; 2])), 1);
    assert_eq!(equiv(&pair([wired, crossed], ["q := x;", "q := y;"])), 0);
    assert_eq!(equiv(&pair([wired, moved], ["q := x;"; 2])), 0);
    assert_eq!(equiv(&pair([wired, ""], ["q := x;", "%QX0.0 := %IX0.0;"])), 0);
}

#[test]
fn equiv_leaves_open_what_the_scenarios_list_as_inputs() {
    let declarations = ["VAR mode : BYTE; END_VAR VAR_OUTPUT q : BOOL; END_VAR"; 2];
    let folder = pair(declarations, ["q := mode.1;", "q := FALSE;"]);
    for side in ["a", "b"] {
        let text =
            format!("software: {{sources: [{side}.st]}}\nenvironment: {{inputs: {{mode.1: any}}}}");
        folder.write(&format!("{side}.yaml"), text);
    }
    assert_eq!(folder.answer(&["equiv", "a.yaml", "b.yaml"]).code, 1);
    assert_eq!(folder.answer(&["equiv", "a.yaml", "a.yaml"]).code, 0);
    assert!(folder.answer(&["equiv", "a.yaml", "b.st"]).errors()[0].1.contains("list it in both"));
}
