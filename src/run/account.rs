//! From the engine's outcome to the public report.

use plcbip_components::{Signal, Span, Time, Word, literal};
use plcbip_connectors::{Meaning, Property, PropertyId, Timing};
use plcbip_engine::{Doubt, Ending, Finding, Outcome, PropertyOutcome};

use crate::error::clipped_line;
use crate::model::Model;
use crate::{Event, PropertyReport, Report, SignalValue, SourceLine, Stop, StopCause, Verdict};

pub(crate) fn report(model: &Model, outcome: &Outcome) -> Report {
    let system = &model.system;
    let mut premised = vec![false; system.properties.len()];
    for alarm in &system.alarms {
        if let Meaning::Trigger(property) = alarm.meaning {
            premised[property.index()] = true;
        }
    }
    let describe = |id: PropertyId| {
        property(model, &system.properties[id], &outcome.properties[id], premised[id.index()])
    };
    let properties: Vec<_> = in_order(system).into_iter().map(describe).collect();
    let verdict = match outcome.ending {
        _ if properties.iter().any(|one| one.verdict == Verdict::Violated) => Verdict::Violated,
        Ending::Assumptions => Verdict::Unknown,
        _ => Verdict::Holds,
    };
    let (scans, steps) = (Some(outcome.scans), Some(outcome.steps));
    Report {
        verdict,
        scans,
        steps,
        stopped: stop(model, outcome),
        properties,
        ..Report::new("run")
    }
}

/// The user's properties, and then the built-in ones.
pub(crate) fn in_order(system: &plcbip_connectors::System) -> Vec<PropertyId> {
    let mut order: Vec<PropertyId> = system.properties.indices().collect();
    order.sort_by_key(|&id| system.properties[id].is_built_in());
    order
}

fn property(
    model: &Model,
    property: &Property,
    found: &PropertyOutcome,
    has_premise: bool,
) -> PropertyReport {
    let (verdict, reason) = match found.verdict {
        plcbip_engine::Verdict::Held => (Verdict::Holds, None),
        plcbip_engine::Verdict::Violated => (Verdict::Violated, None),
        plcbip_engine::Verdict::Undecided(doubt) => (Verdict::Unknown, Some(doubt.to_string())),
    };
    PropertyReport {
        reason,
        vacuous: verdict == Verdict::Holds && has_premise && !found.is_triggered,
        event: found.finding.as_ref().map(|finding| explained(model, property, finding)),
        ..PropertyReport::new(property.name.to_string(), verdict)
    }
}

/// The event of a finding, with the values of the property's signals.
pub(crate) fn explained(model: &Model, property: &Property, finding: &Finding) -> Event {
    let values = property.signals.iter().zip(&finding.signals).map(value).collect();
    Event { values, ..event(model, finding) }
}

fn stop(model: &Model, outcome: &Outcome) -> Option<Stop> {
    let at_end = |message: String| Event { message, ..moment(model, outcome.time, outcome.steps) };
    let failure = || outcome.failure.as_ref().map(|failure| event(model, failure));
    let (cause, event) = match outcome.ending {
        Ending::Limit => return None,
        Ending::Deadlock | Ending::TimeLock => (StopCause::Deadlock, failure()?),
        Ending::Fault | Ending::PriorityCycle(_) => (StopCause::RuntimeError, failure()?),
        Ending::Assumptions => (StopCause::Assumptions, at_end(Doubt::Assumptions.to_string())),
        Ending::Cancelled => (StopCause::Cancelled, at_end("the trace is no longer read".into())),
    };
    Some(Stop { cause, event })
}

fn event(model: &Model, finding: &Finding) -> Event {
    let message = match finding.value {
        Some(value) => format!("{} (the value is {value})", finding.message),
        None => finding.message.to_string(),
    };
    let source = source_line(model, finding.span);
    Event { message, source, ..moment(model, finding.time, finding.steps) }
}

pub(crate) fn moment(model: &Model, time: Time, steps: u64) -> Event {
    match model.system.timing {
        Timing::Untimed => Event { steps: Some(steps), ..Event::default() },
        _ => Event { time: Some(crate::time::as_duration(time)), ..Event::default() },
    }
}

pub(crate) fn source_line(model: &Model, span: Span) -> Option<SourceLine> {
    let position = model.sources.position(span)?;
    Some(SourceLine {
        file: position.path.display().to_string(),
        line: position.line,
        column: position.column,
        text: clipped_line(&position),
    })
}

fn value((signal, words): (&Signal, &Vec<Word>)) -> SignalValue {
    let value = literal::display_iec(&signal.ty, words).to_string();
    SignalValue { signal: signal.name.clone(), value }
}
