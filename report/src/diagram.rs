//! Diagrams of a system: its architecture, and the automaton of one atom.
//!
//! Both are first described as a graph of boxes and edges. DOT is that graph in full. For SVG it is
//! placed here, and very long labels are cut short.

mod architecture;
mod automaton;
mod dot;
mod family;
mod graph;
mod layers;
mod legend;
mod placement;
mod svg;

use plcbip_components::Atom;
use plcbip_connectors::System;

use self::graph::Graph;
use crate::Error;

#[derive(Clone, Debug)]
pub struct Diagram(Graph);

impl Diagram {
    /// Atoms, connectors, monitors and priorities. A family of more than three is one node.
    pub fn architecture(system: &System, title: &str) -> Diagram {
        Diagram(architecture::describe(system, title))
    }

    /// Locations and transitions. Those between the same two locations share one arrow.
    pub fn automaton(atom: &Atom) -> Diagram {
        Diagram(automaton::describe(atom))
    }

    pub fn dot(&self) -> String {
        dot::Dot(&self.0).to_string()
    }

    /// Fails with [`Error::TooLarge`] where the layout would take more than a few seconds.
    pub fn svg(&self) -> Result<String, Error> {
        svg::write(&self.0)
    }
}
