//! Actions: what a transition, a connector or a monitor does to the state.
//!
//! An action is a list of instructions with jumps, and no calls. It ends when control passes its
//! last instruction. Front ends put a counter on every loop, so all actions end.

use std::sync::Arc;

use index_vec::IndexVec;

use crate::{AlarmId, Expr, Place, Scalar, Slot, Span, Timebase};

index_vec::define_index_type! {
    /// A named source of free values: an input that is `any`, or one `CHOOSE`.
    pub struct ChoiceId = u32;
}

index_vec::define_index_type! {
    /// A position in an action that is still being built.
    pub struct Label = u32;
}

/// Operands are evaluated in the order of [`Operation::for_each_operand`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Assign(Place, Expr),
    /// Copies `size` slots, none of them a clock. The two ranges are the same or lie apart.
    Copy {
        to: Place,
        from: Place,
        size: u32,
    },
    /// Stores any value of `scalar`, or any between two bounds, both included. The low bound is
    /// never above the high one.
    Choose {
        to: Place,
        choice: ChoiceId,
        scalar: Scalar,
        bounds: Option<Box<[Expr; 2]>>,
    },
    /// Sets the age of a clock to 0.
    Restart(Timebase, Place),
    /// Lets time pass.
    Advance(Timebase, Expr),
    /// Raises the alarm if the condition holds.
    Raise(AlarmId, Expr),
    /// Unless the condition holds, the step is not a behaviour of the system: it is void, with
    /// all that it raised.
    Assume(Expr),
    /// Goes on at the instruction with this position if the condition holds.
    Jump(Expr, u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub operation: Operation,
    pub span: Span,
}

/// A list of instructions that is cheap to clone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Action(Arc<[Instruction]>);

impl Operation {
    /// Calls `visit` with each expression, those that choose a place included.
    pub fn for_each_operand<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match self {
            Operation::Assign(to, value) => {
                [value].into_iter().chain(to.positions()).for_each(visit)
            }
            Operation::Copy { to, from, .. } => {
                from.positions().chain(to.positions()).for_each(visit)
            }
            Operation::Choose { to, bounds, .. } => {
                bounds.iter().flat_map(|both| both.iter()).chain(to.positions()).for_each(visit);
            }
            Operation::Restart(_, clock) => clock.positions().for_each(visit),
            Operation::Advance(_, operand)
            | Operation::Raise(_, operand)
            | Operation::Assume(operand)
            | Operation::Jump(operand, _) => visit(operand),
        }
    }

    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        match self {
            Operation::Assign(to, value) => {
                [value].into_iter().chain(to.positions_mut()).for_each(visit);
            }
            Operation::Copy { to, from, .. } => {
                from.positions_mut().chain(to.positions_mut()).for_each(visit);
            }
            Operation::Choose { to, bounds, .. } => {
                let bounds = bounds.iter_mut().flat_map(|both| both.iter_mut());
                bounds.chain(to.positions_mut()).for_each(visit);
            }
            Operation::Restart(_, clock) => clock.positions_mut().for_each(visit),
            Operation::Advance(_, operand)
            | Operation::Raise(_, operand)
            | Operation::Assume(operand)
            | Operation::Jump(operand, _) => visit(operand),
        }
    }

    /// The number of nodes in this and its operands.
    pub fn size(&self) -> usize {
        let mut count = 1;
        self.for_each_operand(|operand| count += operand.size());
        count
    }

    /// Calls `visit` with each slot that this can read.
    pub fn for_each_read(&self, visit: &mut dyn FnMut(Slot)) {
        self.for_each_operand(|operand| operand.for_each_read(visit));
        match self {
            Operation::Copy { from, size, .. } => for_each_in_block(from, *size, visit),
            Operation::Restart(timebase, _) | Operation::Advance(timebase, _) => {
                visit(timebase.slot());
            }
            _ => {}
        }
    }

    /// Calls `visit` with each slot that this can write.
    pub fn for_each_write(&self, visit: &mut dyn FnMut(Slot)) {
        match self {
            Operation::Assign(to, _) | Operation::Choose { to, .. } | Operation::Restart(_, to) => {
                to.for_each_slot(visit);
            }
            Operation::Copy { to, size, .. } => for_each_in_block(to, *size, visit),
            Operation::Advance(timebase, _) => visit(timebase.slot()),
            Operation::Raise(..) | Operation::Assume(_) | Operation::Jump(..) => {}
        }
    }

    /// From the first slot that it can write to the last.
    pub fn written_extent(&self) -> Option<std::ops::Range<usize>> {
        match self {
            Operation::Assign(to, _) | Operation::Choose { to, .. } | Operation::Restart(_, to) => {
                Some(to.extent(1))
            }
            Operation::Copy { to, size, .. } => Some(to.extent(*size)),
            Operation::Advance(timebase, _) => Some(Place::from(timebase.slot()).extent(1)),
            Operation::Raise(..) | Operation::Assume(_) | Operation::Jump(..) => None,
        }
    }
}

