//! Internal to `plcbip`: the schedulers and time of a PLC, as ordinary atoms and connectors.
//!
//! The model follows Wang et al., "Component-Based Formal Modeling of PLC Systems" (2013).
//! [`assemble`] joins it to the software and the environment, and returns the priorities that make
//! the whole behave as a PLC.

mod cycle;
mod interrupt;
mod order;
pub mod task;
mod tick;

use plcbip_components::Time;
use plcbip_connectors::{InteractionId, Member, Role, Rule, System, Timing};
use plcbip_software::automaton::Thread;

pub use self::interrupt::{Class, Interrupt, Source};
use self::order::Order;

/// The times of a platform. `tick` divides the others.
#[derive(Clone, Copy, Debug)]
pub struct Times {
    pub cycle: Time,
    /// From reading the inputs to writing the outputs.
    pub execution: Time,
    pub tick: Time,
}

/// Where a handler may run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Preemption {
    #[default]
    Anywhere,
    BetweenScans,
}

/// The software on a platform, and how the environment meets it.
pub struct Controller {
    pub main: Thread,
    pub interrupts: Vec<Interrupt>,
    pub preemption: Preemption,
    /// Members of `startCyc` that bring actions of their own.
    pub at_start: Vec<Member>,
    /// The same for `finishCyc`.
    pub at_finish: Vec<Member>,
}

impl Times {
    pub fn as_timing(&self, has_software: bool) -> Timing {
        let Times { cycle, tick, .. } = *self;
        if has_software { Timing::Scans { tick, cycle } } else { Timing::Ticks { tick } }
    }
}

/// Adds the platform to a system that has all its other atoms and connectors.
pub fn assemble(
    system: &mut System,
    times: &Times,
    controller: Option<Controller>,
) -> Vec<Rule<InteractionId>> {
    let of_environment =
        system.interactions.iter_enumerated().filter(|(_, each)| each.role == Role::Environment);
    let mut order =
        Order { environment: of_environment.map(|(id, _)| id).collect(), ..Order::default() };
    if let Some(controller) = controller {
        let between = cycle::add(system, times, &controller, &mut order);
        let between = Some(between).filter(|_| controller.preemption == Preemption::BetweenScans);
        interrupt::add(system, times, controller.interrupts, between, &mut order);
        order.serves_before_start = between.is_some();
        order.atomic.extend(controller.main.steps);
        order.optional.extend(controller.main.resumptions);
    }
    order.tick.push(tick::add(system, times.tick));
    order.rules()
}

/// `name`, unless the scenario has a connector of that name.
fn free_name(system: &System, name: &str) -> String {
    let is_taken = system.interactions.iter().any(|each| each.connector.name.is(name));
    if is_taken { format!("platform.{name}") } else { name.to_owned() }
}
