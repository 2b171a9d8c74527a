//! Which connectors are enabled.
//!
//! A connector becomes a tree of counting gates, whose leaves are ports. A gate is open when it
//! lacks no input and its guard holds. The connector's own gate needs each required member, and
//! one more gate that any trigger opens. A member with a guard has a gate too. A receiver feeds
//! nothing, but its guard is read all the same, as it could raise a fault.

use index_vec::{IndexSlice, IndexVec};
use plcbip_components::Word;
use plcbip_connectors::{InteractionId, Participation};

use super::pool::{Pool, Rank};
use super::sets::OrderedSet;
use crate::Alarms;
use crate::code::{Code, GuardId};
use crate::lists::Lists;
use crate::tables::{ConnectorId, GlobalPort, MemberRow, PartRow, Tables};

index_vec::define_index_type! {
    /// The gate of an interaction is numbered by its rank. A gate comes after the one it feeds.
    pub struct GateId = u32;
}

#[derive(Clone, Copy)]
struct Gate {
    /// Below 0 where several triggers are ready.
    lacking: i32,
    is_guarded: bool,
    is_open: bool,
}

/// What a gate of a plain rendezvous never needs, kept apart to keep those small.
#[derive(Clone, Copy)]
struct Wiring {
    guard: GuardId,
    feeds: Option<GateId>,
}

pub struct Gates {
    gates: IndexVec<GateId, Gate>,
    wiring: IndexVec<GateId, Wiring>,
    fed_by: Lists<GlobalPort, GateId>,
    interactions: usize,
    stale: OrderedSet,
}

impl Gates {
    pub fn new(tables: &Tables, order: &IndexSlice<Rank, [InteractionId]>) -> Gates {
        let (gates, wiring, inputs) = Default::default();
        let mut builder = Builder { tables, gates, wiring, inputs };
        let connectors = || order.iter().map(|&interaction| ConnectorId::of(interaction));
        for connector in connectors() {
            builder.add_gate(tables.connectors[connector].guard, 0, None);
        }
        for (rank, connector) in connectors().enumerate() {
            builder.add_members(connector, GateId::new(rank));
        }
        Gates {
            stale: OrderedSet::new(builder.gates.len()),
            gates: builder.gates,
            wiring: builder.wiring,
            fed_by: Lists::grouped(tables.port_count, builder.inputs),
            interactions: order.len(),
        }
    }

    pub fn guards(&self) -> impl Iterator<Item = (GateId, GuardId)> {
        self.wiring.iter_enumerated().map(|(gate, wiring)| (gate, wiring.guard))
    }

    #[inline]
    pub fn wake(&mut self, gate: GateId) {
        self.stale.insert(gate.index());
    }

    pub fn wake_all(&mut self) {
        (0..self.gates.len()).for_each(|gate| self.stale.insert(gate));
    }

    /// Notes that a port has become enabled, or has ceased to be.
    #[inline]
    pub fn offer(&mut self, port: GlobalPort, is_on: bool, pool: &mut Pool) {
        for input in self.fed_by.range(port) {
            let gate = self.fed_by.items()[input];
            if let Some(is_open) = self.feed(gate, is_on) {
                self.switch(gate, is_open, pool);
            }
        }
    }

    /// Goes from the inside out, so a guard is read only once the inputs of its gate are final.
    #[inline]
    pub fn settle(&mut self, code: &Code, state: &[Word], alarms: &mut Alarms, pool: &mut Pool) {
        while let Some(id) = self.stale.pop_last().map(GateId::new) {
            let gate = self.gates[id];
            let is_open = gate.lacking <= 0 && code.holds(self.wiring[id].guard, state, alarms);
            if is_open != gate.is_open {
                self.switch(id, is_open, pool);
            }
        }
    }

    /// Changes one input. Returns whether the gate is now open, if that is news and needs no guard.
    #[inline]
    fn feed(&mut self, id: GateId, is_on: bool) -> Option<bool> {
        let gate = &mut self.gates[id];
        gate.lacking += if is_on { -1 } else { 1 };
        if gate.is_guarded {
            self.stale.insert(id.index());
            return None;
        }
        Some(gate.lacking <= 0).filter(|&is_open| is_open != gate.is_open)
    }

    #[inline]
    fn switch(&mut self, mut id: GateId, mut is_open: bool, pool: &mut Pool) {
        loop {
            self.gates[id].is_open = is_open;
            if id.index() < self.interactions {
                return pool.switch(Rank::from_raw_unchecked(id.raw()), is_open);
            }
            let Some(outer) = self.wiring[id].feeds else { return };
            let Some(outer_is_open) = self.feed(outer, is_open) else { return };
            (id, is_open) = (outer, outer_is_open);
        }
    }
}

struct Builder<'a> {
    tables: &'a Tables<'a>,
    gates: IndexVec<GateId, Gate>,
    wiring: IndexVec<GateId, Wiring>,
    inputs: Vec<(GlobalPort, GateId)>,
}

impl Builder<'_> {
    fn add_gate(&mut self, guard: GuardId, lacking: i32, feeds: Option<GateId>) -> GateId {
        self.wiring.push(Wiring { guard, feeds });
        self.gates.push(Gate { lacking, is_guarded: guard != GuardId::TRUE, is_open: false })
    }

    fn add_members(&mut self, connector: ConnectorId, gate: GateId) {
        let mut any_trigger = None;
        for member in &self.tables.members[connector] {
            let feeds = match member.participation {
                Participation::Required => {
                    self.gates[gate].lacking += 1;
                    Some(gate)
                }
                Participation::Trigger => Some(*any_trigger.get_or_insert_with(|| {
                    self.gates[gate].lacking += 1;
                    self.add_gate(GuardId::TRUE, 1, Some(gate))
                })),
                Participation::Receiver => None,
            };
            self.add_member(member, feeds);
        }
    }

    fn add_member(&mut self, member: &MemberRow, mut feeds: Option<GateId>) {
        if member.guard != GuardId::TRUE {
            feeds = Some(self.add_gate(member.guard, 1, feeds));
        }
        match member.part {
            PartRow::Port(_, port) => self.inputs.extend(feeds.map(|gate| (port, gate))),
            PartRow::Connector(inner) => {
                let gate = self.add_gate(self.tables.connectors[inner].guard, 0, feeds);
                self.add_members(inner, gate);
            }
        }
    }
}
