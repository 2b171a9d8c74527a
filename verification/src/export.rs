//! A flat system, written for other tools: AIGER for hardware model checkers, Promela for SPIN,
//! and BIP2.
//!
//! An export refuses what its format cannot hold, or else says what it has left out: in the file,
//! and as a warning.

mod aiger;
mod arithmetic;
mod bip;
mod expression;
mod names;
mod promela;
mod statement;
mod storage;
mod term;

use plcbip_components::{Name, Span};
use plcbip_connectors::{Claim, Meaning, System};

pub use self::aiger::aiger;
pub use self::bip::bip;
pub use self::promela::promela;
use crate::Goal;
use crate::analysis::can_stop_time;

#[derive(Clone, Debug)]
pub struct Export {
    pub bytes: Vec<u8>,
    /// What is left out or approximated, each as a sentence with no full stop.
    pub warnings: Vec<String>,
}

/// Why a format cannot hold a system.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub message: String,
    pub span: Span,
}

/// A property that another model checker can decide, by whether one goal is reached.
#[derive(Clone, Debug)]
pub struct Target {
    pub name: Name,
    pub goal: Goal,
}

impl Target {
    /// What it means if the goal is reached.
    fn meaning(&self) -> String {
        let outcome = if self.is_wanted() { "is reached, so it holds" } else { "is violated" };
        format!("{} {outcome}", self.name)
    }

    fn is_wanted(&self) -> bool {
        matches!(self.goal, Goal::Alarm(Meaning::Witness(_)))
    }
}

/// In the order of AIGER's outputs, and of the values of `PROPERTY` in Promela.
pub fn targets(system: &System) -> Vec<Target> {
    let properties = system.properties.iter_enumerated();
    let targets = properties.filter_map(|(id, property)| {
        let goal = match property.claim {
            Claim::NoDeadlock => Goal::Deadlock,
            Claim::NoRuntimeError => Goal::RuntimeError,
            Claim::Safety | Claim::Appointment => Goal::Alarm(Meaning::Violation(id)),
            Claim::Reachable => Goal::Alarm(Meaning::Witness(id)),
            Claim::Recoverable(_) | Claim::Temporal(..) => return None,
        };
        Some(Target { name: property.name.clone(), goal })
    });
    targets.collect()
}

/// What the [`targets`] do not cover.
fn claims_left_out(system: &System) -> Vec<String> {
    let warnings = system.properties.iter().filter_map(|property| match property.claim {
        Claim::Recoverable(_) | Claim::Temporal(..) => {
            Some(format!("`{}` is left out, as it is not a safety property", property.name))
        }
        Claim::NoDeadlock if can_stop_time(system) => Some(format!(
            "`{}` covers states with no step, but not endless steps in which no time passes",
            property.name
        )),
        _ => None,
    });
    warnings.collect()
}
