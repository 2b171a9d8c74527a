//! Counts that change, and the search for the place at which their sum reaches a number.
//!
//! This is a tree of prefix sums with wide nodes (Pibiri and Venturini, "Practical trade-offs for
//! the prefix-sum problem", 2021). A node is one cache line, and is searched and updated without a
//! branch.

use wide::i32x16;

const WIDTH: usize = 16;

/// For each child, the sum of the counts under the children before it.
type Node = i32x16;

pub struct Tally {
    /// From the leaves to the root. A single count needs none.
    levels: Vec<Vec<Node>>,
    total: i32,
}

impl Tally {
    /// `size` counts of 0.
    pub fn new(mut size: usize) -> Tally {
        let mut levels = Vec::new();
        while size > 1 {
            size = size.div_ceil(WIDTH);
            levels.push(vec![Node::default(); size]);
        }
        Tally { levels, total: 0 }
    }

    #[inline]
    pub fn total(&self) -> usize {
        self.total as usize
    }

    #[inline(always)]
    pub fn add(&mut self, mut place: usize, change: i32) {
        self.total += change;
        for level in &mut self.levels {
            let children = Node::from_array(std::array::from_fn(|child| child as i32));
            let after = children.simd_gt(Node::splat((place % WIDTH) as i32));
            level[place / WIDTH] += after & Node::splat(change);
            place /= WIDTH;
        }
    }

    /// The sum of the counts before `place`.
    #[inline]
    pub fn before(&self, mut place: usize) -> usize {
        let mut sum = 0;
        for level in &self.levels {
            sum += level[place / WIDTH].as_array()[place % WIDTH];
            place /= WIDTH;
        }
        sum as usize
    }

    /// The place whose count holds the unit with this position, and its position there.
    #[inline(always)]
    pub fn find(&self, position: usize) -> (usize, usize) {
        let (mut place, mut rest) = (0, position as i32);
        for level in self.levels.iter().rev() {
            let sums = &level[place];
            let beyond = sums.simd_gt(Node::splat(rest)).to_bitmask();
            let child = (beyond >> 1 | 1 << (WIDTH - 1)).trailing_zeros() as usize;
            rest -= sums.as_array()[child];
            place = place * WIDTH + child;
        }
        (place, rest as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_unit_is_found_under_its_count() {
        let count = |place: usize| place * 7 % 3;
        let mut tally = Tally::new(300);
        (0..300).for_each(|place| tally.add(place, count(place) as i32 + 2));
        (0..300).for_each(|place| tally.add(place, -2));
        let units = (0..300).flat_map(|place| (0..count(place)).map(move |rest| (place, rest)));
        for (position, (place, rest)) in units.enumerate() {
            assert_eq!(tally.find(position), (place, rest));
            assert_eq!(tally.before(place), position - rest);
        }
        assert_eq!(tally.total(), 300);
    }
}
