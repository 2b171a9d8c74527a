//! Errors and warnings about a user's files.

use std::collections::HashSet;

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    Error,
    Warning,
}

/// What is wrong, where, and if it is known, the fix.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub span: Span,
    pub hint: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Error, message: message.into(), span, hint: None }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(span, message) }
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Diagnostic { hint: Some(hint.into()), ..self }
    }

    /// Adds the known name that is nearest to `unknown` as the hint, if one is near.
    pub fn suggest(self, unknown: &str, known: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        match nearest(unknown, known) {
            Some(name) => self.hint(format!("did you mean `{name}`?")),
            None => self,
        }
    }
}

/// The known name with the fewest edits from `unknown`, unless most of it would have to change.
pub fn nearest(unknown: &str, known: impl IntoIterator<Item = impl AsRef<str>>) -> Option<String> {
    let unknown = unknown.to_lowercase();
    let tolerance = unknown.len().div_ceil(2);
    known
        .into_iter()
        .filter(|name| name.as_ref().len().abs_diff(unknown.len()) <= tolerance)
        .map(|name| (strsim::osa_distance(&unknown, &name.as_ref().to_lowercase()), name))
        .filter(|(distance, _)| *distance <= tolerance)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, name)| name.as_ref().to_owned())
}

/// Diagnostics in the order in which they were found.
///
/// A type is checked once for each of its instances, so only the first at each place is kept.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    list: Vec<Diagnostic>,
    places: HashSet<(Span, Severity)>,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let is_new = self.places.insert((diagnostic.span, diagnostic.severity));
        if is_new || (diagnostic.span == Span::NOWHERE && !self.list.contains(&diagnostic)) {
            self.list.push(diagnostic);
        }
    }

    /// Records the error of `result`, so that the caller can go on to find more.
    pub fn keep<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|diagnostic| self.push(diagnostic)).ok()
    }

    pub fn has_errors(&self) -> bool {
        self.list.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Diagnostic> {
        self.list.iter()
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }
}

impl IntoIterator for Diagnostics {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.list.into_iter()
    }
}
