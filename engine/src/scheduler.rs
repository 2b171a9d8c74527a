//! The incremental scheduler: the interpreter's candidates, at a cost that does not grow with the
//! system.
//!
//! A change flows one way, and stops as soon as it changes nothing: from the slots that a step
//! wrote ([`watch`]) to the ports that atoms offer ([`offers`]), to the connectors that are enabled
//! ([`gates`]), to the classes that are blocked ([`blocking`]) and the [`pool`] of candidates.
//! Where the first part of that way is always the same, it is worked out before the run
//! ([`routines`]). Every buffer has its full size from the start.

mod blocking;
mod footprint;
mod gates;
mod monitors;
mod offers;
mod paged;
mod plugs;
mod pool;
mod ranked;
mod routines;
mod sets;
mod tally;
mod watch;

use std::sync::Arc;

use plcbip_components::{AtomId, LocationId, Slot, Word};
use plcbip_connectors::{InteractionId, Role, System};

use self::gates::Gates;
use self::monitors::Monitors;
use self::offers::Offers;
use self::paged::Paged;
use self::pool::Pool;
use self::routines::{Routine, Routines};
use self::watch::{Reader, Watch};
use crate::firing::{Firing, Move};
use crate::origin::Origin;
use crate::stepper::Stepper;
use crate::tables::{Sharing, Tables};
use crate::{Alarms, Candidates, Chooser, Halt, Interpreter, RuntimeError};

pub struct Scheduler<'s> {
    tables: Arc<Tables<'s>>,
    /// For what happens once in a run: the start, and a runtime error in the guards.
    reference: Interpreter<'s>,
    firing: Firing,
    routines: Routines,
    roles: Paged<InteractionId, Role>,
    watch: Watch,
    readers: Readers,
}

/// All that depends on the state.
struct Readers {
    offers: Offers,
    gates: Gates,
    pool: Pool,
    monitors: Monitors,
}

impl Readers {
    #[inline]
    fn wake(&mut self, reader: Reader) {
        match reader {
            Reader::Atom(atom) => self.offers.wake(atom),
            Reader::Gate(gate) => self.gates.wake(gate),
            Reader::Rule(rule) => self.pool.blocking.wake(rule),
            Reader::Clause(clause, observes) => self.monitors.wake(clause, observes),
        }
    }

    /// Notes that an atom, whose location is in `slot`, moves.
    #[inline(always)]
    fn arrive(&mut self, atom: AtomId, slot: Slot, [from, to]: [LocationId; 2], watch: &Watch) {
        if from != to {
            self.offers.arrive(atom, [from, to], &mut self.gates, &mut self.pool);
            watch.readers_of(slot).iter().for_each(|&reader| self.wake(reader));
        }
    }

    /// Notes the moves of a routine.
    #[inline(always)]
    fn follow(&mut self, cause: InteractionId, routine: &Routine, watch: &Watch) {
        for arrival in &routine.arrivals {
            self.arrive(arrival.atom(cause), arrival.location(cause), arrival.way, watch);
        }
        self.gates.shift(cause, &routine.shifts, &mut self.pool);
    }
}

impl<'s> Scheduler<'s> {
    pub fn new(system: &'s System) -> Self {
        let tables = Arc::new(Tables::new(system, Sharing::On));
        let reference = Interpreter::over(Arc::clone(&tables));
        let pool = Pool::new(&system.priorities);
        let (gates, inputs) = Gates::new(&tables, pool.order());
        let monitors = Monitors::new(&tables);
        let (watch, offers) =
            (Watch::new(&tables, &gates, &monitors), Offers::new(&tables, &inputs));
        Scheduler {
            firing: Firing::new(&tables),
            routines: Routines::new(&tables, &offers, &gates, &watch),
            roles: Paged::new(&tables.roles),
            watch,
            readers: Readers { offers, gates, pool, monitors },
            reference,
            tables,
        }
    }

    #[cfg(test)]
    pub fn routine_count(&self) -> usize {
        self.routines.count()
    }

