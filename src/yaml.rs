//! YAML as a tree that knows where each value stands.
//!
//! Scalars stay text, so that `on`, `no` and `y` are names like any other. The loader reads the
//! tree by hand, and so reports all of a file's errors at once.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use plcbip_components::{Diagnostic, FileId, Span};
use saphyr_parser::{Event, Parser, ScalarStyle, StrInput};

const DEPTH_LIMIT: usize = 100;

/// How many values a file may have, once its aliases are expanded.
const VALUE_LIMIT: usize = 5_000_000;

pub const NO_BREAK_SPACE: &str = "replace the no-break space here with a plain one";

/// A value. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// Nothing was written, or `~` or `null`.
    Empty,
    Text(Arc<str>),
    List(Arc<[Node]>),
    /// In the order of the file. Each key is [`Kind::Text`].
    Map(Arc<[(Node, Node)]>),
}

impl Node {
    pub fn text(&self) -> Option<&str> {
        if let Kind::Text(text) = &self.kind { Some(text) } else { None }
    }

    /// Whether it is this word, in any case.
    pub fn is(&self, word: &str) -> bool {
        self.text().is_some_and(|text| text.eq_ignore_ascii_case(word))
    }

    pub fn is_map(&self) -> bool {
        matches!(self.kind, Kind::Map(_))
    }

    /// The value under `key`, if this is a map and something is written there.
    pub fn get(&self, key: &str) -> Option<&Node> {
        let Kind::Map(entries) = &self.kind else { return None };
        let (_, value) = entries.iter().find(|(known, _)| known.is(key))?;
        (!matches!(value.kind, Kind::Empty)).then_some(value)
    }

    /// The items of a list. A single value stands for a list of one.
    pub fn items(&self) -> &[Node] {
        match &self.kind {
            Kind::Empty => &[],
            Kind::List(items) => items,
            Kind::Text(_) | Kind::Map(_) => std::slice::from_ref(self),
        }
    }

    /// What it is, as an error message says it.
    pub fn describe(&self) -> String {
        match &self.kind {
            Kind::Empty => "nothing".to_owned(),
            Kind::Text(text) => format!("`{text:.40}`"),
            Kind::List(_) => "a list".to_owned(),
            Kind::Map(_) => "keys with values".to_owned(),
        }
    }
}

pub fn parse(file: FileId, text: &str) -> Result<Node, Diagnostic> {
    let offsets = if text.is_ascii() {
        Vec::new()
    } else {
        text.char_indices().map(|(offset, _)| offset).collect()
    };
    let mut reader = Reader {
        parser: Parser::new_from_str(text),
        file,
        text,
        offsets,
        anchors: HashMap::new(),
        values: 0,
    };
    let mut document = None;
    loop {
        match reader.next()? {
            (Event::StreamEnd, span) => {
                return Ok(document.unwrap_or(Node { kind: Kind::Empty, span }));
            }
            (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
            (event, span) => match (reader.node(event, span, 0)?, &document) {
                (Node { kind: Kind::Empty, .. }, _) => {}
                (_, Some(_)) => {
                    return Err(Diagnostic::error(span, "a file holds one YAML document")
                        .hint("remove the `---` before this"));
                }
                (node, None) => document = Some(node),
            },
        }
    }
}

struct Reader<'a> {
    parser: Parser<'a, StrInput<'a>>,
    file: FileId,
    text: &'a str,
    /// The offset of each character, as the parser counts those. Empty for ASCII.
    offsets: Vec<usize>,
    /// Each with the number of values in it.
    anchors: HashMap<usize, (Node, usize)>,
    values: usize,
}

impl<'a> Reader<'a> {
    fn span(&self, start: usize, end: usize) -> Span {
        let offset = |index: usize| match self.offsets.is_empty() {
            true => index.min(self.text.len()),
            false => self.offsets.get(index).copied().unwrap_or(self.text.len()),
        };
        Span::new(self.file, offset(start)..offset(end.max(start)))
    }

