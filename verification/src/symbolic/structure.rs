//! Invariants from the shape of a system alone, as D-Finder computes them (Bensalem, Bozga, Nguyen
//! and Sifakis, 2009). Locations are the places of a Petri net, and guards are ignored.

use std::collections::{BTreeMap, BTreeSet};

use plcbip_components::{Atom, AtomId, LocationId, Transition};
use plcbip_connectors::{Interaction, PortRef, PortTransitions, System};
use rustc_hash::{FxHashMap, FxHashSet};

/// Linear invariants with more places or greater weights than this cost more than they give.
const SIZE_LIMIT: usize = 4096;

pub type Place = (AtomId, LocationId);

/// The weights of the places at which the atoms stand always add up to 0.
pub type Linear = BTreeMap<Place, i64>;

/// Places, each with a factor.
type Equation = Vec<(Place, i64)>;

pub struct Net<'s> {
    system: &'s System,
    transitions: PortTransitions<'s>,
    /// For each interaction, the ports that always take part, and those that may.
    interactions: Vec<[Vec<PortRef>; 2]>,
}

impl<'s> Net<'s> {
    pub fn new(system: &'s System) -> Self {
        let ports = |interaction: &Interaction| {
            let mut ports: [Vec<_>; 2] = Default::default();
            interaction.connector.for_each_port_with_certainty(&mut |port, is_certain| {
                ports[usize::from(!is_certain)].push(port)
            });
            ports
        };
        let interactions = system.interactions.iter().map(ports).collect();
        Net { system, transitions: PortTransitions::new(system), interactions }
    }

    /// What a weighting must give 0 for, if no interaction is to change its sum.
    fn equations(&self) -> Vec<Equation> {
        let effect = |port: &PortRef, (each, _): (&Transition, u32), sign: i64| {
            [((port.atom, each.to), sign), ((port.atom, each.from), -sign)]
        };
        let on = |port: &PortRef| self.transitions.on(*port);
        let mut equations = Vec::new();
        for [certain, possible] in &self.interactions {
            if certain.iter().any(|port| on(port).is_empty()) {
                continue;
            }
            equations.push(certain.iter().flat_map(|port| effect(port, on(port)[0], 1)).collect());
            for port in certain {
                let first = effect(port, on(port)[0], 1);
                for other in &on(port)[1..] {
                    equations.push([first, effect(port, *other, -1)].concat());
                }
            }
            for port in possible {
                equations.extend(on(port).iter().map(|each| effect(port, *each, 1).to_vec()));
            }
        }
        equations
    }

    /// Solves the equations by elimination, always with the shortest pivot, which keeps them local.
    /// Initial locations weigh nothing.
    pub fn linear_invariants(&self) -> Vec<Linear> {
        let places = self.system.atoms.iter_enumerated().flat_map(|(id, atom)| {
            atom.locations.indices().skip(1).map(move |location| (id, location))
        });
        let mut basis = Basis::default();
        for place in places {
            basis.users.insert(place, BTreeSet::from([basis.vectors.len()]));
            basis.vectors.push(Linear::from([(place, 1)]));
        }
        self.equations().iter().for_each(|equation| basis.restrict(equation));
        basis.vectors.retain(|vector| !vector.is_empty());
        basis.vectors
    }

    /// Places among `allowed` of which one is always occupied: an interaction that leaves one of
    /// them enters one, and one is initial.
    pub fn trap(&self, mut allowed: FxHashSet<Place>) -> Option<Vec<Place>> {
        loop {
            let before = allowed.len();
            for [certain, possible] in &self.interactions {
                let enters = |port: &PortRef| {
                    self.transitions
                        .on(*port)
                        .iter()
                        .all(|(each, _)| allowed.contains(&(port.atom, each.to)))
                };
                if certain.iter().any(enters) {
                    continue;
                }
                for port in certain.iter().chain(possible) {
                    for (each, _) in self.transitions.on(*port) {
                        if !allowed.contains(&(port.atom, each.to)) {
                            allowed.remove(&(port.atom, each.from));
                        }
                    }
                }
            }
            if allowed.len() == before {
                let mut places = Vec::from_iter(allowed);
                places.sort_unstable();
                return places
                    .iter()
                    .any(|(_, location)| *location == Atom::INITIAL)
                    .then_some(places);
            }
        }
    }
}

/// Weightings that solve the equations so far. An empty one has been dropped.
#[derive(Default)]
struct Basis {
    vectors: Vec<Linear>,
    /// For each place, the vectors that may give it a weight.
    users: FxHashMap<Place, BTreeSet<usize>>,
}

impl Basis {
    /// What the equation gives for each vector that does not solve it.
    fn products(&self, equation: &Equation) -> Vec<(usize, i64)> {
        let users = equation.iter().filter_map(|(place, _)| self.users.get(place));
        let touched: BTreeSet<usize> = users.flatten().copied().collect();
        let product = |at: usize| {
            let weight = |place: &Place| self.vectors[at].get(place).copied().unwrap_or(0);
            (at, equation.iter().map(|(place, factor)| factor * weight(place)).sum::<i64>())
        };
        touched.into_iter().map(product).filter(|(_, product)| *product != 0).collect()
    }

    fn restrict(&mut self, equation: &Equation) {
        let products = self.products(equation);
        let cost = |(at, product): &&(usize, i64)| (self.vectors[*at].len(), product.abs());
        let Some(&(pivot, unit)) = products.iter().min_by_key(cost) else { return };
        let removed = std::mem::take(&mut self.vectors[pivot]);
        for (at, product) in products.into_iter().filter(|(at, _)| *at != pivot) {
            let vector = &mut self.vectors[at];
            vector.values_mut().for_each(|weight| *weight *= unit);
            for (place, weight) in &removed {
                *vector.entry(*place).or_default() -= product * weight;
                self.users.entry(*place).or_default().insert(at);
            }
            vector.retain(|_, weight| *weight != 0);
            let is_heavy = |weight: &i64| weight.unsigned_abs() > SIZE_LIMIT as u64;
            if vector.len() > SIZE_LIMIT || vector.values().any(is_heavy) {
                vector.clear();
            }
        }
    }
}
