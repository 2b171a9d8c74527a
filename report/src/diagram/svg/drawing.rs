//! The nodes and edges of a graph, each in its place.
//!
//! An edge runs straight through each layer, in room of its own, and bends only in the gaps between
//! layers. So it crosses no node and no label.

use std::collections::HashMap;

use index_vec::{IndexVec, index_vec};

use super::Panel;
use super::figures::{self, Figure, PITCH};
use crate::diagram::graph::{Edge, Flow, Graph, NodeId};
use crate::diagram::layers::{Layers, Route, StopId, stop};
use crate::diagram::placement::{self, Place, Room};

/// Between a line and its label.
const CLEARANCE: f64 = 6.0;
/// How far a loop reaches out to the right of its node.
const LOOP_REACH: f64 = 34.0;
const LEAST_GAP: f64 = 16.0;
/// The straight piece that the marker at the end of an edge needs.
const STEM: f64 = 10.0;

/// The crossings that are next to a node, on each of its two sides.
#[derive(Clone, Default)]
struct Neighbours {
    earlier: Vec<StopId>,
    later: Vec<StopId>,
    /// Whether an edge points to the node. Its marker must stand apart, so the edges are spread
    /// along the node's sides. Otherwise they meet in one point.
    is_target: bool,
}

impl Neighbours {
    fn spread_ends(&self) -> usize {
        if self.is_target { self.earlier.len().max(self.later.len()) } else { 0 }
    }
}

pub struct Drawing<'a> {
    graph: &'a Graph,
    layers: Layers<'a>,
    figures: IndexVec<NodeId, Figure>,
    rooms: IndexVec<StopId, Room>,
    places: IndexVec<StopId, Place>,
    /// Where across the flow an edge meets a node, by the node and the crossing next to it.
    landings: HashMap<(StopId, StopId), f64>,
}

