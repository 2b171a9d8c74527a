//! Types and compounds, which are flattened as they are instantiated. The scenario itself
//! is the outermost compound.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use plcbip_components::{Diagnostic, Name, Span, Time};
use plcbip_connectors::{InteractionId, Rule};
use plcbip_software::syntax::{self, Ident, Initializer};
use plcbip_software::{Binding, Group, Namespace, Value, parse};
use plcbip_specs::record::Part;
use plcbip_specs::stand_in;
use rustc_hash::FxHashMap;

use super::Loader;
use super::atom::{AtomType, Declaration};
use super::connector::{Draft, End, Glue};
use super::import::Document;
use crate::yaml::{self, Node};

const KEYS: [&str; 5] = ["parameters", "components", "connectors", "priorities", "exports"];

/// How many components, and how many connectors, a model may have.
pub const COUNT_LIMIT: usize = 1_000_000;

/// How deep compounds may nest, and connectors. Each level repeats the names or ports below it.
pub const DEPTH_LIMIT: usize = 1000;

/// The environment's components and connectors, while they are loaded.
pub struct Plant {
    /// `now` and `dt`.
    pub time: Namespace,
    /// Every port, export and connector, by its full path.
    pub ends: FxHashMap<Name, End>,
    pub drafts: Vec<Draft>,
    /// The connectors that each path in a priority stands for.
    pub families: FxHashMap<Name, Vec<usize>>,
    /// Over the positions of `drafts`.
    pub rules: Vec<Rule<usize>>,
    types: IndexMap<Name, TypeEntry>,
    /// The time from one step of a component that a spec describes to the next.
    pub cycle: Time,
    pub described: Vec<stand_in::Component>,
    /// The compounds that are being instantiated.
    enclosing: Vec<Name>,
    instances: usize,
    /// How many connectors are being built, each for the one before.
    pub open_connectors: usize,
}

struct TypeEntry {
    name: Ident,
    node: Node,
    is_standard: bool,
    definition: Option<Rc<Definition>>,
}

struct Definition {
    parameters: Vec<Declaration>,
    body: Body,
}

enum Body {
    Atom(AtomType),
    Compound(Compound),
}

struct Compound {
    components: Vec<Component>,
    glue: Glue,
    exports: Vec<(Ident, syntax::Expr)>,
}

struct Component {
    name: Ident,
    /// `None` if it could not be read.
    type_name: Option<Ident>,
    count: Option<syntax::Expr>,
    arguments: Vec<(Ident, Initializer)>,
    /// Stands in place of the type and the arguments.
    described: Option<Part>,
}

impl Plant {
    pub fn new(time: Namespace, cycle: Time) -> Plant {
        let (ends, drafts, families, rules, types, described, enclosing) = Default::default();
        Plant {
            time,
            ends,
            drafts,
            families,
            rules,
            types,
            cycle,
            described,
            enclosing,
            instances: 0,
            open_connectors: 0,
        }
    }

    /// A rule about an inner connector is one about the interactions that it is a part of.
    pub fn rules(&mut self) -> Vec<Rule<InteractionId>> {
        let interactions = |drafts: &[usize]| {
            drafts.iter().flat_map(|draft| &self.drafts[*draft].interactions).copied().collect()
        };
        let rules = std::mem::take(&mut self.rules).into_iter();
        rules
            .map(|rule| Rule {
                low: interactions(&rule.low),
                high: interactions(&rule.high),
                guard: rule.guard,
                span: rule.span,
            })
            .collect()
    }
}

fn too_many_components() -> String {
    format!("the model has more than {COUNT_LIMIT} components")
}

impl Loader {
    /// Adds the scenario's components and connectors, and returns the names of the components.
    pub(super) fn plant(&mut self, documents: &[Document], plant: &mut Plant) -> Namespace {
        documents.iter().for_each(|document| self.collect_types(plant, &document.root, false));
        let root = &documents[0].root;
        if root.get("components").is_some() || root.get("types").is_some() {
            let file = self.sources.add("<std>/devices.yaml", plcbip_environment::DEVICES);
            if let Some(devices) = self.keep(yaml::parse(file, plcbip_environment::DEVICES)) {
                self.collect_types(plant, &devices, true);
            }
        }
        let compound = self.compound_type(root);
        let names = self.compound(plant, &Name::default(), &compound, Namespace::default());
        self.add_interactions(plant);
        names
    }

    fn collect_types(&mut self, plant: &mut Plant, root: &Node, is_standard: bool) {
        for (key, node) in self.entries(root.get("types")) {
            let Some(name) = self.ident(key) else { continue };
            let entry = |name: &Ident| TypeEntry {
                name: name.clone(),
                node: node.clone(),
                is_standard,
                definition: None,
            };
            if is_standard {
                plant.types.insert(Name::from("std").join(&name.name), entry(&name));
            }
            if !plant.types.contains_key(&name.name) {
                plant.types.insert(name.name.clone(), entry(&name));
            } else if !is_standard {
                self.report(Diagnostic::error(
                    name.span,
                    format!("the type `{}` is declared twice", name.name),
                ));
            }
        }
    }

