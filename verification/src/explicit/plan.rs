//! What one search looks for, which code it runs, and what it stores of a state.

use std::borrow::Cow;

use index_vec::IndexVec;
use plcbip_components::{AlarmId, AtomId, Content, Layer, Operation, Slot, Word};
use plcbip_connectors::{Meaning, Observation, PropertyId, System, Timing};
use plcbip_engine::Compiling;

use super::Obstacle;
use super::alternatives::Breadth;
use super::graph::{self, Witnesses};
use super::layout::Layout;
use super::stubborn::Dependence;
use crate::Goal;
use crate::analysis::{Cone, Need, Ranges, actions, needs, slots_read_by};

pub struct Plan<'a> {
    pub system: Cow<'a, System>,
    /// It leaves out those points of no return that an edge has no room for.
    pub goals: Vec<Goal>,
    pub layout: Layout,
    pub alarms: IndexVec<AlarmId, Bearing>,
    pub breadth: Breadth,
    pub compiling: Compiling,
    /// Whether the states inside a run of forced steps are passed over.
    pub follows_chains: bool,
    /// Present where stubborn sets may stand for all candidates.
    pub dependence: Option<Dependence>,
    /// The bits by which states are counted, where that is not all of them.
    pub counted: Option<Vec<u64>>,
    /// A state that takes the place of the initial one.
    pub start: Option<&'a [Word]>,
}

/// What an alarm means to a search.
#[derive(Clone, Copy)]
pub struct Bearing {
    pub goal: Option<Goal>,
    pub witnesses: Witnesses,
}

impl<'a> Plan<'a> {
    pub fn new(
        system: &'a System,
        goals: &[Goal],
        reduces: bool,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<Self, Obstacle> {
        let fits = |goal: &Goal| match goal {
            Goal::PointOfNoReturn(id) => witness_bit(goals, *id) != 0,
            _ => true,
        };
        let goals: Vec<_> = goals.iter().copied().filter(fits).collect();
        let observed = observed_slots(system, &goals);
        let (system, layout) = if reduces {
            let cone = Cone::of(system, &meanings(&goals), &observed, must_stop);
            let Cone { system, control, live } = cone.ok_or(Obstacle::Stopped)?;
            let ranges = Ranges::of(&system);
            let layout = Layout::new(&system, &ranges, &needs(&system, &ranges, observed));
            (Cow::Owned(system), layout.resetting(control, &live))
        } else {
            (Cow::Borrowed(system), whole_layout(system, observed))
        };
        let has_software = matches!(system.timing, Timing::Scans { .. });
        let is_counted = |slot| is_of_environment(&system, slot);
        Ok(Plan {
            alarms: system.alarms.iter().map(|alarm| bearing(&goals, alarm.meaning)).collect(),
            breadth: Breadth::Every,
            compiling: Compiling::IfItPays,
            follows_chains: has_software && !goals.iter().any(|it| sees_each_step(&system, *it)),
            dependence: reduces.then(|| Dependence::of(&system, &goals)).flatten(),
            counted: (!reduces && !has_software).then(|| layout.mask(is_counted)),
            start: None,
            system,
            goals,
            layout,
        })
    }

    /// Whether a search by this plan can be expected to be shorter.
    pub fn is_smaller_than(&self, other: &Plan) -> bool {
        self.layout.bits() < other.layout.bits()
            || self.choices() < other.choices()
            || (self.dependence.is_some() && other.dependence.is_none())
    }

    fn choices(&self) -> usize {
        let operations = actions(&self.system).into_iter().flat_map(|action| action.operations());
        operations.filter(|it| matches!(it, Operation::Choose { .. })).count()
    }

    /// The bit that marks the edges on which a witness of this property is raised.
    pub fn witness_bit(&self, property: PropertyId) -> Witnesses {
        witness_bit(&self.goals, property)
    }
}

fn witness_bit(goals: &[Goal], property: PropertyId) -> Witnesses {
    let mut points = goals.iter().filter(|goal| matches!(goal, Goal::PointOfNoReturn(_)));
    let position = points.position(|goal| *goal == Goal::PointOfNoReturn(property));
    position.and_then(|position| Witnesses::checked_shl(1, position as u32)).unwrap_or(0)
}

fn bearing(goals: &[Goal], meaning: Meaning) -> Bearing {
    Bearing {
        goal: Some(Goal::Alarm(meaning)).filter(|goal| goals.contains(goal)),
        witnesses: if let Meaning::Witness(id) = meaning { witness_bit(goals, id) } else { 0 },
    }
}

fn meanings(goals: &[Goal]) -> Vec<Meaning> {
    let meaning = |goal: &Goal| match *goal {
        Goal::Alarm(meaning) => Some(meaning),
        Goal::PointOfNoReturn(id) => Some(Meaning::Witness(id)),
        _ => None,
    };
    goals.iter().filter_map(meaning).collect()
}

/// The slots that the automata of the lassos read. A state keeps them, as the last observation
/// left them, since a behaviour that ends repeats that observation.
fn observed_slots(system: &System, goals: &[Goal]) -> Vec<Slot> {
    let automata = goals.iter().filter_map(|goal| goal.automaton(system));
    automata.flat_map(|(_, automaton)| slots_read_by(automaton)).collect()
}

fn sees_each_step(system: &System, goal: Goal) -> bool {
    graph::observation(system, goal) == Some(Observation::Steps)
}

/// Keeps every variable. Only ages that nothing tells apart are merged, or no search would end.
fn whole_layout(system: &System, mut observed: Vec<Slot>) -> Layout {
    if !matches!(system.timing, Timing::Scans { .. }) {
        observed.extend(system.memory.cells.indices().filter(|&it| is_of_environment(system, it)));
    }
    let ranges = Ranges::of(system);
    let mut needs = needs(system, &ranges, observed);
    for (need, cell) in needs.iter_mut().zip(&system.memory.cells) {
        if *need == Need::Nothing && matches!(cell.content, Content::Value(_)) {
            *need = Need::All;
        }
    }
    Layout::new(system, &ranges, &needs)
}

fn is_of_environment(system: &System, slot: Slot) -> bool {
    let is_plant = |atom: AtomId| system.atoms[atom].layer == Layer::Environment;
    matches!(system.memory.cells[slot].content, Content::Value(_))
        && system.memory.variable_at(slot).owner.is_none_or(is_plant)
}
