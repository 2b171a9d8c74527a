//! What a run needs of a back end.

use std::ops::ControlFlow;

use plcbip_components::Word;
use plcbip_connectors::{InteractionId, Role, System};

use crate::run::Ledger;
use crate::{Alarms, Candidates, Chooser, Halt, Interpreter, JitError, Progress, RuntimeError};

/// Follows one behaviour, with the meanings that [`Interpreter`] gives these methods.
///
/// `candidates` and `fire` take turns, and nothing else changes the state without a `jump_to`.
pub trait Stepper {
    /// Whether to call `meet`. It is a constant, so that closed runs pay nothing for it.
    const IS_EXPOSED: bool = false;

    /// Lets an [`Outside`](crate::Outside) see and change the state.
    fn meet(&mut self, _: &mut [Word], _: Progress, _: &Ledger) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn start(
        &mut self,
        state: &mut Vec<Word>,
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Halt>;

    fn candidates(
        &mut self,
        state: &[Word],
        alarms: &mut Alarms,
    ) -> Result<&impl Candidates, RuntimeError>;

    /// May leave out an alarm that a monitor has raised before.
    fn fire(
        &mut self,
        interaction: InteractionId,
        state: &mut [Word],
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Halt>;

    fn role(&self, interaction: InteractionId) -> Role;

    /// Goes on from `state`, which need not follow from the last step.
    fn jump_to(&mut self, state: &[Word]);

    fn compile(&self) -> Result<(), JitError>;
}

/// The interpreter, with a buffer for its candidates.
pub struct Reference<'s> {
    interpreter: Interpreter<'s>,
    candidates: Vec<InteractionId>,
}

impl<'s> Reference<'s> {
    pub fn new(system: &'s System) -> Self {
        Reference { interpreter: Interpreter::new(system), candidates: Vec::new() }
    }
}

impl Stepper for Reference<'_> {
    fn start(
        &mut self,
        state: &mut Vec<Word>,
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Halt> {
        self.interpreter.start(state, chooser, alarms)
    }

    fn candidates(
        &mut self,
        state: &[Word],
        alarms: &mut Alarms,
    ) -> Result<&impl Candidates, RuntimeError> {
        self.interpreter.candidates(state, &mut self.candidates, alarms)?;
        Ok(&self.candidates)
    }

    fn fire(
        &mut self,
        interaction: InteractionId,
        state: &mut [Word],
        chooser: &mut dyn Chooser,
        alarms: &mut Alarms,
    ) -> Result<(), Halt> {
        self.interpreter.fire(interaction, state, chooser, alarms)
    }

    fn role(&self, interaction: InteractionId) -> Role {
        self.interpreter.tables.roles[interaction]
    }

    fn jump_to(&mut self, _: &[Word]) {}

    fn compile(&self) -> Result<(), JitError> {
        self.interpreter.compile()
    }
}
