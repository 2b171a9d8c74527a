//! `run` and `check` evaluate contracts at each call.

use super::{block, value};
use crate::folder::Folder;

/// `Main` counts its scans, and passes the count to `B` as `n`.
fn scenario(clauses: &str, body: &str, sections: &str) -> Folder {
    let callee = block(
        clauses,
        &format!(
            "VAR_INPUT n : INT; END_VAR VAR_OUTPUT q : INT; END_VAR VAR i : INT; a : ARRAY[0..3] OF INT; END_VAR\n{body}"
        ),
    );
    let main = "PROGRAM Main VAR scans : INT; b : B; END_VAR b(n := scans); scans := MIN(scans + 1, 9); END_PROGRAM";
    Folder::program(&(callee + main), "", sections)
}

#[test]
fn each_kind_of_clause_fails_at_its_scan() {
    let counting =
        |clauses| format!("i := 0; (*@{clauses} *) WHILE i < n DO i := i + 1; END_WHILE;");
    for (clauses, body, name) in [
        ("REQUIRES n < 4", "", "B.requires"),
        ("ENSURES q < \\old(q) + 4", "q := q + n;", "B.ensures"),
        ("ENSURES a[n] = 0", "", "B.ensures"),
        ("ENSURES \\forall k : DINT; k >= 0 AND k < n ==> k * k < 9", "", "B.ensures"),
        ("ENSURES \\exists k : INT; k >= n AND k <= 3 AND a[k] = 0", "", "B.ensures"),
        ("ASSIGNS \\nothing", "q := n / 4;", "B.assigns"),
        ("GHOST sum : INT", "(*@SET sum := MIN(sum + n, 99); ASSERT sum < 10 *)", "B.assert"),
        ("GHOST small : SINT", "(*@SET small := 32 * n *)", "B.ghosts"),
        ("REQUIRES TRUE", &counting("INVARIANT i < 4"), "B.invariant"),
        ("REQUIRES TRUE", &counting("VARIANT 2 - i"), "B.variant"),
    ] {
        let folder = scenario(clauses, body, "run: {for: 100ms}");
        for command in [
            &["run"][..],
            &["run", "--granularity", "instruction"],
            &["check", "--engine", "explicit"],
            &["check", "--engine", "symbolic"],
        ] {
            let answer = folder.answer(&[command, &["scenario.yaml"]].concat());
            assert_eq!(answer.named("violated"), [name], "{clauses} {command:?}");
            assert_eq!(answer.property(name)["time_ms"], 40, "{clauses} {command:?}");
        }
    }
}

#[test]
fn a_violation_shows_the_values_at_the_clause() {
    let answer = scenario("REQUIRES TRUE", "q := n; (*@ASSERT q < 3 *) q := -1;", "").run(&[]);
    assert_eq!(value(&answer, "B.assert", "q"), "3");
    assert_eq!(answer.property("B.assert")["line"], 3);
    assert_eq!(answer.json["scans"], 1000);
}

#[test]
fn a_call_that_breaks_the_precondition_is_promised_nothing() {
    let answer = scenario("REQUIRES n < 4; ENSURES q < 4", "q := n;", "").run(&[]);
    assert_eq!([answer.verdict("B.requires"), answer.verdict("B.ensures")], ["violated", "holds"]);
}

#[test]
fn check_proves_what_holds_only_in_reachable_states() {
    let folder = scenario("ENSURES q <= 9", "q := n;", "");
    assert_eq!(folder.answer(&["check", "scenario.yaml"]).verdict("B.ensures"), "holds");
    assert_eq!(folder.answer(&["prove", "main.st"]).verdict("B.ensures"), "violated");
}

#[test]
fn a_clause_that_no_run_could_finish_is_left_out_with_a_warning() {
    let answer = scenario("ENSURES \\forall k : DINT; k + 1 > k", "", "").run(&[]);
    assert_eq!(answer.named("holds"), ["no_deadlock", "no_runtime_error"]);
    assert!(answer.json["warnings"][0]["message"].as_str().unwrap().contains("only `prove`"));
}

#[test]
fn reading_a_variable_in_a_clause_is_no_race() {
    let source = "VAR_GLOBAL g : INT; END_VAR PROGRAM Handler g := 1; END_PROGRAM
        PROGRAM Main (*@REQUIRES g >= 0 *) g := 0; END_PROGRAM";
    let sections =
        "platform: {interrupts: [{handler: Handler, any: true}]}\nchecks: {no_race: true}";
    assert_eq!(Folder::program(source, "", sections).answer(&["check", "scenario.yaml"]).code, 0);
}

#[test]
fn a_clause_is_not_proved_where_a_spec_stands_in_for_its_code() {
    let specs = "specs: {Copy: {inputs: {n: INT}, outputs: {q: INT}, guarantee: {same: q = n}}}";
    let folder = scenario("ENSURES q < 4", "q := n;", "");
    folder.write(
        "scenario.yaml",
        format!("software: {{sources: [main.st], abstract: {{b: Copy}}}}\n{specs}"),
    );
    let answer = folder.answer(&["check", "scenario.yaml"]);
    assert!(!answer.named("holds").contains(&"B.ensures"), "{}", answer.json);
    assert!(answer.json["warnings"].to_string().contains("`B.ensures` is not evaluated"));
}
