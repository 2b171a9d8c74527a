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

pub struct Pool {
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
        self.blocking.count(self.class_of[rank], change);
    }

    #[inline]
    fn enabled_before(&self, rank: Rank) -> usize {
        let word = rank.index() / 64;
        let in_word = self.enabled[word] & (bit(rank.index()) - 1);
        self.counts.before(word) + in_word.count_ones() as usize
    }
}

impl Candidates for Pool {
    #[inline]
    fn count(&self) -> usize {
        self.blocking.candidates.total()
    }

    #[inline]
    fn at(&self, position: usize) -> InteractionId {
        let (class, in_class) = self.blocking.candidates.find(position);
        let in_all = self.enabled_before(self.first_ranks[class]) + in_class;
        let (word, in_word) = self.counts.find(in_all);
        let rest = (0..in_word).fold(self.enabled[word], |bits, _| bits & (bits - 1));
        self.order[word * 64 + rest.trailing_zeros() as usize]
    }
}
