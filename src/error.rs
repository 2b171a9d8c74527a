//! What is wrong with the user's input, and where.

mod snippet;

use std::collections::HashSet;
use std::path::Path;
use std::{fmt, io};

use plcbip_components::{Diagnostic, Severity, Sources};
use serde::Serialize;

use self::snippet::Snippet;
use crate::model::Failure;

/// The most names that a message lists.
const NAME_LIMIT: usize = 12;

/// Bad input, or a file that could not be read or written. It displays all its messages.
#[derive(Clone, Debug)]
pub struct Error {
    messages: Vec<Message>,
}

/// An error or a warning. It displays with its line of source, where it has one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Message {
    /// What is wrong.
    pub message: String,
    /// The file that it is about, if it is about one.
    pub file: Option<String>,
    /// Counted from 1.
    pub line: Option<usize>,
    /// In characters, counted from 1.
    pub column: Option<usize>,
    /// The likely fix.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    #[serde(skip)]
    severity: Severity,
    #[serde(skip)]
    snippet: Option<Snippet>,
}

impl Error {
    /// An error that is about no file.
    pub fn new(message: impl Into<String>) -> Error {
        Message::error(message).into()
    }

    /// All that is wrong, in the order in which it was found.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    pub(crate) fn about(path: &Path, message: impl Into<String>) -> Error {
        Message::error(message).about(path).into()
    }

    /// `None` if there are no messages. One that several scenarios share is kept once.
    pub(crate) fn of(mut messages: Vec<Message>) -> Option<Error> {
        let mut seen = HashSet::new();
        messages.retain(|one| {
            seen.insert((one.file.clone(), one.line, one.column, one.message.clone()))
        });
        (!messages.is_empty()).then_some(Error { messages })
    }

    /// Makes the messages that name no file be about `path`.
    pub(crate) fn or_about(mut self, path: &Path) -> Error {
        for message in &mut self.messages {
            message.file.get_or_insert_with(|| path.display().to_string());
        }
        self
    }

    pub(crate) fn reading(path: &Path, cause: &io::Error) -> Error {
        Error::about(path, format!("cannot read `{}`: {cause}", path.display()))
    }

    pub(crate) fn writing(path: &Path, cause: &io::Error) -> Error {
        Error::about(path, format!("cannot write `{}`: {cause}", path.display()))
    }

    /// Warnings are left out: beside errors, most of them are consequences.
    pub(crate) fn diagnosed<'a>(
        sources: &Sources,
        diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
    ) -> Error {
        let errors = diagnostics.into_iter().filter(|found| found.severity == Severity::Error);
        Error { messages: errors.map(|error| Message::diagnosed(sources, error)).collect() }
    }
}

impl Message {
    pub(crate) fn error(message: impl Into<String>) -> Message {
        Message {
            message: message.into(),
            file: None,
            line: None,
            column: None,
            hint: None,
            severity: Severity::Error,
            snippet: None,
        }
    }

    pub(crate) fn warning(message: impl Into<String>) -> Message {
        Message::diagnosed(
            &Sources::default(),
            &Diagnostic::warning(plcbip_components::Span::NOWHERE, message),
        )
    }

    pub(crate) fn about(self, path: &Path) -> Message {
        Message { file: Some(path.display().to_string()), ..self }
    }

    pub(crate) fn at(self, line: usize, column: usize) -> Message {
        Message { line: Some(line), column: Some(column), ..self }
    }

    pub(crate) fn diagnosed(sources: &Sources, diagnostic: &Diagnostic) -> Message {
        let message = Message {
            hint: diagnostic.hint.clone(),
            severity: diagnostic.severity,
            ..Message::error(&diagnostic.message)
        };
        let Some(position) = sources.position(diagnostic.span) else { return message };
        let width = sources.quote(diagnostic.span).map_or(0, |text| text.chars().count());
        let snippet = Some(Snippet::new(&position, width));
        Message { snippet, ..message.about(position.path).at(position.line, position.column) }
    }
}

/// The first few of some names, and how many more there are.
pub(crate) fn listed(names: &[impl fmt::Display]) -> String {
    let first: Vec<_> = names.iter().take(NAME_LIMIT).map(|name| format!("`{name}`")).collect();
    match names.len() - first.len() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

/// As much of a line of source as a person can read, around `position`.
pub(crate) fn clipped_line(position: &plcbip_components::Position) -> String {
    Snippet::new(position, 0).text.trim().to_owned()
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        Error::diagnosed(&failure.sources, &failure.diagnostics)
    }
}

impl From<Message> for Error {
    fn from(message: Message) -> Error {
        Error { messages: vec![message] }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(drawn) = self.snippet.as_ref().and_then(|snippet| snippet.draw(self)) {
            return formatter.write_str(drawn.trim_end());
        }
        let severity = match self.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        };
        write!(formatter, "{severity}: {}", self.message)?;
        if let (Some(file), Some(line)) = (&self.file, self.line) {
            write!(formatter, "\n  ┌─ {file}:{line}:{}", self.column.unwrap_or(1))?;
        }
        self.hint.iter().try_for_each(|hint| write!(formatter, "\n  = {hint}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let messages: Vec<_> = self.messages.iter().map(Message::to_string).collect();
        formatter.write_str(&messages.join("\n\n"))
    }
}

impl std::error::Error for Error {}
