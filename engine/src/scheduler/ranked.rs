//! A bit set that finds the member at a position, and the position of a member.
//!
//! Words of bits form blocks. A block has the prefix sums of its words in one cache line, and a
//! [`Tally`] counts the members of the blocks.

use wide::i16x32;

use super::sets::bit;
use super::tally::Tally;

const BLOCK: usize = 32;

/// Numbers that have come or gone, among the 64 of one word.
#[derive(Clone, Copy)]
pub struct Switches {
    word: usize,
    bits: u64,
    gain: i32,
}

impl Switches {
    /// None yet.
    #[inline]
    pub fn around(number: usize) -> Switches {
        Switches { word: number / 64, bits: 0, gain: 0 }
    }

    #[inline]
    pub fn covers(self, number: usize) -> bool {
        number / 64 == self.word
    }

    /// `is_member` is the opposite of what the number was.
    #[inline]
    pub fn one(number: usize, is_member: bool) -> Switches {
        Switches { word: number / 64, bits: bit(number), gain: if is_member { 1 } else { -1 } }
    }

    /// Notes which of four numbers from `first` were members and are members, at most once for each.
    /// Returns the switches that fall into the next word, if there are any.
    #[inline(always)]
    pub fn note_four(&mut self, first: usize, were: u32, are: u32) -> Option<Switches> {
        const COUNTS: [i8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];
        let gain =
            |were: u32, are: u32| i32::from(COUNTS[are as usize % 16] - COUNTS[were as usize % 16]);
        self.bits |= u64::from(were ^ are) << (first % 64);
        self.gain += gain(were, are);
        let room = 64 - first % 64;
        if room >= 4 || (were ^ are) >> room == 0 {
            return None;
        }
        let (were, are) = (were >> room, are >> room);
        self.gain -= gain(were, are);
        Some(Switches { word: self.word + 1, bits: u64::from(were ^ are), gain: gain(were, are) })
    }

    #[inline]
    pub fn numbers(self) -> impl Iterator<Item = usize> {
        let rests =
            std::iter::successors(Some(self.bits), |bits| Some(bits & bits.wrapping_sub(1)));
        let rests = rests.take_while(|&bits| bits != 0);
        rests.map(move |bits| self.word * 64 + bits.trailing_zeros() as usize)
    }
}

pub struct RankedSet {
    words: Vec<u64>,
    /// For each word, the members of its block before it. A single word needs none.
    blocks: Vec<i16x32>,
    counts: Tally,
}

impl RankedSet {
    pub fn new(size: usize) -> RankedSet {
        let words = size.div_ceil(64);
        let blocks = if words > 1 { words.div_ceil(BLOCK) } else { 0 };
        RankedSet {
            words: vec![0; words],
            blocks: vec![i16x32::splat(0); blocks],
            counts: Tally::new(blocks),
        }
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.counts.total()
    }

    #[inline]
    pub fn contains(&self, number: usize) -> bool {
        self.words[number / 64] & bit(number) != 0
    }

    pub fn words(&self) -> usize {
        self.words.len()
    }

    /// What takes all members out of a word.
    pub fn emptying(&self, word: usize) -> Switches {
        let bits = self.words[word];
        Switches { word, bits, gain: -(bits.count_ones() as i32) }
    }

    #[inline(always)]
    pub fn switch(&mut self, Switches { word, bits, gain }: Switches) {
        self.words[word] ^= bits;
        if let Some(sums) = self.blocks.get_mut(word / BLOCK) {
            let places = i16x32::from_array(std::array::from_fn(|place| place as i16));
            let after = places.simd_gt(i16x32::splat((word % BLOCK) as i16));
            *sums += after & i16x32::splat(gain as i16);
        }
        self.counts.add(word / BLOCK, gain);
    }

    /// The number of members below `number`.
    #[inline]
    pub fn before(&self, number: usize) -> usize {
        let word = number / 64;
        let in_word = (self.words[word] & (bit(number) - 1)).count_ones();
        let in_block =
            self.blocks.get(word / BLOCK).map_or(0, |sums| sums.as_array()[word % BLOCK]);
        self.counts.before(word / BLOCK) + in_block as usize + in_word as usize
    }

    /// The member that has `position` members below it.
    #[inline(always)]
    pub fn at(&self, position: usize) -> usize {
        let (block, in_block) = self.counts.find(position);
        let Some(sums) = self.blocks.get(block) else { return select(self.words[0], position) };
        let beyond = sums.simd_gt(i16x32::splat(in_block as i16)).to_bitmask();
        let place = (beyond >> 1 | 1 << (BLOCK - 1)).trailing_zeros() as usize;
        let word = block * BLOCK + place;
        word * 64 + select(self.words[word], in_block - sums.as_array()[place] as usize)
    }
}

/// For each byte, the places of its set bits.
static PLACES: [[u8; 8]; 256] = {
    let mut places = [[0; 8]; 256];
    let mut cell = 0;
    while cell < 256 * 8 {
        let (byte, place) = (cell / 8, cell % 8);
        if byte >> place & 1 == 1 {
            places[byte][(byte & ((1usize << place) - 1)).count_ones() as usize] = place as u8;
        }
        cell += 1;
    }
    places
};

/// The place of the set bit that has `position` set bits below it.
///
/// The position is random, so a loop would end unpredictably. This counts in all bytes at once
/// (Vigna, "Broadword implementation of rank/select queries", 2008).
#[inline(always)]
fn select(bits: u64, position: usize) -> usize {
    const ONES: u64 = u64::MAX / 0xFF;
    let pairs = bits - ((bits >> 1) & (ONES * 0x55));
    let nibbles = (pairs & (ONES * 0x33)) + ((pairs >> 2) & (ONES * 0x33));
    let sums = ((nibbles + (nibbles >> 4)) & (ONES * 0x0F)).wrapping_mul(ONES);
    // The sign of a byte is set where its sum is above the position.
    let beyond = (sums + (0x7F - position as u64) * ONES) & (ONES * 0x80);
    let byte = beyond.trailing_zeros() & 0x38;
    let rest = position - usize::from(((sums << 8) >> byte) as u8);
    byte as usize + usize::from(PLACES[usize::from((bits >> byte) as u8)][rest % 8])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_set_bit_is_selected_in_turn() {
        for bits in [1, 1 << 63, u64::MAX, 0x8100_F0A5_0000_7E01] {
            let places = (0..64).filter(|&place| bits & bit(place) != 0);
            assert!((0..bits.count_ones() as usize).map(|k| select(bits, k)).eq(places));
        }
    }

    #[test]
    fn members_and_positions_match_in_full_sparse_and_empty_blocks() {
        let stays = |number: &usize| {
            number % 7000 < 4200 || (*number > 30_000 && number.is_multiple_of(91))
        };
        for size in [1, 64, 65, 2048, 2049, 40_000] {
            let mut set = RankedSet::new(size);
            let mut switch = |number, is_member| set.switch(Switches::one(number, is_member));
            (0..size).for_each(|number| switch(number, true));
            (0..size).filter(|number| !stays(number)).for_each(|number| switch(number, false));
            for (position, member) in (0..size).filter(stays).enumerate() {
                assert_eq!((set.at(position), set.before(member)), (member, position));
            }
            assert_eq!(set.count(), (0..size).filter(stays).count());
        }
    }
}
