//! Where an interrupt's handler can come between the main program's accesses to what they share.
//!
//! Each such access becomes an instruction of its own, with a [`Node::Preempt`] before it. So
//! `n := n + 1` is a read and then a write, as it is on the processor.

use plcbip_components::{
    AlarmId, Binary, Expr, Operation, Place, Scalar, Slot, Span, Type, types::Dimension,
};
use plcbip_connectors::{Dating, Meaning, PropertyId, System};
use rustc_hash::FxHashMap;

use crate::graph::{Graph, Node};

/// What the main program knows of a slot in this scan, for the check of races.
const UNREAD: Expr = Expr::Constant(0);
const READ: Expr = Expr::Constant(1);
const STALE: Expr = Expr::Constant(2);

#[derive(Clone, Copy, Default)]
struct Use {
    is_read: bool,
    is_written: bool,
}

struct Splitter<'a> {
    system: &'a mut System,
    main: Vec<Use>,
    handlers: Vec<Use>,
    race: Option<PropertyId>,
    /// For each variable that both sides write, the first slot of what the main program knows of it.
    knowledge: FxHashMap<Slot, Slot>,
    nodes: Vec<Node>,
}

/// Marks the points of `main` at which a handler can run. With `race`, a write of the main program
/// violates that property if a handler has written the variable since the program read it.
///
/// A write to what one of the `edges` reads is such a point too, so that no pulse is missed.
pub fn split(
    system: &mut System,
    main: &mut Graph,
    handlers: &mut [Graph],
    edges: &[&Expr],
    race: Option<PropertyId>,
) {
    let slots = system.memory.cells.len();
    let (main_use, mut handler_use) = (uses([&*main], slots), uses(&*handlers, slots));
    for edge in edges {
        edge.for_each_read(&mut |slot| handler_use[slot.index()].is_read = true);
    }
    let (knowledge, nodes) = Default::default();
    let mut splitter =
        Splitter { system, main: main_use, handlers: handler_use, race, knowledge, nodes };
    std::mem::take(&mut main.nodes).into_iter().for_each(|node| splitter.main_node(node));
    for slot in (0..slots).map(Slot::new) {
        if let Some(known) = splitter.knowledge_of(&slot.into()) {
            splitter.nodes.push(Node::Do(Operation::Assign(known, UNREAD), Span::NOWHERE));
        }
    }
    main.nodes = std::mem::take(&mut splitter.nodes);
    for handler in handlers {
        std::mem::take(&mut handler.nodes).into_iter().for_each(|node| splitter.handler_node(node));
        handler.nodes = std::mem::take(&mut splitter.nodes);
    }
}

fn uses<'a>(graphs: impl IntoIterator<Item = &'a Graph>, slots: usize) -> Vec<Use> {
    let mut uses = vec![Use::default(); slots];
    for node in graphs.into_iter().flat_map(|graph| &graph.nodes) {
        match node {
            Node::Do(operation, _) => {
                operation.for_each_read(&mut |slot| uses[slot.index()].is_read = true);
                operation.for_each_write(&mut |slot| uses[slot.index()].is_written = true);
            }
            Node::Jump(condition, ..) => {
                condition.for_each_read(&mut |slot| uses[slot.index()].is_read = true)
            }
            _ => {}
        }
    }
    uses
}

fn any_slot(place: &Place, size: u32, test: impl Fn(usize) -> bool) -> bool {
    let mut found = false;
    place.for_each_slot(&mut |first| {
        found |= (first.index()..first.index() + size as usize).any(&test)
    });
    found
}

/// A copy as one assignment for each slot.
fn moves(to: Place, from: Place, size: u32) -> impl Iterator<Item = Operation> {
    (0..size).map(move |offset| {
        Operation::Assign(to.clone().offset(offset), Expr::Load(from.clone().offset(offset)))
    })
}

