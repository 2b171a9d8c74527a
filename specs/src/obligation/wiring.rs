//! The connections of a compound: what each carries, and an order in which a scan can follow them.

use std::collections::HashMap;

use petgraph::algo::{astar, toposort};
use petgraph::graph::{DiGraph, NodeIndex};
use plcbip_components::{Diagnostic, Slot, Span};
use plcbip_connectors::System;
use plcbip_software::syntax::Binder;
use plcbip_software::{Binding, Namespace, Value};

use crate::record::{Link, LinkTiming};
use crate::script::{Flow, Frame, Scope, Script, Terminal};

/// How many connections one compound may have.
const WIRE_LIMIT: usize = 1_000_000;

pub struct Wire {
    /// The first slot that it writes.
    pub target: Slot,
    pub flow: Flow,
    pub timing: LinkTiming,
    pub span: Span,
}

/// What a scan works out next.
#[derive(Clone, Copy)]
pub enum Stage {
    Wire(usize),
    Part(usize),
}

pub struct Wiring {
    pub wires: Vec<Wire>,
    pub order: Vec<Stage>,
    /// The inner variables that no connection drives.
    pub undriven: Vec<Slot>,
}

impl Wire {
    fn slots(&self) -> impl Iterator<Item = Slot> {
        (0..self.flow.words.len()).map(|offset| self.target + offset)
    }
}

/// `None` after an error.
pub fn wire(script: &mut Script, frame: &Frame) -> Option<Wiring> {
    let (mut wires, mut is_complete, mut budget) = (Vec::new(), true, WIRE_LIMIT as i128);
    for link in &frame.spec.links {
        is_complete &= expand(
            script,
            frame,
            link,
            &link.ranges,
            &mut Namespace::default(),
            &mut wires,
            &mut budget,
        )
        .is_some();
    }
    let mut dependencies = Dependencies::of_parts(frame);
    let nodes: Vec<_> =
        (0..wires.len()).map(|at| dependencies.graph.add_node(Stage::Wire(at))).collect();
    for (wire, &node) in wires.iter().zip(&nodes) {
        is_complete &= dependencies.add_target(script, wire, node);
    }
    if !is_complete {
        return None;
    }
    let inner = frame.variables.iter().flat_map(Terminal::slots);
    let undriven: Vec<_> = inner.filter(|slot| !dependencies.drivers.contains_key(slot)).collect();
    report_missing_sources(script, frame, &dependencies.drivers);
    for (wire, &node) in wires.iter().zip(&nodes) {
        if wire.timing == LinkTiming::SameScan {
            dependencies.add_source(script, wire, node, &undriven);
        }
    }
    let graph = dependencies.graph;
    let Ok(order) = toposort(&graph, None) else {
        return script.refuse(instant_loop(script.system, frame, &wires, &graph));
    };
    Some(Wiring { order: order.into_iter().map(|node| graph[node]).collect(), wires, undriven })
}

/// Which stages of a scan have to come before which.
struct Dependencies {
    graph: DiGraph<Stage, ()>,
    /// Each slot that a connection may drive, with the part that reads it.
    sinks: HashMap<Slot, Option<NodeIndex>>,
    drivers: HashMap<Slot, NodeIndex>,
}

impl Dependencies {
    fn of_parts(frame: &Frame) -> Dependencies {
        let (mut graph, mut drivers) = (DiGraph::new(), HashMap::new());
        let mut sinks: HashMap<_, _> = own_slots(frame).map(|slot| (slot, None)).collect();
        for (position, part) in frame.parts.iter().enumerate() {
            let node = graph.add_node(Stage::Part(position));
            sinks.extend(part.input_slots().into_iter().map(|slot| (slot, Some(node))));
            drivers.extend(part.own_slots().into_iter().map(|slot| (slot, node)));
        }
        Dependencies { graph, sinks, drivers }
    }

    /// Puts a wire before the parts that read it. Returns whether it may drive all its slots.
    fn add_target(&mut self, script: &mut Script, wire: &Wire, node: NodeIndex) -> bool {
        let mut is_valid = true;
        for slot in wire.slots() {
            let problem = match self.sinks.get(&slot) {
                None => "is not an input of a part, nor an output or variable of this spec",
                Some(_) if self.drivers.insert(slot, node).is_some() => "has two sources",
                Some(reader) => {
                    reader.iter().for_each(|reader| _ = self.graph.update_edge(node, *reader, ()));
                    continue;
                }
            };
            let name = script.system.memory.describe(slot).0;
            script.errors.push(Diagnostic::error(wire.span, format!("`{name}` {problem}")));
            is_valid = false;
        }
        is_valid
    }

