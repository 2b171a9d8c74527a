//! The cone of some goals: the instructions that they depend on, and the slots that are live.
//!
//! This is strong liveness (Giegerich, Möncke and Wilhelm, 1981) over the [`Control`] graph. Guards,
//! faults and assumptions always count, so the slice is bisimilar to the system.

mod slice;

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use plcbip_components::{Action, Expr, Slot};
use plcbip_connectors::{
    Connector, InteractionId, Meaning, Observation, Part, Participation, Role, System,
};

use self::slice::Slice;
use super::{Control, ControlId};

pub struct Cone {
    /// The system with only the instructions that count. All ids mean what they did.
    pub system: System,
    pub control: Control,
    /// The slots whose values can still make a difference.
    pub live: IndexVec<ControlId, FixedBitSet>,
}

/// A part of a step, in which one of some actions runs.
struct Stage<'s> {
    alternatives: Vec<&'s Action>,
    is_certain: bool,
}

/// An edge of the control graph, with what happens along it.
struct Step<'s> {
    from: ControlId,
    to: ControlId,
    stages: Vec<Stage<'s>>,
    ends_scan: bool,
}

impl Cone {
    /// The cone of the alarms with these meanings, and of the slots `observed` in every state.
    /// It is `None` only if `must_stop` said so.
    pub fn of(
        system: &System,
        meanings: &[Meaning],
        observed: &[Slot],
        must_stop: &dyn Fn() -> bool,
    ) -> Option<Cone> {
        let control = Control::of(system);
        let mut slice = Slice::new(system, meanings);
        let mut live = read_in_states(system, &control, observed);
        let mut is_growing = true;
        while is_growing {
            is_growing = false;
            for (from, edges) in control.edges.iter_enumerated().rev() {
                for &(interaction, to) in edges {
                    (!must_stop()).then_some(())?;
                    let step = Step::new(system, &control, interaction, [from, to]);
                    let before = step.live_before(system, &mut slice, live[to].clone());
                    is_growing |= !before.is_subset(&live[from]);
                    live[from].union_with(&before);
                }
            }
            observe(system, &mut slice, false, &mut live[Control::INITIAL].clone());
            is_growing |= slice.take_growth();
        }
        Some(Cone { system: slice.apply(), control, live })
    }
}

/// What is read in a state whichever step follows.
fn read_in_states(
    system: &System,
    control: &Control,
    observed: &[Slot],
) -> IndexVec<ControlId, FixedBitSet> {
    let read = |guard: &Expr, live: &mut FixedBitSet| {
        guard.for_each_read(&mut |slot| live.insert(slot.index()));
    };
    let mut everywhere = FixedBitSet::with_capacity(system.memory.cells.len());
    everywhere.extend(observed.iter().map(|slot| slot.index()));
    everywhere.extend(system.atoms.iter().map(|atom| atom.location.index()));
    system.priorities.rules.iter().for_each(|rule| read(&rule.guard, &mut everywhere));
    for interaction in &system.interactions {
        interaction.connector.for_each_clause(&mut |guard, _| read(guard, &mut everywhere));
    }
    let mut live = index_vec![everywhere; control.edges.len()];
    for (id, live) in live.iter_mut_enumerated() {
        for (atom, definition) in system.atoms.iter_enumerated() {
            let location = control.location(id, atom);
            let transitions = definition.transitions.iter();
            let leaving = transitions.filter(|step| location.is_none_or(|at| at == step.from));
            leaving.for_each(|transition| read(&transition.guard, live));
        }
    }
    live
}

/// Turns what is live after the monitors into what is live before them.
fn observe(system: &System, slice: &mut Slice, ends_scan: bool, live: &mut FixedBitSet) {
    let monitors = system.monitors.iter();
    let observing = monitors.filter(|each| ends_scan || each.observes == Observation::Steps);
    for clause in observing.flat_map(|monitor| &monitor.clauses).rev() {
        slice.pass_back(clause, live);
    }
}

impl<'s> Step<'s> {
    fn new(
        system: &'s System,
        control: &Control,
        interaction: InteractionId,
        [from, to]: [ControlId; 2],
    ) -> Self {
        let interaction = &system.interactions[interaction];
        let ends_scan = interaction.role == Role::FinishCycle;
        let mut step = Step { from, to, stages: Vec::new(), ends_scan };
        let mut moves = Vec::new();
        step.gather(system, control, &interaction.connector, true, &mut moves);
        step.stages.append(&mut moves);
        step
    }

    /// Adds the actions of a connector to the stages, and those of its atoms to `moves`.
    fn gather(
        &mut self,
        system: &'s System,
        control: &Control,
        connector: &'s Connector,
        is_certain: bool,
        moves: &mut Vec<Stage<'s>>,
    ) {
        self.stages.push(Stage { alternatives: vec![&connector.action], is_certain });
        for member in &connector.members {
            let is_certain = is_certain && member.participation == Participation::Required;
            self.stages.push(Stage { alternatives: vec![&member.action], is_certain });
            match &member.part {
                Part::Connector(inner) => self.gather(system, control, inner, is_certain, moves),
                Part::Port(port) => {
                    let ends = control.location(self.from, port.atom);
                    let ends = ends.zip(control.location(self.to, port.atom));
                    let possible = system.atoms[port.atom].transitions.iter().filter(|each| {
                        each.port == port.port && ends.is_none_or(|it| it == (each.from, each.to))
                    });
                    let alternatives = possible.map(|transition| &transition.action).collect();
                    moves.push(Stage { alternatives, is_certain });
                }
            }
        }
    }

    fn live_before(
        &self,
        system: &System,
        slice: &mut Slice,
        mut live: FixedBitSet,
    ) -> FixedBitSet {
        observe(system, slice, self.ends_scan, &mut live);
        for stage in self.stages.iter().rev() {
            if stage.alternatives.iter().all(|action| action.is_empty()) {
                continue;
            }
            let after = live.clone();
            if stage.is_certain {
                live.clear();
            }
            for action in &stage.alternatives {
                let mut before = after.clone();
                slice.pass_back(action, &mut before);
                live.union_with(&before);
            }
        }
        live
    }
}
