//! Each form of property, on runs whose every observation is known.

use crate::workbench::{Outcome, run};
use serde_json::json;

/// `n` is 1 in the scan at 0 ms, and 10 in the last, at 90 ms.
const COUNTING: &str = "
FUNCTION Twice : INT VAR_INPUT x : INT; END_VAR Twice := 2 * x; END_FUNCTION
PROGRAM Main
VAR n : INT; cells : ARRAY[1..4] OF BOOL; END_VAR
n := n + 1;
END_PROGRAM";

/// At each instant `n` rises in the tick, and then a step of its own makes `echo` follow.
const TICKING: &str = "
types:
  Follower:
    variables: {n: INT, echo: INT}
    ports: [tick]
    transitions:
      - {port: tick, do: 'n := n + 1'}
      - {when: echo < n, do: 'echo := n'}
components: {f: {type: Follower}}
run: {for: 100ms}
";

/// The first property stands on line 4.
fn with_scans(properties: &[&str]) -> Outcome {
    let head = "software: {sources: [main.st]}\nrun: {for: 100ms}\nproperties:";
    run(&format!("{head}\n  {}", properties.join("\n  ")), &[("main.st", COUNTING)])
}

#[track_caller]
fn assert_verdicts(run: fn(&[&str]) -> Outcome, cases: &[(&str, &str)]) {
    let named = |(number, (form, _)): (usize, &(&str, &str))| format!("p{number}: {{{form}}}");
    let properties: Vec<_> = cases.iter().enumerate().map(named).collect();
    let outcome = run(&properties.iter().map(String::as_str).collect::<Vec<_>>());
    for (number, (form, verdict)) in cases.iter().enumerate() {
        assert_eq!(outcome.verdict(&format!("p{number}")), *verdict, "{form}");
    }
}

fn with_steps(properties: &[&str]) -> Outcome {
    run(&format!("{TICKING}properties:\n  {}", properties.join("\n  ")), &[])
}

#[test]
fn an_invariant_fails_at_the_first_scan_that_breaks_any_part_of_it() {
    assert_verdicts(
        with_scans,
        &[
            ("always: n > 0 AND n < 4", "violated at 30"),
            ("always: n > 0 AND now = dt * (n - 1)", "holds"),
            ("never: n = 9 OR n = 6", "violated at 50"),
            ("never: NOT (n < 9 AND n < 3)", "violated at 20"),
            ("always: 'FORALL(i IN 7..9, n <> i)'", "violated at 60"),
            ("always: Twice(n) < 10", "violated at 40"),
        ],
    );
}

#[test]
fn an_error_in_a_property_violates_it_and_stops_nothing() {
    let outcome =
        with_scans(&["open: {never: 'cells[n]'}", "guarded: {never: 'n <= 4 AND cells[n]'}"]);
    assert_eq!(outcome.verdict("open"), "violated at 40");
    assert_eq!(outcome.verdict("guarded"), "holds");
    assert_eq!(outcome.verdict("no_runtime_error"), "holds");
    assert_eq!(outcome.column("n"), "1 2 3 4 5 6 7 8 9 10");
}

#[test]
fn history_starts_from_the_initial_state_and_nests() {
    assert_verdicts(
        with_scans,
        &[
            ("always: prev(n) = n - 1", "holds"),
            ("always: 'prev(prev(n + 5)) = MAX(n - 2, 0) + 5'", "holds"),
            ("never: rose(n > 0)", "violated at 0"),
            ("never: fell(n < 3)", "violated at 20"),
            ("never: 'held(n > 1, T#30ms)'", "violated at 40"),
            ("never: 'held(n <> 3, T#25ms)'", "violated at 60"),
            ("never: 'prev(held(n > 1, T#30ms))'", "violated at 50"),
            ("never: 'held(prev(n) > 1, T#30ms)'", "violated at 50"),
        ],
    );
}

