//! An atom at the boundary between the PLC and the plant, which takes part in each scan.

use plcbip_components::{Action, AtomId, Layer, Name, Slot, Span, Type};
use plcbip_connectors::{
    Dating, Meaning, Member, Part, Participation, PortRef, PropertyId, System, Timing,
};
use plcbip_software::check::{Permits, too_large};
use plcbip_software::lower::Context;
use plcbip_software::typed::Statement;
use plcbip_software::{Checked, Checker, Lowering, Namespace, Project};

/// The system that the environment joins, and the names that it may use.
pub struct Scope<'a> {
    pub project: &'a mut Project,
    /// It has scans.
    pub system: &'a mut System,
    /// The first that has a name decides. `now` is the plant's time.
    pub names: &'a [&'a Namespace],
    /// The property that an overflow violates, if that is checked.
    pub overflow: Option<PropertyId>,
}

impl Scope<'_> {
    /// Its name gets a prime, which no identifier has, if a component has taken it.
    pub(crate) fn add_atom(&mut self, name: &str, type_name: &str) -> AtomId {
        let is_taken = self.system.atoms.iter().any(|atom| atom.name.is(name))
            || self.names.iter().any(|names| names.contains_key(&Name::from(name)));
        let name = if is_taken { format!("{name}'") } else { name.to_owned() };
        self.system.add_atom(name, type_name, Layer::Environment, ["ready"])
    }

    pub(crate) fn add_variable(
        &mut self,
        atom: AtomId,
        name: &str,
        ty: &Type,
        span: Span,
    ) -> Checked<Slot> {
        if !self.system.memory.has_room_for(ty) {
            return Err(too_large(span));
        }
        Ok(self.system.add_variable(atom, name, ty.clone(), &ty.default_words()))
    }

    pub(crate) fn checker(&mut self) -> Checker<'_> {
        let permits = Permits { globals: true, choose: true, history: false };
        Checker::of_scenario(self.project, self.names, permits)
    }

    /// `subject` tells the choices and temporaries of this code from the atom's others.
    pub(crate) fn lowering(&mut self, atom: AtomId, subject: &str) -> Lowering<'_> {
        let period = match self.system.timing {
            Timing::Scans { cycle, .. } => cycle,
            other => other.tick().unwrap_or_default(),
        };
        let context = Context {
            name: self.system.atoms[atom].name.join(subject),
            owner: Some(atom),
            failure: Meaning::Fault,
            dating: Dating::Wall,
            overflow: self.overflow,
            period,
        };
        Lowering::new(self.project, self.system, context)
    }

    /// The action of the statement that `check` makes.
    pub(crate) fn action(
        &mut self,
        atom: AtomId,
        subject: &str,
        check: impl FnOnce(&mut Checker) -> Checked<Statement>,
    ) -> Checked<Action> {
        let mut checker = self.checker();
        let statement = check(&mut checker)?;
        let code = checker.into_code(vec![statement]);
        let mut lowering = self.lowering(atom, subject);
        lowering.code(&code);
        Ok(lowering.finish_action())
    }

    /// Gives `atom` a port, and makes it a member that does `action`.
    pub(crate) fn member(&mut self, atom: AtomId, port: &str, action: Action) -> Member {
        let port = self.system.atoms[atom].add_passive_port(port, &Action::default());
        let part = Part::Port(PortRef { atom, port });
        Member { action, ..Member::new(Participation::Required, part) }
    }
}
