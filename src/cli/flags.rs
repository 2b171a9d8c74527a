//! The flags that several commands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use plcbip::{Error, Granularity, LoadOptions, ResultFiles};

#[derive(Args)]
pub struct Loading {
    /// Give one of the scenario's constants another value
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Where programs are cut into transitions [default: scan]
    #[arg(long, value_enum)]
    granularity: Option<Cut>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Cut {
    Scan,
    Call,
    Instruction,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Backend {
    /// The interpreter, and then machine code if that pays
    #[default]
    Auto,
    /// No machine code
    Interpreter,
    /// Machine code from the start
    Jit,
}

#[derive(Args)]
pub struct Signals {
    /// The signals to show, separated by commas
    #[arg(long, value_name = "A,B")]
    signals: Vec<String>,
}

#[derive(Args)]
pub struct Documents {
    /// Write the result as one page that works offline
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Write the verdicts as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

impl Documents {
    pub fn has_page(&self) -> bool {
        self.report.is_some()
    }

    pub fn lie_in(&self, folder: &Path) -> bool {
        self.report.iter().chain(&self.junit).any(|path| path.starts_with(folder))
    }

    pub fn open(&self) -> Result<ResultFiles, Error> {
        let files = self.report.iter().try_fold(ResultFiles::new(), ResultFiles::page)?;
        self.junit.iter().try_fold(files, ResultFiles::junit)
    }
}

impl Loading {
    pub fn options(&self) -> LoadOptions {
        let options = match self.granularity {
            None => LoadOptions::new(),
            Some(Cut::Scan) => LoadOptions::new().granularity(Granularity::Scan),
            Some(Cut::Call) => LoadOptions::new().granularity(Granularity::Call),
            Some(Cut::Instruction) => LoadOptions::new().granularity(Granularity::Instruction),
        };
        self.set.iter().fold(options, |options, (name, value)| options.set(name, value))
    }
}

impl From<Backend> for plcbip::Backend {
    fn from(backend: Backend) -> Self {
        match backend {
            Backend::Auto => plcbip::Backend::Auto,
            Backend::Interpreter => plcbip::Backend::Interpreter,
            Backend::Jit => plcbip::Backend::Jit,
        }
    }
}

impl Signals {
    pub fn names(&self) -> Vec<String> {
        self.signals.iter().flat_map(|list| split(list)).map(str::to_owned).collect()
    }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE, such as N=8")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

/// Splits at the commas outside brackets, so that `grid[1,2]` is one name.
fn split(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0usize;
    let is_separator = move |character| {
        match character {
            '[' | '(' => depth += 1,
            ']' | ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == ',' && depth == 0
    };
    list.split(is_separator).map(str::trim).filter(|name| !name.is_empty())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_comma_in_brackets_is_part_of_the_name() {
        let names: Vec<_> = super::split("a, grid[1,2],MAX(b, c),").collect();
        assert_eq!(names, ["a", "grid[1,2]", "MAX(b, c)"]);
    }
}
