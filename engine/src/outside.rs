//! Runs that are open to the outside: between two observations, it may set variables.
//!
//! Such a run is its seed and its [`Intervention`]s, so those are all that its replay holds.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use plcbip_components::{Content, Layer, Slot, Time, Type, Word};
use plcbip_connectors::{InteractionId, Observation, PropertyId, Role, System};

use crate::run::Ledger;
use crate::stepper::Stepper;
use crate::{
    Alarms, Candidates, Chooser, Halt, Interpreter, JitError, Progress, RuntimeError, Verdict,
};

/// What the outside does to one variable. The slot is [`settable`], and its type [`admits`] the word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intervention {
    /// Stores a value once.
    Write(Slot, Word),
    /// Stores a value now, and again after each action of a connector or an atom.
    Force(Slot, Word),
    /// Ends a force. The variable keeps its value until something writes it.
    Release(Slot),
}

pub trait Outside {
    /// Is called in the initial state and after each observation, and may take its time.
    /// Breaking ends the run there, as its limit would.
    fn meet(&mut self, opening: &Opening) -> ControlFlow<(), Vec<Intervention>>;
}

/// A point of a run that will not be taken back.
pub struct Opening<'a> {
    pub state: &'a [Word],
    pub progress: Progress,
    ledger: &'a Ledger<'a>,
}

/// What a run would say of a property if it ended now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Standing {
    pub verdict: Verdict,
    /// The time of the first violation, or failing that, of the first witness.
    pub since: Option<Time>,
}

impl Opening<'_> {
    pub fn standing(&self, property: PropertyId) -> Standing {
        self.ledger.standing(property)
    }
}

/// The type of the variable in `slot`, if the outside may set it.
///
/// Code trusts clocks, locations, the lengths of strings and its own hidden variables to be sound.
pub fn settable(system: &System, slot: Slot) -> Option<Type> {
    let variable = system.memory.variable_at(slot);
    let is_data = variable
        .owner
        .map(|owner| &system.atoms[owner])
        .is_none_or(|atom| atom.layer == Layer::Environment && atom.location != slot);
    let (path, ty) = system.memory.describe(slot);
    let is_value = matches!(system.memory.cells[slot].content, Content::Value(_));
    let is_text = is_in_string(&variable.ty, slot.raw() - variable.slot.raw());
    (is_data && is_value && !is_text && !path.contains("__")).then_some(ty)
}

fn is_in_string(ty: &Type, offset: u32) -> bool {
    match ty {
        Type::String(_) => true,
        Type::Array(array) => is_in_string(&array.element, offset % array.element.size().max(1)),
        Type::Record(record) => {
            let field = record.fields.iter().rfind(|field| field.offset <= offset);
            field.is_some_and(|field| is_in_string(&field.ty, offset - field.offset))
        }
        _ => false,
    }
}

/// Whether a word of the machine type of `ty` is one of its values.
pub fn admits(ty: &Type, word: Word) -> bool {
    match ty {
        Type::Subrange(range) => (range.low..=range.high).contains(&range.base.number(word)),
        Type::Enumeration(enumeration) => enumeration.name_of(word).is_some(),
        _ => true,
    }
}

/// What the length of a replay counts: scans, or without software, steps.
pub(crate) fn observations(system: &System, progress: Progress) -> u64 {
    match system.timing.observation() {
        Observation::Scans => progress.scans,
        Observation::Steps => progress.steps,
    }
}

/// The interpreter, with the outside's hands on its state.
pub(crate) struct Exposed<'s> {
    interpreter: Interpreter<'s>,
    candidates: Vec<InteractionId>,
    outside: &'s mut dyn Outside,
    forces: BTreeMap<Slot, Word>,
}

impl<'s> Exposed<'s> {
    pub fn new(system: &'s System, outside: &'s mut dyn Outside) -> Self {
        let (candidates, forces) = Default::default();
        Exposed { interpreter: Interpreter::new(system), candidates, outside, forces }
    }
}

fn impose(forces: &BTreeMap<Slot, Word>, state: &mut [Word]) {
    forces.iter().for_each(|(slot, word)| state[slot.index()] = *word);
}

impl Stepper for Exposed<'_> {
    const IS_EXPOSED: bool = true;

    fn meet(&mut self, state: &mut [Word], progress: Progress, ledger: &Ledger) -> ControlFlow<()> {
        for intervention in self.outside.meet(&Opening { state, progress, ledger })? {
            match intervention {
                Intervention::Write(slot, word) => state[slot.index()] = word,
                Intervention::Force(slot, word) => _ = self.forces.insert(slot, word),
                Intervention::Release(slot) => _ = self.forces.remove(&slot),
            }
        }
        impose(&self.forces, state);
        ControlFlow::Continue(())
    }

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
        let amend = |state: &mut [Word]| impose(&self.forces, state);
        self.interpreter.fire_amended(interaction, state, chooser, alarms, amend)
    }

    fn role(&self, interaction: InteractionId) -> Role {
        self.interpreter.tables.roles[interaction]
    }

    fn jump_to(&mut self, _: &[Word]) {}

    fn compile(&self) -> Result<(), JitError> {
        self.interpreter.compile()
    }
}
