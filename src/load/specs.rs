//! A file of specs, and the specs that any file declares or imports.
//!
//! A spec is read when it is first needed, so one that a scenario does not use cannot stop it.

mod entry;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use plcbip_components::{Diagnostic, Diagnostics, FileId, Name, Sources, Time};
use plcbip_connectors::{PropertyId, System};
use plcbip_software::syntax::Ident;
use plcbip_software::{Project, parse};
use plcbip_specs::obligation;
use plcbip_specs::record::{Argument, Cycle, Instance, Library, Part, ProjectId, SpecId};

use super::import::Document;
use super::software::SoftwareSection;
use super::{DEFAULT_CYCLE, Loader, Validation, in_order, scenario};
use crate::model::{Failure, Settings, Specs, StandIns};
use crate::yaml::{self, Node};

/// The keys of a file of specs that a scenario does not have.
pub const OWN_KEYS: [&str; 3] = ["cycle", "sources", "prove"];
const SHARED_KEYS: [&str; 5] = ["version", "name", "constants", "import", "specs"];

/// How deep compounds may nest.
const DEPTH_LIMIT: usize = 100;

#[derive(Default)]
pub struct Shelf {
    pub library: Library,
    entries: IndexMap<Name, Entry>,
    /// The sections that each project was read from.
    sections: Vec<SoftwareSection>,
    /// The specs that are being read.
    enclosing: Vec<Name>,
    has_standard: bool,
    /// What has to be proved of the specs that stand in for function blocks.
    pub stand_ins: Vec<(Instance, Cycle)>,
    pub conditions: Vec<PropertyId>,
    pub unevaluated: Vec<PropertyId>,
}

#[derive(Clone)]
struct Entry {
    name: Ident,
    node: Node,
    /// The file that it stands in.
    root: Node,
    folder: PathBuf,
    is_standard: bool,
    /// The inner `None` after an error.
    read: Option<Option<SpecId>>,
}

pub struct SpecFile {
    pub specs: Specs,
    pub sources: Sources,
    pub files: Vec<PathBuf>,
    pub warnings: Vec<Diagnostic>,
}

impl Shelf {
    pub fn into_stand_ins(self) -> Option<StandIns> {
        let (_, cycle) = *self.stand_ins.first()?;
        let targets = self.stand_ins.into_iter().map(|(instance, _)| instance).collect();
        Some(StandIns {
            specs: Specs { library: self.library, cycle, targets },
            conditions: self.conditions,
            unevaluated: self.unevaluated,
        })
    }
}

pub fn holds_only_specs(root: &Node) -> bool {
    let has = |keys: &[&str]| keys.iter().any(|key| root.get(key).is_some());
    has(&["specs", "prove"]) && !has(&["software", "components"])
}

pub fn is_file_of_specs(path: &Path) -> bool {
    let text = super::is_scenario(path).then(|| crate::text::read(path).ok()).flatten();
    text.and_then(|text| yaml::parse(FileId::new(0), &text).ok())
        .is_some_and(|root| holds_only_specs(&root))
}

/// Reads a file, and checks all that its proofs are built from.
pub fn load(path: &Path, settings: &Settings) -> Result<SpecFile, Failure> {
    let mut sources = Sources::default();
    let root = match scenario::read_root(path, &mut sources) {
        Ok(root) => root,
        Err(error) => return Err(Failure { sources, diagnostics: vec![error] }),
    };
    let project = Project::new(Default::default(), Default::default(), &mut sources);
    let mut loader = Loader::new(sources, project, System::default(), path, vec![path.to_owned()]);
    let is_scenario = ["software", "components"].iter().any(|key| root.get(key).is_some());
    let keys =
        if is_scenario { scenario::KEYS.to_vec() } else { [&SHARED_KEYS[..], &OWN_KEYS].concat() };
    loader.check_keys(&root, &keys);
    loader.check_version(&root);
    loader.load_constants(&root, settings);
    let documents = loader.with_imports(&root);
    loader.shelve(&documents);
    let cycle = loader.cycle(root.get("cycle").or_else(|| root.get("platform")?.get("cycle")));
    let targets = loader.targets(&root);
    let mut specs = Specs { library: std::mem::take(&mut loader.shelf.library), cycle, targets };
    let survey = obligation::survey(&mut specs.library, &specs.targets, cycle, &mut |_| {});
    loader.project.diagnostics.extend(survey);
    if loader.project.diagnostics.has_errors() {
        return Err(loader.into_failure());
    }
    let Loader { sources, project, files, .. } = loader;
    Ok(SpecFile { specs, warnings: in_order(project.diagnostics, &sources), sources, files })
}

