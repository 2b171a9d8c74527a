//! A spec in place of the calls of one instance of a function block, or beside them.
//!
//! A spec speaks of one call in each scan, with parameters that never change. Both are claimed.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use plcbip_components::{
    Binary, Diagnostic, Diagnostics, Expr, Layer, Name, Operation, Scalar, Slot, Span, Time,
    Timebase, Type, types::Record,
};
use plcbip_connectors::{PropertyId, System};
use plcbip_software::graph::{Graph, Node};
use plcbip_software::syntax::{self, Ident, Initializer};
use plcbip_software::{Binding, Namespace};

use super::watch;
use crate::obligation::counterpart;
use crate::record::{Argument, Cycle, Instance, Library, Part};
use crate::script::{Contract, Draws, Fact, Flow, Frame, Scope, Script, Side, Terminal, Trust};

const BAD_ARGUMENT: &str = "gets a parameter that differs from its spec's or from the first \
    call's, or a value out of range";

/// An instance of a function block, and its spec.
pub struct Block {
    /// Its name is the path of the instance, and its spec has an implementation.
    pub part: Part,
    pub first: Slot,
    pub record: Arc<Record>,
    pub presence: Presence,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    /// The spec stands in for the code.
    Instead,
    /// The code runs, and the spec's clauses are properties.
    Beside,
}

pub struct Replacement {
    /// What has to be proved of the block's code.
    pub instance: Instance,
    /// What has to be proved of its use.
    pub conditions: Vec<PropertyId>,
}

impl Block {
    pub fn apply(
        &self,
        library: &mut Library,
        system: &mut System,
        main: &mut Graph,
        cycle: Time,
    ) -> Result<Replacement, Diagnostics> {
        let (path, spec) = (&self.part.name, library.specs[self.part.spec].clone());
        let atom = system.add_atom(
            format!("spec({})", path.name),
            spec.name.name.clone(),
            Layer::Monitor,
            ["listening"],
        );
        let time = (Cycle::fixed(cycle), Expr::time(cycle));
        let mut script = Script::new(library, system, atom, time, Timebase::Scan);
        let calls = self.calls(script.system, main);
        let calls = script.errors.keep(calls).unwrap_or_default();
        let mut written = BTreeSet::new();
        for operation in calls.iter().flat_map(|call| operations(&main.nodes[call.clone()])) {
            operation.for_each_write(&mut |slot| written.extend(self.holds(slot).then_some(slot)));
        }
        let (frame, mut conditions) = self.step(&mut script, written);
        let was_called = script.variable("called", Type::Bool, 0);
        let once = script.property(path.name.join("called_once"), path.span);
        script.claim(once, !Expr::load(was_called), "it is called twice in one scan", path.span);
        script.body.assign(was_called, Expr::TRUE, Span::NOWHERE);
        let body = script.take_body();
        script.claim(once, Expr::load(was_called), "it is not called in this scan", path.span);
        script.body.assign(was_called, Expr::FALSE, Span::NOWHERE);
        let at_end = script.take_body();
        let step = script.finish()?.around(&body);
        for call in calls.into_iter().rev() {
            let from = if self.presence == Presence::Instead { call.start } else { call.end };
            main.splice(from..call.end, &step);
        }
        main.splice(main.nodes.len()..main.nodes.len(), &at_end);
        conditions.push(once);
        Ok(Replacement { instance: frame.instance, conditions })
    }

    fn holds(&self, slot: Slot) -> bool {
        (self.first..self.first + Type::Record(self.record.clone()).size() as usize).contains(&slot)
    }

