//! Timers with presets of hours, under a cycle that varies.

use std::time::Duration;

use plcbip_components::{Binary, Expr, Scalar, Slot, Time, Type, Word};
use plcbip_connectors::System;
use plcbip_verification::portfolio::{self, Judgement, Request};
use plcbip_verification::{Engine, Verdict};

use crate::limits;
use crate::scanner::{Scanner, age};

const HOUR: Word = 3_600_000;

/// Adds a timer, and returns its output. As in a TON, its clock rests once it has elapsed.
fn on_delay(scanner: &mut Scanner, input: Slot, preset: Slot) -> Slot {
    let (clock, [was_on, output]) =
        (scanner.clock(), [(); 2].map(|()| scanner.variable(Type::Bool)));
    let stays_on = Expr::load(input).and(Expr::load(was_on));
    scanner.restart_when((!stays_on.clone()).or(Expr::load(output)), clock);
    let has_elapsed = age(clock).binary(Binary::GreaterOrEqual, Scalar::I64, Expr::load(preset));
    scanner.assign(output, stays_on.and(Expr::load(output).or(has_elapsed)));
    scanner.assign(was_on, Expr::load(input));
    output
}

/// For how long `input` has been true.
fn streak(scanner: &mut Scanner, input: Slot) -> Expr {
    let (clock, was_on) = (scanner.clock(), scanner.variable(Type::Bool));
    scanner.restart_when(!Expr::load(input).and(Expr::load(was_on)), clock);
    scanner.assign(was_on, Expr::load(input));
    age(clock)
}

/// Says that the last of `count` timers in a row is never early, and never later than `slack`.
fn timers_in_a_row(count: Word, presets: [Word; 2], slack: Time) -> System {
    let mut scanner = Scanner::new();
    let (input, preset) = (scanner.input(), scanner.preset(presets));
    let output =
        Expr::load((0..count).fold(input, |input, _| on_delay(&mut scanner, input, preset)));
    let due = Expr::load(preset).binary(Binary::Multiply, Scalar::I64, Expr::Constant(count));
    let lateness = streak(&mut scanner, input).binary(Binary::Subtract, Scalar::I64, due);
    scanner.never(output.clone().and(lateness.clone().compare_time(Binary::Less, Time::ZERO)));
    scanner.never((!output).and(lateness.compare_time(Binary::GreaterOrEqual, slack)));
    scanner.close([10, 50])
}

fn check(system: &System) -> [Judgement; 2] {
    let properties = system.properties.indices().collect();
    let request = Request {
        properties,
        engine: Some(Engine::Symbolic),
        threads: 1,
        reduces: true,
        compiling: plcbip_engine::Compiling::IfItPays,
    };
    let limits = limits(Duration::from_secs(240), 1 << 30);
    portfolio::check(system, &request, limits, &|_, _| {}).judgements.try_into().unwrap()
}

#[test]
fn timers_are_proved_for_all_presets_and_cycles() {
    for (count, slack) in [(1, Time::ZERO), (2, Time::millis(49))] {
        let verdicts = check(&timers_in_a_row(count, [1, 24 * HOUR], slack)).map(|it| it.verdict);
        assert_eq!(verdicts, [Verdict::Proved, Verdict::Proved], "{count} in a row");
    }
}

#[test]
fn a_delay_that_only_some_cycles_cause_is_found_after_hours() {
    let [early, late] = check(&timers_in_a_row(2, [HOUR, 2 * HOUR], Time::millis(48)));
    assert_eq!((early.verdict, late.verdict), (Verdict::Proved, Verdict::Violated));
    assert!(late.behaviour.unwrap().1.end.time >= Time::millis(2 * HOUR as i64 + 48));
}
