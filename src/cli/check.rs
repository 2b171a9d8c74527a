//! `plcbip check` and `plcbip equiv`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::{Args, ValueEnum};
use plcbip::{CheckOptions, Error, Report, Scenario};
use signal_hook::consts::SIGINT;

use super::console::Console;
use super::flags::{Backend, Documents, Loading};
use super::progress::Bar;

#[derive(Args)]
pub struct Check {
    /// A scenario, a source, or a folder of sources
    #[arg(value_name = "FILE")]
    file: PathBuf,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    loading: Loading,
}

#[derive(Args)]
pub struct Equiv {
    /// A source, a folder of sources, or a scenario whose software is meant
    #[arg(value_name = "A")]
    first: PathBuf,
    /// The program to compare it with
    #[arg(value_name = "B")]
    second: PathBuf,
    #[command(flatten)]
    search: Search,
}

#[derive(Args)]
pub struct Search {
    /// What decides the properties
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Decide only this property. It can be given several times
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    /// Give up after this time, such as 90s or 1h. A bare number is seconds [default: 5m]
    #[arg(long, value_name = "TIME", value_parser = timeout)]
    timeout: Option<Duration>,
    /// Use about this much memory, such as 512M or 8G. A bare number is megabytes [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory: Option<usize>,
    /// Search on this many threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Make the explicit search visit every state
    #[arg(long)]
    no_reduction: bool,
    /// What runs the model in the explicit search
    #[arg(long, value_enum, default_value_t)]
    backend: Backend,
    /// Write a timeline, a trace and a replay file of each violation here
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    documents: Documents,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Engine {
    #[default]
    Auto,
    Explicit,
    Symbolic,
}

impl Check {
    pub fn execute(&self, console: &Console) -> Result<Report, Error> {
        let scenario = Scenario::load_with(&self.file, &self.loading.options())?;
        let announced = scenario.check_warnings();
        console.warn(&announced);
        self.search.run(console, announced.len(), |options| scenario.check(options))
    }
}

impl Equiv {
    pub fn execute(&self, console: &Console) -> Result<Report, Error> {
        self.search
            .run(console, 0, |options| plcbip::equivalence(&self.first, &self.second, options))
    }
}

impl Search {
    /// `announced` is the number of the report's warnings that have been shown.
    pub fn run(
        &self,
        console: &Console,
        announced: usize,
        check: impl FnOnce(&CheckOptions) -> Result<Report, Error>,
    ) -> Result<Report, Error> {
        // The result files may be meant to lie among the counterexamples.
        self.out
            .iter()
            .filter(|out| self.documents.lie_in(out))
            .for_each(|out| drop(std::fs::create_dir_all(out)));
        let files = self.documents.open()?;
        let (bar, interrupt) = (Bar::spinner(), Arc::new(AtomicBool::new(false)));
        // The first Ctrl-C asks for the results so far, and a second ends the program.
        let handlers = signal_hook::flag::register_conditional_default(SIGINT, interrupt.clone())
            .and_then(|_| signal_hook::flag::register(SIGINT, interrupt.clone()));
        handlers.map_err(|cause| Error::new(format!("cannot listen for Ctrl-C: {cause}")))?;
        let shown = bar.clone();
        let result = check(
            &self
                .options()
                .interrupt_on(interrupt)
                .on_progress(move |progress| shown.show_check(&progress)),
        );
        bar.clear();
        let report = result?;
        files.write(&report)?;
        console.warn(&report.warnings[announced..]);
        console.text(&report)?;
        Ok(report)
    }

    fn options(&self) -> CheckOptions {
        let mut options =
            CheckOptions::new().backend(self.backend.into()).engine(match self.engine {
                Engine::Auto => plcbip::Engine::Auto,
                Engine::Explicit => plcbip::Engine::Explicit,
                Engine::Symbolic => plcbip::Engine::Symbolic,
            });
        options = self.property.iter().fold(options, CheckOptions::property);
        options = self.timeout.into_iter().fold(options, CheckOptions::timeout);
        options = self.memory.into_iter().fold(options, CheckOptions::memory);
        options = self.threads.map(usize::from).into_iter().fold(options, CheckOptions::threads);
        options = self.out.iter().fold(options, CheckOptions::out);
        options = if self.documents.has_page() { options.illustrated() } else { options };
        if self.no_reduction { options.without_reduction() } else { options }
    }
}

fn timeout(text: &str) -> Result<Duration, &'static str> {
    super::run::duration(text)
        .or_else(|error| super::run::duration(&format!("{text}s")).or(Err(error)))
}

fn size(text: &str) -> Result<usize, &'static str> {
    let text = text.to_ascii_uppercase();
    let (number, unit) =
        text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let shift = match unit.trim_end_matches('B').trim_end_matches('I') {
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        "T" => Some(40),
        _ => unit.is_empty().then_some(20),
    };
    let amount = number.trim().parse::<f64>().ok().filter(|amount| *amount > 0.0);
    amount
        .zip(shift)
        .map(|(amount, shift)| (amount * 2f64.powi(shift)) as usize)
        .ok_or("write a size such as 512M or 8G")
}
