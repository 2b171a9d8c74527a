//! Compiled runs give the interpreter's traces and reports.

use proptest::prelude::*;
use proptest::sample::select;

use crate::examples::{repository, scenarios};
use crate::export::programs::program;
use crate::folder::Folder;
use crate::generated_checks::{DECLARATIONS, PLATFORMS, condition, statement};
use crate::seeds::seeded;

/// With a trace each observation is shown, and without one idle time is passed at once.
fn assert_agreement(folder: &Folder, arguments: &[&str]) {
    let on = |backend, flags: &[&str]| {
        let answer = folder.answer(&[&["run", "--backend", backend], arguments, flags].concat());
        assert_ne!(answer.code, 2, "{}", answer.json);
        answer.json
    };
    let expected = on("interpreter", &["--trace", "expected.csv"]);
    assert_eq!(on("jit", &["--trace", "compiled.csv"]), expected);
    assert!(folder.read("compiled.csv") == folder.read("expected.csv"), "{arguments:?}");
    assert_eq!(on("jit", &[]), expected);
    assert_eq!(on("auto", &[]), expected);
}

#[test]
fn the_examples_run_alike_at_each_granularity() {
    for example in scenarios() {
        for granularity in ["scan", "call", "instruction"] {
            let arguments = [example.to_str().unwrap(), "--granularity", granularity];
            assert_agreement(&Folder::with(&[]), &arguments);
        }
    }
}

#[test]
fn an_idle_chart_runs_alike_and_a_month_of_it_passes() {
    let (folder, crossing) = (Folder::with(&[]), repository("benches/models/crossing.yaml"));
    let crossing = crossing.to_str().unwrap();
    assert_agreement(&folder, &[crossing, "--for", "3m", "--signals", "walk,Go.T,Cross.T"]);
    let answer = folder.answer(&["run", crossing, "--for", "30d"]);
    assert_eq!((answer.code, answer.json["scans"].as_u64()), (0, Some(259_200_000)));
}

proptest! {
    #![proptest_config(seeded(7, 40))]

    #[test]
    fn generated_programs_run_alike(source in program(), profile in select(&["iec", "openplc"][..])) {
        let sections = "environment: {inputs: {a: any, k: {any: 0..40}}}\nchecks: {no_overflow: true}";
        assert_agreement(&Folder::program(&source, &format!("profile: {profile}, loop_limit: 1000"), sections), &["scenario.yaml"]);
    }

    #[test]
    fn timers_and_interrupts_run_alike_on_slow_inputs(
        body in prop::collection::vec(statement(), 5..10),
        platform in select(&PLATFORMS[..]),
        [p, q] in [condition(), condition()],
    ) {
        let sections = format!(
            "platform: {platform}
environment: {{inputs: {{a: TIME_TO_LINT(now) MOD 3100 < 1500, b: {{at: {{2s: TRUE, 7s: FALSE}}}}}}}}
properties:
  brief: {{never: 'held({p}, 2s)'}}
  answered: {{whenever: '{p}', then: '{q}', within: 1s}}
plot: [m, k, n, shared, on.ET, off.ET, pulse.ET]"
        );
        let source = format!("{DECLARATIONS}\n{}\nEND_PROGRAM", body.join("\n").replace("0ms", "00ms"));
        assert_agreement(&Folder::program(&source, "main: Main", &sections), &["scenario.yaml"]);
    }
}
