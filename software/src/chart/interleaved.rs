//! The semantics of Blech and Ould Biha's CertPLC, in which each scan makes one freely chosen move:
//!
//! - it runs a pending action;
//! - it takes a true transition whose steps are active and have no pending action, which makes the
//!   actions of the steps after it pending;
//! - it reactivates an active step that has no true transition, which makes its actions pending.

use index_vec::IndexVec;
use plcbip_components::{Binary, Diagnostic};

use super::FREE_CHOICE;
use super::code::{Builder, assign, call, integer, operation, set, when};
use super::evolution::{advance_time, count_firing, enter, evaluate, flag, leave, source_flags};
use super::net::{Action, Net, Qualifier, StepId, Target};
use crate::profile::Conventions;
use crate::syntax::{Expr, ExprKind, Statement};

struct Move {
    is_enabled: Expr,
    effect: Vec<Statement>,
}

/// The flags that say whether the actions of one step are pending.
#[derive(Default)]
struct Duties {
    on_entry: Vec<Expr>,
    on_reactivation: Vec<Expr>,
}

pub fn scan(builder: &mut Builder, net: &Net, conventions: &Conventions) {
    advance_time(builder, net, conventions);
    let mut duties = net.steps.iter().map(|_| Duties::default()).collect();
    let mut moves = Vec::new();
    for action in &net.actions {
        refuse_other_qualifiers(builder, action);
        moves.extend(execution(builder, net, action, &mut duties));
    }
    moves.extend(evolutions(builder, net, &duties));
    make_one(builder, moves);
    for action in &net.actions {
        if let Target::Variable(variable) = &action.target {
            let steps = action.associations.iter().map(|each| flag(&net.steps[each.step]));
            builder.push(assign(variable, builder.any(steps)));
        }
    }
}

fn refuse_other_qualifiers(builder: &mut Builder, action: &Action) {
    for association in &action.associations {
        match (&association.qualifier, &action.target) {
            (Qualifier::Null | Qualifier::NonStored, _)
            | (Qualifier::Pulse | Qualifier::Entry, Target::Code(_)) => {}
            _ => builder.report(
                Diagnostic::error(association.span, "`sfc: interleaved` lacks this qualifier")
                    .hint("it has `N`, and for an action with code also `P` and `P1`"),
            ),
        }
    }
}

fn execution(
    builder: &mut Builder,
    net: &Net,
    action: &Action,
    duties: &mut IndexVec<StepId, Duties>,
) -> Option<Move> {
    let Target::Code(index) = action.target else { return None };
    let is_initial = action.associations.iter().any(|each| net.steps[each.step].is_initial);
    let is_pending = builder.latch(&format!("pending{index}"), is_initial);
    for association in &action.associations {
        let duties = &mut duties[association.step];
        duties.on_entry.push(is_pending.clone());
        if matches!(association.qualifier, Qualifier::Null | Qualifier::NonStored) {
            duties.on_reactivation.push(is_pending.clone());
        }
    }
    let mut effect = builder.call_action(index, false);
    effect.push(set(&is_pending, false));
    Some(Move { is_enabled: is_pending, effect })
}

/// The transitions and the reactivations.
fn evolutions(builder: &mut Builder, net: &Net, duties: &IndexVec<StepId, Duties>) -> Vec<Move> {
    let raise = |flags: &[Expr]| flags.iter().map(|flag| set(flag, true)).collect::<Vec<_>>();
    let mut stays: IndexVec<StepId, _> = net.steps.iter().map(|step| vec![flag(step)]).collect();
    let mut moves = Vec::new();
    for (number, transition) in net.transitions.iter().enumerate() {
        let holds = builder.temporary(&format!("holds{number}"), "BOOL");
        let sources = source_flags(net, transition);
        builder.push(when(builder.any(sources.clone()), evaluate(transition, &holds)));
        transition.from.iter().for_each(|&step| stays[step].push(!holds.clone()));
        let pending = transition.from.iter().flat_map(|&step| duties[step].on_entry.clone());
        let needs = sources.into_iter().chain([holds]).chain(pending.map(|flag| !flag));
        let mut effect = leave(net, transition);
        effect.extend(count_firing(net, transition));
        for &step in &transition.to {
            effect.extend(enter(&net.steps[step]));
            effect.extend(raise(&duties[step].on_entry));
        }
        moves.push(Move { is_enabled: builder.all(needs), effect });
    }
    moves.extend(stays.into_iter().zip(duties).map(|(needs, duties)| Move {
        is_enabled: builder.all(needs),
        effect: raise(&duties.on_reactivation),
    }));
    moves
}

/// Numbers the enabled moves from 1 and chooses among these numbers, so that no choice is in vain.
fn make_one(builder: &mut Builder, moves: Vec<Move>) {
    let span = builder.span;
    let (count, chosen) = (builder.temporary("moves", "DINT"), builder.temporary("chosen", "DINT"));
    let mut effects = Vec::new();
    for (index, Move { is_enabled, effect }) in moves.into_iter().enumerate() {
        let number = builder.temporary(&format!("move{index}"), "DINT");
        let next = operation(count.clone(), Binary::Add, integer(1, span));
        builder.push(when(is_enabled, vec![assign(&count, next), assign(&number, count.clone())]));
        effects.push(when(operation(chosen.clone(), Binary::Equal, number), effect));
    }
    let choice = call(FREE_CHOICE, vec![integer(1, span), count.clone()], span);
    effects.insert(0, assign(&chosen, Expr::new(ExprKind::Call(choice), span)));
    builder.push(when(operation(count, Binary::Greater, integer(0, span)), effects));
}
