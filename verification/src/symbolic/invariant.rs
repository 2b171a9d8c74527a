//! The inductive invariant behind a proof, in terms of the system's slots, for others to check.

use std::time::Instant;

use plcbip_components::Slot;
use plcbip_connectors::{InteractionId, System};
use rustc_hash::FxHashMap;

use super::abstraction::{Abstraction, Finding};
use super::attempt::FIRST_SLICE;
use super::fact::{Bound, Statement, Vocabulary};
use super::model::encode;
use super::pdr::{self, Lemmas};
use super::problem::Problem;
use super::solver::{Patience, Stopped};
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
    pub clauses: Vec<Clause>,
    /// See `Encoding::schedule`.
    pub round: Vec<InteractionId>,
}

/// Some condition has the value that is paired with it.
type Clause = Vec<(Condition, bool)>;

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

/// An invariant that rules out these alarms, runtime errors and deadlocks, if PDR finds one in time.
pub fn invariant(system: &System, goals: &[Goal], limits: Limits) -> Option<Invariant> {
    let is_safety =
        |goal: &Goal| matches!(goal, Goal::Alarm(_) | Goal::RuntimeError | Goal::Deadlock);
    goals.iter().all(is_safety).then_some(())?;
    let board = Board::new(system, goals.to_vec(), limits);
    super::settle_initial_state(&board);
    let must_stop = &|| goals.iter().any(|goal| !board.is_open(*goal)) || board.must_stop();
    let mut encodings = UNROLLINGS.into_iter().map_while(|passes| encode(&board, passes, None));
    encodings.find_map(|encoding| {
        let mut clauses = Vec::new();
        for goal in goals {
            let mut own = clauses_against(&encoding, *goal, must_stop)?;
            own.retain(|clause| !clauses.contains(clause));
            clauses.extend(own);
        }
        let slots = &encoding.slots[..system.memory.cells.len()];
        let ranges = slots.iter().map(|[now, _]| now.values).collect();
        Some(Invariant { ranges, clauses, round: encoding.schedule() })
    })
}

/// The methods take turns, for a time that triples in every round.
fn clauses_against(encoding: &Encoding, goal: Goal, must_stop: Patience) -> Option<Vec<Clause>> {
    let (mut abstraction, problem) =
        (Some(Abstraction::new(encoding, goal)), Problem::within_ranges(encoding, goal));
    let names = Condition::of_bits(encoding, |bit| Some(problem.image_of(bit)));
    let vocabularies = [Vocabulary::Clocks, Vocabulary::Bits, Vocabulary::Times].into_iter();
    let mut searches: Vec<_> = vocabularies
        .filter(|each| each.adds_to(&problem.circuit))
        .map(|each| (each, Lemmas::default()))
        .collect();
    let mut slice = FIRST_SLICE;
    while !must_stop() {
        let patience = |started: Instant| move || started.elapsed() >= slice || must_stop();
        if let Some(mut linear) = abstraction.take() {
            match linear.decide(&patience(Instant::now())) {
                Ok(Finding::Safe) => {
                    return Some(clauses(&linear.circuit, &linear.lemmas, &linear.names(encoding)));
                }
                Ok(_) => {}
                Err(Stopped) => abstraction = Some(linear),
            }
        }
        for (vocabulary, lemmas) in &mut searches {
            match pdr::decide(
                &problem.circuit,
                *vocabulary,
                None,
                lemmas,
                &patience(Instant::now()),
            ) {
                Ok(Outcome::Safe) => return Some(clauses(&problem.circuit, lemmas, &names)),
                Ok(Outcome::Reached(_)) => return None,
                Ok(Outcome::Inconclusive) | Err(Stopped) => {}
            }
        }
        slice = slice.saturating_mul(3);
    }
    None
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
fn clauses(circuit: &Circuit, lemmas: &Lemmas, names: &Names) -> Vec<Clause> {
    let term = |(register, sign): (Option<usize>, i128)| {
        let register = &circuit.registers[register?];
        let Condition::Bit { slot, .. } =
            names.get(&circuit.latches[register.latches.start].now)?
        else {
            return None;
        };
        Some((*slot, sign * register.values.scale))
    };
    let clause = |cube: &[Statement]| {
        let mut clause = Vec::new();
        for statement in cube {
            match *statement {
                Statement::Bound(Bound { plus, minus, least }) => {
                    let terms = [(plus, 1), (minus, -1)].into_iter().filter_map(term).collect();
                    clause.push((Condition::AtLeast { terms, least }, false));
                }
                Statement::Latch(latch, value) => match names.get(&circuit.latches[latch].now) {
                    Some(condition) => clause.push((condition.clone(), !value)),
                    None if value => return None,
                    None => {}
                },
            }
        }
        Some(clause)
    };
    lemmas.cubes().filter_map(clause).collect()
}
