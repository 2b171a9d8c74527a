//! `ASSIGNS`: what a call does not list has the same value after it.

use plcbip_components::{self as flat, Binary, Content, Scalar, Span, Type, Word};

use super::Complaint;
use super::cells::{extent, overlap, written_cells};
use super::condition::disarm;
use crate::graph::Node;
use crate::lower::Lowering;
use crate::typed::Storage;
use crate::typed::contract::Assigns;

/// A place that `ASSIGNS` lists, with its indices as they are at the call.
pub struct Listed {
    pub place: flat::Place,
    pub size: u32,
    /// That its indices are inside their arrays. Otherwise it stands for nothing.
    pub exists: flat::Expr,
}

/// A value that the code may write, but must not change.
struct Watched {
    cell: flat::Place,
    writer: Span,
    is_listed: flat::Expr,
    before: flat::Expr,
}

impl Listed {
    fn covers(&self, cell: &flat::Place) -> flat::Expr {
        if !overlap(&extent(&self.place, self.size), &extent(cell, 1)) {
            return flat::Expr::FALSE;
        }
        let [own, other] =
            [&self.place, cell].map(|place| match self.place.indices == cell.indices {
                true => address(&place.slot.into()),
                false => address(place),
            });
        let offset =
            other.binary(Binary::Subtract, Scalar::I64, own).convert(Scalar::I64, Scalar::U64);
        let size = flat::Expr::Constant(self.size.into());
        self.exists.clone().and(offset.binary(Binary::Less, Scalar::U64, size))
    }
}

impl Lowering<'_> {
    pub(super) fn listed(&mut self, assigns: &Assigns) -> Vec<Listed> {
        let pin = |place: &crate::typed::Place| {
            let mut located = flat::Place::from(flat::Slot::new(0));
            let mut exists = self.perform(|lowering| located = lowering.locate(place));
            // The indices of the instance or the reference itself are pinned already.
            let own = place.indices().filter(|index| index.as_constant().is_none()).count();
            let first_own = located.indices.len().saturating_sub(own);
            for position in located.positions_mut().skip(first_own) {
                exists = exists.and(disarm(position));
                *position = self.spill(
                    exists.clone().select(position.clone(), flat::Expr::Constant(0)),
                    &Type::LINT,
                    assigns.span,
                );
            }
            let exists = self.spill(exists, &Type::Bool, assigns.span);
            Listed { place: located, size: place.ty.size(), exists }
        };
        assigns.places.iter().map(pin).collect()
    }

    /// Adds the body of a call, and the check that it changes only what it may.
    pub(super) fn framed(&mut self, assigns: Option<&Assigns>, body: Vec<Node>) {
        let Some(assigns) = assigns else { return self.nodes.extend(body) };
        let watched = self.aside(|lowering| lowering.watch(assigns, &body));
        self.nodes.extend(body);
        let property = self.property("assigns", assigns.span);
        self.aside(|lowering| {
            let complaint = Complaint { message: "", span: assigns.span };
            lowering.report(property, &flat::Expr::TRUE, complaint, Vec::new());
            let variable = |watched: &Watched| lowering.variable_name(watched.cell.slot);
            let named: Vec<_> = watched.into_iter().map(|each| (variable(&each), each)).collect();
            for group in named.chunk_by(|(a, _), (b, _)| a == b) {
                let (name, first) = &group[0];
                let is_kept = flat::Expr::all(group.iter().map(|(_, each)| lowering.is_kept(each)));
                let message = format!("this changes `{name}`, which `ASSIGNS` does not allow");
                let span = if first.writer == Span::NOWHERE { assigns.span } else { first.writer };
                lowering.report(
                    property,
                    &is_kept,
                    Complaint { message: &message, span },
                    Vec::new(),
                );
            }
        });
    }

    fn watch(&mut self, assigns: &Assigns, body: &[Node]) -> Vec<Watched> {
        let (listed, passed) = (self.listed(assigns), self.passed_variables());
        let mut watched = Vec::new();
        for (cell, writer) in written_cells(body) {
            let is_passed = passed.iter().any(|variable| variable.contains(&cell.slot));
            if self.is_scratch(cell.slot) && !is_passed {
                continue;
            }
            let is_listed = flat::Expr::any(listed.iter().map(|listed| listed.covers(&cell)));
            if is_listed != flat::Expr::TRUE {
                let (value, ty) = self.content_of(&cell);
                let before = self.spill(value, &ty, Span::NOWHERE);
                watched.push(Watched { cell, writer, is_listed, before });
            }
        }
        watched
    }

    /// Where the instance and the VAR_IN_OUTs of the present call lie.
    fn passed_variables(&self) -> Vec<std::ops::Range<flat::Slot>> {
        let variables = self.frame.pou.iter().flat_map(|pou| &pou.variables);
        let passed = variables.zip(&self.frame.locals).filter(|(variable, _)| {
            matches!(variable.storage, Storage::Field(_) | Storage::Reference)
        });
        passed.map(|(variable, place)| extent(place, variable.datum.ty.size())).collect()
    }

    /// A clock counts as its age.
    fn content_of(&self, cell: &flat::Place) -> (flat::Expr, Type) {
        match self.system.memory.cells[cell.slot].content {
            Content::Clock(timebase) => (flat::Expr::Age(timebase, cell.clone()), Type::TIME),
            _ => (flat::Expr::load(cell.clone()), self.system.memory.describe(cell.slot).1),
        }
    }

    /// Floats are compared bit for bit.
    fn is_kept(&self, watched: &Watched) -> flat::Expr {
        let (after, ty) = self.content_of(&watched.cell);
        let scalar = ty.scalar().filter(|scalar| !scalar.is_float()).unwrap_or(Scalar::U64);
        watched.is_listed.clone().or(after.binary(Binary::Equal, scalar, watched.before.clone()))
    }

    /// The variable of the present call, or the global, that a slot is a part of.
    fn variable_name(&self, slot: flat::Slot) -> String {
        let variables = self.frame.pou.iter().flat_map(|pou| &pou.variables);
        let own = variables.zip(&self.frame.locals).find(|(variable, place)| {
            extent(&place.slot.into(), variable.datum.ty.size()).contains(&slot)
        });
        own.map_or(&self.system.memory.variable_at(slot).name, |(variable, _)| &variable.name)
            .to_string()
    }
}

/// The number of the slot that a place stands for.
fn address(place: &flat::Place) -> flat::Expr {
    place.indices.iter().fold(flat::Expr::Constant(place.slot.raw().into()), |sum, index| {
        let stride = flat::Expr::Constant(Word::from(index.stride));
        let offset = index.position.clone().binary(Binary::Multiply, Scalar::I64, stride);
        sum.binary(Binary::Add, Scalar::I64, offset)
    })
}
