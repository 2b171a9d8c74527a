//! `export --to aiger`, `promela` and `bip`, on a program with a timer.

use crate::folder::{Answer, Folder};

const DELAY: &str = "PROGRAM Main
VAR_INPUT start : BOOL; END_VAR
VAR_OUTPUT motor : BOOL; END_VAR
VAR delay : TON; END_VAR
delay(IN := start, PT := T#50ms);
motor := delay.Q;
END_PROGRAM";

const PROPERTIES: &str = "properties:
  waits: {always: 'motor ==> held(start, T#50ms)'}
  waits_longer: {always: 'motor ==> held(start, T#60ms)'}";

fn export(folder: &Folder, format: &str) -> Answer {
    folder.answer(&["export", "scenario.yaml", "--to", format, "--out", &format!("model.{format}")])
}

fn exported(format: &str) -> Folder {
    let folder = Folder::program(DELAY, "", PROPERTIES);
    let answer = export(&folder, format);
    assert_eq!(answer.code, 0, "{answer:?}");
    folder
}

#[test]
fn abc_finds_the_one_property_that_a_timer_violates() {
    let folder = exported("aiger");
    let log = folder.shell("berkeley-abc -c 'read_aiger model.aiger; pdr -a -T 60'");
    assert!(log.contains("Disproved = 1. Undecided = 0."), "{log}");
    let asserted = log.lines().find(|line| line.contains("asserted")).unwrap();
    let symbol = format!("b{} waits_longer\n", asserted.split_whitespace().nth(1).unwrap());
    let bytes = folder.output(&["export", "scenario.yaml", "--to", "aiger"]).stdout;
    assert!(String::from_utf8_lossy(&bytes).contains(&symbol), "{log}");
}

#[test]
fn spin_finds_the_one_property_that_a_timer_violates() {
    let script = "spin -a model.promela && gcc -O0 -w -DSAFETY -o pan pan.c && ./pan -c0 -n -w16";
    let log = exported("promela").shell(script);
    let failures: Vec<_> = log.lines().filter(|line| line.contains("assertion violated")).collect();
    assert!(!failures.is_empty() && !log.contains("too small"), "{log}");
    assert!(failures.iter().all(|line| line.contains("violated_waits_longer")), "{log}");
}

#[test]
fn bip_has_the_platform_and_says_that_properties_are_left_out() {
    let folder = Folder::program(DELAY, "", PROPERTIES);
    assert!(export(&folder, "bip").json["warnings"].to_string().contains("no properties"));
    let text = folder.read("model.bip");
    let parts = ["package model", "atom type Atom_platform_cycle()", "connector Connector_tick"];
    assert!(parts.iter().all(|part| text.contains(part)), "{text}");
}

#[test]
fn what_promela_cannot_hold_is_refused_by_name() {
    for (variables, body, error) in [
        ("x : REAL", "x := x + 1.0;", ("main.st:3", "REAL")),
        ("x : LINT", "x := x + 1;", ("scenario.yaml", "no bound")),
    ] {
        let source = format!("PROGRAM Main\nVAR_OUTPUT {variables}; END_VAR\n{body}\nEND_PROGRAM");
        let folder = Folder::program(&source, "", "");
        let answer = export(&folder, "promela");
        answer.assert_errors(&[error]);
        assert!(
            answer.errors()[0].1.contains("x`") && !folder.path().join("model.promela").exists()
        );
    }
}
