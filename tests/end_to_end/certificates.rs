//! `certify`, and what Coq makes of its certificates.

mod meaning;
mod records;

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use crate::examples::repository;
use crate::folder::{Answer, Folder};

const COUNTER: &str = "PROGRAM Main
  VAR_INPUT run, pulse : BOOL; END_VAR
  VAR n : DINT; t : TON; END_VAR
  t(IN := run, PT := T#1h);
  IF pulse AND n < 1000000 THEN n := n + 1; END_IF;
END_PROGRAM";

const CLAIMS: &str = "properties:
  bounded: {always: n <= 1000000}
  drops: {whenever: NOT run, then: NOT t.Q, within: 10ms}";

fn run_make(folder: &Path, targets: &[&str]) -> Result<(), String> {
    let output = Command::new("make")
        .args(targets)
        .current_dir(folder)
        .output()
        .expect("`./test` installs make");
    let text = || {
        String::from_utf8_lossy(&[output.stdout.clone(), output.stderr.clone()].concat())
            .into_owned()
    };
    if output.status.success() { Ok(()) } else { Err(text()) }
}

/// Each compiled file of the library, in the order in which `make` has compiled them.
static LIBRARY: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let folder = Folder::program(COUNTER, "", CLAIMS);
    assert_eq!(certify(&folder, "scenario.yaml").code, 0);
    let out = folder.path().join("out");
    run_make(&out, &["library"]).unwrap();
    let mut compiled: Vec<_> =
        out.join("PlcBip").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    compiled.retain(|path| path.extension().is_some_and(|extension| extension == "vo"));
    compiled.sort_by_key(|path| path.metadata().unwrap().modified().unwrap());
    compiled
        .iter()
        .map(|path| {
            (format!("out/PlcBip/{}", path.file_name().unwrap().display()), fs::read(path).unwrap())
        })
        .collect()
});

pub fn certify(folder: &Folder, file: &str) -> Answer {
    folder.answer(&["certify", file, "--out", "out"])
}

/// Runs `make` in `out`, with a library that is compiled once for all tests.
pub fn make(folder: &Folder) -> Result<(), String> {
    if !folder.path().join(&LIBRARY[0].0).exists() {
        LIBRARY.iter().for_each(|(path, bytes)| folder.write(path, bytes));
    }
    run_make(&folder.path().join("out"), &[])
}

/// What Coq says once `old` has become `new` in a file. The file is then put back.
pub fn rejection(folder: &Folder, file: &str, [old, new]: [&str; 2]) -> String {
    let (path, text) = (format!("out/{file}"), folder.read(&format!("out/{file}")));
    assert!(text.contains(old), "{file} has no `{old}`");
    folder.write(&path, text.replacen(old, new, 1));
    let complaint = make(folder).expect_err("Coq accepts the change");
    folder.write(&path, text);
    complaint
}

fn example(name: &str, flags: &[&str]) -> (Folder, Answer) {
    let (folder, path) = (Folder::with(&[]), repository("scenarios").join(name));
    let answer =
        folder.answer(&[&["certify", path.to_str().unwrap(), "--out", "out"], flags].concat());
    (folder, answer)
}

#[test]
fn coq_rejects_a_changed_guard_theorem_or_proof_and_an_axiom() {
    let folder = Folder::program(COUNTER, "", CLAIMS);
    assert_eq!(certify(&folder, "scenario.yaml").property("bounded")["theorem"], "bounded");
    assert!(folder.read("out/README.md").contains("inductive invariant"));
    make(&folder).unwrap();
    assert!(
        rejection(&folder, "Theorems.v", ["(Violation \"drops\")", "(Violation \"other\")"])
            .contains("Theorems.v")
    );
    let cheat =
        "Axiom wish : False.\nTheorem wished : False. Proof. exact wish. Qed.\nTheorem drops";
    assert!(rejection(&folder, "Theorems.v", ["Theorem drops", cheat]).contains("wish : False"));
    let evidence = folder.read("out/Evidence.v");
    let line = &evidence[evidence.find("  0x").unwrap()..][..64];
    assert!(
        rejection(&folder, "Evidence.v", [line, &format!("  0x{}", "1".repeat(60))])
            .contains("Evidence.v")
    );
    assert!(
        rejection(&folder, "Model.v", ["Main_n < 1000000", "Main_n < 1000001"])
            .contains("Evidence.v")
    );
}

