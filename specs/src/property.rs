//! The forms of a property, and the monitors of those that speak of single observations.

use plcbip_components::{
    Action, Binary, Diagnostic, Expr, Name, Operation, Scalar, Span, Time, Type, Unary,
};
use plcbip_connectors::{Claim, Dating, Meaning, Observation, PropertyId};
use plcbip_software::Checked;
use plcbip_software::syntax::{self, ExprKind, Operator};

use crate::monitor::{MonitorBuilder, Scope};
use crate::{response, temporal};

/// A property as a scenario states it.
pub struct Specification {
    pub name: Name,
    pub span: Span,
    pub observes: Observation,
    pub form: Form,
}

pub enum Form {
    Always(syntax::Expr),
    Never(syntax::Expr),
    Whenever { premise: syntax::Expr, response: syntax::Expr, within: Timed },
    At { instant: Timed, expect: syntax::Expr },
    Reachable(syntax::Expr),
    Recoverable(syntax::Expr),
    Temporal { formula: syntax::Expr, fair: Vec<syntax::Expr> },
}

/// A time, and where it is written.
#[derive(Clone, Copy)]
pub struct Timed {
    pub time: Time,
    pub span: Span,
}

impl Specification {
    /// Adds the property and its monitor. After an error, the system is of no use.
    pub fn add_to(&self, scope: Scope) -> Checked<PropertyId> {
        let claim = match self.form {
            Form::At { .. } => Claim::Appointment,
            Form::Reachable(_) => Claim::Reachable,
            Form::Recoverable(_) => Claim::Recoverable(self.observes),
            // A temporal claim takes this one's place once its automaton is built.
            _ => Claim::Safety,
        };
        let id = scope.system.add_property(self.name.clone(), self.span, claim);
        let name = format!("monitor({})", self.name).into();
        let mut monitor = MonitorBuilder::new(scope, name, Some(id), self.observes);
        match &self.form {
            Form::Always(condition) => always(&mut monitor, id, condition)?,
            Form::Never(condition) => never(&mut monitor, id, condition)?,
            Form::Whenever { premise, response, within } => {
                response::whenever(&mut monitor, id, [premise, response], *within)?;
            }
            Form::At { instant, expect } => at(&mut monitor, id, *instant, expect)?,
            Form::Reachable(goal) | Form::Recoverable(goal) => {
                let is_reached = monitor.condition(goal)?;
                let witness = monitor.alarm(Meaning::Witness(id), "it is reached", goal.span);
                monitor.raise(witness, is_reached);
            }
            Form::Temporal { formula, fair } => {
                return temporal::add(monitor, id, formula, fair).map(|()| id);
            }
        }
        monitor.finish();
        Ok(id)
    }
}

impl Timed {
    /// The distance between the monitor's observations, if this time makes sense to it.
    pub(crate) fn period(self, monitor: &MonitorBuilder, key: &str) -> Checked<Time> {
        if self.time < Time::ZERO {
            return Err(Diagnostic::error(self.span, format!("`{key}` cannot be negative")));
        }
        monitor.period().ok_or_else(|| needs_time(key, self.span))
    }
}

pub(crate) fn needs_time(what: &str, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("`{what}` needs time, and this model has none"))
        .hint("time passes where there is software, or a component with a `tick` port")
}

pub(crate) fn trigger(monitor: &mut MonitorBuilder, id: PropertyId, premise: Expr, span: Span) {
    let alarm = monitor.alarm(Meaning::Trigger(id), "the premise is met", span);
    monitor.raise(alarm, premise);
}

/// Each conjunct is a clause of its own, so that a step pays only for those that it touches.
fn always(monitor: &mut MonitorBuilder, id: PropertyId, condition: &syntax::Expr) -> Checked<()> {
    let mut conjuncts = Vec::new();
    monitor.condition(condition)?.into_conjuncts(&mut conjuncts);
    if let ExprKind::Binary(Operator::Implies, premise, _) = &*condition.kind {
        let is_met = monitor.condition(premise)?;
        trigger(monitor, id, is_met, premise.span);
    }
    let alarm = monitor.alarm(Meaning::Violation(id), "the condition is false", condition.span);
    conjuncts.into_iter().for_each(|conjunct| monitor.raise(alarm, !conjunct));
    Ok(())
}

fn never(monitor: &mut MonitorBuilder, id: PropertyId, condition: &syntax::Expr) -> Checked<()> {
    let mut disjuncts = Vec::new();
    into_disjuncts(monitor.condition(condition)?, &mut disjuncts);
    let alarm = monitor.alarm(Meaning::Violation(id), "the condition is true", condition.span);
    disjuncts.into_iter().for_each(|disjunct| monitor.raise(alarm, disjunct));
    Ok(())
}

/// The parts of a disjunction, each of which can be evaluated without the others.
fn into_disjuncts(whole: Expr, parts: &mut Vec<Expr>) {
    let [left, right] = match whole {
        Expr::Binary(Binary::Or, Scalar::Bool, operands) => *operands,
        Expr::Select(operands) if operands[1] == Expr::TRUE && !operands[2].can_raise() => {
            let [left, _, right] = *operands;
            [left, right]
        }
        Expr::Unary(Unary::Not, Scalar::Bool, negated) => {
            let mut conjuncts = Vec::new();
            negated.into_conjuncts(&mut conjuncts);
            return parts.extend(conjuncts.into_iter().map(|conjunct| !conjunct));
        }
        whole => return parts.push(whole),
    };
    into_disjuncts(left, parts);
    into_disjuncts(right, parts);
}

fn at(
    monitor: &mut MonitorBuilder,
    id: PropertyId,
    instant: Timed,
    expect: &syntax::Expr,
) -> Checked<()> {
    let period = instant.period(monitor, "at")?;
    let excess = Time(instant.time.0.checked_rem(period.0).unwrap_or(0));
    if excess != Time::ZERO {
        let (time, before) = (instant.time, instant.time - excess);
        let message = format!("nothing is observed at {time}: observations lie {period} apart");
        let hint = format!("write {before} or {}", before + period);
        return Err(Diagnostic::error(instant.span, message).hint(hint));
    }
    let now = Expr::Now(monitor.timebase());
    let is_due = now.clone().compare_time(Binary::Equal, instant.time);
    let fails = is_due.clone().and(!monitor.condition_under(is_due.clone(), expect)?);
    let mut raise = |meaning, message: &str, dating, condition| {
        Operation::Raise(monitor.system.add_alarm(meaning, message, expect.span, dating), condition)
    };
    let (violation, witness) = (Meaning::Violation(id), Meaning::Witness(id));
    let (unmet, observed) = ("the expectation is not met", "the instant is observed");
    let clause = match monitor.observes {
        Observation::Scans => Action::of([
            raise(violation, unmet, Dating::Scan, fails),
            raise(witness, observed, Dating::Scan, is_due),
        ]),
        // Only the next tick shows which observation of the instant was the last.
        Observation::Steps => {
            let is_over = now.compare_time(Binary::Equal, instant.time + period);
            let witness = raise(witness, observed, Dating::PreviousTick, is_over.clone());
            let failed = monitor.variable("failed", Type::Bool);
            let alarm =
                monitor.system.add_alarm(violation, unmet, expect.span, Dating::PreviousTick);
            let violation = Operation::Raise(alarm, is_over.and(Expr::load(failed)));
            Action::of([violation, witness, Operation::Assign(failed.into(), fails)])
        }
    };
    monitor.clauses.push(clause);
    Ok(())
}
