//! The standard's spelling of what the checker has made of operations on strings.

use plcbip_components::literal::string_words;
use plcbip_components::{Binary, Name, Span, Type};

use super::Translation;
use crate::check::Checked;
use crate::export::plain::Term;
use crate::export::strings::{LENGTH, compared_slots, part};
use crate::typed::Expr;

impl Translation<'_, '_> {
    /// The length of a string or the equality of two, if `expr` is one of these.
    pub(super) fn on_strings(&mut self, expr: &Expr) -> Checked<Option<Term>> {
        if let Some(place) = part(expr, LENGTH) {
            let text = Term::Path(self.string_path(place, expr.span)?);
            return Ok(Some(Term::function("TO_DINT", Term::function("LEN", text))));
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
            Some(Term::function(&name.replace("TEXT", "STRING"), only.clone()))
        }
        _ => None,
    }
}

/// 1 if `left` stands so to `right`, else 0.
pub fn indicator(left: &Term, relation: Binary, right: &Term) -> Term {
    Term::function("BOOL_TO_DINT", left.clone().with(relation, right.clone()))
}
