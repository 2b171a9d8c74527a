//! Inputs, recordings, outputs and assumptions.

use std::collections::BTreeSet;

use crate::workbench::{Outcome, run};

const PROGRAM: &str = "
TYPE Gear : (Low := 1, Middle := 5, High := 9); END_TYPE
PROGRAM Main
VAR_INPUT
  go : BOOL; n : INT := 7; x : REAL; gear : Gear := Middle; delay : TIME := T#1500us;
  small : INT(2..4); label : STRING[3] := 'ab'; flags : BYTE := 16#80;
END_VAR
VAR_OUTPUT share : INT; END_VAR
share := 100 / n;
END_PROGRAM";

/// `environment` starts on line 5.
fn scans(count: usize, environment: &str, files: &[(&str, &str)]) -> Outcome {
    let plant = "types: {Box: {variables: {v: INT}}}\ncomponents: {inputs: {type: Box}}";
    let head = format!("software: {{sources: [main.st]}}\nrun: {{for: {count}0ms}}\n{plant}");
    run(&format!("{head}\nenvironment: {environment}"), &[files, &[("main.st", PROGRAM)]].concat())
}

fn recorded(text: &str) -> Outcome {
    scans(4, "{recording: log.csv}", &[("log.csv", text)])
}

/// The values that a signal took, each once.
fn values(outcome: &Outcome, signal: &str) -> String {
    let column = outcome.column(signal);
    Vec::from_iter(BTreeSet::from_iter(column.split(' '))).join(" ")
}

#[test]
fn a_run_leaves_unlisted_inputs_exactly_alone() {
    let outcome = scans(3, "{}", &[]);
    let kept = ["n", "gear", "delay", "small", "label"].map(|name| values(&outcome, name));
    assert_eq!(kept, ["7", "Middle", "1.5", "2", "ab"]);
}

#[test]
fn a_schedule_holds_each_entry_until_the_next() {
    let inputs = "{inputs: {n: {at: {10ms: 1, 25ms: 2, 40ms: 4}}, go: now >= T#20ms, flags.1: go}}";
    let outcome = scans(5, inputs, &[]);
    assert_eq!(outcome.column("n"), "7 1 1 2 4");
    assert_eq!(outcome.column("flags"), "128 128 130 130 130");
}

#[test]
fn any_takes_all_values_of_its_range_and_no_others() {
    let inputs = "{inputs: {n: {any: 1..3}, gear: any, small: any, go: any, delay: any}}";
    let outcome = scans(200, inputs, &[]);
    let taken = ["n", "gear", "small", "go"].map(|name| values(&outcome, name));
    assert_eq!(taken, ["1 2 3", "High Low Middle", "2 3 4", "0 1"]);
    assert!(!outcome.column("delay").contains('.'));
}

#[test]
fn once_keeps_its_value() {
    let outcome = scans(20, "{inputs: {n: {once: 100..900}, x: {once: any}}}", &[]);
    assert!((100..=900).contains(&values(&outcome, "n").parse::<i32>().unwrap()));
    assert!(!values(&outcome, "x").contains(' '));
}

#[test]
fn an_output_reaches_the_next_scan_through_the_plant() {
    let outcome = scans(3, "{inputs: {n: inputs.v + 2}, outputs: {inputs.v: share}}", &[]);
    assert_eq!(outcome.column("n"), "2 52 3");
}

#[test]
fn an_assumption_protects_the_scan_from_the_inputs_that_it_rules_out() {
    let outcome = scans(100, "{inputs: {n: {any: 0..2}}, assume: [n <> 0 AND n <> prev(n)]}", &[]);
    assert_eq!(outcome.verdict("no_runtime_error"), "holds");
    assert_eq!(values(&outcome, "n"), "1 2");
    assert_eq!(outcome.report["scans"], 100);
    assert!(!outcome.column("n").contains("1 1"));
}

#[test]
fn an_assumption_on_an_output_is_judged_after_the_scan() {
    let outcome = scans(50, "{inputs: {n: {any: 1..3}}, assume: share = 50}", &[]);
    assert_eq!(values(&outcome, "n"), "2");
}

#[test]
fn faulty_wiring_is_reported_at_once() {
    let environment = "
  inputs:
    n: {at: {20ms: 1, 10ms: 2}}
    Main.n: 3
    x: {any: 2.0..1.0}
    inputs.v: 1
  outputs: {go: TRUE}";
    scans(1, environment, &[]).assert_errors(&[
        (7, "10ms follows 20ms"),
        (8, "set twice"),
        (9, "empty"),
        (10, "not a variable of the software"),
        (11, "not a variable of a component"),
    ]);
}

#[test]
fn a_scan_sees_the_last_row_that_is_not_after_it() {
    let outcome = recorded("n,time_ms,go\n1,3,\n2,10,\n,10.5,1\n4,21,\n5,30,0\n6,31,1\n");
    assert_eq!(outcome.column("n"), "7 2 2 5");
    assert_eq!(outcome.column("go"), "0 0 1 0");
}

#[test]
fn recordings_are_read_as_spreadsheets_save_them() {
    for text in [
        "Rig 2;;\n\nTIME_MS; X; go\n0; 1,5; true\n;;\n20; 2,125; FALSE\n",
        "sep=|\ntime_ms|x|go\n0|1.5|1\n20|2.125|0",
        "time_ms\tx\tgo\r\n0\t1,5\t1\r\n20,0\t2,125\t0\r\n",
        "time_ms,step,interaction,x,go\n0,0,,\"1,5\",1\n20,4,tick,\"2,125\",0\n",
    ] {
        let outcome = recorded(text);
        assert_eq!(outcome.column("x"), "1.5 1.5 2.125 2.125", "{text}");
        assert_eq!(outcome.column("go"), "1 1 0 0", "{text}");
    }
}

#[test]
fn only_the_listed_columns_of_a_trace_are_used() {
    let trace = [("log.csv", "time_ms,share,label,gear\n0,9,xyz,High\n10,9,,Low\n")];
    let outcome = scans(2, "{recording: {file: log.csv, inputs: [label, gear]}}", &trace);
    assert_eq!([outcome.column("label"), outcome.column("gear")], ["xyz ", "High Low"]);
}

#[test]
fn each_fault_of_a_recording_is_named_on_its_line() {
    let text = "time_ms;n;x;gow\n0;1;0,5;1\n10;1;1.250;1\n20;40000;1;1\n30;1\n5;1;1;1\n";
    recorded(text).assert_errors(&[
        (1, "`go`"),
        (3, "ambiguous"),
        (4, "32767"),
        (5, "2 of the header's 4"),
        (6, "time runs back"),
    ]);
    recorded("time_ms,x\n0,1,5\n").assert_errors(&[(2, "decimal comma")]);
    recorded("time_ms,x\n0,\n").assert_errors(&[(1, "no values")]);
    recorded("time,x\n0,1\n").assert_errors(&[(1, "no column `time_ms`")]);
}

#[test]
fn an_input_cannot_be_both_recorded_and_listed() {
    let outcome =
        scans(1, "{recording: log.csv, inputs: {N: 1}}", &[("log.csv", "time_ms,n\n0,1")]);
    outcome.assert_errors(&[(5, "set twice")]);
}
