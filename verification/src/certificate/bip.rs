//! A BIP system as a machine, as `Bip.v` defines it.

use plcbip_connectors::{InteractionId, Observation, Participation};

use super::language::{Event, Expr, Machine, Move, Operator, Stmt, Variable};

/// The moves for a faulty guard and for a deadlock come before those of the interactions.
pub const FAILURE_MOVES: usize = 2;

/// How many chains of priority rules are followed.
const CHAIN_LIMIT: usize = 200_000;

#[derive(Clone)]
pub struct Transition {
    pub source: u32,
    pub target: u32,
    pub guard: Expr,
    pub action: Stmt,
}

/// What a port or a connector contributes to a step.
#[derive(Clone)]
pub struct Part {
    pub enabled: Expr,
    transfers: Stmt,
    atoms_move: Stmt,
}

#[derive(Clone)]
pub struct Member {
    pub role: Participation,
    pub part: Part,
    pub condition: Expr,
    pub transfer: Stmt,
}

pub struct Rule {
    pub lower: Vec<InteractionId>,
    pub higher: Vec<InteractionId>,
    pub applies: Expr,
}

pub struct Interaction {
    pub connector: Part,
    pub ends_scan: bool,
}

pub struct Bip {
    pub declared: Vec<num_bigint::BigInt>,
    pub interactions: Vec<Interaction>,
    pub priorities: Vec<Rule>,
    pub guard_fails: Expr,
}

impl Part {
    pub fn port(location: Variable, transitions: &[Transition]) -> Part {
        let can_take = |transition: &Transition| {
            let is_there =
                Expr::Var(location).apply(Operator::Equal, Expr::constant(transition.source));
            is_there.and(transition.guard.clone())
        };
        let take = |transition: &Transition| {
            let arrive = Stmt::Assign(location, Expr::constant(transition.target));
            Stmt::all([Stmt::Assume(can_take(transition).old()), transition.action.clone(), arrive])
        };
        Part {
            enabled: Expr::any_of(transitions.iter().map(can_take)),
            transfers: Stmt::skip(),
            atoms_move: Stmt::one_of(transitions.iter().map(take).collect()),
        }
    }

    pub fn connector(members: &[Member], condition: Expr, transfer: Stmt) -> Part {
        let ready = |role| {
            Vec::from_iter(
                members.iter().filter(|member| member.role == role).map(Member::is_ready),
            )
        };
        let triggers = Some(ready(Participation::Trigger)).filter(|all| !all.is_empty());
        let is_triggered = triggers.map_or(Expr::constant(true), Expr::any_of);
        let passes = |member: &Member| {
            member.if_ready(Stmt::all([member.transfer.clone(), member.part.transfers.clone()]))
        };
        Part {
            enabled: Expr::all_of(ready(Participation::Required)).and(is_triggered.and(condition)),
            transfers: Stmt::all([transfer].into_iter().chain(members.iter().map(passes))),
            atoms_move: Stmt::all(
                members.iter().map(|member| member.if_ready(member.part.atoms_move.clone())),
            ),
        }
    }
}

impl Member {
    fn is_ready(&self) -> Expr {
        self.part.enabled.clone().and(self.condition.clone())
    }

    fn if_ready(&self, step: Stmt) -> Stmt {
        match self.role {
            Participation::Required => step,
            _ => Stmt::branch(self.is_ready().old(), step, Stmt::skip()),
        }
    }
}

/// Both are in ascending order.
fn meet(these: &[InteractionId], those: &[InteractionId]) -> bool {
    these.iter().any(|one| those.binary_search(one).is_ok())
}

/// Follows chains of rules, each rule at most once in a chain.
struct Chains<'a> {
    rules: &'a [Rule],
    taken: Vec<usize>,
    followed: usize,
}

type Goal<'a> = &'a dyn Fn(&[InteractionId]) -> Expr;

impl Chains<'_> {
    fn leads_up(&mut self, names: &[InteractionId], goal: Goal) -> Expr {
        let is_next = |at: &usize| !self.taken.contains(at) && meet(names, &self.rules[*at].lower);
        let next: Vec<_> = (0..self.rules.len()).filter(is_next).collect();
        Expr::any_of(next.into_iter().map(|at| self.through(at, goal)))
    }

    fn through(&mut self, at: usize, goal: Goal) -> Expr {
        let rule = &self.rules[at];
        self.followed += 1;
        if self.followed > CHAIN_LIMIT {
            return Expr::FALSE;
        }
        self.taken.push(at);
        let further = self.leads_up(&rule.higher, goal);
        self.taken.pop();
        rule.applies.clone().and(goal(&rule.higher).or(further))
    }
}

impl Bip {
    /// `None` if the priorities form too many chains.
    pub fn observed(self, start: Stmt, monitors: &[(Observation, Stmt)]) -> Option<Machine> {
        let observe = |is_scan_end: bool| {
            let looks =
                monitors.iter().filter(|(when, _)| is_scan_end || *when == Observation::Steps);
            Stmt::all(looks.map(|(_, body)| body.clone()))
        };
        let mut chains = Chains { rules: &self.priorities, taken: Vec::new(), followed: 0 };
        let closes = |(at, rule): (usize, &Rule)| {
            chains.through(at, &|names| Expr::constant(meet(names, &rule.lower)))
        };
        let is_faulty =
            self.guard_fails.or(Expr::any_of(self.priorities.iter().enumerate().map(closes)));
        let is_live =
            Expr::any_of(self.interactions.iter().map(|each| each.connector.enabled.clone()));
        let mut moves = vec![
            Move { guard: is_faulty.clone(), action: Stmt::end_with(Event::RuntimeError) },
            Move {
                guard: (!is_live).and(!is_faulty.clone()),
                action: Stmt::end_with(Event::Deadlock),
            },
        ];
        let one_is_enabled = |names: &[InteractionId]| {
            Expr::any_of(
                names.iter().map(|id| self.interactions[id.index()].connector.enabled.clone()),
            )
        };
        for (at, Interaction { connector, ends_scan }) in self.interactions.iter().enumerate() {
            let is_blocked = chains.leads_up(&[InteractionId::new(at)], &one_is_enabled);
            let Part { enabled, transfers, atoms_move } = connector.clone();
            let action = Stmt::all([transfers, atoms_move, observe(*ends_scan)]);
            moves.push(Move { guard: enabled.and(!is_blocked.or(is_faulty.clone())), action });
        }
        let prologue = Stmt::all([start, observe(false)]);
        (chains.followed <= CHAIN_LIMIT).then_some(Machine {
            declared: self.declared,
            prologue,
            moves,
        })
    }
}
