//! Limits, endings and verdicts.

use std::io;
use std::ops::ControlFlow;

use plcbip_components::{Signal, Test};

use super::*;
use crate::{Doubt, Ending, Progress, Verdict};

fn options(limit: Limit) -> Options {
    Options { limit, seed: 1, backend: Backend::Incremental }
}

fn counting_to(end: Word) -> (Model, Slot) {
    let mut model = Model::new();
    let x = model.variable("x", 0);
    model.step("count", below(x, end), [increment(x)]);
    (model, x)
}

#[test]
fn a_duration_covers_the_scans_that_start_before_it() {
    let mut model = Model::new();
    model.scans(vec![], vec![]);
    let system = model.finish();
    for (millis, scans) in [(0, 0), (1, 1), (30, 3), (31, 4)] {
        let history = run_seeded(&system, Limit::Duration(Time::millis(millis)), 1);
        assert_eq!(history.outcome.scans, scans as u64);
        assert!(
            history.seen.iter().map(|seen| seen.time).eq((0..scans).map(|k| Time::millis(10 * k)))
        );
    }
}

#[test]
fn without_scans_a_run_stops_once_the_time_has_come() {
    let mut model = Model::new();
    model.tick(Expr::TRUE);
    let outcome = run_seeded(&model.finish(), Limit::Duration(Time::millis(25)), 1).outcome;
    assert_eq!((outcome.steps, outcome.time), (3, Time::millis(30)));
}

#[test]
fn a_duration_without_time_is_refused() {
    let result = simulate(&counting_to(1).0.finish(), options(Limit::Duration(TICK)), &mut ());
    assert!(matches!(result, Err(RunError::Untimed)));
}

#[test]
fn a_deadlock_in_the_last_state_counts() {
    let system = counting_to(3).0.finish();
    assert_eq!(run(&system, 2).outcome.properties[NO_DEADLOCK].verdict, Verdict::Held);
    assert_eq!(run(&system, 3).outcome.properties[NO_DEADLOCK].verdict, Verdict::Violated);
}

#[test]
fn the_first_violation_is_kept_and_the_run_goes_on() {
    let (mut model, x) = counting_to(100);
    let property = model.claim(Claim::Safety, Meaning::Violation, !below(x, 4));
    model.system.properties[property].signals.push(Signal::stored("x", Type::INT, x));
    let outcome = run(&model.finish(), 10).outcome;
    let finding = outcome.properties[property].finding.as_ref().unwrap();
    assert_eq!((finding.steps, &finding.signals[0][..]), (4, &[4][..]));
    assert_eq!((outcome.ending, outcome.steps), (Ending::Limit, 10));
}

#[test]
fn a_run_decides_only_what_one_behaviour_can_show() {
    use Verdict::{Held, Undecided};
    let temporal = Claim::Temporal(Observation::Steps, Default::default());
    let recoverable = Claim::Recoverable(Observation::Steps);
    let everything = Undecided(Doubt::NeedsAllBehaviours);
    let cases = [
        (Claim::Appointment, Undecided(Doubt::InstantNotObserved), Held),
        (Claim::Reachable, Undecided(Doubt::NotReached), Held),
        (temporal, Undecided(Doubt::Unsettled), Held),
        (recoverable, everything, everything),
    ];
    for (claim, without_witness, with_witness) in cases {
        let (mut model, x) = counting_to(100);
        let property = model.claim(claim, Meaning::Witness, is(x, 2));
        let system = model.finish();
        assert_eq!(run(&system, 1).outcome.properties[property].verdict, without_witness);
        assert_eq!(run(&system, 5).outcome.properties[property].verdict, with_witness);
    }
}

#[test]
fn a_fault_is_dated_by_its_scan_and_ends_the_run() {
    let mut model = Model::new();
    let (x, fault) = (model.variable("x", 0), model.fault());
    let tested = Expr::Checked(Test::Within(Scalar::I16, 0, 2), fault, Box::new(Expr::load(x)));
    model.scans(vec![increment(x)], vec![set(x, tested)]);
    let outcome = run(&model.finish(), 100).outcome;
    let failure = outcome.failure.unwrap();
    assert_eq!((outcome.ending, outcome.scans), (Ending::Fault, 2));
    assert_eq!((failure.time, failure.value), (Time::millis(20), Some(3)));
    assert_eq!(outcome.properties[NO_RUNTIME_ERROR].verdict, Verdict::Violated);
}

