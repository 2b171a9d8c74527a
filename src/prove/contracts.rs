//! Proving the contracts in sources, each POU after those whose contracts it rests on.

use std::path::PathBuf;
use std::time::Instant;

use index_vec::IndexVec;
use plcbip_components::{Diagnostic, Signal, Span, Type};
use plcbip_connectors::{PropertyId, System};
use plcbip_engine::Moment;
use plcbip_software::Project;
use plcbip_software::lower::{Doubt, Obligation};
use plcbip_software::typed::PouId;
use plcbip_verification::Verdict as Found;
use plcbip_verification::portfolio::Judgement;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ProveOptions;
use super::cache::Fingerprint;
use super::referee::{GLANCE, Proof, Referee};
use super::specs::{first_flaw, rest_on};
use crate::load::Library;
use crate::{Basis, Error, Message, ProofStep, PropertyReport, Report, SignalValue, Verdict, load};

/// The obligations of all contracts in some sources.
pub struct Contracts {
    pub library: Library,
    subjects: Vec<Subject>,
    closed_axioms: Obligation,
    axiom_names: Vec<String>,
}

/// A POU that is proved on its own.
struct Subject {
    pou: PouId,
    name: String,
    /// There is at least one.
    attempts: Vec<Obligation>,
}

struct Prover<'a> {
    contracts: &'a Contracts,
    referee: Referee<'a>,
    report: Report,
    /// For each POU, its step of the proof and the first of its properties that is not proved.
    done: FxHashMap<PouId, (usize, Option<PropertyReport>)>,
}

impl Contracts {
    pub fn files(&self) -> &[PathBuf] {
        &self.library.files
    }

    pub fn load(paths: &[PathBuf]) -> Result<Contracts, Error> {
        let mut library =
            load::library(paths).map_err(|failure| Error::from(failure).or_about(&paths[0]))?;
        let project = &mut library.project;
        let mut subjects = Vec::new();
        for pou in project.subjects_of_proofs() {
            let name = project.pou_syntax(pou).name.name.to_string();
            subjects.push(Subject { pou, name, attempts: Obligation::attempts(project, pou) });
        }
        let closed_axioms = Obligation::of_closed_axioms(project);
        let axiom_names =
            project.axioms().iter().map(|axiom| axiom.clause.name.to_string()).collect();
        if project.diagnostics.has_errors() {
            return Err(Error::diagnosed(&library.sources, project.diagnostics.iter()));
        }
        if subjects.is_empty() {
            let message = "there is no contract to prove. Write one after a POU's name, as in `(*@ENSURES: out >= 0; *)`";
            return Err(Error::about(&paths[0], message));
        }
        library.warnings.extend(unreached_clauses(project, &subjects));
        Ok(Contracts { library, subjects, closed_axioms, axiom_names })
    }

    /// Every system in which a property can be violated.
    pub fn systems(&self) -> impl Iterator<Item = &System> {
        let of_pous = self.subjects.iter().filter_map(|each| each.attempts.last());
        of_pous.chain([&self.closed_axioms]).map(|obligation| &obligation.system)
    }

    pub fn prove(&self, options: &ProveOptions) -> Result<Report, Error> {
        options.search.create_out()?;
        let Library { sources, files, warnings, .. } = &self.library;
        let referee = Referee {
            sources,
            files,
            options: &options.search,
            cache: options.cache.as_deref(),
            started: Instant::now(),
            warnings: warnings.iter().map(|each| Message::diagnosed(sources, each)).collect(),
            written: Vec::new(),
        };
        let report = Report::new("prove");
        let mut prover = Prover { contracts: self, referee, report, done: FxHashMap::default() };
        let false_axioms = prover.false_axioms()?;
        for subject in &self.subjects {
            prover.prove(subject, false_axioms.first())?;
        }
        let Prover { mut report, referee, .. } = prover;
        report.properties.extend(false_axioms);
        let assumed = Some(self.axiom_names.clone());
        Ok(Report { assumed, warnings: referee.warnings, ..report })
    }
}

