//! The elements and wires of a graphical body in PLCopen XML.

use index_vec::IndexVec;
use plcbip_components::{Diagnostic, Name};
use rustc_hash::FxHashMap;

use super::tree::Node;
use crate::check::Checked;
use crate::drawing::{Block, Drawing, Element, ElementId, Kind, Link, Modifier, Pin, Point};
use crate::parse::fragment;
use crate::syntax::{Edge, Expr, Ident};

const CHART_ELEMENTS: [&str; 8] = [
    "step",
    "transition",
    "jumpStep",
    "actionBlock",
    "selectionDivergence",
    "selectionConvergence",
    "simultaneousDivergence",
    "simultaneousConvergence",
];

/// An `LD`, `FBD` or `SFC`.
pub struct Sheet<'a> {
    pub nodes: IndexVec<ElementId, Node<'a>>,
    ids: FxHashMap<u64, ElementId>,
    connectors: FxHashMap<Name, ElementId>,
    is_chart: bool,
    /// The variables that are written at a pin, and have no element in the file.
    implied: Vec<Element>,
}

impl<'a> Sheet<'a> {
    pub fn new(body: Node<'a>) -> Checked<Self> {
        let nodes: IndexVec<_, _> = body.content().filter(|node| node.tag() != "comment").collect();
        let (mut ids, mut connectors) = (FxHashMap::default(), FxHashMap::default());
        for (id, &node) in nodes.iter_enumerated() {
            let number =
                node.number("localId")?.ok_or_else(|| node.invalid("localId", "a number"))?;
            if ids.insert(number, id).is_some() {
                return Err(node.error(format!("two elements have the `localId` {number}")));
            }
            if node.tag() == "connector" && connectors.insert(name_of(node), id).is_some() {
                return Err(node.error(format!("two connectors are named `{}`", name_of(node))));
            }
        }
        Ok(Sheet { nodes, ids, connectors, is_chart: body.tag() == "SFC", implied: Vec::new() })
    }

    pub fn drawing(&mut self) -> Checked<Drawing> {
        let elements = self.nodes.indices().map(|id| self.element(id));
        let mut elements = elements.collect::<Checked<IndexVec<_, _>>>()?;
        elements.extend(self.implied.drain(..));
        Drawing::new(elements)
    }

    fn element(&mut self, id: ElementId) -> Checked<Element> {
        let node = self.nodes[id];
        let kind = self.kind(id)?;
        let links = match (&kind, node.tag()) {
            (Kind::Inert, _) => Vec::new(),
            (_, "continuation") => vec![Link { from: self.connector(node)?, pin: 0 }],
            _ => self.links(node)?,
        };
        if links.is_empty() && matches!(kind, Kind::Jump(_) | Kind::Return) {
            return Err(node.error("no wire leads to this input"));
        }
        let order = node.number("executionOrderId")?.filter(|&order| order > 0);
        Ok(Element {
            kind,
            links,
            position: position(node.child("position"))?,
            order,
            span: node.span(),
        })
    }

    fn kind(&mut self, id: ElementId) -> Checked<Kind> {
        let node = self.nodes[id];
        let variable = |on_write, on_read| {
            Ok(Kind::Variable {
                operand: operand(node.required("expression")?)?,
                on_write,
                on_read,
            })
        };
        match node.tag() {
            "leftPowerRail" => Ok(Kind::LeftRail),
            "contact" => {
                Ok(Kind::Contact(operand(node.required("variable")?)?, sensing(node, "")?))
            }
            "coil" => Ok(Kind::Coil(operand(node.required("variable")?)?, modifier(node, "")?)),
            "inVariable" | "outVariable" if is_blank(node) => Ok(Kind::Inert),
            "inVariable" => variable(Modifier::Plain, sensing(node, "")?),
            "outVariable" => variable(modifier(node, "")?, Modifier::Plain),
            "inOutVariable" => variable(modifier(node, "In")?, sensing(node, "Out")?),
            "block" => self.block(id).map(Kind::Block),
            "connector" | "continuation" => Ok(Kind::Junction),
            "label" => node.ident("label").map(Kind::Label),
            "jump" if node.attribute("label").is_some_and(|label| label == "RETURN") => {
                Ok(Kind::Return)
            }
            "jump" => node.ident("label").map(Kind::Jump),
            "return" => Ok(Kind::Return),
            "rightPowerRail" => Ok(Kind::Inert),
            "vendorElement" if is_decoration(node) => Ok(Kind::Inert),
            tag if self.is_chart && CHART_ELEMENTS.contains(&tag) => Ok(Kind::Inert),
            tag => Err(node.unsupported(&format!("`{tag}` elements"))),
        }
    }

