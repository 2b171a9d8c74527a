//! `plcbip export`.

use std::io;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use plcbip::{Error, ExportFormat, Report, Scenario};

use super::console::{Console, send};
use super::flags::Loading;

#[derive(Args)]
pub struct Export {
    /// A scenario, a source, or a folder with one scenario or with sources
    file: PathBuf,
    /// What to write
    #[arg(long, value_enum)]
    to: Target,
    /// Write this file, not standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    loading: Loading,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// The software in Structured Text
    St,
    /// The software in Instruction List
    Il,
}

impl Export {
    pub fn execute(&self, console: &mut Console) -> Result<Report, Error> {
        let scenario = Scenario::load_with(&self.file, &self.loading.options())?;
        let format = match self.to {
            Target::St => ExportFormat::StructuredText,
            Target::Il => ExportFormat::InstructionList,
        };
        match &self.out {
            Some(path) => scenario.export_to(format, path)?,
            None => {
                let text = scenario.export(format)?;
                console.yield_standard_output();
                send(io::stdout(), &text)?;
            }
        }
        let mut report = Report::new("export");
        report.warnings = scenario.warnings();
        console.warn(&report.warnings);
        Ok(report)
    }
}
