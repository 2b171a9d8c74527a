//! The symbolic engine on systems that are built by hand or from a seed.

mod agreement;
mod invariants;
mod scanner;
mod timers;

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use plcbip_connectors::{Meaning, System};
use plcbip_verification::{Goal, Limits};

fn limits(time: Duration, memory: usize) -> Limits<'static> {
    static NEVER: AtomicBool = AtomicBool::new(false);
    Limits { deadline: Some(Instant::now() + time), memory, interrupt: &NEVER }
}

fn goals(system: &System) -> Vec<Goal> {
    let mut goals = vec![Goal::Deadlock, Goal::RuntimeError, Goal::Observation];
    for alarm in system.alarms.iter().filter(|alarm| alarm.meaning != Meaning::Fault) {
        goals.extend(Some(Goal::Alarm(alarm.meaning)).filter(|goal| !goals.contains(goal)));
    }
    goals
}
