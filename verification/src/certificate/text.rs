//! Users' names and text in Coq, where they must stay names and text.

use std::fmt::{Display, Write};

use plcbip_components::{Sources, Span};
use rustc_hash::FxHashSet;

/// Coq's keywords, and the words that generated files use.
const RESERVED: &str = include_str!("../../coq/reserved.txt");

/// A source line is cut after this many characters.
const QUOTE_LIMIT: usize = 110;

/// Gives out identifiers, each once.
pub struct Names(FxHashSet<String>);

impl Default for Names {
    fn default() -> Names {
        Names(RESERVED.split_whitespace().map(str::to_owned).collect())
    }
}

impl Names {
    /// Keeps more words from being given out.
    pub fn reserve(&mut self, words: &str) {
        self.0.extend(words.split_whitespace().map(str::to_owned));
    }

    /// An identifier that is as like `wish` as can be.
    pub fn fresh(&mut self, wish: impl Display) -> String {
        let wish = wish.to_string().replace("[-", "[m");
        let words: Vec<_> = wish
            .split(|letter: char| !letter.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect();
        let mut stem = words.join("_");
        if !stem.starts_with(|first: char| first.is_ascii_alphabetic()) {
            stem.insert(0, 'x');
        }
        let candidates =
            [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}'{number}")));
        candidates.into_iter().find(|name| self.0.insert(name.clone())).unwrap_or(stem)
    }
}

/// Different texts give different literals.
pub fn string(text: impl Display) -> String {
    let escape = |letter: char| match letter {
        '"' => "\"\"".to_owned(),
        _ if letter == '\\' || letter.is_control() => letter.escape_default().to_string(),
        _ => letter.to_string(),
    };
    format!("\"{}\"", String::from_iter(text.to_string().chars().map(escape)))
}

/// Coq nests comments, and reads strings inside them.
pub fn comment(text: impl Display) -> String {
    let text = text.to_string().replace(char::is_control, " ").replace('"', "'");
    format!("(* {} *)", text.replace("(*", "( *").replace("*)", "* )").trim())
}

/// The file and the line at which a span begins.
pub fn place(sources: &Sources, span: Span) -> Option<String> {
    let position = sources.position(span)?;
    Some(format!("{}:{}", position.path.file_name()?.to_string_lossy(), position.line))
}

/// A comment with the line at which a span begins.
pub fn quote(sources: &Sources, span: Span) -> Option<String> {
    let line = sources.position(span)?.text.trim();
    let shown = &line[..line.floor_char_boundary(QUOTE_LIMIT)];
    Some(comment(format!(
        "{}: {shown}{}",
        place(sources, span)?,
        if shown == line { "" } else { " ..." }
    )))
}

/// A list on one line.
pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", Vec::from_iter(items.into_iter().map(|item| item.to_string())).join("; "))
}

/// A list with each item on lines of its own.
pub fn column(items: impl IntoIterator<Item = impl Display>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    let mut text = String::from("[");
    items.join(";\n").lines().for_each(|line| _ = write!(text, "\n  {line}"));
    text + if items.is_empty() { "]" } else { "\n]" }
}

/// Puts each value in place of its `{{key}}`. A value is not searched for keys.
pub fn fill(template: &str, values: &[(&str, &str)]) -> String {
    let mut pieces = template.split("{{");
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for (key, rest) in pieces.filter_map(|piece| piece.split_once("}}")) {
        text.extend(values.iter().filter(|(known, _)| *known == key).map(|(_, value)| *value));
        text += rest;
    }
    text
}
