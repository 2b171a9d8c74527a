//! Generated programs in ST, IL and SFC, all over the same variables.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

const VARIABLES: &str = "VAR_INPUT a : BOOL; k : INT; END_VAR
    VAR_OUTPUT p, q : BOOL; x, y : INT; s : SINT; u : UINT; d : DINT; END_VAR
    VAR fuel, i : INT; END_VAR";

const NEXT: &str =
    "FUNCTION Next : INT VAR_IN_OUT n : INT; END_VAR n := n + 1; Next := n; END_FUNCTION";

pub fn program() -> impl Strategy<Value = String> {
    prop_oneof![statements(), instructions(), chart()]
        .prop_map(|body| format!("{NEXT}\nPROGRAM Main\n{VARIABLES}\n{body}\nEND_PROGRAM\n"))
}

fn one_of(texts: &'static [&'static str]) -> impl Strategy<Value = String> + Clone {
    select(texts).prop_map(str::to_owned)
}

fn number() -> BoxedStrategy<String> {
    let leaf = one_of(&["k", "x", "y", "s", "u", "d", "INT#3", "INT#-7", "INT#30000", "Next(y)"]);
    let tree = leaf.prop_recursive(3, 8, 2, |inner| {
        let two = (inner.clone(), inner.clone());
        prop_oneof![
            3 => (one_of(&["+", "-", "*", "MOD"]), two.clone()).prop_map(|(sign, (a, b))| format!("({a} {sign} {b})")),
            2 => (one_of(&["MAX(", "ADD(", "SEL(a, "]), two).prop_map(|(call, (a, b))| format!("{call}{a}, {b})")),
            1 => inner.clone().prop_map(|a| format!("(-{a})")),
            1 => inner.prop_map(|a| format!("({a} / (k + 1))")),
        ]
    });
    tree.boxed()
}

fn condition() -> BoxedStrategy<String> {
    let comparison = (number(), one_of(&["<", ">=", "<>"]), number());
    let leaf = prop_oneof![
        one_of(&["a", "p", "NOT q", "x.1"]),
        comparison.prop_map(|(a, sign, b)| format!("{a} {sign} {b}")),
    ];
    let tree = leaf.prop_recursive(2, 4, 2, |inner| {
        (inner.clone(), one_of(&["AND", "OR", "XOR"]), inner)
            .prop_map(|(a, sign, b)| format!("NOT ({a}) {sign} ({b})"))
    });
    tree.boxed()
}

fn statements() -> BoxedStrategy<String> {
    let leaf = prop_oneof![
        4 => (one_of(&["x", "y", "s", "u", "d"]), number()).prop_map(|(to, value)| format!("{to} := {value};")),
        2 => (one_of(&["p", "q", "u.2"]), condition()).prop_map(|(to, value)| format!("{to} := {value};")),
        1 => Just("IF a AND p THEN RETURN; END_IF;".to_owned()),
    ];
    let tree = leaf.prop_recursive(3, 8, 2, |inner| {
        let parts = (condition(), condition(), inner.clone(), inner);
        prop_oneof![
            parts.clone().prop_map(|(c, e, a, b)| format!("IF {c} THEN {a} ELSIF {e} THEN {b} ELSE d := d + 1; END_IF;")),
            (parts, one_of(&["EXIT", "CONTINUE"])).prop_map(|((c, e, a, b), leave)| {
                format!("REPEAT {a} IF {c} THEN {leave}; END_IF; {b} UNTIL Next(i) MOD 4 = 0 OR i > 40 OR {e} END_REPEAT;")
            }),
        ]
    });
    vec(tree, 1..5).prop_map(|all| all.join("\n")).boxed()
}

/// Every block has a label and burns fuel, so the jumps can go anywhere.
fn instructions() -> BoxedStrategy<String> {
    let work = one_of(&[
        "LD x\nADD k\nMUL 300\nST x",
        "LD y\nSUB( x\nMOD 7\n)\nST y",
        "LD a\nXORN p\nST p\nS q",
        "LD s\nADD 77\nST s\nGT 0\nR q",
    ]);
    let test = one_of(&["LD a\nJMPC", "LD p\nJMPCN", "LD x\nLT y\nJMPC", "JMP"]);
    let block = |(number, (work, test, target)): (usize, &(String, String, usize))| {
        format!("l{number}:\nLD fuel\nADD 1\nST fuel\nGT 12\nRETC\n{work}\n{test} l{target}\n")
    };
    let blocks = vec((work, test, 0..6usize), 5);
    let all = blocks.prop_map(move |all| all.iter().enumerate().map(block).collect::<String>());
    all.prop_map(|all| format!("LD 0\nST fuel\n{all}l5:\nLD x\nST d")).boxed()
}

fn chart() -> BoxedStrategy<String> {
    let qualifier = one_of(&[
        "N",
        "R",
        "S",
        "P",
        "P0",
        "P1",
        "L, T#20ms",
        "D, T#10ms",
        "SD, T#30ms",
        "DS, T#20ms",
        "SL, T#30ms",
    ]);
    let association = (one_of(&["p", "q", "First", "Second"]), qualifier);
    let steps =
        vec(vec(association.prop_map(|(action, how)| format!("{action}({how});")), 0..3), 4);
    let test = prop_oneof![condition(), one_of(&["a", "S1.T >= T#20ms", "k > 4"])];
    let transitions = vec((0..4, test), 6);
    let text = |(steps, transitions, first): (Vec<Vec<String>>, Vec<(i32, String)>, String)| {
        let step =
            |(n, list): (_, &Vec<String>)| format!("STEP S{n}: {} END_STEP\n", list.concat());
        let transition = |(n, (to, test)): (usize, &(i32, String))| {
            let to = if n < 4 { (n as i32 + 1) % 4 } else { *to };
            format!("TRANSITION FROM S{} TO S{to} := {test}; END_TRANSITION\n", n % 4)
        };
        let steps: String = steps.iter().enumerate().map(step).collect();
        let transitions: String = transitions.iter().enumerate().map(transition).collect();
        format!(
            "INITIAL_{steps}{transitions}ACTION First: {first} END_ACTION\nACTION Second: d := d + 1; END_ACTION"
        )
    };
    (steps, transitions, statements()).prop_map(text).boxed()
}
