//! A report as tests. They all pass or are skipped exactly if the exit code is 0.

use plcbip_report::junit::{self, Case, Status, Suite};

use super::{scenarios, title};
use crate::results::{account_of, when};
use crate::{Error, PropertyReport, Report, Verdict};

pub(super) fn of(report: &Report) -> Result<String, Error> {
    let suites: Vec<_> = scenarios(report).iter().map(suite).collect();
    junit::write(&title(report), &suites).map_err(|cause| Error::new(cause.to_string()))
}

fn suite(report: &Report) -> Suite {
    // What a run cannot decide does not fail it, but what a proof leaves open does.
    let is_proof = ["check", "prove", "certify", "equiv"].contains(&report.command.as_str());
    let undecided = if is_proof { Status::Error } else { Status::Skipped };
    let mut cases: Vec<_> =
        report.properties.iter().map(|property| case(property, undecided)).collect();
    let is_explained =
        cases.iter().any(|case| matches!(case.status, Status::Failed | Status::Error));
    if report.verdict != Verdict::Holds && !is_explained {
        let message =
            report.stopped.as_ref().map_or("it did not come to an end", |stop| &stop.event.message);
        let (name, message) = (report.command.clone(), message.to_owned());
        cases.push(Case { name, status: Status::Error, message, details: report.to_string() });
    }
    Suite { name: report.file.clone().unwrap_or(report.command.clone()), cases }
}

fn case(property: &PropertyReport, undecided: Status) -> Case {
    let status = match property.verdict {
        Verdict::Holds => Status::Passed,
        Verdict::Violated => Status::Failed,
        Verdict::Unknown | Verdict::Error => undecided,
    };
    let message = match (&property.reason, &property.event) {
        (Some(reason), _) => reason.clone(),
        (None, Some(event)) if event.time.is_none() && event.steps.is_none() => {
            event.message.clone()
        }
        (None, Some(event)) => format!("{}: {}", when(event), event.message),
        (None, None) => String::new(),
    };
    Case { name: property.name.clone(), status, message, details: account_of(property) }
}
