//! An XML document whose elements, attributes and text know their place in the file.

use std::str::FromStr;

use plcbip_components::{Diagnostic, Excerpt, FileId, Span};
use roxmltree::Document;

use crate::check::Checked;
use crate::parse::{self, NESTING_LIMIT, fragment};
use crate::syntax::{Expr, Ident};

/// An element. Namespaces are ignored, as they only tell the versions apart.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    inner: roxmltree::Node<'a, 'a>,
    file: FileId,
}

/// A document with a DTD is refused, so no entity is ever expanded.
pub fn parse(file: FileId, text: &str) -> Checked<Document<'_>> {
    let at = |offset: usize| Span::new(file, offset..offset);
    if let Some(offset) = too_deep(text) {
        let message = format!("this is nested more than {NESTING_LIMIT} levels deep");
        return Err(Diagnostic::error(at(offset), message));
    }
    Document::parse(text).map_err(|error| {
        use roxmltree::Error::{DtdDetected, UnclosedRootNode, UnexpectedEndOfStream};
        let (offset, reason) = match error {
            DtdDetected => {
                (text.find("<!DOCTYPE").unwrap_or(0), "a DOCTYPE is not supported".into())
            }
            UnclosedRootNode | UnexpectedEndOfStream => {
                (text.trim_end().len(), "the file ends too early".into())
            }
            _ => (offset_of(text, error.pos()), error.to_string()),
        };
        Diagnostic::error(at(offset), format!("cannot read this XML: {reason}"))
    })
}

fn offset_of(text: &str, position: roxmltree::TextPos) -> usize {
    let lines = text.split_inclusive('\n').take(position.row as usize - 1);
    let start: usize = lines.map(str::len).sum();
    let column = text[start..].char_indices().nth(position.col as usize - 1);
    column.map_or(text.len(), |(offset, _)| start + offset)
}

/// Where elements first nest beyond the limit. The XML parser recurses, so it must not find out.
fn too_deep(text: &str) -> Option<usize> {
    let (mut depth, mut offset) = (0_usize, 0);
    loop {
        offset += text[offset..].find('<')?;
        let rest = &text[offset..];
        let opaque = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
        if let Some((open, close)) = opaque.iter().find(|(open, _)| rest.starts_with(open)) {
            offset += open.len() + rest[open.len()..].find(close)?;
            continue;
        }
        let mut quote = None;
        let end = rest.bytes().position(|byte| {
            if matches!(byte, b'"' | b'\'') && quote.is_none_or(|open| open == byte) {
                quote = quote.xor(Some(byte));
            }
            byte == b'>' && quote.is_none()
        })?;
        if rest.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !rest[..end].ends_with('/') {
            depth += 1;
        }
        if depth > NESTING_LIMIT {
            return Some(offset);
        }
        offset += end;
    }
}

impl<'a> Node<'a> {
    pub fn root(document: &'a Document<'a>, file: FileId) -> Self {
        Node { inner: document.root_element(), file }
    }

