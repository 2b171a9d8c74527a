//! From typed statements to plain ones. Operands are evaluated in the order in which lowering does.

mod call;
mod expression;
mod path;
mod text;

use std::sync::Arc;

use plcbip_components::{Span, Type};
use rustc_hash::FxHashMap;

use super::Language;
use super::catalogue::{Catalogue, Declaration};
use super::plain::{Label, Statement, Term};
use crate::check::Checked;
use crate::syntax::Section;
use crate::typed::{
    self, Code, Expr, Interface, LabelId, LocalId, Loop, Place, PouId, Routine, StatementKind,
    TemporaryId,
};

struct Translation<'c, 'a> {
    catalogue: &'c mut Catalogue<'a>,
    pou: PouId,
    interface: Arc<Interface>,
    code: Arc<Code>,
    statements: Vec<Statement>,
    frame: Frame,
    temporaries: FxHashMap<TemporaryId, String>,
    /// The variables that hold a value within one statement, and are then free for the next.
    busy: Vec<(Type, String)>,
    free: Vec<(Type, String)>,
    /// The variables that take the outputs of the call that has just returned.
    received: FxHashMap<LocalId, String>,
}

/// A body, or one copy of an action in the place of its call.
#[derive(Default)]
struct Frame {
    labels: FxHashMap<LabelId, Label>,
    /// What ends each pass of the loops around this point.
    steps: Vec<Vec<Statement>>,
    is_action: bool,
    /// The end of the action, once a `RETURN` needs it.
    exit: Option<Label>,
}

/// Adds `routine` to the draft of its POU.
pub fn routine(catalogue: &mut Catalogue, routine: Routine) -> Checked<()> {
    let Routine { pou, action } = routine;
    let interface = catalogue.project.interface(pou, Span::NOWHERE)?;
    let code = catalogue.project.code(pou, Span::NOWHERE)?;
    let (statements, frame, temporaries, busy, free, received) = Default::default();
    let mut translation = Translation {
        catalogue,
        pou,
        interface,
        code: code.clone(),
        statements,
        frame,
        temporaries,
        busy,
        free,
        received,
    };
    translation.initialize_result()?;
    translation.all(action.map_or(&code.statements, |action| &code.actions[action]))?;
    let statements = translation.statements;
    match action {
        Some(action) => catalogue.draft(pou).actions.push((action, statements)),
        None => catalogue.draft(pou).body = Some(statements),
    }
    Ok(())
}

impl Translation<'_, '_> {
    /// In IL, only the first operand of an operator can be more than a variable or a literal.
    fn is_il(&self) -> bool {
        self.catalogue.language == Language::InstructionList
    }

    /// An exported type has no initial value of its own, and a result cannot declare one.
    fn initialize_result(&mut self) -> Checked<()> {
        let interface = self.interface.clone();
        let Some(result) = interface.result.map(|id| &interface.variables[id]) else {
            return Ok(());
        };
        if self.catalogue.initial(&result.datum.ty, &result.datum.words)?.is_some() {
            let value = self.term(&result.datum.to_expr(result.span))?;
            let name = self.catalogue.names.legal(&result.name);
            self.statements.push(Statement::Assign(name, value));
        }
        Ok(())
    }

