//! A loaded scenario: the flat system, and what it takes to speak of it in the user's words.

use std::path::PathBuf;
use std::sync::Arc;

use plcbip_components::{Diagnostic, Name, Signal, Sources, Time};
use plcbip_connectors::{PropertyId, System};
use plcbip_software::export::Outline;
use plcbip_software::profile::Granularity;
use plcbip_software::{Namespace, Project};

use plcbip_specs::record::{Cycle, Instance, Library};

use crate::serve::modbus::Modbus;

/// What the command line can change about a scenario.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Names of constants, each with the text of its new value.
    pub constants: Vec<(String, String)>,
    pub granularity: Option<Granularity>,
    /// The scenario itself, where it is not to be read from its file.
    pub text: Option<String>,
    /// Whether the programs count what they reach.
    pub has_probes: bool,
    /// Where a source is loaded in place of a scenario: the others, and the program to run.
    pub further_sources: Vec<PathBuf>,
    pub main: Option<String>,
}

pub struct Model {
    /// The scenario's `name`, or that of its file.
    pub name: String,
    pub system: System,
    pub sources: Sources,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    pub warnings: Vec<Diagnostic>,
    pub run: RunSection,
    /// What plots and traces show, unless the user names other signals.
    pub plot: Vec<Signal>,
    /// The inputs that the scenario does not set.
    pub unlisted_inputs: Vec<Name>,
    pub(crate) modbus: Arc<Modbus>,
    /// The size of the state as it was loaded. Naming a variable that nothing uses adds to it.
    pub(crate) loaded_slots: usize,
    /// `None` without software.
    pub(crate) outline: Option<Outline>,
    pub(crate) project: Project,
    pub(crate) scope: Namespace,
    /// `None` unless a spec stands in for a function block.
    pub(crate) stand_ins: Option<StandIns>,
}

/// What the proofs of a scenario rest on, where specs stand in for function blocks.
pub(crate) struct StandIns {
    pub specs: Specs,
    /// That the program uses each block as its spec assumes.
    pub conditions: Vec<PropertyId>,
    /// The clauses of contracts that only the replaced code would evaluate.
    pub unevaluated: Vec<PropertyId>,
}

/// Specs, and which of them are to be proved.
pub(crate) struct Specs {
    pub library: Library,
    pub cycle: Cycle,
    pub targets: Vec<Instance>,
}

/// The scenario's `run` section. At most one of the limits is set.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunSection {
    pub duration: Option<Time>,
    pub steps: Option<u64>,
    pub seed: Option<u64>,
}

/// Why a file was refused. `diagnostics` holds at least one error, and may hold warnings.
#[derive(Debug)]
pub struct Failure {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

impl Model {
    /// The signals that these paths or expressions stand for. An array or structure stands for all
    /// its parts. Errors point into [`Model::sources`].
    pub fn signals(&mut self, names: &[String]) -> Result<Vec<Signal>, Vec<Diagnostic>> {
        crate::load::signals::named(self, names)
    }
}
