//! Partial-order reduction by stubborn sets (Valmari, 1990).
//!
//! Every path to a deadlock has a permutation that fires only members of stubborn sets, so each
//! deadlock is still found, and at its least depth. That takes steps which nothing but their own
//! guards can block or cut short: no time, no priorities, no assumptions and no faults.

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use plcbip_components::{Action, AlarmId, AtomId, Expr, LocationId, Operation, PortId, Slot, Word};
use plcbip_connectors::{
    Connector, InteractionId, Meaning, Part, Participation, PortRef, System, Timing,
};

use crate::Goal;
use crate::analysis::{actions, for_each_alarm, for_each_test};

#[derive(Default)]
struct Footprint {
    /// What decides whether it is enabled, and who takes part.
    guards: Vec<Slot>,
    reads: Vec<Slot>,
    writes: Vec<Slot>,
    /// The ports that it cannot do without.
    required: Vec<PortRef>,
}

/// Which interactions can affect each other.
pub struct Dependence {
    footprints: IndexVec<InteractionId, Footprint>,
    readers: IndexVec<Slot, Vec<InteractionId>>,
    writers: IndexVec<Slot, Vec<InteractionId>>,
    /// The interactions that can take an atom away from each of its locations.
    movers: IndexVec<AtomId, IndexVec<LocationId, Vec<InteractionId>>>,
    /// The interactions that can take an atom to a location that offers each of its ports.
    bringers: IndexVec<AtomId, IndexVec<PortId, Vec<InteractionId>>>,
}

impl Dependence {
    /// `None` unless a deadlock is the only one of `goals` that the sliced system could reach.
    pub fn of(system: &System, goals: &[Goal]) -> Option<Dependence> {
        let alarms = meanings_in(system)?;
        let is_preserved = |goal: &Goal| match goal {
            Goal::Deadlock | Goal::RuntimeError | Goal::TimeLock | Goal::Observation => true,
            Goal::Alarm(meaning) => !alarms.contains(meaning),
            Goal::PointOfNoReturn(_) | Goal::Lasso(_) => false,
        };
        let is_sound = system.timing == Timing::Untimed
            && system.priorities.rules.is_empty()
            && system.monitors.iter().all(|monitor| monitor.clauses.is_empty())
            && !alarms.contains(&Meaning::Fault)
            && goals.iter().all(is_preserved);
        is_sound.then(|| Dependence::new(system))
    }

    fn new(system: &System) -> Dependence {
        let nobody = index_vec![Vec::new(); system.memory.cells.len()];
        let movers = system.atoms.iter().map(|atom| index_vec![Vec::new(); atom.locations.len()]);
        let bringers = system.atoms.iter().map(|atom| index_vec![Vec::new(); atom.ports.len()]);
        let mut dependence = Dependence {
            footprints: IndexVec::new(),
            readers: nobody.clone(),
            writers: nobody,
            movers: movers.collect(),
            bringers: bringers.collect(),
        };
        for (id, interaction) in system.interactions.iter_enumerated() {
            let footprint = Footprint::of(system, &interaction.connector);
            footprint.reads.iter().for_each(|&slot| dependence.readers[slot].push(id));
            footprint.writes.iter().for_each(|&slot| dependence.writers[slot].push(id));
            dependence.footprints.push(footprint);
            interaction.connector.for_each_port(&mut |PortRef { atom, port }| {
                let transitions = system.atoms[atom].transitions.iter();
                for step in transitions.filter(|step| step.port == port && step.from != step.to) {
                    dependence.movers[atom][step.from].push(id);
                    let next =
                        system.atoms[atom].transitions.iter().filter(|it| it.from == step.to);
                    next.for_each(|next| dependence.bringers[atom][next.port].push(id));
                }
            });
        }
        dependence
    }
}

/// The meanings of the alarms that the code can raise, unless it assumes something.
fn meanings_in(system: &System) -> Option<Vec<Meaning>> {
    let mut meanings = Vec::new();
    let mut note = |alarm: AlarmId| meanings.push(system.alarms[alarm].meaning);
    system.for_each_guard(&mut |guard| for_each_test(guard, &mut note));
    for operation in actions(system).into_iter().flat_map(Action::operations) {
        if let Operation::Assume(_) = operation {
            return None;
        }
        for_each_alarm(operation, &mut note);
    }
    Some(meanings)
}

