//! Whether a Büchi automaton accepts observations that end in a loop.

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use plcbip_components::{Slot, Word};
use plcbip_connectors::Buchi;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::analysis::slots_read_by;

/// The slots that the automaton reads and that are true.
pub fn letter(automaton: &Buchi, state: &[Word]) -> Vec<Slot> {
    let mut slots: Vec<_> = slots_read_by(automaton).collect();
    slots.retain(|slot| state[slot.index()] != 0);
    slots.sort_unstable();
    slots.dedup();
    slots
}

/// Whether `letters`, with those from `start` on repeated for ever, are fair and accepted.
pub fn accepts(automaton: &Buchi, letters: &[Vec<Slot>], start: usize) -> bool {
    let looped = &letters[start.min(letters.len())..];
    if looped.is_empty()
        || !automaton.fair.iter().all(|slot| looped.iter().any(|letter| letter.contains(slot)))
    {
        return false;
    }
    let mut product = DiGraphMap::<(usize, usize), u64, FxBuildHasher>::default();
    let (mut pending, mut seen) = (vec![(0, 0)], FxHashSet::default());
    while let Some((position, state)) = pending.pop() {
        let next = if position + 1 == letters.len() { start } else { position + 1 };
        let edges = automaton.states.get(state).into_iter().flatten();
        for edge in edges.filter(|edge| {
            edge.needs.iter().all(|(slot, value)| letters[position].contains(slot) == *value)
        }) {
            let (from, to) = ((position, state), (next, edge.to));
            if position >= start {
                product.add_edge(
                    from,
                    to,
                    edge.marks | product.edge_weight(from, to).unwrap_or(&0),
                );
            }
            pending.extend(seen.insert(to).then_some(to));
        }
    }
    tarjan_scc(&product).into_iter().any(|knot| {
        let members: FxHashSet<_> = knot.into_iter().collect();
        let inner = members
            .iter()
            .flat_map(|node| product.edges(*node))
            .filter(|(_, to, _)| members.contains(to));
        inner
            .map(|(.., marks)| *marks)
            .reduce(|a, b| a | b)
            .is_some_and(|marks| marks & automaton.marks == automaton.marks)
    })
}
