//! One goal as a circuit of its own, and the way back from its inputs to a trail.

use plcbip_components::expression::balanced;
use plcbip_components::{AtomId, LocationId};
use plcbip_connectors::System;
use rustc_hash::FxHashMap;

use super::leap::{self, Leap};
use super::model::Model;
use super::pdr::bisect;
use super::solver::{Patience, Solver, Stopped};
use super::structure::{Net, Place};
use crate::Goal;
use crate::circuit::{Circuit, Image, Lit, Number, Stimulus};
use crate::encoding::Encoding;
use crate::trail::{Leg, Trail};

/// How many traps are looked for to exclude the states in which a goal is reached.
const TRAP_LIMIT: usize = 64;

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

    /// As `of_goal`, with nothing assumed but the ranges of the registers.
    pub fn within_ranges(encoding: &Encoding, goal: Goal) -> Problem {
        let mut problem = Problem::of_goal(encoding, goal);
        let facts = range_facts(&mut problem.circuit);
        restrict(&mut problem.circuit, facts);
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

    /// Leaves out what is older than the horizon, and states that the ranges of the registers and
    /// the structure of the system rule out.
    ///
    /// Traps are looked for if there is patience for it. Returns whether that was enough.
    pub fn strengthen(
        &mut self,
        model: &Model,
        encoding: &Encoding,
        traps: Option<Patience>,
    ) -> bool {
        let (locations, linear) = (self.locations(model.board.system, encoding), &model.linear);
        let circuit = &mut self.circuit;
        let mut facts = range_facts(circuit);
        for invariant in linear
            .iter()
            .filter(|invariant| invariant.keys().all(|place| locations.contains_key(place)))
        {
            let aig = &mut circuit.aig;
            let term = |(place, weight): (&Place, &i64)| {
                Number::select(
                    aig,
                    locations[place],
                    &Number::constant((*weight).into()),
                    &Number::constant(0),
                )
            };
            let sum = balanced(invariant.iter().map(term).collect(), |a, b| a.add(aig, &b));
            facts.extend(sum.map(|sum| !sum.is_nonzero(aig)));
        }
        let traps = traps.filter(|_| !locations.is_empty());
        let is_whole = traps.is_none_or(|must_stop| {
            add_traps(circuit, &mut facts, &model.net, &locations, must_stop).is_ok()
        });
        restrict(circuit, facts);
        is_whole
    }

    /// The condition that an atom is at a location, for each atom whose location is in the cone.
    fn locations(
        &mut self,
        system: &System,
        encoding: &Encoding,
    ) -> FxHashMap<(AtomId, LocationId), Lit> {
        let mut locations = FxHashMap::default();
        for (id, atom) in
            system.atoms.iter_enumerated().filter(|(_, atom)| atom.locations.len() > 1)
        {
            let [whole, _] = &encoding.slots[atom.location.index()];
            let Some(bits) = whole.bits.iter().map(|bit| self.image.of(*bit)).collect() else {
                continue;
            };
            let number = Number { bits, values: whole.values };
            let is_at = |location: LocationId| {
                (
                    (id, location),
                    number
                        .is_equal(&mut self.circuit.aig, &Number::constant(location.raw().into())),
                )
            };
            locations.extend(atom.locations.indices().map(is_at));
        }
        locations
    }

    fn is_reached(&self, stimulus: &Stimulus) -> bool {
        let mut state = self.circuit.initial_state();
        stimulus.iter().any(|raised| {
            self.circuit.bad.value(&self.circuit.step(&mut state, raised.iter().copied()))
        })
    }

    /// Makes each leap as short as the goal allows, since a replay has to run through it.
    pub fn shorten_leaps(&self, stimulus: &mut Stimulus) {
        let Some(Leap { count, .. }) = &self.leap else { return };
        for step in 0..stimulus.len() {
            let length = count
                .iter()
                .enumerate()
                .map(|(bit, input)| i128::from(stimulus[step].contains(input)) << bit)
                .sum();
            let _ = bisect(-1, length, |shorter| {
                let mut trial = stimulus.clone();
                trial[step].retain(|input| !count.contains(input));
                trial[step].extend(
                    count
                        .iter()
                        .enumerate()
                        .filter(|(bit, _)| (shorter >> bit) & 1 == 1)
                        .map(|(_, input)| *input),
                );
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
            whole
                .latches
                .iter()
                .zip(&mut state)
                .for_each(|(latch, value)| *value = own_value(latch.now).unwrap_or(*value));
            let nodes = whole.step(
                &mut state,
                inputs.iter().copied().filter(|input| own_value(*input) == Some(true)),
            );
            let is_last = self.circuit.bad.value(&own);
            if self.is_in_loop.value(&own) {
                trail.loop_start.get_or_insert(trail.legs.len());
            }
            let leap = self.leap.as_ref().filter(|leap| leap.is_taken.value(&own) && !is_last);
            let repeats: u64 = leap
                .iter()
                .flat_map(|leap| leap.count.iter().enumerate())
                .map(|(bit, input)| u64::from(input.value(&own)) << bit)
                .sum();
            trail.legs.push(Leg { moves: encoding.moves(&nodes), times: repeats + 1 });
            is_beyond |= encoding.is_beyond.value(&nodes);
            if is_last {
                break;
            }
        }
        (trail, is_beyond)
    }
}

fn range_facts(circuit: &mut Circuit) -> Vec<Lit> {
    let mut facts = Vec::new();
    for register in circuit.registers.clone() {
        let value = register.number(circuit, |latch| latch.now).with_all_patterns();
        let (aig, values) = (&mut circuit.aig, register.values);
        facts.push(!value.is_less(aig, &Number::constant(values.least())));
        facts.push(!Number::constant(values.greatest()).is_less(aig, &value));
    }
    facts
}

/// Lets only the steps count in which `facts` hold, up to the horizon.
fn restrict(circuit: &mut Circuit, facts: Vec<Lit>) {
    let holds = circuit.aig.all(facts);
    let overflows = circuit.aig.any(circuit.registers.iter().map(|register| register.overflows));
    circuit.constrain(holds, !overflows);
}

/// Adds to `facts` traps that exclude states with a bad output.
fn add_traps(
    circuit: &mut Circuit,
    facts: &mut Vec<Lit>,
    net: &Net,
    locations: &FxHashMap<Place, Lit>,
    must_stop: Patience,
) -> Result<(), Stopped> {
    let mut solver = Solver::new(must_stop);
    facts.iter().for_each(|fact| solver.add_clause(&circuit.aig, [*fact]));
    for _ in 0..TRAP_LIMIT {
        if !solver.solve(&circuit.aig, [circuit.bad])? {
            break;
        }
        let state: Vec<_> = circuit.latches.iter().map(|latch| solver.value(latch.now)).collect();
        let nodes = circuit.step(&mut state.clone(), []);
        let Some(trap) = net.trap(
            locations
                .iter()
                .filter(|(_, is_there)| !is_there.value(&nodes))
                .map(|(place, _)| *place)
                .collect(),
        ) else {
            break;
        };
        let is_occupied = circuit.aig.any(trap.iter().map(|place| locations[place]));
        solver.add_clause(&circuit.aig, [is_occupied]);
        facts.push(is_occupied);
    }
    Ok(())
}
