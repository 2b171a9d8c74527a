//! Errors point at their cause, and all of a file's come at once.

use crate::folder::Folder;

const MAIN: &str = "PROGRAM Main VAR_INPUT level : INT; END_VAR END_PROGRAM";

#[test]
fn all_errors_of_a_scenario_come_at_once_and_point_into_strings() {
    let sections = "plattform: {}\nproperties:\n  a: {always: \"1 < levle\"}\n  b:\n    never: >\n      level > 1 AND\n      level + TRUE";
    Folder::program(MAIN, "", sections).run(&[]).assert_errors(&[
        ("scenario.yaml:2:1", "`platform`"),
        ("scenario.yaml:4:20", "`level`"),
        ("scenario.yaml:8:7", "INT and BOOL"),
    ]);
}

#[test]
fn all_errors_of_a_source_come_at_once() {
    let source = "PROGRAM Main\nVAR a : BOOL; b : Bol; END_VAR\na := 1 +;\nIF a THEN a := 2.5; END_IF;\nb := a;\nc := a;\nEND_PROGRAM";
    Folder::program(source, "", "").run(&[]).assert_errors(&[
        ("main.st:2:19", "`BOOL`"),
        ("main.st:3:9", "expected a value"),
        ("main.st:4:16", "expected BOOL, found REAL"),
        ("main.st:6:1", "no variable `c`"),
    ]);
}

#[test]
fn a_missing_label_names_the_nearest() {
    let source = "PROGRAM Main\nLD TRUE\nJMPC finsh\nfinish:\nEND_PROGRAM";
    Folder::program(source, "", "").run(&[]).assert_errors(&[("main.st:3:6", "`finish`")]);
}

#[test]
fn recursion_is_shown_also_where_nothing_runs_it() {
    let functions =
        "FUNCTION F : INT\nF := G();\nEND_FUNCTION\nFUNCTION G : INT\nG := F();\nEND_FUNCTION\n";
    let folder = Folder::program(
        &format!("{functions}PROGRAM Main VAR n : INT; END_VAR n := F(); END_PROGRAM"),
        "",
        "",
    );
    folder.run(&[]).assert_errors(&[("main.st:5:6", "F → G → F")]);
    folder.write("alone.st", functions);
    folder.answer(&["validate", "alone.st"]).assert_errors(&[("alone.st:5:6", "F → G → F")]);
    folder.write("block.st", "FUNCTION_BLOCK B\nVAR inner : B; END_VAR\nEND_FUNCTION_BLOCK");
    folder.answer(&["validate", "block.st"]).assert_errors(&[("block.st:2:13", "itself")]);
}

#[test]
fn an_unused_pou_stops_only_validate() {
    let folder = Folder::program(
        &format!("{MAIN}\nFUNCTION Odd : INT\nOdd := nothing;\nEND_FUNCTION"),
        "",
        "",
    );
    let answer = folder.run(&[]);
    assert!(answer.code == 0 && answer.stderr.contains("nothing"), "{answer:?}");
    folder.answer(&["validate", "scenario.yaml"]).assert_errors(&[("main.st:3:8", "nothing")]);
}

#[test]
fn a_cycle_of_priorities_is_shown() {
    let scenario = "types: {T: {ports: [p], transitions: [{port: p}]}}
components: {t: T}
connectors: {a: {rendezvous: t.p}, b: {rendezvous: t.p}}
priorities: [{low: a, high: b}, {low: b, high: a}]";
    Folder::scenario(scenario).run(&[]).assert_errors(&[("scenario.yaml:4:", "a < b < a")]);
}

#[test]
fn what_contains_itself_is_refused() {
    Folder::scenario("types: {T: {components: {t: T}}}\ncomponents: {t: T}")
        .run(&[])
        .assert_errors(&[("scenario.yaml:1:", "contains itself")]);
    let scenario = "components: {v: Valve}\nconnectors: {a: {rendezvous: b}, b: {rendezvous: a}}";
    Folder::scenario(scenario).run(&[]).assert_errors(&[("scenario.yaml:2:", "part of itself")]);
}

#[test]
fn a_long_chain_of_operators_loads_and_a_deep_nest_is_refused() {
    let program = |value: String| {
        format!("PROGRAM Main VAR q, one : DINT := 1; END_VAR\nq := {value};\nEND_PROGRAM")
    };
    assert_eq!(
        Folder::program(&program(vec!["one"; 9_000].join(" + ")), "", "run: {for: 10ms}")
            .values("q", &[]),
        "9000"
    );
    Folder::program(&program("(".repeat(50_000)), "", "")
        .run(&[])
        .assert_errors(&[("main.st:2:", "nested")]);
}
