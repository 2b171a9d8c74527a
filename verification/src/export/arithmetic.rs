//! The operators of [`plcbip_components::operator`], on terms. Each is exact, or else unfit.

use plcbip_components::{Binary, Scalar, Unary};

use super::term::{Dialect, Extent, TOO_WIDE, Term, Unfit, all, any, literal, not};
use crate::circuit::gcd;

pub const REAL: Unfit = Unfit("REAL arithmetic");

pub struct Arithmetic {
    pub dialect: Dialect,
    /// Whether some term counts on an `int` that overflows to wrap, which C leaves open.
    pub relies_on_wrapping: bool,
}

/// A result, and the condition that it has overflowed.
pub struct Computed {
    pub value: Term,
    pub overflows: String,
}

impl From<Term> for Computed {
    fn from(value: Term) -> Computed {
        Computed { value, overflows: false.to_string() }
    }
}

/// Whether an `int` holds every value of the type.
pub fn is_narrow(scalar: Scalar) -> bool {
    Scalar::I32.covers(scalar)
}

impl Arithmetic {
    pub fn unary(&mut self, operator: Unary, scalar: Scalar, x: Term) -> Result<Computed, Unfit> {
        if scalar.is_float() || operator.result(scalar).is_float() {
            return Err(REAL);
        }
        check_sign(scalar, &x)?;
        match operator {
            Unary::Not if scalar == Scalar::Bool => Ok(Term::Truth(not(&x.truth())).into()),
            Unary::Convert(Scalar::Bool) => Ok(Term::Truth(x.truth()).into()),
            Unary::Convert(target) => self.fit(x, target),
            Unary::Not => {
                let ones = Term::Constant(if scalar.is_signed() { -1 } else { scalar.max() });
                self.ring(Binary::Subtract, scalar, &ones, &x)
            }
            Unary::Negate => self.ring(Binary::Subtract, scalar, &Term::Constant(0), &x),
            Unary::Abs if x.extent().low < 0 => {
                let negated = self.ring(Binary::Subtract, scalar, &Term::Constant(0), &x)?;
                let is_negative = self.compare(Binary::Less, &x, &Term::Constant(0))?;
                Ok(Computed { value: self.select(&is_negative, &negated.value, &x)?, ..negated })
            }
            _ => Ok(x.into()),
        }
    }

    pub fn binary(
        &mut self,
        operator: Binary,
        scalar: Scalar,
        [a, b]: [&Term; 2],
    ) -> Result<Computed, Unfit> {
        use Binary::*;
        if scalar.is_float() {
            return Err(REAL);
        }
        check_sign(scalar, a)?;
        if !operator.is_shift() {
            check_sign(scalar, b)?;
        }
        let is_logical = scalar == Scalar::Bool;
        let value = match operator {
            And if is_logical => Term::Truth(all([a.truth(), b.truth()])),
            Or if is_logical => Term::Truth(any([a.truth(), b.truth()])),
            Xor | NotEqual if is_logical => Term::Truth(infix(&a.truth(), "!=", &b.truth())),
            Equal if is_logical => Term::Truth(infix(&a.truth(), "==", &b.truth())),
            Add | Subtract | Multiply => return self.ring(operator, scalar, a, b),
            Divide => return self.divide(scalar, a, b),
            Modulo => self.modulo(a, b)?,
            Power => return Err(REAL),
            And | Or | Xor => self.bitwise(operator, a, b)?,
            ShiftLeft | ShiftRight => self.shift(operator, scalar, a, b)?,
            RotateLeft | RotateRight => self.rotate(operator, scalar, a, b)?,
            Min | Max => self.extreme(operator, a, b)?,
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => {
                Term::Truth(self.compare(operator, a, b)?)
            }
        };
        Ok(value.into())
    }