impl<'a> Drawing<'a> {
    /// `None` if the graph is too large.
    pub fn new(graph: &'a Graph) -> Option<Drawing<'a>> {
        let layers = Layers::new(graph)?;
        let neighbours = neighbours(graph, &layers);
        let figure =
            |(node, near): (_, &Neighbours)| Figure::new(node, graph.flow, near.spread_ends());
        let figures = graph.nodes.iter().zip(&neighbours).map(figure).collect();
        let rooms = rooms(graph, &layers, &figures);
        let places = placement::place(&layers, &rooms, LEAST_GAP)?;
        let landings = HashMap::new();
        let mut drawing = Drawing { graph, layers, figures, rooms, places, landings };
        for (node, near) in neighbours.into_iter_enumerated() {
            let pitch = if near.is_target { PITCH } else { 0.0 };
            drawing.land(node, near.earlier, pitch);
            drawing.land(node, near.later, pitch);
        }
        Some(drawing)
    }

    /// Spreads edges along one side of a node, in the order in which they arrive.
    fn land(&mut self, node: NodeId, mut side: Vec<StopId>, pitch: f64) {
        side.sort_by(|a, b| self.places[*a].across.total_cmp(&self.places[*b].across));
        let first = self.places[stop(node)].across - pitch * (side.len() as f64 - 1.0) / 2.0;
        for (number, crossing) in side.into_iter().enumerate() {
            self.landings.insert((stop(node), crossing), first + pitch * number as f64);
        }
    }

    pub fn panel(&self) -> Panel {
        let mut body = String::new();
        for (node, figure) in self.figures.iter_enumerated() {
            let (x, y) = self.centre(stop(node));
            body += &figure.centred(x, y);
        }
        for route in &self.layers.routes {
            body += &figures::line(&self.path(route), route.edge.end);
            body += &self.label(route);
        }
        body.extend(loops(self.graph).map(|edge| self.self_loop(edge)));
        let reach = self.places.iter().zip(&self.rooms).map(|(at, room)| at.across + room.after);
        let length = self.places.iter().map(|place| place.layer.end).fold(0.0, f64::max);
        let (width, height) = turned(self.graph.flow, reach.fold(0.0, f64::max), length);
        Panel { width, height, body }
    }

    fn centre(&self, stop: StopId) -> (f64, f64) {
        turned(self.graph.flow, self.places[stop].across, self.places[stop].along())
    }

    /// The straight pieces of a route, in the direction of its edge.
    fn passages(&self, route: &Route) -> Vec<Passage> {
        let at_node = |node: StopId, crossing: StopId, side: f64| {
            let (place, figure) = (&self.places[node], &self.figures[node.index()]);
            let (_, depth) = turned(self.graph.flow, figure.width, figure.height);
            let from = place.along() + side * depth / 2.0;
            let to = if side > 0.0 { place.layer.end } else { place.layer.start };
            Passage { across: self.landings[&(node, crossing)], from, to }
        };
        let crossing = |stop: &StopId| {
            let Place { across, layer } = &self.places[*stop];
            Passage { across: *across, from: layer.start, to: layer.end }
        };
        let (stops, last) = (&route.stops, route.stops.len() - 1);
        let mut passages = vec![at_node(stops[0], stops[1], 1.0)];
        passages.extend(stops[1..last].iter().map(crossing));
        passages.push(at_node(stops[last], stops[last - 1], -1.0).reversed());
        if route.is_reversed() {
            passages = passages.into_iter().rev().map(Passage::reversed).collect();
        }
        passages
    }

    fn path(&self, route: &Route) -> String {
        let point = |across, along| {
            let (x, y) = turned(self.graph.flow, across, along);
            format!("{x:.1} {y:.1}")
        };
        let passages = self.passages(route);
        let Passage { across, from, to } = passages[0];
        let mut path = format!("M{}L{}", point(across, from), point(across, to));
        for pair in passages.windows(2) {
            let (left, next) = (pair[0], pair[1]);
            let bend = left.to.midpoint(next.from);
            let (out, into) = (point(left.across, bend), point(next.across, bend));
            let (entry, exit) = (point(next.across, next.from), point(next.across, next.to));
            path += &format!("C{out} {into} {entry}L{exit}");
        }
        path
    }

    /// To the right of a line that runs down, and above one that runs to the right.
    fn label(&self, route: &Route) -> String {
        let (label, (x, y)) = (figures::label(route.edge), self.centre(route.labelled_stop()));
        match self.graph.flow {
            Flow::Down => label.flush_left(x + CLEARANCE, y - label.height() / 2.0),
            Flow::Right => label.centred(x, y - 1.0 - label.height() / 2.0),
        }
    }

    fn self_loop(&self, edge: &Edge) -> String {
        let (label, (x, y)) = (figures::label(edge), self.centre(stop(edge.from)));
        let side = x + self.figures[edge.from].width / 2.0;
        let path = format!("M{:.1} {:.1}c38 -22 38 34 0 12", side - 1.0, y - 6.0);
        figures::line(&path, edge.end)
            + &label.flush_left(side + LOOP_REACH, y - label.height() / 2.0)
    }
}

/// Where an edge runs straight along the flow.
#[derive(Clone, Copy)]
struct Passage {
    across: f64,
    from: f64,
    to: f64,
}

impl Passage {
    fn reversed(self) -> Passage {
        Passage { from: self.to, to: self.from, ..self }
    }
}

/// Turns across and along into x and y, and back.
fn turned(flow: Flow, across: f64, along: f64) -> (f64, f64) {
    match flow {
        Flow::Down => (across, along),
        Flow::Right => (along, across),
    }
}

/// Only automata have loops, and they flow down.
fn loops(graph: &Graph) -> impl Iterator<Item = &Edge> {
    graph.edges.iter().filter(|edge| edge.from == edge.to)
}

fn neighbours(graph: &Graph, layers: &Layers) -> IndexVec<NodeId, Neighbours> {
    let mut neighbours = index_vec![Neighbours::default(); graph.nodes.len()];
    for Route { edge, stops } in &layers.routes {
        neighbours[edge.to].is_target = true;
        let last = stops.len() - 1;
        neighbours[stops[0].index()].later.push(stops[1]);
        neighbours[stops[last].index()].earlier.push(stops[last - 1]);
    }
    neighbours
}

fn rooms(
    graph: &Graph,
    layers: &Layers,
    figures: &IndexVec<NodeId, Figure>,
) -> IndexVec<StopId, Room> {
    let mut rooms = index_vec![Room::default(); layers.layer_of.len()];
    for (node, figure) in figures.iter_enumerated() {
        let (across, along) = turned(graph.flow, figure.width, figure.height);
        let along = along + 2.0 * STEM;
        rooms[stop(node)] = Room { along, before: across / 2.0, after: across / 2.0 };
    }
    for edge in loops(graph) {
        let (label, room) = (figures::label(edge), &mut rooms[stop(edge.from)]);
        room.after += LOOP_REACH + label.width();
        room.along = room.along.max(label.height());
    }
    for route in &layers.routes {
        let label = figures::label(route.edge);
        let (width, height) = (label.width(), label.height());
        rooms[route.labelled_stop()] = match graph.flow {
            Flow::Down => Room { along: height, before: 0.0, after: width + CLEARANCE },
            Flow::Right => Room { along: width, before: height, after: 0.0 },
        };
    }
    rooms
}
