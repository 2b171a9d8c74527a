//! Annotations that are wrong.

use super::{block, prove};

#[test]
fn each_mistake_is_an_error_on_its_line() {
    let rest = "VAR_INPUT x : INT; END_VAR VAR i : INT; END_VAR";
    for (clauses, body, line, phrase) in [
        ("ENSURE x > 0", "", 1, "ENSURES"),
        ("ENSURES y > 0", "", 1, "no variable `y`"),
        ("ENSURES x", "", 1, "BOOL"),
        ("ENSURES 0 < x < 9", "", 1, "chained"),
        ("REQUIRES \\old(x) > 0", "", 1, "before the call"),
        ("ENSURES \\result > 0", "", 1, "FUNCTION"),
        ("ENSURES \\at(x, nowhere) > 0", "", 1, "LABEL nowhere"),
        ("ENSURES \\forall r : REAL; r = r", "", 1, "cannot range"),
        ("ASSIGNS 3", "", 1, "lists variables"),
        ("GHOST g : INT", "i := g;", 3, "ghost"),
        ("GHOST g : INT", "(*@SET i := 1 *)", 3, "GHOST"),
        ("ENSURES TRUE", "(*@INVARIANT x > 0 *) i := 1;", 3, "just before"),
        ("ENSURES TRUE", "i := 1; (*@ENSURES x > 0 *)", 3, "after the name"),
        ("ENSURES TRUE", "(* @ASSERT x > 0 *)", 3, "without a space"),
    ] {
        let place = format!("main.st:{line}:");
        prove(&block(clauses, &format!("{rest}\n{body}"))).assert_errors(&[(&place, phrase)]);
    }
}

#[test]
fn definitions_and_the_functions_of_clauses_are_pure() {
    let recursive = "(*@LOGIC Down(n : INT) : INT := Down(n - 1) *)";
    prove(&(block("ENSURES TRUE", "") + recursive))
        .assert_errors(&[("main.st:4:", "in terms of itself")]);
    let impure = "VAR_GLOBAL g : INT; END_VAR FUNCTION F : BOOL g := 1; END_FUNCTION";
    prove(&(block("ENSURES F()", "") + impure))
        .assert_errors(&[("main.st:4:", "the variable `g`")]);
    let circular =
        "FUNCTION F : INT (*@ENSURES \\result = F(x) *) VAR_INPUT x : INT; END_VAR END_FUNCTION";
    prove(circular).assert_errors(&[("main.st:1:", "recursive")]);
}

#[test]
fn sources_without_a_contract_prove_nothing() {
    prove("PROGRAM Main END_PROGRAM").assert_errors(&[("main.st", "no contract")]);
}
