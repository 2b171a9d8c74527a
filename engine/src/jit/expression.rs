//! Expressions, and their tests.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::I64;
use plcbip_components::{AlarmId, Binary, Expr, Place, Scalar, Test, Timebase, Unary, Word};

use super::calls::Question;
use super::flow::{BRANCH_COST, cost};
use super::number::{Interval, Number};
use super::translation::Translator;

impl Translator<'_> {
    pub fn word(&mut self, expr: &Expr) -> Number {
        if let Some(number) = self.on_reals(expr) {
            return number;
        }
        match expr {
            Expr::Constant(word) => Number::Known(*word),
            Expr::Load(place) => self.load(place),
            Expr::Unary(operator, scalar, operand) => {
                let operand = self.word(operand);
                self.unary(*operator, *scalar, operand)
            }
            Expr::Binary(operator, scalar, both) => {
                let [left, right] = both.each_ref().map(|operand| self.word(operand));
                self.binary(*operator, *scalar, left, right)
            }
            Expr::Select(operands) => self.one_of(operands),
            Expr::Now(timebase) => self.now(*timebase),
            Expr::Age(timebase, clock) => self.age(*timebase, clock),
            Expr::Lookup(table, position) => {
                let position = self.word(position);
                self.look_up(table, position)
            }
            Expr::Checked(Test::Fits, alarm, operation) => self.fitted(*alarm, operation),
            Expr::Checked(Test::NonZero, alarm, operand) => {
                let number = self.word(operand);
                let is_zero = self.binary(Binary::Equal, Scalar::I64, number, Number::FALSE);
                self.raise(*alarm, is_zero);
                number
            }
            Expr::Checked(Test::Within(_, low, high), alarm, operand) => {
                let number = self.word(operand);
                self.within(number, [*low, *high], *alarm)
            }
        }
    }

    pub fn condition(&mut self, expr: &Expr) -> Number {
        let number = self.word(expr);
        self.flag(number)
    }

    fn one_of(&mut self, [condition, then, otherwise]: &[Expr; 3]) -> Number {
        let holds = self.condition(condition);
        if let Number::Known(word) = holds {
            return self.word(if word != 0 { then } else { otherwise });
        }
        if cost(then) + cost(otherwise) > BRANCH_COST {
            return self.branch_to(holds, [then, otherwise]);
        }
        let (outer, fails) = (self.predicate, self.not(holds));
        let [then, otherwise] = [(holds, then), (fails, otherwise)].map(|(is_taken, side)| {
            self.predicate = self.and(outer, is_taken);
            self.word(side)
        });
        self.predicate = outer;
        self.select(holds, then, otherwise)
    }

    fn branch_to(&mut self, holds: Number, sides: [&Expr; 2]) -> Number {
        let [then, otherwise, join] = [(); 3].map(|()| self.builder.create_block());
        let ((holds, [taken, other]), before) =
            (self.affirmed(holds, [then, otherwise]), self.cache.clone());
        self.builder.ins().brif(holds, taken, &[], other, &[]);
        let [first, second] = [(then, sides[0]), (otherwise, sides[1])].map(|(block, side)| {
            self.go_on_in(block);
            let number = self.word(side);
            let value = self.value(number);
            self.builder.ins().jump(join, &[value.into()]);
            self.cache = before.clone();
            number.interval()
        });
        let value = self.builder.append_block_param(join, I64);
        self.go_on_in(join);
        Number::new(value, first.hull(second))
    }

    fn age(&mut self, timebase: Timebase, clock: &Place) -> Number {
        let (now, since) = (self.now(timebase), self.load(clock));
        let age = self.binary(Binary::Subtract, Scalar::I64, now, since);
        if self.setting.whole().is_none() {
            let [apart, turned] =
                [since, age].map(|it| self.binary(Binary::Xor, Scalar::I64, now, it));
            let sign = self.binary(Binary::And, Scalar::I64, apart, turned);
            let saturates = self.binary(Binary::Less, Scalar::I64, sign, Number::FALSE);
            self.stop_if(saturates);
        }
        age
    }

    fn within(&mut self, number: Number, [low, high]: [Word; 2], alarm: AlarmId) -> Number {
        let offset = self.binary(Binary::Subtract, Scalar::I64, number, Number::Known(low));
        let width = Number::Known(high.wrapping_sub(low));
        let is_outside = self.binary(Binary::Greater, Scalar::U64, offset, width);
        self.raise(alarm, is_outside);
        let number = match self.setting.awaited(alarm) {
            Some(_) => self.select(is_outside, Number::Known(low), number),
            None => number,
        };
        let bounds = Interval { low: low as i64, high: high as i64 };
        if bounds.low > bounds.high || bounds.covers(number.interval()) {
            return number;
        }
        Number::new(self.value(number), bounds)
    }

    fn fitted(&mut self, alarm: AlarmId, operation: &Expr) -> Number {
        let (result, overflows) = match *operation {
            Expr::Unary(operator, scalar, ref operand) => {
                let operand = self.word(operand);
                let result = self.unary(operator, scalar, operand);
                let exact = match operator {
                    _ if operator.result(scalar) == Scalar::Bool => None,
                    Unary::Convert(to) if Scalar::I64.covers(scalar) && Scalar::I64.covers(to) => {
                        Some(operand)
                    }
                    Unary::Negate | Unary::Abs if is_narrow(scalar) => {
                        Some(self.unary(operator, Scalar::I64, operand))
                    }
                    _ => None,
                };
                let question = Question::UnaryOverflows(operator, scalar);
                (result, self.overflows(result, exact, question, [operand, Number::FALSE]))
            }
            Expr::Binary(operator, scalar, ref both) => {
                use Binary::{Add, Divide, Multiply, Subtract};
                let [left, right] = both.each_ref().map(|operand| self.word(operand));
                let exact = (is_narrow(scalar)
                    && matches!(operator, Add | Subtract | Multiply | Divide))
                .then(|| self.binary(operator, Scalar::I64, left, right));
                let result = match exact {
                    Some(exact) => self.wrap(scalar, exact),
                    None => self.binary(operator, scalar, left, right),
                };
                let question = Question::BinaryOverflows(operator, scalar);
                (result, self.overflows(result, exact, question, [left, right]))
            }
            _ => return self.word(operation),
        };
        self.raise(alarm, overflows);
        result
    }

    /// `exact` is the result before it was wrapped, where a word holds that.
    fn overflows(
        &mut self,
        result: Number,
        exact: Option<Number>,
        question: Question,
        [left, right]: [Number; 2],
    ) -> Number {
        match exact {
            Some(exact) if exact == result => Number::FALSE,
            Some(exact) => self.binary(Binary::NotEqual, Scalar::I64, exact, result),
            None => {
                let answer = self.ask(question, left, right);
                self.flag(answer)
            }
        }
    }
}

fn is_narrow(scalar: Scalar) -> bool {
    !scalar.is_float() && scalar.bits() <= 32
}
