//! Structured Text, where the profiles differ and where a misreading would be silent.

use crate::folder::Folder;

pub const OPENPLC: &str = "profile: openplc";

pub fn program(variables: &str, body: &str) -> String {
    format!("PROGRAM Main\nVAR {variables} END_VAR\n{body}\nEND_PROGRAM\n")
}

/// The values of `q` in the first scans of 10 ms.
pub fn trace(source: &str, options: &str, scans: usize) -> String {
    Folder::program(source, options, &format!("run: {{for: {}ms}}", scans * 10)).values("q", &[])
}

pub fn assert_fault(source: &str, part: &str) {
    let answer = Folder::program(source, "", "run: {for: 10ms}").run(&[]);
    assert!(answer.code == 1 && answer.json.to_string().contains(part), "{}", answer.json);
}

/// Checks the trace of `q` under `iec`, and under `openplc`.
fn assert_profiles(source: &str, iec: &str, openplc: &str) {
    let scans = iec.split(' ').count();
    assert_eq!(trace(source, "", scans), iec);
    assert_eq!(trace(source, OPENPLC, scans), openplc);
}

#[test]
fn matiec_ends_a_for_loop_on_its_last_value() {
    let passes = |range: &str| {
        program(
            "i, n, q : INT;",
            &format!("FOR i := {range} DO n := n + 1; END_FOR; q := 100 * n + i;"),
        )
    };
    assert_profiles(&passes("1 TO 3"), "304", "303");
    assert_profiles(&passes("2 TO 2"), "103", "2");
    assert_profiles(&passes("9 TO 4 BY -2"), "303", "305");
    assert_profiles(&passes("3 TO 1"), "3", "3");
}

#[test]
fn matiec_copies_an_in_out() {
    let block = "VAR_GLOBAL g : INT; END_VAR
        FUNCTION_BLOCK Bump VAR_IN_OUT x : INT; END_VAR VAR_OUTPUT seen : INT; END_VAR
        x := x + 1; seen := g; END_FUNCTION_BLOCK\n";
    let main = program("b : Bump; q : INT;", "b(x := g); q := 10 * g + b.seen;");
    assert_profiles(&(block.to_owned() + &main), "11 22", "10 21");
}

#[test]
fn matiec_computes_with_real_literals_in_double() {
    assert_profiles(&program("r : REAL := 0.1; q : BOOL;", "q := r = 0.1;"), "1", "0");
    assert_profiles(&program("r : REAL := 0.1; q : BOOL;", "q := r = REAL#0.1;"), "1", "1");
}

#[test]
fn matiec_wraps_the_count_of_a_shift() {
    assert_profiles(&program("n : INT := 33; q : DWORD;", "q := SHL(DWORD#1, n);"), "0", "2");
    assert_profiles(&program("n : INT := 9; q : BYTE;", "q := SHL(BYTE#1, n);"), "0", "0");
}

#[test]
fn an_edge_input_is_true_for_one_call() {
    let block = "FUNCTION_BLOCK Edges VAR_INPUT up : BOOL R_EDGE; down : BOOL F_EDGE; END_VAR
        VAR_OUTPUT code : INT; END_VAR code := TO_INT(up) + 2 * TO_INT(down); END_FUNCTION_BLOCK\n";
    let body = "e(up := n < 2 OR n = 4, down := e.up); q := e.code; n := n + 1;";
    assert_eq!(
        trace(&(block.to_owned() + &program("e : Edges; n, q : INT;", body)), "", 5),
        "1 0 2 0 1"
    );
}

#[test]
fn eno_is_true_at_entry_and_a_body_can_clear_it() {
    let pous = "FUNCTION Half : INT VAR_INPUT x : INT; END_VAR
        IF x MOD 2 = 1 THEN ENO := FALSE; END_IF; Half := x / 2; END_FUNCTION
        FUNCTION_BLOCK Odd VAR_INPUT x : INT; END_VAR IF x = 1 THEN ENO := FALSE; END_IF; END_FUNCTION_BLOCK\n";
    let source = |body| {
        pous.to_owned()
            + &program("n : INT; b : Odd; t : TON; q : BOOL;", &format!("{body} n := n + 1;"))
    };
    assert_eq!(trace(&source("Half(x := n, ENO => q);"), "", 3), "1 0 1");
    assert_eq!(trace(&source("b(EN := n < 3, x := n); q := b.ENO;"), "", 4), "1 0 1 0");
    assert_eq!(trace(&source("t(EN := n <> 1); q := t.ENO;"), "", 3), "1 0 1");
}

