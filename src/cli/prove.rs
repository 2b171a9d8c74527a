//! `plcbip prove`.

use std::path::{Path, PathBuf};

use clap::Args;
use plcbip::{Error, ProveOptions, Report};

use super::check::Search;
use super::console::Console;
use super::flags::Loading;

/// The cache's folder, beside the first file.
const CACHE: &str = ".plcbip";

#[derive(Args)]
pub struct Prove {
    /// Files of specs, or sources with contracts
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Remember what is proved in this folder [default: .plcbip beside the first file]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// Prove everything anew, and remember nothing
    #[arg(long, conflicts_with = "cache")]
    no_cache: bool,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    loading: Loading,
}

impl Prove {
    pub fn execute(&self, console: &Console) -> Result<Report, Error> {
        let beside = self.files[0].parent().unwrap_or(Path::new("")).join(CACHE);
        let cache = (!self.no_cache).then(|| self.cache.clone().unwrap_or(beside));
        let options = ProveOptions::new().loading(self.loading.options());
        let options = cache.into_iter().fold(options, ProveOptions::cache);
        self.search
            .run(console, 0, |search| plcbip::prove(&self.files, &options.search(search.clone())))
    }
}
