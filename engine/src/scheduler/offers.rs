//! Which ports are enabled.
//!
//! An atom is looked at as a whole, but only where it is: its other locations cost nothing.

use index_vec::{IndexVec, index_vec};
use plcbip_components::{AtomId, LocationId, PortId, Word};

use super::gates::{GateId, Gates};
use super::plugs::{Outlets, Plug, Plugs};
use super::pool::Pool;
use super::sets::Worklist;
use crate::Alarms;
use crate::lists::Lists;
use crate::tables::{Tables, TransitionRow};

/// In place of a first port, for an atom whose outlets are its locations.
const BY_LOCATION: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Offering {
    /// The atom's location when it was last looked at, if its outlets are its ports.
    seen_at: u32,
    /// Where its ports begin in `is_offered`.
    first_port: u32,
    plug: Plug,
}

pub struct Offers {
    atoms: IndexVec<AtomId, Offering>,
    plugs: Plugs,
    is_offered: Vec<bool>,
    /// The number of looks at an atom so far.
    looks: u64,
    /// The last look that found a port of this number enabled.
    found_in: IndexVec<PortId, u64>,
    stale: Worklist<AtomId>,
}

impl Offers {
    pub fn new(tables: &Tables, inputs: &Lists<AtomId, (PortId, GateId)>) -> Offers {
        let (plugs, of_atoms) = Plugs::new(tables, inputs);
        let (mut atoms, mut is_offered, mut most_ports) = (IndexVec::new(), Vec::new(), 0);
        for (atom, (plug, outlets)) in tables.system.atoms.iter().zip(of_atoms) {
            let first_port = match outlets {
                Outlets::Locations => BY_LOCATION,
                Outlets::Ports => is_offered.len() as u32,
            };
            atoms.push(Offering { seen_at: 0, first_port, plug });
            is_offered.extend(atom.ports.iter().map(|_| false));
            most_ports = atom.ports.len().max(most_ports);
        }
        let (found_in, stale) = (index_vec![0; most_ports], Worklist::new(atoms.len()));
        Offers { atoms, plugs, is_offered, looks: 0, found_in, stale }
    }

    #[inline]
    pub fn wake(&mut self, atom: AtomId) {
        self.stale.insert(atom);
    }

    /// The gates that an atom feeds at a location, if that says all.
    pub fn fed_at(
        &self,
        atom: AtomId,
        at: LocationId,
    ) -> Option<impl Iterator<Item = GateId> + Clone> {
        let Offering { first_port, plug, .. } = self.atoms[atom];
        (first_port == BY_LOCATION).then(|| self.plugs.gates(plug, at.raw()))
    }

    /// Starts again from `state`, with gates that have no input on.
    pub fn reset(&mut self, tables: &Tables, state: &[Word], gates: &mut Gates, pool: &mut Pool) {
        self.is_offered.fill(false);
        for (id, atom) in tables.atoms.iter_enumerated() {
            let Offering { first_port, plug, .. } = self.atoms[id];
            if first_port == BY_LOCATION {
                self.plugs
                    .gates(plug, atom.own_location_in(state).raw())
                    .for_each(|to| gates.offer(to, true, pool));
            } else {
                self.wake(id);
            }
        }
    }

    /// Notes that an atom has gone from one location to another.
    #[inline(always)]
    pub fn arrive(
        &mut self,
        atom: AtomId,
        [from, to]: [LocationId; 2],
        gates: &mut Gates,
        pool: &mut Pool,
    ) {
        let Offering { first_port, plug, .. } = self.atoms[atom];
        if first_port != BY_LOCATION {
            return self.wake(atom);
        }
        // The new location comes first, so a gate that both feed is not shut in between.
        for gate in self.plugs.gates(plug, to.raw()) {
            gates.offer(gate, true, pool);
        }
        for gate in self.plugs.gates(plug, from.raw()) {
            gates.offer(gate, false, pool);
        }
    }

    /// Looks at the stale atoms, and feeds the gates of each port that changes.
    #[inline]
    pub fn settle(
        &mut self,
        tables: &Tables,
        state: &[Word],
        alarms: &mut Alarms,
        gates: &mut Gates,
        pool: &mut Pool,
    ) {
        while let Some(id) = self.stale.pop() {
            let atom = tables.atoms[id];
            let at = state[atom.location.index()] as u32;
            let Offering { seen_at, first_port, plug } = self.atoms[id];
            if first_port == BY_LOCATION {
                continue;
            }
            self.atoms[id].seen_at = at;
            self.looks += 1;
            let is_offered = &mut self.is_offered[first_port as usize..];
            let mut offer = |port: PortId, is_on| {
                if std::mem::replace(&mut is_offered[port.index()], is_on) != is_on {
                    self.plugs.gates(plug, port.raw()).for_each(|to| gates.offer(to, is_on, pool));
                }
            };
            for &TransitionRow { port, guard, .. } in &tables.leaving[atom.location_at(at)] {
                if tables.code.holds(guard, atom.origin, state, alarms) {
                    self.found_in[port] = self.looks;
                    offer(port, true);
                }
            }
            for &TransitionRow { port, .. } in &tables.leaving[atom.location_at(seen_at)] {
                if self.found_in[port] != self.looks {
                    offer(port, false);
                }
            }
        }
    }
}
