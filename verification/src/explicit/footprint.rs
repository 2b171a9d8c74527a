//! The bits of a packed state that a step depends on or changes.
//!
//! A step leaves out each clause of a monitor that writes nothing and reads nothing that the step
//! or a monitor can write. That clause says again what it said when the source was reached.

use index_vec::{IndexVec, index_vec};
use plcbip_components::{Action, Content, Operation, Slot, Timebase};
use plcbip_connectors::{Connector, Interaction, Observation, Role, System};

use super::plan::Plan;

/// Some bits of a packed state. They are few if they fit into one key.
#[derive(Clone)]
pub enum Footprint {
    /// A mask for each word that has any.
    Few(Vec<(usize, u64)>),
    Many,
}

impl Footprint {
    pub const EMPTY: Footprint = Footprint::Few(Vec::new());

    pub fn bits(&self) -> u32 {
        match self {
            Footprint::Few(masks) => masks.iter().map(|(_, mask)| mask.count_ones()).sum(),
            Footprint::Many => u32::MAX,
        }
    }

    pub fn join(&mut self, other: &Footprint) {
        match other {
            Footprint::Few(masks) => masks.iter().for_each(|&mask| self.add(mask)),
            Footprint::Many => *self = Footprint::Many,
        }
    }

    fn add(&mut self, (word, mask): (usize, u64)) {
        let Footprint::Few(masks) = self else { return };
        match masks.iter_mut().find(|known| known.0 == word) {
            Some(known) => known.1 |= mask,
            None => masks.push((word, mask)),
        }
        if self.bits() > u64::BITS {
            *self = Footprint::Many;
        }
    }
}

/// Works out the footprints of one plan.
pub struct Surveyor<'p> {
    plan: &'p Plan<'p>,
    /// For each slot, the bits of the step clauses that read it.
    readers: IndexVec<Slot, Footprint>,
    /// Of the clauses that count in every step, and of those that run after a scan.
    always: Footprint,
    after_scan: Footprint,
    clocks: Footprint,
}

impl<'p> Surveyor<'p> {
    pub fn new(plan: &'p Plan<'p>) -> Self {
        let System { memory, monitors, .. } = &*plan.system;
        let mut surveyor = Surveyor {
            plan,
            readers: index_vec![Footprint::EMPTY; memory.cells.len()],
            always: Footprint::EMPTY,
            after_scan: Footprint::EMPTY,
            clocks: Footprint::EMPTY,
        };
        for (slot, cell) in memory.cells.iter_enumerated() {
            if matches!(cell.content, Content::Clock(_)) {
                add_slot(plan, slot, &mut surveyor.clocks);
            }
        }
        let mut written = Vec::new();
        for monitor in monitors {
            for clause in &monitor.clauses {
                surveyor.add_clause(clause, monitor.observes, &mut written);
            }
        }
        written.into_iter().for_each(|slot| surveyor.always.join(&surveyor.readers[slot]));
        surveyor
    }

    /// What decides whether a connector is enabled, and whether one of its guards raises a fault.
    pub fn of_guards(&self, connector: &Connector) -> Footprint {
        let mut footprint = Footprint::EMPTY;
        let mut read = |slot| add_slot(self.plan, slot, &mut footprint);
        connector.for_each_clause(&mut |guard, _| guard.for_each_read(&mut read));
        connector.for_each_port(&mut |port| {
            let atom = &self.plan.system.atoms[port.atom];
            read(atom.location);
            let transitions = atom.transitions.iter().filter(|it| it.port == port.port);
            transitions.for_each(|transition| transition.guard.for_each_read(&mut read));
        });
        footprint
    }

    pub fn of_step(&self, Interaction { connector, role }: &Interaction) -> Footprint {
        let mut footprint = self.of_guards(connector);
        footprint.join(&self.always);
        if *role == Role::FinishCycle {
            footprint.join(&self.after_scan);
        }
        let mut actions = Vec::new();
        connector.for_each_clause(&mut |_, action| actions.push(action));
        connector.for_each_port(&mut |port| {
            let atom = &self.plan.system.atoms[port.atom];
            footprint.join(&self.readers[atom.location]);
            let transitions = atom.transitions.iter().filter(|it| it.port == port.port);
            actions.extend(transitions.map(|transition| &transition.action));
        });
        for action in actions {
            self.add_action(action, &mut footprint);
            action.for_each_write(&mut |slot| footprint.join(&self.readers[slot]));
        }
        footprint
    }

    fn add_clause(&mut self, clause: &Action, observes: Observation, written: &mut Vec<Slot>) {
        let (mut footprint, known) = (Footprint::EMPTY, written.len());
        self.add_action(clause, &mut footprint);
        clause.for_each_write(&mut |slot| written.push(slot));
        let marks_edges = |operation: &Operation| match operation {
            Operation::Raise(alarm, _) => self.plan.alarms[*alarm].witnesses != 0,
            _ => false,
        };
        if observes != Observation::Steps {
            self.after_scan.join(&footprint);
        } else if written.len() > known || clause.operations().any(marks_edges) {
            self.always.join(&footprint);
        } else {
            clause.for_each_read(&mut |slot| self.readers[slot].join(&footprint));
        }
    }

    fn add_action(&self, action: &Action, footprint: &mut Footprint) {
        action.for_each_read(&mut |slot| add_slot(self.plan, slot, footprint));
        action.for_each_write(&mut |slot| {
            add_slot(self.plan, slot, footprint);
            // Clocks are stored as ages, so they change as time passes.
            if Timebase::ALL.iter().any(|timebase| timebase.slot() == slot) {
                footprint.join(&self.clocks);
            }
        });
    }
}

fn add_slot(plan: &Plan, slot: Slot, footprint: &mut Footprint) {
    if let Content::Clock(timebase) = plan.system.memory.cells[slot].content {
        add_slot(plan, timebase.slot(), footprint);
    }
    if let Some(mask) = plan.layout.place(slot) {
        footprint.add(mask);
    }
}
