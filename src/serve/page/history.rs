//! The latest changes of the page's signals, so that a browser which comes late has a past to draw.

use std::collections::VecDeque;

use plcbip_components::{Time, Word};

/// Older rows are forgotten once there are more than this many words, or rows.
const MOST_WORDS: usize = 1 << 20;
const MOST_ROWS: usize = 20_000;

/// The most words in one reply, as Modbus clients wait while it is written.
const WORDS_AT_ONCE: usize = 20_000;

#[derive(Default)]
pub struct History {
    /// Each differs from the one before.
    rows: VecDeque<(Time, Vec<Word>)>,
    forgotten: u64,
}

impl History {
    pub fn add(&mut self, time: Time, words: &[Word]) {
        if self.rows.back().is_some_and(|(_, last)| last == words) {
            return;
        }
        if self.rows.len() > MOST_ROWS.min(MOST_WORDS / words.len().max(1)) {
            self.rows.pop_front();
            self.forgotten += 1;
        }
        self.rows.push_back((time, words.to_vec()));
    }

    /// The number that the next row will have.
    pub fn end(&self) -> u64 {
        self.forgotten + self.rows.len() as u64
    }

    /// Some rows from this number on, or from the oldest there is, and the number of the first.
    pub fn since(&self, number: u64) -> (u64, impl Iterator<Item = &(Time, Vec<Word>)>) {
        let first = number.clamp(self.forgotten, self.end());
        let width = self.rows.front().map_or(1, |(_, words)| words.len().max(1));
        let rows = self.rows.range((first - self.forgotten) as usize..);
        (first, rows.take(WORDS_AT_ONCE.div_ceil(width)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_keep_their_numbers_when_older_ones_are_forgotten() {
        let mut history = History::default();
        (0..30_000).for_each(|number| history.add(Time(number), &[number as Word]));
        let (first, mut rows) = history.since(0);
        assert!(first > 0 && history.end() == 30_000);
        assert_eq!(rows.next().unwrap().1, [first]);
        assert_eq!(history.since(u64::MAX).1.count(), 0);
    }
}
