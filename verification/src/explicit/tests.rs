//! What the tests share: a way to run a search, and a way to write a small system.

mod agreement;
mod graphs;
mod limits;
mod naive;
mod nets;
mod recall;
mod reductions;

use std::sync::atomic::AtomicBool;

use plcbip_components::{
    Action, AtomId, Binary, Expr, Layer, LocationId, Operation, Scalar, Slot, Span, Time, Timebase,
    Transition, Type, Word,
};
use plcbip_connectors::{
    Choice, Claim, Connector, Dating, Meaning, Monitor, Observation, PortRef, Priorities,
    PropertyId, Role, System, Timing,
};
use plcbip_engine::Compiling;

use super::{Options, Statistics, search};
use crate::board::{Answer, Entry};
use crate::{Board, Counterexample, Goal, Limits};

const REDUCED: Options = Options { threads: 1, reduces: true, compiling: Compiling::IfItPays };
const WHOLE: Options = Options { threads: 1, reduces: false, compiling: Compiling::IfItPays };
const TICK: Time = Time::millis(10);
static NO_INTERRUPT: AtomicBool = AtomicBool::new(false);
static LIMITS: Limits = Limits { deadline: None, memory: 1 << 28, interrupt: &NO_INTERRUPT };

struct Results {
    statistics: Statistics,
    /// In the order of the goals.
    entries: Vec<Entry>,
}

impl Results {
    /// `None` for a goal that is ruled out. It must not be open.
    fn counterexample(&self, position: usize) -> Option<&Counterexample> {
        match &self.entries[position].answer {
            Some((_, Answer::Reached(counterexample))) => Some(counterexample),
            Some((_, Answer::Unreachable)) => None,
            None => panic!("goal {position} is open: {:?}", self.entries[position].notes),
        }
    }

    fn steps(&self, position: usize) -> Option<u64> {
        self.counterexample(position).map(|found| found.end.steps)
    }

    /// The note on a goal that must be open.
    fn note(&self, position: usize) -> &str {
        assert!(self.entries[position].answer.is_none(), "goal {position} is settled");
        &self.entries[position].notes[0].1
    }
}

fn check(system: &System, goals: &[Goal], options: Options) -> Results {
    check_within(system, goals, options, LIMITS)
}

fn check_within(system: &System, goals: &[Goal], options: Options, limits: Limits) -> Results {
    check_by(system, goals, limits, |board| search(board, options))
}

fn check_compiled(system: &System, goals: &[Goal], options: Options) -> Results {
    check_by(system, goals, LIMITS, |board| {
        search(board, Options { compiling: Compiling::AtOnce, ..options })
    })
}

fn check_by(
    system: &System,
    goals: &[Goal],
    limits: Limits,
    search: impl FnOnce(&Board) -> Statistics,
) -> Results {
    let board = Board::new(system, goals.to_vec(), limits);
    let statistics = search(&board);
    Results { statistics, entries: goals.iter().map(|&goal| board.entry(goal)).collect() }
}

/// A system of one atom, each of whose transitions is an interaction.
struct Sketch {
    system: System,
    atom: AtomId,
}

impl Sketch {
    fn new(layer: Layer, locations: usize, timing: Timing) -> Sketch {
        let mut system = System { timing, ..System::default() };
        let names = (0..locations).map(|number| format!("l{number}"));
        Sketch { atom: system.add_atom("atom", "Sketch", layer, names), system }
    }

    /// An automaton without data or time.
    fn of_arrows(locations: usize, arrows: &[[usize; 2]]) -> Sketch {
        let mut sketch = Sketch::new(Layer::Environment, locations, Timing::Untimed);
        arrows.iter().for_each(|&ends| sketch.step(Role::Environment, ends, Expr::TRUE, []));
        sketch
    }

