//! When a connector is enabled, and what happens when it fires.
//!
//! The interpreter and the scheduler both fire through this.

use plcbip_components::{AtomId, LocationId, PortId, Word};
use plcbip_connectors::{InteractionId, Participation};

use crate::code::ActionId;
use crate::origin::Origin;
use crate::tables::{AtomRow, ConnectorId, ConnectorRow, MemberRow, PartRow, Tables};
use crate::{Alarms, Chooser, Halt, Refusal};

/// Looks at every member, also once the answer is known, since its guard could raise a fault.
pub fn is_enabled(tables: &Tables, id: ConnectorId, state: &[Word], alarms: &mut Alarms) -> bool {
    let mut has_required = true;
    let mut is_triggered = None;
    let connector = tables.connectors[id];
    for member in &tables.members[connector.shape] {
        let is_ready = is_ready(tables, connector, member, state, alarms);
        match member.participation {
            Participation::Required => has_required &= is_ready,
            Participation::Trigger => *is_triggered.get_or_insert(false) |= is_ready,
            Participation::Receiver => {}
        }
    }
    has_required
        && is_triggered.unwrap_or(true)
        && tables.code.holds(tables.shapes[connector.shape].guard, Origin::ZERO, state, alarms)
}

fn is_ready(
    tables: &Tables,
    connector: ConnectorRow,
    member: &MemberRow,
    state: &[Word],
    alarms: &mut Alarms,
) -> bool {
    let is_enabled = match member.part {
        PartRow::Port(distance, port) => {
            let atom = tables.atoms[connector.atom(distance)];
            let mut transitions = tables.leaving_on(atom, port, state).iter();
            transitions
                .any(|transition| tables.code.holds(transition.guard, atom.origin, state, alarms))
        }
        PartRow::Connector(inner) => is_enabled(tables, inner, state, alarms),
    };
    is_enabled && tables.code.holds(member.guard, Origin::ZERO, state, alarms)
}

/// The transition that one atom takes.
#[derive(Clone, Copy)]
pub struct Move {
    pub atom: AtomId,
    pub row: AtomRow,
    pub action: ActionId,
    pub from: LocationId,
    pub to: LocationId,
}

/// All that one interaction does. It is settled in the state before any of it is done.
#[derive(Clone)]
pub struct Firing {
    /// The actions of the connectors and their members.
    pub transfers: Vec<ActionId>,
    pub moves: Vec<Move>,
    enabled: Vec<u32>,
}

impl Firing {
    /// With room for any interaction of the system.
    pub fn new(tables: &Tables) -> Firing {
        let transitions = tables.system.atoms.iter().map(|atom| atom.transitions.len());
        let clauses = tables.connectors.iter().map(|row| 1 + tables.members[row.shape].len());
        Firing {
            transfers: Vec::with_capacity(clauses.sum()),
            moves: Vec::with_capacity(tables.atoms.len()),
            enabled: Vec::with_capacity(transitions.max().unwrap_or(0)),
        }
    }

    /// Fires an enabled interaction, short of the monitors.
    #[inline]
    pub fn fire(
        &mut self,
        tables: &Tables,
        interaction: InteractionId,
        state: &mut [Word],
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Halt> {
        self.fire_amended(tables, interaction, state, chooser, alarms, |_| {})
    }

    /// The same, and `amend` may change the state after each action.
    #[inline(always)]
    pub fn fire_amended(
        &mut self,
        tables: &Tables,
        interaction: InteractionId,
        state: &mut [Word],
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
        amend: impl Fn(&mut [Word]),
    ) -> Result<(), Halt> {
        self.transfers.clear();
        self.moves.clear();
        self.gather(tables, ConnectorId::of(interaction), state, chooser, alarms)?;
        for &transfer in &self.transfers {
            tables.code.perform(transfer, Origin::ZERO, state, chooser, alarms)?;
            amend(state);
        }
        for &Move { row, action, to, .. } in &self.moves {
            tables.code.perform(action, row.origin, state, chooser, alarms)?;
            amend(state);
            state[row.location.index()] = Word::from(to.raw());
        }
        Ok(())
    }

    #[inline]
    fn gather(
        &mut self,
        tables: &Tables,
        connector: ConnectorId,
        state: &[Word],
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Refusal> {
        let connector = tables.connectors[connector];
        self.add_transfer(tables.shapes[connector.shape].action);
        for member in &tables.members[connector.shape] {
            let is_required = member.participation == Participation::Required;
            if !is_required && !is_ready(tables, connector, member, state, alarms) {
                continue;
            }
            self.add_transfer(member.action);
            match member.part {
                PartRow::Port(distance, port) => {
                    self.add_move(
                        tables,
                        (connector.atom(distance), port),
                        state,
                        chooser,
                        alarms,
                    )?;
                }
                PartRow::Connector(inner) => self.gather(tables, inner, state, chooser, alarms)?,
            }
        }
        Ok(())
    }

    #[inline]
    fn add_transfer(&mut self, action: ActionId) {
        if action != ActionId::NOTHING {
            self.transfers.push(action);
        }
    }

    #[inline(always)]
    fn add_move(
        &mut self,
        tables: &Tables,
        (atom, port): (AtomId, PortId),
        state: &[Word],
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Refusal> {
        let row = tables.atoms[atom];
        let transitions = tables.leaving_on(row, port, state);
        // The port is enabled, so the guard of a lone transition is known to hold.
        let taken = if let [lone] = transitions {
            lone
        } else {
            let holds = |&number: &u32| {
                tables.code.holds(transitions[number as usize].guard, row.origin, state, alarms)
            };
            self.enabled.clear();
            self.enabled.extend((0..transitions.len() as u32).filter(holds));
            match self.enabled[..] {
                [number] => &transitions[number as usize],
                _ => &transitions[chooser.transition(atom, &self.enabled)? as usize],
            }
        };
        self.moves.push(Move {
            atom,
            row,
            action: taken.action,
            from: row.own_location_in(state),
            to: taken.to,
        });
        Ok(())
    }
}
