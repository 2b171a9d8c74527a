//! The rows and cells of a CSV file, as spreadsheets and loggers save them.

use std::ops::Range;

use csv::{ReaderBuilder, StringRecord};
use plcbip_components::{Diagnostic, FileId, Span};
use plcbip_software::Checked;

const TIME_COLUMN: &str = "time_ms";

/// How many lines may stand above the header.
const TITLE_LIMIT: usize = 200;

pub struct Sheet<'a> {
    file: FileId,
    pub text: &'a str,
    pub separator: u8,
    pub header: Row,
    /// The position of the time column.
    pub time: usize,
}

pub struct Row {
    pub cells: StringRecord,
    bytes: Range<usize>,
}

impl<'a> Sheet<'a> {
    /// The header is the first line that has the time column, and it shows the separator.
    pub fn open(file: FileId, text: &'a str) -> Checked<Sheet<'a>> {
        let mut start = text.len() - text.trim_start_matches('\u{feff}').len();
        let first_line = text[start..].lines().next().unwrap_or_default();
        let separators = declared_separator(first_line).map_or(b",;\t".to_vec(), |only| vec![only]);
        let first_span = Span::new(file, start..start + first_line.len());
        for line in text[start..].split_inclusive(['\n', '\r']).take(TITLE_LIMIT) {
            let bytes = start..start + line.len();
            start = bytes.end;
            for &separator in &separators {
                let Some(header) = records(text, bytes.clone(), separator).next() else { continue };
                let is_time = |name: &str| unpadded(name).eq_ignore_ascii_case(TIME_COLUMN);
                if let Some(time) = header.cells.iter().position(is_time) {
                    return Ok(Sheet { file, text, separator, header, time });
                }
            }
        }
        Err(Diagnostic::error(first_span, format!("the recording has no column `{TIME_COLUMN}`"))
            .hint(format!("its header is `{TIME_COLUMN}`, then the name of each input")))
    }

    /// Empty where the header has none.
    pub fn name(&self, position: usize) -> &str {
        unpadded(self.header.cells.get(position).unwrap_or_default())
    }

    /// Whether spaces around cells are layout, and no part of a string.
    pub fn is_padded(&self) -> bool {
        self.header.cells.iter().any(|name| name != name.trim())
    }

    /// The rows that are not empty. Each has a cell for every named column, and no other values.
    pub fn rows(&self) -> impl Iterator<Item = Checked<Row>> {
        let positions = 0..self.header.cells.len();
        let width = positions.rev().find(|at| !self.name(*at).is_empty()).map_or(0, |at| at + 1);
        records(self.text, self.header.bytes.end..self.text.len(), self.separator)
            .filter(|row| row.cells.iter().any(|cell| !cell.trim().is_empty()))
            .map(move |row| self.check_shape(&row, width).map(|()| row))
    }

    fn check_shape(&self, row: &Row, width: usize) -> Checked<()> {
        let (written, count) = (&self.text[row.bytes.clone()], row.cells.len());
        if written.contains('\n') && written.matches('"').count() % 2 == 1 {
            return Err(Diagnostic::error(self.span(row, count - 1), "this quote is never closed"));
        }
        if count < width {
            let message = format!("this row has {count} of the header's {width} cells");
            return Err(Diagnostic::error(Span::new(self.file, row.bytes.clone()), message));
        }
        let is_stray = |at: &usize| self.name(*at).is_empty() && !row.cells[*at].trim().is_empty();
        let Some(stray) = (0..count).find(is_stray) else { return Ok(()) };
        let error =
            Diagnostic::error(self.span(row, stray), "the header has no name for this cell");
        Err(match self.separator {
            b',' if stray >= width => error.hint("a decimal comma needs `;` between the cells"),
            _ => error,
        })
    }

    /// Where a cell is written.
    pub fn span(&self, row: &Row, position: usize) -> Span {
        let (mut start, mut is_quoted) = (row.bytes.start, false);
        let mut cells = self.text[row.bytes.clone()].split(|character| {
            is_quoted ^= character == '"';
            !is_quoted && character == char::from(self.separator)
        });
        start += cells.by_ref().take(position).map(|cell| cell.len() + 1).sum::<usize>();
        let Some(cell) = cells.next() else { return Span::new(self.file, row.bytes.clone()) };
        start += cell.len() - cell.trim_start().len();
        Span::new(self.file, start..start + cell.trim().len())
    }
}

/// A quote after a space is none to the CSV reader.
fn unpadded(name: &str) -> &str {
    name.trim().trim_matches('"')
}

/// The separator that a first line such as `sep=;` names.
fn declared_separator(line: &str) -> Option<u8> {
    match line.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, ..] if separator.is_ascii() => {
            Some(*separator)
        }
        _ => None,
    }
}

fn records(text: &str, bytes: Range<usize>, separator: u8) -> impl Iterator<Item = Row> {
    let mut reader = ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(&text.as_bytes()[bytes.clone()]);
    std::iter::from_fn(move || {
        let (mut cells, from) = (StringRecord::new(), reader.position().byte() as usize);
        // Text in memory that is split at ASCII characters cannot fail to be read.
        reader.read_record(&mut cells).ok().filter(|is_read| *is_read)?;
        let (start, end) = (bytes.start + from, bytes.start + reader.position().byte() as usize);
        let written = text[start..end].trim_start_matches(['\r', '\n']);
        let start = end - written.len();
        Some(Row { cells, bytes: start..start + written.trim_end_matches(['\r', '\n']).len() })
    })
}
