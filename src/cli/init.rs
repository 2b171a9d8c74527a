//! `plcbip init`.

use std::path::PathBuf;

use clap::Args;
use plcbip::{Error, Report};

use super::console::Console;

#[derive(Args)]
pub struct Init {
    /// Sources, or folders of them. Without any, an example program is written too
    #[arg(value_name = "SOURCE")]
    sources: Vec<PathBuf>,
    /// The program to run, where the sources have several
    #[arg(long, value_name = "NAME", requires = "sources")]
    main: Option<String>,
    /// The scenario to write, which must not exist yet
    #[arg(long, value_name = "FILE", default_value = "scenario.yaml")]
    out: PathBuf,
}

impl Init {
    pub fn execute(&self, console: &Console) -> Result<Report, Error> {
        for path in plcbip::init(&self.sources, self.main.as_deref(), &self.out)? {
            console.text(format_args!("Wrote {}", path.display()))?;
        }
        console.text(format_args!("Next: plcbip run {} --plot run.svg", self.out.display()))?;
        Ok(Report::new("init"))
    }
}
