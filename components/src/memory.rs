//! The layout of a state: one flat block of words, in which each variable has its slots.

use index_vec::IndexVec;

use crate::{AtomId, Name, Scalar, Timebase, Type, Word};

index_vec::define_index_type! {
    /// The position of one word in a state.
    pub struct Slot = u32;
}

index_vec::define_index_type! {
    pub struct VariableId = u32;
}

/// What a slot holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Value(Scalar),
    /// The time at which the clock was last restarted.
    Clock(Timebase),
    /// The present time.
    Now(Timebase),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    pub content: Content,
    pub initial: Word,
}

impl Cell {
    pub fn scalar(self) -> Scalar {
        if let Content::Value(scalar) = self.content { scalar } else { Scalar::I64 }
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// The full path, as a signal spells it.
    pub name: Name,
    pub ty: Type,
    /// The first of its slots.
    pub slot: Slot,
    /// `None` for the PLC's memory, which all software atoms share.
    pub owner: Option<AtomId>,
}

/// All variables of a system. The first slots are those of the [`Timebase`]s.
#[derive(Clone, Debug)]
pub struct Memory {
    pub cells: IndexVec<Slot, Cell>,
    /// In the order of their slots.
    pub variables: IndexVec<VariableId, Variable>,
}

impl Default for Memory {
    fn default() -> Self {
        let mut memory = Memory { cells: IndexVec::new(), variables: IndexVec::new() };
        for (timebase, name) in Timebase::ALL.into_iter().zip(["now", "scan_start"]) {
            let slot = memory.cells.push(Cell { content: Content::Now(timebase), initial: 0 });
            memory.variables.push(Variable {
                name: name.into(),
                ty: Type::TIME,
                slot,
                owner: None,
            });
        }
        memory
    }
}

impl Memory {
    /// Lays out a variable, and returns its first slot. Slots past the end of `initial` start at 0.
    pub fn declare(
        &mut self,
        name: Name,
        ty: Type,
        initial: &[Word],
        owner: Option<AtomId>,
    ) -> Slot {
        let slot = self.cells.next_idx();
        self.lay_out(&ty);
        for (cell, word) in self.cells.raw[slot.index()..].iter_mut().zip(initial) {
            cell.initial = *word;
        }
        self.variables.push(Variable { name, ty, slot, owner });
        slot
    }

    /// Whether a variable of this type would keep the state within [`Type::SIZE_LIMIT`].
    pub fn has_room_for(&self, ty: &Type) -> bool {
        self.cells.len() + ty.size() as usize <= Type::SIZE_LIMIT as usize
    }

    fn lay_out(&mut self, ty: &Type) {
        let content = match ty {
            Type::Array(array) => {
                return (0..array.count()).for_each(|_| self.lay_out(&array.element));
            }
            Type::Record(record) => return record.fields.iter().for_each(|f| self.lay_out(&f.ty)),
            Type::String(capacity) => {
                self.lay_out(&Type::DINT);
                return (0..*capacity).for_each(|_| self.lay_out(&Type::BYTE));
            }
            Type::Clock(timebase) => Content::Clock(*timebase),
            _ => Content::Value(ty.scalar().unwrap_or(Scalar::I64)),
        };
        self.cells.push(Cell { content, initial: 0 });
    }

    /// The declared initial value of each slot.
    pub fn initial_words(&self) -> Vec<Word> {
        self.cells.iter().map(|cell| cell.initial).collect()
    }

    /// The variable that `slot` is a part of.
    pub fn variable_at(&self, slot: Slot) -> &Variable {
        let after = self.variables.raw.partition_point(|variable| variable.slot <= slot);
        &self.variables.raw[after - 1]
    }

    /// The full path of a slot, such as `line.slots[3].full`, and its type.
    pub fn describe(&self, slot: Slot) -> (String, Type) {
        let variable = self.variable_at(slot);
        let (path, ty) = variable.ty.leaf_at(slot.raw() - variable.slot.raw());
        (format!("{}{path}", variable.name), ty)
    }
}