impl Prover<'_> {
    /// The axioms that a short search refutes. The others stay assumed.
    fn false_axioms(&mut self) -> Result<Vec<PropertyReport>, Error> {
        let obligation = &self.contracts.closed_axioms;
        let (system, all) = (&obligation.system, obligation.system.properties.indices().collect());
        let mut judgements =
            self.referee.judge_within(system, all, GLANCE.min(self.referee.share()));
        judgements.retain(|each| each.behaviour.is_some() && doubt(obligation, each).is_none());
        let reports = self.referee.explain(system, &judgements)?;
        Ok(reports.into_iter().flatten().map(of_one_call).collect())
    }

    fn prove(
        &mut self,
        subject: &Subject,
        false_axiom: Option<&PropertyReport>,
    ) -> Result<(), Error> {
        if self.done.contains_key(&subject.pou) {
            return Ok(());
        }
        let (contracts, mut parts, mut flaw) = (self.contracts, Vec::new(), false_axiom.cloned());
        for callee in
            contracts.subjects.iter().filter(|each| subject.attempts[0].callees.contains(&each.pou))
        {
            self.prove(callee, false_axiom)?;
            let (step, own_flaw) = &self.done[&callee.pou];
            parts.push(*step);
            flaw = flaw.or(own_flaw.clone());
        }
        let (mut reports, consistent) = self.decide(&subject.attempts)?;
        let own_flaw = first_flaw(&reports).or(first_flaw(std::slice::from_ref(&consistent)));
        rest_on(&mut reports, flaw.as_ref());
        reports.push(consistent);
        self.done.insert(subject.pou, (self.report.proof.len(), flaw.or(own_flaw)));
        self.report.proof.push(ProofStep {
            spec: subject.name.clone(),
            parameters: Vec::new(),
            basis: vec![Basis::Code],
            pou: Some(subject.name.clone()),
            verdict: reports.iter().map(|each| each.verdict).max().unwrap_or(Verdict::Holds),
            cached: reports.iter().all(|each| each.cached),
            parts,
        });
        self.report.properties.extend(reports);
        Ok(())
    }

    /// The reports on the clauses and on runtime errors, and that on consistency.
    fn decide(
        &mut self,
        attempts: &[Obligation],
    ) -> Result<(Vec<PropertyReport>, PropertyReport), Error> {
        let (last, earlier) = attempts.split_last().expect("a subject has an attempt");
        let is_consistency = |id| id == Obligation::CONSISTENT;
        let success = earlier.iter().find_map(|attempt| {
            let judgements = self.judge(attempt, |id| !is_consistency(id));
            judgements
                .iter()
                .all(|each| each.verdict == Found::Proved)
                .then_some((attempt, judgements))
        });
        let of_last = self.judge(last, |id| success.is_none() || is_consistency(id));
        let (mut obligation, mut reports) = (last, self.reports(last, &of_last)?);
        let consistent = reports[Obligation::CONSISTENT].clone();
        if let Some((attempt, judgements)) = success {
            (obligation, reports) = (attempt, self.reports(attempt, &judgements)?);
        }
        let premises = obligation.premises.iter().map(|id| reports[*id].clone());
        let flaw = first_flaw(&Vec::from_iter(premises.chain([consistent.clone()])));
        reports.remove(Obligation::CONSISTENT);
        rest_on(&mut reports.raw, flaw.as_ref());
        reports.raw.rotate_left(1);
        Ok((reports.raw, consistent))
    }

    /// Decides the wanted properties, but for those that are in the cache.
    fn judge(
        &self,
        obligation: &Obligation,
        is_wanted: impl Fn(PropertyId) -> bool,
    ) -> Vec<Judgement> {
        let (system, print) = (&obligation.system, Fingerprint::of(&obligation.system));
        let is_open = |id: &PropertyId| is_wanted(*id) && !self.referee.is_cached(&print, *id);
        self.referee.judge(system, system.properties.indices().filter(is_open).collect())
    }

    /// A property without a judgement counts as cached.
    fn reports(
        &mut self,
        obligation: &Obligation,
        judgements: &[Judgement],
    ) -> Result<IndexVec<PropertyId, PropertyReport>, Error> {
        let (system, print) = (&obligation.system, Fingerprint::of(&obligation.system));
        let mut reports: IndexVec<_, _> =
            system.properties.iter().map(|each| Proof::Cached.report(&each.name)).collect();
        for judgement in judgements {
            let (report, warning) = self.describe(obligation, judgement)?;
            if report.verdict == Verdict::Holds && warning.is_none() {
                self.referee.remember(&print, judgement.property);
            }
            self.referee.warnings.extend(warning);
            reports[judgement.property] = report;
        }
        Ok(reports)
    }

    fn describe(
        &mut self,
        obligation: &Obligation,
        judgement: &Judgement,
    ) -> Result<(PropertyReport, Option<Message>), Error> {
        let (system, sources) = (&obligation.system, self.referee.sources);
        let (property, doubt) =
            (&system.properties[judgement.property], doubt(obligation, judgement));
        let is_consistency = judgement.property == Obligation::CONSISTENT;
        if let Some(Doubt { reason, span }) = doubt.filter(|_| !is_consistency) {
            let place =
                sources.position(span).map(|at| format!("{}:{}: ", at.path.display(), at.line));
            let reason = Some(format!("{}{reason}.", place.unwrap_or_default()));
            let name = property.name.to_string();
            return Ok((
                PropertyReport { reason, ..PropertyReport::new(name, Verdict::Unknown) },
                None,
            ));
        }
        let explained = self.referee.explain(system, std::slice::from_ref(judgement))?;
        let mut report = of_one_call(
            explained.into_iter().flatten().next().expect("each judgement is explained"),
        );
        if is_consistency && report.verdict == Verdict::Violated {
            report.reason = Some("no state meets the `REQUIRES` and the axioms".to_owned());
        }
        let warning = match doubt {
            Some(Doubt { reason, span }) => {
                Some((span, format!("it is not certain that any state meets this: {reason}")))
            }
            None if judgement.is_vacuous => Some((
                property.span,
                format!("`{}` holds only because no call gets here", property.name),
            )),
            None => None,
        };
        let warning = warning
            .map(|(span, text)| Message::diagnosed(sources, &Diagnostic::warning(span, text)));
        Ok((PropertyReport { vacuous: judgement.is_vacuous, ..report }, warning))
    }
}

