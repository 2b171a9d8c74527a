//! The single values that lowered code reads and writes.

use indexmap::IndexMap;
use plcbip_components::{self as flat, Index, Memory, Operation, Slot, Span, Type};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::graph::Node;
use crate::lower::Lowering;
use crate::lower::call::{has_clock, transfer};

/// Places of one slot each, with the first instruction that writes them.
pub type Cells = IndexMap<flat::Place, Span, FxBuildHasher>;

fn operations(nodes: &[Node]) -> impl Iterator<Item = (&Operation, Span)> {
    nodes.iter().filter_map(|node| match node {
        Node::Do(operation, span) => Some((operation, *span)),
        _ => None,
    })
}

pub fn written_slots(nodes: &[Node]) -> FxHashSet<Slot> {
    let mut slots = FxHashSet::default();
    for (operation, _) in operations(nodes) {
        operation.for_each_write(&mut |slot| slots.extend([slot]));
    }
    slots
}

pub fn read_slots(nodes: &[Node]) -> FxHashSet<Slot> {
    let mut slots = FxHashSet::default();
    let mut add = |slot| slots.extend([slot]);
    for node in nodes {
        match node {
            Node::Do(operation, _) => operation.for_each_read(&mut add),
            Node::Jump(condition, ..) => condition.for_each_read(&mut add),
            Node::Aside(action) => action.for_each_read(&mut add),
            _ => {}
        }
    }
    slots
}

/// Those of `slots` that some path reads before it has written them. A jump back adds no such path.
pub fn read_first(nodes: &[Node], slots: FxHashSet<Slot>) -> FxHashSet<Slot> {
    let (mut unwritten, mut found) = (slots, FxHashSet::default());
    let mut at_labels = FxHashMap::<_, FxHashSet<Slot>>::default();
    for node in nodes {
        found.extend(read_slots(std::slice::from_ref(node)).intersection(&unwritten));
        match node {
            Node::Do(Operation::Assign(to, _) | Operation::Choose { to, .. }, _)
                if let Some(slot) = to.fixed() =>
            {
                unwritten.remove(&slot);
            }
            Node::Jump(condition, label, _) => {
                at_labels.entry(*label).or_default().extend(unwritten.difference(&found));
                if *condition == flat::Expr::TRUE {
                    unwritten.clear();
                }
            }
            Node::Label(label) => unwritten.extend(at_labels.remove(label).unwrap_or_default()),
            _ => {}
        }
    }
    found
}

/// All that some code can write. A cell keeps the indices that the code does not change, so a call
/// of one instance in an array leaves the others alone.
pub fn written_cells(nodes: &[Node]) -> Cells {
    let (written, mut cells) = (written_slots(nodes), Cells::default());
    let is_steady = |index: &Index| {
        let mut is_steady = !index.position.can_raise();
        index.position.for_each_read(&mut |slot| is_steady &= !written.contains(&slot));
        is_steady
    };
    for (operation, span) in operations(nodes) {
        let (to, size) = match operation {
            Operation::Assign(to, _) | Operation::Choose { to, .. } | Operation::Restart(_, to) => {
                (to, 1)
            }
            Operation::Copy { to, size, .. } => (to, *size),
            _ => continue,
        };
        let (steady, changing): (Vec<_>, _) = to.indices.iter().cloned().partition(is_steady);
        flat::Place { slot: to.slot, indices: changing }.for_each_slot(&mut |slot| {
            for offset in 0..size {
                let cell = flat::Place { slot, indices: steady.clone() }.offset(offset);
                cells.entry(cell).or_insert(span);
            }
        });
    }
    cells
}

/// The slots from the first that a value at `place` can take, to just after the last.
pub fn extent(place: &flat::Place, size: u32) -> std::ops::Range<Slot> {
    let slots = place.extent(size);
    Slot::new(slots.start)..Slot::new(slots.end)
}

pub fn overlap(one: &std::ops::Range<Slot>, other: &std::ops::Range<Slot>) -> bool {
    one.start < other.end && other.start < one.end
}

/// The first slot and the type of the elementary value or string that `slot` is a part of.
pub fn leaf(memory: &Memory, slot: Slot) -> (Slot, Type) {
    let variable = memory.variable_at(slot);
    let (mut ty, mut offset) = (&variable.ty, slot.raw() - variable.slot.raw());
    loop {
        match ty {
            Type::Array(array) => (ty, offset) = (&array.element, offset % array.element.size()),
            Type::Record(record) => {
                let after = record.fields.partition_point(|field| field.offset <= offset);
                let field = &record.fields[after - 1];
                (ty, offset) = (&field.ty, offset - field.offset);
            }
            _ => return (slot - offset as usize, ty.clone()),
        }
    }
}

impl Lowering<'_> {
    /// Copies all of a variable but its clocks.
    pub(super) fn copy_values(&mut self, to: Slot, from: flat::Place, ty: &Type) {
        if !has_clock(ty) {
            return self.operation(transfer(to.into(), from, ty), Span::NOWHERE);
        }
        ty.for_each_leaf("", 0, &mut |_, offset, leaf| {
            if !has_clock(leaf) {
                self.copy_values(to + offset as usize, from.clone().offset(offset), leaf);
            }
        });
    }

    /// Whether a slot holds a value only while this thread runs.
    pub(super) fn is_scratch(&self, slot: Slot) -> bool {
        let after = self.scratch.partition_point(|(first, _)| *first <= slot);
        self.scratch[..after].last().is_some_and(|(first, size)| slot < *first + *size as usize)
    }
}
