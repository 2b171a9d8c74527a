//! The atoms that send requests to the interrupt scheduler.

use plcbip_components::{
    Action, ActionBuilder, AtomId, Binary, Expr, Layer, Name, Operation, Span, Time, Timebase,
    Transition, Type, Word,
};
use plcbip_connectors::{InteractionId, PortRef, System};

use super::{IDLE, ZERO, connect, one_more, with};
use crate::order::Order;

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

/// The atom of one source, while it is built.
struct Sender<'a> {
    system: &'a mut System,
    order: &'a mut Order,
    atom: AtomId,
    request: InteractionId,
}

/// `queue` is the scheduler's port for its requests.
pub fn add(
    system: &mut System,
    name: &Name,
    source: Source,
    queue: PortRef,
    cycle: Time,
    order: &mut Order,
) {
    let path = format!("platform.source.{name}");
    let atom = system.add_atom(path, "InterruptSource", Layer::Platform, ["waiting"]);
    let port = system.atoms[atom].add_port("request");
    let request = connect(system, name.join("request"), [PortRef { atom, port }, queue]);
    let mut sender = Sender { system, order, atom, request };
    let step = Transition::new(IDLE, port, IDLE);
    let step = match source {
        Source::Edge { condition, fires_at_once } => {
            sender.on_edge(step, name, condition, fires_at_once)
        }
        Source::Every(period) => sender.periodically(step, period),
        Source::Any(limit) => sender.at_any_point(step, limit.into(), cycle),
    };
    system.atoms[atom].transitions.push(step);
}

impl Sender<'_> {
    fn on_edge(
        &mut self,
        step: Transition,
        name: &Name,
        condition: Expr,
        fires_at_once: bool,
    ) -> Transition {
        let (system, atom) = (&mut *self.system, self.atom);
        let seen = system.add_variable(atom, "seen", Type::Bool, &[]);
        let note = |value| Action::of([Operation::Assign(seen.into(), value)]);
        if !fires_at_once && !condition.can_raise() {
            system.start.push(note(condition.clone()));
        }
        let port = system.atoms[atom].add_port("rearm");
        let forget =
            Transition::new(IDLE, port, IDLE).when(Expr::load(seen)).doing(note(Expr::FALSE));
        system.atoms[atom].transitions.push(forget.captioned("[seen] seen := FALSE"));
        let rearm = connect(system, name.join("rearm"), [PortRef { atom, port }]);
        system.interactions[rearm].connector.guard = !condition.clone();
        system.interactions[self.request].connector.guard = condition;
        self.order.requests.extend([self.request, rearm]);
        step.when(!Expr::load(seen)).doing(note(Expr::TRUE)).captioned("[NOT seen] seen := TRUE")
    }

    fn periodically(&mut self, step: Transition, period: Time) -> Transition {
        let (has_elapsed, restart) = self.clock(period);
        self.system.atoms[self.atom].add_passive_port("tick", &Action::default());
        self.order.requests.push(self.request);
        step.when(has_elapsed).doing(Action::of([restart])).captioned(format!("[every {period}]"))
    }

    fn at_any_point(&mut self, step: Transition, limit: Word, cycle: Time) -> Transition {
        let sent = self.system.add_variable(self.atom, "sent", Type::DINT, &[]);
        let (has_elapsed, restart) = self.clock(cycle);
        let mut renew = ActionBuilder::default();
        renew.when(has_elapsed, Span::NOWHERE, |action| {
            action.push(restart, Span::NOWHERE);
            action.assign(sent, ZERO, Span::NOWHERE);
        });
        self.system.atoms[self.atom].add_passive_port("tick", &renew.finish());
        self.order.optional.push(self.request);
        let count = Operation::Assign(sent.into(), one_more(Expr::load(sent), limit));
        step.when(with(sent, Binary::Less, Expr::Constant(limit)))
            .doing(Action::of([count]))
            .captioned(format!("[sent < {limit}]"))
    }

    /// The condition that a period has passed on a new clock, and the operation that begins the next.
    fn clock(&mut self, period: Time) -> (Expr, Operation) {
        let since = self.system.add_variable(self.atom, "since", Type::Clock(Timebase::Wall), &[]);
        let has_elapsed =
            Expr::Age(Timebase::Wall, since.into()).compare_time(Binary::GreaterOrEqual, period);
        (has_elapsed, Operation::Restart(Timebase::Wall, since.into()))
    }
}