#[test]
fn few_states_are_enumerated_and_many_get_an_invariant() {
    for (guests, method) in [("N=4", "reachable states"), ("N=10", "inductive invariant")] {
        let (folder, answer) =
            example("philosophers", &["--set", guests, "--property", "no_deadlock"]);
        assert_eq!(answer.code, 0, "{}", answer.json);
        assert!(folder.read("out/README.md").contains(method), "{guests}");
        make(&folder).unwrap();
    }
}

#[test]
fn an_enumeration_fails_for_a_changed_guard() {
    let text = "types: {Up: {variables: {n: INT}, transitions: [{when: n < 5, do: 'n := n + 1'}, {do: 'n := 0'}]}}
components: {up: {type: Up}}
properties: {small: {always: up.n <= 5}}";
    let folder = Folder::scenario(text);
    assert_eq!(certify(&folder, "scenario.yaml").code, 0);
    make(&folder).unwrap();
    assert!(rejection(&folder, "Model.v", ["up_n < 5", "up_n < 6"]).contains("Evidence.v"));
}

#[test]
fn charts_are_certified_under_both_semantics() {
    let chart = "PROGRAM Main
  VAR_INPUT go : BOOL; END_VAR VAR n : INT; END_VAR
  INITIAL_STEP Idle: END_STEP
  STEP Busy: Count(N); END_STEP
  TRANSITION FROM Idle TO Busy := go; END_TRANSITION
  TRANSITION FROM Busy TO Idle := n >= 3; END_TRANSITION
  ACTION Count: n := MIN(n + 1, 3); END_ACTION
END_PROGRAM";
    for semantics in ["sfc: standard", "sfc: interleaved"] {
        let folder =
            Folder::program(chart, semantics, "properties: {apart: {always: Idle.X XOR Busy.X}}");
        assert_eq!(certify(&folder, "scenario.yaml").code, 0, "{semantics}");
        let model = folder.read("out/Model.v");
        assert!(
            model.contains("the action Count, main.st:7") && model.contains("Definition step_Busy"),
            "{model}"
        );
        make(&folder).unwrap();
    }
}

#[test]
fn a_violated_property_gives_no_certificate() {
    let folder = Folder::program(COUNTER, "", "properties: {small: {always: n < 3}}");
    assert_eq!(certify(&folder, "scenario.yaml").code, 1);
    assert!(!folder.path().join("out/Makefile").exists());
}

#[test]
fn what_cannot_be_certified_is_named() {
    for (declaration, code, named) in [
        ("x : REAL", "x := 1.5;", "`Main.x` is a REAL"),
        ("x : STRING", "x := 'a';", "`Main.x` is a STRING"),
    ] {
        let folder = Folder::program(
            &format!("PROGRAM Main VAR {declaration}; END_VAR {code} END_PROGRAM"),
            "",
            "",
        );
        let answer = certify(&folder, "scenario.yaml");
        assert!(
            answer.code == 3
                && answer.property("no_deadlock")["reason"].to_string().contains(named),
            "{}",
            answer.json
        );
    }
    let (folder, answer) = example("philosophers", &[]);
    assert_eq!((answer.code, answer.named("unknown")), (3, vec!["first_guest_eats"]));
    assert!(folder.read("out/README.md").contains("| first\\_guest\\_eats | **none**"));
}

#[test]
fn the_names_and_text_of_a_user_stay_names_and_text() {
    let text = r#"types:
  Odd:
    variables: {fun: BOOL, model: BOOL, Skip: BOOL, a_b: BOOL, S: INT}
    transitions: [{do: "fun := NOT model; Skip := fun; a_b := Skip; S := 1"}] # *) Axiom x : False. (* "
components: {Slot: {type: Odd}, match: {type: Odd}}
properties:
  'it''s "so" *) (*': {always: match.fun OR NOT match.Skip} # *) "
  never: {always: match.S <= 1}"#;
    let folder = Folder::scenario(text);
    let answer = certify(&folder, "scenario.yaml");
    assert_eq!(answer.code, 0, "{}", answer.json);
    make(&folder).unwrap();
}
