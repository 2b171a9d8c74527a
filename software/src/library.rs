//! The part of the standard library that is written in ST.

use plcbip_components::{Excerpt, Scalar, Sources, Type};

use crate::parse;
use crate::syntax::Unit;

const FILES: [(&str, &str); 7] = [
    ("control.st", include_str!("../lib/control.st")),
    ("strings.st", include_str!("../lib/strings.st")),
    ("to_string.st", include_str!("../lib/to_string.st")),
    ("from_string.st", include_str!("../lib/from_string.st")),
    ("charts.st", include_str!("../lib/charts.st")),
    ("timers.st", include_str!("../lib/timers.st")),
    ("logic.st", include_str!("../lib/logic.st")),
];

const COUNTERS: &str = include_str!("../lib/counters.st");

const COUNTER_TYPES: [Scalar; 6] =
    [Scalar::I16, Scalar::I32, Scalar::I64, Scalar::U16, Scalar::U32, Scalar::U64];

/// The other names that CODESYS and TwinCAT have for the inputs of the standard POUs.
const INPUT_ALIASES: [(&str, &str); 11] = [
    ("RESET", "R"),
    ("RESET1", "R1"),
    ("SET", "S"),
    ("SET1", "S1"),
    ("LOAD", "LD"),
    ("STR", "IN"),
    ("STR1", "IN1"),
    ("STR2", "IN2"),
    ("SIZE", "L"),
    ("LEN", "L"),
    ("POS", "P"),
];

pub fn read(sources: &mut Sources) -> Unit {
    let plain_counters = counters(Scalar::I16, "");
    let typed =
        COUNTER_TYPES.map(|scalar| counters(scalar, &format!("_{}", Type::Integer(scalar))));
    let all_counters = plain_counters + &typed.concat();
    let mut unit = Unit::default();
    for (name, text) in FILES.into_iter().chain([("counters.st", all_counters.as_str())]) {
        let file = sources.add(format!("<std>/{name}"), text);
        unit.merge(parse::unit(&Excerpt::whole(file, text)));
    }
    unit
}

fn counters(scalar: Scalar, suffix: &str) -> String {
    let ty = Type::Integer(scalar);
    COUNTERS
        .replace("_Typed", suffix)
        .replace("Count", &ty.to_string())
        .replace("LEAST", &format!("{ty}#{}", scalar.min()))
        .replace("GREATEST", &format!("{ty}#{}", scalar.max()))
}

/// The standard's name for an input that a vendor calls `name`.
pub fn standard_input(name: &str) -> Option<&'static str> {
    INPUT_ALIASES.iter().find(|(alias, _)| alias.eq_ignore_ascii_case(name)).map(|entry| entry.1)
}
