//! IL in both dialects, and the standard blocks. Every program runs under all three granularities.

use crate::folder::Folder;

fn program(variables: &str, body: &str) -> String {
    format!("PROGRAM Main\nVAR {variables} END_VAR\n{}\nEND_PROGRAM\n", body.replace('|', "\n"))
}

/// The values of `q` in as many scans as `expected` has. `pattern` is the input `a`, scan by scan.
fn assert_trace(source: &str, options: &str, pattern: &str, expected: &str) {
    let changes: Vec<_> = pattern
        .chars()
        .enumerate()
        .map(|(scan, level)| format!("{}ms: {level}", scan * 10))
        .collect();
    let inputs = if pattern.is_empty() {
        String::new()
    } else {
        format!("environment: {{inputs: {{a: {{at: {{{}}}}}}}}}", changes.join(", "))
    };
    let sections = format!("{inputs}\nrun: {{for: {}ms}}", expected.split(' ').count() * 10);
    let folder = Folder::program(source, options, &sections);
    for granularity in ["scan", "call", "instruction"] {
        assert_eq!(folder.values("q", &["--granularity", granularity]), expected, "{granularity}");
    }
}

#[test]
fn parentheses_nest_and_negate() {
    assert_trace(&program("q : INT;", "LD 100|SUB( 4|MUL( 2|ADD 3|)|)|ST q"), "", "", "80");
    assert_trace(&program("a, q : BOOL;", "LD TRUE|ANDN(|LD a|OR FALSE|)|ST q"), "", "01", "1 0");
}

#[test]
fn the_current_result_wraps_at_its_type() {
    assert_trace(&program("n : INT := 300; q : INT;", "LD n|MUL n|DIV 100|ST q"), "", "", "244");
}

#[test]
fn set_and_reset_leave_the_operand_alone_while_the_result_is_false() {
    assert_trace(&program("a, q : BOOL;", "LD a|S q"), "", "010", "0 1 1");
}

#[test]
fn the_current_result_lives_through_a_jump() {
    let body = "LD a|JMPC other|LD 7|JMP done|other: LD n|done: ADD 32767|ST q";
    assert_trace(&program("a : BOOL; n : INT := 2; q : DINT;", body), "", "01", "-32762 -32767");
}

#[test]
fn functions_take_the_result_as_their_first_argument() {
    let function = "FUNCTION Gap : INT\nVAR_INPUT x : INT; y : INT := 1; END_VAR\nLD x\nSUB y\nST Gap\nEND_FUNCTION\n";
    let body = "LD 9|Gap 2|ST q|Gap(|x := q|)|MAX 3|ST q|LD 0|LIMIT q, 5|ST q";
    assert_trace(&(function.to_owned() + &program("q : INT;", body)), "", "", "5");
}

#[test]
fn implicit_operators_set_an_input_and_call_the_block() {
    assert_trace(
        &program("a : BOOL; q : INT; c : CTU;", "LD 2|PV c|LD a|CU c|LD c.CV|ST q"),
        "",
        "101011",
        "1 1 2 2 3 3",
    );
}

#[test]
fn counters_stop_at_the_preset_only_in_openplc() {
    let source = program("a : BOOL; q : INT; c : CTD;", "CAL c(CD := a, PV := 5)|LD c.CV|ST q");
    assert_trace(&source, "", "101", "-1 -1 -2");
    assert_trace(&source, "profile: openplc", "101", "0 0 0");
}

#[test]
fn timers_follow_their_timing_diagrams() {
    let timer = |ty: &str| {
        program(&format!("a, q : BOOL; t : {ty};"), "CAL t(IN := a, PT := T#20ms)|LD t.Q|ST q")
    };
    let pattern = "0110111100010000";
    assert_trace(&timer("TON"), "", pattern, "0 0 0 0 0 0 1 1 0 0 0 0 0 0 0 0");
    assert_trace(&timer("TOF"), "", pattern, "0 1 1 1 1 1 1 1 1 1 0 1 1 1 0 0");
    assert_trace(&timer("TP"), "", pattern, "0 1 1 0 1 1 0 0 0 0 0 1 1 0 0 0");
    assert_trace(&timer("TONR"), "", pattern, "0 0 0 0 0 1 1 1 1 1 1 1 1 1 1 1");
}

#[test]
fn a_zero_preset_acts_a_call_later_in_openplc() {
    let source = program("a, q : BOOL; t : TON;", "CAL t(IN := a)|LD t.Q|ST q");
    assert_trace(&source, "", "011", "0 1 1");
    assert_trace(&source, "profile: openplc", "011", "0 0 1");
}

#[test]
fn a_falling_trigger_fires_in_its_first_call() {
    assert_trace(
        &program("a, q : BOOL; f : F_TRIG;", "LD a|CLK f|LD f.Q|ST q"),
        "",
        "0010",
        "1 0 0 1",
    );
}

#[test]
fn an_address_and_its_variable_are_one() {
    assert_trace(
        &program("a AT %IX0.3 : BOOL; q AT %QW2 : INT;", "LD %I0.3|BOOL_TO_INT|SUB 4|ST %QW2"),
        "",
        "01",
        "-4 -3",
    );
}

#[test]
fn the_stack_dialect_combines_the_lower_value_with_the_top() {
    assert_trace(&program("n : INT := 9; q : INT;", "LD n|LD 4|SUBs|LPS|MULs|ST q"), "", "", "25");
}

#[test]
fn the_stack_timer_counts_cycles() {
    assert_trace(
        &program("a, q : BOOL; t : TON;", "LD a|TON t, T#20ms|LD t.Q|ST q"),
        "",
        "11110",
        "0 0 1 1 0",
    );
}

#[test]
fn the_depth_of_the_stack_is_checked() {
    let folder = Folder::program(&program("a, q : BOOL;", "LD a|ANDs|ST q"), "", "");
    folder.run(&[]).assert_errors(&[("main.st:4:", "too few values")]);
}
