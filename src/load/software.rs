//! The `software` section: finding and parsing sources, and lowering the programs that run.

use std::path::{Path, PathBuf};

use plcbip_components::{Diagnostic, Diagnostics, Expr, Name, Slot, Sources, Span, Time};
use plcbip_connectors::Dating;
use plcbip_platform::Times;
use plcbip_software::deployment::{Deployment, Program, Task};
use plcbip_software::graph::Graph;
use plcbip_software::lower::Context;
use plcbip_software::profile::{
    Arithmetic, Conventions, Granularity, IlDialect, Options, Profile, SfcSemantics,
};
use plcbip_software::syntax::{Ident, Unit};
use plcbip_software::{Lowering, Namespace, Project, parse, xml};
use rustc_hash::FxHashSet;

use super::platform::PlatformSection;
use super::reader::{check_keys, word};
use super::{Loader, Validation, in_order};
use crate::model::Failure;
use crate::yaml::Node;

/// The keys that say how sources are read.
pub const SOURCE_KEYS: [&str; 6] = ["sfc", "sources", "profile", "arithmetic", "il", "loop_limit"];
const KEYS: [&str; 4] = ["main", "granularity", "abstract", "monitor"];

/// The files of a folder that are sources.
const EXTENSIONS: [&str; 11] =
    ["st", "il", "sfc", "iec", "iecst", "scl", "exp", "TcPOU", "TcGVL", "TcDUT", "TcTTO"];

#[derive(Clone)]
pub struct SoftwareSection {
    /// Files, folders and patterns, each with where it is named.
    pub patterns: Vec<(PathBuf, Span)>,
    pub main: Option<Ident>,
    span: Span,
    pub options: Options,
    pub granularity: Granularity,
}

/// The programs that run.
pub struct Software {
    pub deployment: Deployment,
    pub handlers: Vec<Program>,
}

/// What becomes of the contracts in the programs that run.
#[derive(Clone, Copy)]
pub enum Annotations {
    Evaluated,
    Ignored,
}

/// The code of each thread.
pub struct Lowered {
    pub deployment: Deployment,
    pub main: Graph,
    /// Those of the scenario by their POU's name, then the tasks with `SINGLE` by their own.
    pub handlers: Vec<(Name, Graph)>,
    pub granularity: Granularity,
}

impl SoftwareSection {
    pub fn of_paths(paths: &[PathBuf]) -> SoftwareSection {
        let patterns = paths.iter().map(|path| (path.clone(), Span::NOWHERE)).collect();
        SoftwareSection {
            patterns,
            main: None,
            span: Span::NOWHERE,
            options: Options::default(),
            granularity: Granularity::default(),
        }
    }

    pub fn read(node: &Node, folder: &Path, diagnostics: &mut Diagnostics) -> SoftwareSection {
        check_keys(node, &[&SOURCE_KEYS[..], &KEYS].concat(), diagnostics);
        SoftwareSection::read_unchecked(node, folder, diagnostics)
    }

    /// For a map that has other keys beside those of this section.
    pub fn read_unchecked(
        node: &Node,
        folder: &Path,
        diagnostics: &mut Diagnostics,
    ) -> SoftwareSection {
        fn choice<T: Copy>(
            node: Option<&Node>,
            choices: &[(&str, T)],
            diagnostics: &mut Diagnostics,
        ) -> Option<T> {
            diagnostics.keep(word(node?, choices))
        }
        let mut section = SoftwareSection {
            span: node.get("sources").unwrap_or(node).span,
            ..SoftwareSection::of_paths(&[])
        };
        for item in node.get("sources").map_or(&[][..], Node::items) {
            let path = item.text().ok_or_else(|| {
                Diagnostic::error(item.span, format!("expected a path, found {}", item.describe()))
            });
            section.patterns.extend(
                diagnostics
                    .keep(path)
                    .map(|path| (folder.join(path.replace('\\', "/")), item.span)),
            );
        }
        section.main =
            node.get("main").map(|main| Ident::new(main.text().unwrap_or_default(), main.span));
        let options = &mut section.options;
        options.profile = choice(
            node.get("profile"),
            &[("iec", Profile::Iec), ("openplc", Profile::OpenPlc)],
            diagnostics,
        )
        .unwrap_or_default();
        options.arithmetic = choice(
            node.get("arithmetic"),
            &[("promoted", Arithmetic::Promoted), ("narrow", Arithmetic::Narrow)],
            diagnostics,
        )
        .unwrap_or_default();
        options.il = choice(
            node.get("il"),
            &[("standard", IlDialect::Standard), ("stack", IlDialect::Stack)],
            diagnostics,
        );
        let semantics =
            [("standard", SfcSemantics::Standard), ("interleaved", SfcSemantics::Interleaved)];
        options.sfc = choice(node.get("sfc"), &semantics, diagnostics).unwrap_or_default();
        if let Some(limit) = node.get("loop_limit") {
            let number = limit.text().and_then(|text| text.replace('_', "").parse().ok());
            let number = number.ok_or_else(|| {
                Diagnostic::error(
                    limit.span,
                    format!("expected a number of passes up to {}", u32::MAX),
                )
            });
            options.loop_limit = diagnostics.keep(number).unwrap_or(options.loop_limit);
        }
        let granularities = [
            ("scan", Granularity::Scan),
            ("call", Granularity::Call),
            ("instruction", Granularity::Instruction),
        ];
        section.granularity =
            choice(node.get("granularity"), &granularities, diagnostics).unwrap_or_default();
        section
    }

