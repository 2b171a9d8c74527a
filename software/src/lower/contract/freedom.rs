//! Any value of a type, for what a proof does not know.

use plcbip_components::types::Enumeration;
use plcbip_components::{self as flat, Binary, Operation, Scalar, Span, Type, Word};
use plcbip_connectors::Choice;
use rustc_hash::FxHashSet;

use super::Complaint;
use super::cells::leaf;
use crate::lower::Lowering;

/// The greatest age of a clock, and the latest time of a scan: 146 years.
pub const LATEST: Word = (1 << 62) - 1;

impl Lowering<'_> {
    /// Gives each cell any value of its type. A string changes as a whole.
    pub(super) fn forget(&mut self, cells: impl IntoIterator<Item = flat::Place>) {
        let mut done = FxHashSet::default();
        for cell in cells {
            let (slot, ty) = leaf(&self.system.memory, cell.slot);
            let place = flat::Place { slot, ..cell };
            if done.insert(place.clone()) {
                self.any_value(place, &ty);
            }
        }
    }

    fn any_value(&mut self, place: flat::Place, ty: &Type) {
        match ty {
            Type::Subrange(range) => {
                self.choose(
                    place,
                    Some([range.low, range.high].map(|end| range.base.of_number(end))),
                );
            }
            Type::Enumeration(enumeration) => {
                let words: Vec<_> = enumeration.values.iter().map(|(_, word)| *word).collect();
                let position = self.scratch("position", &Type::LINT);
                self.choose(position.into(), Some([0, words.len() as Word - 1]));
                let value = flat::Expr::Lookup(words.into(), Box::new(flat::Expr::load(position)));
                self.operation(Operation::Assign(place, value), Span::NOWHERE);
            }
            Type::String(capacity) => {
                self.choose(place.clone(), Some([0, (*capacity).into()]));
                for position in 1..=*capacity {
                    let (character, length) =
                        (place.clone().offset(position), flat::Expr::load(place.clone()));
                    let is_used = length.binary(
                        Binary::GreaterOrEqual,
                        Scalar::I32,
                        flat::Expr::Constant(position.into()),
                    );
                    let value = is_used
                        .select(flat::Expr::load(character.clone()), flat::Expr::Constant(0));
                    self.choose(character.clone(), None);
                    self.operation(Operation::Assign(character, value), Span::NOWHERE);
                }
            }
            Type::Clock(_) => self.choose(place, Some([0, LATEST])),
            _ => self.choose(place, None),
        }
    }

    pub(super) fn choose(&mut self, to: flat::Place, bounds: Option<[Word; 2]>) {
        let (path, _) = self.system.memory.describe(to.slot);
        let name = format!("{path}#{}", self.system.choices.len()).into();
        let choice =
            self.system.choices.push(Choice { name, span: Span::NOWHERE, rests_in_runs: false });
        let scalar = self.system.memory.cells[to.slot].scalar();
        let bounds = bounds.map(|both| Box::new(both.map(flat::Expr::Constant)));
        self.operation(Operation::Choose { to, choice, scalar, bounds }, Span::NOWHERE);
    }

    /// A proof takes each enumeration to hold one of its values, so it must show that no other
    /// number is stored in one.
    pub(in crate::lower) fn check_enumerated(&mut self, value: &flat::Expr, ty: &Type, span: Span) {
        let (Type::Enumeration(enumeration), Some(_)) = (ty, &self.contracts.proof) else { return };
        let is_certain = match value {
            flat::Expr::Load(from) => {
                leaf(&self.system.memory, from.slot).1 == *ty && !self.is_scratch(from.slot)
            }
            other => other.as_constant().is_some_and(|word| enumeration.name_of(word).is_some()),
        };
        if !is_certain && !self.is_in_clause() {
            let value = self.spill(value.clone(), &Type::Integer(enumeration.base), span);
            let is_one = is_among(value, enumeration);
            let (property, message) =
                (self.property("in_range", span), format!("this is no value of {ty}"));
            self.report(property, &is_one, Complaint { message: &message, span }, Vec::new());
            self.rest_on(property, is_one);
        }
    }
}

fn is_among(value: flat::Expr, enumeration: &Enumeration) -> flat::Expr {
    flat::Expr::any(enumeration.values.iter().map(|(_, word)| {
        value.clone().binary(Binary::Equal, enumeration.base, flat::Expr::Constant(*word))
    }))
}
