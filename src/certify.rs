//! Certificates that Coq checks.

mod readme;
mod specs;
mod units;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use plcbip_components::Name;
use plcbip_verification::certificate::{Certificate, Method, Subject, Theorem, can_state};

use crate::output::{Claims, Output};
use crate::{
    CheckOptions, Error, PropertyReport, ProveOptions, Report, Scenario, Verdict, load, stack,
};

/// A certificate that is being put together, and what is to be said of it.
struct Draft<'a> {
    certificate: Certificate,
    report: Report,
    options: &'a CheckOptions,
    started: Instant,
    /// How each model was proved, with its folder.
    methods: Vec<(String, Method)>,
    /// The properties that need no theorem, as long as another has one.
    unstated: Vec<Name>,
}

/// Writes a Coq development into `folder`, in which `make` checks the properties of a scenario or
/// of a file of specs.
///
/// A property that holds but has no theorem there is [`Verdict::Unknown`], with the reason. Nothing is
/// written if a property is violated, or if none can be certified.
pub fn certify(
    path: impl AsRef<Path>,
    folder: impl AsRef<Path>,
    options: &ProveOptions,
) -> Result<Report, Error> {
    let (path, folder, started) = (path.as_ref(), folder.as_ref(), Instant::now());
    if load::specs::is_file_of_specs(path) {
        return stack::deep(|| specs::certify(path, folder, options));
    }
    let scenario = Scenario::load_with(path, &options.loading)?;
    let report =
        Report { command: "certify".to_owned(), states: None, ..scenario.check(&options.search)? };
    if report.verdict == Verdict::Violated {
        return Ok(report);
    }
    stack::deep(|| {
        let model = scenario.model();
        let mut draft = Draft::new(report, &options.search, started);
        let subject = Subject {
            system: &model.system,
            sources: &model.sources,
            units: &units::of(&model.project),
        };
        draft.add_system(&subject, "");
        draft.write(folder, &model.name, &model.files)
    })
}

impl<'a> Draft<'a> {
    fn new(report: Report, options: &'a CheckOptions, started: Instant) -> Self {
        let (certificate, methods, unstated) = Default::default();
        Draft { certificate, report, options, started, methods, unstated }
    }

    /// The property of that name, if it is proved.
    fn open(&mut self, name: &Name) -> Option<&mut PropertyReport> {
        let mut properties = self.report.properties.iter_mut();
        properties.find(|each| name.is(&each.name) && each.verdict == Verdict::Holds)
    }

    /// A property with several obligations keeps its first theorem, unless one of them fails.
    fn settle(&mut self, name: &Name, theorem: Result<&str, &str>) {
        match (self.open(name), theorem) {
            (Some(report), Ok(theorem)) => _ = report.theorem.get_or_insert(theorem.to_owned()),
            (Some(report), Err(reason)) => withdraw(report, reason),
            (None, _) => {}
        }
    }

    /// Certifies the open properties of a system. `folder` is for its files.
    fn add_system(&mut self, subject: &Subject, folder: &str) {
        let system = subject.system;
        let mut properties = crate::run::account::in_order(system);
        properties.retain(|id| {
            can_state(&system.properties[*id].claim)
                && self.open(&system.properties[*id].name).is_some()
        });
        if properties.is_empty() {
            return;
        }
        let limits = self.options.limits_from(self.started);
        match self.certificate.add_system(subject, &properties, folder, limits) {
            Ok((theorems, method)) => {
                self.methods.push((folder.to_owned(), method));
                for Theorem { name, property } in theorems {
                    if let Some(id) = property {
                        self.settle(&system.properties[id].name, Ok(&name));
                    }
                }
            }
            Err(reason) => {
                for id in properties {
                    self.settle(&system.properties[id].name, Err(&reason));
                }
            }
        }
    }

    /// `inputs` are the files that the models were made from.
    fn write(self, folder: &Path, title: &str, inputs: &[PathBuf]) -> Result<Report, Error> {
        let Draft { certificate, mut report, methods, unstated, .. } = self;
        let is_empty = report.properties.iter().all(|each| each.theorem.is_none());
        let is_excused = |name: &str| !is_empty && unstated.iter().any(|each| each.is(name));
        let lacks_theorem = |each: &&mut PropertyReport| {
            each.verdict == Verdict::Holds && each.theorem.is_none() && !is_excused(&each.name)
        };
        report
            .properties
            .iter_mut()
            .filter(lacks_theorem)
            .for_each(|each| withdraw(each, "a certificate cannot state a property of this kind"));
        report.verdict =
            report.properties.iter().map(|each| each.verdict).max().unwrap_or(Verdict::Unknown);
        if is_empty {
            return Ok(report);
        }
        let mut files = certificate.into_files();
        files.push((
            "README.md".to_owned(),
            readme::text(title, &report, &methods, inputs, !unstated.is_empty())?,
        ));
        let (mut claims, mut outputs) = (Claims::reading(inputs), Vec::new());
        for (name, text) in files {
            let path = folder.join(name);
            fs::create_dir_all(path.parent().unwrap_or(folder))
                .map_err(|cause| Error::writing(folder, &cause))?;
            let output = claims.create(&path)?;
            output.write(text.as_bytes())?;
            outputs.push(output);
        }
        Output::commit_all(outputs)?;
        Ok(Report { certificate: Some(folder.display().to_string()), ..report })
    }
}

fn withdraw(property: &mut PropertyReport, reason: &str) {
    let reason = Some(format!("it is proved, but not certified: {reason}"));
    *property =
        PropertyReport { reason, ..PropertyReport::new(property.name.clone(), Verdict::Unknown) };
}
