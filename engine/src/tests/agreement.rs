//! The scheduler and compiled code against the reference interpreter.

use std::collections::HashSet;
use std::mem::discriminant;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::{Ending, Recorder, Replay, Seeded, generate, play, simulate_with};

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn all_back_ends_give_the_same_states_and_outcome(model: u64, seed: u64) {
        let history = run_seeded(&generate::system(model), Limit::Steps(150), seed);
        prop_assert!(history.outcome.ending != Ending::Limit || history.outcome.steps == 150);
    }

    #[test]
    fn a_replay_shows_all_that_its_run_showed(model: u64, seed: u64, steps in 0..100u64) {
        let system = generate::system(model);
        let mut recorder = Recorder::new(&system, Seeded::new(seed));
        let recorded = History::of(|observer| {
            let limit = Limit::Steps(steps);
            simulate_with(&system, limit, Backend::Incremental, &mut recorder, observer)
        });
        // Where even the initial state is void, there is no behaviour to replay.
        prop_assume!(recorded.outcome.ending != Ending::Assumptions || recorded.outcome.steps > 0);
        let json = recorder.finish(&recorded.outcome, None).to_json();
        let replay = Replay::from_json(&json).unwrap();
        let played = History::of(|observer| play(&system, &replay, observer));
        prop_assert_eq!(&played.seen, &recorded.seen);
        prop_assert!(played.outcome.steps >= recorded.outcome.steps);
        for (before, after) in recorded.outcome.properties.iter().zip(&played.outcome.properties) {
            let is_violated = before.verdict == crate::Verdict::Violated;
            prop_assert!(!is_violated || before.finding == after.finding);
        }
    }
}

#[test]
fn generated_systems_end_in_many_ways_and_most_run_long() {
    let outcomes: Vec<_> = (0..300).map(|seed| run(&generate::system(seed), 50).outcome).collect();
    let endings: HashSet<_> =
        outcomes.iter().map(|outcome| discriminant(&outcome.ending)).collect();
    assert_eq!(endings.len(), 5, "all but a time-lock and a cancellation");
    assert!(outcomes.iter().filter(|outcome| outcome.steps == 50).count() > 150);
}

#[test]
fn both_back_ends_agree_on_many_philosophers_with_many_classes() {
    let count = 400;
    let system = generate::philosophers(count);
    let mut model = Model { system, rules: Vec::new() };
    for i in (1..count).filter(|i| i % 7 != 0) {
        let is_thinking = model.system.atoms[2 * i].is_at(LocationId::new(0));
        model.rule(InteractionId::new(i - 1), InteractionId::new(i), is_thinking);
    }
    assert_eq!(run(&model.finish(), 2000).outcome.ending, Ending::Limit);
}
