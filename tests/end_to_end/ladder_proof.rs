//! Ties the Coq semantics of LD and of stack IL, and the proved translation, to the program.

mod ladders;
mod programs;
mod terms;

use std::path::Path;
use std::process::Command;

use plcbip_software::profile::Profile;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use self::ladders::Rung;
use crate::drawings::rungs::NAMES;
use crate::folder::Folder;

const SCANS: usize = 16;

/// A scan of 10 ms, in which no generated program takes that many jumps.
const IL_SCAN: &str = "il_scan 10000000 100";

/// A folder with compiled files of the library.
struct Coq {
    folder: Folder,
    imports: String,
}

impl Coq {
    fn with(modules: &[&str]) -> Coq {
        let mut coq = Coq { folder: Folder::with(&[]), imports: String::new() };
        let library = Path::new(env!("CARGO_MANIFEST_DIR")).join("verification/coq");
        for module in ["Table", "Language"].iter().chain(modules) {
            let text = std::fs::read_to_string(library.join(format!("{module}.v"))).unwrap();
            coq.compile(module, &text).unwrap();
        }
        coq.compile("Trace", include_str!("ladder_proof/Trace.v")).unwrap();
        coq.imports = format!(
            "From Coq Require Import ZArith List. From PlcBip Require Import Language {} Trace.\n\
             Import ListNotations. Open Scope Z_scope.\n",
            modules.join(" ")
        );
        coq
    }

    /// What Coq prints, or its error with the line that it refuses.
    fn compile(&self, module: &str, text: &str) -> Result<String, String> {
        let file = format!("{module}.v");
        self.folder.write(&file, text);
        let mut command = Command::new("coqc");
        command.args(["-Q", ".", "PlcBip", &file]).current_dir(self.folder.path());
        let output = command.output().expect("`./test` installs Coq");
        if output.status.success() {
            return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
        }
        let error = String::from_utf8_lossy(&output.stderr);
        let number = error.split([' ', ',']).find_map(|word| word.parse::<usize>().ok());
        let line = number.and_then(|number| text.lines().nth(number - 1));
        Err(format!("{error}{}", line.unwrap_or_default()))
    }

    fn check(&self, sentences: &str) -> Result<String, String> {
        self.compile("Cases", &format!("{}{sentences}", self.imports))
    }

    fn assert_refutes(&self, sentences: &str) {
        let error = self.check(sentences).unwrap_err();
        assert!(error.contains("Unable to unify"), "{error}");
    }
}

fn claim(equation: &str) -> String {
    format!("Goal {equation}. Proof. vm_compute. reflexivity. Qed.\n")
}

fn samples<S: Strategy>(strategy: S, count: usize) -> Vec<S::Value> {
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

/// A program whose first `inputs` signals are free.
struct Run<'a> {
    folder: Folder,
    signals: &'a [&'a str],
    inputs: usize,
}

impl<'a> Run<'a> {
    fn new(source: &str, options: &str, signals: &'a [&'a str], inputs: usize) -> Self {
        let free: Vec<_> = signals[..inputs].iter().map(|name| format!("{name}: any")).collect();
        let sections = format!(
            "environment: {{inputs: {{{}}}}}\nrun: {{for: {SCANS}0ms, seed: {}}}",
            free.join(", "),
            source.len()
        );
        Run { folder: Folder::program(source, options, &sections), signals, inputs }
    }

    /// The claim that each of `scans` gives the interpreter's trace.
    fn is_followed_by(&self, scans: &[String]) -> String {
        let answer = self.folder.run(&["--signals", &self.signals.join(","), "--trace", "out.csv"]);
        assert_eq!(answer.code, 0, "{}\n{}", answer.json, self.folder.read("main.st"));
        let trace = self.folder.read("out.csv");
        assert_eq!(trace.lines().count(), 1 + SCANS);
        let rows =
            terms::list(trace.lines().skip(1).map(|row| terms::list(row.split(',').skip(1))));
        let signals = terms::list(self.signals.iter().map(|name| terms::operand(name)));
        let follows = format!("fun scan => follows scan {} {signals} cleared {rows}", self.inputs);
        claim(&format!("forallb ({follows}) {} = true", terms::list(scans)))
    }

    fn exported_body(&self) -> String {
        let answer =
            self.folder.answer(&["export", "scenario.yaml", "--to", "il", "--out", "out.il"]);
        assert_eq!(answer.code, 0, "{}", answer.json);
        let text = self.folder.read("out.il");
        let (_, body) = text.rsplit_once("END_VAR\n").unwrap();
        body.strip_suffix("END_PROGRAM\n").unwrap().to_owned()
    }
}

