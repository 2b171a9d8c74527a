//! `SEL`, `MUX` and `LIMIT`.

use plcbip_components::{Binary, Span, Type};

use crate::check::call::after;
use crate::check::operator::{apply, select};
use crate::check::{Checked, Checker, fail};
use crate::syntax;
use crate::typed::{Datum, Expr, ExprKind, Place, Statement};

impl Checker<'_> {
    pub(super) fn selection(
        &mut self,
        inputs: &[&syntax::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Checked<Expr> {
        let mut first = Vec::new();
        let gate = self.condition(inputs[0])?;
        let (gate, mut choices) = self.choices(gate, &inputs[1..], hint, &mut first, span)?;
        let (otherwise, then) = (choices.remove(0), choices.remove(0));
        Ok(after(first, either(gate, then, otherwise)))
    }

    pub(super) fn multiplex(
        &mut self,
        inputs: &[&syntax::Expr],
        hint: Option<&Type>,
        succeeded: Option<&Place>,
        span: Span,
    ) -> Checked<Expr> {
        let (mut first, count) = (Vec::new(), inputs.len() as u64 - 1);
        let number = self.passed(inputs[0], None)?;
        let mut number = self.convert_implicitly(self.whole_number(number)?, &Type::LINT);
        let fails = self.conventions.bad_arguments_fail;
        if fails {
            number = self.within(number, 0..=i128::from(count) - 1, "`MUX` has no such input");
        }
        let (number, choices) = self.choices(number, &inputs[1..], hint, &mut first, span)?;
        let test = |operator, word| {
            apply(operator, number.clone(), Expr::constant(word, Type::LINT, span), Type::Bool)
        };
        first.extend(succeeded.map(|place| place.clone().assign(test(Binary::Less, count))));
        let fallback = if fails {
            choices[0].clone()
        } else {
            Datum::default_of(choices[0].ty.clone()).to_expr(span)
        };
        let numbered = (0..).zip(choices).skip(fails.into());
        let result = numbered.fold(fallback, |rest, (position, choice)| {
            either(test(Binary::Equal, position), choice, rest)
        });
        Ok(after(first, result))
    }

    /// As functions, `SEL` and `MUX` evaluate all their inputs, and the selector first.
    fn choices(
        &mut self,
        selector: Expr,
        inputs: &[&syntax::Expr],
        hint: Option<&Type>,
        first: &mut Vec<Statement>,
        span: Span,
    ) -> Checked<(Expr, Vec<Expr>)> {
        let choices = self.alike(inputs, hint, span)?;
        let selector = match choices.iter().any(Expr::has_effects) {
            true => self.kept(selector, first),
            false => self.repeatable(selector, first),
        };
        let evaluated = |choice: Expr| {
            let is_eager = !self.is_in_annotation()
                && (choice.has_effects() || self.pou.is_some() && can_fail(&choice));
            if is_eager { self.kept(choice, first) } else { choice }
        };
        Ok((selector, choices.into_iter().map(evaluated).collect()))
    }

    pub(super) fn limit(
        &mut self,
        inputs: &[&syntax::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Checked<Expr> {
        let mut first = Vec::new();
        let mut operands = self.alike(inputs, hint, span)?;
        let ty = operands[0].ty.clone();
        if let Type::String(_) = ty {
            let raised =
                self.compare_strings(Binary::Max, operands.remove(0), operands.remove(0))?;
            return self.compare_strings(Binary::Min, raised, operands.remove(0));
        }
        if ty.scalar().is_none() {
            return fail(span, format!("`LIMIT` needs elementary values, not {ty}"));
        }
        let prefers_minimum = self.conventions.limit_prefers_minimum;
        let mut operands = operands.into_iter().map(|operand| {
            if prefers_minimum { self.repeatable(operand, &mut first) } else { operand }
        });
        let [low, value, high] =
            std::array::from_fn(|_| operands.next().unwrap_or(Expr::boolean(false, span)));
        if !prefers_minimum {
            return Ok(apply(Binary::Min, apply(Binary::Max, low, value, ty.clone()), high, ty));
        }
        let is_above = apply(Binary::Greater, value.clone(), low.clone(), Type::Bool);
        Ok(after(first, select(is_above, apply(Binary::Min, high, value, ty), low)))
    }
}

/// Whether evaluating it can be a runtime error.
fn can_fail(value: &Expr) -> bool {
    value.contains(&mut |part| match &*part.kind {
        ExprKind::Binary(Binary::Divide, _, divisor) => {
            divisor.as_constant().is_none_or(|word| word == 0)
        }
        other => matches!(other, ExprKind::Within(..)),
    })
}

/// A choice between two values of one type, but for the capacities of strings.
fn either(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    let widest = if then.ty.size() < otherwise.ty.size() { &otherwise } else { &then }.ty.clone();
    match condition.as_constant() {
        Some(_) => select(condition, then, otherwise),
        None => Expr { ty: widest, ..select(condition, then, otherwise) },
    }
}
