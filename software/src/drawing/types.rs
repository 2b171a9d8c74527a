//! The types that a drawing's wires suggest for the results of its functions.
//!
//! The checker infers a result's type from the inputs. That fails if they are all bare numbers, or
//! if the result must outlive the scan. Then the nearest declaration along the wires decides.

use petgraph::unionfind::UnionFind;
use plcbip_components::{Name, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::Scope;
use super::{Block, Drawing, Element, ElementId, Kind, Link};
use crate::syntax::{Expr, ExprKind, Ident, Literal, TypeSpec};

/// The standard functions whose result has the type of their operands.
const POLYMORPHIC: [&str; 32] = [
    "ADD", "SUB", "MUL", "DIV", "MOD", "EXPT", "MOVE", "ABS", "SEL", "MUX", "MIN", "MAX", "LIMIT",
    "AND", "OR", "XOR", "NOT", "SHL", "SHR", "ROL", "ROR", "SQRT", "LN", "LOG", "EXP", "SIN",
    "COS", "TAN", "ASIN", "ACOS", "ATAN", "CONCAT",
];

const COMPARISONS: [&str; 6] = ["GT", "GE", "EQ", "LE", "LT", "NE"];

/// Each element has two ends, and ends that must agree are in one class.
pub(super) struct WireTypes {
    classes: UnionFind<usize>,
    types: FxHashMap<usize, TypeSpec>,
    looped: FxHashSet<ElementId>,
}

fn input_of(id: ElementId) -> usize {
    2 * id.index()
}

fn output_of(id: ElementId) -> usize {
    2 * id.index() + 1
}

impl WireTypes {
    pub fn of(drawing: &Drawing, scope: &Scope) -> WireTypes {
        let mut classes = UnionFind::new(2 * drawing.elements.len());
        // What flows out of a declaration says more than what it may be widened to.
        let (mut given, mut wanted) = (Vec::new(), Vec::new());
        for (id, element) in drawing.elements.iter_enumerated() {
            let is_generic = element.block().is_some_and(is_polymorphic);
            if is_generic || matches!(element.kind, Kind::Junction) {
                classes.union(input_of(id), output_of(id));
            }
            given.extend(scope.result_type(element).map(|ty| (output_of(id), ty)));
            for (link, need) in scope.needs(element) {
                match (scope.given_type(drawing, link), need) {
                    (Some(ty), Need::Operand) => given.push((input_of(id), ty)),
                    (None, Need::Operand) => _ = classes.union(input_of(id), output_of(link.from)),
                    (None, Need::Exactly(ty)) => wanted.push((output_of(link.from), ty)),
                    (Some(_), Need::Exactly(_)) => {}
                }
            }
        }
        let mut types = FxHashMap::default();
        for (end, ty) in given.into_iter().chain(wanted) {
            types.entry(classes.find_mut(end)).or_insert(ty);
        }
        WireTypes { classes, types, looped: looped(drawing) }
    }

    pub fn output(&self, id: ElementId) -> Option<&TypeSpec> {
        self.types.get(&self.classes.find(output_of(id)))
    }

    pub fn is_on_a_loop(&self, id: ElementId) -> bool {
        self.looped.contains(&id)
    }
}

fn looped(drawing: &Drawing) -> FxHashSet<ElementId> {
    let components = petgraph::algo::kosaraju_scc(&super::wiring(&drawing.elements, |_| true));
    let loops = components.into_iter().filter(|members| members.len() > 1);
    loops.flatten().map(|node| ElementId::new(node.index())).collect()
}

enum Need {
    /// The type of the element's other operands.
    Operand,
    Exactly(TypeSpec),
}

impl Scope<'_> {
    fn needs(&self, element: &Element) -> Vec<(Link, Need)> {
        let mut needs = Vec::new();
        let mut add = |links: &[Link], need: &dyn Fn() -> Option<Need>| {
            needs.extend(links.iter().filter_map(|&link| Some((link, need()?))));
        };
        match &element.kind {
            Kind::Junction => add(&element.links, &|| Some(Need::Operand)),
            Kind::Variable { operand, .. } => {
                add(&element.links, &|| self.operand_type(operand).map(Need::Exactly))
            }
            Kind::Block(block) => {
                let is_generic = is_polymorphic(block) || is_one_of(block, &COMPARISONS);
                for pin in &block.inputs {
                    add(&pin.links, &|| match is_generic && is_operand(block, &pin.name) {
                        true => Some(Need::Operand),
                        false => self.any_pin_type(block, &pin.name).map(Need::Exactly),
                    });
                }
            }
            _ => {
                add(&element.links, &|| Some(Need::Exactly(TypeSpec::named("BOOL", element.span))))
            }
        }
        needs
    }

    fn given_type(&self, drawing: &Drawing, link: Link) -> Option<TypeSpec> {
        let element = &drawing.elements[link.from];
        match &element.kind {
            Kind::Junction => None,
            Kind::Variable { operand, .. } => self.operand_type(operand),
            Kind::Block(block) => self
                .any_pin_type(block, &block.outputs[link.pin].name)
                .or_else(|| self.result_type(element)),
            _ => Some(TypeSpec::named("BOOL", element.span)),
        }
    }

    fn operand_type(&self, operand: &Expr) -> Option<TypeSpec> {
        match &*operand.kind {
            ExprKind::Name(name) => {
                self.types.get(name).or(self.globals.get(name)).copied().cloned()
            }
            ExprKind::Typed(ty, _) => Some(TypeSpec::named(ty.name.as_str(), ty.span)),
            ExprKind::Literal(Literal::Bool(_)) => Some(TypeSpec::named("BOOL", operand.span)),
            ExprKind::Literal(Literal::Time(kind, _)) => {
                Some(TypeSpec::named(&Type::Time(*kind).to_string(), operand.span))
            }
            ExprKind::Index(whole, _) => match self.operand_type(whole)?.kind {
                crate::syntax::TypeKind::Array(_, element) => Some(*element),
                _ => None,
            },
            _ => None,
        }
    }

    fn result_type(&self, element: &Element) -> Option<TypeSpec> {
        let block = element.block().filter(|block| block.instance.is_none())?;
        if let Some(declared) = self.signatures.get(&block.type_name.name) {
            return declared.result.clone();
        }
        let name = block.type_name.name.as_str().to_ascii_uppercase();
        let result = match is_one_of(block, &COMPARISONS) {
            true => "BOOL",
            false => name.rsplit_once("TO_")?.1,
        };
        Type::elementary(result).map(|_| TypeSpec::named(result, element.span))
    }

    /// The type of a pin of a POU that this file declares.
    pub(super) fn pin_type(&self, block: &Block, pin: &Name) -> Option<&TypeSpec> {
        let variables = &self.signatures.get(&block.type_name.name)?.variables;
        let is_pin = |each: &&crate::syntax::Variable| {
            use crate::syntax::Section::{InOut, Input, Output};
            each.name.name == *pin && matches!(each.section, Input | Output | InOut)
        };
        variables.iter().find(is_pin).map(|variable| &variable.ty)
    }

    fn any_pin_type(&self, block: &Block, pin: &Ident) -> Option<TypeSpec> {
        if let Some(declared) = self.pin_type(block, &pin.name) {
            return Some(declared.clone());
        }
        let name = block.type_name.name.as_str().to_ascii_uppercase();
        let ty = match pin.name.as_str().to_ascii_uppercase().as_str() {
            "EN" | "ENO" | "G" | "Q" => "BOOL",
            "PT" | "ET" => "TIME",
            "PV" | "CV" if name.starts_with("CT") => {
                name.split_once('_').map_or("INT", |(_, ty)| ty)
            }
            "IN" => name.split_once("_TO_")?.0,
            _ => return None,
        };
        Type::elementary(ty).map(|_| TypeSpec::named(ty, pin.span))
    }
}

fn is_one_of(block: &Block, functions: &[&str]) -> bool {
    block.instance.is_none() && functions.iter().any(|name| block.type_name.name.is(name))
}

pub(super) fn is_polymorphic(block: &Block) -> bool {
    is_one_of(block, &POLYMORPHIC)
}

/// Whether a pin of a standard function takes an operand, and not a selector or a count.
pub(super) fn is_operand(block: &Block, pin: &Ident) -> bool {
    let mut data = block.inputs.iter().filter(|each| !each.name.name.is("EN"));
    let is_numbered = pin.name.as_str().starts_with("In");
    let selects = is_numbered
        && is_one_of(block, &["SEL", "MUX"])
        && data.next().is_some_and(|first| first.name.name == pin.name);
    !selects && !["EN", "G", "K", "N"].iter().any(|name| pin.name.is(name))
}
