//! Statements as a model shows them: their text, their meaning, and the definitions that they are cut into.

use std::cell::Cell;
use std::rc::Rc;

use plcbip_components::{Sources, Span};

use super::term::Term;
use crate::certificate::Unit;
use crate::certificate::language::{Loop, Stmt};
use crate::certificate::text::{self, Names};

/// Coq's parser runs out of stack on a very long list.
const LENGTH_LIMIT: usize = 400;

pub struct Statement {
    pub kind: Kind,
    pub span: Span,
}

pub enum Kind {
    Plain(String, Stmt),
    If(Term, [Vec<Statement>; 2]),
    /// One for each value of an index.
    Case(Term, Vec<Statement>),
    Loop {
        body: Vec<Statement>,
        again: Term,
        passes: Rc<Cell<usize>>,
    },
    Block(Vec<Statement>),
}

pub struct Definition {
    pub name: String,
    /// What it is, and where it stands.
    pub remark: String,
    pub body: Vec<Statement>,
}

impl Statement {
    pub fn plain(text: String, meaning: Stmt, span: Span) -> Statement {
        Statement { kind: Kind::Plain(text, meaning), span }
    }

    pub fn when(condition: Term, then: Vec<Statement>, span: Span) -> Statement {
        Statement { kind: Kind::If(condition, [then, Vec::new()]), span }
    }

    fn meaning(&self) -> Stmt {
        match &self.kind {
            Kind::Plain(_, meaning) => meaning.clone(),
            Kind::If(condition, [then, otherwise]) => {
                Stmt::branch(condition.expr.clone(), meaning(then), meaning(otherwise))
            }
            Kind::Case(index, arms) => index
                .expr
                .numbered(arms.iter().map(Statement::meaning).collect(), Stmt::branch)
                .unwrap_or(Stmt::skip()),
            Kind::Loop { body, again, passes } => Stmt::Loop(Rc::new(Loop {
                body: meaning(body),
                again: again.expr.clone(),
                passes: passes.clone(),
            })),
            Kind::Block(body) => meaning(body),
        }
    }

    fn bodies(&mut self) -> &mut [Vec<Statement>] {
        match &mut self.kind {
            Kind::If(_, sides) => sides,
            Kind::Loop { body, .. } => std::slice::from_mut(body),
            Kind::Plain(..) | Kind::Case(..) | Kind::Block(_) => &mut [],
        }
    }
}

fn meaning(body: &[Statement]) -> Stmt {
    Stmt::all(body.iter().map(Statement::meaning))
}

/// Cuts code into definitions, one for each stretch that comes from another unit of the sources.
pub struct Cutter<'a> {
    pub units: &'a [Unit],
    pub sources: &'a Sources,
    pub names: &'a mut Names,
    /// Each comes after those that it uses.
    pub definitions: &'a mut Vec<Definition>,
}

impl Cutter<'_> {
    /// The name of a new definition, and its meaning.
    pub fn define(
        &mut self,
        wish: &str,
        remark: String,
        body: Vec<Statement>,
        enclosing: &[usize],
    ) -> (String, Stmt) {
        let mut body = self.cut(body, enclosing);
        while body.len() > LENGTH_LIMIT {
            let mut rest = std::mem::take(&mut body).into_iter().peekable();
            while rest.peek().is_some() {
                let (name, part) =
                    self.add(wish, remark.clone(), rest.by_ref().take(LENGTH_LIMIT).collect());
                body.push(Statement::plain(name, part, Span::NOWHERE));
            }
        }
        self.add(wish, remark, body)
    }

    fn add(&mut self, wish: &str, remark: String, body: Vec<Statement>) -> (String, Stmt) {
        let (name, whole) = (self.names.fresh(wish), meaning(&body));
        self.definitions.push(Definition { name: name.clone(), remark, body });
        (name, whole)
    }

    fn unit_of(&self, span: Span) -> Option<usize> {
        let holds = |own: Span| own.file == span.file && (own.start..own.end).contains(&span.start);
        (0..self.units.len())
            .filter(|at| holds(self.units[*at].span))
            .min_by_key(|at| self.units[*at].span.bytes().len())
    }

    fn cut(&mut self, body: Vec<Statement>, enclosing: &[usize]) -> Vec<Statement> {
        let units: Vec<_> = body.iter().map(|statement| self.unit_of(statement.span)).collect();
        let (mut rest, mut kept) = (body.into_iter().enumerate(), Vec::new());
        while let Some((at, mut first)) = rest.next() {
            let Some(id) = units[at].filter(|id| !enclosing.contains(id)) else {
                first
                    .bodies()
                    .iter_mut()
                    .for_each(|inner| *inner = self.cut(std::mem::take(inner), enclosing));
                kept.push(first);
                continue;
            };
            let unit = &self.units[id];
            // A POU holds what it calls. Nothing else does, as a scan comes back to each step many times.
            let belongs = |other: &&Option<usize>| {
                other
                    .is_none_or(|other| other == id || unit.can_call && !enclosing.contains(&other))
            };
            let stretch: Vec<_> = units[at..].iter().take_while(belongs).collect();
            let others = stretch.iter().rposition(|other| **other == Some(id)).unwrap_or(0);
            let inside = [first]
                .into_iter()
                .chain(rest.by_ref().take(others).map(|(_, each)| each))
                .collect();
            let remark = format!(
                "{} {}, {}",
                unit.kind,
                unit.name,
                text::place(self.sources, unit.span).unwrap_or_default()
            );
            let (name, whole) =
                self.define(unit.name.as_str(), remark, inside, &[enclosing, &[id]].concat());
            kept.push(Statement::plain(name, whole, Span::NOWHERE));
        }
        kept
    }
}

/// Writes statements, each under its source line unless the one before has the same.
struct Printer<'a> {
    sources: &'a Sources,
    last_quote: Option<String>,
}

impl Definition {
    pub fn text(&self, sources: &Sources) -> String {
        let body = Printer { sources, last_quote: None }.column(&self.body);
        format!("{}\nDefinition {} := DO {body}.\n", text::comment(&self.remark), self.name)
    }
}

impl Printer<'_> {
    fn column(&mut self, body: &[Statement]) -> String {
        let lines: Vec<_> = body.iter().map(|statement| self.quoted(statement)).collect();
        match &lines[..] {
            [only] if !only.contains('\n') => text::list([only]),
            _ => text::column(lines),
        }
    }

    fn quoted(&mut self, statement: &Statement) -> String {
        let quote = text::quote(self.sources, statement.span)
            .filter(|new| self.last_quote.as_ref() != Some(new));
        self.last_quote = quote.clone().or(self.last_quote.take());
        quote.map_or(String::new(), |quote| quote + "\n") + &self.statement(statement)
    }

    fn statement(&mut self, statement: &Statement) -> String {
        match &statement.kind {
            Kind::Plain(text, _) => text.clone(),
            Kind::If(condition, [then, otherwise]) if otherwise.is_empty() => {
                format!("WHEN {} THEN {}", condition.text, self.column(then))
            }
            Kind::If(condition, [then, otherwise]) => format!(
                "IF {} THEN {} ELSE {}",
                condition.text,
                self.column(then),
                self.column(otherwise)
            ),
            Kind::Case(index, arms) => {
                format!("CASE {} {}", index.as_argument(), self.column(arms))
            }
            Kind::Loop { body, again, passes } => {
                format!("LOOP {} (DO {}) {}", passes.get(), self.column(body), again.as_argument())
            }
            Kind::Block(body) => format!("DO {}", self.column(body)),
        }
    }
}
