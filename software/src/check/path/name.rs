//! What the first name of a path stands for: a variable, a value of an enumeration, a type or a PROGRAM.

use plcbip_components::{Diagnostic, Scalar, Type};

use crate::binding::{Binding, Value};
use crate::check::{Checked, Checker};
use crate::syntax::{Ident, PouKind};
use crate::typed::{Expr, GlobalId, Interface, LocalId, Place, Root, Storage};

impl Checker<'_> {
    pub(in crate::check) fn global_place(&self, id: GlobalId) -> Place {
        let global = &self.project.globals[id];
        Place {
            is_writable: !global.is_constant,
            ..Place::new(Root::Global(id), global.datum.ty.clone())
        }
    }

    /// A variable of the code's own scope, or a global.
    pub(in crate::check) fn variable_named(&mut self, name: &Ident) -> Option<Checked<Binding>> {
        let mut scopes = std::iter::once(&self.overlay).chain(self.scopes.iter().copied());
        if let Some(binding) = scopes.find_map(|scope| scope.get(&name.name)) {
            return Some(Ok(binding.clone()));
        }
        if let Some((_, interface)) = &self.pou
            && let Some(local) = interface.by_name.get(&name.name)
        {
            return Some(local.clone().and_then(|id| {
                self.refuse_ghost(&interface.variables[id], name.span)?;
                Ok(Binding::Place(self.local_place(interface, id)))
            }));
        }
        Some(self.project.global(name)?.map(|id| match self.global_place(id) {
            place if self.permits.globals || !place.is_writable => Binding::Place(place),
            _ => Binding::Refused("a component sees only its own variables, not the PLC's".into()),
        }))
    }

    fn local_place(&self, interface: &Interface, id: LocalId) -> Place {
        let variable = &interface.variables[id];
        let place = match variable.storage {
            Storage::Global(global) => self.global_place(global),
            _ => Place::new(Root::Local(id), variable.datum.ty.clone()),
        };
        Place {
            is_writable: place.is_writable && !variable.is_constant,
            ty: variable.datum.ty.clone(),
            ..place
        }
    }

    pub(super) fn name(&mut self, name: &Ident, hint: Option<&Type>) -> Checked<Binding> {
        let hinted = hint.and_then(|ty| enumerator(ty, name));
        match (self.variable_named(name), hinted) {
            // A variable of another type cannot be meant where its name is a value of this one.
            (Some(Ok(Binding::Place(place))), Some(value))
                if place.ty.scalar() == Some(Scalar::Bool) =>
            {
                return Ok(value);
            }
            (Some(Ok(Binding::Refused(_) | Binding::Group(_))) | None, Some(value)) => {
                return Ok(value);
            }
            (Some(variable), _) => return variable,
            (None, None) => {}
        }
        if name.name.is("__STRING_LIMIT") {
            return Ok(Binding::Value(Value::Integer(
                self.conventions.string_limit.into(),
                name.span,
            )));
        }
        // A body runs only while its `EN` is true.
        let enable = (self.pou.is_some() && name.name.is("EN")).then_some(true);
        if let Some(value) = self.conventions.switch(name.name.as_str()).or(enable) {
            return Ok(Binding::Value(Expr::boolean(value, name.span).into()));
        }
        match self.project.enumerations_with(&name.name) {
            [] => self.item_named(name),
            [only] => {
                let datum = self.named_type(&Ident::new(only.clone(), name.span))?;
                self.member(Binding::Type(datum), name, name.span)
            }
            [first, second, ..] => {
                let message =
                    format!("`{}` is a value of both `{first}` and `{second}`", name.name);
                Err(Diagnostic::error(name.span, message)
                    .hint(format!("write `{first}#{}`", name.name)))
            }
        }
    }

    /// A type or a PROGRAM, whose name a member follows.
    fn item_named(&mut self, name: &Ident) -> Checked<Binding> {
        if self.project.has_type(&name.name) {
            return self.named_type(name).map(Binding::Type);
        }
        match self.project.find_pou(&name.name) {
            Some(pou)
                if self.permits.globals
                    && self.project.pou_syntax(pou).kind == PouKind::Program =>
            {
                let id = self.project.sole_instance(pou, name.span)?;
                Ok(Binding::Place(self.global_place(id)))
            }
            _ => Err(self.unknown_name(name)),
        }
    }

    fn unknown_name(&self, name: &Ident) -> Diagnostic {
        let locals = self.pou.iter().flat_map(|(_, interface)| interface.by_name.keys());
        let scoped = self.scopes.iter().flat_map(|scope| scope.keys());
        let known =
            self.overlay.keys().chain(locals).chain(scoped).chain(self.project.global_names());
        Diagnostic::error(name.span, format!("there is no variable `{}`", name.name))
            .suggest(name.name.as_str(), known)
    }
}

pub(super) fn enumerator(ty: &Type, name: &Ident) -> Option<Binding> {
    let Type::Enumeration(enumeration) = ty else { return None };
    let word = enumeration.value(&name.name)?;
    Some(Binding::Value(Expr::constant(word, ty.clone(), name.span).into()))
}
