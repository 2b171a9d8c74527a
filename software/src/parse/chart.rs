//! The steps and transitions of a sequential function chart in text.

use plcbip_components::Diagnostic;

use super::token::Kind;
use super::{Parsed, Parser};
use crate::syntax::chart::{Association, Step, TIMED_QUALIFIERS, Transition};
use crate::syntax::{
    Expr, Ident, Instruction, InstructionKind, Pou, Section, Statement, StatementKind, Variable,
};

/// Takes the result of a condition in IL.
const RESULT: &str = "__condition";

impl Parser<'_> {
    pub(super) fn at_chart_element(&self) -> bool {
        let is_named = self.ahead(1).kind == Kind::Word;
        (self.at_any(&["STEP", "INITIAL_STEP", "TRANSITION"]) && is_named)
            || (self.at("TRANSITION") && self.sees(1, "(") && self.sees(2, "PRIORITY"))
    }

    /// Reads a step or a transition into the chart of `pou`.
    pub(super) fn chart_element(&mut self, pou: &mut Pou) {
        let mut chart = pou.chart.take().unwrap_or_default();
        let result = match self.at("TRANSITION") {
            true => self.transition(pou).map(|transition| chart.transitions.push(transition)),
            false => self.step(&mut chart.steps),
        };
        pou.chart = Some(chart);
        if let Err(error) = result {
            self.errors.push(error);
            let ends = ["END_STEP", "END_TRANSITION"];
            self.skip_until(|parser| {
                parser.at_any(&ends) || parser.at_chart_element() || parser.at_body_end()
            });
            if self.at_any(&ends) {
                self.advance();
            }
        }
        self.eat(";");
    }

    /// A step with an error is kept, so that its transitions give no further ones.
    fn step(&mut self, steps: &mut Vec<Step>) -> Parsed<()> {
        let is_initial = self.at("INITIAL_STEP");
        self.advance();
        let mut step = Step { name: self.ident()?, is_initial, associations: Vec::new() };
        let result = self.associations(&mut step.associations);
        steps.push(step);
        result
    }

    fn associations(&mut self, into: &mut Vec<Association>) -> Parsed<()> {
        self.expect(":")?;
        while !self.eat("END_STEP") {
            if self.at_chart_element() || self.at_body_end() {
                return Err(self.expected("`END_STEP`"));
            }
            into.push(self.association()?);
            if !self.at("END_STEP") {
                self.expect(";")?;
            }
        }
        Ok(())
    }

    fn association(&mut self) -> Parsed<Association> {
        let mut action = self.ident()?.to_expr();
        while self.eat(".") {
            let member = self.ident()?;
            action = action.member(member.name);
        }
        if !self.eat("(") {
            return Err(self.expected("`(`").hint("a step lists its actions, as in `Fill(N);`"));
        }
        let is_null = self.at_any(&[")", ","]);
        let qualifier = if is_null { Ident::new("", action.span) } else { self.ident()? };
        let is_timed = TIMED_QUALIFIERS.iter().any(|timed| qualifier.name.is(timed));
        let duration = (is_timed && self.eat(",")).then(|| self.expression()).transpose()?;
        // Indicator variables only tell the reader where an action reports its progress.
        while self.eat(",") {
            if self.expression()?.as_name().is_none() {
                let message = "only `L`, `D`, `SD`, `DS` and `SL` take a duration, and only one";
                return Err(Diagnostic::error(self.since(qualifier.span), message));
            }
        }
        self.expect(")")?;
        Ok(Association { action, qualifier, duration })
    }

    fn transition(&mut self, pou: &mut Pou) -> Parsed<Transition> {
        let span = self.span();
        self.advance();
        if !self.at_any(&["FROM", "("]) {
            self.ident()?;
        }
        let priority = self.eat("(").then(|| self.priority()).transpose()?;
        self.expect("FROM")?;
        let from = self.step_names()?;
        self.expect("TO")?;
        let to = self.step_names()?;
        let span = self.since(span);
        let (preparation, condition) = if self.eat(":") {
            self.condition_in_il(pou)?
        } else {
            self.expect(":=")?;
            let condition = self.expression()?;
            self.eat(";");
            (Vec::new(), condition)
        };
        self.expect("END_TRANSITION")?;
        Ok(Transition { from, to, priority, preparation, condition, span })
    }

    fn priority(&mut self) -> Parsed<Expr> {
        self.expect("PRIORITY")?;
        self.expect(":=")?;
        let priority = self.expression()?;
        self.expect(")")?;
        Ok(priority)
    }

    fn step_names(&mut self) -> Parsed<Vec<Ident>> {
        if !self.eat("(") {
            return Ok(vec![self.ident()?]);
        }
        let names = self.list(Self::ident)?;
        self.expect(")")?;
        Ok(names)
    }

    fn condition_in_il(&mut self, pou: &mut Pou) -> Parsed<(Vec<Statement>, Expr)> {
        if self.at_body_end() {
            return Err(self.expected("a condition"));
        }
        let mut lines = self.instructions();
        let span = lines.last().map_or(self.span(), |line| line.span);
        let result = Ident::new(RESULT, span);
        if pou.variables.last().is_none_or(|last| last.name.name != result.name) {
            pou.variables.push(Variable::new(result.clone(), Section::Temporary, "BOOL"));
        }
        let kind = InstructionKind::Plain(Ident::new("ST", span), vec![result.to_expr()]);
        lines.push(Instruction { kind, span });
        Ok((vec![Statement { kind: StatementKind::Instructions(lines), span }], result.to_expr()))
    }
}
