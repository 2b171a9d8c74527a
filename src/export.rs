//! A scenario's model, written for other tools.

use std::path::Path;

use plcbip_software::export::{self, Language};

use crate::output::Claims;
use crate::{Error, Scenario, stack};

/// What [`Scenario::export`] can write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// The software, as one source in Structured Text.
    StructuredText,
    /// The software, as one source in Instruction List.
    InstructionList,
}

impl Scenario {
    /// The model as text. Exported software gives the same trace as its sources do.
    pub fn export(&self, format: ExportFormat) -> Result<String, Error> {
        match format {
            ExportFormat::StructuredText => self.software_in(Language::StructuredText),
            ExportFormat::InstructionList => self.software_in(Language::InstructionList),
        }
    }

    /// Writes [`export`](Self::export) to a file, which must not be one of the inputs.
    pub fn export_to(&self, format: ExportFormat, path: impl AsRef<Path>) -> Result<(), Error> {
        let text = self.export(format)?;
        let output = Claims::reading(&self.model().files).create(path.as_ref())?;
        output.write(text.as_bytes())?;
        output.commit()
    }

    fn software_in(&self, language: Language) -> Result<String, Error> {
        stack::deep(|| {
            let model = &mut *self.model_mut();
            let Some(outline) = &model.outline else {
                return Err(Error::about(self.path(), "this scenario has no software to export"));
            };
            export::text(&mut model.project, outline, language)
                .map_err(|error| Error::diagnosed(&model.sources, [&error]).or_about(self.path()))
        })
    }
}
