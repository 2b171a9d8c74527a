//! Tests of the engine as a whole, and the small models that they are written in.

mod actions;
mod agreement;
mod compiled;
mod families;
mod idling;
mod interactions;
mod replays;
mod runs;
mod sharing;
mod traces;

use plcbip_components::{
    Action, AlarmId, Binary, Expr, Layer, LocationId, Operation, Scalar, Slot, Span, Time,
    Timebase, Transition, Type, Word,
};
use plcbip_connectors::{
    Choice, Claim, Connector, Dating, InteractionId, Meaning, Monitor, Observation, PortRef,
    Priorities, PropertyId, Role, Rule, System, Timing,
};

use crate::{Backend, Limit, Moment, Observer, Options, Outcome, RunError, simulate};

const NO_DEADLOCK: PropertyId = PropertyId::from_raw_unchecked(0);
const NO_RUNTIME_ERROR: PropertyId = PropertyId::from_raw_unchecked(1);
const TICK: Time = Time::millis(10);

/// A system under construction.
struct Model {
    system: System,
    rules: Vec<Rule<InteractionId>>,
}

impl Model {
    fn new() -> Model {
        let mut system = System::default();
        system.add_property("no_deadlock", Span::NOWHERE, Claim::NoDeadlock);
        system.add_property("no_runtime_error", Span::NOWHERE, Claim::NoRuntimeError);
        Model { system, rules: Vec::new() }
    }

    fn variable(&mut self, name: &str, initial: Word) -> Slot {
        self.system.memory.declare(name.into(), Type::INT, &[initial], None)
    }

    /// The one port of a new atom with one location and one transition.
    fn port(&mut self, guard: Expr, operations: impl IntoIterator<Item = Operation>) -> PortRef {
        let name = format!("atom{}", self.system.atoms.len());
        let atom = self.system.add_atom(name, "Test", Layer::Environment, ["here"]);
        let (port, here) = (self.system.atoms[atom].add_port("go"), LocationId::new(0));
        let transition = Transition::new(here, port, here).when(guard);
        self.system.atoms[atom].transitions.push(transition.doing(Action::of(operations)));
        PortRef { atom, port }
    }

    fn connect(&mut self, connector: Connector) -> InteractionId {
        self.system.add_interaction(Role::Environment, connector)
    }

    /// An interaction of one new atom.
    fn step(
        &mut self,
        name: &str,
        guard: Expr,
        operations: impl IntoIterator<Item = Operation>,
    ) -> InteractionId {
        let port = self.port(guard, operations);
        self.connect(Connector::rendezvous(name, [port]))
    }

    fn tick(&mut self, guard: Expr) -> InteractionId {
        self.system.timing = Timing::Ticks { tick: TICK };
        let tick = self.step("tick", guard, [Operation::Advance(Timebase::Wall, Expr::time(TICK))]);
        self.system.interactions[tick].role = Role::Tick;
        tick
    }

    /// A scan at each tick, in which each operation of `program` is a step.
    fn scans(&mut self, sample: Vec<Operation>, program: Vec<Operation>) {
        self.system.timing = Timing::Scans { tick: TICK, cycle: TICK };
        let [wall, scan] = Timebase::ALL.map(Expr::Now);
        let begin =
            Operation::Advance(Timebase::Scan, wall.binary(Binary::Subtract, Scalar::I64, scan));
        let mut phases = vec![(Role::StartCycle, [vec![begin], sample].concat())];
        phases.extend(program.into_iter().map(|operation| (Role::Software, vec![operation])));
        phases.push((Role::FinishCycle, vec![]));
        phases.push((Role::Tick, vec![Operation::Advance(Timebase::Wall, Expr::time(TICK))]));
        let (phase, count) = (self.variable("phase", 0), phases.len() as Word);
        for (number, (role, mut operations)) in (0..).zip(phases) {
            operations.push(set(phase, Expr::Constant((number + 1) % count)));
            let id = self.step(&format!("phase{number}"), is(phase, number), operations);
            self.system.interactions[id].role = role;
        }
    }

