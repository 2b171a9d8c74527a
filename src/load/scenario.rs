//! A whole scenario, section by section.

use std::path::Path;

use plcbip_components::{Diagnostic, Diagnostics, Excerpt, Severity, Sources, Span, Timebase};
use plcbip_connectors::{Claim, System, Timing};
use plcbip_software::export::Outline;
use plcbip_software::syntax::Ident;
use plcbip_software::{Binding, Namespace, Project, parse};

use super::compound::Plant;
use super::software::{Annotations, SoftwareSection};
use super::{Loader, Unused, in_order, is_scenario, reader};
use crate::model::{Failure, Model, RunSection, Settings};
use crate::yaml::{self, Kind, Node};

pub const KEYS: [&str; 17] = [
    "version",
    "name",
    "constants",
    "import",
    "software",
    "platform",
    "specs",
    "types",
    "components",
    "connectors",
    "priorities",
    "environment",
    "properties",
    "checks",
    "run",
    "plot",
    "modbus",
];

/// The built-in properties, and whether each is on by default.
const CHECKS: [(&str, bool, Claim); 4] = [
    ("no_deadlock", true, Claim::NoDeadlock),
    ("no_runtime_error", true, Claim::NoRuntimeError),
    ("no_overflow", false, Claim::Safety),
    ("no_race", false, Claim::Safety),
];

pub(super) fn load(path: &Path, settings: &Settings, unused: Unused) -> Result<Model, Failure> {
    let (loader, root, section) = open(path, settings, Sources::default(), System::default())?;
    loader.scenario(&root, section.as_ref(), settings, unused, path)
}

