//! IEEE 754 arithmetic on bit patterns, rounding to nearest even, with one NaN.

use plcbip_components::Scalar;

use super::bits::{constant, resized};
use super::{Aig, Lit};

/// The bits of a signed exponent while it is worked on.
const EXPONENT: usize = 14;

/// `significand × 2^exponent`, unless it is infinite or NaN.
#[derive(Clone)]
pub struct Float {
    is_negative: Lit,
    significand: Vec<Lit>,
    exponent: Vec<Lit>,
    is_infinite: Lit,
    pub is_nan: Lit,
}

/// The bits of the fraction, and the exponent of the least step between two values.
fn format(scalar: Scalar) -> (usize, i128) {
    if scalar == Scalar::F32 { (23, -149) } else { (52, -1074) }
}

fn plus(aig: &mut Aig, exponent: &[Lit], offset: i128) -> Vec<Lit> {
    aig.add(exponent, &constant(offset, EXPONENT))
}

/// `bits`, with `count` zeros below them.
fn raised(bits: &[Lit], count: usize) -> Vec<Lit> {
    [&constant(0, count), bits].concat()
}

impl Float {
    pub fn unpack(aig: &mut Aig, pattern: &[Lit], scalar: Scalar) -> Float {
        let (width, least) = format(scalar);
        let (fraction, field) = pattern[..pattern.len() - 1].split_at(width);
        let (is_normal, is_special) =
            (aig.any(field.iter().copied()), aig.all(field.iter().copied()));
        let has_fraction = aig.any(fraction.iter().copied());
        let exponent = aig.add_with_carry(
            &resized(field, EXPONENT, Lit::FALSE),
            &constant(least - 1, EXPONENT),
            !is_normal,
        );
        Float {
            is_negative: pattern[pattern.len() - 1],
            significand: [fraction, &[is_normal]].concat(),
            exponent,
            is_infinite: aig.and(is_special, !has_fraction),
            is_nan: aig.and(is_special, has_fraction),
        }
    }

    pub fn of_integer(is_negative: Lit, magnitude: &[Lit]) -> Float {
        let significand = resized(magnitude, magnitude.len().max(1), Lit::FALSE);
        Float {
            is_negative,
            significand,
            exponent: constant(0, EXPONENT),
            is_infinite: Lit::FALSE,
            is_nan: Lit::FALSE,
        }
    }

    pub fn with_sign(self, change: impl FnOnce(Lit) -> Lit) -> Float {
        Float { is_negative: change(self.is_negative), ..self }
    }

    pub fn is_zero(&self, aig: &mut Aig) -> Lit {
        !aig.any(self.significand.iter().copied())
    }

    /// The same value with the top bit of its significand set, unless it is zero.
    fn normalized(mut self, aig: &mut Aig) -> Float {
        let width = self.significand.len();
        let mut shift = constant(0, EXPONENT);
        for stage in (0..=width.ilog2() as usize).rev() {
            let (kept, top) = self.significand.split_at(width - (1 << stage));
            shift[stage] = !aig.any(top.iter().copied());
            self.significand =
                aig.select_bits(shift[stage], &raised(kept, top.len()), &self.significand);
        }
        self.exponent = aig.subtract(&self.exponent, &shift);
        self
    }

    /// Drops `count` low bits, where that is an unsigned exponent, and rounds. The result has a bit more.
    fn rounded(aig: &mut Aig, bits: &[Lit], count: &[Lit]) -> Vec<Lit> {
        let (shifted, has_rest) = aig.shift_right(&raised(bits, 1), count, Lit::FALSE);
        let leans_up = aig.or(has_rest, shifted[1]);
        let goes_up = aig.and(shifted[0], leans_up);
        aig.add_with_carry(
            &resized(&shifted[1..], bits.len() + 1, Lit::FALSE),
            &constant(0, bits.len() + 1),
            goes_up,
        )
    }

