//! One spec, as it is written.

use plcbip_components::types::TimeKind;
use plcbip_components::{Diagnostic, Excerpt, Time};
use plcbip_software::parse;
use plcbip_software::syntax::{self, Ident};
use plcbip_specs::record::{
    Clause, Constraint, Declaration, Implementation, Link, LinkTiming, Machine, Part, Spec, State,
};

use super::Entry;
use crate::load::Loader;
use crate::load::software::SOURCE_KEYS;
use crate::yaml::Node;

const KEYS: [&str; 11] = [
    "parameters",
    "inputs",
    "outputs",
    "variables",
    "assume",
    "guarantee",
    "theorems",
    "machine",
    "parts",
    "connect",
    "implemented_by",
];

/// The keys of each form of a clause. The first says which form it is.
const FORMS: [&[&str]; 4] = [&["always"], &["never"], &["whenever", "then", "within"], &["ltl"]];

/// What `prove` calls the properties that it adds.
const RESERVED: [&str; 3] = ["consistent", "no_runtime_error", "in_range"];

const ARROWS: [(&str, LinkTiming); 2] =
    [("[=]", LinkTiming::SameScan), ("[=1]", LinkTiming::NextScan)];

const ZERO: syntax::Literal = syntax::Literal::Time(TimeKind::Duration, Time::ZERO);

/// All the items, if each could be read. Each is read, so that all errors are found.
fn all<T>(items: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    Vec::from_iter(items).into_iter().collect()
}

impl Loader {
    pub(super) fn spec(&mut self, entry: &Entry) -> Option<Spec> {
        let node = &entry.node;
        self.check_keys(node, &KEYS);
        let [parameters, inputs, outputs, variables] =
            ["parameters", "inputs", "outputs", "variables"]
                .map(|key| self.declared(node.get(key)));
        let [assumptions, guarantees, theorems] =
            ["assume", "guarantee", "theorems"].map(|key| self.clauses(node.get(key), key));
        let machine = node.get("machine").map(|node| self.machine(node));
        let parts = all(self
            .entries(node.get("parts"))
            .into_iter()
            .map(|(key, value)| self.part_of_spec(key, value)));
        let links = all(node
            .get("connect")
            .map_or(&[][..], Node::items)
            .iter()
            .map(|item| self.link(item)));
        let implementation = node.get("implemented_by").map(|node| self.implementation(node));
        let mut spec = Spec {
            name: entry.name.clone(),
            project: self.project_of_spec(entry)?,
            parameters: parameters?,
            inputs: inputs?,
            outputs: outputs?,
            variables: variables?,
            assumptions,
            behaviour: None,
            guarantees,
            theorems,
            parts: parts?,
            links: links?,
            implementation: all(implementation)?.pop(),
        };
        all(machine)?.iter().for_each(|machine| machine.add_to(&mut spec));
        self.check_names(&spec);
        Some(spec)
    }

    fn declared(&mut self, node: Option<&Node>) -> Option<Vec<Declaration>> {
        let declarations = self.declarations(node).into_iter();
        all(declarations.map(|each| {
            each.declared.map(|(ty, initial)| Declaration { name: each.name, ty, initial })
        }))
    }

    /// A map of named clauses. In a list they are numbered.
    fn clauses(&mut self, node: Option<&Node>, kind: &str) -> Vec<Clause> {
        let named: Vec<_> = match node {
            Some(list) if !list.is_map() => {
                let name =
                    |(at, item): (usize, &Node)| Ident::new(format!("{kind}{}", at + 1), item.span);
                list.items().iter().enumerate().map(name).zip(list.items()).collect()
            }
            _ => self
                .entries(node)
                .into_iter()
                .map(|(key, value)| (Ident::new(key.text().unwrap_or_default(), key.span), value))
                .collect(),
        };
        named
            .into_iter()
            .filter_map(|(name, node)| Some(Clause { constraint: self.constraint(node)?, name }))
            .collect()
    }

    fn constraint(&mut self, node: &Node) -> Option<Constraint> {
        if !node.is_map() {
            return self.expression(node).map(Constraint::Always);
        }
        let Some(keys) = FORMS.into_iter().find(|keys| node.get(keys[0]).is_some()) else {
            return self.refuse(
                node.span,
                "a clause is an expression, or has one of always, never, whenever, ltl",
            );
        };
        self.check_keys(node, keys);
        let values = all(keys.iter().map(|key| {
            self.required(node, key).and_then(|value| match *key == "within" && value.is("0") {
                true => Some(syntax::Expr::new(syntax::ExprKind::Literal(ZERO), value.span)),
                false => self.expression(value),
            })
        }))?;
        Some(match (keys[0], <[_; 3]>::try_from(values)) {
            (_, Ok([premise, response, within])) => {
                Constraint::Whenever { premise, response, within }
            }
            ("ltl", Err(mut only)) => Constraint::Temporal(only.pop()?),
            ("never", Err(mut only)) => Constraint::Always(!only.pop()?),
            (_, Err(mut only)) => Constraint::Always(only.pop()?),
        })
    }

