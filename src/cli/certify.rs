//! `plcbip certify`.

use std::path::PathBuf;

use clap::Args;
use plcbip::{Error, ProveOptions, Report};

use super::check::Search;
use super::console::Console;
use super::flags::Loading;

#[derive(Args)]
#[command(mut_arg("out", |out| out.required(true).help("Write the certificate here, or else the counterexamples")))]
pub struct Certify {
    /// A scenario, or a file of specs
    #[arg(value_name = "FILE")]
    file: PathBuf,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    loading: Loading,
}

impl Certify {
    pub fn execute(&self, console: &Console) -> Result<Report, Error> {
        let (folder, options) = (
            self.search.out.clone().unwrap_or_default(),
            ProveOptions::new().loading(self.loading.options()),
        );
        self.search.run(console, 0, |search| {
            plcbip::certify(&self.file, folder, &options.search(search.clone()))
        })
    }
}
