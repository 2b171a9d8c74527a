//! `\old`, `\at`, `\result`, `\forall` and `\exists`.

use std::ops::RangeInclusive;

use plcbip_components::{Diagnostic, Span, Type};

use super::{Kind, extent};
use crate::binding::Binding;
use crate::check::{Checked, Checker, fail};
use crate::syntax::contract::Logic;
use crate::syntax::{self, Ident, PouKind, Quantifier, Section};
use crate::typed::contract::{MarkId, Moment, Quantified, Remembered};
use crate::typed::{Expr, ExprKind, Place, Root, Step};

impl Checker<'_> {
    pub(in crate::check) fn logic(
        &mut self,
        logic: &Logic,
        hint: Option<&Type>,
        span: Span,
    ) -> Checked<Binding> {
        let is_before_call =
            matches!(self.annotations.clause, Some(Kind::Requires | Kind::Assigns));
        match logic {
            Logic::Quantified { quantifier, variable, ty, body } => {
                let quantified = self.over_type(*quantifier, variable, ty, body)?;
                let kind = ExprKind::Quantified(Box::new(quantified));
                Ok(Binding::Value(Expr::new(kind, Type::Bool, span).into()))
            }
            _ if self.pou.is_none() => fail(span, "this has a meaning only inside a POU"),
            _ if is_before_call => fail(span, "this has no meaning before the call has begun"),
            Logic::Result => self.result(span),
            Logic::At(value, label) => {
                let moment =
                    label.as_ref().map_or(Ok(Moment::Entry), |label| self.moment(label))?;
                let outer = self.annotations.moment.replace(moment);
                let binding = self.binding(value, hint).map(|binding| match binding {
                    Binding::Place(place) => Binding::Place(self.as_of_moment(place)),
                    other => other,
                });
                self.annotations.moment = outer;
                binding
            }
        }
    }

    fn result(&self, span: Span) -> Checked<Binding> {
        let place = self.pou.as_ref().and_then(|(_, interface)| {
            let id = interface.result?;
            Some(Place::new(Root::Local(id), interface.variables[id].datum.ty.clone()))
        });
        place.map_or_else(
            || fail(span, "only a FUNCTION with a type has a `\\result`"),
            |place| Ok(Binding::Place(place)),
        )
    }

    fn moment(&self, label: &Ident) -> Checked<Moment> {
        let is_entry = label.name.is("Pre") || label.name.is("Old");
        self.mark(label).map(Moment::Mark).or_else(|error| match is_entry {
            true => Ok(Moment::Entry),
            false => Err(error),
        })
    }

    pub(super) fn mark(&self, label: &Ident) -> Checked<MarkId> {
        let marks = &self.annotations.contract.marks;
        marks.position(|known| *known == label.name).ok_or_else(|| {
            Diagnostic::error(label.span, format!("there is no `LABEL {}`", label.name))
                .suggest(label.name.as_str(), marks)
        })
    }

    /// Where the value lies that a place had at the moment which the clause speaks of.
    pub(in crate::check) fn as_of_moment(&mut self, place: Place) -> Place {
        let Some((_, interface)) = self.pou.clone().or(self.caller.clone()) else { return place };
        let (whole, is_argument) = match place.root {
            Root::Local(id) => {
                let variable = &interface.variables[id];
                let is_input = variable.section == Section::Input;
                (variable.datum.ty.clone(), is_input && interface.kind == PouKind::Function)
            }
            Root::Global(id) if !self.project.globals[id].is_constant => {
                (self.project.globals[id].datum.ty.clone(), false)
            }
            _ => return place,
        };
        // A caller never sees what a function does to its inputs.
        let is_promised = is_argument && self.annotations.clause == Some(Kind::Ensures);
        let Some(moment) = self.annotations.moment.or(is_promised.then_some(Moment::Entry)) else {
            return place;
        };
        let (fixed, rest) = place.fixed_part(whole);
        let is_same = |known: &&Remembered| {
            (known.moment, known.place.root) == (moment, fixed.root)
                && known.place.ty == fixed.ty
                && Step::path(&known.place.steps) == Step::path(&fixed.steps)
        };
        let known = self.annotations.contract.remembered.iter().find(is_same);
        let temporary = known.map(|known| known.temporary).unwrap_or_else(|| {
            let temporary = self.temporaries.push(fixed.ty.clone());
            self.annotations.contract.remembered.push(Remembered {
                temporary,
                moment,
                place: fixed,
            });
            temporary
        });
        Place { root: Root::Temporary(temporary), steps: rest, ty: place.ty, is_writable: false }
    }

    fn over_type(
        &mut self,
        quantifier: Quantifier,
        variable: &Ident,
        ty: &Ident,
        body: &syntax::Expr,
    ) -> Checked<Quantified> {
        let (ty, at) = (self.named_type(ty)?.ty, ty.span);
        let Some(values) = values_of(&ty) else {
            return Err(Diagnostic::error(at, format!("a quantifier cannot range over {ty}"))
                .hint("it takes BOOL, integers up to LINT, times, and enumerations without gaps"));
        };
        let temporary = self.temporaries.push(ty.clone());
        let place =
            Place { is_writable: false, ..Place::new(Root::Temporary(temporary), ty.clone()) };
        let body = self.with_binding(&variable.name, Binding::Place(place), |checker| {
            checker.condition(body)
        })?;
        let is_universal = quantifier == Quantifier::ForAll;
        Ok(Quantified {
            is_universal,
            name: variable.name.clone(),
            variable: temporary,
            ty,
            values,
            bounds: extent::bounds(temporary, &body, !is_universal),
            window: extent::window(temporary, &body),
            body,
        })
    }
}

fn values_of(ty: &Type) -> Option<RangeInclusive<i64>> {
    let (low, high) = match ty {
        Type::Subrange(range) => (range.low, range.high),
        Type::Enumeration(known) => {
            let numbers = || known.values.iter().map(|(_, word)| known.base.number(*word));
            let (low, high) = (numbers().min()?, numbers().max()?);
            (low..=high).all(|each| numbers().any(|n| n == each)).then_some((low, high))?
        }
        Type::Real(_) | Type::Clock(_) => return None,
        _ => (ty.scalar()?.min(), ty.scalar()?.max()),
    };
    Some(low.try_into().ok()?..=high.try_into().ok()?)
}
