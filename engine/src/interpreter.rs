//! The reference interpreter: what [`plcbip_connectors::system`] says, as directly as can be.
//!
//! It remembers nothing about a state, so it can be asked about any state in any order. Every
//! other back end is tested against it.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use plcbip_components::Word;
use plcbip_connectors::{ClassId, Cycle, InteractionId, Observation, Role, RuleId, System};

use crate::firing::{Firing, is_enabled};
use crate::origin::Origin;
use crate::tables::{ConnectorId, Sharing, Tables};
use crate::{Alarms, Chooser, Halt, JitError};

/// Why a state has no candidates to speak of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RuntimeError {
    /// A guard raised the fault that [`Alarms::fault`] describes.
    Fault,
    PriorityCycle(Cycle),
}

/// All but the tables is scratch space. Clones share the tables, so each thread can have one.
#[derive(Clone)]
pub struct Interpreter<'s> {
    pub(crate) tables: Arc<Tables<'s>>,
    firing: Firing,
    /// The rules that hold, and have not yet been followed down to the classes that they block.
    is_open: IndexVec<RuleId, bool>,
    is_blocked: IndexVec<ClassId, bool>,
    above: Vec<ClassId>,
}

impl<'s> Interpreter<'s> {
    pub fn new(system: &'s System) -> Self {
        Interpreter::over(Arc::new(Tables::new(system, Sharing::Off)))
    }

    pub(crate) fn over(tables: Arc<Tables<'s>>) -> Self {
        let system = tables.system;
        Interpreter {
            firing: Firing::new(&tables),
            tables,
            is_open: index_vec![false; system.priorities.rules.len()],
            is_blocked: index_vec![false; system.priorities.classes.len()],
            above: Vec::new(),
        }
    }

    /// From now on this and its clones run guards and actions as machine code. They are then no
    /// longer the reference, but give what it gives.
    pub fn compile(&self) -> Result<(), JitError> {
        self.tables.code.compile()
    }

    /// Makes `state` the initial state, as the step monitors leave it.
    pub fn start(
        &self,
        state: &mut Vec<Word>,
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Halt> {
        alarms.clear();
        *state = self.tables.system.memory.initial_words();
        for &action in &self.tables.start {
            self.tables.code.perform(action, Origin::ZERO, state, chooser, alarms)?;
        }
        self.observe(false, state, chooser, alarms)
    }

    /// Fills `candidates` with the enabled interactions that are not blocked, by priority class and
    /// then by id. None is a deadlock. `alarms` is cleared first, here as in `start` and `fire`.
    pub fn candidates(
        &mut self,
        state: &[Word],
        candidates: &mut Vec<InteractionId>,
        alarms: &mut Alarms,
    ) -> Result<(), RuntimeError> {
        alarms.clear();
        self.read_guards(state, candidates, alarms);
        if alarms.fault().is_some() {
            return Err(RuntimeError::Fault);
        }
        let priorities = &self.tables.system.priorities;
        if priorities.may_cycle
            && let Some(cycle) = priorities.cycle(|rule| self.is_open[rule])
        {
            return Err(RuntimeError::PriorityCycle(cycle));
        }
        self.block_below(candidates);
        candidates.retain(|&candidate| !self.is_blocked[priorities.class_of[candidate]]);
        Ok(())
    }

    /// Fires one of the candidates of `state`, and lets the monitors observe.
    pub fn fire(
        &mut self,
        interaction: InteractionId,
        state: &mut [Word],
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Halt> {
        self.fire_amended(interaction, state, chooser, alarms, |_| {})
    }

    /// The same, and `amend` may change the state after each action but those of the monitors.
    #[inline(always)]
    pub(crate) fn fire_amended(
        &mut self,
        interaction: InteractionId,
        state: &mut [Word],
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
        amend: impl Fn(&mut [Word]),
    ) -> Result<(), Halt> {
        alarms.clear();
        self.firing.fire_amended(&self.tables, interaction, state, chooser, alarms, amend)?;
        self.observe(self.tables.roles[interaction] == Role::FinishCycle, state, chooser, alarms)
    }

    fn read_guards(
        &mut self,
        state: &[Word],
        enabled: &mut Vec<InteractionId>,
        alarms: &mut Alarms,
    ) {
        let tables = &*self.tables;
        // For their faults alone: a connector stops at the first enabled transition of a port.
        for atom in tables.fallible.iter().map(|&atom| tables.atoms[atom]) {
            for transition in &tables.leaving[atom.location_in(state)] {
                tables.code.holds(transition.guard, atom.origin, state, alarms);
            }
        }
        let interactions = tables.system.priorities.classes.iter().flat_map(|class| &class.members);
        enabled.clear();
        enabled.extend(
            interactions.filter(|&&id| is_enabled(tables, ConnectorId::of(id), state, alarms)),
        );
        for (rule, &guard) in tables.rule_guards.iter_enumerated() {
            self.is_open[rule] = tables.code.holds(guard, Origin::ZERO, state, alarms);
        }
    }

    /// Marks every class to which a path of rules leads down from one of `enabled`.
    fn block_below(&mut self, enabled: &[InteractionId]) {
        let priorities = &self.tables.system.priorities;
        self.is_blocked.raw.fill(false);
        self.above.extend(enabled.iter().map(|&interaction| priorities.class_of[interaction]));
        self.above.dedup();
        while let Some(class) = self.above.pop() {
            for &rule in &priorities.classes[class].high_in {
                if !std::mem::take(&mut self.is_open[rule]) {
                    continue;
                }
                for &low in &priorities.rules[rule].low {
                    if !std::mem::replace(&mut self.is_blocked[low], true) {
                        self.above.push(low);
                    }
                }
            }
        }
    }

    fn observe(
        &self,
        ends_scan: bool,
        state: &mut [Word],
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Halt> {
        for clause in &self.tables.clauses {
            if ends_scan || clause.observes == Observation::Steps {
                self.tables.code.perform(clause.action, Origin::ZERO, state, chooser, alarms)?;
            }
        }
        Ok(())
    }
}
