//! Which monitors can judge the state after a step at the start of the next round.
//!
//! Where any state can start a round, that takes one copy of their gates and not one for each
//! interaction. But the next round must come whenever the monitor would have had its turn, and show
//! it the same values.

use plcbip_components::{Action, Operation, Slot};
use plcbip_connectors::{Meaning, Monitor, Observation, System};
use rustc_hash::FxHashSet;

use crate::analysis::for_each_alarm;

/// Each list is in the order of the system.
#[derive(Default)]
pub struct Monitors<'a> {
    /// These run in the step that they observe.
    pub prompt: Vec<&'a Monitor>,
    pub deferred: Vec<&'a Monitor>,
}

impl<'a> Monitors<'a> {
    pub fn of(system: &'a System, may_defer: bool) -> Self {
        let mut monitors = Monitors::default();
        // What a monitor and those after it in a step can do.
        let (mut can_end, mut written) = (false, FxHashSet::<Slot>::default());
        for monitor in system.monitors.iter().rev() {
            let mut is_overtaken = false;
            for clause in &monitor.clauses {
                can_end |= can_fault(system, clause);
                clause.for_each_read(&mut |slot| is_overtaken |= written.contains(&slot));
                clause.for_each_write(&mut |slot| _ = written.insert(slot));
            }
            if may_defer && judges_each_state(monitor) && !can_end && !is_overtaken {
                monitors.deferred.push(monitor);
            } else {
                monitors.prompt.push(monitor);
            }
        }
        monitors.prompt.reverse();
        monitors.deferred.reverse();
        monitors
    }
}

/// Whether a monitor looks at every state, and neither remembers nor assumes anything.
fn judges_each_state(monitor: &Monitor) -> bool {
    let only_judges = |it: &Operation| matches!(it, Operation::Raise(..) | Operation::Jump(..));
    monitor.observes == Observation::Steps
        && monitor.clauses.iter().flat_map(Action::operations).all(only_judges)
}

fn can_fault(system: &System, clause: &Action) -> bool {
    let mut found = false;
    for operation in clause.operations() {
        for_each_alarm(operation, &mut |id| found |= system.alarms[id].meaning == Meaning::Fault);
    }
    found
}
