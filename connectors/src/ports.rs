//! The transitions of a system, grouped by port.

use plcbip_components::Transition;
use rustc_hash::FxHashMap;

use crate::{PortRef, System};

/// A transition, and its number among those that leave the same location on the same port.
pub type Numbered<'s> = (&'s Transition, u32);

pub struct PortTransitions<'s>(FxHashMap<PortRef, Vec<Numbered<'s>>>);

impl<'s> PortTransitions<'s> {
    /// Leaves out the ports that no interaction names, since they never fire.
    pub fn new(system: &'s System) -> Self {
        let mut on_port = FxHashMap::<_, Vec<_>>::default();
        for interaction in &system.interactions {
            interaction.connector.for_each_port(&mut |port| _ = on_port.entry(port).or_default());
        }
        for (atom, automaton) in system.atoms.iter_enumerated() {
            let mut counts = FxHashMap::default();
            for transition in &automaton.transitions {
                let count = counts.entry((transition.from, transition.port)).or_insert(0);
                if let Some(list) = on_port.get_mut(&PortRef { atom, port: transition.port }) {
                    list.push((transition, *count));
                }
                *count += 1;
            }
        }
        PortTransitions(on_port)
    }

    /// In the order of their declaration.
    pub fn on(&self, port: PortRef) -> &[Numbered<'s>] {
        self.0.get(&port).map_or(&[], Vec::as_slice)
    }

    /// The ports with a guard that can raise a fault, in order.
    pub fn fallible(&self) -> Vec<PortRef> {
        let can_fail = |port: &PortRef| self.on(*port).iter().any(|(it, _)| it.guard.can_raise());
        let mut ports: Vec<_> = self.0.keys().copied().filter(can_fail).collect();
        ports.sort_by_key(|port| (port.atom, port.port));
        ports
    }
}
