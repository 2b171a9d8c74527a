//! Modular proofs: of component specs, and of the contracts in sources.

mod cache;
mod consistency;
mod contracts;
mod referee;
mod replay;
pub(crate) mod specs;

use std::path::{Path, PathBuf};

use self::contracts::Contracts;
use crate::exhibit::Appendix;
use crate::load::specs::SpecFile;
use crate::{CheckOptions, Error, LoadOptions, Message, Report, Verdict, load, stack};

/// How to prove specs and contracts.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ProveOptions {
    pub(crate) loading: LoadOptions,
    pub(crate) search: CheckOptions,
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

    /// Keeps in this folder which obligations are proved, and does not prove those again.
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
        let files = specs.iter().map(|path| load_specs(path, &options.loading));
        let (files, mut reports) = (files.collect::<Result<Vec<_>, _>>()?, Vec::new());
        let contracts = (!sources.is_empty()).then(|| Contracts::load(&sources)).transpose()?;
        for file in files {
            reports.push(prove_specs(file, options)?);
        }
        if let Some(contracts) = contracts {
            let names: Vec<_> = sources.iter().map(|path| path.display().to_string()).collect();
            let appendix = Appendix { inputs: contracts.files().to_vec(), ..Appendix::default() };
            reports.push(Report {
                file: Some(names.join(", ")),
                appendix,
                ..contracts.prove(options)?
            });
        }
        chosen(joined(reports), &options.search.properties)
    })
}

pub(crate) fn load_specs(path: &Path, options: &LoadOptions) -> Result<SpecFile, Error> {
    load::specs::load(path, &options.0).map_err(|failure| Error::from(failure).or_about(path))
}

fn prove_specs(file: SpecFile, options: &ProveOptions) -> Result<Report, Error> {
    let SpecFile { mut specs, sources, files, warnings } = file;
    let mut report =
        specs::prove(&mut specs, &sources, &files, &options.search, options.cache.as_deref())?;
    report.warnings.extend(warnings.iter().map(|warning| Message::diagnosed(&sources, warning)));
    report.appendix.inputs.clone_from(&files);
    Ok(Report { file: Some(files[0].display().to_string()), ..report })
}

/// One list of properties for all files.
fn joined(reports: Vec<Report>) -> Report {
    let files: Vec<_> = reports.iter().filter_map(|report| report.file.clone()).collect();
    let mut all = Report { file: Some(files.join(", ")), ..Report::new("prove") };
    let mut assumed = Vec::new();
    for report in reports {
        all.properties.extend(report.properties);
        all.warnings.extend(report.warnings);
        all.appendix.inputs.extend(report.appendix.inputs);
        let before = all.proof.len();
        all.proof.extend(report.proof.into_iter().map(|mut step| {
            step.parts.iter_mut().for_each(|part| *part += before);
            step
        }));
        assumed.extend(report.assumed.unwrap_or_default());
    }
    Report { assumed: Some(assumed), ..all }
}

/// Only the named properties, if any are. Each has its verdict from all that it rests on.
fn chosen(mut report: Report, names: &[String]) -> Result<Report, Error> {
    if let Some(unknown) = names.iter().find(|name| report.property(name).is_none()) {
        let known = report.properties.iter().map(|property| &property.name);
        return Err(crate::check::no_such_property(unknown, known));
    }
    report.properties.retain(|each| {
        names.is_empty() || names.iter().any(|name| name.eq_ignore_ascii_case(&each.name))
    });
    let verdicts = report.properties.iter().map(|property| property.verdict);
    Ok(Report { verdict: verdicts.max().unwrap_or(Verdict::Holds), ..report })
}
