//! The statements of Structured Text.

use indexmap::IndexMap;
use plcbip_components::expression::balanced;
use plcbip_components::{Binary, Diagnostic, Name, Span, Type, Unary};

use super::call::after;
use super::operator::{apply, apply_unary, negation, select};
use super::{Checked, Checker, fail};
use crate::binding::{Binding, Value};
use crate::coverage::Point;
use crate::project::declared_twice;
use crate::syntax::{self, CaseArm, ExprKind, ForLoop, Ident, StatementKind as Syntax};
use crate::typed::{self, Code, Expr, LabelId, Loop, Root, Statement, StatementKind};

/// The labels of one body or action.
#[derive(Default)]
pub(super) struct Labels {
    named: IndexMap<Name, NamedLabel>,
    count: usize,
}

struct NamedLabel {
    id: LabelId,
    first_use: Span,
    is_placed: bool,
}

impl Labels {
    fn entry(&mut self, name: &Ident) -> &mut NamedLabel {
        let id = LabelId::new(self.count);
        self.count += 1;
        self.named.entry(name.name.clone()).or_insert(NamedLabel {
            id,
            first_use: name.span,
            is_placed: false,
        })
    }

    pub fn jump(&mut self, condition: Expr, name: &Ident) -> Statement {
        Statement { span: name.span, kind: StatementKind::Jump(condition, self.entry(name).id) }
    }

    pub fn place(&mut self, name: &Ident) -> Checked<Statement> {
        let label = self.entry(name);
        if std::mem::replace(&mut label.is_placed, true) {
            return Err(declared_twice(name));
        }
        Ok(Statement { kind: StatementKind::Label(label.id), span: name.span })
    }
}

