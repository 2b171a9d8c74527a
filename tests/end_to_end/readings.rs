//! Sources that could be misread without a word, or could keep the reader busy for ever.

use crate::folder::Folder;

fn main_program(variables: &str, body: &str) -> String {
    format!("PROGRAM Main VAR {variables} END_VAR {body} END_PROGRAM")
}

fn assert_refused(folder: &Folder, place: &str, message: &str) {
    let errors = folder.run(&[]).errors();
    let is_meant = |(at, text): &(String, String)| at.starts_with(place) && text.contains(message);
    assert!(errors.iter().any(is_meant), "no `{message}` in {errors:#?}");
}

fn assert_source_refused(source: &str, message: &str) {
    assert_refused(&Folder::program(source, "", ""), "main.st:", message);
}

fn first_value(source: &str, signal: &str) -> String {
    let values = Folder::program(source, "", "run: {for: 20ms}").values(signal, &[]);
    values.split(' ').next().unwrap().to_owned()
}

#[test]
fn a_variable_has_no_second_type_with_other_values() {
    let external = "VAR_GLOBAL g : INT(0..5); END_VAR
        PROGRAM Main VAR_EXTERNAL g : INT; END_VAR g := 100; END_PROGRAM";
    assert_source_refused(external, "the global `g` is INT(0..5), not INT");
    let located = main_program("a AT %MD0 : (Off, On); b AT %MD0 : DINT;", "b := 7;");
    assert_source_refused(&located, "with another type");
    let plain = main_program("a AT %MW0 : WORD; b AT %MW0 : UINT;", "b := 7;");
    assert_eq!(first_value(&plain, "a"), "7");
}

#[test]
fn an_enumeration_starts_as_one_of_its_values() {
    let source = |initial: u8| {
        let program = main_program(&format!("e : Gear := {initial};"), ";");
        format!("TYPE Gear : (Low := 1, High := 2); END_TYPE {program}")
    };
    assert_source_refused(&source(0), "0 is no value of Gear");
    assert_eq!(first_value(&source(2), "e"), "High");
}

#[test]
fn a_function_that_is_not_enabled_gives_values_of_its_types() {
    let program = main_program("s : Setting;", "s := Make(EN := FALSE);");
    let source = format!(
        "TYPE Setting : STRUCT level : INT(3..5); END_STRUCT END_TYPE
        FUNCTION Make : Setting Make.level := 5; END_FUNCTION {program}"
    );
    assert_eq!(first_value(&source, "s.level"), "3");
}

#[test]
fn structures_without_a_name_are_told_apart_by_their_fields() {
    let source = |field: &str| {
        format!(
            "PROGRAM Main VAR a : STRUCT {field}; END_STRUCT END_VAR
            VAR b : STRUCT x : INT := 6; END_STRUCT END_VAR a := b; END_PROGRAM"
        )
    };
    assert_source_refused(&source("x : BOOL"), "expected STRUCT x : BOOL; END_STRUCT");
    assert_eq!(first_value(&source("x : INT"), "a.x"), "6");
}

#[test]
fn two_actions_cannot_have_one_name() {
    let body = "Fill();\nACTION Fill: x := 1; END_ACTION\nACTION Fill: x := 2; END_ACTION";
    assert_source_refused(&main_program("x : INT;", body), "`Fill` is declared twice");
}

#[test]
fn a_call_has_one_en_and_writes_each_eno() {
    let call = |arguments: &str| {
        let body = format!("x := ADD({arguments}, IN1 := 1, IN2 := 2);");
        main_program("a, b : BOOL; x : INT;", &body)
    };
    assert_source_refused(&call("EN := TRUE, EN := FALSE"), "`EN` is given twice");
    assert_eq!(first_value(&call("ENO => a, ENO => b"), "b"), "1");
}

#[test]
fn a_large_unsigned_index_is_not_a_negative_one() {
    let variables = "a : ARRAY[-1..1] OF INT; u : ULINT := 16#FFFF_FFFF_FFFF_FFFF;";
    let folder = Folder::program(&main_program(variables, "a[u] := 1;"), "", "");
    assert_eq!(folder.run(&[]).verdict("no_runtime_error"), "violated");
}

