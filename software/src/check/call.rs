//! Calls of functions, function blocks and actions.

mod argument;
mod callee;

use plcbip_components::{Diagnostic, Span, Type};

use super::function::Builtin;
use super::{Checked, Checker, fail};
use crate::binding::{Binding, Value};
use crate::chart::FREE_CHOICE;
use crate::recursion::CallSite;
use crate::syntax::{self, Argument, Ident, PouKind, Section};
use crate::typed::{
    self, Call, Datum, Expr, Instance, Interface, LocalId, Place, PouId, Root, Routine, Statement,
    StatementKind,
};

const WRITES_IN_ANNOTATION: &str = "a call in an annotation can have only inputs";

enum Callee {
    Pou(Routine, Instance),
    Builtin(Builtin),
}

/// What a call does, and what it gives if it is a function.
type Outcome = (Vec<Statement>, Option<Value>);

impl Checker<'_> {
    pub(super) fn call_value(
        &mut self,
        call: &syntax::Call,
        hint: Option<&Type>,
        span: Span,
    ) -> Checked<Value> {
        if call.callee.as_name().is_some_and(|name| name.is(FREE_CHOICE)) {
            let permits = self.permits;
            self.permits.choose = true;
            let arguments: Vec<_> = call.arguments.iter().collect();
            let choice = self.builtin(Builtin::Choose, &arguments, hint, None, span);
            self.permits = permits;
            return choice;
        }
        if let Some(value) = self.defined(&call.callee, &call.arguments, span) {
            return value;
        }
        match self.call(call, hint, span)? {
            (statements, Some(value)) if statements.is_empty() => Ok(value),
            (statements, Some(value)) => Ok(after(statements, self.settle(value)?).into()),
            (_, None) => fail(span, "this call gives no value: call it in a statement of its own"),
        }
    }

    pub fn call_statements(&mut self, call: &syntax::Call, span: Span) -> Checked<Vec<Statement>> {
        if let (true, [Argument::Positional(clock)]) =
            (call.callee.as_name().is_some_and(|name| name.is("__RESTART")), &call.arguments[..])
        {
            return Ok(vec![Statement { kind: StatementKind::Restart(self.clock(clock)?), span }]);
        }
        let (mut statements, value) = self.call(call, None, span)?;
        if let Some(Value::Typed { expr, .. }) = value.filter(|_| statements.is_empty()) {
            statements.push(self.temporary(expr.ty.clone()).assign(expr));
        }
        Ok(statements)
    }

    pub(super) fn clock(&mut self, path: &syntax::Expr) -> Checked<Place> {
        match self.target(path)? {
            place if matches!(place.ty, Type::Clock(_)) => Ok(place),
            place => fail(path.span, format!("expected a clock, found {}", place.ty)),
        }
    }

    /// A call with `EN` runs only if that is true. If not, `ENO` is false, a function gives its
    /// type's default, and no other output is written.
    fn call(&mut self, call: &syntax::Call, hint: Option<&Type>, span: Span) -> Checked<Outcome> {
        let callee = self.callee(&call.callee)?;
        let has_output = call.arguments.iter().any(|each| matches!(each, Argument::Output { .. }));
        if has_output && self.is_in_annotation() {
            return fail(span, WRITES_IN_ANNOTATION);
        }
        let has_plain_enable = match &callee {
            Callee::Pou(routine, _) => self.is_plain(routine.pou, "EN"),
            Callee::Builtin(_) => false,
        };
        let is_enable = |argument: &&Argument| match argument {
            Argument::Input(name, _) => name.name.is("EN") && !has_plain_enable,
            _ => false,
        };
        let is_success = |argument: &&Argument| match argument {
            Argument::Output { name, .. } => name.name.is("ENO"),
            _ => false,
        };
        let mut enables = call.arguments.iter().filter(is_enable);
        let enable = enables.next();
        if let Some(Argument::Input(again, _)) = enables.next() {
            return fail(again.span, "`EN` is given twice");
        }
        let successes: Vec<_> = call.arguments.iter().filter(is_success).collect();
        let others: Vec<_> =
            call.arguments.iter().filter(|each| !is_enable(each) && !is_success(each)).collect();
        let is_gated = enable.is_some() || !successes.is_empty();
        let succeeded = is_gated.then(|| self.temporary(Type::Bool));
        let skipped = if enable.is_some() { self.clear_kept_eno(&callee, span) } else { None };
        let (statements, value) = match callee {
            Callee::Pou(routine, instance) => {
                self.call_pou(routine, instance, &others, succeeded.as_ref(), span)?
            }
            Callee::Builtin(builtin) => {
                (Vec::new(), Some(self.builtin(builtin, &others, hint, succeeded.as_ref(), span)?))
            }
        };
        let Some(succeeded) = succeeded else { return Ok((statements, value)) };
        let enabled = match enable {
            Some(Argument::Input(_, condition)) => self.condition(condition)?,
            _ => Expr::boolean(true, span),
        };
        let mut gated = vec![succeeded.clone().assign(enabled)];
        let (gate, result) =
            self.gate(succeeded.clone().load(span), (statements, value), skipped)?;
        gated.push(gate);
        for success in successes {
            if let Argument::Output { is_negated, target, .. } = success {
                gated.push(self.output(succeeded.clone().load(span), *is_negated, target)?);
            }
        }
        Ok((gated, result))
    }

    /// Whether a POU declares `EN` or `ENO` as a variable like any other.
    fn is_plain(&self, pou: PouId, name: &str) -> bool {
        let declared = &self.project.pou_syntax(pou).variables;
        !self.project.conventions.declared_en_gates
            && declared.iter().any(|variable| variable.name.name.is(name))
    }

    /// What a call that is not enabled does to an instance that keeps its `ENO`.
    fn clear_kept_eno(&mut self, callee: &Callee, span: Span) -> Option<Statement> {
        let Callee::Pou(routine, Instance::At(place)) = callee else { return None };
        let name = Ident::new("ENO", span);
        self.project.interface(routine.pou, span).ok()?.find(&name.name)?;
        match self.member(Binding::Place(place.clone()), &name, span) {
            Ok(Binding::Place(kept)) if kept.ty == Type::Bool => {
                Some(kept.assign(Expr::boolean(false, span)))
            }
            _ => None,
        }
    }

    /// Makes a call depend on `enabled`. Otherwise `skipped` runs.
    fn gate(
        &mut self,
        enabled: Expr,
        call: Outcome,
        skipped: Option<Statement>,
    ) -> Checked<(Statement, Option<Value>)> {
        let ((mut statements, value), span) = (call, enabled.span);
        let (mut otherwise, mut result) = (Vec::from_iter(skipped), None);
        if let Some(value) = value {
            let value = self.settle(value)?;
            let kept = self.temporary(value.ty.clone());
            otherwise.push(kept.clone().assign(Datum::default_of(value.ty.clone()).to_expr(span)));
            statements.push(kept.clone().assign(value));
            result = Some(kept.load(span).into());
        }
        Ok((Statement::when(enabled, statements, otherwise), result))
    }

    /// `succeeded` takes the callee's own `ENO`, if it has one.
    fn call_pou(
        &mut self,
        routine: Routine,
        instance: Instance,
        arguments: &[&Argument],
        succeeded: Option<&Place>,
        span: Span,
    ) -> Checked<Outcome> {
        let interface = self.project.interface(routine.pou, span)?;
        if let (Some((pou, _)), false) = (&self.pou, self.is_in_annotation()) {
            self.project.calls.push(CallSite {
                caller: Routine { pou: *pou, action: self.action },
                callee: routine,
                span,
            });
        }
        let mut call = Call::new(routine, instance);
        self.connect_all(&mut call, &interface, arguments, span)?;
        if self.is_in_annotation() && !(call.references.is_empty() && call.outputs.is_empty()) {
            return fail(span, WRITES_IN_ANNOTATION);
        }
        if let Some(id) = interface
            .find(&"EN".into())
            .filter(|_| !self.is_plain(routine.pou, "EN"))
            .filter(|_| succeeded.is_some() || interface.kind == PouKind::Function)
        {
            let variable = &interface.variables[id];
            if variable.section == Section::Input
                && variable.datum.ty == Type::Bool
                && call.inputs.iter().all(|(known, _)| *known != id)
            {
                call.inputs.push((id, Expr::boolean(true, span)));
            }
        }
        if let (Some(succeeded), Some(id)) = (succeeded, interface.find(&"ENO".into())) {
            let own = self.coerce(of_callee(&interface, id, span).into(), &Type::Bool)?;
            call.outputs.push(succeeded.clone().assign(own));
        }
        Ok(self.with_result(call, &interface, span))
    }

    /// A function of the library that stands for a built-in one.
    pub(super) fn call_library(
        &mut self,
        name: &str,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Checked<Expr> {
        let missing =
            || Diagnostic::error(span, format!("the sources hide the library's `{name}`"));
        let pou = self.project.find_pou(&name.into()).ok_or_else(missing)?;
        let interface = self.project.interface(pou, span)?;
        let parameters = interface
            .variables
            .iter_enumerated()
            .filter(|(_, each)| each.section == Section::Input);
        let mut call = Call::new(Routine { pou, action: None }, Instance::None);
        for ((id, parameter), argument) in parameters.zip(arguments) {
            let argument = self.coerce(argument.into(), &parameter.datum.ty)?;
            call.inputs.push((id, self.uncut(argument)));
        }
        let (statements, result) = self.with_result(call, &interface, span);
        Ok(after(statements, self.settle(result.ok_or_else(missing)?)?))
    }

    fn with_result(&mut self, mut call: Call, interface: &Interface, span: Span) -> Outcome {
        let result = interface.result.map(|id| {
            let value = of_callee(interface, id, span);
            let kept = self.temporary(value.ty.clone());
            call.outputs.push(kept.clone().assign(value));
            kept.load(span).into()
        });
        (vec![Statement { kind: StatementKind::Call(Box::new(call)), span }], result)
    }
}

fn of_callee(interface: &Interface, id: LocalId, span: Span) -> Expr {
    Place::new(Root::Callee(id), interface.variables[id].datum.ty.clone()).load(span)
}

pub(super) fn after(statements: Vec<Statement>, value: Expr) -> Expr {
    if statements.is_empty() {
        return value;
    }
    let (ty, span) = (value.ty.clone(), value.span);
    Expr::new(typed::ExprKind::After(statements, value), ty, span)
}
