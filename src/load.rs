//! The scenario loader: from files to one flat system.
//!
//! Each section has a module. An error is recorded and the loader goes on, so that all of a file's
//! errors come at once; a function that returns `None` has recorded why.

mod atom;
mod compound;
mod connector;
mod environment;
pub(crate) mod pair;
mod platform;
mod properties;
mod reader;
mod scenario;
pub(crate) mod signals;
mod software;

use std::path::{Path, PathBuf};

use plcbip_components::{Diagnostic, Diagnostics, Severity, Sources};
use plcbip_connectors::System;
use plcbip_software::{Namespace, Project};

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
    let of_scenario = |path: &PathBuf| match scenario::load(path, settings, Unused::Refuse) {
        Ok(Model { sources, warnings: diagnostics, .. })
        | Err(Failure { sources, diagnostics }) => Validation { sources, diagnostics },
    };
    let of_sources = (!others.is_empty()).then(|| software::validate(&others));
    scenarios.iter().map(of_scenario).chain(of_sources).collect()
}

/// The diagnostics in the order of their files and lines, errors first.
fn in_order(diagnostics: Diagnostics, sources: &Sources) -> Vec<Diagnostic> {
    let mut landmarks = plcbip_software::xml::Landmarks::default();
    let mut list: Vec<_> =
        diagnostics.into_iter().map(|each| landmarks.annotate(each, sources)).collect();
    list.sort_by_key(|diagnostic| (diagnostic.severity == Severity::Warning, diagnostic.span));
    list
}
