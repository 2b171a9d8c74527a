//! Deciding one obligation of a spec: from the cache, or by the engines within a share of the time.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use plcbip_components::{Diagnostics, Sources, Word};
use plcbip_connectors::{PropertyId, System};
use plcbip_engine::Moment;
use plcbip_specs::obligation::Obligation;
use plcbip_verification::Verdict as Found;
use plcbip_verification::portfolio::Judgement;

use super::cache::Fingerprint;
use crate::{CheckOptions, Error, Message, PropertyReport, Scenario, Verdict, check, load};

/// How long the search for one endless behaviour may take. Only a proof that there is none counts.
pub const GLANCE: Duration = Duration::from_secs(2);

pub struct Referee<'a> {
    pub sources: &'a Sources,
    pub files: &'a [PathBuf],
    pub options: &'a CheckOptions,
    pub cache: Option<&'a Path>,
    pub started: Instant,
    pub warnings: Vec<Message>,
    /// The properties whose counterexamples have been written.
    pub written: Vec<String>,
}

impl Referee<'_> {
    /// Half of what is left, so that one hard obligation does not starve the others.
    pub fn share(&self) -> Duration {
        self.options.timeout.saturating_sub(self.started.elapsed()) / 2
    }

    pub fn is_out_of_time(&self) -> bool {
        self.share().is_zero()
            || self.options.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub fn judge(&self, system: &System, properties: Vec<PropertyId>) -> Vec<Judgement> {
        self.judge_within(system, properties, self.share())
    }

    pub fn judge_within(
        &self,
        system: &System,
        properties: Vec<PropertyId>,
        time: Duration,
    ) -> Vec<Judgement> {
        if properties.is_empty() {
            return Vec::new();
        }
        check::search(system, properties, &self.options.clone().timeout(time)).judgements
    }

    pub fn built<T>(&self, result: Result<T, Diagnostics>) -> Result<T, Error> {
        result.map_err(|errors| Error::diagnosed(self.sources, errors.iter()))
    }

    pub fn is_cached(&self, print: &Fingerprint, property: PropertyId) -> bool {
        self.cache.is_some_and(|folder| print.is_proved(folder, property))
    }

    pub fn remember(&mut self, print: &Fingerprint, property: PropertyId) {
        if let Some(folder) = self.cache
            && let Err(cause) = print.remember(folder, property)
        {
            let message = format!("cannot write the cache `{}`: {cause}", folder.display());
            self.warnings.push(Message::warning(message));
            self.cache = None;
        }
    }

    /// Whether it is proved that no behaviour goes on for ever.
    pub fn always_ends(&self, obligation: &Obligation) -> bool {
        let judgements = self.judge_within(
            &obligation.system,
            Vec::from_iter(obligation.all_ends),
            GLANCE.min(self.share()),
        );
        judgements.iter().any(|judgement| judgement.verdict == Found::Proved)
    }

    /// A report on each of the obligation's properties.
    pub fn decide(&mut self, obligation: &Obligation) -> Result<Vec<PropertyReport>, Error> {
        let (system, print) = (&obligation.system, Fingerprint::of(&obligation.system));
        let open = obligation.properties.iter().copied().filter(|id| !self.is_cached(&print, *id));
        let judgements = self.judge(system, open.collect());
        let mut explained = self.explain(system, &judgements)?;
        let mut reports = Vec::new();
        for &property in &obligation.properties {
            let Some(position) = judgements.iter().position(|each| each.property == property)
            else {
                reports.push(proved(system, property, Proof::Cached));
                continue;
            };
            if judgements[position].verdict == Found::Proved {
                self.remember(&print, property);
            }
            reports.extend(explained[position].take());
        }
        Ok(reports)
    }

    /// Whether all of an obligation is proved, with no evidence where it is not.
    pub fn proves(&mut self, obligation: &Obligation) -> Option<Proof> {
        let (system, print) = (&obligation.system, Fingerprint::of(&obligation.system));
        let open = obligation.properties.iter().copied().filter(|id| !self.is_cached(&print, *id));
        let judgements = self.judge(system, open.collect());
        judgements.iter().all(|each| each.verdict == Found::Proved).then_some(())?;
        judgements.iter().for_each(|each| self.remember(&print, each.property));
        Some(if judgements.is_empty() && !obligation.properties.is_empty() {
            Proof::Cached
        } else {
            Proof::Fresh
        })
    }

    pub fn explain(
        &mut self,
        system: &System,
        judgements: &[Judgement],
    ) -> Result<Vec<Option<PropertyReport>>, Error> {
        let has_failure = judgements.iter().any(|each| each.verdict != Found::Proved);
        let scenario = has_failure
            .then(|| as_scenario(system.clone(), self.sources, self.files))
            .transpose()?;
        let mut describe = |judgement: &Judgement| {
            let (Some(scenario), false) = (&scenario, judgement.verdict == Found::Proved) else {
                let engine = judgement.engine.map(|engine| engine.name().to_owned());
                return Ok(PropertyReport {
                    engine,
                    ..proved(system, judgement.property, Proof::Fresh)
                });
            };
            // A spec can fail for several values of its parameters, and the first is reported.
            let name = system.properties[judgement.property].name.to_string();
            let out = self.options.out.clone().filter(|_| !self.written.contains(&name));
            self.written.extend((judgement.verdict == Found::Violated).then_some(name));
            scenario.describe(judgement, &CheckOptions { out, ..self.options.clone() })
        };
        judgements.iter().map(|judgement| describe(judgement).map(Some)).collect()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proof {
    Fresh,
    Cached,
}

impl Proof {
    pub fn report(self, name: impl ToString) -> PropertyReport {
        PropertyReport {
            cached: self == Proof::Cached,
            ..PropertyReport::new(name.to_string(), Verdict::Holds)
        }
    }
}

fn proved(system: &System, property: PropertyId, proof: Proof) -> PropertyReport {
    proof.report(&system.properties[property].name)
}

/// An obligation as a scenario, which can be run and drawn.
pub fn as_scenario(
    system: System,
    sources: &Sources,
    files: &[PathBuf],
) -> Result<Scenario, Error> {
    let name = system.atoms.first().map(|atom| atom.type_name.to_string()).unwrap_or_default();
    let signals = system.properties.iter().map(|property| &property.signals);
    let plot = signals.max_by_key(|signals| signals.len()).cloned().unwrap_or_default();
    let mut model = load::bare_model(name, system, sources.clone(), files).map_err(Error::from)?;
    model.plot = plot;
    Ok(Scenario::of_model(files.first().cloned().unwrap_or_default(), model))
}

/// The state at the end of the behaviour that a judgement shows.
pub fn last_state(system: &System, judgement: &Judgement) -> Option<Vec<Word>> {
    let ((_, found), mut state) = (judgement.behaviour.as_ref()?, Vec::new());
    let mut observe = |moment: &Moment| {
        moment.state.clone_into(&mut state);
        Ok(())
    };
    plcbip_engine::play(system, &found.replay, &mut observe).ok()?;
    Some(state).filter(|state| !state.is_empty())
}
