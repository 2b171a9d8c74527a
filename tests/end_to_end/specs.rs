//! `prove` on component specs.

mod compositions;
mod stand_ins;

use crate::examples::repository;
use crate::folder::{Answer, Folder};

const CODE: &str = "FUNCTION_BLOCK Copy
  VAR_INPUT x : INT; END_VAR VAR_OUTPUT y : INT; END_VAR
  y := x;
END_FUNCTION_BLOCK
FUNCTION_BLOCK Share
  VAR_INPUT x : INT; END_VAR VAR_OUTPUT y : INT; END_VAR
  y := 100 / x;
END_FUNCTION_BLOCK
FUNCTION_BLOCK Biased
  VAR_INPUT x, bias : INT; END_VAR VAR_OUTPUT y : INT; END_VAR
  y := x + bias;
END_FUNCTION_BLOCK
FUNCTION Next : INT
  VAR_INPUT x : INT; END_VAR
  Next := x + 1;
END_FUNCTION";

/// `Pass` needs a positive input, and then gives a positive output.
const PASS: &str = "
  Pass:
    inputs: {x: INT}
    outputs: {y: INT}
    assume: {fed: x > 0}
    guarantee: {positive: y > 0}
    implemented_by: {pou: Copy}";

fn folder(specs: &str) -> Folder {
    Folder::with(&[
        ("code.st", CODE),
        ("specs.yaml", &format!("sources: [code.st]\nspecs:{specs}")),
    ])
}

fn prove(specs: &str) -> Answer {
    folder(specs).answer(&["prove", "specs.yaml"])
}

fn block(clauses: &str) -> Answer {
    prove(&format!("\n  B: {{inputs: {{x: INT}}, outputs: {{y: INT}}, {clauses}}}"))
}

fn example(path: &str) -> Answer {
    Folder::with(&[]).answer(&["prove", "--no-cache", repository(path).to_str().unwrap()])
}

#[test]
fn each_example_is_proved_and_its_twin_fails() {
    let twins: [(&str, &[&str]); 5] = [
        ("flip-flop", &["RSflipflop.latch"]),
        ("timer", &["TONTimer.delay"]),
        ("valve", &["Valve.arrives"]),
        ("wave", &["WaveGen.ends"]),
        ("dock", &["Dock.pumps_into_open_valve"]),
    ];
    for (name, violated) in twins {
        let sound = example(&format!("scenarios/specs/{name}/specs.yaml"));
        assert_eq!(
            (sound.code, &sound.json["assumed"]),
            (0, &serde_json::json!([])),
            "{}",
            sound.json
        );
        assert_eq!(
            example(&format!("scenarios/specs/{name}/faulty.yaml")).named("violated"),
            violated
        );
    }
}

#[test]
fn the_standard_blocks_keep_their_specs_under_a_varying_cycle() {
    let text =
        "cycle: {any: 1ms..50ms}\nprove: [SR, RS, R_TRIG, F_TRIG, TON, TOF, TP, CTU, CTD, CTUD]";
    let answer = Folder::with(&[("specs.yaml", text)]).answer(&["prove", "specs.yaml"]);
    assert_eq!(
        (answer.code, answer.json["proof"].as_array().unwrap().len()),
        (0, 10),
        "{}",
        answer.json
    );
}

#[test]
fn a_clause_does_not_wrap_where_the_code_does() {
    let answer = block("guarantee: {more: y = x + 1}, implemented_by: {pou: Next}");
    assert_eq!(answer.named("violated"), ["B.more", "B.consistent"]);
    assert!(answer.property("B.more")["values"].to_string().contains("32767"));
    assert_eq!(
        block("assume: [x < 32767], guarantee: [y = x + 1], implemented_by: {pou: Next}").code,
        0
    );
}

#[test]
fn an_input_that_the_spec_leaves_out_is_free() {
    assert_eq!(
        block("guarantee: {same: y = x}, implemented_by: {pou: Biased}").named("violated"),
        ["B.same"]
    );
}

#[test]
fn code_that_can_fail_proves_nothing() {
    let answer = block("guarantee: {small: y <= 100}, implemented_by: {pou: Share}");
    assert_eq!(
        (answer.named("violated"), answer.verdict("B.small")),
        (vec!["B.no_runtime_error"], "unknown")
    );
}

#[test]
fn nothing_is_proved_from_a_contradiction() {
    for clauses in [
        "guarantee: [y > x, y < x]",
        "guarantee: [y > x]",
        "guarantee: [y > prev(y) + 20000]",
        "assume: [x > 1, x < 1], implemented_by: {pou: Copy}",
        "assume: ['x = prev(x) + 1 AND x < 4']",
        "guarantee: [{ltl: 'ALWAYS(EVENTUALLY(y = 1))'}, {ltl: 'EVENTUALLY(ALWAYS(y = 2))'}]",
    ] {
        let answer = block(&format!("{clauses}, theorems: {{any: y = y}}"));
        assert_eq!(
            [answer.verdict("B.consistent"), answer.verdict("B.any")],
            ["violated", "unknown"],
            "{clauses}"
        );
    }
}

#[test]
fn a_spec_without_code_is_listed_as_assumed() {
    let answer = block("assume: [x < 100], guarantee: [y > x], theorems: {apart: y <> x}");
    assert_eq!((answer.code, &answer.json["assumed"]), (0, &serde_json::json!(["B"])));
}

fn ring(source: &str) -> String {
    format!(
        "{PASS}
  Ring:
    outputs: {{y: INT}}
    parts: {{a: Pass, b: Pass}}
    connect: ['a.y [=] b.x', '{source} a.x', 'b.y [=] y']
    guarantee: {{positive: y > 0}}"
    )
}

