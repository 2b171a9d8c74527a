//! Atoms: automata with variables, whose transitions are labelled by ports.

use index_vec::IndexVec;

use crate::{Action, Binary, Expr, Name, Scalar, Slot, Span, Word};

index_vec::define_index_type! {
    pub struct AtomId = u32;
}

index_vec::define_index_type! {
    /// A location of one atom. The first is the initial one.
    pub struct LocationId = u32;
}

index_vec::define_index_type! {
    /// A port of one atom.
    pub struct PortId = u32;
}

/// The part of the closed system that an atom models.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layer {
    Software,
    Platform,
    Environment,
    Monitor,
}

#[derive(Clone, Debug)]
pub struct Atom {
    /// The full path, such as `line.belt` or `phil[2]`.
    pub name: Name,
    pub type_name: Name,
    pub layer: Layer,
    pub span: Span,
    /// Holds the present [`LocationId`], as an `I32`. Only a transition's `to` changes it.
    pub location: Slot,
    pub locations: IndexVec<LocationId, Name>,
    pub ports: IndexVec<PortId, Port>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug)]
pub struct Port {
    /// `None` for the port of the steps that the atom takes alone.
    pub name: Option<Name>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub from: LocationId,
    pub port: PortId,
    pub guard: Expr,
    /// Runs while the atom is still at `from`.
    pub action: Action,
    pub to: LocationId,
    /// The guard and action in their author's words, for diagrams.
    pub caption: Name,
    pub span: Span,
}

impl Transition {
    /// A transition with no guard and no action.
    pub fn new(from: LocationId, port: PortId, to: LocationId) -> Transition {
        let (action, caption) = Default::default();
        Transition { from, port, guard: Expr::TRUE, action, to, caption, span: Span::NOWHERE }
    }

    pub fn when(self, guard: Expr) -> Transition {
        Transition { guard, ..self }
    }

    pub fn doing(self, action: Action) -> Transition {
        Transition { action, ..self }
    }

    pub fn captioned(self, caption: impl Into<Name>) -> Transition {
        Transition { caption: caption.into(), ..self }
    }
}

impl Atom {
    pub const INITIAL: LocationId = LocationId::from_raw_unchecked(0);

    /// The condition that the atom is at `location`.
    pub fn is_at(&self, location: LocationId) -> Expr {
        let number = Expr::Constant(Word::from(location.raw()));
        Expr::load(self.location).binary(Binary::Equal, Scalar::I32, number)
    }

    pub fn port(&self, name: &str) -> Option<PortId> {
        self.ports.position(|port| port.name.as_ref().is_some_and(|known| known.is(name)))
    }

    pub fn add_port(&mut self, name: impl Into<Name>) -> PortId {
        self.ports.push(Port { name: Some(name.into()), span: self.span })
    }

    /// The port of the steps that the atom takes alone. It is added on first use.
    pub fn own_port(&mut self) -> PortId {
        let known = self.ports.position(|port| port.name.is_none());
        known.unwrap_or_else(|| self.ports.push(Port { name: None, span: self.span }))
    }

    /// Adds a port that is always enabled, and does nothing but `action`.
    pub fn add_passive_port(&mut self, name: impl Into<Name>, action: &Action) -> PortId {
        let port = self.add_port(name);
        let stay = |location| Transition::new(location, port, location).doing(action.clone());
        self.transitions.extend(self.locations.indices().map(stay));
        port
    }
}
