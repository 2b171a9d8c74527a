//! Placing stops, with the crossing reduction and the Brandes-Köpf placer of `layout-rs`.
//!
//! Only those two passes are used. That crate's own first pass tests reachability by trying every
//! path, which takes exponential time on a chain of branches. It also guesses the size of text from
//! the number of characters, and refuses an empty graph.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use layout::adt::dag::NodeHandle;
use layout::core::base::Orientation;
use layout::core::geometry::{Point, Position};
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use layout::topo::optimizer::EdgeCrossOptimizer;
use layout::topo::placer::Placer;

use super::layers::{Layers, StopId};

/// Reducing crossings takes time in proportion to the sum of the cubes of the layers' widths.
const UNTANGLING_LIMIT: usize = 1_000_000;

/// The room that a stop needs around the point through which its edges run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Room {
    pub along: f64,
    /// Across the flow, on the side of the smaller coordinates.
    pub before: f64,
    pub after: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Place {
    pub across: f64,
    /// What the stop's whole layer takes up along the flow.
    pub layer: Range<f64>,
}

impl Place {
    pub fn along(&self) -> f64 {
        self.layer.start.midpoint(self.layer.end)
    }
}

/// `None` if the layers are too wide. The smallest coordinates that any room takes are 0.
pub fn place(
    layers: &Layers,
    rooms: &IndexVec<StopId, Room>,
    least_gap: f64,
) -> Option<IndexVec<StopId, Place>> {
    let rows = layers.rows();
    if rows.iter().map(|row| row.len().pow(3)).sum::<usize>() > 64 * UNTANGLING_LIMIT {
        return None;
    }
    let across = spread(layers, &rows, rooms);
    let mut slant: IndexVec<StopId, f64> = index_vec![0.0; rooms.len()];
    for piece in layers.routes.iter().flat_map(|route| route.stops.windows(2)) {
        slant[piece[0]] = slant[piece[0]].max((across[piece[0]] - across[piece[1]]).abs());
    }
    let mut places = index_vec![Place::default(); rooms.len()];
    let mut start = 0.0;
    for row in &rows {
        let end = start + row.iter().map(|stop| rooms[*stop].along).fold(0.0, f64::max);
        for stop in row {
            places[*stop] = Place { across: across[*stop], layer: start..end };
        }
        // Edges that run far across need a wider gap, or they could not be told apart.
        let widest = row.iter().map(|stop| slant[*stop]).fold(0.0, f64::max);
        start = end + least_gap + (widest / 4.0).min(8.0 * least_gap);
    }
    Some(places)
}

/// The coordinate of each stop across the flow.
fn spread(
    layers: &Layers,
    rows: &[Vec<StopId>],
    rooms: &IndexVec<StopId, Room>,
) -> IndexVec<StopId, f64> {
    if rows.is_empty() {
        return IndexVec::new();
    }
    let mut graph = VisualGraph::new(Orientation::TopToBottom);
    graph.dag.set_validate(false);
    let handles: IndexVec<StopId, NodeHandle> =
        rooms.iter().map(|room| graph.add_node(element(room))).collect();
    for piece in layers.routes.iter().flat_map(|route| route.stops.windows(2)) {
        graph.dag.add_edge(handles[piece[0]], handles[piece[1]]);
    }
    let handles_of = |row: &Vec<StopId>| row.iter().map(|stop| handles[*stop]).collect();
    *graph.dag.ranks_mut() = rows.iter().map(handles_of).collect();
    if rows.iter().map(|row| row.len().pow(3)).sum::<usize>() <= UNTANGLING_LIMIT {
        EdgeCrossOptimizer::new(&mut graph.dag).optimize();
    }
    Placer::new(&mut graph).layout(false);
    let edge = handles.iter().map(|handle| graph.pos(*handle).left(false)).fold(f64::MAX, f64::min);
    handles.iter().map(|handle| graph.pos(*handle).center().x - edge).collect()
}

fn element(room: &Room) -> Element {
    let size = Point::new(room.before + room.after, 1.0);
    let centre = Point::new((room.before - room.after) / 2.0, 0.0);
    let (shape, look) = (ShapeKind::new_box(""), StyleAttr::simple());
    let mut element = Element::create(shape, look, Orientation::TopToBottom, size);
    element.pos = Position::new(Point::zero(), size, centre, Point::splat(14.0));
    element
}
