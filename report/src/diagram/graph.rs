//! What a diagram shows, before anything has a place.

use index_vec::IndexVec;
use plcbip_components::Layer;

index_vec::define_index_type! {
    pub struct NodeId = u32;
}

/// All text in a graph is printable, and each string is one line.
#[derive(Clone, Debug)]
pub struct Graph {
    pub title: String,
    pub flow: Flow,
    /// In the order of the flow: an edge is laid out from its lower node to its higher one.
    pub nodes: IndexVec<NodeId, Node>,
    /// At most one edge leads from a node to itself.
    pub edges: Vec<Edge>,
    /// Shown below the graph.
    pub legend: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Down,
    Right,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    pub name: String,
    pub details: Vec<String>,
    /// The earliest rank along the flow that it may take.
    pub rank: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Atom(Layer),
    Connector,
    Location(Layer),
    /// The dot whose arrow points to the initial location.
    Start,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub from: NodeId,
    pub to: NodeId,
    /// How it meets `to`.
    pub end: End,
    pub label: Vec<Line>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    Transition,
    Rendezvous,
    Trigger,
    Receiver,
    Listener,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub text: String,
    pub is_heading: bool,
}

pub struct Colours {
    pub fill: &'static str,
    pub border: &'static str,
}

impl Kind {
    pub fn colours(self) -> Colours {
        let (fill, border) = match self {
            Kind::Atom(layer) | Kind::Location(layer) => match layer {
                Layer::Software => ("#d9e8fb", "#1d5fb8"),
                Layer::Platform => ("#fcefc7", "#a9770b"),
                Layer::Environment => ("#d9f0d7", "#2e7d32"),
                Layer::Monitor => ("#eadff7", "#7048a8"),
            },
            Kind::Connector => ("#f4f6f8", "#52606d"),
            Kind::Start => ("#1f2933", "#1f2933"),
        };
        Colours { fill, border }
    }
}

pub fn layer_name(layer: Layer) -> &'static str {
    match layer {
        Layer::Software => "software",
        Layer::Platform => "platform",
        Layer::Environment => "environment",
        Layer::Monitor => "monitor",
    }
}
