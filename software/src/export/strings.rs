//! Finds the operations on strings again, after the checker has spread them over their slots.

use plcbip_components::Binary;

use crate::typed::{Expr, ExprKind, Place, Step};

pub const LENGTH: &str = "__length";
const CHARACTERS: &str = "__characters";

/// The place that `expr` reads, if that is in this part of a string.
pub fn part<'e>(expr: &'e Expr, wanted: &str) -> Option<&'e Place> {
    let ExprKind::Load(place) = &*expr.kind else { return None };
    let is_wanted = |step: &Step| matches!(step, Step::Field { name, .. } if name.is(wanted));
    place.steps.iter().any(is_wanted).then_some(place)
}

/// The two lengths and then the pairs of characters, if `expr` tests just these for equality.
pub fn compared_slots(expr: &Expr) -> Option<Vec<(&Expr, &Expr)>> {
    let (mut pending, mut pairs) = (vec![expr], Vec::new());
    while let Some(next) = pending.pop() {
        match &*next.kind {
            ExprKind::Binary(Binary::And, left, right) => pending.extend([left, right]),
            ExprKind::Binary(Binary::Equal, left, right) => {
                let is_in = |wanted| part(left, wanted).or(part(right, wanted)).is_some();
                let is_first = pending.is_empty() && !pairs.is_empty();
                pairs.push(
                    is_in(if is_first { LENGTH } else { CHARACTERS }).then_some((left, right))?,
                );
            }
            _ => return None,
        }
    }
    pairs.reverse();
    (pairs.len() > 1).then_some(pairs)
}
