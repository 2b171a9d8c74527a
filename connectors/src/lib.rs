//! Internal to `plcbip`: connectors, priorities, and the flat system that every back end reads.
//!
//! [`system`] says what a step is. This crate knows nothing of IEC 61131-3 or YAML.

pub mod connector;
pub mod fusion;
pub mod ports;
pub mod priority;
pub mod property;
pub mod streams;
pub mod system;

pub use connector::{
    Connector, Interaction, InteractionId, Member, Part, Participation, PortRef, Role,
};
pub use ports::PortTransitions;
pub use priority::{ClassId, Cycle, Priorities, Rule, RuleId};
pub use property::{
    Alarm, Buchi, Claim, Dating, Edge, Meaning, Monitor, Observation, Property, PropertyId,
};
pub use system::{Choice, System, Timing};
