//! On generated POUs with generated contracts, the interpreter breaks nothing that is proved.
//!
//! Each postcondition is also written out as plain code, so the two do not share its translation.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::TestRunner;

use crate::folder::Folder;
use crate::seeds::seeded;

/// Each postcondition, and the same without annotations. `x0` is `x` before the call.
const CLAIMS: [(&str, &str); 14] = [
    ("x = \\old(x)", "x = x0"),
    ("y = \\old(y)", "y = y0"),
    ("x >= \\old(x)", "x >= x0"),
    ("x >= 0", "x >= 0"),
    ("y <= x", "y <= x"),
    ("x + y = \\old(x + y)", "x + y = x0 + y0"),
    ("x <= n OR y <= n", "x <= n OR y <= n"),
    ("a[1] = \\old(a[1])", "a[1] = a0[1]"),
    ("\\old(x) > 0 ==> y <> 0", "x0 <= 0 OR y <> 0"),
    (
        "\\forall k : INT; k >= 0 AND k <= 2 ==> a[k] >= \\old(a[k])",
        "a[0] >= a0[0] AND a[1] >= a0[1] AND a[2] >= a0[2]",
    ),
    (
        "\\forall k : INT; k >= 0 AND k < n ==> a[k] <= x",
        "n <= 3 AND (n < 1 OR a[0] <= x) AND (n < 2 OR a[1] <= x) AND (n < 3 OR a[2] <= x)",
    ),
    (
        "\\exists k : INT; k >= 0 AND k <= 2 AND a[k] = \\old(a[0])",
        "a[0] = a0[0] OR a[1] = a0[0] OR a[2] = a0[0]",
    ),
    (
        "NOT \\exists k : SINT; k >= 0 AND k <= 2 AND a[k] < 0",
        "a[0] >= 0 AND a[1] >= 0 AND a[2] >= 0",
    ),
    (
        "(\\forall k : INT; k = 0 OR k = 2 ==> a[k] > 0) <==> a[0] > 0",
        "(a[0] > 0 AND a[2] > 0) = (a[0] > 0)",
    ),
];

const PREMISES: [&str; 7] = [
    "n >= 0 AND n <= 2",
    "n >= 1 AND n <= 2 AND x >= 0",
    "n = 2 AND y <= x",
    "n >= 0 AND n <= 2 AND x >= 0 AND x < 9 AND y > 0",
    "n >= 0 AND n <= 2 AND a[0] >= 0 AND a[1] >= 0 AND a[2] >= 0",
    "n >= 0 AND n <= 3",
    "x > y",
];

const STATEMENTS: [&str; 19] = [
    "x := x + 1;",
    "x := x * 64;",
    "x := MAX(x, y);",
    "y := MIN(x, y);",
    "y := y / n;",
    "a[n] := x;",
    "a[n] := MAX(a[n], 0);",
    "i := a[0]; a[0] := a[2]; a[2] := i;",
    "IF x < y THEN RETURN; END_IF;",
    "IF a[1] > 0 THEN x := ABS(x); END_IF;",
    "(*@ASSERT x >= \\old(x) *)",
    "FOR i := 0 TO 2 DO x := MAX(x, a[i]); END_FOR;",
    "(*@INVARIANT \\forall k : INT; k >= 0 AND k < i ==> a[k] <= x *) FOR i := 0 TO 2 DO x := MAX(x, a[i]); END_FOR;",
    "(*@INVARIANT x >= \\old(x); VARIANT n - x *) WHILE x < n DO x := x + 1; END_WHILE;",
    "(*@INVARIANT TRUE *) WHILE y > n DO y := y - 1; IF y = 1 THEN EXIT; END_IF; a[1] := y; END_WHILE;",
    "(*@VARIANT y *) REPEAT y := y / 2; UNTIL y <= 0 END_REPEAT;",
    "inner(x := x, y := y, a := a, n := 2);",
    "inner(x := y, y := x, a := a, n := n);",
    "inner(x := x, y := x, a := a, n := 1);",
];

/// The last statements call `Inner`.
const CALLS: usize = 3;

const FRAMES: [&str; 4] = ["", "", "ASSIGNS x, y, a, i;", "ASSIGNS x, a[n], i;"];

const VARIABLES: &str = "VAR_INPUT n : SINT; END_VAR
    VAR_IN_OUT x, y : SINT; a : ARRAY[0..2] OF SINT; END_VAR VAR i : SINT; END_VAR";

const INPUTS: &str = "environment:
  inputs: {n: {any: -1..3}, x0: {any: -2..4}, y0: {any: -2..4}, 'a0[0]': {any: -1..3}, 'a0[1]': {any: -1..3}, 'a0[2]': {any: -1..3}}
run: {for: 200s}";

