//! Each symbolic method against the explicit search, on generated systems.
//!
//! `PLCBIP_SEEDS=2000` compares them on more systems than usual.

use std::time::Duration;

use plcbip_connectors::System;
use plcbip_engine::{Compiling, generate};
use plcbip_verification::symbolic::{self, Method, Pace};
use plcbip_verification::{Board, explicit};

use crate::{goals, limits, scanner};

/// Few searches take longer.
const PATIENCE: Duration = Duration::from_millis(200);

/// Returns for each method how many goals it has ruled out and reached, with no word against it.
///
/// A method works alone, so that a quick one cannot hide another's fault.
fn compare(generate: fn(u64) -> System, seeds: u64, methods: &[Method]) -> Vec<[usize; 2]> {
    let mut agreed = vec![[0; 2]; methods.len()];
    for seed in 0..std::env::var("PLCBIP_SEEDS").map_or(seeds, |count| count.parse().unwrap()) {
        let (system, position) = (generate(seed), seed as usize % methods.len());
        let (goals, method) = (goals(&system), methods[position]);
        let expected = Board::new(&system, goals.clone(), limits(PATIENCE, 1 << 21));
        explicit::search(
            &expected,
            explicit::Options { threads: 1, reduces: true, compiling: Compiling::IfItPays },
        );
        let found = Board::new(&system, goals.clone(), limits(PATIENCE, 1 << 29));
        symbolic::search(&found, &[method], 1);
        let may_err =
            matches!(method, Method::Induction(Pace::Leaps) | Method::Pdr(_, Pace::Leaps));
        for goal in goals {
            for (_, note) in found.entry(goal).notes {
                assert!(may_err || !note.contains("does not replay"), "seed {seed}: {note}");
            }
            if let Some(found) = found.is_reached(goal) {
                assert_ne!(
                    expected.is_reached(goal),
                    Some(!found),
                    "seed {seed}, {method:?}, {goal:?}"
                );
                agreed[position][usize::from(found)] += 1;
            }
        }
    }
    println!("ruled out and reached by {methods:?}: {agreed:?}");
    agreed
}

#[test]
fn each_method_agrees_on_nets_of_components() {
    let agreed = compare(generate::system, 96, &Method::ALL);
    assert!([0, 2, 4].iter().flat_map(|plain| agreed[*plain]).all(|count| count > 3));
}

#[test]
fn each_method_agrees_under_a_varying_cycle() {
    let agreed = compare(scanner::random, 48, &Method::ALL);
    assert!([0, 2, 4].iter().flat_map(|plain| agreed[*plain]).all(|count| count > 2));
}

#[test]
fn linear_predicates_rule_out_nothing_that_can_be_reached() {
    assert!(compare(scanner::random, 60, &[Method::Abstraction])[0][0] > 10);
}
