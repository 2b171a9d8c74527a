//! One instance of a POU as the platform sees it: its call, its variables and its pins.

use plcbip_components::Name;

use super::{Pin, Program};
use crate::address::Area;
use crate::binding::{Binding, Namespace};
use crate::check::{Checked, Checker, Permits};
use crate::project::Project;
use crate::syntax::{Argument, Call, Ident, Section};
use crate::typed::{Global, GlobalId, Place, PouId, Root, Storage, Variable};

/// The name under which the platform's call knows the instance.
const INSTANCE: &str = "__instance";

impl Project {
    /// The instance that a POU's own name stands for: the main program, or a handler.
    pub fn sole_program(&mut self, name: &Ident) -> Checked<Program> {
        let pou = self.runnable(name)?;
        let instance = self.sole_instance(pou, name.span)?;
        self.program(name, pou, instance, Vec::new())
    }

    pub(super) fn program(
        &mut self,
        name: &Ident,
        pou: PouId,
        instance: GlobalId,
        mut arguments: Vec<Argument>,
    ) -> Checked<Program> {
        let interface = self.interface(pou, name.span)?;
        let whole = Place::new(Root::Global(instance), interface.instance.ty.clone());
        let mut own = Namespace::from_iter([(Name::from(INSTANCE), Binding::Place(whole))]);
        let (mut variables, mut pins) = (Namespace::default(), Vec::new());
        for variable in &interface.variables {
            let ident = Ident::new(variable.name.clone(), variable.span);
            let is_connected = arguments.iter().any(|argument| connects(argument, variable));
            let place = match variable.storage {
                Storage::Call => continue,
                Storage::Reference if is_connected => continue,
                Storage::Reference => {
                    let place = self.referent(name, variable);
                    let alias = Ident::new(format!("__{}", variable.name), variable.span);
                    own.insert(alias.name.clone(), Binding::Place(place.clone()));
                    arguments.push(Argument::Input(ident, alias.to_expr()));
                    place
                }
                Storage::Field(_) | Storage::Global(_) => {
                    let path = Ident::new(INSTANCE, ident.span).to_expr().member(ident.name);
                    let scopes = [&own];
                    let mut checker = Checker::of_scenario(self, &scopes, Permits::default());
                    let Binding::Place(place) = checker.binding(&path, None)? else { continue };
                    place
                }
            };
            pins.extend(pin(variable, &place, is_connected));
            variables.insert(variable.name.clone(), Binding::Place(place));
        }
        let (scopes, permits) = ([&own], Permits { globals: true, ..Permits::default() });
        let mut checker = Checker::of_scenario(self, &scopes, permits);
        let call = Call { callee: Ident::new(INSTANCE, name.span).to_expr(), arguments };
        let statements = checker.call_statements(&call, name.span)?;
        let call = checker.into_code(statements);
        Ok(Program { name: name.clone(), type_name: interface.name.clone(), call, variables, pins })
    }

    /// A variable of its own for a VAR_IN_OUT to which nobody passes one.
    fn referent(&mut self, program: &Ident, variable: &Variable) -> Place {
        let (name, datum) = (program.name.join(&variable.name), variable.datum.clone());
        let id = self.globals.push(Global { name, datum, is_constant: false, address: None });
        Place::new(Root::Global(id), variable.datum.ty.clone())
    }
}

fn connects(argument: &Argument, variable: &Variable) -> bool {
    matches!(argument, Argument::Input(input, _) if input.name == variable.name)
}

fn pin(variable: &Variable, place: &Place, is_connected: bool) -> Option<Pin> {
    let area = match (&variable.address, variable.section) {
        (Some(address), _) if !address.position.is_empty() => address.area,
        (None, Section::Input | Section::InOut) if !is_connected => Area::Input,
        (None, Section::Output) => Area::Output,
        _ => return None,
    };
    Some(Pin { name: variable.name.clone(), area, place: place.clone(), span: variable.span })
}
