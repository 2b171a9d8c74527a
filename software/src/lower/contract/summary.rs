//! A call that a proof knows only by the callee's contract.

use std::sync::Arc;

use plcbip_components as flat;

use super::cells::{extent, overlap};
use super::obligation::{Detail, Obligation};
use crate::lower::Lowering;
use crate::syntax::PouKind;
use crate::typed::contract::{Contract, Moment};
use crate::typed::{Call, GlobalId, Instance, Place, PouId, Root, Storage};

/// What a call of a POU can touch, with all that it calls in turn.
#[derive(Debug, Default)]
pub struct Footprint {
    /// Its own variables and the globals, each with the offset of one slot.
    pub writes: Vec<(Root, u32)>,
    /// The globals that it or its contract reads or writes, but for a PROGRAM's own instance.
    pub globals: Vec<GlobalId>,
}

impl Lowering<'_> {
    /// The callee's footprint, if its contract can stand for the present call.
    ///
    /// A POU is proved with its instance, its VAR_IN_OUTs and the globals all apart. A call in which
    /// they may overlap is inlined.
    pub(super) fn footprint_to_rely_on(
        &mut self,
        call: &Call,
        contract: &Contract,
    ) -> Option<Arc<Footprint>> {
        if self.contracts.proof.is_none() || self.is_subject() || !contract.is_stated() {
            return None;
        }
        let (pou, interface) = (call.routine.pou, self.frame.pou.clone()?);
        if !self.project.footprints.contains_key(&pou) {
            Obligation::of_pou(self.project, pou, Detail::Least);
        }
        let footprint = self.project.footprints.get(&pou)?.clone();
        let mut passed = Vec::new();
        for (variable, place) in interface.variables.iter().zip(&self.frame.locals) {
            match variable.storage {
                Storage::Field(0) => passed.push(extent(place, interface.instance.ty.size())),
                Storage::Reference => passed.push(extent(place, variable.datum.ty.size())),
                _ => {}
            }
        }
        if interface.kind == PouKind::Program && !self.is_sole_instance(call) {
            return None;
        }
        let mut shared = Vec::new();
        for &id in &footprint.globals {
            let global = &self.project.globals[id];
            let size = if global.is_constant { 0 } else { global.datum.ty.size() };
            shared.push(extent(&self.global(id).into(), size));
        }
        let is_aliased = passed.iter().enumerate().any(|(position, own)| {
            passed[..position].iter().chain(&shared).any(|other| overlap(own, other))
        });
        (!is_aliased).then_some(footprint)
    }

    /// A PROGRAM is proved as the instance that its own name stands for.
    fn is_sole_instance(&self, call: &Call) -> bool {
        let sole = self.project.pous[call.routine.pou].instance.map(Root::Global);
        matches!(&call.instance, Instance::At(place) if Some(place.root) == sole)
    }

    /// All that the callee may write takes any values that meet its postcondition.
    pub(super) fn summarise(&mut self, pou: PouId, contract: &Contract, footprint: &Footprint) {
        let Some(interface) = self.frame.pou.clone() else { return };
        let mut cells = Vec::new();
        for listed in contract.assigns.iter().flat_map(|assigns| self.listed(assigns)) {
            cells.extend((0..listed.size).map(|offset| listed.place.clone().offset(offset)));
        }
        for &(root, offset) in &footprint.writes {
            let ends_with_call =
                matches!(root, Root::Local(id) if interface.variables[id].storage == Storage::Call);
            if ends_with_call || contract.assigns.is_none() {
                cells.push(self.locate(&Place::new(root, flat::Type::Bool)).offset(offset));
            }
        }
        for each in contract.remembered.iter().filter(|each| each.moment != Moment::Entry) {
            let first = self.frame.temporaries[each.temporary];
            cells.extend(
                (0..each.place.ty.size()).map(|offset| flat::Place::from(first).offset(offset)),
            );
        }
        self.forget(cells);
        contract.ensures.iter().for_each(|clause| self.assume(&clause.expr));
        if let Some(proof) =
            self.contracts.proof.as_mut().filter(|proof| !proof.callees.contains(&pou))
        {
            proof.callees.push(pou);
        }
    }
}
