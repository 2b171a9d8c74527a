//! Proofs whose cost does not depend on presets: PDR over linear predicates (Cimatti, Griggio, Mover
//! and Tonetta, 2014).
//!
//! Times and wide numbers lose their bits. Of their values the state keeps only whether some
//! inequalities hold, and more of those are added for each path that the system cannot take. The
//! abstraction has all behaviours of the system, so it can prove a goal unreachable but never reach it.

mod linear;
mod refinement;
mod theory;
mod translation;

use plcbip_components::{Slot, Time};
use rustc_hash::FxHashMap;

use self::linear::{Sum, Variable};
pub use self::theory::Theory;
use self::translation::Translation;
use super::fact::Vocabulary;
use super::invariant::{Condition, Names};
use super::pdr::Lemmas;
use super::solver::{Patience, Stopped};
use super::{Outcome, pdr};
use crate::Goal;
use crate::circuit::{Circuit, Latch, Lit, Values};
use crate::encoding::Encoding;

/// With more inequalities than this, the bits are the better bet.
const ATOM_LIMIT: usize = 400;

/// The sums that a number can be, each with the condition that it is. Exactly one condition holds.
type Cases = Vec<(Lit, Sum)>;

pub enum Finding {
    Safe,
    /// Linear arithmetic has nothing against some path to the goal.
    LooksReachable,
    Nothing,
}

/// A register that has become a variable of the theory. It counts in units of its scale.
struct Quantity {
    slot: usize,
    variable: Variable,
    values: Values,
    initial: i128,
    next: Cases,
}

#[derive(Default)]
pub struct Abstraction {
    /// A predicate is a latch that is also an atom of the theory.
    pub circuit: Circuit,
    theory: Theory,
    /// In the order of their variables.
    quantities: Vec<Quantity>,
    period: Time,
    /// What each node of the encoding has become.
    nodes: FxHashMap<usize, Lit>,
    pub lemmas: Lemmas,
}

impl Abstraction {
    pub fn new(encoding: &Encoding, goal: Goal) -> Abstraction {
        let mut translation = Translation::new(encoding);
        let [is_reached, is_beyond, goes_on] =
            [encoding.reaches(goal), encoding.is_beyond, encoding.goes_on]
                .map(|lit| translation.lit(lit));
        let mut abstraction = translation.finish();
        abstraction.circuit.bad = abstraction.circuit.aig.or(is_reached, is_beyond);
        abstraction.circuit.constrain(Lit::TRUE, goes_on);
        abstraction
    }

    /// Whether a time is compared with another number, or with a constant beyond so many periods.
    pub fn has_timer_beyond(&self, periods: i128) -> bool {
        let is_timer = |sum: &Sum, (variable, factor): (Variable, i128)| {
            self.quantity(variable).is_some_and(|Quantity { values, .. }| {
                let preset = (sum.constant / factor).abs().saturating_mul(values.scale);
                values.are_timed
                    && (sum.terms.len() > 1 || preset > periods * i128::from(self.period.0))
            })
        };
        self.theory.atoms.iter().any(|(_, sum)| sum.terms.iter().any(|term| is_timer(sum, *term)))
    }

    /// The predicates stay if it is stopped, so the next call goes on from there.
    pub fn decide(&mut self, must_stop: Patience) -> Result<Finding, Stopped> {
        while !self.theory.atoms.is_empty() && !self.is_too_large() {
            let outcome = pdr::decide(
                &self.circuit,
                Vocabulary::Bits,
                Some(&self.theory),
                &mut self.lemmas,
                must_stop,
            )?;
            let stimulus = match outcome {
                Outcome::Safe => return Ok(Finding::Safe),
                Outcome::Inconclusive => break,
                Outcome::Reached(stimulus) => stimulus,
            };
            let Some(predicates) = refinement::predicates(self, &stimulus) else {
                return Ok(Finding::LooksReachable);
            };
            let known = self.circuit.latches.len();
            for predicate in predicates {
                self.add_predicate(predicate);
            }
            if self.circuit.latches.len() == known {
                break;
            }
        }
        Ok(Finding::Nothing)
    }

