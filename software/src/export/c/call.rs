//! Calls of functions, function blocks and actions.

use std::sync::Arc;

use plcbip_components::Span;
use rustc_hash::FxHashMap;

use super::function::{Function, Passing, Signature};
use super::path::{Owner, Path};
use super::value::Value;
use crate::check::Checked;
use crate::lower::has_clock;
use crate::syntax::PouKind;
use crate::typed::{
    Call, Expr, ExprKind, Instance, Interface, LocalId, Place, Root, Statement, StatementKind,
    Storage,
};

/// Where the variables of a callee lie.
pub struct Returned {
    interface: Arc<Interface>,
    instance: Option<Path>,
    lent: FxHashMap<LocalId, Path>,
}

impl Function<'_, '_> {
    /// A call as an expression, if all that it does is to give `last`.
    pub fn inline_call(&mut self, statements: &[Statement], last: &Expr) -> Checked<Option<Value>> {
        let ([Statement { kind: StatementKind::Call(call), span }], ExprKind::Load(read)) =
            (statements, &*last.kind)
        else {
            return Ok(None);
        };
        let signature = self.file.signature(call.routine, *span)?;
        let gives_last =
            matches!(result_of(call, &signature), (Some(kept), []) if kept.root == read.root);
        let is_pure = signature.written.is_empty()
            && signature.parameters.iter().all(|(_, passing)| *passing == Passing::Value);
        if !(gives_last && is_pure && read.steps.is_empty()) {
            return Ok(None);
        }
        let mut values = self.arguments(call, &signature.interface)?;
        let argument = |(id, _): &(LocalId, _)| self.argument(&signature, *id, &mut values);
        let arguments: Vec<_> = signature.parameters.iter().map(argument).collect();
        let value = Value::primary(format!("{}({})", signature.name, arguments.join(", ")));
        Ok(Some(value.of_type(last.scalar())))
    }

    pub fn call(&mut self, call: &Call, span: Span) -> Checked<()> {
        let signature = self.file.signature(call.routine, span)?;
        let mut callee = self.bind(call, &signature)?;
        let mut values = self.pass_inputs(call, &callee)?;
        let copied = self.copy_in(call, &mut callee);
        let mut arguments = Vec::from_iter(callee.instance.as_ref().map(|path| self.lend(path)));
        for (id, passing) in &signature.parameters {
            arguments.push(match passing {
                Passing::Value => self.argument(&signature, *id, &mut values),
                Passing::Pointer => self.lend(&callee.lent[id]),
            });
        }
        let is_own = matches!(call.instance, Instance::Own);
        let shared =
            signature.written.iter().filter(|whole| is_own || whole.owner == Owner::Global);
        self.written.extend(shared.cloned());
        let value = Value::primary(format!("{}({})", signature.name, arguments.join(", ")));
        let (result, outputs) = result_of(call, &signature);
        match result.map(|place| self.locate(place)).transpose()? {
            Some(path) => self.store(&path, &value),
            None => self.lines.push(format!("{};", value.text)),
        }
        for (original, copy) in copied {
            let value = self.load(&copy);
            self.store(&original, &value);
        }
        let callee = Arc::new(callee);
        for output in outputs {
            self.returned = Some(callee.clone());
            self.statements(std::slice::from_ref(output))?;
        }
        Ok(())
    }

    /// A variable of the call that has just returned.
    pub fn output(&mut self, id: LocalId) -> Option<Path> {
        let callee = self.returned.clone()?;
        self.variable_of(&callee, id)
    }

    fn variable_of(&mut self, callee: &Returned, id: LocalId) -> Option<Path> {
        let kept = self.file.kept(&callee.interface, id, callee.instance.as_ref());
        kept.or_else(|| callee.lent.get(&id).cloned())
    }

