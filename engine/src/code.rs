//! The guards and actions of a system, by number.
//!
//! [`Code::holds`] and [`Code::perform`] are the only ways in which a step runs any of them, and
//! nothing else looks inside while it does. [`Code::compile`] puts machine code behind them. Code that is the
//! same but for its [`Origin`] has one number.

use std::borrow::Cow;
use std::sync::OnceLock;

use index_vec::{IndexVec, index_vec};
use plcbip_components::{Action, Expr, Instruction, Operation, Word};
use plcbip_connectors::System;
use rustc_hash::FxHashMap;

use crate::evaluation::Evaluation;
use crate::execution::perform_at;
use crate::jit::{Exit, JitError, Library, Setting};
use crate::origin::Origin;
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
    pub guards: IndexVec<GuardId, Cow<'s, Expr>>,
    pub actions: IndexVec<ActionId, Action>,
    /// Each action, with each origin at which it can run.
    pub placements: Vec<(ActionId, Origin)>,
    /// Clones of an action share their instructions, and get one number.
    clones: FxHashMap<(usize, Origin), ActionId>,
    relative_guards: FxHashMap<Expr, GuardId>,
    relative_actions: FxHashMap<Vec<Operation>, ActionId>,
    /// The guards, each as an assumption, and then the actions.
    compiled: OnceLock<Library>,
}

impl<'s> Code<'s> {
    pub fn new(system: &'s System) -> Self {
        Code {
            system,
            guards: index_vec![Cow::Owned(Expr::TRUE)],
            actions: index_vec![Action::default()],
            placements: Vec::new(),
            clones: FxHashMap::default(),
            relative_guards: FxHashMap::default(),
            relative_actions: FxHashMap::default(),
            compiled: OnceLock::new(),
        }
    }

    pub fn add_guard(&mut self, guard: &'s Expr, origin: Origin) -> GuardId {
        if *guard == Expr::TRUE {
            GuardId::TRUE
        } else if origin == Origin::ZERO {
            self.guards.push(Cow::Borrowed(guard))
        } else {
            let known = self.relative_guards.entry(origin.relative_guard(guard));
            *known.or_insert_with_key(|guard| self.guards.push(Cow::Owned(guard.clone())))
        }
    }

    pub fn add_action(&mut self, action: &Action, origin: Origin) -> ActionId {
        if action.is_empty() {
            return ActionId::NOTHING;
        }
        let first: *const Instruction = action.instructions().as_ptr();
        *self.clones.entry((first.addr(), origin)).or_insert_with(|| {
            let id = if origin == Origin::ZERO {
                self.actions.push(action.clone())
            } else {
                let known = self.relative_actions.entry(origin.relative_operations(action));
                *known.or_insert_with_key(|new| self.actions.push(Action::of(new.iter().cloned())))
            };
            self.placements.push((id, origin));
            id
        })
    }

    /// Nothing may be added after this.
    pub fn compile(&self) -> Result<(), JitError> {
        if self.compiled.get().is_none() {
            let assume = |guard: &Cow<Expr>| Action::of([Operation::Assume(Expr::clone(guard))]);
            let guards: Vec<_> = self.guards.iter().map(assume).collect();
            let library = Library::compile(guards.iter().chain(&self.actions), &Setting::Step)?;
            self.compiled.get_or_init(|| library);
        }
        Ok(())
    }

    /// The answer means nothing if a fault is raised.
    #[inline]
    pub fn holds(
        &self,
        guard: GuardId,
        origin: Origin,
        state: &[Word],
        alarms: &mut Alarms,
    ) -> bool {
        if guard == GuardId::TRUE {
            return true;
        }
        match self.compiled.get().map(|library| library.read(guard.index(), origin, state)) {
            Some(Exit::Done) => true,
            Some(Exit::Void) => false,
            _ => Evaluation::new(state, origin, alarms).value(&self.guards[guard]) != 0,
        }
    }

    #[inline]
    pub fn perform(
        &self,
        action: ActionId,
        origin: Origin,
        state: &mut [Word],
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Halt> {
        if action == ActionId::NOTHING {
            return Ok(());
        }
        let run = |library: &Library| {
            library.run(self.guards.len() + action.index(), origin, state, None)
        };
        let next = match self.compiled.get().map(run) {
            Some(Exit::Done) => return Ok(()),
            Some(Exit::Void) => return Err(Halt::Void),
            Some(Exit::Stopped(position)) => position,
            None => 0,
        };
        perform_at(
            self.system,
            (&self.actions[action], next),
            origin,
            state,
            chooser,
            alarms,
            |_| {},
        )
    }
}
