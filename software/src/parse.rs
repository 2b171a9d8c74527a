//! Text to [`syntax`](crate::syntax), by recursive descent.
//!
//! No word is reserved by the lexer, so `on`, `step` and `at` stay free as names. After an error
//! the parser skips to the next statement or declaration, and so finds all errors of a file.

mod chart;
mod configuration;
mod contract;
mod declaration;
mod expression;
pub(crate) mod fragment;
mod instruction;
mod statement;
mod token;
mod unit;

use plcbip_components::{Diagnostic, Excerpt, FileId, Span};

pub(crate) use self::instruction::is_stack_only;
use self::token::{Kind, Token};
pub(crate) use self::unit::mark_stack_dialect;
use crate::profile::Conventions;
use crate::syntax::{Binder, Bounds, Expr, Ident, Initializer, Statement, TypeSpec, Unit};

/// How deep parentheses, statements and types may nest.
pub const NESTING_LIMIT: usize = 200;

/// How many operators one expression may chain.
pub const CHAIN_LIMIT: usize = 10_000;

type Parsed<T> = Result<T, Diagnostic>;

/// Which additions to IEC 61131-3 the text may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Dialect {
    Source,
    /// Also `==>`, quantifiers, and durations without `T#`.
    Scenario,
    /// Also the words that begin with a backslash.
    Annotation,
}

/// Reads a source file, in text or in XML. What a drawing means depends on `conventions`.
pub fn source(file: FileId, text: &str, conventions: Conventions) -> Unit {
    match crate::xml::is_xml(text) {
        true => crate::xml::unit(file, text, conventions),
        false => unit(&Excerpt::whole(file, text)),
    }
}

/// Reads a source file in text.
pub fn unit(excerpt: &Excerpt) -> Unit {
    Parser::new(excerpt, Dialect::Source).unit()
}

/// Reads an expression of a scenario.
pub fn expression(excerpt: &Excerpt) -> Result<Expr, Diagnostic> {
    whole(excerpt, Parser::expression)
}

/// Reads `low..high`.
pub fn bounds(excerpt: &Excerpt) -> Result<Bounds, Diagnostic> {
    whole(excerpt, Parser::bounds)
}

/// Reads `i IN low..high`.
pub fn binder(excerpt: &Excerpt) -> Result<Binder, Diagnostic> {
    whole(excerpt, Parser::binder)
}

/// Reads `TYPE` or `TYPE := initial`.
pub fn declaration(excerpt: &Excerpt) -> Result<(TypeSpec, Option<Initializer>), Diagnostic> {
    whole(excerpt, |parser| Ok((parser.type_spec()?, parser.optional_initializer()?)))
}

/// Reads a value, or an initialiser of an array or structure.
pub fn initializer(excerpt: &Excerpt) -> Result<Initializer, Diagnostic> {
    whole(excerpt, Parser::initializer)
}

/// Reads one name.
pub fn ident(excerpt: &Excerpt) -> Result<Ident, Diagnostic> {
    whole(excerpt, Parser::ident)
}

/// Reads the statements of a scenario's action.
pub fn action(excerpt: &Excerpt) -> (Vec<Statement>, Vec<Diagnostic>) {
    let mut parser = Parser::new(excerpt, Dialect::Scenario);
    let statements = parser.body();
    let end = parser.expect_end();
    parser.errors.extend(end.err());
    (statements, parser.errors)
}

fn whole<'a, T>(
    excerpt: &'a Excerpt,
    read: impl FnOnce(&mut Parser<'a>) -> Parsed<T>,
) -> Parsed<T> {
    whole_in(Dialect::Scenario, excerpt, read)
}

fn whole_in<'a, T>(
    dialect: Dialect,
    excerpt: &'a Excerpt,
    read: impl FnOnce(&mut Parser<'a>) -> Parsed<T>,
) -> Parsed<T> {
    let mut parser = Parser::new(excerpt, dialect);
    let value = read(&mut parser)?;
    parser.expect_end()?;
    parser.errors.into_iter().next().map_or(Ok(value), Err)
}