/// A warning for each clause among statements that is in no obligation.
fn unreached_clauses(project: &mut Project, subjects: &[Subject]) -> Vec<Diagnostic> {
    let properties = subjects.iter().flat_map(|subject| &subject.attempts[0].system.properties);
    let reached: FxHashSet<_> = properties.map(|property| property.span).collect();
    let pous = Vec::from_iter(project.own_pous());
    let codes = pous.into_iter().filter_map(|pou| project.code(pou, Span::NOWHERE).ok());
    let spans = codes.flat_map(|code| code.contract.inner.clone()).map(|(_, span)| span);
    let warning =
        |span| Diagnostic::warning(span, "this is not proved, since nothing calls its code");
    spans.filter(|span| !reached.contains(span)).map(warning).collect()
}

/// One call has no timeline, and no time at which it fails.
fn of_one_call(mut report: PropertyReport) -> PropertyReport {
    if let Some(event) = &mut report.event {
        event.steps = None;
        put_likely_elements_first(&mut event.values);
    }
    PropertyReport { changes: Vec::new(), writers: Vec::new(), ..report }
}

/// A summary has room for few values. Of an array, those whose index another value gives come first.
fn put_likely_elements_first(values: &mut [SignalValue]) {
    let subscript = |value: &SignalValue| {
        let (_, rest) = value.signal.split_once('[')?;
        Some(rest.split([']', ',']).next()?.to_owned())
    };
    let single = values.iter().filter(|each| subscript(each).is_none());
    let indices: Vec<_> = single.map(|each| each.value.clone()).collect();
    values.sort_by_cached_key(|each| subscript(each).map(|index| !indices.contains(&index)));
}

/// What keeps the behaviour that a judgement shows from settling its property.
fn doubt(obligation: &Obligation, judgement: &Judgement) -> Option<Doubt> {
    let ((_, found), property) = (judgement.behaviour.as_ref()?, judgement.property);
    let (doubts, flags): (Vec<_>, Vec<_>) = obligation.doubts(property).unzip();
    doubts.first()?;
    let mut system = obligation.system.clone();
    system.properties[property].signals =
        flags.into_iter().map(|flag| Signal::stored("", Type::Bool, flag)).collect();
    let outcome = plcbip_engine::play(&system, &found.replay, &mut |_: &Moment| Ok(())).ok()?;
    let values = &outcome.properties[property].finding.as_ref()?.signals;
    doubts.into_iter().zip(values).find(|(_, words)| words[0] != 0).map(|(doubt, _)| doubt)
}