    pub fn select(&self, condition: &str, then: &Term, otherwise: &Term) -> Result<Term, Unfit> {
        let is_logical = |term: &Term| matches!(term, Term::Truth(_) | Term::Constant(0 | 1));
        if is_logical(then) && is_logical(otherwise) {
            let (yes, no, condition) = (then.truth(), otherwise.truth(), condition.to_owned());
            return Ok(Term::Truth(match (yes.as_str(), no.as_str()) {
                ("true", _) => any([condition, no]),
                (_, "true") => any([not(&condition), yes]),
                _ => any([all([condition.clone(), yes]), all([not(&condition), no])]),
            }));
        }
        let ([yes, no], _) = self.alike(then, otherwise)?;
        let extent = then.extent().union(otherwise.extent());
        Term::count(self.dialect.either(condition, &yes, &no), extent)
    }

    pub fn compare(&self, operator: Binary, a: &Term, b: &Term) -> Result<String, Unfit> {
        let symbol = match operator {
            Binary::Equal => "==",
            Binary::NotEqual => "!=",
            Binary::Less => "<",
            Binary::LessOrEqual => "<=",
            Binary::Greater => ">",
            _ => ">=",
        };
        let (x, y) = (a.extent(), b.extent());
        match self.alike(a, b) {
            Ok(([a, b], _)) => Ok(infix(&a, symbol, &b)),
            Err(_) if x.high < y.low => Ok((operator.apply(Scalar::U8, 0, 1) != 0).to_string()),
            Err(_) if x.low > y.high => Ok((operator.apply(Scalar::U8, 1, 0) != 0).to_string()),
            Err(unfit) => Err(unfit),
        }
    }

    /// The condition that `x` is below `low` or above `high`.
    pub fn is_outside(&self, x: &Term, low: i128, high: i128) -> Result<String, Unfit> {
        let mut sides = Vec::new();
        if x.extent().low < low {
            sides.push(self.compare(Binary::Less, x, &Term::Constant(low))?);
        }
        if x.extent().high > high {
            sides.push(self.compare(Binary::Greater, x, &Term::Constant(high))?);
        }
        Ok(any(sides))
    }

    /// Both in their greatest common unit, and that unit.
    fn alike(&self, a: &Term, b: &Term) -> Result<([String; 2], i128), Unfit> {
        let unit = gcd(a.extent().unit, b.extent().unit);
        Ok(([a.in_unit(unit, self.dialect)?, b.in_unit(unit, self.dialect)?], unit))
    }

    fn plain(&self, x: &Term) -> Result<String, Unfit> {
        x.in_unit(1, self.dialect)
    }

    /// An exact result as a value of `scalar`.
    fn fit(&self, exact: Term, scalar: Scalar) -> Result<Computed, Unfit> {
        if exact.extent().is_within(scalar) {
            return Ok(exact.into());
        }
        let overflows = self.is_outside(&exact, scalar.min(), scalar.max())?;
        Ok(Computed { value: wrapped(&self.plain(&exact)?, scalar)?, overflows })
    }

    /// Addition, subtraction and multiplication, whose low bits depend on low bits alone.
    fn ring(
        &mut self,
        operator: Binary,
        scalar: Scalar,
        a: &Term,
        b: &Term,
    ) -> Result<Computed, Unfit> {
        let (x, y) = (a.extent(), b.extent());
        let (symbol, low, high) = match operator {
            Binary::Add => ("+", x.low + y.low, x.high + y.high),
            Binary::Subtract => ("-", x.low - y.high, x.high - y.low),
            _ => {
                let corners = [x.low, x.high].map(|x| [y.low, y.high].map(|y| x.saturating_mul(y)));
                let [[p, q], [r, s]] = corners;
                ("*", p.min(q).min(r).min(s), p.max(q).max(r).max(s))
            }
        };
        let ([left, right], unit) = match operator {
            _ if is_narrow(scalar) => ([self.plain(a)?, self.plain(b)?], 1),
            Binary::Multiply => (
                [a.in_unit(x.unit, self.dialect)?, b.in_unit(y.unit, self.dialect)?],
                x.unit.saturating_mul(y.unit),
            ),
            _ => self.alike(a, b)?,
        };
        let (text, extent) = (infix(&left, symbol, &right), Extent { low, high, unit });
        if extent.fits_int() || !is_narrow(scalar) {
            return self.fit(Term::count(text, extent)?, scalar);
        }
        self.relies_on_wrapping = true;
        let overflows = overflow_beyond_int(operator, scalar, &left, &right);
        Ok(Computed { value: wrapped(&text, scalar)?, overflows })
    }

