//! Where values lie, and how they move.

use std::sync::Arc;

use index_vec::IndexVec;
use plcbip_components::{
    self as flat, Binary, Content, Index, Name, Operation, Scalar, Slot, Span, Type, Word,
};

use super::Lowering;
use crate::check::too_large;
use crate::typed::{Code, Datum, Expr, ExprKind, GlobalId, Place, Root, Step, TemporaryId};

impl Lowering<'_> {
    pub(super) fn allocate(
        &mut self,
        name: Name,
        datum: &Datum,
        owner: Option<flat::AtomId>,
    ) -> Slot {
        if !self.system.memory.has_room_for(&datum.ty) {
            let at = self
                .frame
                .pou
                .as_ref()
                .and_then(|pou| pou.variables.first())
                .map(|first| first.span);
            self.abandon(too_large(at.unwrap_or(Span::NOWHERE)));
            // The model is refused, so any slots that exist will do.
            return Slot::new(0);
        }
        self.system.memory.declare(name, datum.ty.clone(), &datum.words, owner)
    }

    /// Slots that hold a value only while this thread runs.
    pub(super) fn scratch(&mut self, name: &str, ty: &Type) -> Slot {
        let datum = Datum { ty: ty.clone(), words: Arc::default() };
        let slot = self.allocate(
            self.context.name.join(format_args!("__{name}")),
            &datum,
            self.context.owner,
        );
        self.scratch.push((slot, ty.size()));
        slot
    }

    pub(super) fn temporaries(&mut self, code: &Code) -> IndexVec<TemporaryId, Slot> {
        code.temporaries.iter().map(|ty| self.scratch("temporary", ty)).collect()
    }

    pub(super) fn global(&mut self, id: GlobalId) -> Slot {
        if let Some(slot) = self.project.slots.get(&id) {
            return *slot;
        }
        let global = self.project.globals[id].clone();
        let slot = self.allocate(global.name, &global.datum, None);
        self.project.slots.insert(id, slot);
        slot
    }

    /// Slots that always hold these words.
    fn constant(&mut self, words: &Arc<[Word]>, ty: &Type) -> Slot {
        let known =
            self.constants.get(words).and_then(|slots| slots.iter().find(|(known, _)| known == ty));
        if let Some((_, slot)) = known {
            return *slot;
        }
        let slot = self.allocate(
            "__constant".into(),
            &Datum { ty: ty.clone(), words: words.clone() },
            None,
        );
        self.constants.entry(words.clone()).or_default().push((ty.clone(), slot));
        slot
    }

    pub fn locate(&mut self, place: &Place) -> flat::Place {
        let mut located = match place.root {
            Root::Local(id) => self.frame.locals[id].clone(),
            Root::Callee(id) => self.frame.callee[id].clone(),
            Root::Temporary(id) => self.frame.temporaries[id].into(),
            Root::Global(id) => {
                self.refuse_global_of_callee(id);
                self.global(id).into()
            }
            Root::Slot(slot) => slot.into(),
        };
        for step in &place.steps {
            located = match step {
                Step::Field { offset, .. } => located.offset(*offset),
                Step::Index { index, dimension, stride } => {
                    let number = self.value(index).convert(index.scalar(), Scalar::I64);
                    let position = number.binary(
                        Binary::Subtract,
                        Scalar::I64,
                        flat::Expr::Constant(dimension.low as Word),
                    );
                    located.indexed(Index { position, count: dimension.count, stride: *stride })
                }
            };
        }
        located
    }

    /// The same place, whatever the variables in its indices do from now on.
    pub(super) fn pinned(&mut self, mut place: flat::Place, span: Span) -> flat::Place {
        for position in place.positions_mut() {
            *position =
                self.spill(std::mem::replace(position, flat::Expr::FALSE), &Type::LINT, span);
        }
        place
    }

    /// Evaluates `value` now.
    pub(super) fn spill(&mut self, value: flat::Expr, ty: &Type, span: Span) -> flat::Expr {
        if value.as_constant().is_some() {
            return value;
        }
        let slot = self.scratch("temporary", ty);
        self.operation(Operation::Assign(slot.into(), value), span);
        flat::Expr::load(slot)
    }

    /// Where a string, array or structure lies, after what it takes to compute it.
    fn aggregate(&mut self, value: &Expr) -> flat::Place {
        match &*value.kind {
            ExprKind::Load(place) => self.locate(place),
            ExprKind::Aggregate(words) => self.constant(words, &value.ty).into(),
            ExprKind::After(statements, last) => {
                self.statements(statements);
                self.aggregate(last)
            }
            ExprKind::Select(condition, then, otherwise) => {
                let result =
                    Place::new(Root::Slot(self.scratch("temporary", &value.ty)), value.ty.clone());
                let branch = |choice: &Expr| vec![result.clone().assign(choice.clone())];
                self.branches(&[(condition.clone(), branch(then))], &branch(otherwise));
                self.locate(&result)
            }
            _ => unreachable!("the checker gives no other expression such a type"),
        }
    }

    /// Evaluates a value of any type, up to the point where only storing it is left.
    pub(super) fn source(&mut self, value: &Expr) -> Source {
        match value.ty.scalar() {
            Some(_) => Source::Value(self.value(value)),
            None => Source::Block(self.aggregate(value), value.ty.clone()),
        }
    }

    /// The same value, whatever is written from now on.
    pub(super) fn frozen(&mut self, source: Source, ty: &Type, span: Span) -> Source {
        let slot = self.scratch("temporary", ty);
        self.store(slot.into(), ty, source, span);
        match ty.scalar() {
            Some(_) => Source::Value(flat::Expr::load(slot)),
            None => Source::Block(slot.into(), ty.clone()),
        }
    }

    pub(super) fn store(&mut self, to: flat::Place, ty: &Type, source: Source, span: Span) {
        match (source, ty) {
            (Source::Value(value), Type::Enumeration(_)) => {
                self.check_enumerated(&value, ty, span);
                self.operation(Operation::Assign(to, value), span);
            }
            (Source::Value(value), _) => self.operation(Operation::Assign(to, value), span),
            (Source::Block(from, Type::String(held)), Type::String(capacity))
                if held != *capacity =>
            {
                let (to, from) = (self.pinned(to, span), self.pinned(from, span));
                self.operation(
                    Operation::Copy { to: to.clone(), from, size: 1 + held.min(*capacity) },
                    span,
                );
                if held > *capacity {
                    let length = flat::Expr::load(to.clone()).binary(
                        Binary::Min,
                        Scalar::I32,
                        flat::Expr::Constant((*capacity).into()),
                    );
                    return self.operation(Operation::Assign(to, length), span);
                }
                let blank = Datum::default_of(ty.clone());
                let from = flat::Place::from(self.constant(&blank.words, ty)).offset(1 + held);
                self.operation(
                    Operation::Copy { to: to.offset(1 + held), from, size: capacity - held },
                    span,
                );
            }
            (Source::Block(from, _), _) => {
                self.operation(Operation::Copy { to, from, size: ty.size() }, span)
            }
        }
    }

    /// Gives the variable at `slot` its initial value.
    pub(super) fn initialize(&mut self, slot: Slot, datum: &Datum, span: Span) {
        let cells = &self.system.memory.cells.raw[slot.index()..];
        let has_clock = cells
            .iter()
            .take(datum.words.len())
            .any(|cell| matches!(cell.content, Content::Clock(_)));
        if datum.words.len() > 1 && !has_clock {
            let from = self.constant(&datum.words, &datum.ty).into();
            return self
                .operation(Operation::Copy { to: slot.into(), from, size: datum.ty.size() }, span);
        }
        for (offset, word) in datum.words.iter().enumerate() {
            self.operation(self.set((slot + offset).into(), *word), span);
        }
    }

    /// Stores a word, or restarts a clock.
    pub(super) fn set(&self, place: flat::Place, word: Word) -> Operation {
        match self.system.memory.cells.get(place.slot).map(|cell| cell.content) {
            Some(Content::Clock(timebase)) => Operation::Restart(timebase, place),
            _ => Operation::Assign(place, flat::Expr::Constant(word)),
        }
    }
}

/// What is about to be stored.
pub(super) enum Source {
    Value(flat::Expr),
    Block(flat::Place, Type),
}
