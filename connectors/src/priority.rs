//! Priorities between interactions.
//!
//! A rule puts one set of interactions below another. The rules whose guards hold are closed
//! transitively, also through interactions that are not enabled, and an interaction is *blocked*
//! while an enabled one stands above it. Interactions that the same rules name form a class, so a
//! rule between two large families is one edge.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;
use petgraph::algo::{astar, tarjan_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use plcbip_components::{Expr, Span};

use crate::InteractionId;

index_vec::define_index_type! {
    pub struct RuleId = u32;
}

index_vec::define_index_type! {
    pub struct ClassId = u32;
}

/// While `guard` holds, each of `low` is below each of `high`.
#[derive(Clone, Debug)]
pub struct Rule<T> {
    pub low: Vec<T>,
    pub high: Vec<T>,
    pub guard: Expr,
    pub span: Span,
}

/// Interactions that no rule tells apart.
#[derive(Clone, Debug)]
pub struct Class {
    /// In ascending order.
    pub members: Vec<InteractionId>,
    /// The rules in which this class is low.
    pub low_in: Vec<RuleId>,
    /// The rules in which this class is high.
    pub high_in: Vec<RuleId>,
}

/// Interactions of which each is below the next, and the last below the first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cycle {
    pub interactions: Vec<InteractionId>,
    /// One of the rules that close it.
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Priorities {
    pub rules: IndexVec<RuleId, Rule<ClassId>>,
    /// Every interaction is in exactly one class.
    pub classes: IndexVec<ClassId, Class>,
    pub class_of: IndexVec<InteractionId, ClassId>,
    /// Whether the rules form a cycle if all their guards hold.
    pub may_cycle: bool,
}

impl Priorities {
    /// Fails on a cycle of rules that always hold. One with a guard is an error only in a state in
    /// which it closes.
    pub fn new(interactions: usize, rules: Vec<Rule<InteractionId>>) -> Result<Priorities, Cycle> {
        let rules = IndexVec::<RuleId, _>::from_vec(rules);
        let mut mentions: IndexVec<InteractionId, (Vec<RuleId>, Vec<RuleId>)> =
            index_vec![Default::default(); interactions];
        for (id, rule) in rules.iter_enumerated() {
            rule.low.iter().for_each(|&low| mentions[low].0.push(id));
            rule.high.iter().for_each(|&high| mentions[high].1.push(id));
        }
        let mut groups = IndexMap::<_, Vec<InteractionId>>::new();
        for (interaction, (mut low_in, mut high_in)) in mentions.into_iter_enumerated() {
            low_in.dedup();
            high_in.dedup();
            groups.entry((low_in, high_in)).or_default().push(interaction);
        }
        let without_classes = |rule: Rule<InteractionId>| Rule {
            low: Vec::new(),
            high: Vec::new(),
            guard: rule.guard,
            span: rule.span,
        };
        let mut priorities = Priorities {
            rules: rules.into_iter().map(without_classes).collect(),
            class_of: index_vec![ClassId::new(0); interactions],
            ..Priorities::default()
        };
        for ((low_in, high_in), members) in groups {
            priorities.add_class(Class { members, low_in, high_in });
        }
        if let Some(cycle) = priorities.cycle(|rule| priorities.rules[rule].guard == Expr::TRUE) {
            return Err(cycle);
        }
        priorities.may_cycle = priorities.cycle(|_| true).is_some();
        Ok(priorities)
    }

    fn add_class(&mut self, class: Class) {
        let id = self.classes.next_idx();
        class.members.iter().for_each(|&member| self.class_of[member] = id);
        class.low_in.iter().for_each(|&rule| self.rules[rule].low.push(id));
        class.high_in.iter().for_each(|&rule| self.rules[rule].high.push(id));
        self.classes.push(class);
    }

    /// The classes, then the rules, with an edge from each low class to its active rules and from
    /// each rule to its high classes.
    fn graph(&self, is_active: impl Fn(RuleId) -> bool) -> DiGraph<(), ()> {
        let mut graph = DiGraph::new();
        let classes: IndexVec<ClassId, _> =
            self.classes.iter().map(|_| graph.add_node(())).collect();
        for (id, rule) in self.rules.iter_enumerated() {
            let node = graph.add_node(());
            if is_active(id) {
                graph.extend_with_edges(rule.low.iter().map(|&low| (classes[low], node)));
                graph.extend_with_edges(rule.high.iter().map(|&high| (node, classes[high])));
            }
        }
        graph
    }

    fn class_at(&self, node: NodeIndex) -> Option<ClassId> {
        (node.index() < self.classes.len()).then(|| ClassId::new(node.index()))
    }

    /// A cycle among the rules for which `is_active` holds.
    pub fn cycle(&self, is_active: impl Fn(RuleId) -> bool) -> Option<Cycle> {
        let graph = self.graph(is_active);
        let knot = tarjan_scc(&graph).into_iter().find(|knot| knot.len() > 1)?;
        let last_rule = *knot.iter().max()?;
        let closes = |node| graph.contains_edge(node, last_rule);
        let (_, path) = astar(&graph, last_rule, closes, |_| 1, |_| 0)?;
        let classes = path.into_iter().filter_map(|node| self.class_at(node));
        Some(Cycle {
            interactions: classes.map(|class| self.classes[class].members[0]).collect(),
            span: self.rules[last_rule.index() - self.classes.len()].span,
        })
    }

    /// All classes, the higher before the lower. Those on a possible cycle share a group.
    pub fn from_the_top(&self) -> Vec<Vec<ClassId>> {
        let classes_in = |knot: Vec<NodeIndex>| -> Vec<ClassId> {
            knot.into_iter().filter_map(|node| self.class_at(node)).collect()
        };
        let knots = tarjan_scc(&self.graph(|_| true)).into_iter();
        knots.map(classes_in).filter(|group| !group.is_empty()).collect()
    }
}

#[cfg(test)]
mod tests {
    use plcbip_components::Slot;

    use super::*;

    fn rule(low: &[usize], high: &[usize], guard: Expr) -> Rule<InteractionId> {
        let ids = |numbers: &[usize]| numbers.iter().copied().map(InteractionId::new).collect();
        Rule { low: ids(low), high: ids(high), guard, span: Span::NOWHERE }
    }

    #[test]
    fn a_cycle_is_shown_in_order() {
        let rules = [(0, 1), (1, 2), (2, 0)].map(|(low, high)| rule(&[low], &[high], Expr::TRUE));
        let cycle = Priorities::new(4, rules.into()).unwrap_err();
        assert_eq!(cycle.interactions, [0, 1, 2].map(InteractionId::new));
    }

    #[test]
    fn guarded_rules_may_oppose_each_other() {
        let flag = Expr::load(Slot::new(2));
        let rules = vec![rule(&[0], &[1], flag.clone()), rule(&[1], &[0], !flag)];
        assert!(Priorities::new(2, rules).unwrap().may_cycle);
    }

    #[test]
    fn families_become_classes() {
        let priorities = Priorities::new(5, vec![rule(&[0, 1], &[2, 3], Expr::TRUE)]).unwrap();
        assert_eq!(priorities.class_of.raw, [0, 0, 1, 1, 2].map(ClassId::new));
        assert_eq!(priorities.from_the_top()[0], [ClassId::new(1)]);
    }
}
