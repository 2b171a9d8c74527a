//! Which interactions are enabled in a symbolic state, and which of them the priorities block.

use index_vec::{IndexVec, index_vec};
use plcbip_components::{Expr, Transition};
use plcbip_connectors::{
    ClassId, Connector, InteractionId, Meaning, Member, Part, Participation, PortRef, RuleId,
};

use super::Round;
use crate::Goal;
use crate::circuit::{Aig, Lit, Number};
use crate::encoding::execution::Execution;

impl<'a> Round<'a> {
    /// Reads all guards, and returns for each interaction that it is enabled and not blocked.
    pub(super) fn survey(&mut self, ends_at_deadlock: bool) -> IndexVec<InteractionId, Lit> {
        let system = self.system;
        self.fallible.clone().into_iter().for_each(|port| drop(self.offers(port)));
        let enabled: IndexVec<InteractionId, _> =
            system.interactions.iter().map(|each| self.is_enabled(&each.connector)).collect();
        let blocked = self.blocked(&enabled);
        self.commit();
        let is_stuck = !self.execution.gates.aig.any(enabled.iter().copied());
        let is_deadlock = if ends_at_deadlock {
            self.execution.end_if(is_stuck)
        } else {
            self.execution.happens(is_stuck)
        };
        self.reach(Goal::Deadlock, is_deadlock);
        let aig = &mut self.execution.gates.aig;
        enabled
            .iter()
            .zip(&system.priorities.class_of)
            .map(|(is_enabled, class)| aig.and(*is_enabled, !blocked[*class]))
            .collect()
    }

    fn blocked(&mut self, enabled: &IndexVec<InteractionId, Lit>) -> IndexVec<ClassId, Lit> {
        let priorities = &self.system.priorities;
        let holds: IndexVec<_, _> =
            priorities.rules.iter().map(|rule| self.execution.holds(&rule.guard)).collect();
        let aig = &mut self.execution.gates.aig;
        // Whether some rule that holds leads up from `class` to a class for which `is_set` holds.
        let leads_to = |aig: &mut Aig, class: ClassId, is_set: &IndexVec<ClassId, Lit>| {
            let through = |rule: &RuleId| {
                let is_above =
                    aig.any(priorities.rules[*rule].high.iter().map(|high| is_set[*high]));
                aig.and(holds[*rule], is_above)
            };
            let ways: Vec<_> = priorities.classes[class].low_in.iter().map(through).collect();
            aig.any(ways)
        };
        let mut presses: IndexVec<ClassId, _> = priorities
            .classes
            .iter()
            .map(|class| aig.any(class.members.iter().map(|id| enabled[*id])))
            .collect();
        let (mut blocked, mut is_endless) =
            (index_vec![Lit::FALSE; presses.len()], index_vec![Lit::FALSE; presses.len()]);
        for group in priorities.from_the_top() {
            group.iter().for_each(|class| is_endless[*class] = Lit::constant(priorities.may_cycle));
            for &class in group.iter().cycle().take(group.len() * group.len()) {
                blocked[class] = leads_to(aig, class, &presses);
                presses[class] = aig.or(presses[class], blocked[class]);
                is_endless[class] = leads_to(aig, class, &is_endless);
            }
        }
        let has_cycle = aig.any(is_endless);
        self.execution.raise(Meaning::Fault, has_cycle);
        blocked
    }

    /// The transitions on a port that can be enabled, each with the condition that it is.
    pub(super) fn offers(&mut self, port: PortRef) -> Vec<(Lit, &'a Transition, u32)> {
        let location =
            self.execution.state.get(self.system.atoms[port.atom].location.index()).clone();
        let mut offers = Vec::new();
        for &(transition, number) in self.transitions.on(port) {
            let is_there = location.is_equal(
                &mut self.execution.gates.aig,
                &Number::constant(transition.from.raw().into()),
            );
            offers.push((
                read_if(&mut self.execution, is_there, &transition.guard),
                transition,
                number,
            ));
        }
        offers.retain(|(is_enabled, ..)| *is_enabled != Lit::FALSE);
        offers
    }

    pub(super) fn is_ready(&mut self, member: &Member) -> Lit {
        let is_enabled = match &member.part {
            Part::Port(port) => {
                let offers = self.offers(*port);
                self.execution.gates.aig.any(offers.into_iter().map(|(is_enabled, ..)| is_enabled))
            }
            Part::Connector(inner) => self.is_enabled(inner),
        };
        read_if(&mut self.execution, is_enabled, &member.guard)
    }

    pub(super) fn is_enabled(&mut self, connector: &Connector) -> Lit {
        let (mut has_required, mut has_trigger) = (Lit::TRUE, None);
        for member in &connector.members {
            let (is_ready, aig) = (self.is_ready(member), &mut self.execution.gates.aig);
            match member.participation {
                Participation::Required => has_required = aig.and(has_required, is_ready),
                Participation::Trigger => {
                    has_trigger = Some(aig.or(has_trigger.unwrap_or(Lit::FALSE), is_ready))
                }
                Participation::Receiver => {}
            }
        }
        let has_members =
            self.execution.gates.aig.and(has_required, has_trigger.unwrap_or(Lit::TRUE));
        read_if(&mut self.execution, has_members, &connector.guard)
    }
}

/// That `condition` and then `guard` hold. The guard is read only where the condition holds.
fn read_if(execution: &mut Execution, condition: Lit, guard: &Expr) -> Lit {
    if condition == Lit::FALSE || *guard == Expr::TRUE {
        return condition;
    }
    let holds = execution.under(condition, |execution| execution.holds(guard));
    execution.gates.aig.and(condition, holds)
}
