//! The timer of a stored action, which outlasts the step that starts it.

use plcbip_components::Binary;

use super::code::{Builder, age, and, assign, no_time, operation, restart, set, when};
use crate::syntax::{Expr, Statement};

pub struct Countdown {
    pub is_running: Expr,
    duration: Expr,
    since: Expr,
}

impl Countdown {
    pub fn declare(builder: &mut Builder, name: &str) -> Countdown {
        Countdown {
            is_running: builder.latch(&format!("{name}_running"), false),
            duration: builder.state(&format!("{name}_duration"), "TIME"),
            since: builder.state(&format!("{name}_since"), "__CLOCK"),
        }
    }

    pub fn start(&self, duration: &Expr) -> Vec<Statement> {
        let duration = assign(&self.duration, duration.clone());
        vec![duration, set(&self.is_running, true), restart(&self.since)]
    }

    /// Like [`Countdown::start`], but a duration of zero stops it.
    pub fn start_unless_zero(&self, duration: &Expr) -> Vec<Statement> {
        let is_positive = operation(self.duration.clone(), Binary::Greater, no_time(duration.span));
        let duration = assign(&self.duration, duration.clone());
        vec![duration, assign(&self.is_running, is_positive), restart(&self.since)]
    }

    pub fn stop(&self) -> Statement {
        set(&self.is_running, false)
    }

    /// Stops and runs `then`, once the duration has passed.
    pub fn on_expiry(&self, mut then: Vec<Statement>) -> Statement {
        let is_over = operation(age(&self.since), Binary::GreaterOrEqual, self.duration.clone());
        then.push(self.stop());
        when(and(self.is_running.clone(), is_over), then)
    }

    /// Makes all states of a stopped countdown one.
    pub fn rest(&self) -> Statement {
        let forget = assign(&self.duration, no_time(self.duration.span));
        when(!self.is_running.clone(), vec![restart(&self.since), forget])
    }
}
