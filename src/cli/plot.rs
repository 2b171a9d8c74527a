//! `plcbip plot`.

use std::path::PathBuf;

use clap::Args;
use plcbip::{Error, Report};

use super::flags::Signals;

#[derive(Args)]
pub struct Plot {
    /// A .csv or .vcd file
    trace: PathBuf,
    /// The timeline to write: .svg, .png or .html
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    signals: Signals,
}

impl Plot {
    pub fn execute(&self) -> Result<Report, Error> {
        plcbip::plot_trace(&self.trace, &self.out, &self.signals.names())?;
        Ok(Report::new("plot"))
    }
}
