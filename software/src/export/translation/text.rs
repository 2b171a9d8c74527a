//! The standard's spelling of what the checker has made of operations on strings.

use plcbip_components::literal::string_words;
use plcbip_components::{Binary, Name, Span, Type};

use super::Translation;
use crate::check::Checked;
use crate::export::plain::Term;
use crate::typed::{Expr, ExprKind, Place, Step};

const LENGTH: &str = "__length";
const CHARACTERS: &str = "__characters";

impl Translation<'_, '_> {
    /// The length of a string or the equality of two, if `expr` is one of these.
    pub(super) fn on_strings(&mut self, expr: &Expr) -> Checked<Option<Term>> {
        if let Some(place) = part(expr, LENGTH) {
            let text = Term::Path(self.string_path(place, expr.span)?);
            return Ok(Some(function("TO_DINT", function("LEN", text))));
        }
        let Some(pairs) = compared_slots(expr) else { return Ok(None) };
        let (left, right): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
        let (left, right) = (self.string_of(&left, expr.span)?, self.string_of(&right, expr.span)?);
        Ok(Some(left.with(Binary::Equal, right)))
    }

    /// The string that has this length and these first characters. A constant has further ones only
    /// if the other string cannot be as long, and then any will do.
    fn string_of(&mut self, slots: &[&Expr], span: Span) -> Checked<Term> {
        if let Some(place) = part(slots[0], LENGTH) {
            return self.string_path(place, span).map(Term::Path);
        }
        let mut words = slots.iter().filter_map(|slot| slot.as_constant());
        let length = words.next().unwrap_or_default() as u32;
        let bytes = words.map(|code| code as u8).chain(std::iter::repeat(b'?'));
        let words = string_words(&bytes.take(length as usize).collect::<Vec<_>>(), length);
        self.catalogue.literal(&Type::String(length), &words, span).map(Term::Literal)
    }
}

/// A call of one of the library's hidden functions, as the standard function that leads to it.
pub fn standard_form(hidden: &Name, arguments: &[Term]) -> Option<Term> {
    match (hidden.as_str().strip_prefix("__")?, arguments) {
        ("CONCAT", [_, _]) => Some(Term::Function("CONCAT".to_owned(), arguments.to_vec())),
        (name, [only]) if name.starts_with("TEXT_TO_") || name.ends_with("_TO_TEXT") => {
            Some(function(&name.replace("TEXT", "STRING"), only.clone()))
        }
        _ => None,
    }
}

/// 1 if `left` stands so to `right`, else 0.
pub fn indicator(left: &Term, relation: Binary, right: &Term) -> Term {
    function("BOOL_TO_DINT", left.clone().with(relation, right.clone()))
}

fn function(name: &str, operand: Term) -> Term {
    Term::Function(name.to_owned(), vec![operand])
}

/// The place that `expr` reads, if that is in this part of a string.
fn part<'e>(expr: &'e Expr, wanted: &str) -> Option<&'e Place> {
    let ExprKind::Load(place) = &*expr.kind else { return None };
    let is_wanted = |step: &Step| matches!(step, Step::Field { name, .. } if name.is(wanted));
    place.steps.iter().any(is_wanted).then_some(place)
}

/// The two lengths and then the pairs of characters, if `expr` tests just these for equality.
fn compared_slots(expr: &Expr) -> Option<Vec<(&Expr, &Expr)>> {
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