    fn definition(&mut self, plant: &mut Plant, name: &Ident) -> Option<Rc<Definition>> {
        let Some(entry) = plant.types.get_mut(&name.name) else {
            let error = Diagnostic::error(
                name.span,
                format!("there is no type of component `{}`", name.name),
            );
            return self.keep(Err(error.suggest(name.name.as_str(), plant.types.keys())));
        };
        let node = &entry.node;
        let read = || {
            let is_compound = KEYS[1..].iter().any(|key| node.get(key).is_some());
            let body = if is_compound {
                self.check_keys(node, &KEYS);
                Body::Compound(self.compound_type(node))
            } else {
                Body::Atom(self.atom_type(&name.name, node))
            };
            Rc::new(Definition { parameters: self.declarations(node.get("parameters")), body })
        };
        Some(entry.definition.get_or_insert_with(read).clone())
    }

    fn compound_type(&mut self, node: &Node) -> Compound {
        let components = self
            .entries(node.get("components"))
            .into_iter()
            .filter_map(|(key, value)| self.component_entry(key, value))
            .collect();
        let exports = self
            .entries(node.get("exports"))
            .into_iter()
            .filter_map(|(key, value)| self.ident(key).zip(self.expression(value)))
            .collect();
        Compound { components, glue: self.glue(node), exports }
    }

    fn component_entry(&mut self, key: &Node, node: &Node) -> Option<Component> {
        let mut component = Component {
            name: self.ident(key)?,
            type_name: None,
            count: None,
            arguments: Vec::new(),
            described: None,
        };
        if node.get("spec").is_some() && node.get("type").is_none() {
            component.described = self.use_of_spec(component.name.clone(), node);
            component.count = component.described.as_ref().and_then(|part| part.count.clone());
            return Some(component);
        }
        let type_node =
            if node.text().is_some() { Some(node) } else { self.required(node, "type") };
        component.type_name =
            type_node.and_then(|node| Some(Ident::new(self.text(node)?, node.span)));
        for (key, value) in self.entries(Some(node).filter(|node| node.is_map())) {
            if key.is("count") {
                component.count = self.expression(value);
            } else if !key.is("type") {
                component.arguments.extend(self.ident(key).zip(self.argument(value)));
            }
        }
        Some(component)
    }

    /// A parameter's value. A YAML list is an array, and a map a structure.
    pub(super) fn argument(&mut self, node: &Node) -> Option<Initializer> {
        match &node.kind {
            yaml::Kind::List(items) => {
                let entries = items.iter().map(|item| Some((None, Some(self.argument(item)?))));
                Some(Initializer::Array(entries.collect::<Option<_>>()?, node.span))
            }
            yaml::Kind::Map(entries) => {
                let fields =
                    entries.iter().map(|(key, value)| self.ident(key).zip(self.argument(value)));
                Some(Initializer::Structure(fields.collect::<Option<_>>()?, node.span))
            }
            _ => self.parse(node, parse::initializer),
        }
    }

    /// Instantiates the inside of a compound. `members` holds its parameters.
    fn compound(
        &mut self,
        plant: &mut Plant,
        path: &Name,
        compound: &Compound,
        mut members: Namespace,
    ) -> Namespace {
        let parameters = members.clone();
        for component in &compound.components {
            let binding = self.component(plant, path, component, &parameters);
            self.add_member(
                &mut members,
                &component.name,
                binding.unwrap_or_else(|| self.broken()),
            );
        }
        let scope = Rc::new(members.clone());
        self.add_glue(plant, path, &compound.glue, &scope);
        for (name, target) in &compound.exports {
            let Some(end) = self.end(plant, path, &[&scope], target) else { continue };
            if let End::Port(_, exports) = &end {
                for export in exports.iter() {
                    members.entry(export.name.clone()).or_insert(export.binding.clone());
                }
            }
            plant.ends.insert(path.join(&name.name), end);
        }
        members
    }

