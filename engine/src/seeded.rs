//! Choice by a seed.
//!
//! The same seed must give the same run in every version and on every machine. So the way from the
//! raw words of xoshiro256++ (Blackman and Vigna, "Scrambled linear pseudorandom number generators",
//! 2021) to a range is fixed here. The generator is too, since compiled code advances it in place.

use plcbip_components::{AtomId, ChoiceId, Word};
use plcbip_connectors::InteractionId;
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::{Candidates, Chooser, Domain, Refusal};

/// How far from 0 a float without bounds is drawn. Nearly all bit patterns are absurd as signals.
const MODERATE: f64 = 1000.0;

/// Draws each alternative with the same probability.
#[derive(Clone, Debug)]
#[repr(transparent)]
pub struct Seeded([u64; 4]);

impl Seeded {
    pub fn new(seed: u64) -> Seeded {
        let mut spread = SplitMix64::seed_from_u64(seed);
        Seeded(std::array::from_fn(|_| spread.next_u64()))
    }

    /// A number in `0..count`, without bias (Lemire, "Fast random integer generation in an
    /// interval", 2019).
    pub fn below(&mut self, count: u64) -> u64 {
        loop {
            let product = u128::from(self.bits()) * u128::from(count);
            let fraction = product as u64;
            if fraction >= count || fraction >= count.wrapping_neg() % count {
                return (product >> 64) as u64;
            }
        }
    }

    /// 64 bits, of which [`Seeded::below`] makes a number.
    #[inline]
    fn bits(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        let (c, e) = (c ^ a, d ^ b);
        self.0 = [a ^ e, b ^ c, c ^ b << 17, e.rotate_left(45)];
        a.wrapping_add(d).rotate_left(23).wrapping_add(a)
    }

    /// A value of `domain`, also if that may rest.
    pub(crate) fn draw(&mut self, domain: Domain) -> Word {
        if domain.scalar.is_float() { self.real(domain) } else { self.integer(domain) }
    }

    fn integer(&mut self, domain: Domain) -> Word {
        let (low, high) = domain.integers().into_inner();
        let offset = match u64::try_from(high - low + 1) {
            Ok(count) => self.below(count),
            Err(_) => self.bits(),
        };
        domain.scalar.of_number(low + i128::from(offset))
    }

    fn real(&mut self, domain: Domain) -> Word {
        let (low, high) = domain.reals().unwrap_or(-MODERATE..=MODERATE).into_inner();
        let share = (self.bits() >> 11) as f64 / (1u64 << 53) as f64;
        // The width of the range could overflow, which this weighted mean cannot.
        let word = domain.scalar.of_real(low * (1.0 - share) + high * share);
        if domain.contains(word) { word } else { domain.nearest_zero() }
    }
}

impl Chooser for Seeded {
    fn interaction(&mut self, candidates: &dyn Candidates) -> Result<InteractionId, Refusal> {
        Ok(candidates.at(self.below(candidates.count() as u64) as usize))
    }

    fn transition(&mut self, _: AtomId, enabled: &[u32]) -> Result<u32, Refusal> {
        Ok(enabled[self.below(enabled.len() as u64) as usize])
    }

    fn value(&mut self, _: ChoiceId, domain: Domain) -> Result<Option<Word>, Refusal> {
        Ok((!domain.may_rest).then(|| self.draw(domain)))
    }

    fn as_seeded(&mut self) -> Option<&mut Seeded> {
        Some(self)
    }
}

#[cfg(test)]
mod tests {
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn the_words_are_those_of_the_published_generator() {
        for seed in [0, 1, u64::MAX] {
            let (mut own, mut published) =
                (Seeded::new(seed), Xoshiro256PlusPlus::seed_from_u64(seed));
            (0..100).for_each(|_| assert_eq!(own.bits(), published.next_u64()));
        }
    }
}
