//! Specs in scenarios.

use crate::folder::{Answer, Folder};

const BLOCK: &str = "FUNCTION_BLOCK Half
  VAR_INPUT x : INT; END_VAR VAR_OUTPUT y : INT; END_VAR
  y := x / 2;
END_FUNCTION_BLOCK";

fn scenario(body: &str, options: &str, guarantee: &str, property: &str) -> Folder {
    let source = format!(
        "{BLOCK}\nPROGRAM Main VAR_INPUT n : INT; END_VAR VAR h : Half; END_VAR {body} END_PROGRAM"
    );
    let sections = format!(
        "specs:
  Smaller: {{inputs: {{x: INT}}, outputs: {{y: INT}}, assume: {{natural: x >= 0}}, guarantee: {{less: {guarantee}}}}}
environment: {{inputs: {{n: {{any: 0..9}}}}}}
properties: {{claim: {property}}}"
    );
    Folder::program(&source, options, &sections)
}

fn check(body: &str, guarantee: &str, property: &str) -> Answer {
    scenario(body, "abstract: {h: Smaller}", guarantee, property)
        .answer(&["check", "scenario.yaml"])
}

#[test]
fn a_proof_with_a_stand_in_knows_only_its_spec() {
    assert_eq!(check("h(x := n);", "y <= x", "{always: h.y <= 9}").code, 0);
    assert_eq!(check("h(x := n);", "y <= x", "{always: h.y <= 4}").named("violated"), ["claim"]);
    assert_eq!(check("h(x := n);", "y <= x", "{reachable: h.y = 9}").verdict("claim"), "unknown");
}

#[test]
fn a_stand_in_that_is_not_justified_proves_nothing() {
    for (body, guarantee, flaw) in [
        ("h(x := n);", "y < x", "Smaller.less"),
        ("h(x := n); h(x := n);", "y <= x", "h.called_once"),
        ("IF n > 3 THEN h(x := n); END_IF;", "y <= x", "h.called_once"),
        ("h(x := n - 1);", "y <= x", "h.natural"),
    ] {
        let answer = check(body, guarantee, "{always: h.y <= 9}");
        assert_eq!(answer.verdict(flaw), "violated", "{body}");
        assert_ne!(answer.verdict("claim"), "holds", "{body}");
    }
}

#[test]
fn a_run_monitors_an_instance_against_its_spec() {
    let run = |guarantee| {
        scenario("h(x := n);", "monitor: {h: Smaller}", guarantee, "{always: TRUE}").run(&[])
    };
    assert_eq!(
        [run("y <= x").verdict("h.less"), run("y < x").verdict("h.less")],
        ["holds", "violated"]
    );
}

#[test]
fn the_program_drives_the_inputs_of_a_component() {
    let folder = Folder::program(
        "PROGRAM Main VAR_INPUT seen : BOOL; END_VAR VAR on : BOOL; END_VAR on := NOT on; END_PROGRAM",
        "",
        "specs: {Wire: {inputs: {x: BOOL}, outputs: {y: BOOL}, guarantee: [y = x]}}
components: {wire: {spec: Wire}}
environment: {inputs: {seen: wire.y}, outputs: {wire.x: 'on'}}
properties: {echo: {always: seen = prev(on)}}",
    );
    assert_eq!(folder.values("seen", &["--for", "40ms"]), "0 1 0 1");
    assert_eq!(folder.answer(&["check", "scenario.yaml"]).code, 0);
}

#[test]
fn a_component_does_all_that_its_spec_allows_and_no_more() {
    let folder = Folder::program(
        "PROGRAM Main VAR_INPUT level : INT; END_VAR END_PROGRAM",
        "",
        "specs:
  Slow: {outputs: {level: INT}, guarantee: [level >= prev(level), level <= prev(level) + 2, level <= 20]}
components: {tank: {spec: Slow}}
environment: {inputs: {level: tank.level}}
properties:
  gradual: {always: level - prev(level) <= 2}
  low: {always: level < 20}",
    );
    let checked = folder.answer(&["check", "scenario.yaml", "--engine", "symbolic"]);
    assert_eq!(checked.named("violated"), ["low"]);
    assert_eq!(checked.verdict("gradual"), "holds");
    assert_eq!(folder.run(&[]).named("violated"), ["low"]);
}
