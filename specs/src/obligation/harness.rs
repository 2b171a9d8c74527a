//! The platform of an obligation: one atom that scans, and then lets a cycle pass.

use plcbip_components::{
    Action, Atom, AtomId, Expr, Layer, LocationId, Operation, Slot, Timebase, Transition, Type,
};
use plcbip_connectors::{Connector, PortRef, Priorities, Role, System, Timing};
use plcbip_software::syntax::Ident;

use crate::record::{Cycle, Library};
use crate::script::Script;

const SCANNED: LocationId = LocationId::from_raw_unchecked(1);

#[derive(Clone)]
pub struct Harness {
    pub system: System,
    atom: AtomId,
    cycle: Cycle,
    /// Holds the last cycle time, if that varies.
    elapsed: Option<Slot>,
    /// Chooses the next.
    variation: Action,
}

impl Harness {
    pub fn new(spec: &Ident, cycle: Cycle) -> Harness {
        let varies = cycle.shortest != cycle.longest;
        let tick = if varies { cycle.unit() } else { cycle.shortest };
        let mut system =
            System { timing: Timing::Scans { tick, cycle: tick }, ..System::default() };
        let atom = system.add_atom("(scan)", spec.name.clone(), Layer::Software, ["due", "done"]);
        system.atoms[atom].span = spec.span;
        let elapsed =
            varies.then(|| system.add_variable(atom, "dt", Type::TIME, &[cycle.shortest.word()]));
        Harness { system, atom, cycle, elapsed, variation: Action::default() }
    }

    pub fn elapsed(&self) -> Expr {
        self.elapsed.map_or(Expr::time(self.cycle.shortest), Expr::load)
    }

    pub fn script<'a>(&'a mut self, library: &'a mut Library) -> Script<'a> {
        let time = (self.cycle, self.elapsed());
        let mut script = Script::new(library, &mut self.system, self.atom, time, Timebase::Scan);
        if let Some(slot) = self.elapsed {
            script.choose_between(slot, [self.cycle.shortest, self.cycle.longest].map(Expr::time));
            self.variation = script.take_body();
        }
        script
    }

    pub fn close(self, scan: Action) -> System {
        let advance = Timebase::ALL.map(|timebase| Operation::Advance(timebase, self.elapsed()));
        let waiting = Action::of(self.variation.operations().cloned().chain(advance));
        let Harness { mut system, atom, .. } = self;
        let steps = [
            ("finishCyc", Role::FinishCycle, [Atom::INITIAL, SCANNED], scan),
            ("tick", Role::Tick, [SCANNED, Atom::INITIAL], waiting),
        ];
        for (name, role, [from, to], action) in steps {
            let port = system.atoms[atom].add_port(name);
            system.atoms[atom].transitions.push(Transition::new(from, port, to).doing(action));
            system.add_interaction(role, Connector::rendezvous(name, [PortRef { atom, port }]));
        }
        system.priorities =
            Priorities::new(system.interactions.len(), Vec::new()).unwrap_or_default();
        system
    }
}
