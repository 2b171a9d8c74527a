//! Which of a call's arguments goes to which variable of the callee.

use super::of_callee;
use crate::check::{Checked, Checker, fail};
use crate::syntax::{self, Argument, Ident, PouKind, Section};
use crate::typed::{Call, Expr, Instance, Interface, LocalId, Statement, Storage};
use plcbip_components::{Diagnostic, Span};
use std::sync::Arc;

impl Checker<'_> {
    pub(super) fn connect_all(
        &mut self,
        call: &mut Call,
        interface: &Arc<Interface>,
        arguments: &[&Argument],
        span: Span,
    ) -> Checked<()> {
        let implicit =
            ["EN", "ENO"].map(|name| (!self.is_plain(call.routine.pou, name)).then_some(name));
        let in_sections = |sections: &'static [Section]| {
            let variables = interface.variables.iter_enumerated();
            variables
                .filter(|(_, each)| {
                    sections.contains(&each.section)
                        && !implicit.iter().flatten().any(|name| each.name.is(name))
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

/// A broken declaration shifts the arguments after it, so it is the error to show.
fn first_error(interface: &Interface) -> Option<Diagnostic> {
    interface.by_name.values().find_map(|entry| entry.clone().err())
}
