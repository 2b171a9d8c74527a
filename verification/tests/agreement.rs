//! The symbolic engines against the explicit search, on generated systems.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use plcbip_connectors::System;
use plcbip_engine::generate;
use plcbip_verification::symbolic::{self, Share};
use plcbip_verification::{Board, Goal, Limits, analysis, explicit};

/// For each goal, whether it is reached, as far as `search` finds out.
fn answers(
    system: &System,
    goals: &[Goal],
    search: impl for<'a> FnOnce(&'a Board<'a>),
) -> Vec<Option<bool>> {
    let interrupt = AtomicBool::new(false);
    let limits = Limits {
        deadline: Some(Instant::now() + Duration::from_secs(2)),
        memory: 1 << 29,
        interrupt: &interrupt,
    };
    let board = Board::new(system, goals.to_vec(), limits);
    search(&board);
    goals.iter().map(|goal| board.is_reached(*goal)).collect()
}

/// Each seed is given to one method alone, so that a quick one cannot hide another's fault.
#[test]
fn each_symbolic_method_agrees_with_the_explicit_search() {
    let seeds = std::env::var("PLCBIP_SEEDS").map_or(180, |count| count.parse().unwrap());
    let mut agreed = [[0; 2]; 6];
    for seed in 0..seeds {
        let (system, method) = (generate::system(seed), seed as usize % agreed.len());
        let mut goals = vec![Goal::Deadlock, Goal::RuntimeError, Goal::Observation];
        for goal in system
            .alarms
            .iter()
            .filter(|alarm| alarm.meaning != plcbip_connectors::Meaning::Fault)
            .map(|alarm| Goal::Alarm(alarm.meaning))
        {
            goals.extend((!goals.contains(&goal)).then_some(goal));
        }
        let expected = answers(&system, &goals, |board| {
            explicit::search(board, explicit::Options { threads: 1, reduces: true });
        });
        let found = answers(&system, &goals, |board| {
            let ceilings = analysis::ceilings(&system);
            symbolic::search(board, Share { index: method, of: 6 }, &|slot| ceilings[slot]);
            let notes = goals.iter().flat_map(|goal| board.entry(*goal).notes);
            let is_leaping = (2..5).contains(&method);
            notes.for_each(|(_, note)| {
                assert!(
                    is_leaping || board.must_stop() || !note.contains("does not replay"),
                    "seed {seed}: {note}"
                )
            });
        });
        for (goal, pair) in goals.iter().zip(expected.into_iter().zip(found)) {
            if let (Some(expected), Some(found)) = pair {
                assert_eq!(expected, found, "seed {seed}, {goal:?}");
                agreed[method][usize::from(found)] += 1;
            }
        }
    }
    assert!(agreed[..2].iter().flatten().all(|count| *count > 20), "{agreed:?}");
}
