//! The PLC's inputs and outputs.

use plcbip_components::{Name, Span, Type};

use super::{Deployment, Pin, Program};
use crate::address::{Address, Area};
use crate::project::Project;
use crate::syntax::Pou;
use crate::typed::{Place, Root, Step};

impl Deployment {
    /// The inputs and outputs of the programs, and all variables at such addresses that are known so far.
    pub fn pins(&self, project: &Project) -> Vec<Pin> {
        let is_qualified = self.programs().count() > 1;
        let of_program = |program: &Program| -> Vec<Pin> {
            let prefix = if is_qualified { program.name.name.clone() } else { Name::default() };
            program
                .pins
                .iter()
                .map(|pin| Pin { name: prefix.join(&pin.name), ..pin.clone() })
                .collect()
        };
        let mut pins: Vec<Pin> = self.programs().flat_map(of_program).collect();
        for (id, global) in project.globals.iter_enumerated() {
            let place = Place::new(Root::Global(id), global.datum.ty.clone());
            match global.address.as_ref().filter(|_| !global.is_constant) {
                Some(_) if pins.iter().any(|pin| pin.place.root == place.root) => {}
                Some(Address { area, .. }) => pins.push(Pin {
                    name: global.name.clone(),
                    area: *area,
                    place,
                    span: Span::NOWHERE,
                }),
                None => open_addresses(project, &global.name, &place, &mut pins),
            }
        }
        pins.retain(|pin| pin.area != Area::Memory);
        pins
    }
}

/// Finds the variables `AT %I*` and `AT %Q*` of all function blocks inside `place`.
fn open_addresses(project: &Project, name: &Name, place: &Place, pins: &mut Vec<Pin>) {
    let within = |step: Step, ty: &Type| Place {
        steps: [&place.steps[..], &[step]].concat(),
        ty: ty.clone(),
        ..place.clone()
    };
    match &place.ty {
        Type::Record(record) => {
            let pou = project.find_pou(&record.name).map(|pou| project.pou_syntax(pou));
            for field in &record.fields {
                let step = Step::Field { name: field.name.clone(), offset: field.offset };
                let inner = within(step, &field.ty);
                match pou.and_then(|pou| declared_address(pou, &field.name)) {
                    Some((Address { area, .. }, span)) => {
                        pins.push(Pin { name: name.join(&field.name), area, place: inner, span })
                    }
                    None => open_addresses(project, &name.join(&field.name), &inner, pins),
                }
            }
        }
        Type::Array(array) if array.element.scalar().is_none() => {
            for position in 0..array.count() {
                let name = format!("{name}{}", array.subscript(position)).into();
                let offset = position * array.element.size();
                let inner = within(Step::Field { name: Name::default(), offset }, &array.element);
                open_addresses(project, &name, &inner, pins);
            }
        }
        _ => {}
    }
}

/// The address of a POU's variable, and where that variable is declared.
fn declared_address(pou: &Pou, name: &Name) -> Option<(Address, Span)> {
    let mut located = pou.variables.iter().filter(|variable| variable.address.is_some());
    let variable = located.find(|variable| variable.name.name == *name)?;
    Some((Address::parse(variable.address.as_ref()?.name.as_str())?, variable.name.span))
}
