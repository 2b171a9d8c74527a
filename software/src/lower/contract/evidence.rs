//! The values that explain why a clause does not hold.
//!
//! They are copied at the violation, since the rest of the scan may overwrite them.

use plcbip_components::{self as flat, Signal, Slot, Type};
use plcbip_connectors::PropertyId;

use crate::lower::Lowering;
use crate::syntax::{PouKind, Section};
use crate::typed::contract::Moment;
use crate::typed::{Datum, Expr, ExprKind, Place, Root, StatementKind, Step};

/// The most values that are shown of one clause, or of the state at the call.
pub const VALUE_LIMIT: usize = 256;

/// How the names of the copies end.
pub const EVIDENCE: &str = "__evidence";

/// An elementary value or a string, under its name in the source.
#[derive(Clone)]
pub struct Shown {
    pub name: String,
    pub place: flat::Place,
    pub ty: Type,
}

impl Shown {
    pub fn new(name: String, slot: Slot, ty: &Type) -> Shown {
        Shown { name, place: slot.into(), ty: ty.clone() }
    }

    /// The parts of a variable of any type, but for those that no source can name.
    pub fn parts(place: &flat::Place, ty: &Type, name: impl Fn(&str) -> String) -> Vec<Shown> {
        let mut parts = Vec::new();
        ty.for_each_leaf("", 0, &mut |path, offset, leaf| {
            let name = name(path);
            if !name.contains("__") && !matches!(leaf, Type::Clock(_)) {
                parts.push(Shown { name, place: place.clone().offset(offset), ty: leaf.clone() });
            }
        });
        parts
    }
}

impl Lowering<'_> {
    /// The witnesses, then the single variables that a clause reads, and then the arrays.
    pub(super) fn shown(&mut self, clause: &Expr, witnesses: Vec<Shown>) -> Vec<Shown> {
        let mut places = Vec::new();
        mentions(clause, &mut places);
        let mut variables: Vec<_> =
            places.iter().filter_map(|place| self.parts_of(place)).collect();
        variables.sort_by_key(|parts| parts.len() > 1);
        let mut shown = Vec::<Shown>::new();
        for part in witnesses.into_iter().chain(variables.into_iter().flatten()) {
            if shown.len() < VALUE_LIMIT && shown.iter().all(|known| known.name != part.name) {
                shown.push(part);
            }
        }
        shown
    }

    fn parts_of(&mut self, place: &Place) -> Option<Vec<Shown>> {
        let (pou, code) = self.frame.pou.clone().zip(self.frame.code.clone())?;
        let remembered = code
            .contract
            .remembered
            .iter()
            .find(|each| place.root == Root::Temporary(each.temporary));
        let origin = remembered.map_or(place.root, |each| each.place.root);
        let (name, whole, is_argument) = match origin {
            Root::Local(id) => {
                let variable = &pou.variables[id];
                let is_argument =
                    pou.kind == PouKind::Function && variable.section == Section::Input;
                (variable.name.clone(), variable.datum.ty.clone(), is_argument)
            }
            Root::Global(id) if !self.project.globals[id].is_constant => {
                let global = &self.project.globals[id];
                (global.name.clone(), global.datum.ty.clone(), false)
            }
            _ => return None,
        };
        let (fixed, _) = place.fixed_part(remembered.map_or(whole, |each| each.place.ty.clone()));
        let outer = remembered.map_or(Some(String::new()), |each| Step::path(&each.place.steps))?;
        let is_foreign = self.contracts.proof.is_some()
            && !self.is_subject()
            && matches!(origin, Root::Local(_));
        let name = if is_foreign { pou.name.join(name) } else { name };
        let path = format!("{name}{outer}{}", Step::path(&fixed.steps)?);
        let spelled = |rest: &str| match remembered.map(|each| each.moment) {
            Some(Moment::Entry) if !is_argument => format!("\\old({path}{rest})"),
            Some(Moment::Mark(mark)) => {
                format!("\\at({path}{rest}, {})", code.contract.marks[mark])
            }
            _ => format!("{path}{rest}"),
        };
        Some(Shown::parts(&self.locate(&fixed), &fixed.ty, spelled))
    }

    /// Copies the values into the signals of a property. All its checks show the same names.
    pub(super) fn photograph(&mut self, property: PropertyId, shown: Vec<Shown>) {
        for each in shown {
            let signals = &self.system.properties[property].signals;
            let known = signals.iter().find(|signal| signal.name == each.name);
            let slot = match known.and_then(|signal| signal.words.first()) {
                Some(flat::Expr::Load(place)) => place.slot,
                _ => {
                    let (signal, slot) = self.signal_for(&each);
                    self.system.properties[property].signals.push(signal);
                    slot
                }
            };
            self.copy_values(slot, each.place, &each.ty);
        }
    }

    /// A signal with slots of its own, and the first of them.
    pub(super) fn signal_for(&mut self, shown: &Shown) -> (Signal, Slot) {
        let name = self.context.name.join(EVIDENCE);
        let slot = self.allocate(name, &Datum::default_of(shown.ty.clone()), self.context.owner);
        (Signal::stored(&shown.name, shown.ty.clone(), slot), slot)
    }
}

/// The places that an expression reads, those in the arguments of its calls included.
pub fn mentions(expr: &Expr, places: &mut Vec<Place>) {
    expr.contains(&mut |part| {
        match &*part.kind {
            ExprKind::Load(place) => places.push(place.clone()),
            ExprKind::After(statements, _) => {
                for statement in statements {
                    match &statement.kind {
                        StatementKind::Assign(_, value) => mentions(value, places),
                        StatementKind::Call(call) => {
                            call.inputs.iter().for_each(|(_, value)| mentions(value, places));
                        }
                        _ => {}
                    }
                }
            }
            _ => {}
        }
        false
    });
}
