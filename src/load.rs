//! The scenario loader: from files to one flat system.
//!
//! Each section has a module. An error is recorded and the loader goes on, so that all of a file's
//! errors come at once; a function that returns `None` has recorded why.

mod atom;
mod compound;
mod connector;
mod environment;
mod import;
mod modbus;
pub(crate) mod pair;
mod platform;
mod properties;
mod reader;
mod scenario;
pub(crate) mod signals;
mod software;
pub(crate) mod specs;
mod stand_in;

use std::path::{Path, PathBuf};

use plcbip_components::{Diagnostic, Diagnostics, Severity, Sources};
use plcbip_connectors::System;
use plcbip_software::{Namespace, Project};

pub use self::platform::DEFAULT_CYCLE;
pub use self::software::{Library, library};
use self::specs::Shelf;
use crate::model::{Failure, Model, Settings};

/// What the sections of a scenario are loaded into.
pub(crate) struct Loader {
    pub sources: Sources,
    /// Holds the diagnostics, also in a scenario without software.
    pub project: Project,
    /// Its `timing` is final before properties and the environment are loaded.
    pub system: System,
    /// The scenario's constants.
    pub constants: Namespace,
    /// All that a property may name but `now` and `dt`: constants, components and software.
    pub scope: Namespace,
    /// The folder that the scenario's paths are relative to.
    pub folder: PathBuf,
    pub files: Vec<PathBuf>,
    shelf: Shelf,
}

impl Loader {
    fn new(
        sources: Sources,
        project: Project,
        system: System,
        path: &Path,
        files: Vec<PathBuf>,
    ) -> Loader {
        let (constants, scope, shelf) = Default::default();
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        Loader { sources, project, system, constants, scope, folder, files, shelf }
    }

    /// A model with nothing to plot, and the defaults of a run.
    fn into_model(self, name: String) -> Result<Model, Failure> {
        if self.project.diagnostics.has_errors() {
            return Err(self.into_failure());
        }
        let Loader { sources, mut project, system, scope, files, shelf, .. } = self;
        let warnings = in_order(std::mem::take(&mut project.diagnostics), &sources);
        let (run, plot, unlisted_inputs, outline, modbus) = Default::default();
        let stand_ins = shelf.into_stand_ins();
        Ok(Model {
            name,
            loaded_slots: system.memory.cells.len(),
            system,
            sources,
            files,
            warnings,
            run,
            plot,
            unlisted_inputs,
            modbus,
            outline,
            project,
            scope,
            stand_ins,
        })
    }
}

/// The model of a system that was not loaded from a scenario.
pub fn bare_model(
    name: String,
    system: System,
    mut sources: Sources,
    files: &[PathBuf],
) -> Result<Model, Failure> {
    let project = Project::new(Default::default(), Default::default(), &mut sources);
    Loader::new(sources, project, system, Path::new(""), files.to_vec()).into_model(name)
}

/// How errors in what nothing uses are reported.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unused {
    Warn,
    Refuse,
}

/// Loads a scenario, or a source file or a folder of sources as a scenario with all the defaults.
pub fn load(path: &Path, settings: &Settings) -> Result<Model, Failure> {
    scenario::load(path, settings, Unused::Warn)
}

/// Whether a path names a scenario, and not a source.
pub fn is_scenario(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["yaml", "yml"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// The diagnostics of one scenario, or of all the sources together.
pub struct Validation {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

/// Checks all that the files hold, used or not. Sources, and folders of them, are one project.
pub fn validate(paths: &[PathBuf], settings: &Settings) -> Vec<Validation> {
    let (scenarios, others): (Vec<_>, Vec<_>) =
        paths.iter().cloned().partition(|path| is_scenario(path));
    let of_scenario = |path: &PathBuf| {
        if specs::is_file_of_specs(path) {
            specs::validate(path, settings)
        } else {
            validate_scenario(path, settings)
        }
    };
    let of_sources = (!others.is_empty()).then(|| software::validate(&others));
    scenarios.iter().map(of_scenario).chain(of_sources).collect()
}

fn validate_scenario(path: &Path, settings: &Settings) -> Validation {
    match scenario::load(path, settings, Unused::Refuse) {
        Ok(Model { sources, warnings: diagnostics, .. })
        | Err(Failure { sources, diagnostics }) => Validation { sources, diagnostics },
    }
}

/// The diagnostics in the order of their files and lines, errors first.
fn in_order(diagnostics: Diagnostics, sources: &Sources) -> Vec<Diagnostic> {
    let mut landmarks = plcbip_software::xml::Landmarks::default();
    let mut list: Vec<_> =
        diagnostics.into_iter().map(|each| landmarks.annotate(each, sources)).collect();
    list.sort_by_key(|diagnostic| (diagnostic.severity == Severity::Warning, diagnostic.span));
    list
}
