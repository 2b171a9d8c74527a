//! The search loop: level by level within an instant, and instant by instant.
//!
//! A level is expanded in batches. The threads only read the store, and what they find is merged in
//! the order of its sources. So states get the same numbers however many threads there are.

mod batch;
mod compilation;
mod trails;

use std::collections::VecDeque;
use std::time::Instant;

use index_vec::{IndexVec, index_vec};
use plcbip_components::Time;
use plcbip_engine::Interpreter;

use self::batch::{Batch, Harvest};
use super::Obstacle;
use super::expander::{Expander, Phase};
use super::graph::{self, Edge};
use super::memo::Memo;
use super::plan::Plan;
use super::store::{OUTSIDE, STRIDE, StateId, Store};
use crate::Goal;

/// A batch is sized to fire about this many steps, or in a long search this share of all so far.
const BATCH_STEPS: u64 = 1 << 16;
const BATCH_SHARE: u64 = 64;
const MOST_BATCH_STEPS: u64 = 1 << 18;
/// For each state: its parent, its place in the queues, and its count under a mask.
const LINK_BYTES: usize = 4 * size_of::<StateId>();
/// Well below what the ids can number.
const STATE_LIMIT: usize = 1 << 31;

/// A state with a successor that reaches a goal.
#[derive(Clone, Copy, Debug)]
pub struct Finding {
    pub goal: Goal,
    source: StateId,
    phase: Phase,
    /// Whether it takes a step from there.
    takes_step: bool,
}

pub struct Search<'p> {
    plan: &'p Plan<'p>,
    must_stop: &'p (dyn Fn() -> bool + Sync),
    memory: usize,
    interpreter: Interpreter<'p>,
    /// `None` once it has been tried.
    compiles_at: Option<Instant>,
    /// One for each thread.
    expanders: Vec<Expander<'p>>,
    store: Store,
    parents: IndexVec<StateId, StateId>,
    /// In the order in which they were found, while some goal needs them.
    edges: Option<Vec<Edge>>,
    /// What is left of this level.
    level: VecDeque<StateId>,
    phase: Phase,
    next_level: StateId,
    /// The states of this instant in which time can pass.
    ticking: Vec<StateId>,
    /// The goals that have not been met yet.
    wanted: Vec<Goal>,
    /// A fault in a step, which one in a guard of the same level would come before.
    held_back: Option<Finding>,
    batch_size: usize,
    levels: u64,
    ticks: i64,
}

impl<'p> Search<'p> {
    pub fn new(
        plan: &'p Plan<'p>,
        threads: usize,
        memory: usize,
        must_stop: &'p (dyn Fn() -> bool + Sync),
    ) -> Self {
        let interpreter = Interpreter::new(&plan.system);
        let memo = Memo::new(plan);
        let expander = |_| Expander::new(plan, interpreter.clone(), memo.clone(), must_stop);
        Search {
            plan,
            must_stop,
            memory,
            expanders: (0..threads.max(1)).map(expander).collect(),
            interpreter,
            compiles_at: compilation::due(plan.compiling, &plan.system),
            store: Store::new(plan.layout.width()),
            parents: index_vec![OUTSIDE],
            edges: plan.goals.iter().any(|goal| graph::is_needed_for(*goal)).then(Vec::new),
            level: [OUTSIDE].into(),
            phase: Phase::Instant,
            next_level: OUTSIDE + 1,
            ticking: Vec::new(),
            wanted: plan.goals.clone(),
            held_back: None,
            batch_size: 1,
            levels: 0,
            ticks: 0,
        }
    }

    pub fn is_complete(&self) -> bool {
        self.level.is_empty()
    }

    /// Whether one of the edges that it keeps lets time pass.
    pub fn has_ticked(&self) -> bool {
        self.ticks > 0 && self.edges.iter().flatten().any(|edge| edge.label.is_tick)
    }

    /// All that were fired so far.
    pub fn steps(&self) -> u64 {
        self.expanders.iter().map(|expander| expander.steps).sum()
    }

    pub fn count_states(&self) -> u64 {
        let counted = self.plan.counted.as_ref();
        counted.map_or(self.store.count(), |mask| self.store.count_under(mask)) as u64
    }