    fn divide(&mut self, scalar: Scalar, a: &Term, b: &Term) -> Result<Computed, Unfit> {
        let (x, y) = (a.extent(), b.extent());
        if let (Term::Count(text, _), &Term::Constant(divisor @ 1..)) = (a, b)
            && x.unit % divisor == 0
        {
            let [low, high, unit] = [x.low, x.high, x.unit].map(|each| each / divisor);
            return Ok(Term::Count(text.clone(), Extent { low, high, unit }).into());
        }
        let ([left, right], unit) = self.alike(a, b)?;
        let least_divisor = y.low.max(unit).max(1);
        let most = x.magnitude() / least_divisor;
        let extent = match y.low {
            0.. => Extent::between(x.low.min(0) / least_divisor, x.high.max(0) / least_divisor),
            _ => Extent::between(-most, most),
        };
        let mut text = infix(&left, "/", &right);
        if !extent.fits_int() && scalar == Scalar::I32 {
            // The processor traps on the one quotient that overflows.
            let negated = self.ring(Binary::Subtract, scalar, &Term::Constant(0), a)?;
            let is_negation = self.compare(Binary::Equal, b, &Term::Constant(-1))?;
            text = self.dialect.either(&is_negation, &self.plain(&negated.value)?, &text);
            let value = Term::Count(self.unless_zero(b, text), Extent::of(scalar));
            return Ok(Computed { value, overflows: all([is_negation, negated.overflows]) });
        }
        self.fit(Term::count(self.unless_zero(b, text), extent)?, scalar)
    }

    fn modulo(&self, a: &Term, b: &Term) -> Result<Term, Unfit> {
        let (x, y) = (a.extent(), b.extent());
        let ([left, right], unit) = self.alike(a, b)?;
        let mut text = infix(&left, "%", &right);
        if y.low < 0 && (Extent { unit, ..x }).counted().low == Scalar::I32.min() {
            text = self.dialect.either(&infix(&right, "==", "(-1)"), "0", &text);
        }
        let most = (y.magnitude() - unit).max(0);
        let extent = Extent { low: x.low.clamp(-most, 0), high: x.high.clamp(0, most), unit };
        Term::count(self.unless_zero(b, text), extent)
    }

    fn unless_zero(&self, divisor: &Term, text: String) -> String {
        match divisor.extent().contains(0) {
            true => self.dialect.either(&divisor.truth(), &text, "0"),
            false => text,
        }
    }

    fn bitwise(&self, operator: Binary, a: &Term, b: &Term) -> Result<Term, Unfit> {
        let (x, y) = (a.extent(), b.extent());
        let both = x.union(y);
        let power = (both.high.max(-1 - both.low) as u128 + 1).next_power_of_two() as i128;
        let natural = [x, y].into_iter().filter(|each| each.low >= 0).map(|each| each.high).min();
        let extent = match natural {
            Some(mask) if operator == Binary::And => Extent::between(0, mask),
            _ => Extent::between(if both.low < 0 { -power } else { 0 }, power - 1),
        };
        let symbol = match operator {
            Binary::And => "&",
            Binary::Or => "|",
            _ => "^",
        };
        Term::count(infix(&self.plain(a)?, symbol, &self.plain(b)?), extent)
    }