#[derive(Clone, Debug)]
struct Pou {
    premise: &'static str,
    claims: Vec<(&'static str, &'static str)>,
    frame: &'static str,
    body: Vec<&'static str>,
}

fn pou(statements: &'static [&'static str]) -> impl Strategy<Value = Pou> {
    let body = prop::collection::vec(select(statements), 1..4);
    (select(&PREMISES[..]), select(&FRAMES[..]), body).prop_map(|(premise, frame, body)| Pou {
        premise,
        claims: CLAIMS.to_vec(),
        frame,
        body,
    })
}

impl Pou {
    fn text(&self, name: &str, instances: &str) -> String {
        let claims = self.claims.iter().map(|(claim, _)| format!("ENSURES {claim};\n"));
        let clauses =
            format!("REQUIRES {};\n{}{}", self.premise, claims.collect::<String>(), self.frame);
        let body = self.body.join("\n");
        format!(
            "FUNCTION_BLOCK {name} (*@{clauses} *)\n{VARIABLES} {instances}\n{body}\nEND_FUNCTION_BLOCK\n"
        )
    }
}

fn name_of_claim(pou: &str, position: usize) -> String {
    if position == 0 { format!("{pou}.ensures") } else { format!("{pou}.ensures_{}", position + 1) }
}

/// The same POU with only the postconditions that are proved of it, so that callers rest on them.
fn with_true_claims(mut inner: Pou) -> Pou {
    let answer = Folder::with(&[("main.st", &inner.text("Inner", ""))])
        .answer(&["prove", "main.st", "--engine", "symbolic"]);
    let mut names = (0..).map(|position| name_of_claim("Inner", position));
    inner.claims.retain(|_| answer.verdict(&names.next().unwrap()) == "holds");
    inner
}

/// Calls `Outer` with any values that meet its precondition, and tests each claim in plain code.
fn harness(outer: &Pou) -> (String, String) {
    let (mut tests, mut properties) = (String::new(), String::from("properties:\n"));
    for (position, (_, plain)) in outer.claims.iter().enumerate() {
        tests += &format!("broken[{position}] := NOT ({plain});\n");
        properties += &format!("  plain_{position}: {{never: 'broken[{position}]'}}\n");
    }
    let main = format!(
        "PROGRAM Main VAR_INPUT n, x0, y0 : SINT; a0 : ARRAY[0..2] OF SINT; END_VAR
         VAR x, y : SINT; a : ARRAY[0..2] OF SINT; subject : Outer; broken : ARRAY[0..20] OF BOOL; END_VAR
         x := x0; y := y0; a := a0;
         IF {} THEN subject(n := n, x := x, y := y, a := a);\n{tests} END_IF; END_PROGRAM",
        outer.premise
    );
    (main, properties + INPUTS)
}

#[test]
fn what_is_proved_is_never_broken_in_a_run() {
    let config = seeded(5, 20);
    let cases = config.cases;
    let (proved, broken) = (Cell::new(0), Cell::new(0));
    let pair = (
        pou(&STATEMENTS[..STATEMENTS.len() - CALLS]),
        pou(&STATEMENTS),
        subsequence(&STATEMENTS[STATEMENTS.len() - CALLS..], 0..=1),
    );
    let result = TestRunner::new(config).run(&pair, |(inner, mut outer, calls)| {
        outer.body.extend(calls);
        let frame = outer.frame.replace("i;", "i, inner;");
        let pous = with_true_claims(inner).text("Inner", "")
            + &outer.text("Outer", "VAR inner : Inner; END_VAR").replacen(outer.frame, &frame, 1);
        let (main, sections) = harness(&outer);
        let folder = Folder::program(&(pous.clone() + &main), "", &sections);
        folder.write("pous.st", &pous);
        let (proof, run) =
            (folder.answer(&["prove", "pous.st", "--engine", "symbolic"]), folder.run(&[]));
        let violated = run.named("violated");
        for name in proof.named("holds").into_iter().filter(|name| name.starts_with("Outer.")) {
            let in_run = name.replace("Outer.Inner", "Inner").replace("Outer.no_", "no_");
            prop_assert!(!violated.contains(&in_run.as_str()), "{name}\n{pous}");
            proved.set(proved.get() + 1);
        }
        for position in 0..CLAIMS.len() {
            let verdicts = [name_of_claim("Outer", position), format!("plain_{position}")];
            prop_assert_eq!(
                run.verdict(&verdicts[0]),
                run.verdict(&verdicts[1]),
                "{}\n{}",
                position,
                pous
            );
        }
        broken.set(broken.get() + violated.len() as u32);
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    println!("{} proved, {} broken", proved.get(), broken.get());
    assert!(proved.get() > cases && broken.get() > cases);
}
