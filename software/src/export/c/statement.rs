//! Statements, each under a comment with its line in the sources.

use plcbip_components::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::contract::unrolling;
use super::expression::now;
use super::function::Function;
use super::text::{braced, comment};
use crate::check::Checked;
use crate::typed::{Expr, LabelId, Loop, Place, Statement, StatementKind};

/// What is known of the jumps of one function.
#[derive(Default)]
pub struct Flow {
    /// The labels that some jump names.
    labels: FxHashMap<LabelId, String>,
    passed: FxHashSet<LabelId>,
    /// For each open loop, where `CONTINUE` goes once there is one.
    continuations: Vec<Option<String>>,
    /// The line of the last comment.
    noted: String,
}

impl Function<'_, '_> {
    /// Adds a body or an action.
    pub fn code(&mut self, statements: &[Statement]) -> Checked<()> {
        self.name_labels(statements);
        self.statements(statements)
    }

    fn name_labels(&mut self, statements: &[Statement]) {
        for statement in statements {
            match &statement.kind {
                StatementKind::Jump(_, id) if !self.flow.labels.contains_key(id) => {
                    let spelled = self.file.sources.quote(statement.span);
                    let is_word =
                        |text: &&str| text.chars().all(|c| c.is_alphanumeric() || c == '_');
                    let name = self.claim(spelled.filter(is_word).unwrap_or("label"));
                    self.flow.labels.insert(*id, name);
                }
                StatementKind::If(branches, otherwise) => {
                    branches.iter().for_each(|(_, body)| self.name_labels(body));
                    self.name_labels(otherwise);
                }
                StatementKind::Loop(parts) => self.name_labels(&parts.body),
                _ => {}
            }
        }
    }

    pub fn statements(&mut self, statements: &[Statement]) -> Checked<()> {
        let before = std::iter::once(None).chain(statements.iter().map(Some));
        statements
            .iter()
            .zip(before)
            .try_for_each(|(statement, before)| self.statement(statement, before))
    }

    fn block(&mut self, statements: &[Statement]) -> Checked<Vec<String>> {
        Ok(self.apart(|function| function.statements(statements))?.1)
    }

    fn note(&mut self, span: Span) {
        let line = self.file.line(span).filter(|_| self.interface.is_some());
        if let Some((place, text)) = line.filter(|(place, _)| *place != self.flow.noted) {
            let link = if text.is_empty() { "" } else { ": " };
            self.lines.push(comment(&format!("{place}{link}{text}")));
            self.flow.noted = place;
        }
    }

    fn statement(&mut self, statement: &Statement, before: Option<&Statement>) -> Checked<()> {
        self.note(statement.span);
        match &statement.kind {
            StatementKind::Assign(place, value) => self.assign(place, value)?,
            StatementKind::Call(call) => self.call(call, statement.span)?,
            StatementKind::If(branches, otherwise) => self.branches(branches, otherwise)?,
            StatementKind::Loop(parts) => self.repeat(parts, before, statement.span)?,
            StatementKind::Exit => self.lines.push("break;".to_owned()),
            StatementKind::Continue => {
                let known = self.flow.continuations.pop().flatten();
                let label = known.unwrap_or_else(|| self.claim("next_pass"));
                self.lines.push(format!("goto {label};"));
                self.flow.continuations.push(Some(label));
            }
            StatementKind::Return => self.leave()?,
            StatementKind::Label(id) => {
                self.flow.passed.insert(*id);
                self.lines.extend(self.flow.labels.get(id).map(|label| format!("{label}:;")));
            }
            StatementKind::Jump(condition, id) => self.jump(condition, *id, statement.span)?,
            StatementKind::Annotation(annotation) => self.annotate(annotation)?,
            StatementKind::Count(_) => {}
            StatementKind::Restart(clock) => {
                let path = self.locate(clock)?;
                self.store(&path, &now());
            }
        }
        Ok(())
    }

    pub fn assign(&mut self, place: &Place, value: &Expr) -> Checked<()> {
        let mut value = self.value_as(value, &place.ty)?;
        if place.indices().any(Expr::has_effects) {
            value = self.spill(value, &place.ty);
        }
        let path = self.locate(place)?;
        self.store(&path, &value);
        Ok(())
    }

    pub fn leave(&mut self) -> Checked<()> {
        self.before_exit();
        let result = self.result().map(|id| self.local(id)).transpose()?;
        let value = result.map(|path| format!(" {}", self.load(&path).text));
        self.lines.push(format!("return{};", value.unwrap_or_default()));
        Ok(())
    }

    fn jump(&mut self, condition: &Expr, id: LabelId, span: Span) -> Checked<()> {
        let holds = self.value(condition)?;
        if self.flow.passed.contains(&id) {
            self.count_pass(span);
        }
        let jump = format!("goto {};", self.flow.labels[&id]);
        self.lines.push(match holds.constant {
            Some(1) => jump,
            _ => format!("if ({}) {jump}", holds.text),
        });
        Ok(())
    }

    /// A condition that takes statements stands inside the `else` of the one before it.
    fn branches(
        &mut self,
        branches: &[(Expr, Vec<Statement>)],
        otherwise: &[Statement],
    ) -> Checked<()> {
        let mut chains: Vec<(Vec<String>, String)> = Vec::new();
        for (condition, body) in branches {
            let (holds, first) = self.apart(|function| function.value(condition))?;
            let branch = braced(&format!("if ({}) ", holds.text), self.block(body)?);
            match chains.last_mut() {
                Some((_, chain)) if first.is_empty() => chain.extend([" else ", &branch]),
                _ => chains.push((first, branch)),
            }
        }
        let mut rest = self.block(otherwise)?;
        while let Some((mut lines, chain)) = chains.pop() {
            lines.push(if rest.is_empty() { chain } else { chain + &braced(" else ", rest) });
            rest = lines;
        }
        self.lines.extend(rest);
        Ok(())
    }

    fn repeat(&mut self, parts: &Loop, before: Option<&Statement>, span: Span) -> Checked<()> {
        let earlier = self.written.len();
        let (head, pass) = self.apart(|function| function.pass(parts, span))?;
        if self.file.has_contracts {
            let written = self.written[earlier..].to_vec();
            let annotation = self.loop_contract(&parts.contract, &written);
            self.lines.push(unrolling(parts, before).unwrap_or(annotation));
        }
        self.lines.push(braced(&format!("while ({head}) "), pass));
        Ok(())
    }

    /// Adds one pass through a loop, and returns what its head tests.
    fn pass(&mut self, parts: &Loop, span: Span) -> Checked<String> {
        let holds = self.value(&parts.condition)?;
        let head = if self.lines.is_empty() {
            holds.text
        } else {
            self.lines.push(format!("if ({}) break;", holds.prefixed('!').text));
            "true".to_owned()
        };
        self.flow.continuations.push(None);
        self.statements(&parts.body)?;
        self.lines
            .extend(self.flow.continuations.pop().flatten().map(|label| format!("{label}:;")));
        self.statements(&parts.step)?;
        self.count_pass(span);
        Ok(head)
    }

    fn count_pass(&mut self, span: Span) {
        let site = self.file.site(span);
        self.lines.push(format!("plc_pass({site});"));
    }
}
