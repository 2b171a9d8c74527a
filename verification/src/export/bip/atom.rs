//! The port type and the atom type of an atom, or of the PLC's memory.

use plcbip_components::{Atom, AtomId, PortId, Scalar, Slot, Transition};
use plcbip_connectors::PortRef;
use rustc_hash::FxHashSet;

use super::{Owner, Package, block, provided, scratch_data, with_action};
use crate::export::Refusal;
use crate::export::names::{Names, comment};
use crate::export::statement::Statement;

/// An atom type under construction.
#[derive(Default)]
struct Automaton {
    ports: Vec<String>,
    places: Vec<String>,
    transitions: Vec<String>,
    /// How many constants number the transitions of a port.
    numbers: usize,
}

/// The names under which an atom exports its ports.
pub fn port_names(atom: &Atom) -> Vec<String> {
    let mut names = Names::default();
    let ports = atom.ports.iter();
    ports.map(|it| names.fresh("on", it.name.as_ref().map_or("step", |it| it.as_str()))).collect()
}

pub fn transitions(atom: &Atom, port: PortId) -> Vec<&Transition> {
    atom.transitions.iter().filter(|each| each.port == port).collect()
}

impl Package<'_> {
    pub(super) fn atom(&mut self, owner: Owner) -> Result<String, Refusal> {
        self.qualify(None);
        let mut automaton = Automaton::default();
        match owner {
            Some(id) => self.add_behaviour(id, &mut automaton)?,
            None => automaton.places.push("in_use".to_owned()),
        }
        let stem = &self.stems[&owner];
        if self.accessed.contains(&owner) || automaton.transitions.is_empty() {
            automaton.ports.push(format!("export port Port{stem} access{}", self.offer(owner, 0)));
            let stays = automaton.places.iter().map(|at| format!("on access from {at} to {at}"));
            automaton.transitions.extend(stays);
        }
        let (mut lines, mut initial) = (Vec::new(), Vec::new());
        for &slot in self.translator.used.iter().filter(|slot| self.owner(**slot) == owner) {
            let store = &self.translator.stores[slot];
            let export = if self.exported.contains(&slot) { "export " } else { "" };
            let legend = comment(&store.legend(self.system, slot));
            lines.push(format!("{export}data {} {legend}", self.declared(slot)));
            let value = store.initial_text(self.system.memory.cells[slot].scalar());
            initial.push(Statement::Set(store.identifier.clone(), value));
        }
        let is_numbered = self.is_numbered(owner);
        for number in 0..if is_numbered { automaton.numbers.max(1) } else { 0 } {
            lines.push(format!("data int number_{number}"));
            initial.push(Statement::Set(format!("number_{number}"), number.to_string()));
        }
        lines.extend(scratch_data(&automaton.transitions).chain(automaton.ports));
        lines.push(format!("place {}", automaton.places.join(", ")));
        lines.extend(with_action(format!("initial to {}", automaton.places[0]), "do", &initial));
        lines.extend(automaton.transitions);
        let number = is_numbered.then(|| "int transition".to_owned());
        let data = self.shared_by(owner).map(|slot| self.declared(slot));
        let data = number.into_iter().chain(data).collect::<Vec<_>>().join(", ");
        let atom = block(&format!("atom type Atom{stem}()"), &lines);
        Ok(format!("port type Port{stem}({data})\n\n{atom}"))
    }

    /// BIP2 forbids two enabled transitions on one port, but not two ports exported as one.
    fn add_behaviour(&mut self, id: AtomId, automaton: &mut Automaton) -> Result<(), Refusal> {
        let (atom, mut names) = (&self.system.atoms[id], Names::default());
        automaton.places = atom.locations.iter().map(|it| names.fresh("in", it.as_str())).collect();
        for (port, name) in atom.ports.indices().zip(port_names(atom)) {
            let steps = transitions(atom, port);
            let sources: FxHashSet<_> = steps.iter().map(|each| each.from).collect();
            let is_hoisted = self.hoisted.contains(&PortRef { atom: id, port });
            let is_split = steps.len() > 1 && (is_hoisted || sources.len() < steps.len());
            let label = |number| if is_split { format!("t{number}_{name}") } else { name.clone() };
            let count = if is_split { steps.len() } else { 1 };
            automaton.numbers = automaton.numbers.max(count);
            let parts = (0..count).map(|number| label(number) + &self.offer(Some(id), number));
            let parts = parts.collect::<Vec<_>>().join(", ");
            let merged = if is_split { format!(" as {name}") } else { String::new() };
            let stem = &self.stems[&Some(id)];
            automaton.ports.push(format!("export port Port{stem} {parts}{merged}"));
            for (number, step) in steps.into_iter().enumerate() {
                let (guard, action) = match is_hoisted {
                    true => (true.to_string(), Vec::new()),
                    false => self.code(atom, step)?,
                };
                let [from, to] = [step.from, step.to].map(|at| &automaton.places[at.index()]);
                let head = format!("on {} from {from} to {to}{}", label(number), provided(&guard));
                automaton.transitions.extend(with_action(head, "do", &action));
            }
        }
        Ok(())
    }

    /// Whether its ports tell the connectors which transition they stand for.
    fn is_numbered(&self, owner: Owner) -> bool {
        let Some(id) = owner else { return false };
        let atom = &self.system.atoms[id];
        atom.ports.indices().any(|port| {
            self.hoisted.contains(&PortRef { atom: id, port }) && transitions(atom, port).len() > 1
        })
    }

    fn shared_by(&self, owner: Owner) -> impl Iterator<Item = Slot> {
        self.shared.iter().copied().filter(move |slot| self.owner(*slot) == owner)
    }

    /// The arguments of the port of the transition with this number.
    fn offer(&self, owner: Owner, number: usize) -> String {
        let number = self.is_numbered(owner).then(|| format!("number_{number}"));
        let data = self.shared_by(owner).map(|it| self.translator.stores[it].identifier.clone());
        format!("({})", number.into_iter().chain(data).collect::<Vec<_>>().join(", "))
    }

    fn declared(&self, slot: Slot) -> String {
        let ty =
            if self.system.memory.cells[slot].scalar() == Scalar::Bool { "bool" } else { "int" };
        format!("{ty} {}", self.translator.stores[slot].identifier)
    }
}
