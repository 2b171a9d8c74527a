//! A scenario's model, written for other tools.

use std::path::{Path, PathBuf};

use plcbip_components::{Diagnostic, Sources, Span};
use plcbip_connectors::System;
use plcbip_software::Project;
use plcbip_software::export::c::{self, Extent};
use plcbip_software::export::{self, Language, Outline};
use plcbip_verification::export::{Export, Refusal, aiger, bip, promela};

use crate::load::{DEFAULT_CYCLE, Library};
use crate::output::Claims;
use crate::{Error, LoadOptions, Message, Scenario, find_scenarios, load, stack};

/// What [`Scenario::export`] can write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// The software, as one source in Structured Text.
    StructuredText,
    /// The software, as one source in Instruction List.
    InstructionList,
    /// The software, as one file of C99 with its contracts in ACSL.
    C,
    /// The whole system as a binary AIGER circuit, with a bad state for each safety property.
    Aiger,
    /// The whole system in Promela, with an assertion for each safety property.
    Promela,
    /// The whole system in BIP2, without its properties.
    Bip,
}

/// What [`Scenario::export`] has written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    /// Text in UTF-8, for every format but AIGER.
    pub bytes: Vec<u8>,
    /// What the format leaves out or approximates.
    pub warnings: Vec<Message>,
    inputs: Vec<PathBuf>,
}

impl Exported {
    /// Writes it to a file, which must not be one of the inputs.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let output = Claims::reading(&self.inputs).create(path.as_ref())?;
        output.write(&self.bytes)?;
        output.commit()
    }
}

/// Loads a scenario or sources and exports them. The warnings include those of the loading.
///
/// As C, sources need no program to run: they can be a library of POUs.
pub fn export(
    path: impl AsRef<Path>,
    format: ExportFormat,
    options: &LoadOptions,
) -> Result<Exported, Error> {
    let path = path.as_ref();
    let scenario = match Scenario::load_with(path, options) {
        Ok(scenario) => scenario,
        Err(error) if format == ExportFormat::C => {
            return library_in_c(path, &error).unwrap_or(Err(error));
        }
        Err(error) => return Err(error),
    };
    let mut exported = scenario.export(format)?;
    exported.warnings.splice(0..0, scenario.warnings());
    Ok(exported)
}

/// `None` unless `path` names sources in which it is not clear what to run. `refusal` is why they
/// are no scenario.
fn library_in_c(path: &Path, refusal: &Error) -> Option<Result<Exported, Error>> {
    let are_sources = !find_scenarios(path).ok()?.iter().any(|each| load::is_scenario(each));
    // Any other cause lies at a line of the code.
    let cause = refusal.messages().first().filter(|cause| are_sources && cause.line.is_none())?;
    stack::deep(|| {
        let Library { mut project, sources, files, .. } = match load::library(&[path.to_owned()]) {
            Ok(library) => library,
            Err(failure) => return Some(Err(Error::from(failure).or_about(path))),
        };
        project.own_pous().next()?;
        project.deploy(None, &[], Span::NOWHERE).err()?;
        let exported =
            in_c(&mut project, &sources, &Outline::idle(DEFAULT_CYCLE), Extent::All, &files);
        Some(exported.map_err(|error| error.or_about(path)).map(|mut exported| {
            let reason = format!("`plc_scan` runs nothing, as {}", cause.message);
            exported.warnings.push(Message::warning(reason));
            exported
        }))
    })
}

fn in_c(
    project: &mut Project,
    sources: &Sources,
    outline: &Outline,
    extent: Extent,
    inputs: &[PathBuf],
) -> Result<Exported, Error> {
    let c::Export { text, warnings } = c::export(project, sources, outline, extent)
        .map_err(|error| Error::diagnosed(sources, [&error]))?;
    let warnings = warnings.iter().map(|each| Message::diagnosed(sources, each)).collect();
    Ok(Exported { bytes: text.into_bytes(), warnings, inputs: inputs.to_vec() })
}

impl Scenario {
    /// The model in another format. Exported software gives the same trace as its sources do.
    pub fn export(&self, format: ExportFormat) -> Result<Exported, Error> {
        match format {
            ExportFormat::StructuredText => self.software_in(Language::StructuredText),
            ExportFormat::InstructionList => self.software_in(Language::InstructionList),
            ExportFormat::C => self.software_in_c(),
            ExportFormat::Aiger => self.system_by(aiger),
            ExportFormat::Promela => self.system_by(promela),
            ExportFormat::Bip => self.system_by(bip),
        }
    }

    /// Writes [`export`](Self::export) to a file, which must not be one of the inputs, and
    /// returns its warnings.
    pub fn export_to(
        &self,
        format: ExportFormat,
        path: impl AsRef<Path>,
    ) -> Result<Vec<Message>, Error> {
        let exported = self.export(format)?;
        exported.save(path)?;
        Ok(exported.warnings)
    }

    fn system_by(&self, write: fn(&System) -> Result<Export, Refusal>) -> Result<Exported, Error> {
        stack::deep(|| {
            let model = &*self.model();
            let Export { bytes, warnings } = write(&model.system).map_err(|refusal| {
                let error = Diagnostic::error(refusal.span, refusal.message);
                Error::diagnosed(&model.sources, [&error]).or_about(self.path())
            })?;
            let warnings = warnings.into_iter().map(Message::warning).collect();
            Ok(Exported { bytes, warnings, inputs: model.files.clone() })
        })
    }

    fn without_software(&self) -> Error {
        Error::about(self.path(), "this scenario has no software to export")
    }

    /// Of sources without a scenario and without an error, also the POUs that nothing calls.
    fn software_in_c(&self) -> Result<Exported, Error> {
        stack::deep(|| {
            let model = &mut *self.model_mut();
            let outline = model.outline.as_ref().ok_or_else(|| self.without_software())?;
            let is_whole = !load::is_scenario(self.path()) && load::library(&model.files).is_ok();
            let extent = if is_whole { Extent::All } else { Extent::Running };
            in_c(&mut model.project, &model.sources, outline, extent, &model.files)
                .map_err(|error| error.or_about(self.path()))
        })
    }

    fn software_in(&self, language: Language) -> Result<Exported, Error> {
        stack::deep(|| {
            let model = &mut *self.model_mut();
            let outline = model.outline.as_ref().ok_or_else(|| self.without_software())?;
            let inputs = model.files.clone();
            export::text(&mut model.project, outline, language)
                .map(|text| Exported { bytes: text.into_bytes(), warnings: Vec::new(), inputs })
                .map_err(|error| Error::diagnosed(&model.sources, [&error]).or_about(self.path()))
        })
    }
}
