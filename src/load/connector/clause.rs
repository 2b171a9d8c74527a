//! A connector's guards and actions, and what they may read and write.

use plcbip_components::{Action, Expr, Name};
use plcbip_software::check::{Mention, Permits};
use plcbip_software::syntax;
use plcbip_software::{Checker, Namespace};

use super::{Access, Clause};
use crate::load::Loader;
use crate::load::compound::Plant;

impl Loader {
    pub(super) fn connector_guard(
        &mut self,
        plant: &Plant,
        scopes: &[&Namespace],
        guard: &syntax::Expr,
    ) -> Option<(Expr, Vec<Mention>)> {
        let scopes = [scopes, &[&self.constants, &plant.time]].concat();
        let mut checker = Checker::of_scenario(&mut self.project, &scopes, Permits::default());
        let (checked, mentions) = (checker.condition(guard), checker.take_mentions());
        let checked = self.keep(checked)?;
        Some((self.guard(&checked)?, mentions))
    }

    pub(super) fn lower_clause(
        &mut self,
        plant: &Plant,
        scopes: &[&Namespace],
        clause: &Clause,
        access: &Access,
        name: impl FnOnce() -> Name,
    ) -> (Expr, Action) {
        let checked =
            clause.guard.as_ref().and_then(|guard| self.connector_guard(plant, scopes, guard));
        let (guard, mut mentions) = checked.unwrap_or((Expr::TRUE, Vec::new()));
        let mut action = Action::default();
        if !clause.action.is_empty() {
            let scopes = [scopes, &[&self.constants, &plant.time]].concat();
            let mut checker = Checker::of_scenario(
                &mut self.project,
                &scopes,
                Permits { choose: true, ..Permits::default() },
            );
            let statements = checker.statements(&clause.action);
            mentions.extend(checker.take_mentions());
            let code = checker.into_code(statements);
            action = self.action(&code, name(), None);
        }
        self.project
            .diagnostics
            .extend(mentions.iter().filter_map(|mention| access.objection(mention)));
        (guard, action)
    }
}