/// Reads a scenario's file and its sources, and gives a loader that adds to `system`.
pub(super) fn open(
    path: &Path,
    settings: &Settings,
    mut sources: Sources,
    system: System,
) -> Result<(Loader, Node, Option<SoftwareSection>), Failure> {
    let (mut diagnostics, mut files) = (Diagnostics::default(), Vec::new());
    let (root, section) = if is_scenario(path) {
        files.push(path.to_owned());
        let root = match &settings.text {
            Some(text) => yaml::parse(sources.add(path, text), text),
            None => read_root(path, &mut sources),
        };
        let root = match root {
            Ok(root) => root,
            Err(error) => return Err(Failure { sources, diagnostics: vec![error] }),
        };
        if super::specs::holds_only_specs(&root) {
            let error = Diagnostic::error(root.span, "this file holds specs, and no scenario");
            return Err(Failure { sources, diagnostics: vec![error.hint("use `plcbip prove`")] });
        }
        let section = root
            .get("software")
            .map(|node| SoftwareSection::read(node, folder_of(path), &mut diagnostics));
        (root, section)
    } else {
        let paths = [&[path.to_owned()], &settings.further_sources[..]].concat();
        let mut section = SoftwareSection::of_paths(&paths);
        section.main = settings.main.as_deref().map(|name| Ident::new(name, Span::NOWHERE));
        (Node { kind: Kind::Empty, span: Span::NOWHERE }, Some(section))
    };
    reader::check_keys(&root, &KEYS, &mut diagnostics);
    let unit = section.as_ref().map_or(Some(Default::default()), |section| {
        section.parse(&mut sources, &mut diagnostics, &mut files)
    });
    let Some(unit) = unit else {
        return Err(Failure { diagnostics: in_order(diagnostics, &sources), sources });
    };
    let mut options = section.as_ref().map(|section| section.options).unwrap_or_default();
    options.has_probes = settings.has_probes;
    let mut project = Project::new(unit, options, &mut sources);
    project.diagnostics.extend(diagnostics);
    Ok((Loader::new(sources, project, system, path, files), root, section))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

pub(super) fn read_root(path: &Path, sources: &mut Sources) -> Result<Node, Diagnostic> {
    let text =
        crate::text::read(path).map_err(|reason| Diagnostic::error(Span::NOWHERE, reason))?;
    yaml::parse(sources.add(path, &text), &text)
}

impl Loader {
    fn scenario(
        mut self,
        root: &Node,
        section: Option<&SoftwareSection>,
        settings: &Settings,
        unused: Unused,
        path: &Path,
    ) -> Result<Model, Failure> {
        self.check_version(root);
        self.load_constants(root, settings);
        self.load_checks(root.get("checks"));
        let mut platform = self.platform_section(root.get("platform"));
        let software = match section {
            Some(section) => {
                self.deploy(section, &mut platform).map(|software| (section, software))
            }
            None => None,
        };
        if section.is_some() && software.is_none() {
            return Err(self.into_failure());
        }
        let timing = self.timing(&platform, software.as_ref().map(|(_, software)| software));
        self.system.timing = timing.as_timing(software.is_some());
        let mut plant = Plant::new(Loader::time_names(timing.tick, Timebase::Wall), timing.cycle);
        let documents = self.with_imports(root);
        self.shelve(&documents);
        let components = self.plant(&documents, &mut plant);
        let asks_for_time = root.get("platform").or(root.get("modbus")).is_some();
        if software.is_none() && !asks_for_time && !self.uses_time() {
            self.system.timing = Timing::Untimed;
        }
        self.join_scopes(
            components,
            software.as_ref().map(|(_, software)| software.namespace()).unwrap_or_default(),
        );
        let outline = software.as_ref().map(|(_, software)| {
            Outline::new(&software.deployment, &software.handlers, timing.cycle)
        });
        let handlers = software.iter().flat_map(|(_, software)| &software.handlers);
        let of_handlers: Vec<_> =
            handlers.flat_map(|handler| handler.unlocated_inputs(&self.project)).collect();
        let lowered = software.map(|(section, software)| {
            let granularity = settings.granularity.unwrap_or(section.granularity);
            let mut lowered =
                self.lower_software(software, &timing, granularity, Annotations::Evaluated);
            self.apply_specs(root.get("software"), section, &mut lowered, timing.cycle);
            lowered
        });
        let environment = root.get("environment");
        self.load_properties(root.get("properties"), environment.and_then(|node| node.get("fair")));
        let pins = lowered
            .as_ref()
            .map(|lowered| lowered.deployment.pins(&self.project))
            .unwrap_or_default();
        let written = lowered.as_ref().map(|lowered| lowered.written()).unwrap_or_default();
        let wiring = self.load_environment(
            environment,
            &[&pins[..], &of_handlers].concat(),
            &written,
            &timing,
        );
        self.free_spec_inputs(&plant, &wiring.at_finish);
        let plot = self.plot_signals(root.get("plot"), &pins, &wiring.signals);
        let unlisted_inputs = wiring.unlisted.clone();
        self.assemble(lowered, &platform, &timing, wiring, plant.rules());
        let modbus = self.load_modbus(root.get("modbus")).into();
        let run = self.run_section(root.get("run"));
        let name = root.get("name").and_then(|node| self.text(node)).map(str::to_owned);
        let is_library = root.get("types").is_some() && unused == Unused::Refuse;
        if section.is_none()
            && root.get("components").is_none()
            && !is_library
            && !self.project.diagnostics.has_errors()
        {
            self.report(
                Diagnostic::error(root.span, "there is nothing to run")
                    .hint("a scenario needs `software` or `components`"),
            );
        }
        self.check_unused(&mut plant, unused);
        let name = name.unwrap_or_else(|| default_name(path));
        Ok(Model { run, plot, unlisted_inputs, modbus, outline, ..self.into_model(name)? })
    }

    pub(super) fn into_failure(self) -> Failure {
        Failure {
            diagnostics: in_order(self.project.diagnostics, &self.sources),
            sources: self.sources,
        }
    }

    pub(super) fn check_version(&mut self, root: &Node) {
        if let Some(version) = root.get("version").filter(|version| !version.is("1")) {
            let error = Diagnostic::error(
                version.span,
                format!("this program reads version 1, not {}", version.describe()),
            );
            self.report(error.hint("a later version needs a newer plcbip"));
        }
    }

    pub(super) fn load_constants(&mut self, root: &Node, settings: &Settings) {
        let entries = self.entries(root.get("constants"));
        for (name, _) in settings
            .constants
            .iter()
            .filter(|(name, _)| entries.iter().all(|(key, _)| !key.is(name)))
        {
            let error = Diagnostic::error(
                Span::NOWHERE,
                format!("`--set` names `{name}`, but the scenario has no such constant"),
            );
            self.report(error.suggest(name, entries.iter().filter_map(|(key, _)| key.text())));
        }
        for (key, node) in entries {
            let expr = match settings.constants.iter().rfind(|(name, _)| key.is(name)) {
                Some((name, text)) => {
                    let file = self.sources.add(format!("<--set {name}>"), text);
                    self.keep(parse::expression(&Excerpt::whole(file, text)))
                }
                None => self.expression(node),
            };
            self.define_constant(key, expr);
        }
    }

    pub(super) fn define_constant(
        &mut self,
        key: &Node,
        expr: Option<plcbip_software::syntax::Expr>,
    ) -> Option<()> {
        let (name, expr) = (self.ident(key)?, expr?);
        let value = self.check(&[], |checker| checker.value(&expr, None))?;
        if !value.is_constant() {
            return self.refuse(expr.span, "this must be a constant");
        }
        self.constants.insert(name.name, Binding::Value(value));
        Some(())
    }

    fn load_checks(&mut self, node: Option<&Node>) {
        if let Some(node) = node {
            self.check_keys(node, &CHECKS.map(|(name, ..)| name));
        }
        for (name, default, claim) in CHECKS {
            if node
                .and_then(|node| node.get(name))
                .and_then(|switch| self.flag(switch))
                .unwrap_or(default)
            {
                self.system.add_property(name, Span::NOWHERE, claim);
            }
        }
    }

    /// Whether some atom takes part in the tick, or reads `now`.
    fn uses_time(&self) -> bool {
        let mut reads_now = false;
        let mut note = |slot| reads_now |= slot == Timebase::Wall.slot();
        self.system.for_each_guard(&mut |guard| guard.for_each_read(&mut note));
        self.system.for_each_action(&mut |action| action.for_each_read(&mut note));
        reads_now || !self.system.ports_named("tick").is_empty()
    }

    /// A component and a variable may share a name: with a member, it means the component.
    fn join_scopes(&mut self, components: Namespace, software: Namespace) {
        self.scope = software;
        for (name, mut binding) in components {
            if let (Binding::Group(group), Some(variable)) = (&mut binding, self.scope.get(&name)) {
                std::sync::Arc::make_mut(group).value = Some(variable.clone());
            }
            self.scope.insert(name, binding);
        }
        for (name, constant) in &self.constants {
            let clash = || {
                Binding::Refused(format!("`{name}` is both a constant and a variable: names ignore case, so rename the constant").into())
            };
            self.scope
                .entry(name.clone())
                .and_modify(|known| *known = clash())
                .or_insert(constant.clone());
        }
    }

    fn run_section(&mut self, node: Option<&Node>) -> RunSection {
        let Some(node) = node else { return RunSection::default() };
        self.check_keys(node, &["for", "steps", "seed"]);
        match (node.get("for"), node.get("steps")) {
            (Some(_), Some(steps)) => {
                self.report(Diagnostic::error(steps.span, "give `for` or `steps`, not both"))
            }
            (Some(duration), None) if self.system.timing == Timing::Untimed => {
                self.report(
                    Diagnostic::error(duration.span, "this model has no time").hint("give `steps`"),
                );
            }
            _ => {}
        }
        RunSection {
            duration: node.get("for").and_then(|node| self.duration(node)),
            steps: node.get("steps").and_then(|node| self.number(node)),
            seed: node.get("seed").and_then(|node| self.number(node)),
        }
    }

    fn check_unused(&mut self, plant: &mut Plant, unused: Unused) {
        self.check_unused_types(plant);
        let severity = if unused == Unused::Warn { Severity::Warning } else { Severity::Error };
        let known: Vec<_> =
            self.project.diagnostics.iter().map(|diagnostic| diagnostic.span).collect();
        for mut diagnostic in
            self.project.check_unused().into_iter().filter(|found| !known.contains(&found.span))
        {
            if diagnostic.severity == Severity::Error {
                diagnostic.severity = severity;
            }
            self.report(diagnostic);
        }
    }
}

/// The file's name, or its folder's where the file is just `scenario.yaml`.
fn default_name(path: &Path) -> String {
    let whole = path.canonicalize().unwrap_or(path.to_owned());
    let stem = whole.file_stem().filter(|stem| *stem != "scenario");
    stem.or_else(|| whole.parent()?.file_name()).unwrap_or_default().to_string_lossy().into_owned()
}
