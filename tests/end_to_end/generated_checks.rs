//! All ways to check agree on generated PLC programs, with timers, counters and interrupts.

use proptest::prelude::*;
use proptest::sample::select;

use crate::folder::Folder;
use crate::seeds::seeded;

pub const DECLARATIONS: &str = "VAR_GLOBAL shared : SINT; END_VAR
PROGRAM Handler IF shared < 3 THEN shared := shared + 1; END_IF; END_PROGRAM
PROGRAM Main
  VAR_INPUT a, b : BOOL; END_VAR
  VAR m, k : BOOL; n : SINT; on : TON; off : TOF; pulse : TP; up : CTU; flags : ARRAY[0..2] OF BOOL; END_VAR";

const ATOMS: [&str; 14] = [
    "a",
    "b",
    "m",
    "k",
    "on.Q",
    "off.Q",
    "pulse.Q",
    "up.Q",
    "n > 1",
    "n = 3",
    "shared > 1",
    "flags[1]",
    "on.ET > T#10ms",
    "off.ET = T#20ms",
];

/// Each has one place for a condition.
const STATEMENTS: [&str; 12] = [
    "m := ?;",
    "k := ?;",
    "on(IN := ?, PT := T#40ms);",
    "IF NOT b THEN on(IN := ?, PT := T#30ms); END_IF;",
    "off(IN := ?, PT := T#30ms);",
    "pulse(IN := ?, PT := T#20ms);",
    "up(CU := ?, R := up.Q, PV := 2);",
    "IF ? THEN n := (n + 1) MOD 4; END_IF;",
    "IF n < 3 OR m THEN flags[n] := ?; END_IF;",
    "IF ? THEN shared := MAX(shared - 1, 0); END_IF;",
    "WHILE n > 0 AND (?) DO n := n - 1; END_WHILE;",
    "IF ? THEN RETURN; END_IF;",
];

pub const PLATFORMS: [&str; 5] = [
    "{}",
    "{execution: 5ms}",
    "{interrupts: [{handler: Handler, any: true}]}",
    "{preempt: between_scans, interrupts: [{handler: Handler, every: 15ms}]}",
    "{execution: 5ms, interrupts: [{handler: Handler, when: m}]}",
];

pub fn condition() -> impl Strategy<Value = String> {
    let literal = || {
        (select(&["", "NOT "][..]), select(&ATOMS[..]))
            .prop_map(|(sign, atom)| format!("{sign}({atom})"))
    };
    (literal(), select(&["AND", "OR", "XOR"][..]), literal())
        .prop_map(|(left, operator, right)| format!("({left} {operator} {right})"))
}

pub fn statement() -> impl Strategy<Value = String> {
    (select(&STATEMENTS[..]), condition())
        .prop_map(|(form, condition)| form.replace('?', &condition))
}

proptest! {
    #![proptest_config(seeded(4, 16))]

    #[test]
    fn the_engines_agree_with_and_without_reductions(
        body in prop::collection::vec(statement(), 5..10),
        platform in select(&PLATFORMS[..]),
        profile in select(&["iec", "openplc"][..]),
        [p, q, r, s] in [condition(), condition(), condition(), condition()],
    ) {
        let sections = format!(
            "platform: {platform}
checks: {{no_race: true}}
properties:
  apart: {{never: '{p} AND {q} AND prev({r})'}}
  brief: {{never: 'held({p} AND {s}, 50ms)'}}
  answered: {{whenever: '{q}', then: '{r} OR {s}', within: 40ms}}
  returns: {{ltl: 'ALWAYS(EVENTUALLY({p} OR {r}))'}}"
        );
        let source = format!("{DECLARATIONS}\n{}\nEND_PROGRAM", body.join("\n"));
        let folder = Folder::program(&source, &format!("main: Main, profile: {profile}"), &sections);
        let check = |flags: &[&str]| folder.answer(&[&["check", "scenario.yaml", "--timeout", "4s", "--engine"], flags].concat());
        let reduced = check(&["explicit"]);
        for other in [check(&["symbolic"]), check(&["explicit", "--no-reduction", "--backend", "jit"]), check(&["explicit", "--granularity", "instruction"])] {
            for name in ["apart", "brief", "answered", "returns", "no_race", "no_deadlock", "no_runtime_error"] {
                let verdicts = [reduced.verdict(name), other.verdict(name)];
                prop_assert!(verdicts.contains(&"unknown") || verdicts[0] == verdicts[1], "{}: {:?}\n{}\n{}", name, verdicts, source, sections);
                prop_assert!(!other.property(name)["reason"].to_string().contains("not be confirmed"), "{}", other.json);
            }
        }
        prop_assert_eq!(reduced.verdict("no_deadlock"), "holds");
    }
}
