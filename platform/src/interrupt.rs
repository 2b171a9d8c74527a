//! The interrupt scheduler with its priority queue, and the atoms that send it requests.

use plcbip_components::expression::balanced;
use plcbip_components::{
    Action, ActionBuilder, Atom, AtomId, Binary, Expr, Layer, LocationId, Name, Operation, Scalar,
    Slot, Span, Time, Timebase, Transition, Type, Word,
};
use plcbip_connectors::{Connector, InteractionId, PortRef, Role, System};
use plcbip_software::automaton::Thread;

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

pub enum Source {
    /// When the condition turns true. If it holds from the start, that counts only where `fires_at_once`.
    Edge {
        condition: Expr,
        fires_at_once: bool,
    },
    Every(Time),
    /// At any point, up to this many times a cycle.
    Any(u32),
}

impl Source {
    /// The condition whose edge is the request.
    pub fn condition(&self) -> Option<&Expr> {
        if let Source::Edge { condition, .. } = self { Some(condition) } else { None }
    }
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
        add_source(system, &name, source, own(request), times.cycle, order);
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
    fn places(&self, position: usize, ordering: std::cmp::Ordering) -> impl Iterator<Item = Slot> {
        self.0
            .iter()
            .filter(move |(rank, _)| rank.cmp(&self.0[position].0) == ordering)
            .map(|(_, place)| *place)
    }

    /// A request that is already pending is merged.
    fn enqueue(&self, position: usize) -> Action {
        let place = self.0[position].1;
        let peers: Vec<_> =
            self.places(position, std::cmp::Ordering::Equal).map(Expr::load).collect();
        let count = peers.len() as Word;
        let last = balanced(peers, |a, b| a.binary(Binary::Max, Scalar::I32, b)).unwrap_or(ZERO);
        let behind =
            with(place, Binary::Equal, ZERO).select(one_more(last, count), Expr::load(place));
        Action::of([Operation::Assign(place.into(), behind)])
    }

    fn is_first(&self, position: usize) -> Expr {
        let none_above = self
            .places(position, std::cmp::Ordering::Less)
            .map(|place| with(place, Binary::Equal, ZERO));
        with(self.0[position].1, Binary::Equal, ONE).and(Expr::all(none_above))
    }

    fn dequeue(&self, position: usize) -> Action {
        let move_up = |place: Slot| {
            Operation::Assign(
                place.into(),
                with(place, Binary::Subtract, ONE).binary(Binary::Max, Scalar::I32, ZERO),
            )
        };
        Action::of(self.places(position, std::cmp::Ordering::Equal).map(move_up))
    }
}

fn add_source(
    system: &mut System,
    name: &Name,
    source: Source,
    queue: PortRef,
    cycle: Time,
    order: &mut Order,
) {
    let atom = system.add_atom(
        format!("platform.source.{name}"),
        "InterruptSource",
        Layer::Platform,
        ["waiting"],
    );
    let port = system.atoms[atom].add_port("request");
    let request = connect(system, name.join("request"), [PortRef { atom, port }, queue]);
    let step = Transition::new(IDLE, port, IDLE);
    let step = match source {
        Source::Edge { condition, fires_at_once } => {
            let seen = system.add_variable(atom, "seen", Type::Bool, &[]);
            let note = |value| Action::of([Operation::Assign(seen.into(), value)]);
            if !fires_at_once && !condition.can_raise() {
                system.start.push(note(condition.clone()));
            }
            let port = system.atoms[atom].add_port("rearm");
            system.atoms[atom].transitions.push(
                Transition::new(IDLE, port, IDLE)
                    .when(Expr::load(seen))
                    .doing(note(Expr::FALSE))
                    .captioned("[seen] seen := FALSE"),
            );
            let rearm = connect(system, name.join("rearm"), [PortRef { atom, port }]);
            system.interactions[rearm].connector.guard = !condition.clone();
            system.interactions[request].connector.guard = condition;
            order.requests.extend([request, rearm]);
            step.when(!Expr::load(seen))
                .doing(note(Expr::TRUE))
                .captioned("[NOT seen] seen := TRUE")
        }
        Source::Every(period) => {
            let (has_elapsed, restart) = periodic(system, atom, period);
            system.atoms[atom].add_passive_port("tick", &Action::default());
            order.requests.push(request);
            step.when(has_elapsed)
                .doing(Action::of([restart]))
                .captioned(format!("[every {period}]"))
        }
        Source::Any(limit) => {
            let sent = system.add_variable(atom, "sent", Type::DINT, &[]);
            let (has_elapsed, restart) = periodic(system, atom, cycle);
            let mut renew = ActionBuilder::default();
            renew.when(has_elapsed, Span::NOWHERE, |action| {
                action.push(restart, Span::NOWHERE);
                action.assign(sent, ZERO, Span::NOWHERE);
            });
            system.atoms[atom].add_passive_port("tick", &renew.finish());
            order.optional.push(request);
            let count = Action::of([Operation::Assign(
                sent.into(),
                one_more(Expr::load(sent), limit.into()),
            )]);
            step.when(with(sent, Binary::Less, Expr::Constant(Word::from(limit))))
                .doing(count)
                .captioned(format!("[sent < {limit}]"))
        }
    };
    system.atoms[atom].transitions.push(step);
}

/// A clock: the condition that a period has passed on it, and the operation that begins the next.
fn periodic(system: &mut System, atom: AtomId, period: Time) -> (Expr, Operation) {
    let since = system.add_variable(atom, "since", Type::Clock(Timebase::Wall), &[]);
    let has_elapsed =
        Expr::Age(Timebase::Wall, since.into()).compare_time(Binary::GreaterOrEqual, period);
    (has_elapsed, Operation::Restart(Timebase::Wall, since.into()))
}