    fn bind(&mut self, call: &Call, signature: &Signature) -> Checked<Returned> {
        let interface = signature.interface.clone();
        let instance = match &call.instance {
            Instance::At(place) => Some(self.pinned(place)?),
            Instance::Own if interface.kind != PouKind::Function => self.own_instance(),
            _ => None,
        };
        let mut lent = FxHashMap::default();
        for (id, place) in &call.references {
            lent.insert(*id, self.pinned(place)?);
        }
        for &(id, passing) in &signature.parameters {
            if matches!(call.instance, Instance::Own) {
                lent.insert(id, self.local(id)?);
            } else if passing == Passing::Pointer && !lent.contains_key(&id) {
                let datum = &interface.variables[id].datum;
                let path = self.scratch(&datum.ty);
                // A body sets its own variables, and an action does not.
                if call.routine.action.is_some() {
                    let initial = self.file.constant(&datum.ty, &datum.words);
                    self.store(&path, &initial);
                }
                lent.insert(id, path);
            }
        }
        Ok(Returned { interface, instance, lent })
    }

    /// A block's inputs are stored one by one. A function's are returned.
    fn pass_inputs(
        &mut self,
        call: &Call,
        callee: &Returned,
    ) -> Checked<FxHashMap<LocalId, Value>> {
        if matches!(call.instance, Instance::None) {
            return self.arguments(call, &callee.interface);
        }
        for (id, input) in &call.inputs {
            let value = self.value_as(input, &callee.interface.variables[*id].datum.ty)?;
            if let Some(path) = self.variable_of(callee, *id) {
                self.store(&path, &value);
            }
        }
        Ok(FxHashMap::default())
    }

    fn arguments(
        &mut self,
        call: &Call,
        interface: &Interface,
    ) -> Checked<FxHashMap<LocalId, Value>> {
        let typed =
            call.inputs.iter().map(|(id, input)| (input, &interface.variables[*id].datum.ty));
        let values = self.in_order(&typed.collect::<Vec<_>>())?;
        let given: FxHashMap<_, _> = call.inputs.iter().map(|(id, _)| *id).zip(values).collect();
        for (id, _) in &call.inputs {
            if let Storage::Global(global) = interface.variables[*id].storage {
                let path = self.file.global(global);
                self.store(&path, &given[id]);
            }
        }
        Ok(given)
    }

    /// An input that a call leaves out has its initial value.
    fn argument(
        &mut self,
        signature: &Signature,
        id: LocalId,
        given: &mut FxHashMap<LocalId, Value>,
    ) -> String {
        let datum = &signature.interface.variables[id].datum;
        given.remove(&id).unwrap_or_else(|| self.file.constant(&datum.ty, &datum.words)).text
    }

    /// Lends copies of the VAR_IN_OUTs where the profile says so. Returns each original and its copy.
    fn copy_in(&mut self, call: &Call, callee: &mut Returned) -> Vec<(Path, Path)> {
        let project = &self.file.project;
        let copies = project.conventions.in_outs_are_copied
            && !project.pous[call.routine.pou].is_standard
            && self.interface.is_some();
        let mut copied = Vec::new();
        for (id, place) in call.references.iter().filter(|(_, each)| copies && !has_clock(&each.ty))
        {
            let copy = self.scratch(&place.ty);
            let Some(original) = callee.lent.insert(*id, copy.clone()) else { continue };
            let value = self.load(&original);
            self.store(&copy, &value);
            copied.push((original, copy));
        }
        copied
    }
}

/// The temporary that takes a function's result, and the other outputs.
fn result_of<'c>(call: &'c Call, signature: &Signature) -> (Option<&'c Place>, &'c [Statement]) {
    let result = signature.interface.result.filter(|_| call.routine.action.is_none());
    if let Some((last, others)) = call.outputs.split_last()
        && let StatementKind::Assign(kept, value) = &last.kind
        && let ExprKind::Load(read) = &*value.kind
        && result.is_some_and(|id| read.root == Root::Callee(id))
    {
        return (Some(kept), others);
    }
    (None, &call.outputs)
}
