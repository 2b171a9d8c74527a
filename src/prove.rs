//! Modular proofs: of component specs, and of the contracts in sources.

use std::path::{Path, PathBuf};

use crate::{CheckOptions, Error, LoadOptions, Report, Verdict, load, stack};

/// How to prove specs and contracts.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ProveOptions {
    loading: LoadOptions,
    search: CheckOptions,
    cache: Option<PathBuf>,
}

impl ProveOptions {
    /// With the limits of [`CheckOptions::new`], and no cache.
    pub fn new() -> Self {
        Self::default()
    }

    /// Loads the files with these options.
    pub fn loading(self, loading: LoadOptions) -> Self {
        Self { loading, ..self }
    }

    /// Decides the obligations with these options. The timeout is for all of them together.
    pub fn search(self, search: CheckOptions) -> Self {
        Self { search, ..self }
    }

    /// Keeps in this folder which obligations of specs are proved, and does not prove those again.
    pub fn cache(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache: Some(folder.into()), ..self }
    }
}

/// Proves the specs in YAML files, and the contracts in sources. All the sources are one project.
pub fn prove(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &ProveOptions,
) -> Result<Report, Error> {
    let paths = paths.into_iter().map(|path| path.as_ref().to_owned());
    let (specs, sources): (Vec<_>, Vec<_>) = paths.partition(|path| load::is_scenario(path));
    stack::deep(|| {
        let mut reports = Vec::new();
        if let Some(path) = specs.first() {
            return Err(Error::about(path, "this version proves no specs"));
        }
        if !sources.is_empty() {
            reports.push(Report::new("prove"));
            return Err(Error::about(&sources[0], "this version proves no contracts"));
        }
        Ok(joined(reports))
    })
}

/// One list of properties for all files.
fn joined(reports: Vec<Report>) -> Report {
    let files: Vec<_> = reports.iter().filter_map(|report| report.file.clone()).collect();
    let mut all = Report { file: Some(files.join(", ")), ..Report::new("prove") };
    let mut assumed = Vec::new();
    for report in reports {
        all.properties.extend(report.properties);
        all.warnings.extend(report.warnings);
        assumed.extend(report.assumed.unwrap_or_default());
    }
    let verdicts = all.properties.iter().map(|property| property.verdict);
    Report { verdict: verdicts.max().unwrap_or(Verdict::Holds), assumed: Some(assumed), ..all }
}
