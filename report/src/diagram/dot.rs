//! Writing a graph in the DOT language of Graphviz.

use std::fmt::{self, Display, Formatter};

use super::graph::{Edge, End, Flow, Graph, Kind, Node, NodeId};

pub struct Dot<'a>(pub &'a Graph);

impl Display for Dot<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let graph = self.0;
        let direction = if graph.flow == Flow::Down { "TB" } else { "LR" };
        writeln!(out, "digraph {{")?;
        writeln!(out, "  label=\"{}\";", escape(&graph.title))?;
        writeln!(out, "  graph [labelloc=t, rankdir={direction}, fontname=\"Helvetica\"];")?;
        writeln!(out, "  node [fontname=\"Helvetica\", fontsize=12];")?;
        writeln!(out, "  edge [fontname=\"Helvetica\", fontsize=10];")?;
        graph.nodes.iter_enumerated().try_for_each(|(id, node)| write_node(out, id, node))?;
        graph.edges.iter().try_for_each(|edge| write_edge(out, edge))?;
        if !graph.legend.is_empty() {
            writeln!(out, "  legend [shape=note, label=\"{}\"];", flush_left(&graph.legend))?;
        }
        writeln!(out, "}}")
    }
}

fn write_node(out: &mut Formatter<'_>, id: NodeId, node: &Node) -> fmt::Result {
    let shape = match node.kind {
        Kind::Atom(_) => "shape=box, style=filled",
        Kind::Connector | Kind::Location(_) => "shape=box, style=\"filled,rounded\"",
        Kind::Start => "shape=point, width=0.12",
    };
    let lines: Vec<_> = [&node.name].into_iter().chain(&node.details).map(|l| escape(l)).collect();
    let colours = node.kind.colours();
    write!(out, "  n{} [label=\"{}\", {shape}, ", id.index(), lines.join("\\n"))?;
    writeln!(out, "fillcolor=\"{}\", color=\"{}\"];", colours.fill, colours.border)
}

/// The end of a connector is written in the order of the nodes, so that Graphviz ranks them alike.
fn write_edge(out: &mut Formatter<'_>, edge: &Edge) -> fmt::Result {
    let (shape, style) = match edge.end {
        End::Transition => ("normal", ""),
        End::Rendezvous => ("dot", ""),
        End::Trigger => ("inv", ""),
        End::Receiver => ("odot", ""),
        End::Listener => ("vee", ", style=dotted"),
    };
    let (from, to) = (edge.from.index(), edge.to.index());
    if to < from && edge.end != End::Transition {
        write!(out, "  n{to} -> n{from} [dir=back, arrowtail={shape}")?;
    } else {
        write!(out, "  n{from} -> n{to} [arrowhead={shape}")?;
    }
    writeln!(out, "{style}, label=\"{}\"];", flush_left(edge.label.iter().map(|line| &line.text)))
}

fn flush_left<'a>(lines: impl IntoIterator<Item = &'a String>) -> String {
    lines.into_iter().map(|line| escape(line) + "\\l").collect()
}

/// Graphviz reads HTML entities even in plain labels, so `&` is escaped too.
fn escape(line: &str) -> String {
    line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
