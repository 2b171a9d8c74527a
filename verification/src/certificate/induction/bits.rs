//! Whole numbers as literals, as `Bits.v` builds them.

use num_bigint::BigInt;
use num_traits::Signed;

use super::gates::{Graph, Literal};
use crate::certificate::language::Integer;

/// The lowest bit comes first. The last is the sign, and stands for all further bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bits(Vec<Literal>);

impl Bits {
    pub fn zero() -> Bits {
        Bits(vec![Literal::FALSE])
    }

    pub fn of_literal(literal: Literal) -> Bits {
        Bits(vec![literal, Literal::FALSE])
    }

    pub fn of(value: &BigInt) -> Bits {
        let length = if value.is_negative() { (!value).bits() } else { value.bits() };
        Bits((0..=length).map(|at| Literal::known(value.bit(at))).collect())
    }

    /// Without the bits that only repeat the sign.
    fn trimmed(mut literals: Vec<Literal>) -> Bits {
        while matches!(literals[..], [.., below, sign] if below == sign) {
            literals.pop();
        }
        Bits(literals)
    }

    fn size(&self) -> usize {
        self.0.len() - 1
    }

    fn at(&self, position: usize) -> Literal {
        self.0[position.min(self.size())]
    }

    fn after(mut self, lowest: Literal) -> Bits {
        if self.0 != [lowest] {
            self.0.insert(0, lowest);
        }
        self
    }

    pub fn shifted(&self, places: usize) -> Bits {
        Bits(self.0[places.min(self.size())..].to_vec())
    }

    pub fn wrapped(&self, ty: Integer) -> Bits {
        let sign = if ty.is_signed { self.at(ty.magnitude) } else { Literal::FALSE };
        Bits::trimmed((0..ty.magnitude).map(|at| self.at(at)).chain([sign]).collect())
    }

    /// The least and the greatest value that the known bits allow.
    pub fn range(&self) -> [BigInt; 2] {
        [false, true].map(|is_greatest| {
            let sign = -BigInt::from(self.at(self.size()).as_known().unwrap_or(!is_greatest));
            let digits =
                self.0[..self.size()].iter().map(|bit| bit.as_known().unwrap_or(is_greatest));
            digits.rfold(sign, |higher, digit| higher * 2 + u8::from(digit))
        })
    }
}

impl Graph {
    pub fn inputs(&mut self, ty: Integer) -> Bits {
        let mut literals: Vec<_> = (0..ty.magnitude).map(|_| self.input()).collect();
        literals.push(if ty.is_signed { self.input() } else { Literal::FALSE });
        Bits(literals)
    }

    pub fn pairwise(
        &mut self,
        gate: impl Fn(&mut Graph, Literal, Literal) -> Literal,
        a: &Bits,
        b: &Bits,
    ) -> Bits {
        Bits::trimmed(
            (0..=a.size().max(b.size())).map(|at| gate(self, a.at(at), b.at(at))).collect(),
        )
    }

    pub fn pick(&mut self, condition: Literal, a: &Bits, b: &Bits) -> Bits {
        self.pairwise(|graph, a, b| graph.mux(condition, a, b), a, b)
    }

    fn ripple(&mut self, a: &Bits, b: &Bits, mut carry: Literal) -> Bits {
        let (last, mut literals) = (a.size().max(b.size()), Vec::new());
        for at in 0..=last {
            let half = self.xor(a.at(at), b.at(at));
            literals.push(self.xor(half, carry));
            carry = self.majority(a.at(at), b.at(at), if at == last { !carry } else { carry });
        }
        literals.push(carry);
        Bits::trimmed(literals)
    }

    pub fn sum(&mut self, a: &Bits, b: &Bits) -> Bits {
        self.ripple(a, b, Literal::FALSE)
    }

    pub fn difference(&mut self, a: &Bits, b: &Bits) -> Bits {
        self.ripple(a, &Bits(b.0.iter().map(|bit| !*bit).collect()), Literal::TRUE)
    }

    pub fn is_below(&mut self, a: &Bits, b: &Bits) -> Literal {
        let last = a.size().max(b.size());
        let if_equal =
            (0..last).fold(Literal::FALSE, |so_far, at| self.majority(!a.at(at), b.at(at), so_far));
        self.majority(a.at(last), !b.at(last), if_equal)
    }

    pub fn nonzero(&mut self, bits: &Bits) -> Literal {
        bits.0.iter().rfold(Literal::FALSE, |higher, bit| self.or(*bit, higher))
    }

    pub fn product(&mut self, a: &Bits, b: &Bits) -> Bits {
        let rows: Vec<_> =
            a.0.iter().map(|bit| self.pairwise(Graph::and, &Bits(vec![*bit]), b)).collect();
        let top = self.difference(&Bits::zero(), &rows[a.size()]);
        rows[..a.size()].iter().rfold(top, |rest, row| self.sum(row, &rest.after(Literal::FALSE)))
    }

    /// The quotient and the remainder of a natural number by a positive one of type `ty`.
    pub fn long_division(&mut self, ty: Integer, dividend: &Bits, divisor: &Bits) -> [Bits; 2] {
        dividend.0[..dividend.size()].iter().rfold(
            [Bits::zero(), Bits::zero()],
            |[quotient, rest], bit| {
                let part = rest.after(*bit);
                let (is_short, less) =
                    (self.is_below(&part, divisor), self.difference(&part, divisor));
                [
                    quotient.after(!is_short),
                    self.pick(is_short, &part.wrapped(ty), &less.wrapped(ty)),
                ]
            },
        )
    }
}
