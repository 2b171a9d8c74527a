//! Recording and playing.

use super::*;
use crate::{Ending, Recorder, Replay, Seeded, Verdict, play, simulate_with};

fn record(system: &System, limit: Limit) -> (History, Replay) {
    let mut recorder = Recorder::new(system, Seeded::new(1));
    let history = History::of(|observer| {
        simulate_with(system, limit, Backend::Incremental, &mut recorder, observer)
    });
    let json = recorder.finish(&history.outcome, Some(NO_DEADLOCK)).to_json();
    (history, Replay::from_json(&json).unwrap())
}

fn played(system: &System, json: &str) -> History {
    History::of(|observer| play(system, &Replay::from_json(json).unwrap(), observer))
}

/// Samples `input` from 0 to 9, and counts in this many steps of each scan.
fn sampling(steps: usize) -> (Model, Slot) {
    let mut model = Model::new();
    let (input, count) = (model.variable("input", 0), model.variable("count", 0));
    let sample = model.choose(input, 9);
    model.scans(vec![sample], vec![increment(count); steps]);
    (model, input)
}

/// `fill` chooses `level` from 0 to 9, `wait` does nothing, and `never` is not enabled.
fn tank() -> (System, Slot) {
    let mut model = Model::new();
    let level = model.variable("level", 0);
    let choose = model.choose(level, 9);
    model.step("fill", Expr::TRUE, [choose]);
    model.step("wait", Expr::TRUE, []);
    model.step("never", Expr::FALSE, []);
    let waiting = &mut model.system.atoms[1].transitions;
    waiting.push(waiting[0].clone().doing(Action::of([increment(level)])));
    (model.finish(), level)
}

#[test]
fn version_one_is_read_and_written_unchanged() {
    let json = include_str!("version-1.replay.json");
    let (system, level) = tank();
    assert_eq!(played(&system, json).values(level), [0, 7, 7, 8, 8, 2]);
    assert_eq!(Replay::from_json(json).unwrap().to_json(), json);
}

#[test]
fn values_of_every_type_come_back_exactly() {
    let mut model = Model::new();
    let scalars = [Scalar::Bool, Scalar::I64, Scalar::U64, Scalar::F32, Scalar::F64];
    let choices = scalars.map(|scalar| {
        let slot = model.variable(&format!("{scalar:?}"), 0);
        model.choose_in(slot, scalar, None)
    });
    model.step("draw", Expr::TRUE, choices);
    let system = model.finish();
    let (recorded, replay) = record(&system, Limit::Steps(200));
    assert_eq!(History::of(|observer| play(&system, &replay, observer)), recorded);
}

#[test]
fn a_replay_does_not_depend_on_the_steps_of_a_scan() {
    let (mut coarse, input) = sampling(1);
    let (mut fine, _) = sampling(5);
    let property = coarse.claim(Claim::Safety, Meaning::Violation, is(input, 1));
    fine.claim(Claim::Safety, Meaning::Violation, is(input, 1));
    let (recorded, replay) = record(&coarse.finish(), Limit::Steps(9));
    assert_eq!((recorded.outcome.scans, recorded.outcome.trailing_steps), (2, 2));
    let history = played(&fine.finish(), &replay.to_json());
    assert_eq!(history.values(input), recorded.values(input));
    assert_eq!((history.outcome.ending, history.outcome.time), (Ending::Limit, Time::millis(20)));
    assert_eq!(history.outcome.properties[property].verdict, Verdict::Violated);
}

#[test]
fn an_hour_of_constant_inputs_takes_a_few_bytes() {
    let system = sampling(1).0.finish();
    let json = r#"{"version": 1, "length": {"scans": 360000}, "values": {"INPUT": [[4, 360000]]}}"#;
    let player = crate::replay::Player::new(&system, &Replay::from_json(json).unwrap()).unwrap();
    let mut recorder = Recorder::new(&system, player);
    let hour = Limit::Duration(Time::millis(3_600_000));
    let outcome = simulate_with(&system, hour, Backend::Incremental, &mut recorder, &mut ());
    let json = recorder.finish(&outcome.unwrap(), None).to_json();
    assert!(json.len() < 120 && json.contains(r#""input": [[4,360000]]"#), "{json}");
}

#[test]
fn a_choice_without_a_stream_takes_the_value_nearest_zero_or_rests() {
    let mut model = Model::new();
    let slots = ["above", "below", "around", "resting"].map(|name| model.variable(name, 50));
    let bounds = [[3, 9], [-9, -4], [-9, 9], [1, 2]].map(|both: [i64; 2]| both.map(|b| b as Word));
    let choices: Vec<_> =
        (0..4).map(|i| model.choose_in(slots[i], Scalar::I16, Some(bounds[i]))).collect();
    model.system.choices[3].rests_in_runs = true;
    model.step("draw", Expr::TRUE, choices);
    let history = played(&model.finish(), r#"{"version": 1, "length": {"steps": 1}}"#);
    assert_eq!(slots.map(|slot| history.values(slot)[1] as i64), [3, -4, 0, 50]);
}

#[test]
fn a_replay_is_not_tried_again_when_an_assumption_fails() {
    let (mut model, input) = sampling(1);
    model.monitor(Observation::Scans, Operation::Assume(below(input, 5)));
    let json = r#"{"version":1, "length":{"scans":3}, "values":{"input":[[1,1],[8,1],[2,2]]}}"#;
    let outcome = played(&model.finish(), json).outcome;
    assert_eq!((outcome.ending, outcome.scans), (Ending::Assumptions, 1));
}

#[test]
fn a_replay_that_does_not_fit_says_why() {
    let cases = [
        (
            r#""schedule": [["fil",2]]"#,
            "interaction `fil`, which this model does not have (did you mean `fill`?)",
        ),
        (r#""values": {"depth": []}"#, "the choice `depth`"),
        (r#""schedule": [["wait",1],["never",1]]"#, "decision 2 of the schedule fires `never`"),
        (r#""schedule": [["wait",1]]"#, "ends after 1 decisions"),
        (r#""schedule": [["wait",2]], "transitions": {"atom1": [[2,1]]}"#, "takes transition 2"),
        (
            r#""schedule": [["fill",2]], "values": {"level": [[10,1]]}"#,
            "is 10, but it must be a whole number from 0 to 9",
        ),
        (r#""schedule": [["fill",2]], "values": {"level": [[null,1]]}"#, "is null"),
        (r#""schedul": []"#, "unknown field `schedul`"),
    ];
    let system = tank().0;
    for (streams, expected) in cases {
        let json = format!(r#"{{"version": 1, "length": {{"steps": 2}}, {streams}}}"#);
        let replay = Replay::from_json(&json).map_err(RunError::from);
        let error = replay.and_then(|replay| play(&system, &replay, &mut ())).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
    assert_eq!(Replay::from_json(r#"{"version": 2}"#), Err(crate::ReplayError::Version(2)));
}
