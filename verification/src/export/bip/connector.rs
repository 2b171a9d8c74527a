//! A connector type for each interaction. BIP2's maximal progress makes every ready receiver take part.

use std::collections::BTreeSet;

use plcbip_components::{Action, Expr, Span};
use plcbip_connectors::{Connector, Member, Part, Participation, PortRef};

use super::atom::{port_names, transitions};
use super::{Owner, Package, block, scratch_data, with_action};
use crate::export::Refusal;
use crate::export::names::comment;
use crate::export::statement::Statement;
use crate::export::term::{Unfit, all, any};

/// A connector with guards or actions has to list each set of its ports.
const VARIANT_LIMIT: usize = 1024;

pub struct Written {
    pub ty: String,
    pub instance: String,
}

/// One set of ports that can fire together, with its guards and actions in order.
#[derive(Clone, Default)]
struct Variant<'s> {
    ports: Vec<PortRef>,
    clauses: Vec<(&'s Expr, &'s Action)>,
    is_triggered: bool,
}

struct Clause {
    ports: Vec<PortRef>,
    guard: String,
    action: Vec<Statement>,
}

/// `None` if there are too many.
fn variants(connector: &Connector) -> Option<Vec<Variant<'_>>> {
    let clauses = vec![(&connector.guard, &connector.action)];
    let mut found = vec![Variant { clauses, ..Variant::default() }];
    for member in &connector.members {
        let parts = match &member.part {
            Part::Port(port) => vec![Variant { ports: vec![*port], ..Variant::default() }],
            Part::Connector(inner) => variants(inner)?,
        };
        let pairs = found.iter().flat_map(|first| parts.iter().map(move |part| (first, part)));
        let joined = pairs.take(VARIANT_LIMIT + 1).map(|(first, part)| Variant {
            ports: [&first.ports[..], &part.ports].concat(),
            clauses: [&first.clauses[..], &[(&member.guard, &member.action)], &part.clauses]
                .concat(),
            is_triggered: first.is_triggered || member.participation == Participation::Trigger,
        });
        let joined: Vec<_> = joined.collect();
        if member.participation == Participation::Required {
            found.clear();
        }
        found.extend(joined);
        (found.len() <= VARIANT_LIMIT).then_some(())?;
    }
    if connector.members.iter().any(|member| member.participation == Participation::Trigger) {
        found.retain(|variant| variant.is_triggered);
    }
    Some(found)
}

