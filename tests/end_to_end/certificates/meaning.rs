//! A Coq model, evaluated in Coq, does what the interpreter does.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::{certify, make};
use crate::folder::Folder;

const SCANS: usize = 24;

const PROGRAM: &str = include_str!("operators.st");

const OUTPUTS: [&str; 14] = [
    "sum", "product", "quotient", "rest", "least", "shifted", "turned", "mixed", "wide", "picked",
    "found", "kind", "late", "n",
];

/// Has Coq prove `claim` by computation, beside the certificate's own theorems.
fn confirm(folder: &Folder, claim: &str) {
    folder.write("out/Runs.v", include_str!("Runs.v"));
    let added = format!(
        "From Coq Require Import ZArith List. Require Import Model Runs. Import ListNotations. Open Scope Z_scope.
Theorem same : {claim}.\nProof. vm_compute. reflexivity. Qed.\n"
    );
    folder.write("out/Theorems.v", folder.read("out/Theorems.v") + &added);
    make(folder).unwrap();
}

#[test]
fn a_program_gives_the_same_trace_on_seeded_inputs() {
    let number = || prop_oneof![any::<i16>(), -3..4i16, Just(i16::MIN)];
    let rows =
        prop::collection::vec((number(), number(), any::<u8>(), prop::bool::weighted(0.8)), SCANS);
    let rows = rows.new_tree(&mut TestRunner::deterministic()).unwrap().current();
    let row = |(scan, (a, b, bits, on)): (usize, &(i16, i16, u8, bool))| {
        format!("{},{a},{b},{bits},{}\n", scan * 10, u8::from(*on))
    };
    let folder = Folder::program(
        PROGRAM,
        "",
        "environment: {recording: inputs.csv}\nproperties: {bounded: {always: n <= 100000}}",
    );
    folder.write(
        "inputs.csv",
        format!("time_ms,a,b,bits,enable\n{}", String::from_iter(rows.iter().enumerate().map(row))),
    );
    let answer = certify(&folder, "scenario.yaml");
    assert!(
        answer.code == 0 && folder.read("out/README.md").contains("inductive invariant"),
        "{}",
        answer.json
    );
    let length = format!("{}ms", SCANS * 10);
    assert_eq!(
        folder
            .run(&["--for", &length, "--signals", &OUTPUTS.join(","), "--trace", "trace.csv"])
            .code,
        0
    );
    let trace = folder.read("trace.csv");
    let rows: Vec<_> = trace
        .lines()
        .skip(1)
        .map(|row| format!("[{}]", row.split_once(',').unwrap().1.replace(',', "; ")))
        .collect();
    let fields = OUTPUTS.map(|name| format!("State.Main_{name} s")).join("; ");
    confirm(&folder, &format!("map (fun s => [{fields}]) (scans {SCANS}) = [{}]", rows.join("; ")));
}

#[test]
fn connectors_and_priorities_reach_the_same_number_of_states() {
    let folder = Folder::scenario(include_str!("connectors.yaml"));
    let searched =
        folder.answer(&["check", "scenario.yaml", "--engine", "explicit", "--no-reduction"]);
    assert!(searched.json["states"].as_u64() > Some(50), "{}", searched.json);
    assert_eq!(certify(&folder, "scenario.yaml").code, 0);
    confirm(&folder, &format!("state_count = {}", searched.json["states"]));
}