struct Parser<'a> {
    excerpt: &'a Excerpt<'a>,
    dialect: Dialect,
    /// The last one is [`Kind::End`].
    tokens: Vec<Token>,
    next: usize,
    depth: usize,
    /// The operators of the expression that is being read.
    chained: usize,
    /// The errors that were recovered from, since the present item began.
    errors: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    fn new(excerpt: &'a Excerpt<'a>, dialect: Dialect) -> Self {
        Parser::over(excerpt, dialect, token::tokenize(excerpt.text))
    }

    fn over(excerpt: &'a Excerpt<'a>, dialect: Dialect, tokens: Vec<Token>) -> Self {
        Parser { excerpt, dialect, tokens, next: 0, depth: 0, chained: 0, errors: Vec::new() }
    }

    fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    fn kind(&self) -> Kind {
        self.ahead(0).kind
    }

    fn text_of(&self, token: Token) -> &'a str {
        &self.excerpt.text[token.bytes()]
    }

    fn text(&self) -> &'a str {
        self.text_of(self.ahead(0))
    }

    fn text_ahead(&self, distance: usize) -> &'a str {
        self.text_of(self.ahead(distance))
    }

    fn span(&self) -> Span {
        self.excerpt.span(self.ahead(0).bytes())
    }

    /// From `start` to the end of the last token that was taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.excerpt.span(self.tokens[self.next.saturating_sub(1)].bytes()))
    }

    fn advance(&mut self) {
        self.next = (self.next + 1).min(self.tokens.len() - 1);
    }

    /// Whether the token `distance` ahead is this word or sign.
    fn sees(&self, distance: usize, text: &str) -> bool {
        self.text_ahead(distance).eq_ignore_ascii_case(text)
    }

    fn at(&self, text: &str) -> bool {
        self.sees(0, text)
    }

    fn at_any(&self, texts: &[&str]) -> bool {
        let next = self.text();
        texts.iter().any(|text| next.eq_ignore_ascii_case(text))
    }

    fn at_prefix(&self, prefix: &str) -> bool {
        self.text().get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expect_end(&self) -> Parsed<()> {
        if self.kind() == Kind::End { Ok(()) } else { Err(self.expected("the end of the text")) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let message = match self.kind() {
            Kind::Invalid(flaw) => flaw.message(self.text()),
            Kind::Annotation => "an annotation cannot stand here".to_owned(),
            Kind::End if self.dialect == Dialect::Annotation => {
                format!("expected {what}, but the annotation ends")
            }
            Kind::End => format!("expected {what}, but the text ends"),
            _ => format!("expected {what}, found `{:.40}`", self.text()),
        };
        let error = Diagnostic::error(self.span(), message);
        match self.text() {
            "==" => error.hint("Structured Text compares with `=`"),
            "!=" => error.hint("Structured Text writes this as `<>`"),
            "&&" | "||" | "!" => error.hint("Structured Text has `AND`, `OR` and `NOT`"),
            "=" if what.contains(":=") => error.hint("an assignment is written `:=`"),
            _ => error,
        }
    }

    fn unsupported(&self, what: &str) -> Diagnostic {
        Diagnostic::error(self.span(), format!("{what} are not supported"))
    }

    fn ident(&mut self) -> Parsed<Ident> {
        if self.kind() != Kind::Word {
            return Err(self.expected("a name"));
        }
        Ok(self.take_as_ident())
    }

    fn take_as_ident(&mut self) -> Ident {
        let ident = Ident::new(self.text(), self.span());
        self.advance();
        ident
    }

    /// One or more items, with commas between them.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= NESTING_LIMIT {
            let message = format!("this is nested more than {NESTING_LIMIT} levels deep");
            return Err(Diagnostic::error(self.span(), message).hint("split it up"));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// Skips tokens until `stop` holds or the text ends.
    fn skip_until(&mut self, stop: impl Fn(&Self) -> bool) {
        while self.kind() != Kind::End && !stop(self) {
            self.advance();
        }
    }
}
