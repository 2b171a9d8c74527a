//! Recordings: inputs from a CSV file, in which a row holds until the next.

mod cell;
mod playback;
mod sheet;

use plcbip_components::{Diagnostic, Excerpt, FileId, Name, Time, Type, Word};
use plcbip_connectors::Timing;
use plcbip_software::{Checked, parse, syntax::Ident};

use self::cell::Notation;
use self::playback::{Playback, Track};
use self::sheet::{Row, Sheet};
use crate::target::Target;
use crate::{Inputs, Scope};

/// A file with more errors than this has one cause for most of them.
const ERROR_LIMIT: usize = 20;

pub struct Recording<'a> {
    pub file: FileId,
    pub text: &'a str,
    /// The columns to use. Without a list, every column must be an input.
    pub inputs: Option<Vec<Ident>>,
}

/// A column that sets an input.
struct Column {
    position: usize,
    target: Target,
}

impl Inputs {
    pub fn add_recording(
        &mut self,
        scope: &mut Scope,
        recording: &Recording,
    ) -> Result<(), Vec<Diagnostic>> {
        let sheet = Sheet::open(recording.file, recording.text).map_err(|error| vec![error])?;
        let mut errors = Vec::new();
        let mut columns = Vec::new();
        for position in chosen_columns(&sheet, recording.inputs.as_deref(), &mut errors) {
            match self.column(scope, &sheet, position) {
                Ok(target) => columns.push(Column { position, target }),
                Err(_) if recording.inputs.is_none() && is_bookkeeping(sheet.name(position)) => {}
                Err(error) => errors.push(error),
            }
        }
        let cycle = match scope.system.timing {
            Timing::Scans { cycle, .. } => cycle,
            _ => Time::MILLISECOND,
        };
        let playback = read(&sheet, &columns, cycle, &mut errors);
        if errors.is_empty() {
            errors.extend(missing_values(&sheet, &playback));
        }
        if errors.is_empty() {
            errors.extend(playback.add_to(self, scope).err());
        }
        errors.truncate(ERROR_LIMIT);
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }

    fn column(&mut self, scope: &mut Scope, sheet: &Sheet, position: usize) -> Checked<Target> {
        let (name, span) = (sheet.name(position), sheet.span(&sheet.header, position));
        let written = &sheet.text[span.bytes()];
        let path = parse::expression(&Excerpt::decoded(name, written, span)).map_err(|_| {
            Diagnostic::error(span, format!("the column `{name}` does not name a variable"))
                .hint("rename it, or choose the columns with `recording: {file: …, inputs: […]}`")
        })?;
        let target = self.claim(scope, &path)?;
        if let Type::Array(_) | Type::Record(_) = target.ty {
            let error = Diagnostic::error(span, format!("`{name}` has more than one value"));
            return Err(error.hint("give each element a column of its own"));
        }
        Ok(target)
    }
}

/// Whether a trace has such a column to say how it came about.
fn is_bookkeeping(name: &str) -> bool {
    ["step", "interaction"].iter().any(|known| known.eq_ignore_ascii_case(name))
}

fn chosen_columns(
    sheet: &Sheet,
    listed: Option<&[Ident]>,
    errors: &mut Vec<Diagnostic>,
) -> Vec<usize> {
    let is_trace = sheet.time == 0 && sheet.name(1) == "step" && sheet.name(2) == "interaction";
    let first = if is_trace { 3 } else { 0 };
    let is_signal = |position: &usize| *position != sheet.time && !sheet.name(*position).is_empty();
    let signals = (first..sheet.header.cells.len()).filter(is_signal);
    let Some(listed) = listed else { return signals.collect() };
    let compact = |name: &str| Name::from(name.replace(' ', ""));
    let mut chosen = Vec::new();
    for Ident { name, span } in listed {
        let is_named = |position: &usize| compact(sheet.name(*position)) == compact(name.as_str());
        let before = chosen.len();
        chosen.extend(signals.clone().filter(is_named));
        if chosen.len() == before {
            let error = Diagnostic::error(*span, format!("the recording has no column `{name}`"));
            errors.push(error.suggest(name.as_str(), signals.clone().map(|at| sheet.name(at))));
        }
    }
    chosen
}

fn read(sheet: &Sheet, columns: &[Column], cycle: Time, errors: &mut Vec<Diagnostic>) -> Playback {
    let is_numeric = |column: &&Column| cell::is_numeric(&column.target.value_type());
    let numeric = columns.iter().filter(is_numeric).map(|column| column.position);
    let notation = Notation::of(sheet, &numeric.chain([sheet.time]).collect::<Vec<_>>());
    let tracks = columns.iter().map(|column| Track::new(column.target.clone()));
    let mut playback = Playback::new(cycle, tracks.collect());
    let mut latest = None;
    for row in sheet.rows() {
        let timed = row.and_then(|row| Ok((time_of(sheet, &notation, &row, &mut latest)?, row)));
        match timed {
            Err(error) => errors.push(error),
            Ok((time, row)) => {
                playback.begin_row(time);
                for (track, column) in columns.iter().enumerate() {
                    let ty = column.target.value_type();
                    match value_of(sheet, &notation, &row, column.position, &ty) {
                        Ok(Some(words)) => playback.set(track, &words),
                        Ok(None) => {}
                        Err(error) => errors.push(error),
                    }
                }
            }
        }
        if errors.len() >= ERROR_LIMIT {
            break;
        }
    }
    playback
}

fn time_of(
    sheet: &Sheet,
    notation: &Notation,
    row: &Row,
    latest: &mut Option<Time>,
) -> Checked<Time> {
    let error = |message: String| Diagnostic::error(sheet.span(row, sheet.time), message);
    let words = value_of(sheet, notation, row, sheet.time, &Type::TIME)?;
    let time = Time::of_word(words.ok_or_else(|| error("this row has no time".to_owned()))?[0]);
    match latest.replace(time) {
        Some(before) if time < before => {
            Err(error(format!("time runs back here, from {before} to {time}")))
        }
        _ => Ok(time),
    }
}

/// `None` for an empty cell, unless that is the empty string.
fn value_of(
    sheet: &Sheet,
    notation: &Notation,
    row: &Row,
    position: usize,
    ty: &Type,
) -> Checked<Option<Vec<Word>>> {
    let text = &row.cells[position];
    let words = match ty {
        Type::String(capacity) if sheet.is_padded() => cell::string(text.trim(), *capacity),
        Type::String(capacity) => cell::string(text, *capacity),
        _ if text.trim().is_empty() => return Ok(None),
        _ => notation.value(text.trim(), ty).map(|word| vec![word]),
    };
    words.map(Some).map_err(|cause| {
        let message = format!("in column `{}`, {cause}", sheet.name(position));
        Diagnostic::error(sheet.span(row, position), message)
    })
}

/// An input that a recording names and never sets would pass for a constant.
fn missing_values(sheet: &Sheet, playback: &Playback) -> Vec<Diagnostic> {
    if playback.is_empty() {
        let span = sheet.span(&sheet.header, sheet.time);
        return vec![Diagnostic::error(span, "the recording has no rows below its header")];
    }
    let error = |target: &Target| {
        Diagnostic::error(target.span, format!("the column `{}` has no values", target.path))
    };
    playback.unset_targets().map(error).collect()
}
