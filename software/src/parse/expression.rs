//! Expressions, by precedence climbing.

use plcbip_components::literal::{parse_integer, parse_time};
use plcbip_components::types::TimeKind;
use plcbip_components::{Binary, Diagnostic, Time, Type};

use super::token::Kind;
use super::{CHAIN_LIMIT, Dialect, Parsed, Parser};
use crate::syntax::{
    Argument, Binder, Bounds, Call, Expr, ExprKind, Literal, Operator, Quantifier,
};

/// The binary operators, from the loosest to the tightest.
pub(crate) const OPERATORS: [(&str, Operator, u8); 19] = [
    ("==>", Operator::Implies, 1),
    ("OR", Operator::Strict(Binary::Or), 2),
    ("OR_ELSE", Operator::OrElse, 2),
    ("XOR", Operator::Strict(Binary::Xor), 3),
    ("AND", Operator::Strict(Binary::And), 4),
    ("&", Operator::Strict(Binary::And), 4),
    ("AND_THEN", Operator::AndThen, 4),
    ("=", Operator::Strict(Binary::Equal), 5),
    ("<>", Operator::Strict(Binary::NotEqual), 5),
    ("<", Operator::Strict(Binary::Less), 6),
    ("<=", Operator::Strict(Binary::LessOrEqual), 6),
    (">", Operator::Strict(Binary::Greater), 6),
    (">=", Operator::Strict(Binary::GreaterOrEqual), 6),
    ("+", Operator::Strict(Binary::Add), 7),
    ("-", Operator::Strict(Binary::Subtract), 7),
    ("*", Operator::Strict(Binary::Multiply), 8),
    ("/", Operator::Strict(Binary::Divide), 8),
    ("MOD", Operator::Strict(Binary::Modulo), 8),
    ("**", Operator::Strict(Binary::Power), 9),
];

