//! Connectors: which ports fire together, and the data that they pass.

use plcbip_components::{Action, AtomId, Expr, Name, PortId, Span};

index_vec::define_index_type! {
    pub struct InteractionId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PortRef {
    pub atom: AtomId,
    pub port: PortId,
}

/// A rendezvous or a broadcast. No atom appears twice in it, however deeply.
///
/// A member is *ready* if its part is enabled and then its guard holds. The connector is *enabled*
/// if all required members are ready, some trigger is ready where there are any, and then its own
/// guard holds. When it fires, all ready members take part. Its own action runs first, then for
/// each of those members in order, the member's action and what an inner connector does.
#[derive(Clone, Debug)]
pub struct Connector {
    pub name: Name,
    pub span: Span,
    pub members: Vec<Member>,
    pub guard: Expr,
    pub action: Action,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub participation: Participation,
    pub part: Part,
    pub guard: Expr,
    pub action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Participation {
    /// A port of a rendezvous.
    Required,
    /// A sender of a broadcast.
    Trigger,
    /// A receiver of a broadcast.
    Receiver,
}

#[derive(Clone, Debug)]
pub enum Part {
    /// Enabled if a transition with this port leaves the atom's location, and its guard holds.
    Port(PortRef),
    Connector(Box<Connector>),
}

/// A connector that fires on its own.
#[derive(Clone, Debug)]
pub struct Interaction {
    pub connector: Connector,
    pub role: Role,
}

/// What an interaction is to the PLC's cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// A connector of the scenario, or a step that one of its atoms takes alone.
    Environment,
    /// A step inside a scan or a handler.
    Software,
    /// A step of the interrupt scheduler.
    Interrupt,
    StartCycle,
    /// Ends a scan. Scan monitors observe after it.
    FinishCycle,
    Tick,
}

impl Participation {
    /// Whether such a member takes part whenever its connector fires, among members like `all`.
    pub fn is_certain(self, all: impl IntoIterator<Item = Participation>) -> bool {
        match self {
            Participation::Required => true,
            Participation::Trigger => all.into_iter().filter(|it| *it == self).nth(1).is_none(),
            Participation::Receiver => false,
        }
    }
}

impl Member {
    /// A member with no guard and no action.
    pub fn new(participation: Participation, part: Part) -> Member {
        Member { participation, part, guard: Expr::TRUE, action: Action::default() }
    }
}

impl Connector {
    /// A connector with no guard and no action.
    pub fn new(name: impl Into<Name>, span: Span, members: Vec<Member>) -> Connector {
        Connector { name: name.into(), span, members, guard: Expr::TRUE, action: Action::default() }
    }

    pub fn rendezvous(
        name: impl Into<Name>,
        ports: impl IntoIterator<Item = PortRef>,
    ) -> Connector {
        let member = |port| Member::new(Participation::Required, Part::Port(port));
        Connector::new(name, Span::NOWHERE, ports.into_iter().map(member).collect())
    }

    /// Calls `visit` with this connector and each one inside it, the outer first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Connector)) {
        visit(self);
        for member in &self.members {
            if let Part::Connector(inner) = &member.part {
                inner.walk(visit);
            }
        }
    }

    /// Calls `visit` with each port, however deep, in the order in which their atoms act.
    pub fn for_each_port(&self, visit: &mut dyn FnMut(PortRef)) {
        for member in &self.members {
            match &member.part {
                Part::Port(port) => visit(*port),
                Part::Connector(inner) => inner.for_each_port(visit),
            }
        }
    }

    /// Calls `visit` with each port, and whether it takes part whenever this connector fires.
    pub fn for_each_port_with_certainty(&self, visit: &mut dyn FnMut(PortRef, bool)) {
        for member in &self.members {
            let is_certain =
                member.participation.is_certain(self.members.iter().map(|it| it.participation));
            match &member.part {
                Part::Port(port) => visit(*port, is_certain),
                Part::Connector(inner) => inner.for_each_port_with_certainty(&mut |port, is_so| {
                    visit(port, is_certain && is_so)
                }),
            }
        }
    }

    /// Calls `visit` with each guard and action of this connector and of those inside it.
    pub fn for_each_clause<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr, &'a Action)) {
        self.walk(&mut |connector| {
            visit(&connector.guard, &connector.action);
            connector.members.iter().for_each(|member| visit(&member.guard, &member.action));
        });
    }
}
