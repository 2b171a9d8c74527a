//! What an action does to a state.

use plcbip_components::{Action, Operation, Time, Word};
use plcbip_connectors::System;
use plcbip_connectors::fusion::rests;

use crate::evaluation::Evaluation;
use crate::origin::Origin;
use crate::{Alarms, Chooser, Domain, Refusal};

/// Why a step was not completed. The state is left as it was at that point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// A runtime error, which [`Alarms::fault`] describes.
    Fault,
    /// An assumption does not hold, so this is no behaviour of the system.
    Void,
    /// The chooser gave no answer.
    Refused,
}

impl From<Refusal> for Halt {
    fn from(_: Refusal) -> Halt {
        Halt::Refused
    }
}

/// Runs an action of `system`. An instruction whose operands raise a fault has no effect.
pub fn perform(
    system: &System,
    action: &Action,
    state: &mut [Word],
    chooser: &mut dyn Chooser,
    alarms: &mut Alarms,
) -> Result<(), Halt> {
    perform_at(system, (action, 0), Origin::ZERO, state, chooser, alarms, |_| {})
}

/// Runs an action from the instruction at `next` on, and tells the position of each that it runs.
pub(crate) fn perform_at(
    system: &System,
    (action, mut next): (&Action, usize),
    origin: Origin,
    state: &mut [Word],
    chooser: &mut dyn Chooser,
    alarms: &mut Alarms,
    mut on_instruction: impl FnMut(usize),
) -> Result<(), Halt> {
    let instructions = action.instructions();
    while let Some(instruction) = instructions.get(next) {
        on_instruction(next);
        next += 1;
        let mut operands = Evaluation::new(state, origin, alarms);
        match &instruction.operation {
            Operation::Assign(to, value) => {
                let (word, to) = (operands.value(value), operands.address(to));
                proceed(alarms)?;
                state[to] = word;
            }
            Operation::Copy { to, from, size } => {
                let (from, to) = (operands.address(from), operands.address(to));
                proceed(alarms)?;
                state.copy_within(from..from + *size as usize, to);
            }
            Operation::Choose { to, choice, scalar, bounds } => {
                let bounds = bounds.as_ref().map(|both| both.each_ref().map(|b| operands.value(b)));
                let to = operands.address(to);
                proceed(alarms)?;
                let may_rest = rests(system, *choice);
                let domain = Domain { scalar: *scalar, bounds, may_rest };
                state[to] = match domain.forced() {
                    Some(word) => word,
                    None => chooser.value(*choice, domain)?.unwrap_or(state[to]),
                };
            }
            Operation::Restart(timebase, clock) => {
                let clock = operands.address(clock);
                proceed(alarms)?;
                state[clock] = timebase.read(state).word();
            }
            Operation::Advance(timebase, by) => {
                let by = Time::of_word(operands.value(by));
                proceed(alarms)?;
                state[timebase.slot().index()] = (timebase.read(state) + by).word();
            }
            Operation::Raise(alarm, condition) => {
                if operands.value(condition) != 0 {
                    alarms.raise(*alarm, None, state);
                }
                proceed(alarms)?;
            }
            Operation::Assume(condition) => {
                let holds = operands.value(condition) != 0;
                proceed(alarms)?;
                holds.then_some(()).ok_or(Halt::Void)?;
            }
            Operation::Jump(condition, target) => {
                if operands.value(condition) != 0 {
                    next = *target as usize;
                }
                proceed(alarms)?;
            }
        }
    }
    Ok(())
}

#[inline]
fn proceed(alarms: &Alarms) -> Result<(), Halt> {
    if alarms.fault().is_some() { Err(Halt::Fault) } else { Ok(()) }
}
