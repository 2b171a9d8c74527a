//! A program that applies every operator and conversion to all pairs of awkward values.

use std::fmt::Write;

const INTEGERS: [&str; 8] = ["SINT", "INT", "DINT", "LINT", "USINT", "UINT", "UDINT", "ULINT"];
const BITS: [&str; 4] = ["BYTE", "WORD", "DWORD", "LWORD"];
const REALS: [&str; 2] = ["REAL", "LREAL"];

/// With `a` and `b` for the operands.
const ON_NUMBERS: [&str; 9] = [
    "a + b",
    "a - b",
    "a * b",
    "-a",
    "ABS(a)",
    "MIN(a, b)",
    "MAX(a, b)",
    "a / SEL(b = 0, b, 1)",
    "SEL(a < b, a, b) / 3",
];
const ON_INTEGERS: [&str; 4] = ["a MOD b", "a MOD 7", "(a * b + a) / 2", "a * b * a - 100"];
const ON_BITS: [&str; 9] = [
    "NOT a",
    "a AND b",
    "a OR b XOR a",
    "SHL(a, n)",
    "SHR(a, n)",
    "ROL(a, n)",
    "ROR(a, n)",
    "SHL(a, 7)",
    "SHR(a, 3)",
];
const ON_REALS: [&str; 3] = ["SQRT(a)", "a * 0.1 + b", "LIMIT(-1.0, a, b)"];
const ON_TIMES: [&str; 5] = ["a + b", "a - b", "-a", "a * n", "a * a_REAL"];

pub fn program() -> String {
    let all = || INTEGERS.iter().chain(&BITS).chain(&REALS).chain(&["TIME", "BOOL"]);
    let (mut variables, mut body, mut results) = (String::new(), String::new(), Vec::new());
    for ty in all() {
        let table = if REALS.contains(ty) { "FRACTIONS" } else { "WHOLES" };
        writeln!(variables, "a_{ty}, b_{ty} : {ty};").unwrap();
        writeln!(body, "a_{ty} := TO_{ty}({table}[i]); b_{ty} := TO_{ty}({table}[j]);").unwrap();
        let forms = match *ty {
            "BOOL" => vec!["a XOR b", "a < b", "MAX(a, b)"],
            "TIME" => ON_TIMES.to_vec(),
            _ if REALS.contains(ty) => [&ON_NUMBERS[..], &ON_REALS].concat(),
            _ if BITS.contains(ty) => ON_BITS.to_vec(),
            _ => [&ON_NUMBERS[..], &ON_INTEGERS, &ON_BITS].concat(),
        };
        results.extend(forms.iter().map(|form| (ty, with_operands(form, ty))));
        results.extend(all().filter(|to| *to != ty).map(|to| (to, format!("TO_{to}(a_{ty})"))));
    }
    for (number, (ty, value)) in results.iter().enumerate() {
        writeln!(variables, "r{number} : {ty};").unwrap();
        writeln!(body, "r{number} := {value};").unwrap();
    }
    include_str!("operators.st").replace("(* variables *)", &variables).replace("(* body *)", &body)
}

fn with_operands(form: &str, ty: &str) -> String {
    let words = form.split_inclusive([' ', ',', '(', ')', '-']);
    let named = |word: &str| match word.trim_end_matches([' ', ',', ')']) {
        "a" | "b" => format!("{}_{ty}{}", &word[..1], &word[1..]),
        _ => word.to_owned(),
    };
    words.map(named).collect()
}
