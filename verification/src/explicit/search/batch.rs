//! The expansion of some states of one level, on several threads.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashSet;

use super::Finding;
use crate::Goal;
use crate::explicit::Obstacle;
use crate::explicit::expander::{Expander, Phase, Successor};
use crate::explicit::graph::{EDGE_BYTES, Edge, Label};
use crate::explicit::store::{OUTSIDE, STRIDE, StateId, Store, append};
use crate::worker::{join, spawn};

/// A thread takes this many shares of a batch on average, so that none is left waiting long.
const SHARES_PER_THREAD: usize = 4;
/// Fewer steps than this do not pay for starting a thread.
const PARALLEL_STEPS: u64 = 1 << 10;

pub struct Batch<'a> {
    pub store: &'a Store,
    pub phase: Phase,
    pub wanted: &'a [Goal],
    pub keeps_edges: bool,
    pub state_bytes: usize,
    /// The bytes that are still free.
    pub room: AtomicUsize,
}

/// What came of some consecutive sources.
pub struct Harvest {
    /// The successors that the store does not have, and the source of each.
    pub fresh: Store,
    pub parents: Vec<StateId>,
    /// The fresh states are numbered on from `known`, the last id of the store.
    edges: Vec<Edge>,
    known: StateId,
    pub ticking: Vec<StateId>,
    pub findings: Vec<Finding>,
    /// The successors that have not been looked up yet, and a state for each.
    pending: Vec<Arrival>,
    pending_words: Vec<u64>,
    /// The edges from the source of the last one.
    siblings: FxHashSet<Edge>,
}

struct Arrival {
    source: StateId,
    label: Label,
    has_state: bool,
}

impl Harvest {
    /// The edges, given the ids that the fresh states have got.
    pub fn edges_with(&self, ids: &[StateId]) -> impl Iterator<Item = Edge> {
        self.edges.iter().map(|edge| match edge.to.index().checked_sub(self.known.index() + 1) {
            Some(position) => Edge { to: ids[position], ..*edge },
            None => *edge,
        })
    }
}

