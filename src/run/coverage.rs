//! From the counts of a model's probes to the public coverage.

use plcbip_components::Word;
use plcbip_software::coverage::{Point, Probe};

use crate::model::Model;
use crate::{Coverage, CoveragePoint, PointKind};

/// `None` unless the model was loaded to count. `state` is that in which the run has ended.
pub(super) fn of(model: &Model, state: &[Word]) -> Option<Coverage> {
    let project = &model.project;
    let point = |(probe, count): (&Probe, u64)| {
        let position = model.sources.position(probe.span)?;
        let pou = &project.pou_syntax(probe.pou).name.name;
        let (kind, name) = match &probe.point {
            Point::Routine(name) => (PointKind::Routine, Some(name.to_string())),
            Point::Statement => (PointKind::Statement, None),
            Point::Branch => (PointKind::Branch, None),
            Point::Step(name) => (PointKind::Step, Some(pou.join(name).to_string())),
            Point::Transition(name) => (PointKind::Transition, Some(format!("{pou}: {name}"))),
        };
        Some(CoveragePoint {
            kind,
            name,
            file: position.path.display().to_string(),
            line: position.line,
            count,
        })
    };
    project
        .options
        .has_probes
        .then(|| Coverage::of(project.probes.counts(state).filter_map(point).collect()))
}