    /// Goes round `sampling`, `program`, the end of the scan and a tick.
    fn scan(&mut self, sampling: Vec<Operation>, program: Action) {
        self.system.timing = Timing::Scans { tick: TICK, cycle: TICK };
        self.step(Role::StartCycle, [0, 1], Expr::TRUE, sampling);
        self.act(Role::Software, [1, 2], Expr::TRUE, program);
        self.step(Role::FinishCycle, [2, 3], Expr::TRUE, []);
        let advance = Timebase::ALL.map(|timebase| Operation::Advance(timebase, Expr::time(TICK)));
        self.step(Role::Tick, [3, 0], Expr::TRUE, advance);
    }

    fn tick(&mut self, ends: [usize; 2], guard: Expr) {
        self.system.timing = Timing::Ticks { tick: TICK };
        self.step(Role::Tick, ends, guard, [Operation::Advance(Timebase::Wall, Expr::time(TICK))]);
    }

    fn step(
        &mut self,
        role: Role,
        ends: [usize; 2],
        guard: Expr,
        operations: impl IntoIterator<Item = Operation>,
    ) {
        self.act(role, ends, guard, Action::of(operations));
    }

    fn act(&mut self, role: Role, ends: [usize; 2], guard: Expr, action: Action) {
        let name = format!("step{}", self.system.interactions.len());
        let (atom, [from, to]) = (&mut self.system.atoms[self.atom], ends.map(LocationId::new));
        let port = atom.add_port(name.as_str());
        atom.transitions.push(Transition::new(from, port, to).when(guard).doing(action));
        let connector = Connector::rendezvous(name, [PortRef { atom: self.atom, port }]);
        self.system.add_interaction(role, connector);
        self.system.priorities = Priorities::new(self.system.interactions.len(), vec![]).unwrap();
    }

    fn variable(&mut self, ty: Type) -> Slot {
        let name = format!("v{}", self.system.memory.cells.len());
        self.system.add_variable(self.atom, &name, ty, &[])
    }

    /// Gives a slot any value of its type.
    fn choose(&mut self, slot: Slot) -> Operation {
        let name = format!("choice{}", self.system.choices.len()).into();
        let choice = Choice { name, span: Span::NOWHERE, rests_in_runs: false };
        let scalar = self.system.memory.cells[slot].scalar();
        let choice = self.system.choices.push(choice);
        Operation::Choose { to: slot.into(), choice, scalar, bounds: None }
    }

    fn is_at(&self, location: usize) -> Expr {
        self.system.atoms[self.atom].is_at(LocationId::new(location))
    }

    /// The goal of an observation at which `condition` holds.
    fn never(&mut self, condition: Expr) -> Goal {
        let id = self.watch(Claim::Safety, Meaning::Violation, condition);
        Goal::Alarm(Meaning::Violation(id))
    }

    fn watch(
        &mut self,
        claim: Claim,
        meaning: fn(PropertyId) -> Meaning,
        when: Expr,
    ) -> PropertyId {
        let name = format!("property{}", self.system.properties.len());
        let id = self.system.add_property(name, Span::NOWHERE, claim);
        let alarm = self.system.add_alarm(meaning(id), "it happens", Span::NOWHERE, Dating::Wall);
        let observes = self.system.timing.observation();
        add_monitor(&mut self.system, id, observes, |_, _| vec![Operation::Raise(alarm, when)]);
        id
    }
}

fn add_monitor(
    system: &mut System,
    property: PropertyId,
    observes: Observation,
    clause: impl FnOnce(&mut System, AtomId) -> Vec<Operation>,
) {
    let name = format!("monitor{}", system.monitors.len());
    let atom = system.add_atom(name, "Monitor", Layer::Monitor, ["listening"]);
    let clauses = vec![Action::of(clause(system, atom))];
    system.monitors.push(Monitor { atom, property: Some(property), observes, clauses });
}

/// An operation on a DINT and a number.
fn with(slot: Slot, operator: Binary, number: i64) -> Expr {
    Expr::load(slot).binary(operator, Scalar::I32, Expr::Constant(number as Word))
}

fn increment(slot: Slot) -> Operation {
    Operation::Assign(slot.into(), with(slot, Binary::Add, 1))
}
