//! What ties the variables of a graph to arithmetic: some of them stand for linear inequalities.

use std::cell::RefCell;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::linear::{Row, Sum, Variable, eliminate};
use crate::circuit::{Aig, Lit, Values};

/// How many values of the atoms are remembered.
const MEMORY_LIMIT: usize = 1 << 14;

#[derive(Default)]
pub struct Theory {
    /// The least and the greatest value of each variable.
    ranges: IndexVec<Variable, [i128; 2]>,
    /// In ascending order of their literals.
    pub atoms: Vec<(Lit, Sum)>,
    known: FxHashMap<Sum, Lit>,
    /// Clauses over the atoms that always hold. All solvers share them.
    pub lemmas: RefCell<Vec<Vec<Lit>>>,
    /// Values of all atoms in which no contradiction was found.
    accepted: RefCell<FxHashSet<Vec<bool>>>,
}

impl Theory {
    /// A variable that counts in units of the scale of `values`.
    pub fn add_variable(&mut self, values: Values) -> Variable {
        self.ranges.push([values.low, values.high])
    }

    /// A variable that nothing else mentions.
    pub fn spare(&self) -> Variable {
        self.ranges.next_idx()
    }

    /// That `sum` is at least 0. An inequality and its opposite share one variable of `aig`.
    pub fn atom(&mut self, aig: &mut Aig, sum: Sum) -> Lit {
        let sum = sum.reduced();
        let is_certain = |sum: &Sum| {
            let worst = |each| Sum::constant(self.ranges[each][usize::from(sum.factor(each) < 0)]);
            sum.substituted(worst).is_some_and(|least| least.constant >= 0)
        };
        if is_certain(&sum) || is_certain(&sum.opposite()) {
            return Lit::constant(is_certain(&sum));
        }
        let is_flipped = sum.terms[0].1 < 0;
        let sum = if is_flipped { sum.opposite() } else { sum };
        let lit = self.known.entry(sum).or_insert_with_key(|sum| {
            let lit = aig.variable();
            self.atoms.push((lit, sum.clone()));
            lit
        });
        lit.negated_if(is_flipped)
    }

    /// The inequality that `lit` stands for.
    pub fn meaning(&self, lit: Lit) -> Option<Sum> {
        let at = self.atoms.binary_search_by_key(&lit.node(), |(atom, _)| atom.node()).ok()?;
        let sum = &self.atoms[at].1;
        Some(if lit.is_negated() { sum.opposite() } else { sum.clone() })
    }

    /// That the variables for which `is_wanted` holds lie within their ranges.
    pub fn bounds(&self, is_wanted: impl Fn(Variable) -> bool) -> impl Iterator<Item = Row> {
        let ranges = self.ranges.iter_enumerated().filter(move |(each, _)| is_wanted(*each));
        let sums = ranges.flat_map(|(each, &[least, greatest])| {
            let from = |value: i128| Sum { constant: -value, ..Sum::of(each) };
            [from(least), from(greatest + 1).opposite()]
        });
        sums.map(|sum| Row { sum, reasons: Vec::new() })
    }

    /// A lemma that these values of the atoms break, if they are found to contradict each other.
    pub fn refute(&self, value: impl Fn(Lit) -> bool) -> Option<Vec<Lit>> {
        let values: Vec<_> = self.atoms.iter().map(|(atom, _)| value(*atom)).collect();
        let mut accepted = self.accepted.borrow_mut();
        if accepted.contains(&values) {
            return None;
        }
        let row = |(at, (_, sum)): (usize, &(Lit, Sum))| Row {
            sum: if values[at] { sum.clone() } else { sum.opposite() },
            reasons: vec![at],
        };
        let rows = self.atoms.iter().enumerate().map(row).chain(self.bounds(|_| true)).collect();
        let Err(reasons) = eliminate(rows, |_| true) else {
            if accepted.len() == MEMORY_LIMIT {
                accepted.clear();
            }
            accepted.insert(values);
            return None;
        };
        let lemma: Vec<_> =
            reasons.into_iter().map(|at| self.atoms[at].0.negated_if(values[at])).collect();
        self.lemmas.borrow_mut().push(lemma.clone());
        Some(lemma)
    }
}
