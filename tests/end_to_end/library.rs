//! The standard functions and blocks. Under `openplc`, the expected values are matiec's.

use crate::structured_text::{OPENPLC, assert_fault, program, trace};

/// Checks each expression of one type against the value that the trace shows.
fn assert_values(ty: &str, options: &str, table: &[(&str, &str)]) {
    let arms: String =
        (0..).zip(table).map(|(scan, (value, _))| format!("{scan}: q := {value};\n")).collect();
    let body = format!("CASE scan OF {arms} END_CASE; scan := scan + 1;");
    let variables =
        format!("scan : INT; s : STRING := 'conveyor'; short : STRING[3] := 'con'; q : {ty};");
    let expected: Vec<_> = table.iter().map(|(_, value)| *value).collect();
    let shown = trace(&program(&variables, &body), options, table.len());
    assert_eq!(shown.replace('\'', ""), expected.join(" "));
}

#[test]
fn string_functions_count_from_one_and_stop_at_the_ends() {
    let table = [
        ("LEFT(s, 3)", "con"),
        ("LEFT(s, 99)", "conveyor"),
        ("RIGHT(s, 2)", "or"),
        ("MID(s, 3, 4)", "vey"),
        ("MID(STR := s, LEN := 9, POS := 7)", "or"),
        ("CONCAT(short, '-', RIGHT(s, 1), LEFT(s, 0))", "con-r"),
        ("INSERT(s, '__', 3)", "con__veyor"),
        ("DELETE(s, 3, 2)", "ceyor"),
        ("REPLACE(s, 'XYZ', 1, 2)", "cXYZnveyor"),
        ("MAX(short, s, 'a')", "conveyor"),
        ("MIN(s, short)", "con"),
        ("LIMIT('d', s, 'x')", "d"),
        ("SEL(scan > 0, short, s)", "conveyor"),
        ("MUX(scan - 12, 'a', short, s)", "con"),
    ];
    assert_values("STRING", "", &table);
    assert_values("T_MaxString", "", &[("CONCAT(short, s)", "conconveyor")]);
    assert_values(
        "INT",
        "",
        &[
            ("LEN(s)", "8"),
            ("FIND(s, 'or')", "7"),
            ("FIND(s, 'x')", "0"),
            ("FIND('aab', 'ab')", "2"),
        ],
    );
}

#[test]
fn matiec_has_its_own_replace_and_find() {
    assert_values("STRING", OPENPLC, &[("REPLACE(s, 'XYZ', 1, 2)", "cXnveyor")]);
    assert_values("INT", OPENPLC, &[("FIND('aab', 'ab')", "0"), ("FIND(s, 'or')", "7")]);
}

#[test]
fn strings_compare_by_content_whatever_their_capacity() {
    let table = [
        ("s = short", "0"),
        ("LEFT(s, 3) = short", "1"),
        ("short <> 'con'", "0"),
        ("short < s", "1"),
        ("s >= 'cow'", "0"),
        ("GT('b', 'ab', '')", "1"),
    ];
    assert_values("BOOL", "", &table);
}

#[test]
fn a_string_too_long_for_the_functions_is_a_fault() {
    let long = "x".repeat(300);
    let source = program(&format!("s : STRING[400] := '{long}'; q : STRING;"), "q := RIGHT(s, 1);");
    assert_fault(&source, "more than the string functions take");
}

#[test]
fn values_become_text_in_each_runtime_s_format() {
    let table = [
        ("INT_TO_STRING(-32768)", "-32768", "-32768"),
        ("ULINT_TO_STRING(18446744073709551615)", "18446744073709551615", "18446744073709551615"),
        ("WORD_TO_STRING(255)", "255", "16#ff"),
        ("BOOL_TO_STRING(TRUE)", "TRUE", "TRUE"),
        ("REAL_TO_STRING(0.1)", "0.1", "0.1000000015"),
        ("REAL_TO_STRING(-100.0)", "-100.0", "-100"),
        ("LREAL_TO_STRING(0.0)", "0.0", "0"),
        ("LREAL_TO_STRING(1.5E-7)", "1.5e-07", "1.5e-07"),
        ("TIME_TO_STRING(T#1m500ms)", "T#1m500ms", "T#0d0h1m0s500ms"),
        ("DATE_TO_STRING(D#2024-02-29)", "D#2024-02-29", "D#2024-02-29"),
        (
            "DT_TO_STRING(DT#2000-03-01-07:05:09.25)",
            "DT#2000-03-01-07:05:09.250",
            "DT#2000-03-01-07:05:09.250000",
        ),
    ];
    assert_values("STRING", "", &table.map(|(value, text, _)| (value, text)));
    assert_values("STRING", OPENPLC, &table.map(|(value, _, text)| (value, text)));
}

