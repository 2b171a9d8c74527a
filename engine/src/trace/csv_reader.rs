//! Reading the rows of a CSV trace.

use std::borrow::Cow;
use std::io::{BufRead, Cursor, Read};

use csv::{ErrorKind, Position, ReaderBuilder, StringRecord};
use plcbip_components::Time;

use super::{Column, Field, Kind, Row, TraceError};

/// How many lines may stand above the header.
const TITLE_LIMIT: u64 = 200;

/// How a file is laid out, which may have passed through a spreadsheet.
struct Layout {
    lines_above: u64,
    separator: u8,
}

pub fn read(
    mut input: impl BufRead,
    visit: &mut dyn FnMut(Row),
) -> Result<Vec<Column>, TraceError> {
    let (header, layout) = find_header(&mut input)?;
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(layout.separator);
    let mut reader = builder.from_reader(header.chain(input));
    let mut record = StringRecord::new();
    let mut advance = |record: &mut StringRecord| {
        reader.read_record(record).map_err(|error| layout.explain(&error, reader.position()))
    };
    advance(&mut record)?;
    let mut names: Vec<_> = record.iter().map(str::trim).collect();
    while names.pop_if(|name| name.is_empty()).is_some() {}
    let (width, counts_steps) = (names.len(), names.get(1..3) == Some(&["step", "interaction"]));
    let column = |name: &&str| Column { name: (*name).to_owned(), kind: Kind::Digital };
    let columns: Vec<_> = names.iter().skip(if counts_steps { 3 } else { 1 }).map(column).collect();
    let mut fields = vec![Field::default(); columns.len()];
    let (mut time, mut step) = (Time(i64::MIN), 0);
    while advance(&mut record)? {
        let error = |message| layout.error(record.position(), message);
        let is_blank_from = |first| record.iter().skip(first).all(|cell| cell.trim().is_empty());
        if is_blank_from(0) {
            continue;
        }
        if record.len() < width || !is_blank_from(width) {
            return Err(error(format!(
                "the header has {width} columns, but this row has {}",
                record.len()
            )));
        }
        time = next_time(&layout.with_point(&record[0]), time).map_err(error)?;
        if counts_steps {
            step = next_step(&record[1], step).map_err(error)?;
        }
        for (field, text) in fields.iter_mut().zip(record.iter().skip(width - columns.len())) {
            if field.text != text {
                text.clone_into(&mut field.text);
                field.number = number(&layout.with_point(text));
            }
        }
        visit(Row { time, step, fields: &fields });
    }
    Ok(columns)
}

/// The first line that begins with `time_ms`. What follows that word is the separator.
fn find_header(input: &mut impl BufRead) -> Result<(Cursor<Vec<u8>>, Layout), TraceError> {
    for lines_above in 0..TITLE_LIMIT {
        let mut line = Vec::new();
        let read = input.read_until(b'\n', &mut line);
        read.map_err(|cause| TraceError { line: lines_above + 1, message: cause.to_string() })?;
        let text = String::from_utf8_lossy(&line);
        let (first, rest) = text.split_at(text.find([',', ';', '\t', '\r']).unwrap_or(text.len()));
        if first.trim_matches(['\u{FEFF}', '"', ' ', '\n']).eq_ignore_ascii_case("time_ms") {
            let separator = rest.bytes().next().filter(|byte| *byte != b'\r').unwrap_or(b',');
            return Ok((Cursor::new(line), Layout { lines_above, separator }));
        }
    }
    Err(TraceError { line: 1, message: "the first column must be `time_ms`".to_owned() })
}

fn next_time(text: &str, before: Time) -> Result<Time, String> {
    match Time::parse_in(text.trim(), Time::MILLISECOND) {
        None => Err(format!("`{text}` is not a time in milliseconds")),
        Some(time) if time < before => Err(format!("time goes back from {before} to {time}")),
        Some(time) => Ok(time),
    }
}

fn next_step(text: &str, before: u64) -> Result<u64, String> {
    match text.trim().parse() {
        Err(_) => Err(format!("`{text}` is not a step number")),
        Ok(step) if step < before => Err(format!("the step goes back from {before} to {step}")),
        Ok(step) => Ok(step),
    }
}

/// Takes infinity and NaN only as traces spell them, as `INF` could be the name of a value.
fn number(text: &str) -> Option<f64> {
    match text {
        _ if text.eq_ignore_ascii_case("false") => Some(0.0),
        _ if text.eq_ignore_ascii_case("true") => Some(1.0),
        "inf" | "NaN" => text.parse().ok(),
        _ if text.starts_with(char::is_alphabetic) => None,
        _ => text.parse().ok(),
    }
}

impl Layout {
    /// A file with semicolons has decimal commas.
    fn with_point<'a>(&self, cell: &'a str) -> Cow<'a, str> {
        if self.separator == b';' {
            cell.trim().replace(',', ".").into()
        } else {
            cell.trim().into()
        }
    }

    fn error(&self, at: Option<&Position>, message: String) -> TraceError {
        TraceError { line: self.lines_above + at.map_or(1, Position::line), message }
    }

    fn explain(&self, error: &csv::Error, reached: &Position) -> TraceError {
        let message = match error.kind() {
            ErrorKind::Utf8 { .. } => "this is not UTF-8 text".to_owned(),
            _ => error.to_string(),
        };
        self.error(error.position().or(Some(reached)), message)
    }
}