    pub fn pack(mut self, aig: &mut Aig, scalar: Scalar) -> Vec<Lit> {
        let ((width, least), size) = (format(scalar), scalar.bits() as usize);
        self.significand =
            resized(&self.significand, self.significand.len().max(width + 1), Lit::FALSE);
        let (is_zero, excess) = (self.is_zero(aig), (self.significand.len() - width - 1) as i128);
        let normal = self.normalized(aig);
        // One less than the field of a normal number, as the hidden bit is added to it below.
        let field = plus(aig, &normal.exponent, excess - least);
        let is_tiny = field[EXPONENT - 1];
        let field = aig.select_bits(is_tiny, &constant(0, EXPONENT), &field);
        let to_least = aig.subtract(&constant(least, EXPONENT), &normal.exponent);
        let dropped = aig.select_bits(is_tiny, &to_least, &constant(excess, EXPONENT));
        let significand = Float::rounded(aig, &normal.significand, &dropped);
        let finite = aig.add(
            &raised(&field, width),
            &resized(&significand[..width + 2], width + EXPONENT, Lit::FALSE),
        );
        let infinity = (1i128 << (size - 1)) - (1 << width);
        let is_finite = aig.is_below(&finite, &constant(infinity, finite.len()));
        let magnitude =
            aig.select_bits(is_finite, &finite[..size - 1], &constant(infinity, size - 1));
        let magnitude = aig.select_bits(is_zero, &constant(0, size - 1), &magnitude);
        let mut pattern =
            aig.select_bits(normal.is_infinite, &constant(infinity, size - 1), &magnitude);
        pattern.push(normal.is_negative);
        aig.select_bits(normal.is_nan, &constant(scalar.of_real(f64::NAN).into(), size), &pattern)
    }

    /// Both operands are unpacked from one format.
    pub fn add(self, aig: &mut Aig, other: Float) -> Float {
        let key = |float: &Float| [&float.significand[..], &float.exponent].concat();
        let swaps = aig.is_less(&key(&self), &key(&other));
        let (large, small) = (self.or(aig, swaps, &other), other.or(aig, swaps, &self));
        let widened = |float: &Float| [&raised(&float.significand, 3)[..], &[Lit::FALSE]].concat();
        let distance = aig.subtract(&large.exponent, &small.exponent);
        let (mut aligned, has_rest) = aig.shift_right(&widened(&small), &distance, Lit::FALSE);
        aligned[0] = aig.or(aligned[0], has_rest);
        let subtracts = aig.xor(self.is_negative, other.is_negative);
        let addend = aig.negated_if(subtracts, &aligned);
        let significand = aig.add(&widened(&large), &addend);
        let (is_nonzero, both_negative) =
            (aig.any(significand.iter().copied()), aig.and(self.is_negative, other.is_negative));
        let cancels = aig.all([self.is_infinite, other.is_infinite, subtracts]);
        Float {
            is_negative: aig.select(is_nonzero, large.is_negative, both_negative),
            exponent: plus(aig, &large.exponent, -3),
            is_infinite: aig.or(self.is_infinite, other.is_infinite),
            is_nan: aig.any([self.is_nan, other.is_nan, cancels]),
            significand,
        }
    }

    /// This, or where `condition` holds, `other`.
    fn or(&self, aig: &mut Aig, condition: Lit, other: &Float) -> Float {
        Float {
            is_negative: aig.select(condition, other.is_negative, self.is_negative),
            significand: aig.select_bits(condition, &other.significand, &self.significand),
            exponent: aig.select_bits(condition, &other.exponent, &self.exponent),
            is_infinite: aig.select(condition, other.is_infinite, self.is_infinite),
            is_nan: aig.select(condition, other.is_nan, self.is_nan),
        }
    }

