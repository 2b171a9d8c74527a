//! The text that names a variable, or a part of one.

use plcbip_components::{Name, Span, Type};

use super::Translation;
use crate::check::Checked;
use crate::export::catalogue::Declaration;
use crate::export::{refuse, st};
use crate::syntax::{PouKind, Section};
use crate::typed::{Datum, Expr, ExprKind, GlobalId, Place, Root, Step, Storage};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    Read,
    Write,
    /// The same place, whatever the variables in its indices do from now on.
    Pin,
    /// The string that the place is a part of.
    String,
}

impl Translation<'_, '_> {
    pub(super) fn path(&mut self, place: &Place, span: Span) -> Checked<String> {
        self.spell(place, Access::Read, span)
    }

    pub(super) fn target(&mut self, place: &Place, span: Span) -> Checked<String> {
        self.spell(place, Access::Write, span)
    }

    pub(super) fn pinned_path(&mut self, place: &Place, span: Span) -> Checked<String> {
        self.spell(place, Access::Pin, span)
    }

    pub(super) fn string_path(&mut self, place: &Place, span: Span) -> Checked<String> {
        self.spell(place, Access::String, span)
    }

    fn spell(&mut self, place: &Place, access: Access, span: Span) -> Checked<String> {
        let (mut text, mut ty) = self.root(place, span)?;
        let mut steps = place.steps.iter();
        while let Some(step) = steps.next() {
            ty = match (step, &ty) {
                (_, Type::String(_)) if access == Access::String => break,
                (Step::Field { name, .. }, Type::Record(record))
                    if let Some(position) = record.position(name) =>
                {
                    if access == Access::Write {
                        self.allow_writing(&record.name, name, span)?;
                    }
                    text += &format!(".{}", self.catalogue.names.legal(name));
                    record.fields[position].ty.clone()
                }
                (Step::Index { .. }, Type::Array(array)) => {
                    let further = steps.by_ref().take(array.dimensions.len() - 1);
                    let indices = [step].into_iter().chain(further);
                    let indices = indices.map(|step| self.index(step, access, span));
                    text += &format!("[{}]", indices.collect::<Checked<Vec<_>>>()?.join(", "));
                    array.element.clone()
                }
                _ => return refuse(span, &format!("this part of {ty} has no name")),
            };
        }
        Ok(text)
    }

    fn index(&mut self, step: &Step, access: Access, span: Span) -> Checked<String> {
        let Step::Index { index, dimension, .. } = step else {
            return refuse(span, "this part of an array has no name");
        };
        // The reader checks the bounds again, but only when it uses the place.
        let bounds = i128::from(dimension.low)..=i128::from(dimension.high());
        let index: &Expr = match &*index.kind {
            ExprKind::Within(inner, range, _)
                if *range == bounds && inner.as_constant().is_none() =>
            {
                inner
            }
            _ => index,
        };
        let term = self.term(index)?;
        let term = match access {
            Access::Pin => self.kept(term, &index.ty),
            _ => self.operand(term, &index.ty),
        };
        Ok(st::term(&term.untyped()))
    }

    fn allow_writing(&mut self, owner: &Name, member: &Name, span: Span) -> Checked<()> {
        let Some(pou) = self.catalogue.project.find_pou(owner) else { return Ok(()) };
        let interface = self.catalogue.project.interface(pou, span)?;
        let section = interface.find(member).map(|id| interface.variables[id].section);
        if section != Some(Section::Input) && interface.kind != PouKind::Program {
            self.catalogue.open(pou, member);
        }
        Ok(())
    }

    fn root(&mut self, place: &Place, span: Span) -> Checked<(String, Type)> {
        match place.root {
            Root::Local(id) => {
                let variable = &self.interface.variables[id];
                Ok((self.catalogue.names.legal(&variable.name), variable.datum.ty.clone()))
            }
            Root::Temporary(id) => {
                let (known, ty) =
                    (self.temporaries.get(&id).cloned(), self.code.temporaries[id].clone());
                let name = known.unwrap_or_else(|| self.declare_temporary(&ty));
                self.temporaries.insert(id, name.clone());
                Ok((name, ty))
            }
            Root::Callee(id) if let Some(name) = self.received.get(&id) => {
                Ok((name.clone(), place.ty.clone()))
            }
            Root::Global(id) => {
                // Variables at one address can differ in their types.
                let whole = &self.catalogue.project.globals[id].datum.ty;
                let ty = if place.steps.is_empty() { &place.ty } else { whole }.clone();
                Ok((self.global(id, &ty, span)?, ty))
            }
            Root::Callee(_) | Root::Slot(_) => refuse(span, "this variable has no name"),
        }
    }

    /// A name under which this POU sees a global as `ty`. It is declared if there is none.
    fn global(&mut self, id: GlobalId, ty: &Type, span: Span) -> Checked<String> {
        let mut own = self.interface.variables.iter();
        if let Some(own) =
            own.find(|each| each.storage == Storage::Global(id) && each.datum.ty == *ty)
        {
            return Ok(self.catalogue.names.legal(&own.name));
        }
        let is_visible = |name: &str| !self.interface.by_name.contains_key(&Name::from(name));
        let declared = self.catalogue.globals.iter().find(|(known, declaration)| {
            *known == id && declaration.datum.ty == *ty && is_visible(&declaration.name)
        });
        match declared.map(|(_, declaration)| declaration.external()) {
            Some(nameless) if nameless.name.starts_with('%') => Ok(nameless.name),
            Some(external) => Ok(self.catalogue.draft(self.pou).add(external)),
            None => self.undeclared_global(id, ty, span),
        }
    }

    fn undeclared_global(&mut self, id: GlobalId, ty: &Type, span: Span) -> Checked<String> {
        let global = self.catalogue.project.globals[id].clone();
        if let Type::Record(record) = ty
            && let Some(pou) = self.catalogue.project.find_pou(&record.name)
            && self.catalogue.project.pous[pou].instance == Some(id)
        {
            return Ok(self.catalogue.pou_name(pou));
        }
        match global.address {
            _ if global.is_constant => Ok(self.constant(global.datum)),
            Some(address) if global.datum.ty == *ty => Ok(address.to_string()),
            Some(address) => {
                let name = self.catalogue.names.fresh("located");
                let variable = Declaration::new(name, Section::Local, ty.clone());
                let variable = Declaration { address: Some(address), ..variable };
                Ok(self.catalogue.draft(self.pou).add(variable))
            }
            None => refuse(span, &format!("the global `{}` is hidden here", global.name)),
        }
    }

    /// The name of a constant of this POU that has this value.
    pub(super) fn constant(&mut self, datum: Datum) -> String {
        let mut added = self.catalogue.draft(self.pou).added.values();
        if let Some(known) = added.find(|each| each.is_constant && each.datum == datum) {
            return known.name.clone();
        }
        let (name, section) = (self.catalogue.names.fresh("constant"), Section::Local);
        let constant = Declaration { name, section, is_constant: true, address: None, datum };
        self.catalogue.draft(self.pou).add(constant)
    }
}
