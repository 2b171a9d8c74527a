//! The goals that only the whole state graph shows: points of no return, time-locks and lassos.

mod lasso;

use fixedbitset::FixedBitSet;
use plcbip_connectors::{Claim, Observation, System};

use super::Obstacle;
use super::plan::Plan;
use super::store::{OUTSIDE, StateId, Store};
use crate::Goal;

/// An edge, and its entries in the two indices that the analyses build.
pub const EDGE_BYTES: usize = size_of::<Edge>() + 2 * size_of::<usize>();

/// One bit for each point of no return that a plan looks for.
pub type Witnesses = u16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Label {
    /// Whether it begins with a tick.
    pub is_tick: bool,
    pub ends_scan: bool,
    pub witnesses: Witnesses,
}

/// The start leaves [`OUTSIDE`], and a deadlock or a runtime error leads there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub from: StateId,
    pub to: StateId,
    pub label: Label,
}

impl Edge {
    fn is_observed(&self, observation: Observation) -> bool {
        self.to != OUTSIDE && (observation == Observation::Steps || self.label.ends_scan)
    }
}

/// What follows the shortest way to the source of its first edge.
pub struct Route {
    pub stem: Vec<Edge>,
    /// Repeats for ever.
    pub cycle: Vec<Edge>,
}

pub fn is_needed_for(goal: Goal) -> bool {
    matches!(goal, Goal::TimeLock | Goal::PointOfNoReturn(_) | Goal::Lasso(_))
}

/// The observations that a goal of the graph speaks of.
pub fn observation(system: &System, goal: Goal) -> Option<Observation> {
    let (Goal::PointOfNoReturn(id) | Goal::Lasso(id)) = goal else { return None };
    Some(match system.properties[id].claim {
        Claim::Recoverable(observation) | Claim::Temporal(observation, _) => observation,
        _ => system.timing.observation(),
    })
}

pub struct Graph<'a> {
    pub plan: &'a Plan<'a>,
    pub store: &'a Store,
    /// The earlier first.
    pub edges: &'a [Edge],
    /// The bytes that are still free.
    pub room: usize,
    pub must_stop: &'a dyn Fn() -> bool,
}

/// The edges, grouped by one of their ends.
struct Adjacency<'a> {
    starts: Vec<usize>,
    edges: Vec<&'a Edge>,
}

impl<'a> Adjacency<'a> {
    fn new(graph: &Graph<'a>, end: impl Fn(&Edge) -> StateId) -> Self {
        let mut starts = vec![0; graph.store.end().index() + 1];
        graph.edges.iter().for_each(|edge| starts[end(edge).index()] += 1);
        for position in 1..starts.len() {
            starts[position] += starts[position - 1];
        }
        let mut edges: Vec<_> = graph.edges.iter().collect();
        for edge in graph.edges.iter().rev() {
            let start = &mut starts[end(edge).index()];
            *start -= 1;
            edges[*start] = edge;
        }
        Adjacency { starts, edges }
    }

    fn at(&self, state: StateId) -> impl Iterator<Item = &'a Edge> {
        self.edges[self.starts[state.index()]..self.starts[state.index() + 1]].iter().copied()
    }
}

impl Graph<'_> {
    pub fn route_to(&self, goal: Goal) -> Result<Option<Route>, Obstacle> {
        let system = &*self.plan.system;
        match (goal, observation(system, goal)) {
            (Goal::TimeLock, _) if system.timing.tick().is_some() => self.time_lock(),
            (Goal::PointOfNoReturn(id), Some(observation)) => {
                self.point_of_no_return(self.plan.witness_bit(id), observation)
            }
            _ if let Some((observation, automaton)) = goal.automaton(system) => {
                lasso::find(self, observation, automaton)
            }
            _ => Ok(None),
        }
    }

    /// Looks at the limits for one in many numbers.
    fn poll(&self, number: usize) -> Result<(), Obstacle> {
        let is_due = number.is_multiple_of(1 << 10);
        if is_due && (self.must_stop)() { Err(Obstacle::Stopped) } else { Ok(()) }
    }

    /// The states from which an edge of some kind can be reached.
    fn leading_to(
        &self,
        entering: &Adjacency,
        is_sought: impl Fn(&Edge) -> bool,
    ) -> Result<FixedBitSet, Obstacle> {
        let mut leads = FixedBitSet::with_capacity(self.store.end().index());
        // No behaviour passes through it.
        leads.insert(OUTSIDE.index());
        let sources = self.edges.iter().filter(|edge| is_sought(edge)).map(|edge| edge.from);
        let mut pending: Vec<_> = sources.filter(|id| !leads.put(id.index())).collect();
        while let Some(state) = pending.pop() {
            self.poll(state.index())?;
            let sources = entering.at(state).map(|edge| edge.from);
            pending.extend(sources.filter(|id| !leads.put(id.index())));
        }
        Ok(leads)
    }

    fn point_of_no_return(
        &self,
        witness: Witnesses,
        observation: Observation,
    ) -> Result<Option<Route>, Obstacle> {
        let is_witness = |edge: &Edge| edge.label.witnesses & witness != 0;
        let can_recover = self.leading_to(&Adjacency::new(self, |edge| edge.to), is_witness)?;
        let is_lost = |edge: &&Edge| {
            edge.is_observed(observation) && !is_witness(edge) && !can_recover[edge.to.index()]
        };
        let earliest = self.edges.iter().find(is_lost);
        Ok(earliest.map(|edge| Route { stem: vec![*edge], cycle: Vec::new() }))
    }

    /// The earliest state from which no tick can be reached but a cycle can, and that cycle.
    fn time_lock(&self) -> Result<Option<Route>, Obstacle> {
        let entering = Adjacency::new(self, |edge| edge.to);
        let can_tick = self.leading_to(&entering, |edge| edge.label.is_tick)?;
        // For each state without a tick ahead, its edges to states that may go on for ever.
        let mut ways_on = vec![0u32; can_tick.len()];
        for edge in self.edges.iter().filter(|it| it.to != OUTSIDE && !can_tick[it.from.index()]) {
            ways_on[edge.from.index()] += 1;
        }
        let mut ending: Vec<_> = can_tick.zeroes().filter(|&id| ways_on[id] == 0).collect();
        while let Some(state) = ending.pop() {
            self.poll(state)?;
            let sources = entering.at(StateId::new(state)).map(|edge| edge.from.index());
            for source in sources.filter(|&source| !can_tick[source]) {
                ways_on[source] -= 1;
                ending.extend((ways_on[source] == 0).then_some(source));
            }
        }
        let first = ways_on.iter().position(|&ways| ways > 0).map(StateId::new);
        Ok(first.map(|first| self.walk_round(first, |state| ways_on[state.index()] > 0)))
    }

    /// Walks among some states, each of which has an edge to another, until one comes again.
    fn walk_round(&self, mut state: StateId, is_inside: impl Fn(StateId) -> bool) -> Route {
        let leaving = Adjacency::new(self, |edge| edge.from);
        let mut visited = FixedBitSet::with_capacity(self.store.end().index());
        let mut stem = Vec::new();
        while !visited.put(state.index()) {
            let inside = leaving.at(state).filter(|edge| is_inside(edge.to));
            let Some(edge) = inside.min_by_key(|edge| !visited[edge.to.index()]) else { break };
            stem.push(*edge);
            state = edge.to;
        }
        let cycle = stem.split_off(stem.iter().take_while(|edge| edge.from != state).count());
        Route { stem, cycle }
    }
}
