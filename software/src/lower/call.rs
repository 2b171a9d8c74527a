//! Calls, expanded in place.

use std::sync::Arc;

use index_vec::IndexVec;
use plcbip_components::{self as flat, Diagnostic, Name, Operation, Span, Type};

use super::storage::Source;
use super::{CallStorage, Frame, Lowering, NODE_LIMIT};
use crate::check::Checked;
use crate::graph::{Callee, Node};
use crate::typed::{
    Call, Code, Instance, Interface, LocalId, Place, Root, Routine, Step, Storage, Variable,
};

/// How deep calls may nest.
const DEPTH_LIMIT: usize = 200;

impl Lowering<'_> {
    pub(super) fn call(&mut self, call: &Call, span: Span) {
        if !self.is_abandoned
            && let Err(error) = self.expand(call, span)
        {
            self.abandon(error);
        }
    }

    fn expand(&mut self, call: &Call, span: Span) -> Checked<()> {
        let pou = call.routine.pou;
        let (interface, code) = (self.project.interface(pou, span)?, self.project.code(pou, span)?);
        self.check_limits(call.routine, span)?;
        let storage = self.call_storage(call.routine, &interface, &code);
        let mut locals = match &call.instance {
            Instance::Own => self.frame.locals.clone(),
            _ => self.bind(call, &interface, &storage, span),
        };
        self.pass_inputs(call, &interface, &locals, span);
        let copied = self.copy_in(call, &storage, &mut locals, span);
        self.nodes.push(Node::Enter(self.callee(call, &interface, span)));
        let frame = Frame {
            pou: Some(interface),
            code: Some(code.clone()),
            locals,
            temporaries: storage.temporaries,
            ..Frame::default()
        };
        let caller = std::mem::replace(&mut self.frame, frame);
        self.active.push(call.routine);
        self.routine(call, &code, span);
        self.active.pop();
        let finished = std::mem::replace(&mut self.frame, caller);
        self.nodes.push(Node::Leave);
        copied.into_iter().for_each(|back| self.operation(back, span));
        for output in &call.outputs {
            self.frame.callee = finished.locals.clone();
            self.statements(std::slice::from_ref(output));
        }
        Ok(())
    }

    /// Gives the callee copies of the VAR_IN_OUTs that have storage of their own, and returns what
    /// writes them back. The platform's own call passes a variable that others must see.
    fn copy_in(
        &mut self,
        call: &Call,
        storage: &CallStorage,
        locals: &mut IndexVec<LocalId, flat::Place>,
        span: Span,
    ) -> Vec<Operation> {
        let mut back = Vec::new();
        for (id, place) in &call.references {
            let Some(&slot) = storage.locals.get(id).filter(|_| self.frame.pou.is_some()) else {
                continue;
            };
            let original = std::mem::replace(&mut locals[*id], slot.into());
            self.operation(transfer(slot.into(), original.clone(), &place.ty), span);
            back.push(transfer(original, slot.into(), &place.ty));
        }
        back
    }

    fn check_limits(&self, routine: Routine, span: Span) -> Checked<()> {
        if let Some(first) = self.active.iter().position(|active| *active == routine) {
            return Err(self.project.recursion(&self.active[first..], span));
        }
        if self.active.len() > DEPTH_LIMIT {
            return Err(Diagnostic::error(
                span,
                format!("calls are nested more than {DEPTH_LIMIT} deep here"),
            ));
        }
        if self.nodes.len() + self.nodes_elsewhere > NODE_LIMIT {
            return Err(Diagnostic::error(
                span,
                format!(
                    "with its calls expanded, the program has more than {NODE_LIMIT} instructions"
                ),
            ));
        }
        Ok(())
    }

    fn call_storage(
        &mut self,
        routine: Routine,
        interface: &Interface,
        code: &Code,
    ) -> CallStorage {
        if let Some(known) = self.call_storage.get(&routine.pou) {
            return known.clone();
        }
        let copies = self.project.conventions.in_outs_are_copied
            && !self.project.pous[routine.pou].is_standard;
        let transient =
            interface.variables.iter_enumerated().filter(|(_, variable)| match variable.storage {
                Storage::Reference => copies && !has_clock(&variable.datum.ty),
                other => other == Storage::Call,
            });
        let locals = transient
            .map(|(id, variable)| {
                (id, self.scratch(interface.name.join(&variable.name).as_str(), &variable.datum.ty))
            })
            .collect();
        let storage = CallStorage { locals, temporaries: self.temporaries(code) };
        self.call_storage.insert(routine.pou, storage.clone());
        storage
    }

    /// Where each of the callee's variables lies during this call.
    fn bind(
        &mut self,
        call: &Call,
        interface: &Arc<Interface>,
        storage: &CallStorage,
        span: Span,
    ) -> IndexVec<LocalId, flat::Place> {
        let mut pin = |place: &Place| {
            let located = self.locate(place);
            self.pinned(located, span)
        };
        let instance = if let Instance::At(place) = &call.instance {
            pin(place)
        } else {
            flat::Slot::new(0).into()
        };
        let references: Vec<_> =
            call.references.iter().map(|(id, place)| (*id, pin(place))).collect();
        let Type::Record(record) = &interface.instance.ty else {
            unreachable!("an instance is a record")
        };
        let place_of = |(id, variable): (LocalId, &Variable)| match variable.storage {
            Storage::Field(position) => instance.clone().offset(record.fields[position].offset),
            Storage::Call => storage.locals[&id].into(),
            Storage::Global(global) => self.global(global).into(),
            Storage::Reference => references
                .iter()
                .find(|(known, _)| *known == id)
                .map_or(instance.clone(), |(_, place)| place.clone()),
        };
        interface.variables.iter_enumerated().map(place_of).collect()
    }

    /// A block's inputs are stored one by one. A function's are all evaluated first, as one of
    /// them may call the same function.
    fn pass_inputs(
        &mut self,
        call: &Call,
        interface: &Interface,
        locals: &IndexVec<LocalId, flat::Place>,
        span: Span,
    ) {
        let mut waiting: Vec<(LocalId, Source)> = Vec::new();
        for (position, (id, value)) in call.inputs.iter().enumerate() {
            let (ty, source) = (&interface.variables[*id].datum.ty, self.source(value));
            if !matches!(call.instance, Instance::None) {
                self.store(locals[*id].clone(), ty, source, span);
            } else if call.inputs[position + 1..].iter().any(|(_, later)| later.has_effects()) {
                waiting.push((*id, self.frozen(source, ty, span)));
            } else {
                waiting.push((*id, source));
            }
        }
        let is_fresh = !matches!(call.instance, Instance::Own);
        for (id, variable) in interface.variables.iter_enumerated() {
            if is_fresh
                && variable.storage == Storage::Call
                && waiting.iter().all(|(given, _)| *given != id)
            {
                self.initialize(locals[id].slot, &variable.datum, span);
            }
        }
        for (id, source) in waiting {
            self.store(locals[id].clone(), &interface.variables[id].datum.ty, source, span);
        }
    }

    fn callee(&self, call: &Call, interface: &Interface, span: Span) -> Callee {
        let routine = call.routine.action.map(|action| interface.actions[action].clone());
        let name = match (&call.instance, routine) {
            (Instance::At(place), None) => self.spelling(place),
            (Instance::At(place), Some(action)) => self.spelling(place).join(action),
            (_, action) => action.unwrap_or(interface.name.clone()),
        };
        let is_timer =
            interface.variables.iter().any(|variable| matches!(variable.datum.ty, Type::Clock(_)));
        Callee { name, type_name: interface.name.clone(), is_timer, span }
    }

    /// The name of an instance. All elements of an array share one.
    fn spelling(&self, place: &Place) -> Name {
        let root = match (place.root, &self.frame.pou) {
            (Root::Local(id), Some(pou)) => pou.variables[id].name.clone(),
            (Root::Global(id), _) => self.project.globals[id].name.clone(),
            _ => place.ty.to_string().into(),
        };
        place.steps.iter().fold(root, |path, step| match step {
            Step::Field { name, .. } => path.join(name),
            Step::Index { .. } => path,
        })
    }
}

pub(super) fn transfer(to: flat::Place, from: flat::Place, ty: &Type) -> Operation {
    match ty.scalar() {
        Some(_) => Operation::Assign(to, flat::Expr::Load(from)),
        None => Operation::Copy { to, from, size: ty.size() },
    }
}

/// A clock can only be restarted and read, so what holds one is never copied.
pub(crate) fn has_clock(ty: &Type) -> bool {
    match ty {
        Type::Array(array) => has_clock(&array.element),
        Type::Record(record) => record.fields.iter().any(|field| has_clock(&field.ty)),
        other => matches!(other, Type::Clock(_)),
    }
}
