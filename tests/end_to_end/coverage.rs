//! What a run reaches, in its result and as LCOV.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::examples::{repository, scenarios};
use crate::export::programs::program;
use crate::folder::Folder;
use crate::seeds::seeded;

/// The coverage of ten scans, which every back end and granularity must agree on.
fn coverage(source: &str) -> (Value, String) {
    let folder = Folder::program(source, "main: Main", "run: {for: 100ms}");
    let ways =
        [["jit", "scan"], ["interpreter", "scan"], ["interpreter", "call"], ["jit", "instruction"]];
    let [first, others @ ..] = ways.map(|[backend, granularity]| {
        let answer = folder.run(&[
            "--coverage",
            "c.info",
            "--backend",
            backend,
            "--granularity",
            granularity,
        ]);
        assert_ne!(answer.code, 2, "{}", answer.json);
        (answer.json["coverage"].clone(), folder.read("c.info"))
    });
    others.iter().for_each(|other| assert_eq!(*other, first));
    first
}

fn records(lcov: &str, kind: &str) -> String {
    lcov.lines()
        .filter_map(|line| line.strip_prefix(kind)?.strip_prefix(':'))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn statements_and_arms_are_counted_also_where_nothing_calls_them() {
    let (totals, lcov) = coverage(
        "FUNCTION Unused : INT
Unused := 1;
END_FUNCTION
PROGRAM Main VAR n, i : INT; t : TON; END_VAR
n := n + 1;
CASE n OF
1..3: FOR i := 1 TO 2 DO
  t(IN := TRUE); END_FOR;
99: n := 0;
END_CASE;
IF n > 6 THEN
  RETURN;
ELSIF n > 5 THEN i := 0;
END_IF;
END_PROGRAM",
    );
    assert_eq!(records(&lcov, "SF"), "main.st");
    assert_eq!(records(&lcov, "FNDA"), "0,Unused 10,Main");
    assert_eq!(records(&lcov, "DA"), "2,0 5,10 6,10 7,3 8,6 9,0 11,10 12,4 13,1");
    assert_eq!(records(&lcov, "BRDA"), "6,0,0,7 7,0,0,3 9,0,0,0 11,0,0,4 11,0,1,5 13,0,0,1");
    assert_eq!(["LF", "LH", "BRF", "BRH"].map(|kind| records(&lcov, kind)), ["9", "7", "6", "5"]);
    assert_eq!(totals["statements"], json!({"covered": 7, "total": 9}));
}

#[test]
fn a_condition_that_fails_takes_no_branch() {
    let (totals, _) =
        coverage("PROGRAM Main VAR n : INT; END_VAR IF 1 / n > 0 THEN n := 1; END_IF; END_PROGRAM");
    assert_eq!(totals["branches"], json!({"covered": 0, "total": 2}));
}

#[test]
fn a_conditional_instruction_has_two_outcomes() {
    let (_, lcov) = coverage(
        "PROGRAM Main VAR n : INT; END_VAR\nLD n\nGE 3\nJMPC done\nLD n\nADD 1\nST n\ndone: RET\nEND_PROGRAM",
    );
    assert_eq!(records(&lcov, "DA"), "2,10 3,10 4,10 5,3 6,3 7,3 8,10");
    assert_eq!(records(&lcov, "BRDA"), "4,0,0,7 4,0,1,3");
}

#[test]
fn a_chart_counts_steps_firings_and_only_the_code_of_its_actions() {
    let (totals, lcov) = coverage(
        "PROGRAM Main VAR n : INT; END_VAR
INITIAL_STEP Idle: END_STEP
STEP Work: Tally(N); END_STEP
STEP Fault: END_STEP
TRANSITION FROM Idle TO Work := TRUE; END_TRANSITION
TRANSITION FROM Work TO Fault := n < 0; END_TRANSITION
ACTION Tally:
n := n + 1;
END_ACTION
END_PROGRAM",
    );
    assert_eq!(records(&lcov, "DA"), "2,1 3,10 4,0 5,1 6,0 8,10");
    let tally = |covered, total| json!({"covered": covered, "total": total});
    let expected = json!({"statements": tally(1, 1), "branches": tally(0, 0), "steps": tally(2, 3), "transitions": tally(1, 2)});
    assert_eq!(totals, expected);
}

#[test]
fn a_coil_is_covered_once_it_has_been_on_and_off() {
    let (folder, station) = (Folder::with(&[]), repository("scenarios/sorting-station"));
    let branches = |length| {
        let answer = folder.answer(&[
            "run",
            station.to_str().unwrap(),
            "--for",
            length,
            "--coverage",
            "c.info",
        ]);
        ["covered", "total"]
            .map(|field| answer.json["coverage"]["branches"][field].as_u64().unwrap())
    };
    let ([at_first, total], [later, _]) = (branches("1ms"), branches("10m"));
    assert!(
        total >= 8 && at_first <= total / 2 && later > at_first,
        "{at_first}, {later} of {total}"
    );
}

#[test]
fn the_scenarios_of_a_folder_add_up_and_a_monitor_adds_nothing() {
    let scenario = |on| {
        format!(
            "software: {{sources: [../main.st]}}\nenvironment: {{inputs: {{a: {on}}}}}\nrun: {{for: 30ms}}\nproperties: {{p: {{always: Same(TRUE)}}}}"
        )
    };
    let source = "FUNCTION Same : BOOL VAR_INPUT x : BOOL; END_VAR Same := x; END_FUNCTION
PROGRAM Main VAR_INPUT a : BOOL; END_VAR VAR n : INT; END_VAR
IF a THEN n := 1; ELSE n := 2; END_IF; END_PROGRAM";
    let folder = Folder::with(&[
        ("main.st", source),
        ("on/s.yaml", &scenario("TRUE")),
        ("off/s.yaml", &scenario("FALSE")),
    ]);
    let answer = folder.answer(&["run", "on", "off", "--coverage", "c.info"]);
    assert_eq!(
        answer.json["scenarios"][0]["coverage"]["branches"]["covered"], 1,
        "{}",
        answer.json
    );
    assert_eq!(answer.json["coverage"]["branches"], json!({"covered": 2, "total": 2}));
    assert_eq!(records(&folder.read("c.info"), "FNDA"), "0,Same 6,Main");
}

fn assert_unchanged(folder: &Folder, arguments: &[&str]) {
    let plain = folder.answer(&[arguments, &["--trace", "plain.csv"]].concat());
    let mut counted =
        folder.answer(&[arguments, &["--trace", "counted.csv", "--coverage", "c.info"]].concat());
    assert!(counted.json.as_object_mut().unwrap().remove("coverage").is_some(), "{}", counted.json);
    assert_eq!(counted.json, plain.json);
    assert!(folder.read("counted.csv") == folder.read("plain.csv"), "{arguments:?}");
}

#[test]
fn counting_changes_nothing_in_the_examples() {
    for example in scenarios() {
        for granularity in ["scan", "call", "instruction"] {
            assert_unchanged(
                &Folder::with(&[]),
                &["run", example.to_str().unwrap(), "--granularity", granularity],
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(8, 30))]

    #[test]
    fn counting_changes_nothing_in_generated_programs(source in program(), cut in select(&["scan", "call", "instruction"][..])) {
        let sections = "environment: {inputs: {a: any, k: {any: 0..40}}}\nrun: {for: 300ms}";
        let folder = Folder::program(&source, "loop_limit: 1000", sections);
        assert_unchanged(&folder, &["run", "scenario.yaml", "--granularity", cut]);
    }
}