#[test]
fn two_parts_cannot_justify_each_other() {
    let answer = prove(&ring("b.y [=1]"));
    assert_eq!(answer.verdict("Ring.a.fed"), "violated");
    assert_ne!(answer.verdict("Ring.positive"), "holds");
    let started = ring("b.y [=1]").replace("inputs: {x: INT}", "inputs: {x: INT := 1}");
    assert_eq!(prove(&started).code, 0);
}

#[test]
fn a_loop_within_one_scan_is_shown() {
    prove(&ring("b.y [=]")).assert_errors(&[("specs.yaml:12", "a → b.x → b → a.x → a")]);
}

#[test]
fn bad_connections_are_errors_with_their_line() {
    let whole = |links: &str| {
        prove(&format!(
            "{PASS}\n  W:\n    inputs: {{x: INT, on: BOOL}}\n    parts: {{a: Pass}}\n    connect: [{links}]"
        ))
    };
    whole("").assert_errors(&[("specs.yaml:11", "`a.x` has no source")]);
    whole("'x [=] a.x', '1 [=] a.x'").assert_errors(&[("specs.yaml:12", "two sources")]);
    whole("'on [=] a.x'").assert_errors(&[("specs.yaml:12", "expected INT, found BOOL")]);
    whole("'x [=] a.y'").assert_errors(&[("specs.yaml:12", "is not an input of a part")]);
    whole("'x = a.x'").assert_errors(&[("specs.yaml:12", "a connection is")]);
    prove("\n  A: {parts: {a: A}}").assert_errors(&[("specs.yaml:3", "contains itself")]);
    prove("\n  A: {parts: {a: TOM}}").assert_errors(&[("specs.yaml:3", "no spec `TOM`")]);
}

fn line(guarantee: &str) -> String {
    format!(
        "{PASS}
  Line:
    inputs: {{x: INT}}
    outputs: {{y: INT}}
    assume: [x > 0]
    parts: {{a: Pass}}
    connect: ['x [=] a.x', 'a.y [=] y']
    guarantee: {{claim: {guarantee}}}"
    )
}

#[test]
fn a_failure_says_who_is_to_blame_and_replays() {
    let folder = folder(&line("y = x"));
    let answer = folder.answer(&["prove", "specs.yaml", "--out", "out"]);
    assert!(answer.property("Line.claim")["message"].to_string().contains("too weak"));
    assert!(folder.read("out/Line.claim.svg").contains("</svg>"));
    let replay = answer.property("Line.claim")["replay"].as_str().unwrap();
    assert_eq!(
        folder.answer(&["run", "specs.yaml", "--replay", replay]).verdict("Line.claim"),
        "violated"
    );
    let broken = prove(&line("y > 0").replace("pou: Copy", "pou: Biased"));
    assert!(
        broken.property("Pass.positive")["message"].to_string().contains("the code of `Biased`")
    );
    assert_eq!(broken.verdict("Line.claim"), "unknown");
}

#[test]
fn a_chosen_property_still_rests_on_the_others() {
    let folder = folder(&line("y > 0").replace("pou: Copy", "pou: Biased"));
    let only = |name| folder.answer(&["prove", "specs.yaml", "--property", name]);
    assert_eq!(
        (only("Line.claim").code, only("Line.claim").named("unknown")),
        (3, vec!["Line.claim"])
    );
    assert!(only("Line.clam").errors()[0].1.contains("did you mean `Line.claim`"));
}

#[test]
fn a_change_to_the_code_proves_only_that_block_again() {
    let folder = folder(&line("y > 0"));
    let is_cached = || {
        let answer = folder.answer(&["prove", "specs.yaml"]);
        ["Pass.positive", "Line.claim"].map(|name| answer.property(name)["cached"] == true)
    };
    assert_eq!([is_cached(), is_cached()], [[false, false], [true, true]]);
    folder.write("code.st", CODE.replace("y := x;", "y := MAX(x, 5);"));
    assert_eq!(is_cached(), [false, true]);
    folder.write("code.st", CODE.replace("y := x;", "y := x - 1;"));
    assert_eq!(folder.answer(&["prove", "specs.yaml"]).named("violated"), ["Pass.positive"]);
}

#[test]
fn a_formula_follows_from_those_of_the_parts() {
    let relay = |claim: &str| {
        prove(&format!(
            "
  Relay:
    inputs: {{x: BOOL}}
    outputs: {{y: BOOL}}
    guarantee: [{{ltl: 'ALWAYS(x ==> EVENTUALLY(y))'}}]
  Two:
    inputs: {{x: BOOL}}
    outputs: {{y: BOOL}}
    parts: {{a: Relay, b: Relay}}
    connect: ['x [=] a.x', 'a.y [=1] b.x', 'b.y [=] y']
    guarantee: {{claim: {{ltl: '{claim}'}}}}"
        ))
    };
    assert_eq!(relay("ALWAYS(x ==> EVENTUALLY(y))").verdict("Two.claim"), "holds");
    assert_eq!(relay("ALWAYS(EVENTUALLY(y))").verdict("Two.claim"), "violated");
}

#[test]
fn a_parameter_that_is_any_covers_every_value() {
    let specs = "\n  B: {parameters: {K: INT}, inputs: {x: INT}, outputs: {y: INT}, assume: [x = K], guarantee: {not: y <> 1234}, implemented_by: {pou: Copy}}";
    assert_eq!(prove(specs).named("violated"), ["B.not"]);
    assert_eq!(prove(&format!("{specs}\nprove: [{{spec: B, K: 7}}]")).code, 0);
}
