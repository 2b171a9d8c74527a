//! The enabled interactions, and the candidate at a given position among them.

use index_vec::{IndexSlice, IndexVec};
use plcbip_connectors::{ClassId, InteractionId, Priorities};

use super::blocking::Blocking;
use super::ranked::{RankedSet, Switches};
use crate::Candidates;

index_vec::define_index_type! {
    /// The place of an interaction in the order by class and then by id.
    pub struct Rank = u32;
}

pub struct Pool {
    /// Without priorities, ranks are ids and nothing is blocked.
    has_priorities: bool,
    order: IndexVec<Rank, InteractionId>,
    class_of: IndexVec<Rank, ClassId>,
    first_ranks: IndexVec<ClassId, Rank>,
    /// Their ranks, blocked or not.
    enabled: RankedSet,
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
        Pool {
            has_priorities: first_ranks.len() > 1 || !priorities.rules.is_empty(),
            class_of: order.iter().map(|&interaction| priorities.class_of[interaction]).collect(),
            enabled: RankedSet::new(order.len()),
            order,
            first_ranks,
            blocking: Blocking::new(priorities),
        }
    }

    pub fn order(&self) -> &IndexSlice<Rank, [InteractionId]> {
        &self.order
    }

    /// `is_enabled` is the opposite of what the interaction was.
    #[inline]
    pub fn switch(&mut self, rank: Rank, is_enabled: bool) {
        self.enabled.switch(Switches::one(rank.index(), is_enabled));
        if self.has_priorities {
            self.blocking.count(self.class_of[rank], if is_enabled { 1 } else { -1 });
        }
    }

    #[inline(always)]
    pub fn switch_all(&mut self, ranks: Switches) {
        self.enabled.switch(ranks);
        if self.has_priorities {
            self.count_by_class(ranks);
        }
    }

    #[cold]
    #[inline(never)]
    pub fn switch_rarely(&mut self, ranks: Switches) {
        self.switch_all(ranks);
    }

    /// Disables every interaction.
    pub fn clear(&mut self) {
        for word in 0..self.enabled.words() {
            self.switch_all(self.enabled.emptying(word));
        }
    }

    fn count_by_class(&mut self, ranks: Switches) {
        for rank in ranks.numbers() {
            let change = if self.enabled.contains(rank) { 1 } else { -1 };
            self.blocking.count(self.class_of[rank], change);
        }
    }

    #[inline]
    pub fn has_priorities(&self) -> bool {
        self.has_priorities
    }
}

impl Candidates for Pool {
    #[inline]
    fn count(&self) -> usize {
        if self.has_priorities { self.blocking.candidates.total() } else { self.enabled.count() }
    }

    #[inline]
    fn at(&self, position: usize) -> InteractionId {
        if !self.has_priorities {
            return InteractionId::from_raw_unchecked(self.enabled.at(position) as u32);
        }
        let (class, in_class) = self.blocking.candidates.find(position);
        self.order[self.enabled.at(self.enabled.before(self.first_ranks[class].index()) + in_class)]
    }
}
