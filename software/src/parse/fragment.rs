//! The pieces of source text that an XML file holds.

use plcbip_components::{Diagnostic, Excerpt, Name};

use super::{Dialect, Parsed, Parser, whole_in};
use crate::syntax::{Expr, Initializer, Statement, TypeSpec, Unit};

pub fn expression(excerpt: &Excerpt) -> Parsed<Expr> {
    whole_in(Dialect::Source, excerpt, Parser::expression)
}

pub fn initializer(excerpt: &Excerpt) -> Parsed<Initializer> {
    whole_in(Dialect::Source, excerpt, Parser::initializer)
}

pub fn type_spec(excerpt: &Excerpt) -> Parsed<TypeSpec> {
    whole_in(Dialect::Source, excerpt, Parser::type_spec)
}

/// Reads `x`, `:= x;` or `name := x;`, which are how editors write a transition in ST.
pub fn condition(excerpt: &Excerpt, name: &Name) -> Parsed<Expr> {
    whole_in(Dialect::Source, excerpt, |parser| {
        if name.is(parser.text()) && parser.sees(1, ":=") {
            parser.advance();
        }
        parser.eat(":=");
        let condition = parser.expression()?;
        while parser.eat(";") {}
        Ok(condition)
    })
}

pub fn st_body(excerpt: &Excerpt, errors: &mut Vec<Diagnostic>) -> Vec<Statement> {
    body(excerpt, errors, Parser::body)
}

pub fn il_body(excerpt: &Excerpt, errors: &mut Vec<Diagnostic>) -> Vec<Statement> {
    body(excerpt, errors, Parser::il_body)
}

fn body<'a>(
    excerpt: &'a Excerpt,
    errors: &mut Vec<Diagnostic>,
    read: fn(&mut Parser<'a>) -> Vec<Statement>,
) -> Vec<Statement> {
    let mut parser = Parser::new(excerpt, Dialect::Source);
    let statements = read(&mut parser);
    let end = parser.expect_end();
    errors.extend(parser.errors.into_iter().chain(end.err()));
    statements
}

/// Reads declarations in which a POU has neither a body nor its closing word.
pub fn declarations(excerpt: &Excerpt) -> Unit {
    let mut unit = super::unit(excerpt);
    if let Some(pou) = unit.pous.last_mut() {
        pou.errors.pop_if(|error| {
            let mut closers = ["expected `END_PROGRAM", "expected `END_FUNCTION"].into_iter();
            error.span.bytes().is_empty() && closers.any(|start| error.message.starts_with(start))
        });
    }
    unit
}
