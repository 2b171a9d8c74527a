//! Input past the limits of `docs/files.md` is refused, within a cap on memory.

use crate::folder::Folder;

const ATOM: &str = "A: {variables: {n: INT}, ports: [p], transitions: [{port: p}]}";
const PROJECT: &str = r#"<project xmlns="http://www.plcopen.org/xml/tc6_0201">"#;

fn assert_refused_in(folder: &Folder, name: &str, cause: &str) {
    let program = env!("CARGO_BIN_EXE_plcbip");
    let printed =
        folder.shell(&format!("ulimit -v 3000000; '{program}' run {name} 2>&1; [ $? = 2 ]"));
    assert!(printed.contains(cause) && printed.contains(name), "{printed:.2000}");
}

fn assert_refused(name: &str, text: &str, cause: &str) {
    assert_refused_in(&Folder::with(&[(name, text)]), name, cause);
}

fn program(variables: &str, body: &str) -> String {
    format!("PROGRAM Main VAR x : INT; {variables} END_VAR {body} END_PROGRAM")
}

#[test]
fn a_file_that_is_too_large_is_not_read() {
    let folder = Folder::with(&[]);
    std::fs::File::create(folder.path().join("big.st")).unwrap().set_len(8 << 30).unwrap();
    assert_refused_in(&folder, "big.st", "larger than 512 MB");
}

#[test]
fn nesting_is_bounded_in_every_format() {
    assert_refused("a.st", &program("", &format!("x := {}1;", "(".repeat(100_000))), "200 levels");
    assert_refused("a.st", &program("", &"IF TRUE THEN ".repeat(100_000)), "200 levels");
    let (open, close) = ("<a>".repeat(100_000), "</a>".repeat(100_000));
    assert_refused("a.xml", &format!("{PROJECT}{open}{close}</project>"), "200 levels");
    assert_refused("a.yaml", &"- ".repeat(100_000), "nested at most 100 deep");
}

#[test]
fn arrays_and_strings_are_bounded() {
    assert_refused("a.st", &program("a : ARRAY[0..2000000000] OF INT;", ""), "8388608 values");
    assert_refused("a.st", &program("a : ARRAY[0..1000000] OF STRING;", ""), "8388608 values");
    assert_refused("a.st", &program("s : STRING[2000000000];", ""), "65535 characters");
}

#[test]
fn calls_that_double_at_each_level_are_bounded() {
    let function =
        |n: u32| format!("FUNCTION F{n} : INT F{n} := F{0}() + F{0}(); END_FUNCTION\n", n - 1);
    let functions: String = (1..60).map(function).collect();
    let source = format!(
        "FUNCTION F0 : INT F0 := 1; END_FUNCTION\n{functions}{}",
        program("", "x := F59();")
    );
    assert_refused("a.st", &source, "with its calls expanded");
}

#[test]
fn families_are_bounded_also_where_they_multiply() {
    let family = |ty: &str| format!("{{components: {{member: {{type: {ty}, count: 2000}}}}}}");
    let types = format!("types: {{{ATOM}, B: {}, C: {}}}\n", family("A"), family("B"));
    assert_refused(
        "a.yaml",
        &format!("{types}components: {{a: {{type: A, count: 2000000000}}}}"),
        "1000000 members",
    );
    assert_refused("a.yaml", &format!("{types}components: {{c: C}}"), "1000000 components");
    let connectors = "connectors: {c: {for: i IN 0..2000000000, rendezvous: [a.p]}}";
    assert_refused(
        "a.yaml",
        &format!("types: {{{ATOM}}}\ncomponents: {{a: A}}\n{connectors}"),
        "1000000",
    );
}

#[test]
fn aliases_are_counted_and_entities_are_not_expanded() {
    let level = |n: u32| format!("  - &a{n} [{}]\n", vec![format!("*a{}", n - 1); 10].join(", "));
    assert_refused(
        "a.yaml",
        &format!("plot:\n  - &a0 [x]\n{}", (1..12).map(level).collect::<String>()),
        "5000000 values",
    );
    assert_refused(
        "a.xml",
        &format!(
            "<?xml version=\"1.0\"?><!DOCTYPE p [<!ENTITY e \"text\">]>{PROJECT}&e;</project>"
        ),
        "DOCTYPE",
    );
}

#[test]
fn nested_indices_and_ranges_of_a_spec_are_bounded() {
    let deep = format!("{}0{}", "a[".repeat(40), "]".repeat(40));
    let ranges = "for: [i IN 1..900000, j IN 1..900000, k IN 1..0]";
    for (entry, cause) in [
        (format!("guarantee: {{g: '{deep} > 0'}}"), "nested more than 8"),
        (
            format!("parts: {{r: SR}}, connect: [{{{ranges}, link: 'TRUE [=] r.R'}}]"),
            "1000000 connections",
        ),
    ] {
        let specs = format!("specs: {{S: {{outputs: {{a: 'ARRAY[0..3] OF INT'}}, {entry}}}}}");
        let errors = Folder::with(&[("s.yaml", &specs)]).answer(&["prove", "s.yaml"]).errors();
        assert!(errors.iter().any(|(_, text)| text.contains(cause)), "{errors:?}");
    }
}

#[test]
fn compounds_and_connectors_nest_to_a_bounded_depth() {
    let chain: String =
        (0..5000).map(|n| format!(", T{n}: {{components: {{c: T{}}}}}", n + 1)).collect();
    assert_refused(
        "a.yaml",
        &format!("types: {{T5000: {{}}{chain}}}\ncomponents: {{c: T0}}"),
        "1000 deep",
    );
    for inner in ["j IN i + 1..MIN(i + 1, 4999)", "j IN MAX(i - 1, 0)..i - 1"] {
        let members = format!("['a[i].p', {{for: '{inner}', port: 'c[j]'}}]");
        let plant = format!(
            "components: {{a: {{type: A, count: 5000}}}}\nconnectors: {{c: {{for: i IN 0..4999, rendezvous: {members}}}}}"
        );
        assert_refused("a.yaml", &format!("types: {{{ATOM}}}\n{plant}"), "1000 deep");
    }
}

#[test]
fn a_circuit_that_asks_for_the_same_gates_without_end_is_not_exported() {
    let source =
        "PROGRAM Main VAR_INPUT k : INT; END_VAR VAR x : LINT; a : ARRAY[0..999] OF LINT; END_VAR
        VAR i : DINT; END_VAR
        a[k] := a[k] * 3 + k;
        FOR i := 1 TO 90000 DO x := a[k]; END_FOR;
        END_PROGRAM";
    let folder = Folder::program(source, "", "environment: {inputs: {k: {any: 0..999}}}");
    let refusal = folder.output(&["export", "scenario.yaml", "--to", "aiger"]);
    assert_eq!(refusal.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&refusal.stderr).contains("before equal ones are merged"));
}
