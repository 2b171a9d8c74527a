//! The monitor that tells when a run has settled a formula.
//!
//! It follows all runs of an automaton at once. Each state can still accept, so the observations
//! so far can be continued to an accepted word exactly while some state is occupied.

use plcbip_components::{Action, AtomId, Expr, Operation, Slot, Type};
use plcbip_connectors::property::Buchi;
use plcbip_connectors::{Dating, Meaning, Monitor, Observation, PropertyId, System};

use crate::monitor::add_listener;

/// The formula holds if all of `satisfying` accept, and fails if `refuting` does.
pub fn add(
    system: &mut System,
    id: PropertyId,
    (observes, dating): (Observation, Dating),
    satisfying: &[Buchi],
    refuting: &Buchi,
) {
    let (name, span) = (system.properties[id].name.clone(), system.properties[id].span);
    let atom = add_listener(system, format!("prefix({name})").into(), Some(id));
    let mut alarm = |meaning, message: &str| system.add_alarm(meaning, message, span, dating);
    let violation = alarm(Meaning::Violation(id), "nothing that follows can satisfy the formula");
    let witness = alarm(Meaning::Witness(id), "nothing that follows can refute the formula");
    let watched = satisfying.iter().map(|automaton| (automaton, violation));
    let mut clauses = Vec::new();
    for (number, (automaton, alarm)) in watched.chain([(refuting, witness)]).enumerate() {
        let (mut operations, is_occupied) = follow(system, atom, number, automaton);
        operations.push(Operation::Raise(alarm, !is_occupied));
        clauses.push(Action::of(operations));
    }
    system.monitors.push(Monitor { atom, property: Some(id), observes, clauses });
}

/// For each state, the condition that this observation leads to it from an occupied one.
pub fn ways_in(automaton: &Buchi, occupied: &[Slot], letter: &dyn Fn(Slot) -> Expr) -> Vec<Expr> {
    let mut ways = vec![Vec::new(); automaton.states.len()];
    for (from, edges) in occupied.iter().zip(&automaton.states) {
        for edge in edges {
            let needs = edge.needs.iter().map(|&(slot, value)| match value {
                true => letter(slot),
                false => !letter(slot),
            });
            ways[edge.to].push(Expr::load(*from).and(Expr::all(needs)));
        }
    }
    ways.into_iter().map(Expr::any).collect()
}

/// What one observation does to the occupied states, and the condition that there are any.
fn follow(
    system: &mut System,
    atom: AtomId,
    number: usize,
    automaton: &Buchi,
) -> (Vec<Operation>, Expr) {
    let count = automaton.states.len();
    let mut flags = |name: &str, first: bool| -> Vec<Slot> {
        let flag = |state: usize| {
            let initial = [(first && state == 0).into()];
            system.add_variable(atom, &format!("{name}{number}_{state}"), Type::Bool, &initial)
        };
        (0..count).map(flag).collect()
    };
    let (occupied, entered) = (flags("at", true), flags("next", false));
    let ways_in = ways_in(automaton, &occupied, &Expr::load);
    let assign = |slot: &Slot, value| Operation::Assign((*slot).into(), value);
    let entering = entered.iter().zip(ways_in).map(|(slot, ways)| assign(slot, ways));
    let moving = occupied
        .iter()
        .zip(&entered)
        .flat_map(|(state, entry)| [assign(state, Expr::load(*entry)), assign(entry, Expr::FALSE)]);
    (entering.chain(moving).collect(), Expr::any(occupied.iter().copied().map(Expr::load)))
}
