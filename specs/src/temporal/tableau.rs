//! From a formula to a generalised Büchi automaton with marks on its edges.
//!
//! A state is the set of formulas that must hold from here on. Each is split into what it asks of
//! this observation and of the rest. An edge has the mark of each `UNTIL` that it does not put off.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use plcbip_components::Slot;
use plcbip_connectors::property::{Buchi, Edge};

use super::formula::{Formula, FormulaId, Formulas};

const STATE_LIMIT: usize = 4096;
const EDGE_LIMIT: usize = 32_768;
/// How many ways to meet the formulas of one state are tried.
const BRANCH_LIMIT: usize = 8192;

#[derive(Debug)]
pub struct TooLarge;

/// One way to meet some formulas.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cover {
    needs: BTreeSet<(Slot, bool)>,
    next: BTreeSet<FormulaId>,
    put_off: BTreeSet<FormulaId>,
}

/// A cover that is not complete yet.
#[derive(Clone, Default)]
struct Branch {
    cover: Cover,
    open: Vec<FormulaId>,
    met: BTreeSet<FormulaId>,
}

/// The automaton of the words that satisfy `root`. Some word is accepted from each state that has
/// an edge, and every edge leads to such a state.
pub fn translate(formulas: &Formulas, root: FormulaId) -> Result<Buchi, TooLarge> {
    let mut sets = IndexSet::from([BTreeSet::from_iter(formulas.conjuncts(root))]);
    let mut promises = IndexSet::new();
    let (mut states, mut edge_count) = (Vec::<Vec<Edge>>::new(), 0);
    while let Some(set) = sets.get_index(states.len()) {
        let mut edges = Vec::new();
        for cover in covers(formulas, set)? {
            let mut marks = u64::MAX;
            for promise in cover.put_off {
                marks &=
                    !1u64.checked_shl(promises.insert_full(promise).0 as u32).ok_or(TooLarge)?;
            }
            let to = sets.insert_full(cover.next).0;
            edges.push(Edge { needs: cover.needs.into_iter().collect(), marks, to });
        }
        edge_count += edges.len();
        if sets.len() > STATE_LIMIT || edge_count > EDGE_LIMIT {
            return Err(TooLarge);
        }
        states.push(edges);
    }
    let marks = (0..promises.len()).fold(0, |all, bit| all | 1 << bit);
    states.iter_mut().flatten().for_each(|edge| edge.marks &= marks);
    Ok(pruned(Buchi { states, marks, fair: Vec::new() }))
}

/// The ways to meet all of `set`, but for those that ask more than another one does.
fn covers(formulas: &Formulas, set: &BTreeSet<FormulaId>) -> Result<Vec<Cover>, TooLarge> {
    let mut branches = vec![Branch { open: set.iter().copied().collect(), ..Branch::default() }];
    let (mut found, mut tried) = (Vec::<Cover>::new(), 0);
    while let Some(branch) = branches.pop() {
        tried += 1;
        if tried > BRANCH_LIMIT {
            return Err(TooLarge);
        }
        if let Some(cover) = branch.complete(formulas, &mut branches)
            && !found.iter().any(|known| known.asks_no_more_than(&cover))
        {
            found.retain(|known| !cover.asks_no_more_than(known));
            found.push(cover);
        }
    }
    Ok(found)
}

impl Cover {
    fn asks_no_more_than(&self, other: &Cover) -> bool {
        self.needs.is_subset(&other.needs)
            && self.next.is_subset(&other.next)
            && self.put_off.is_subset(&other.put_off)
    }
}

impl Branch {
    /// Takes the first alternative of each formula, and leaves the second in `others`. `None` if
    /// that is contradictory.
    fn complete(mut self, formulas: &Formulas, others: &mut Vec<Branch>) -> Option<Cover> {
        while let Some(id) = self.open.pop() {
            if !self.met.insert(id) {
                continue;
            }
            match formulas.get(id) {
                Formula::Constant(true) => {}
                Formula::Constant(false) => return None,
                Formula::Literal(slot, value) if self.cover.needs.contains(&(slot, !value)) => {
                    return None;
                }
                Formula::Literal(slot, value) => _ = self.cover.needs.insert((slot, value)),
                Formula::And(left, right) => self.open.extend([left, right]),
                Formula::Next(operand) => self.cover.next.extend(formulas.conjuncts(operand)),
                Formula::Or(left, right) => {
                    others.push(self.with(right));
                    self.open.push(left);
                }
                Formula::Until(left, goal) => {
                    others.push(self.with(goal));
                    self.open.push(left);
                    self.cover.next.insert(id);
                    self.cover.put_off.insert(id);
                }
                Formula::Release(end, kept) => {
                    self.open.push(kept);
                    if formulas.get(end) != Formula::Constant(false) {
                        others.push(self.with(end));
                    }
                    self.cover.next.insert(id);
                }
            }
        }
        Some(self.cover)
    }

    fn with(&self, formula: FormulaId) -> Branch {
        let mut other = self.clone();
        other.open.push(formula);
        other
    }
}

/// Drops the states from which no word is accepted. The initial one stays, without edges.
fn pruned(mut automaton: Buchi) -> Buchi {
    let is_live = live_states(&automaton);
    let kept: IndexSet<usize> = (0..is_live.len()).filter(|&at| at == 0 || is_live[at]).collect();
    let renumber = |edge: &Edge| {
        let to = kept.get_index_of(&edge.to).filter(|_| is_live[edge.to])?;
        Some(Edge { to, ..edge.clone() })
    };
    let edges = |&state: &usize| automaton.states[state].iter().filter_map(renumber).collect();
    automaton.states = kept.iter().map(edges).collect();
    automaton
}

/// For each state, whether it leads to a cycle with all marks.
pub fn live_states(automaton: &Buchi) -> Vec<bool> {
    let mut graph = DiGraph::<(), ()>::new();
    automaton.states.iter().for_each(|_| _ = graph.add_node(()));
    for (from, edges) in automaton.states.iter().enumerate() {
        graph.extend_with_edges(edges.iter().map(|edge| (from as u32, edge.to as u32)));
    }
    let mut is_live = vec![false; automaton.states.len()];
    // A component comes after all that it leads to.
    for component in kosaraju_scc(&graph) {
        let members: BTreeSet<usize> = component.into_iter().map(NodeIndex::index).collect();
        let edges = || members.iter().flat_map(|&state| &automaton.states[state]);
        let inner = edges().filter(|edge| members.contains(&edge.to)).map(|edge| edge.marks);
        let accepts = inner.reduce(|all, marks| all | marks) == Some(automaton.marks);
        if accepts || edges().any(|edge| is_live[edge.to]) {
            members.iter().for_each(|&state| is_live[state] = true);
        }
    }
    is_live
}