    /// Runs `translate`, and returns the statements that it made without adding them.
    fn apart<T>(
        &mut self,
        translate: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<(Vec<Statement>, T)> {
        let outer = std::mem::take(&mut self.statements);
        let result = translate(self)?;
        Ok((std::mem::replace(&mut self.statements, outer), result))
    }

    fn block(&mut self, statements: &[typed::Statement]) -> Checked<Vec<Statement>> {
        Ok(self.apart(|translation| translation.all(statements))?.0)
    }

    fn all(&mut self, statements: &[typed::Statement]) -> Checked<()> {
        for statement in statements {
            let busy = self.busy.len();
            self.statement(&statement.kind, statement.span)?;
            self.free.extend(self.busy.drain(busy..));
        }
        Ok(())
    }

    fn statement(&mut self, kind: &StatementKind, span: Span) -> Checked<()> {
        let statement = match kind {
            StatementKind::Assign(place, value) => self.assignment(place, value)?,
            StatementKind::Call(call) => return self.call(call, span),
            StatementKind::If(branches, otherwise) => return self.choice(branches, otherwise),
            StatementKind::Loop(parts) => self.repetition(parts)?,
            StatementKind::Annotation(_) | StatementKind::Count(_) => return Ok(()),
            StatementKind::Exit => Statement::Exit,
            StatementKind::Continue => {
                self.statements.extend(self.frame.steps.last().cloned().unwrap_or_default());
                Statement::Continue
            }
            StatementKind::Return if self.frame.is_action => {
                let fresh = self.fresh_label();
                Statement::Jump(None, *self.frame.exit.get_or_insert(fresh))
            }
            StatementKind::Return => Statement::Return,
            StatementKind::Label(id) => Statement::Label(self.label(*id)),
            StatementKind::Jump(condition, id) => {
                let condition = Some(condition).filter(|each| each.as_constant() != Some(1));
                Statement::Jump(condition.map(|each| self.term(each)).transpose()?, self.label(*id))
            }
            StatementKind::Restart(clock) => {
                Statement::Assign(self.path(clock, span)?, self.now(span)?)
            }
        };
        self.statements.push(statement);
        Ok(())
    }

    fn assignment(&mut self, place: &Place, value: &Expr) -> Checked<Statement> {
        let mut term = self.term(value)?;
        if place.indices().any(Expr::has_effects) {
            term = self.kept(term, &value.ty);
        }
        Ok(Statement::Assign(self.target(place, value.span)?, term.untyped()))
    }

    /// A condition that needs statements of its own begins a new `IF` in the `ELSE` of the last.
    fn choice(
        &mut self,
        branches: &[(Expr, Vec<typed::Statement>)],
        otherwise: &[typed::Statement],
    ) -> Checked<()> {
        let mut translated = Vec::new();
        for (condition, body) in branches {
            let (first, condition) = self.apart(|translation| translation.term(condition))?;
            translated.push((first, condition, self.block(body)?));
        }
        let (mut rest, mut chain) = (self.block(otherwise)?, Vec::new());
        while let Some((mut first, condition, body)) = translated.pop() {
            chain.push((condition, body));
            if !first.is_empty() || translated.is_empty() {
                first.push(Statement::If(chain.drain(..).rev().collect(), rest));
                rest = first;
            }
        }
        self.statements.extend(rest);
        Ok(())
    }

    fn repetition(&mut self, parts: &Loop) -> Checked<Statement> {
        let (mut body, mut condition) =
            self.apart(|translation| translation.term(&parts.condition))?;
        if !body.is_empty() {
            let holds = std::mem::replace(&mut condition, Term::word("TRUE"));
            body.push(Statement::when(!holds, vec![Statement::Exit]));
        }
        let step = self.block(&parts.step)?;
        self.frame.steps.push(step);
        body.extend(self.block(&parts.body)?);
        body.extend(self.frame.steps.pop().unwrap_or_default());
        Ok(Statement::While(condition, body))
    }

    fn fresh_label(&mut self) -> Label {
        self.catalogue.draft(self.pou).labels.fresh()
    }

    fn label(&mut self, id: LabelId) -> Label {
        let fresh = self.fresh_label();
        *self.frame.labels.entry(id).or_insert(fresh)
    }

    fn now(&mut self, span: Span) -> Checked<Term> {
        Ok(Term::Path(self.catalogue.clock(self.pou, span)? + ".ET"))
    }

    fn declare_temporary(&mut self, ty: &Type) -> String {
        let name = self.catalogue.names.fresh("tmp");
        self.catalogue.draft(self.pou).add(Declaration::new(name, Section::Temporary, ty.clone()))
    }

    /// A variable that is free until the end of this statement.
    fn scratch(&mut self, ty: &Type) -> String {
        let name = match self.free.iter().position(|(known, _)| known == ty) {
            Some(position) => self.free.swap_remove(position).1,
            None => self.declare_temporary(ty),
        };
        self.busy.push((ty.clone(), name.clone()));
        name
    }

    /// Stores `value` in a variable of the type `ty`, which converts and checks it.
    fn stored(&mut self, value: Term, ty: &Type) -> Term {
        let name = self.scratch(ty);
        self.statements.push(Statement::Assign(name.clone(), value));
        Term::Path(name)
    }

    /// Evaluates `value` now.
    fn kept(&mut self, value: Term, ty: &Type) -> Term {
        if matches!(value, Term::Literal(_)) { value } else { self.stored(value, ty) }
    }

    /// What can stand after an operator of IL, if that is the language.
    fn operand(&mut self, value: Term, ty: &Type) -> Term {
        if self.is_il() && value.operand().is_none() { self.stored(value, ty) } else { value }
    }
}
