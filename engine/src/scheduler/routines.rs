//! Interactions that do the same whenever they fire, worked out before the run.
//!
//! That is a rendezvous of ports that have one transition each. Its moves are known, and for an
//! atom without guards, so is what a move does to the gates. Those changes are summed for each
//! gate.
//!
//! The members of a family share one routine, in which atoms, slots and gates are computed from the
//! interaction's id. Looking them up would miss the cache in a large system.

use index_vec::IndexVec;
use plcbip_components::{AtomId, LocationId, PortId, Slot};
use plcbip_connectors::{InteractionId, Participation};
use rustc_hash::FxHashMap;

use super::gates::{GateId, Gates, Shift};
use super::offers::Offers;
use super::watch::Watch;
use crate::code::ActionId;
use crate::lists::Lists;
use crate::origin::Origin;
use crate::tables::{AtomRow, ConnectorId, MemberRow, PartRow, Tables, TransitionRow};

index_vec::define_index_type! {
    struct RoutineId = u32;
}

impl RoutineId {
    const NONE: RoutineId = RoutineId::from_raw_unchecked(u32::MAX);
}

/// A number that grows evenly with the id of an interaction, on the circle of numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Line {
    base: u32,
    slope: u32,
}

impl Line {
    fn level(base: u32) -> Line {
        Line { base, slope: 0 }
    }

    #[inline]
    fn at(self, id: InteractionId) -> u32 {
        self.base.wrapping_add(self.slope.wrapping_mul(id.raw()))
    }

