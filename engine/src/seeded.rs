//! Choice by a seed.
//!
//! The same seed must give the same run in every version and on every machine. So only the raw
//! words of xoshiro256++ come from a library, and the way from them to a range is fixed here.

use plcbip_components::{AtomId, ChoiceId, Word};
use plcbip_connectors::InteractionId;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::{Candidates, Chooser, Domain, Refusal};

/// How far from 0 a float without bounds is drawn. Nearly all bit patterns are absurd as signals.
const MODERATE: f64 = 1000.0;

/// Draws each alternative with the same probability.
#[derive(Clone, Debug)]
pub struct Seeded(Xoshiro256PlusPlus);

impl Seeded {
    pub fn new(seed: u64) -> Seeded {
        Seeded(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// A number in `0..count`, without bias (Lemire, "Fast random integer generation in an
    /// interval", 2019).
    pub fn below(&mut self, count: u64) -> u64 {
        loop {
            let product = u128::from(self.0.next_u64()) * u128::from(count);
            let fraction = product as u64;
            if fraction >= count || fraction >= count.wrapping_neg() % count {
                return (product >> 64) as u64;
            }
        }
    }

    /// 64 bits, of which [`Seeded::below`] makes a number.
    #[inline]
    pub(crate) fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A value of `domain`, also if that may rest.
    pub(crate) fn draw(&mut self, domain: Domain) -> Word {
        if domain.scalar.is_float() { self.real(domain) } else { self.integer(domain) }
    }

    fn integer(&mut self, domain: Domain) -> Word {
        let (low, high) = domain.integers().into_inner();
        let offset = match u64::try_from(high - low + 1) {
            Ok(count) => self.below(count),
            Err(_) => self.0.next_u64(),
        };
        domain.scalar.of_number(low + i128::from(offset))
    }

    fn real(&mut self, domain: Domain) -> Word {
        let (low, high) = domain.reals().unwrap_or(-MODERATE..=MODERATE).into_inner();
        let share = (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64;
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