#[test]
fn a_response_is_late_at_the_last_scan_of_its_window() {
    assert_verdicts(
        with_scans,
        &[
            ("whenever: n = 2, then: n = 5, within: 30ms", "holds"),
            ("whenever: n = 2, then: n = 5, within: 29ms", "violated at 30"),
            ("whenever: n >= 2, then: n >= 6, within: 30ms", "violated at 40"),
            ("whenever: n = 2, then: n = 2, within: 0ms", "holds"),
            ("whenever: n = 2, then: n = 3, within: 5ms", "violated at 10"),
            ("whenever: TRUE, then: n MOD 3 = 0, within: 20ms", "holds"),
        ],
    );
}

#[test]
fn with_steps_the_whole_instant_counts() {
    assert_verdicts(
        with_steps,
        &[
            ("always: f.echo = f.n", "violated at 10"),
            ("whenever: f.echo < f.n, then: f.echo = f.n, within: 0ms", "holds"),
            ("whenever: f.n = 2, then: f.echo = 4, within: 20ms", "holds"),
            ("whenever: f.n = 2, then: f.n = 5, within: 20ms", "violated at 40"),
            ("at: 30ms, expect: f.echo = 3", "holds at 30"),
            ("at: 30ms, expect: f.echo = 2", "violated at 30"),
        ],
    );
}

#[test]
fn what_a_run_does_not_see_is_unknown() {
    assert_verdicts(
        with_scans,
        &[
            ("at: 20ms, expect: n = 3", "holds at 20"),
            ("at: 20ms, expect: n = 4", "violated at 20"),
            ("at: 1s, expect: FALSE", "unknown"),
            ("reachable: n = 7", "holds at 60"),
            ("reachable: n = 70", "unknown"),
        ],
    );
}

#[test]
fn a_temporal_formula_is_decided_by_the_first_prefix_that_settles_it() {
    assert_verdicts(
        with_scans,
        &[
            ("ltl: ALWAYS(n < 4)", "violated at 30"),
            ("ltl: EVENTUALLY(n = 4)", "holds at 30"),
            ("ltl: 'UNTIL(n < 3, n = 5)'", "violated at 20"),
            ("ltl: NEXT(NEXT(n = 3))", "holds at 20"),
            ("ltl: ALWAYS(n = 2 ==> NEXT(n = 2))", "violated at 20"),
            ("ltl: ALWAYS(EVENTUALLY(n = 1))", "unknown"),
            ("ltl: 'FORALL(i IN 1..5, EVENTUALLY(n = i))'", "holds at 40"),
        ],
    );
}

#[test]
fn a_premise_that_is_never_met_is_reported() {
    let outcome =
        with_scans(&["idle: {always: n > 50 ==> n < 0}", "met: {always: n > 5 ==> n > 0}"]);
    assert_eq!(outcome.report["properties"][0]["vacuous"], json!(true));
    assert_eq!(outcome.report["properties"][1].get("vacuous"), None);
}

#[test]
fn all_faulty_properties_are_reported_at_once() {
    with_scans(&[
        "a: {alwys: n > 0}",
        "b: {whenever: n > 0, then: n > 1}",
        "c: {at: 15ms, expect: TRUE}",
        "d: {ltl: UNTIL(n > 0)}",
        "no_race: {always: TRUE}",
    ])
    .assert_errors(&[
        (4, "needs one of"),
        (4, "`always`"),
        (5, "`within`"),
        (6, "10ms or 20ms"),
        (7, "two formulas"),
        (8, "built-in"),
    ]);
}

#[test]
fn time_in_a_model_without_time_is_an_error() {
    let scenario = "\
types: {Idle: {variables: {on: BOOL}, transitions: [{do: 'on := TRUE'}]}}
components: {idle: {type: Idle}}
properties:
  a: {always: now > T#0ms}
  b: {never: 'held(idle.on, T#1s)'}
  c: {whenever: TRUE, then: idle.on, within: 1s}
  d: {always: TRUE, observe: scans}";
    let expected = [(4, "needs time"), (5, "needs time"), (6, "needs time"), (7, "no scans")];
    run(scenario, &[]).assert_errors(&expected);
}
