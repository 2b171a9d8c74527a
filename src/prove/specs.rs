//! Proving specs, each after the specs of its parts.
//!
//! A property is proved only if all that it rests on is. Otherwise it is unknown, and says why.

use std::path::{Path, PathBuf};
use std::time::Instant;

use indexmap::IndexMap;
use plcbip_components::{Name, Sources};
use plcbip_connectors::Claim;
use plcbip_specs::obligation::{Obligation, Subject, Trust};
use plcbip_specs::record::{Instance, Spec};

use super::consistency::Emptiness;
use super::referee::{Proof, Referee};
use crate::model::Specs;
use crate::{Basis, CheckOptions, Error, ProofStep, PropertyReport, Report, SignalValue, Verdict};

struct Prover<'a> {
    specs: &'a mut Specs,
    referee: Referee<'a>,
    /// Each comes after its parts.
    steps: Vec<Step>,
}

/// One spec, with one value for each parameter.
struct Step {
    instance: Instance,
    parts: Vec<usize>,
    reports: Vec<PropertyReport>,
    /// The first property that its users would rest on, and that is not proved.
    flaw: Option<PropertyReport>,
}

pub fn prove(
    specs: &mut Specs,
    sources: &Sources,
    files: &[PathBuf],
    options: &CheckOptions,
    cache: Option<&Path>,
) -> Result<Report, Error> {
    options.create_out()?;
    let (started, warnings, written) = (Instant::now(), Vec::new(), Vec::new());
    let referee = Referee { sources, files, options, cache, started, warnings, written };
    let mut prover = Prover { specs, referee, steps: Vec::new() };
    for target in prover.specs.targets.clone() {
        prover.prove(&target)?;
    }
    Ok(prover.into_report())
}

/// The first that is violated, or else the first that is unknown.
pub fn first_flaw(reports: &[PropertyReport]) -> Option<PropertyReport> {
    let violated = reports.iter().find(|report| report.verdict == Verdict::Violated);
    violated.or_else(|| reports.iter().find(|report| report.verdict != Verdict::Holds)).cloned()
}

/// Takes back the proofs among `reports`, if there is a flaw in what they rest on.
pub fn rest_on(reports: &mut [PropertyReport], flaw: Option<&PropertyReport>) {
    let Some(flaw) = flaw else { return };
    let state = if flaw.verdict == Verdict::Violated { "violated" } else { "not proved" };
    for report in reports.iter_mut().filter(|report| report.verdict == Verdict::Holds) {
        let reason = Some(format!("it rests on `{}`, which is {state}", flaw.name));
        *report =
            PropertyReport { reason, ..PropertyReport::new(report.name.clone(), Verdict::Unknown) };
    }
}

impl Prover<'_> {
    fn prove(&mut self, instance: &Instance) -> Result<usize, Error> {
        if let Some(known) = self.steps.iter().position(|step| step.instance == *instance) {
            return Ok(known);
        }
        let spec = self.specs.library.specs[instance.spec].clone();
        let mut step =
            Step { instance: instance.clone(), parts: Vec::new(), reports: Vec::new(), flaw: None };
        if spec.is_compound() {
            self.compose(&mut step)?;
        }
        let Specs { library, cycle, .. } = &mut *self.specs;
        let (mut subject, referee) =
            (Subject { library, instance, cycle: *cycle }, &mut self.referee);
        if let Some(code) = &spec.implementation {
            let obligation = referee.built(subject.code(code))?;
            step.reports.extend(referee.claims(&spec, &obligation)?);
        } else if is_machine(&spec) {
            let obligation = referee.built(subject.machine())?;
            step.reports.extend(referee.claims(&spec, &obligation)?);
        }
        step.flaw = step.flaw.or(first_flaw(&step.reports));
        let is_realised =
            step.flaw.is_none() && (spec.is_compound() || spec.implementation.is_some());
        let proof = if step.reports.iter().all(|report| report.cached) && !step.reports.is_empty() {
            Proof::Cached
        } else {
            Proof::Fresh
        };
        let consistent = match referee.emptiness(&mut subject)? {
            Some(Emptiness::Assumptions(report)) => {
                rest_on(&mut step.reports, Some(&report));
                report
            }
            Some(Emptiness::Guarantees(report)) => Some(referee.consistency(&mut subject, None)?)
                .filter(|shown| shown.verdict == Verdict::Violated)
                .unwrap_or(report),
            None => referee.consistency(&mut subject, is_realised.then_some(proof))?,
        };
        let contradiction = first_flaw(std::slice::from_ref(&consistent));
        let mut theorems = referee.theorems(&mut subject, &spec)?;
        rest_on(&mut theorems, contradiction.as_ref());
        step.flaw = step.flaw.or(contradiction);
        step.reports.extend(theorems.into_iter().chain([consistent]));
        self.steps.push(step);
        Ok(self.steps.len() - 1)
    }

    fn compose(&mut self, step: &mut Step) -> Result<(), Error> {
        let (instance, cycle) = (&step.instance, self.specs.cycle);
        let outline = Subject { library: &mut self.specs.library, instance, cycle }
            .composition(Trust::UpToNow, &|_, _| false);
        for part in self.referee.built(outline)?.parts {
            let position = self.prove(&part)?;
            step.flaw = step.flaw.take().or(self.steps[position].flaw.clone());
            step.parts.push(position);
        }
        let (steps, specs) = (&self.steps, self.specs.library.specs.clone());
        let is_lemma = |part: &Instance, theorem: &Name| {
            let name = specs[part.spec].name.name.join(theorem);
            let reports = step
                .parts
                .iter()
                .map(|at| &steps[*at])
                .filter(|each| each.instance == *part)
                .flat_map(|each| &each.reports);
            reports
                .into_iter()
                .any(|report| name.is(&report.name) && report.verdict == Verdict::Holds)
        };
        let (mut subject, referee) =
            (Subject { library: &mut self.specs.library, instance, cycle }, &mut self.referee);
        let together = referee.built(subject.composition(Trust::UpToNow, &is_lemma))?;
        let proof = referee.proves(&together.obligation);
        let trust = if proof.is_some() { Trust::Full } else { Trust::None };
        let rest = referee.built(subject.composition(trust, &is_lemma))?;
        let mut reports = referee.claims(&specs[instance.spec], &rest.obligation)?;
        if let Some(proof) = proof {
            let is_left = |name: &&Name| reports.iter().all(|report| !name.is(&report.name));
            let met: Vec<_> = together
                .assumptions
                .iter()
                .filter(is_left)
                .map(|name| proof.report(name))
                .collect();
            reports.extend(met);
        }
        rest_on(&mut reports, step.flaw.as_ref());
        step.reports = reports;
        Ok(())
    }

    /// Where a property comes up for several values of the parameters, the worst verdict stands.
    fn into_report(self) -> Report {
        let library = &self.specs.library;
        let mut properties = IndexMap::<String, PropertyReport>::new();
        let (mut proof, mut assumed) = (Vec::new(), Vec::new());
        for Step { instance, parts, reports, flaw } in self.steps {
            let spec = &library.specs[instance.spec];
            let parameters = library
                .arguments(&instance)
                .into_iter()
                .map(|(name, value)| SignalValue { signal: name.to_string(), value });
            let is_flawed = flaw.map(|_| Verdict::Unknown);
            let step = ProofStep {
                spec: spec.name.name.to_string(),
                parameters: parameters.collect(),
                basis: bases(spec),
                pou: spec.implementation.as_ref().map(|code| code.pou.name.to_string()),
                verdict: reports
                    .iter()
                    .map(|report| report.verdict)
                    .chain(is_flawed)
                    .max()
                    .unwrap_or(Verdict::Holds),
                cached: reports.iter().all(|report| report.cached),
                parts,
            };
            if spec.is_assumed() && !assumed.contains(&step.spec) {
                assumed.push(step.spec.clone());
            }
            for mut report in reports {
                report.parameters = if report.verdict == Verdict::Holds {
                    Vec::new()
                } else {
                    step.parameters.clone()
                };
                let known = properties.entry(report.name.clone()).or_insert_with(|| report.clone());
                if report.verdict > known.verdict
                    || (report.verdict == known.verdict && known.cached)
                {
                    *known = report;
                }
            }
            proof.push(step);
        }
        let properties = properties.into_values().collect();
        Report {
            properties,
            assumed: Some(assumed),
            proof,
            warnings: self.referee.warnings,
            ..Report::new("prove")
        }
    }
}

