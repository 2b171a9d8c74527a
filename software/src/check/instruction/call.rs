//! The instructions that call a function or a block.

use plcbip_components::{Binary, Diagnostic, Span, Type};

use super::Translation;
use super::operator::{Condition, Operator};
use crate::binding::{Binding, Value};
use crate::check::operator::apply;
use crate::check::{Checked, Checker, fail};
use crate::parse::is_stack_only;
use crate::profile::IlDialect;
use crate::syntax::{self, Argument, Call, Ident};
use crate::typed::{Expr, ExprKind, Statement};

/// The name by which the calls that IL implies read the current result.
const CURRENT: &str = "__CURRENT_RESULT";

impl Translation<'_, '_> {
    /// Checks a call in which [`CURRENT`] stands for `value`.
    fn with_current<T>(
        &mut self,
        value: Value,
        check: impl FnOnce(&mut Checker, syntax::Expr) -> T,
    ) -> T {
        let current = Ident::new(CURRENT, value.span());
        self.checker.with_binding(&current.name, Binding::Value(value), |checker| {
            check(checker, current.to_expr())
        })
    }

    /// A function, whose first argument is the current result.
    pub(super) fn function(
        &mut self,
        name: &Ident,
        operands: &[syntax::Expr],
        span: Span,
    ) -> Checked<()> {
        if is_stack_only(name.name.as_str())
            && self.dialect == IlDialect::Standard
            && self.checker.project.find_pou(&name.name).is_none()
        {
            return fail(name.span, format!("only the stack dialect has `{}`", name.name));
        }
        let first = self.pop(name.span)?;
        let value = self.with_current(first, |checker, current| {
            let arguments = [current]
                .into_iter()
                .chain(operands.iter().cloned())
                .map(Argument::Positional)
                .collect();
            checker.call_value(&Call { callee: name.to_expr(), arguments }, None, span)
        });
        let operators = Operator::names().map(str::to_owned);
        let is_unknown = |error: &Diagnostic| error.message.starts_with("there is no function");
        self.push(value.map_err(|error| {
            if is_unknown(&error) { error.suggest(name.name.as_str(), operators) } else { error }
        })?)
    }

    /// `IN timer` and its kin: sets that input to the current result, and calls the block.
    pub(super) fn feed(&mut self, input: &Ident, block: &syntax::Expr) -> Checked<()> {
        let value = self.consume(input.span)?;
        let call = self.with_current(value, |checker, current| {
            let arguments = vec![Argument::Input(input.clone(), current)];
            checker.call_statements(&Call { callee: block.clone(), arguments }, block.span)
        })?;
        self.statements.extend(call);
        Ok(())
    }

    pub(super) fn call(&mut self, condition: Condition, callee: &syntax::Expr) -> Checked<()> {
        let holds = self.condition(condition, callee.span)?;
        let call = match &*callee.kind {
            syntax::ExprKind::Call(call) => call.clone(),
            _ => Call { callee: callee.clone(), arguments: Vec::new() },
        };
        let call = self.checker.call_statements(&call, callee.span)?;
        match condition {
            Condition::Always => self.statements.extend(call),
            _ => self.statements.push(Statement::when(holds, call, Vec::new())),
        }
        Ok(())
    }

    /// `TON timer, preset`, which counts cycles and reads no clock.
    pub(super) fn stack_timer(
        &mut self,
        timer: &syntax::Expr,
        preset: &syntax::Expr,
    ) -> Checked<()> {
        let span = timer.span;
        let is_on = self.condition(Condition::IfTrue, span)?;
        let (pou, instance) = self.checker.instance(timer)?;
        if !self.checker.project.pou_syntax(pou).name.name.is("TON") {
            return fail(span, format!("expected TON, found {}", instance.ty));
        }
        let mut field = |name: &str| match self.checker.member(
            Binding::Place(instance.clone()),
            &Ident::new(name, span),
            span,
        )? {
            Binding::Place(place) => Ok(place),
            _ => fail(span, format!("this timer has no `{name}`")),
        };
        let (input, limit, done, elapsed) = (field("IN")?, field("PT")?, field("Q")?, field("ET")?);
        let is_early =
            apply(Binary::Less, elapsed.clone().load(span), limit.clone().load(span), Type::Bool);
        let later = apply(
            Binary::Add,
            elapsed.clone().load(span),
            Expr::new(ExprKind::Period, Type::TIME, span),
            Type::TIME,
        );
        let set_done = |value| done.clone().assign(Expr::boolean(value, span));
        let counting = Statement::when(
            is_early,
            vec![elapsed.clone().assign(later), set_done(false)],
            vec![set_done(true)],
        );
        let clearing = vec![elapsed.assign(Expr::constant(0, Type::TIME, span)), set_done(false)];
        let preset = self.checker.expr(preset, &Type::TIME)?;
        self.statements.extend([
            input.assign(is_on.clone()),
            limit.assign(preset),
            Statement::when(is_on, vec![counting], clearing),
        ]);
        Ok(())
    }
}
