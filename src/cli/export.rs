//! `plcbip export`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use plcbip::{Error, ExportFormat, Report};

use super::console::{Console, send_bytes};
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
    /// The software in C99, with its contracts in ACSL
    C,
    /// The software in Structured Text
    St,
    /// The software in Instruction List
    Il,
    /// The system as a binary circuit, for ABC and other hardware model checkers
    Aiger,
    /// The system in Promela, for SPIN
    Promela,
    /// The system in BIP2
    Bip,
}

impl Export {
    pub fn execute(&self, console: &mut Console) -> Result<Report, Error> {
        let format = match self.to {
            Target::C => ExportFormat::C,
            Target::St => ExportFormat::StructuredText,
            Target::Il => ExportFormat::InstructionList,
            Target::Aiger => ExportFormat::Aiger,
            Target::Promela => ExportFormat::Promela,
            Target::Bip => ExportFormat::Bip,
        };
        let exported = plcbip::export(&self.file, format, &self.loading.options())?;
        match &self.out {
            Some(path) => exported.save(path)?,
            None if format == ExportFormat::Aiger && io::stdout().is_terminal() => {
                return Err(Error::new("AIGER is binary, so name a file with `--out`"));
            }
            None => {
                console.yield_standard_output();
                send_bytes(io::stdout(), &exported.bytes)?;
            }
        }
        let mut report = Report::new("export");
        report.warnings = exported.warnings;
        console.warn(&report.warnings);
        Ok(report)
    }
}
