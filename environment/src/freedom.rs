//! Any value of a type.
//!
//! A run answers no choice of an unlisted input. So what follows such a choice must leave a valid
//! value as it is.

use std::collections::HashSet;

use plcbip_components::types::{Enumeration, TimeKind};
use plcbip_components::{
    ActionBuilder, AtomId, Binary, Expr, Name, Operation, Scalar, Slot, Span, Time, Type, Word,
};
use plcbip_connectors::{Choice, System};

/// The names of the choices of all inputs, which a replay file tells them apart by.
#[derive(Default)]
pub struct ChoiceNames(HashSet<Name>);

impl ChoiceNames {
    pub fn fresh(&mut self, path: &str) -> Name {
        let mut name = path.to_owned();
        while !self.0.insert(name.as_str().into()) {
            name.push('\'');
        }
        name.into()
    }
}

pub struct Freedom<'a> {
    pub system: &'a mut System,
    pub names: &'a mut ChoiceNames,
    pub action: &'a mut ActionBuilder,
    pub atom: AtomId,
    pub span: Span,
    pub rests_in_runs: bool,
}

impl Freedom<'_> {
    pub fn any(&mut self, path: &str, slot: Slot, ty: &Type) {
        match ty {
            Type::Array(_) | Type::Record(_) => {
                ty.for_each_leaf(path, 0, &mut |path, offset, leaf| {
                    self.any(path, slot + offset as usize, leaf);
                });
            }
            Type::Clock(_) => {}
            Type::Bool => self.choose(path, slot, Scalar::Bool, None),
            Type::Integer(scalar) | Type::Bits(scalar) | Type::Real(scalar) => {
                self.choose(path, slot, *scalar, None);
            }
            Type::Subrange(range) => {
                self.choose(path, slot, range.base, Some([range.low, range.high]));
            }
            Type::Enumeration(enumeration) => self.enumerator(path, slot, enumeration),
            Type::Time(kind) => self.time(path, slot, *kind),
            Type::String(capacity) => self.string(path, slot, *capacity),
        }
    }

    fn choose(&mut self, path: &str, slot: Slot, scalar: Scalar, bounds: Option<[i128; 2]>) {
        let Freedom { span, rests_in_runs, .. } = *self;
        let name = self.names.fresh(path);
        let choice = self.system.choices.push(Choice { name, span, rests_in_runs });
        let constant = |number| Expr::Constant(scalar.of_number(number));
        let bounds = bounds.map(|both| Box::new(both.map(constant)));
        self.action.push(Operation::Choose { to: slot.into(), choice, scalar, bounds }, span);
    }

    /// Where the values have gaps, the choice is of a position in their list.
    fn enumerator(&mut self, path: &str, slot: Slot, enumeration: &Enumeration) {
        if let Some(bounds) = gapless_bounds(enumeration) {
            return self.choose(path, slot, enumeration.base, Some(bounds));
        }
        let (count, span) = (enumeration.values.len(), self.span);
        let name = format!("{path}.__position");
        let position = self.system.add_variable(self.atom, &name, Type::LINT, &[]);
        let unanswered = Expr::Constant(count as Word);
        self.action.assign(position, unanswered.clone(), span);
        self.choose(path, position, Scalar::I64, Some([0, count as i128 - 1]));
        let is_answered = Expr::load(position).binary(Binary::Less, Scalar::I64, unanswered);
        // The entry after the last keeps the position inside the table.
        let values = enumeration.values.iter().map(|(_, word)| *word).chain([0]).collect();
        let value = Expr::Lookup(values, Box::new(Expr::load(position)));
        self.action.assign(slot, is_answered.select(value, Expr::load(slot)), span);
        self.action.assign(position, Expr::Constant(0), span);
    }

    /// What 32 bits hold on any PLC. An unlisted input also takes the values between the units.
    fn time(&mut self, path: &str, slot: Slot, kind: TimeKind) {
        let most = i128::from(u32::MAX);
        let (unit, bounds) = match kind {
            TimeKind::LongDuration => return self.choose(path, slot, Scalar::I64, None),
            TimeKind::Duration => (Time::MILLISECOND, [i32::MIN.into(), most]),
            TimeKind::TimeOfDay => (Time::MILLISECOND, [0, 86_399_999]),
            TimeKind::Date => (Time::DAY, [0, most / 86_400]),
            TimeKind::DateAndTime => (Time::SECOND, [0, most]),
        };
        if self.rests_in_runs {
            let bounds = bounds.map(|count| count * i128::from(unit.0));
            return self.choose(path, slot, Scalar::I64, Some(bounds));
        }
        self.choose(path, slot, Scalar::I64, Some(bounds));
        let scaled = Expr::load(slot).binary(Binary::Multiply, Scalar::I64, Expr::time(unit));
        self.action.assign(slot, scaled, self.span);
    }

    fn string(&mut self, path: &str, length: Slot, capacity: u32) {
        self.choose(&format!("{path}.length"), length, Scalar::I32, Some([0, capacity.into()]));
        for position in 0..capacity {
            let character = length + 1 + position as usize;
            self.choose(&format!("{path}[{position}]"), character, Scalar::U8, None);
            let position = Expr::Constant(position.into());
            let is_used = position.binary(Binary::Less, Scalar::I32, Expr::load(length));
            let kept = is_used.select(Expr::load(character), Expr::Constant(0));
            self.action.assign(character, kept, self.span);
        }
    }
}

/// The least and the greatest value, if all numbers between them are values.
pub fn gapless_bounds(enumeration: &Enumeration) -> Option<[i128; 2]> {
    let numbers: HashSet<_> =
        enumeration.values.iter().map(|(_, word)| enumeration.base.number(*word)).collect();
    let (low, high) = (*numbers.iter().min()?, *numbers.iter().max()?);
    (high - low + 1 == numbers.len() as i128).then_some([low, high])
}
