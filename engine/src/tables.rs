//! A system laid out for stepping.
//!
//! A large system is stepped at random places, so the cost of a step is the memory that it touches.
//! These tables hold numbers only: no names, no spans and no pointers. An atom or a connector has
//! one short row of its own. All else counts from what that row says, so like ones can share it.

mod builder;

use index_vec::IndexVec;
use plcbip_components::{AtomId, LocationId, PortId, Slot, Word};
use plcbip_connectors::{InteractionId, Observation, Participation, Role, RuleId, System};

use crate::code::{ActionId, Code, GuardId};
use crate::lists::Lists;
use crate::origin::Origin;

index_vec::define_index_type! {
    /// A location, among those of all atoms that differ.
    pub struct SharedLocation = u32;
}

index_vec::define_index_type! {
    /// What like connectors have in common.
    pub struct ShapeId = u32;
}

index_vec::define_index_type! {
    /// The interactions keep their numbers, and the connectors inside them follow.
    pub struct ConnectorId = u32;
}

index_vec::define_index_type! {
    /// A clause, among those of all monitors in the order in which they run.
    pub struct ClauseId = u32;
}

/// Whether like atoms and connectors share their rows and their code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    /// For the reference, against which sharing is tested.
    Off,
    On,
}

#[derive(Clone, Copy)]
pub struct AtomRow {
    pub location: Slot,
    /// That of the guards and actions of its transitions.
    pub origin: Origin,
    pub first_location: SharedLocation,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TransitionRow {
    pub port: PortId,
    pub guard: GuardId,
    pub action: ActionId,
    pub to: LocationId,
}

#[derive(Clone, Copy)]
pub struct ConnectorRow {
    pub first_atom: AtomId,
    pub shape: ShapeId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ShapeRow {
    pub guard: GuardId,
    pub action: ActionId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MemberRow {
    pub participation: Participation,
    pub part: PartRow,
    pub guard: GuardId,
    pub action: ActionId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum PartRow {
    /// Of the atom that lies so many after the connector's first.
    Port(u32, PortId),
    Connector(ConnectorId),
}

#[derive(Clone, Copy)]
pub struct ClauseRow {
    pub observes: Observation,
    pub action: ActionId,
}

/// Only the code of transitions has an origin other than zero.
pub struct Tables<'s> {
    pub system: &'s System,
    pub code: Code<'s>,
    pub atoms: IndexVec<AtomId, AtomRow>,
    /// By port, then in declaration order. Those on a port that no interaction names are left out.
    pub leaving: Lists<SharedLocation, TransitionRow>,
    /// The atoms with a guard that can raise a fault.
    pub fallible: Vec<AtomId>,
    pub connectors: IndexVec<ConnectorId, ConnectorRow>,
    pub shapes: IndexVec<ShapeId, ShapeRow>,
    pub members: Lists<ShapeId, MemberRow>,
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

impl ConnectorRow {
    #[inline]
    pub fn atom(self, distance: u32) -> AtomId {
        AtomId::from_raw_unchecked(self.first_atom.raw() + distance)
    }
}

impl AtomRow {
    #[inline]
    pub fn location_in(self, state: &[Word]) -> SharedLocation {
        self.location_at(self.own_location_in(state).raw())
    }

    #[inline]
    pub fn own_location_in(self, state: &[Word]) -> LocationId {
        LocationId::from_raw_unchecked(state[self.location.index()] as u32)
    }

    #[inline]
    pub fn location_at(self, own: u32) -> SharedLocation {
        SharedLocation::from_raw_unchecked(self.first_location.raw() + own)
    }
}

impl Tables<'_> {
    /// The transitions that leave the atom's location on `port`, whatever their guards say.
    #[inline(always)]
    pub fn leaving_on(&self, atom: AtomRow, port: PortId, state: &[Word]) -> &[TransitionRow] {
        let leaving = &self.leaving[atom.location_in(state)];
        // The common case, which needs no search.
        if let [only] = leaving {
            return if only.port == port { leaving } else { &[] };
        }
        let rest = &leaving[leaving.partition_point(|row| row.port < port)..];
        &rest[..rest.iter().take_while(|row| row.port == port).count()]
    }
}