#[test]
fn a_declared_en_gates_the_call_only_in_matiec() {
    let block = "FUNCTION_BLOCK Calls VAR_INPUT EN : BOOL; END_VAR VAR_OUTPUT n : INT; END_VAR
        n := n + 1; END_FUNCTION_BLOCK\n";
    let main = program("c : Calls; q : INT;", "c(EN := FALSE); q := c.n;");
    assert_profiles(&(block.to_owned() + &main), "1 2", "0 0");
}

#[test]
fn a_static_variable_outlives_the_call() {
    let function = "FUNCTION Ticket : INT VAR_STAT last : INT := 10; END_VAR
        last := last + 1; Ticket := last; END_FUNCTION\n";
    assert_eq!(
        trace(&(function.to_owned() + &program("q : INT;", "Ticket(); q := Ticket();")), "", 2),
        "12 14"
    );
}

#[test]
fn a_property_can_compare_strings() {
    let source =
        program("n : INT; q : STRING := 'idle';", "n := n + 1; IF n = 3 THEN q := 'jam'; END_IF;");
    let sections =
        "properties: {flows: {always: q <> 'jam'}, short: {always: LEN(q) < 5}}\nrun: {for: 50ms}";
    let answer = Folder::program(&source, "", sections).run(&[]);
    assert_eq!(answer.verdict("flows"), "violated");
    assert_ne!(answer.verdict("short"), "violated");
}

#[test]
fn addresses_that_would_overlap_are_warned_of() {
    let source =
        program("w AT %MW2 : WORD; q AT %MX3.1 : BOOL; apart AT %MB4 : BYTE;", "w := 16#FFFF;");
    let warnings = |options| {
        let answer = Folder::program(&source, options, "run: {for: 10ms}").run(&[]);
        format!("{}{}", answer.json, answer.stderr)
    };
    assert!(warnings("").contains("%MX3.1 and %MW2 would overlap"), "{}", warnings(""));
    assert!(!warnings("").contains("%MB4 and") && !warnings(OPENPLC).contains("overlap"));
}

const LIBRARY: &str = "FUNCTION Twice : INT VAR_INPUT x : INT; END_VAR Twice := 2 * x; END_FUNCTION
stray words
FUNCTION_BLOCK Peek VAR b AT %MB0 : BYTE; p : POINTER TO INT; END_VAR END_FUNCTION_BLOCK
{attribute 'call_after_init'}
FUNCTION_BLOCK Early END_FUNCTION_BLOCK
FUNCTION_BLOCK Again END_FUNCTION_BLOCK
FUNCTION_BLOCK Again END_FUNCTION_BLOCK
";

fn with_library(main: &str) -> Folder {
    let scenario = "software: {sources: [main.st, library.st]}\nrun: {for: 10ms}";
    Folder::with(&[("main.st", main), ("library.st", LIBRARY), ("scenario.yaml", scenario)])
}

#[test]
fn what_is_wrong_with_the_unused_part_of_a_library_stops_no_run() {
    let folder = with_library(&program("q : INT;", "%MB0 := 4; q := Twice(%MB0);"));
    assert_eq!(folder.values("q", &[]), "8");
    folder.answer(&["validate", "main.st", "library.st"]).assert_errors(&[
        ("library.st:2:", "stray"),
        ("library.st:3:", "pointers are not supported"),
        ("library.st:4:", "call_after_init"),
        ("library.st:7:", "declared twice"),
    ]);
}

#[test]
fn a_block_with_an_attribute_that_runs_code_is_refused_where_it_is_used() {
    let answer = with_library(&program("e : Early;", "e();")).run(&[]);
    answer.assert_errors(&[("library.st:4:", "changes what the code does")]);
}

#[test]
fn methods_are_named_as_such_where_they_are_declared_and_called() {
    let block = "FUNCTION_BLOCK Valve\nMETHOD Open END_METHOD\nEND_FUNCTION_BLOCK\n";
    let source = block.to_owned() + &program("v : Valve; w : Valve(3);", "v.Open();");
    Folder::program(&source, "", "").answer(&["validate", "main.st"]).assert_errors(&[
        ("main.st:2:", "methods and properties"),
        ("main.st:5:", "FB_init"),
        ("main.st:6:", "methods are not supported"),
    ]);
}
