//! Expressions.

use std::ops::RangeInclusive;

use plcbip_components::expression::balanced;
use plcbip_components::literal::string_words;
use plcbip_components::{Binary, Scalar, Span, Time, Type, Word};

use super::conversion::is_duration;
use super::operator::{apply, lazily, negation};
use super::{Checked, Checker, fail};
use crate::binding::{Binding, Value};
use crate::syntax::{self, Binder, ExprKind, Ident, Literal, Operator, Quantifier};
use crate::typed::{self, Expr};

/// How many instances of their bodies the quantifiers of one expression may have.
const EXPANSION_LIMIT: usize = 2_000_000;

impl Checker<'_> {
    /// An expression that is needed as `ty`.
    pub fn expr(&mut self, expr: &syntax::Expr, ty: &Type) -> Checked<Expr> {
        let value = self.value(expr, Some(ty))?;
        self.coerce(value, ty)
    }

    pub fn condition(&mut self, expr: &syntax::Expr) -> Checked<Expr> {
        self.expr(expr, &Type::Bool)
    }

    pub fn constant_integer(&mut self, expr: &syntax::Expr) -> Checked<i128> {
        match self.value(expr, None)? {
            value if let Some(number) = value.as_integer() => Ok(number),
            value if value.is_constant() => {
                fail(expr.span, format!("expected an integer, found {}", value.describe()))
            }
            _ => fail(expr.span, "this must be a constant"),
        }
    }

    pub fn constant_duration(&mut self, expr: &syntax::Expr) -> Checked<Time> {
        match self.expr(expr, &Type::TIME)?.as_constant() {
            Some(word) => Ok(Time::of_word(word)),
            None => fail(expr.span, "this must be a constant"),
        }
    }

    /// The values of `i IN low..high`, which may be none.
    pub fn binder_range(&mut self, binder: &Binder) -> Checked<RangeInclusive<i128>> {
        Ok(self.constant_integer(&binder.bounds.low)?
            ..=self.constant_integer(&binder.bounds.high)?)
    }

    /// `hint` is the type that the value is needed as. It decides only what would be open without it.
    pub fn value(&mut self, expr: &syntax::Expr, hint: Option<&Type>) -> Checked<Value> {
        let span = expr.span;
        let value = match &*expr.kind {
            ExprKind::Literal(literal) => literal_value(literal, span),
            ExprKind::Typed(ty, value) => self.typed_literal(ty, value)?,
            ExprKind::Name(name)
                if self.is_in_annotation()
                    && self.variable_named(&Ident::new(name.clone(), span)).is_none()
                    && let Some(value) = self.defined(expr, &[], span) =>
            {
                value?
            }
            ExprKind::Name(_)
            | ExprKind::Logic(_)
            | ExprKind::Address(_)
            | ExprKind::Member(..)
            | ExprKind::Index(..) => self.path_value(expr, hint)?,
            ExprKind::Bit(whole, bit) => {
                let whole = self.value(whole, None)?;
                let (whole, mask) = self.with_mask(whole, *bit)?;
                let (zero, ty) = (Expr::constant(0, whole.ty.clone(), span), whole.ty.clone());
                apply(Binary::NotEqual, apply(Binary::And, whole, mask, ty), zero, Type::Bool)
                    .into()
            }
            ExprKind::Not(operand) => {
                let operand = self.value(operand, hint)?;
                self.complement(operand, hint, span)?
            }
            ExprKind::Negate(operand) => {
                let operand = self.value(operand, hint)?;
                self.negate(operand, span)?
            }
            ExprKind::Binary(operator, left, right) => {
                self.operation(*operator, left, right, hint)?
            }
            ExprKind::Call(call) => self.call_value(call, hint, span)?,
            ExprKind::Quantified(quantifier, binder, body) => {
                self.quantified(*quantifier, binder, body)?.into()
            }
        };
        Ok(value.at(span))
    }

    /// An integer or bit string, and the constant of its type in which only `bit` is set.
    pub(super) fn with_mask(&self, whole: Value, bit: u32) -> Checked<(Expr, Expr)> {
        let whole = self.whole_number(self.settle(whole)?.into())?;
        if bit >= whole.scalar().bits() {
            return fail(whole.span, format!("{} has no bit {bit}", whole.ty));
        }
        let mask = Expr::constant(whole.scalar().wrap(1 << bit), whole.ty.clone(), whole.span);
        Ok((whole, mask))
    }

    fn typed_literal(&mut self, ty: &Ident, value: &syntax::Expr) -> Checked<Value> {
        if ty.name.is("STRING") {
            return self.value(value, None);
        }
        let datum = self.named_type(ty)?;
        if let (Type::Enumeration(_), Some(name)) = (&datum.ty, value.as_name())
            && let Binding::Value(found) = self.member(
                Binding::Type(datum.clone()),
                &Ident::new(name.clone(), value.span),
                ty.span,
            )?
        {
            return Ok(found);
        }
        Ok(self.expr(value, &datum.ty)?.into())
    }

    fn operation(
        &mut self,
        operator: Operator,
        left: &syntax::Expr,
        right: &syntax::Expr,
        hint: Option<&Type>,
    ) -> Checked<Value> {
        let operator = match operator {
            Operator::Strict(operator) => operator,
            Operator::AndThen => {
                return Ok(
                    lazily(Binary::And, self.condition(left)?, self.condition(right)?).into()
                );
            }
            Operator::OrElse => {
                return Ok(lazily(Binary::Or, self.condition(left)?, self.condition(right)?).into());
            }
            Operator::Implies => {
                return Ok(lazily(
                    Binary::Or,
                    negation(self.condition(left)?),
                    self.condition(right)?,
                )
                .into());
            }
        };
        let operand_hint = hint.filter(|ty| !operator.is_comparison() && !is_duration(ty));
        let left_value = self.value(left, operand_hint).or_else(|error| {
            // In `Idle = state`, only the right operand tells which enumeration is meant.
            let right_value = left.as_name().and_then(|_| self.value(right, None).ok());
            right_value.and_then(|value| self.value(left, value.nominal()).ok()).ok_or(error)
        })?;
        let right_value = self.value(right, left_value.nominal().or(operand_hint))?;
        self.binary(operator, left_value, right_value, hint)
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        binder: &Binder,
        body: &syntax::Expr,
    ) -> Checked<Expr> {
        let (mut instances, enclosing) = (Vec::new(), self.expansions);
        for number in self.binder_range(binder)? {
            self.expansions += 1;
            if self.expansions > EXPANSION_LIMIT {
                return fail(
                    binder.name.span,
                    format!("this stands for more than {EXPANSION_LIMIT} conditions"),
                );
            }
            let binding = Binding::Value(Value::Integer(number, binder.name.span));
            instances.push(
                self.with_binding(&binder.name.name, binding, |checker| checker.condition(body))?,
            );
        }
        if enclosing == 0 {
            self.expansions = 0;
        }
        let (operator, ty) = match quantifier {
            Quantifier::ForAll => (Binary::And, Type::Bool),
            Quantifier::Exists => (Binary::Or, Type::Bool),
            Quantifier::Count => (Binary::Add, Type::Integer(Scalar::I32)),
        };
        let terms =
            instances.into_iter().map(|instance| self.convert_implicitly(instance, &ty)).collect();
        let total = balanced(terms, |left, right| apply(operator, left, right, ty.clone()));
        Ok(total.unwrap_or(Expr::constant(
            Word::from(quantifier == Quantifier::ForAll),
            ty,
            body.span,
        )))
    }
}

fn literal_value(literal: &Literal, span: Span) -> Value {
    match literal {
        Literal::Bool(value) => Expr::boolean(*value, span).into(),
        Literal::Integer(number) => Value::Integer(*number, span),
        Literal::Real(number) => Value::Real(*number, span),
        Literal::Time(kind, time) => Expr::constant(time.word(), Type::Time(*kind), span).into(),
        Literal::String(bytes) => {
            let capacity = bytes.len().max(1) as u32;
            let words = string_words(bytes, capacity).into();
            Expr::new(typed::ExprKind::Aggregate(words), Type::String(capacity), span).into()
        }
    }
}
