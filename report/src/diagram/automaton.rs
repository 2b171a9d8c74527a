//! An atom's automaton as a graph.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use plcbip_components::{Atom, LocationId, Transition};

use super::graph::{Edge, End, Flow, Graph, Kind, Line, Node, NodeId};
use crate::text::printable;

pub fn describe(atom: &Atom) -> Graph {
    let node = |kind, name, rank| Node { kind, name, details: Vec::new(), rank };
    let mut nodes: IndexVec<NodeId, _> = index_vec![node(Kind::Start, String::new(), 0)];
    let start = nodes.last_idx();
    let mut node_of: IndexVec<LocationId, _> = index_vec![start; atom.locations.len()];
    for location in in_flow_order(atom) {
        let name = printable(atom.locations[location].as_str());
        node_of[location] = nodes.push(node(Kind::Location(atom.layer), name, 1));
    }
    let mut labels = IndexMap::<_, Vec<Line>>::new();
    labels.extend(node_of.first().map(|initial| ((start, *initial), Vec::new())));
    for transition in &atom.transitions {
        let ends = (node_of[transition.from], node_of[transition.to]);
        labels.entry(ends).or_default().extend(label(atom, transition));
    }
    let edge = |((from, to), label)| Edge { from, to, end: End::Transition, label };
    let edges = labels.into_iter().map(edge).collect();
    Graph { title: title(atom), flow: Flow::Down, nodes, edges, legend: Vec::new() }
}

fn title(atom: &Atom) -> String {
    if atom.type_name.as_str().is_empty() || atom.type_name.as_str() == atom.name.as_str() {
        printable(atom.name.as_str())
    } else {
        printable(&format!("{} : {}", atom.name, atom.type_name))
    }
}

/// The port, and below it the caption.
fn label(atom: &Atom, transition: &Transition) -> Vec<Line> {
    let port = atom.ports[transition.port].name.as_ref().map_or("(internal)", |name| name.as_str());
    let caption = transition.caption.as_str().lines().filter(|line| !line.trim().is_empty());
    let line = |text: &str| Line { text: printable(&text.replace('\t', "  ")), is_heading: false };
    [Line { text: printable(port), is_heading: true }]
        .into_iter()
        .chain(caption.map(line))
        .collect()
}

/// Reverse postorder from the initial location, in which only the edges that close a loop point
/// backwards. Locations that cannot be reached come last.
fn in_flow_order(atom: &Atom) -> Vec<LocationId> {
    let mut graph = DiGraph::<(), ()>::new();
    atom.locations.iter().for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(atom.transitions.iter().map(|t| (t.from.raw(), t.to.raw())));
    let mut search = DfsPostOrder::empty(&graph);
    let mut order = Vec::new();
    for root in atom.locations.indices() {
        search.move_to(NodeIndex::new(root.index()));
        let reached = order.len();
        while let Some(node) = search.next(&graph) {
            order.push(LocationId::new(node.index()));
        }
        order[reached..].reverse();
    }
    order
}