pub fn validate(path: &Path, settings: &Settings) -> Validation {
    match load(path, settings) {
        Ok(SpecFile { sources, warnings: diagnostics, .. })
        | Err(Failure { sources, diagnostics }) => Validation { sources, diagnostics },
    }
}

impl Loader {
    pub(super) fn shelve(&mut self, documents: &[Document]) {
        self.shelf.library.constants = self.constants.clone();
        documents.iter().for_each(|document| self.shelve_one(document, false));
    }

    fn shelve_one(&mut self, Document { root, folder }: &Document, is_standard: bool) {
        for (key, node) in self.entries(root.get("specs")) {
            let Some(name) = self.ident(key) else { continue };
            let name = if is_standard {
                Ident::new(Name::from("std").join(&name.name), name.span)
            } else {
                name
            };
            let entry = Entry {
                name: name.clone(),
                node: node.clone(),
                root: root.clone(),
                folder: folder.clone(),
                is_standard,
                read: None,
            };
            if self.shelf.entries.insert(name.name.clone(), entry).is_some() {
                self.report(Diagnostic::error(
                    name.span,
                    format!("the spec `{}` is declared twice", name.name),
                ));
            }
        }
    }

    /// A user's spec hides a standard one, which is then still there as `std.TON`.
    fn position_of_spec(&mut self, name: &Ident) -> Option<usize> {
        if !self.shelf.entries.contains_key(&name.name)
            && !std::mem::replace(&mut self.shelf.has_standard, true)
        {
            let file = self.sources.add("<std>/blocks.yaml", plcbip_specs::STANDARD_SPECS);
            let root = self.keep(yaml::parse(file, plcbip_specs::STANDARD_SPECS))?;
            self.shelve_one(&Document { root, folder: PathBuf::new() }, true);
        }
        let entries = &self.shelf.entries;
        let found = entries
            .get_index_of(&name.name)
            .or_else(|| entries.get_index_of(&Name::from("std").join(&name.name)));
        let error = || {
            Diagnostic::error(name.span, format!("there is no spec `{}`", name.name))
                .suggest(name.name.as_str(), entries.keys())
        };
        self.keep(found.ok_or_else(error))
    }

    fn spec_named(&mut self, name: &Ident) -> Option<SpecId> {
        let position = self.position_of_spec(name)?;
        let entry = self.shelf.entries[position].clone();
        if let Some(known) = entry.read {
            return known;
        }
        if self.shelf.enclosing.contains(&entry.name.name) {
            return self.refuse(name.span, format!("`{}` contains itself", name.name));
        }
        if self.shelf.enclosing.len() >= DEPTH_LIMIT {
            return self
                .refuse(name.span, format!("specs are nested more than {DEPTH_LIMIT} deep here"));
        }
        self.shelf.enclosing.push(entry.name.name.clone());
        let id = self.spec(&entry).map(|spec| self.shelf.library.specs.push(Arc::new(spec)));
        self.shelf.enclosing.pop();
        self.shelf.entries[position].read = Some(id);
        id
    }

    /// `Name`, or `{spec: Name, count: N, parameter: value}`.
    pub(super) fn use_of_spec(&mut self, name: Ident, node: &Node) -> Option<Part> {
        let spec_node = if node.is_map() { self.required(node, "spec")? } else { node };
        let spec_name = Ident::new(self.text(spec_node)?, spec_node.span);
        let spec = self.spec_named(&spec_name)?;
        let (declared, mut part) = (
            self.shelf.library.specs[spec].clone(),
            Part { name, spec, count: None, arguments: Vec::new() },
        );
        let parameters = || declared.parameters.iter().map(|each| each.name.name.as_str());
        for (key, value) in self.entries(Some(node).filter(|node| node.is_map())) {
            if parameters().any(|known| key.is(known)) {
                let argument = if value.is("any") {
                    Argument::Any
                } else {
                    Argument::Given(self.argument(value)?)
                };
                part.arguments.push((self.ident(key)?, argument));
            } else if key.is("count") {
                part.count = Some(self.expression(value)?);
            } else if !key.is("spec") {
                let error = Diagnostic::error(
                    key.span,
                    format!("`{}` has no parameter {}", spec_name.name, key.describe()),
                );
                return self.keep(Err(error.suggest(key.text()?, parameters().chain(["count"]))));
            }
        }
        Some(part)
    }

