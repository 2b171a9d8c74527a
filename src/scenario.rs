//! Loading and validating scenarios.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use plcbip_components::{Layer, Severity, Signal};
use plcbip_connectors::System;
use plcbip_software::profile;

use crate::discovery::{find_scenarios, yaml_files};
use crate::model::{Model, Settings};
use crate::stack::{self, Deep};
use crate::{Error, Message, load};

/// A closed system, checked and ready to run: software, platform, environment and properties.
///
/// It can be run any number of times, and from several threads.
pub struct Scenario {
    path: PathBuf,
    name: String,
    /// Only resolving the names of signals and exporting write to it, and that changes no behaviour.
    model: Deep<RwLock<Model>>,
}

/// What to change about a scenario as it is loaded.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LoadOptions(pub(crate) Settings);

/// Where programs are cut into the transitions of their automata.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Granularity {
    /// Only where another component could tell the difference.
    Scan,
    /// At branches, calls and returns.
    Call,
    /// After every instruction.
    Instruction,
}

impl LoadOptions {
    /// Changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives one of the scenario's constants another value, written in Structured Text.
    pub fn set(mut self, constant: impl Into<String>, value: impl Into<String>) -> Self {
        self.0.constants.push((constant.into(), value.into()));
        self
    }

    /// Makes the programs count what they reach, so that the report of a run has its
    /// [`Coverage`](crate::Coverage). It changes no behaviour, but slows a check down.
    pub fn coverage(mut self) -> Self {
        self.0.has_probes = true;
        self
    }

    /// Overrides the scenario's granularity.
    pub fn granularity(mut self, granularity: Granularity) -> Self {
        self.0.granularity = Some(match granularity {
            Granularity::Scan => profile::Granularity::Scan,
            Granularity::Call => profile::Granularity::Call,
            Granularity::Instruction => profile::Granularity::Instruction,
        });
        self
    }
}

impl Scenario {
    /// Loads a scenario, or a folder that holds one.
    ///
    /// A source file, or a folder of them, is loaded as a scenario with all the defaults.
    pub fn load(path: impl AsRef<Path>) -> Result<Scenario, Error> {
        Scenario::load_with(path, &LoadOptions::new())
    }

    /// As [`load`](Self::load), with options.
    pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Scenario, Error> {
        let given = path.as_ref();
        let [path] = <[PathBuf; 1]>::try_from(find_scenarios(given)?).map_err(|several| {
            let (shown, count) = (given.display(), several.len());
            Error::about(given, format!("`{shown}` holds {count} scenarios: name one of them"))
        })?;
        Scenario::read(path, &options.0)
    }

    /// Loads the YAML in `text` as if it were the file `path`, which need not exist. Messages name
    /// that file, and the scenario's own paths are relative to it.
    pub fn from_yaml(
        path: impl AsRef<Path>,
        text: &str,
        options: &LoadOptions,
    ) -> Result<Scenario, Error> {
        let mut path = path.as_ref().to_owned();
        if !load::is_scenario(&path) {
            path.as_mut_os_string().push(".yaml");
        }
        let text = Some(crate::text::decode(text.as_bytes()));
        Scenario::read(path, &Settings { text, ..options.0.clone() })
    }

    fn read(path: PathBuf, settings: &Settings) -> Result<Scenario, Error> {
        stack::deep(|| {
            let model = load::load(&path, settings)
                .map_err(|failure| Error::from(failure).or_about(&path))?;
            Ok(Scenario::of_model(path, model))
        })
    }

    pub(crate) fn of_model(path: PathBuf, mut model: Model) -> Scenario {
        explain_deadlocks(&mut model.system);
        Scenario { path, name: model.name.clone(), model: Deep::new(RwLock::new(model)) }
    }

    /// The scenario's `name`, or that of its file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file or the folder of sources that it was loaded from.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Every file that it was read from.
    pub fn files(&self) -> Vec<PathBuf> {
        self.model().files.clone()
    }

    /// What is allowed in its files, but likely a mistake.
    pub fn warnings(&self) -> Vec<Message> {
        let model = self.model();
        model.warnings.iter().map(|warning| Message::diagnosed(&model.sources, warning)).collect()
    }

    /// A thread must not ask for it again while it holds it, or a waiting writer blocks both.
    pub(crate) fn model(&self) -> RwLockReadGuard<'_, Model> {
        self.model.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// For checking further names and code, which changes no behaviour.
    pub(crate) fn model_mut(&self) -> RwLockWriteGuard<'_, Model> {
        self.model.write().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn signals(&self, names: &[String]) -> Result<Vec<Signal>, Error> {
        let mut model = self.model_mut();
        model.signals(names).map_err(|errors| Error::diagnosed(&model.sources, &errors))
    }
}

impl fmt::Debug for Scenario {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Scenario").field("path", &self.path).finish_non_exhaustive()
    }
}

/// Makes the atoms' locations the signals of `no_deadlock`, so a deadlock says where they stand.
fn explain_deadlocks(system: &mut System) {
    let Some(property) = system.deadlock_property() else { return };
    let can_move = system.atoms.iter().filter(|atom| atom.locations.len() > 1);
    let mut atoms: Vec<_> = can_move.filter(|atom| atom.layer != Layer::Monitor).collect();
    atoms.sort_by_key(|atom| atom.layer != Layer::Environment);
    let locations = atoms.into_iter().map(|atom| {
        let ty = system.memory.variable_at(atom.location).ty.clone();
        Signal::stored(atom.name.as_str(), ty, atom.location)
    });
    system.properties[property].signals = locations.collect();
}

/// Checks all that the files hold, used or not, and gives the warnings if there is no error.
///
/// A folder stands for the YAML files in it, or if it has none, for its sources. All the
/// sources that are named make one project.
pub fn validate(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &LoadOptions,
) -> Result<Vec<Message>, Error> {
    let mut files = Vec::new();
    for path in paths {
        let found = yaml_files(path.as_ref())?;
        files.extend(if found.is_empty() { vec![path.as_ref().to_owned()] } else { found });
    }
    stack::deep(|| {
        let (mut errors, mut warnings) = (Vec::new(), Vec::new());
        for validation in load::validate(&files, &options.0) {
            for diagnostic in &validation.diagnostics {
                let is_error = diagnostic.severity == Severity::Error;
                let list = if is_error { &mut errors } else { &mut warnings };
                list.push(Message::diagnosed(&validation.sources, diagnostic));
            }
        }
        Error::of(errors).map_or(Ok(warnings), Err)
    })
}
