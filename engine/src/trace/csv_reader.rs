//! Reading the rows of a CSV trace.

use std::io::Read;

use csv::{ErrorKind, Position, ReaderBuilder, StringRecord};
use plcbip_components::Time;

use super::{Column, Field, Kind, Row, TraceError};

pub fn read(input: impl Read, visit: &mut dyn FnMut(Row)) -> Result<Vec<Column>, TraceError> {
    let mut reader = ReaderBuilder::new().has_headers(false).from_reader(input);
    let mut record = StringRecord::new();
    let mut advance = |record: &mut StringRecord| {
        reader.read_record(record).map_err(|error| explain(&error, reader.position()))
    };
    advance(&mut record)?;
    let names: Vec<_> = record.iter().map(str::trim).collect();
    let (counts_steps, signals) = match &names[..] {
        ["time_ms", "step", "interaction", signals @ ..] => (true, signals),
        ["time_ms", signals @ ..] => (false, signals),
        _ => return Err(error_in(&record, "the first column must be `time_ms`".to_owned())),
    };
    let column = |name: &&str| Column { name: (*name).to_owned(), kind: Kind::Digital };
    let columns: Vec<_> = signals.iter().map(column).collect();
    let mut fields = vec![Field::default(); columns.len()];
    let (mut time, mut step) = (Time(i64::MIN), 0);
    while advance(&mut record)? {
        time = next_time(&record[0], time).map_err(|message| error_in(&record, message))?;
        if counts_steps {
            step = next_step(&record[1], step).map_err(|message| error_in(&record, message))?;
        }
        for (field, text) in fields.iter_mut().zip(record.iter().skip(record.len() - columns.len()))
        {
            if field.text != text {
                text.clone_into(&mut field.text);
                field.number = number(text.trim());
            }
        }
        visit(Row { time, step, fields: &fields });
    }
    Ok(columns)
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

fn error_in(record: &StringRecord, message: String) -> TraceError {
    TraceError { line: record.position().map_or(1, Position::line), message }
}

fn explain(error: &csv::Error, reached: &Position) -> TraceError {
    let message = match error.kind() {
        ErrorKind::Utf8 { .. } => "this is not UTF-8 text".to_owned(),
        ErrorKind::UnequalLengths { expected_len, len, .. } => {
            format!("the header has {expected_len} columns, but this row has {len}")
        }
        _ => error.to_string(),
    };
    TraceError { line: error.position().unwrap_or(reached).line(), message }
}
