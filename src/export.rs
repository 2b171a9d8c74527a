//! A scenario's model, written for other tools.

use std::path::Path;

use plcbip_components::Diagnostic;
use plcbip_connectors::System;
use plcbip_software::export::{self, Language};
use plcbip_verification::export::{Export, Refusal, aiger, bip, promela};

use crate::output::Claims;
use crate::{Error, Message, Scenario, stack};

/// What [`Scenario::export`] can write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// The software, as one source in Structured Text.
    StructuredText,
    /// The software, as one source in Instruction List.
    InstructionList,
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
}

impl Scenario {
    /// The model in another format. Exported software gives the same trace as its sources do.
    pub fn export(&self, format: ExportFormat) -> Result<Exported, Error> {
        match format {
            ExportFormat::StructuredText => self.software_in(Language::StructuredText),
            ExportFormat::InstructionList => self.software_in(Language::InstructionList),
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
        let Exported { bytes, warnings } = self.export(format)?;
        let output = Claims::reading(&self.model().files).create(path.as_ref())?;
        output.write(&bytes)?;
        output.commit()?;
        Ok(warnings)
    }

    fn system_by(&self, write: fn(&System) -> Result<Export, Refusal>) -> Result<Exported, Error> {
        stack::deep(|| {
            let model = &*self.model();
            let Export { bytes, warnings } = write(&model.system).map_err(|refusal| {
                let error = Diagnostic::error(refusal.span, refusal.message);
                Error::diagnosed(&model.sources, [&error]).or_about(self.path())
            })?;
            Ok(Exported { bytes, warnings: warnings.into_iter().map(Message::warning).collect() })
        })
    }

    fn software_in(&self, language: Language) -> Result<Exported, Error> {
        stack::deep(|| {
            let model = &mut *self.model_mut();
            let Some(outline) = &model.outline else {
                return Err(Error::about(self.path(), "this scenario has no software to export"));
            };
            export::text(&mut model.project, outline, language)
                .map(|text| Exported { bytes: text.into_bytes(), warnings: Vec::new() })
                .map_err(|error| Error::diagnosed(&model.sources, [&error]).or_about(self.path()))
        })
    }
}
