//! A report as files: a page for people, and JUnit and LCOV for CI.

mod junit;
mod lcov;
pub(crate) mod page;

use std::path::Path;

use crate::output::{Claims, Output, format_of};
use crate::{Error, Report, Verdict};

/// The files that a [`Report`] is to go to.
///
/// Each is opened as a draft at once, so that no long run ends in a bad path. They appear whole
/// with [`write`](Self::write), and if that is never called, nothing has been touched.
///
/// ```no_run
/// use plcbip::{LoadOptions, ResultFiles, RunOptions, Scenario};
///
/// let files = ResultFiles::new().page("tank.html")?.lcov("tank.info")?;
/// let scenario = Scenario::load_with("tank.yaml", &LoadOptions::new().coverage())?;
/// files.write(&scenario.run(&RunOptions::new().illustrated())?)?;
/// # Ok::<(), plcbip::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct ResultFiles {
    claims: Claims,
    outputs: Vec<(Output, Rendering)>,
}

type Rendering = fn(&Report) -> Result<String, Error>;

impl ResultFiles {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a `.html` file that works offline. It has timelines if the report is *illustrated*.
    pub fn page(self, path: impl AsRef<Path>) -> Result<Self, Error> {
        format_of(path.as_ref(), "report", &[("html", ()), ("htm", ())])?;
        self.with(path.as_ref(), page::of)
    }

    /// Adds a JUnit file, with a suite for each scenario and a test for each property.
    pub fn junit(self, path: impl AsRef<Path>) -> Result<Self, Error> {
        self.with(path.as_ref(), junit::of)
    }

    /// Adds an LCOV file. The report must have [coverage](Report::coverage).
    pub fn lcov(self, path: impl AsRef<Path>) -> Result<Self, Error> {
        self.with(path.as_ref(), lcov::of)
    }

    fn with(mut self, path: &Path, rendering: Rendering) -> Result<Self, Error> {
        self.outputs.push((self.claims.create(path)?, rendering));
        Ok(self)
    }

    /// Fails if one of these files is among `others`. Writing checks that for the report's inputs.
    pub fn spare(&self, others: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), Error> {
        let spare =
            |other: &Path| self.outputs.iter().try_for_each(|(output, _)| output.spare(other));
        others.into_iter().try_for_each(|other| spare(other.as_ref()))
    }

    /// Writes all files, unless the report is that of bad input.
    pub fn write(self, report: &Report) -> Result<(), Error> {
        if report.verdict == Verdict::Error {
            return Ok(());
        }
        self.spare(scenarios(report).iter().flat_map(|scenario| &scenario.appendix.inputs))?;
        for (output, render) in &self.outputs {
            output.write(render(report)?.as_bytes())?;
        }
        Output::commit_all(self.outputs.into_iter().map(|(output, _)| output))
    }
}

impl std::fmt::Debug for ResultFiles {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("ResultFiles").finish_non_exhaustive()
    }
}

/// The report of each scenario, whether there is one or several.
fn scenarios(report: &Report) -> &[Report] {
    if report.scenarios.is_empty() { std::slice::from_ref(report) } else { &report.scenarios }
}

fn title(report: &Report) -> String {
    format!("plcbip {} {}", report.command, report.file.as_deref().unwrap_or_default())
        .trim_end()
        .to_owned()
}