    /// The nodes inside each call of the instance.
    fn calls(&self, system: &System, main: &Graph) -> Result<Vec<Range<usize>>, Diagnostic> {
        let path = &self.part.name;
        let refuse = |why: String| {
            Diagnostic::error(path.span, format!("a spec cannot stand for `{}`: {why}", path.name))
        };
        let own_name = path
            .name
            .as_str()
            .rsplit('.')
            .next()
            .and_then(|last| last.split('[').next())
            .unwrap_or_default();
        let (mut entered, mut calls) = (Vec::new(), Vec::<Range<usize>>::new());
        for (position, node) in main.nodes.iter().enumerate() {
            match node {
                Node::Enter(callee) => entered.push((position + 1, callee)),
                Node::Leave if let Some((start, callee)) = entered.pop() => {
                    let is_inside_own =
                        entered.iter().any(|(_, outer)| outer.type_name == self.record.name);
                    if callee.type_name != self.record.name
                        || is_inside_own
                        || !self.is_touched(&main.nodes[start..position])
                    {
                        continue;
                    }
                    if !Name::from(callee.name.as_str().rsplit('.').next().unwrap_or_default())
                        .is(own_name)
                    {
                        return Err(refuse(format!("it is also run as `{}`", callee.name)));
                    }
                    calls.push(start..position);
                }
                _ => {}
            }
        }
        let mut foreign = None;
        for operation in calls.iter().flat_map(|call| operations(&main.nodes[call.clone()])) {
            let is_scratch = |slot| system.memory.variable_at(slot).name.as_str().contains(".__");
            operation.for_each_write(&mut |slot| {
                foreign = foreign.or((!self.holds(slot) && !is_scratch(slot)).then_some(slot))
            });
        }
        match foreign.filter(|_| self.presence == Presence::Instead) {
            Some(slot) => {
                Err(refuse(format!("its call can write `{}`", system.memory.describe(slot).0)))
            }
            None if calls.is_empty() => Err(refuse("the scan never calls it".to_owned())),
            None => Ok(calls),
        }
    }

    pub fn is_touched(&self, nodes: &[Node]) -> bool {
        let mut is_touched = false;
        operations(nodes).for_each(|operation| {
            operation.for_each_write(&mut |slot| is_touched |= self.holds(slot))
        });
        is_touched
    }

    /// One call by the spec. Returns the properties that the caller has to keep.
    fn step(&self, script: &mut Script, written: BTreeSet<Slot>) -> (Frame, Vec<PropertyId>) {
        let field = |field: &plcbip_components::types::Field| {
            (
                field.name.clone(),
                Binding::stored(self.first + field.offset as usize, field.ty.clone()),
            )
        };
        let fields: Namespace = self.record.fields.iter().map(field).collect();
        let (spec, names) = (script.library.specs[self.part.spec].clone(), [&fields]);
        let scope = Scope { project: spec.project, names: &names, side: Side::Instance };
        let map = spec.implementation.as_ref().map_or(&[][..], |code| &code.map);
        let other = |name: &Ident| counterpart(map, &fields, name);
        let (frame, mut fits) = self.frame(script, scope, &other);
        for input in &frame.inputs {
            fits.extend(other(&input.name).and_then(|source| read(script, scope, &source, input)));
        }
        let contract = script.contract(&frame, spec.promises());
        let pairs = frame
            .outputs
            .iter()
            .chain(&frame.variables)
            .filter_map(|own| Some((own, other(&own.name)?)));
        let mut conditions = Vec::new();
        if self.presence == Presence::Instead {
            script.behave(&contract, Trust::None, Draws::WithinBounds);
            let mut unspecified = written;
            pairs.for_each(|(own, target)| write(script, scope, own, &target, &mut unspecified));
            unspecified.into_iter().for_each(|slot| leave_open(script, slot));
        } else {
            let mut unbound = contract.own.clone();
            for (own, source) in pairs {
                fits.extend(read(script, scope, &source, own));
                unbound.retain(|slot| own.slots().all(|bound| bound != *slot));
            }
            fits.push(script.define(&unbound, &contract, "`map` it to a variable of the POU"));
            watch_promises(script, &frame, &contract);
        }
        conditions.extend(watch(
            script,
            &frame,
            &contract.assumptions,
            "does not get what its spec assumes",
        ));
        let (holds, span) = (Expr::all(fits), self.part.name.span);
        if holds != Expr::TRUE {
            let fit = Fact { name: Ident::new("arguments", span), holds, formula: None, span };
            conditions.extend(watch(script, &frame, &[fit], BAD_ARGUMENT));
        }
        (frame, conditions)
    }