/// Words that end an expression, and so cannot be a name in one.
const CLOSERS: [&str; 6] = ["THEN", "ELSE", "ELSIF", "DO", "OF", "IF"];

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.chained = 0;
        self.inner_expression()
    }

    /// `<==>` binds loosest of all, and stands for `NOT (a XOR b)`.
    pub(super) fn inner_expression(&mut self) -> Parsed<Expr> {
        let mut left = self.implication()?;
        while self.dialect != Dialect::Source && self.eat("<==>") {
            self.count_operator()?;
            left = !left.binary(Binary::Xor, self.implication()?);
        }
        Ok(left)
    }

    fn implication(&mut self) -> Parsed<Expr> {
        self.nested(|parser| parser.binding_tighter_than(0))
    }

    pub(super) fn bounds(&mut self) -> Parsed<Bounds> {
        let low = self.inner_expression()?;
        self.expect("..")?;
        Ok(Bounds { low, high: self.inner_expression()? })
    }

    pub(super) fn binder(&mut self) -> Parsed<Binder> {
        let name = self.ident()?;
        self.expect("IN")?;
        Ok(Binder { name, bounds: self.bounds()? })
    }

    pub(super) fn count_operator(&mut self) -> Parsed<()> {
        self.chained += 1;
        if self.chained > CHAIN_LIMIT {
            self.chained = 0;
            let message = format!("this expression has more than {CHAIN_LIMIT} operators");
            return Err(Diagnostic::error(self.span(), message).hint("split it up"));
        }
        Ok(())
    }

    fn binding_tighter_than(&mut self, floor: u8) -> Parsed<Expr> {
        let mut left = self.unary()?;
        loop {
            let text = self.text();
            let found = OPERATORS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(text));
            let Some(&(_, operator, level)) = found.filter(|(.., level)| *level > floor) else {
                return Ok(left);
            };
            if operator == Operator::Implies && self.dialect == Dialect::Source {
                return Ok(left);
            }
            self.count_operator()?;
            self.advance();
            let right = match operator {
                Operator::Implies => self.implication()?,
                _ => self.binding_tighter_than(level)?,
            };
            if self.dialect == Dialect::Annotation && is_ordering(text) && is_ordering(self.text())
            {
                let error = Diagnostic::error(self.span(), "comparisons cannot be chained");
                return Err(error.hint("write `a <= b AND b <= c`"));
            }
            let span = left.span.to(right.span);
            left = Expr::new(ExprKind::Binary(operator, left, right), span);
        }
    }

    /// A sign or `NOT` binds tighter than `**`, as in the standard's grammar.
    pub(super) fn unary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let is_formal_call = self.sees(1, "(") && self.sees(3, ":=");
        let kind = if self.at("NOT") && !is_formal_call {
            self.advance();
            ExprKind::Not(self.nested(Self::unary)?)
        } else if self.eat("-") {
            ExprKind::Negate(self.nested(Self::unary)?)
        } else if self.eat("+") {
            return self.nested(Self::unary);
        } else {
            return self.postfix();
        };
        Ok(Expr::new(kind, self.since(start)))
    }

    pub(super) fn postfix(&mut self) -> Parsed<Expr> {
        let mut expr = self.primary()?;
        loop {
            let start = expr.span;
            let can_be_called = matches!(
                *expr.kind,
                ExprKind::Name(_) | ExprKind::Member(..) | ExprKind::Index(..)
            );
            let kind = if self.eat(".") {
                self.selector(expr)?
            } else if self.eat("[") {
                let indices = self.list(Self::inner_expression)?;
                self.expect("]")?;
                ExprKind::Index(expr, indices)
            } else if can_be_called && self.at("(") {
                ExprKind::Call(self.call_of(expr)?)
            } else if self.at("^") {
                return Err(self.unsupported("pointers"));
            } else {
                return Ok(expr);
            };
            self.count_operator()?;
            expr = Expr::new(kind, self.since(start));
        }
    }

    /// What follows a dot: a member, or a bit as `.4` or `.%X4`.
    fn selector(&mut self, whole: Expr) -> Parsed<ExprKind> {
        if self.kind() == Kind::Word {
            return Ok(ExprKind::Member(whole, self.take_as_ident()));
        }
        let digits = if self.at_prefix("%X") { &self.text()[2..] } else { self.text() };
        let bit = digits.parse().map_err(|_| self.expected("a member's name or a bit's number"))?;
        self.advance();
        Ok(ExprKind::Bit(whole, bit))
    }

    pub(super) fn call_of(&mut self, callee: Expr) -> Parsed<Call> {
        Ok(Call { callee, arguments: self.arguments()? })
    }

    /// A list in parentheses. `IN := ,` and `Q => )` connect nothing, as in CODESYS.
    pub(super) fn arguments(&mut self) -> Parsed<Vec<Argument>> {
        self.expect("(")?;
        let mut arguments = Vec::new();
        while !self.eat(")") {
            // `ADD(a, b, c)` is as deep as `a + b + c`.
            if arguments.len() > 1 {
                self.count_operator()?;
            }
            arguments.extend(self.argument()?);
            if !self.at(")") && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
        }
        Ok(arguments)
    }

    fn argument(&mut self) -> Parsed<Option<Argument>> {
        let is_negated = self.sees(2, "=>") && self.eat("NOT");
        let is_output = self.sees(1, "=>");
        if !is_output && !self.sees(1, ":=") {
            return Ok(Some(Argument::Positional(self.inner_expression()?)));
        }
        let name = self.ident()?;
        self.advance();
        if self.at_any(&[",", ")"]) {
            return Ok(None);
        }
        let value = self.inner_expression()?;
        Ok(Some(match is_output {
            true => Argument::Output { name, is_negated, target: value },
            false => Argument::Input(name, value),
        }))
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.kind() {
            Kind::Word => self.word()?,
            Kind::Address => ExprKind::Address(self.take_as_ident().name),
            Kind::Sign if self.dialect == Dialect::Annotation && self.at_prefix("\\") => {
                self.logic()?
            }
            Kind::Sign if self.eat("(") => {
                let inner = self.inner_expression()?;
                self.expect(")")?;
                *inner.kind
            }
            _ => {
                let literal = self.literal()?;
                self.advance();
                ExprKind::Literal(literal)
            }
        };
        Ok(Expr::new(kind, self.since(start)))
    }

    fn word(&mut self) -> Parsed<ExprKind> {
        if self.at_any(&CLOSERS) || self.at_block_end() {
            return Err(self.expected("a value"));
        }
        let ident = self.take_as_ident();
        if self.eat("#") {
            let value =
                if self.at_any(&["-", "+"]) { self.unary() } else { self.nested(Self::primary) };
            return Ok(ExprKind::Typed(ident, value?));
        }
        if ident.name.is("TRUE") || ident.name.is("FALSE") {
            return Ok(ExprKind::Literal(Literal::Bool(ident.name.is("TRUE"))));
        }
        let quantifiers = [
            ("FORALL", Quantifier::ForAll),
            ("EXISTS", Quantifier::Exists),
            ("COUNT", Quantifier::Count),
        ];
        let has_binder = self.dialect != Dialect::Source && self.at("(") && self.sees(2, "IN");
        match quantifiers.into_iter().find(|(name, _)| has_binder && ident.name.is(name)) {
            Some((_, quantifier)) => self.quantified(quantifier),
            None => Ok(ExprKind::Name(ident.name)),
        }
    }

    fn quantified(&mut self, quantifier: Quantifier) -> Parsed<ExprKind> {
        self.expect("(")?;
        let binder = self.binder()?;
        self.expect(",")?;
        let body = self.inner_expression()?;
        self.expect(")")?;
        Ok(ExprKind::Quantified(quantifier, binder, body))
    }

    fn literal(&self) -> Parsed<Literal> {
        let text = self.text();
        let invalid =
            |what: &str| Diagnostic::error(self.span(), format!("`{text:.40}` is not {what}"));
        match self.kind() {
            Kind::Number => self.number(text).ok_or_else(|| match Time::parse(text) {
                Some(_) => invalid("a number").hint(format!("a duration is written `T#{text}`")),
                None => invalid("a number of at most 64 bits"),
            }),
            Kind::Time(kind) => {
                let value = text.split_once('#').and_then(|(_, value)| parse_time(kind, value));
                let error =
                    || invalid(&format!("a valid {}", Type::Time(kind))).hint(example(kind));
                Ok(Literal::Time(kind, value.ok_or_else(error)?))
            }
            Kind::String => unescape(&text[1..text.len() - 1])
                .map(Literal::String)
                .ok_or_else(|| invalid("a valid STRING").hint("write a dollar sign as `$$`")),
            Kind::WideString => Err(self.unsupported("WSTRING values")),
            _ => Err(self.expected("a value")),
        }
    }

    fn number(&self, text: &str) -> Option<Literal> {
        if text.contains('#') || text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'_') {
            return parse_integer(text).map(Literal::Integer);
        }
        if let Ok(value) = text.replace('_', "").parse::<f64>() {
            return value.is_finite().then_some(Literal::Real(value));
        }
        let duration = Time::parse(text).filter(|_| self.dialect != Dialect::Source)?;
        Some(Literal::Time(TimeKind::Duration, duration))
    }
}

