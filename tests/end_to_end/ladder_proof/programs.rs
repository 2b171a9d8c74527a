//! Generated bodies in stack IL. While they are built, `|` ends a line and `@` numbers a label.

use proptest::prelude::*;
use proptest::sample::select;

pub const VARIABLES: &str = "VAR a, b, p, q, r : BOOL; k, x, y, i : INT; small : SINT;
    large : DINT; natural : UINT; mask : WORD; delay : TON; END_VAR";

/// Three inputs, and then what the bodies write.
pub const SIGNALS: [&str; 12] =
    ["a", "b", "k", "p", "q", "r", "x", "y", "small", "large", "natural", "mask"];

pub fn body() -> impl Strategy<Value = String> {
    let numbered = |(index, text): (usize, &String)| text.replace('@', &index.to_string()) + "|";
    prop::collection::vec(statement(), 6..10)
        .prop_map(move |all| all.iter().enumerate().map(numbered).collect::<String>())
        .prop_map(|text| text.replace('|', "\n"))
}

fn one_of(texts: &'static [&'static str]) -> BoxedStrategy<String> {
    select(texts).prop_map(str::to_owned).boxed()
}

fn lines<const N: usize>(parts: [BoxedStrategy<String>; N]) -> BoxedStrategy<String> {
    parts.prop_map(|parts| parts.join("|")).boxed()
}

fn number() -> BoxedStrategy<String> {
    let leaf = one_of(&["LD k", "LD x", "LD y", "LD small", "LD large", "LD 5|LD k|SUBs"]);
    let step = one_of(&["ADD 77", "SUB k", "MUL -100", "MUL y", "DIV -7", "MOD small", "LPS|MULs"]);
    let tree = leaf.prop_recursive(3, 6, 2, move |inner| {
        prop_oneof![
            lines([inner.clone(), step.clone()]),
            lines([inner.clone(), inner, one_of(&["ADDs", "SUBs", "MULs"])]),
        ]
    });
    tree.boxed()
}

fn truth() -> BoxedStrategy<String> {
    let leaf = prop_oneof![
        one_of(&[
            "LD a",
            "LDN b",
            "LD p",
            "LDN q",
            "LD TRUE",
            "LD delay.Q",
            "LD delay.ET|GE T#20ms"
        ]),
        lines([number(), one_of(&["GT x", "GE 0", "EQ y", "NE 0", "LE 0", "LT small", "LPS|GTs"])]),
        lines([number(), number(), one_of(&["GTs", "GEs", "EQs"])]),
    ];
    let step = one_of(&[
        "AND a", "ANDN p", "OR b", "ORN q", "XOR a", "XORN b", "NOT", "EQ a", "NE b", "LE a",
        "LT b",
    ]);
    let tree = leaf.prop_recursive(2, 4, 2, move |inner| {
        prop_oneof![
            lines([inner.clone(), step.clone()]),
            lines([inner.clone(), inner, one_of(&["ANDs", "ORs", "XORs", "GTs", "GEs"])]),
        ]
    });
    tree.boxed()
}

fn statement() -> BoxedStrategy<String> {
    let plain = prop_oneof![
        3 => lines([number(), one_of(&["ST x", "ST y", "ST small", "ST large", "LPS|ST x|ST large"])]),
        3 => lines([truth(), one_of(&["ST p", "STN q", "SR p", "RS p", "LPS|SR q|RS p"])]),
        1 => one_of(&[
            "LD natural|SUB 7|MUL 300|ST natural",
            "LD mask|XOR 165|LDN mask|AND 4080|ORs|STN mask",
            "LD a|OR b|TON delay, T#20ms|LD delay.Q|ST r",
        ]),
    ]
    .boxed();
    let counter = "LD i|ADD 1|LPS|ST i|LT 3|JMPC l1@";
    prop_oneof![
        6 => plain.clone(),
        2 => lines([truth(), one_of(&["JMPC l1@", "JMPCN l1@"]), plain.clone(), one_of(&["l1@:"])]),
        1 => plain.prop_map(move |work| format!("LD 0|ST i|l1@:|{work}|{counter}")),
        1 => truth().prop_map(|test| format!("LD x|{test}|JMPC l1@|LD k|JMP l2@|l1@:|LD y|l2@:|SUBs|ST x")),
        1 => lines([truth(), one_of(&["TON delay, T#0ms", "TON delay, T#25ms"]), one_of(&["LD delay.Q|ST r"])]),
        1 => one_of(&["LD a|AND b|RETC", "LD a|OR b|RETCN"]),
    ]
    .boxed()
}
