//! The flat system: all atoms, interactions, priorities and monitors of a model, over one state.
//!
//! The initial state is the memory's initial words after [`System::start`] has run. Step monitors
//! then observe it. One step goes as follows.
//!
//! 1. The guards are read: those of the transitions that leave each atom's location on a port that
//!    some interaction names, those of the [`Connector`]s as far as their parts are enabled, and
//!    those of all priority rules. If one raises a fault, or the rules that hold form a cycle, the
//!    behaviour ends in a runtime error.
//! 2. One interaction that is enabled and not blocked is chosen. If there is none, that is a deadlock.
//! 3. For each port that takes part, one enabled transition is chosen.
//! 4. The connector's actions run. Then each atom, in the order of the ports, runs the action of
//!    its transition and moves to its target.
//! 5. The monitors that observe this step run their clauses, in order.
//!
//! Guards raise no alarms but faults, and monitors raise no faults.

use std::sync::Arc;

use index_vec::IndexVec;
use plcbip_components::{
    Action, AlarmId, Atom, AtomId, ChoiceId, Expr, Layer, Memory, Name, Slot, Span, Time, Type,
    Word,
};

use crate::{
    Alarm, Claim, Connector, Dating, Interaction, InteractionId, Meaning, Monitor, Observation,
    PortRef, Priorities, Property, PropertyId, Role,
};

#[derive(Clone, Debug, Default)]
pub struct System {
    pub memory: Memory,
    pub atoms: IndexVec<AtomId, Atom>,
    /// Their names differ, so a replay file can name them.
    pub interactions: IndexVec<InteractionId, Interaction>,
    pub priorities: Priorities,
    /// Completes the initial state. It makes no choice and raises no fault.
    pub start: Vec<Action>,
    pub monitors: Vec<Monitor>,
    pub properties: IndexVec<PropertyId, Property>,
    pub alarms: IndexVec<AlarmId, Alarm>,
    pub choices: IndexVec<ChoiceId, Choice>,
    pub timing: Timing,
}

/// How time passes in a system.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Timing {
    #[default]
    Untimed,
    /// There is time, but no software.
    Ticks { tick: Time },
    /// Scan *k* starts at *k* × `cycle`.
    Scans { tick: Time, cycle: Time },
}

/// A source of free values.
#[derive(Clone, Debug)]
pub struct Choice {
    /// Differs from that of every other choice, so a replay file can name it.
    pub name: Name,
    pub span: Span,
    /// Whether a seeded run leaves the place as it is and draws nothing, as for an input that the
    /// scenario does not list. A search tries all values either way.
    pub rests_in_runs: bool,
}

impl Timing {
    pub fn tick(self) -> Option<Time> {
        match self {
            Timing::Untimed => None,
            Timing::Ticks { tick } | Timing::Scans { tick, .. } => Some(tick),
        }
    }

    /// When properties are observed unless they say otherwise, and when a trace gets a row.
    pub fn observation(self) -> Observation {
        match self {
            Timing::Scans { .. } => Observation::Scans,
            _ => Observation::Steps,
        }
    }
}

impl System {
    /// Adds an atom with the given locations, of which there is at least one, and no ports yet.
    pub fn add_atom(
        &mut self,
        name: impl Into<Name>,
        type_name: impl Into<Name>,
        layer: Layer,
        locations: impl IntoIterator<Item = impl Into<Name>>,
    ) -> AtomId {
        let (id, name) = (self.atoms.next_idx(), name.into());
        let locations: IndexVec<_, Name> = locations.into_iter().map(Into::into).collect();
        let ty = Type::enumeration(Name::default(), locations.iter().cloned());
        let location = self.memory.declare(name.clone(), ty, &[], Some(id));
        self.atoms.push(Atom {
            name,
            type_name: type_name.into(),
            layer,
            span: Span::NOWHERE,
            location,
            locations,
            ports: IndexVec::new(),
            transitions: Vec::new(),
        })
    }

    /// Brings the type of an atom's location up to date, after locations were added.
    pub fn name_locations(&mut self, atom: AtomId) {
        let Atom { location, locations, .. } = &self.atoms[atom];
        let position = self.memory.variables.raw.partition_point(|known| known.slot <= *location);
        let ty = Type::enumeration(Name::default(), locations.iter().cloned());
        self.memory.variables.raw[position - 1].ty = ty;
    }

    /// Adds a variable to an atom. Slots past the end of `initial` start at 0.
    pub fn add_variable(&mut self, atom: AtomId, name: &str, ty: Type, initial: &[Word]) -> Slot {
        self.memory.declare(self.atoms[atom].name.join(name), ty, initial, Some(atom))
    }

    pub fn add_interaction(&mut self, role: Role, connector: Connector) -> InteractionId {
        self.interactions.push(Interaction { connector, role })
    }

    pub fn add_property(&mut self, name: impl Into<Name>, span: Span, claim: Claim) -> PropertyId {
        self.properties.push(Property { name: name.into(), span, claim, signals: Vec::new() })
    }

    pub fn add_alarm(
        &mut self,
        meaning: Meaning,
        message: impl Into<Arc<str>>,
        span: Span,
        dating: Dating,
    ) -> AlarmId {
        self.alarms.push(Alarm { meaning, message: message.into(), span, dating })
    }

    /// The port of that name, of each atom that has one.
    pub fn ports_named(&self, name: &str) -> Vec<PortRef> {
        let atoms = self.atoms.iter_enumerated();
        atoms.filter_map(|(id, atom)| Some(PortRef { atom: id, port: atom.port(name)? })).collect()
    }

    /// `atom.port`, or the atom's name for the steps that it takes alone.
    pub fn port_name(&self, port: PortRef) -> Name {
        let atom = &self.atoms[port.atom];
        atom.ports[port.port].name.as_ref().map_or(atom.name.clone(), |name| atom.name.join(name))
    }

    /// The built-in property that a deadlock violates, unless it is switched off.
    pub fn deadlock_property(&self) -> Option<PropertyId> {
        self.properties.position(|property| matches!(property.claim, Claim::NoDeadlock))
    }

    /// The built-in property that a fault violates, unless it is switched off.
    pub fn runtime_error_property(&self) -> Option<PropertyId> {
        self.properties.position(|property| matches!(property.claim, Claim::NoRuntimeError))
    }

    /// Calls `visit` with each guard of a transition, a connector or a priority rule.
    pub fn for_each_guard<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        let transitions = self.atoms.iter().flat_map(|atom| &atom.transitions);
        transitions.for_each(|transition| visit(&transition.guard));
        for interaction in &self.interactions {
            interaction.connector.for_each_clause(&mut |guard, _| visit(guard));
        }
        self.priorities.rules.iter().for_each(|rule| visit(&rule.guard));
    }

    /// Calls `visit` with each action that a step can run, those of the monitors included.
    pub fn for_each_action<'a>(&'a self, visit: &mut dyn FnMut(&'a Action)) {
        let transitions = self.atoms.iter().flat_map(|atom| &atom.transitions);
        transitions.for_each(|transition| visit(&transition.action));
        for interaction in &self.interactions {
            interaction.connector.for_each_clause(&mut |_, action| visit(action));
        }
        self.monitors.iter().flat_map(|monitor| &monitor.clauses).for_each(visit);
    }
}
