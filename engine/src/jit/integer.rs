//! The operators on integers, in 64 bits. A result is wrapped only where its interval needs that.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Type, Value};
use plcbip_components::{Binary, Scalar, Unary, Word};

use super::calls::Question;
use super::number::{Interval, Number};
use super::translation::Translator;

fn narrow_type(scalar: Scalar) -> Option<Type> {
    Type::int(scalar.bits() as u16)
}

/// The answer, if it is the same for all words of the intervals.
fn foresee(operator: Binary, scalar: Scalar, left: Interval, right: Interval) -> Option<Word> {
    (scalar.is_signed() || left.low.min(right.low) >= 0).then_some(())?;
    let on = |left: i64, right: i64| operator.apply(Scalar::I64, left as Word, right as Word);
    let [least, most] = [on(left.low, right.high), on(left.high, right.low)];
    let are_apart = left.high < right.low || right.high < left.low;
    let is_monotone = !matches!(operator, Binary::Equal | Binary::NotEqual);
    (are_apart || is_monotone && least == most).then_some(least)
}

impl Translator<'_> {
    pub fn value(&mut self, number: Number) -> Value {
        match number {
            Number::Known(word) => self.builder.ins().iconst(I64, word as i64),
            Number::Computed(value, _) => value,
        }
    }

    /// From the result of one of Cranelift's comparisons.
    pub fn widened(&mut self, truth: Value) -> Number {
        Number::Computed(self.builder.ins().uextend(I64, truth), Interval::FLAG)
    }

    /// 1 if the number is not 0.
    pub fn flag(&mut self, number: Number) -> Number {
        if number.is_flag() {
            return number;
        }
        self.binary(Binary::NotEqual, Scalar::I64, number, Number::FALSE)
    }

    pub fn and(&mut self, left: Number, right: Number) -> Number {
        self.binary(Binary::And, Scalar::Bool, left, right)
    }

    pub fn or(&mut self, left: Number, right: Number) -> Number {
        self.binary(Binary::Or, Scalar::Bool, left, right)
    }

    pub fn not(&mut self, flag: Number) -> Number {
        let Number::Computed(value, _) = flag else {
            return Number::Known((flag == Number::FALSE).into());
        };
        self.negated.get(&value).copied().unwrap_or_else(|| {
            let negation = self.builder.ins().bxor_imm_u(value, 1);
            self.negated.insert(negation, flag);
            Number::Computed(negation, Interval::FLAG)
        })
    }

    /// The same choice between two sides, by a condition that is no negation.
    pub fn affirmed<T>(&mut self, condition: Number, [then, otherwise]: [T; 2]) -> (Value, [T; 2]) {
        let value = self.value(condition);
        match self.negated.get(&value) {
            Some(&opposite) => (self.value(opposite), [otherwise, then]),
            None => (value, [then, otherwise]),
        }
    }

    /// `condition` is a flag.
    pub fn select(&mut self, condition: Number, then: Number, otherwise: Number) -> Number {
        match (condition, then, otherwise) {
            (Number::FALSE, ..) => otherwise,
            (Number::Known(_), ..) => then,
            _ if then == otherwise => then,
            (_, _, Number::FALSE) if then.is_flag() => self.and(condition, then),
            (_, Number::TRUE, _) if otherwise.is_flag() => self.or(condition, otherwise),
            _ => {
                let interval = then.interval().hull(otherwise.interval());
                let sides = [then, otherwise].map(|side| self.value(side));
                let (condition, [then, otherwise]) = self.affirmed(condition, sides);
                Number::new(self.builder.ins().select(condition, then, otherwise), interval)
            }
        }
    }

    pub fn wrap(&mut self, scalar: Scalar, number: Number) -> Number {
        let (value, interval) = match number {
            Number::Known(word) => return Number::Known(scalar.wrap(word)),
            Number::Computed(value, _) => (value, Interval::of(scalar)),
        };
        if interval.covers(number.interval()) {
            return number;
        }
        let wrapped = match narrow_type(scalar) {
            Some(narrow) => {
                let low_bits = self.builder.ins().ireduce(narrow, value);
                self.extend(scalar, low_bits)
            }
            None => self.builder.ins().band_imm_u(value, 1),
        };
        Number::new(wrapped, interval)
    }

    fn extend(&mut self, scalar: Scalar, low_bits: Value) -> Value {
        let ins = self.builder.ins();
        if scalar.is_signed() { ins.sextend(I64, low_bits) } else { ins.uextend(I64, low_bits) }
    }

    pub fn unary(&mut self, operator: Unary, scalar: Scalar, operand: Number) -> Number {
        let is_whole = !scalar.is_float() && !operator.result(scalar).is_float();
        let result = match operator {
            Unary::Convert(Scalar::Bool) if is_whole => self.flag(operand),
            Unary::Convert(_) if is_whole => operand,
            Unary::Not if scalar == Scalar::Bool && operand.is_flag() => self.not(operand),
            Unary::Not if is_whole => {
                self.binary(Binary::Xor, scalar, operand, Number::Known(scalar.wrap(Word::MAX)))
            }
            Unary::Negate if is_whole => {
                self.binary(Binary::Subtract, scalar, Number::FALSE, operand)
            }
            Unary::Abs if scalar.is_signed() => {
                let value = self.value(operand);
                let interval = Interval::around([0, operand.interval().magnitude()]);
                Number::new(self.builder.ins().iabs(value), interval)
            }
            _ => return self.ask(Question::Unary(operator, scalar), operand, Number::FALSE),
        };
        self.wrap(operator.result(scalar), result)
    }

    pub fn binary(
        &mut self,
        operator: Binary,
        scalar: Scalar,
        left: Number,
        right: Number,
    ) -> Number {
        use Binary::*;
        match operator {
            _ if scalar.is_float() || left.known().and(right.known()).is_some() => None,
            Add | Subtract | Multiply => Some(self.in_ring(operator, scalar, left, right)),
            Divide | Modulo => Some(self.divide(operator, scalar, left, right)),
            And | Or | Xor => Some(self.bitwise(operator, left, right)),
            ShiftLeft | ShiftRight => Some(self.shift(operator, scalar, left, right)),
            RotateLeft | RotateRight => self.rotate(operator, scalar, left, right),
            Min | Max => {
                let test = if operator == Min { Greater } else { Less };
                let takes_right = self.compare(test, scalar, left, right);
                Some(self.select(takes_right, right, left))
            }
            Power => None,
            _ => Some(self.compare(operator, scalar, left, right)),
        }
        .unwrap_or_else(|| self.ask(Question::Binary(operator, scalar), left, right))
    }

    fn in_ring(&mut self, operator: Binary, scalar: Scalar, left: Number, right: Number) -> Number {
        let ([a, b], [c, d]) = (left.interval().ends(), right.interval().ends());
        let (left, right) = (self.value(left), self.value(right));
        let (value, interval) = match operator {
            Binary::Add => (self.builder.ins().iadd(left, right), Interval::around([a + c, b + d])),
            Binary::Subtract => {
                (self.builder.ins().isub(left, right), Interval::around([a - d, b - c]))
            }
            _ => (
                self.builder.ins().imul(left, right),
                Interval::around([a * c, a * d, b * c, b * d]),
            ),
        };
        self.wrap(scalar, Number::new(value, interval))
    }

    /// The machine never sees a divisor at which it could trap, whatever the intervals say.
    fn divide(&mut self, operator: Binary, scalar: Scalar, left: Number, right: Number) -> Number {
        let is_signed = scalar.is_signed();
        let doubted =
            right.known().map_or(Number::new(self.value(right), Interval::ALL), Number::Known);
        let shifted =
            self.binary(Binary::Add, Scalar::U64, doubted, Number::Known(is_signed.into()));
        let is_special =
            self.binary(Binary::LessOrEqual, Scalar::U64, shifted, Number::Known(is_signed.into()));
        let divisor = self.select(is_special, Number::TRUE, doubted);
        let interval = division_interval(operator, is_signed, left.interval(), right.known());
        let (dividend, divisor) = (self.value(left), self.value(divisor));
        let ins = self.builder.ins();
        let value = match (operator, is_signed) {
            (Binary::Modulo, true) => return Number::new(ins.srem(dividend, divisor), interval),
            (Binary::Modulo, false) => return Number::new(ins.urem(dividend, divisor), interval),
            (_, true) => ins.sdiv(dividend, divisor),
            (_, false) => ins.udiv(dividend, divisor),
        };
        // For a divisor of 0 or -1, the quotient is the product.
        let product = self.binary(Binary::Multiply, Scalar::I64, left, right);
        let quotient = self.select(is_special, product, Number::new(value, interval));
        let quotient = Number::new(self.value(quotient), interval);
        self.wrap(scalar, quotient)
    }

    fn bitwise(&mut self, operator: Binary, left: Number, right: Number) -> Number {
        let (left, right) = if left.known().is_some() { (right, left) } else { (left, right) };
        match (operator, right) {
            (Binary::Or | Binary::Xor, Number::FALSE) => return left,
            (Binary::And, Number::TRUE) if left.is_flag() => return left,
            (Binary::Or, Number::TRUE) if left.is_flag() => return right,
            _ => {}
        }
        let intervals = [left.interval(), right.interval()];
        let mask = intervals.iter().filter(|it| it.low >= 0).map(|it| it.high).min();
        let interval = match (operator, mask) {
            (Binary::And, Some(high)) => Interval { low: 0, high },
            _ => intervals[0].hull(intervals[1]).by_bits(),
        };
        let (left, right) = (self.value(left), self.value(right));
        let value = match operator {
            Binary::And => self.builder.ins().band(left, right),
            Binary::Or => self.builder.ins().bor(left, right),
            _ => self.builder.ins().bxor(left, right),
        };
        Number::new(value, interval)
    }

    fn shift(&mut self, operator: Binary, scalar: Scalar, left: Number, by: Number) -> Number {
        let (value, shrunk) = (self.value(left), left.interval().hull(Interval::only(0)));
        if operator == Binary::ShiftRight && scalar.is_signed() {
            let by = self.binary(Binary::Min, Scalar::U64, by, Number::Known(63));
            let by = self.value(by);
            return Number::new(self.builder.ins().sshr(value, by), shrunk);
        }
        let places = self.value(by);
        let shifted = if operator == Binary::ShiftLeft {
            let value = self.builder.ins().ishl(value, places);
            self.wrap(scalar, Number::new(value, Interval::ALL))
        } else {
            let interval = if shrunk.low == 0 { shrunk } else { Interval::ALL };
            Number::new(self.builder.ins().ushr(value, places), interval)
        };
        let is_inside =
            self.binary(Binary::Less, Scalar::U64, by, Number::Known(scalar.bits().into()));
        self.select(is_inside, shifted, Number::FALSE)
    }

    fn rotate(
        &mut self,
        operator: Binary,
        scalar: Scalar,
        left: Number,
        by: Number,
    ) -> Option<Number> {
        let narrow = narrow_type(scalar)?;
        let (mut value, by) = (self.value(left), self.value(by));
        if narrow != I64 {
            value = self.builder.ins().ireduce(narrow, value);
        }
        let ins = self.builder.ins();
        value =
            if operator == Binary::RotateLeft { ins.rotl(value, by) } else { ins.rotr(value, by) };
        if narrow != I64 {
            value = self.extend(scalar, value);
        }
        Some(Number::new(value, Interval::of(scalar)))
    }

    fn compare(&mut self, operator: Binary, scalar: Scalar, left: Number, right: Number) -> Number {
        if let Some(answer) = foresee(operator, scalar, left.interval(), right.interval()) {
            return Number::Known(answer);
        }
        let signed = match operator {
            Binary::Equal => IntCC::Equal,
            Binary::NotEqual => IntCC::NotEqual,
            Binary::Less => IntCC::SignedLessThan,
            Binary::LessOrEqual => IntCC::SignedLessThanOrEqual,
            Binary::Greater => IntCC::SignedGreaterThan,
            _ => IntCC::SignedGreaterThanOrEqual,
        };
        let test = if scalar.is_signed() { signed } else { signed.unsigned() };
        let (left, right) = (self.value(left), self.value(right));
        let truth = self.builder.ins().icmp(test, left, right);
        self.widened(truth)
    }
}

/// Holds each quotient or remainder before it is wrapped.
fn division_interval(
    operator: Binary,
    is_signed: bool,
    dividend: Interval,
    divisor: Option<Word>,
) -> Interval {
    let ([low, high], most) = (dividend.ends(), dividend.magnitude());
    match (operator, divisor.map(|word| i128::from(word as i64))) {
        _ if !is_signed && low < 0 => Interval::ALL,
        (Binary::Modulo, Some(by @ 1..)) => {
            Interval::around([low.clamp(1 - by, 0), high.clamp(0, by - 1)])
        }
        (Binary::Divide, Some(by @ 1..)) => Interval::around([low / by, high / by]),
        (Binary::Divide, _) if is_signed => Interval::around([-most, most]),
        _ => Interval::around([low, 0, high]),
    }
}
