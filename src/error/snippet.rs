//! The line of source under a message, clipped to what a terminal can show.

use std::ops::Range;

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term;
use plcbip_components::{Position, Severity};

use super::Message;

/// The most characters that are shown on each side of the place where a message points.
const REACH: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Snippet {
    pub text: String,
    /// The bytes of `text` to underline.
    marked: Range<usize>,
}

impl Snippet {
    /// Marks `width` characters from `position`, as far as they are shown.
    pub fn new(position: &Position, width: usize) -> Snippet {
        let before = position.column - 1;
        let skipped = before.saturating_sub(REACH);
        // A binary file must not send its control characters to the terminal.
        let printable = |c: char| if c.is_control() && c != '\t' { '\u{fffd}' } else { c };
        let mut rest = position.text.chars().skip(skipped).map(printable);
        let mut text = String::from(if skipped > 0 { "…" } else { "" });
        text.extend(rest.by_ref().take(before - skipped));
        let start = text.len();
        text.extend(rest.by_ref().take(width.min(REACH)));
        let marked = start..text.len();
        text.extend(rest.by_ref().take(REACH.saturating_sub(width)));
        text.extend(rest.next().map(|_| '…'));
        Snippet { text, marked }
    }

    pub fn draw(&self, message: &Message) -> Option<String> {
        let hint = message.hint.as_deref().unwrap_or_default();
        let diagnostic = match message.severity {
            Severity::Error => Diagnostic::error(),
            Severity::Warning => Diagnostic::warning(),
        };
        let diagnostic = diagnostic
            .with_message(&message.message)
            .with_label(Label::primary((), self.marked.clone()).with_message(hint));
        let line = Line {
            file: message.file.as_deref()?,
            number: message.line?,
            column: message.column?,
            text: &self.text,
        };
        term::emit_into_string(&term::Config::default(), &line, &diagnostic).ok()
    }
}

/// A file of one line, which gives the position that it had before it was clipped.
struct Line<'a> {
    file: &'a str,
    number: usize,
    column: usize,
    text: &'a str,
}

impl<'a> Files<'a> for Line<'a> {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(self.file)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(self.text)
    }

    fn line_index(&'a self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&'a self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(self.number)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.column)
    }

    fn line_range(&'a self, (): (), index: usize) -> Result<Range<usize>, files::Error> {
        match index {
            0 => Ok(0..self.text.len()),
            given => Err(files::Error::LineTooLarge { given, max: 0 }),
        }
    }
}
