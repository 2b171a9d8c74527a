//! Contracts in Structured Text: what `prove` shows of one call.

mod calls;
mod errors;
mod generated;
mod loops;
mod monitoring;

use std::path::Path;

use crate::folder::{Answer, Folder};

fn prove(source: &str) -> Answer {
    Folder::with(&[("main.st", source)]).answer(&["prove", "main.st", "--timeout", "60s"])
}

/// A block `B` with these clauses after its name, and these declarations and statements.
fn block(clauses: &str, rest: &str) -> String {
    format!("FUNCTION_BLOCK B (*@{clauses} *)\n{rest}\nEND_FUNCTION_BLOCK\n")
}

#[track_caller]
fn assert_proved(source: &str) {
    let answer = prove(source);
    assert_eq!((answer.code, answer.json.get("warnings")), (0, None), "{:#}", answer.json);
}

#[track_caller]
fn assert_violated(source: &str, names: &[&str]) -> Answer {
    let answer = prove(source);
    assert_eq!((answer.code, &answer.named("violated")[..]), (1, names), "{:#}", answer.json);
    answer
}

/// The value that the violation of a property shows for a name.
#[track_caller]
fn value<'a>(answer: &'a Answer, property: &str, name: &str) -> &'a str {
    let values = answer.property(property)["values"].as_array().unwrap();
    let shown = values.iter().find(|each| each["signal"] == name);
    shown.unwrap_or_else(|| panic!("no `{name}` in {values:?}"))["value"].as_str().unwrap()
}

#[test]
fn each_example_is_proved_and_its_twin_is_not() {
    let faults: [(_, &[_]); 7] = [
        ("cargo-lift", &["CargoLift.ensures_5"]),
        ("heater", &["Heater.ensures_2"]),
        ("multiplexer", &["Mux4.ensures"]),
        ("ton", &["TON.ensures_2"]),
        ("two-bit-sum", &["TwoBitSum.ensures"]),
        ("water-level", &["WaterLevel.ensures"]),
        ("wood-sorter", &["WoodSorter.ensures_2"]),
    ];
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios/contracts");
    assert_eq!(examples.read_dir().unwrap().count(), faults.len());
    for (example, violated) in faults {
        let read = |file| std::fs::read_to_string(examples.join(example).join(file)).unwrap();
        assert_proved(&read("block.st"));
        assert_violated(&read("faulty.st"), violated);
    }
}

#[test]
fn the_sources_in_the_manual_are_proved() {
    let page = include_str!("../../docs/contracts.md");
    let sources = page.split("```iecst").skip(1).filter_map(|rest| rest.split("```").next());
    let sources: Vec<_> = sources.filter_map(|fenced| fenced.split_once('\n')).collect();
    assert!(sources.len() >= 2);
    sources.into_iter().for_each(|(_, source)| assert_proved(source));
}

#[test]
fn a_failure_shows_its_line_and_the_values_before_and_after() {
    let rest = "VAR_INPUT step : SINT; END_VAR VAR_OUTPUT n : SINT; END_VAR n := n + step;";
    let answer =
        assert_violated(&block("REQUIRES step = 1;\nENSURES n > \\old(n)", rest), &["B.ensures"]);
    assert_eq!(answer.property("B.ensures")["line"], 2);
    let values = ["n", "\\old(n)", "step"].map(|name| value(&answer, "B.ensures", name));
    assert_eq!(values, ["-128", "127", "1"]);
}

#[test]
fn a_counterexample_replays() {
    let source = block("ENSURES n <> 12345", "VAR_OUTPUT n : INT; END_VAR n := n + 1;");
    let folder = Folder::with(&[("main.st", &source)]);
    let answer = folder.answer(&["prove", "main.st", "--out", "out"]);
    let replay = answer.property("B.ensures")["replay"].as_str().unwrap();
    let again = folder.answer(&["run", "main.st", "--replay", replay]);
    assert_eq!(value(&again, "B.ensures", "\\old(n)"), "12344");
    assert_eq!(again.json.get("stopped"), None);
}

#[test]
fn only_what_has_changed_is_proved_again() {
    let source = |step| {
        let other = "FUNCTION F : INT (*@ENSURES F = 1 *) F := 1; END_FUNCTION\n";
        other.to_owned() + &block("ENSURES n < 3", &format!("VAR n : INT; END_VAR n := {step};"))
    };
    let folder = Folder::with(&[]);
    let cached = |step| {
        folder.write("main.st", source(step));
        let answer = folder.answer(&["prove", "main.st"]);
        (
            answer.code,
            ["F.ensures", "B.ensures"].map(|name| answer.property(name)["cached"] == true),
        )
    };
    assert_eq!(cached(1), (0, [false, false]));
    assert_eq!(cached(1), (0, [true, true]));
    assert_eq!(cached(3), (1, [true, false]));
}

