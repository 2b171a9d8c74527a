//! Priorities, over the connectors that they name.

use plcbip_components::{Diagnostic, Expr, Name};
use plcbip_connectors::Rule;
use plcbip_software::Namespace;
use plcbip_software::syntax;

use super::{Draft, End, PriorityEntry};
use crate::load::Loader;
use crate::load::compound::Plant;

impl Loader {
    pub(super) fn rule(
        &mut self,
        plant: &Plant,
        compound: &Name,
        entry: &PriorityEntry,
        scopes: &[&Namespace],
    ) -> Option<Rule<usize>> {
        let mut side = |paths: &[syntax::Expr]| {
            let drafts = |path| {
                let name = self.full_path(compound, scopes, path)?;
                match (plant.families.get(&name), plant.ends.get(&name)) {
                    (Some(family), _) => Some(family.clone()),
                    (_, Some(End::Connector(draft))) => Some(vec![*draft]),
                    _ => self.keep(Err(Diagnostic::error(
                        path.span,
                        format!("there is no connector `{name}`"),
                    )
                    .suggest(name.as_str(), plant.families.keys()))),
                }
            };
            paths.iter().map(drafts).collect::<Option<Vec<_>>>().map(|lists| lists.concat())
        };
        let (low, high) = (side(&entry.low), side(&entry.high));
        let guard = entry.guard.as_ref().map_or(Some(Expr::TRUE), |guard| {
            self.connector_guard(plant, scopes, guard).map(|(guard, _)| guard)
        });
        Some(Rule { low: low?, high: high?, guard: guard?, span: entry.span })
    }

    /// A priority ranks whole interactions, whichever of their parts are enabled.
    pub(super) fn refuse_optional_ranks(&mut self, plant: &Plant) {
        for rule in &plant.rules {
            let mut named = rule.low.iter().chain(&rule.high).map(|draft| &plant.drafts[*draft]);
            if let Some(Draft { name, .. }) = named.find(|draft| draft.is_optional) {
                let message = format!(
                    "`{name}` is an optional part of a broadcast, so it cannot have a priority of its own"
                );
                self.report(
                    Diagnostic::error(rule.span, message).hint("name the broadcast itself"),
                );
            }
        }
    }
}
