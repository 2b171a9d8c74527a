//! Names, members and elements: what `line.slots[3].full` stands for.

mod name;
mod part;

use plcbip_components::{Diagnostic, Span, Type};

use super::{Checked, Checker, Mention, fail};
use crate::address::Address;
use crate::binding::{Binding, Value};
use crate::syntax::{self, ExprKind, Ident};
use crate::typed::{Datum, Expr, Place, Root, Step};

impl Checker<'_> {
    /// `hint` tells which enumeration a bare value belongs to.
    pub fn binding(&mut self, path: &syntax::Expr, hint: Option<&Type>) -> Checked<Binding> {
        let binding = match &*path.kind {
            ExprKind::Name(name) => self.name(&Ident::new(name.clone(), path.span), hint)?,
            ExprKind::Address(_) if !self.permits.globals => {
                return fail(path.span, "a component cannot see the PLC's addresses");
            }
            ExprKind::Address(text) => {
                let address = self.address(&Ident::new(text.clone(), path.span))?;
                let id = self.project.at_address(&address, path.span)?;
                Binding::Place(self.global_place(id))
            }
            ExprKind::Member(whole, name)
                if let Some(list) = whole.as_name().filter(|_| self.permits.globals)
                    && self.project.listed.contains(&(list.clone(), name.name.clone()))
                    && self.variable_named(&Ident::new(list.clone(), whole.span)).is_none()
                    && let qualified = Ident::new(list.join(&name.name), name.span)
                    && let Some(global) =
                        self.project.global(&qualified).or_else(|| self.project.global(name)) =>
            {
                Binding::Place(self.global_place(global?))
            }
            ExprKind::Member(whole, name) => {
                let whole_binding = self.binding(whole, None)?;
                self.member(whole_binding, name, whole.span)?
            }
            ExprKind::Index(whole, indices) => {
                let whole_binding = self.binding(whole, None)?;
                self.element(whole_binding, indices, whole.span)?
            }
            ExprKind::Logic(logic) => self.logic(logic, hint, path.span)?,
            _ => Binding::Value(self.value(path, hint)?),
        };
        match binding {
            Binding::Refused(reason) => fail(path.span, &*reason),
            Binding::Broken(error) => Err(error),
            usable => Ok(usable),
        }
    }

    /// What a path means where a value is needed.
    pub(super) fn path_value(
        &mut self,
        path: &syntax::Expr,
        hint: Option<&Type>,
    ) -> Checked<Value> {
        let value = match without_members(self.binding(path, hint)?, path.span)? {
            Binding::Place(place) if self.is_in_annotation() => {
                let place = self.as_of_moment(place);
                self.read(place, path.span).into()
            }
            Binding::Place(place) => self.read(place, path.span).into(),
            Binding::Value(value) => value.at(path.span),
            _ => return fail(path.span, "this is not a value"),
        };
        if let (Value::Typed { expr, .. }, false) = (&value, value.is_constant()) {
            self.mention(path, expr, false);
        }
        Ok(value)
    }

    /// A variable that is about to be written.
    pub fn target(&mut self, path: &syntax::Expr) -> Checked<Place> {
        match without_members(self.binding(path, None)?, path.span)? {
            Binding::Place(place) if place.is_writable => {
                self.mention(path, &place.clone().load(path.span), true);
                Ok(place)
            }
            Binding::Place(_) => fail(
                path.span,
                "this is a constant or a block's own variable, and cannot be written",
            ),
            _ => fail(path.span, "only a variable can be written"),
        }
    }

    pub(super) fn address(&mut self, text: &Ident) -> Checked<Address> {
        let address = Address::parse(text.name.as_str()).ok_or_else(|| {
let hint = "write `%I`, `%Q` or `%M`, a size from X, B, W, D and L, and a position, as in `%IX0.0`";
Diagnostic::error(text.span, format!("`{}` is not an address", text.name)).hint(hint)
})?;
        if self.project.conventions.addresses_may_overlap && !self.is_in_scenario() {
            let warning = self.project.occupancy.enter(&address, text.span);
            self.project.diagnostics.extend(warning);
        }
        Ok(address)
    }

    fn mention(&mut self, path: &syntax::Expr, value: &Expr, is_written: bool) {
        if let Some(mut mentions) = self.mentions.take() {
            mentions.push(Mention {
                path: self.spelling(path).ok(),
                value: value.clone(),
                is_written,
            });
            self.mentions = Some(mentions);
        }
    }

    /// A path with its indices worked out, which must be constant.
    pub fn spelling(&mut self, path: &syntax::Expr) -> Checked<String> {
        match &*path.kind {
            ExprKind::Name(name) | ExprKind::Address(name) => Ok(name.to_string()),
            ExprKind::Member(whole, name) => Ok(format!("{}.{}", self.spelling(whole)?, name.name)),
            ExprKind::Index(whole, indices) => {
                let number = |index| self.constant_integer(index).map(|n| n.to_string());
                let numbers = indices.iter().map(number).collect::<Checked<Vec<_>>>()?;
                Ok(format!("{}[{}]", self.spelling(whole)?, numbers.join(",")))
            }
            _ => fail(path.span, "expected a name"),
        }
    }

    /// A load, or the value itself if the place is a fixed part of a constant.
    fn read(&self, place: Place, span: Span) -> Expr {
        let Root::Global(id) = place.root else { return place.load(span) };
        let global = &self.project.globals[id];
        match fixed_offset(&place.steps).filter(|_| global.is_constant) {
            Some(start) => {
                let words = global.datum.words[start..start + place.ty.size() as usize].into();
                Datum { ty: place.ty, words }.to_expr(span)
            }
            None => place.load(span),
        }
    }
}

/// What a name means where no member follows it.
fn without_members(binding: Binding, span: Span) -> Checked<Binding> {
    match binding {
        Binding::Group(group) => match group.value.clone() {
            Some(Binding::Refused(reason)) => fail(span, &*reason),
            Some(value) => Ok(value),
            None => fail(
                span,
                format!("this is a whole `{}`: name one of its variables", group.type_name),
            ),
        },
        other => Ok(other),
    }
}

fn fixed_offset(steps: &[Step]) -> Option<usize> {
    let offset = |step: &Step| match step {
        Step::Field { offset, .. } => Some(*offset as usize),
        Step::Index { index, dimension, stride } => {
            let position = index.scalar().number(index.as_constant()?) - i128::from(dimension.low);
            Some(position as usize * *stride as usize)
        }
    };
    steps.iter().map(offset).sum()
}
