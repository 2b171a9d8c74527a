//! Which priority classes are blocked.
//!
//! Classes and rules are the nodes of one graph, with edges from high to low. A class *presses* on
//! what is below it while it has an enabled member or is pressed on itself, and a rule while it
//! holds and is pressed on. A class that is pressed on is blocked. Counting the pressure is exact
//! because the rules that hold form no cycle: a run ends where they do.

use index_vec::{IndexVec, index_vec};
use plcbip_components::Word;
use plcbip_connectors::{ClassId, Priorities, RuleId};

use super::sets::Worklist;
use super::tally::Tally;
use crate::Alarms;
use crate::lists::Lists;
use crate::origin::Origin;
use crate::tables::Tables;

index_vec::define_index_type! {
    /// The classes keep their numbers, and the rules follow.
    struct NodeId = u32;
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// Always true of a class.
    holds: bool,
    presses: bool,
    /// The nodes that press on this one.
    pressure: i32,
    /// The enabled members of a class.
    enabled: i32,
    /// What the tally of candidates has for a class.
    tallied: i32,
}

impl Node {
    #[inline]
    fn should_press(self) -> bool {
        self.holds && self.pressure + self.enabled > 0
    }
}

pub struct Blocking {
    nodes: IndexVec<NodeId, Node>,
    below: Lists<NodeId, NodeId>,
    first_rule: NodeId,
    stale_rules: Worklist<RuleId>,
    changed: Worklist<NodeId>,
    falling: Worklist<NodeId>,
    /// `None` if the rules can form no cycle.
    search: Option<CycleSearch>,
    /// For each class, its enabled members unless it is blocked.
    pub candidates: Tally,
}

impl Blocking {
    pub fn new(priorities: &Priorities) -> Blocking {
        let first_rule = NodeId::new(priorities.classes.len());
        let size = first_rule.index() + priorities.rules.len();
        let mut below = Lists::default();
        for class in &priorities.classes {
            below.push(class.high_in.iter().map(|rule| first_rule + rule.index()));
        }
        for rule in &priorities.rules {
            below.push(rule.low.iter().map(|class| NodeId::new(class.index())));
        }
        Blocking {
            nodes: (0..size).map(|id| Node { holds: id < first_rule, ..Node::default() }).collect(),
            below,
            first_rule,
            stale_rules: Worklist::new(priorities.rules.len()),
            changed: Worklist::new(size),
            falling: Worklist::new(size),
            search: priorities.may_cycle.then(|| CycleSearch::new(size)),
            candidates: Tally::new(priorities.classes.len()),
        }
    }

    #[inline]
    pub fn wake(&mut self, rule: RuleId) {
        self.stale_rules.insert(rule);
    }

    /// Notes a change in the number of enabled members of a class.
    #[inline]
    pub fn count(&mut self, class: ClassId, change: i32) {
        let id = NodeId::from_raw_unchecked(class.raw());
        self.nodes[id].enabled += change;
        self.changed.insert(id);
    }

    /// Reads the guards of the stale rules. Returns whether those that hold now form a cycle.
    #[inline]
    pub fn read_rules(&mut self, tables: &Tables, state: &[Word], alarms: &mut Alarms) -> bool {
        while let Some(rule) = self.stale_rules.pop() {
            let id = self.first_rule + rule.index();
            let holds = tables.code.holds(tables.rule_guards[rule], Origin::ZERO, state, alarms);
            if std::mem::replace(&mut self.nodes[id].holds, holds) != holds {
                self.changed.insert(id);
                if let Some(search) = self.search.as_mut().filter(|_| holds) {
                    search.roots.push(id);
                }
            }
        }
        self.search.as_mut().is_some_and(|search| search.finds_cycle(&self.nodes, &self.below))
    }

    /// All rises come before all falls, so no node changes more than twice, and pressure that only
    /// changes hands is not taken off a long chain and put back.
    #[inline]
    pub fn settle(&mut self) {
        while let Some(id) = self.changed.pop() {
            self.tally(id);
            let node = &mut self.nodes[id];
            match (node.presses, node.should_press()) {
                (false, true) => {
                    node.presses = true;
                    for &low in &self.below[id] {
                        self.nodes[low].pressure += 1;
                        self.changed.insert(low);
                    }
                }
                (true, false) => self.falling.insert(id),
                _ => {}
            }
        }
        while let Some(id) = self.falling.pop() {
            self.tally(id);
            let node = &mut self.nodes[id];
            if node.presses && !node.should_press() {
                node.presses = false;
                for &low in &self.below[id] {
                    self.nodes[low].pressure -= 1;
                    self.falling.insert(low);
                }
            }
        }
    }

    #[inline]
    fn tally(&mut self, id: NodeId) {
        let node = &mut self.nodes[id];
        let candidates = if node.pressure == 0 { node.enabled } else { 0 };
        if id < self.first_rule {
            self.candidates.add(id.index(), candidates - node.tallied);
            node.tallied = candidates;
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    New,
    OnPath,
    Done,
}

/// A depth-first search from the rules that have just begun to hold, as a new cycle holds one.
struct CycleSearch {
    roots: Vec<NodeId>,
    visits: IndexVec<NodeId, Visit>,
    /// Each node, with the number of its edges that have been followed.
    path: Vec<(NodeId, usize)>,
    done: Vec<NodeId>,
}

impl CycleSearch {
    fn new(size: usize) -> CycleSearch {
        CycleSearch {
            roots: Vec::with_capacity(size),
            visits: index_vec![Visit::New; size],
            path: Vec::with_capacity(size),
            done: Vec::with_capacity(size),
        }
    }

    /// Is not to be called again once it has found one.
    fn finds_cycle(
        &mut self,
        nodes: &IndexVec<NodeId, Node>,
        below: &Lists<NodeId, NodeId>,
    ) -> bool {
        while let Some(next) = self.next_node(below) {
            match self.visits[next] {
                Visit::OnPath => return true,
                Visit::New if nodes[next].holds => {
                    self.visits[next] = Visit::OnPath;
                    self.path.push((next, 0));
                }
                Visit::New | Visit::Done => {}
            }
        }
        self.done.drain(..).for_each(|node| self.visits[node] = Visit::New);
        false
    }

    /// The end of the next edge to follow, or else the next root.
    fn next_node(&mut self, below: &Lists<NodeId, NodeId>) -> Option<NodeId> {
        while let Some((node, followed)) = self.path.last_mut() {
            if let Some(&next) = below[*node].get(*followed) {
                *followed += 1;
                return Some(next);
            }
            self.visits[*node] = Visit::Done;
            self.done.push(*node);
            self.path.pop();
        }
        self.roots.pop()
    }
}