impl Package<'_> {
    pub(super) fn connector(&mut self, whole: &Connector, stem: &str) -> Result<Written, Refusal> {
        self.qualify(Some("p"));
        let mut ports = Vec::new();
        whole.for_each_port(&mut |port| ports.push(port));
        let (clauses, outsiders) = self.clauses(whole, &ports)?;
        let joined: String =
            outsiders.iter().map(|it| format!(" {}", self.parameter(*it))).collect();
        let define = self.definition(whole)?;
        let is_bare = joined.is_empty() || !define.contains('\'');
        let define = if is_bare { define } else { format!("({define})") };
        let mut lines = vec![format!("define {define}{joined}")];
        for Clause { ports, guard, action } in clauses {
            let ports: Vec<_> = ports.iter().map(|port| self.parameter(Some(port.atom))).collect();
            let head = format!("on {}{joined} provided ({guard})", ports.join(" "));
            lines.extend(with_action(head, "down", &action));
        }
        lines.splice(..0, scratch_data(&lines).collect::<Vec<_>>());
        let members = ports.iter().map(|port| {
            let mut names = port_names(&self.system.atoms[port.atom]);
            (Some(port.atom), names.swap_remove(port.port.index()))
        });
        let members = members.chain(outsiders.iter().map(|owner| (*owner, "access".to_owned())));
        let (parameters, arguments): (Vec<_>, Vec<_>) = members
            .map(|(owner, port)| {
                let stem = &self.stems[&owner];
                (format!("Port{stem} p{stem}"), format!("a{stem}.{port}"))
            })
            .unzip();
        self.accessed.extend(outsiders);
        let heading = format!("connector type Connector{stem}({})", parameters.join(", "));
        Ok(Written {
            ty: format!("{}\n{}", comment(whole.name.as_str()), block(&heading, &lines)),
            instance: format!("connector Connector{stem} c{stem}({})", arguments.join(", ")),
        })
    }

    fn parameter(&self, owner: Owner) -> String {
        format!("p{}", self.stems[&owner])
    }

    fn refuse(&self, connector: &Connector, what: &'static str) -> Refusal {
        let refusal = self.translator.refusal(Unfit(what), None, connector.span);
        Refusal { message: format!("{}, as `{}` is", refusal.message, connector.name), ..refusal }
    }

    fn definition(&self, connector: &Connector) -> Result<String, Refusal> {
        let operand = |member: &Member| match &member.part {
            Part::Port(port) => Ok(self.parameter(Some(port.atom))),
            Part::Connector(inner) => self.definition(inner).map(|inner| format!("({inner})")),
        };
        let list = |participation, mark: &str| {
            let members = connector.members.iter().filter(|it| it.participation == participation);
            let operands = members.map(|member| operand(member).map(|text| text + mark));
            operands.collect::<Result<Vec<_>, _>>().map(|operands| operands.join(" "))
        };
        let required = list(Participation::Required, "")?;
        let triggers = list(Participation::Trigger, "'")?;
        let receivers = list(Participation::Receiver, "")?;
        let broadcast = format!("{triggers} {receivers}").trim().to_owned();
        match (required.is_empty(), triggers.is_empty()) {
            (true, true) => Err(self.refuse(connector, "a connector that can fire with no port")),
            (true, false) => Ok(broadcast),
            (false, false) => Ok(format!("{required} ({broadcast})")),
            (false, true) if receivers.is_empty() => Ok(required),
            (false, true) => Ok(format!("({required})' {receivers}")),
        }
    }

    /// A clause for each variant unless all are bare, and who else holds data that they need.
    fn clauses(
        &mut self,
        connector: &Connector,
        ports: &[PortRef],
    ) -> Result<(Vec<Clause>, BTreeSet<Owner>), Refusal> {
        let mut is_bare = !ports.iter().any(|port| self.hoisted.contains(port));
        connector
            .for_each_clause(&mut |guard, it| is_bare &= *guard == Expr::TRUE && it.is_empty());
        let (mut clauses, mut outsiders) = (Vec::new(), BTreeSet::new());
        if is_bare {
            return Ok((clauses, outsiders));
        }
        let too_wide = "a broadcast with guards or actions and more than 1024 sets of ports";
        for variant in variants(connector).ok_or_else(|| self.refuse(connector, too_wide))? {
            let (clause, slots) = self.watching(|this| this.clause(&variant, connector.span))?;
            let owners: BTreeSet<_> = slots.iter().map(|slot| self.owner(*slot)).collect();
            for owner in owners {
                match ports.iter().find(|port| Some(port.atom) == owner) {
                    None => _ = outsiders.insert(owner),
                    Some(port) if variant.ports.contains(port) => {}
                    Some(_) => {
                        let what = "a broadcast that uses the data of an atom which stays out";
                        return Err(self.refuse(connector, what));
                    }
                }
            }
            self.shared.extend(slots);
            clauses.push(clause);
        }
        Ok((clauses, outsiders))
    }

    fn clause(&mut self, variant: &Variant, span: Span) -> Result<Clause, Refusal> {
        let (mut guards, mut action) = (Vec::new(), Vec::new());
        for (guard, transfer) in &variant.clauses {
            guards.push(self.translator.guard(guard, "false", span)?);
            action.extend(self.translator.action(transfer)?);
        }
        for port in &variant.ports {
            if !self.hoisted.contains(port) {
                continue;
            }
            let atom = &self.system.atoms[port.atom];
            let (steps, mut options) = (transitions(atom, port.port), Vec::new());
            for (number, step) in steps.iter().enumerate() {
                let is_meant = match steps.len() {
                    1 => true.to_string(),
                    _ => format!("({}.transition == {number})", self.parameter(Some(port.atom))),
                };
                let (guard, statements) = self.code(atom, step)?;
                options.push(all([is_meant.clone(), guard]));
                action.extend(Statement::when(is_meant, statements));
            }
            guards.push(any(options));
        }
        Ok(Clause { ports: variant.ports.clone(), guard: all(guards), action })
    }
}