impl Batch<'_> {
    /// The harvests, in the order of the sources.
    pub fn reap(
        &self,
        sources: &[StateId],
        expanders: &mut [Expander],
    ) -> Result<Vec<Harvest>, Obstacle> {
        let (mut harvests, mut rest) = (Vec::new(), sources);
        if let [first, others @ ..] = expanders {
            let budget = if others.is_empty() { u64::MAX } else { first.steps + PARALLEL_STEPS };
            let mut harvest = self.empty_harvest();
            while first.steps < budget
                && let Some(&source) = rest.split_off_first()
            {
                self.expand(source, first, &mut harvest)?;
            }
            self.identify_pending(&mut harvest)?;
            harvests.push(harvest);
        }
        if !rest.is_empty() {
            harvests.extend(self.reap_in_parallel(rest, expanders)?);
        }
        Ok(harvests)
    }

    fn reap_in_parallel(
        &self,
        sources: &[StateId],
        expanders: &mut [Expander],
    ) -> Result<Vec<Harvest>, Obstacle> {
        let size = sources.len().div_ceil(expanders.len() * SHARES_PER_THREAD);
        let (shares, next): (Vec<_>, _) = (sources.chunks(size).collect(), AtomicUsize::new(0));
        let work = |expander: &mut Expander| {
            let mut done = Vec::new();
            loop {
                let position = next.fetch_add(1, Ordering::Relaxed);
                let Some(share) = shares.get(position) else { return done };
                let mut harvest = self.empty_harvest();
                let result =
                    share.iter().try_for_each(|&id| self.expand(id, expander, &mut harvest));
                let result = result.and_then(|()| self.identify_pending(&mut harvest));
                done.push((position, result.map(|()| harvest)));
            }
        };
        let mut done = std::thread::scope(|scope| {
            let Some((own, others)) = expanders.split_first_mut() else { return Vec::new() };
            // The share of a thread that cannot be started falls to the others.
            let start = |expander| spawn(scope, move || work(expander));
            let threads: Vec<_> =
                others.iter_mut().take(shares.len() - 1).filter_map(start).collect();
            let mut done = work(own);
            for thread in threads {
                done.extend(join(thread));
            }
            done
        });
        done.sort_unstable_by_key(|(position, _)| *position);
        done.into_iter().map(|(_, harvest)| harvest).collect()
    }

    fn empty_harvest(&self) -> Harvest {
        Harvest {
            fresh: Store::new(self.store.width()),
            parents: Vec::new(),
            edges: Vec::new(),
            known: StateId::new(self.store.count()),
            ticking: Vec::new(),
            findings: Vec::new(),
            pending: Vec::new(),
            pending_words: Vec::new(),
            siblings: FxHashSet::default(),
        }
    }

    fn expand(
        &self,
        source: StateId,
        expander: &mut Expander,
        harvest: &mut Harvest,
    ) -> Result<(), Obstacle> {
        let mut visit = |successor: &Successor| {
            if !successor.goals.is_empty() {
                self.note_goals(source, successor, &mut harvest.findings);
            }
            let (label, state) = (successor.label, successor.state());
            harvest.pending.push(Arrival { source, label, has_state: state.is_some() });
            append(&mut harvest.pending_words, state.unwrap_or(self.store.get(OUTSIDE)));
            if harvest.pending.len() < STRIDE {
                return ControlFlow::Continue(());
            }
            self.identify_pending(harvest).map_or_else(ControlFlow::Break, ControlFlow::Continue)
        };
        let packed = (source != OUTSIDE).then(|| self.store.get(source));
        if let Some(obstacle) = expander.expand(packed, self.phase, &mut visit)? {
            return Err(obstacle);
        }
        if self.phase == Phase::Instant && expander.can_tick {
            harvest.ticking.push(source);
        }
        Ok(())
    }

    fn note_goals(&self, source: StateId, successor: &Successor, findings: &mut Vec<Finding>) {
        let takes_step = !successor.interactions.is_empty();
        for &goal in successor.goals.iter().filter(|goal| self.wanted.contains(goal)) {
            if !findings.iter().any(|known| known.goal == goal && known.takes_step == takes_step) {
                findings.push(Finding { goal, source, phase: self.phase, takes_step });
            }
        }
    }

    #[inline(never)]
    fn identify_pending(&self, harvest: &mut Harvest) -> Result<(), Obstacle> {
        let Harvest { fresh, parents, edges, known, pending, pending_words, siblings, .. } =
            harvest;
        let (states_before, edges_before) = (parents.len(), edges.len());
        self.store.prefetch(pending_words);
        self.store.prefetch_states(pending_words);
        for (arrival, packed) in pending.iter().zip(pending_words.chunks_exact(fresh.width())) {
            let to = if !arrival.has_state {
                OUTSIDE
            } else if let Some(id) = self.store.find(packed) {
                id
            } else {
                let (id, is_new) = fresh.insert(packed);
                parents.extend(is_new.then_some(arrival.source));
                *known + id.index()
            };
            if self.keeps_edges {
                let edge = Edge { from: arrival.source, to, label: arrival.label };
                if edges.last().is_some_and(|last| last.from != edge.from) {
                    siblings.clear();
                }
                edges.extend(siblings.insert(edge).then_some(edge));
            }
        }
        pending.clear();
        pending_words.clear();
        // While they are merged, states and edges are both in the harvest and in the search.
        let states = (parents.len() - states_before) * 2 * self.state_bytes;
        self.claim(states + (edges.len() - edges_before) * (EDGE_BYTES + size_of::<Edge>()))
    }

    fn claim(&self, bytes: usize) -> Result<(), Obstacle> {
        let take = |room: usize| room.checked_sub(bytes);
        let taken = self.room.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take);
        taken.map(drop).map_err(|_| Obstacle::Memory)
    }
}
