//! When an action is active, after the `ACTION_CONTROL` block of IEC 61131-3: each association can
//! make it so, and `R` overrides all but `P1` and `P0`.

use super::code::{Builder, and, assign, or, set, when};
use super::countdown::Countdown;
use super::evolution::{Activities, Activity};
use super::net::{Action, Qualifier, Target};
use crate::profile::Conventions;
use crate::syntax::Expr;

/// Gives whether `action` is active. A variable is written.
pub fn control(
    builder: &mut Builder,
    name: &str,
    action: &Action,
    steps: &Activities,
    conventions: &Conventions,
) -> Expr {
    let resets =
        action.associations.iter().filter(|each| matches!(each.qualifier, Qualifier::Reset));
    let is_reset = builder.any(resets.map(|each| steps[each.step].is_active.clone()));
    let (mut levels, mut stores, mut edges) = (Vec::new(), Vec::new(), Vec::new());
    for (number, association) in action.associations.iter().enumerate() {
        let (step, timer) = (&steps[association.step], format!("{name}_timer{number}"));
        let is_active = step.is_active.clone();
        match &association.qualifier {
            Qualifier::Reset => {}
            Qualifier::Null | Qualifier::NonStored => levels.push(is_active),
            Qualifier::Pulse => levels.push(step.is_entered.clone()),
            Qualifier::Entry => edges.push(step.is_entered.clone()),
            Qualifier::Exit => edges.push(step.is_left.clone()),
            Qualifier::Limited(limit) => levels.push(and(is_active, !step.has_lasted(limit))),
            Qualifier::Delayed(delay) => levels.push(and(is_active, step.has_lasted(delay))),
            Qualifier::Set => stores.push(is_active),
            Qualifier::DelayedStored(delay) => {
                let is_left =
                    conventions.delayed_store_survives_leaving.then(|| step.is_left.clone());
                stores.push(and(is_left.into_iter().fold(is_active, or), step.has_lasted(delay)));
            }
            Qualifier::StoredDelayed(delay) => {
                stores.push(count_down(builder, &timer, step, delay, &is_reset).has_expired);
            }
            Qualifier::StoredLimited(limit) => {
                levels.push(count_down(builder, &timer, step, limit, &is_reset).is_running);
            }
        }
    }
    if !stores.is_empty() {
        let is_stored = builder.latch(&format!("{name}_stored"), false);
        let is_kept = or(is_stored.clone(), builder.any(stores));
        builder.push(assign(&is_stored, and(is_kept, !is_reset.clone())));
        levels.push(is_stored);
    }
    edges.push(and(builder.any(levels), !is_reset));
    let is_active = builder.keep(&format!("{name}_active"), builder.any(edges));
    if let Target::Variable(variable) = &action.target {
        builder.push(assign(variable, is_active.clone()));
    }
    is_active
}

struct Progress {
    is_running: Expr,
    /// In this scan.
    has_expired: Expr,
}

/// A timer that starts when `step` is entered, unless it still runs.
fn count_down(
    builder: &mut Builder,
    name: &str,
    step: &Activity,
    duration: &Expr,
    is_reset: &Expr,
) -> Progress {
    let timer = Countdown::declare(builder, name);
    let has_expired = builder.temporary(&format!("{name}_expired"), "BOOL");
    let expiry = timer.on_expiry(vec![set(&has_expired, true)]);
    let mut start = timer.start(duration);
    // A duration of zero is over at once.
    start.push(expiry.clone());
    builder.push(expiry);
    builder.push(when(and(step.is_entered.clone(), !timer.is_running.clone()), start));
    builder.push(when(is_reset.clone(), vec![timer.stop()]));
    builder.push(timer.rest());
    Progress { is_running: timer.is_running, has_expired }
}
