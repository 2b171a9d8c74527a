//! Whatever `prove` accepts of a generated composition, a flat `check` of its code confirms.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use crate::folder::Folder;
use crate::seeds::seeded;

const PARTS: usize = 3;

/// The body of a block with the input `x` and the output `y`, and an assumption and a guarantee
/// for it. Most are right, and some are not.
const BLOCKS: [[&str; 3]; 12] = [
    ["y := x;", "TRUE", "y = x"],
    ["y := x;", "x >= 0", "y >= 0 AND y <= x"],
    ["y := x / 2;", "x >= 0", "y >= 0 AND y <= x"],
    ["y := x + 1;", "x < 5", "y > x AND y <= 5"],
    ["y := x - 1;", "x > 0", "y >= 0 AND y < x"],
    ["y := LIMIT(0, x, 3);", "TRUE", "y >= 0 AND y <= 3"],
    ["y := MAX(y, x);", "x <= 4", "y >= prev(y) AND y <= 4 AND y >= 0"],
    ["y := MIN(y + 1, x);", "x >= 0 AND x <= 9", "y >= 0 AND y <= x AND y <= prev(y) + 1"],
    ["y := 6 / (x + 1);", "x >= 0 AND x < 9", "y >= 0 AND y <= 6"],
    ["y := 3 - x;", "x >= 0 AND x <= 3", "y >= 0 AND y <= 3"],
    ["y := y + x;", "x >= 0 AND x <= 3", "y >= 0"],
    ["y := x - 1;", "x >= 0", "y >= 0"],
];

const CLAIMS: [&str; 6] =
    ["y >= 0", "y <= 3", "y <= 6", "y <= x", "y >= prev(y)", "y <= prev(y) + 3"];

#[derive(Debug)]
struct Composition {
    blocks: [[&'static str; 3]; PARTS],
    /// The part that feeds each part. Past the last, it is the input of the whole.
    sources: [usize; PARTS],
    delays: [bool; PARTS],
}

impl Composition {
    fn source(&self, part: usize) -> (String, bool) {
        match self.sources[part] {
            PARTS.. => ("x".to_owned(), self.delays[part]),
            other => (format!("p{other}.y"), self.delays[part] || other >= part),
        }
    }

    fn code(&self) -> String {
        let block = |at: usize| {
            let body = self.blocks[at][0];
            format!(
                "FUNCTION_BLOCK B{at} VAR_INPUT x : SINT; END_VAR VAR_OUTPUT y : SINT; END_VAR {body} END_FUNCTION_BLOCK\n"
            )
        };
        let call = |at| match self.source(at) {
            (_, true) => format!("p{at}(x := d{at});"),
            (source, false) => format!("p{at}(x := {source});"),
        };
        format!(
            "{}PROGRAM Main VAR_INPUT x : SINT; END_VAR VAR y : SINT; {} END_VAR {} {} y := p2.y; END_PROGRAM",
            for_parts(block),
            for_parts(|at| format!("p{at} : B{at}; d{at} : SINT; ")),
            for_parts(call),
            for_parts(|at| format!("d{at} := {};", self.source(at).0)),
        )
    }

    fn specs(&self) -> String {
        let spec = |at: usize| {
            let [_, assumed, promised] = self.blocks[at];
            format!(
                "  S{at}: {{inputs: {{x: SINT}}, outputs: {{y: SINT}}, assume: {{fed: {assumed}}}, guarantee: [{promised}], implemented_by: {{pou: B{at}}}}}\n"
            )
        };
        let link = |at| {
            let (source, is_delayed) = self.source(at);
            format!("'{source} {} p{at}.x', ", if is_delayed { "[=1]" } else { "[=]" })
        };
        format!(
            "sources: [main.st]\nspecs:\n{}  W: {{inputs: {{x: SINT}}, outputs: {{y: SINT}}, assume: [x >= 0 AND x <= 3], parts: {{{}}}, connect: [{}'p2.y [=] y'], guarantee: {{{}}}}}",
            for_parts(spec),
            for_parts(|at| format!("p{at}: S{at}, ")),
            for_parts(link),
            String::from_iter(
                CLAIMS.iter().enumerate().map(|(at, claim)| format!("c{at}: {claim}, "))
            ),
        )
    }

    /// Each claim as `prove` names it, and as a condition on the flat program.
    fn claims(&self) -> Vec<(String, String)> {
        let own =
            CLAIMS.iter().enumerate().map(|(at, claim)| (format!("W.c{at}"), claim.to_string()));
        let fed = |at: usize| {
            (format!("W.p{at}.fed"), self.blocks[at][1].replace('x', &format!("p{at}.x")))
        };
        own.chain((0..PARTS).map(fed)).collect()
    }
}

fn for_parts(text: impl Fn(usize) -> String) -> String {
    (0..PARTS).map(text).collect()
}

#[test]
fn the_flat_check_confirms_what_is_proved() {
    let config = seeded(5, 32);
    let cases = config.cases;
    let blocks = prop::array::uniform(select(&BLOCKS[..]));
    let compositions = (blocks, prop::array::uniform(0..=PARTS), any::<[bool; PARTS]>())
        .prop_map(|(blocks, sources, delays)| Composition { blocks, sources, delays });
    let (proved, false_claims) = (Cell::new(0), Cell::new(0));
    let compare = |composition: Composition| {
        let claims = composition.claims();
        let listed = claims
            .iter()
            .enumerate()
            .map(|(at, (_, claim))| format!("  k{at}: {{always: {claim}}}\n"));
        let sections = format!(
            "environment: {{inputs: {{x: {{any: 0..3}}}}}}\nproperties:\n{}",
            String::from_iter(listed)
        );
        let folder = Folder::program(&composition.code(), "main: Main", &sections);
        folder.write("specs.yaml", composition.specs());
        let (modular, flat) =
            (folder.answer(&["prove", "specs.yaml"]), folder.answer(&["check", "scenario.yaml"]));
        for (at, (name, _)) in claims.iter().enumerate() {
            let truth = flat.verdict(&format!("k{at}"));
            false_claims.set(false_claims.get() + u32::from(truth == "violated"));
            if modular.verdict(name) == "holds" {
                prop_assert_eq!(truth, "holds", "{}\n{}", name, composition.specs());
                proved.set(proved.get() + 1);
            }
        }
        prop_assert!(modular.code != 0 || flat.code == 0);
        Ok(())
    };
    TestRunner::new(config).run(&compositions, compare).unwrap();
    println!("{} proved, {} false", proved.get(), false_claims.get());
    assert!(proved.get() >= cases && false_claims.get() >= cases);
}
