//! A report's coverage in the terms of LCOV, which knows nothing of charts.

use std::collections::BTreeMap;

use plcbip_report::lcov::{self, File};

use crate::{CoveragePoint, Error, PointKind, Report};

pub(super) fn of(report: &Report) -> Result<String, Error> {
    let coverage = report.coverage.as_ref();
    let coverage = coverage.ok_or_else(|| {
        Error::new("only the run of a scenario that is loaded for it has coverage")
    })?;
    let mut files: BTreeMap<&str, File> = BTreeMap::new();
    for CoveragePoint { kind, name, file, line, count } in &coverage.points {
        let file = files.entry(file).or_default();
        match kind {
            PointKind::Routine => {
                file.routines.push((*line, name.as_deref().unwrap_or_default(), *count))
            }
            PointKind::Statement | PointKind::Step => file.statements.push((*line, *count)),
            PointKind::Branch | PointKind::Transition => file.branches.push((*line, *count)),
        }
    }
    Ok(lcov::write(&files))
}
