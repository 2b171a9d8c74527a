//! Fair lassos: the product of the state graph with a Büchi automaton (Vardi and Wolper, 1986), and
//! in it a strongly connected component that meets every mark and every fairness condition.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, EdgeIndex, EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;
use plcbip_components::Word;
use plcbip_connectors::{Buchi, Observation};
use rustc_hash::FxHashMap;

use super::{Adjacency, Edge, Graph, Route};
use crate::explicit::Obstacle;
use crate::explicit::store::{OUTSIDE, StateId};

/// With the indices and the lists of components.
const NODE_BYTES: usize = 160;
const LINK_BYTES: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    state: StateId,
    /// The automaton's state, once it has read an observation.
    progress: Option<u32>,
    /// Whether the behaviour has ended, and repeats its last observation.
    has_ended: bool,
}

#[derive(Clone, Copy)]
struct Link<'a> {
    /// `None` once the behaviour has ended.
    edge: Option<&'a Edge>,
    /// `None` unless the automaton reads an observation.
    marks: Option<u64>,
}

/// Something that a cycle must pass.
#[derive(Clone, Copy)]
enum Duty {
    Observation,
    Mark(u64),
    /// An observation with the automaton's fair slot of this position.
    Fair(usize),
}

/// Its nodes are numbered breadth first.
struct Product<'a> {
    graph: &'a Graph<'a>,
    automaton: &'a Buchi,
    links: DiGraph<Node, Link<'a>>,
    ids: FxHashMap<Node, NodeIndex>,
    /// For each node but the first, the link that found it.
    parents: Vec<EdgeIndex>,
    /// For each fair slot, the states in which it is set.
    fair: Vec<FixedBitSet>,
    words: Vec<Word>,
}

pub fn find(
    graph: &Graph,
    observation: Observation,
    automaton: &Buchi,
) -> Result<Option<Route>, Obstacle> {
    let product = Product::explore(graph, observation, automaton)?;
    let marks = (0..u64::BITS).map(|bit| 1 << bit).filter(|mark| automaton.marks & mark != 0);
    let fair = (0..automaton.fair.len()).map(Duty::Fair);
    let duties: Vec<_> = marks.map(Duty::Mark).chain(fair).chain([Duty::Observation]).collect();
    let knots = kosaraju_scc(&product.links);
    let mut knot_of = vec![0; product.links.node_count()];
    for (number, knot) in knots.iter().enumerate() {
        knot.iter().for_each(|node| knot_of[node.index()] = number);
    }
    let is_inner = |link: EdgeReference<Link>| {
        knot_of[link.source().index()] == knot_of[link.target().index()]
    };
    let is_accepting = |knot: &&Vec<NodeIndex>| {
        let inner =
            || knot.iter().flat_map(|&it| product.links.edges(it)).filter(|&it| is_inner(it));
        duties.iter().all(|&duty| inner().any(|link| product.meets(link.id(), duty)))
    };
    let Some(&entry) = knots.iter().filter(is_accepting).flatten().min() else { return Ok(None) };
    let cycle = product.cycle(entry, &duties, is_inner)?;
    Ok(Some(Route { stem: product.edges(product.stem(entry)), cycle: product.edges(cycle) }))
}

impl<'a> Product<'a> {
    fn explore(
        graph: &'a Graph<'a>,
        observation: Observation,
        automaton: &'a Buchi,
    ) -> Result<Self, Obstacle> {
        let leaving = Adjacency::new(graph, |edge| edge.from);
        let mut product = Product {
            graph,
            automaton,
            links: DiGraph::new(),
            ids: FxHashMap::default(),
            parents: Vec::new(),
            fair: vec![FixedBitSet::with_capacity(graph.store.end().index()); automaton.fair.len()],
            words: Vec::new(),
        };
        let mut source =
            product.links.add_node(Node { state: OUTSIDE, progress: None, has_ended: false });
        while let Some(&node) = product.links.node_weight(source) {
            product.check_limits(source)?;
            if node.has_ended {
                product.observe(source, node, None);
            }
            for edge in leaving.at(node.state).filter(|_| !node.has_ended) {
                let unobserved = Link { edge: Some(edge), marks: None };
                if edge.is_observed(observation) {
                    product.observe(source, Node { state: edge.to, ..node }, Some(edge));
                } else if edge.to != OUTSIDE {
                    product.link(source, Node { state: edge.to, ..node }, unobserved);
                } else if node.progress.is_some() {
                    product.link(source, Node { has_ended: true, ..node }, unobserved);
                }
            }
            source = NodeIndex::new(source.index() + 1);
        }
        Ok(product)
    }

    fn check_limits(&self, source: NodeIndex) -> Result<(), Obstacle> {
        let (nodes, links) = (self.links.node_count(), self.links.edge_count());
        if nodes * NODE_BYTES + links * LINK_BYTES > self.graph.room || links > i32::MAX as usize {
            return Err(Obstacle::Memory);
        }
        self.graph.poll(source.index())
    }

