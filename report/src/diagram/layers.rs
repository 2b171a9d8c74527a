//! Cutting a graph into layers across its flow, so that each piece of an edge joins two
//! neighbouring layers. Nodes take the even layers, and labels the odd ones.

use index_vec::IndexVec;

use super::graph::{Edge, Graph, NodeId};

index_vec::define_index_type! {
    /// A node, or a place where an edge crosses a layer. The nodes come first, in their order.
    pub struct StopId = u32;
}

/// Layout takes time that grows faster than the number of stops, and no one could read more.
const STOP_LIMIT: usize = 4000;

/// The way of an edge, along the flow whichever way it points.
pub struct Route<'a> {
    pub edge: &'a Edge,
    /// Both nodes, and at least one crossing between them.
    pub stops: Vec<StopId>,
}

impl Route<'_> {
    pub fn is_reversed(&self) -> bool {
        self.edge.to < self.edge.from
    }

    /// The crossing next to the node that the edge points to.
    pub fn labelled_stop(&self) -> StopId {
        self.stops[if self.is_reversed() { 1 } else { self.stops.len() - 2 }]
    }
}

pub struct Layers<'a> {
    pub layer_of: IndexVec<StopId, usize>,
    /// All edges but the loops.
    pub routes: Vec<Route<'a>>,
}

impl<'a> Layers<'a> {
    /// `None` if the graph is too large.
    pub fn new(graph: &'a Graph) -> Option<Layers<'a>> {
        let ends = |edge: &Edge| (edge.from.min(edge.to), edge.from.max(edge.to));
        let mut edges: Vec<_> = graph.edges.iter().filter(|edge| edge.from != edge.to).collect();
        edges.sort_by_key(|edge| ends(edge).0);
        let mut layer_of: IndexVec<StopId, _> = graph.nodes.iter().map(|n| 2 * n.rank).collect();
        for (first, last) in edges.iter().map(|edge| ends(edge)) {
            layer_of[stop(last)] = layer_of[stop(last)].max(layer_of[stop(first)] + 2);
        }
        let mut routes = Vec::new();
        for edge in edges {
            let (first, last) = (stop(ends(edge).0), stop(ends(edge).1));
            let mut stops = vec![first];
            stops.extend((layer_of[first] + 1..layer_of[last]).map(|layer| layer_of.push(layer)));
            stops.push(last);
            routes.push(Route { edge, stops });
            if layer_of.len() > STOP_LIMIT {
                return None;
            }
        }
        (layer_of.len() <= STOP_LIMIT).then_some(Layers { layer_of, routes })
    }

    /// The stops of each layer that has any.
    pub fn rows(&self) -> Vec<Vec<StopId>> {
        let mut stops: Vec<_> = self.layer_of.indices().collect();
        stops.sort_by_key(|stop| self.layer_of[*stop]);
        stops.chunk_by(|a, b| self.layer_of[*a] == self.layer_of[*b]).map(<[_]>::to_vec).collect()
    }
}

pub fn stop(node: NodeId) -> StopId {
    StopId::new(node.index())
}
