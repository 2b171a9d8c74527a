//! `PREDICATE` and `LOGIC`, which are expanded where they are used.

use plcbip_components::{Diagnostic, Span, Type};

use super::Kind;
use crate::binding::{Binding, Namespace, Value};
use crate::check::{Checked, Checker, fail};
use crate::project::declared_twice;
use crate::syntax::contract::Definition;
use crate::syntax::{self, Argument};

/// How many calls of definitions one clause may come to, and how large each may grow.
const CALL_LIMIT: usize = 20_000;
const SIZE_LIMIT: usize = 200_000;

impl Checker<'_> {
    /// Checks a definition that nothing needs to use.
    pub(crate) fn definition(mut self, definition: &Definition) -> Checked<()> {
        let mut arguments = Vec::new();
        for (_, ty) in &definition.parameters {
            let ty = self.datum(ty, None)?.ty;
            arguments.push(Binding::Place(self.temporary(ty)));
        }
        let span = definition.name.span;
        self.in_clause(Kind::Theory, |checker| checker.expand(definition, arguments, span))
            .map(drop)
    }

    /// The value of a call in an annotation, if it names a definition.
    pub(in crate::check) fn defined(
        &mut self,
        callee: &syntax::Expr,
        arguments: &[Argument],
        span: Span,
    ) -> Option<Checked<Value>> {
        let name = callee.as_name().filter(|_| self.is_in_annotation())?;
        let definition = self.project.definitions.get(name)?.clone();
        let arguments = self.arguments_of(&definition, arguments, span);
        Some(arguments.and_then(|arguments| self.expand(&definition, arguments, span)))
    }

    fn arguments_of(
        &mut self,
        definition: &Definition,
        arguments: &[Argument],
        span: Span,
    ) -> Checked<Vec<Binding>> {
        let parameters = &definition.parameters;
        let refusal = || {
            let names: Vec<_> = parameters.iter().map(|(name, _)| name.name.as_str()).collect();
            let message = format!("`{}` takes ({})", definition.name.name, names.join(", "));
            Diagnostic::error(span, message)
        };
        if arguments.len() != parameters.len() {
            return Err(refusal());
        }
        let bind = |(position, (name, ty)): (usize, &(syntax::Ident, _))| {
            let given = arguments.iter().enumerate().find_map(|(at, argument)| match argument {
                Argument::Positional(value) if at == position => Some(value),
                Argument::Input(known, value) if known.name == name.name => Some(value),
                _ => None,
            });
            let ty = self.outside_pou(Namespace::default(), |checker| checker.datum(ty, None))?.ty;
            self.argument(given.ok_or_else(refusal)?, &ty)
        };
        parameters.iter().enumerate().map(bind).collect()
    }

    fn argument(&mut self, given: &syntax::Expr, ty: &Type) -> Checked<Binding> {
        if ty.scalar().is_none()
            && let Binding::Place(place) = self.binding(given, Some(ty))?
            && place.ty == *ty
        {
            return Ok(Binding::Place(self.as_of_moment(place)));
        }
        let value = self.value(given, Some(ty))?;
        self.taken_as(value, ty).map(Binding::Value)
    }

    /// A value that could be stored as `ty`. An integer keeps its exact value.
    fn taken_as(&self, value: Value, ty: &Type) -> Checked<Value> {
        let is_whole = matches!(ty, Type::Integer(_) | Type::Subrange(_));
        match value {
            Value::Typed { nominal: Type::Integer(_), .. } | Value::Integer(..) if is_whole => {
                Ok(value)
            }
            _ => self.coerce(value, ty).map(Value::from),
        }
    }

    fn expand(
        &mut self,
        definition: &Definition,
        arguments: Vec<Binding>,
        span: Span,
    ) -> Checked<Value> {
        let name = &definition.name.name;
        if self.annotations.expanding.contains(name) {
            return fail(span, format!("`{name}` is defined in terms of itself"));
        }
        self.annotations.expanded += 1;
        let too_large = || fail(span, format!("with its definitions, `{name}` is too large"));
        if self.annotations.expanded > CALL_LIMIT {
            return too_large();
        }
        let mut names = Namespace::default();
        for ((parameter, _), argument) in definition.parameters.iter().zip(arguments) {
            if names.insert(parameter.name.clone(), argument).is_some() {
                return Err(declared_twice(parameter));
            }
        }
        self.annotations.expanding.push(name.clone());
        let value = self.outside_pou(names, |checker| {
            let declared = definition.result.as_ref().map(|ty| checker.datum(ty, None));
            let ty = declared.transpose()?.map_or(Type::Bool, |datum| datum.ty);
            let value = checker.value(&definition.body, Some(&ty))?;
            checker.taken_as(value, &ty)
        });
        self.annotations.expanding.pop();
        let mut size = 0..SIZE_LIMIT;
        match value? {
            Value::Typed { expr, .. } if expr.contains(&mut |_| size.next().is_none()) => {
                too_large()
            }
            value => Ok(value.at(span)),
        }
    }

    /// Runs `check` where only `names` and the globals are known.
    fn outside_pou<T>(&mut self, names: Namespace, check: impl FnOnce(&mut Self) -> T) -> T {
        let (overlay, pou) = (std::mem::replace(&mut self.overlay, names), self.pou.take());
        let caller = self.caller.clone();
        self.caller = pou.clone().or(caller.clone());
        // As inside a quantifier, a condition may keep a constant index from being used.
        self.expansions += 1;
        let result = check(self);
        self.expansions -= 1;
        (self.overlay, self.pou, self.caller) = (overlay, pou, caller);
        result
    }
}