#[test]
fn a_runtime_error_takes_back_the_other_proofs() {
    let rest = "VAR_INPUT a, b : INT; END_VAR VAR_OUTPUT q : INT; END_VAR\nq := a / b;";
    let answer = assert_violated(&block("ENSURES b <> 0", rest), &["B.no_runtime_error"]);
    assert_eq!(value(&answer, "B.no_runtime_error", "b"), "0");
    assert_eq!(answer.property("B.no_runtime_error")["line"], 3);
    assert_eq!(answer.verdict("B.ensures"), "unknown");
}

#[test]
fn nothing_is_proved_from_a_contradiction() {
    let rest = "VAR_INPUT x : INT; END_VAR";
    let answer =
        assert_violated(&block("REQUIRES x > 0 AND x < 1; ENSURES FALSE", rest), &["B.consistent"]);
    assert_eq!(answer.named("holds"), [""; 0]);
    let of_global = "VAR_GLOBAL g : INT; END_VAR (*@AXIOM a : g > 0; AXIOM b : g < 0 *)";
    assert_violated(&(block("ENSURES FALSE", rest) + of_global), &["B.consistent"]);
    let closed = "(*@AXIOM a : \\forall k : DINT; k <> 123456789 *)";
    let answer = assert_violated(&(block("ENSURES TRUE", rest) + closed), &["a.consistent"]);
    assert_eq!(value(&answer, "a.consistent", "k"), "123456789");
    assert_eq!(answer.verdict("B.ensures"), "unknown");
}

#[test]
fn axioms_are_used_and_listed() {
    let source = block("ENSURES q >= 0", "VAR q : INT; END_VAR q := 100 / gain;")
        + "VAR_GLOBAL gain : INT; END_VAR";
    assert_violated(&source, &["B.ensures", "B.no_runtime_error"]);
    let answer = prove(
        &(source + "(*@AXIOM tuned : gain > 0; AXIOM squares : \\forall k : INT; k * k >= 0 *)"),
    );
    assert_eq!(
        (answer.code, &answer.json["assumed"]),
        (0, &serde_json::json!(["tuned", "squares"]))
    );
}

#[test]
fn the_frame_allows_only_what_it_lists() {
    let rest = |body| {
        format!(
            "VAR_INPUT i : INT; END_VAR VAR_OUTPUT a : ARRAY[0..3] OF INT; r : REAL; END_VAR VAR t : INT; END_VAR\n{body}"
        )
    };
    let framed = |body| block("REQUIRES i >= 0 AND i < 3; ASSIGNS a[i]", &rest(body));
    assert_proved(&framed("t := 7; a[i] := t; r := r;"));
    for body in
        ["a[i + 1] := 7;", "i := 3; a[i] := 7;", "t := t + 1;", "IF r = 0.0 THEN r := -r; END_IF;"]
    {
        assert_eq!(assert_violated(&framed(body), &["B.assigns"]).property("B.assigns")["line"], 3);
    }
    assert_violated(&(framed("g := 1;") + "VAR_GLOBAL g : INT; END_VAR"), &["B.assigns"]);
}

#[test]
fn labels_and_ghosts_remember_earlier_values() {
    let body = "VAR x : INT; END_VAR x := x + 1; (*@LABEL half; SET seen := x *) x := x + 1;
        (*@ASSERT x = \\at(x, half) + 1 AND seen = \\old(x) + 1 *)";
    assert_proved(&block("GHOST seen : INT; REQUIRES x < 100; ENSURES x = seen + 1", body));
    assert_violated(&block("GHOST seen : INT; REQUIRES x < 32767", body), &["B.assert"]);
    assert_violated(&block("GHOST seen : SINT; REQUIRES x < 200", body), &["B.ghosts"]);
}

#[test]
fn a_clause_that_cannot_be_evaluated_does_not_hold() {
    let rest = "VAR_INPUT i : INT; a : ARRAY[1..4] OF INT; END_VAR VAR x : INT; END_VAR";
    assert_violated(&block("ENSURES a[i] = a[i]", rest), &["B.ensures"]);
    assert_violated(&block("ENSURES NOT (1 / i <> 1 / i)", rest), &["B.ensures"]);
    assert_proved(&block("ENSURES a[i] = a[i] OR i < 1 OR i > 4", rest));
    assert_proved(&block("REQUIRES a[i] > 0", &format!("{rest} x := 1 / a[i];")));
}

