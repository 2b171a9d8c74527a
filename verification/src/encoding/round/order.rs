//! The order in which a round offers the interactions. Any order is sound, and in a good one a
//! scan takes few rounds.

use plcbip_connectors::{InteractionId, Role, System};
use plcbip_engine::{Alarms, Interpreter, Seeded};

/// As they follow each other at one instant.
const ROLES: [Role; 6] = [
    Role::Environment,
    Role::Interrupt,
    Role::StartCycle,
    Role::Software,
    Role::FinishCycle,
    Role::Tick,
];

const TRIAL_STEPS: usize = 64;

/// By role. A trial run orders the steps of interrupts, so that one round can request a handler,
/// call it, run it and return.
pub fn of(system: &System) -> Vec<InteractionId> {
    let role = |id: &InteractionId| system.interactions[*id].role;
    let mut order: Vec<_> = system.interactions.indices().collect();
    if order.iter().any(|id| role(id) == Role::Interrupt) {
        let mut fired = Vec::new();
        trial(system, &mut fired);
        order.sort_by_key(|id| fired.iter().position(|each| each == id).unwrap_or(usize::MAX));
    }
    order.sort_by_key(|id| ROLES.iter().position(|known| *known == role(id)));
    order
}

/// Prefers what it has not fired yet. `None` if the behaviour ends early.
fn trial(system: &System, fired: &mut Vec<InteractionId>) -> Option<()> {
    let (mut interpreter, mut alarms) = (Interpreter::new(system), Alarms::new(system));
    let (mut state, mut candidates, mut random) = (Vec::new(), Vec::new(), Seeded::new(0));
    interpreter.start(&mut state, &mut random, &mut alarms).ok()?;
    for _ in 0..TRIAL_STEPS {
        interpreter.candidates(&state, &mut candidates, &mut alarms).ok()?;
        let next = *candidates.iter().min_by_key(|id| fired.iter().rposition(|it| it == *id))?;
        interpreter.fire(next, &mut state, &mut random, &mut alarms).ok()?;
        fired.push(next);
    }
    Some(())
}
