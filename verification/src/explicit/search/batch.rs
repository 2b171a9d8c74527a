//! The expansion of some states of one level, on several threads.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashSet;

use super::Finding;
use crate::Goal;
use crate::explicit::Obstacle;
use crate::explicit::expander::{Expander, Phase, Successor};
use crate::explicit::graph::{EDGE_BYTES, Edge};
use crate::explicit::store::{OUTSIDE, StateId, Store};

/// A thread takes this many shares of a batch on average, so that none is left waiting long.
const SHARES_PER_THREAD: usize = 4;
/// Fewer steps than this do not pay for starting a thread.
const PARALLEL_STEPS: u64 = 1 << 10;
/// Expressions are evaluated recursively, and a program may nest them deeply.
const STACK_BYTES: usize = 1 << 28;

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
                done.push((position, result.map(|()| harvest)));
            }
        };
        let mut done = std::thread::scope(|scope| {
            let Some((own, others)) = expanders.split_first_mut() else { return Vec::new() };
            // The share of a thread that cannot be started falls to the others.
            let start = |expander| {
                let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
                builder.spawn_scoped(scope, move || work(expander)).ok()
            };
            let threads: Vec<_> =
                others.iter_mut().take(shares.len() - 1).filter_map(start).collect();
            let mut done = work(own);
            for thread in threads {
                done.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            done
        });
        done.sort_unstable_by_key(|(position, _)| *position);
        done.into_iter().map(|(_, harvest)| harvest).collect()
    }

    fn empty_harvest(&self) -> Harvest {
        Harvest {
            fresh: Store::new(self.store.get(OUTSIDE).len()),
            parents: Vec::new(),
            edges: Vec::new(),
            known: StateId::new(self.store.count()),
            ticking: Vec::new(),
            findings: Vec::new(),
        }
    }

    fn expand(
        &self,
        source: StateId,
        expander: &mut Expander,
        harvest: &mut Harvest,
    ) -> Result<(), Obstacle> {
        let mut edges = FxHashSet::default();
        let mut visit = |successor: &Successor| {
            self.note_goals(source, successor, &mut harvest.findings);
            let to = match successor.state() {
                Some(packed) => self.identify(source, packed, harvest)?,
                None => OUTSIDE,
            };
            let edge = Edge { from: source, to, label: successor.label };
            if self.keeps_edges && edges.insert(edge) {
                self.claim(EDGE_BYTES + size_of::<Edge>())?;
                harvest.edges.push(edge);
            }
            ControlFlow::Continue(())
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

    fn identify(
        &self,
        source: StateId,
        packed: &[u64],
        harvest: &mut Harvest,
    ) -> ControlFlow<Obstacle, StateId> {
        if let Some(id) = self.store.find(packed) {
            return ControlFlow::Continue(id);
        }
        let (id, is_new) = harvest.fresh.insert(packed);
        if is_new {
            // While it is merged, a state is both in the harvest and in the store.
            self.claim(2 * self.state_bytes)?;
            harvest.parents.push(source);
        }
        ControlFlow::Continue(harvest.known + id.index())
    }

    fn claim(&self, bytes: usize) -> ControlFlow<Obstacle> {
        let take = |room: usize| room.checked_sub(bytes);
        match self.room.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take) {
            Ok(_) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(Obstacle::Memory),
        }
    }
}
