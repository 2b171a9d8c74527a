//! The items of a source file: POUs, types, globals and configurations, in any order.

use super::token::{Flaw, Kind, Token};
use super::{Parsed, Parser, is_stack_only};
use crate::syntax::{
    Ident, Instruction, InstructionKind, NamedAction, Pou, PouKind, Statement, StatementKind,
    TypeSpec, Unit,
};

const POU_KINDS: [(&str, &str, PouKind); 4] = [
    ("FUNCTIONBLOCK", "END_FUNCTION_BLOCK", PouKind::FunctionBlock),
    ("PROGRAM", "END_PROGRAM", PouKind::Program),
    ("FUNCTION_BLOCK", "END_FUNCTION_BLOCK", PouKind::FunctionBlock),
    ("FUNCTION", "END_FUNCTION", PouKind::Function),
];

const ITEMS: [&str; 7] =
    ["PROGRAM", "FUNCTION_BLOCK", "FUNCTION", "TYPE", "VAR_GLOBAL", "CONFIGURATION", "INTERFACE"];

const MODIFIERS: [&str; 5] = ["PUBLIC", "INTERNAL", "FINAL", "ABSTRACT", "PRIVATE"];

impl Parser<'_> {
    pub(super) fn unit(mut self) -> Unit {
        let mut unit = Unit::default();
        while self.kind() != Kind::End {
            let start = self.next;
            if let Err(error) = self.item(&mut unit) {
                self.errors.push(error);
                self.advance();
                self.skip_until(|parser| parser.at_any(&ITEMS));
            }
            let is_fatal = !self.errors.is_empty() && self.has_skipped_settings(start);
            let errors = if is_fatal { &mut unit.fatal_errors } else { &mut unit.errors };
            errors.append(&mut self.errors);
        }
        mark_stack_dialect(&mut unit);
        unit
    }

    /// Whether the item since the token `start` has something that decides about other declarations.
    fn has_skipped_settings(&self, start: usize) -> bool {
        let is_conditional = |token: &&Token| token.kind == Kind::Invalid(Flaw::ConditionalPragma);
        let mut inside = self.tokens[start..self.next].iter().skip_while(is_conditional);
        inside.any(|token| {
            is_conditional(&token) || self.text_of(*token).eq_ignore_ascii_case("VAR_CONFIG")
        })
    }

    fn item(&mut self, unit: &mut Unit) -> Parsed<()> {
        // A pragma that is refused counts against the POU that it stands before.
        while let Kind::Invalid(Flaw::Attribute | Flaw::ConditionalPragma) = self.kind() {
            self.errors.push(self.expected("an item"));
            self.advance();
        }
        if let Some(&(_, closer, kind)) = POU_KINDS.iter().find(|(word, ..)| self.eat(word)) {
            while self.at_any(&MODIFIERS)
                && self.ahead(1).kind == Kind::Word
                && !self.ahead(1).starts_line
            {
                self.advance();
            }
            let name = self.ident()?;
            unit.pous.push(self.pou(kind, name, closer));
        } else if self.kind() == Kind::Annotation {
            self.theory(unit);
        } else if self.eat("TYPE") {
            unit.types.extend(self.type_declarations());
        } else if self.at("VAR_GLOBAL") {
            unit.globals.extend(self.section());
        } else if self.eat("CONFIGURATION") {
            let name = self.ident()?;
            let configuration = self.configuration(name, &mut unit.globals);
            unit.configurations.push(configuration);
        } else if self.at("INTERFACE") {
            let error = self.unsupported("interfaces");
            self.advance();
            let mut interface = Pou::new(PouKind::FunctionBlock, self.ident()?);
            interface.errors.push(error);
            unit.pous.push(interface);
            self.skip_until(|parser| parser.at("END_INTERFACE"));
            self.advance();
        } else if let Some(owner) = unit.pous.last_mut().filter(|_| self.at_member()) {
            // CODESYS exports a POU's actions and methods after its end.
            self.member(owner);
            owner.errors.append(&mut self.errors);
        } else if !self.eat(";") {
            return Err(self
                .expected("PROGRAM, FUNCTION_BLOCK, FUNCTION, TYPE, VAR_GLOBAL or CONFIGURATION"));
        }
        Ok(())
    }

    fn pou(&mut self, kind: PouKind, name: Ident, closer: &str) -> Pou {
        let mut pou = Pou::new(kind, name);
        while self.at_contract() {
            self.contract(&mut pou.contract);
        }
        if kind == PouKind::Function && self.eat(":") {
            let result = self.type_spec();
            if result.is_err() {
                self.skip_until(|parser| parser.ahead(0).starts_line);
            }
            pou.result = Some(result.unwrap_or_else(TypeSpec::invalid));
        }
        if self.at_any(&["EXTENDS", "IMPLEMENTS"]) {
            self.errors.push(self.unsupported("inheritance and interfaces"));
            self.skip_until(|parser| parser.ahead(0).starts_line);
        }
        self.eat(";");
        while self.at_section() || self.at_contract() {
            match self.at_section() {
                true => pou.variables.extend(self.section()),
                false => self.contract(&mut pou.contract),
            }
        }
        loop {
            if self.at_chart_element() {
                self.chart_element(&mut pou);
                continue;
            }
            if !(self.at_member() && self.ahead(1).kind == Kind::Word) {
                pou.body.extend(self.body());
            }
            if !self.at_member() {
                break;
            }
            self.member(&mut pou);
            self.eat(";");
        }
        if let Err(error) = self.expect(closer) {
            self.errors.push(error);
            self.skip_until(|parser| parser.at(closer) || parser.at_any(&ITEMS));
            self.eat(closer);
        }
        pou.errors = std::mem::take(&mut self.errors);
        pou
    }

    fn at_member(&self) -> bool {
        self.at_any(&["ACTION", "METHOD", "PROPERTY"])
    }

    fn member(&mut self, pou: &mut Pou) {
        if self.eat("ACTION") {
            match self.named_action() {
                Ok(action) => pou.actions.push(action),
                Err(error) => self.errors.push(error),
            }
            return;
        }
        self.errors.push(self.unsupported("methods and properties"));
        self.skip_until(|parser| parser.at_any(&["END_METHOD", "END_PROPERTY"]));
        self.advance();
    }

    fn named_action(&mut self) -> Parsed<NamedAction> {
        let name = self.ident()?;
        self.eat(":");
        let body = self.body();
        self.expect("END_ACTION")?;
        Ok(NamedAction { name, body })
    }
}

/// A file is in one dialect of IL throughout. A function of the file's own may have the name of
/// a stack operator.
pub(crate) fn mark_stack_dialect(unit: &mut Unit) {
    let is_stack_operator = |operator: &Ident| {
        is_stack_only(operator.name.as_str())
            && unit.pous.iter().all(|pou| pou.name.name != operator.name)
    };
    let is_stack_line = |line: &Instruction| match &line.kind {
        InstructionKind::Plain(operator, _) => is_stack_operator(operator),
        _ => false,
    };
    let uses_stack = |statement: &Statement| match &statement.kind {
        StatementKind::Instructions(lines) => lines.iter().any(is_stack_line),
        _ => false,
    };
    let found = unit.pous.iter().flat_map(outermost_statements).any(uses_stack);
    unit.pous.iter_mut().for_each(|pou| pou.has_stack_operators = found);
}

/// Those of its body, its actions and its transitions.
fn outermost_statements(pou: &Pou) -> impl Iterator<Item = &Statement> {
    let actions = pou.actions.iter().flat_map(|action| &action.body);
    let transitions = pou.chart.iter().flat_map(|chart| &chart.transitions);
    pou.body.iter().chain(actions).chain(transitions.flat_map(|each| &each.preparation))
}
