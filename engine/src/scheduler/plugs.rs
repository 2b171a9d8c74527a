//! Which gates each atom feeds.
//!
//! An atom has outlets, and feeds the gates of those that are live. The gates count from the atom's
//! first, so atoms that are wired alike share their lists.

use index_vec::IndexVec;
use plcbip_components::{AtomId, PortId};
use rustc_hash::FxHashMap;

use super::gates::GateId;
use crate::code::GuardId;
use crate::lists::Lists;
use crate::tables::Tables;

/// A move feeds all gates of two locations, even of a port that both offer. So many are still cheap.
const MOST_AT_A_LOCATION: usize = 16;

index_vec::define_index_type! {
    /// An outlet, among those of all atoms that are wired differently.
    struct SharedOutlet = u32;
}

/// What the outlets of an atom stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outlets {
    Ports,
    /// For an atom without guards, whose location says all.
    Locations,
}

#[derive(Clone, Copy)]
pub struct Plug {
    first_outlet: SharedOutlet,
    first_gate: GateId,
}

pub struct Plugs {
    feeds: Lists<SharedOutlet, u32>,
}

impl Plugs {
    /// `inputs` has the gates that each port feeds.
    pub fn new(
        tables: &Tables,
        inputs: &Lists<AtomId, (PortId, GateId)>,
    ) -> (Plugs, IndexVec<AtomId, (Plug, Outlets)>) {
        let (mut feeds, mut plugs) = (Lists::default(), IndexVec::new());
        let mut known = FxHashMap::default();
        for (id, atom) in tables.system.atoms.iter_enumerated() {
            let gates = inputs[id].iter().map(|&(_, gate)| gate);
            let first_gate = gates.min().unwrap_or(GateId::new(0));
            let mut by_port = vec![Vec::new(); atom.ports.len()];
            for &(port, gate) in &inputs[id] {
                by_port[port.index()].push(gate.raw() - first_gate.raw());
            }
            let (lists, outlets) = match by_location(tables, id, &by_port) {
                Some(lists) => (lists, Outlets::Locations),
                None => (by_port, Outlets::Ports),
            };
            let first_outlet = *known.entry(lists).or_insert_with_key(|lists| {
                let first = feeds.next_key();
                lists.iter().for_each(|list| feeds.push(list.iter().copied()));
                first
            });
            plugs.push((Plug { first_outlet, first_gate }, outlets));
        }
        (Plugs { feeds }, plugs)
    }

    #[inline(always)]
    pub fn gates(&self, plug: Plug, outlet: u32) -> impl Iterator<Item = GateId> + Clone {
        let outlet = SharedOutlet::from_raw_unchecked(plug.first_outlet.raw() + outlet);
        let gate = move |distance| GateId::from_raw_unchecked(plug.first_gate.raw() + distance);
        self.feeds[outlet].iter().map(gate)
    }
}

fn by_location(tables: &Tables, atom: AtomId, by_port: &[Vec<u32>]) -> Option<Vec<Vec<u32>>> {
    let mut lists = Vec::new();
    for location in 0..tables.system.atoms[atom].locations.len() {
        let leaving = &tables.leaving[tables.atoms[atom].first_location + location];
        let ports = leaving.chunk_by(|one, other| one.port == other.port);
        let gates: Vec<_> =
            ports.flat_map(|rows| &by_port[rows[0].port.index()]).copied().collect();
        if gates.len() > MOST_AT_A_LOCATION || leaving.iter().any(|row| row.guard != GuardId::TRUE)
        {
            return None;
        }
        lists.push(gates);
    }
    Some(lists)
}
