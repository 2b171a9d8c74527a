//! The atoms, connectors and priorities of a model.

use index_vec::IndexVec;
use plcbip_components::{Atom, AtomId, Expr as Flat, Span};
use plcbip_connectors::{
    self as flat, ClassId, Connector, InteractionId, Participation, PortRef, PortTransitions, Role,
    System,
};

use super::Coder;
use super::term::{Relation, Term};
use crate::certificate::bip::{Bip, Interaction, Member, Part, Rule, Transition};
use crate::certificate::language::Stmt;
use crate::certificate::text::{self, column, list, string};

pub struct Architecture<'c, 'a> {
    coder: &'c mut Coder<'a>,
    system: &'a System,
    text: String,
    /// The name of each atom's definition, and its transitions.
    atoms: IndexVec<AtomId, (String, Vec<Transition>)>,
    /// The conditions under which a guard raises a fault.
    failures: Vec<Term>,
}

/// A port or a connector, with its text.
type Written = (String, Part);

fn port_name(atom: &Atom, port: plcbip_components::PortId) -> String {
    atom.ports[port].name.as_ref().map_or("(alone)".to_owned(), ToString::to_string)
}

fn is_enabled((text, part): &Written) -> Term {
    Term::application(format!("enabled ({text})"), part.enabled.clone())
}

impl<'c, 'a> Architecture<'c, 'a> {
    pub fn new(coder: &'c mut Coder<'a>) -> Self {
        let system = coder.translator.system;
        Architecture {
            coder,
            system,
            text: String::new(),
            atoms: IndexVec::new(),
            failures: Vec::new(),
        }
    }

    fn remark(&self, what: String, span: Span) -> String {
        text::place(self.coder.cutter.sources, span)
            .map_or(what.clone(), |place| format!("{what}, {place}"))
    }

    fn define(&mut self, wish: String, remark: String, body: String) -> String {
        let name = self.coder.cutter.names.fresh(wish);
        self.text += &format!("{}\nDefinition {name} := {body}.\n\n", text::comment(remark));
        name
    }

    /// `is_read` says in which states the guard is read.
    fn guard(&mut self, guard: &Flat, is_read: impl FnOnce() -> Term) -> Term {
        let reader = &mut self.coder.translator.reader;
        let term = reader.condition(guard);
        let failures: Vec<_> = reader.checks.drain(..).map(|(fails, _)| fails).collect();
        self.failures
            .extend((!failures.is_empty()).then(|| is_read().and(&Term::any_of(&failures))));
        term
    }

    fn atom(&mut self, id: AtomId, named: &PortTransitions) -> (String, Vec<Transition>) {
        let (atom, variables) = (&self.system.atoms[id], self.coder.translator.variables);
        let Some(location) = variables.find(atom.location).filter(|_| !atom.ports.is_empty())
        else {
            return Default::default();
        };
        let (location, mut lines, mut transitions) =
            (variables.term(location), Vec::new(), Vec::new());
        for each in &atom.transitions {
            let (source, target, port) =
                (each.from.raw(), each.to.raw(), port_name(atom, each.port));
            let guard =
                self.guard(&each.guard, || match named.on(PortRef { atom: id, port: each.port }) {
                    [] => Term::truth(false),
                    _ => location.compare(Relation::Equal, &Term::number(source)),
                });
            let way = format!("{} -> {}", atom.locations[each.from], atom.locations[each.to]);
            let remark =
                self.remark(format!("what {} does on {port}, {way}", atom.name), each.span);
            let (name, action) =
                self.coder.actions(&format!("{}_{port}", atom.name), remark, [&each.action]);
            let remark = text::comment(self.remark(way, each.span));
            lines.push(format!(
                "{remark} Transition {source} {} {target} {} {name}",
                string(port),
                guard.as_argument()
            ));
            transitions.push(Transition { source, target, guard: guard.expr, action });
        }
        let remark = self.remark(format!("the atom {} : {}", atom.name, atom.type_name), atom.span);
        (
            self.define(
                format!("atom_{}", atom.name),
                remark,
                format!("Atom {} {}", location.text, column(lines)),
            ),
            transitions,
        )
    }

    fn port(&self, port: PortRef) -> Written {
        let (atom, (name, transitions)) = (&self.system.atoms[port.atom], &self.atoms[port.atom]);
        let own =
            atom.transitions.iter().zip(transitions).filter(|(each, _)| each.port == port.port);
        let part = Part::port(
            self.coder.translator.variables.of(atom.location),
            &Vec::from_iter(own.map(|(_, each)| each.clone())),
        );
        (format!("Port {name} {}", string(port_name(atom, port.port))), part)
    }

