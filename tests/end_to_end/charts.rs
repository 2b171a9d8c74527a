//! Sequential function charts in text.

use std::collections::BTreeSet;

use crate::folder::Folder;

const IEC: &str = "profile: iec";
const OPENPLC: &str = "profile: openplc";

fn chart(body: &str, options: &str) -> Folder {
    let source = format!("PROGRAM Main\nVAR lamp : BOOL; n, m : INT; END_VAR\n{body}\nEND_PROGRAM");
    Folder::program(&source, options, "run: {for: 100ms}")
}

/// `Work` is active in the scans 1 to 3, and `Clear` from scan 8 on.
fn lamp_under(association: &str, options: &str) -> String {
    let body = format!(
        "INITIAL_STEP Start: END_STEP
         STEP Work: {association}; END_STEP
         STEP Rest: END_STEP
         STEP Clear: lamp(R); END_STEP
         TRANSITION FROM Start TO Work := Start.T >= T#10ms; END_TRANSITION
         TRANSITION FROM Work TO Rest := Work.T >= T#30ms; END_TRANSITION
         TRANSITION FROM Rest TO Clear := Rest.T >= T#40ms; END_TRANSITION"
    );
    chart(&body, options).values("lamp", &[]).replace(' ', "")
}

#[test]
fn each_qualifier_has_its_own_timing_in_both_profiles() {
    for (association, expected) in [
        ("lamp(N)", "0111000000"),
        ("lamp(S)", "0111111100"),
        ("lamp(L, T#20ms)", "0110000000"),
        ("lamp(D, T#20ms)", "0001000000"),
        ("lamp(P)", "0100000000"),
        ("lamp(P1)", "0100000000"),
        ("lamp(P0)", "0000100000"),
        ("lamp(SD, T#50ms)", "0000001100"),
        ("lamp(DS, T#20ms)", "0001111100"),
        ("lamp(DS, T#50ms)", "0000000000"),
        ("lamp(SL, T#50ms)", "0111110000"),
        ("lamp(SL, T#1s)", "0111111100"),
    ] {
        assert_eq!(lamp_under(association, IEC), expected, "{association}");
        assert_eq!(lamp_under(association, OPENPLC), expected, "{association}");
    }
}

#[test]
fn the_profiles_part_at_the_edges_of_the_qualifiers() {
    for (association, iec, openplc) in [
        ("lamp(DS, T#30ms)", "0000000000", "0000111100"),
        ("lamp(SD, T#0ms)", "0111111100", "0000000000"),
        ("lamp(SL, T#0ms)", "0000000000", "0111111100"),
        ("lamp()", "0111000000", "0000000000"),
    ] {
        assert_eq!(lamp_under(association, IEC), iec, "{association}");
        assert_eq!(lamp_under(association, OPENPLC), openplc, "{association}");
    }
}

#[test]
fn a_step_that_is_left_keeps_its_time_at_every_granularity() {
    let folder = chart(
        "INITIAL_STEP A: lamp(SL, T#10ms); END_STEP STEP B: END_STEP
         TRANSITION FROM A TO B := A.T >= T#20ms; END_TRANSITION
         TRANSITION FROM B TO A := B.T >= T#30ms; END_TRANSITION",
        IEC,
    );
    for granularity in ["scan", "call", "instruction"] {
        let flags = ["--granularity", granularity];
        assert_eq!(folder.values("A.T", &flags), "0 10 20 20 20 0 10 20 20 20");
        assert_eq!(folder.values("lamp", &flags), "1 0 0 0 0 1 0 0 0 0");
    }
}

#[test]
fn of_two_true_transitions_the_profile_and_the_priorities_choose() {
    let taken = |first: &str, second: &str, options| {
        let body = format!(
            "INITIAL_STEP A: END_STEP STEP B: END_STEP STEP C: END_STEP
             TRANSITION {first} FROM A TO B := TRUE; END_TRANSITION
             TRANSITION {second} FROM A TO C:
               LDN lamp
               AND A.X
             END_TRANSITION"
        );
        let folder = chart(&body, options);
        ["B.X", "C.X"].map(|step| folder.values(step, &["--for", "10ms"])).concat()
    };
    assert_eq!(taken("", "", IEC), "10");
    assert_eq!(taken("", "named", OPENPLC), "11");
    for options in [IEC, OPENPLC] {
        assert_eq!(taken("(PRIORITY := 2)", "named (PRIORITY := 1)", options), "01");
    }
}

#[test]
fn simultaneous_branches_wait_for_each_other() {
    let folder = chart(
        "INITIAL_STEP A: END_STEP STEP B: END_STEP STEP C: END_STEP STEP D: END_STEP
         STEP E: lamp(N); END_STEP
         TRANSITION FROM A TO (B, C) := TRUE; END_TRANSITION
         TRANSITION FROM C TO D := C.T >= T#30ms; END_TRANSITION
         TRANSITION FROM (B, D) TO E := TRUE; END_TRANSITION",
        IEC,
    );
    assert_eq!(folder.values("B.X", &[]), "1 1 1 1 0 0 0 0 0 0");
    assert_eq!(folder.values("lamp", &[]), "0 0 0 0 1 1 1 1 1 1");
}

