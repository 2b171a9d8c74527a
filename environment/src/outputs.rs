//! The atom that passes the PLC's outputs to the plant at the end of each scan.

use plcbip_components::{ActionBuilder, AtomId, Diagnostic, Layer};
use plcbip_connectors::Member;
use plcbip_software::{Checked, syntax};

use crate::Scope;
use crate::target::{Claims, Target};

pub struct Outputs {
    atom: AtomId,
    action: ActionBuilder,
    claims: Claims,
}

impl Outputs {
    pub fn new(scope: &mut Scope) -> Outputs {
        let atom = scope.add_atom("outputs", "Outputs");
        Outputs { atom, action: ActionBuilder::default(), claims: Claims::default() }
    }

    /// Outputs are written in the order in which they were added.
    pub fn add(
        &mut self,
        scope: &mut Scope,
        path: &syntax::Expr,
        value: &syntax::Expr,
    ) -> Checked<()> {
        let target = Target::resolve(scope, self.atom, path)?;
        let owner = scope.system.memory.variable_at(target.slot).owner;
        let owner = owner.map(|atom| &scope.system.atoms[atom]);
        if !owner
            .is_some_and(|atom| atom.layer == Layer::Environment && atom.location != target.slot)
        {
            let message = format!("`{}` is not a variable of a component", target.path);
            let hint = "an output is written `component.variable: expression`";
            return Err(Diagnostic::error(path.span, message).hint(hint));
        }
        self.claims.add(&target)?;
        let action = scope.action(self.atom, &target.path, |checker| {
            checker.store(path, |checker, ty| checker.value(value, Some(ty)))
        })?;
        self.action.append(&action);
        Ok(())
    }

    /// The member of `finishCyc`.
    pub fn finish(self, scope: &mut Scope) -> Member {
        scope.member(self.atom, "finishCyc", self.action.finish())
    }
}