#[test]
fn a_missed_deadline_is_dated_one_tick_back() {
    let mut model = Model::new();
    model.tick(Expr::TRUE);
    let late = Expr::Now(Timebase::Wall).compare_time(Binary::Greater, Time::millis(20));
    let property = model.claim(Claim::Safety, Meaning::Violation, late);
    model.system.alarms[0].dating = Dating::PreviousTick;
    let outcome = run(&model.finish(), 5).outcome;
    assert_eq!(outcome.properties[property].finding.as_ref().unwrap().time, Time::millis(20));
}

#[test]
fn a_void_scan_leaves_no_mark() {
    let mut model = Model::new();
    let (input, count) = (model.variable("input", 0), model.variable("count", 0));
    let sample = model.choose(input, 3);
    model.scans(vec![sample], vec![increment(count)]);
    model.monitor(Observation::Scans, Operation::Assume(below(input, 2)));
    let safe = model.claim(Claim::Safety, Meaning::Violation, is(input, 3));
    let vacuous = model.claim(Claim::Safety, Meaning::Trigger, is(input, 2));
    let triggered = model.claim(Claim::Safety, Meaning::Trigger, is(input, 1));
    let history = run_seeded(&model.finish(), Limit::Duration(Time::millis(500)), 1);
    assert!(history.values(count).into_iter().eq(1..=50));
    let Outcome { steps, properties, .. } = history.outcome;
    assert_eq!((steps, properties[safe].verdict), (199, Verdict::Held));
    assert!(properties[triggered].is_triggered && !properties[vacuous].is_triggered);
}

#[test]
fn assumptions_that_nothing_meets_end_the_run_undecided() {
    let (mut model, x) = counting_to(100);
    model.monitor(Observation::Steps, Operation::Assume(below(x, 3)));
    let outcome = run(&model.finish(), 10).outcome;
    assert_eq!((outcome.ending, outcome.steps), (Ending::Assumptions, 2));
    assert_eq!(outcome.properties[NO_DEADLOCK].verdict, Verdict::Undecided(Doubt::Assumptions));
}

#[test]
fn an_environment_that_never_rests_is_a_time_lock() {
    let mut model = Model::new();
    let (tick, busy) = (model.tick(Expr::TRUE), model.step("busy", Expr::TRUE, []));
    model.rule(tick, busy, Expr::TRUE);
    let outcome = simulate(&model.finish(), options(Limit::Duration(TICK)), &mut ()).unwrap();
    assert_eq!(outcome.ending, Ending::TimeLock);
    assert_eq!(outcome.properties[NO_DEADLOCK].verdict, Verdict::Violated);
}

#[test]
fn a_run_without_observations_can_be_cancelled() {
    struct Impatient;
    impl Observer for Impatient {
        fn observe(&mut self, _: &Moment) -> io::Result<ControlFlow<()>> {
            Err(io::Error::other("no scan ends"))
        }

        fn progress(&mut self, _: Progress) -> ControlFlow<()> {
            ControlFlow::Break(())
        }
    }
    let (mut model, _) = counting_to(10_000);
    model.system.timing = Timing::Scans { tick: TICK, cycle: TICK };
    let outcome = simulate(&model.finish(), options(Limit::Duration(TICK)), &mut Impatient);
    assert_eq!(outcome.unwrap().ending, Ending::Cancelled);
}

#[test]
fn an_error_of_the_observer_is_passed_on() {
    let mut failing = |_: &Moment| Err(io::Error::other("the disk is full"));
    let result = simulate(&counting_to(5).0.finish(), options(Limit::Steps(3)), &mut failing);
    assert_eq!(result.unwrap_err().to_string(), "the disk is full");
}
