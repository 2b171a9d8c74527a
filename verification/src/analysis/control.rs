//! The control graph: the locations that the platform and the software can be at together.
//!
//! It ignores guards and priorities, so every step of the system is one of its edges.

use index_vec::{IndexVec, index_vec};
use plcbip_components::{AtomId, Layer, LocationId, Slot, Word};
use plcbip_connectors::{Connector, InteractionId, Part, Participation, PortRef, System};
use rustc_hash::FxHashMap;

/// With more vectors than this, or more slots over all vectors, the graph follows no atom at all.
const VECTOR_LIMIT: usize = 1 << 12;
const SLOT_LIMIT: usize = 1 << 26;

index_vec::define_index_type! {
    /// A vector of locations. The first is the initial one.
    pub struct ControlId = u32;
}

/// A vector of locations, as a number with one digit for each atom that is followed.
type Vector = u64;

#[derive(Clone, Copy)]
struct Digit {
    weight: u64,
    base: u64,
}

impl Digit {
    fn of(self, vector: Vector) -> LocationId {
        LocationId::new((vector / self.weight % self.base) as usize)
    }
}

pub struct Control {
    digits: IndexVec<AtomId, Option<Digit>>,
    weights: Vec<(Slot, u64)>,
    vectors: IndexVec<ControlId, Vector>,
    ids: FxHashMap<Vector, ControlId>,
    pub edges: IndexVec<ControlId, Vec<(InteractionId, ControlId)>>,
}

impl Control {
    pub const INITIAL: ControlId = ControlId::from_raw_unchecked(0);

    pub fn of(system: &System) -> Control {
        Control::explore(system).unwrap_or_else(|| {
            let loops = system.interactions.indices().map(|id| (id, Control::INITIAL));
            Control { edges: index_vec![loops.collect()], ..Control::initial(system) }
        })
    }

    /// Where an atom is, if the graph follows it.
    pub fn location(&self, id: ControlId, atom: AtomId) -> Option<LocationId> {
        Some(self.digits[atom]?.of(self.vectors[id]))
    }

    pub fn find(&self, state: &[Word]) -> Option<ControlId> {
        let vector = self.weights.iter().map(|(slot, weight)| state[slot.index()] * weight).sum();
        self.ids.get(&vector).copied()
    }

    fn initial(system: &System) -> Control {
        Control {
            digits: index_vec![None; system.atoms.len()],
            weights: Vec::new(),
            vectors: index_vec![0],
            ids: [(0, Control::INITIAL)].into_iter().collect(),
            edges: IndexVec::new(),
        }
    }

    fn explore(system: &System) -> Option<Control> {
        let mut control = Control::initial(system);
        let mut weight = 1u64;
        for (id, atom) in system.atoms.iter_enumerated() {
            let base = atom.locations.len() as u64;
            if matches!(atom.layer, Layer::Platform | Layer::Software) && base > 1 {
                control.digits[id] = Some(Digit { weight, base });
                control.weights.push((atom.location, weight));
                weight = weight.checked_mul(base)?;
            }
        }
        let limit = VECTOR_LIMIT.min(SLOT_LIMIT / system.memory.cells.len());
        while let Some(&vector) = control.vectors.get(control.edges.next_idx()) {
            let mut edges = Vec::new();
            for (id, interaction) in system.interactions.iter_enumerated() {
                for target in control.fire(system, &interaction.connector, vec![vector])? {
                    let known = control.ids.entry(target);
                    edges.push((id, *known.or_insert_with(|| control.vectors.push(target))));
                }
            }
            control.edges.push(edges);
            (control.vectors.len() <= limit).then_some(())?;
        }
        Some(control)
    }

    /// Where a connector can lead from any of `vectors`, unless that is too many.
    fn fire(
        &self,
        system: &System,
        connector: &Connector,
        mut vectors: Vec<Vector>,
    ) -> Option<Vec<Vector>> {
        for member in &connector.members {
            let moved = match &member.part {
                Part::Port(port) => self.take(system, *port, &vectors),
                Part::Connector(inner) => self.fire(system, inner, vectors.clone())?,
            };
            if member.participation == Participation::Required {
                vectors.clear();
            }
            vectors.extend(moved);
            vectors.sort_unstable();
            vectors.dedup();
            (vectors.len() <= VECTOR_LIMIT).then_some(())?;
        }
        Some(vectors)
    }

    fn take(&self, system: &System, port: PortRef, vectors: &[Vector]) -> Vec<Vector> {
        let Some(digit) = self.digits[port.atom] else { return vectors.to_vec() };
        let worth = |location: LocationId| u64::from(location.raw()) * digit.weight;
        let mut targets = Vec::new();
        for step in system.atoms[port.atom].transitions.iter().filter(|t| t.port == port.port) {
            let sources = vectors.iter().filter(|&&vector| digit.of(vector) == step.from);
            targets.extend(sources.map(|vector| vector - worth(step.from) + worth(step.to)));
        }
        targets
    }
}
