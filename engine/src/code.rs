//! The guards and actions of a system, by number.
//!
//! [`Code::holds`] and [`Code::perform`] are the only ways in which a step runs any of them, and
//! nothing else looks inside while it does. Compiled code can take their place.

use index_vec::{IndexVec, index_vec};
use plcbip_components::{Action, Expr, Instruction, Word};
use plcbip_connectors::System;
use rustc_hash::FxHashMap;

use crate::evaluation::Evaluation;
use crate::{Alarms, Chooser, Halt};

index_vec::define_index_type! {
    pub struct GuardId = u32;
}

index_vec::define_index_type! {
    pub struct ActionId = u32;
}

impl GuardId {
    pub const TRUE: GuardId = GuardId::from_raw_unchecked(0);
}

impl ActionId {
    pub const NOTHING: ActionId = ActionId::from_raw_unchecked(0);
}

pub struct Code<'s> {
    system: &'s System,
    pub guards: IndexVec<GuardId, &'s Expr>,
    pub actions: IndexVec<ActionId, Action>,
    /// Clones of an action share their instructions, and get one number.
    known: FxHashMap<usize, ActionId>,
}

impl<'s> Code<'s> {
    pub fn new(system: &'s System) -> Self {
        static TRUE: Expr = Expr::TRUE;
        let (guards, actions) = (index_vec![&TRUE], index_vec![Action::default()]);
        Code { system, guards, actions, known: FxHashMap::default() }
    }

    pub fn add_guard(&mut self, guard: &'s Expr) -> GuardId {
        if *guard == Expr::TRUE { GuardId::TRUE } else { self.guards.push(guard) }
    }

    pub fn add_action(&mut self, action: &Action) -> ActionId {
        if action.is_empty() {
            return ActionId::NOTHING;
        }
        let first: *const Instruction = action.instructions().as_ptr();
        *self.known.entry(first.addr()).or_insert_with(|| self.actions.push(action.clone()))
    }

    /// The answer means nothing if a fault is raised.
    #[inline]
    pub fn holds(&self, guard: GuardId, state: &[Word], alarms: &mut Alarms) -> bool {
        guard == GuardId::TRUE || Evaluation::new(state, alarms).value(self.guards[guard]) != 0
    }

    #[inline]
    pub fn perform(
        &self,
        action: ActionId,
        state: &mut [Word],
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Halt> {
        if action == ActionId::NOTHING {
            return Ok(());
        }
        crate::perform(self.system, &self.actions[action], state, chooser, alarms)
    }
}
