//! The operators on floats. A NaN is given its one word only when it leaves the float registers.
//!
//! Single precision is computed as such. For these operators that gives what the interpreter gets by
//! rounding twice.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F32, F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};
use plcbip_components::{Binary, Expr, Scalar, Unary};

use super::number::{Interval, Number};
use super::translation::Translator;

fn type_of(scalar: Scalar) -> Type {
    if scalar == Scalar::F32 { F32 } else { F64 }
}

/// The float type of an operation that the machine has an instruction for.
fn native_result(expr: &Expr) -> Option<Scalar> {
    use Binary::{Add, Divide, Max, Min, Multiply, Subtract};
    use Unary::{Abs, Convert, Negate, Round, Sqrt};
    match *expr {
        Expr::Unary(Convert(scalar), ..)
        | Expr::Unary(Negate | Abs | Round | Sqrt, scalar, _)
        | Expr::Binary(Add | Subtract | Multiply | Divide | Min | Max, scalar, _) => {
            scalar.is_float().then_some(scalar)
        }
        _ => None,
    }
}

impl Translator<'_> {
    /// The word of an operation that takes or gives a float, if the machine can do it.
    pub fn on_reals(&mut self, expr: &Expr) -> Option<Number> {
        if let Some(scalar) = native_result(expr) {
            let real = self.real(expr, scalar);
            return Some(self.word_of_real(real, scalar));
        }
        match *expr {
            Expr::Binary(operator, scalar, ref both)
                if scalar.is_float() && operator.is_comparison() =>
            {
                let [left, right] = both.each_ref().map(|operand| self.real(operand, scalar));
                let truth = self.builder.ins().fcmp(test(operator), left, right);
                Some(self.widened(truth))
            }
            Expr::Unary(Unary::Convert(to), from, ref operand)
                if from.is_float() && !matches!(to, Scalar::Bool | Scalar::U64) =>
            {
                let real = self.real(operand, from);
                let whole = self.builder.ins().fcvt_to_sint_sat(I64, real);
                Some(self.wrap(to, Number::new(whole, Interval::ALL)))
            }
            _ => None,
        }
    }

    fn word_of_real(&mut self, real: Value, scalar: Scalar) -> Number {
        let is_single = scalar == Scalar::F32;
        let mut bits = self.builder.ins().bitcast(
            if is_single { I32 } else { I64 },
            MemFlagsData::new(),
            real,
        );
        if is_single {
            bits = self.builder.ins().uextend(I64, bits);
        }
        let is_nan = self.builder.ins().fcmp(FloatCC::Unordered, real, real);
        let (is_nan, nan) = (self.widened(is_nan), Number::Known(scalar.of_real(f64::NAN)));
        self.select(is_nan, nan, Number::new(bits, Interval::ALL))
    }

    fn real(&mut self, expr: &Expr, scalar: Scalar) -> Value {
        let is_native = native_result(expr) == Some(scalar);
        match *expr {
            Expr::Unary(Unary::Convert(_), from, ref operand) if is_native => {
                self.real_from(operand, from, scalar)
            }
            Expr::Unary(operator, _, ref operand) if is_native => {
                let operand = self.real(operand, scalar);
                match operator {
                    Unary::Negate => self.builder.ins().fneg(operand),
                    Unary::Abs => self.builder.ins().fabs(operand),
                    Unary::Round => self.builder.ins().nearest(operand),
                    _ => self.builder.ins().sqrt(operand),
                }
            }
            Expr::Binary(operator, _, ref both) if is_native => {
                let [left, right] = both.each_ref().map(|operand| self.real(operand, scalar));
                self.arithmetic(operator, left, right)
            }
            _ => {
                let word = self.word(expr);
                let mut bits = self.value(word);
                if scalar == Scalar::F32 {
                    bits = self.builder.ins().ireduce(I32, bits);
                }
                self.builder.ins().bitcast(type_of(scalar), MemFlagsData::new(), bits)
            }
        }
    }

    fn arithmetic(&mut self, operator: Binary, left: Value, right: Value) -> Value {
        let ins = self.builder.ins();
        let takes_right = match operator {
            Binary::Add => return ins.fadd(left, right),
            Binary::Subtract => return ins.fsub(left, right),
            Binary::Multiply => return ins.fmul(left, right),
            Binary::Divide => return ins.fdiv(left, right),
            Binary::Min => ins.fcmp(FloatCC::LessThan, right, left),
            _ => ins.fcmp(FloatCC::GreaterThan, right, left),
        };
        self.builder.ins().select(takes_right, right, left)
    }

    fn real_from(&mut self, operand: &Expr, from: Scalar, to: Scalar) -> Value {
        if from.is_float() {
            let real = self.real(operand, from);
            return match (from, to) {
                (Scalar::F32, Scalar::F64) => self.builder.ins().fpromote(F64, real),
                (Scalar::F64, Scalar::F32) => self.builder.ins().fdemote(F32, real),
                _ => real,
            };
        }
        let word = self.word(operand);
        let whole = self.value(word);
        match from {
            Scalar::U64 => self.builder.ins().fcvt_from_uint(type_of(to), whole),
            _ => self.builder.ins().fcvt_from_sint(type_of(to), whole),
        }
    }
}

fn test(comparison: Binary) -> FloatCC {
    match comparison {
        Binary::Equal => FloatCC::Equal,
        Binary::NotEqual => FloatCC::NotEqual,
        Binary::Less => FloatCC::LessThan,
        Binary::LessOrEqual => FloatCC::LessThanOrEqual,
        Binary::Greater => FloatCC::GreaterThan,
        _ => FloatCC::GreaterThanOrEqual,
    }
}
