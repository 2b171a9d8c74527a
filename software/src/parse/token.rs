//! Text to tokens.

use std::ops::Range;

use logos::{FilterResult, Lexer, Logos};
use plcbip_components::types::TimeKind;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    /// Whether it is the first on its line, which matters in IL.
    pub starts_line: bool,
    start: u32,
    end: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(error = Flaw)]
#[logos(skip r"[ \t\r\n\f\x1A\u{A0}\u{FEFF}]+")]
#[logos(skip r"//[^\n]*")]
pub enum Kind {
    #[regex(r"[A-Za-z_\u{C0}-\u{D6}\u{D8}-\u{F6}\u{F8}-\u{1FFF}\u{3040}-\u{D7FF}]", word)]
    Word,
    /// Anything that starts with a digit: `1_000`, `16#FF`, `1.5e-3`, `10ms`.
    #[regex("[0-9]", number)]
    Number,
    /// `T#1s`, `DATE#2024-01-31` and their kin.
    Time(TimeKind),
    #[regex(r"%[A-Za-z]+(\*|[0-9][0-9.]*)")]
    Address,
    #[token("'", |lexer| string(lexer, '\''))]
    String,
    #[token("\"", |lexer| string(lexer, '"'))]
    WideString,
    #[regex(r":=|=>|==>|<==>|<=|>=|<>|\*\*|\.\.|==|!=|&&|\|\||[-+*/()\[\],;:.<>=&#^!]")]
    #[regex(r"\\[A-Za-z]+")]
    #[token("/*", |lexer| comment(lexer, "/*", "*/"))]
    #[token("{", pragma)]
    Sign,
    /// A whole comment that begins with `(*@`.
    #[token("(*", annotation)]
    Annotation,
    Invalid(Flaw),
    End,
}

/// Why some text is no token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Flaw {
    #[default]
    Character,
    OpenComment,
    OpenString,
    OpenPragma,
    ConditionalPragma,
    EmbeddedCode,
    Attribute,
    SpacedAnnotation,
}

/// The attributes of CODESYS and TwinCAT that call code or write variables.
const ACTIVE_ATTRIBUTES: [&str; 11] = [
    "call_after_",
    "call_before_",
    "call_on_",
    "initialize_on_call",
    "init_namespace",
    "instance-path",
    "is_connected",
    "implicit-parameter",
    "external",
    "tccallafteroutputupdate",
    "tcinitsymbol",
];

impl Flaw {
    pub fn message(self, text: &str) -> String {
        let fixed = match self {
            Flaw::Character => return format!("unexpected character `{}`", text.escape_debug()),
            Flaw::Attribute => {
                return format!("`{text}` changes what the code does, and is not supported");
            }
            Flaw::OpenComment => "this comment is never closed (comments nest)",
            Flaw::SpacedAnnotation => "an annotation begins with `(*@`, without a space",
            Flaw::OpenString => "this string is not closed on its line",
            Flaw::OpenPragma => "this pragma is never closed",
            Flaw::ConditionalPragma => "pragmas for conditional compilation are not supported",
            Flaw::EmbeddedCode => "pragmas that hold C code are not supported",
        };
        fixed.to_owned()
    }
}

impl Token {
    pub fn bytes(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

pub fn tokenize(text: &str) -> Vec<Token> {
    let mut lexer = Kind::lexer(text);
    let mut tokens = Vec::with_capacity(text.len() / 4);
    let mut last_end = 0;
    while let Some(kind) = lexer.next() {
        let Range { start, end } = lexer.span();
        let starts_line = tokens.is_empty() || text.as_bytes()[last_end..start].contains(&b'\n');
        let kind = kind.unwrap_or_else(Kind::Invalid);
        tokens.push(Token { kind, starts_line, start: start as u32, end: end as u32 });
        last_end = end;
    }
    let end = last_end as u32;
    tokens.push(Token { kind: Kind::End, starts_line: true, start: end, end });
    tokens
}

/// The tokens inside an annotation of `text`.
pub fn of_annotation(text: &str, annotation: Token) -> Vec<Token> {
    let (start, end) = (annotation.start + "(*@".len() as u32, annotation.end - "*)".len() as u32);
    let moved =
        |token: Token| Token { start: token.start + start, end: token.end + start, ..token };
    tokenize(&text[start as usize..end as usize]).into_iter().map(moved).collect()
}

fn take_while(lexer: &mut Lexer<Kind>, keep: impl Fn(char) -> bool) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|c| !keep(c)).unwrap_or(rest.len()));
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn word(lexer: &mut Lexer<Kind>) -> Kind {
    take_while(lexer, is_word_part);
    if !lexer.remainder().starts_with('#') {
        return Kind::Word;
    }
    let kind = match lexer.slice().to_ascii_uppercase().as_str() {
        "T" | "TIME" => TimeKind::Duration,
        "LT" | "LTIME" => TimeKind::LongDuration,
        "D" | "DATE" => TimeKind::Date,
        "TOD" | "TIME_OF_DAY" => TimeKind::TimeOfDay,
        "DT" | "DATE_AND_TIME" => TimeKind::DateAndTime,
        _ => return Kind::Word,
    };
    lexer.bump(1 + usize::from(lexer.remainder()[1..].starts_with(['-', '+'])));
    match kind {
        TimeKind::Duration | TimeKind::LongDuration => alphanumerics_with_points(lexer),
        TimeKind::TimeOfDay => take_while(lexer, |c| c.is_ascii_digit() || ":.".contains(c)),
        _ => take_while(lexer, |c| c.is_ascii_digit() || "-:.".contains(c)),
    }
    Kind::Time(kind)
}

