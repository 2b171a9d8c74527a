//! Invariants, variants and termination.

use super::{assert_proved, assert_violated, block, prove, value};

/// Counts `i` up to `n`, and `sum` twice as fast.
fn doubling(clauses: &str, condition: &str) -> String {
    let rest = format!(
        "VAR_INPUT n : DINT; END_VAR VAR i, sum, kept : DINT; END_VAR i := 0; sum := 0; kept := 5;
         (*@{clauses} *) WHILE {condition} DO i := i + 1; sum := sum + 2; END_WHILE;"
    );
    block("REQUIRES n >= 0 AND n <= 1000000000; ENSURES sum = 2 * n AND kept = 5", &rest)
}

const STRONG: &str = "INVARIANT i >= 0 AND i <= n AND sum = 2 * i";

#[test]
fn an_invariant_stands_for_any_number_of_passes() {
    assert_proved(&doubling(&format!("{STRONG}; VARIANT n - i"), "i < n"));
    assert_proved(&doubling(STRONG, "i <> n"));
    assert_violated(&doubling("INVARIANT i >= 0 AND i <= n", "i < n"), &["B.ensures"]);
}

#[test]
fn an_invariant_must_hold_at_first_and_after_each_pass() {
    for (clauses, condition, when) in
        [("INVARIANT i > 0", "i < n", "before the loop"), (STRONG, "i <= n", "after a pass")]
    {
        let answer = prove(&doubling(clauses, condition));
        let message = answer.property("B.invariant")["message"].as_str().unwrap();
        assert!(message.ends_with(when), "{message}");
        assert_eq!(answer.named("holds"), ["B.consistent"]);
    }
}

#[test]
fn a_variant_must_fall_and_not_be_negative() {
    for variant in ["n", "-i", "i"] {
        assert_violated(
            &doubling(&format!("{STRONG}; VARIANT {variant}"), "i < n"),
            &["B.variant"],
        );
    }
}

#[test]
fn a_loop_that_may_not_end_is_not_proved() {
    let looping = |statement: &str| {
        block(
            "ENSURES TRUE",
            &format!("VAR_INPUT n : SINT; END_VAR VAR i : SINT; END_VAR {statement}"),
        )
    };
    let answer = assert_violated(&looping("WHILE n = 7 DO ; END_WHILE;"), &["B.terminates"]);
    assert_eq!(value(&answer, "B.terminates", "n"), "7");
    let answer = assert_violated(
        &looping("(*@INVARIANT TRUE *) FOR i := 0 TO n DO ; END_FOR;"),
        &["B.terminates"],
    );
    assert_eq!(value(&answer, "B.terminates", "n"), "127");
    for statement in [
        "WHILE n > 0 DO ; END_WHILE;",
        "FOR i := 0 TO 5 DO i := i - 1; END_FOR;",
        "REPEAT ; UNTIL FALSE END_REPEAT;",
    ] {
        let answer = prove(&looping(&format!("(*@INVARIANT TRUE *) {statement}")));
        assert_eq!((answer.code, answer.verdict("B.terminates")), (3, "unknown"), "{statement}");
    }
}

#[test]
fn a_loop_with_only_a_variant_is_cut_or_unrolled_as_needed() {
    let rest = |end| {
        format!(
            "VAR_INPUT n : DINT; END_VAR VAR i, sum : DINT; END_VAR i := 0; sum := 0;
        (*@VARIANT {end} - i *) WHILE i < {end} DO i := i + 1; sum := sum + i; END_WHILE;"
        )
    };
    assert_proved(&block("ENSURES i >= n", &rest("n")));
    assert_proved(&block("ENSURES sum = 10", &rest("4")));
    assert_violated(&block("ENSURES sum = 11", &rest("4")), &["B.ensures"]);
}

#[test]
fn a_search_can_leave_its_loop_early() {
    let search = |leave| {
        format!(
            "FUNCTION Find : INT
             (*@ENSURES Find = 0 ==> \\forall k : INT; k >= 1 AND k <= 40 ==> a[k] <> x;
                ENSURES Find <> 0 ==> a[Find] = x *)
             VAR_INPUT a : ARRAY[1..40] OF SINT; x : SINT; END_VAR VAR i : INT; END_VAR
             (*@INVARIANT Find = 0 AND \\forall k : INT; k >= 1 AND k < i ==> a[k] <> x *)
             FOR i := 1 TO 40 DO IF a[i] = x THEN {leave}; END_IF; END_FOR; END_FUNCTION"
        )
    };
    assert_proved(&search("Find := i; EXIT"));
    assert_proved(&search("Find := i; RETURN"));
    assert_violated(&search("EXIT"), &["Find.ensures"]);
    assert_violated(&search("CONTINUE"), &["Find.invariant"]);
}

#[test]
fn nested_loops_sort() {
    assert_proved(
        "(*@PREDICATE Sorted(a : ARRAY[1..4] OF SINT, last : INT) :=
            \\forall p, q : INT; 1 <= p AND p <= last AND p < q AND q <= 4 ==> a[p] <= a[q] *)
         FUNCTION_BLOCK Sort (*@ENSURES Sorted(a, 4); ASSIGNS a *)
         VAR_IN_OUT a : ARRAY[1..4] OF SINT; END_VAR VAR i, j : INT; t : SINT; END_VAR
         (*@INVARIANT Sorted(a, i - 1) *)
         FOR i := 1 TO 3 DO
           (*@INVARIANT Sorted(a, i - 1) AND \\forall k : INT; i < k AND k < j ==> a[i] <= a[k] *)
           FOR j := i + 1 TO 4 DO
             IF a[j] < a[i] THEN t := a[i]; a[i] := a[j]; a[j] := t; END_IF;
           END_FOR;
         END_FOR;
         END_FUNCTION_BLOCK",
    );
}

#[test]
fn a_label_inside_a_loop_is_forgotten_with_it() {
    let rest = "VAR i : INT; END_VAR i := 0;
        (*@INVARIANT i >= 0 AND i <= 3 *) WHILE i < 3 DO i := i + 1; (*@LABEL last *) END_WHILE;";
    assert_violated(&block("ENSURES \\at(i, last) = \\old(i)", rest), &["B.ensures"]);
}
