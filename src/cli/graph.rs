//! `plcbip graph`.

use std::io;
use std::path::PathBuf;

use clap::Args;
use plcbip::{Error, Report, Scenario};

use super::console::{Console, send};
use super::flags::Loading;

#[derive(Args)]
pub struct Graph {
    /// A scenario, a source, or a folder with one scenario or with sources
    file: PathBuf,
    /// Draw the automaton of this component, not the architecture
    #[arg(long, value_name = "NAME")]
    component: Option<String>,
    /// Write a .svg or .dot file, not DOT on standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    loading: Loading,
}

impl Graph {
    pub fn execute(&self, console: &mut Console) -> Result<Report, Error> {
        let scenario = Scenario::load_with(&self.file, &self.loading.options())?;
        let diagram = match &self.component {
            Some(name) => scenario.automaton(name)?,
            None => scenario.architecture(),
        };
        match &self.out {
            Some(path) => diagram.save(path)?,
            None => {
                console.yield_standard_output();
                send(io::stdout(), &diagram.dot())?;
            }
        }
        let mut report = Report::new("graph");
        report.warnings = scenario.warnings();
        console.warn(&report.warnings);
        Ok(report)
    }
}
