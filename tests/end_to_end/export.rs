//! `export --to st` and `--to il`: the text reads back to the same trace.

mod c;
pub mod programs;

use proptest::sample::select;
use proptest::strategy::Strategy;
use proptest::test_runner::TestRunner;

use crate::folder::Folder;
use crate::seeds::seeded;

const INPUTS: &str = "environment: {inputs: {a: any, k: {any: 0..9}}}\nrun: {for: 400ms, seed: 5}";

/// The exit code and the trace.
fn behaviour(folder: &Folder) -> (i32, String) {
    let answer = folder.run(&["--trace", "out.csv"]);
    assert!(answer.code < 2, "{}\n{}", answer.json, folder.read("main.st"));
    (answer.code, folder.read("out.csv"))
}

fn exported(folder: &Folder, language: &str) -> String {
    let answer = folder.answer(&["export", "scenario.yaml", "--to", language, "--out", "out.txt"]);
    assert_eq!(answer.code, 0, "{}\n{}", answer.json, folder.read("main.st"));
    folder.read("out.txt")
}

/// Gives the behaviour that the source and both of its exports share.
fn round_trip(source: &str, options: &str, sections: &str) -> (i32, String) {
    let original = Folder::program(source, options, sections);
    let expected = behaviour(&original);
    for language in ["st", "il"] {
        let text = exported(&original, language);
        assert!(!text.contains("__"), "{text}");
        assert!(!text.contains(if language == "il" { "END_IF" } else { "JMP" }), "{text}");
        assert_eq!(behaviour(&Folder::program(&text, options, sections)), expected, "{text}");
    }
    expected
}

fn for_generated<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let outcome = TestRunner::new(seeded(61131, cases)).run(&strategy, |case| {
        test(case);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn generated_programs_keep_their_traces() {
    let options = select(&["profile: iec", "profile: openplc", "arithmetic: narrow"][..]);
    for_generated(24, (programs::program(), options), |(source, options)| {
        round_trip(&source, options, INPUTS);
    });
}

#[test]
fn types_calls_actions_clocks_and_the_configuration_are_carried_over() {
    for options in ["profile: iec", "profile: openplc"] {
        let (code, trace) = round_trip(include_str!("export/plant.st"), options, INPUTS);
        assert_eq!((code, trace.lines().count()), (0, 21));
    }
}

#[test]
fn operations_on_strings_keep_their_standard_names() {
    let source = "PROGRAM Main VAR_OUTPUT s : STRING[6]; n : INT; same, long, less : BOOL; END_VAR
        s := CONCAT(LEFT(s, 2), INT_TO_STRING(n));
        n := LEN(s) + STRING_TO_INT(s) MOD 7;
        same := s = '01' AND n > 0; long := s <> '0123456'; less := s < '013';
        END_PROGRAM";
    let (_, trace) = round_trip(source, "", "run: {for: 30ms}");
    assert_eq!(trace, "time_ms,s,n,same,long,less\n0,0,1,0,1,1\n10,01,3,1,1,1\n20,013,9,0,1,0\n");
}

#[test]
fn the_stack_dialects_timer_counts_cycles_as_before() {
    let source = "PROGRAM Main VAR_OUTPUT q : BOOL; END_VAR VAR t : TON; END_VAR
        LD TRUE
        TON t, T#20ms
        LD t.Q
        ST q
        END_PROGRAM";
    let (_, trace) = round_trip(source, "il: stack", "run: {for: 40ms}");
    assert_eq!(trace, "time_ms,q\n0,0\n10,0\n20,1\n30,1\n");
}

#[test]
fn a_runtime_error_comes_in_the_same_scan_or_is_skipped_as_before() {
    let source = "PROGRAM Main VAR_OUTPUT n : INT := 3; q : BOOL; END_VAR
        n := n - 1; q := n <> 0 AND 6 / n > 3; END_PROGRAM";
    assert_eq!(round_trip(source, "profile: iec", "run: {for: 50ms}").0, 1);
    assert_eq!(round_trip(source, "profile: openplc", "run: {for: 50ms}").0, 0);
}

#[test]
fn a_long_expression_is_split_below_the_limit_on_nesting() {
    let source = format!(
        "PROGRAM Main VAR_OUTPUT d : DINT; END_VAR d := d{}; END_PROGRAM",
        " + 2 - 1".repeat(500)
    );
    assert_eq!(round_trip(&source, "", "run: {for: 20ms}").1, "time_ms,d\n0,500\n10,1000\n");
}

#[test]
fn simple_code_stays_simple() {
    let source = "PROGRAM Main VAR a, b : BOOL; n : INT; END_VAR
        IF a AND NOT b THEN n := n + 1; END_IF; END_PROGRAM";
    let folder = Folder::program(source, "", "");
    assert!(
        exported(&folder, "st").contains("  IF a AND NOT b THEN\n    n := n + 1;\n  END_IF;\n")
    );
    let words = exported(&folder, "il").split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("LD a ANDN b JMPCN label_1 LD n ADD 1 ST n label_1:"), "{words}");
}

#[test]
fn what_cannot_be_exported_is_refused_and_no_file_is_touched() {
    let export = |folder: &Folder, out| {
        folder.answer(&["export", "scenario.yaml", "--to", "st", "--out", out])
    };
    let source = "PROGRAM Main INITIAL_STEP A: END_STEP END_PROGRAM";
    let interleaved = Folder::program(source, "sfc: interleaved", "");
    export(&interleaved, "out.st").assert_errors(&[("main.st:1", "no free choice")]);
    assert!(!interleaved.path().join("out.st").exists());
    let plain = Folder::program(source, "", "");
    export(&plain, "main.st").assert_errors(&[("main.st", "one of the inputs")]);
    let plant = Folder::scenario("types: {A: {transitions: [{}]}}\ncomponents: {a: A}");
    export(&plant, "out.st").assert_errors(&[("scenario.yaml", "no software")]);
}
