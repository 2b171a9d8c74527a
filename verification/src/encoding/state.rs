//! Symbolic states, which share what a branch has not written.

use std::rc::Rc;

use crate::circuit::{Aig, Lit, Number};

const CHUNK: usize = 32;

/// A number for each slot. A clock, and the present time, hold their ages.
#[derive(Clone, Default)]
pub struct State(Vec<Rc<Vec<Number>>>);

impl State {
    pub fn new(numbers: &[Number]) -> State {
        State(numbers.chunks(CHUNK).map(|chunk| Rc::new(chunk.to_vec())).collect())
    }

    pub fn get(&self, slot: usize) -> &Number {
        &self.0[slot / CHUNK][slot % CHUNK]
    }

    pub fn set(&mut self, slot: usize, value: Number) {
        Rc::make_mut(&mut self.0[slot / CHUNK])[slot % CHUNK] = value;
    }

    /// Stays as it is where `condition` holds, and becomes `other` where not.
    pub fn merge(&mut self, aig: &mut Aig, condition: Lit, other: &State) {
        for (own, other) in
            self.0.iter_mut().zip(&other.0).filter(|(own, other)| !Rc::ptr_eq(own, other))
        {
            *own = Rc::new(
                own.iter()
                    .zip(other.iter())
                    .map(|(then, otherwise)| Number::select(aig, condition, then, otherwise))
                    .collect(),
            );
        }
    }
}
