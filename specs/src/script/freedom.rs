//! Giving open variables any values that some conditions allow.

use plcbip_components::types::TimeKind;
use plcbip_components::{Binary, Expr, Operation, Scalar, Slot, Span, Time, Type};
use plcbip_connectors::Choice;
use plcbip_environment::Freedom;

use super::shape::{self, Comparison, Floats, Source, Step};
use super::{Fact, Script};
use crate::record::Cycle;

/// How the values that no equation defines are chosen. Both ways allow the same behaviours.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Draws {
    /// From the whole type, which makes the smallest circuit.
    Blindly,
    /// Between the bounds that the conditions state, so that a run seldom has to draw again.
    WithinBounds,
}

/// The least and the greatest TIME of a spec: what 32 bits of milliseconds hold on any PLC.
pub const TIMES: [Time; 2] = [Time::millis(i32::MIN as i64), Time::millis(u32::MAX as i64)];

/// That `value` is one of the values that [`Script::choose`] gives a variable of this type.
pub fn is_valid(value: &Expr, ty: &Type, cycle: Cycle) -> Expr {
    let compare = |operator, scalar: Scalar, number: i128| {
        value.clone().binary(operator, scalar, Expr::Constant(scalar.of_number(number)))
    };
    let between = |scalar, low, high| {
        compare(Binary::GreaterOrEqual, scalar, low).and(compare(Binary::LessOrEqual, scalar, high))
    };
    match ty {
        Type::Subrange(range) => between(range.base, range.low, range.high),
        Type::Enumeration(enumeration) => {
            let (base, values) = (enumeration.base, enumeration.values.iter());
            Expr::any(values.map(|(_, word)| compare(Binary::Equal, base, base.number(*word))))
        }
        Type::Time(TimeKind::Duration) => {
            let excess = compare(Binary::Modulo, Scalar::I64, cycle.unit().0.into());
            between(Scalar::I64, TIMES[0].0.into(), TIMES[1].0.into())
                .and(excess.compare_time(Binary::Equal, Time::ZERO))
        }
        _ => Expr::TRUE,
    }
}

impl Script<'_> {
    /// Gives a slot any value of its type.
    pub fn choose(&mut self, slot: Slot) {
        let (path, ty) = self.system.memory.describe(slot);
        match ty {
            Type::Time(TimeKind::Duration) => self.choose_between(slot, TIMES.map(Expr::time)),
            Type::Time(_) => self.choose_word(slot, None),
            _ => self.freedom().any(&path, slot, &ty),
        }
    }

    /// The choices that a scenario makes for an input that is `any`.
    pub fn freedom(&mut self) -> Freedom<'_> {
        let (system, names, action) = (&mut *self.system, &mut self.choices, &mut self.body);
        Freedom {
            system,
            names,
            action,
            atom: self.atom,
            span: Span::NOWHERE,
            rests_in_runs: false,
        }
    }

    pub fn choose_word(&mut self, slot: Slot, bounds: Option<[Expr; 2]>) {
        let name = self.choices.fresh(&self.system.memory.describe(slot).0);
        let choice =
            self.system.choices.push(Choice { name, span: Span::NOWHERE, rests_in_runs: false });
        let (scalar, bounds) = (self.system.memory.cells[slot].scalar(), bounds.map(Box::new));
        self.body
            .push(Operation::Choose { to: slot.into(), choice, scalar, bounds }, Span::NOWHERE);
    }

    /// A TIME is a whole number of the cycle's unit.
    pub fn choose_between(&mut self, slot: Slot, bounds: [Expr; 2]) {
        if self.system.memory.describe(slot).1 != Type::TIME {
            return self.choose_word(slot, Some(bounds));
        }
        let unit = Expr::time(self.cycle.unit());
        let scaled = |value: Expr, operator| value.binary(operator, Scalar::I64, unit.clone());
        self.choose_word(slot, Some(bounds.map(|bound| scaled(bound, Binary::Divide))));
        self.body.assign(slot, scaled(Expr::load(slot), Binary::Multiply), Span::NOWHERE);
    }

    pub fn validity(&self, slot: Slot) -> Expr {
        is_valid(&Expr::load(slot), &self.system.memory.describe(slot).1, self.cycle)
    }

    /// Gives `open` any values of their types. Where `is_bound` holds, they meet `facts`.
    ///
    /// `is_bound` reads none of them.
    pub fn allow(&mut self, open: &[Slot], facts: &[Fact], is_bound: &Expr, draws: Draws) {
        let floats = if draws == Draws::Blindly { Floats::Free } else { Floats::Defined };
        for Step { slot, source } in
            shape::plan(&self.system.memory, &Fact::conjuncts(facts), open, floats)
        {
            if !matches!((&source, is_bound), (Source::Defined(_), &Expr::TRUE)) {
                self.choose(slot);
            }
            match source {
                Source::Defined(value) => {
                    self.body.assign(
                        slot,
                        is_bound.clone().select(value, Expr::load(slot)),
                        Span::NOWHERE,
                    );
                    self.assume(self.validity(slot), Span::NOWHERE);
                }
                Source::Free(comparisons) if draws == Draws::WithinBounds => {
                    self.choose_within(slot, &comparisons, is_bound);
                }
                Source::Free(_) => {}
            }
        }
        for fact in facts {
            self.assume((!is_bound.clone()).or(fact.holds.clone()), fact.span);
        }
    }

    fn choose_within(&mut self, slot: Slot, comparisons: &[Comparison], is_bound: &Expr) {
        let (ty, own) =
            (self.system.memory.describe(slot).1, self.system.memory.cells[slot].scalar());
        let whole = match &ty {
            Type::Integer(scalar) | Type::Bits(scalar) => {
                [Scalar::min(*scalar), Scalar::max(*scalar)].map(|end| own.of_number(end))
            }
            Type::Subrange(range) => [range.low, range.high].map(|end| own.of_number(end)),
            Type::Time(TimeKind::Duration) => TIMES.map(Time::word),
            Type::Real(_) => [f64::NEG_INFINITY, f64::INFINITY].map(|end| own.of_real(end)),
            _ => return,
        };
        let whole = whole.map(Expr::Constant);
        let mut bounds = whole.clone();
        for Comparison { operator, scalar, other, .. } in
            comparisons.iter().filter(|each| each.is_required)
        {
            let (side, tighter) = match operator {
                Binary::Greater | Binary::GreaterOrEqual => (0, Binary::Max),
                Binary::Less | Binary::LessOrEqual => (1, Binary::Min),
                _ => continue,
            };
            let [low, high] = whole.clone().map(|end| end.convert(own, *scalar));
            let clamped =
                other.clone().binary(Binary::Max, *scalar, low).binary(Binary::Min, *scalar, high);
            bounds[side] = bounds[side].clone().binary(tighter, own, clamped.convert(*scalar, own));
        }
        let is_open_ended = own.is_float() && (bounds[0] == whole[0] || bounds[1] == whole[1]);
        if bounds == whole || is_open_ended {
            return;
        }
        let has_room = bounds[0].clone().binary(Binary::LessOrEqual, own, bounds[1].clone());
        let end = self.body.label();
        self.body.jump_if(!is_bound.clone().and(has_room), end, Span::NOWHERE);
        self.choose_between(slot, bounds);
        self.body.place(end);
    }
}