    pub fn multiply(self, aig: &mut Aig, other: Float) -> Float {
        let [a, b] = [&self, &other]
            .map(|each| resized(&each.significand, 2 * self.significand.len(), Lit::FALSE));
        let zeros = [&self, &other].map(|each| each.is_zero(aig));
        let (is_infinite, has_zero) = (aig.or(self.is_infinite, other.is_infinite), aig.any(zeros));
        let is_undefined = aig.and(is_infinite, has_zero);
        Float {
            is_negative: aig.xor(self.is_negative, other.is_negative),
            significand: aig.multiply(&a, &b),
            exponent: aig.add(&self.exponent, &other.exponent),
            is_nan: aig.any([self.is_nan, other.is_nan, is_undefined]),
            is_infinite,
        }
    }

    pub fn divide(self, aig: &mut Aig, other: Float) -> Float {
        let extra = self.significand.len() + 2;
        let zeros = [&self, &other].map(|each| each.is_zero(aig));
        let (a, b) = (self.normalized(aig), other.normalized(aig));
        let (quotient, rest) = aig.divide(&raised(&a.significand, extra), &b.significand);
        let significand = [&[aig.any(rest)], &quotient[..=extra]].concat();
        let exponent = aig.subtract(&a.exponent, &b.exponent);
        let undefined = [aig.all(zeros), aig.and(a.is_infinite, b.is_infinite)];
        Float {
            is_negative: aig.xor(a.is_negative, b.is_negative),
            significand: aig.select_bits(
                b.is_infinite,
                &constant(0, significand.len()),
                &significand,
            ),
            exponent: plus(aig, &exponent, -(extra as i128) - 1),
            is_infinite: aig.or(a.is_infinite, zeros[1]),
            is_nan: aig.any([a.is_nan, b.is_nan, undefined[0], undefined[1]]),
        }
    }

    /// The nearest whole number, ties to even.
    pub fn round(self, aig: &mut Aig) -> Float {
        let has_fraction = self.exponent[EXPONENT - 1];
        let places = aig.negated_if(Lit::TRUE, &self.exponent);
        let whole = Float::rounded(aig, &self.significand, &places);
        Float {
            significand: aig.select_bits(
                has_fraction,
                &whole,
                &resized(&self.significand, whole.len(), Lit::FALSE),
            ),
            exponent: aig.select_bits(has_fraction, &constant(0, EXPONENT), &self.exponent),
            ..self
        }
    }

    /// The sign and the truncated magnitude in 66 bits. Anything larger gives 2^65 or more.
    pub fn truncate(self, aig: &mut Aig) -> (Lit, Vec<Lit>) {
        const LIFT: usize = 66;
        let places = aig.subtract(&constant(LIFT as i128, EXPONENT), &self.exponent);
        let (mut magnitude, _) =
            aig.shift_right(&raised(&self.significand, LIFT), &places, Lit::FALSE);
        let is_huge = magnitude[LIFT - 1..].iter().copied().chain([places[EXPONENT - 1]]);
        magnitude[LIFT - 1] = aig.any(is_huge.collect::<Vec<_>>());
        magnitude.truncate(LIFT);
        (self.is_negative, magnitude)
    }
}

/// Whether `a` is less than `b`, and whether they are equal.
pub fn compare(aig: &mut Aig, a: &[Lit], b: &[Lit], scalar: Scalar) -> (Lit, Lit) {
    let [x, y] = [a, b].map(|pattern| Float::unpack(aig, pattern, scalar));
    // Signed magnitudes order as the values do, and make the two zeros one.
    let [a, b] = [a, b].map(|pattern| {
        let (magnitude, sign) = pattern.split_at(pattern.len() - 1);
        aig.negated_if(sign[0], &resized(magnitude, pattern.len(), Lit::FALSE))
    });
    let (is_ordered, is_less, is_equal) =
        (aig.and(!x.is_nan, !y.is_nan), aig.is_less(&a, &b), aig.is_equal(&a, &b));
    (aig.and(is_ordered, is_less), aig.and(is_ordered, is_equal))
}
