//! Alarms that a monitor raises between two scans, in a system that has assumptions.
//!
//! Those are judged at the end of a scan. Such an alarm counts only if the behaviour then meets
//! them, or if it ends before, which is also how a run treats it.

use plcbip_components::{Action, AlarmId, Expr, Operation, Slot, Type};
use plcbip_connectors::{Claim, Meaning, Monitor, Observation, PropertyId, System};

use super::{Judgement, Request, Verdict, add_endings, decide};
use crate::{Counterexample, Limits, trail};

const UNJUDGED: &str = "it hangs on scans that the assumptions rule out, or that end in a deadlock \
    or a runtime error. Mend those first.";

/// The judgement that stands, given one that takes no account of the assumptions to come.
pub fn confirm(system: &System, first: Judgement, request: &Request, limits: Limits) -> Judgement {
    let deferred = first.behaviour.as_ref().and_then(|_| deferring(system, first.property));
    let Some(mut deferred) = deferred else { return first };
    let properties = [&[first.property][..], &add_endings(&mut deferred)].concat();
    let mut endings =
        decide(&deferred, &Request { properties, ..*request }, limits, &|_, _| {}).judgements;
    let second = endings.remove(0);
    if second.behaviour.is_some() || matches!(second.verdict, Verdict::Unknown(_)) {
        return second;
    }
    let passes_alarm = |ending: &Judgement| {
        let ((goal, _), (_, whole)) = (first.behaviour.as_ref()?, ending.behaviour.as_ref()?);
        let part = trail::confirm(system, *goal, &whole.trail, &|| false)?;
        Some((*goal, Counterexample { deciding: whole.deciding.clone(), ..part }))
    };
    if let Some(behaviour) = endings.iter().find_map(passes_alarm) {
        return Judgement { behaviour: Some(behaviour), ..first };
    }
    let verdict = match endings.into_iter().find(|ending| ending.verdict != Verdict::Proved) {
        None => return second,
        Some(Judgement { verdict: Verdict::Violated, .. }) => Verdict::Unknown(UNJUDGED.to_owned()),
        Some(open) => open.verdict,
    };
    Judgement { verdict, engine: None, ..second }
}

/// The system in which the alarms of `property` wait for the end of the scan, if that can matter.
fn deferring(system: &System, property: PropertyId) -> Option<System> {
    let assumes = |it: &Monitor| it.property.is_none() && it.observes == Observation::Scans;
    let is_early =
        |it: &Monitor| it.property == Some(property) && it.observes == Observation::Steps;
    let meaning = match system.properties[property].claim {
        Claim::Safety | Claim::Appointment => Meaning::Violation(property),
        Claim::Reachable => Meaning::Witness(property),
        _ => return None,
    };
    system.monitors.iter().any(assumes).then_some(())?;
    let position = system.monitors.iter().position(is_early)?;
    let (mut deferred, mut monitor) = (system.clone(), system.monitors[position].clone());
    let is_due = deferred.add_variable(monitor.atom, "__is_due", Type::Bool, &[]);
    let is_held_back = |alarm: AlarmId| system.alarms[alarm].meaning == meaning;
    let alarm = system.alarms.indices().find(|alarm| is_held_back(*alarm))?;
    let clauses = &mut deferred.monitors[position].clauses;
    clauses.iter_mut().for_each(|clause| *clause = noting(clause, is_due, is_held_back));
    monitor.observes = Observation::Scans;
    monitor.clauses = vec![Action::of([Operation::Raise(alarm, Expr::load(is_due))])];
    deferred.monitors.push(monitor);
    Some(deferred)
}

/// Sets `is_due` where `clause` raises one of some alarms.
fn noting(clause: &Action, is_due: Slot, is_held_back: impl Fn(AlarmId) -> bool) -> Action {
    clause.with_operations(|operation| match operation {
        Operation::Raise(alarm, holds) if is_held_back(*alarm) => {
            Operation::Assign(is_due.into(), holds.clone().or(Expr::load(is_due)))
        }
        other => other.clone(),
    })
}
