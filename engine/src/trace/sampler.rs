//! From a state to a row of a trace.

use plcbip_components::{Expr, Signal, Word};

use crate::evaluate;

pub struct Sampler<'s> {
    words: Vec<&'s Expr>,
    row: Vec<Word>,
}

impl<'s> Sampler<'s> {
    pub fn new(signals: &'s [Signal]) -> Self {
        Sampler {
            words: signals.iter().flat_map(|signal| &signal.words).collect(),
            row: Vec::new(),
        }
    }

    /// The words of all signals, one after the other.
    #[inline]
    pub fn sample(&mut self, state: &[Word]) -> &[Word] {
        self.row.clear();
        self.row.extend(self.words.iter().map(|word| evaluate(word, state)));
        &self.row
    }
}

/// Each signal, with its words in `row`.
pub fn fields<'a>(
    signals: &'a [Signal],
    mut row: &'a [Word],
) -> impl Iterator<Item = (&'a Signal, &'a [Word])> {
    signals.iter().map_while(move |signal| Some((signal, row.split_off(..signal.words.len())?)))
}