impl Checker<'_> {
    pub(crate) fn pou_code(mut self) -> Code {
        let Some((pou, interface)) = self.pou.clone() else { return Code::default() };
        let syntax = self.project.pou_syntax(pou).clone();
        self.begin_contract(&syntax);
        let name = &syntax.name;
        let mut statements =
            Vec::from_iter(self.probe(Point::Routine(name.name.clone()), name.span));
        self.is_generated = true;
        statements.extend(self.prologue(&syntax, &interface));
        self.is_generated = false;
        let mut actions = Vec::new();
        for action in &syntax.actions {
            self.action = Some(actions.len());
            let calls =
                self.probe(Point::Routine(name.name.join(&action.name.name)), action.name.span);
            actions.push(calls.into_iter().chain(self.statements(&action.body)).collect());
            self.close_labels();
        }
        (self.action, self.is_generated) = (None, syntax.chart.is_some());
        statements.extend(self.statements(&syntax.body));
        let mut code = Code { actions, ..self.into_code(statements) };
        Self::end_contract(&mut code, &interface);
        code
    }

    /// Reports the labels that were jumped to and never placed, and forgets all.
    pub(super) fn close_labels(&mut self) {
        let named = std::mem::take(&mut self.labels.named);
        for (name, label) in named.iter().filter(|(_, label)| !label.is_placed) {
            let placed = named.iter().filter(|(_, label)| label.is_placed).map(|(name, _)| name);
            let error = Diagnostic::error(label.first_use, format!("there is no label `{name}`"));
            self.project.diagnostics.push(error.suggest(name.as_str(), placed));
        }
    }

    /// Errors go to the project's diagnostics.
    pub fn statements(&mut self, statements: &[syntax::Statement]) -> Vec<Statement> {
        let mut checked = Vec::new();
        for statement in statements {
            checked.extend(self.probe_statement(statement));
            let result = self.statement(statement, &mut checked);
            if self.keep(result).is_some()
                && matches!(statement.kind, Syntax::If(..) | Syntax::Case(..))
            {
                self.probe_arms(&mut checked);
            }
        }
        checked
    }

    pub(super) fn statement(
        &mut self,
        statement: &syntax::Statement,
        into: &mut Vec<Statement>,
    ) -> Checked<()> {
        let span = statement.span;
        let kind = match &statement.kind {
            Syntax::Assign(target, value) => {
                self.store(target, |checker, ty| checker.value(value, Some(ty)))?.kind
            }
            Syntax::Let(name, value) => {
                let kept = self.value(value, None).and_then(|value| match value.is_constant() {
                    true => Ok(value),
                    false => Ok(self.kept(self.settle(value)?, into).into()),
                });
                let binding = kept.clone().map_or_else(Binding::Broken, Binding::Value);
                self.overlay.insert(name.name.clone(), binding);
                return kept.map(drop);
            }
            Syntax::Call(call) => {
                return self.call_statements(call, span).map(|call| into.extend(call));
            }
            Syntax::If(branches, otherwise) => {
                let mut branch = |(condition, body): &(_, Vec<_>)| {
                    (self.heading(condition), self.statements(body))
                };
                StatementKind::If(
                    branches.iter().map(&mut branch).collect(),
                    self.statements(otherwise),
                )
            }
            Syntax::Case(selector, arms, otherwise) => {
                self.case(selector, arms, otherwise, into)?
            }
            Syntax::For(header) => self.for_loop(header, into)?,
            Syntax::While(condition, body) => {
                looping(self.heading(condition), self.loop_body(body), Vec::new())
            }
            Syntax::Repeat(body, until) => {
                let body = self.loop_body(body);
                let exit = Statement { kind: StatementKind::Exit, span: until.span };
                let step = vec![Statement::when(self.heading(until), vec![exit], Vec::new())];
                looping(Expr::boolean(true, span), body, step)
            }
            Syntax::Exit | Syntax::Continue if self.enclosing_loops == 0 => {
                return fail(span, "this is not inside a loop");
            }
            Syntax::Exit => StatementKind::Exit,
            Syntax::Continue => StatementKind::Continue,
            Syntax::Return => StatementKind::Return,
            Syntax::Label(name) => self.labels.place(name)?.kind,
            Syntax::Jump(name) => self.labels.jump(Expr::boolean(true, span), name).kind,
            Syntax::Annotation(_) | Syntax::Annotated(..) if self.pou.is_none() => {
                return fail(span, "only a POU can have annotations");
            }
            Syntax::Annotation(annotation) => self.annotation(annotation)?,
            Syntax::Annotated(clauses, inner) => return self.annotated_loop(clauses, inner, into),
            Syntax::Probe(point, condition) => {
                into.extend(self.requested_probe(point, condition, span).unwrap_or_default());
                return Ok(());
            }
            Syntax::Instructions(lines) => {
                into.extend(self.instructions(lines));
                return Ok(());
            }
        };
        into.push(Statement { kind, span });
        Ok(())
    }

    /// A condition whose error does not keep the block under it from being checked.
    fn heading(&mut self, condition: &syntax::Expr) -> Expr {
        let checked = self.condition(condition);
        self.keep(checked).unwrap_or(Expr::boolean(false, condition.span))
    }

    fn loop_body(&mut self, body: &[syntax::Statement]) -> Vec<Statement> {
        self.enclosing_loops += 1;
        let body = self.statements(body);
        self.enclosing_loops -= 1;
        body
    }

    /// Assigns to a variable, or to one bit of it. `value` is told the type that is needed.
    pub fn store(
        &mut self,
        target: &syntax::Expr,
        value: impl FnOnce(&mut Self, &Type) -> Checked<Value>,
    ) -> Checked<Statement> {
        let ExprKind::Bit(whole, bit) = &*target.kind else {
            let place = self.target(target)?;
            let value = value(self, &place.ty)?;
            let value = self.coerce(value, &place.ty)?;
            return Ok(place.assign(value));
        };
        let place = self.target(whole)?;
        if place.indices().any(Expr::has_effects) {
            return fail(whole.span, "work out this index first, and keep it in a variable");
        }
        let (old, mask) = self.with_mask(place.clone().load(whole.span).into(), *bit)?;
        let value = value(self, &Type::Bool)?;
        let (mut first, ty) = (Vec::new(), old.ty.clone());
        let is_set = self.repeatable(self.coerce(value, &Type::Bool)?, &mut first);
        let others =
            apply(Binary::And, old, apply_unary(Unary::Not, mask.clone(), target.span), ty.clone());
        let new = apply(
            Binary::Or,
            others,
            select(is_set, mask, Expr::constant(0, ty.clone(), target.span)),
            ty,
        );
        let new = self.coerce(after(first, new).into(), &place.ty)?;
        Ok(place.assign(new))
    }

    fn case(
        &mut self,
        selector: &syntax::Expr,
        arms: &[CaseArm],
        otherwise: &[syntax::Statement],
        into: &mut Vec<Statement>,
    ) -> Checked<StatementKind> {
        let value = self.value(selector, None)?;
        let nominal = value.default_type();
        let selector = self.whole_number(value)?;
        let is_plain = match &*selector.kind {
            typed::ExprKind::Load(place) => {
                place.steps.is_empty() && matches!(place.root, Root::Local(_))
            }
            _ => false,
        };
        let selector = if is_plain { selector } else { self.kept(selector, into) };
        let mut branches = Vec::new();
        for arm in arms {
            let mut tests = Vec::new();
            for (low, high) in &arm.labels {
                let test = self.case_label(&selector, &nominal, low, high.as_ref());
                tests.extend(self.keep(test));
            }
            let any = balanced(tests, |a, b| apply(Binary::Or, a, b, Type::Bool));
            let body = self.statements(&arm.body);
            branches.extend(any.map(|condition| (condition, body)));
        }
        Ok(StatementKind::If(branches, self.statements(otherwise)))
    }

    fn case_label(
        &mut self,
        selector: &Expr,
        nominal: &Type,
        low: &syntax::Expr,
        high: Option<&syntax::Expr>,
    ) -> Checked<Expr> {
        let mut test = |operator, label: &syntax::Expr| {
            let value = self.value(label, Some(nominal))?;
            if !value.is_constant() {
                return fail(label.span, "a label of `CASE` must be a constant");
            }
            let holds = self.binary(operator, selector.clone().into(), value, None)?;
            self.settle(holds.at(label.span))
        };
        match high {
            None => test(Binary::Equal, low),
            Some(high) => Ok(apply(
                Binary::And,
                test(Binary::GreaterOrEqual, low)?,
                test(Binary::LessOrEqual, high)?,
                Type::Bool,
            )),
        }
    }

    /// The end and the step are evaluated anew for each pass, as in matiec and CODESYS.
    fn for_loop(&mut self, header: &ForLoop, into: &mut Vec<Statement>) -> Checked<StatementKind> {
        let body = self.loop_body(&header.body);
        let counter = self.target(&header.counter)?;
        let current = Value::from(counter.clone().load(header.counter.span));
        self.whole_number(current.clone())?;
        into.push(counter.clone().assign(self.expr(&header.bounds.low, &counter.ty)?));
        let end = self.value(&header.bounds.high, Some(&counter.ty))?;
        let step = match &header.step {
            Some(step) => self.value(step, Some(&counter.ty))?,
            None => Value::Integer(1, header.counter.span),
        };
        let next = self.binary(Binary::Add, current.clone(), step.clone(), None)?;
        let advance = counter.clone().assign(self.coerce(next.clone(), &counter.ty)?);
        if !self.conventions.for_stops_on_last_value {
            return Ok(looping(self.is_not_past(current, &end, &step)?, body, vec![advance]));
        }
        let goes_on = match header.step {
            Some(_) => self.is_not_past(next, &end, &step)?,
            None => self.holds(Binary::Less, current, end)?,
        };
        let span = header.counter.span;
        let exit = Statement { kind: StatementKind::Exit, span };
        let step = vec![Statement::when(goes_on.clone(), vec![advance], vec![exit])];
        let passes = Statement { kind: looping(Expr::boolean(true, span), body, step), span };
        Ok(Statement::when(goes_on, vec![passes], Vec::new()).kind)
    }

    /// Whether `value` has not gone beyond `end` in the direction of `step`.
    fn is_not_past(&mut self, value: Value, end: &Value, step: &Value) -> Checked<Expr> {
        let descends = self.holds(Binary::Less, step.clone(), Value::Integer(0, step.span()))?;
        Ok(select(
            negation(descends),
            self.holds(Binary::LessOrEqual, value.clone(), end.clone())?,
            self.holds(Binary::GreaterOrEqual, value, end.clone())?,
        ))
    }

    fn holds(&mut self, comparison: Binary, left: Value, right: Value) -> Checked<Expr> {
        let holds = self.binary(comparison, left, right, None)?;
        self.settle(holds)
    }
}

fn looping(condition: Expr, body: Vec<Statement>, step: Vec<Statement>) -> StatementKind {
    StatementKind::Loop(Box::new(Loop { condition, body, step, contract: Default::default() }))
}
