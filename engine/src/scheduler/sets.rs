//! Sets of small numbers that never allocate once they are made.

use index_vec::{Idx, IndexVec, index_vec};

/// Work that is left to do, each item once, in no particular order.
pub struct Worklist<I: Idx> {
    items: Vec<I>,
    is_listed: IndexVec<I, bool>,
}

impl<I: Idx> Worklist<I> {
    pub fn new(size: usize) -> Self {
        Worklist { items: Vec::with_capacity(size), is_listed: index_vec![false; size] }
    }

    #[inline]
    pub fn insert(&mut self, item: I) {
        if !std::mem::replace(&mut self.is_listed[item], true) {
            self.items.push(item);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<I> {
        let item = self.items.pop()?;
        self.is_listed[item] = false;
        Some(item)
    }
}

/// A bit set with a summary, through which a search skips 4,096 absent numbers at a time.
pub struct OrderedSet {
    words: Vec<u64>,
    /// One bit for each word that is not 0.
    summary: Vec<u64>,
    len: usize,
}

impl OrderedSet {
    pub fn new(size: usize) -> Self {
        // A search may begin one past the last number.
        let words = size / 64 + 1;
        OrderedSet { words: vec![0; words], summary: vec![0; words / 64 + 1], len: 0 }
    }

    #[inline]
    pub fn insert(&mut self, number: usize) {
        let word = number / 64;
        self.len += usize::from(self.words[word] & bit(number) == 0);
        self.words[word] |= bit(number);
        self.summary[word / 64] |= bit(word);
    }

    /// `number` is in the set.
    #[inline]
    pub fn remove(&mut self, number: usize) {
        let word = number / 64;
        self.len -= 1;
        self.words[word] &= !bit(number);
        if self.words[word] == 0 {
            self.summary[word / 64] &= !bit(word);
        }
    }

    /// The least member that is not below `from`.
    #[inline(always)]
    pub fn first_from(&self, from: usize) -> Option<usize> {
        if self.len == 0 { None } else { self.search(from) }
    }

    fn search(&self, from: usize) -> Option<usize> {
        let word = from / 64;
        first_bit(&self.words[..=word], from).or_else(|| {
            let later = first_bit(&self.summary, word + 1)?;
            Some(later * 64 + self.words[later].trailing_zeros() as usize)
        })
    }

    #[inline]
    pub fn pop_last(&mut self) -> Option<usize> {
        if self.len == 0 {
            return None;
        }
        let group = self.summary.iter().rposition(|&bits| bits != 0)?;
        let word = group * 64 + self.summary[group].ilog2() as usize;
        let last = word * 64 + self.words[word].ilog2() as usize;
        self.remove(last);
        Some(last)
    }
}

/// The bit for `number` in its word.
#[inline]
pub fn bit(number: usize) -> u64 {
    1 << (number % 64)
}

#[inline]
fn first_bit(words: &[u64], from: usize) -> Option<usize> {
    let mut word = from / 64;
    let mut bits = words[word] & !(bit(from) - 1);
    while bits == 0 {
        word += 1;
        bits = *words.get(word)?;
    }
    Some(word * 64 + bits.trailing_zeros() as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_are_found_in_order_across_empty_stretches() {
        let members = [0, 63, 64, 4095, 4096, 12_287];
        let mut set = OrderedSet::new(12_288);
        members.iter().for_each(|&member| set.insert(member));
        let upward = std::iter::successors(set.first_from(0), |last| set.first_from(last + 1));
        assert!(upward.eq(members));
        assert!(std::iter::from_fn(|| set.pop_last()).eq(members.into_iter().rev()));
    }
}
