//! When an interaction is enabled, and what it does.

use plcbip_components::{Atom, Transition};
use plcbip_connectors::{Connector, Part, Participation, PortRef};
use rustc_hash::FxHashSet;

use super::page::Page;
use super::{Model, pick};
use crate::export::Refusal;
use crate::export::statement::Statement;
use crate::export::term::{all, any, not};

/// The parts of a connector, each with the condition that it takes part.
#[derive(Default)]
struct Plan {
    transfers: Vec<Statement>,
    ports: Vec<(PortRef, String)>,
}

/// The guard and the body of one option of an `if`.
type Branch = (String, Vec<Statement>);

impl<'s> Model<'s> {
    /// A guard of a transition raises its fault even if no connector is enabled with it.
    pub(super) fn read_fallible_guards(&mut self) -> Result<(), Refusal> {
        let mut named = FxHashSet::default();
        for interaction in &self.system.interactions {
            interaction.connector.for_each_port(&mut |port| _ = named.insert(port));
        }
        for (id, atom) in self.system.atoms.iter_enumerated() {
            for transition in atom.transitions.iter().filter(|each| each.guard.can_raise()) {
                if named.contains(&PortRef { atom: id, port: transition.port }) {
                    let is_there = self.is_at_source(atom, transition);
                    self.translator.guard(&transition.guard, &is_there, transition.span)?;
                    self.survey.extend(self.translator.alarms());
                }
            }
        }
        Ok(())
    }

    /// Writes what a connector does, and adds to the survey what sets the flag `enabled`.
    pub(super) fn fire(
        &mut self,
        connector: &Connector,
        enabled: &str,
        page: &mut Page,
    ) -> Result<(), Refusal> {
        let mut plan = Plan::default();
        let is_enabled = self.gather(connector, "true", &mut plan)?;
        self.survey.push(Statement::Set(enabled.to_owned(), is_enabled));
        // Transitions are settled before anything acts, unless the location alone settles them.
        let (mut moves, mut picks) = (Vec::new(), 0);
        for (port, takes_part) in &plan.ports {
            let (atom, transitions) = self.transitions(*port);
            let sources: FxHashSet<_> = transitions.iter().map(|each| each.from).collect();
            let is_first = moves.is_empty() && plan.transfers.is_empty();
            let (mut choices, mut branches) = (Vec::new(), Vec::new());
            for (number, transition) in transitions.iter().enumerate() {
                let guard = if sources.len() == transitions.len() {
                    self.is_at_source(atom, transition)
                } else if is_first {
                    self.is_open(atom, transition)?
                } else {
                    let note = Statement::Set(pick(picks), number.to_string());
                    choices.push((self.is_open(atom, transition)?, vec![note]));
                    format!("({} == {number})", pick(picks))
                };
                branches.push((guard, self.take(atom, transition)?));
            }
            picks += usize::from(!choices.is_empty());
            one_of(takes_part, &choices, page);
            if branches.iter().any(|(_, body)| !body.is_empty()) {
                moves.push((takes_part, branches));
            }
        }
        self.picks = self.picks.max(picks);
        page.statements(&plan.transfers);
        moves.iter().for_each(|(takes_part, branches)| one_of(takes_part, branches, page));
        Ok(())
    }

    /// Returns the condition that the connector is enabled.
    fn gather(
        &mut self,
        connector: &Connector,
        takes_part: &str,
        plan: &mut Plan,
    ) -> Result<String, Refusal> {
        let transfer = self.translator.action(&connector.action)?;
        plan.transfers.extend(Statement::when(takes_part.to_owned(), transfer));
        let (mut required, mut triggers) = (Vec::new(), Vec::new());
        for member in &connector.members {
            let flag = (member.participation != Participation::Required).then(|| {
                let part = match &member.part {
                    Part::Port(port) => self.system.port_name(*port),
                    Part::Connector(inner) => inner.name.clone(),
                };
                self.flag("ready", connector.name.join(part).as_str())
            });
            let takes_part = all([takes_part.to_owned()].into_iter().chain(flag.clone()));
            let transfer = self.translator.action(&member.action)?;
            plan.transfers.extend(Statement::when(takes_part.clone(), transfer));
            let is_enabled = match &member.part {
                Part::Connector(inner) => self.gather(inner, &takes_part, plan)?,
                Part::Port(port) => {
                    plan.ports.push((*port, takes_part));
                    self.is_offered(*port)?
                }
            };
            let holds = self.translator.guard(&member.guard, &is_enabled, connector.span)?;
            self.survey.extend(self.translator.alarms());
            let is_ready = all([is_enabled, holds]);
            match flag {
                None => required.push(is_ready),
                Some(flag) => {
                    self.survey.push(Statement::Set(flag.clone(), is_ready));
                    triggers
                        .extend((member.participation == Participation::Trigger).then_some(flag));
                }
            }
        }
        required.extend((!triggers.is_empty()).then(|| any(triggers)));
        let is_complete = all(required);
        let holds = self.translator.guard(&connector.guard, &is_complete, connector.span)?;
        self.survey.extend(self.translator.alarms());
        Ok(all([is_complete, holds]))
    }

    fn transitions(&self, port: PortRef) -> (&'s Atom, Vec<&'s Transition>) {
        let atom = &self.system.atoms[port.atom];
        (atom, atom.transitions.iter().filter(|each| each.port == port.port).collect())
    }

    fn is_offered(&mut self, port: PortRef) -> Result<String, Refusal> {
        let (atom, transitions) = self.transitions(port);
        let conditions = transitions.into_iter().map(|each| self.is_open(atom, each));
        Ok(any(conditions.collect::<Result<Vec<_>, _>>()?))
    }

    fn is_at_source(&mut self, atom: &Atom, transition: &Transition) -> String {
        match atom.locations.len() {
            1 => true.to_string(),
            _ => format!(
                "({} == {})",
                self.translator.variable(atom.location),
                transition.from.raw()
            ),
        }
    }

    /// Leaves out the guard's tests, which the survey makes first of all.
    fn is_open(&mut self, atom: &Atom, transition: &Transition) -> Result<String, Refusal> {
        let holds = self.translator.guard(&transition.guard, "false", transition.span)?;
        Ok(all([self.is_at_source(atom, transition), holds]))
    }

    fn take(&mut self, atom: &Atom, transition: &Transition) -> Result<Vec<Statement>, Refusal> {
        let mut statements = self.translator.action(&transition.action)?;
        if transition.to != transition.from {
            let location = self.translator.variable(atom.location);
            statements.push(Statement::Set(location, transition.to.raw().to_string()));
        }
        Ok(statements)
    }
}

/// Runs any one branch whose guard holds, if the port takes part. Then there is one.
fn one_of(takes_part: &str, branches: &[Branch], page: &mut Page) {
    match branches {
        [] => {}
        [(_, body)] => page.statements(&Statement::when(takes_part.to_owned(), body.clone())),
        _ => {
            page.line("if");
            for (guard, body) in branches {
                page.option(&all([takes_part.to_owned(), guard.clone()]), body);
            }
            if takes_part != "true" {
                page.option(&not(takes_part), &[]);
            }
            page.line("fi;");
        }
    }
}
