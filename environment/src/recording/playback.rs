//! A recording as tables with at most one row for each scan, and the action that steps through them.
//!
//! The action counts scans and does not read the time, so after the last row its state is fixed.

use std::sync::Arc;

use plcbip_components::{Binary, Expr, Scalar, Slot, Span, Time, Type, Word};
use plcbip_software::Checked;

use crate::target::Target;
use crate::{Inputs, Scope};

pub struct Playback {
    cycle: Time,
    /// The first scan that sees each row.
    scans: Vec<u64>,
    tracks: Vec<Track>,
}

/// The values of one input.
pub struct Track {
    target: Target,
    /// For each slot, its word after each number of rows, from none to all.
    tables: Vec<Vec<Word>>,
    /// The number of rows after which it has a value.
    first: Option<usize>,
}

impl Track {
    pub fn new(target: Target) -> Track {
        Track { tables: vec![vec![0]; target.value_type().size() as usize], target, first: None }
    }
}

impl Playback {
    pub fn new(cycle: Time, tracks: Vec<Track>) -> Playback {
        Playback { cycle, scans: Vec::new(), tracks }
    }

    pub fn is_empty(&self) -> bool {
        self.scans.is_empty()
    }

    pub fn unset_targets(&self) -> impl Iterator<Item = &Target> {
        self.tracks.iter().filter(|track| track.first.is_none()).map(|track| &track.target)
    }

    /// A row starts with the values of the one before, and replaces it if one scan sees both.
    pub fn begin_row(&mut self, time: Time) {
        let scan = (time.0.max(0) as u64).div_ceil(self.cycle.0 as u64);
        if self.scans.last().is_none_or(|last| *last < scan) {
            self.scans.push(scan);
            for table in self.tracks.iter_mut().flat_map(|track| &mut track.tables) {
                table.push(table[table.len() - 1]);
            }
        }
    }

    pub fn set(&mut self, track: usize, words: &[Word]) {
        let (track, rows) = (&mut self.tracks[track], self.scans.len());
        track.first.get_or_insert(rows);
        track.tables.iter_mut().zip(words).for_each(|(table, word)| table[rows] = *word);
    }

    pub fn add_to(self, inputs: &mut Inputs, scope: &mut Scope) -> Checked<()> {
        let cursor = self.add_cursor(inputs, scope);
        for Track { target, tables, first } in self.tracks {
            let first = first.unwrap_or(usize::MAX >> 1);
            let has_value = match first {
                1 if self.scans[0] == 0 => Expr::TRUE,
                _ => with(cursor, Binary::GreaterOrEqual, first as Word),
            };
            inputs.set(scope, &target, |inputs, _, Target { slot, span, .. }| {
                inputs.action.when(has_value, *span, |action| {
                    for (offset, mut table) in tables.into_iter().enumerate() {
                        // These entries are never read, and this keeps them inside the type.
                        let earliest = table.get(first).copied().unwrap_or_default();
                        table.iter_mut().take(first).for_each(|word| *word = earliest);
                        action.assign(*slot + offset, entry(table.into(), cursor), *span);
                    }
                });
                Ok(())
            })?;
        }
        Ok(())
    }

    /// The number of rows that have been reached.
    fn add_cursor(&self, inputs: &mut Inputs, scope: &mut Scope) -> Slot {
        let (atom, span) = (inputs.atom, Span::NOWHERE);
        let cursor = scope.system.add_variable(atom, "__rows", Type::LINT, &[]);
        let wait = scope.system.add_variable(atom, "__wait", Type::LINT, &self.scans[..1]);
        let gaps = self.scans.array_windows().map(|[earlier, later]| later - earlier);
        let gaps = [0].into_iter().chain(gaps).chain([1]).collect();
        inputs.action.when(with(cursor, Binary::Less, self.scans.len() as Word), span, |action| {
            action.when(with(wait, Binary::Equal, 0), span, |action| {
                action.assign(cursor, with(cursor, Binary::Add, 1), span);
                action.assign(wait, entry(gaps, cursor), span);
            });
            action.assign(wait, with(wait, Binary::Subtract, 1), span);
        });
        cursor
    }
}

fn with(counter: Slot, operator: Binary, operand: Word) -> Expr {
    Expr::load(counter).binary(operator, Scalar::I64, Expr::Constant(operand))
}

fn entry(table: Arc<[Word]>, cursor: Slot) -> Expr {
    Expr::Lookup(table, Box::new(Expr::load(cursor)))
}
