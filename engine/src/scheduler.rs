//! The incremental scheduler: the interpreter's candidates, at a cost that does not grow with the
//! system.
//!
//! A change flows one way, and stops as soon as it changes nothing: from the slots that a step
//! wrote ([`watch`]) to the ports that atoms offer ([`offers`]), to the connectors that are enabled
//! ([`gates`]), to the classes that are blocked ([`blocking`]) and the [`pool`] of candidates.
//! Every buffer has its full size from the start.

mod blocking;
mod footprint;
mod gates;
mod monitors;
mod offers;
mod plugs;
mod pool;
mod sets;
mod tally;
mod watch;

use std::sync::Arc;

use plcbip_components::Word;
use plcbip_connectors::{InteractionId, Role, System};

use self::gates::Gates;
use self::monitors::Monitors;
use self::offers::Offers;
use self::pool::Pool;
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
}

impl<'s> Scheduler<'s> {
    pub fn new(system: &'s System) -> Self {
        let tables = Arc::new(Tables::new(system, Sharing::On));
        let reference = Interpreter::over(Arc::clone(&tables));
        let pool = Pool::new(&system.priorities);
        let (gates, inputs) = Gates::new(&tables, pool.order());
        let monitors = Monitors::new(&tables);
        Scheduler {
            firing: Firing::new(&tables),
            watch: Watch::new(&tables, &gates, &monitors),
            readers: Readers { offers: Offers::new(&tables, &inputs), gates, pool, monitors },
            reference,
            tables,
        }
    }

    /// Wakes the readers of all that the last firing changed.
    #[inline]
    fn notice_firing(&mut self, state: &[Word]) {
        let Scheduler { firing, watch, readers, .. } = self;
        for &transfer in &firing.transfers {
            watch.after(transfer, Origin::ZERO, state, |reader| readers.wake(reader));
        }
        for &Move { atom, row, action, to } in &firing.moves {
            watch.after(action, row.origin, state, |reader| readers.wake(reader));
            if readers.offers.arrive(atom, to.raw(), &mut readers.gates, &mut readers.pool) {
                watch.readers_of(row.location).iter().for_each(|&reader| readers.wake(reader));
            }
        }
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
        let has_cycle = pool.blocking.read_rules(&self.tables, state, alarms);
        if has_cycle || alarms.fault().is_some() {
            // Of several errors, the one to report is the first in the interpreter's order.
            self.reference.candidates(state, &mut Vec::new(), alarms)?;
        }
        pool.blocking.settle();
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
        self.firing.fire(&self.tables, interaction, state, chooser, alarms)?;
        self.notice_firing(state);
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
        self.tables.roles[interaction]
    }

    fn jump_to(&mut self, state: &[Word]) {
        self.watch.reset(state);
        let Readers { offers, gates, pool, monitors } = &mut self.readers;
        self.tables.atoms.indices().for_each(|atom| offers.wake(atom));
        gates.wake_all();
        self.tables.rule_guards.indices().for_each(|rule| pool.blocking.wake(rule));
        for (clause, row) in self.tables.clauses.iter_enumerated() {
            monitors.wake(clause, row.observes);
        }
    }
}
