//! The lines of Instruction List. What an operator means is left to the checker.

use super::token::Kind;
use super::{Dialect, Parsed, Parser};
use crate::syntax::{Instruction, InstructionKind};

/// The operators with which a body in IL can begin.
const OPENERS: [&str; 12] =
    ["LD", "LDN", "CAL", "CALC", "CALCN", "JMP", "JMPC", "JMPCN", "RET", "ST", "AND", "OR"];

const STACK_ONLY: [&str; 13] =
    ["LPS", "ANDS", "ORS", "XORS", "ADDS", "SUBS", "MULS", "GTS", "GES", "EQS", "SR", "RS", "TON"];

/// Whether only the stack dialect has this operator.
pub(crate) fn is_stack_only(operator: &str) -> bool {
    STACK_ONLY.iter().any(|known| known.eq_ignore_ascii_case(operator))
}

impl Parser<'_> {
    /// Whether the body that begins here is IL.
    pub(super) fn at_instructions(&mut self) -> bool {
        if self.dialect == Dialect::Scenario {
            return false;
        }
        let start = self.next;
        while self.kind() == Kind::Word && self.sees(1, ":") {
            self.next += 2;
        }
        let is_statement = [":=", "(", ".", "[", ";"].iter().any(|sign| self.sees(1, sign))
            || (self.at("JMP") && self.sees(2, ";"));
        let begins_as_il = self.at_any(&OPENERS) && !is_statement;
        // IL can also begin with a formal call, which looks like ST until a line loads or stores.
        let at_transfer = |parser: &Self| {
            let has_operand = parser.ahead(1).kind != Kind::Sign && !parser.ahead(1).starts_line;
            parser.ahead(0).starts_line && parser.at_any(&["LD", "LDN", "ST", "STN"]) && has_operand
        };
        self.skip_until(|parser| parser.at(";") || parser.at_body_end() || at_transfer(parser));
        let is_il = begins_as_il || at_transfer(self);
        self.next = start;
        is_il
    }

    pub(super) fn instructions(&mut self) -> Vec<Instruction> {
        let mut instructions = Vec::new();
        while !self.at_body_end() {
            let (start, position) = (self.span(), self.next);
            match self.instruction() {
                Ok(kind) => instructions.push(Instruction { kind, span: self.since(start) }),
                Err(error) => {
                    self.errors.push(error);
                    if self.next == position {
                        self.advance();
                    }
                    self.skip_until(Self::at_line_end);
                }
            }
        }
        instructions
    }

    fn at_line_end(&self) -> bool {
        self.ahead(0).starts_line || self.at_block_end()
    }

    fn instruction(&mut self) -> Parsed<InstructionKind> {
        self.chained = 0;
        if self.kind() == Kind::Word && self.sees(1, ":") {
            let label = self.take_as_ident();
            self.advance();
            return Ok(InstructionKind::Label(label));
        }
        let kind = if self.eat(")") { InstructionKind::Close } else { self.operation()? };
        if !self.at_line_end() && !self.at(")") {
            return Err(self.expected("the end of the line").hint("IL has one instruction a line"));
        }
        Ok(kind)
    }

    fn operation(&mut self) -> Parsed<InstructionKind> {
        let mut operator = if self.at("&") { self.take_as_ident() } else { self.ident()? };
        if operator.name.is("&") {
            let is_negated = self.ahead(0).bytes().start == self.tokens[self.next - 1].bytes().end
                && self.eat("N");
            operator.name = if is_negated { "ANDN" } else { "AND" }.into();
        }
        if self.at_line_end() {
            return Ok(InstructionKind::Plain(operator, Vec::new()));
        }
        if !self.at("(") {
            return Ok(InstructionKind::Plain(operator, self.list(Self::unary)?));
        }
        if self.sees(2, ":=") || self.sees(2, "=>") || self.sees(1, ")") {
            return Ok(InstructionKind::Formal(self.call_of(operator.to_expr())?));
        }
        self.advance();
        let operand = (!self.at_line_end()).then(|| self.unary()).transpose()?;
        Ok(InstructionKind::Open(operator, operand))
    }
}
