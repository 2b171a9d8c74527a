//! Calls inside a POU that is proved.

use super::{assert_proved, assert_violated, block, value};

const HALVE: &str =
    "FUNCTION Halve : INT (*@REQUIRES x >= 0; ENSURES \\result >= 0 AND \\result <= x *)
    VAR_INPUT x : INT; END_VAR Halve := x / 2; x := -1; END_FUNCTION\n";

/// A block `Count` with more clauses, which counts `n` up to 10 and also writes `busy`.
fn counter(clauses: &str) -> String {
    format!(
        "FUNCTION_BLOCK Count (*@ENSURES n = MIN(\\old(n) + 1, 10); {clauses} *)
         VAR_OUTPUT n, spare : INT; busy : BOOL; END_VAR
         IF n < 10 THEN n := n + 1; ELSE n := 10; END_IF; busy := TRUE; END_FUNCTION_BLOCK\n"
    )
}

#[test]
fn a_callee_is_known_only_by_its_contract() {
    let caller =
        |clauses| HALVE.to_owned() + &block(clauses, "VAR a, b : INT; END_VAR\nb := Halve(a);");
    assert_proved(&caller("REQUIRES a > 0; ENSURES b <= a"));
    assert_violated(&caller("REQUIRES a > 0; ENSURES b < a"), &["B.ensures"]);
    let answer =
        assert_violated(&caller("REQUIRES a >= -1; ENSURES b <= a"), &["B.Halve.requires"]);
    assert_eq!(answer.property("B.Halve.requires")["line"], 5);
    assert_eq!(value(&answer, "B.Halve.requires", "Halve.x"), "-1");
    assert_eq!(answer.verdict("B.ensures"), "unknown");
    assert_eq!(answer.json["proof"][1]["parts"], serde_json::json!([0]));
}

#[test]
fn a_caller_is_not_proved_from_a_contract_that_is_broken() {
    let callee = "FUNCTION F : INT (*@ENSURES F = 1 *) F := 2; END_FUNCTION";
    let answer = assert_violated(
        &(block("ENSURES x = 1", "VAR x : INT; END_VAR x := F();") + callee),
        &["F.ensures"],
    );
    assert_eq!(answer.verdict("B.ensures"), "unknown");
}

#[test]
fn a_callee_without_a_contract_is_inlined_and_not_proved_alone() {
    let callee =
        "FUNCTION F : INT VAR_INPUT d : INT; END_VAR (*@ASSERT d > 1 *) F := 100 / d; END_FUNCTION";
    let caller = |clauses| block(clauses, "VAR x : INT; END_VAR x := F(x);") + callee;
    assert_proved(&caller("REQUIRES x = 4; ENSURES x = 25"));
    assert_violated(&caller("REQUIRES x > 0"), &["B.F.assert"]);
}

#[test]
fn a_program_without_a_contract_must_meet_those_of_its_callees() {
    let program = |argument| {
        format!("{HALVE} PROGRAM Main VAR x : INT; END_VAR x := Halve({argument}); END_PROGRAM")
    };
    assert_proved(&program("MAX(x, 0)"));
    assert_violated(&program("x"), &["Main.Halve.requires"]);
}

#[test]
fn a_call_changes_only_its_own_instance() {
    let rest = "VAR_INPUT i : INT; END_VAR VAR c : ARRAY[1..3] OF Count; END_VAR c[i]();";
    let caller =
        |claim| block(&format!("REQUIRES i = 1 OR i = 2; ASSIGNS c[i]; ENSURES {claim}"), rest);
    for callee in [counter(""), counter("ASSIGNS n, busy")] {
        let kept =
            "c[i].n <= 10 AND c[3 - i].n = \\old(c[3 - i].n) AND c[i].spare = \\old(c[i].spare)";
        assert_proved(&(caller(kept) + &callee));
        assert_violated(&(caller("c[i].busy = \\old(c[i].busy)") + &callee), &["B.ensures"]);
    }
}

#[test]
fn a_global_that_a_callee_of_the_callee_writes_is_forgotten() {
    let callees = "VAR_GLOBAL g, h : INT; END_VAR
        FUNCTION Inner : BOOL (*@ENSURES TRUE *) g := g + h; END_FUNCTION
        FUNCTION Outer : BOOL (*@ENSURES TRUE *) Inner(); END_FUNCTION";
    assert_proved(&(block("ENSURES h = \\old(h)", "Outer();") + callees));
    assert_violated(&(block("ENSURES g = \\old(g)", "Outer();") + callees), &["B.ensures"]);
}

#[test]
fn a_call_whose_variables_may_overlap_does_not_rest_on_the_contract() {
    let callee = "VAR_GLOBAL g : INT; END_VAR
        FUNCTION Spread : BOOL (*@ENSURES p = 1 AND q = 2 AND g = 3 *)
        VAR_IN_OUT p, q : INT; END_VAR p := 1; q := 2; g := 3; END_FUNCTION";
    let caller = |arguments| {
        let rest =
            format!("VAR a : ARRAY[0..1] OF INT; i : INT(0..1); END_VAR Spread({arguments});");
        block("ENSURES a[0] = 1", &rest) + callee
    };
    assert_proved(&caller("a[0], a[1]"));
    assert_violated(&caller("a[0], a[i]"), &["B.Spread.ensures", "B.ensures"]);
    assert_violated(&caller("a[0], g"), &["B.Spread.ensures"]);
}

#[test]
fn a_clause_can_call_a_function() {
    let callee = "FUNCTION Twice : DINT VAR_INPUT x : INT; END_VAR VAR k : INT; END_VAR
        FOR k := 1 TO 2 DO Twice := Twice + x; END_FOR; END_FUNCTION";
    let caller = |claim| block(claim, "VAR a : INT; END_VAR") + callee;
    assert_proved(&caller("ENSURES Twice(a) + Twice(1) = 2 * a + 2"));
    assert_violated(&caller("ENSURES Twice(a) <> 64"), &["B.ensures"]);
}
