//! Types of atoms: read once, and checked for each instance with its own parameters.

use std::sync::Arc;

use plcbip_components::{
    AtomId, Diagnostic, Expr, Layer, LocationId, Name, Port, Span, Transition, Type,
};
use plcbip_connectors::{Connector, PortRef, Role};
use plcbip_software::check::{Permits, too_large};
use plcbip_software::syntax::{self, Ident, Initializer, TypeSpec};
use plcbip_software::{Binding, Checker, Group, Namespace, parse};

use super::Loader;
use super::compound::Plant;
use super::connector::{End, Export};
use crate::yaml::Node;

pub const KEYS: [&str; 5] = ["parameters", "variables", "locations", "ports", "transitions"];

/// `name: TYPE := initial`.
pub struct Declaration {
    pub name: Ident,
    /// `None` if it could not be read.
    pub declared: Option<(TypeSpec, Option<Initializer>)>,
}

pub struct AtomType {
    variables: Vec<Declaration>,
    locations: Vec<Ident>,
    /// Each with the names that it exports.
    ports: Vec<(Ident, Vec<Ident>)>,
    transitions: Vec<TransitionEntry>,
}

struct TransitionEntry {
    from: Vec<LocationId>,
    port: Option<usize>,
    guard: Option<syntax::Expr>,
    action: Vec<syntax::Statement>,
    to: Option<LocationId>,
    caption: Name,
    span: Span,
}

impl Loader {
    pub(super) fn declarations(&mut self, node: Option<&Node>) -> Vec<Declaration> {
        let entries = self.entries(node).into_iter();
        entries
            .filter_map(|(key, value)| {
                Some(Declaration {
                    name: self.ident(key)?,
                    declared: self.parse(value, parse::declaration),
                })
            })
            .collect()
    }

    fn names(&mut self, node: Option<&Node>) -> Vec<Ident> {
        let mut names: Vec<Ident> = Vec::new();
        for item in node.map_or(&[][..], Node::items) {
            match self.ident(item) {
                Some(name) if names.iter().any(|known| known.name == name.name) => self.report(
                    Diagnostic::error(name.span, format!("`{}` is given twice", name.name)),
                ),
                name => names.extend(name),
            }
        }
        names
    }

    pub(super) fn atom_type(&mut self, name: &Name, node: &Node) -> AtomType {
        self.check_keys(node, &KEYS);
        let ports = match node.get("ports") {
            Some(map) if map.is_map() => {
                let entries = self.entries(Some(map)).into_iter();
                entries
                    .filter_map(|(key, exports)| {
                        Some((self.ident(key)?, self.names(Some(exports))))
                    })
                    .collect()
            }
            list => self.names(list).into_iter().map(|name| (name, Vec::new())).collect(),
        };
        let (variables, locations) =
            (self.declarations(node.get("variables")), self.names(node.get("locations")));
        let mut ty = AtomType { variables, locations, ports, transitions: Vec::new() };
        for item in node.get("transitions").map_or(&[][..], Node::items) {
            let entry = self.transition_entry(name, &ty, item);
            ty.transitions.extend(entry);
        }
        ty
    }

