//! A set of packed states. Each is stored once, in one arena, and numbered in order of arrival.
//!
//! The index is probed linearly. It is no library's, as a search waits for memory most of the time,
//! and so must be able to ask for the places of many states at once.

mod entries;

use std::hint::{black_box, select_unpredictable};

use self::entries::Entries;

index_vec::define_index_type! {
    pub struct StateId = u32;
}

/// Stands for what comes before the initial state, and after the last one of a behaviour.
pub const OUTSIDE: StateId = StateId::from_raw_unchecked(0);

/// So many states are looked up together.
pub const STRIDE: usize = 256;
const FIRST_INDEX_BITS: u32 = 4;

pub struct Store {
    width: usize,
    count: usize,
    /// The first state is that of [`OUTSIDE`], which the index does not know.
    arena: Vec<u64>,
    /// An entry is 0, or has an id in its low `index_bits` and a part of the hash above them.
    index: Entries,
    index_bits: u32,
}

#[inline]
pub fn hash(packed: &[u64]) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |hash: u64, word: &u64| {
        let product = u128::from(hash ^ word) * u128::from(ODD);
        (product as u64 ^ (product >> 64) as u64).wrapping_mul(ODD)
    };
    match packed {
        [only] => mix(0, only),
        all => all.iter().fold(0, mix),
    }
}

/// Spares the shortest states a call to copy them.
#[inline]
pub fn append(words: &mut Vec<u64>, packed: &[u64]) {
    match packed {
        [only] => words.push(*only),
        all => words.extend_from_slice(all),
    }
}

impl Store {
    pub fn new(width: usize) -> Store {
        let index = Entries::zeroed(1 << FIRST_INDEX_BITS);
        Store { width, count: 0, arena: vec![0; width], index, index_bits: FIRST_INDEX_BITS }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The id that the next new state gets.
    pub fn end(&self) -> StateId {
        StateId::new(self.count + 1)
    }

    #[inline]
    pub fn get(&self, id: StateId) -> &[u64] {
        &self.arena[id.index() * self.width..][..self.width]
    }

    /// All states, one after the other.
    pub fn words(&self) -> &[u64] {
        &self.arena[self.width..]
    }

    /// Brings into the cache the entries at which the lookups of these states begin. No load waits
    /// for another, so the processor makes many at a time.
    pub fn prefetch(&self, words: &[u64]) {
        let entries = self.index.all();
        let entry = |packed| u32::from_ne_bytes(entries[self.home(hash(packed))]);
        black_box(words.chunks_exact(self.width).map(entry).fold(0, |all, entry| all ^ entry));
    }

    /// After [`Store::prefetch`], does the same for the states that those entries point to.
    pub fn prefetch_states(&self, words: &[u64]) {
        let entries = self.index.all();
        let word = |hash| {
            let id = u32::from_ne_bytes(entries[self.home(hash)]) ^ self.tag(hash);
            let id = select_unpredictable(id as usize <= self.count, id as usize, 0);
            self.arena[id * self.width]
        };
        black_box(words.chunks_exact(self.width).map(hash).map(word).fold(0, |all, it| all ^ it));
    }

    #[inline]
    pub fn find(&self, packed: &[u64]) -> Option<StateId> {
        self.probe(packed, hash(packed)).ok()
    }

    /// The id of a state, and whether it is new.
    #[inline]
    pub fn insert(&mut self, packed: &[u64]) -> (StateId, bool) {
        let hash = hash(packed);
        let position = match self.probe(packed, hash) {
            Ok(id) => return (id, false),
            Err(position) => position,
        };
        let id = self.end();
        self.index.set(position, self.tag(hash) | id.raw());
        append(&mut self.arena, packed);
        self.count += 1;
        if self.count >= 1 << (self.index_bits - 1) {
            self.grow();
        }
        (id, true)
    }

    /// The most that one state takes. The index is at its largest when it has just doubled.
    pub fn bytes_per_state(width: usize) -> usize {
        width * size_of::<u64>() + 4 * size_of::<u32>()
    }

    /// How many states differ in the bits of `mask`.
    pub fn count_under(&self, mask: &[u64]) -> usize {
        let mut neighbours = self.words().iter().zip(self.words().iter().skip(self.width));
        let mut masks = mask.iter().cycle();
        if neighbours.all(|(a, b)| masks.next().is_some_and(|mask| (a ^ b) & !mask == 0)) {
            return self.count;
        }
        let masked = |id: StateId| self.get(id).iter().zip(mask).map(|(word, mask)| word & mask);
        let mut ids: Vec<_> = (1..=self.count).map(StateId::new).collect();
        ids.sort_unstable_by(|&a, &b| masked(a).cmp(masked(b)));
        ids.dedup_by(|a, b| masked(*a).eq(masked(*b)));
        ids.len()
    }

    #[inline]
    fn home(&self, hash: u64) -> usize {
        (hash >> (u64::BITS - self.index_bits)) as usize
    }

    #[inline]
    fn tag(&self, hash: u64) -> u32 {
        hash as u32 & !self.id_mask()
    }

    #[inline]
    fn id_mask(&self) -> u32 {
        u32::MAX >> u32::BITS.saturating_sub(self.index_bits)
    }

    /// The id of a state, or else the free position that it would take.
    #[inline(always)]
    fn probe(&self, packed: &[u64], hash: u64) -> Result<StateId, usize> {
        let (mut position, tag) = (self.home(hash), self.tag(hash));
        let is_same = |id: StateId| match packed {
            [only] => self.arena[id.index()] == *only,
            all => self.get(id).iter().eq(all),
        };
        let entries = self.index.all();
        loop {
            let entry = u32::from_ne_bytes(entries[position]);
            if entry == 0 {
                return Err(position);
            }
            let id = StateId::from_raw_unchecked(entry ^ tag);
            if id.raw() <= self.id_mask() && is_same(id) {
                return Ok(id);
            }
            position = (position + 1) & (entries.len() - 1);
        }
    }

    /// The new index is made from the arena, so the old one can go first.
    #[cold]
    fn grow(&mut self) {
        self.index_bits += 1;
        self.index = Entries::zeroed(0);
        self.index = Entries::zeroed(1 << self.index_bits);
        let mut id = OUTSIDE;
        for words in self.arena[self.width..].chunks(STRIDE * self.width) {
            self.prefetch(words);
            for hash in words.chunks_exact(self.width).map(hash) {
                let (mut position, entries) = (self.home(hash), self.index.all());
                while u32::from_ne_bytes(entries[position]) != 0 {
                    position = (position + 1) & (entries.len() - 1);
                }
                id += 1;
                self.index.set(position, self.tag(hash) | id.raw());
            }
        }
    }
}