impl Footprint {
    fn of(system: &System, connector: &Connector) -> Footprint {
        let mut footprint = Footprint::default();
        connector.for_each_clause(&mut |guard, action| footprint.add(guard, action));
        connector.for_each_port(&mut |PortRef { atom, port }| {
            let atom = &system.atoms[atom];
            footprint.guards.push(atom.location);
            for step in atom.transitions.iter().filter(|step| step.port == port) {
                footprint.add(&step.guard, &step.action);
                footprint.writes.extend((step.from != step.to).then_some(atom.location));
            }
        });
        footprint.require(connector);
        footprint.reads.extend(&footprint.guards);
        for slots in [&mut footprint.guards, &mut footprint.reads, &mut footprint.writes] {
            slots.sort_unstable();
            slots.dedup();
        }
        footprint
    }

    fn add(&mut self, guard: &Expr, action: &Action) {
        guard.for_each_read(&mut |slot| self.guards.push(slot));
        action.for_each_read(&mut |slot| self.reads.push(slot));
        action.for_each_write(&mut |slot| self.writes.push(slot));
    }

    fn require(&mut self, connector: &Connector) {
        for member in &connector.members {
            match (&member.part, member.participation) {
                (Part::Port(port), Participation::Required) => self.required.push(*port),
                (Part::Connector(inner), Participation::Required) => self.require(inner),
                _ => {}
            }
        }
    }
}

/// The scratch space in which one thread builds its sets.
pub struct Stubborn<'a> {
    dependence: &'a Dependence,
    enabled: FixedBitSet,
    members: FixedBitSet,
    best: FixedBitSet,
    pending: Vec<InteractionId>,
}

impl<'a> Stubborn<'a> {
    pub fn new(dependence: &'a Dependence) -> Self {
        let [enabled, members, best] =
            [(); 3].map(|()| FixedBitSet::with_capacity(dependence.footprints.len()));
        Stubborn { dependence, enabled, members, best, pending: Vec::new() }
    }

    /// Keeps the candidates of a stubborn set that has few of them, and at least one.
    pub fn narrow(&mut self, system: &System, state: &[Word], candidates: &mut Vec<InteractionId>) {
        self.enabled.clear();
        self.enabled.extend(candidates.iter().map(|id| id.index()));
        self.best.clone_from(&self.enabled);
        let mut fewest = candidates.len();
        for &seed in candidates.iter() {
            if let Some(count) = self.close(system, state, seed, fewest) {
                fewest = count;
                self.best.clone_from(&self.members);
            }
        }
        candidates.retain(|id| self.best[id.index()]);
    }

    /// Builds the set of a seed and counts its enabled members, unless they come to `limit`.
    fn close(
        &mut self,
        system: &System,
        state: &[Word],
        seed: InteractionId,
        limit: usize,
    ) -> Option<usize> {
        let Dependence { footprints, readers, writers, .. } = self.dependence;
        self.members.clear();
        self.pending.clear();
        self.include(&[seed]);
        let mut count = 0;
        while let Some(member) = self.pending.pop() {
            let footprint = &footprints[member];
            if self.enabled[member.index()] {
                count += 1;
                (count < limit).then_some(())?;
                let touched = footprint.reads.iter().chain(&footprint.writes);
                touched.for_each(|&slot| self.include(&writers[slot]));
                footprint.writes.iter().for_each(|&slot| self.include(&readers[slot]));
            } else if let Some(movers) = self.cheapest_movers(system, state, footprint) {
                self.include(movers);
            } else {
                footprint.guards.iter().for_each(|&slot| self.include(&writers[slot]));
            }
        }
        Some(count)
    }

    /// If some atom must move before an interaction is enabled, interactions of which one has to
    /// fire for that. They are chosen to add least to the set.
    fn cheapest_movers(
        &self,
        system: &System,
        state: &[Word],
        footprint: &Footprint,
    ) -> Option<&'a [InteractionId]> {
        let dependence = self.dependence;
        let movers = footprint.required.iter().filter_map(|&PortRef { atom, port }| {
            let at = LocationId::new(state[system.atoms[atom].location.index()] as usize);
            let transitions = &system.atoms[atom].transitions;
            let is_offered = transitions.iter().any(|step| step.from == at && step.port == port);
            (!is_offered).then(|| [&dependence.movers[atom][at], &dependence.bringers[atom][port]])
        });
        movers.flatten().map(Vec::as_slice).min_by_key(|movers| {
            let new = || movers.iter().filter(|id| !self.members[id.index()]);
            (new().filter(|id| self.enabled[id.index()]).count(), new().count())
        })
    }

    fn include(&mut self, interactions: &[InteractionId]) {
        self.pending.extend(interactions.iter().filter(|id| !self.members.put(id.index())));
    }
}
