//! The functions that only a scenario has: `CHOOSE`, and those that look back in time.

use plcbip_components::{Binary, Span, Type};

use super::Builtin;
use crate::binding::Value;
use crate::check::exact::map_terms;
use crate::check::operator::{apply, negation};
use crate::check::{Checked, Checker, fail};
use crate::syntax;
use crate::typed::{Expr, ExprKind};

impl Checker<'_> {
    pub(super) fn choose(
        &mut self,
        inputs: &[&syntax::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Checked<Expr> {
        if !self.permits.choose {
            return fail(span, "`CHOOSE` can be used only in a scenario's actions and inputs");
        }
        let mut bounds =
            self.alike(inputs, hint.filter(|ty| !matches!(ty, Type::Real(_))), span)?;
        let (low, high) = (bounds.remove(0), bounds.remove(0));
        let ty = low.ty.clone();
        let is_empty =
            self.binary(Binary::Greater, low.clone().into(), high.clone().into(), None)?;
        if self.settle(is_empty)?.as_constant() == Some(1) {
            return fail(span, "this range is empty");
        }
        Ok(Expr::new(ExprKind::Choose(low, high), ty, span))
    }

    pub(super) fn history(
        &mut self,
        builtin: &Builtin,
        inputs: &[&syntax::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Checked<Expr> {
        if !self.permits.history {
            return fail(
                span,
                "`prev`, `rose`, `fell` and `held` can be used only in properties and assumptions",
            );
        }
        let previous = |value: Expr| Expr::new(ExprKind::Previous(value.clone()), value.ty, span);
        if let Builtin::Previous = builtin {
            return match self.value(inputs[0], hint)? {
                Value::Typed { expr, .. } if expr.is_exact() => {
                    Ok(map_terms(expr, &mut { previous }))
                }
                Value::Typed { expr, .. } if expr.ty.scalar().is_some() => Ok(previous(expr)),
                number @ (Value::Integer(..) | Value::Real(..)) => self.settle(number),
                other => fail(
                    span,
                    format!("`prev` needs an elementary value, not {}", other.describe()),
                ),
            };
        }
        let now = self.condition(inputs[0])?;
        Ok(match builtin {
            Builtin::Rose => apply(Binary::And, now.clone(), negation(previous(now)), Type::Bool),
            Builtin::Fell => apply(Binary::And, negation(now.clone()), previous(now), Type::Bool),
            _ => {
                Expr::new(ExprKind::Held(now, self.expr(inputs[1], &Type::TIME)?), Type::Bool, span)
            }
        })
    }
}
