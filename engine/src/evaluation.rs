//! The value of an expression in a state.

use plcbip_components::{AlarmId, Binary, Expr, Place, Scalar, Test, Time, Unary, Word};

use crate::Alarms;
use crate::origin::Origin;

/// The value of an expression that raises nothing, such as a signal's.
#[inline]
pub fn evaluate(expr: &Expr, state: &[Word]) -> Word {
    Evaluation { state, origin: Origin::ZERO, alarms: None }.value(expr)
}

pub(crate) struct Evaluation<'a> {
    state: &'a [Word],
    origin: Origin,
    alarms: Option<&'a mut Alarms>,
}

impl<'a> Evaluation<'a> {
    #[inline]
    pub fn new(state: &'a [Word], origin: Origin, alarms: &'a mut Alarms) -> Self {
        Evaluation { state, origin, alarms: Some(alarms) }
    }

    /// Most operands are leaves, and this spares them a call.
    #[inline(always)]
    pub fn value(&mut self, expr: &Expr) -> Word {
        match expr {
            Expr::Constant(word) => *word,
            Expr::Load(place) => self.state[self.address(place)],
            _ => self.compute(expr),
        }
    }

    /// The position in the state that `place` stands for.
    #[inline(always)]
    pub fn address(&mut self, place: &Place) -> usize {
        let first = self.origin.index() + place.slot.index();
        first + if place.indices.is_empty() { 0 } else { self.offset(place) }
    }

    #[inline(never)]
    fn offset(&mut self, place: &Place) -> usize {
        let indices = place.indices.iter();
        indices.map(|index| self.value(&index.position) as usize * index.stride as usize).sum()
    }

    fn compute(&mut self, expr: &Expr) -> Word {
        match expr {
            Expr::Constant(_) | Expr::Load(_) => self.value(expr),
            Expr::Unary(operator, scalar, operand) => operator.apply(*scalar, self.value(operand)),
            Expr::Binary(operator, scalar, operands) => {
                operator.apply(*scalar, self.value(&operands[0]), self.value(&operands[1]))
            }
            Expr::Select(operands) => {
                let [condition, then, otherwise] = &**operands;
                let taken = if self.value(condition) != 0 { then } else { otherwise };
                self.value(taken)
            }
            Expr::Now(timebase) => timebase.read(self.state).word(),
            Expr::Age(timebase, clock) => {
                let restarted = Time::of_word(self.state[self.address(clock)]);
                (timebase.read(self.state) - restarted).word()
            }
            Expr::Lookup(table, position) => table[self.value(position) as usize],
            Expr::Checked(test, alarm, operand) => self.checked(*test, *alarm, operand),
        }
    }

    #[inline(never)]
    fn checked(&mut self, test: Test, alarm: AlarmId, operand: &Expr) -> Word {
        if test == Test::Fits {
            return self.fitted(alarm, operand);
        }
        let word = self.value(operand);
        match test {
            Test::NonZero if word == 0 => self.raise(alarm, Some(0)),
            // On the circle of words, this one comparison serves signed and unsigned types.
            Test::Within(scalar, low, high) if word.wrapping_sub(low) > high.wrapping_sub(low) => {
                self.raise(alarm, Some(scalar.number(word)));
                return low;
            }
            _ => {}
        }
        word
    }

    fn fitted(&mut self, alarm: AlarmId, operation: &Expr) -> Word {
        match *operation {
            Expr::Unary(operator, scalar, ref operand) => {
                let operand = self.value(operand);
                if operator.overflows(scalar, operand) {
                    self.raise(alarm, exact_unary(operator, scalar, operand));
                }
                operator.apply(scalar, operand)
            }
            Expr::Binary(operator, scalar, ref operands) => {
                let (left, right) = (self.value(&operands[0]), self.value(&operands[1]));
                if operator.overflows(scalar, left, right) {
                    let exact = exact_binary(operator, scalar.number(left), scalar.number(right));
                    self.raise(alarm, exact);
                }
                operator.apply(scalar, left, right)
            }
            _ => self.value(operation),
        }
    }

    #[cold]
    fn raise(&mut self, alarm: AlarmId, value: Option<i128>) {
        if let Some(alarms) = &mut self.alarms {
            alarms.raise(alarm, value, self.state);
        }
    }
}

/// The result that did not fit, unless an `i128` cannot hold it either.
fn exact_unary(operator: Unary, scalar: Scalar, operand: Word) -> Option<i128> {
    match operator {
        _ if scalar.is_float() => {
            let real = scalar.real(operand);
            (real.abs() < i128::MAX as f64).then_some(real as i128)
        }
        Unary::Negate | Unary::Abs => Some(-scalar.number(operand)),
        _ => Some(scalar.number(operand)),
    }
}

fn exact_binary(operator: Binary, left: i128, right: i128) -> Option<i128> {
    match operator {
        Binary::Add => left.checked_add(right),
        Binary::Subtract => left.checked_sub(right),
        Binary::Multiply => left.checked_mul(right),
        Binary::Divide => left.checked_div(right),
        _ => None,
    }
}
