//! Strings: their comparison, and the way into the part of the library that works on them.

use plcbip_components::expression::balanced;
use plcbip_components::types::{Dimension, TimeKind};
use plcbip_components::{Binary, Name, Scalar, Span, Time, Type};

use super::call::after;
use super::operator::{apply, negation, select};
use super::{Checked, Checker, fail};
use crate::binding::Value;
use crate::operations::Scale;
use crate::typed::{Expr, ExprKind, Place, Statement, Step};

impl Checker<'_> {
    pub(super) fn string(&self, value: Value) -> Checked<Expr> {
        match value.nominal() {
            Some(Type::String(_)) => self.settle(value),
            _ => fail(value.span(), format!("expected STRING, found {}", value.describe())),
        }
    }

    /// Makes a string a constant or a variable, so that its slots can be read one by one.
    fn spread(&mut self, text: Expr, first: &mut Vec<Statement>) -> Expr {
        match &*text.kind {
            ExprKind::Aggregate(_) | ExprKind::Load(_) if !text.has_effects() => text,
            _ => self.kept(text, first),
        }
    }

    pub(super) fn length(&mut self, text: Expr) -> Expr {
        let mut first = Vec::new();
        let text = self.spread(text, &mut first);
        after(first, slot(&text, 0))
    }

    /// Makes it a runtime error for the library to be given more characters than it takes.
    pub(super) fn uncut(&mut self, text: Expr) -> Expr {
        let limit = self.project.conventions.string_limit;
        if capacity(&text) <= limit {
            return text;
        }
        let mut first = Vec::new();
        let text = self.spread(text, &mut first);
        let message = "the length of a string is more than the string functions take";
        self.kept(self.within(slot(&text, 0), 0..=limit.into(), message), &mut first);
        after(first, text)
    }

    /// A comparison, `MIN` or `MAX`. Equality calls nothing, and so can stand in a property.
    pub(super) fn compare_strings(
        &mut self,
        operator: Binary,
        left: Expr,
        right: Expr,
    ) -> Checked<Expr> {
        let (span, mut first) = (left.span.to(right.span), Vec::new());
        let left = match right.has_effects() {
            true => self.kept(left, &mut first),
            false => self.spread(left, &mut first),
        };
        let right = self.spread(right, &mut first);
        let mut ordered = |relation| -> Checked<Expr> {
            let order = self.call_library("__ORDER", vec![left.clone(), right.clone()], span)?;
            Ok(apply(relation, order, Expr::constant(0, Type::DINT, span), Type::Bool))
        };
        let result = match operator {
            Binary::Equal => equality(&left, &right),
            Binary::NotEqual => negation(equality(&left, &right)),
            Binary::Min | Binary::Max => {
                let relation = if operator == Binary::Min { Binary::Less } else { Binary::Greater };
                let ty = Type::String(capacity(&left).max(capacity(&right)));
                Expr { ty, ..select(ordered(relation)?, left, right) }
            }
            _ if operator.is_comparison() => ordered(operator)?,
            _ => return fail(span, "strings can only be compared: `CONCAT` joins them"),
        };
        Ok(after(first, result))
    }

    pub(super) fn text_of(&mut self, value: Expr) -> Checked<Expr> {
        let source = match &value.ty {
            Type::String(_) => return Ok(value),
            Type::Integer(Scalar::U64) => value.ty.clone(),
            Type::Integer(_) | Type::Subrange(_) => Type::LINT,
            Type::Bits(_) => Type::LWORD,
            Type::Bool | Type::Real(_) | Type::Time(_) => value.ty.clone(),
            other => return fail(value.span, format!("{other} cannot be converted to STRING")),
        };
        let span = value.span;
        self.call_library(&format!("__{source}_TO_TEXT"), vec![value], span)
    }

    pub(super) fn read_text(&mut self, text: Expr, to: &Type) -> Checked<Expr> {
        let read_as = match to {
            Type::Time(_) if self.project.conventions.texts_as_in_matiec => Type::LWORD,
            Type::Time(TimeKind::Duration) => Type::Time(TimeKind::LongDuration),
            Type::Bool | Type::Time(_) => to.clone(),
            Type::Real(_) => Type::LREAL,
            _ => Type::LWORD,
        };
        let span = text.span;
        let value = self.call_library(&format!("__TEXT_TO_{read_as}"), vec![text], span)?;
        Ok(self.convert(
            value,
            to,
            Scale { time_unit: Time::SECOND, ..Scale::explicit(&self.conventions) },
        ))
    }
}

/// `__length` and `__characters`, by which the library reaches into a string.
pub(super) fn part_of_string(mut place: Place, name: &Name) -> Option<Place> {
    let Type::String(count) = place.ty else { return None };
    let (offset, ty) = match name.as_str() {
        "__length" => (0, Type::DINT),
        "__characters" => (1, Type::array(vec![Dimension { low: 1, count }], Type::BYTE)?),
        _ => return None,
    };
    place.steps.push(Step::Field { name: name.clone(), offset });
    Some(Place { ty, ..place })
}

fn capacity(text: &Expr) -> u32 {
    text.ty.size() - 1
}

/// The length of a string that has been spread, or from 1 on its characters.
fn slot(text: &Expr, position: u32) -> Expr {
    let (ty, span) = (if position == 0 { Type::DINT } else { Type::BYTE }, text.span);
    let mut place = match &*text.kind {
        ExprKind::Aggregate(words) => return Expr::constant(words[position as usize], ty, span),
        ExprKind::Load(place) => place.clone(),
        _ => unreachable!("a string that has been spread is a constant or a variable"),
    };
    if position == 0 {
        place.steps.push(Step::Field { name: "__length".into(), offset: 0 });
    } else {
        place.steps.push(Step::Field { name: "__characters".into(), offset: 1 });
        place.steps.push(character(position, capacity(text), span));
    }
    Place { ty, ..place }.load(span)
}

fn character(position: u32, count: u32, span: Span) -> Step {
    let index = Expr::constant(position.into(), Type::DINT, span);
    Step::Index { index, dimension: Dimension { low: 1, count }, stride: 1 }
}

/// Zeros follow the last character, so equal strings agree in all the slots that both have.
fn equality(left: &Expr, right: &Expr) -> Expr {
    let agrees =
        |position| apply(Binary::Equal, slot(left, position), slot(right, position), Type::Bool);
    let tests = (0..=capacity(left).min(capacity(right))).map(agrees).collect();
    balanced(tests, |a, b| apply(Binary::And, a, b, Type::Bool))
        .unwrap_or(Expr::boolean(true, left.span))
}
