//! How often each instruction of a round runs, from a rehearsal on the interpreter.
//!
//! It decides only the shape of the code, never what the code does.

use plcbip_components::Word;
use plcbip_connectors::System;
use plcbip_connectors::fusion::Round;

use crate::execution::perform_at;
use crate::origin::Origin;
use crate::{Alarms, Halt, Seeded};

const ROUNDS: u32 = 200;

/// A rehearsal ends early once it has run this many times the instructions that there are.
const PASSES: usize = 400;

/// The steps that a rehearsal may take, so that it ends where a round does not.
const STEPS: Word = 20_000;

/// Code that runs less often than in one of this many rounds is laid apart.
const RARITY: u32 = 5;

pub struct Profile {
    /// For each position.
    pub counts: Vec<Count>,
}

#[derive(Clone, Copy, Default)]
pub struct Count {
    pub runs: u32,
    /// How often the next instruction to run was not the following one.
    pub leaps: u32,
}

impl Profile {
    /// `state` is that of the system, at an observation.
    pub fn rehearse(system: &System, round: &Round, state: &[Word]) -> Profile {
        let (mut state, registers) = (state.to_vec(), round.registers);
        state.resize(round.size, 0);
        state[registers.step_limit.index()] = STEPS;
        state[registers.stall_limit.index()] = STEPS;
        state[registers.time_limit.index()] = i64::MAX as Word;
        let (mut random, mut alarms) = (Seeded::new(0), Alarms::of_round(system));
        let length = round.action.instructions().len();
        let (mut counts, mut total) = (vec![Count::default(); length + 1], 0);
        for _ in 0..ROUNDS {
            let mut last = None;
            let count = |position: usize| {
                if let Some(last) = last.replace(position).filter(|last| last + 1 != position) {
                    counts[last].leaps += 1;
                }
                counts[position].runs = counts[position].runs.saturating_add(1);
                total += 1;
            };
            let start = (&round.action, 0);
            let result = perform_at(
                system,
                start,
                Origin::ZERO,
                &mut state,
                &mut random,
                &mut alarms,
                count,
            );
            if result == Err(Halt::Fault) || total > PASSES * length {
                break;
            }
        }
        counts[length] = counts[0];
        Profile { counts }
    }

    pub fn is_rare(&self, position: usize) -> bool {
        self.counts[position].runs.saturating_mul(RARITY) < self.counts[0].runs
    }
}
