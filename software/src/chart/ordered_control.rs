//! When an action is active in matiec: each association writes the action's flag or variable, in
//! the order of the steps, so a later one can undo an earlier one.
//!
//! All associations of an action share one timer that stores it and one that resets it.

use plcbip_components::Diagnostic;

use super::code::{Builder, and, assign, either, or, set, when};
use super::countdown::Countdown;
use super::evolution::{Activities, Activity};
use super::net::{Action, Association, Qualifier, Target};
use crate::profile::Conventions;
use crate::syntax::{Expr, Statement};

/// What the associations of one action write.
struct Control {
    /// The variable, or the flag of an action with code.
    output: Expr,
    is_set: Expr,
    is_reset: Expr,
    delay: Option<Countdown>,
    limit: Option<Countdown>,
}

/// Gives whether `action` is active. A variable is written.
pub fn control(
    builder: &mut Builder,
    name: &str,
    action: &Action,
    steps: &Activities,
    _: &Conventions,
) -> Expr {
    let control = Control::declare(builder, name, action);
    let timers = [(&control.delay, &control.is_set), (&control.limit, &control.is_reset)];
    let timers = timers.into_iter().filter_map(|(timer, flag)| Some((timer.as_ref()?, flag)));
    for (timer, flag) in timers.clone() {
        builder.push(timer.on_expiry(vec![set(flag, true)]));
    }
    for association in &action.associations {
        if let (Qualifier::Null, Target::Variable(_)) = (&association.qualifier, &action.target) {
            let message = "OpenPLC never writes a variable that is listed without a qualifier";
            builder.report(Diagnostic::warning(association.span, message).hint("add `N`"));
            continue;
        }
        let statements = control.associate(association, &steps[association.step]);
        statements.into_iter().for_each(|statement| builder.push(statement));
    }
    for (timer, flag) in timers {
        builder.push(when(flag.clone(), vec![timer.stop()]));
        builder.push(timer.rest());
    }
    let Control { output, is_set, is_reset, .. } = control;
    if !action.associations.iter().any(|each| is_storing(&each.qualifier)) {
        return output;
    }
    if let Target::Variable(_) = action.target {
        let store = when(is_set, vec![set(&output, true)]);
        builder.push(either(is_reset, vec![set(&output, false)], vec![store]));
        return output;
    }
    let is_stored = builder.latch(&format!("{name}_stored"), false);
    builder.push(assign(&is_stored, and(or(is_stored.clone(), is_set), !is_reset)));
    or(output, is_stored)
}

fn is_storing(qualifier: &Qualifier) -> bool {
    is_delayed_store(qualifier)
        || matches!(qualifier, Qualifier::Set | Qualifier::Reset | Qualifier::StoredLimited(_))
}

fn is_delayed_store(qualifier: &Qualifier) -> bool {
    matches!(qualifier, Qualifier::StoredDelayed(_) | Qualifier::DelayedStored(_))
}

impl Control {
    fn declare(builder: &mut Builder, name: &str, action: &Action) -> Control {
        let has = |test: fn(&Qualifier) -> bool| {
            action.associations.iter().any(|association| test(&association.qualifier))
        };
        Control {
            output: match &action.target {
                Target::Variable(variable) => variable.clone(),
                Target::Code(_) => builder.temporary(&format!("{name}_active"), "BOOL"),
            },
            is_set: builder.temporary(&format!("{name}_set"), "BOOL"),
            is_reset: builder.temporary(&format!("{name}_reset"), "BOOL"),
            delay: has(is_delayed_store)
                .then(|| Countdown::declare(builder, &format!("{name}_delay"))),
            limit: has(|qualifier| matches!(qualifier, Qualifier::StoredLimited(_)))
                .then(|| Countdown::declare(builder, &format!("{name}_limit"))),
        }
    }

    fn associate(&self, association: &Association, step: &Activity) -> Vec<Statement> {
        let Activity { is_active, is_entered, is_left, .. } = step;
        let on = |condition: &Expr, flag, value| when(condition.clone(), vec![set(flag, value)]);
        let clear = on(is_left, &self.output, false);
        let start = |timer: &Option<Countdown>, duration| {
            let statements = timer.iter().flat_map(|timer| timer.start_unless_zero(duration));
            when(is_entered.clone(), statements.collect())
        };
        match &association.qualifier {
            Qualifier::Null => vec![on(is_active, &self.output, true)],
            Qualifier::NonStored => vec![on(is_active, &self.output, true), clear],
            Qualifier::Set => vec![on(is_active, &self.is_set, true)],
            Qualifier::Reset => vec![on(is_active, &self.is_reset, true)],
            Qualifier::Pulse | Qualifier::Entry => vec![assign(&self.output, is_entered.clone())],
            Qualifier::Exit => vec![assign(&self.output, is_left.clone())],
            Qualifier::Limited(limit) => {
                let write = assign(&self.output, !step.has_lasted(limit));
                vec![when(is_active.clone(), vec![write]), clear]
            }
            Qualifier::Delayed(delay) => {
                vec![on(&and(is_active.clone(), step.has_lasted(delay)), &self.output, true), clear]
            }
            Qualifier::StoredLimited(limit) => {
                vec![on(is_entered, &self.is_set, true), start(&self.limit, limit)]
            }
            Qualifier::StoredDelayed(delay) => vec![start(&self.delay, delay)],
            Qualifier::DelayedStored(delay) => {
                let stop = self.delay.iter().map(Countdown::stop).collect();
                vec![start(&self.delay, delay), when(is_left.clone(), stop)]
            }
        }
    }
}
