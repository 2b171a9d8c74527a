//! The members and elements of what a path has reached so far.

use plcbip_components::types::{Array, Dimension, Record};
use plcbip_components::{Diagnostic, Name, Span, Type};

use super::name::enumerator;
use super::without_members;
use crate::binding::{Binding, Group, Value};
use crate::check::declaration::no_field;
use crate::check::text::part_of_string;
use crate::check::{Checked, Checker, fail};
use crate::library;
use crate::syntax::{self, Ident, PouKind, Section};
use crate::typed::{self, Datum, Expr, Global, Interface, LocalId, Place, PouId, Step, Storage};

impl Checker<'_> {
    pub(in crate::check) fn member(
        &mut self,
        whole: Binding,
        name: &Ident,
        span: Span,
    ) -> Checked<Binding> {
        match whole {
            Binding::Group(group) => self.member_of_group(&group, name, span),
            Binding::Type(datum) => {
                enumerator(&datum.ty, name).ok_or_else(|| no_value(&datum.ty, name))
            }
            Binding::Family(_) => fail(span, "this is a family: give an index, as in `[0]`"),
            other => {
                let place = self.as_place(other, span)?;
                match place.ty.clone() {
                    Type::Record(record) => self.field(place, &record, name).map(Binding::Place),
                    other => match part_of_string(place, &name.name) {
                        // Only the library can be trusted to keep zeros after the length.
                        Some(part) => {
                            Ok(Binding::Place(Place { is_writable: self.is_standard(), ..part }))
                        }
                        None => fail(name.span, format!("{other} has no variable `{}`", name.name)),
                    },
                }
            }
        }
    }

    fn member_of_group(&mut self, group: &Group, name: &Ident, span: Span) -> Checked<Binding> {
        if let Some(member) = group.members.get(&name.name) {
            return Ok(member.clone());
        }
        let of_value = group.value.clone().and_then(|value| self.member(value, name, span).ok());
        of_value.ok_or_else(|| {
            Diagnostic::error(
                name.span,
                format!("`{}` has no variable `{}`", group.type_name, name.name),
            )
            .suggest(name.name.as_str(), group.members.keys())
        })
    }

    /// A constant array or structure gets a place of its own, so that it can be indexed.
    fn as_place(&mut self, binding: Binding, span: Span) -> Checked<Place> {
        match without_members(binding, span)? {
            Binding::Place(place) => Ok(place),
            Binding::Value(Value::Typed { ref expr, .. })
                if let typed::ExprKind::Aggregate(words) = &*expr.kind =>
            {
                let datum = Datum { ty: expr.ty.clone(), words: words.clone() };
                let global =
                    Global { name: "constant".into(), datum, is_constant: true, address: None };
                let id = self.project.globals.push(global);
                Ok(self.global_place(id))
            }
            _ => fail(span, "only a variable has members or elements"),
        }
    }

    fn field(&mut self, mut place: Place, record: &Record, name: &Ident) -> Checked<Place> {
        let mut name = name.clone();
        if let Some(pou) = self.project.find_pou(&record.name) {
            let interface = self.project.interface(pou, name.span)?;
            let variable = &interface.variables[self.variable_of(&interface, pou, &name)?];
            self.refuse_ghost(variable, name.span)?;
            name.name = variable.name.clone();
            let is_public =
                variable.section == Section::Input || interface.kind == PouKind::Program;
            place.is_writable &= is_public || self.pou.is_none() || self.is_standard();
            match variable.storage {
                Storage::Field(_) => {}
                Storage::Global(id) => {
                    return Ok(Place { ty: variable.datum.ty.clone(), ..self.global_place(id) });
                }
                Storage::Call | Storage::Reference => {
                    return fail(name.span, format!("`{}` exists only during a call", name.name));
                }
            }
        }
        let field =
            &record.fields[record.position(&name.name).ok_or_else(|| no_field(record, &name))?];
        place.steps.push(Step::Field { name: field.name.clone(), offset: field.offset });
        Ok(Place { ty: field.ty.clone(), ..place })
    }

    pub(in crate::check) fn variable_of(
        &self,
        interface: &Interface,
        pou: PouId,
        name: &Ident,
    ) -> Checked<LocalId> {
        let alias = library::standard_input(name.name.as_str())
            .filter(|_| self.project.pous[pou].is_standard);
        let found = interface
            .by_name
            .get(&name.name)
            .or_else(|| interface.by_name.get(&Name::from(alias?)));
        found.cloned().unwrap_or_else(|| {
            Err(Diagnostic::error(
                name.span,
                format!("`{}` has no variable `{}`", interface.name, name.name),
            )
            .suggest(name.name.as_str(), interface.by_name.keys()))
        })
    }

    pub(super) fn element(
        &mut self,
        whole: Binding,
        indices: &[syntax::Expr],
        span: Span,
    ) -> Checked<Binding> {
        if let (Binding::Family(members), [index]) = (&whole, indices) {
            let number = self.constant_integer(index)?;
            let member = usize::try_from(number).ok().and_then(|number| members.get(number));
            let message =
                || format!("there is no member {number} in a family of {}", members.len());
            return member.cloned().ok_or_else(|| {
                Diagnostic::error(index.span, message()).hint("a family counts from 0")
            });
        }
        let mut place = self.as_place(whole, span)?;
        let Type::Array(array) = place.ty.clone() else {
            return fail(span, format!("{} is not an array", place.ty));
        };
        let Array { dimensions, element, .. } = &*array;
        if indices.len() != dimensions.len() {
            return fail(
                span,
                format!("this array takes {} indices, not {}", dimensions.len(), indices.len()),
            );
        }
        let mut stride = place.ty.size();
        for (index, &dimension) in indices.iter().zip(dimensions) {
            stride /= dimension.count;
            place.steps.push(Step::Index {
                index: self.index(index, dimension)?,
                dimension,
                stride,
            });
        }
        Ok(Binding::Place(Place { ty: element.clone(), ..place }))
    }

    fn index(&mut self, index: &syntax::Expr, dimension: Dimension) -> Checked<Expr> {
        let value = self.value(index, None)?;
        let (low, high) = (i128::from(dimension.low), i128::from(dimension.high()));
        // Inside a quantifier, a condition may keep an index outside from ever being used.
        if let Some(number) =
            value.as_integer().filter(|n| self.expansions == 0 && !(low..=high).contains(n))
        {
            return fail(index.span, format!("the index {number} is outside {low}..{high}"));
        }
        let position = self.whole_number(value)?;
        Ok(self.within(position, low..=high, "an index is out of bounds"))
    }
}

fn no_value(ty: &Type, name: &Ident) -> Diagnostic {
    let error = Diagnostic::error(name.span, format!("`{ty}` has no value `{}`", name.name));
    match ty {
        Type::Enumeration(known) => {
            error.suggest(name.name.as_str(), known.values.iter().map(|(name, _)| name))
        }
        _ => error,
    }
}
