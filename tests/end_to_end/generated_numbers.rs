//! On generated arithmetic over all integer types, no engine rules out a value that a run shows.

use std::ops::RangeInclusive;

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::folder::Folder;
use crate::seeds::seeded;

const TYPES: [(&str, RangeInclusive<i64>); 6] = [
    ("SINT", -128..=127),
    ("USINT", 0..=255),
    ("INT", -32_768..=32_767),
    ("UINT", 0..=65_535),
    ("DINT", -2_147_483_648..=2_147_483_647),
    ("UDINT", 0..=4_294_967_295),
];

const VARIABLES: [&str; 3] = ["x", "y", "z"];

/// `$` is the variable that is written, `@` any variable, and `#` a constant other than 0.
const STATEMENTS: [&str; 12] = [
    "$ := MAX($ - 1, #);",
    "$ := MIN($ + 1, #);",
    "IF $ > # THEN $ := $ - 2; END_IF;",
    "IF $ < # THEN $ := $ + 3; END_IF;",
    "IF a THEN $ := @; END_IF;",
    "IF a AND @ > # THEN $ := #; END_IF;",
    "$ := $ / 2;",
    "$ := (@ + #) MOD 7;",
    "IF a THEN $ := $ * 2; END_IF;",
    "$ := SEL(a, @, #);",
    "IF @ <> # THEN $ := $ - @; END_IF;",
    "$ := LIMIT(0, ABS(@) - #, 100);",
];

/// Mostly small, and else at an end of the type.
fn constant(range: RangeInclusive<i64>) -> impl Strategy<Value = i64> + Clone {
    let (least, greatest) = range.into_inner();
    let small = least.max(-50)..=50;
    prop_oneof![6 => small, 1 => least..least + 4, 1 => greatest - 3..=greatest]
        .prop_map(|value| if value == 0 { 1 } else { value })
}

fn program() -> impl Strategy<Value = String> {
    select(&TYPES[..]).prop_flat_map(|(ty, range)| {
        let (variable, constant) = (select(&VARIABLES[..]), constant(range));
        let statement = (select(&STATEMENTS[..]), variable.clone(), variable, constant.clone())
            .prop_map(|(form, written, read, value)| {
                form.replace('$', written).replace('@', read).replace('#', &format!("({value})"))
            });
        (prop::array::uniform3(constant), prop::collection::vec(statement, 2..5)).prop_map(
            move |([x, y, z], body)| {
                format!(
                    "PROGRAM Main VAR_INPUT a : BOOL; END_VAR
                     VAR x : {ty} := {x}; y : {ty} := {y}; z : {ty} := {z}; END_VAR
                     {} END_PROGRAM",
                    body.join("\n")
                )
            },
        )
    })
}

proptest! {
    #![proptest_config(seeded(4, 60))]

    #[test]
    fn a_value_that_a_run_shows_is_not_ruled_out(source in program(), scan in any::<Index>()) {
        let inputs = "environment: {inputs: {a: any}}";
        let folder = Folder::program(&source, "", inputs);
        let mut properties = String::new();
        for name in VARIABLES {
            let values = folder.values(name, &["--for", "120ms"]);
            let seen = *scan.get(&values.split(' ').collect::<Vec<_>>());
            properties += &format!("  {name}_avoids: {{never: {name} = {seen}}}\n");
        }
        let sections = format!("{inputs}\nproperties:\n{properties}");
        let folder = Folder::program(&source, "", &sections);
        for engine in ["explicit", "symbolic"] {
            let answer = folder.answer(&["check", "scenario.yaml", "--engine", engine]);
            prop_assert_eq!(answer.named("violated").len(), 3, "{}\n{}", sections, answer.json);
        }
    }
}
