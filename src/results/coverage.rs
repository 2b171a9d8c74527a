//! How much of the programs a run has reached.

use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;

use indexmap::IndexMap;
use serde::Serialize;

/// What one or more runs have reached of the user's sources, over all instances.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// Statements, lines of IL, and the coils and blocks of drawings.
    pub statements: Tally,
    /// The arms of `IF` and `CASE`, and both outcomes of each coil and conditional instruction.
    pub branches: Tally,
    /// The steps of charts.
    pub steps: Tally,
    /// The transitions of charts.
    pub transitions: Tally,
    /// All that was counted, in the order of files and lines.
    #[serde(skip)]
    pub points: Vec<CoveragePoint>,
}

/// How many of one kind were reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// Those that were reached at least once.
    pub covered: usize,
    /// All that the sources have.
    pub total: usize,
}

/// A place in a source, and how often it was reached.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CoveragePoint {
    /// What stands there.
    pub kind: PointKind,
    /// Of a POU, an action, a step or a transition.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The path, as it was reached from the scenario's.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// How often it was reached.
    pub count: u64,
}

/// What coverage counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PointKind {
    /// The calls of a POU or an action.
    Routine,
    /// See [`Coverage::statements`].
    Statement,
    /// See [`Coverage::branches`].
    Branch,
    /// The times that a step was entered.
    Step,
    /// The firings of a transition.
    Transition,
}

impl Coverage {
    pub(crate) fn of(mut points: Vec<CoveragePoint>) -> Coverage {
        points.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
        let tally = |kind| {
            let all = points.iter().filter(|point| point.kind == kind);
            Tally {
                covered: all.clone().filter(|point| point.count > 0).count(),
                total: all.count(),
            }
        };
        Coverage {
            statements: tally(PointKind::Statement),
            branches: tally(PointKind::Branch),
            steps: tally(PointKind::Step),
            transitions: tally(PointKind::Transition),
            points,
        }
    }

    /// Adds up the counts of several scenarios, which may reach one file by different paths.
    pub(crate) fn merged<'a>(all: impl IntoIterator<Item = &'a Coverage>) -> Option<Coverage> {
        let mut all = all.into_iter().peekable();
        all.peek()?;
        let mut spellings: IndexMap<PathBuf, &str> = IndexMap::new();
        let mut sums = IndexMap::new();
        for points in all.flat_map(|coverage| coverage.points.chunk_by(|a, b| a.file == b.file)) {
            let path = PathBuf::from(&points[0].file);
            let file =
                *spellings.entry(path.canonicalize().unwrap_or(path)).or_insert(&points[0].file);
            for (place, point) in
                points.chunk_by(|a, b| a.line == b.line).flat_map(|line| line.iter().enumerate())
            {
                let none = || CoveragePoint { file: file.to_owned(), count: 0, ..point.clone() };
                let sum = sums.entry((file, point.line, place, point.kind)).or_insert_with(none);
                sum.count = sum.count.saturating_add(point.count);
            }
        }
        Some(Coverage::of(sums.into_values().collect()))
    }
}

impl Display for Coverage {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let tallies = [
            (self.statements, "statements"),
            (self.branches, "branches"),
            (self.steps, "steps"),
            (self.transitions, "transitions"),
        ];
        let present = tallies.iter().filter(|(tally, _)| tally.total > 0);
        let parts: Vec<_> = present
            .map(|(tally, noun)| format!("{} of {} {noun}", tally.covered, tally.total))
            .collect();
        write!(
            out,
            "Covered: {}.",
            if parts.is_empty() { "there is no code".to_owned() } else { parts.join(", ") }
        )
    }
}