    /// `None` if a source could not be read, as every other error might follow from that.
    pub fn parse(
        &self,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
        files: &mut Vec<PathBuf>,
    ) -> Option<Unit> {
        let (mut unit, mut seen, mut is_complete) = (Unit::default(), FxHashSet::default(), true);
        for (pattern, span) in &self.patterns {
            let paths = diagnostics.keep(expand(pattern, *span));
            is_complete &= paths.is_some();
            for path in paths
                .into_iter()
                .flatten()
                .filter(|path| seen.insert(path.canonicalize().unwrap_or(path.clone())))
            {
                let text = diagnostics.keep(
                    crate::text::read(&path).map_err(|reason| Diagnostic::error(*span, reason)),
                );
                is_complete &= text.is_some();
                let text = text.unwrap_or_default();
                let conventions = Conventions::of(self.options.profile);
                unit.merge(parse::source(sources.add(&path, &text), &text, conventions));
                files.push(path);
            }
        }
        xml::link(&mut unit);
        is_complete.then_some(unit)
    }
}

/// The files that a path or pattern stands for, in the order of their names.
fn expand(pattern: &Path, span: Span) -> Result<Vec<PathBuf>, Diagnostic> {
    let text = pattern.to_string_lossy();
    let matching = |pattern: &str| {
        glob::glob(pattern).into_iter().flatten().flatten().filter(|path| path.is_file())
    };
    let (paths, absence): (Vec<_>, _) = if pattern.is_dir() {
        let files = matching(&format!("{}/**/*", glob::Pattern::escape(&text)));
        (files.filter(|path| is_source(path, pattern)).collect(), "there is no source in")
    } else if pattern.exists() {
        (vec![pattern.to_owned()], "")
    } else {
        (matching(&text).collect(), "there is no file")
    };
    if paths.is_empty() {
        let folder = pattern.parent().filter(|folder| folder.is_dir()).unwrap_or(Path::new("."));
        let siblings = folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.file_name().to_string_lossy().into_owned());
        let name = pattern.file_name().unwrap_or_default().to_string_lossy();
        return Err(Diagnostic::error(span, format!("{absence} `{text}`"))
            .suggest(&name, siblings.filter(|known| *known != name)));
    }
    Ok(paths)
}

/// Whether a file that was found under `folder` is to be read.
fn is_source(path: &Path, folder: &Path) -> bool {
    // All else in a project of Beremiz or OpenPLC is settings, or was generated from `plc.xml`.
    let is_project = |parent: &&Path| {
        parent.join("plc.xml").is_file()
            && (parent.join("beremiz.xml").is_file() || parent.join("build").is_dir())
    };
    let depth = path.components().count().saturating_sub(folder.components().count());
    if let Some(project) = path.ancestors().skip(1).take(depth.max(1)).find(is_project) {
        return path == project.join("plc.xml");
    }
    let has = |known: &str| path.extension().is_some_and(|given| given.eq_ignore_ascii_case(known));
    let is_plcopen =
        || crate::text::read(path).is_ok_and(|text| text.contains("plcopen.org/xml/tc6"));
    EXTENSIONS.into_iter().any(has) || path.ends_with("plc.xml") || (has("xml") && is_plcopen())
}

/// Some sources as one project, with no error in anything that they declare.
pub struct Library {
    pub project: Project,
    pub sources: Sources,
    pub files: Vec<PathBuf>,
    pub warnings: Vec<Diagnostic>,
}