#[test]
fn an_error_that_leaves_open_what_runs_stops_a_run_from_any_file() {
    let task = "<TcPlcObject><Task Name='Fast'><CycleTime>soon</CycleTime>
        <PouCall><Name>Main</Name></PouCall></Task></TcPlcObject>";
    let conditional =
        "VAR_GLOBAL {IF defined(A)} w : INT; g : INT := 1; {ELSE} g : INT := 2; {END_IF} END_VAR";
    let files = [
        ("values.st", "VAR_CONFIG Main.x : INT := 5; END_VAR", "VAR_CONFIG"),
        ("globals.st", conditional, "conditional compilation"),
        ("Fast.TcTTO", task, "not a valid TIME"),
        ("Cut.TcTTO", &task[..40], "cannot read this XML"),
    ];
    for (name, text, message) in files {
        let folder = Folder::with(&[
            ("main.st", &main_program("x : INT;", ";")),
            (name, text),
            ("scenario.yaml", &format!("software: {{sources: [main.st, {name}]}}")),
        ]);
        assert_refused(&folder, name, message);
    }
}

#[test]
fn empty_blocks_count_towards_the_size_of_a_type() {
    let program = main_program("a : ARRAY[1..8000000] OF ARRAY[1..8000000] OF Empty;", ";");
    let source = format!("FUNCTION_BLOCK Empty ; END_FUNCTION_BLOCK {program}");
    assert_source_refused(&source, "too large");
}

#[test]
fn many_large_arrays_are_refused_before_they_fill_the_memory() {
    let names: Vec<_> = (0..1000).map(|number| format!("a{number}")).collect();
    let variables = format!("{} : ARRAY[1..8000000] OF INT;", names.join(", "));
    assert_source_refused(&main_program(&variables, ";"), "too large");
}

#[test]
fn a_long_chain_of_declarations_is_refused() {
    let chain: String = (0..5000).map(|number| format!("T{} : T{number}; ", number + 1)).collect();
    let source = format!("TYPE T0 : INT; {chain} END_TYPE {}", main_program("x : T5000;", ";"));
    assert_source_refused(&source, "levels deep");
}

#[test]
fn a_call_with_very_many_inputs_is_refused() {
    let operands = ["x"; 20_000].join(", ");
    for body in [format!("x := ADD({operands});"), format!("\nLD x\nADD {operands}\nST x\n")] {
        assert_source_refused(&main_program("x : INT;", &body), "more than 10000");
    }
}

#[test]
fn a_deep_nest_of_calls_that_double_an_expression_is_refused() {
    let nest = |calls: &str| {
        let closers = ")".repeat(40 * calls.matches('(').count());
        format!("{}x{closers}", calls.repeat(40))
    };
    let dates = format!("x := {};", nest("DATE_TO_DT(DT_TO_DATE("));
    assert_source_refused(&main_program("x : DT;", &dates), "levels deep");
    let assertion = format!("(*@ ASSERT {} >= 0 *) ;", nest("ABS("));
    assert_source_refused(&main_program("x : INT;", &assertion), "levels deep");
    let property = format!("properties: {{calm: {{never: '{}'}}}}", nest("rose("));
    let folder = Folder::program(&main_program("x : BOOL;", ";"), "", &property);
    assert_refused(&folder, "scenario.yaml:", "levels deep");
}

#[test]
fn the_index_of_a_function_s_output_cannot_call_a_function() {
    let source = "FUNCTION F : INT VAR_INPUT n : INT; END_VAR VAR_OUTPUT o : INT; END_VAR F := n; o := n; END_FUNCTION
PROGRAM Main VAR a : ARRAY[0..3] OF INT; x : INT; END_VAR
x := F(n := 2, o => a[F(n := 1)]);
END_PROGRAM";
    Folder::program(source, "", "")
        .run(&[])
        .assert_errors(&[("main.st:3:", "work out this index first")]);
}
