//! Which connectors are enabled.
//!
//! A connector becomes a tree of counting gates, whose leaves are ports. A gate is open when it
//! lacks no input and its guard holds. The connector's own gate needs each required member, and
//! one more gate that any trigger opens. A member with a guard has a gate too. A receiver feeds
//! nothing, but its guard is read all the same, as it could raise a fault.

use index_vec::{IndexSlice, IndexVec};
use plcbip_components::{AtomId, PortId, Word};
use plcbip_connectors::{InteractionId, Participation};
use wide::i32x4;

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

/// The number of neighbouring gates that change as one vector.
const LANES: usize = 4;

/// A change in the inputs of some plain gates that lie side by side.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shift {
    /// From the id of the interaction that brings it about to the first gate's, on the circle of numbers.
    distance: u32,
    changes: [i32; LANES],
}

impl Shift {
    /// `gains` has how many more inputs of a gate are on after `cause`, in the order of the gates.
    pub fn all(cause: InteractionId, gains: impl Iterator<Item = (GateId, i32)>) -> Vec<Shift> {
        let mut shifts = Vec::<Shift>::new();
        for (gate, gain) in gains {
            let distance = gate.raw().wrapping_sub(cause.raw());
            let lane = |shift: &Shift| distance.wrapping_sub(shift.distance) as usize;
            if shifts.last().is_none_or(|last| lane(last) >= LANES) {
                shifts.push(Shift { distance, changes: [0; LANES] });
            }
            if let Some(last) = shifts.last_mut() {
                last.changes[lane(last)] -= gain * Gate::INPUT;
            }
        }
        shifts
    }

    /// Returns a bit for each gate that lacked nothing before, and one for each that does now.
    #[inline(always)]
    fn apply(&self, gates: &mut [Gate]) -> (u32, u32) {
        let gates = &mut gates[..LANES];
        let old = i32x4::from_array(std::array::from_fn(|lane| gates[lane].0));
        let new = old + i32x4::from_array(self.changes);
        let [was_open, is_open] = [old, new].map(|gates| gates.simd_lt(i32x4::splat(Gate::INPUT)));
        let new = new ^ ((was_open ^ is_open) & i32x4::splat(Gate::OPEN));
        gates.copy_from_slice(&new.to_array().map(Gate));
        (was_open.to_bitmask(), is_open.to_bitmask())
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
        // So that a vector can begin at any gate. These never open.
        (1..LANES).for_each(|_| _ = builder.add_gate(GuardId::TRUE, 1, None));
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
        let first_of = |shift: &Shift| cause.raw().wrapping_add(shift.distance) as usize;
        let Some(first) = shifts.first() else { return };
        let gates = &mut self.gates.raw[..];
        let mut switches = Switches::around(first_of(first));
        for shift in shifts {
            let rank = first_of(shift);
            if !switches.covers(rank) {
                pool.switch_all(switches);
                switches = Switches::around(rank);
            }
            let (were_open, are_open) = shift.apply(&mut gates[rank..]);
            if let Some(overflow) = switches.note_four(rank, were_open, are_open) {
                pool.switch_rarely(overflow);
            }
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
