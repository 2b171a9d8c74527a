//! Certificates of specs.

use super::{certify, make, rejection, run_make};
use crate::folder::Folder;

const LATCH: &str = "FUNCTION_BLOCK Latch
  VAR_INPUT R, S : BOOL; END_VAR
  VAR_OUTPUT Q : BOOL; END_VAR
  Q := (Q OR S) AND NOT R;
END_FUNCTION_BLOCK";

const WAVE: &str = include_str!("wave.yaml");

fn wave(old: &str, new: &str) -> Folder {
    assert!(WAVE.contains(old));
    Folder::with(&[("latch.st", LATCH), ("specs.yaml", &WAVE.replace(old, new))])
}

#[test]
fn a_compound_follows_from_its_parts_records_and_a_user_goes_on_by_hand() {
    let folder = wave("", "");
    let answer = certify(&folder, "specs.yaml");
    assert_eq!(answer.code, 0, "{}", answer.json);
    assert_eq!(answer.property("Wave.full_length")["theorem"], "Wave_full_length");
    assert_eq!(answer.property("Wave.timer.positive")["theorem"], "Wave_parts_assumptions");
    assert_eq!(answer.property("FlipFlop.latch")["theorem"], "FlipFlop_latch");
    assert_eq!(answer.verdict("Wave.consistent"), "holds");
    let readme = folder.read("out/README.md");
    assert!(readme.contains("| Wave.consistent | **none**") && readme.contains("machine: Timer."));
    make(&folder).unwrap();
    folder.write("out/ByHand.v", include_str!("ByHand.v"));
    run_make(&folder.path().join("out"), &["ByHand.vo"]).unwrap();

    let weaker_part = ["s.(Q) <==> held c", "s.(Q) ==> s.(IN) OR held c"];
    let false_guarantee = ["rose s.(Q) ==> s.(EN)", "s.(Q) ==> s.(EN)"];
    for (change, proof) in [(weaker_part, "./Deductions/"), (false_guarantee, "./Theorems.v")] {
        let complaint = rejection(&folder, "Specs.v", change);
        assert!(complaint.contains(&format!("File \"{proof}")), "{complaint}");
    }
}

#[test]
fn machines_families_numbers_and_responses_under_a_varying_cycle() {
    let folder = Folder::with(&[("specs.yaml", include_str!("bank.yaml"))]);
    let answer = certify(&folder, "specs.yaml");
    assert_eq!(answer.code, 0, "{}", answer.json);
    assert_eq!(answer.property("Light.one_state")["theorem"], "Light_one_state");
    make(&folder).unwrap();
}

#[test]
fn a_violated_obligation_gives_no_certificate() {
    let folder = wave("rose(Q) ==> EN", "Q ==> EN");
    let answer = certify(&folder, "specs.yaml");
    assert_eq!((answer.code, answer.verdict("Wave.needs_enable")), (1, "violated"));
    assert!(!folder.path().join("out/Makefile").exists());
}

#[test]
fn what_no_record_states_is_unknown_with_the_reason() {
    let folder = wave("rose(Q) ==> EN", "{ltl: \"ALWAYS(NOT Q ==> NEXT(Q ==> EN))\"}");
    let answer = certify(&folder, "specs.yaml");
    assert_eq!((answer.code, answer.named("unknown")), (3, vec!["Wave.needs_enable"]));
    assert!(answer.property("Wave.needs_enable")["reason"].to_string().contains("`ltl`"));
    assert_eq!(answer.property("Wave.full_length")["theorem"], "Wave_full_length");
}

#[test]
fn a_record_promises_nothing_if_it_cannot_state_an_assumption() {
    let folder = wave("positive: PT > T#0ms", "positive: PT / 2 >= T#0ms");
    let answer = certify(&folder, "specs.yaml");
    assert_eq!((answer.code, answer.verdict("Wave.timer.positive")), (3, "unknown"));
    assert_eq!(answer.verdict("Wave.full_length"), "unknown");
    assert!(!folder.read("out/Specs.v").contains("keeps_delay"));
}
