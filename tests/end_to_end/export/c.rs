//! `export --to c`: gcc takes the file without a warning, and it runs as the interpreter does.

mod columns;
mod comparison;
mod operators;
mod proofs;

use std::cell::Cell;

use proptest::sample::select;

use self::comparison::{Agreement, GCC, compare, export};
use super::{INPUTS, for_generated, programs};
use crate::folder::Folder;

const VARIANTS: [&str; 3] = ["profile: iec", "profile: openplc", "arithmetic: narrow"];

fn compare_source(source: &str, options: &str, sections: &str) -> Agreement {
    compare(&Folder::program(source, options, sections), "scenario.yaml")
}

fn without_error(scans: usize) -> Agreement {
    Agreement { scans, error: None }
}

/// It makes up the inputs itself, so that those of a scan that fails are known too.
const CALLER: &str = "PROGRAM Caller VAR seed : UDINT := 5; block : Main; END_VAR
    seed := seed * 1664525 + 1013904223;
    block(a := seed.20, k := SHR(seed, 24) MOD 10);
    END_PROGRAM";

#[test]
fn generated_programs_keep_their_traces() {
    let scans = Cell::new(0);
    for_generated(18, (programs::program(), select(&VARIANTS[..])), |(source, options)| {
        let source = source.replace("PROGRAM", "FUNCTION_BLOCK") + CALLER;
        let options = format!("{options}, loop_limit: 500");
        scans.set(scans.get() + compare_source(&source, &options, "run: {for: 400ms}").scans);
    });
    assert!(scans.get() > 500);
}

#[test]
fn every_operator_and_conversion_agrees_on_awkward_values() {
    for options in VARIANTS {
        let agreement = compare_source(&operators::program(), options, "run: {for: 2560ms}");
        assert_eq!(agreement, without_error(256));
    }
}

#[test]
fn types_calls_actions_strings_and_awkward_names_are_carried_over() {
    for options in &VARIANTS[..2] {
        assert_eq!(compare_source(include_str!("plant.st"), options, INPUTS), without_error(20));
        assert_eq!(
            compare_source(include_str!("c/corners.st"), options, INPUTS),
            without_error(40)
        );
    }
}

#[test]
fn the_examples_keep_their_traces() {
    let examples = ["conveyor", "sorting-station", "square-root", "tank", "timer", "traffic-light"];
    for example in examples {
        let path = format!("{}/scenarios/{example}/scenario.yaml", env!("CARGO_MANIFEST_DIR"));
        let Agreement { scans, error } = compare(&Folder::with(&[]), &path);
        assert!(scans >= 20 && error.is_none(), "{example}: {scans} scans, {error:?}");
    }
}

#[test]
fn a_runtime_error_comes_in_the_same_scan_and_line() {
    let faults = [
        ("n := 6 / (3 - scans);", "division by zero"),
        ("r := 1.0 / (3 - scans);", "division by zero"),
        ("q := FALSE AND list[scans];", "an index is out of bounds"),
        ("small := scans;", "a value is outside its subrange"),
        ("WHILE n < scans * scans DO n := n + 1; END_WHILE; n := 0;", "the code does not end"),
    ];
    for (statement, cause) in faults {
        let source = format!(
            "PROGRAM Main VAR scans, n : INT; r : REAL; q : BOOL; list : ARRAY[1..2] OF BOOL;
            small : INT(0..2); END_VAR scans := scans + 1;\n{statement}\nEND_PROGRAM"
        );
        let expected = Agreement { scans: 2, error: Some(format!("main.st:3: {cause}")) };
        assert_eq!(compare_source(&source, "loop_limit: 8", "run: {for: 50ms}"), expected);
    }
}

#[test]
fn tasks_run_at_their_own_intervals() {
    let source = "PROGRAM Waits VAR q : BOOL; t : TON; END_VAR
        LD TRUE
        TON t, T#60ms
        LD t.Q
        ST q
        END_PROGRAM
        CONFIGURATION Plant RESOURCE Cpu ON PLC
          TASK fast(INTERVAL := T#20ms, PRIORITY := 1); TASK slow(INTERVAL := T#30ms, PRIORITY := 2);
          PROGRAM one WITH fast : Waits; PROGRAM two WITH slow : Waits;
        END_RESOURCE END_CONFIGURATION";
    assert_eq!(compare_source(source, "il: stack", "run: {for: 150ms}"), without_error(15));
}

/// Compiles `model.c` with this body of `main`, and gives what it prints.
fn embedded(folder: &Folder, body: &str) -> String {
    let text = format!("#include \"model.c\"\n#include <stdio.h>\nint main(void) {{ {body} }}\n");
    folder.write("user.c", text);
    folder.shell(&format!("{GCC} user.c -lm && ./a.out"))
}

#[test]
fn the_example_in_the_manual_runs() {
    let page = include_str!("../../../docs/c-export.md");
    let block = |fence| page.split_once(fence).unwrap().1.split_once("```").unwrap().0;
    let folder =
        Folder::with(&[("counter.st", block("counter.st\n")), ("main.c", block("main.c\n"))]);
    folder.write("counter.c", export(&folder, "counter.st"));
    assert_eq!(folder.shell(&format!("{GCC} main.c counter.c -lm && ./a.out")), "5 parts\n");
}

#[test]
fn a_handler_is_left_for_the_user_to_start() {
    let path = format!("{}/scenarios/pulse-counter", env!("CARGO_MANIFEST_DIR"));
    let folder = Folder::with(&[]);
    let answer = folder.answer(&["export", &path, "--to", "c", "--out", "model.c"]);
    assert!(answer.stderr.contains("plc_run(plc_interrupt_CountPulse)"), "{answer:?}");
    let body = r#"plc_init(); plc_run(plc_interrupt_CountPulse); printf("%d", plc.waiting);"#;
    assert_eq!(embedded(&folder, body), "1");
}

#[test]
fn a_library_needs_no_program() {
    let source = "FUNCTION Twice : INT VAR_INPUT n : INT; END_VAR Twice := 2 * n; END_FUNCTION";
    let folder = Folder::with(&[("lib.st", source), ("bad.st", &source.replace("* n", "* m"))]);
    export(&folder, "lib.st");
    assert_eq!(embedded(&folder, r#"printf("%d", Twice(20000));"#), "-25536");
    folder.answer(&["export", "bad.st", "--to", "c"]).assert_errors(&[("bad.st:1", "`m`")]);
}

#[test]
fn a_free_choice_is_refused() {
    let folder = Folder::program(
        "PROGRAM Main INITIAL_STEP A: END_STEP END_PROGRAM",
        "sfc: interleaved",
        "",
    );
    let answer = folder.answer(&["export", "scenario.yaml", "--to", "c", "--out", "model.c"]);
    answer.assert_errors(&[("main.st:1", "no free choice")]);
}

#[test]
fn simple_code_stays_simple() {
    let source = "PROGRAM Main VAR a, b : BOOL; n : INT; delay : TON; END_VAR
        IF a AND NOT b THEN n := n + 1; END_IF;
        delay(PT := T#2s);
        END_PROGRAM";
    let expected = "void Main(struct Main *self)
{
    /* main.st:2: IF a AND NOT b THEN n := n + 1; END_IF; */
    if (self->a && !self->b) {
        self->n = (int16_t)(self->n + 1);
    }
    /* main.st:3: delay(PT := T#2s); */
    self->delay.PT = PLC_MS(2000);
    TON(&self->delay);
}";
    let text = export(&Folder::program(source, "", ""), "scenario.yaml");
    assert!(text.contains(expected), "{text}");
}
