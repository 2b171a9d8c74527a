//! Frama-C's WP proves the exported contracts, and not those of faulty code.

use super::comparison::{GCC, export};
use crate::folder::Folder;

const CONFIGURE: &str = "export WHY3CONFIG=$PWD/why3.conf; why3 config detect >/dev/null";

/// The steps bound each goal alike on any machine. Only a goal that fails takes them all.
const LIMITS: &str = "-wp-cache none -wp-steps 2000000 -wp-timeout 60";

/// The number of goals, and the names of those that WP does not prove.
fn attempt(source: &str) -> (usize, Vec<String>) {
    let folder = Folder::with(&[("main.st", source)]);
    let text = export(&folder, "main.st");
    let command = text.lines().find_map(|line| line.strip_suffix("FILE */")).unwrap();
    let log = folder.shell(&format!(
        "{CONFIGURE} && {GCC} -c model.c && timeout 300 {command} {LIMITS} model.c"
    ));
    let summary = log.lines().find_map(|line| line.strip_prefix("[wp] Proved goals:"));
    let (proved, all) =
        summary.and_then(|line| line.split_once('/')).unwrap_or_else(|| panic!("{log}"));
    let [proved, all] = [proved, all].map(|count| count.trim().parse::<usize>().unwrap());
    let goals = log.lines().filter_map(|line| line.split_once(" Goal typed_")?.1.split_once(" : "));
    let failed: Vec<_> = goals
        .filter(|(_, verdict)| !verdict.starts_with("Valid"))
        .map(|(name, _)| name.to_owned())
        .collect();
    assert_eq!(proved + failed.len(), all, "{log}");
    (all, failed)
}

fn example(name: &str) -> String {
    let path = format!("{}/scenarios/contracts/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn the_contract_of_a_ton_is_proved() {
    let (goals, failed) = attempt(&example("ton/block.st"));
    assert!(goals > 5 && failed.is_empty(), "{goals} goals, of which these fail: {failed:?}");
}

#[test]
fn a_ton_that_comes_late_is_not_proved() {
    assert_eq!(attempt(&example("ton/faulty.st")).1, ["TON_ensures_line_7"]);
}

#[test]
fn every_kind_of_clause_is_carried_over() {
    let source = include_str!("clauses.st");
    let (goals, failed) = attempt(source);
    assert!(goals > 20 && failed.is_empty(), "{goals} goals, of which these fail: {failed:?}");
}

#[test]
fn a_runtime_error_is_a_goal() {
    let source = "FUNCTION Half : INT (*@REQUIRES n >= 0 *) VAR_INPUT n : INT; END_VAR
        Half := 100 / n; END_FUNCTION";
    assert_eq!(attempt(source).1, ["Half_call_plc_nonzero_i32_requires_divisor"]);
}

#[test]
fn a_clause_that_acsl_cannot_express_gets_a_warning() {
    let source = "FUNCTION_BLOCK Wave\n(*@ENSURES y = SIN(x) *)
        VAR x, y : REAL; END_VAR y := SIN(x); END_FUNCTION_BLOCK";
    let folder = Folder::with(&[("main.st", source)]);
    let warnings =
        &folder.answer(&["export", "main.st", "--to", "c", "--out", "model.c"]).json["warnings"];
    assert!(warnings[0]["message"].as_str().unwrap().contains("left out"), "{warnings}");
    assert_eq!(warnings[0]["line"], 2);
}
