//! Which of a call's arguments goes to which variable of the callee.

use plcbip_components::{Diagnostic, Name, Span};
use rustc_hash::FxHashSet;

use super::of_callee;
use crate::check::{Checked, Checker, fail};
use crate::syntax::{self, Argument, Ident, PouKind, Section};
use crate::typed::{Call, Expr, Instance, Interface, LocalId, Statement, StatementKind, Storage};

impl Checker<'_> {
    pub(super) fn connect_all(
        &mut self,
        call: &mut Call,
        interface: &Interface,
        arguments: &[&Argument],
        span: Span,
    ) -> Checked<()> {
        let inputs = self.parameters(interface, call, &[Section::Input, Section::InOut]);
        let outputs = self.parameters(interface, call, &[Section::Output]);
        let (mut in_order, mut connected) = (inputs.iter().chain(&outputs), FxHashSet::default());
        for argument in arguments {
            let (id, value, is_negated) = match argument {
                Argument::Positional(value) => {
                    (*in_order.next().ok_or_else(|| one_too_many(interface, value))?, value, false)
                }
                Argument::Input(name, value) => {
                    (self.parameter(interface, call, name, false)?, value, false)
                }
                Argument::Output { name, is_negated, target } => {
                    (self.parameter(interface, call, name, true)?, target, *is_negated)
                }
            };
            let variable = &interface.variables[id];
            if !connected.insert(id) && variable.section != Section::Output {
                return fail(value.span, format!("`{}` is given twice", variable.name));
            }
            self.connect(call, interface, id, value, is_negated)
                .map_err(|error| first_error(interface).unwrap_or(error))?;
        }
        let is_formal = !matches!(arguments.first(), Some(Argument::Positional(_)));
        let is_needed = |id: &LocalId| match interface.variables[*id].section {
            Section::InOut => !matches!(call.instance, Instance::Own),
            _ => !is_formal && interface.kind == PouKind::Function,
        };
        let Some(id) = inputs.into_iter().filter(is_needed).find(|id| !connected.contains(id))
        else {
            return Ok(());
        };
        let left_out = &interface.variables[id].name;
        fail(span, format!("this call of `{}` leaves out `{left_out}`", interface.name))
    }

    /// The callee's variables in these sections, but for an implicit `EN` or `ENO`.
    fn parameters(&self, interface: &Interface, call: &Call, sections: &[Section]) -> Vec<LocalId> {
        let is_implicit = |name: &Name| {
            (name.is("EN") || name.is("ENO")) && !self.is_plain(call.routine.pou, name.as_str())
        };
        let is_parameter = |id: &LocalId| {
            let variable = &interface.variables[*id];
            sections.contains(&variable.section) && !is_implicit(&variable.name)
        };
        interface.variables.indices().filter(is_parameter).collect()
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
            let output = self.output(of_callee(interface, id, value.span), is_negated, value)?;
            // A call in the index could run this function again, before all its results are read.
            if let (Instance::None, StatementKind::Assign(target, _)) =
                (&call.instance, &output.kind)
                && target.indices().any(Expr::has_effects)
            {
                return fail(value.span, "work out this index first, and keep it in a variable");
            }
            call.outputs.push(output);
        } else {
            let value = self.expr(value, ty)?;
            let is_library = self.project.pous[call.routine.pou].is_standard;
            call.inputs.push((id, if is_library { self.uncut(value) } else { value }));
        }
        Ok(())
    }

    pub(super) fn output(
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

fn one_too_many(interface: &Interface, argument: &syntax::Expr) -> Diagnostic {
    let message = format!("`{}` takes no more arguments", interface.name);
    first_error(interface).unwrap_or(Diagnostic::error(argument.span, message))
}

/// A broken declaration shifts the arguments after it, so it is the error to show.
fn first_error(interface: &Interface) -> Option<Diagnostic> {
    interface.by_name.values().find_map(|entry| entry.clone().err())
}