    /// What its latches say of the slots.
    pub fn names(&self, encoding: &Encoding) -> Names {
        let predicate = |latch: &Latch| {
            let sum = self.theory.meaning(latch.now)?;
            let term = |(variable, factor): &(Variable, i128)| {
                Some((Slot::new(self.quantity(*variable)?.slot), *factor))
            };
            let terms = sum.terms.iter().map(term).collect::<Option<_>>()?;
            Some((latch.now, Condition::AtLeast { terms, least: -sum.constant }))
        };
        let mut names = Condition::of_bits(encoding, |bit| self.nodes.get(&bit.node()).copied());
        names.extend(self.circuit.latches.iter().filter_map(predicate));
        names
    }

    fn is_too_large(&self) -> bool {
        self.theory.atoms.len() > ATOM_LIMIT
    }

    /// `None` if it adds nothing.
    fn add_predicate(&mut self, sum: Sum) -> Option<()> {
        let now = Lit::of_node(self.theory.atom(&mut self.circuit.aig, sum).node());
        self.circuit.latches.iter().all(|latch| latch.now != now).then_some(())?;
        let sum = self.theory.meaning(now)?;
        let initial = sum.substituted(|variable| self.initial(variable))?.constant >= 0;
        let mut afterwards = vec![(Lit::TRUE, Sum::constant(sum.constant))];
        for (variable, factor) in sum.terms {
            let next = self.quantity(variable)?.next.clone();
            afterwards = self.add(&afterwards, factor, &next)?;
        }
        let next = self.is_at_least(&afterwards, 0);
        self.circuit.latches.push(Latch { now, next, initial });
        Some(())
    }

    fn quantity(&self, variable: Variable) -> Option<&Quantity> {
        let at = self.quantities.binary_search_by_key(&variable, |each| each.variable).ok()?;
        Some(&self.quantities[at])
    }

    fn initial(&self, variable: Variable) -> Sum {
        self.quantity(variable).map_or(Sum::of(variable), |each| Sum::constant(each.initial))
    }

    /// How much a quantity gains in one period of waiting before a step that makes it `next`.
    fn pace(&self, variable: Variable, next: &Sum) -> i128 {
        match self.quantity(variable) {
            _ if next.terms == [(variable, 1)] => next.constant,
            Some(Quantity { values, .. }) if values.are_timed => {
                (i128::from(self.period.0) / values.scale).max(1)
            }
            _ => 0,
        }
    }

    /// `left + factor × right`.
    fn add(&mut self, left: &Cases, factor: i128, right: &Cases) -> Option<Cases> {
        let mut cases = Vec::new();
        for ((when, left), (and_when, right)) in
            left.iter().flat_map(|left| right.iter().map(move |right| (left, right)))
        {
            let both = self.circuit.aig.and(*when, *and_when);
            self.add_case(&mut cases, both, left.plus(factor, right)?);
            (cases.len() <= ATOM_LIMIT).then_some(())?;
        }
        Some(cases)
    }

    fn select(&mut self, condition: Lit, then: Cases, otherwise: Cases) -> Cases {
        let mut cases = Vec::new();
        for (side, is_taken) in [(then, condition), (otherwise, !condition)] {
            for (when, sum) in side {
                let both = self.circuit.aig.and(when, is_taken);
                self.add_case(&mut cases, both, sum);
            }
        }
        cases
    }

    fn add_case(&mut self, cases: &mut Cases, when: Lit, sum: Sum) {
        match cases.iter_mut().find(|(_, known)| *known == sum) {
            Some((known, _)) => *known = self.circuit.aig.or(*known, when),
            None => cases.extend((when != Lit::FALSE).then_some((when, sum))),
        }
    }

    fn is_at_least(&mut self, cases: &Cases, least: i128) -> Lit {
        let aig = &mut self.circuit.aig;
        cases.iter().fold(Lit::FALSE, |so_far, (when, sum)| {
            let excess = Sum { constant: sum.constant - least, ..sum.clone() };
            let holds = self.theory.atom(aig, excess);
            let is_so = aig.and(*when, holds);
            aig.or(so_far, is_so)
        })
    }
}
