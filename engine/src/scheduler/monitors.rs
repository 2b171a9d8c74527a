//! Which monitor clauses have to run.
//!
//! A clause that writes runs at each of its observations. One that does not could only repeat its
//! alarms, so it sleeps until something that it reads has changed.

use index_vec::IndexVec;
use plcbip_connectors::Observation;

use super::footprint::Footprint;
use super::sets::OrderedSet;
use crate::tables::{ClauseId, ClauseRow, Tables};

pub struct Monitors {
    can_sleep: IndexVec<ClauseId, bool>,
    due_at_step: OrderedSet,
    due_at_scan: OrderedSet,
}

impl Monitors {
    pub fn new(tables: &Tables) -> Monitors {
        let writes_nothing =
            |clause: &ClauseRow| Footprint::writes(&tables.code.actions[clause.action]).is_empty();
        Monitors {
            can_sleep: tables.clauses.iter().map(writes_nothing).collect(),
            due_at_step: OrderedSet::new(tables.clauses.len()),
            due_at_scan: OrderedSet::new(tables.clauses.len()),
        }
    }

    pub fn can_sleep(&self, clause: ClauseId) -> bool {
        self.can_sleep[clause]
    }

    #[inline]
    pub fn wake(&mut self, clause: ClauseId, observes: Observation) {
        self.due(observes).insert(clause.index());
    }

    /// The first clause that is due and not before `from`. The caller runs it.
    #[inline]
    pub fn take_due(&mut self, from: usize, ends_scan: bool) -> Option<ClauseId> {
        let at_step = self.due_at_step.first_from(from);
        let at_scan = if ends_scan { self.due_at_scan.first_from(from) } else { None };
        let (clause, observes) = match at_scan {
            Some(clause) if at_step.is_none_or(|other| clause < other) => {
                (clause, Observation::Scans)
            }
            _ => (at_step?, Observation::Steps),
        };
        if self.can_sleep[clause] {
            self.due(observes).remove(clause);
        }
        Some(ClauseId::new(clause))
    }

    #[inline]
    fn due(&mut self, observes: Observation) -> &mut OrderedSet {
        match observes {
            Observation::Steps => &mut self.due_at_step,
            Observation::Scans => &mut self.due_at_scan,
        }
    }
}
