//! Expressions, with their runtime checks.

use std::ops::RangeInclusive;

use plcbip_components::{self as flat, Binary, Scalar, Span, Timebase, Type, Unary};

use super::arithmetic::operand;
use super::function::Function;
use super::text::{braced, quoted};
use super::value::{Bounds, Value};
use crate::check::Checked;
use crate::export::refuse;
use crate::export::strings::{LENGTH, compared_slots, part};
use crate::operations;
use crate::typed::{Expr, ExprKind};

impl Function<'_, '_> {
    /// The statements that it needs are added first.
    pub fn value(&mut self, expr: &Expr) -> Checked<Value> {
        Ok(match &*expr.kind {
            ExprKind::Constant(word) => self.file.constant(&expr.ty, &[*word]),
            ExprKind::Aggregate(words) => self.file.constant(&expr.ty, words),
            ExprKind::Load(place) => {
                let path = self.locate(place)?;
                self.load(&path)
            }
            ExprKind::Unary(operator, inner) => {
                let value = self.value(inner)?;
                self.file.primitives.unary(*operator, inner.scalar(), value)
            }
            ExprKind::Binary(operator, left, right) => match self.equal_strings(expr)? {
                Some(test) => test,
                None => self.binary(*operator, [left, right], expr.span)?,
            },
            ExprKind::Convert(scale, inner) => {
                let formula = operations::convert(operand(0), &inner.ty, &expr.ty, *scale);
                let value = self.value(inner)?;
                self.file.primitives.formula(&formula, expr.scalar(), &[value])
            }
            ExprKind::Select(condition, then, otherwise) => {
                self.select(condition, [then, otherwise], &expr.ty)?
            }
            ExprKind::Within(inner, range, message) => {
                self.within(inner, range, message, expr.span)?
            }
            ExprKind::After(statements, last) => match self.inline_call(statements, last)? {
                Some(call) => call,
                None => {
                    self.statements(statements)?;
                    self.value(last)?
                }
            },
            ExprKind::Age(clock) => {
                let path = self.locate(clock)?;
                let since = self.load(&path);
                self.file.primitives.binary(Binary::Subtract, Scalar::I64, &now(), &since)
            }
            ExprKind::Flat(flat::Expr::Now(Timebase::Scan)) => now(),
            ExprKind::Period => self.file.period(),
            ExprKind::Choose(..) => return refuse(expr.span, "C has no free choice"),
            _ => return refuse(expr.span, "C has no such expression"),
        })
    }

    /// The value as it is stored in `ty`, which may be a string of another capacity.
    pub fn value_as(&mut self, expr: &Expr, ty: &Type) -> Checked<Value> {
        match (&expr.ty, ty, &*expr.kind) {
            (Type::String(_), Type::String(capacity), ExprKind::Aggregate(words)) => {
                let mut words = words.to_vec();
                words.resize(ty.size() as usize, 0);
                words[0] = words[0].min((*capacity).into());
                Ok(self.file.constant(ty, &words))
            }
            _ if ty.scalar().is_some() => self.value(expr),
            (from, to, _) => {
                let is_same = self.file.type_name(from) == self.file.type_name(to);
                match (from, to) {
                    _ if is_same => self.value(expr),
                    (Type::String(held), Type::String(capacity)) => {
                        let resize = self.file.primitives.resize(*held, *capacity);
                        Ok(Value::call(&resize, &[&self.value(expr)?.text]))
                    }
                    _ => refuse(expr.span, "the two types have different members"),
                }
            }
        }
    }

    /// Values of which each is evaluated before any statement of a later one.
    pub fn in_order(&mut self, operands: &[(&Expr, &Type)]) -> Checked<Vec<Value>> {
        let mut parts = Vec::new();
        for (expr, ty) in operands {
            parts.push(self.apart(|function| function.value_as(expr, ty))?);
        }
        let last = parts.iter().rposition(|(_, lines)| !lines.is_empty()).unwrap_or_default();
        let mut values = Vec::new();
        for (position, (value, lines)) in parts.into_iter().enumerate() {
            self.lines.extend(lines);
            values.push(if position < last {
                self.spill(value, operands[position].1)
            } else {
                value
            });
        }
        Ok(values)
    }