    fn block(&mut self, id: ElementId) -> Checked<Block> {
        let node = self.nodes[id];
        if let Some(code) = node.additions().find(|each| each.tag() == "STCode") {
            return Err(code.unsupported("`EXECUTE` boxes"));
        }
        let mut inputs = Vec::new();
        for pin in node.listed("inputVariables", "variable").chain(in_outs(node)) {
            inputs.push(Pin { links: self.links(pin)?, ..unwired(pin)? });
        }
        let mut pins = Vec::new();
        for (index, pin) in outputs(node).enumerate() {
            pins.push(unwired(pin)?);
            if let Some(target) = pin.child("connectionPointOut").and_then(written_expression) {
                let variable = Element {
                    links: vec![Link { from: id, pin: index }],
                    position: position(node.child("position"))?,
                    order: node.number("executionOrderId")?.filter(|&order| order > 0),
                    ..plain_variable(target)?
                };
                self.implied.push(variable);
            }
        }
        // A library's namespace is dropped: all names are global.
        let written =
            node.attribute("typeName").ok_or_else(|| node.invalid("typeName", "a name"))?;
        let name = written.rsplit('.').next().unwrap_or(written);
        let type_name = Ident::new(name, node.attribute_span("typeName"));
        Ok(Block { type_name, instance: node.expression("instanceName")?, inputs, outputs: pins })
    }

    /// The wires into an element, a pin or a condition.
    pub fn links(&mut self, node: Node) -> Checked<Vec<Link>> {
        let mut links = Vec::new();
        for point in node.all("connectionPointIn") {
            if let Some(source) = written_expression(point) {
                let from = self.nodes.next_idx() + self.implied.len();
                self.implied.push(plain_variable(source)?);
                links.push(Link { from, pin: 0 });
            }
            for connection in point.all("connection") {
                let from = self.source(connection)?;
                match self.nodes[from] {
                    block if block.tag() == "block" => {
                        links.push(Link { from, pin: output_at(block, connection)? })
                    }
                    // CODESYS draws an open input as a variable without a name.
                    open if open.tag() == "inVariable" && is_blank(open) => {}
                    _ => links.push(Link { from, pin: 0 }),
                }
            }
        }
        Ok(links)
    }

    pub fn source(&self, connection: Node) -> Checked<ElementId> {
        let id = connection.number("refLocalId")?.and_then(|number| self.ids.get(&number));
        id.copied().ok_or_else(|| connection.invalid("refLocalId", "the `localId` of an element"))
    }

    pub fn connector(&self, continuation: Node) -> Checked<ElementId> {
        let name = name_of(continuation);
        self.connectors.get(&name).copied().ok_or_else(|| {
            let error = continuation.error(format!("there is no connector `{name}`"));
            error.suggest(name.as_str(), self.connectors.keys())
        })
    }
}

fn name_of(node: Node) -> Name {
    node.attribute("name").unwrap_or_default().into()
}

fn written_expression(node: Node) -> Option<Node> {
    node.child("expression").filter(|expression| !expression.text().is_empty())
}

fn is_blank(variable: Node) -> bool {
    written_expression(variable).is_none()
}

/// The titles and settings of networks that CODESYS saves as elements.
fn is_decoration(element: Node) -> bool {
    element.additions().any(|addition| {
        addition.tag() == "fbdattributes"
            || (addition.tag() == "ElementType" && addition.text() == "networktitle")
    })
}