    /// A count below 0 stands for a huge one.
    fn shift(&self, operator: Binary, scalar: Scalar, a: &Term, by: &Term) -> Result<Term, Unfit> {
        let (x, value, count) = (a.extent(), self.plain(a)?, self.plain(by)?);
        let last = i128::from(scalar.bits().min(32)) - 1;
        let is_far = self.is_outside(by, 0, last)?;
        if operator == Binary::ShiftRight {
            let count = self.dialect.either(&is_far, "31", &count);
            let extent = Extent::between(x.low.min(0), x.high.max(0));
            return Term::count(self.dialect.shift_right(&value, &count), extent);
        }
        let text = self.dialect.shift_left(&value, &count);
        let shifted = match by.extent() {
            _ if is_narrow(scalar) => wrapped(&text, scalar)?,
            Extent { low: 0.., high: most @ ..32, .. } => {
                Term::count(text, Extent::between(x.low.min(0) << most, x.high.max(0) << most))?
            }
            _ => return Err(TOO_WIDE),
        };
        self.select(&is_far, &Term::Constant(0), &shifted)
    }

    fn rotate(&self, operator: Binary, scalar: Scalar, a: &Term, by: &Term) -> Result<Term, Unfit> {
        let bits = i128::from(scalar.bits());
        if bits > 16 {
            return Err(TOO_WIDE);
        }
        let pattern = infix(&self.plain(a)?, "&", &literal((1 << bits) - 1));
        let near = infix(&self.plain(by)?, "&", &literal(bits - 1));
        let far = infix(&literal(bits), "-", &near);
        let (left, right) = if operator == Binary::RotateLeft { (near, far) } else { (far, near) };
        let high = self.dialect.shift_left(&pattern, &left);
        wrapped(&infix(&high, "|", &self.dialect.shift_right(&pattern, &right)), scalar)
    }

    pub fn extreme(&self, operator: Binary, a: &Term, b: &Term) -> Result<Term, Unfit> {
        let (x, y) = (a.extent(), b.extent());
        let ([left, right], unit) = self.alike(a, b)?;
        let (symbol, low, high) = match operator {
            Binary::Min => ("<", x.low.min(y.low), x.high.min(y.high)),
            _ => (">", x.low.max(y.low), x.high.max(y.high)),
        };
        let text = self.dialect.either(&infix(&left, symbol, &right), &left, &right);
        Term::count(text, Extent { low, high, unit })
    }
}

fn infix(left: &str, symbol: &str, right: &str) -> String {
    format!("({left} {symbol} {right})")
}

/// Words are read as signed, so an unsigned one that looks negative is huge.
fn check_sign(scalar: Scalar, x: &Term) -> Result<(), Unfit> {
    if scalar == Scalar::U64 && x.extent().low < 0 { Err(TOO_WIDE) } else { Ok(()) }
}

/// The value of `scalar` with the low bits of an `int`.
fn wrapped(text: &str, scalar: Scalar) -> Result<Term, Unfit> {
    let (mask, sign) = (scalar.max() - scalar.min(), -scalar.min());
    let text = match scalar {
        Scalar::I32 => text.to_owned(),
        _ if !is_narrow(scalar) => return Err(TOO_WIDE),
        _ if scalar.is_signed() => format!("((({text} & {mask}) ^ {sign}) - {sign})"),
        _ => format!("({text} & {mask})"),
    };
    Ok(Term::Count(text, Extent::of(scalar)))
}

/// The condition that a result overflows `scalar`, where an `int` cannot hold it either.
fn overflow_beyond_int(operator: Binary, scalar: Scalar, a: &str, b: &str) -> String {
    let (min, max) = (literal(scalar.min()), literal(scalar.max()));
    match operator {
        Binary::Add => {
            format!("(({b} > 0 && {a} > {max} - {b}) || ({b} < 0 && {a} < {min} - {b}))")
        }
        Binary::Subtract => {
            format!("(({b} < 0 && {a} > {max} + {b}) || ({b} > 0 && {a} < {min} + {b}))")
        }
        _ if !scalar.is_signed() => format!("({a} != 0 && {b} > {max} / {a})"),
        _ => format!("(({a} == (-1) && {b} == {min}) || ({a} != 0 && ({a} * {b}) / {a} != {b}))"),
    }
}