fn is_ordering(sign: &str) -> bool {
    ["<", "<=", ">", ">="].contains(&sign)
}

fn example(kind: TimeKind) -> &'static str {
    match kind {
        TimeKind::Duration | TimeKind::LongDuration => {
            "the units are d, h, m, s, ms, us and ns, as in `T#1m30s`"
        }
        TimeKind::Date => "write it as `D#2024-01-31`",
        TimeKind::TimeOfDay => "write it as `TOD#13:30:00`",
        TimeKind::DateAndTime => "write it as `DT#2024-01-31-13:30:00`",
    }
}

/// The bytes of a string literal. A character beyond Latin-1 takes its bytes in UTF-8.
fn unescape(content: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut characters = content.chars();
    while let Some(c) = characters.next() {
        if c != '$' {
            match u8::try_from(c) {
                Ok(byte) => bytes.push(byte),
                Err(_) => bytes.extend(c.to_string().bytes()),
            }
            continue;
        }
        bytes.push(match characters.next()?.to_ascii_uppercase() {
            sign @ ('$' | '\'' | '"') => sign as u8,
            'L' | 'N' => b'\n',
            'P' => 0x0C,
            'R' => b'\r',
            'T' => b'\t',
            high => (high.to_digit(16)? * 16 + characters.next()?.to_digit(16)?) as u8,
        });
    }
    Some(bytes)
}
