//! Skipping idle time.

use std::io;
use std::ops::ControlFlow;

use super::*;
use crate::{Ending, Verdict};

/// Sees only the last state.
#[derive(Default)]
struct End(Vec<Word>);

impl Observer for End {
    fn observe(&mut self, _: &Moment) -> io::Result<ControlFlow<()>> {
        Ok(ControlFlow::Continue(()))
    }

    fn looks(&self) -> bool {
        false
    }

    fn end(&mut self, state: &[Word]) {
        self.0 = state.to_vec();
    }
}

fn unwatched(system: &System, limit: Limit, backend: Backend) -> (Outcome, Vec<Word>) {
    let mut end = End::default();
    (simulate(system, Options { limit, seed: 1, backend }, &mut end).unwrap(), end.0)
}

/// A timer that counts its periods, and a claim that it does not count to `count`.
fn timer(period: Time, count: Word) -> (Model, PropertyId) {
    let mut model = Model::new();
    let clock = model.system.memory.declare("clock".into(), Type::Clock(Timebase::Wall), &[], None);
    let (periods, days) = (model.variable("periods", 0), model.variable("days", 0));
    let age = Expr::Age(Timebase::Wall, clock.into());
    let is_due = age.clone().compare_time(Binary::GreaterOrEqual, period);
    let restart = Operation::Restart(Timebase::Wall, clock.into());
    model.step("expire", is_due.clone(), [restart, increment(periods)]);
    let whole = age.compare_time(Binary::Divide, Time::DAY).convert(Scalar::I64, Scalar::I16);
    model.monitor(Observation::Steps, set(days, whole));
    model.tick(!is_due);
    let claim = model.claim(Claim::Safety, Meaning::Violation, is(periods, count));
    (model, claim)
}

#[test]
fn fifty_years_of_ticks_pass_and_a_violation_has_its_instant() {
    let years = |count: i64| Time(count * 365 * Time::DAY.0);
    let (model, claim) = timer(years(1), 42);
    let (outcome, _) = unwatched(&model.finish(), Limit::Duration(years(50)), Backend::Auto);
    assert_eq!((outcome.ending, outcome.time), (Ending::Limit, years(50)));
    assert_eq!(outcome.steps, (years(50).0 / TICK.0) as u64 + 49);
    assert_eq!(outcome.properties[claim].verdict, Verdict::Violated);
    assert_eq!(outcome.properties[claim].finding.as_ref().unwrap().time, years(42));
}

#[test]
fn a_skip_ends_in_the_state_of_the_reference_at_every_limit() {
    let (mut model, _) = timer(Time::millis(1230), 3);
    // It wraps within the run, and drifts in between.
    let count = model.variable("count", 32_000);
    model.monitor(Observation::Steps, increment(count));
    let system = model.finish();
    for length in (0..1500).step_by(61) {
        for limit in [Limit::Steps(length), Limit::Duration(Time(length as i64 * TICK.0 + 1))] {
            run_seeded(&system, limit, 1);
            let reference = unwatched(&system, limit, Backend::Reference);
            assert_eq!(reference, unwatched(&system, limit, Backend::Compiled));
        }
    }
}