    pub fn tag(self) -> &'a str {
        self.inner.tag_name().name()
    }

    /// That of its name in the opening tag.
    pub fn span(self) -> Span {
        let start = self.inner.range().start;
        Span::new(self.file, start..start + 1 + self.tag().len())
    }

    pub fn extent(self) -> Span {
        Span::new(self.file, self.inner.range())
    }

    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        let elements = self.inner.children().filter(|inner| inner.is_element());
        elements.map(move |inner| Node { inner, ..self })
    }

    /// Its children, but for those that any element may have.
    pub fn content(self) -> impl Iterator<Item = Node<'a>> {
        self.children().filter(|child| !matches!(child.tag(), "addData" | "documentation"))
    }

    pub fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        let elements = self.inner.descendants().filter(|inner| inner.is_element());
        elements.map(move |inner| Node { inner, ..self })
    }

    pub fn all(self, tag: &'a str) -> impl Iterator<Item = Node<'a>> {
        self.children().filter(move |child| child.tag() == tag)
    }

    /// The `item`s in its `list`.
    pub fn listed(self, list: &'a str, item: &'a str) -> impl Iterator<Item = Node<'a>> {
        self.all(list).flat_map(move |list| list.all(item))
    }

    /// What vendors have put in its `addData`.
    pub fn additions(self) -> impl Iterator<Item = Node<'a>> {
        self.listed("addData", "data").flat_map(Node::children)
    }

    pub fn child(self, tag: &'a str) -> Option<Node<'a>> {
        self.all(tag).next()
    }

    pub fn required(self, tag: &'a str) -> Checked<Node<'a>> {
        self.child(tag).ok_or_else(|| self.error(format!("`{}` has no `{tag}`", self.tag())))
    }

    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.span(), message)
    }

    pub fn unsupported(self, what: &str) -> Diagnostic {
        self.error(format!("{what} are not supported"))
    }

    /// An empty attribute counts as absent.
    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.inner.attribute(name).map(str::trim).filter(|value| !value.is_empty())
    }

    pub fn attribute_span(self, name: &str) -> Span {
        let attribute = self.inner.attribute_node(name);
        attribute.map_or(self.span(), |found| Span::new(self.file, found.range_value()))
    }

    /// Parses an attribute as source text.
    pub fn read<T>(self, name: &str, parse: impl FnOnce(&Excerpt) -> Checked<T>) -> Checked<T> {
        let missing = || self.error(format!("`{}` has no `{name}`", self.tag()));
        let (text, span) = (self.attribute(name).ok_or_else(missing)?, self.attribute_span(name));
        parse(&Excerpt::decoded(text, self.written(span), span))
    }

    pub fn ident(self, name: &str) -> Checked<Ident> {
        self.read(name, parse::ident)
    }

    pub fn expression(self, name: &str) -> Checked<Option<Expr>> {
        self.attribute(name).map(|_| self.read(name, fragment::expression)).transpose()
    }

    pub fn flag(self, name: &str) -> Checked<bool> {
        match self.attribute(name).map(str::to_ascii_lowercase).as_deref() {
            None | Some("false" | "0") => Ok(false),
            Some("true" | "1") => Ok(true),
            Some(_) => Err(self.invalid(name, "`true` or `false`")),
        }
    }

    pub fn number<T: FromStr>(self, name: &str) -> Checked<Option<T>> {
        let number = self.attribute(name).map(str::parse).transpose();
        number.map_err(|_| self.invalid(name, "a number"))
    }

    pub fn invalid(self, name: &str, expected: &str) -> Diagnostic {
        let found = self.attribute(name).unwrap_or_default();
        let message = format!("expected {expected} as `{name}`, found `{found:.40}`");
        Diagnostic::error(self.attribute_span(name), message)
    }

    /// All the text inside it. Paragraphs and breaks of XHTML begin a new line.
    pub fn text(self) -> String {
        let mut text = String::new();
        for node in self.inner.descendants() {
            if node.is_text() {
                text.push_str(node.text().unwrap_or_default());
            } else if matches!(node.tag_name().name(), "p" | "br" | "div") {
                text.push('\n');
            }
        }
        text.trim().to_owned()
    }

    /// Parses the text inside it as source text.
    pub fn read_text<T>(self, parse: impl FnOnce(&Excerpt) -> T) -> T {
        let is_visible = |node: &roxmltree::Node| {
            node.is_text() && node.text().is_some_and(|text| !text.trim().is_empty())
        };
        let whole = self.inner.range();
        let first = self.inner.descendants().find(is_visible);
        let mut span =
            Span::new(self.file, first.map_or(whole.start, |node| node.range().start)..whole.end);
        if let Some(inside) = self.written(span).trim_start().strip_prefix("<![CDATA[") {
            span.start = span.end - inside.len() as u32;
        }
        parse(&Excerpt::decoded(&self.text(), self.written(span), span))
    }

    fn written(self, span: Span) -> &'a str {
        self.inner.document().input_text().get(span.bytes()).unwrap_or_default()
    }
}
