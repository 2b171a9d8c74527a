//! The text of the files that were read, and places in it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use index_vec::IndexVec;

index_vec::define_index_type! {
    /// A file in [`Sources`].
    pub struct FileId = u32;
}

/// A range of bytes in a decoded file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span of what no file holds, such as the platform's own atoms.
    pub const NOWHERE: Span = Span { file: FileId::from_raw_unchecked(u32::MAX), start: 0, end: 0 };

    pub fn new(file: FileId, bytes: Range<usize>) -> Span {
        Span { file, start: bytes.start as u32, end: bytes.end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        if self.file == last.file { Span { end: last.end.max(self.end), ..self } } else { self }
    }

    pub fn bytes(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Where a span begins, counted from 1 as editors do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position<'a> {
    pub path: &'a Path,
    pub line: usize,
    pub column: usize,
    /// The whole line, without its end.
    pub text: &'a str,
}

#[derive(Clone, Debug)]
struct File {
    path: PathBuf,
    text: std::sync::Arc<str>,
    line_starts: Vec<u32>,
}

/// Every file that a model was built from.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: IndexVec<FileId, File>,
}

impl Sources {
    pub fn add(&mut self, path: impl Into<PathBuf>, text: &str) -> FileId {
        let later_lines = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts = std::iter::once(0).chain(later_lines).collect();
        self.files.push(File { path: path.into(), text: text.into(), line_starts })
    }

    pub fn text(&self, file: FileId) -> std::sync::Arc<str> {
        self.files[file].text.clone()
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self.files[file].path
    }

    pub fn files(&self) -> impl Iterator<Item = FileId> {
        self.files.indices()
    }

    /// The text under a span.
    pub fn quote(&self, span: Span) -> Option<&str> {
        self.files.get(span.file)?.text.get(span.bytes())
    }

    pub fn position(&self, span: Span) -> Option<Position<'_>> {
        let file = self.files.get(span.file)?;
        let line = file.line_starts.partition_point(|&start| start <= span.start);
        let line_start = file.line_starts[line - 1] as usize;
        let offset = file.text.floor_char_boundary(span.start as usize);
        Some(Position {
            path: &file.path,
            line,
            column: file.text[line_start..offset].chars().count() + 1,
            text: file.text[line_start..].lines().next().unwrap_or_default(),
        })
    }
}

/// Text to be parsed, and where each of its bytes stands in a file.
///
/// Code inside YAML or XML has lost quotes, escapes and indentation on its way to the parser. An
/// excerpt lets errors point into the file all the same.
#[derive(Clone, Debug)]
pub struct Excerpt<'a> {
    pub text: &'a str,
    origin: Span,
    /// The offset from the origin of each byte, unless the text stands there verbatim.
    offsets: Option<Vec<u32>>,
}

impl<'a> Excerpt<'a> {
    pub fn whole(file: FileId, text: &'a str) -> Self {
        Excerpt { text, origin: Span::new(file, 0..text.len()), offsets: None }
    }

    /// `text` is the decoded form of `written`, which stands at `origin`.
    pub fn decoded(text: &'a str, written: &str, origin: Span) -> Self {
        if let Some(skipped) = written.find(text) {
            let start = origin.start as usize + skipped;
            let origin = Span::new(origin.file, start..start + text.len());
            return Excerpt { text, origin, offsets: None };
        }
        Excerpt { text, origin, offsets: Some(align(text, written)) }
    }

    pub fn span(&self, bytes: Range<usize>) -> Span {
        let locate = |byte: usize| {
            let offset = self.offsets.as_ref().map_or(byte as u32, |offsets| offsets[byte]);
            (self.origin.start + offset).min(self.origin.end)
        };
        let start = locate(bytes.start);
        let end = if bytes.is_empty() { start } else { locate(bytes.end - 1) + 1 };
        Span { file: self.origin.file, start, end: end.min(self.origin.end) }
    }
}

/// Matches each visible byte of `text` to its next occurrence in `written`.
fn align(text: &str, written: &str) -> Vec<u32> {
    let written = written.as_bytes();
    let mut offsets = Vec::with_capacity(text.len() + 1);
    let mut next = 0;
    for byte in text.bytes() {
        let gap = written[next..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        let nearby = &written[next + gap..written.len().min(next + gap + 16)];
        // XML writes these as entities, so the ampersand is where they stand.
        let is_match = |&seen: &u8| seen == byte || (seen == b'&' && b"<>\"'".contains(&byte));
        match nearby.iter().position(is_match).filter(|_| !byte.is_ascii_whitespace()) {
            Some(distance) => {
                let found = next + gap + distance;
                offsets.push(found as u32);
                let entity = written[found..].iter().take(7).position(|&seen| seen == b';');
                next = found + entity.filter(|_| written[found] != byte).unwrap_or(0) + 1;
            }
            None => offsets.push(next as u32),
        }
    }
    offsets.push(next as u32);
    offsets
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written_under(text: &str, written: &str, word: &str) -> String {
        let origin = Span::new(FileId::new(0), 0..written.len());
        let start = text.find(word).unwrap();
        let span = Excerpt::decoded(text, written, origin).span(start..start + word.len());
        written[span.bytes()].to_owned()
    }

    #[test]
    fn an_excerpt_points_past_quotes_folds_and_entities() {
        assert_eq!(written_under("a + tally", "\"a + tally\"", "tally"), "tally");
        assert_eq!(written_under("a + tally", "a +\n      tally", "tally"), "tally");
        assert_eq!(written_under("a < tally", "a &lt; tally", "tally"), "tally");
    }

    #[test]
    fn columns_count_characters() {
        let mut sources = Sources::default();
        let file = sources.add("a.st", "first\nüü x\n");
        let position = sources.position(Span::new(file, 11..12)).unwrap();
        assert_eq!((position.line, position.column, position.text), (2, 4, "üü x"));
    }
}