    /// Lets the automaton read the state of `target`, in each way that it can.
    fn observe(&mut self, source: NodeIndex, target: Node, edge: Option<&'a Edge>) {
        self.graph.plan.layout.unpack(self.graph.store.get(target.state), &mut self.words);
        for (states, slot) in self.fair.iter_mut().zip(&self.automaton.fair) {
            states.set(target.state.index(), self.words[slot.index()] != 0);
        }
        let readings = self.automaton.states.get(target.progress.unwrap_or(0) as usize);
        for reading in readings.into_iter().flatten() {
            if reading.needs.iter().all(|(slot, value)| (self.words[slot.index()] != 0) == *value) {
                let target = Node { progress: Some(reading.to as u32), ..target };
                self.link(source, target, Link { edge, marks: Some(reading.marks) });
            }
        }
    }

    fn link(&mut self, source: NodeIndex, target: Node, link: Link<'a>) {
        let known = self.links.node_count();
        let target = *self.ids.entry(target).or_insert_with(|| self.links.add_node(target));
        let id = self.links.add_edge(source, target, link);
        self.parents.extend((target.index() == known).then_some(id));
    }

    fn ends(&self, link: EdgeIndex) -> [NodeIndex; 2] {
        let raw = &self.links.raw_edges()[link.index()];
        [raw.source(), raw.target()]
    }

    fn meets(&self, link: EdgeIndex, duty: Duty) -> bool {
        let [_, target] = self.ends(link);
        self.links[link].marks.is_some_and(|marks| match duty {
            Duty::Observation => true,
            Duty::Mark(mark) => marks & mark != 0,
            Duty::Fair(position) => self.fair[position][self.links[target].state.index()],
        })
    }

    fn edges(&self, path: Vec<EdgeIndex>) -> Vec<Edge> {
        path.into_iter().filter_map(|link| self.links[link].edge.copied()).collect()
    }

    fn stem(&self, end: NodeIndex) -> Vec<EdgeIndex> {
        self.trace_back(end, |node| Some(self.parents[node.index().checked_sub(1)?]))
    }

    /// The links that lead to `end`, from the first node that no link has found.
    fn trace_back(
        &self,
        end: NodeIndex,
        found_by: impl Fn(NodeIndex) -> Option<EdgeIndex>,
    ) -> Vec<EdgeIndex> {
        let links = std::iter::successors(found_by(end), |&link| found_by(self.ends(link)[0]));
        let mut path: Vec<_> = links.collect();
        path.reverse();
        path
    }

    /// Goes to the nearest link that meets a duty until none is left, and then home.
    fn cycle(
        &self,
        entry: NodeIndex,
        duties: &[Duty],
        is_inner: impl Fn(EdgeReference<Link>) -> bool,
    ) -> Result<Vec<EdgeIndex>, Obstacle> {
        let (mut cycle, mut at, mut open) = (Vec::new(), entry, duties.to_vec());
        while !open.is_empty() || at != entry {
            let is_sought = |link| match &open[..] {
                [] => self.ends(link)[1] == entry,
                open => open.iter().any(|&duty| self.meets(link, duty)),
            };
            let path = self.nearest(at, &is_inner, is_sought)?;
            let Some(&last) = path.last() else { break };
            open.retain(|&duty| !self.meets(last, duty));
            at = self.ends(last)[1];
            cycle.extend(path);
        }
        // The last rounds through the entry may do all that the first ones were made for.
        let mut unmet = duties.to_vec();
        let start = cycle.iter().rposition(|&link| {
            unmet.retain(|&duty| !self.meets(link, duty));
            unmet.is_empty() && self.ends(link)[0] == entry
        });
        Ok(cycle.split_off(start.unwrap_or(0)))
    }

    /// A shortest path inside a component that ends with a link of some kind.
    fn nearest(
        &self,
        start: NodeIndex,
        is_inner: impl Fn(EdgeReference<Link>) -> bool,
        is_sought: impl Fn(EdgeIndex) -> bool,
    ) -> Result<Vec<EdgeIndex>, Obstacle> {
        let mut found_by: FxHashMap<_, _> = [(start, None)].into_iter().collect();
        let mut pending = VecDeque::from([start]);
        while let Some(node) = pending.pop_front() {
            self.graph.poll(node.index())?;
            let inner = || self.links.edges(node).filter(|&link| is_inner(link));
            // A cycle begins at the lowest node of its component, so a low target is near home.
            let sought = inner().filter(|link| is_sought(link.id()));
            if let Some(link) = sought.min_by_key(|link| link.target()) {
                let mut path = self.trace_back(node, |node| found_by[&node]);
                path.push(link.id());
                return Ok(path);
            }
            for link in inner() {
                found_by.entry(link.target()).or_insert_with(|| {
                    pending.push_back(link.target());
                    Some(link.id())
                });
            }
        }
        Ok(Vec::new())
    }
}