    /// The position of a name among the locations or ports of a type.
    fn position_in<'a>(
        &mut self,
        node: &Node,
        known: impl Iterator<Item = &'a Ident> + Clone,
        owner: &Name,
        what: &str,
    ) -> Option<usize> {
        let name = self.ident(node)?.name;
        let error = || {
            Diagnostic::error(node.span, format!("`{owner}` has no {what} `{name}`"))
                .suggest(name.as_str(), known.clone().map(|each| &each.name))
        };
        self.keep(known.clone().position(|each| each.name == name).ok_or_else(error))
    }

    fn transition_entry(
        &mut self,
        owner: &Name,
        ty: &AtomType,
        node: &Node,
    ) -> Option<TransitionEntry> {
        self.check_keys(node, &["from", "port", "when", "do", "to"]);
        let mut location = |node: &Node| {
            self.position_in(node, ty.locations.iter(), owner, "location").map(LocationId::new)
        };
        let mut from: Vec<_> = match node.get("from") {
            Some(list) => list.items().iter().filter_map(&mut location).collect(),
            None => (0..ty.locations.len().max(1)).map(LocationId::new).collect(),
        };
        from.sort();
        from.dedup();
        let to = node.get("to").and_then(location);
        let port = node.get("port").and_then(|node| {
            self.position_in(node, ty.ports.iter().map(|(name, _)| name), owner, "port")
        });
        let text = |key| node.get(key).and_then(Node::text).map(str::trim);
        let caption =
            [text("when").map(|guard| format!("[{guard}]")), text("do").map(str::to_owned)];
        Some(TransitionEntry {
            guard: node.get("when").and_then(|node| self.expression(node)),
            action: node.get("do").map(|node| self.statements(node)).unwrap_or_default(),
            caption: caption.into_iter().flatten().collect::<Vec<_>>().join(" ").into(),
            span: node.span,
            from,
            port,
            to,
        })
    }

    /// Adds an instance. `members` holds its parameters.
    pub(super) fn atom(
        &mut self,
        plant: &mut Plant,
        path: &Name,
        type_name: &Ident,
        ty: &AtomType,
        mut members: Namespace,
    ) -> Binding {
        let names = ty.locations.iter().map(|location| location.name.clone());
        let locations = names.chain(ty.locations.is_empty().then(|| "running".into()));
        let id = self.system.add_atom(
            path.clone(),
            type_name.name.clone(),
            Layer::Environment,
            locations,
        );
        self.system.atoms[id].span = type_name.span;
        for declaration in &ty.variables {
            let binding = self.atom_variable(id, declaration, &members);
            self.add_member(
                &mut members,
                &declaration.name,
                binding.unwrap_or_else(|| self.broken()),
            );
        }
        for (position, location) in ty.locations.iter().enumerate() {
            let is_there = self.system.atoms[id].is_at(LocationId::new(position));
            self.add_member(&mut members, location, Binding::computed(is_there, Type::Bool));
        }
        for (name, exported) in &ty.ports {
            let port = self.system.atoms[id]
                .ports
                .push(Port { name: Some(name.name.clone()), span: name.span });
            let exports = exported
                .iter()
                .filter_map(|variable| self.export(&type_name.name, variable, &members))
                .collect();
            plant
                .ends
                .insert(path.join(&name.name), End::Port(PortRef { atom: id, port }, exports));
        }
        for (position, entry) in ty.transitions.iter().enumerate() {
            self.warn_of_hidden_constants(entry, &members);
            self.transition(id, entry, &[&members, &plant.time], position);
        }
        if let Some(port) = self.system.atoms[id].ports.position(|port| port.name.is_none()) {
            self.system.add_interaction(
                Role::Environment,
                Connector::rendezvous(path.clone(), [PortRef { atom: id, port }]),
            );
        }
        let location = self.system.atoms[id].location;
        let value = Binding::computed(
            Expr::load(location),
            self.system.memory.variable_at(location).ty.clone(),
        );
        Binding::Group(Arc::new(Group {
            type_name: type_name.name.clone(),
            members,
            value: Some(value),
        }))
    }

    /// In `n < N`, both names mean the atom's `n`, though only the spelling of one says so.
    fn warn_of_hidden_constants(&mut self, entry: &TransitionEntry, members: &Namespace) {
        let words = entry.caption.as_str().split(|c: char| !c.is_alphanumeric() && c != '_');
        for constant in self.constants.keys() {
            let Some((own, _)) = members.get_key_value(constant) else { continue };
            if own.as_str() != constant.as_str()
                && words.clone().any(|word| word == constant.as_str())
            {
                let message =
                    format!("`{constant}` means this type's `{own}` here, not the constant");
                let warning = Diagnostic::warning(entry.span, message);
                self.project
                    .diagnostics
                    .push(warning.hint("names ignore case, so rename one of them"));
            }
        }
    }

    pub(super) fn add_member(&mut self, members: &mut Namespace, name: &Ident, binding: Binding) {
        if members.insert(name.name.clone(), binding).is_some() {
            let error = Diagnostic::error(
                name.span,
                format!("`{}` already names something else in this type", name.name),
            );
            self.report(error.hint("names ignore case"));
        }
    }

    /// What a name stands for once the error in its declaration has been reported.
    pub(super) fn broken(&self) -> Binding {
        let reported = self
            .project
            .diagnostics
            .iter()
            .rfind(|known| known.severity == plcbip_components::Severity::Error);
        reported.cloned().map_or(Binding::Refused("this could not be read".into()), Binding::Broken)
    }

    fn atom_variable(
        &mut self,
        atom: AtomId,
        declaration: &Declaration,
        members: &Namespace,
    ) -> Option<Binding> {
        let (ty, initial) = declaration.declared.as_ref()?;
        let datum = self.check(&[members], |checker| checker.datum(ty, initial.as_ref()))?;
        if !self.system.memory.has_room_for(&datum.ty) {
            return self.keep(Err(too_large(ty.span)));
        }
        let slot = self.system.add_variable(
            atom,
            declaration.name.name.as_str(),
            datum.ty.clone(),
            &datum.words,
        );
        Some(Binding::stored(slot, datum.ty))
    }

    fn export(&mut self, owner: &Name, name: &Ident, members: &Namespace) -> Option<Export> {
        let error = || {
            Diagnostic::error(name.span, format!("`{owner}` has no variable `{}`", name.name))
                .suggest(name.name.as_str(), members.keys())
        };
        let binding = self.keep(members.get(&name.name).ok_or_else(error))?.clone();
        Some(Export { name: name.name.clone(), binding })
    }

    fn transition(
        &mut self,
        atom: AtomId,
        entry: &TransitionEntry,
        scopes: &[&Namespace; 2],
        position: usize,
    ) {
        let [members, time] = *scopes;
        let guard = entry.guard.as_ref().and_then(|guard| {
            let scopes = [members, &self.constants, time];
            let checked = Checker::of_scenario(&mut self.project, &scopes, Permits::default())
                .condition(guard);
            self.keep(checked).and_then(|checked| self.guard(&checked))
        });
        let mut action = Default::default();
        if !entry.action.is_empty() {
            let scopes = [members, &self.constants, time];
            let mut checker = Checker::of_scenario(
                &mut self.project,
                &scopes,
                Permits { choose: true, ..Permits::default() },
            );
            let statements = checker.statements(&entry.action);
            let code = checker.into_code(statements);
            action = self.action(
                &code,
                format!("{}.transition{}", self.system.atoms[atom].name, position + 1).into(),
                Some(atom),
            );
        }
        let atom = &mut self.system.atoms[atom];
        let port = entry.port.map_or_else(|| atom.own_port(), Into::into);
        let (guard, caption, span) = (guard.unwrap_or(Expr::TRUE), &entry.caption, entry.span);
        let step = |&from| Transition {
            from,
            port,
            guard: guard.clone(),
            action: action.clone(),
            to: entry.to.unwrap_or(from),
            caption: caption.clone(),
            span,
        };
        atom.transitions.extend(entry.from.iter().map(step));
    }
}
