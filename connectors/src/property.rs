//! What is claimed of a system, and the monitors and alarms through which steps bear on it.

use std::sync::Arc;

use plcbip_components::{Action, AtomId, Name, Signal, Slot, Span};

index_vec::define_index_type! {
    pub struct PropertyId = u32;
}

#[derive(Clone, Debug)]
pub struct Property {
    pub name: Name,
    pub span: Span,
    pub claim: Claim,
    /// The signals that it mentions, whose values explain a violation.
    pub signals: Vec<Signal>,
}

impl Property {
    /// The properties that a scenario switches on and off, and cannot declare.
    pub const BUILT_IN: [&str; 4] = ["no_deadlock", "no_runtime_error", "no_overflow", "no_race"];

    pub fn is_built_in(&self) -> bool {
        Property::BUILT_IN.into_iter().any(|name| self.name.is(name))
    }
}

#[derive(Clone, Debug)]
pub enum Claim {
    /// No reachable state is without an enabled interaction, and time does not stop for good.
    NoDeadlock,
    /// No [`Meaning::Fault`] is raised, and no cycle of priorities closes.
    NoRuntimeError,
    /// No [`Meaning::Violation`] is raised.
    Safety,
    /// As `Safety`, but it speaks of one instant: a run decides it only by raising a
    /// [`Meaning::Witness`] there.
    Appointment,
    /// Some behaviour raises a [`Meaning::Witness`].
    Reachable,
    /// From every reachable observation, that one or a later one can raise a [`Meaning::Witness`].
    Recoverable(Observation),
    /// No fair behaviour is accepted by the automaton. A run raises a [`Meaning::Violation`] or a
    /// [`Meaning::Witness`] once what it has seen settles the formula.
    Temporal(Observation, Arc<Buchi>),
}

/// A generalised Büchi automaton that reads one valuation of some BOOL slots at each observation.
#[derive(Clone, Debug, Default)]
pub struct Buchi {
    /// The edges that leave each state. State 0 is the initial one.
    pub states: Vec<Vec<Edge>>,
    /// A run is accepted if it meets each of these marks again and again. One bit for each.
    pub marks: u64,
    /// Slots that a fair behaviour sets again and again.
    pub fair: Vec<Slot>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The value that each of these slots must have.
    pub needs: Vec<(Slot, bool)>,
    pub marks: u64,
    pub to: usize,
}

/// When a monitor looks at the state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Observation {
    /// After each [`Role::FinishCycle`](crate::Role::FinishCycle).
    Scans,
    /// In the initial state, and after every interaction.
    Steps,
}

/// The behaviour of an atom that only listens: it reads any slot, and writes only its own.
#[derive(Clone, Debug)]
pub struct Monitor {
    pub atom: AtomId,
    /// `None` for the monitor of the assumptions.
    pub property: Option<PropertyId>,
    pub observes: Observation,
    /// Run in order at each observation. A clause that writes nothing gives the same result for as
    /// long as what it reads stays the same.
    pub clauses: Vec<Action>,
}

#[derive(Clone, Debug)]
pub struct Alarm {
    pub meaning: Meaning,
    /// What happened, as a phrase: `division by zero`.
    pub message: Arc<str>,
    pub span: Span,
    pub dating: Dating,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// A runtime error. The step stops at once, and the behaviour ends.
    Fault,
    /// The property is violated. The step goes on, as it does for the meanings below.
    Violation(PropertyId),
    /// What the property waits for has happened.
    Witness(PropertyId),
    /// The premise of the property was met, so it does not hold vacuously.
    Trigger(PropertyId),
}

/// The time that is reported for an alarm, from the state in which it is raised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dating {
    Wall,
    /// The start of the scan.
    Scan,
    /// One tick ago: only the passing of a deadline shows that it was missed.
    PreviousTick,
}
