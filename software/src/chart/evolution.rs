//! The times of the steps, and the firing of the transitions.

use index_vec::IndexVec;
use plcbip_components::Binary;

use super::code::{
    Builder, age, and, assign, either, no_time, operation, or, probe, restart, set, when,
};
use super::net::{Net, StepId, Transition};
use crate::coverage::Point;
use crate::profile::Conventions;
use crate::syntax::chart::Step;
use crate::syntax::{Expr, Statement};

/// What an association can ask of its step, after the transitions have fired.
pub struct Activity {
    pub is_active: Expr,
    pub is_entered: Expr,
    pub is_left: Expr,
    time: Expr,
}

pub type Activities = IndexVec<StepId, Activity>;

impl Activity {
    pub fn has_lasted(&self, duration: &Expr) -> Expr {
        operation(self.time.clone(), Binary::GreaterOrEqual, duration.clone())
    }
}

pub fn flag(step: &Step) -> Expr {
    step.name.to_expr().member("X")
}

fn time(step: &Step) -> Expr {
    step.name.to_expr().member("T")
}

fn clock(step: &Step) -> Expr {
    step.name.to_expr().member("__since")
}

/// The clock of a step that was active before needs the restart.
pub fn enter(step: &Step) -> [Statement; 3] {
    [set(&flag(step), true), assign(&time(step), no_time(step.name.span)), restart(&clock(step))]
}

/// Counts the steps that are active as a scan begins.
pub fn count_active(builder: &mut Builder, net: &Net) {
    net.steps.iter().for_each(|step| builder.push(count_step(step, flag(step))));
}

fn count_step(step: &Step, condition: Expr) -> Statement {
    probe(Point::Step(step.name.name.clone()), condition, step.name.span)
}

/// Counts a transition, and the steps that it enters.
pub fn count_firing(net: &Net, transition: &Transition) -> Vec<Statement> {
    let names = |steps: &[StepId]| {
        steps.iter().map(|&step| net.steps[step].name.name.as_str()).collect::<Vec<_>>().join(" & ")
    };
    let name = format!("{} -> {}", names(&transition.from), names(&transition.to));
    let always = Expr::boolean(true, transition.span);
    let entries = transition.to.iter().map(|&step| count_step(&net.steps[step], always.clone()));
    entries
        .chain([probe(Point::Transition(name.into()), always.clone(), transition.span)])
        .collect()
}

/// Brings `T` of the active steps up to date, and notes which they are.
pub fn advance_time(builder: &mut Builder, net: &Net, conventions: &Conventions) -> Activities {
    let is_first_scan = conventions.first_scan_enters_initial_step.then(|| {
        let has_begun = builder.latch("has_begun", false);
        let is_first_scan = builder.keep("is_first_scan", !has_begun.clone());
        builder.push(set(&has_begun, true));
        is_first_scan
    });
    let activity = |(id, step): (StepId, &Step)| {
        let (is_active, clock) = (flag(step), clock(step));
        let is_starting = is_first_scan.clone().filter(|_| step.is_initial);
        if let Some(is_starting) = &is_starting {
            builder.push(when(is_starting.clone(), vec![restart(&clock)]));
        }
        let measure = assign(&time(step), age(&clock));
        builder.push(either(is_active.clone(), vec![measure], vec![restart(&clock)]));
        let was_active = match step.associations.is_empty() {
            true => is_active.clone(),
            false => builder.keep(&format!("was_active{}", id.index()), is_active.clone()),
        };
        let is_new = is_starting.into_iter().fold(!was_active.clone(), or);
        Activity {
            is_entered: and(is_active.clone(), is_new),
            is_left: and(!is_active.clone(), was_active),
            is_active,
            time: time(step),
        }
    };
    net.steps.iter_enumerated().map(activity).collect()
}

/// Works out the condition of `transition` into `result`.
pub fn evaluate(transition: &Transition, result: &Expr) -> Vec<Statement> {
    let test = when(transition.condition.clone(), vec![set(result, true)]);
    transition.preparation.iter().cloned().chain([test]).collect()
}

pub fn fire(builder: &mut Builder, net: &Net, conventions: &Conventions) {
    let fires: Vec<_> = (0..net.transitions.len())
        .map(|number| builder.temporary(&format!("fires{number}"), "BOOL"))
        .collect();
    if conventions.all_true_transitions_fire {
        select_all(builder, net, &fires);
    } else {
        select_first(builder, net, &fires);
    }
    for (transition, fires) in net.transitions.iter().zip(&fires) {
        builder.push(when(fires.clone(), leave(net, transition)));
    }
    for (transition, fires) in net.transitions.iter().zip(&fires) {
        let entries = transition.to.iter().flat_map(|&step| enter(&net.steps[step]));
        builder.push(when(fires.clone(), entries.chain(count_firing(net, transition)).collect()));
    }
}

pub fn leave(net: &Net, transition: &Transition) -> Vec<Statement> {
    let leave = |&step: &StepId| {
        let step = &net.steps[step];
        [set(&flag(step), false), restart(&clock(step))]
    };
    transition.from.iter().flat_map(leave).collect()
}

pub fn source_flags(net: &Net, transition: &Transition) -> Vec<Expr> {
    transition.from.iter().map(|&step| flag(&net.steps[step])).collect()
}

/// A transition fires unless one before it has taken one of its steps.
fn select_first(builder: &mut Builder, net: &Net, fires: &[Expr]) {
    let mut order: Vec<_> = net.transitions.iter().zip(fires).collect();
    order.sort_by_key(|(transition, _)| (transition.priority.is_none(), transition.priority));
    let mut taken: IndexVec<StepId, Option<Expr>> = net.steps.iter().map(|_| None).collect();
    let mut exits: IndexVec<StepId, usize> = net.steps.iter().map(|_| 0).collect();
    net.transitions.iter().flat_map(|each| &each.from).for_each(|&step| exits[step] += 1);
    for (transition, fires) in order {
        let is_free = transition.from.iter().filter_map(|&step| Some(!taken[step].clone()?));
        let is_enabled = builder.all(source_flags(net, transition).into_iter().chain(is_free));
        let mut then = evaluate(transition, fires);
        for &step in transition.from.iter().filter(|&&step| exits[step] > 1) {
            let declare = || builder.temporary(&format!("taken{}", step.index()), "BOOL");
            then.push(assign(taken[step].get_or_insert_with(declare), fires.clone()));
        }
        builder.push(when(is_enabled, then));
    }
}

/// As in matiec, every true transition fires. Only one with a priority takes its steps at once,
/// and so hides them from those that are tested later.
fn select_all(builder: &mut Builder, net: &Net, fires: &[Expr]) {
    let mut order: Vec<(&Transition, &Expr)> = Vec::new();
    for (transition, fires) in net.transitions.iter().zip(fires) {
        let before = transition.priority.and_then(|priority| {
            order.iter().position(|(other, _)| other.priority.unwrap_or(0) > priority)
        });
        order.insert(before.unwrap_or(order.len()), (transition, fires));
    }
    for (transition, fires) in order {
        let mut then = evaluate(transition, fires);
        if transition.priority.is_some() {
            then.push(when(fires.clone(), leave(net, transition)));
        }
        builder.push(when(builder.all(source_flags(net, transition)), then));
    }
}