    /// How far it has come, as a phrase.
    pub fn coverage(&self) -> String {
        let states = self.store.count();
        match self.plan.system.timing.tick() {
            Some(tick) => {
                let time = Time(tick.0.saturating_mul((self.ticks - 1).max(0)));
                format!("{states} states, {time} deep")
            }
            None => format!("{states} states, {} steps deep", self.levels.saturating_sub(1)),
        }
    }

    /// Frees the edges unless one of these goals needs them.
    pub fn keep_edges_for(&mut self, goals: &[Goal]) {
        if !goals.iter().any(|goal| graph::is_needed_for(*goal)) {
            self.edges = None;
        }
    }

    /// Expands one batch, and returns the earliest finding of each goal that is met for the first
    /// time. After an obstacle the search cannot go on.
    pub fn advance(&mut self) -> Result<Vec<Finding>, Obstacle> {
        if self.compiles_at.take_if(|due| *due <= Instant::now()).is_some() {
            // Where there is no machine code, the interpreter goes on.
            _ = self.interpreter.compile();
        }
        if self.edges.is_none() {
            self.expanders.iter_mut().for_each(Expander::allow_omissions);
        }
        let (count, steps) = (self.batch_size.min(self.level.len()), self.steps());
        let sources: Vec<_> = self.level.range(..count).copied().collect();
        let batch = Batch {
            store: &self.store,
            phase: self.phase,
            wanted: &self.wanted,
            keeps_edges: self.edges.is_some(),
            state_bytes: self.state_bytes(),
            room: self.room().into(),
        };
        let harvests = batch.reap(&sources, &mut self.expanders)?;
        self.level.drain(..count);
        let budget = (steps / BATCH_SHARE).clamp(BATCH_STEPS, MOST_BATCH_STEPS);
        let fitting = count as u64 * budget / (self.steps() - steps + count as u64);
        self.batch_size = (fitting as usize).clamp(1, 2 * self.batch_size);
        let mut findings = Vec::new();
        harvests.into_iter().for_each(|harvest| self.merge(harvest, &mut findings));
        if self.level.is_empty() {
            if let Some(fault) = self.held_back.take() {
                self.report(fault, &mut findings);
            }
            self.open_level();
        }
        Ok(findings)
    }

    fn state_bytes(&self) -> usize {
        Store::bytes_per_state(self.plan.layout.width()) + LINK_BYTES
    }

    /// The bytes that are still free.
    fn room(&self) -> usize {
        let edges = self.edges.as_ref().map_or(0, Vec::len) * graph::EDGE_BYTES;
        let memory = self.memory.min(STATE_LIMIT.saturating_mul(self.state_bytes()));
        memory.saturating_sub(self.store.count() * self.state_bytes() + edges)
    }

    fn merge(&mut self, harvest: Harvest, findings: &mut Vec<Finding>) {
        let mut ids = Vec::with_capacity(harvest.parents.len());
        let width = self.store.width();
        let strides = harvest.fresh.words().chunks(STRIDE * width);
        for (words, parents) in strides.zip(harvest.parents.chunks(STRIDE)) {
            self.store.prefetch(words);
            for (packed, &parent) in words.chunks_exact(width).zip(parents) {
                let (id, is_new) = self.store.insert(packed);
                self.parents.extend(is_new.then_some(parent));
                ids.push(id);
            }
        }
        if let Some(edges) = &mut self.edges {
            edges.extend(harvest.edges_with(&ids));
        }
        self.ticking.extend(harvest.ticking);
        let counts_steps = self.plan.system.timing.tick().is_none();
        for finding in harvest.findings {
            if counts_steps && finding.goal == Goal::RuntimeError && finding.takes_step {
                self.held_back.get_or_insert(finding);
            } else {
                self.report(finding, findings);
            }
        }
    }

    fn report(&mut self, finding: Finding, findings: &mut Vec<Finding>) {
        if let Some(position) = self.wanted.iter().position(|goal| *goal == finding.goal) {
            self.wanted.remove(position);
            findings.push(finding);
        }
    }

    /// Goes on with the new states, or once there are none, lets time pass.
    fn open_level(&mut self) {
        let end = self.store.end();
        if self.next_level < end {
            self.level.extend((self.next_level.index()..end.index()).map(StateId::new));
            (self.phase, self.next_level) = (Phase::Instant, end);
            self.levels += 1;
        } else {
            self.level.extend(self.ticking.drain(..));
            self.phase = Phase::Tick;
            self.ticks += 1;
        }
    }
}