/// Takes the next character if it is one of `signs` and a digit follows it.
fn sign_before_digit(lexer: &mut Lexer<Kind>, signs: &[u8]) -> bool {
    let rest = lexer.remainder().as_bytes();
    let found = matches!(rest, [sign, b'0'..=b'9', ..] if signs.contains(sign));
    lexer.bump(usize::from(found));
    found
}

fn alphanumerics_with_points(lexer: &mut Lexer<Kind>) {
    take_while(lexer, is_word_part);
    while sign_before_digit(lexer, b".") {
        take_while(lexer, is_word_part);
    }
}

fn number(lexer: &mut Lexer<Kind>) {
    alphanumerics_with_points(lexer);
    if lexer.remainder().starts_with('#') {
        lexer.bump(1);
        take_while(lexer, is_word_part);
    } else if lexer.slice().ends_with(['e', 'E']) && sign_before_digit(lexer, b"+-") {
        take_while(lexer, is_word_part);
    }
}

fn string(lexer: &mut Lexer<Kind>, quote: char) -> Result<(), Flaw> {
    let mut is_escaped = false;
    for (offset, c) in lexer.remainder().char_indices() {
        if c == '\n' || (c == quote && !is_escaped) {
            lexer.bump(offset + 1);
            return if c == quote { Ok(()) } else { Err(Flaw::OpenString) };
        }
        is_escaped = c == '$' && !is_escaped;
    }
    lexer.bump(lexer.remainder().len());
    Err(Flaw::OpenString)
}

fn comment(lexer: &mut Lexer<Kind>, open: &str, close: &str) -> FilterResult<(), Flaw> {
    let rest = lexer.remainder().as_bytes();
    let (mut depth, mut offset) = (1, 0);
    while let Some(pair) = rest.get(offset..offset + 2) {
        let change = i32::from(pair == open.as_bytes()) - i32::from(pair == close.as_bytes());
        depth += change;
        offset += if change == 0 { 1 } else { 2 };
        if depth == 0 {
            lexer.bump(offset);
            return FilterResult::Skip;
        }
    }
    lexer.bump(rest.len());
    FilterResult::Error(Flaw::OpenComment)
}

/// Skips a plain comment. So are `(*@@@@*)`, and the marks such as `(*@KEY@` in exported files.
fn annotation(lexer: &mut Lexer<Kind>) -> FilterResult<(), Flaw> {
    let content = lexer.remainder();
    if let open @ FilterResult::Error(_) = comment(lexer, "(*", "*)") {
        return open;
    }
    let Some(rest) = content.trim_start().strip_prefix('@') else { return FilterResult::Skip };
    let (word, after) = rest.split_at(rest.find(|c| !is_word_part(c)).unwrap_or(rest.len()));
    match content.starts_with('@') {
        true if !after.starts_with('@') => FilterResult::Emit(()),
        false if super::contract::CLAUSES.iter().any(|(keyword, _)| *keyword == word) => {
            FilterResult::Error(Flaw::SpacedAnnotation)
        }
        _ => FilterResult::Skip,
    }
}

/// Skips a pragma, unless leaving it out would change what the program does.
fn pragma(lexer: &mut Lexer<Kind>) -> FilterResult<(), Flaw> {
    let rest = lexer.remainder();
    let close = if rest.starts_with('{') { "}}" } else { "}" };
    let Some((content, _)) = rest.split_once(close) else {
        lexer.bump(rest.len());
        return FilterResult::Error(Flaw::OpenPragma);
    };
    lexer.bump(content.len() + close.len());
    let first_word = content.trim_start().split(|c| !is_word_part(c)).next().unwrap_or_default();
    let is_code = close == "}}" || first_word.starts_with("__") || content.contains([';', '#']);
    match first_word.to_ascii_uppercase().as_str() {
        "IF" | "ELSIF" | "ELSE" | "END_IF" => FilterResult::Error(Flaw::ConditionalPragma),
        "ATTRIBUTE" if is_active(content) => FilterResult::Error(Flaw::Attribute),
        "ATTRIBUTE" | "REGION" | "WARNING" | "INFO" | "TEXT" => FilterResult::Skip,
        _ if is_code => FilterResult::Error(Flaw::EmbeddedCode),
        _ => FilterResult::Skip,
    }
}

fn is_active(attribute: &str) -> bool {
    let name = attribute.split('\'').nth(1).unwrap_or_default().to_ascii_lowercase();
    ACTIVE_ATTRIBUTES.iter().any(|start| name.starts_with(start))
}