    /// Puts a wire after all that drives what it reads.
    fn add_source(&mut self, script: &mut Script, wire: &Wire, node: NodeIndex, undriven: &[Slot]) {
        let mut depend = |slot| match self.drivers.get(&slot) {
            Some(driver) => _ = self.graph.update_edge(*driver, node, ()),
            None if undriven.contains(&slot) => {
                script.errors.push(no_source(script.system, slot, wire.span))
            }
            None => {}
        };
        for word in wire.flow.words.iter().chain([&wire.flow.is_defined]) {
            word.for_each_read(&mut depend);
        }
    }
}

fn own_slots(frame: &Frame) -> impl Iterator<Item = Slot> {
    frame.outputs.iter().chain(&frame.variables).flat_map(Terminal::slots)
}

/// Adds a wire for each value of the variables of `ranges`. Each value counts against `budget`,
/// also if an inner range is empty for it.
fn expand(
    script: &mut Script,
    frame: &Frame,
    link: &Link,
    ranges: &[Binder],
    bound: &mut Namespace,
    wires: &mut Vec<Wire>,
    budget: &mut i128,
) -> Option<()> {
    let names = [&*bound, &frame.names];
    let scope = Scope::new(frame, &names);
    let Some((binder, inner)) = ranges.split_first() else {
        let place = script.check(scope, |checker| checker.target(&link.target))?;
        let target = script.fixed(scope, &place, link.target.span)?;
        let flow = script.connection(scope, &link.source, &place.ty);
        wires.push(Wire {
            target,
            flow: script.errors.keep(flow)?,
            timing: link.timing,
            span: link.span,
        });
        return Some(());
    };
    let range = script.check(scope, |checker| checker.binder_range(binder))?;
    *budget =
        budget.saturating_sub(range.end().saturating_sub(*range.start()).saturating_add(1).max(0));
    if *budget < 0 {
        return script.refuse(Diagnostic::error(
            link.span,
            format!("a compound has at most {WIRE_LIMIT} connections"),
        ));
    }
    range.into_iter().try_for_each(|number| {
        bound.insert(
            binder.name.name.clone(),
            Binding::Value(Value::Integer(number, binder.name.span)),
        );
        expand(script, frame, link, inner, bound, wires, budget)
    })
}

fn no_source(system: &System, slot: Slot, span: Span) -> Diagnostic {
    let name = system.memory.describe(slot).0;
    Diagnostic::error(span, format!("`{name}` has no source"))
        .hint(format!("add `… [=] {name}` under `connect`"))
}

fn report_missing_sources(script: &mut Script, frame: &Frame, drivers: &HashMap<Slot, NodeIndex>) {
    let declared_at = |part: &Frame| {
        let family = part.path.as_str().split('[').next().unwrap_or_default();
        let entry = frame.spec.parts.iter().find(|entry| entry.name.name.is(family));
        entry.map_or(frame.spec.name.span, |entry| entry.name.span)
    };
    let inputs = frame.parts.iter().map(|part| (part.input_slots(), declared_at(part)));
    let outputs = frame.outputs.iter().map(|output| (output.slots().collect(), output.name.span));
    for (slots, span) in inputs.chain(outputs) {
        let missing = slots.into_iter().find(|slot| !drivers.contains_key(slot));
        script.errors.extend(missing.map(|slot| no_source(script.system, slot, span)));
    }
}

fn instant_loop(
    system: &System,
    frame: &Frame,
    wires: &[Wire],
    graph: &DiGraph<Stage, ()>,
) -> Diagnostic {
    let way_back = |node: NodeIndex| {
        let is_before = |other| graph.contains_edge(other, node);
        Some(astar(graph, node, is_before, |_| 1, |_| 0)?.1)
    };
    let around = graph.node_indices().find_map(way_back).unwrap_or_default();
    let mut span = frame.spec.name.span;
    let mut name = |node: &NodeIndex| match graph[*node] {
        Stage::Part(at) => frame.parts[at].path.to_string(),
        Stage::Wire(at) => {
            span = wires[at].span;
            system.memory.describe(wires[at].target).0
        }
    };
    let names: Vec<_> = around.iter().chain(around.first()).map(&mut name).collect();
    Diagnostic::error(
        span,
        format!("the connections form a loop within one scan: {}", names.join(" → ")),
    )
    .hint("make one of them `[=1]`")
}