    fn next(&mut self) -> Result<(Event<'a>, Span), Diagnostic> {
        match self.parser.next() {
            Some(Ok((event, span))) => Ok((event, self.span(span.start.index(), span.end.index()))),
            Some(Err(error)) => {
                let span = self.span(error.marker().index(), error.marker().index() + 1);
                let message = format!("this is not valid YAML: {}", error.info());
                Err(Diagnostic::error(span, message)
                    .hint(likely_fix(self.text, error.marker().line())))
            }
            None => Ok((Event::StreamEnd, self.span(usize::MAX, usize::MAX))),
        }
    }

    fn node(&mut self, event: Event, span: Span, depth: usize) -> Result<Node, Diagnostic> {
        let before = self.values;
        self.values += 1;
        if depth > DEPTH_LIMIT || self.values > VALUE_LIMIT {
            let message = format!(
                "a file has at most {VALUE_LIMIT} values, nested at most {DEPTH_LIMIT} deep"
            );
            return Err(Diagnostic::error(span, message));
        }
        let (kind, anchor) = match event {
            Event::Scalar(.., Some(_)) => {
                return Err(Diagnostic::error(span, "YAML reads `!` as a tag")
                    .hint("Structured Text has `NOT`"));
            }
            Event::Scalar(text, ScalarStyle::Plain, anchor, _)
                if matches!(&*text, "" | "~" | "null") =>
            {
                (Kind::Empty, anchor)
            }
            Event::Scalar(text, _, anchor, _) => (Kind::Text(text.into()), anchor),
            Event::SequenceStart(anchor, _) => (Kind::List(self.children(depth)?.into()), anchor),
            Event::MappingStart(anchor, _) => {
                (Kind::Map(entries(self.children(depth)?)?.into()), anchor)
            }
            Event::Alias(anchor) if let Some((node, size)) = self.anchors.get(&anchor) => {
                self.values += size;
                return Ok(node.clone());
            }
            _ => return Err(Diagnostic::error(span, "a value cannot hold itself")),
        };
        let node = Node { kind, span };
        if anchor > 0 {
            self.anchors.insert(anchor, (node.clone(), self.values - before));
        }
        Ok(node)
    }

    fn children(&mut self, depth: usize) -> Result<Vec<Node>, Diagnostic> {
        let mut children = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd | Event::MappingEnd | Event::StreamEnd, _) => {
                    return Ok(children);
                }
                (event, span) => children.push(self.node(event, span, depth + 1)?),
            }
        }
    }
}

/// Looks for what cannot be seen, on the line of an error and on the one before it.
fn likely_fix(text: &str, line: usize) -> &'static str {
    let near: String = text.lines().take(line).skip(line.saturating_sub(2)).collect();
    match near {
        _ if near.contains('\u{A0}') => NO_BREAK_SPACE,
        _ if near.contains('\t') => "indent with spaces, not with tabs",
        _ if near.contains("```") => "remove the fence of backticks",
        _ => {
            "check the indentation, and put quotes around code that holds `[`, `,` or `: `, or begins with `%`"
        }
    }
}

/// Pairs keys with values, and brings in the entries that `<<` merges.
fn entries(children: Vec<Node>) -> Result<Vec<(Node, Node)>, Diagnostic> {
    let (mut entries, mut merged) = (Vec::<(Node, Node)>::new(), Vec::new());
    let mut children = children.into_iter();
    while let (Some(key), Some(mut value)) = (children.next(), children.next()) {
        if let Kind::Empty = value.kind {
            value.span = key.span;
        }
        match key.text() {
            Some("<<") => merged.extend(value.items().iter().cloned()),
            Some(_) => entries.push((key, value)),
            None => {
                return Err(Diagnostic::error(
                    key.span,
                    format!("expected a key, found {}", key.describe()),
                ));
            }
        }
    }
    let name = |key: &Node| key.text().map(str::to_owned);
    let mut known: HashSet<_> = match merged.is_empty() {
        true => HashSet::new(),
        false => entries.iter().map(|(key, _)| name(key)).collect(),
    };
    for source in merged {
        let Kind::Map(inherited) = &source.kind else {
            return Err(Diagnostic::error(source.span, "`<<` merges keys with values"));
        };
        entries.extend(inherited.iter().filter(|(key, _)| known.insert(name(key))).cloned());
    }
    Ok(entries)
}
