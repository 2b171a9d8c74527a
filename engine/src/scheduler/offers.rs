//! Which ports are enabled.
//!
//! An atom is looked at as a whole, but only where it is: its other locations cost nothing.

use index_vec::{IndexVec, index_vec};
use plcbip_components::{AtomId, Word};

use super::sets::Worklist;
use crate::Alarms;
use crate::tables::{GlobalLocation, GlobalPort, Tables};

pub struct Offers {
    /// Where each atom was when it was last looked at.
    seen_at: IndexVec<AtomId, GlobalLocation>,
    /// For each transition of the tables.
    is_enabled: Vec<bool>,
    enabled_on: IndexVec<GlobalPort, u32>,
    stale: Worklist<AtomId>,
}

impl Offers {
    pub fn new(tables: &Tables) -> Offers {
        Offers {
            seen_at: tables.atoms.iter().map(|atom| atom.first_location).collect(),
            is_enabled: vec![false; tables.leaving.items().len()],
            enabled_on: index_vec![0; tables.port_count],
            stale: Worklist::new(tables.atoms.len()),
        }
    }

    #[inline]
    pub fn wake(&mut self, atom: AtomId) {
        self.stale.insert(atom);
    }

    #[inline]
    pub fn has_left(&self, atom: AtomId, now_at: GlobalLocation) -> bool {
        self.seen_at[atom] != now_at
    }

    /// Looks at the stale atoms, and calls `offer` for each port that changes.
    #[inline]
    pub fn settle(
        &mut self,
        tables: &Tables,
        state: &[Word],
        alarms: &mut Alarms,
        mut offer: impl FnMut(GlobalPort, bool),
    ) {
        let rows = tables.leaving.items();
        while let Some(atom) = self.stale.pop() {
            let location = tables.location(atom, state);
            // The new location comes first, so a port that both enable is not withdrawn in between.
            for row in tables.leaving.range(location) {
                let holds = tables.code.holds(rows[row].guard, state, alarms);
                if self.switches_port(row, rows[row].port, holds) {
                    offer(rows[row].port, holds);
                }
            }
            let before = std::mem::replace(&mut self.seen_at[atom], location);
            if before != location {
                for row in tables.leaving.range(before) {
                    if self.switches_port(row, rows[row].port, false) {
                        offer(rows[row].port, false);
                    }
                }
            }
        }
    }

    /// Notes whether a transition is enabled. Returns whether that changes its port.
    #[inline]
    fn switches_port(&mut self, row: usize, port: GlobalPort, is_enabled: bool) -> bool {
        if std::mem::replace(&mut self.is_enabled[row], is_enabled) == is_enabled {
            return false;
        }
        let count = &mut self.enabled_on[port];
        *count = if is_enabled { *count + 1 } else { *count - 1 };
        *count == u32::from(is_enabled)
    }
}
