//! Which interactions are blocked: the transitive closure of the rules that hold.

use index_vec::IndexVec;
use plcbip_connectors::{ClassId, InteractionId, Meaning, RuleId, System};

use super::Model;
use super::page::Page;
use crate::export::Refusal;
use crate::export::statement::{SCRATCH, Statement};
use crate::export::term::{all, any, not};

/// The flags from which a step is chosen.
pub struct Order {
    pub enabled: IndexVec<InteractionId, String>,
    /// `false` for a class that is never low.
    blocked: IndexVec<ClassId, String>,
}

impl Order {
    pub fn is_candidate(&self, system: &System, id: InteractionId) -> String {
        let class = system.priorities.class_of.get(id);
        all([self.enabled[id].clone()].into_iter().chain(class.map(|it| not(&self.blocked[*it]))))
    }
}

impl Model<'_> {
    pub(super) fn order(&mut self) -> Order {
        let system = self.system;
        let name = |id: InteractionId| system.interactions[id].connector.name.as_str();
        let enabled = system.interactions.indices().map(|id| self.flag("enabled", name(id)));
        let enabled = enabled.collect();
        let blocked = system.priorities.classes.iter().map(|class| match class.low_in[..] {
            [] => false.to_string(),
            _ => self.flag("blocked", name(class.members[0])),
        });
        Order { enabled, blocked: blocked.collect() }
    }

    pub(super) fn block(&mut self, order: &Order, page: &mut Page) -> Result<(), Refusal> {
        let priorities = &self.system.priorities;
        let mut holds = IndexVec::<RuleId, _>::new();
        for rule in &priorities.rules {
            holds.push(self.translator.guard(&rule.guard, "true", rule.span)?);
            page.statements(&self.translator.alarms());
        }
        // Blocks `class` if a rule that holds puts it below a class that `presses`.
        let update = |class: ClassId, presses: &dyn Fn(ClassId) -> String| {
            let rules = priorities.classes[class].low_in.iter().map(|&rule| {
                let above = priorities.rules[rule].high.iter().map(|&high| presses(high));
                all([holds[rule].clone(), any(above)])
            });
            Statement::Set(order.blocked[class].clone(), any(rules))
        };
        let is_active = |class: ClassId| {
            let members = priorities.classes[class].members.iter();
            any(members.map(|id| order.enabled[*id].clone()).chain([order.blocked[class].clone()]))
        };
        for mut group in priorities.from_the_top() {
            group.retain(|class| !priorities.classes[*class].low_in.is_empty());
            let is_in_knot = |class: &ClassId| {
                let mut rules = priorities.classes[*class].low_in.iter();
                rules.any(|rule| priorities.rules[*rule].high.iter().any(|it| group.contains(it)))
            };
            if group.iter().any(is_in_knot) {
                // Peels off the classes that are below no other. Those that stay lie on a cycle.
                let flags = || group.iter().map(|class| order.blocked[*class].clone());
                flags().for_each(|flag| page.line(&format!("{flag} = true;")));
                let stays = |class| match group.contains(&class) {
                    true => order.blocked[class].clone(),
                    false => false.to_string(),
                };
                settle(&group.iter().map(|class| update(*class, &stays)).collect::<Vec<_>>(), page);
                let fault = vec![Statement::Raise(Meaning::Fault)];
                page.statements(&Statement::when(any(flags()), fault));
            }
            settle(&group.iter().map(|class| update(*class, &is_active)).collect::<Vec<_>>(), page);
        }
        Ok(())
    }
}

/// Repeats monotone updates of flags as often as there are flags, which reaches their fixpoint.
fn settle(updates: &[Statement], page: &mut Page) {
    if updates.len() < 2 {
        return page.statements(updates);
    }
    let counter = SCRATCH[0];
    page.line(&format!("{counter} = 0;"));
    page.line("do");
    let count = Statement::Set(counter.to_owned(), format!("{counter} + 1"));
    page.option(&format!("{counter} < {}", updates.len()), &[updates, &[count]].concat());
    page.line(":: else -> break");
    page.line("od;");
}