    fn machine(&mut self, node: &Node) -> Option<Machine> {
        self.check_keys(node, &["initial", "transitions"]);
        let table = self.required(node, "transitions")?;
        let rows = self.entries(Some(table));
        let names = all(rows.iter().map(|(key, _)| self.ident(key)))?;
        let position = |loader: &mut Loader, node: &Node| {
            let name = loader.ident(node)?.name;
            let error = || {
                let error =
                    Diagnostic::error(node.span, format!("the machine has no state `{name}`"));
                error
                    .hint(format!("a state that nothing leaves is written `{name}: []`"))
                    .suggest(name.as_str(), names.iter().map(|each| &each.name))
            };
            loader.keep(names.iter().position(|known| known.name == name).ok_or_else(error))
        };
        let mut states = Vec::new();
        for (name, (_, row)) in names.iter().zip(rows) {
            let pairs: Vec<_> =
                row.items().iter().flat_map(|item| self.entries(Some(item))).collect();
            let transitions = all(pairs
                .into_iter()
                .map(|(label, target)| self.ident(label).zip(position(self, target))));
            states.push(transitions.map(|transitions| State { name: name.clone(), transitions }));
        }
        let initial = match node.get("initial") {
            Some(initial) => position(self, initial)?,
            None if names.is_empty() => return self.refuse(table.span, "a machine needs a state"),
            None => 0,
        };
        Some(Machine { states: all(states)?, initial, span: table.span })
    }

    fn part_of_spec(&mut self, key: &Node, node: &Node) -> Option<Part> {
        let name = self.ident(key)?;
        let part = self.use_of_spec(name, node)?;
        self.require_arguments(&part).then_some(part)
    }

    /// Says whether each parameter has an argument or a default.
    pub(in crate::load) fn require_arguments(&mut self, part: &Part) -> bool {
        let spec = self.shelf.library.specs[part.spec].clone();
        let is_given = |parameter: &Declaration| {
            part.arguments.iter().any(|(name, _)| name.name == parameter.name.name)
        };
        let missing = spec.parameters.iter().find(|each| each.initial.is_none() && !is_given(each));
        if let Some(Declaration { name, .. }) = missing {
            let error = Diagnostic::error(
                part.name.span,
                format!("`{}` needs a value for `{}`", spec.name.name, name.name),
            );
            self.report(
                error.hint(format!("add `{}: …`, or `{0}: any` for all values", name.name)),
            );
        }
        missing.is_none()
    }

    fn link(&mut self, item: &Node) -> Option<Link> {
        let (mut node, mut ranges) = (item, Vec::new());
        if item.is_map() {
            self.check_keys(item, &["for", "link"]);
            (ranges, node) = (self.ranges(item)?, self.required(item, "link")?);
        }
        let excerpt = self.excerpt(node)?;
        let arrows = ARROWS
            .into_iter()
            .filter_map(|(arrow, timing)| Some((excerpt.text.find(arrow)?, arrow.len(), timing)));
        let Some((start, length, timing)) = arrows.min_by_key(|(start, ..)| *start) else {
            return self
                .refuse(node.span, "a connection is `source [=] target`, or `source [=1] target`");
        };
        let [source, target] = [0..start, start + length..excerpt.text.len()].map(|bytes| {
            let (text, span) = (&excerpt.text[bytes.clone()], excerpt.span(bytes));
            let side = Excerpt::decoded(text, self.sources.quote(span).unwrap_or_default(), span);
            self.keep(parse::expression(&side))
        });
        Some(Link { ranges, source: source?, timing, target: target?, span: node.span })
    }

    fn implementation(&mut self, node: &Node) -> Option<Implementation> {
        self.check_keys(node, &[&["pou", "map"][..], &SOURCE_KEYS].concat());
        let pairs = self.entries(node.get("map")).into_iter();
        let map = all(pairs.map(|(key, value)| self.ident(key).zip(self.expression(value))));
        Some(Implementation {
            pou: self.required(node, "pou").and_then(|pou| self.ident(pou))?,
            map: map?,
        })
    }

    fn check_names(&mut self, spec: &Spec) {
        let claims: Vec<_> =
            spec.promises().chain(&spec.theorems).map(|clause| &clause.name).collect();
        for (position, name) in claims.iter().enumerate() {
            let is_twice = claims[..position].iter().any(|other| other.name == name.name);
            if is_twice || RESERVED.iter().any(|reserved| name.name.is(reserved)) {
                let message =
                    format!("`{}.{}` already names another property", spec.name.name, name.name);
                self.report(Diagnostic::error(name.span, message).hint("choose another name"));
            }
        }
        let declared = [&spec.parameters, &spec.inputs, &spec.outputs, &spec.variables];
        let declared = || declared.into_iter().flatten().map(|each| &each.name.name);
        for (name, _) in spec.implementation.iter().flat_map(|code| &code.map) {
            if declared().all(|known| *known != name.name) {
                let error = Diagnostic::error(
                    name.span,
                    format!("`{}` has no variable `{}`", spec.name.name, name.name),
                );
                self.report(
                    error
                        .hint("`map` goes from the spec's names to the POU's")
                        .suggest(name.name.as_str(), declared()),
                );
            }
        }
    }
}
