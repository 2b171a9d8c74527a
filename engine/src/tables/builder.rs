//! From a system to its tables.

use std::collections::VecDeque;

use index_vec::IndexVec;
use plcbip_components::{Atom, AtomId, PortId};
use plcbip_connectors::{Connector, Part, PortRef, System};
use rustc_hash::FxHashMap;

use super::{
    AtomRow, ClauseRow, ConnectorRow, MemberRow, PartRow, ShapeRow, Sharing, Tables, TransitionRow,
};
use crate::code::Code;
use crate::lists::Lists;
use crate::origin::Origin;

/// For each atom, the ports that some connector names.
type Named = IndexVec<AtomId, IndexVec<PortId, bool>>;

impl<'s> Tables<'s> {
    pub fn new(system: &'s System, sharing: Sharing) -> Self {
        let mut code = Code::new(system);
        let (rules, start) = (system.priorities.rules.iter(), system.start.iter());
        let mut tables = Tables {
            system,
            atoms: IndexVec::new(),
            leaving: Lists::default(),
            fallible: Vec::new(),
            connectors: IndexVec::new(),
            shapes: IndexVec::new(),
            members: Lists::default(),
            roles: system.interactions.iter().map(|interaction| interaction.role).collect(),
            rule_guards: rules.map(|rule| code.add_guard(&rule.guard, Origin::ZERO)).collect(),
            start: start.map(|action| code.add_action(action, Origin::ZERO)).collect(),
            clauses: IndexVec::new(),
            code,
        };
        let is_named = tables.add_connectors(sharing);
        tables.add_atoms(&is_named, sharing);
        tables.add_clauses();
        tables
    }

    fn add_connectors(&mut self, sharing: Sharing) -> Named {
        let unnamed = |atom: &Atom| atom.ports.iter().map(|_| false).collect();
        let mut is_named: Named = self.system.atoms.iter().map(unnamed).collect();
        let mut waiting: VecDeque<&'s Connector> =
            self.system.interactions.iter().map(|interaction| &interaction.connector).collect();
        let mut known = FxHashMap::default();
        while let Some(connector) = waiting.pop_front() {
            let id = self.connectors.next_idx();
            let first_atom = first_atom(connector).filter(|_| sharing == Sharing::On);
            let first_atom = first_atom.unwrap_or(AtomId::new(0));
            let mut part_row = |part: &'s Part| match part {
                &Part::Port(PortRef { atom, port }) => {
                    is_named[atom][port] = true;
                    PartRow::Port(atom.raw() - first_atom.raw(), port)
                }
                Part::Connector(inner) => {
                    waiting.push_back(inner);
                    PartRow::Connector(id + waiting.len())
                }
            };
            let row = ShapeRow {
                guard: self.code.add_guard(&connector.guard, Origin::ZERO),
                action: self.code.add_action(&connector.action, Origin::ZERO),
            };
            let members = connector.members.iter().map(|member| MemberRow {
                participation: member.participation,
                part: part_row(&member.part),
                guard: self.code.add_guard(&member.guard, Origin::ZERO),
                action: self.code.add_action(&member.action, Origin::ZERO),
            });
            let shape = known.entry((row, members.collect::<Vec<_>>()));
            let shape = *shape.or_insert_with_key(|(row, members)| {
                self.members.push(members.iter().copied());
                self.shapes.push(*row)
            });
            self.connectors.push(ConnectorRow { first_atom, shape });
            if sharing == Sharing::Off {
                known.clear();
            }
        }
        is_named
    }

    fn add_atoms(&mut self, is_named: &Named, sharing: Sharing) {
        let mut instances = FxHashMap::<&str, u32>::default();
        for atom in &self.system.atoms {
            *instances.entry(atom.type_name.as_str()).or_default() += 1;
        }
        let mut known = FxHashMap::default();
        for (id, atom) in self.system.atoms.iter_enumerated() {
            // Moving code copies it, which gains nothing for an atom that is one of a kind.
            let shares = sharing == Sharing::On && instances[atom.type_name.as_str()] > 1;
            let origin = if shares { Origin::of(atom) } else { Origin::ZERO };
            let rows = self.transition_rows(atom, origin, &is_named[id]);
            let first_location = *known.entry(rows).or_insert_with_key(|rows| {
                let first = self.leaving.next_key();
                rows.iter().for_each(|leaving| self.leaving.push(leaving.iter().copied()));
                first
            });
            if atom.transitions.iter().any(|transition| transition.guard.can_raise()) {
                self.fallible.push(id);
            }
            self.atoms.push(AtomRow { location: atom.location, origin, first_location });
            if sharing == Sharing::Off {
                known.clear();
            }
        }
    }

    /// Those that leave each location.
    fn transition_rows(
        &mut self,
        atom: &'s Atom,
        origin: Origin,
        is_named: &IndexVec<PortId, bool>,
    ) -> Vec<Vec<TransitionRow>> {
        let mut rows = vec![Vec::new(); atom.locations.len()];
        for transition in atom.transitions.iter().filter(|known| is_named[known.port]) {
            rows[transition.from.index()].push(TransitionRow {
                port: transition.port,
                guard: self.code.add_guard(&transition.guard, origin),
                action: self.code.add_action(&transition.action, origin),
                to: transition.to,
            });
        }
        rows.iter_mut().for_each(|leaving| leaving.sort_by_key(|row| row.port));
        rows
    }

    fn add_clauses(&mut self) {
        for monitor in &self.system.monitors {
            for clause in &monitor.clauses {
                let action = self.code.add_action(clause, Origin::ZERO);
                self.clauses.push(ClauseRow { observes: monitor.observes, action });
            }
        }
    }
}

/// The first of the atoms whose ports are direct members.
fn first_atom(connector: &Connector) -> Option<AtomId> {
    let atoms = connector.members.iter().filter_map(|member| match member.part {
        Part::Port(port) => Some(port.atom),
        Part::Connector(_) => None,
    });
    atoms.min()
}
