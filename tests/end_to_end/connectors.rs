//! Components, connectors, priorities and compounds.

use crate::folder::Folder;

const CELL: &str = "types:
  Cell:
    parameters: {top: INT := 100, id: INT}
    variables: {n: INT, secret: INT}
    ports: {go: [n, id]}
    transitions: [{port: go, when: n < top, do: n := n + 1}]
";

fn cells(rest: &str) -> Folder {
    Folder::scenario(&format!("{CELL}{rest}\nrun: {{steps: 3}}"))
}

#[test]
fn a_connector_acts_before_its_atoms() {
    let folder = cells(
        "components: {a: Cell, b: Cell}\nconnectors: {pass: {rendezvous: [a.go, b.go], do: b.n := a.n * 10}}",
    );
    assert_eq!(folder.values("b.n", &[]), "0 1 11 21");
}

#[test]
fn a_broadcast_takes_every_enabled_receiver_whose_condition_holds() {
    let folder = cells(
        "components: {a: Cell, b: {type: Cell, count: 3, id: index, top: index + 1}}
connectors:
  all: {broadcast: {from: a.go, to: [{for: i IN 0..2, port: 'b[i].go', when: 'b[i].id <> 1'}]}}",
    );
    assert_eq!(folder.values("b[0].n * 100 + b[1].n * 10 + b[2].n", &[]), "0 101 102 103");
}

#[test]
fn an_inner_connector_fires_only_with_the_outer_one() {
    let folder = cells(
        "components: {a: {type: Cell, top: 1}, b: Cell, c: Cell}
connectors: {outer: {rendezvous: [a.go, inner]}, inner: {rendezvous: [b.go, c.go]}}",
    );
    assert_eq!(folder.values("c.n", &[]), "0 1");
    assert_eq!(folder.run(&[]).property("no_deadlock")["steps"], 1);
}

#[test]
fn priorities_reach_through_a_disabled_connector_while_their_conditions_hold() {
    let folder = cells(
        "components: {a: Cell, never: {type: Cell, top: 0}, b: Cell}
connectors: {x: {rendezvous: a.go}, y: {rendezvous: never.go}, z: {rendezvous: b.go}}
priorities: [{low: x, high: y, when: b.n < 2}, {low: y, high: z}, {low: z, high: x, when: b.n >= 2}]",
    );
    assert_eq!(folder.values("a.n * 10 + b.n", &[]), "0 1 2 12");
}

#[test]
fn imported_compounds_nest_and_take_constants() {
    let library = format!(
        "{CELL}  Pair:\n    parameters: {{limit: INT}}\n    components: {{one: {{type: Cell, top: limit}}}}\n    exports: {{go: one.go}}\n"
    );
    let scenario = "import: [lib/cells.yaml]
constants: {TOP: 1}
types: {Box: {components: {pair: {type: Pair, limit: TOP}}, exports: {go: pair.go}}}
components: {box: Box}
connectors: {push: {rendezvous: box.go, when: box.n < 2}}";
    let folder = Folder::with(&[("lib/cells.yaml", &library), ("scenario.yaml", scenario)]);
    assert_eq!(folder.values("box.pair.one.n", &[]), "0 1");
    assert_eq!(folder.values("box.pair.one.n", &["--set", "TOP=5"]), "0 1 2");
}

#[test]
fn a_connector_sees_only_what_its_ports_export() {
    let folder = cells(
        "components: {a: Cell, b: Cell}\nconnectors:\n  x: {rendezvous: a.go, when: a.secret = b.n}",
    );
    folder
        .run(&[])
        .assert_errors(&[("scenario.yaml:9:31", "exports"), ("scenario.yaml:9:42", "exports")]);
}

#[test]
fn a_port_without_a_connector_gets_a_warning() {
    let answer = cells("components: {a: Cell}").run(&[]);
    assert!(answer.stderr.contains("no connector names `a.go`"), "{}", answer.stderr);
}