    /// Fires an interaction, short of the monitors, and wakes the readers of all that it changes.
    #[inline(always)]
    fn interact(
        &mut self,
        interaction: InteractionId,
        state: &mut [Word],
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Halt> {
        let Scheduler { tables, routines, watch, readers, .. } = self;
        let Some(routine) = routines.of(interaction) else {
            return self.improvise(interaction, state, chooser, alarms);
        };
        for &transfer in &routine.transfers {
            tables.code.perform(transfer, Origin::ZERO, state, chooser, alarms)?;
            watch.after(transfer, Origin::ZERO, state, |reader| readers.wake(reader));
        }
        for known in &routine.moves {
            let (location, origin) = (known.location(interaction), known.origin(interaction));
            tables.code.perform(known.action, origin, state, chooser, alarms)?;
            watch.after(known.action, origin, state, |reader| readers.wake(reader));
            state[location.index()] = Word::from(known.to.raw());
        }
        readers.follow(interaction, routine, watch);
        Ok(())
    }

    /// The same for an interaction without a routine.
    #[inline(never)]
    fn improvise(
        &mut self,
        interaction: InteractionId,
        state: &mut [Word],
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Halt> {
        let Scheduler { tables, firing, watch, readers, .. } = self;
        firing.fire(tables, interaction, state, chooser, alarms)?;
        for &transfer in &firing.transfers {
            watch.after(transfer, Origin::ZERO, state, |reader| readers.wake(reader));
        }
        for &Move { atom, row, action, from, to } in &firing.moves {
            watch.after(action, row.origin, state, |reader| readers.wake(reader));
            readers.arrive(atom, row.location, [from, to], watch);
        }
        Ok(())
    }
}

impl Stepper for Scheduler<'_> {
    fn start(
        &mut self,
        state: &mut Vec<Word>,
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Halt> {
        self.reference.start(state, chooser, alarms)?;
        self.jump_to(state);
        Ok(())
    }

    #[inline]
    fn candidates(
        &mut self,
        state: &[Word],
        alarms: &mut Alarms,
    ) -> Result<&impl Candidates, RuntimeError> {
        alarms.clear();
        let Readers { offers, gates, pool, .. } = &mut self.readers;
        offers.settle(&self.tables, state, alarms, gates, pool);
        gates.settle(&self.tables.code, state, alarms, pool);
        let has_cycle =
            pool.has_priorities() && pool.blocking.read_rules(&self.tables, state, alarms);
        if has_cycle || alarms.fault().is_some() {
            // Of several errors, the one to report is the first in the interpreter's order.
            self.reference.candidates(state, &mut Vec::new(), alarms)?;
        }
        if pool.has_priorities() {
            pool.blocking.settle();
        }
        Ok(&*pool)
    }

    #[inline]
    fn fire(
        &mut self,
        interaction: InteractionId,
        state: &mut [Word],
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Halt> {
        let ends_scan = self.role(interaction) == Role::FinishCycle;
        self.interact(interaction, state, chooser, alarms)?;
        let mut from = 0;
        while let Some(clause) = self.readers.monitors.take_due(from, ends_scan) {
            let action = self.tables.clauses[clause].action;
            self.tables.code.perform(action, Origin::ZERO, state, chooser, alarms)?;
            self.watch.after(action, Origin::ZERO, state, |reader| self.readers.wake(reader));
            from = clause.index() + 1;
        }
        Ok(())
    }

    #[inline]
    fn role(&self, interaction: InteractionId) -> Role {
        self.roles[interaction]
    }

    fn compile(&self) -> Result<(), crate::JitError> {
        self.reference.compile()
    }

    fn jump_to(&mut self, state: &[Word]) {
        self.watch.reset(state);
        let Readers { offers, gates, pool, monitors } = &mut self.readers;
        gates.reset(pool);
        offers.reset(&self.tables, state, gates, pool);
        self.tables.rule_guards.indices().for_each(|rule| pool.blocking.wake(rule));
        for (clause, row) in self.tables.clauses.iter_enumerated() {
            monitors.wake(clause, row.observes);
        }
    }
}
