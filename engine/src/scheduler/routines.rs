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
use super::paged::Paged;
use super::watch::Watch;
use crate::code::ActionId;
use crate::lists::Lists;
use crate::origin::Origin;
use crate::tables::{AtomRow, ConnectorId, PartRow, Tables, TransitionRow};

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
    pub arrivals: Vec<Arrival>,
    /// In the order of their gates.
    pub shifts: Vec<Shift>,
}

impl Routine {
    fn lines(&self) -> impl Iterator<Item = Line> {
        let of_arrivals = self.arrivals.iter().flat_map(|one| [one.atom, one.location]);
        self.moves.iter().map(|known| known.location).chain(of_arrivals)
    }

    fn lines_mut(&mut self) -> impl Iterator<Item = &mut Line> {
        let of_arrivals =
            self.arrivals.iter_mut().flat_map(|one| [&mut one.atom, &mut one.location]);
        self.moves.iter_mut().map(|known| &mut known.location).chain(of_arrivals)
    }

    /// All of it but where its atoms are.
    fn pattern(&self) -> Routine {
        let mut pattern = self.clone();
        pattern.lines_mut().for_each(|line| *line = Line::default());
        pattern
    }
}

/// A move of which more follows than the shifts say.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Arrival {
    atom: Line,
    location: Line,
    /// From where to where.
    pub way: [LocationId; 2],
}

impl Arrival {
    #[inline]
    pub fn atom(&self, interaction: InteractionId) -> AtomId {
        AtomId::from_raw_unchecked(self.atom.at(interaction))
    }

    #[inline]
    pub fn location(&self, interaction: InteractionId) -> Slot {
        Slot::from_raw_unchecked(self.location.at(interaction))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct KnownMove {
    location: Line,
    pub action: ActionId,
    pub to: LocationId,
    /// Whether its code counts from the slot of its location, and not from zero.
    is_relative: bool,
}

impl KnownMove {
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

impl Family {
    /// `None` if its lines cannot be made to agree with `own`, the routine of `member` alone.
    fn joined_by(
        self,
        member: InteractionId,
        own: &Routine,
        routines: &mut IndexVec<RoutineId, Routine>,
    ) -> Option<Family> {
        let shared = &mut routines[self.routine];
        if let Some(pivot) = self.only_member {
            for (line, own) in shared.lines_mut().zip(own.lines()) {
                line.turn(pivot, member, own.at(member));
            }
        }
        let fits =
            shared.lines().zip(own.lines()).all(|(line, own)| line.at(member) == own.at(member));
        fits.then_some(Family { only_member: None, ..self })
    }
}

pub struct Routines {
    ids: Paged<InteractionId, RoutineId>,
    routines: IndexVec<RoutineId, Routine>,
}

impl Routines {
    pub fn new(tables: &Tables, offers: &Offers, gates: &Gates, watch: &Watch) -> Routines {
        let builder = Builder { tables, offers, gates, watch, lone: lone_transitions(tables) };
        let mut routines = IndexVec::new();
        let mut families = FxHashMap::<Routine, Option<Family>>::default();
        let mut id_of = |interaction| {
            let own = builder.routine(interaction)?;
            let latest = families.entry(own.pattern()).or_default();
            let joined =
                latest.and_then(|family| family.joined_by(interaction, &own, &mut routines));
            let founded = || Family { routine: routines.push(own), only_member: Some(interaction) };
            Some(latest.insert(joined.unwrap_or_else(founded)).routine)
        };
        let ids: IndexVec<_, _> =
            tables.roles.indices().map(|id| id_of(id).unwrap_or(RoutineId::NONE)).collect();
        Routines { ids: Paged::new(&ids), routines }
    }

    #[cfg(test)]
    pub fn count(&self) -> usize {
        self.routines.len()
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
        let (mut moves, mut arrivals, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
        for member in &self.tables.members[connector.shape] {
            let (Participation::Required, PartRow::Port(distance, port)) =
                (member.participation, member.part)
            else {
                return None;
            };
            let atom = connector.atom(distance);
            let Lone { from, row: TransitionRow { action, to, .. } } =
                self.lone[atom][port.index()]?;
            let AtomRow { location, origin, .. } = self.tables.atoms[atom];
            let location = Line::level(location.raw());
            transfers.push(member.action);
            moves.push(KnownMove { location, action, to, is_relative: origin != Origin::ZERO });
            if from != to {
                match self.inputs_changed(atom, from, to) {
                    Some(changes) => inputs.extend(changes),
                    None => arrivals.push(Arrival {
                        atom: Line::level(atom.raw()),
                        location,
                        way: [from, to],
                    }),
                }
            }
        }
        transfers.retain(|&action| action != ActionId::NOTHING);
        Some(Routine { transfers, moves, arrivals, shifts: sum_by_gate(inputs, interaction) })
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
        (gain != 0).then_some((changes[0].0, gain))
    });
    Shift::all(interaction, sums)
}
