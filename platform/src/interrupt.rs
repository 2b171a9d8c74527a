//! The interrupt scheduler with its priority queue.

mod source;

use std::cmp::Ordering;

use plcbip_components::expression::balanced;
use plcbip_components::{
    Action, Atom, Binary, Expr, Layer, LocationId, Name, Operation, Scalar, Slot, Transition, Type,
    Word,
};
use plcbip_connectors::{Connector, InteractionId, PortRef, Role, System};
use plcbip_software::automaton::Thread;

pub use self::source::Source;
use crate::Times;
use crate::order::Order;

pub struct Interrupt {
    pub name: Name,
    pub class: Class,
    /// Within a class, the smaller comes first.
    pub priority: i128,
    pub source: Source,
    /// Several interrupts may have the same one.
    pub handler: Thread,
}

/// In the order in which they are served.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Communication,
    Io,
    Time,
}

const IDLE: LocationId = Atom::INITIAL;
const ZERO: Expr = Expr::Constant(0);
const ONE: Expr = Expr::Constant(1);

/// The queue: for each interrupt, 0 if it is not pending, else its place among those of its rank.
struct Queue(Vec<((Class, i128), Slot)>);

/// `between` is a port that must be enabled for a handler to start.
pub fn add(
    system: &mut System,
    times: &Times,
    interrupts: Vec<Interrupt>,
    between: Option<PortRef>,
    order: &mut Order,
) {
    if interrupts.is_empty() {
        return;
    }
    let serving = interrupts.iter().map(|each| format!("serving_{}", each.name));
    let scheduler = system.add_atom(
        "platform.interrupts",
        "InterruptScheduler",
        Layer::Platform,
        ["idle".to_owned()].into_iter().chain(serving),
    );
    let entry = |each: &Interrupt| {
        (
            (each.class, each.priority),
            system.add_variable(scheduler, each.name.as_str(), Type::DINT, &[]),
        )
    };
    let queue = Queue(interrupts.iter().map(entry).collect());
    for (position, Interrupt { name, source, handler, .. }) in interrupts.into_iter().enumerate() {
        let (atom, serving) = (&mut system.atoms[scheduler], LocationId::new(position + 1));
        let request = atom.add_passive_port(format!("request_{name}"), &queue.enqueue(position));
        let (call, ret) =
            (atom.add_port(format!("call_{name}")), atom.add_port(format!("ret_{name}")));
        let call_step = Transition::new(IDLE, call, serving)
            .when(queue.is_first(position))
            .doing(queue.dequeue(position));
        atom.transitions.extend([
            call_step.captioned("[first in the queue]"),
            Transition::new(serving, ret, IDLE),
        ]);
        let own = |port| PortRef { atom: scheduler, port };
        let calling = [own(call), handler.start].into_iter().chain(between);
        order.dispatches.push(connect(system, name.join("call"), calling));
        order.atomic.push(connect(system, name.join("ret"), [own(ret), handler.finish]));
        order.atomic.extend(handler.steps);
        source::add(system, &name, source, own(request), times.cycle, order);
    }
}

fn connect(
    system: &mut System,
    name: Name,
    ports: impl IntoIterator<Item = PortRef>,
) -> InteractionId {
    let connector = Connector::rendezvous(crate::free_name(system, name.as_str()), ports);
    system.add_interaction(Role::Interrupt, connector)
}

fn with(slot: Slot, operator: Binary, right: Expr) -> Expr {
    Expr::load(slot).binary(operator, Scalar::I32, right)
}

/// The limit never cuts a count short. It shows a check how few bits the count needs.
fn one_more(count: Expr, limit: Word) -> Expr {
    count.binary(Binary::Add, Scalar::I32, ONE).binary(
        Binary::Min,
        Scalar::I32,
        Expr::Constant(limit),
    )
}

impl Queue {
    /// The places of the interrupts whose rank is as `ordering` says, against the one at `position`.
    fn places(&self, position: usize, ordering: Ordering) -> impl Iterator<Item = Slot> {
        self.0
            .iter()
            .filter(move |(rank, _)| rank.cmp(&self.0[position].0) == ordering)
            .map(|(_, place)| *place)
    }

    /// A request that is already pending is merged.
    fn enqueue(&self, position: usize) -> Action {
        let place = self.0[position].1;
        let peers: Vec<_> = self.places(position, Ordering::Equal).map(Expr::load).collect();
        let count = peers.len() as Word;
        let last = balanced(peers, |a, b| a.binary(Binary::Max, Scalar::I32, b)).unwrap_or(ZERO);
        let behind =
            with(place, Binary::Equal, ZERO).select(one_more(last, count), Expr::load(place));
        Action::of([Operation::Assign(place.into(), behind)])
    }

    fn is_first(&self, position: usize) -> Expr {
        let none_above =
            self.places(position, Ordering::Less).map(|place| with(place, Binary::Equal, ZERO));
        with(self.0[position].1, Binary::Equal, ONE).and(Expr::all(none_above))
    }

    fn dequeue(&self, position: usize) -> Action {
        let move_up = |place: Slot| {
            Operation::Assign(
                place.into(),
                with(place, Binary::Subtract, ONE).binary(Binary::Max, Scalar::I32, ZERO),
            )
        };
        Action::of(self.places(position, Ordering::Equal).map(move_up))
    }
}
