//! The states that were met of late. Most successors are among them, and need no search of the store.

use super::store::hash;

/// It stays within the cache of one core.
const MOST_WORDS: usize = 1 << 15;

/// Each state has one place, and takes it from the state that had it.
#[derive(Default)]
pub struct Recent {
    /// Every place holds a state that was met.
    words: Vec<u64>,
    places: usize,
    /// The states that may still come before it grows.
    credit: usize,
}

impl Recent {
    /// Notes a state. It is true only if the state was noted before.
    #[inline]
    pub fn repeats(&mut self, packed: &[u64]) -> bool {
        if self.credit == 0 {
            self.grow(packed);
            return false;
        }
        self.credit -= 1;
        let place = (hash(packed) >> u32::BITS) as usize & (self.places - 1);
        if let [only] = packed {
            return std::mem::replace(&mut self.words[place], *only) == *only;
        }
        let known = &mut self.words[place * packed.len()..][..packed.len()];
        let repeats = known == packed;
        known.copy_from_slice(packed);
        repeats
    }

    #[cold]
    fn grow(&mut self, packed: &[u64]) {
        self.places = (2 * self.places).max(1);
        self.words = packed.repeat(self.places);
        self.credit = if 2 * self.words.len() > MOST_WORDS { usize::MAX } else { self.places };
    }
}