#[test]
fn quantifiers_hold_in_every_position() {
    let rest = "VAR_INPUT n : INT; a : ARRAY[1..5] OF INT; END_VAR";
    let (all, some) = (
        "(\\forall k : INT; 1 <= k AND k <= n ==> a[k] > 0)",
        "(\\exists k : INT; 1 <= k AND k <= n AND a[k] <= 0)",
    );
    let sorted = "\\forall i, j : INT; 1 <= i AND i < j AND j <= 5 ==> a[i] <= a[j]";
    for truth in [
        format!("REQUIRES {all}; ENSURES n <= 5 AND (n >= 2 ==> a[2] > 0)"),
        format!("REQUIRES {some}; ENSURES NOT {all}"),
        format!("REQUIRES n <= 5; ENSURES {all} XOR {some}; ENSURES BOOL_TO_INT({all}) = 1 - BOOL_TO_INT({some})"),
        format!("REQUIRES {sorted}; ENSURES a[1] <= a[5]"),
        "ENSURES \\exists i : INT; i >= 1 AND i <= 5 AND \\forall j : INT; j >= 1 AND j <= 5 ==> a[j] <= a[i]".to_owned(),
        "ENSURES \\forall k : LINT; k + 1 > k".to_owned(),
    ] {
        assert_proved(&block(&truth, rest));
    }
    let answer = assert_violated(
        &block(
            &format!(
                "REQUIRES n = 5 AND a[1] = 1 AND a[2] = 1 AND a[3] = 1 AND a[5] = 1; ENSURES {all}"
            ),
            rest,
        ),
        &["B.ensures"],
    );
    assert_eq!(value(&answer, "B.ensures", "k"), "4");
    assert_violated(&block(&format!("REQUIRES n <= 5; ENSURES {some}"), rest), &["B.ensures"]);
    let either = "ENSURES (\\forall k : INT; k >= 0) OR (\\forall k : INT; k < 0)";
    assert_violated(&block(either, rest), &["B.ensures"]);
}

#[test]
fn a_quantifier_with_too_many_values_refutes_nothing() {
    let answer =
        prove(&block("ENSURES \\exists k : DINT; k * 2 = n + n", "VAR_INPUT n : DINT; END_VAR"));
    assert_eq!((answer.code, answer.verdict("B.ensures")), (3, "unknown"), "{:#}", answer.json);
}

#[test]
fn variables_start_with_any_value_of_their_types() {
    let rest = "VAR_INPUT e : (a := 1, b := 5); s : INT(3..9); t : STRING[4]; r : REAL; END_VAR";
    assert_proved(&block("ENSURES (e = a OR e = b) AND s >= 3 AND s <= 9 AND LEN(t) <= 4", rest));
    for false_claim in ["e = a", "s < 9", "t <> 'abcd'", "r = r"] {
        assert_violated(&block(&format!("ENSURES {false_claim}"), rest), &["B.ensures"]);
    }
    assert_violated(&block("ENSURES TRUE", &format!("{rest} e := s + 1;")), &["B.in_range"]);
}

#[test]
fn a_standard_timer_can_have_run_for_any_time() {
    let rest = "VAR_INPUT on : BOOL; END_VAR VAR t : TON; END_VAR t(IN := on, PT := T#1h);";
    assert_proved(&block(
        "ENSURES t.Q ==> on; ENSURES t.Q AND NOT \\old(t.Q) ==> t.ET = T#1h",
        rest,
    ));
    assert_violated(&block("ENSURES t.Q ==> \\old(t.Q)", rest), &["B.ensures"]);
    assert_violated(&block("ASSIGNS t.IN, t.PT, t.Q, t.ET", rest), &["B.assigns"]);
}

#[test]
fn an_assertion_that_no_call_reaches_gets_a_warning() {
    for (body, phrase) in [
        ("IF x <> x THEN (*@ASSERT FALSE *) END_IF;", "no call gets here"),
        ("ACTION Unused: (*@ASSERT FALSE *) END_ACTION x := 1;", "nothing calls its code"),
    ] {
        let answer = prove(&block("ENSURES TRUE", &format!("VAR x : INT; END_VAR {body}")));
        assert!(answer.json["warnings"].to_string().contains(phrase), "{}", answer.json);
    }
}
