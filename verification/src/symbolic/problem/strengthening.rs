//! What a problem may take for granted in every step: the ranges of its registers, and the linear
//! invariants and traps of the atoms' locations.

use plcbip_components::LocationId;
use plcbip_components::expression::balanced;
use plcbip_connectors::System;
use rustc_hash::FxHashMap;

use super::Problem;
use crate::Goal;
use crate::circuit::{Aig, Circuit, Lit, Number};
use crate::encoding::Encoding;
use crate::symbolic::model::Model;
use crate::symbolic::solver::{Patience, Solver, Stopped};
use crate::symbolic::structure::{Linear, Net, Place};

/// How many traps are looked for to exclude the states in which a goal is reached.
const TRAP_LIMIT: usize = 64;

/// The condition that an atom is at a location.
type Locations = FxHashMap<Place, Lit>;

impl Problem {
    /// As `of_goal`, with nothing assumed but the ranges of the registers.
    pub fn within_ranges(encoding: &Encoding, goal: Goal) -> Problem {
        let mut problem = Problem::of_goal(encoding, goal);
        let facts = range_facts(&mut problem.circuit);
        restrict(&mut problem.circuit, facts);
        problem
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
        let locations = self.locations(model.board.system, encoding);
        let circuit = &mut self.circuit;
        let mut facts = range_facts(circuit);
        for invariant in &model.linear {
            facts.extend(is_balanced(&mut circuit.aig, invariant, &locations));
        }
        let traps = traps.filter(|_| !locations.is_empty());
        let is_whole = traps.is_none_or(|must_stop| {
            add_traps(circuit, &mut facts, &model.net, &locations, must_stop).is_ok()
        });
        restrict(circuit, facts);
        is_whole
    }

    /// For each atom whose location is in the cone.
    fn locations(&mut self, system: &System, encoding: &Encoding) -> Locations {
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
                let own = Number::constant(location.raw().into());
                ((id, location), number.is_equal(&mut self.circuit.aig, &own))
            };
            locations.extend(atom.locations.indices().map(is_at));
        }
        locations
    }
}

/// That the weights of the occupied places add up to 0. `None` if a place is outside the cone.
fn is_balanced(aig: &mut Aig, invariant: &Linear, locations: &Locations) -> Option<Lit> {
    invariant.keys().all(|place| locations.contains_key(place)).then_some(())?;
    let term = |(place, weight): (&Place, &i64)| {
        let [weight, nothing] = [(*weight).into(), 0].map(Number::constant);
        Number::select(aig, locations[place], &weight, &nothing)
    };
    let sum = balanced(invariant.iter().map(term).collect(), |a, b| a.add(aig, &b))?;
    Some(!sum.is_nonzero(aig))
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
    locations: &Locations,
    must_stop: Patience,
) -> Result<(), Stopped> {
    let mut solver = Solver::new(must_stop);
    facts.iter().for_each(|fact| solver.add_clause(&circuit.aig, [*fact]));
    for _ in 0..TRAP_LIMIT {
        if !solver.solve(&circuit.aig, [circuit.bad])? {
            break;
        }
        let mut state: Vec<_> =
            circuit.latches.iter().map(|latch| solver.value(latch.now)).collect();
        let nodes = circuit.step(&mut state, []);
        let empty = locations.iter().filter(|(_, is_there)| !is_there.value(&nodes));
        let Some(trap) = net.trap(empty.map(|(place, _)| *place).collect()) else { break };
        let is_occupied = circuit.aig.any(trap.iter().map(|place| locations[place]));
        solver.add_clause(&circuit.aig, [is_occupied]);
        facts.push(is_occupied);
    }
    Ok(())
}
