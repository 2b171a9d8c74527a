//! The enabled interactions, and the candidate at a given position among them.

use index_vec::{IndexSlice, IndexVec};
use plcbip_connectors::{ClassId, InteractionId, Priorities};

use super::blocking::Blocking;
use super::sets::bit;
use super::tally::Tally;
use crate::Candidates;

index_vec::define_index_type! {
    /// The place of an interaction in the order by class and then by id.
    pub struct Rank = u32;
}

/// The interactions that have become enabled or disabled, among the 64 ranks of one word.
#[derive(Clone, Copy)]
pub struct Switches {
    word: usize,
    bits: u64,
    gain: i32,
}

impl Switches {
    /// None yet.
    #[inline]
    pub fn around(rank: usize) -> Switches {
        Switches { word: rank / 64, bits: 0, gain: 0 }
    }

    #[inline]
    pub fn covers(self, rank: usize) -> bool {
        rank / 64 == self.word
    }

    /// At most once for each rank.
    #[inline]
    pub fn note(&mut self, rank: usize, was_enabled: bool, is_enabled: bool) {
        self.bits |= u64::from(was_enabled != is_enabled) << (rank % 64);
        self.gain += i32::from(is_enabled) - i32::from(was_enabled);
    }
}

pub struct Pool {
    /// Without priorities, ranks are ids and nothing is blocked.
    has_priorities: bool,
    order: IndexVec<Rank, InteractionId>,
    class_of: IndexVec<Rank, ClassId>,
    first_ranks: IndexVec<ClassId, Rank>,
    /// One bit for each rank, blocked or not.
    enabled: Vec<u64>,
    /// The number of bits in each of those words.
    counts: Tally,
    pub blocking: Blocking,
}

impl Pool {
    pub fn new(priorities: &Priorities) -> Pool {
        let mut order = IndexVec::<Rank, _>::new();
        let mut first_ranks = IndexVec::new();
        for class in &priorities.classes {
            first_ranks.push(order.next_idx());
            order.extend(&class.members);
        }
        let words = order.len().div_ceil(64);
        Pool {
            has_priorities: first_ranks.len() > 1 || !priorities.rules.is_empty(),
            class_of: order.iter().map(|&interaction| priorities.class_of[interaction]).collect(),
            order,
            first_ranks,
            enabled: vec![0; words],
            counts: Tally::new(words),
            blocking: Blocking::new(priorities),
        }
    }

    pub fn order(&self) -> &IndexSlice<Rank, [InteractionId]> {
        &self.order
    }

    /// `is_enabled` is the opposite of what the interaction was.
    #[inline]
    pub fn switch(&mut self, rank: Rank, is_enabled: bool) {
        let change = if is_enabled { 1 } else { -1 };
        self.enabled[rank.index() / 64] ^= bit(rank.index());
        self.counts.add(rank.index() / 64, change);
        if self.has_priorities {
            self.blocking.count(self.class_of[rank], change);
        }
    }

    #[inline(always)]
    pub fn switch_all(&mut self, Switches { word, bits, gain }: Switches) {
        self.enabled[word] ^= bits;
        self.counts.add(word, gain);
        if self.has_priorities {
            self.count_by_class(word, bits);
        }
    }

    fn count_by_class(&mut self, word: usize, mut switched: u64) {
        while switched != 0 {
            let rank = word * 64 + switched.trailing_zeros() as usize;
            let change = if self.enabled[word] & bit(rank) != 0 { 1 } else { -1 };
            self.blocking.count(self.class_of[rank], change);
            switched &= switched - 1;
        }
    }

    #[inline]
    pub fn has_priorities(&self) -> bool {
        self.has_priorities
    }

    #[inline]
    fn enabled_before(&self, rank: Rank) -> usize {
        let word = rank.index() / 64;
        let in_word = self.enabled[word] & (bit(rank.index()) - 1);
        self.counts.before(word) + in_word.count_ones() as usize
    }

    #[inline(always)]
    fn enabled_at(&self, position: usize) -> Rank {
        let (word, in_word) = self.counts.find(position);
        Rank::from_raw_unchecked((word * 64 + select(self.enabled[word], in_word as u64)) as u32)
    }
}

impl Candidates for Pool {
    #[inline]
    fn count(&self) -> usize {
        if self.has_priorities { self.blocking.candidates.total() } else { self.counts.total() }
    }

    #[inline]
    fn at(&self, position: usize) -> InteractionId {
        if !self.has_priorities {
            return InteractionId::from_raw_unchecked(self.enabled_at(position).raw());
        }
        let (class, in_class) = self.blocking.candidates.find(position);
        self.order[self.enabled_at(self.enabled_before(self.first_ranks[class]) + in_class)]
    }
}

/// The place of the set bit that has `position` set bits below it.
///
/// The position is random, so a loop would end unpredictably. This counts in all bytes at once
/// (Vigna, "Broadword implementation of rank/select queries", 2008).
#[inline]
fn select(bits: u64, position: u64) -> usize {
    const ONES: u64 = u64::MAX / 0xFF;
    const SIGNS: u64 = ONES * 0x80;
    // How many bytes of `sums`, each below 128, are at most `limit`.
    let at_most = |sums: u64, limit: u64| {
        (((((limit * ONES) | SIGNS) - sums) & SIGNS) >> 7).wrapping_mul(ONES) >> 56
    };
    let pairs = bits - ((bits >> 1) & (ONES * 0x55));
    let nibbles = (pairs & (ONES * 0x33)) + ((pairs >> 2) & (ONES * 0x33));
    let sums = ((nibbles + (nibbles >> 4)) & (ONES * 0x0F)).wrapping_mul(ONES);
    let byte = 8 * at_most(sums, position);
    let rest = position - (((sums << 8) >> byte) & 0xFF);
    let spread = (((bits >> byte) & 0xFF) * ONES) & 0x8040_2010_0804_0201;
    let sums = (((spread + ONES * 0x7F) & SIGNS) >> 7).wrapping_mul(ONES);
    (byte + at_most(sums, rest)) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_set_bit_is_selected_in_turn() {
        for bits in [1, 1 << 63, u64::MAX, 0x8100_F0A5_0000_7E01] {
            let places = (0..64).filter(|&place| bits & bit(place) != 0);
            assert!((0..u64::from(bits.count_ones())).map(|k| select(bits, k)).eq(places));
        }
    }
}
