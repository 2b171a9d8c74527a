//! A system laid out for stepping.
//!
//! A large system is stepped at random places, so the cost of a step is the memory that it touches.
//! These tables hold numbers only: no names, no spans and no pointers.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};
use plcbip_components::{Atom, AtomId, LocationId, Slot, Transition, Word};
use plcbip_connectors::{
    Connector, InteractionId, Observation, Part, Participation, PortRef, Role, RuleId, System,
};

use crate::code::{ActionId, Code, GuardId};
use crate::lists::Lists;

index_vec::define_index_type! {
    /// A port, among those of all atoms.
    pub struct GlobalPort = u32;
}

index_vec::define_index_type! {
    /// A location, among those of all atoms.
    pub struct GlobalLocation = u32;
}

index_vec::define_index_type! {
    /// The interactions keep their numbers, and the connectors inside them follow.
    pub struct ConnectorId = u32;
}

index_vec::define_index_type! {
    /// A clause, among those of all monitors in the order in which they run.
    pub struct ClauseId = u32;
}

#[derive(Clone, Copy)]
pub struct AtomRow {
    pub location: Slot,
    pub first_location: GlobalLocation,
}

#[derive(Clone, Copy)]
pub struct TransitionRow {
    pub port: GlobalPort,
    pub guard: GuardId,
    pub action: ActionId,
    pub to: LocationId,
}

#[derive(Clone, Copy)]
pub struct ConnectorRow {
    pub guard: GuardId,
    pub action: ActionId,
}

#[derive(Clone, Copy)]
pub struct MemberRow {
    pub participation: Participation,
    pub part: PartRow,
    pub guard: GuardId,
    pub action: ActionId,
}

#[derive(Clone, Copy)]
pub enum PartRow {
    Port(AtomId, GlobalPort),
    Connector(ConnectorId),
}

#[derive(Clone, Copy)]
pub struct ClauseRow {
    pub observes: Observation,
    pub action: ActionId,
}

pub struct Tables<'s> {
    pub system: &'s System,
    pub code: Code<'s>,
    pub atoms: IndexVec<AtomId, AtomRow>,
    pub port_count: usize,
    /// By port, then in declaration order. Those on a port that no interaction names are left out.
    pub leaving: Lists<GlobalLocation, TransitionRow>,
    /// The atoms with a guard that can raise a fault.
    pub fallible: Vec<AtomId>,
    pub connectors: IndexVec<ConnectorId, ConnectorRow>,
    pub members: Lists<ConnectorId, MemberRow>,
    pub roles: IndexVec<InteractionId, Role>,
    pub rule_guards: IndexVec<RuleId, GuardId>,
    pub start: Vec<ActionId>,
    pub clauses: IndexVec<ClauseId, ClauseRow>,
}

impl ConnectorId {
    #[inline]
    pub fn of(interaction: InteractionId) -> ConnectorId {
        ConnectorId::from_raw_unchecked(interaction.raw())
    }
}

impl<'s> Tables<'s> {
    pub fn new(system: &'s System) -> Self {
        let mut code = Code::new(system);
        let rules = system.priorities.rules.iter();
        let mut tables = Tables {
            system,
            atoms: IndexVec::new(),
            port_count: 0,
            leaving: Lists::default(),
            fallible: Vec::new(),
            connectors: IndexVec::new(),
            members: Lists::default(),
            roles: system.interactions.iter().map(|interaction| interaction.role).collect(),
            rule_guards: rules.map(|rule| code.add_guard(&rule.guard)).collect(),
            start: system.start.iter().map(|action| code.add_action(action)).collect(),
            clauses: IndexVec::new(),
            code,
        };
        let first_ports = tables.number_ports();
        let is_named = tables.add_connectors(&first_ports);
        tables.add_atoms(&first_ports, &is_named);
        tables.add_clauses();
        tables
    }

    fn number_ports(&mut self) -> IndexVec<AtomId, GlobalPort> {
        let first_port = |atom: &Atom| {
            let first = GlobalPort::new(self.port_count);
            self.port_count += atom.ports.len();
            first
        };
        self.system.atoms.iter().map(first_port).collect()
    }

    /// Returns which ports they name.
    fn add_connectors(
        &mut self,
        first_ports: &IndexVec<AtomId, GlobalPort>,
    ) -> IndexVec<GlobalPort, bool> {
        let mut is_named = index_vec![false; self.port_count];
        let mut waiting: VecDeque<&'s Connector> =
            self.system.interactions.iter().map(|interaction| &interaction.connector).collect();
        while let Some(connector) = waiting.pop_front() {
            let id = self.connectors.push(ConnectorRow {
                guard: self.code.add_guard(&connector.guard),
                action: self.code.add_action(&connector.action),
            });
            let mut part_row = |part: &'s Part| match part {
                &Part::Port(PortRef { atom, port }) => {
                    let port = first_ports[atom] + port.index();
                    is_named[port] = true;
                    PartRow::Port(atom, port)
                }
                Part::Connector(inner) => {
                    waiting.push_back(inner);
                    PartRow::Connector(id + waiting.len())
                }
            };
            self.members.push(connector.members.iter().map(|member| MemberRow {
                participation: member.participation,
                part: part_row(&member.part),
                guard: self.code.add_guard(&member.guard),
                action: self.code.add_action(&member.action),
            }));
        }
        is_named
    }

    fn add_atoms(
        &mut self,
        first_ports: &IndexVec<AtomId, GlobalPort>,
        is_named: &IndexVec<GlobalPort, bool>,
    ) {
        let mut first_location = GlobalLocation::new(0);
        let mut rows = Vec::new();
        for (id, atom) in self.system.atoms.iter_enumerated() {
            let port = |transition: &Transition| first_ports[id] + transition.port.index();
            for transition in atom.transitions.iter().filter(|&known| is_named[port(known)]) {
                let row = TransitionRow {
                    port: port(transition),
                    guard: self.code.add_guard(&transition.guard),
                    action: self.code.add_action(&transition.action),
                    to: transition.to,
                };
                rows.push((first_location + transition.from.index(), row));
            }
            if atom.transitions.iter().any(|transition| transition.guard.can_raise()) {
                self.fallible.push(id);
            }
            self.atoms.push(AtomRow { location: atom.location, first_location });
            first_location += atom.locations.len();
        }
        rows.sort_by_key(|(from, row)| (*from, row.port));
        self.leaving = Lists::grouped(first_location.index(), rows);
    }

    fn add_clauses(&mut self) {
        for monitor in &self.system.monitors {
            for clause in &monitor.clauses {
                let action = self.code.add_action(clause);
                self.clauses.push(ClauseRow { observes: monitor.observes, action });
            }
        }
    }

    #[inline]
    pub fn location(&self, atom: AtomId, state: &[Word]) -> GlobalLocation {
        let AtomRow { location, first_location } = self.atoms[atom];
        GlobalLocation::from_raw_unchecked(first_location.raw() + state[location.index()] as u32)
    }

    /// The transitions that leave the atom's location on `port`, whatever their guards say.
    #[inline(always)]
    pub fn leaving_on(&self, atom: AtomId, port: GlobalPort, state: &[Word]) -> &[TransitionRow] {
        let leaving = &self.leaving[self.location(atom, state)];
        // The common case, in which the caller can go on before the row has come from memory.
        if let [only] = leaving {
            return if only.port == port { leaving } else { &[] };
        }
        let rest = &leaving[leaving.partition_point(|row| row.port < port)..];
        &rest[..rest.iter().take_while(|row| row.port == port).count()]
    }
}
