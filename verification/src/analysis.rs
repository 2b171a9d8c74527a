//! What the code of a system tells without running it: the values that slots can take, the ages
//! that still make a difference, and the part of the system that some goals depend on.

mod cone;
mod control;
mod needs;
mod ranges;

use index_vec::IndexVec;
use plcbip_components::{Action, AlarmId, Content, Expr, Operation, Slot, Time};
use plcbip_connectors::{Buchi, Claim, Role, System, Timing};

pub use self::cone::Cone;
pub use self::control::{Control, ControlId};
pub use self::needs::{Need, needs};
pub use self::ranges::{Range, Ranges};

/// For each clock and each timebase, an age from which on all ages are alike: no guard, alarm,
/// assumption or temporal formula tells them apart, now or later. The age of a timebase is its time.
///
/// It is `None` where there is no such age, and for all other slots.
pub fn ceilings(system: &System) -> IndexVec<Slot, Option<Time>> {
    let automata = system.properties.iter().filter_map(|property| match &property.claim {
        Claim::Temporal(_, automaton) => Some(&**automaton),
        _ => None,
    });
    let needs = needs(system, &Ranges::of(system), automata.flat_map(slots_read_by));
    let ceiling = |(slot, need): (Slot, &Need)| match (system.memory.cells[slot].content, *need) {
        (Content::Value(_), _) | (_, Need::All) => None,
        (_, Need::Nothing) => Some(Time::ZERO),
        (_, Need::UpTo(ceiling)) => Some(Time(ceiling.max(0))),
    };
    needs.iter_enumerated().map(ceiling).collect()
}

/// The slots of an automaton's conditions and of its fairness, some of them several times.
pub fn slots_read_by(automaton: &Buchi) -> impl Iterator<Item = Slot> {
    let conditions = automaton.states.iter().flatten().flat_map(|edge| &edge.needs);
    conditions.map(|(slot, _)| *slot).chain(automaton.fair.iter().copied())
}

/// Every action of a system, those that complete the initial state included.
pub fn actions(system: &System) -> Vec<&Action> {
    let mut actions: Vec<_> = system.start.iter().collect();
    system.for_each_action(&mut |action| actions.push(action));
    actions
}

/// Calls `visit` with each alarm that an operation can raise, by itself or by a test in an operand.
pub fn for_each_alarm(operation: &Operation, visit: &mut impl FnMut(AlarmId)) {
    if let Operation::Raise(alarm, _) = operation {
        visit(*alarm);
    }
    operation.for_each_operand(|operand| for_each_test(operand, visit));
}

/// Calls `visit` with the alarm of each test in an expression.
pub fn for_each_test(expr: &Expr, visit: &mut impl FnMut(AlarmId)) {
    expr.walk(&mut |part| {
        if let Expr::Checked(_, alarm, _) = part {
            visit(*alarm);
        }
    });
}

/// Whether there is time, and an environment whose own steps could keep it from passing.
pub fn can_stop_time(system: &System) -> bool {
    system.timing != Timing::Untimed
        && system.interactions.iter().any(|interaction| interaction.role == Role::Environment)
}