    fn binary(
        &mut self,
        operator: Binary,
        [left, right]: [&Expr; 2],
        span: Span,
    ) -> Checked<Value> {
        let mut values = self.in_order(&[(left, &left.ty), (right, &right.ty)])?;
        let scalar = right.scalar();
        if scalar == Scalar::Bool && matches!(operator, Binary::And | Binary::Or) {
            // Skipping the right operand must not skip its runtime error.
            let can_fail = right.contains(&mut |part| {
                use ExprKind::{After, Within};
                matches!(*part.kind, After(..) | Within(..) | ExprKind::Binary(Binary::Divide, ..))
            });
            let neutral = Some((operator == Binary::And).into());
            if let Some(position) = values.iter().position(|value| value.constant == neutral) {
                return Ok(values.swap_remove(1 - position));
            }
            if !can_fail {
                let sign = if operator == Binary::And { "&&" } else { "||" };
                return Ok(values[0].infix(sign, &values[1]).of_type(scalar));
            }
        }
        let is_checked = !scalar.is_float()
            || left.ty != right.ty
            || self.file.project.conventions.real_division_by_zero_fails;
        let may_be_zero = match values[1].constant {
            Some(word) => scalar.real(word) == 0.0,
            None => scalar.is_float() || values[1].bounds.holds(0),
        };
        if operator == Binary::Divide && is_checked && may_be_zero {
            let site = self.file.site(span);
            values[1] = self.file.primitives.call("nonzero", scalar, &[&values[1].text, &site]);
        }
        let formula =
            operations::binary(operator, [(operand(0), &left.ty), (operand(1), &right.ty)]);
        Ok(self.file.primitives.formula(&formula, left.scalar(), &values))
    }

    fn select(&mut self, condition: &Expr, branches: [&Expr; 2], ty: &Type) -> Checked<Value> {
        let holds = self.value(condition)?;
        let (then, first) = self.apart(|function| function.value_as(branches[0], ty))?;
        let (otherwise, second) = self.apart(|function| function.value_as(branches[1], ty))?;
        if first.is_empty() && second.is_empty() {
            return Ok(match (ty, then.constant, otherwise.constant) {
                (Type::Bool, _, Some(0)) => holds.infix("&&", &then).of_type(Scalar::Bool),
                (Type::Bool, Some(1), _) => holds.infix("||", &otherwise).of_type(Scalar::Bool),
                _ => holds.choose(&then, &otherwise),
            });
        }
        let result = self.scratch(ty);
        let mut branch = |lines, value| {
            let outer = std::mem::replace(&mut self.lines, lines);
            self.store(&result, &value);
            std::mem::replace(&mut self.lines, outer)
        };
        let (first, second) = (branch(first, then), branch(second, otherwise));
        self.lines
            .push(braced(&format!("if ({}) ", holds.text), first) + &braced(" else ", second));
        Ok(self.load(&result))
    }

    fn within(
        &mut self,
        inner: &Expr,
        range: &RangeInclusive<i128>,
        message: &str,
        span: Span,
    ) -> Checked<Value> {
        let (value, scalar) = (self.value(inner)?, inner.scalar());
        if range.contains(&value.bounds.low) && range.contains(&value.bounds.high) {
            return Ok(value);
        }
        let bounds = Bounds { low: *range.start(), high: *range.end() };
        let [low, high] =
            [bounds.low, bounds.high].map(|end| Value::literal(scalar, scalar.of_number(end)).text);
        let (site, what) = (self.file.site(span), quoted(message.bytes()));
        let checked = match message.starts_with("an index") {
            true => self.file.primitives.call("index", scalar, &[&value.text, &low, &high, &site]),
            false => self.file.primitives.call(
                "within",
                scalar,
                &[&value.text, &low, &high, &site, &what],
            ),
        };
        Ok(Value { bounds, ..checked })
    }

    /// The equality of two strings, if the checker has made `expr` of one.
    fn equal_strings(&mut self, expr: &Expr) -> Checked<Option<Value>> {
        let Some(pairs) = compared_slots(expr) else { return Ok(None) };
        let sides: [Vec<_>; 2] = <(Vec<_>, Vec<_>)>::from_iter(pairs).into();
        if !sides.iter().all(|slots| slots.iter().all(|slot| slot.span == slots[0].span)) {
            return Ok(None);
        }
        let (mut count, mut characters) = (sides[0].len() - 1, Vec::new());
        for slots in &sides {
            if let Some(length) = part(slots[0], LENGTH) {
                let mut whole = length.clone();
                whole.steps.pop();
                characters.push(self.locate(&whole)?.member("characters", Type::BYTE).text());
                continue;
            }
            let mut words = slots.iter().filter_map(|slot| slot.as_constant());
            count = count.min(words.next().unwrap_or_default() as usize);
            characters.push(quoted(words.take(count).map(|word| word as u8)));
        }
        let lengths = self.value(sides[0][0])?.infix("==", &self.value(sides[1][0])?);
        let order = Value::call("memcmp", &[&characters[0], &characters[1], &count.to_string()]);
        let agree = self.file.primitives.unary(Unary::Not, Scalar::Bool, order);
        Ok(Some(lengths.infix("&&", &agree).of_type(Scalar::Bool)))
    }
}

pub fn now() -> Value {
    Value::primary("plc_now".to_owned()).of_type(Scalar::I64)
}