    fn member(&mut self, connector: &Connector, member: &flat::Member) -> (String, Member) {
        let inner = match &member.part {
            flat::Part::Port(port) => self.port(*port),
            flat::Part::Connector(inner) => self.connector(inner),
        };
        let (role, guard) =
            (member.participation, self.guard(&member.guard, || is_enabled(&inner)));
        let remark =
            self.remark(format!("what {} does with {}", connector.name, inner.0), connector.span);
        let (name, transfer) =
            self.coder.actions(&format!("on_{}", connector.name), remark, [&member.action]);
        let text = match role {
            Participation::Required if guard.is(true) && member.action.is_empty() => {
                format!("Needs ({})", inner.0)
            }
            _ => format!("Member {role:?} ({}) {} {name}", inner.0, guard.as_argument()),
        };
        (text, Member { role, part: inner.1, condition: guard.expr, transfer })
    }

    fn connector(&mut self, connector: &Connector) -> Written {
        let (lines, members): (Vec<_>, Vec<_>) =
            connector.members.iter().map(|member| self.member(connector, member)).unzip();
        let guard = self.guard(&connector.guard, || {
            let bare = Part::connector(&members, Term::truth(true).expr, Stmt::skip());
            is_enabled(&(format!("Connector {} TRUE Skip", list(&lines)), bare))
        });
        let remark = self.remark(format!("the connector {}", connector.name), connector.span);
        let (action, transfer) = self.coder.actions(
            &format!("on_{}", connector.name),
            format!("the action of {remark}"),
            [&connector.action],
        );
        let body = format!("Connector {} {} {action}", column(lines), guard.as_argument());
        (
            self.define(format!("connector_{}", connector.name), remark, body),
            Part::connector(&members, guard.expr, transfer),
        )
    }

    fn names(&self, interactions: impl IntoIterator<Item = InteractionId>) -> String {
        list(
            interactions.into_iter().map(|id| string(&self.system.interactions[id].connector.name)),
        )
    }

    fn rule(&mut self, rule: &flat::Rule<ClassId>) -> (String, Rule) {
        let classes = &self.system.priorities.classes;
        let [lower, higher] = [&rule.low, &rule.high].map(|side| {
            let mut members: Vec<_> =
                side.iter().flat_map(|class| classes[*class].members.clone()).collect();
            members.sort();
            members
        });
        let guard = self.guard(&rule.guard, || Term::truth(true));
        let text = format!(
            "Rule {} {} {}",
            self.names(lower.clone()),
            self.names(higher.clone()),
            guard.as_argument()
        );
        let quote = text::quote(self.coder.cutter.sources, rule.span)
            .map_or(String::new(), |quote| quote + "\n");
        (quote + &text, Rule { lower, higher, applies: guard.expr })
    }

    pub fn finish(mut self) -> (String, Bip) {
        let (system, named) = (self.system, PortTransitions::new(self.system));
        for id in system.atoms.indices() {
            let atom = self.atom(id, &named);
            self.atoms.push(atom);
        }
        let (mut listed, mut interactions) = (Vec::new(), Vec::new());
        for flat::Interaction { connector, role } in &system.interactions {
            let (name, part) = self.connector(connector);
            listed.push(format!("Interaction {} {name}", string(&connector.name)));
            interactions
                .push(Interaction { connector: part, ends_scan: *role == Role::FinishCycle });
        }
        let (rules, priorities): (Vec<_>, Vec<_>) =
            system.priorities.rules.iter().map(|rule| self.rule(rule)).unzip();
        let ends_scan = self
            .names(system.interactions.indices().filter(|id| interactions[id.index()].ends_scan));
        let guard_fails = Term::any_of(&self.failures);
        let parts = [column(listed), ends_scan, column(rules), guard_fails.as_argument()].join(" ");
        let remark = text::comment(
            "The interactions, those that end a scan, the priorities, and when a guard fails.",
        );
        let declared =
            self.coder.translator.variables.all.iter().map(|each| each.initial.clone()).collect();
        let text = format!(
            "{}{remark}\nDefinition model := Bip (stored initial_state) {parts}.",
            self.text
        );
        (text, Bip { declared, interactions, priorities, guard_fails: guard_fails.expr })
    }
}
