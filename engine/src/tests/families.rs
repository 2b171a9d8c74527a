//! Random families of plain rendezvous, which the scheduler works out before the run.

use plcbip_components::{AtomId, PortId};
use plcbip_connectors::Participation;

use super::*;
use crate::scheduler::Scheduler;
use crate::{Ending, Seeded, generate};

/// Atoms of one type, which go round their locations and leave each by a port of its own.
struct Kind {
    locations: usize,
    /// Each with its one counter.
    atoms: Vec<(AtomId, Slot)>,
}

struct Families {
    model: Model,
    random: Seeded,
    kinds: Vec<Kind>,
    size: usize,
}

impl Families {
    fn system(seed: u64) -> System {
        let mut random = Seeded::new(seed);
        let size = 2 + random.below(if seed.is_multiple_of(4) { 60 } else { 8 }) as usize;
        let mut families = Families { model: Model::new(), random, kinds: Vec::new(), size };
        (0..2 + families.below(2)).for_each(|_| families.add_kind());
        for kind in 0..families.kinds.len() {
            for port in 0..families.kinds[kind].locations {
                families.add_family(&[(kind, port)]);
            }
        }
        (0..=families.below(4)).for_each(|_| families.add_meetings());
        families.add_readers();
        families.model.finish()
    }

    fn below(&mut self, count: usize) -> usize {
        self.random.below(count as u64) as usize
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn add_kind(&mut self) {
        let locations = 1 + self.below(3);
        let [is_guarded, is_uneven, has_return, assumes] = [4, 4, 5, 4].map(|n| self.one_in(n));
        let (name, mut atoms) = (format!("Kind{}", self.kinds.len()), Vec::new());
        for number in 0..self.size {
            if is_uneven && self.one_in(3) {
                self.model.variable("gap", 0);
            }
            let system = &mut self.model.system;
            let places = (0..locations).map(|place| format!("l{place}"));
            let id =
                system.add_atom(format!("{name}[{number}]"), &*name, Layer::Environment, places);
            let counter = system.add_variable(id, "counter", Type::INT, &[]);
            let atom = &mut system.atoms[id];
            for place in 0..locations {
                let [from, to] = [place, (place + 1) % locations].map(LocationId::new);
                let port = atom.add_port(format!("p{place}"));
                atom.transitions.push(Transition::new(from, port, to));
                if has_return && place == 1 {
                    atom.transitions.push(Transition::new(to, port, from));
                }
            }
            let limit = Operation::Assume(below(counter, 4));
            let counting = [Some(increment(counter)), assumes.then_some(limit)];
            atom.transitions[0].action = Action::of(counting.into_iter().flatten());
            if is_guarded {
                atom.transitions[0].guard = below(counter, 6);
            }
            atoms.push((id, counter));
        }
        self.kinds.push(Kind { locations, atoms });
    }

    /// A family that joins a port of each of several kinds.
    fn add_meetings(&mut self) {
        let kinds = self.below(self.kinds.len() - 1)..self.kinds.len();
        let ports: Vec<_> =
            kinds.map(|kind| (kind, self.below(self.kinds[kind].locations))).collect();
        self.add_family(&ports);
    }

    /// Each of `ports` is a kind and the number of a port. Its atoms are taken at any even pace.
    fn add_family(&mut self, ports: &[(usize, usize)]) {
        let paces = [1, 1, 1, 0, 2, self.size - 1];
        let walks: Vec<_> = ports.iter().map(|_| (self.below(2), paces[self.below(6)])).collect();
        for i in 0..self.size {
            let members = ports.iter().zip(&walks).map(|(&(kind, port), (start, pace))| {
                let (atom, _) = self.kinds[kind].atoms[(start + i * pace) % self.size];
                PortRef { atom, port: PortId::new(port) }
            });
            let name = format!("c{}", self.model.system.interactions.len());
            let mut connector = Connector::rendezvous(name, members);
            match self.below(40) {
                0 => connector.guard = self.condition(),
                1 => connector.members[0].guard = self.condition(),
                2 => connector.action = self.reset(),
                3 => connector.members[0].action = self.reset(),
                4 => connector
                    .members
                    .iter_mut()
                    .for_each(|member| member.participation = Participation::Trigger),
                _ => {}
            }
            self.model.connect(connector);
        }
    }

    /// Priorities and a monitor in some systems, and in all a step that is always enabled.
    fn add_readers(&mut self) {
        let count = self.model.system.interactions.len();
        for _ in 0..self.below(2) * self.below(12) {
            let low = self.below(count - 1);
            let high = low + 1 + self.below(count - 1 - low);
            let guard = if self.one_in(2) { self.condition() } else { Expr::TRUE };
            self.model.rule(InteractionId::new(low), InteractionId::new(high), guard);
        }
        if self.one_in(2) {
            let condition = Expr::all([self.condition(), self.condition(), self.condition()]);
            self.model.claim(Claim::Safety, Meaning::Violation, condition);
        }
        self.model.step("idle", Expr::TRUE, []);
    }

    fn any_atom(&mut self) -> (AtomId, Slot) {
        let (kind, number) = (self.below(self.kinds.len()), self.below(self.size));
        self.kinds[kind].atoms[number]
    }

    fn condition(&mut self) -> Expr {
        let (atom, counter) = self.any_atom();
        let location = self.model.system.atoms[atom].location;
        !is(if self.one_in(2) { location } else { counter }, 0)
    }

    fn reset(&mut self) -> Action {
        Action::of([set(self.any_atom().1, Expr::Constant(0))])
    }
}

#[test]
fn both_back_ends_agree_on_random_families() {
    let mut moves = 0;
    for seed in 0..300 {
        let system = Families::system(seed);
        assert!(Scheduler::new(&system).routine_count() > 1);
        let history = run_seeded(&system, Limit::Steps(300), seed);
        assert_eq!(history.outcome.ending, Ending::Limit);
        moves += history.seen.windows(2).filter(|pair| pair[0].state != pair[1].state).count();
    }
    assert!(moves > 300 * 150, "only {moves} steps changed anything");
}

#[test]
fn both_back_ends_agree_on_philosophers_who_fill_several_blocks_of_the_pool() {
    assert_eq!(run(&generate::philosophers(1500), 500).outcome.ending, Ending::Limit);
}

#[test]
fn the_routines_of_a_family_do_not_grow_with_its_size() {
    let routines = |count| Scheduler::new(&generate::philosophers(count)).routine_count();
    assert!(routines(20) >= 3);
    assert_eq!(routines(20), routines(500));
}
