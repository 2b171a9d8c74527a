//! Many short lists in one block of memory.

use std::marker::PhantomData;
use std::ops::{Index, Range};

use index_vec::Idx;

/// A list of `T` for each `I`.
pub struct Lists<I, T> {
    starts: Vec<u32>,
    items: Vec<T>,
    key: PhantomData<I>,
}

impl<I, T> Default for Lists<I, T> {
    fn default() -> Self {
        Lists { starts: vec![0], items: Vec::new(), key: PhantomData }
    }
}

impl<I: Idx, T> Lists<I, T> {
    /// `count` lists, in which the items keep the order that they have in `pairs`.
    pub fn grouped(count: usize, mut pairs: Vec<(I, T)>) -> Self {
        pairs.sort_by_key(|(key, _)| *key);
        let mut starts = vec![0; count + 1];
        pairs.iter().for_each(|(key, _)| starts[key.index() + 1] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        Lists { starts, items: pairs.into_iter().map(|(_, item)| item).collect(), key: PhantomData }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    pub fn next_key(&self) -> I {
        I::from_usize(self.starts.len() - 1)
    }

    /// Where a list lies among the items.
    #[inline]
    fn range(&self, key: I) -> Range<usize> {
        self.starts[key.index()] as usize..self.starts[key.index() + 1] as usize
    }
}

impl<I: Idx, T> Index<I> for Lists<I, T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: I) -> &[T] {
        &self.items[self.range(key)]
    }
}
