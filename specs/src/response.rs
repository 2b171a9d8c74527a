//! Bounded response: `whenever`, `then`, `within`.
//!
//! One response meets all open obligations, and the oldest runs out first. So a flag and one clock
//! are enough. The clock is restarted while nothing is pending, so that it tells no states apart.

use plcbip_components::{
    ActionBuilder, AlarmId, Binary, Expr, Operation, Slot, Span, Time, Timebase, Type,
};
use plcbip_connectors::{Dating, Meaning, Observation, PropertyId};
use plcbip_software::{Checked, syntax};

use crate::monitor::MonitorBuilder;
use crate::property::{Timed, trigger};

pub fn whenever(
    monitor: &mut MonitorBuilder,
    id: PropertyId,
    [premise, response]: [&syntax::Expr; 2],
    within: Timed,
) -> Checked<()> {
    let period = within.period(monitor, "within")?;
    let is_asked = monitor.condition(premise)?;
    trigger(monitor, id, is_asked.clone(), premise.span);
    let has_scans = monitor.observes == Observation::Scans;
    let dating = if has_scans { Dating::Scan } else { Dating::PreviousTick };
    let message = format!("there is no response within {}", within.time);
    let alarm = monitor.system.add_alarm(Meaning::Violation(id), message, response.span, dating);
    if has_scans && within.time < period {
        let is_answered = monitor.condition_under(is_asked.clone(), response)?;
        monitor.raise(alarm, is_asked.and(!is_answered));
        return Ok(());
    }

    let mut oldest = Obligation::new(monitor, response.span);
    let is_open = is_asked.or(Expr::load(oldest.pending));
    let stays_open = is_open.clone().and(!monitor.condition_under(is_open, response)?);
    if has_scans {
        oldest.renew(stays_open);
        oldest.expire(alarm, within.time - period);
    } else {
        // More steps may follow at the deadline's instant, so only a later one shows the miss.
        oldest.expire(alarm, within.time);
        oldest.renew(stays_open);
    }
    oldest.rest();
    monitor.clauses.push(oldest.clause.finish());
    Ok(())
}

/// The oldest open obligation, and the clause that follows it.
struct Obligation {
    pending: Slot,
    clock: Slot,
    timebase: Timebase,
    span: Span,
    clause: ActionBuilder,
}

impl Obligation {
    fn new(monitor: &mut MonitorBuilder, span: Span) -> Obligation {
        let timebase = monitor.timebase();
        let pending = monitor.variable("pending", Type::Bool);
        let clock = monitor.variable("waiting", Type::Clock(timebase));
        Obligation { pending, clock, timebase, span, clause: ActionBuilder::default() }
    }

    fn rest(&mut self) {
        let restart = Operation::Restart(self.timebase, self.clock.into());
        let is_idle = !Expr::load(self.pending);
        self.clause.when(is_idle, self.span, |clause| clause.push(restart, self.span));
    }

    fn renew(&mut self, stays_open: Expr) {
        self.rest();
        self.clause.assign(self.pending, stays_open, self.span);
    }

    /// A missed obligation is dropped, which bounds the clock.
    fn expire(&mut self, alarm: AlarmId, limit: Time) {
        let age = Expr::Age(self.timebase, self.clock.into());
        let is_missed = Expr::load(self.pending).and(age.compare_time(Binary::Greater, limit));
        self.clause.when(is_missed, self.span, |clause| {
            clause.push(Operation::Raise(alarm, Expr::TRUE), self.span);
            clause.assign(self.pending, Expr::FALSE, self.span);
        });
    }
}
