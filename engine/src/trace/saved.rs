//! Reading a saved trace, in constant memory.
//!
//! What a column holds is known only at its end. So [`survey`] goes through the input once, and
//! [`read`] then gives the rows from the same input, opened anew.

use std::io::BufRead;

use plcbip_components::Time;

use super::{Format, csv_reader, vcd_reader};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Survey {
    pub axis: Axis,
    /// The signals. The columns of time, step and interaction are not among them.
    pub columns: Vec<Column>,
    pub rows: u64,
    /// The times of the first and the last row.
    pub times: [Time; 2],
    /// Their step numbers.
    pub steps: [u64; 2],
}

/// What orders the rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Time,
    /// Steps are counted, and no time passes.
    Steps,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub name: String,
    pub kind: Kind,
}

/// Each kind can show all that those before it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// Only 0 and 1.
    Digital,
    Number,
    Label,
}

/// In a VCD, a row is the values at the end of one timestamp.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    /// Never less than that of the row before, and 0 in a trace without time.
    pub time: Time,
    /// Likewise, and 0 in a trace that does not count steps.
    pub step: u64,
    /// One for each column.
    pub fields: &'a [Field],
}

/// One value. Where a trace has none, it has no text and no number.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Field {
    pub text: String,
    pub number: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct TraceError {
    /// Counted from 1.
    pub line: u64,
    pub message: String,
}

impl Field {
    fn kind(&self) -> Kind {
        match self.number {
            Some(0.0 | 1.0) => Kind::Digital,
            Some(_) => Kind::Number,
            None if self.text.is_empty() => Kind::Digital,
            None => Kind::Label,
        }
    }
}

/// Calls `visit` with each row. Returns the columns, each with the kind that the header gives it.
pub fn read(
    format: Format,
    input: impl BufRead,
    mut visit: impl FnMut(Row),
) -> Result<Vec<Column>, TraceError> {
    match format {
        Format::Csv => csv_reader::read(input, &mut visit),
        Format::Vcd => vcd_reader::read(input, &mut visit),
    }
}

/// Checks a whole trace, and finds its extent and the kind of each signal.
pub fn survey(format: Format, input: impl BufRead) -> Result<Survey, TraceError> {
    let (mut rows, mut times, mut steps) = (0, [Time::ZERO; 2], [0; 2]);
    let mut kinds = Vec::new();
    let mut columns = read(format, input, |row| {
        if rows == 0 {
            (times[0], steps[0]) = (row.time, row.step);
            kinds.resize(row.fields.len(), Kind::Digital);
        }
        rows += 1;
        (times[1], steps[1]) = (row.time, row.step);
        kinds.iter_mut().zip(row.fields).for_each(|(kind, field)| *kind = field.kind().max(*kind));
    })?;
    columns.iter_mut().zip(kinds).for_each(|(column, kind)| column.kind = kind.max(column.kind));
    let axis = if times[0] == times[1] && steps[0] < steps[1] { Axis::Steps } else { Axis::Time };
    Ok(Survey { axis, columns, rows, times, steps })
}
