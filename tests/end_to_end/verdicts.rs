//! Corners in which an engine or an export could claim more than it knows.

use crate::folder::Folder;

#[test]
fn a_circuit_names_each_function_that_may_give_any_value() {
    for function in ["SQRT", "LN", "LOG", "EXP", "SIN", "COS", "TAN", "ASIN", "ACOS", "ATAN"] {
        let source = format!(
            "PROGRAM Main VAR_INPUT x : REAL; END_VAR VAR is_low : BOOL; END_VAR
             is_low := {function}(ABS(x)) < -1.0;
             END_PROGRAM"
        );
        let folder = Folder::program(&source, "", "properties: {stays_high: {never: is_low}}");
        let circuit = folder.output(&["export", "scenario.yaml", "--to", "aiger"]).stdout;
        let text = String::from_utf8_lossy(&circuit);
        assert!(text.contains(&format!("Warning: {function} may give any value")), "{function}");
        assert_eq!(text.matches("may give any value").count(), 1, "{function}");
    }
}

/// A counter that goes round from 0 to 3, in a model without time.
const COUNTER: &str = "
types:
  Counter:
    variables: {n: INT, flags: 'ARRAY[0..2] OF BOOL'}
    ports: [step]
    transitions: [{port: step, do: 'n := (n + 1) MOD 4'}]
components: {a: Counter}
connectors: {count: {rendezvous: [a.step]}}
properties:
  stays_low: {never: a.n = 3}
  gets_high: {reachable: a.n = 3}
  stays_in_range: {never: a.n = 4}
";

#[test]
fn a_property_sees_the_state_in_which_an_assumption_has_a_runtime_error() {
    for assumption in ["NOT a.flags[a.n]", "10 / (3 - a.n) >= 0 AND prev(a.n) < 9"] {
        let folder =
            Folder::scenario(&format!("{COUNTER}environment: {{assume: ['{assumption}']}}"));
        for engine in ["explicit", "symbolic"] {
            let answer = folder.answer(&["check", "scenario.yaml", "--engine", engine]);
            let names = ["stays_low", "gets_high", "stays_in_range", "no_runtime_error"];
            assert_eq!(
                names.map(|name| answer.verdict(name)),
                ["violated", "holds", "holds", "violated"],
                "{assumption} by {engine}"
            );
        }
    }
}

#[test]
fn a_value_that_moves_towards_zero_is_followed_all_the_way() {
    for (declaration, step, last, beyond) in [
        ("INT := 40", "MAX(x - 1, 31)", 31, 30),
        ("INT := 5", "MAX(x - 1, 2)", 2, 1),
        ("INT := -40", "MIN(x + 1, -31)", -31, -30),
        ("DINT := 12", "MAX(x - 3, -6)", -6, -5),
        ("UDINT := 4000000000", "MAX(x / 2, 9)", 9, 8),
    ] {
        let source =
            format!("PROGRAM Main VAR x : {declaration}; END_VAR x := {step}; END_PROGRAM");
        let properties =
            format!("properties: {{early: {{never: x = {last}}}, far: {{never: x = {beyond}}}}}");
        let folder = Folder::program(&source, "", &properties);
        let answer = folder.answer(&["check", "scenario.yaml", "--engine", "symbolic"]);
        assert_eq!(
            [answer.verdict("early"), answer.verdict("far")],
            ["violated", "holds"],
            "{step}"
        );
    }
}
