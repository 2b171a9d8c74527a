//! A long table with little variety, made small enough to stay in the cache.

use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Index;

use index_vec::{Idx, IndexSlice};
use rustc_hash::FxHashMap;

const PAGE: usize = 32;

/// A `T` for each `I`. Pages with the same items are stored once.
pub struct Paged<I, T> {
    /// Where each page begins among the items.
    pages: Vec<u32>,
    items: Vec<T>,
    key: PhantomData<I>,
}

impl<I: Idx, T: Copy + Eq + Hash> Paged<I, T> {
    pub fn new(table: &IndexSlice<I, [T]>) -> Self {
        let (mut items, mut known) = (Vec::new(), FxHashMap::default());
        let pages = table.raw.chunks(PAGE).map(|page| {
            *known.entry(page).or_insert_with(|| {
                items.extend(page);
                (items.len() - page.len()) as u32
            })
        });
        Paged { pages: pages.collect(), items, key: PhantomData }
    }
}

impl<I: Idx, T> Index<I> for Paged<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, key: I) -> &T {
        &self.items[self.pages[key.index() / PAGE] as usize + key.index() % PAGE]
    }
}