/// The claims about one ladder, and whether it is exported with the stack.
fn ladder_claims(rungs: &[Rung], profile: Profile) -> (String, bool) {
    let (name, sheet) = (format!("{profile:?}"), ladders::sheet(rungs));
    let run = Run::new(&sheet.source(), &format!("profile: {}", name.to_lowercase()), &NAMES, 4);
    let is_covered = sheet.translated(profile).is_ok();
    let mut scans = vec![format!("ladder_scan {name} 100 rungs")];
    let mut text = format!("Section Case. Let rungs := {}.\n", ladders::term(rungs));
    if is_covered {
        text += &format!("Let exported := {}.\n", terms::code(&run.exported_body()));
        text += &claim(&format!("translate {name} rungs = Some exported"));
        scans.push(format!("{IL_SCAN} exported"));
    } else {
        text += &claim(&format!("translate {name} rungs = None"));
    }
    (text + &run.is_followed_by(&scans) + "End Case.\n", is_covered)
}

#[test]
fn export_makes_the_translation_that_coq_has_proved() {
    let coq = Coq::with(&["StackIl", "Ladder", "LadderToIl"]);
    let (mut claims, mut outcomes) = (String::new(), Vec::new());
    for rungs in samples(ladders::ladder(), 30) {
        let cases = [Profile::Iec, Profile::OpenPlc].map(|profile| ladder_claims(&rungs, profile));
        outcomes.push(cases.each_ref().map(|(_, is_covered)| *is_covered));
        claims.extend(cases.map(|(text, _)| text));
    }
    for outcome in [[true, true], [true, false], [false, false]] {
        assert!(outcomes.contains(&outcome), "{outcomes:?}");
    }
    for instruction in ["LDN", "LPS", "Merge AND", "Merge OR", "STN", "SR", "RS", "JMPC", "RET"] {
        assert!(claims.contains(&format!("; {instruction}")), "no ladder gives {instruction}");
    }
    let printed = coq.check(&format!("{claims}Print Assumptions translation_keeps_meaning."));
    assert_eq!(printed.unwrap().trim(), "Closed under the global context");

    coq.assert_refutes(&claims.replacen("Merge OR", "Merge AND", 1));
    let wrong = coq.folder.read("LadderToIl.v").replace("Resetting => RS", "Resetting => SR");
    let error = coq.compile("Wrong", &wrong).unwrap_err();
    assert!(error.contains("now destruct c"), "{error}");
}

#[test]
fn stack_programs_have_the_interpreters_trace_in_coq() {
    let coq = Coq::with(&["StackIl"]);
    let case = |body: &String| {
        let source = format!("PROGRAM Main\n{}\n{body}END_PROGRAM", programs::VARIABLES);
        let run = Run::new(&source, "il: stack", &programs::SIGNALS, 3);
        run.is_followed_by(&[format!("{IL_SCAN} {}", terms::code(body))])
    };
    let claims: String = samples(programs::body(), 30).iter().map(case).collect();
    coq.check(&claims).unwrap();
    coq.assert_refutes(&claims.replace("Merge SUB", "Merge ADD"));
    coq.assert_refutes(&claims.replace(IL_SCAN, "il_scan 20000000 100"));
}
