//! Expressions that cannot fail. A clause that divides by zero or misses an array is false.

use plcbip_components::{Binary, Diagnostic, Expr, Span, Test, Type};
use plcbip_connectors::System;
use plcbip_software::lower::History;
use plcbip_software::{Checked, typed};

/// [`split`] repeats each index, so an expression grows threefold with each index inside another.
const INDEX_NESTING_LIMIT: usize = 8;

pub fn check_nesting(value: &typed::Expr) -> Checked<()> {
    fn is_deeper(expr: &typed::Expr, levels: usize) -> bool {
        expr.contains(&mut |part| match &*part.kind {
            typed::ExprKind::Load(place) => {
                place.indices().any(|index| levels == 0 || is_deeper(index, levels - 1))
            }
            _ => false,
        })
    }
    if is_deeper(value, INDEX_NESTING_LIMIT) {
        let message = format!("indices are nested more than {INDEX_NESTING_LIMIT} deep here");
        return Err(
            Diagnostic::error(value.span, message).hint("keep one in a variable of the spec")
        );
    }
    Ok(())
}

/// The same value without its checks, and the condition that they all pass.
pub fn split(mut expr: Expr) -> (Expr, Expr) {
    if !expr.can_raise() {
        return (expr, Expr::TRUE);
    }
    match expr {
        Expr::Select(operands) => {
            let [(condition, first), (then, if_so), (otherwise, if_not)] = operands.map(split);
            let second = match if_so == if_not {
                true => if_so,
                false => condition.clone().select(if_so, if_not),
            };
            (condition.select(then, otherwise), first.and(second))
        }
        Expr::Checked(test, _, operand) => {
            let (value, is_defined) = split(*operand);
            let (value, passes) = tested(test, value);
            (value, is_defined.and(passes))
        }
        _ => {
            let mut conditions = Vec::new();
            expr.for_each_operand_mut(|operand| {
                let (value, is_defined) = split(std::mem::replace(operand, Expr::FALSE));
                *operand = value;
                conditions.push(is_defined);
            });
            (expr, Expr::all(conditions))
        }
    }
}

fn tested(test: Test, value: Expr) -> (Expr, Expr) {
    match test {
        Test::NonZero => (value.clone(), value.nonzero()),
        Test::Within(scalar, low, high) => {
            let [low, high] = [low, high].map(Expr::Constant);
            let is_inside = (value.clone().binary(Binary::GreaterOrEqual, scalar, low.clone()))
                .and(value.clone().binary(Binary::LessOrEqual, scalar, high));
            (is_inside.clone().select(value, low), is_inside)
        }
        Test::Fits => (value, Expr::TRUE),
    }
}

/// A history in which what could not be worked out has the value that the operators give it.
pub struct Past<'a>(pub &'a mut crate::history::Past);

impl History for Past<'_> {
    fn previous(&mut self, system: &mut System, value: Expr, ty: &Type) -> Expr {
        self.0.previous(system, split(value).0, ty)
    }

    fn held(
        &mut self,
        system: &mut System,
        condition: Expr,
        duration: Expr,
        span: Span,
    ) -> Checked<Expr> {
        let (condition, is_defined) = split(condition);
        self.0.held(system, is_defined.and(condition), duration, span)
    }
}
