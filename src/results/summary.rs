//! A report as text for people.

use std::fmt::{self, Display, Formatter};

use super::proof::{arguments, write_trees};
use super::{Event, PropertyReport, Report, Stop, StopCause, Verdict};
use crate::time::model_time;

/// The most values that are listed under an event. The JSON result has them all.
const VALUE_LIMIT: usize = 12;

/// A longer name does not push the other properties' remarks aside.
const NAME_WIDTH_LIMIT: usize = 40;

/// The column at which the names of the properties begin.
const INDENT: &str = "            ";

impl Display for Report {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if !self.scenarios.is_empty() {
            self.coverage.iter().try_for_each(|coverage| writeln!(out, "{coverage}"))?;
            let verdicts = self.scenarios.iter().map(|report| report.verdict);
            return write!(out, "{} scenarios: {}", self.scenarios.len(), tally(verdicts, "held"));
        }
        write!(out, "{}:", self.file.as_deref().unwrap_or(&self.command))?;
        if self.verdict == Verdict::Error {
            return write!(out, " {}", counted(self.errors.len() as u64, "error"));
        }
        if let Some(sweep) = &self.sweep {
            return sweep.describe(self, out);
        }
        // One run proves nothing, so what it does not violate has only held.
        let (scope, holds) = match (self.steps, self.command.as_str()) {
            (Some(_), _) => ("In this run", "held"),
            (None, "check" | "equiv" | "prove") => ("Over all behaviours", "proved"),
            (None, "certify") if self.certificate.is_some() => ("Over all behaviours", "certified"),
            (None, "certify") => ("Over all behaviours", "proved"),
            (None, _) => return write!(out, " no errors"),
        };
        let counts = [
            (self.scans.filter(|scans| *scans > 0), "scan"),
            (self.steps, "step"),
            (self.states, "state"),
        ];
        let counts: Vec<_> = counts
            .into_iter()
            .filter_map(|(count, noun)| Some(format!(" {}", counted(count?, noun))))
            .collect();
        writeln!(out, "{}", counts.join(","))?;
        let names = self.properties.iter().map(|property| property.name.chars().count());
        let width = names.max().unwrap_or(0).min(NAME_WIDTH_LIMIT);
        let lacks_theorem = |one: &PropertyReport| {
            self.certificate.is_some() && one.verdict == Verdict::Holds && one.theorem.is_none()
        };
        for property in &self.properties {
            write_property(
                out,
                property,
                width,
                if lacks_theorem(property) { "proved" } else { holds },
            )?;
        }
        self.stopped.iter().try_for_each(|stop| write_stop(out, stop))?;
        self.coverage.iter().try_for_each(|coverage| writeln!(out, "{coverage}"))?;
        if !self.proof.is_empty() {
            writeln!(out, "The proof:")?;
            write_trees(out, &self.proof)?;
        }
        if let Some(assumed) = self.assumed.as_ref().filter(|assumed| !assumed.is_empty()) {
            writeln!(out, "Assumed, not proved: {}.", assumed.join(", "))?;
        }
        if let Some(folder) = &self.certificate {
            writeln!(
                out,
                "The certificate is in `{folder}`. Run `make` there to have Coq check it."
            )?;
        }
        match self.properties.as_slice() {
            [] => write!(out, "There are no properties."),
            all => {
                let (bare, rest): (Vec<_>, Vec<_>) = all.iter().partition(|one| lacks_theorem(one));
                write!(out, "{scope}: {}", tally(rest.iter().map(|one| one.verdict), holds))?;
                match bare.len() {
                    0 => write!(out, "."),
                    count => write!(out, ", {count} proved with no theorem."),
                }
            }
        }
    }
}

/// The lines of the summary that are about one property.
pub fn account_of(property: &PropertyReport) -> String {
    fmt::from_fn(|out| write_property(out, property, 0, "holds")).to_string()
}