#[test]
fn text_is_read_as_far_as_it_makes_sense() {
    let integers = [
        ("STRING_TO_INT(' -42 kg')", "-42"),
        ("STRING_TO_INT('16#7f')", "127"),
        ("TO_INT(s)", "0"),
    ];
    assert_values("INT", "", &integers);
    let tests = [
        ("STRING_TO_REAL('-1.25e2') = -125.0", "1"),
        ("STRING_TO_TIME('T#1h2m3.5s7ms') = T#1h2m3s507ms", "1"),
        ("STRING_TO_DT('DT#2024-02-29-13:30:05') = DT#2024-02-29-13:30:05", "1"),
        ("STRING_TO_BOOL('true')", "1"),
        ("STRING_TO_BOOL(s)", "0"),
    ];
    assert_values("BOOL", "", &tests);
}

#[test]
fn bcd_has_four_bits_for_each_digit() {
    let table = [
        ("UINT_TO_BCD_WORD(1234)", "4660"),
        ("WORD_BCD_TO_UINT(16#0987)", "987"),
        ("BCD_TO_INT(BYTE#16#42)", "42"),
    ];
    assert_values("DINT", "", &table);
    assert_values("DINT", OPENPLC, &[("WORD_BCD_TO_UINT(16#1A)", "0")]);
    assert_fault(
        &program("w : WORD := 16#1A; q : UINT;", "q := WORD_BCD_TO_UINT(w);"),
        "BCD digit",
    );
}

#[test]
fn mux_without_such_an_input_fails_or_gives_zero() {
    let source = program(
        "k : INT := 2; q : INT; ok : BOOL;",
        "q := MUX(K := k, IN0 := 5, IN1 := 6, ENO => ok) + 10 * BOOL_TO_INT(NOT ok);",
    );
    assert_fault(&source, "no such input");
    assert_eq!(trace(&source, OPENPLC, 1), "10");
}

/// The output of a block in five scans, a hundred times as large. `n` counts the scans from 0.
fn response(block: &str, inputs: &str, output: &str, options: &str) -> String {
    let body = format!("b({inputs}); q := TO_DINT(100.0 * TO_REAL(b.{output})); n := n + 1;");
    trace(&program(&format!("b : {block}; n : INT; q : DINT;"), &body), options, 5)
}

#[test]
fn control_blocks_count_in_seconds_under_both_profiles() {
    for options in ["", OPENPLC] {
        let of = |block, inputs| response(block, inputs, "XOUT", options);
        assert_eq!(
            of("INTEGRAL", "RUN := n < 4, R1 := n = 0, XIN := 2.0, X0 := 1.0, CYCLE := T#500ms"),
            "100 200 300 400 400"
        );
        assert_eq!(of("DERIVATIVE", "RUN := n > 0, XIN := n, CYCLE := T#1s"), "0 30 70 100 100");
        assert_eq!(
            of("RAMP", "RUN := n > 0, X0 := 1.0, X1 := 3.0, TR := T#2s, CYCLE := T#1s"),
            "100 100 200 300 300"
        );
        assert_eq!(
            of("PID", "AUTO := n > 0, PV := 3.0, SP := 2.0, KP := 2.0, TR := 4.0, CYCLE := T#1s"),
            "0 50 100 150 200"
        );
    }
}

#[test]
fn hysteresis_switches_outside_its_band() {
    let inputs = "XIN1 := MUX(n, 0.5, 1.5, 0.0, -1.5, 0.5), EPS := 1.0";
    assert_eq!(response("HYSTERESIS", inputs, "Q", ""), "0 100 100 0 0");
}

#[test]
fn the_first_claim_of_a_semaphore_is_busy_only_in_matiec() {
    let inputs = "CLAIM := n = 1, RELEASE := n = 3";
    assert_eq!(response("SEMA", inputs, "BUSY", ""), "0 0 100 0 0");
    assert_eq!(response("SEMA", inputs, "BUSY", OPENPLC), "0 100 100 0 0");
}

#[test]
fn clocks_follow_the_time_of_the_scan() {
    assert_eq!(trace(&program("q : DWORD;", "q := TIME_TO_DWORD(TIME());"), "", 3), "0 10 20");
    let body =
        "c(EN := TIME() > T#0ms, PDT := DT#2024-01-01-00:00:01); q := TO_DINT(DT_TO_TOD(c.CDT));";
    assert_eq!(trace(&program("c : RTC; q : DINT;", body), "", 3), "0 1000 1010");
}

#[test]
fn a_function_of_the_sources_does_not_change_the_library() {
    let own = "FUNCTION MIN : INT VAR_INPUT a, b : INT; END_VAR MIN := 0; END_FUNCTION\n";
    let source = own.to_owned() + &program("q : INT;", "q := LEN(LEFT('abc', 2)) + MIN(5, 6);");
    assert_eq!(trace(&source, "", 1), "2");
}
