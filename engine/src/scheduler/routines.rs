//! Interactions that do the same whenever they fire, worked out before the run.
//!
//! That is a rendezvous of ports that have one transition each. Its moves are known, and for an
//! atom without guards, so is what a move does to the gates. Those changes are summed for each
//! gate. Atoms count from the connector's first and gates from the interaction's id, so the members
//! of a family share one routine.

use index_vec::IndexVec;
use plcbip_components::{AtomId, LocationId, PortId};
use plcbip_connectors::{InteractionId, Participation};
use rustc_hash::FxHashMap;

use super::gates::{GateId, Gates, Shift};
use super::offers::Offers;
use super::watch::Watch;
use crate::code::ActionId;
use crate::lists::Lists;
use crate::tables::{ConnectorId, MemberRow, PartRow, Tables, TransitionRow};

index_vec::define_index_type! {
    struct RoutineId = u32;
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Routine {
    pub transfers: Vec<ActionId>,
    pub moves: Vec<KnownMove>,
    /// In the order of their gates.
    pub shifts: Vec<Shift>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct KnownMove {
    distance: u32,
    pub action: ActionId,
    pub to: LocationId,
    /// Whether the shifts are all that follows from the change of location.
    pub is_summed: bool,
}

impl KnownMove {
    #[inline]
    pub fn atom(self, first: AtomId) -> AtomId {
        AtomId::from_raw_unchecked(first.raw() + self.distance)
    }
}

#[derive(Clone, Copy)]
struct Row {
    first_atom: AtomId,
    routine: RoutineId,
}

pub struct Routines {
    rows: IndexVec<InteractionId, Row>,
    routines: IndexVec<RoutineId, Option<Routine>>,
}

impl Routines {
    pub fn new(tables: &Tables, offers: &Offers, gates: &Gates, watch: &Watch) -> Routines {
        let builder = Builder { tables, offers, gates, watch, lone: lone_transitions(tables) };
        let (mut routines, mut known) = (IndexVec::new(), FxHashMap::default());
        let rows = tables.roles.indices().map(|interaction| {
            let routine = known.entry(builder.routine(interaction));
            Row {
                first_atom: tables.connectors[ConnectorId::of(interaction)].first_atom,
                routine: *routine.or_insert_with_key(|routine| routines.push(routine.clone())),
            }
        });
        Routines { rows: rows.collect(), routines }
    }

    /// The routine of an interaction that has one, and the atom from which its moves count.
    #[inline]
    pub fn of(&self, interaction: InteractionId) -> Option<(&Routine, AtomId)> {
        let Row { first_atom, routine } = self.rows[interaction];
        Some((self.routines[routine].as_ref()?, first_atom))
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
            moves.push(KnownMove { distance, action: row.action, to: row.to, is_summed });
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
