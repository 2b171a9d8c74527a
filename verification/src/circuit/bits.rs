//! Arithmetic on vectors of bits, the least significant first. Two operands have the same length.

use super::{Aig, Lit};

pub fn constant(value: i128, width: usize) -> Vec<Lit> {
    (0..width).map(|bit| Lit::constant((value >> bit.min(127)) & 1 == 1)).collect()
}

/// Cuts `bits` off, or continues them with `fill`.
pub fn resized(bits: &[Lit], width: usize, fill: Lit) -> Vec<Lit> {
    bits.iter().copied().chain(std::iter::repeat(fill)).take(width).collect()
}

pub fn inverted(bits: &[Lit]) -> Vec<Lit> {
    bits.iter().map(|bit| !*bit).collect()
}

impl Aig {
    pub fn variables(&mut self, width: usize) -> Vec<Lit> {
        (0..width).map(|_| self.variable()).collect()
    }

    pub fn zip(
        &mut self,
        a: &[Lit],
        b: &[Lit],
        gate: impl Fn(&mut Aig, Lit, Lit) -> Lit,
    ) -> Vec<Lit> {
        a.iter().zip(b).map(|(a, b)| gate(self, *a, *b)).collect()
    }

    pub fn select_bits(&mut self, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> Vec<Lit> {
        self.zip(then, otherwise, |aig, then, otherwise| aig.select(condition, then, otherwise))
    }

    pub fn add_with_carry(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> Vec<Lit> {
        let mut sum = Vec::with_capacity(a.len());
        for (&a, &b) in a.iter().zip(b) {
            let differ = self.xor(a, b);
            sum.push(self.xor(differ, carry));
            carry = self.majority(a, b, carry);
        }
        sum
    }

    fn majority(&mut self, a: Lit, b: Lit, c: Lit) -> Lit {
        let (both, either) = (self.and(a, b), self.or(a, b));
        let with_c = self.and(either, c);
        self.or(both, with_c)
    }

    pub fn add(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        self.add_with_carry(a, b, Lit::FALSE)
    }

    pub fn subtract(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        self.add_with_carry(a, &inverted(b), Lit::TRUE)
    }

    pub fn negated_if(&mut self, condition: Lit, bits: &[Lit]) -> Vec<Lit> {
        let flipped: Vec<_> = bits.iter().map(|bit| self.xor(*bit, condition)).collect();
        self.add_with_carry(&flipped, &constant(0, bits.len()), condition)
    }

    /// The low bits of the product.
    pub fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let rows = |bits: &[Lit]| bits.iter().filter(|bit| **bit != Lit::FALSE).count();
        let (a, b) = if rows(a) < rows(b) { (b, a) } else { (a, b) };
        let mut product = constant(0, a.len());
        for (shift, &bit) in b.iter().enumerate().filter(|(_, bit)| **bit != Lit::FALSE) {
            let row: Vec<_> =
                a[..a.len() - shift].iter().map(|each| self.and(*each, bit)).collect();
            let upper = self.add(&product[shift..], &row);
            product[shift..].copy_from_slice(&upper);
        }
        product
    }

    /// The quotient and remainder of unsigned numbers of any lengths, by restoring division.
    pub fn divide(&mut self, dividend: &[Lit], divisor: &[Lit]) -> (Vec<Lit>, Vec<Lit>) {
        let wide_divisor = resized(divisor, divisor.len() + 1, Lit::FALSE);
        let (mut quotient, mut rest) = (dividend.to_vec(), constant(0, divisor.len()));
        for bit in quotient.iter_mut().rev() {
            rest.insert(0, *bit);
            *bit = !self.is_below(&rest, &wide_divisor);
            let reduced = self.subtract(&rest, &wide_divisor);
            rest = self.select_bits(*bit, &reduced[..divisor.len()], &rest);
        }
        (quotient, rest)
    }

    pub fn is_equal(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let differences = self.zip(a, b, Aig::xor);
        !self.any(differences)
    }

    /// Compares unsigned numbers.
    pub fn is_below(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        a.iter().zip(b).fold(Lit::FALSE, |below, (a, b)| self.majority(!*a, *b, below))
    }

    /// Compares numbers in two's complement.
    pub fn is_less(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let biased = |bits: &[Lit]| -> Vec<_> {
            bits.iter().enumerate().map(|(at, bit)| bit.negated_if(at + 1 == bits.len())).collect()
        };
        self.is_below(&biased(a), &biased(b))
    }

    /// Shifts toward the low end by an unsigned amount. Also says whether a set bit fell off.
    pub fn shift_right(&mut self, bits: &[Lit], amount: &[Lit], fill: Lit) -> (Vec<Lit>, Lit) {
        let (mut bits, mut has_lost) = (bits.to_vec(), Lit::FALSE);
        for (stage, &is_on) in amount.iter().enumerate() {
            let (dropped, kept) = bits.split_at(bits.len().min(1 << stage.min(30)));
            let is_set = self.any(dropped.iter().copied());
            let loses = self.and(is_on, is_set);
            has_lost = self.or(has_lost, loses);
            bits = self.select_bits(is_on, &resized(kept, bits.len(), fill), &bits);
        }
        (bits, has_lost)
    }

    pub fn shift_left(&mut self, bits: &[Lit], amount: &[Lit]) -> Vec<Lit> {
        let reversed: Vec<_> = bits.iter().rev().copied().collect();
        self.shift_right(&reversed, amount, Lit::FALSE).0.into_iter().rev().collect()
    }

    /// The number of bits is a power of two.
    pub fn rotate_right(&mut self, bits: &[Lit], amount: &[Lit]) -> Vec<Lit> {
        let mut bits = bits.to_vec();
        for (stage, &is_on) in amount.iter().enumerate().take(bits.len().ilog2() as usize) {
            let mut turned = bits.clone();
            turned.rotate_left(1 << stage);
            bits = self.select_bits(is_on, &turned, &bits);
        }
        bits
    }
}
