//! Calls of functions, function blocks and actions.

use std::sync::Arc;

use plcbip_components::{Diagnostic, Span, Type};

use super::function::{Builtin, builtin_names};
use super::{Checked, Checker, fail};
use crate::binding::{Binding, Value};
use crate::recursion::CallSite;
use crate::syntax::{self, Argument, ExprKind, Ident, PouKind, Section};
use crate::typed::{
    self, Call, Datum, Expr, Instance, Interface, LocalId, Place, Root, Routine, Statement,
    StatementKind, Storage,
};

/// Functions of vendors that only make sense with pointers.
const POINTER_FUNCTIONS: [&str; 7] =
    ["ADR", "SIZEOF", "REF", "MEMCPY", "MEMSET", "__NEW", "BITADR"];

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
        if call.callee.as_name().is_some_and(|name| name.is(crate::chart::FREE_CHOICE)) {
            let permits = self.permits;
            self.permits.choose = true;
            let arguments: Vec<_> = call.arguments.iter().collect();
            let choice = self.builtin(Builtin::Choose, &arguments, hint, span);
            self.permits = permits;
            return choice;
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
        let is_enable = |argument: &&Argument| matches!(argument, Argument::Input(name, _) if name.name.is("EN"));
        let is_success = |argument: &&Argument| matches!(argument, Argument::Output { name, .. } if name.name.is("ENO"));
        let (enable, success) =
            (call.arguments.iter().find(is_enable), call.arguments.iter().find(is_success));
        let others: Vec<_> =
            call.arguments.iter().filter(|each| !is_enable(each) && !is_success(each)).collect();
        let is_gated = enable.is_some() || success.is_some();
        let succeeded = is_gated.then(|| self.temporary(Type::Bool));
        let (mut statements, value) = match callee {
            Callee::Pou(routine, instance) => {
                self.call_pou(routine, instance, &others, succeeded.as_ref(), span)?
            }
            Callee::Builtin(builtin) => {
                (Vec::new(), Some(self.builtin(builtin, &others, hint, span)?))
            }
        };
        let Some(succeeded) = succeeded else { return Ok((statements, value)) };
        let (mut otherwise, mut result) = (Vec::new(), None);
        if let Some(value) = value {
            let value = self.settle(value)?;
            let kept = self.temporary(value.ty.clone());
            otherwise.push(kept.clone().assign(Datum::default_of(value.ty.clone()).to_expr(span)));
            statements.push(kept.clone().assign(value));
            result = Some(kept.load(span).into());
        }
        let enabled = match enable {
            Some(Argument::Input(_, condition)) => self.condition(condition)?,
            _ => Expr::boolean(true, span),
        };
        let gate = Statement::when(succeeded.clone().load(span), statements, otherwise);
        let mut gated = vec![succeeded.clone().assign(enabled), gate];
        if let Some(Argument::Output { is_negated, target, .. }) = success {
            gated.push(self.output(succeeded.load(span), *is_negated, target)?);
        }
        Ok((gated, result))
    }

    fn callee(&mut self, path: &syntax::Expr) -> Checked<Callee> {
        match &*path.kind {
            ExprKind::Name(name) => {
                let name = Ident::new(name.clone(), path.span);
                let is_instance = |found: &Checked<Binding>| match found {
                    Ok(Binding::Place(place)) => matches!(place.ty, Type::Record(_)),
                    Ok(_) => false,
                    Err(_) => true,
                };
                if !self.variable_named(&name).is_some_and(|found| is_instance(&found)) {
                    return self.callee_named(&name);
                }
            }
            ExprKind::Member(whole, name) => {
                if let Ok((pou, place)) = self.instance(whole)
                    && let Some(action) = self
                        .project
                        .interface(pou, whole.span)?
                        .actions
                        .iter()
                        .position(|known| *known == name.name)
                {
                    return Ok(Callee::Pou(
                        Routine { pou, action: Some(action) },
                        Instance::At(place),
                    ));
                }
            }
            _ => {}
        }
        let (pou, place) = self.instance(path)?;
        Ok(Callee::Pou(Routine { pou, action: None }, Instance::At(place)))
    }

    /// The function block that a path names.
    pub(super) fn instance(&mut self, path: &syntax::Expr) -> Checked<(typed::PouId, Place)> {
        match self.binding(path, None)? {
            Binding::Place(place)
                if let Type::Record(record) = &place.ty
                    && let Some(pou) = self.project.find_pou(&record.name) =>
            {
                Ok((pou, place))
            }
            _ => fail(path.span, "this is not an instance of a function block"),
        }
    }

    fn callee_named(&mut self, name: &Ident) -> Checked<Callee> {
        if let Some((pou, interface)) = &self.pou
            && let Some(action) = interface.actions.iter().position(|known| *known == name.name)
        {
            return Ok(Callee::Pou(Routine { pou: *pou, action: Some(action) }, Instance::Own));
        }
        let Some(pou) = self.project.find_pou(&name.name) else {
            return Builtin::named(name.name.as_str())
                .map(Callee::Builtin)
                .ok_or_else(|| self.unknown_function(name));
        };
        let instance = match self.project.pou_syntax(pou).kind {
            PouKind::Function => Instance::None,
            PouKind::Program => Instance::At(self.instance(&name.to_expr())?.1),
            PouKind::FunctionBlock => {
                let error = Diagnostic::error(
                    name.span,
                    format!("`{}` is a type of function block, not an instance", name.name),
                );
                return Err(error.hint(format!("declare `x : {};` and call `x`", name.name)));
            }
        };
        Ok(Callee::Pou(Routine { pou, action: None }, instance))
    }

    fn unknown_function(&self, name: &Ident) -> Diagnostic {
        if POINTER_FUNCTIONS.iter().any(|known| name.name.is(known)) {
            return Diagnostic::error(
                name.span,
                format!("pointers and `{}` are not supported", name.name),
            );
        }
        let locals = self.pou.iter().flat_map(|(_, interface)| interface.by_name.keys());
        let declared = locals.chain(self.project.type_names()).map(|known| known.as_str());
        Diagnostic::error(name.span, format!("there is no function or instance `{}`", name.name))
            .hint("if it comes from a vendor's library, add a declaration of it to the sources")
            .suggest(name.name.as_str(), builtin_names().map(|name| name as &str).chain(declared))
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
        if let Some((pou, _)) = self.pou {
            self.project.calls.push(CallSite {
                caller: Routine { pou, action: self.action },
                callee: routine,
                span,
            });
        }
        let mut call = Call {
            routine,
            instance,
            inputs: Vec::new(),
            references: Vec::new(),
            outputs: Vec::new(),
        };
        self.connect_all(&mut call, &interface, arguments, span)?;
        if let Some(id) = interface
            .find(&"EN".into())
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
        let result = interface.result.map(|id| {
            let value = of_callee(&interface, id, span);
            let kept = self.temporary(value.ty.clone());
            call.outputs.push(kept.clone().assign(value));
            kept.load(span).into()
        });
        Ok((vec![Statement { kind: StatementKind::Call(Box::new(call)), span }], result))
    }

    fn connect_all(
        &mut self,
        call: &mut Call,
        interface: &Arc<Interface>,
        arguments: &[&Argument],
        span: Span,
    ) -> Checked<()> {
        let in_sections = |sections: &'static [Section]| {
            let variables = interface.variables.iter_enumerated();
            variables
                .filter(|(_, each)| {
                    sections.contains(&each.section) && !each.name.is("EN") && !each.name.is("ENO")
                })
                .map(|(id, _)| id)
        };
        let mut in_order =
            in_sections(&[Section::Input, Section::InOut]).chain(in_sections(&[Section::Output]));
        let mut connected = Vec::new();
        for argument in arguments {
            let (id, value, is_negated) = match argument {
                Argument::Positional(value) => match in_order.next() {
                    Some(id) => (id, value, false),
                    None => {
                        return Err(first_error(interface).unwrap_or(Diagnostic::error(
                            value.span,
                            format!("`{}` takes no more arguments", interface.name),
                        )));
                    }
                },
                Argument::Input(name, value) => {
                    (self.parameter(interface, call, name, false)?, value, false)
                }
                Argument::Output { name, is_negated, target } => {
                    (self.parameter(interface, call, name, true)?, target, *is_negated)
                }
            };
            if connected.contains(&id) && interface.variables[id].section != Section::Output {
                return fail(
                    value.span,
                    format!("`{}` is given twice", interface.variables[id].name),
                );
            }
            connected.push(id);
            self.connect(call, interface, id, value, is_negated)
                .map_err(|error| first_error(interface).unwrap_or(error))?;
        }
        let is_formal = !matches!(arguments.first(), Some(Argument::Positional(_)));
        let is_own = matches!(call.instance, Instance::Own);
        let is_needed = |id: &LocalId| match interface.variables[*id].section {
            Section::InOut => !is_own,
            _ => !is_formal && interface.kind == PouKind::Function,
        };
        match in_sections(&[Section::Input, Section::InOut])
            .filter(is_needed)
            .find(|id| !connected.contains(id))
        {
            Some(id) => fail(
                span,
                format!(
                    "this call of `{}` leaves out `{}`",
                    interface.name, interface.variables[id].name
                ),
            ),
            None => Ok(()),
        }
    }

    fn parameter(
        &self,
        interface: &Interface,
        call: &Call,
        name: &Ident,
        is_output: bool,
    ) -> Checked<LocalId> {
        let id = self.variable_of(interface, call.routine.pou, name)?;
        match (interface.variables[id].section, is_output) {
            (Section::Input | Section::InOut, false) | (Section::Output, true) => Ok(id),
            (Section::Output, false) => {
                fail(name.span, format!("`{0}` is an output: write `{0} =>`", name.name))
            }
            (Section::Input | Section::InOut, true) => {
                fail(name.span, format!("`{0}` is an input: write `{0} :=`", name.name))
            }
            _ => fail(
                name.span,
                format!("`{}` is no input or output of `{}`", name.name, interface.name),
            ),
        }
    }

    fn connect(
        &mut self,
        call: &mut Call,
        interface: &Interface,
        id: LocalId,
        value: &syntax::Expr,
        is_negated: bool,
    ) -> Checked<()> {
        let variable = &interface.variables[id];
        let ty = &variable.datum.ty;
        if variable.storage == Storage::Reference {
            let place = self.target(value)?;
            if place.ty != *ty {
                return fail(
                    value.span,
                    format!(
                        "`{}` is VAR_IN_OUT, so it needs exactly {ty}, not {}",
                        variable.name, place.ty
                    ),
                );
            }
            call.references.push((id, place));
        } else if variable.section == Section::Output {
            call.outputs.push(self.output(
                of_callee(interface, id, value.span),
                is_negated,
                value,
            )?);
        } else {
            call.inputs.push((id, self.expr(value, ty)?));
        }
        Ok(())
    }

    fn output(
        &mut self,
        value: Expr,
        is_negated: bool,
        target: &syntax::Expr,
    ) -> Checked<Statement> {
        let value = if is_negated {
            self.complement(value.into(), None, target.span)?
        } else {
            value.into()
        };
        self.store(target, |_, _| Ok(value))
    }
}

/// A broken declaration shifts the arguments after it, so it is the error to show.
fn first_error(interface: &Interface) -> Option<Diagnostic> {
    interface.by_name.values().find_map(|entry| entry.clone().err())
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
