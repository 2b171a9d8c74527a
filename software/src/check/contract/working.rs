//! A block's working variables: those in `VAR` that each call writes before it reads them, such as
//! the counter of a loop. They carry nothing from call to call, so `ASSIGNS` need not list them.

use rustc_hash::FxHashSet;

use crate::syntax::Section;
use crate::typed::{
    Call, Code, Expr, ExprKind, Instance, Interface, LocalId, Place, Root, Statement, StatementKind,
};

type Set = FxHashSet<LocalId>;

#[derive(Default)]
struct Uses {
    /// Written as a whole on every way to the present statement.
    written: Set,
    read: Set,
    read_unwritten: Set,
}

pub fn variables(code: &Code, interface: &Interface) -> Set {
    let mut uses = Uses::default();
    code.contract.requires.iter().for_each(|clause| uses.expr(&clause.expr));
    code.contract.remembered.iter().for_each(|each| uses.place(&each.place));
    for body in code.actions.iter().chain([&code.statements]) {
        uses.block(body);
    }
    let is_private = |id: &&LocalId| interface.variables[**id].section == Section::Local;
    uses.read.difference(&uses.read_unwritten).filter(is_private).copied().collect()
}

impl Uses {
    /// Statements that may not run. Returns what is written after them.
    fn block(&mut self, statements: &[Statement]) -> Set {
        let before = self.written.clone();
        statements.iter().for_each(|statement| self.statement(&statement.kind));
        std::mem::replace(&mut self.written, before)
    }

    fn statement(&mut self, statement: &StatementKind) {
        match statement {
            StatementKind::Assign(place, value) => {
                place.indices().chain([value]).for_each(|expr| self.expr(expr));
                if let (Root::Local(id), true) = (place.root, place.steps.is_empty()) {
                    self.written.insert(id);
                }
            }
            StatementKind::Call(call) => self.call(call),
            StatementKind::If(branches, otherwise) => {
                let mut common = self.block(otherwise);
                for (condition, body) in branches {
                    self.expr(condition);
                    common = &common & &self.block(body);
                }
                self.written = common;
            }
            StatementKind::Loop(parts) => {
                self.expr(&parts.condition);
                self.block(&[&parts.body[..], &parts.step].concat());
            }
            StatementKind::Jump(condition, _) => self.expr(condition),
            StatementKind::Label(_) => self.written.clear(),
            _ => {}
        }
    }

    fn call(&mut self, call: &Call) {
        if let Instance::At(place) = &call.instance {
            self.place(place);
        }
        call.inputs.iter().for_each(|(_, value)| self.expr(value));
        call.references.iter().for_each(|(_, place)| self.place(place));
        call.outputs.iter().for_each(|output| self.statement(&output.kind));
    }

    fn expr(&mut self, expr: &Expr) {
        expr.contains(&mut |part| {
            match &*part.kind {
                ExprKind::Load(place) | ExprKind::Age(place) => self.place(place),
                ExprKind::After(statements, _) => drop(self.block(statements)),
                _ => {}
            }
            false
        });
    }

    fn place(&mut self, place: &Place) {
        if let Root::Local(id) = place.root {
            self.read.insert(id);
            self.read_unwritten.extend(Some(id).filter(|id| !self.written.contains(id)));
        }
    }
}
