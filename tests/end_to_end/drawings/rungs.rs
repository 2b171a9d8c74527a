//! The translation of rungs to stack IL, run against the rungs themselves.

use std::ops::Range;

use plcbip_components::{Diagnostic, FileId};
use plcbip_software::profile::{Conventions, Profile};
use plcbip_software::{drawing, parse};
use proptest::prelude::*;

use super::sheet::{Sheet, Wire, main, project};
use crate::folder::Folder;
use crate::seeds::seeded;

/// Four inputs, and then two coils for each rung.
pub const NAMES: [&str; 12] = ["a", "b", "c", "d", "p", "q", "r", "s", "t", "u", "v", "w"];

const COILS: [&str; 4] = ["", "negated='true'", "storage='set'", "storage='reset'"];

#[derive(Clone, Debug)]
pub enum Front {
    Contact { variable: usize, is_negated: bool },
    Series(Vec<Front>),
    Parallel(Vec<Front>),
}

#[derive(Clone, Debug)]
pub enum Rear {
    Coil { variable: usize, kind: usize },
    Guarded(Front, Box<Rear>),
    Parallel(Vec<Rear>),
}

#[derive(Clone, Debug)]
struct Rung {
    skipped_if: Option<Front>,
    front: Front,
    rear: Rear,
}

/// A rung reads all but its own coils.
fn front(rung: usize) -> BoxedStrategy<Front> {
    front_over((0..NAMES.len()).filter(|variable| variable / 2 != rung + 2).collect())
}

pub fn front_over(readable: Vec<usize>) -> BoxedStrategy<Front> {
    let contact = (prop::sample::select(readable), any::<bool>())
        .prop_map(|(variable, is_negated)| Front::Contact { variable, is_negated });
    let tree = contact.prop_recursive(3, 8, 3, |inner| {
        let parts = || prop::collection::vec(inner.clone(), 2..4);
        prop_oneof![parts().prop_map(Front::Series), parts().prop_map(Front::Parallel)]
    });
    tree.boxed()
}

pub fn rear(coils: Range<usize>, guard: BoxedStrategy<Front>) -> impl Strategy<Value = Rear> {
    let coil = (coils, 0..COILS.len()).prop_map(|(variable, kind)| Rear::Coil { variable, kind });
    coil.prop_recursive(3, 8, 3, move |inner| {
        prop_oneof![
            (guard.clone(), inner.clone())
                .prop_map(|(front, rear)| Rear::Guarded(front, rear.into())),
            prop::collection::vec(inner, 2..4).prop_map(Rear::Parallel),
        ]
    })
}

fn rung(index: usize) -> impl Strategy<Value = Rung> {
    let rear = rear(2 * index + 4..2 * index + 6, front(index));
    (prop::option::weighted(0.3, front(index)), front(index), rear)
        .prop_map(|(skipped_if, front, rear)| Rung { skipped_if, front, rear })
}

impl Sheet {
    pub fn front(&mut self, front: &Front, from: Vec<Wire>) -> Vec<Wire> {
        match front {
            Front::Contact { variable, is_negated } => {
                vec![self.contact(NAMES[*variable], &format!("negated='{is_negated}'"), &from)]
            }
            Front::Series(parts) => parts.iter().fold(from, |from, part| self.front(part, from)),
            Front::Parallel(parts) => {
                parts.iter().flat_map(|part| self.front(part, from.clone())).collect()
            }
        }
    }

    pub fn rear(&mut self, rear: &Rear, from: Vec<Wire>) {
        match rear {
            Rear::Coil { variable, kind } => _ = self.coil(NAMES[*variable], COILS[*kind], &from),
            Rear::Guarded(front, rear) => {
                let from = self.front(front, from);
                self.rear(rear, from);
            }
            Rear::Parallel(parts) => parts.iter().for_each(|part| self.rear(part, from.clone())),
        }
    }

    fn rung(&mut self, rung: &Rung) {
        let rail = self.rail();
        let label = format!("label='after{}'", rail.0);
        if let Some(condition) = &rung.skipped_if {
            let from = self.front(condition, vec![rail]);
            self.wired("jump", &label, &from);
        }
        let from = self.front(&rung.front, vec![rail]);
        self.rear(&rung.rear, from);
        if rung.skipped_if.is_some() {
            self.add("label", &label, "");
        }
    }

    pub fn source(&self) -> String {
        project(&main(&NAMES.join(" "), &self.body("LD")))
    }

    pub fn translated(&self, profile: Profile) -> Result<String, Diagnostic> {
        let conventions = Conventions::of(profile);
        let unit = parse::source(FileId::new(0), &self.source(), conventions);
        drawing::stack_il(&unit.pous[0], &conventions, &|_| None)
    }
}

fn trace(source: &str, options: &str) -> String {
    let sections =
        "environment: {inputs: {a: any, b: any, c: any, d: any}}\nrun: {for: 1s, seed: 5}";
    let folder = Folder::program(source, options, sections);
    let answer = folder.run(&["--signals", &NAMES.join(","), "--trace", "out.csv"]);
    assert_eq!(answer.code, 0, "{}", answer.json);
    folder.read("out.csv")
}

