//! Certifying a file of specs: what follows from records in Coq's own terms, and code as a model.

use std::path::Path;
use std::time::Instant;

use plcbip_components::{Diagnostics, Name, Sources};
use plcbip_connectors::streams::RecordId;
use plcbip_specs::obligation::{self, Recorder, Trust};
use plcbip_specs::record::{Instance, Spec};
use plcbip_verification::certificate::{Deduction, Modules, Premise, Subject};

use super::{Draft, units};
use crate::load::specs::SpecFile;
use crate::model::Specs;
use crate::{Error, ProveOptions, Report, Verdict, prove};

/// A spec with the values of its parameters, and its record if it has one.
struct Use {
    instance: Instance,
    record: Option<RecordId>,
}

pub fn certify(path: &Path, folder: &Path, options: &ProveOptions) -> Result<Report, Error> {
    let started = Instant::now();
    let report = Report { command: "certify".to_owned(), ..prove([path], options)? };
    if report.verdict == Verdict::Violated {
        return Ok(report);
    }
    let SpecFile { mut specs, sources, files, .. } = prove::load_specs(path, &options.loading)?;
    let (mut draft, mut recorder) =
        (Draft::new(report, &options.search, started), Recorder::new(specs.cycle));
    let built = |errors: Diagnostics| Error::diagnosed(&sources, errors.iter());
    let mut uses = Vec::new();
    for target in specs.targets.clone() {
        draft.survey(&mut specs, target, &mut recorder, &mut uses).map_err(built)?;
    }
    let modules = draft.certificate.add_records(&recorder.records, &sources);
    for Use { instance, record } in &uses {
        let spec = &specs.library.specs[instance.spec];
        draft.unstated.push(obligation::consistent(&spec.name.name));
        if let Some(record) = *record {
            draft.deduce(
                spec,
                &modules,
                record,
                &recorder.arguments(&specs.library, instance, record),
            );
        }
    }
    for (number, Use { instance, .. }) in uses.iter().enumerate() {
        draft.add_code(&mut specs, instance, &sources, number + 1).map_err(built)?;
    }
    let title = path.file_name().unwrap_or_default().to_string_lossy();
    draft.write(folder, &title, &files)
}

impl Draft<'_> {
    /// Adds a spec to `uses`, after its parts, and withdraws what no record can show of it.
    fn survey(
        &mut self,
        specs: &mut Specs,
        instance: Instance,
        recorder: &mut Recorder,
        uses: &mut Vec<Use>,
    ) -> Result<(), Diagnostics> {
        if uses.iter().any(|known| known.instance == instance) {
            return Ok(());
        }
        let spec = specs.library.specs[instance.spec].clone();
        let record = recorder.record(&mut specs.library, &instance);
        if spec.is_compound() {
            let (library, cycle) = (&mut specs.library, specs.cycle);
            let whole = obligation::Subject { library, instance: &instance, cycle }
                .composition(Trust::None, &|_, _| false)?;
            for name in whole
                .obligation
                .properties
                .iter()
                .map(|id| &whole.obligation.system.properties[*id].name)
            {
                if record.is_none() {
                    self.settle(
                        name,
                        Err("a record cannot state a family whose members differ in size"),
                    );
                } else if *name == spec.name.name.join("in_range") {
                    self.settle(
                        name,
                        Err("a record takes for granted that each value fits its type"),
                    );
                }
            }
            whole
                .parts
                .into_iter()
                .try_for_each(|part| self.survey(specs, part, recorder, uses))?;
        }
        uses.push(Use { instance, record });
        Ok(())
    }

    fn deduce(
        &mut self,
        spec: &Spec,
        modules: &Modules,
        record: RecordId,
        arguments: &[(usize, i128)],
    ) {
        let premises = [
            (spec.is_compound(), Premise::Parts),
            (prove::specs::is_machine(spec), Premise::Machine),
            (true, Premise::Spec),
        ];
        for (_, premise) in premises.into_iter().filter(|(applies, _)| *applies) {
            let report = &self.report;
            let is_wanted = &|name: &Name| {
                report.property(name.as_str()).is_some_and(|each| each.verdict == Verdict::Holds)
            };
            let (deduction, limits) = (
                Deduction { record, arguments, premise, is_wanted },
                self.options.limits_from(self.started),
            );
            let deduced = self.certificate.add_deduction(modules, &deduction, limits);
            self.methods.extend(deduced.method);
            for (name, theorem) in deduced.properties {
                self.settle(&name, theorem.as_deref().map_err(String::as_str));
            }
        }
    }

    fn add_code(
        &mut self,
        specs: &mut Specs,
        instance: &Instance,
        sources: &Sources,
        number: usize,
    ) -> Result<(), Diagnostics> {
        let (spec, cycle) = (specs.library.specs[instance.spec].clone(), specs.cycle);
        let Some(code) = &spec.implementation else { return Ok(()) };
        let obligation =
            obligation::Subject { library: &mut specs.library, instance, cycle }.code(code)?;
        let units = &units::of(&specs.library.projects[spec.project]);
        let name =
            spec.name.name.as_str().replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        self.add_system(
            &Subject { system: &obligation.system, sources, units },
            &format!("Code{number}_{name}"),
        );
        Ok(())
    }
}