/// Whether its guarantees follow from its transition system alone.
pub fn is_machine(spec: &Spec) -> bool {
    spec.behaviour.is_some() && spec.implementation.is_none() && !spec.is_compound()
}

fn bases(spec: &Spec) -> Vec<Basis> {
    let all = [
        (spec.implementation.is_some(), Basis::Code),
        (spec.is_compound(), Basis::Parts),
        (is_machine(spec), Basis::Machine),
        (spec.is_assumed(), Basis::Assumed),
    ];
    all.into_iter().filter_map(|(applies, basis)| applies.then_some(basis)).collect()
}

impl Referee<'_> {
    /// Decides an obligation. Its clauses say nothing of a behaviour after a runtime error or a
    /// value out of range, and its formulas nothing where no behaviour goes on for ever.
    fn claims(
        &mut self,
        spec: &Spec,
        obligation: &Obligation,
    ) -> Result<Vec<PropertyReport>, Error> {
        let mut reports = self.decide(obligation)?;
        let conditions = ["no_runtime_error", "in_range"].map(|name| spec.name.name.join(name));
        let conditions: Vec<_> = reports
            .iter()
            .filter(|report| conditions.iter().any(|name| name.is(&report.name)))
            .cloned()
            .collect();
        rest_on(&mut reports, first_flaw(&conditions).as_ref());
        if self.always_ends(obligation) {
            for (report, id) in reports.iter_mut().zip(&obligation.properties) {
                if report.verdict == Verdict::Holds
                    && matches!(obligation.system.properties[*id].claim, Claim::Temporal(..))
                {
                    report.verdict = Verdict::Unknown;
                    report.reason =
                        Some("no endless behaviour meets all that it rests on".to_owned());
                }
            }
        }
        Ok(reports)
    }

    /// Those that stay unknown are tried again, with those that are proved as lemmas.
    fn theorems(
        &mut self,
        subject: &mut Subject,
        spec: &Spec,
    ) -> Result<Vec<PropertyReport>, Error> {
        let mut reports = Vec::<PropertyReport>::new();
        let mut lemmas = Vec::new();
        while lemmas.len() < spec.theorems.len() {
            let obligation = self.built(subject.theorems(&lemmas))?;
            for report in self.claims(spec, &obligation)? {
                match reports.iter_mut().find(|known| known.name == report.name) {
                    Some(known) => *known = report,
                    None => reports.push(report),
                }
            }
            let proved = spec
                .theorems
                .iter()
                .zip(&reports)
                .filter(|(_, report)| report.verdict == Verdict::Holds);
            let proved: Vec<_> = proved.map(|(theorem, _)| theorem.name.name.clone()).collect();
            if proved.len() == lemmas.len()
                || reports.iter().all(|report| report.verdict != Verdict::Unknown)
            {
                break;
            }
            lemmas = proved;
        }
        Ok(reports)
    }
}