proptest! {
    #![proptest_config(seeded(61131, 48))]

    #[test]
    fn rungs_and_their_translation_give_one_trace(rungs in [rung(0), rung(1), rung(2), rung(3)]) {
        let mut sheet = Sheet::default();
        rungs.iter().for_each(|rung| sheet.rung(rung));
        let code = sheet.translated(Profile::Iec).unwrap();
        prop_assert_eq!(&code, &sheet.translated(Profile::OpenPlc).unwrap());
        let program = format!("PROGRAM Main\nVAR {} : BOOL; END_VAR\n{code}END_PROGRAM", NAMES.join(", "));
        let expected = trace(&program, "il: stack");
        prop_assert_eq!(&trace(&sheet.source(), "profile: iec"), &expected);
        prop_assert_eq!(&trace(&sheet.source(), "profile: openplc"), &expected);
    }
}

#[test]
fn branches_become_stack_operators() {
    let mut sheet = Sheet::default();
    let rail = sheet.rail();
    let ends = [("a", "b"), ("c", "d")].map(|(first, second)| {
        let between = sheet.contact(first, "", &[rail]);
        sheet.contact(second, "", &[between])
    });
    sheet.coil("p", "", &ends);
    let further = sheet.contact("r", "negated='true'", &ends);
    sheet.coil("q", "storage='set'", &[further]);
    let code = sheet.translated(Profile::Iec).unwrap().replace('\n', "|");
    assert_eq!(code, "LD a|AND b|LD c|AND d|ORs|LPS|ST p|ANDN r|SR q|");
}

#[test]
fn a_rung_that_would_change_its_meaning_is_not_translated() {
    let mut sheet = Sheet::default();
    let rail = sheet.rail();
    let power = sheet.contact("p", "", &[rail]);
    sheet.coil("p", "storage='reset'", &[power]);
    sheet.coil("q", "", &[power]);
    assert_eq!(sheet.translated(Profile::Iec).unwrap(), "LD p\nLPS\nRS p\nST q\n");
    assert!(sheet.translated(Profile::OpenPlc).unwrap_err().message.contains("its own rung"));
    let pulse = sheet.contact("a", "edge='rising'", &[rail]);
    sheet.coil("r", "", &[pulse]);
    assert!(sheet.translated(Profile::Iec).unwrap_err().message.contains("edges"));
}

/// The values of `q` in a ladder and in its export, with `globals` declared beside it.
fn before_and_after_export(sheet: &Sheet, globals: &str) -> [String; 2] {
    let scenario = "software: {sources: [main.st, globals.st]}\nrun: {for: 40ms}";
    let files =
        [("main.st", &*sheet.source()), ("globals.st", globals), ("scenario.yaml", scenario)];
    let folder = Folder::with(&files);
    let before = folder.values("q", &[]);
    folder.answer(&["export", "scenario.yaml", "--to", "il", "--out", "out.il"]);
    [before, Folder::program(&folder.read("out.il"), "", "run: {for: 40ms}").values("q", &[])]
}

#[test]
fn export_knows_that_two_names_of_one_address_are_one_variable() {
    let globals = "VAR_GLOBAL g AT %QX0.1 : BOOL; h AT %QX0.1 : BOOL; END_VAR";
    for (written, read) in [("g", "h"), ("g", "%QX0.1"), ("%Q0.1", "%QX0.1")] {
        let mut sheet = Sheet::default();
        let rail = sheet.rail();
        let power = sheet.contact("a", "negated='true'", &[rail]);
        sheet.coil(written, "", &[power]);
        let further = sheet.contact(read, "", &[power]);
        sheet.coil("q", "", &[further]);
        assert_eq!(before_and_after_export(&sheet, globals), ["0 1 1 1"; 2], "{written} {read}");
    }
}

#[test]
fn export_evaluates_rungs_together_if_anything_joins_them() {
    for has_connector in [false, true] {
        let mut sheet = Sheet::default();
        let mut start = sheet.rail();
        if has_connector {
            sheet.wired("connector", "name='on'", &[start]);
            start = sheet.add("continuation", "name='on'", "");
        }
        let upper = sheet.contact("a", "negated='true'", &[start]);
        sheet.coil("p", "", &[upper]);
        let lower = sheet.contact("p", "", &[start]);
        sheet.coil("q", "", &[lower]);
        if !has_connector {
            sheet.contact("b", "", &[upper, lower]);
        }
        assert_eq!(before_and_after_export(&sheet, ""), ["0 1 1 1"; 2]);
    }
}

#[test]
fn export_writes_a_ladder_with_the_stack_unless_the_standard_dialect_is_set() {
    let mut sheet = Sheet::default();
    let rail = sheet.rail();
    let power = sheet.contact("a", "", &[rail]);
    sheet.coil("p", "negated='true'", &[power]);
    let further = sheet.contact("b", "", &[power]);
    sheet.coil("q", "", &[further]);
    for (options, uses_stack) in [("", true), ("il: standard", false)] {
        let folder = Folder::program(&sheet.source(), options, "");
        folder.answer(&["export", "scenario.yaml", "--to", "il", "--out", "out.il"]);
        let code = folder.read("out.il");
        assert_eq!(code.contains("LD a\n  LPS\n  STN p\n  AND b\n  ST q"), uses_stack, "{code}");
        assert_eq!(trace(&code, options), trace(&sheet.source(), options));
    }
}
