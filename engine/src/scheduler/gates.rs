//! Which connectors are enabled.
//!
//! A connector becomes a tree of counting gates, whose leaves are ports. A gate is open when it
//! lacks no input and its guard holds. The connector's own gate needs each required member, and
//! one more gate that any trigger opens. A member with a guard has a gate too. A receiver feeds
//! nothing, but its guard is read all the same, as it could raise a fault.

use index_vec::{IndexSlice, IndexVec};
use plcbip_components::{AtomId, PortId, Word};
use plcbip_connectors::{InteractionId, Participation};

use super::pool::{Pool, Rank};
use super::ranked::Switches;
use super::sets::OrderedSet;
use crate::Alarms;
use crate::code::{Code, GuardId};
use crate::lists::Lists;
use crate::origin::Origin;
use crate::tables::{ConnectorId, ConnectorRow, MemberRow, PartRow, Tables};

index_vec::define_index_type! {
    /// The gate of an interaction is numbered by its rank. A gate comes after the one it feeds.
    pub struct GateId = u32;
}

/// The number of inputs that it lacks, above two flags. That is below 0 where several triggers are
/// ready.
#[derive(Clone, Copy)]
struct Gate(i32);

impl Gate {
    const OPEN: i32 = 1;
    const GUARDED: i32 = 2;
    const INPUT: i32 = 4;

    #[inline]
    fn lacks_nothing(self) -> bool {
        self.0 < Gate::INPUT
    }

    #[inline]
    fn is(self, flag: i32) -> bool {
        self.0 & flag != 0
    }
}

/// What a gate of a plain rendezvous never needs, kept apart to keep those small.
#[derive(Clone, Copy)]
struct Wiring {
    guard: GuardId,
    feeds: Option<GateId>,
}

/// A change in the inputs of a plain gate.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shift {
    /// From the id of the interaction that brings it about to the gate's, on the circle of numbers.
    distance: u32,
    change: i32,
}

impl Shift {
    /// `gain` more inputs are on after `cause` than before.
    pub fn new(cause: InteractionId, gate: GateId, gain: i32) -> Shift {
        Shift { distance: gate.raw().wrapping_sub(cause.raw()), change: -gain * Gate::INPUT }
    }
}

pub struct Gates {
    gates: IndexVec<GateId, Gate>,
    /// The same with no input on.
    unfed: IndexVec<GateId, Gate>,
    wiring: IndexVec<GateId, Wiring>,
    interactions: usize,
    stale: OrderedSet,
}

impl Gates {
    /// Also returns the gates that the ports of each atom feed.
    pub fn new(
        tables: &Tables,
        order: &IndexSlice<Rank, [InteractionId]>,
    ) -> (Gates, Lists<AtomId, (PortId, GateId)>) {
        let (gates, wiring, inputs) = Default::default();
        let mut builder = Builder { tables, gates, wiring, inputs };
        let connectors = || order.iter().map(|&interaction| ConnectorId::of(interaction));
        for connector in connectors() {
            builder.add_gate(builder.guard_of(connector), 0, None);
        }
        for (rank, connector) in connectors().enumerate() {
            builder.add_members(connector, GateId::new(rank));
        }
        let gates = Gates {
            stale: OrderedSet::new(builder.gates.len()),
            unfed: builder.gates.clone(),
            gates: builder.gates,
            wiring: builder.wiring,
            interactions: order.len(),
        };
        (gates, Lists::grouped(tables.atoms.len(), builder.inputs))
    }

    pub fn guards(&self) -> impl Iterator<Item = (GateId, GuardId)> {
        self.wiring.iter_enumerated().map(|(gate, wiring)| (gate, wiring.guard))
    }

    #[inline]
    pub fn wake(&mut self, gate: GateId) {
        self.stale.insert(gate.index());
    }

    /// Takes off every input, and shuts every gate until it is looked at again.
    pub fn reset(&mut self, pool: &mut Pool) {
        pool.clear();
        self.gates.raw.copy_from_slice(&self.unfed.raw);
        (0..self.gates.len()).for_each(|gate| self.stale.insert(gate));
    }

    /// Notes that an input of a gate has come on, or has gone off.
    #[inline(always)]
    pub fn offer(&mut self, gate: GateId, is_on: bool, pool: &mut Pool) {
        if let Some(is_open) = self.feed(gate, is_on) {
            self.switch(gate, is_open, pool);
        }
    }

