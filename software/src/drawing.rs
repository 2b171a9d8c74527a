//! Ladder and function block diagrams: elements, and the wires between them.
//!
//! A drawing has no semantics of its own. `schedule` puts its networks in order, and `flow`
//! turns them into statements, which are checked and lowered like those of ST.

mod block;
pub(crate) mod flow;
mod ladder;
mod schedule;
mod types;

use index_vec::IndexVec;
use petgraph::graph::DiGraph;
use petgraph::unionfind::UnionFind;
use plcbip_components::{Diagnostic, Name, Span};

pub use self::ladder::stack_il;
use crate::check::Checked;
use crate::syntax::{Edge, Expr, Ident};

index_vec::define_index_type! {
    pub(crate) struct ElementId = u32;
}

/// A body in LD or FBD. Each loop of its wires passes through a block or a variable.
#[derive(Clone, Debug)]
pub struct Drawing {
    pub(crate) elements: IndexVec<ElementId, Element>,
}

#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub kind: Kind,
    /// The wires that join at its input. Those of a block are at its pins.
    pub links: Vec<Link>,
    pub position: Point,
    /// Its `executionOrderId`, unless that is 0.
    pub order: Option<u64>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    LeftRail,
    Contact(Expr, Modifier),
    Coil(Expr, Modifier),
    /// An input, output or in-out variable. It is written if a wire leads to it.
    Variable {
        operand: Expr,
        on_write: Modifier,
        on_read: Modifier,
    },
    Block(Block),
    /// A connector, or a continuation with a link to its connector.
    Junction,
    Label(Ident),
    Jump(Ident),
    Return,
    /// Takes no part in the flow: a right rail, a comment, or a part of a chart.
    Inert,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Modifier {
    Plain,
    Negated,
    Edge(Edge),
    Set,
    Reset,
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub type_name: Ident,
    /// A function has none.
    pub instance: Option<Expr>,
    /// An in-out pin is in both lists.
    pub inputs: Vec<Pin>,
    pub outputs: Vec<Pin>,
}

#[derive(Clone, Debug)]
pub(crate) struct Pin {
    pub name: Ident,
    pub modifier: Modifier,
    pub links: Vec<Link>,
}

/// The output at which a wire begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Link {
    pub from: ElementId,
    /// Among a block's outputs. 0 for other elements.
    pub pin: usize,
}

impl Drawing {
    pub(crate) fn new(elements: IndexVec<ElementId, Element>) -> Checked<Drawing> {
        match petgraph::algo::toposort(&wiring(&elements, Element::conducts), None) {
            Ok(_) => Ok(Drawing { elements }),
            Err(cycle) => {
                let span = elements[cycle.node_id().index()].span;
                Err(Diagnostic::error(span, "these wires run in a circle")
                    .hint("lead the feedback through a variable"))
            }
        }
    }

    /// For each element, one that stands for its network. A rail or a variable that is read
    /// joins nothing, as it carries no result from one reader to the other.
    fn networks(&self) -> IndexVec<ElementId, usize> {
        let mut sets = UnionFind::new(self.elements.len());
        for (id, element) in self.elements.iter_enumerated() {
            for link in element.all_links() {
                if !matches!(self.elements[link.from].kind, Kind::LeftRail | Kind::Variable { .. })
                {
                    sets.union(id.index(), link.from.index());
                }
            }
        }
        sets.into_labeling().into()
    }
}

/// The wires into those elements for which `is_included` holds.
fn wiring(
    elements: &IndexVec<ElementId, Element>,
    is_included: fn(&Element) -> bool,
) -> DiGraph<(), ()> {
    let included = elements.iter_enumerated().filter(|(_, element)| is_included(element));
    DiGraph::from_edges(
        included.flat_map(|(id, element)| {
            element.all_links().map(move |link| (link.from.raw(), id.raw()))
        }),
    )
}

impl Element {
    fn conducts(&self) -> bool {
        matches!(self.kind, Kind::Contact(..) | Kind::Coil(..) | Kind::Junction)
    }

    /// Whether it does something with the value that reaches it.
    pub fn is_sink(&self) -> bool {
        let acts = matches!(
            self.kind,
            Kind::Coil(..) | Kind::Variable { .. } | Kind::Jump(_) | Kind::Return
        );
        acts && !self.links.is_empty()
    }

    fn leaves(&self) -> bool {
        matches!(self.kind, Kind::Jump(_) | Kind::Return)
    }

    /// What a coil or an output variable writes, and how.
    pub fn target(&self) -> Option<(&Expr, Modifier)> {
        match &self.kind {
            Kind::Coil(operand, modifier) | Kind::Variable { operand, on_write: modifier, .. } => {
                Some((operand, *modifier))
            }
            _ => None,
        }
    }

    fn block(&self) -> Option<&Block> {
        if let Kind::Block(block) = &self.kind { Some(block) } else { None }
    }

    fn all_links(&self) -> impl Iterator<Item = &Link> {
        let pins = self.block().into_iter().flat_map(|block| &block.inputs);
        self.links.iter().chain(pins.flat_map(|pin| &pin.links))
    }
}

impl Block {
    fn input(&self, name: &Name) -> Option<&Pin> {
        self.inputs.iter().find(|pin| pin.name.name == *name)
    }

    fn is_gated(&self) -> bool {
        self.input(&"EN".into()).is_some_and(|pin| !pin.links.is_empty())
    }
}
