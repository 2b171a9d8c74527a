//! Checking a scenario: a verdict on each property over all behaviours.

mod evidence;
mod options;
mod stand_ins;

use std::time::Instant;

use plcbip_connectors::{PropertyId, System};
use plcbip_verification::Verdict as Found;
use plcbip_verification::portfolio::{self, Findings, Judgement, Request};

pub(crate) use self::evidence::add_review;
pub use self::options::{CheckOptions, CheckProgress, Engine};
use crate::exhibit::Appendix;
use crate::model::Model;
use crate::run::account;
use crate::{Error, Message, PropertyReport, Report, Scenario, Verdict, stack};

impl Scenario {
    /// Decides each property for all inputs, all interleavings and all choices of the plant.
    ///
    /// What cannot be decided within the limits is [`Verdict::Unknown`], with a reason. Every
    /// violation has been replayed on the reference interpreter.
    pub fn check(&self, options: &CheckOptions) -> Result<Report, Error> {
        stack::deep(|| {
            let (started, chosen) =
                (Instant::now(), chosen_properties(&self.model(), &options.properties)?);
            options.create_out()?;
            let support = self.prove_stand_ins(options)?;
            let rest = options.clone().timeout(options.timeout.saturating_sub(started.elapsed()));
            let findings = search(&self.model().system, chosen, &rest);
            let describe = |judgement| self.describe(judgement, options);
            let mut properties =
                findings.judgements.iter().map(describe).collect::<Result<Vec<_>, _>>()?;
            if self.model().modbus.plc.is_some() {
                doubt_without_plc(&mut properties);
            }
            let mut warnings = self.check_warnings();
            let support = support.unwrap_or_else(|| Report::new("check"));
            warnings.extend(self.rest_on_stand_ins(&mut properties, support.properties));
            warnings.extend(vacuity(&findings, &properties));
            warnings
                .extend(early_end(&properties).or_else(|| self.unasked_end(&findings, options)));
            Ok(Report {
                verdict: properties.iter().map(|each| each.verdict).max().unwrap_or(Verdict::Holds),
                file: Some(self.path().display().to_string()),
                states: findings.states,
                properties,
                warnings,
                assumed: support.assumed,
                proof: support.proof,
                appendix: Appendix::of(&self.model(), options.is_illustrated),
                ..Report::new("check")
            })
        })
    }

    /// The warnings that the report of a check begins with, for showing them before it starts.
    pub fn check_warnings(&self) -> Vec<Message> {
        let unlisted = crate::run::unlisted_inputs(
            &self.model(),
            ["it can take any value", "they can take any values"],
        );
        self.warnings().into_iter().chain(unlisted).collect()
    }

    pub(crate) fn describe(
        &self,
        judgement: &Judgement,
        options: &CheckOptions,
    ) -> Result<PropertyReport, Error> {
        let (verdict, reason) = match &judgement.verdict {
            Found::Proved => (Verdict::Holds, None),
            Found::Violated => (Verdict::Violated, None),
            Found::Unknown(reason) => (Verdict::Unknown, Some(reason.clone())),
        };
        let name = self.model().system.properties[judgement.property].name.to_string();
        let engine = judgement.engine.map(|engine| engine.name().to_owned());
        let mut report = PropertyReport {
            engine,
            reason,
            vacuous: judgement.is_vacuous,
            ..PropertyReport::new(name, verdict)
        };
        match &judgement.behaviour {
            Some((goal, found)) => {
                self.add_evidence(&mut report, judgement.property, (*goal, found), options)?
            }
            None if verdict == Verdict::Violated => {
                report.reason = Some("no behaviour reaches it".to_owned())
            }
            None => {}
        }
        Ok(report)
    }
}

/// Runs the engines on some properties of a system.
pub(crate) fn search(
    system: &System,
    properties: Vec<PropertyId>,
    options: &CheckOptions,
) -> Findings {
    let request = Request {
        properties,
        engine: options.engine.alone(),
        threads: options
            .threads
            .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)),
        reduces: options.reduces,
        compiling: options.backend.in_engine().compiling(),
    };
    let limits = options.limits_from(Instant::now());
    let total = request.properties.len();
    let show = |decided, doing: &[String]| {
        options.listener.tell(CheckProgress { decided, total, activity: doing.join("; ") });
    };
    portfolio::check(system, &request, limits, &show)
}

pub(crate) fn no_such_property(name: &str, known: impl Iterator<Item = impl AsRef<str>>) -> Error {
    let nearest = plcbip_components::diagnostic::nearest(name, known);
    let hint = nearest.map_or(String::new(), |name| format!(": did you mean `{name}`?"));
    Error::new(format!("there is no property `{name}`{hint}"))
}

/// Those that are named, and those that their proofs rest on.
fn chosen_properties(model: &Model, names: &[String]) -> Result<Vec<PropertyId>, Error> {
    let system = &model.system;
    let is_condition =
        |id| model.stand_ins.as_ref().is_some_and(|all| all.conditions.contains(&id));
    let known = || system.properties.iter().map(|property| &property.name);
    if let Some(unknown) = names.iter().find(|name| !known().any(|known| known.is(name))) {
        return Err(no_such_property(unknown, known()));
    }
    let is_chosen = |id: &PropertyId| {
        names.is_empty()
            || is_condition(*id)
            || names.iter().any(|name| system.properties[*id].name.is(name))
    };
    Ok(account::in_order(system).into_iter().filter(is_chosen).collect())
}

/// A real PLC can do what the model does not know of, so no verdict on all behaviours stands.
fn doubt_without_plc(properties: &mut [PropertyReport]) {
    for property in properties.iter_mut().filter(|property| property.event.is_none()) {
        property.doubt("the PLC of `modbus: client:` is no part of the model");
    }
}

/// A deadline that a behaviour does not live to see is not missed.
fn early_end(properties: &[PropertyReport]) -> Option<Message> {
    let ends = |property: &&PropertyReport| {
        ["no_deadlock", "no_runtime_error"].contains(&property.name.as_str())
    };
    let failed =
        properties.iter().filter(ends).find(|property| property.verdict == Verdict::Violated)?;
    let has_proof =
        properties.iter().any(|property| !ends(&property) && property.verdict == Verdict::Holds);
    has_proof.then(|| {
        Message::warning(format!(
            "`{}` is violated, and the proofs cover a behaviour only as far as it goes",
            failed.name
        ))
    })
}

fn vacuity(findings: &Findings, properties: &[PropertyReport]) -> Vec<Message> {
    if findings.has_no_behaviour {
        return vec![Message::warning(
            "no behaviour gets as far as one observation, so the proofs say nothing. Can the assumptions be met?",
        )];
    }
    let vacuous = properties.iter().filter(|property| property.vacuous);
    vacuous
        .map(|property| {
            Message::warning(format!(
                "`{}` holds only because its trigger can never come",
                property.name
            ))
        })
        .collect()
}
