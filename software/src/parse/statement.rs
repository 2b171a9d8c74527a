//! The statements of Structured Text.

use plcbip_components::Span;

use super::token::Kind;
use super::{Parsed, Parser};
use crate::syntax::{Bounds, Call, CaseArm, Expr, ExprKind, ForLoop, Statement, StatementKind};

const STATEMENT_ENDS: [&str; 5] = ["END_IF", "END_CASE", "END_FOR", "END_WHILE", "END_REPEAT"];

const BODY_ENDS: [&str; 12] = [
    "END_PROGRAM",
    "END_FUNCTION_BLOCK",
    "END_FUNCTION",
    "END_ACTION",
    "END_TRANSITION",
    "END_METHOD",
    "END_VAR",
    "PROGRAM",
    "FUNCTION_BLOCK",
    "FUNCTION",
    "CONFIGURATION",
    "END_TYPE",
];

impl Parser<'_> {
    /// A body in ST or in IL, told apart by how it begins.
    pub(super) fn body(&mut self) -> Vec<Statement> {
        if self.at_instructions() {
            return self.il_body();
        }
        let mut statements = self.statements(false);
        while !self.at_body_end() {
            // After an error, the ends of the statements that it broke are no news.
            if self.errors.is_empty() {
                self.errors.push(self.expected("a statement"));
            }
            self.advance();
            statements.extend(self.statements(false));
        }
        statements
    }

    pub(super) fn il_body(&mut self) -> Vec<Statement> {
        let span = self.span();
        vec![Statement { kind: StatementKind::Instructions(self.instructions()), span }]
    }

    pub(super) fn at_body_end(&self) -> bool {
        let names_an_item = self.at_any(&["ACTION", "METHOD", "PROPERTY", "TYPE"])
            && self.ahead(0).starts_line
            && self.ahead(1).kind == Kind::Word
            && !self.sees(1, "OR")
            && !self.sees(1, "AND");
        self.kind() == Kind::End
            || names_an_item
            || (self.at_any(&BODY_ENDS) && !self.sees(1, ":="))
    }

    pub(super) fn at_block_end(&self) -> bool {
        self.at_prefix("END_") && (self.at_any(&STATEMENT_ENDS) || self.at_any(&BODY_ENDS))
    }

    fn at_list_end(&self) -> bool {
        self.at_block_end() || self.at_any(&["ELSE", "ELSIF", "UNTIL"]) || self.at_body_end()
    }

    fn statements(&mut self, in_case: bool) -> Vec<Statement> {
        let mut statements = Vec::new();
        loop {
            let clauses = self.annotations(&mut statements);
            if self.at_list_end() || in_case && self.at_case_labels() {
                return statements;
            }
            if self.eat(";") {
                continue;
            }
            let (start, position) = (self.span(), self.next);
            match self.nested(|parser| parser.statement(start)) {
                Ok(statement) if clauses.is_empty() => statements.push(statement),
                Ok(statement) => {
                    let kind = StatementKind::Annotated(clauses, Box::new(statement));
                    statements.push(Statement { kind, span: start });
                }
                Err(error) => {
                    self.errors.push(error);
                    if self.next == position {
                        self.advance();
                    }
                    self.skip_until(|parser| parser.at(";") || parser.at_list_end());
                }
            }
        }
    }

    fn statement(&mut self, start: Span) -> Parsed<Statement> {
        let kind = if self.eat("IF") {
            self.if_statement()?
        } else if self.eat("CASE") {
            self.case_statement()?
        } else if self.eat("FOR") {
            self.for_statement()?
        } else if self.eat("WHILE") {
            let condition = self.heading("DO");
            let body = self.block("END_WHILE")?;
            StatementKind::While(condition?, body)
        } else if self.eat("REPEAT") {
            StatementKind::Repeat(self.block("UNTIL")?, self.heading("END_REPEAT")?)
        } else if self.kind() == Kind::Word && self.sees(1, ":") {
            let label = self.take_as_ident();
            self.advance();
            StatementKind::Label(label)
        } else {
            let kind = self.simple_statement()?;
            let span = self.since(start);
            if !self.at_list_end() {
                self.expect(";")?;
            }
            return Ok(Statement { kind, span });
        };
        Ok(Statement { kind, span: start })
    }

    fn simple_statement(&mut self) -> Parsed<StatementKind> {
        let keywords = [
            ("EXIT", StatementKind::Exit),
            ("CONTINUE", StatementKind::Continue),
            ("RETURN", StatementKind::Return),
        ];
        let is_variable = self.sees(1, ":=") || self.sees(1, ".");
        if let Some((_, kind)) =
            keywords.into_iter().find(|(word, _)| !is_variable && self.at(word))
        {
            self.advance();
            return Ok(kind);
        }
        if self.ahead(1).kind == Kind::Word && self.eat("JMP") {
            return Ok(StatementKind::Jump(self.ident()?));
        }
        self.chained = 0;
        let target = self.postfix()?;
        if self.eat(":=") {
            return Ok(StatementKind::Assign(target, self.expression()?));
        }
        match *target.kind {
            ExprKind::Call(call) => Ok(StatementKind::Call(call)),
            _ if self.at("REF") => Err(self.unsupported("references")),
            // CODESYS lets a call without arguments go without parentheses.
            _ if self.at(";") => {
                Ok(StatementKind::Call(Call { callee: target, arguments: Vec::new() }))
            }
            _ => Err(self.expected("`:=`")),
        }
    }

    /// An expression and the word after it. After an error it skips to that word, so that the
    /// block which follows is still read.
    fn heading(&mut self, closer: &str) -> Parsed<Expr> {
        let heading = self.expression().and_then(|value| self.expect(closer).map(|()| value));
        if heading.is_err() {
            self.skip_until(|parser| parser.at_any(&[closer, ";"]) || parser.at_list_end());
            self.eat(closer);
        }
        heading
    }

    fn block(&mut self, closer: &str) -> Parsed<Vec<Statement>> {
        let statements = self.statements(false);
        self.expect(closer)?;
        Ok(statements)
    }

    fn if_statement(&mut self) -> Parsed<StatementKind> {
        let mut branches = Vec::new();
        loop {
            let condition = self.heading("THEN").map_err(|error| self.errors.push(error));
            let body = self.statements(false);
            branches.extend(condition.map(|condition| (condition, body)));
            if !self.eat("ELSIF") {
                break;
            }
        }
        Ok(StatementKind::If(branches, self.otherwise("END_IF")?))
    }

    fn otherwise(&mut self, closer: &str) -> Parsed<Vec<Statement>> {
        if self.eat("ELSE") { self.block(closer) } else { self.expect(closer).map(|()| Vec::new()) }
    }

    /// Whether a colon comes before anything that only a statement has.
    fn at_case_labels(&self) -> bool {
        let signs = [":", ":=", ";", "IF", "CASE", "WHILE", "REPEAT", "FOR", "END_CASE", ""];
        let stop = (0..).find(|&distance| signs.iter().any(|sign| self.sees(distance, sign)));
        stop.is_some_and(|distance| self.sees(distance, ":"))
    }

    fn case_statement(&mut self) -> Parsed<StatementKind> {
        let selector = self.heading("OF");
        let mut arms = Vec::new();
        while !self.at_list_end() {
            let labels = self.list(|parser| {
                let low = parser.expression()?;
                Ok((low, parser.eat("..").then(|| parser.expression()).transpose()?))
            })?;
            self.expect(":")?;
            arms.push(CaseArm { labels, body: self.statements(true) });
        }
        let otherwise = self.otherwise("END_CASE")?;
        Ok(StatementKind::Case(selector?, arms, otherwise))
    }

    fn for_statement(&mut self) -> Parsed<StatementKind> {
        let counter = self.postfix()?;
        self.expect(":=")?;
        let low = self.heading("TO")?;
        let bounds = Bounds { low, high: self.expression()? };
        let step = self.eat("BY").then(|| self.expression()).transpose()?;
        self.expect("DO")?;
        let body = self.block("END_FOR")?;
        Ok(StatementKind::For(Box::new(ForLoop { counter, bounds, step, body })))
    }
}
