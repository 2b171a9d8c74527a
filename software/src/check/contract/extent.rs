//! Which values of a quantified variable matter, so that not all of its type's have to be tried.

use std::ops::RangeInclusive;

use plcbip_components::{Binary, Type, Unary};

use crate::check::exact::exact;
use crate::typed::contract::Quantified;
use crate::typed::{Expr, ExprKind, Root, Step, TemporaryId};

/// The least and the greatest value, where they are known.
type Bounds = [Option<Expr>; 2];

/// Bounds outside which `body` never has the value `wanted`.
pub fn bounds(variable: TemporaryId, body: &Expr, wanted: bool) -> Bounds {
    Search { variable, inner: Vec::new() }.bounds(body, wanted)
}

/// The values at which an index such as `k` or `k + 1` is inside its array.
pub fn window(variable: TemporaryId, body: &Expr) -> Option<RangeInclusive<i64>> {
    let mut hull: Option<(i128, i128)> = None;
    body.contains(&mut |part| {
        let ExprKind::Load(place) = &*part.kind else { return false };
        for step in &place.steps {
            let Step::Index { index, dimension, .. } = step else { continue };
            let index = if let ExprKind::Within(inner, ..) = &*index.kind { inner } else { index };
            let solve = |end: i64| {
                let end = Expr::constant(end as u64, Type::LINT, index.span);
                Some(i128::from(isolate(variable, index, end)?.as_constant()? as i64))
            };
            if let Some((low, high)) = solve(dimension.low).zip(solve(dimension.high())) {
                hull = Some(hull.map_or((low, high), |(a, b)| (a.min(low), b.max(high))));
            }
        }
        false
    });
    let (low, high) = hull?;
    let is_modest = low > i64::MIN.into() && high < i64::MAX.into() && high - low < 1 << 24;
    is_modest.then_some(low as i64..=high as i64)
}

struct Search<'a> {
    variable: TemporaryId,
    /// The quantifiers between the variable's own and the part that is looked at.
    inner: Vec<&'a Quantified>,
}

impl<'a> Search<'a> {
    fn bounds(&mut self, condition: &'a Expr, wanted: bool) -> Bounds {
        let (left, right, is_conjunction) = match &*condition.kind {
            ExprKind::Unary(Unary::Not, operand) => return self.bounds(operand, !wanted),
            ExprKind::Quantified(inner) if inner.is_universal != wanted => {
                self.inner.push(inner);
                let bounds = self.bounds(&inner.body, wanted);
                self.inner.pop();
                return bounds;
            }
            ExprKind::Binary(operator, left, right) | ExprKind::Exact(operator, left, right)
                if operator.is_comparison() && !left.scalar().is_float() =>
            {
                let operator = if wanted { *operator } else { opposite(*operator) };
                let direct = self.compared(left, operator, right);
                let bounds = direct.or_else(|| self.compared(right, operator.mirrored(), left));
                return bounds.unwrap_or_default();
            }
            _ if let Some((operator, left, right)) = condition.as_junction() => {
                (left, right, operator == Binary::And)
            }
            _ => return Bounds::default(),
        };
        let ([a, b], [c, d]) = (self.bounds(left, wanted), self.bounds(right, wanted));
        let join = |operator, one: Option<Expr>, other: Option<Expr>| match (one, other) {
            (Some(one), Some(other)) => Some(exact(operator, one, other, Type::LINT)),
            (one, other) => one.or(other).filter(|_| is_conjunction == wanted),
        };
        match is_conjunction == wanted {
            true => [join(Binary::Max, a, c), join(Binary::Min, b, d)],
            false => [join(Binary::Min, a, c), join(Binary::Max, b, d)],
        }
    }

    /// What follows from a comparison whose left side holds the variable.
    fn compared(&self, left: &Expr, operator: Binary, right: &Expr) -> Option<Bounds> {
        let end = |side: usize, step: i64| {
            let is_right = |inner: &&&Quantified| is_variable(inner.variable, right);
            let right = match self.inner.iter().find(is_right) {
                Some(inner) => inner.bounds[side].as_ref()?,
                None => right,
            };
            let step = Expr::constant(step as u64, Type::LINT, right.span);
            let bound = exact(Binary::Add, right.clone(), step, Type::LINT);
            isolate(self.variable, left, bound).filter(|bound| self.is_known_outside(bound))
        };
        let bounds = match operator {
            Binary::Less => [None, end(1, -1)],
            Binary::LessOrEqual => [None, end(1, 0)],
            Binary::Greater => [end(0, 1), None],
            Binary::GreaterOrEqual => [end(0, 0), None],
            Binary::Equal => [end(0, 0), end(1, 0)],
            _ => return None,
        };
        bounds.iter().any(Option::is_some).then_some(bounds)
    }

    fn is_known_outside(&self, bound: &Expr) -> bool {
        let is_bound = |id| id == self.variable || self.inner.iter().any(|q| q.variable == id);
        !bound.has_effects()
            && !bound.contains(&mut |part| {
                matches!(&*part.kind, ExprKind::Load(place)
                    if matches!(place.root, Root::Temporary(id) if is_bound(id)))
            })
    }
}

/// The value of the variable at which `term`, a sum that grows with it, is `value`.
fn isolate(variable: TemporaryId, term: &Expr, value: Expr) -> Option<Expr> {
    let undo = |operator, rest: &Expr| exact(operator, value.clone(), rest.clone(), Type::LINT);
    match &*term.kind {
        _ if is_variable(variable, term) => Some(value),
        ExprKind::Exact(Binary::Add, own, rest) | ExprKind::Exact(Binary::Add, rest, own)
            if is_variable(variable, own) =>
        {
            Some(undo(Binary::Subtract, rest))
        }
        ExprKind::Exact(Binary::Subtract, own, rest) if is_variable(variable, own) => {
            Some(undo(Binary::Add, rest))
        }
        _ => None,
    }
}

fn is_variable(variable: TemporaryId, expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Load(place) => place.root == Root::Temporary(variable),
        ExprKind::Convert(scale, operand) => {
            scale.is_implicit
                && expr.scalar().covers(operand.scalar())
                && is_variable(variable, operand)
        }
        _ => false,
    }
}

/// The comparison that holds where this one does not.
pub fn opposite(comparison: Binary) -> Binary {
    match comparison {
        Binary::Less => Binary::GreaterOrEqual,
        Binary::LessOrEqual => Binary::Greater,
        Binary::Greater => Binary::LessOrEqual,
        Binary::GreaterOrEqual => Binary::Less,
        Binary::Equal => Binary::NotEqual,
        _ => Binary::Equal,
    }
}