    fn rule(&mut self, low: InteractionId, high: InteractionId, guard: Expr) {
        self.rules.push(Rule { low: vec![low], high: vec![high], guard, span: Span::NOWHERE });
    }

    fn fault(&mut self) -> AlarmId {
        self.system.add_alarm(Meaning::Fault, "out of bounds", Span::NOWHERE, Dating::Scan)
    }

    /// Stores a value from 0 to `high`, under the name of the variable.
    fn choose(&mut self, to: Slot, high: Word) -> Operation {
        self.choose_in(to, Scalar::I16, Some([0, high]))
    }

    fn choose_in(&mut self, to: Slot, scalar: Scalar, bounds: Option<[Word; 2]>) -> Operation {
        let name = self.system.memory.variable_at(to).name.clone();
        let choice =
            self.system.choices.push(Choice { name, span: Span::NOWHERE, rests_in_runs: false });
        let bounds = bounds.map(|bounds| Box::new(bounds.map(Expr::Constant)));
        Operation::Choose { to: to.into(), choice, scalar, bounds }
    }

    fn monitor(&mut self, observes: Observation, clause: Operation) {
        let name = format!("monitor{}", self.system.monitors.len());
        let atom = self.system.add_atom(name, "Monitor", Layer::Monitor, ["listening"]);
        let clauses = vec![Action::of([clause])];
        self.system.monitors.push(Monitor { atom, property: None, observes, clauses });
    }

    /// A property whose monitor raises `meaning` at each step after which `condition` holds.
    fn claim(
        &mut self,
        claim: Claim,
        meaning: fn(PropertyId) -> Meaning,
        condition: Expr,
    ) -> PropertyId {
        let property = self.system.add_property("claim", Span::NOWHERE, claim);
        let alarm = self.system.add_alarm(meaning(property), "seen", Span::NOWHERE, Dating::Wall);
        self.monitor(Observation::Steps, Operation::Raise(alarm, condition));
        property
    }

    fn finish(mut self) -> System {
        self.system.priorities =
            Priorities::new(self.system.interactions.len(), self.rules).unwrap();
        self.system
    }
}

fn is(slot: Slot, value: Word) -> Expr {
    Expr::load(slot).binary(Binary::Equal, Scalar::I16, Expr::Constant(value))
}

fn below(slot: Slot, value: Word) -> Expr {
    Expr::load(slot).binary(Binary::Less, Scalar::I16, Expr::Constant(value))
}

fn set(slot: Slot, value: Expr) -> Operation {
    Operation::Assign(slot.into(), value)
}

fn increment(slot: Slot) -> Operation {
    set(slot, Expr::load(slot).binary(Binary::Add, Scalar::I16, Expr::Constant(1)))
}

#[derive(Debug, PartialEq)]
struct Seen {
    time: Time,
    interaction: Option<InteractionId>,
    state: Vec<Word>,
}

#[derive(Debug, PartialEq)]
struct History {
    seen: Vec<Seen>,
    outcome: Outcome,
}

impl History {
    fn of(run: impl FnOnce(&mut dyn Observer) -> Result<Outcome, RunError>) -> History {
        let mut seen = Vec::new();
        let outcome = run(&mut |&Moment { state, time, interaction, .. }: &Moment| {
            seen.push(Seen { time, interaction, state: state.to_vec() });
            Ok(())
        });
        History { seen, outcome: outcome.unwrap() }
    }

    fn values(&self, slot: Slot) -> Vec<Word> {
        self.seen.iter().map(|seen| seen.state[slot.index()]).collect()
    }

    fn fired(&self) -> Vec<InteractionId> {
        self.seen.iter().filter_map(|seen| seen.interaction).collect()
    }
}

/// Runs each back end, and checks that they agree.
fn run_seeded(system: &System, limit: Limit, seed: u64) -> History {
    let on = |backend| {
        History::of(|observer| simulate(system, Options { limit, seed, backend }, observer))
    };
    let reference = on(Backend::Reference);
    assert_eq!(reference, on(Backend::Incremental));
    assert_eq!(reference, on(Backend::Compiled));
    reference
}

fn run(system: &System, steps: u64) -> History {
    run_seeded(system, Limit::Steps(steps), 1)
}