fn for_each_in_block(start: &Place, size: u32, visit: &mut dyn FnMut(Slot)) {
    start.for_each_slot(&mut |first| (0..size as usize).for_each(|offset| visit(first + offset)));
}

impl Action {
    /// An action of the platform's own, which has no jumps and no source.
    pub fn of(operations: impl IntoIterator<Item = Operation>) -> Action {
        let instruction = |operation| Instruction { operation, span: Span::NOWHERE };
        Action(operations.into_iter().map(instruction).collect())
    }

    pub fn instructions(&self) -> &[Instruction] {
        &self.0
    }

    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.0.iter().map(|instruction| &instruction.operation)
    }

    /// The action in which `change` has replaced each operation by one other.
    pub fn with_operations(&self, change: impl Fn(&Operation) -> Operation) -> Action {
        let changed = |it: &Instruction| Instruction { operation: change(&it.operation), ..*it };
        Action(self.0.iter().map(changed).collect())
    }

    /// The number of nodes in all its instructions.
    pub fn size(&self) -> usize {
        self.operations().map(Operation::size).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn for_each_read(&self, visit: &mut dyn FnMut(Slot)) {
        self.operations().for_each(|operation| operation.for_each_read(visit));
    }

    pub fn for_each_write(&self, visit: &mut dyn FnMut(Slot)) {
        self.operations().for_each(|operation| operation.for_each_write(visit));
    }
}

/// Builds an action from instructions and labels.
#[derive(Debug, Default)]
pub struct ActionBuilder {
    /// Until `finish`, a jump holds its label in place of a position.
    instructions: Vec<Instruction>,
    positions: IndexVec<Label, u32>,
}

impl ActionBuilder {
    pub fn label(&mut self) -> Label {
        self.positions.push(u32::MAX)
    }

    /// Makes `label` stand for the next instruction.
    pub fn place(&mut self, label: Label) {
        self.positions[label] = self.instructions.len() as u32;
    }

    /// The number of instructions so far.
    pub fn length(&self) -> usize {
        self.instructions.len()
    }

    /// Adds anything but a jump.
    pub fn push(&mut self, operation: Operation, span: Span) {
        debug_assert!(!matches!(operation, Operation::Jump(..)), "a jump needs a label");
        self.instructions.push(Instruction { operation, span });
    }

    pub fn assign(&mut self, place: impl Into<Place>, value: Expr, span: Span) {
        self.push(Operation::Assign(place.into(), value), span);
    }

    pub fn jump_if(&mut self, condition: Expr, target: Label, span: Span) {
        if condition != Expr::FALSE {
            let operation = Operation::Jump(condition, target.raw());
            self.instructions.push(Instruction { operation, span });
        }
    }

    /// Adds what `body` adds, to be run only if `condition` holds.
    pub fn when(&mut self, condition: Expr, span: Span, body: impl FnOnce(&mut Self)) {
        let end = self.label();
        self.jump_if(!condition, end, span);
        body(self);
        self.place(end);
    }

    pub fn append(&mut self, action: &Action) {
        let start = self.instructions.len() as u32;
        for mut instruction in action.instructions().iter().cloned() {
            if let Operation::Jump(_, target) = &mut instruction.operation {
                *target = self.positions.push(start + *target).raw();
            }
            self.instructions.push(instruction);
        }
    }

    /// A label that was never placed stands for the end.
    pub fn finish(mut self) -> Action {
        let end = self.instructions.len() as u32;
        for instruction in &mut self.instructions {
            if let Operation::Jump(_, target) = &mut instruction.operation {
                *target = self.positions[Label::from_raw(*target)].min(end);
            }
        }
        Action(self.instructions.into())
    }
}
