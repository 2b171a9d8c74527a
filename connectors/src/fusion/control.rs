//! Points of control, and the conditions under which ports and connectors are enabled at one.

use index_vec::{IndexVec, index_vec};
use plcbip_components::{Atom, AtomId, Expr, Layer, LocationId, Transition};
use rustc_hash::FxHashMap;

use super::writer::{all, any};
use crate::{
    ClassId, Connector, InteractionId, Member, Part, Participation, PortRef, PortTransitions,
    System,
};

/// The location of each atom that is followed ahead of time.
pub type Control = Vec<LocationId>;

pub struct Model<'s> {
    pub system: &'s System,
    /// The atoms of the software and the platform that can move.
    followed: Vec<AtomId>,
    pub position_in_control: IndexVec<AtomId, Option<usize>>,
    /// By the location that they leave, where that is known ahead of time.
    transitions: FxHashMap<(PortRef, Option<LocationId>), Vec<&'s Transition>>,
    /// The interactions with a guard that can raise a fault.
    pub fallible: Vec<InteractionId>,
    pub classes_from_the_top: Vec<ClassId>,
}

impl<'s> Model<'s> {
    pub fn new(system: &'s System) -> Self {
        let mut position_in_control = index_vec![None; system.atoms.len()];
        let (mut followed, mut transitions) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for (id, atom) in system.atoms.iter_enumerated() {
            let is_followed = matches!(atom.layer, Layer::Software | Layer::Platform);
            if is_followed && atom.locations.len() > 1 {
                position_in_control[id] = Some(followed.len());
                followed.push(id);
            }
            for transition in &atom.transitions {
                let port = PortRef { atom: id, port: transition.port };
                let from = position_in_control[id].map(|_| transition.from);
                transitions.entry((port, from)).or_default().push(transition);
            }
        }
        let fallible_ports = PortTransitions::new(system).fallible();
        let can_fail = |id: &InteractionId| {
            let (connector, mut found) = (&system.interactions[*id].connector, false);
            connector.for_each_clause(&mut |guard, _| found |= guard.can_raise());
            connector.for_each_port(&mut |port| found |= fallible_ports.contains(&port));
            found
        };
        Model {
            fallible: system.interactions.indices().filter(can_fail).collect(),
            classes_from_the_top: system.priorities.from_the_top().concat(),
            system,
            followed,
            position_in_control,
            transitions,
        }
    }

    pub fn initial(&self) -> Control {
        vec![Atom::INITIAL; self.followed.len()]
    }

    pub fn is_at(&self, control: &Control) -> Expr {
        let atoms = self.followed.iter().zip(control);
        all(atoms.map(|(atom, location)| self.system.atoms[*atom].is_at(*location)))
    }

    /// The transitions on `port` that may leave its atom's location, in the order of declaration.
    pub fn leaving(&self, control: &Control, port: PortRef) -> &[&'s Transition] {
        let from = self.position_in_control[port.atom].map(|position| control[position]);
        self.transitions.get(&(port, from)).map_or(&[], Vec::as_slice)
    }

    /// Whether the atom is where one of [`Model::leaving`] begins.
    pub fn is_at_source(&self, atom: AtomId, transition: &Transition) -> Expr {
        let automaton = &self.system.atoms[atom];
        let is_known = self.position_in_control[atom].is_some() || automaton.locations.len() == 1;
        if is_known { Expr::TRUE } else { automaton.is_at(transition.from) }
    }

    pub fn can_take(&self, atom: AtomId, transition: &Transition) -> Expr {
        all([self.is_at_source(atom, transition), transition.guard.clone()])
    }

    fn offers(&self, control: &Control, port: PortRef) -> Expr {
        let leaving = self.leaving(control, port);
        let mut is_free = vec![false; self.system.atoms[port.atom].locations.len()];
        for transition in leaving.iter().filter(|transition| transition.guard == Expr::TRUE) {
            is_free[transition.from.index()] = true;
        }
        if !is_free.contains(&false) {
            return Expr::TRUE;
        }
        any(leaving.iter().map(|transition| self.can_take(port.atom, transition)))
    }

    pub fn is_ready(&self, control: &Control, member: &Member) -> Expr {
        let is_enabled = match &member.part {
            Part::Port(port) if self.leaving(control, *port).is_empty() => return Expr::FALSE,
            Part::Port(port) => self.offers(control, *port),
            Part::Connector(inner) => self.is_enabled(control, inner),
        };
        all([is_enabled, member.guard.clone()])
    }

    pub fn is_enabled(&self, control: &Control, connector: &Connector) -> Expr {
        let ready = |participation| {
            let members = connector.members.iter();
            let alike = members.filter(move |member| member.participation == participation);
            alike.map(|member| self.is_ready(control, member))
        };
        let mut triggers = ready(Participation::Trigger).peekable();
        let is_triggered = triggers.peek().is_some().then(|| any(triggers));
        all(ready(Participation::Required).chain(is_triggered).chain([connector.guard.clone()]))
    }
}