    fn component(
        &mut self,
        plant: &mut Plant,
        outer: &Name,
        component: &Component,
        scope: &Namespace,
    ) -> Option<Binding> {
        let path = outer.join(&component.name.name);
        let Some(count) = &component.count else {
            return self.instance(plant, &path, component, &[scope]);
        };
        let number = self.check(&[scope], |checker| checker.constant_integer(count))?;
        if !(0..=COUNT_LIMIT as i128).contains(&number) {
            return self.refuse(
                count.span,
                format!("a family has 0 to {COUNT_LIMIT} members, not {number}"),
            );
        }
        let is_uniform = component.arguments.iter().all(|(_, value)| {
            self.sources
                .quote(value.span())
                .is_some_and(|text| !text.to_lowercase().contains("index"))
        });
        let before = plant.instances;
        let member = |index| {
            // Where all members are alike, the first tells the size of the whole.
            if index == 1
                && is_uniform
                && (plant.instances - before) * number as usize > COUNT_LIMIT
            {
                return self.refuse(count.span, too_many_components());
            }
            let own = Namespace::from_iter([(
                "index".into(),
                Binding::Value(Value::Integer(index, Span::NOWHERE)),
            )]);
            self.instance(plant, &format!("{path}[{index}]").into(), component, &[&own, scope])
        };
        (0..number).map(member).collect::<Option<_>>().map(Binding::Family)
    }

    fn instance(
        &mut self,
        plant: &mut Plant,
        path: &Name,
        component: &Component,
        scopes: &[&Namespace],
    ) -> Option<Binding> {
        if let Some(part) = &component.described {
            return self.described_component(plant, part, path, scopes);
        }
        let type_name = component.type_name.as_ref()?;
        let definition = self.definition(plant, type_name)?;
        plant.instances += 1;
        if plant.instances > COUNT_LIMIT {
            return self.refuse(type_name.span, too_many_components());
        }
        let parameters =
            self.parameters(type_name, &definition.parameters, &component.arguments, scopes);
        match &definition.body {
            Body::Atom(ty) => Some(self.atom(plant, path, type_name, ty, parameters)),
            Body::Compound(_) if plant.enclosing.contains(&type_name.name) => {
                self.refuse(type_name.span, format!("`{}` contains itself", type_name.name))
            }
            Body::Compound(_) if plant.enclosing.len() == DEPTH_LIMIT => self.refuse(
                type_name.span,
                format!("compounds are nested more than {DEPTH_LIMIT} deep here"),
            ),
            Body::Compound(compound) => {
                plant.enclosing.push(type_name.name.clone());
                let members = self.compound(plant, path, compound, parameters);
                plant.enclosing.pop();
                Some(Binding::Group(Arc::new(Group {
                    type_name: type_name.name.clone(),
                    members,
                    value: None,
                })))
            }
        }
    }

    fn parameters(
        &mut self,
        owner: &Ident,
        declared: &[Declaration],
        arguments: &[(Ident, Initializer)],
        scopes: &[&Namespace],
    ) -> Namespace {
        for (name, _) in arguments
            .iter()
            .filter(|(name, _)| declared.iter().all(|known| known.name.name != name.name))
        {
            let known =
                declared.iter().map(|known| known.name.name.as_str()).chain(["type", "count"]);
            self.report(
                Diagnostic::error(
                    name.span,
                    format!("`{}` has no parameter `{}`", owner.name, name.name),
                )
                .suggest(name.name.as_str(), known),
            );
        }
        let mut parameters = Namespace::default();
        for Declaration { name, declared } in declared {
            let given =
                arguments.iter().find(|(known, _)| known.name == name.name).map(|(_, value)| value);
            let datum = declared.as_ref().and_then(|(ty, default)| {
                self.check(&[&parameters], |checker| checker.datum(ty, default.as_ref()))
            });
            let datum = datum
                .and_then(|datum| self.check(scopes, |checker| checker.initialized(datum, given)));
            let binding = datum.map_or_else(
                || self.broken(),
                |datum| Binding::Value(datum.to_expr(name.span).into()),
            );
            parameters.insert(name.name.clone(), binding);
        }
        parameters
    }

    /// Reads the types that nothing uses, and checks those whose parameters all have defaults.
    pub(super) fn check_unused_types(&mut self, plant: &mut Plant) {
        let unused =
            plant.types.values().filter(|entry| !entry.is_standard && entry.definition.is_none());
        let unused: Vec<_> = unused.map(|entry| entry.name.clone()).collect();
        let system = std::mem::take(&mut self.system);
        let slots = std::mem::take(&mut self.project.slots);
        for name in unused {
            let has_default =
                |parameter: &Declaration| matches!(parameter.declared, Some((_, Some(_))));
            if self
                .definition(plant, &name)
                .is_some_and(|definition| definition.parameters.iter().all(has_default))
            {
                let component = Component {
                    name: name.clone(),
                    type_name: Some(name.clone()),
                    count: None,
                    arguments: Vec::new(),
                    described: None,
                };
                plant.drafts.clear();
                self.instance(plant, &format!("<{}>", name.name).into(), &component, &[]);
                self.add_interactions(plant);
            }
        }
        self.project.slots = slots;
        self.system = system;
    }
}