    /// Whether it is an interaction's own gate, and has no guard.
    pub fn is_plain(&self, gate: GateId) -> bool {
        gate.index() < self.interactions && !self.gates[gate].is(Gate::GUARDED)
    }

    /// Whether a gate switches cannot be predicted, so nothing here branches on that. Neighbours
    /// reach the pool together.
    #[inline(always)]
    pub fn shift(&mut self, cause: InteractionId, shifts: &[Shift], pool: &mut Pool) {
        let gate_of = |shift: &Shift| cause.raw().wrapping_add(shift.distance) as usize;
        let Some(first) = shifts.first() else { return };
        let gates = &mut self.gates.raw[..];
        let mut switches = Switches::around(gate_of(first));
        for shift in shifts {
            let rank = gate_of(shift);
            if !switches.covers(rank) {
                pool.switch_all(switches);
                switches = Switches::around(rank);
            }
            let gate = Gate(gates[rank].0 + shift.change);
            let (was_open, is_open) = (gate.is(Gate::OPEN), gate.lacks_nothing());
            gates[rank] = Gate(gate.0 & !Gate::OPEN | (i32::from(is_open) * Gate::OPEN));
            switches.note(rank, was_open, is_open);
        }
        pool.switch_all(switches);
    }

    /// Goes from the inside out, so a guard is read only once the inputs of its gate are final.
    #[inline]
    pub fn settle(&mut self, code: &Code, state: &[Word], alarms: &mut Alarms, pool: &mut Pool) {
        while let Some(id) = self.stale.pop_last().map(GateId::new) {
            let gate = self.gates[id];
            let is_open = gate.lacks_nothing()
                && code.holds(self.wiring[id].guard, Origin::ZERO, state, alarms);
            if is_open != gate.is(Gate::OPEN) {
                self.switch(id, is_open, pool);
            }
        }
    }

    /// Changes one input. Returns whether the gate is now open, if that is news and needs no guard.
    #[inline(always)]
    fn feed(&mut self, id: GateId, is_on: bool) -> Option<bool> {
        let gate = &mut self.gates[id];
        gate.0 += if is_on { -Gate::INPUT } else { Gate::INPUT };
        if gate.is(Gate::GUARDED) {
            self.stale.insert(id.index());
            return None;
        }
        Some(gate.lacks_nothing()).filter(|&is_open| is_open != gate.is(Gate::OPEN))
    }

    /// `is_open` is the opposite of what the gate was.
    #[inline]
    fn switch(&mut self, mut id: GateId, mut is_open: bool, pool: &mut Pool) {
        loop {
            self.gates[id].0 ^= Gate::OPEN;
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
    inputs: Vec<(AtomId, (PortId, GateId))>,
}

impl Builder<'_> {
    fn guard_of(&self, connector: ConnectorId) -> GuardId {
        self.tables.shapes[self.tables.connectors[connector].shape].guard
    }

    fn add_gate(&mut self, guard: GuardId, lacking: i32, feeds: Option<GateId>) -> GateId {
        self.wiring.push(Wiring { guard, feeds });
        let flags = if guard == GuardId::TRUE { 0 } else { Gate::GUARDED };
        self.gates.push(Gate(lacking * Gate::INPUT + flags))
    }

    fn add_members(&mut self, connector: ConnectorId, gate: GateId) {
        let mut any_trigger = None;
        let connector = self.tables.connectors[connector];
        for member in &self.tables.members[connector.shape] {
            let feeds = match member.participation {
                Participation::Required => {
                    self.gates[gate].0 += Gate::INPUT;
                    Some(gate)
                }
                Participation::Trigger => Some(*any_trigger.get_or_insert_with(|| {
                    self.gates[gate].0 += Gate::INPUT;
                    self.add_gate(GuardId::TRUE, 1, Some(gate))
                })),
                Participation::Receiver => None,
            };
            self.add_member(connector, member, feeds);
        }
    }

    fn add_member(
        &mut self,
        connector: ConnectorRow,
        member: &MemberRow,
        mut feeds: Option<GateId>,
    ) {
        if member.guard != GuardId::TRUE {
            feeds = Some(self.add_gate(member.guard, 1, feeds));
        }
        match member.part {
            PartRow::Port(distance, port) => {
                self.inputs.extend(feeds.map(|gate| (connector.atom(distance), (port, gate))));
            }
            PartRow::Connector(inner) => {
                let gate = self.add_gate(self.guard_of(inner), 0, feeds);
                self.add_members(inner, gate);
            }
        }
    }
}
