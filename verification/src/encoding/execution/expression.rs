//! The values of expressions, and the slots that places stand for, in a symbolic state.

use plcbip_components::{AlarmId, Expr, Place, Scalar, Test, Word};

use super::Execution;
use crate::circuit::{Computed, Lit, Number};

impl Execution<'_> {
    pub fn holds(&mut self, condition: &Expr) -> Lit {
        self.value(condition, Scalar::Bool).is_nonzero(&mut self.gates.aig)
    }

    /// `scalar` is the type that the context takes it as, which a constant does not carry.
    pub(super) fn value(&mut self, expr: &Expr, scalar: Scalar) -> Number {
        match expr {
            Expr::Constant(word) => Number::of_word(*word, scalar),
            Expr::Load(place) | Expr::Age(_, place) => {
                let slots = self.slots(place);
                self.load(&slots, 0)
            }
            Expr::Now(timebase) => self.state.get(timebase.slot().index()).clone(),
            Expr::Unary(..) | Expr::Binary(..) => self.operation(expr, scalar).value,
            Expr::Select(operands) => {
                let [condition, then, otherwise] = &**operands;
                match self.holds(condition) {
                    Lit::TRUE => self.value(then, scalar),
                    Lit::FALSE => self.value(otherwise, scalar),
                    holds => {
                        let then = self.under(holds, |execution| execution.value(then, scalar));
                        let otherwise =
                            self.under(!holds, |execution| execution.value(otherwise, scalar));
                        Number::select(&mut self.gates.aig, holds, &then, &otherwise)
                    }
                }
            }
            Expr::Lookup(table, position) => {
                let position = self.value(position, Scalar::I64);
                self.look_up(table, 0, &position, scalar)
            }
            Expr::Checked(test, alarm, operand) => self.checked(*test, *alarm, operand, scalar),
        }
    }

    fn operation(&mut self, expr: &Expr, result: Scalar) -> Computed {
        match expr {
            Expr::Unary(operator, scalar, operand) => {
                let operand = self.value(operand, *scalar);
                self.gates.unary(*operator, *scalar, &operand)
            }
            Expr::Binary(operator, scalar, operands) => {
                let left = self.value(&operands[0], *scalar);
                let right = self
                    .value(&operands[1], if operator.is_shift() { Scalar::U64 } else { *scalar });
                self.gates.binary(*operator, *scalar, &left, &right)
            }
            _ => self.value(expr, result).into(),
        }
    }

    /// `entries` begin at the position `first` of their table.
    fn look_up(
        &mut self,
        entries: &[Word],
        first: usize,
        position: &Number,
        scalar: Scalar,
    ) -> Number {
        if entries.iter().all(|entry| *entry == entries[0]) {
            return Number::of_word(entries[0], scalar);
        }
        let (lower, upper) = entries.split_at(entries.len() / 2);
        match position
            .is_less(&mut self.gates.aig, &Number::constant((first + lower.len()) as i128))
        {
            Lit::TRUE => self.look_up(lower, first, position, scalar),
            Lit::FALSE => self.look_up(upper, first + lower.len(), position, scalar),
            is_lower => {
                let halves = [(lower, first), (upper, first + lower.len())]
                    .map(|(half, first)| self.look_up(half, first, position, scalar));
                Number::select(&mut self.gates.aig, is_lower, &halves[0], &halves[1])
            }
        }
    }

    fn checked(&mut self, test: Test, alarm: AlarmId, operand: &Expr, scalar: Scalar) -> Number {
        let (value, fails) = match test {
            Test::Fits => {
                let computed = self.operation(operand, scalar);
                let overflows = self.gates.overflows(&computed);
                (computed.value, overflows)
            }
            Test::NonZero => {
                let value = self.value(operand, scalar);
                let is_nonzero = value.is_nonzero(&mut self.gates.aig);
                (value, !is_nonzero)
            }
            Test::Within(scalar, low, high) => {
                let (value, low, high) =
                    (self.value(operand, scalar), scalar.number(low), scalar.number(high));
                let is_inside = self.gates.is_within(&value, low, high);
                (
                    Number::select(&mut self.gates.aig, is_inside, &value, &Number::constant(low))
                        .always_within(&mut self.gates.aig, low, high),
                    !is_inside,
                )
            }
        };
        self.sound(alarm, fails);
        value
    }

    /// The slots that a place can stand for, each with the condition that it does. There is at least one.
    pub(super) fn slots(&mut self, place: &Place) -> Vec<(usize, Lit)> {
        let mut slots = vec![(place.slot.index(), Lit::TRUE)];
        for index in &place.indices {
            // Its range is left as it is, since in code that does not run it may be out of bounds.
            let position = self.value(&index.position, Scalar::I64);
            let (aig, last) = (&mut self.gates.aig, i128::from(index.count) - 1);
            let range =
                position.values.least().clamp(0, last)..=position.values.greatest().clamp(0, last);
            let options: Vec<_> = range
                .map(|at| {
                    (
                        at as usize * index.stride as usize,
                        position.is_equal(aig, &Number::constant(at)),
                    )
                })
                .collect();
            let pairs =
                slots.iter().flat_map(|outer| options.iter().map(move |inner| (outer, inner)));
            slots = pairs
                .map(|((slot, so_far), (offset, is_at))| (slot + offset, aig.and(*so_far, *is_at)))
                .collect();
        }
        slots
    }

    pub(super) fn load(&mut self, slots: &[(usize, Lit)], offset: usize) -> Number {
        let mut value = self.state.get(slots[0].0 + offset).clone();
        for (slot, is_at) in &slots[1..] {
            if self.gives_up() {
                break;
            }
            value =
                Number::select(&mut self.gates.aig, *is_at, self.state.get(slot + offset), &value);
        }
        value
    }

    pub(super) fn store(&mut self, slots: &[(usize, Lit)], offset: usize, value: &Number) {
        for (slot, is_at) in slots {
            if slots.len() > 1 && self.gives_up() {
                return;
            }
            let stored =
                Number::select(&mut self.gates.aig, *is_at, value, self.state.get(slot + offset));
            self.state.set(slot + offset, stored);
        }
    }
}
