//! A set of packed states. Each is stored once, in one arena, and numbered in order of arrival.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

index_vec::define_index_type! {
    pub struct StateId = u32;
}

/// Stands for what comes before the initial state, and after the last one of a behaviour.
pub const OUTSIDE: StateId = StateId::from_raw_unchecked(0);

pub struct Store {
    width: usize,
    /// The first state is that of [`OUTSIDE`], which the index does not know.
    arena: Vec<u64>,
    index: HashTable<StateId>,
}

fn hash(packed: &[u64]) -> u64 {
    // Fields that differ only in their high bits must still spread over the whole table.
    let mix = |hash: u64, word: &u64| FxBuildHasher.hash_one(hash ^ word ^ word >> 32);
    packed.iter().fold(0, mix)
}

fn state(arena: &[u64], width: usize, id: StateId) -> &[u64] {
    &arena[id.index() * width..][..width]
}

impl Store {
    pub fn new(width: usize) -> Store {
        Store { width, arena: vec![0; width], index: HashTable::new() }
    }

    pub fn count(&self) -> usize {
        self.index.len()
    }

    /// The id that the next new state gets.
    pub fn end(&self) -> StateId {
        StateId::new(self.count() + 1)
    }

    pub fn get(&self, id: StateId) -> &[u64] {
        state(&self.arena, self.width, id)
    }

    pub fn states(&self) -> impl Iterator<Item = &[u64]> {
        self.arena.chunks_exact(self.width).skip(1)
    }

    pub fn find(&self, packed: &[u64]) -> Option<StateId> {
        self.index.find(hash(packed), |&id| self.get(id).iter().eq(packed)).copied()
    }

    /// The id of a state, and whether it is new.
    pub fn insert(&mut self, packed: &[u64]) -> (StateId, bool) {
        let (end, arena, width) = (self.end(), &self.arena, self.width);
        let is_same = |&id: &StateId| state(arena, width, id).iter().eq(packed);
        match self.index.entry(hash(packed), is_same, |&id| hash(state(arena, width, id))) {
            Entry::Occupied(known) => (*known.get(), false),
            Entry::Vacant(vacant) => {
                vacant.insert(end);
                self.arena.extend_from_slice(packed);
                (end, true)
            }
        }
    }

    /// The most that one state takes. The index is at its largest while it doubles.
    pub fn bytes_per_state(width: usize) -> usize {
        width * size_of::<u64>() + 18
    }

    /// How many states differ in the bits of `mask`.
    pub fn count_under(&self, mask: &[u64]) -> usize {
        let masked = |id: StateId| self.get(id).iter().zip(mask).map(|(word, mask)| word & mask);
        let mut ids: Vec<_> = (1..=self.count()).map(StateId::new).collect();
        ids.sort_unstable_by(|&a, &b| masked(a).cmp(masked(b)));
        ids.dedup_by(|a, b| masked(*a).eq(masked(*b)));
        ids.len()
    }
}
