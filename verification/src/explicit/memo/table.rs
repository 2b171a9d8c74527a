//! A map from some bits of a packed state.

use rustc_hash::FxHashMap;

use crate::explicit::footprint::Footprint;

/// Up to this many bits, a table has a place for every key.
pub const DENSE_BITS: u32 = 12;

/// Adjacent bits of one word, and how far they are rotated to their place in a key.
#[derive(Clone, Copy)]
struct Piece {
    word: u32,
    rotation: u32,
    mask: u64,
}

#[derive(Clone)]
pub struct Table<T> {
    pieces: Vec<Piece>,
    bits: u32,
    /// Empty until the first entry comes.
    dense: Vec<Option<T>>,
    sparse: FxHashMap<u64, T>,
}

impl<T: Copy> Table<T> {
    /// `None` if the bits are too many for a key.
    pub fn new(footprint: &Footprint) -> Option<Self> {
        let Footprint::Few(masks) = footprint else { return None };
        let (mut pieces, mut bits) = (Vec::new(), 0_u32);
        for &(word, mut rest) in masks {
            while rest != 0 {
                let shift = rest.trailing_zeros();
                let mask = rest & !rest.wrapping_add(1 << shift);
                let rotation = bits.wrapping_sub(shift) % u64::BITS;
                pieces.push(Piece { word: word as u32, rotation, mask });
                (rest, bits) = (rest ^ mask, bits + mask.count_ones());
            }
        }
        Some(Table { pieces, bits, dense: Vec::new(), sparse: FxHashMap::default() })
    }

    #[inline(always)]
    pub fn key(&self, packed: &[u64]) -> u64 {
        let mut key = 0;
        for piece in &self.pieces {
            key |= (packed[piece.word as usize] & piece.mask).rotate_left(piece.rotation);
        }
        key
    }

    /// Flips the bits of a state that are set in a key.
    pub fn flip(&self, packed: &mut [u64], key: u64) {
        for piece in &self.pieces {
            packed[piece.word as usize] ^= key.rotate_right(piece.rotation) & piece.mask;
        }
    }

    #[inline(always)]
    pub fn get(&self, packed: &[u64]) -> Option<&T> {
        let key = self.key(packed);
        match self.bits <= DENSE_BITS {
            true => self.dense.get(key as usize)?.as_ref(),
            false => self.sparse.get(&key),
        }
    }

    /// `room` counts the places that all tables may still take. A full table takes nothing.
    pub fn set(&mut self, packed: &[u64], value: T, room: &mut usize) {
        let key = self.key(packed);
        if self.bits > DENSE_BITS {
            if *room > 0 && self.sparse.len() < 1 << DENSE_BITS {
                *room -= usize::from(self.sparse.insert(key, value).is_none());
            }
        } else if let Some(left) = room.checked_sub((1 << self.bits) - self.dense.len()) {
            *room = left;
            self.dense.resize(1 << self.bits, None);
            self.dense[key as usize] = Some(value);
        }
    }
}