    /// Keeps its value at `pivot`, and comes as near to `value` at a later `id` as it can.
    fn turn(&mut self, pivot: InteractionId, id: InteractionId, value: u32) {
        let kept = self.at(pivot);
        let rise = i64::from(value) - i64::from(kept);
        self.slope = (rise / i64::from(id.raw() - pivot.raw())) as u32;
        self.base = kept.wrapping_sub(self.slope.wrapping_mul(pivot.raw()));
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Routine {
    pub transfers: Vec<ActionId>,
    pub moves: Vec<KnownMove>,
    /// In the order of their gates.
    pub shifts: Vec<Shift>,
}

impl Routine {
    fn lines(&self) -> impl Iterator<Item = Line> {
        self.moves.iter().flat_map(|known| [known.atom, known.location])
    }

    fn lines_mut(&mut self) -> impl Iterator<Item = &mut Line> {
        self.moves.iter_mut().flat_map(|known| [&mut known.atom, &mut known.location])
    }

    /// All of it but where its atoms are.
    fn pattern(&self) -> Routine {
        let mut pattern = self.clone();
        pattern.lines_mut().for_each(|line| *line = Line::default());
        pattern
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct KnownMove {
    atom: Line,
    location: Line,
    pub action: ActionId,
    pub to: LocationId,
    /// Whether its code counts from the slot of its location, and not from zero.
    is_relative: bool,
    /// Whether the shifts are all that follows from the change of location.
    pub is_summed: bool,
}

impl KnownMove {
    #[inline]
    pub fn atom(&self, interaction: InteractionId) -> AtomId {
        AtomId::from_raw_unchecked(self.atom.at(interaction))
    }

    #[inline]
    pub fn location(&self, interaction: InteractionId) -> Slot {
        Slot::from_raw_unchecked(self.location.at(interaction))
    }

    #[inline]
    pub fn origin(&self, interaction: InteractionId) -> Origin {
        if self.is_relative { Origin::at(self.location(interaction)) } else { Origin::ZERO }
    }
}

/// The latest routine of some pattern.
#[derive(Clone, Copy)]
struct Family {
    routine: RoutineId,
    /// While it has no other member, its lines can still be turned.
    only_member: Option<InteractionId>,
}

pub struct Routines {
    ids: IndexVec<InteractionId, RoutineId>,
    routines: IndexVec<RoutineId, Routine>,
}

impl Routines {
    pub fn new(tables: &Tables, offers: &Offers, gates: &Gates, watch: &Watch) -> Routines {
        let builder = Builder { tables, offers, gates, watch, lone: lone_transitions(tables) };
        let mut all = Routines { ids: IndexVec::new(), routines: IndexVec::new() };
        let mut families = FxHashMap::<Routine, Option<Family>>::default();
        for interaction in tables.roles.indices() {
            let id = builder.routine(interaction).map_or(RoutineId::NONE, |own| {
                let latest = families.entry(own.pattern()).or_default();
                latest.insert(all.add(interaction, own, *latest)).routine
            });
            all.ids.push(id);
        }
        all
    }

    /// Makes `member` one of `latest` if the lines allow it, and else begins a family with `own`.
    fn add(&mut self, member: InteractionId, own: Routine, latest: Option<Family>) -> Family {
        if let Some(Family { routine, only_member }) = latest {
            let shared = &mut self.routines[routine];
            if let Some(pivot) = only_member {
                for (line, wanted) in shared.lines_mut().zip(own.lines()) {
                    line.turn(pivot, member, wanted.at(member));
                }
            }
            if shared.lines().zip(own.lines()).all(|(line, own)| line.at(member) == own.at(member))
            {
                return Family { routine, only_member: None };
            }
        }
        Family { routine: self.routines.push(own), only_member: Some(member) }
    }

    #[inline]
    pub fn of(&self, interaction: InteractionId) -> Option<&Routine> {
        self.routines.get(self.ids[interaction])
    }
}

/// The only transition on a port.
#[derive(Clone, Copy)]
struct Lone {
    from: LocationId,
    row: TransitionRow,
}

/// For each port of each atom.
fn lone_transitions(tables: &Tables) -> Lists<AtomId, Option<Lone>> {
    let mut lists = Lists::default();
    for (atom, shared) in tables.system.atoms.iter().zip(&tables.atoms) {
        let mut found: IndexVec<PortId, _> = atom.ports.iter().map(|_| (0, None)).collect();
        for from in atom.locations.indices() {
            for &row in &tables.leaving[shared.location_at(from.raw())] {
                found[row.port] = (found[row.port].0 + 1, Some(Lone { from, row }));
            }
        }
        lists.push(found.into_iter().map(|(count, last)| last.filter(|_| count == 1)));
    }
    lists
}

struct Builder<'a> {
    tables: &'a Tables<'a>,
    offers: &'a Offers,
    gates: &'a Gates,
    watch: &'a Watch,
    lone: Lists<AtomId, Option<Lone>>,
}

impl Builder<'_> {
    fn routine(&self, interaction: InteractionId) -> Option<Routine> {
        let connector = self.tables.connectors[ConnectorId::of(interaction)];
        let mut transfers = vec![self.tables.shapes[connector.shape].action];
        let (mut moves, mut inputs) = (Vec::new(), Vec::new());
        for &MemberRow { participation, part, action, .. } in &self.tables.members[connector.shape]
        {
            let (Participation::Required, PartRow::Port(distance, port)) = (participation, part)
            else {
                return None;
            };
            let atom = connector.atom(distance);
            let Lone { from, row } = self.lone[atom][port.index()]?;
            let changes = self.inputs_changed(atom, from, row.to);
            let is_summed = changes.is_some();
            inputs.extend(changes.into_iter().flatten());
            transfers.push(action);
            let AtomRow { location, origin, .. } = self.tables.atoms[atom];
            moves.push(KnownMove {
                atom: Line::level(atom.raw()),
                location: Line::level(location.raw()),
                is_relative: origin != Origin::ZERO,
                action: row.action,
                to: row.to,
                is_summed,
            });
        }
        transfers.retain(|&action| action != ActionId::NOTHING);
        Some(Routine { transfers, moves, shifts: sum_by_gate(inputs, interaction) })
    }

    /// Each gate that gains an input by a move or loses one, if nothing else follows from it.
    fn inputs_changed(
        &self,
        atom: AtomId,
        from: LocationId,
        to: LocationId,
    ) -> Option<impl Iterator<Item = (GateId, i32)>> {
        let fed = |at, gain| Some(self.offers.fed_at(atom, at)?.map(move |gate| (gate, gain)));
        let changes = fed(to, 1)?.chain(fed(from, -1)?);
        let is_unread = self.watch.readers_of(self.tables.atoms[atom].location).is_empty();
        let are_plain = changes.clone().all(|(gate, _)| self.gates.is_plain(gate));
        (is_unread && are_plain).then_some(changes)
    }
}

fn sum_by_gate(mut inputs: Vec<(GateId, i32)>, interaction: InteractionId) -> Vec<Shift> {
    inputs.sort_unstable();
    let sums = inputs.chunk_by(|one, other| one.0 == other.0).filter_map(|changes| {
        let gain: i32 = changes.iter().map(|(_, gain)| gain).sum();
        (gain != 0).then(|| Shift::new(interaction, changes[0].0, gain))
    });
    sums.collect()
}
