//! Bounded search and k-induction (Sheeran, Singh and Stålmarck, 2000), one step deeper in turn.

use super::Outcome;
use super::solver::{Patience, Solver, Stopped};
use crate::circuit::{Aig, Circuit, Image, Lit, Stimulus};

/// Induction seldom succeeds at a greater depth, where it would slow the search down.
const INDUCTION_LIMIT: usize = 16;

/// A circuit's steps, one after the other in one graph.
pub struct Unrolling<'a> {
    pub aig: Aig,
    pub solver: Solver<'a>,
    state: Vec<Lit>,
    /// For each step, the inputs that it reads and what they are in it.
    inputs: Vec<Vec<(Lit, Lit)>>,
    /// The circuit's output in the last step that `extend` has added.
    bad: Option<Lit>,
}

impl<'a> Unrolling<'a> {
    pub fn new(circuit: &Circuit, starts_anywhere: bool, must_stop: Patience<'a>) -> Self {
        let mut aig = Aig::default();
        let state = circuit
            .latches
            .iter()
            .map(
                |latch| if starts_anywhere { aig.variable() } else { Lit::constant(latch.initial) },
            )
            .collect();
        Unrolling { aig, solver: Solver::new(must_stop), state, inputs: Vec::new(), bad: None }
    }

    /// Returns what `outputs` are in the new step.
    pub fn add_step(&mut self, circuit: &Circuit, inputs: &[Lit], outputs: &[Lit]) -> Vec<Lit> {
        let mut image = Image::new(
            &circuit.aig,
            circuit.latches.iter().map(|latch| latch.now).zip(self.state.iter().copied()),
        );
        let outputs =
            outputs.iter().map(|lit| self.aig.copy(&circuit.aig, *lit, &mut image)).collect();
        self.state = circuit
            .latches
            .iter()
            .map(|latch| self.aig.copy(&circuit.aig, latch.next, &mut image))
            .collect();
        self.inputs
            .push(inputs.iter().filter_map(|input| Some((*input, image.of(*input)?))).collect());
        outputs
    }

    /// The inputs in the solver's model.
    pub fn stimulus(&self) -> Stimulus {
        let raised = |inputs: &Vec<(Lit, Lit)>| {
            let raised = inputs.iter().filter(|(_, image)| self.solver.value(*image));
            raised.map(|(input, _)| *input).collect()
        };
        self.inputs.iter().map(raised).collect()
    }

    /// Adds a step, and says whether it can be bad, if that `is_asked`. Either way, the steps that
    /// follow are those after a good one.
    fn extend(
        &mut self,
        circuit: &Circuit,
        inputs: &[Lit],
        is_asked: bool,
    ) -> Result<bool, Stopped> {
        if let Some(earlier) = self.bad {
            self.solver.add_clause(&self.aig, [!earlier]);
        }
        self.bad = self.add_step(circuit, inputs, &[circuit.bad]).pop();
        Ok(is_asked && self.solver.solve(&self.aig, self.bad)?)
    }
}

/// `depth` is kept at the number of steps in which nothing is bad, and those are not searched again.
/// `gate_limit` bounds the memory.
pub fn decide(
    circuit: &Circuit,
    gate_limit: usize,
    depth: &mut usize,
    must_stop: Patience,
) -> Result<Outcome, Stopped> {
    let inputs = circuit.inputs();
    let [mut base, mut step] =
        [false, true].map(|starts_anywhere| Unrolling::new(circuit, starts_anywhere, must_stop));
    while base.aig.nodes() + step.aig.nodes() < gate_limit && !must_stop() {
        let steps = base.inputs.len();
        let is_new = steps >= *depth;
        if *depth <= INDUCTION_LIMIT && !step.extend(circuit, &inputs, is_new)? && is_new {
            return Ok(Outcome::Safe);
        }
        if base.extend(circuit, &inputs, is_new)? {
            return Ok(Outcome::Reached(base.stimulus()));
        }
        *depth = (*depth).max(steps + 1);
    }
    Err(Stopped)
}
