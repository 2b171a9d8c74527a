//! Specs in a scenario: as a component of the environment, and in place of a function block or
//! beside it.

mod block;

use plcbip_components::{
    Action, ActionBuilder, Atom, AtomId, Binary, Diagnostics, Expr, Layer, Name, Operation, Slot,
    Span, Time, Timebase, Transition, Type,
};
use plcbip_connectors::{Connector, PortRef, PropertyId, Role, System};
use plcbip_software::{Binding, Namespace};

pub use self::block::{Block, Presence, Replacement};
use crate::record::{Cycle, Library, Part};
use crate::script::{Draws, Fact, Frame, Scope, Script, Side, Trust};

/// An atom that does anything its spec allows, once in each cycle and before the scan.
pub struct Component {
    pub binding: Binding,
    pub span: Span,
    atom: AtomId,
    /// Each slot of an input, with the choice of any value for it.
    inputs: Vec<(Slot, Action)>,
    /// The `ltl` guarantees, of which only what a finite behaviour can refute is kept.
    pub formulas: Vec<Span>,
}

impl Component {
    /// `scopes` is where the arguments of `part` are read. Its count is for the caller.
    pub fn add(
        library: &mut Library,
        system: &mut System,
        part: &Part,
        path: &Name,
        scopes: &[&Namespace],
        cycle: Time,
    ) -> Result<Component, Diagnostics> {
        let spec = library.specs[part.spec].clone();
        let atom =
            system.add_atom(path.clone(), spec.name.name.clone(), Layer::Environment, ["running"]);
        system.atoms[atom].span = part.name.span;
        let phase = system.add_variable(
            atom,
            "__phase",
            Type::Clock(Timebase::Wall),
            &[(Time::ZERO - cycle).word()],
        );
        let time = (Cycle::fixed(cycle), Expr::time(cycle));
        let mut script = Script::new(library, system, atom, time, Timebase::Wall);
        let frame = script.part(
            part,
            path.clone(),
            Scope { project: spec.project, names: scopes, side: Side::Spec },
        );
        let mut inputs = Vec::new();
        for slot in frame.input_slots() {
            script.choose(slot);
            inputs.push((slot, script.take_body()));
        }
        let contract = script.contract(&frame, spec.promises());
        script.behave(&contract, Trust::None, Draws::WithinBounds);
        watch(&mut script, &frame, &contract.assumptions, "does not get what its spec assumes");
        script.body.push(Operation::Restart(Timebase::Wall, phase.into()), Span::NOWHERE);
        let body = script.take_body();
        let step = script.finish()?.around(&body);
        add_step(system, atom, phase, cycle, step);
        let formulas =
            contract.promises.iter().filter(|fact| fact.formula.is_some()).map(|fact| fact.span);
        Ok(Component {
            binding: frame.binding(),
            span: part.name.span,
            atom,
            inputs,
            formulas: formulas.collect(),
        })
    }

    /// Lets each input that nothing writes take any value, and returns their names.
    pub fn free_inputs(
        &self,
        system: &mut System,
        is_written: &dyn Fn(Slot) -> bool,
    ) -> Vec<String> {
        let (mut step, mut names) = (ActionBuilder::default(), Vec::new());
        for (slot, choice) in self.inputs.iter().filter(|(slot, _)| !is_written(*slot)) {
            step.append(choice);
            names.push(system.memory.describe(*slot).0);
        }
        let transition = &mut system.atoms[self.atom].transitions[0];
        step.append(&transition.action);
        transition.action = step.finish();
        names
    }
}

/// Lets `atom` do `step` alone, each time that the clock `phase` has reached `cycle`.
fn add_step(system: &mut System, atom: AtomId, phase: Slot, cycle: Time, step: Action) {
    let is_due =
        Expr::Age(Timebase::Wall, phase.into()).compare_time(Binary::GreaterOrEqual, cycle);
    let own = &mut system.atoms[atom];
    let port = own.own_port();
    let transition = Transition::new(Atom::INITIAL, port, Atom::INITIAL).when(is_due).doing(step);
    own.transitions.push(transition.captioned(format!("[every {cycle}] as the spec allows")));
    let connector = Connector::rendezvous(own.name.clone(), [PortRef { atom, port }]);
    system.add_interaction(Role::Environment, connector);
}

/// Makes each fact a property of the scenario, under the frame's path.
fn watch(script: &mut Script, frame: &Frame, facts: &[Fact], failing: &str) -> Vec<PropertyId> {
    let add = |fact: &Fact| {
        let property = script.property(frame.path.join(&fact.name.name), fact.name.span);
        script.system.properties[property].signals = frame.signals();
        script.claim(
            property,
            fact.holds.clone(),
            &format!("`{}` {failing}", frame.path),
            fact.span,
        );
        property
    };
    facts.iter().map(add).collect()
}