#[test]
fn only_the_standard_pulses_in_the_initial_step_and_lets_a_reset_override() {
    let body = "ACTION Once: n := n + 1; END_ACTION
        ACTION Held:
          LD m
          ADD 1
          ST m
        END_ACTION
        INITIAL_STEP A: Once(P); Held(N); Held(R); END_STEP";
    let values = |signal, options| chart(body, options).values(signal, &["--for", "30ms"]);
    assert_eq!([values("n", IEC), values("m", IEC)], ["1 1 1", "0 0 0"]);
    assert_eq!([values("n", OPENPLC), values("m", OPENPLC)], ["0 0 0", "1 2 3"]);
}

#[test]
fn actions_run_in_the_order_of_their_declaration_until_openplc_returns() {
    let body = "INITIAL_STEP A: Second(N); First(N); END_STEP
        ACTION First: n := n + 1; IF n = 2 THEN RETURN; END_IF; END_ACTION
        ACTION Second: m := n; END_ACTION";
    assert_eq!(chart(body, IEC).values("m", &["--for", "30ms"]), "1 2 3");
    assert_eq!(chart(body, OPENPLC).values("m", &["--for", "30ms"]), "1 1 3");
}

#[test]
fn the_words_of_charts_stay_free_as_names() {
    let source = "PROGRAM Main VAR step, action : INT; END_VAR
        action := action + 1; step := action; END_PROGRAM";
    assert_eq!(Folder::program(source, "", "run: {for: 20ms}").values("step", &[]), "1 2");
}

#[test]
fn each_mistake_in_a_chart_is_named_with_its_line() {
    let body = "STEP Fill: lampp(N); END_STEP
        STEP Wait: lamp(L); END_STEP
        STEP Stir: lamp(Q); END_STEP
        STEP Heat: n(N); END_STEP
        STEP Cool: lamp(N, T#1s); END_STEP
        STEP Fill: END_STEP
        TRANSITION FROM Fill TO Wiat := TRUE; END_TRANSITION
        TRANSITION FROM Wait TO Cool := n; END_TRANSITION
        ACTION Cheat: Wait.T := T#1s; END_ACTION";
    chart(body, IEC).run(&[]).assert_errors(&[
        ("main.st:3", "has no initial step"),
        ("main.st:3", "did you mean `lamp`"),
        ("main.st:4", "needs a duration"),
        ("main.st:5", "no qualifier `Q`"),
        ("main.st:6", "only a BOOL"),
        ("main.st:7", "take a duration"),
        ("main.st:8", "declared twice"),
        ("main.st:9", "did you mean `Wait`"),
        ("main.st:10", "expected BOOL"),
        ("main.st:11", "can only be read"),
    ]);
}

#[test]
fn a_chart_that_is_cut_off_anywhere_is_an_error() {
    let source = "PROGRAM Main VAR a : BOOL; END_VAR INITIAL_STEP S : a ( L , T#1s ) ; END_STEP \
        TRANSITION t ( PRIORITY := 1 ) FROM ( S , S ) TO S : LD a END_TRANSITION END_PROGRAM";
    assert_eq!(Folder::program(source, "", "").run(&[]).code, 0);
    for (end, _) in source.match_indices(' ') {
        assert_eq!(Folder::program(&source[..end], "", "").run(&[]).code, 2, "{}", &source[..end]);
    }
}

#[test]
fn interleaving_runs_pending_actions_in_any_order_before_the_transition() {
    let folder = chart(
        "INITIAL_STEP A: Add(N); Double(N); END_STEP STEP B: END_STEP
         TRANSITION FROM A TO B := TRUE; END_TRANSITION
         ACTION Add: n := n + 3; END_ACTION
         ACTION Double: n := n * 2; END_ACTION",
        "sfc: interleaved",
    );
    let run =
        |signal, seed: u32| folder.values(signal, &["--for", "40ms", "--seed", &seed.to_string()]);
    let seen: BTreeSet<_> = (0..12).map(|seed| run("n", seed)).collect();
    assert_eq!(Vec::from_iter(seen), ["0 3 3 3", "3 6 6 6"]);
    assert_eq!(run("B.X", 1), "0 0 1 1");
}

#[test]
fn interleaving_reactivates_a_step_only_while_it_cannot_be_left() {
    let folder = chart(
        "INITIAL_STEP A: Count(N); END_STEP STEP B: END_STEP
         TRANSITION FROM A TO B := n >= 3; END_TRANSITION
         ACTION Count: n := n + 1; END_ACTION",
        "sfc: interleaved",
    );
    let values = folder.values("n", &["--for", "1s"]);
    assert_eq!(
        Vec::from_iter(values.split(' ').filter(|n| *n != "0").collect::<BTreeSet<_>>()),
        ["1", "2", "3"]
    );
    assert!(folder.values("B.X", &["--for", "1s"]).ends_with('1'));
}

#[test]
fn interleaving_refuses_stored_actions_and_gives_sources_no_choice() {
    let body = "INITIAL_STEP A: lamp(S); Pick(N); END_STEP
        ACTION Pick: n := CHOOSE(0, 1); END_ACTION";
    let errors =
        [("main.st:3", "lacks this qualifier"), ("main.st:4", "`CHOOSE` can be used only")];
    chart(body, "sfc: interleaved").run(&[]).assert_errors(&errors);
}
