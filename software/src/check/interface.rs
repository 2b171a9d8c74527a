//! The variables of POUs, and globals.

use index_vec::IndexVec;
use indexmap::IndexMap;
use plcbip_components::{Diagnostic, Name, Type};

use super::{Checked, Checker, fail};
use crate::address::Address;
use crate::binding::Binding;
use crate::project::{all_differ, declared_twice};
use crate::syntax::{self, PouKind, Section};
use crate::typed::{Datum, Global, GlobalId, Interface, PouId, Storage, Variable};

impl Checker<'_> {
    pub(crate) fn global(&mut self, variable: &syntax::Variable) -> Checked<GlobalId> {
        let datum = self.datum(&variable.ty, variable.initial.as_ref())?;
        let (name, is_constant) = (variable.name.name.clone(), variable.is_constant);
        let global =
            Global { name, address: self.address_of(variable, &datum.ty)?, datum, is_constant };
        self.project.add_global(global, variable.name.span)
    }

    /// Declares one located variable of a POU. That may be unused, so its errors wait for its interface.
    pub(crate) fn locate(mut self, pou: PouId, name: &Name) {
        let syntax = self.project.pou_syntax(pou).clone();
        self.bind_constants(&syntax.variables);
        if let Some(variable) = syntax.variables.iter().find(|each| each.name.name == *name) {
            let _ = self.global(variable);
        }
    }

    pub(crate) fn interface(mut self, pou: PouId) -> Checked<Interface> {
        let syntax = self.project.pou_syntax(pou).clone();
        self.project.diagnostics.extend(syntax.errors.iter().cloned());
        self.project.diagnostics.keep(all_differ(syntax.actions.iter().map(|action| &action.name)));
        self.bind_constants(&syntax.variables);
        let result = syntax
            .result
            .clone()
            .map(|ty| syntax::Variable::of_type(syntax.name.clone(), Section::Local, ty));
        let (mut variables, mut by_name, mut fields) =
            (IndexVec::new(), IndexMap::new(), Vec::new());
        let implicit = self.implicit_variables(&syntax);
        let real =
            result.iter().chain(&syntax.variables).chain(&implicit).map(|each| (each, false));
        for (declared, is_ghost) in
            real.chain(syntax.contract.ghosts.iter().map(|each| (each, true)))
        {
            let checked = match by_name.contains_key(&declared.name.name) {
                true => Err(declared_twice(&declared.name)),
                false => self.variable(declared, syntax.kind, &mut fields),
            };
            self.project.diagnostics.extend(checked.as_ref().err().cloned());
            let entry = checked.map(|variable| variables.push(Variable { is_ghost, ..variable }));
            by_name.entry(declared.name.name.clone()).or_insert(entry);
        }
        Ok(Interface {
            name: syntax.name.name.clone(),
            kind: syntax.kind,
            result: result.map(|result| by_name[&result.name.name].clone()).transpose()?,
            actions: syntax.actions.iter().map(|action| action.name.name.clone()).collect(),
            instance: self.record(&syntax.name.name, &fields, syntax.name.span)?,
            variables,
            by_name,
        })
    }

    /// Makes a POU's constants known to all its declarations, in whatever order they stand.
    fn bind_constants(&mut self, variables: &[syntax::Variable]) {
        let is_own_constant = |variable: &&syntax::Variable| {
            variable.is_constant && !matches!(variable.section, Section::External | Section::Global)
        };
        for variable in variables.iter().filter(|variable| {
            variable.section != Section::External && variable.section != Section::Global
        }) {
            let reason = format!("`{}` is not a constant that is known here", variable.name.name);
            self.overlay.insert(variable.name.name.clone(), Binding::Refused(reason.into()));
        }
        let mut pending: Vec<_> = variables.iter().filter(is_own_constant).collect();
        loop {
            let before = pending.len();
            pending.retain(|variable| {
                let Ok(datum) = self.datum(&variable.ty, variable.initial.as_ref()) else {
                    return true;
                };
                let value = datum.to_expr(variable.name.span).into();
                self.overlay.insert(variable.name.name.clone(), Binding::Value(value));
                false
            });
            if pending.len() == before {
                return;
            }
        }
    }

    fn variable(
        &mut self,
        declared: &syntax::Variable,
        kind: PouKind,
        fields: &mut Vec<(Name, Datum)>,
    ) -> Checked<Variable> {
        let datum = self.datum(&declared.ty, declared.initial.as_ref())?;
        let address = self.address_of(declared, &datum.ty)?;
        let is_block_input = declared.section == Section::Input && kind != PouKind::Function;
        if declared.edge.is_some() && (datum.ty != Type::Bool || !is_block_input) {
            return fail(declared.ty.span, "only a BOOL input of a block can detect an edge");
        }
        let is_located = address.as_ref().is_some_and(|address| !address.position.is_empty());
        let storage = match declared.section {
            Section::External | Section::Global => {
                Storage::Global(self.external(declared, &datum.ty)?)
            }
            Section::InOut => Storage::Reference,
            Section::Static => Storage::Global(self.global(declared)?),
            _ if is_located || declared.is_constant => Storage::Global(self.global(declared)?),
            Section::Temporary => Storage::Call,
            _ if kind == PouKind::Function => Storage::Call,
            _ => {
                fields.push((declared.name.name.clone(), datum.clone()));
                Storage::Field(fields.len() - 1)
            }
        };
        Ok(Variable {
            name: declared.name.name.clone(),
            span: declared.name.span,
            section: declared.section,
            is_constant: declared.is_constant,
            is_ghost: false,
            datum,
            storage,
            address,
        })
    }

    fn address_of(&mut self, variable: &syntax::Variable, ty: &Type) -> Checked<Option<Address>> {
        let Some(text) = &variable.address else { return Ok(None) };
        let address = self.address(text)?;
        let is_bit = address.ty() == Type::Bool;
        if !address.position.is_empty() && is_bit && *ty != Type::Bool {
            return fail(text.span, format!("{address} is one bit, and cannot hold {ty}"));
        }
        Ok(Some(address))
    }

    fn external(&mut self, declared: &syntax::Variable, ty: &Type) -> Checked<GlobalId> {
        let name = &declared.name;
        let id = self.project.global(name).unwrap_or_else(|| {
            Err(Diagnostic::error(name.span, format!("there is no global `{}`", name.name))
                .hint("declare it in `VAR_GLOBAL`")
                .suggest(name.name.as_str(), self.project.global_names()))
        })?;
        let actual = &self.project.globals[id].datum.ty;
        if !actual.can_alias(ty) {
            return fail(
                declared.ty.span,
                format!("the global `{}` is {actual}, not {ty}", name.name),
            );
        }
        Ok(id)
    }
}