    /// A parameter without an argument is what the first call passes. Returns that each call does.
    fn frame(
        &self,
        script: &mut Script,
        scope: Scope,
        other: &dyn Fn(&Ident) -> Option<syntax::Expr>,
    ) -> (Frame, Vec<Expr>) {
        let (spec, mut part) = (script.library.specs[self.part.spec].clone(), self.part.clone());
        let (mut first_values, mut passed) = (Namespace::default(), Vec::new());
        for (name, source) in
            spec.parameters.iter().filter_map(|each| Some((&each.name, other(&each.name)?)))
        {
            let Some(place) = script.check(scope, |checker| checker.target(&source)) else {
                continue;
            };
            let flow = script.connection(scope, &source, &place.ty);
            let Some(flow) = script.errors.keep(flow) else { continue };
            let is_given = |(given, value): &(Ident, Argument)| {
                given.name == name.name && !matches!(value, Argument::Any)
            };
            if !part.arguments.iter().any(is_given) {
                let path = part.name.name.join(format_args!("__{}", name.name));
                let kept = first_value(script, path, &place.ty, &flow, name.span);
                first_values.insert(name.name.clone(), kept);
                let argument = Argument::Given(Initializer::Value(name.to_expr()));
                part.arguments.insert(0, (name.clone(), argument));
            }
            passed.push((name, place.ty, flow));
        }
        let frame = script.part(
            &part,
            part.name.name.clone(),
            Scope { names: &[&first_values], side: Side::Spec, ..scope },
        );
        let mut fits = vec![frame.arguments_fit.clone()];
        for (name, ty, flow) in passed {
            let expected =
                script.connection(Scope::new(&frame, &[&frame.names]), &name.to_expr(), &ty);
            let words =
                script.errors.keep(expected).map(|expected| expected.words).unwrap_or_default();
            let scalar = ty.scalar().filter(|scalar| !scalar.is_float()).unwrap_or(Scalar::I64);
            fits.extend(
                flow.words.into_iter().zip(words).map(|(a, b)| a.binary(Binary::Equal, scalar, b)),
            );
            fits.push(flow.is_defined);
        }
        let fits = vec![script.noted(Expr::all(fits))];
        (frame, fits)
    }
}

/// Makes each promise a property, which counts for as long as the assumptions have held.
fn watch_promises(script: &mut Script, frame: &Frame, contract: &Contract) {
    let was_kept = script.variable("kept", Type::Bool, 1);
    let is_kept = Expr::load(was_kept).and(Fact::all(&contract.assumptions));
    script.remember(was_kept, is_kept.clone());
    let duty =
        |fact: &Fact| Fact { holds: (!is_kept.clone()).or(fact.holds.clone()), ..fact.clone() };
    let duties: Vec<_> = contract.promises.iter().map(duty).collect();
    watch(script, frame, &duties, "breaks its spec");
}

/// A new variable that keeps what `flow` is in the first scan.
fn first_value(script: &mut Script, name: Name, ty: &Type, flow: &Flow, span: Span) -> Binding {
    let slot = script.system.memory.declare(name, ty.clone(), &[], None);
    script.at_first(|script| {
        for (offset, word) in flow.words.iter().enumerate() {
            script.body.assign(slot + offset, word.clone(), span);
        }
    });
    Binding::stored(slot, ty.clone())
}

fn operations(nodes: &[Node]) -> impl Iterator<Item = &Operation> {
    nodes
        .iter()
        .filter_map(|node| if let Node::Do(operation, _) = node { Some(operation) } else { None })
}

/// Copies from the block to the spec, and returns that the value fits.
fn read(script: &mut Script, scope: Scope, source: &syntax::Expr, own: &Terminal) -> Option<Expr> {
    let flow = script.connection(scope, source, &own.ty);
    let flow = script.errors.keep(flow)?;
    Some(script.store(own.slot, flow))
}

/// Copies from the spec to the block, if that has a variable of the same type for it.
fn write(
    script: &mut Script,
    scope: Scope,
    own: &Terminal,
    target: &syntax::Expr,
    unspecified: &mut BTreeSet<Slot>,
) {
    let Some(Binding::Place(place)) = script.check(scope, |checker| checker.binding(target, None))
    else {
        return;
    };
    let Some(first) = script.fixed(scope, &place, target.span) else { return };
    for (offset, slot) in own.slots().enumerate() {
        let [from, to] =
            [slot, first + offset].map(|slot| script.system.memory.cells[slot].scalar());
        script.body.assign(first + offset, Expr::load(slot).convert(from, to), Span::NOWHERE);
        unspecified.remove(&(first + offset));
    }
}

/// What the code writes and the spec does not speak of can be anything. Hidden state has no reader.
fn leave_open(script: &mut Script, slot: Slot) {
    let (path, ty) = script.system.memory.describe(slot);
    if !path.contains(".__") && !matches!(ty, Type::Clock(_)) {
        script.choose_word(slot, None);
    }
}