fn write_property(
    out: &mut Formatter<'_>,
    property: &PropertyReport,
    width: usize,
    holds: &str,
) -> fmt::Result {
    let is_violated = property.verdict == Verdict::Violated;
    let remark = match (&property.event, &property.reason) {
        (Some(Event { time: None, steps: None, message, .. }), _) => message.clone(),
        (Some(event), _) if is_violated => format!("{}: {}", when(event), event.message),
        (_, Some(reason)) => reason.clone(),
        (Some(event), _) => when(event),
        _ if property.vacuous => "but its trigger never came".to_owned(),
        _ if property.cached => "(cached)".to_owned(),
        _ => String::new(),
    };
    let remark = format!("{remark} {}", arguments(&property.parameters));
    let verdict = if is_violated { "VIOLATED" } else { word(property.verdict, holds) };
    let line = format!("  {verdict:9} {:width$}  {remark}", property.name);
    writeln!(out, "{}", line.trim_end())?;
    property
        .event
        .iter()
        .filter(|_| is_violated)
        .try_for_each(|event| write_evidence(out, event))?;
    property.changes.iter().try_for_each(|change| write_change(out, change))?;
    for source in property.writers.iter().filter(|_| is_violated) {
        writeln!(out, "{INDENT}  written at {}:{}: {}", source.file, source.line, source.text)?;
    }
    property.replay.iter().try_for_each(|path| writeln!(out, "{INDENT}  replay: {path}"))
}

fn write_change(out: &mut Formatter<'_>, change: &crate::Change) -> fmt::Result {
    if change.left_out_before > 0 {
        writeln!(
            out,
            "{INDENT}  {:>12} │ ({} left out)",
            "…",
            counted(change.left_out_before, "row")
        )?;
    }
    let at = change.time.map_or_else(
        || format!("step {}", change.steps.unwrap_or(0)),
        |time| model_time(time).to_string(),
    );
    let values = change
        .values
        .iter()
        .take(VALUE_LIMIT)
        .map(|value| format!("{} = {}", value.signal, value.value));
    let more = change
        .values
        .len()
        .checked_sub(VALUE_LIMIT + 1)
        .map(|more| format!("and {} more", more + 1));
    let cause = change.interaction.as_ref().map_or(String::new(), |name| format!("{name}: "));
    let line = format!(
        "{INDENT}  {at:>12} │ {cause}{}",
        values.chain(more).collect::<Vec<_>>().join(", ")
    );
    writeln!(out, "{}", line.trim_end_matches([' ', ':']))
}

fn write_evidence(out: &mut Formatter<'_>, event: &Event) -> fmt::Result {
    for value in event.values.iter().take(VALUE_LIMIT) {
        writeln!(out, "{INDENT}  {} = {}", value.signal, value.value)?;
    }
    if event.values.len() > VALUE_LIMIT {
        writeln!(out, "{INDENT}  and {} more", event.values.len() - VALUE_LIMIT)?;
    }
    let Some(source) = &event.source else { return Ok(()) };
    writeln!(out, "{INDENT}  {}:{}: {}", source.file, source.line, source.text)
}

fn write_stop(out: &mut Formatter<'_>, Stop { cause, event }: &Stop) -> fmt::Result {
    let cause = match cause {
        StopCause::Deadlock => " in a deadlock",
        StopCause::RuntimeError => " in a runtime error",
        StopCause::Assumptions | StopCause::Cancelled => "",
    };
    write!(out, "The run ended early{cause}, {}: {}", when(event), event.message)?;
    match &event.source {
        Some(source) => writeln!(out, " ({}:{}).", source.file, source.line),
        None => writeln!(out, "."),
    }
}

pub fn when(event: &Event) -> String {
    match event.time {
        Some(time) => format!("at {}", model_time(time)),
        None => format!("after {}", counted(event.steps.unwrap_or(0), "step")),
    }
}

fn word(verdict: Verdict, holds: &str) -> &str {
    match verdict {
        Verdict::Holds => holds,
        Verdict::Unknown => "unknown",
        Verdict::Violated => "violated",
        Verdict::Error => "with errors",
    }
}

/// `1 violated, 3 held`, the worst first.
pub fn tally(verdicts: impl Iterator<Item = Verdict>, holds: &str) -> String {
    let mut verdicts: Vec<_> = verdicts.collect();
    verdicts.sort();
    let groups = verdicts.chunk_by(|a, b| a == b).rev();
    groups
        .map(|group| format!("{} {}", group.len(), word(group[0], holds)))
        .collect::<Vec<_>>()
        .join(", ")
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
