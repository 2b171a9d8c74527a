//! What the path in front of a call's parenthesis names.

use plcbip_components::{Diagnostic, Type};

use super::Callee;
use crate::binding::Binding;
use crate::check::function::{Builtin, builtin_names};
use crate::check::{Checked, Checker, fail};
use crate::syntax::{self, ExprKind, Ident, PouKind};
use crate::typed::{Instance, Place, PouId, Routine};

/// Functions of vendors that only make sense with pointers.
const POINTER_FUNCTIONS: [&str; 9] =
    ["ADR", "SIZEOF", "REF", "MEMCPY", "MEMSET", "__NEW", "__DELETE", "__ISVALIDREF", "BITADR"];

impl Checker<'_> {
    pub(super) fn callee(&mut self, path: &syntax::Expr) -> Checked<Callee> {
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
            ExprKind::Member(whole, name) if let Ok((pou, place)) = self.instance(whole) => {
                let interface = self.project.interface(pou, whole.span)?;
                if let Some(action) = interface.actions.iter().position(|known| *known == name.name)
                {
                    return Ok(Callee::Pou(
                        Routine { pou, action: Some(action) },
                        Instance::At(place),
                    ));
                }
                if let Some(error) = self.method_call(pou, name) {
                    return Err(error);
                }
            }
            _ => {}
        }
        let (pou, place) = self.instance(path)?;
        Ok(Callee::Pou(Routine { pou, action: None }, Instance::At(place)))
    }

    /// The function block that a path names.
    pub(in crate::check) fn instance(&mut self, path: &syntax::Expr) -> Checked<(PouId, Place)> {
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
        // The sources may hide a function from their own code, but not from the library's.
        if self.is_standard()
            && let Some(builtin) =
                Builtin::named(name.name.as_str()).filter(|_| !name.name.as_str().starts_with("__"))
        {
            return Ok(Callee::Builtin(builtin));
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

    /// The error for a call that may well be of a method, because `pou` has or inherits some.
    fn method_call(&self, pou: PouId, name: &Ident) -> Option<Diagnostic> {
        let tells_of_methods = |error: &Diagnostic| {
            ["methods", "inheritance"].iter().any(|word| error.message.starts_with(word))
        };
        let syntax = self.project.pou_syntax(pou);
        let is_variable = syntax.variables.iter().any(|each| each.name.name == name.name);
        let message = format!(
            "methods are not supported, and `{}` is nothing else that can be called",
            name.name
        );
        (!is_variable && syntax.errors.iter().any(tells_of_methods))
            .then(|| Diagnostic::error(name.span, message))
    }

    fn unknown_function(&self, name: &Ident) -> Diagnostic {
        if POINTER_FUNCTIONS.iter().any(|known| name.name.is(known)) {
            return Diagnostic::error(
                name.span,
                format!("pointers and `{}` are not supported", name.name),
            );
        }
        if let Some(error) = self.pou.as_ref().and_then(|(pou, _)| self.method_call(*pou, name)) {
            return error;
        }
        let locals = self.pou.iter().flat_map(|(_, interface)| interface.by_name.keys());
        let defined = self.project.definitions.keys().filter(|_| self.is_in_annotation());
        let declared =
            locals.chain(defined).chain(self.project.type_names()).map(|known| known.as_str());
        Diagnostic::error(name.span, format!("there is no function or instance `{}`", name.name))
            .hint("if it comes from a vendor's library, add a declaration of it to the sources")
            .suggest(name.name.as_str(), builtin_names().map(|name| name as &str).chain(declared))
    }
}