/// Checks everything that some sources declare.
pub fn library(paths: &[PathBuf]) -> Result<Library, Failure> {
    let (mut sources, mut diagnostics, mut files) = Default::default();
    let unit = SoftwareSection::of_paths(paths).parse(&mut sources, &mut diagnostics, &mut files);
    let mut project = unit.map(|unit| Project::new(unit, Options::default(), &mut sources));
    if let Some(project) = &mut project {
        diagnostics.extend(project.check_unused());
        diagnostics.extend(std::mem::take(&mut project.diagnostics));
    }
    let project = project.filter(|_| !diagnostics.has_errors());
    let diagnostics = in_order(diagnostics, &sources);
    match project {
        Some(project) => Ok(Library { project, sources, files, warnings: diagnostics }),
        None => Err(Failure { sources, diagnostics }),
    }
}

pub fn validate(paths: &[PathBuf]) -> Validation {
    match library(paths) {
        Ok(Library { sources, warnings: diagnostics, .. })
        | Err(Failure { sources, diagnostics }) => Validation { sources, diagnostics },
    }
}

impl Software {
    pub fn namespace(&self) -> Namespace {
        self.deployment.namespace(&self.handlers.iter().collect::<Vec<_>>())
    }
}

impl Lowered {
    /// Every slot that the software can write.
    pub fn written(&self) -> FxHashSet<Slot> {
        let mut written = FxHashSet::default();
        for graph in self.handlers.iter().map(|(_, graph)| graph).chain([&self.main]) {
            graph
                .operations()
                .for_each(|operation| operation.for_each_write(&mut |slot| written.extend([slot])));
        }
        written
    }
}

impl Loader {
    pub(super) fn deploy(
        &mut self,
        section: &SoftwareSection,
        platform: &mut PlatformSection,
    ) -> Option<Software> {
        let names: Vec<_> =
            platform.interrupts.iter().map(|interrupt| interrupt.handler.name.clone()).collect();
        let deployment = self.project.deploy(section.main.as_ref(), &names, section.span);
        let deployment = self.keep(deployment)?;
        let mut handlers: Vec<Program> = Vec::new();
        platform.interrupts.retain(|interrupt| {
            let name = &interrupt.handler;
            if deployment.programs().any(|program| program.type_name == name.name) {
                return self
                    .refuse::<()>(
                        name.span,
                        format!("`{}` runs in the scan, so it cannot be a handler too", name.name),
                    )
                    .is_some();
            }
            if handlers.iter().all(|known| known.name.name != name.name) {
                let program = self.project.sole_program(name);
                handlers.extend(self.keep(program));
            }
            handlers.iter().any(|known| known.name.name == name.name)
        });
        Some(Software { deployment, handlers })
    }

    pub(super) fn lower_software(
        &mut self,
        software: Software,
        times: &Times,
        granularity: Granularity,
        annotations: Annotations,
    ) -> Lowered {
        let Software { deployment, handlers } = software;
        let (on_edges, periodic): (Vec<&Task>, Vec<&Task>) =
            deployment.tasks.iter().partition(|task| task.single.is_some());
        let interval =
            |task: &Task| task.interval.filter(|_| periodic.len() > 1).unwrap_or(times.cycle);
        let mut due = |task: &&Task| match interval(task) {
            own if own == times.cycle => Expr::TRUE,
            own => plcbip_platform::task::add(&mut self.system, &task.name.name, own),
        };
        let conditions: Vec<_> = periodic.iter().map(&mut due).collect();
        let mut lowering = self.lowering(&deployment.name, Dating::Scan, times.cycle, annotations);
        lowering.code(&deployment.prologue);
        for (task, is_due) in periodic.iter().zip(conditions) {
            lowering.context.period = interval(task);
            lowering.when(is_due, task.name.span, |lowering| {
                task.programs.iter().for_each(|program| lowering.code(&program.call))
            });
        }
        let main = lowering.finish();
        let of_scenario =
            handlers.iter().map(|program| (&program.name.name, std::slice::from_ref(program)));
        let mut graph = |(name, programs): (&Name, &[Program])| {
            let mut lowering = self.lowering(name, Dating::Wall, times.cycle, annotations);
            programs.iter().for_each(|program| lowering.code(&program.call));
            (name.clone(), lowering.finish())
        };
        let handlers = of_scenario
            .chain(on_edges.iter().map(|task| (&task.name.name, &task.programs[..])))
            .map(&mut graph)
            .collect();
        Lowered { deployment, main, handlers, granularity }
    }

    fn lowering(
        &mut self,
        name: &Name,
        dating: Dating,
        period: Time,
        annotations: Annotations,
    ) -> Lowering<'_> {
        let context = Context { dating, period, ..self.context(name.clone(), None) };
        let lowering = Lowering::new(&mut self.project, &mut self.system, context);
        match annotations {
            Annotations::Evaluated => lowering.with_contracts(),
            Annotations::Ignored => lowering,
        }
    }
}