    /// The project of these sources, which is read once. `None` if one of them cannot be read.
    pub(super) fn project_of(&mut self, section: SoftwareSection) -> Option<ProjectId> {
        let paths = |section: &SoftwareSection| {
            Vec::from_iter(section.patterns.iter().map(|(path, _)| path.clone()))
        };
        let is_same = |known: &SoftwareSection| {
            known.options == section.options && paths(known) == paths(&section)
        };
        if let Some(known) = self.shelf.sections.iter().position(is_same) {
            return Some(ProjectId::new(known));
        }
        let unit =
            section.parse(&mut self.sources, &mut self.project.diagnostics, &mut self.files)?;
        let project = Project::new(unit, section.options, &mut self.sources);
        self.shelf.sections.push(section);
        Some(self.shelf.library.projects.push(project))
    }

    /// A spec with code sees its own sources and those of its file. One without sees the types of all.
    fn project_of_spec(&mut self, entry: &Entry) -> Option<ProjectId> {
        let mut ignored = Diagnostics::default();
        let shared = SoftwareSection::read_unchecked(
            &entry.root,
            &entry.folder,
            &mut self.project.diagnostics,
        );
        let Some(code) = entry.node.get("implemented_by") else {
            let mut all = SoftwareSection::of_paths(&[]);
            for other in self.shelf.entries.values() {
                let nodes = [
                    Some(&other.root),
                    other.root.get("software"),
                    other.node.get("implemented_by"),
                ];
                for node in nodes.into_iter().flatten() {
                    all.patterns.extend(
                        SoftwareSection::read_unchecked(node, &other.folder, &mut ignored).patterns,
                    );
                }
            }
            all.patterns.dedup_by(|one, other| one.0 == other.0);
            return self.project_of(all);
        };
        let mut own =
            SoftwareSection::read_unchecked(code, &entry.folder, &mut self.project.diagnostics);
        own.patterns.extend(shared.patterns);
        if let Some(software) = entry.root.get("software").filter(|_| own.patterns.is_empty()) {
            own = SoftwareSection::read_unchecked(software, &entry.folder, &mut ignored);
        }
        self.project_of(own)
    }

    fn cycle(&mut self, node: Option<&Node>) -> Cycle {
        let mut read = |node: &Node| {
            let cycle = if node.is_map() {
                self.check_keys(node, &["any"]);
                let range = self
                    .required(node, "any")
                    .and_then(|range| self.parse(range, parse::bounds))?;
                let [shortest, longest] = [&range.low, &range.high]
                    .map(|end| self.check(&[], |checker| checker.constant_duration(end)));
                Cycle { shortest: shortest?, longest: longest? }
            } else {
                Cycle::fixed(self.duration(node)?)
            };
            match Time::ZERO < cycle.shortest && cycle.shortest <= cycle.longest && cycle.longest <= Time::DAY {
                true => Some(cycle),
                false => self.refuse(node.span, "a cycle is longer than 0 and at most a day, and a range of them begins with the shortest"),
            }
        };
        node.and_then(&mut read).unwrap_or(Cycle::fixed(DEFAULT_CYCLE))
    }

    /// The entries of `prove`, or else every spec. All specs are read, to find all errors.
    fn targets(&mut self, root: &Node) -> Vec<Instance> {
        let own = self.shelf.entries.values().filter(|entry| !entry.is_standard);
        let names: Vec<_> = own.map(|entry| entry.name.clone()).collect();
        let specs: Vec<_> = names.iter().filter_map(|name| self.spec_named(name)).collect();
        let Some(list) = root.get("prove") else {
            if names.is_empty() {
                self.report(
                    Diagnostic::error(root.span, "there is nothing to prove")
                        .hint("a file of specs needs `specs`"),
                );
            }
            return specs.into_iter().map(|spec| self.shelf.library.general(spec)).collect();
        };
        if list.items().is_empty() {
            self.report(
                Diagnostic::error(list.span, "there is nothing to prove")
                    .hint("without `prove`, every spec is proved"),
            );
        }
        let target = |item: &Node| {
            let part = self.use_of_spec(Ident::new("", item.span), item)?;
            if let Some(count) = &part.count {
                return self.refuse(count.span, "`count` belongs to a part");
            }
            let instance = obligation::instance(&mut self.shelf.library, &part);
            instance.map_err(|errors| self.project.diagnostics.extend(errors)).ok()
        };
        list.items().iter().filter_map(target).collect()
    }
}
