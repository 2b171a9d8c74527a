//! One goal as a circuit of its own, and the way back from its inputs to a trail.

mod strengthening;

use super::leap::{self, Leap};
use super::model::Model;
use super::pdr::bisect;
use crate::Goal;
use crate::circuit::{Circuit, Image, Lit, Stimulus};
use crate::encoding::Encoding;
use crate::trail::{Leg, Trail};

pub struct Problem {
    pub circuit: Circuit,
    /// What each node of the encoding has become.
    image: Image,
    leap: Option<Leap>,
    /// For a lasso: that the loop has begun, at the latest with this step.
    pub is_in_loop: Lit,
}

impl Problem {
    /// Cuts the cone of `whole`'s output out of it. `whole` is the encoding's circuit, with more gates.
    pub fn new(whole: &Circuit, kept: &[Lit]) -> Problem {
        let (circuit, image) = whole.reduced(kept);
        Problem { circuit, image, leap: None, is_in_loop: Lit::FALSE }
    }

    /// The output says that `goal` is reached, or that a loop was not unrolled far enough.
    pub fn of_goal(encoding: &Encoding, goal: Goal) -> Problem {
        let (mut problem, outputs) = Problem::with_outputs(encoding, &[goal]);
        problem.circuit.bad = problem.circuit.aig.and(problem.circuit.bad, outputs[0]);
        problem
    }

    /// With such an output for each goal, in place of the circuit's own. It is strengthened already.
    pub fn of_goals(model: &Model, goals: &[Goal]) -> (Problem, Vec<Lit>) {
        let (mut problem, mut outputs) = Problem::with_outputs(&model.exact, goals);
        problem.strengthen(model, &model.exact, None);
        let counts = std::mem::take(&mut problem.circuit.bad);
        outputs.iter_mut().for_each(|output| *output = problem.circuit.aig.and(*output, counts));
        (problem, outputs)
    }

    /// The circuit's own output says that a step counts.
    fn with_outputs(encoding: &Encoding, goals: &[Goal]) -> (Problem, Vec<Lit>) {
        let reached: Vec<_> = goals.iter().map(|goal| encoding.reaches(*goal)).collect();
        let shared = [encoding.is_beyond, encoding.goes_on];
        let mut problem = Problem::new(&encoding.circuit, &[&reached[..], &shared].concat());
        let [is_beyond, goes_on] = shared.map(|lit| problem.image_of(lit));
        let output = |is_reached| {
            let is_reached = problem.image_of(is_reached);
            problem.circuit.aig.or(is_reached, is_beyond)
        };
        let outputs = reached.into_iter().map(output).collect();
        problem.circuit.bad = Lit::TRUE;
        problem.circuit.constrain(Lit::TRUE, goes_on);
        (problem, outputs)
    }

    pub fn image_of(&self, lit: Lit) -> Lit {
        self.image.of(lit).unwrap_or(Lit::FALSE)
    }

    /// `None` if leaps would not help.
    pub fn leaping(mut self, encoding: &Encoding) -> Option<Problem> {
        self.leap = Some(leap::add(&mut self.circuit, encoding.period)?);
        Some(self)
    }

    fn is_reached(&self, stimulus: &Stimulus) -> bool {
        let mut state = self.circuit.initial_state();
        stimulus.iter().any(|raised| {
            self.circuit.bad.value(&self.circuit.step(&mut state, raised.iter().copied()))
        })
    }

    /// Makes each leap as short as the goal allows, since a replay has to run through it.
    pub fn shorten_leaps(&self, stimulus: &mut Stimulus) {
        let Some(leap) = &self.leap else { return };
        for step in 0..stimulus.len() {
            let length = leap.length(|input| stimulus[step].contains(&input));
            _ = bisect(-1, length.into(), |shorter| {
                let mut trial = stimulus.clone();
                leap.set_length(&mut trial[step], shorter);
                let is_reached = self.is_reached(&trial);
                if is_reached {
                    *stimulus = trial;
                }
                Ok::<_, ()>(is_reached)
            });
        }
    }

    /// The moves of the whole system, and whether they run past the unrolling of a loop.
    pub fn trail(&self, encoding: &Encoding, stimulus: &Stimulus) -> (Trail, bool) {
        let (whole, mut trail, mut is_beyond) = (&encoding.circuit, Trail::default(), false);
        let (inputs, mut own_state, mut state) =
            (whole.inputs(), self.circuit.initial_state(), whole.initial_state());
        for raised in stimulus {
            let own = self.circuit.step(&mut own_state, raised.iter().copied());
            let own_value = |lit: Lit| self.image.of(lit).map(|image| image.value(&own));
            // After a leap, only the problem's own latches know where the clocks stand.
            for (latch, value) in whole.latches.iter().zip(&mut state) {
                *value = own_value(latch.now).unwrap_or(*value);
            }
            let nodes = whole.step(
                &mut state,
                inputs.iter().copied().filter(|input| own_value(*input) == Some(true)),
            );
            let is_last = self.circuit.bad.value(&own);
            if self.is_in_loop.value(&own) {
                trail.loop_start.get_or_insert(trail.legs.len());
            }
            let leap = self.leap.as_ref().filter(|leap| leap.is_taken.value(&own) && !is_last);
            let repeats = leap.map_or(0, |leap| leap.length(|input| input.value(&own)));
            trail.legs.push(Leg { moves: encoding.moves(&nodes), times: repeats + 1 });
            is_beyond |= encoding.is_beyond.value(&nodes);
            if is_last {
                break;
            }
        }
        (trail, is_beyond)
    }
}