impl Splitter<'_> {
    fn handlers_write(&self, place: &Place, size: u32) -> bool {
        any_slot(place, size, |slot| self.handlers.get(slot).is_some_and(|used| used.is_written))
    }

    fn handlers_use(&self, place: &Place, size: u32) -> bool {
        any_slot(place, size, |slot| {
            self.handlers.get(slot).is_some_and(|used| used.is_read || used.is_written)
        })
    }

    /// Where the main program's knowledge of `place` is kept, if races on it are checked.
    fn knowledge_of(&mut self, place: &Place) -> Option<Place> {
        self.race?;
        let is_contested = |slot: usize| {
            [&self.main, &self.handlers]
                .iter()
                .all(|uses| uses.get(slot).is_some_and(|used| used.is_written))
        };
        if !any_slot(place, 1, is_contested) {
            return None;
        }
        let variable = self.system.memory.variable_at(place.slot).clone();
        let ty = Type::array(vec![Dimension { low: 0, count: variable.ty.size() }], Type::BYTE)?;
        let declare =
            || self.system.memory.declare(variable.name.join("__knowledge"), ty, &[], None);
        let first = *self.knowledge.entry(variable.slot).or_insert_with(declare);
        Some(Place {
            slot: first + (place.slot.index() - variable.slot.index()),
            indices: place.indices.clone(),
        })
    }

    fn main_node(&mut self, node: Node) {
        match node {
            Node::Do(Operation::Copy { to, from, size }, span)
                if self.handlers_use(&to, size) || self.handlers_write(&from, size) =>
            {
                let (to, from) = (self.pinned(to, span), self.pinned(from, span));
                moves(to, from, size).for_each(|each| self.main_node(Node::Do(each, span)));
            }
            Node::Do(mut operation, span) => {
                operation.for_each_operand_mut(|operand| self.read_ahead(operand, span));
                if let Operation::Assign(to, _) | Operation::Restart(_, to) = &operation
                    && self.handlers_use(to, 1)
                {
                    self.nodes.push(Node::Preempt);
                    self.check_write(to, span);
                }
                self.nodes.push(Node::Do(operation, span));
            }
            Node::Jump(mut condition, label, span) => {
                self.read_ahead(&mut condition, span);
                self.nodes.push(Node::Jump(condition, label, span));
            }
            other => self.nodes.push(other),
        }
    }

    fn pinned(&mut self, mut place: Place, span: Span) -> Place {
        for position in place.positions_mut() {
            self.read_ahead(position, span);
            self.keep(position, Type::LINT, span);
        }
        place
    }

    /// Evaluates `value` now, and puts a read of the result in its place.
    fn keep(&mut self, value: &mut Expr, ty: Type, span: Span) {
        let slot = self.system.memory.declare("__register".into(), ty, &[], None);
        let value = std::mem::replace(value, Expr::load(slot));
        self.nodes.push(Node::Do(Operation::Assign(slot.into(), value), span));
    }

    /// Moves each read of what a handler writes into an instruction of its own.
    fn read_ahead(&mut self, value: &mut Expr, span: Span) {
        value.for_each_operand_mut(|operand| self.read_ahead(operand, span));
        let (Expr::Load(place) | Expr::Age(_, place)) = value else { return };
        if !self.handlers_write(place, 1) {
            return;
        }
        self.nodes.push(Node::Preempt);
        if let Some(known) = self.knowledge_of(place) {
            let at_least_read = Expr::Load(known.clone()).binary(Binary::Max, Scalar::U8, READ);
            self.nodes.push(Node::Do(Operation::Assign(known, at_least_read), span));
        }
        let ty = match self.system.memory.describe(place.slot).1 {
            Type::Clock(_) => Type::TIME,
            other => other,
        };
        self.keep(value, ty, span);
    }

    fn race_alarm(&mut self, place: &Place, span: Span) -> Option<AlarmId> {
        let (name, _) = self.system.memory.describe(place.slot);
        let message =
            format!("a handler wrote `{name}` after the program read it, and that write is lost");
        Some(self.system.add_alarm(Meaning::Violation(self.race?), message, span, Dating::Scan))
    }

    fn check_write(&mut self, place: &Place, span: Span) {
        let Some(known) = self.knowledge_of(place) else { return };
        let is_stale = Expr::Load(known.clone()).binary(Binary::Equal, Scalar::U8, STALE);
        let raise = self.race_alarm(place, span).map(|alarm| Operation::Raise(alarm, is_stale));
        let operations = raise.into_iter().chain([Operation::Assign(known, UNREAD)]);
        self.nodes.extend(operations.map(|operation| Node::Do(operation, span)));
    }

    fn handler_node(&mut self, node: Node) {
        let (written, size, span) = match &node {
            Node::Do(Operation::Assign(to, _) | Operation::Restart(_, to), span) => {
                (to.clone(), 1, *span)
            }
            Node::Do(Operation::Copy { to, size, .. }, span) => (to.clone(), *size, *span),
            _ => return self.nodes.push(node),
        };
        for offset in 0..size {
            if let Some(known) = self.knowledge_of(&written.clone().offset(offset)) {
                let is_unread = Expr::Load(known.clone()).binary(Binary::Equal, Scalar::U8, UNREAD);
                self.nodes.push(Node::Do(
                    Operation::Assign(known, is_unread.select(UNREAD, STALE)),
                    span,
                ));
            }
        }
        self.nodes.push(node);
    }
}