fn operand(node: Node) -> Checked<Expr> {
    node.read_text(fragment::expression)
}

fn plain_variable(expression: Node) -> Checked<Element> {
    let (on_write, on_read) = (Modifier::Plain, Modifier::Plain);
    let kind = Kind::Variable { operand: operand(expression)?, on_write, on_read };
    let span = expression.span();
    Ok(Element { kind, links: Vec::new(), position: Point::default(), order: None, span })
}

pub fn position(node: Option<Node>) -> Checked<Point> {
    let Some(node) = node else { return Ok(Point::default()) };
    let coordinate = |name| match node.number::<f64>(name)?.unwrap_or_default() {
        value if value.is_finite() => Ok(value),
        _ => Err(node.invalid(name, "a number")),
    };
    Ok(Point { x: coordinate("x")?, y: coordinate("y")? })
}

fn in_outs(block: Node) -> impl Iterator<Item = Node> {
    block.listed("inOutVariables", "variable")
}

fn outputs(block: Node) -> impl Iterator<Item = Node> {
    block.listed("outputVariables", "variable").chain(in_outs(block))
}

fn unwired(pin: Node) -> Checked<Pin> {
    let name = pin.attribute("formalParameter").unwrap_or_default();
    let name = Ident::new(name, pin.attribute_span("formalParameter"));
    Ok(Pin { name, modifier: sensing(pin, "")?, links: Vec::new() })
}

/// A wire names its pin, or else ends at the pin's position.
fn output_at(block: Node, connection: Node) -> Checked<usize> {
    let pins: Vec<_> = outputs(block).collect();
    let wanted = Name::from(connection.attribute("formalParameter").unwrap_or_default());
    let is_wanted = |pin: &Node| wanted.is(pin.attribute("formalParameter").unwrap_or_default());
    if let Some(index) = pins.iter().position(is_wanted) {
        return Ok(index);
    }
    if !wanted.is("") {
        let message = format!("the block at the start of this wire has no output `{wanted}`");
        return Err(Diagnostic::error(connection.attribute_span("formalParameter"), message));
    }
    let (origin, end) =
        (position(block.child("position"))?, position(connection.all("position").last())?);
    let mut found = Vec::new();
    for (index, pin) in pins.iter().enumerate() {
        let offset = position(pin.listed("connectionPointOut", "relPosition").next())?;
        if pins.len() == 1 || (Point { x: origin.x + offset.x, y: origin.y + offset.y }) == end {
            found.push(index);
        }
    }
    match found[..] {
        [index] => Ok(index),
        _ => Err(connection.error("this wire does not say at which output of its block it begins")),
    }
}

/// `side` is `In` or `Out` for an in-out variable.
fn modifier(node: Node, side: &str) -> Checked<Modifier> {
    let (edge, storage) = (format!("edge{side}"), format!("storage{side}"));
    let negation = node.flag(&format!("negated{side}"))?.then_some(Modifier::Negated);
    let edge = match node.attribute(&edge) {
        None | Some("none") => None,
        Some("rising") => Some(Modifier::Edge(Edge::Rising)),
        Some("falling") => Some(Modifier::Edge(Edge::Falling)),
        Some(_) => return Err(node.invalid(&edge, "`rising` or `falling`")),
    };
    let storage = match node.attribute(&storage) {
        None | Some("none") => None,
        Some("set") => Some(Modifier::Set),
        Some("reset") => Some(Modifier::Reset),
        Some(_) => return Err(node.invalid(&storage, "`set` or `reset`")),
    };
    let mut given = [negation, edge, storage].into_iter().flatten();
    match (given.next(), given.next()) {
        (only, None) => Ok(only.unwrap_or(Modifier::Plain)),
        _ => Err(node.error("only one of `negated`, `edge` and `storage` can be given")),
    }
}

/// The modifier of what is read, and so cannot be set or reset.
fn sensing(node: Node, side: &str) -> Checked<Modifier> {
    match modifier(node, side)? {
        Modifier::Set | Modifier::Reset => {
            Err(node.error("only a coil or an output variable can set or reset"))
        }
        other => Ok(other),
    }
}
