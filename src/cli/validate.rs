//! `plcbip validate`.

use std::path::PathBuf;

use clap::Args;
use plcbip::{Error, Report};

use super::console::Console;
use super::flags::Loading;

#[derive(Args)]
pub struct Validate {
    /// Scenarios, sources, or folders of either
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    loading: Loading,
}

impl Validate {
    pub fn execute(&self, console: &Console) -> Result<Report, Error> {
        let mut report = Report::new("validate");
        report.warnings = plcbip::validate(&self.files, &self.loading.options())?;
        console.warn(&report.warnings);
        console.text("No errors.")?;
        Ok(report)
    }
}
