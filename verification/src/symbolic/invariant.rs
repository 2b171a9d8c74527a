//! The inductive invariant behind a proof, in terms of the system's slots, for others to check.

use plcbip_components::Slot;
use plcbip_connectors::System;
use rustc_hash::FxHashMap;

use super::abstraction::{Abstraction, Finding};
use super::fact::{Statement, Vocabulary};
use super::model::encode;
use super::pdr::{self, Lemmas};
use super::problem::Problem;
use super::{Outcome, UNROLLINGS};
use crate::circuit::{Circuit, Lit, Values};
use crate::encoding::Encoding;
use crate::{Board, Goal, Limits};

/// It holds initially and is kept by each step of the circuit, which is one round of interactions.
/// No round from a state that meets it reaches the goal.
#[derive(Clone, Debug)]
pub struct Invariant {
    /// For each slot, the values that it takes. A clock stands for its age, up to the horizon.
    pub ranges: Vec<Values>,
    /// In each clause, some condition has the value that is paired with it.
    pub clauses: Vec<Vec<(Condition, bool)>>,
}

/// Here a slot counts in units of the scale of its range.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    /// That a bit of the slot is set, in two's complement.
    Bit { slot: Slot, position: usize },
    /// That the slots, each times its factor, add up to `least` or more.
    AtLeast { terms: Vec<(Slot, i128)>, least: i128 },
}

/// What each latch says, by its variable.
pub(super) type Names = FxHashMap<Lit, Condition>;

/// An invariant that rules out an alarm, a runtime error or a deadlock, if PDR finds one in time.
pub fn invariant(system: &System, goal: Goal, limits: Limits) -> Option<Invariant> {
    matches!(goal, Goal::Alarm(_) | Goal::RuntimeError | Goal::Deadlock).then_some(())?;
    let board = Board::new(system, vec![goal], limits);
    super::settle_initial_state(&board);
    let must_stop = &|| board.must_stop();
    let mut encodings = UNROLLINGS.into_iter().map_while(|passes| encode(&board, passes, None));
    encodings.find_map(|encoding| {
        let slots = &encoding.slots[..system.memory.cells.len()];
        let ranges = slots.iter().map(|[now, _]| now.values).collect();
        let mut abstraction = Abstraction::new(&encoding, goal);
        if let Finding::Safe = abstraction.decide(must_stop).ok()? {
            let names = abstraction.names(&encoding);
            let clauses = clauses(&abstraction.circuit, &abstraction.lemmas, &names);
            return Some(Invariant { ranges, clauses });
        }
        let (problem, mut lemmas) = (Problem::within_ranges(&encoding, goal), Lemmas::default());
        let outcome = pdr::decide(&problem.circuit, Vocabulary::Bits, None, &mut lemmas, must_stop);
        let names = Condition::of_bits(&encoding, |bit| Some(problem.image_of(bit)));
        matches!(outcome, Ok(Outcome::Safe))
            .then(|| Invariant { ranges, clauses: clauses(&problem.circuit, &lemmas, &names) })
    })
}

impl Condition {
    /// `image` tells what a bit of the encoding has become in another circuit.
    pub(super) fn of_bits(encoding: &Encoding, image: impl Fn(Lit) -> Option<Lit>) -> Names {
        let mut names = Names::default();
        for (slot, [now, _]) in encoding.slots.iter().enumerate() {
            for (position, bit) in now.bits.iter().enumerate().filter(|(_, bit)| bit.node() != 0) {
                let condition = Condition::Bit { slot: Slot::new(slot), position };
                names.extend(image(*bit).map(|latch| (latch, condition)));
            }
        }
        names
    }
}

/// A latch without a name says that the behaviour has ended, so it is false in all that count.
fn clauses(circuit: &Circuit, lemmas: &Lemmas, names: &Names) -> Vec<Vec<(Condition, bool)>> {
    let clause = |cube: &[Statement]| {
        let mut clause = Vec::new();
        for statement in cube {
            let Statement::Latch(latch, value) = *statement else { return None };
            match names.get(&circuit.latches[latch].now) {
                Some(condition) => clause.push((condition.clone(), !value)),
                None if value => return None,
                None => {}
            }
        }
        Some(clause)
    };
    lemmas.cubes().filter_map(clause).collect()
}
