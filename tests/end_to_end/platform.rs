//! The cycle, the tick, interrupts and the built-in checks.

use crate::folder::Folder;

const LOG: &str = "VAR_GLOBAL log : DINT; END_VAR
PROGRAM Main VAR q : DINT; END_VAR q := log; END_PROGRAM
PROGRAM One log := log * 10 + 1; END_PROGRAM
PROGRAM Two log := log * 10 + 2; END_PROGRAM
PROGRAM Three log := log * 10 + 3; END_PROGRAM";

const SHARED_COUNTER: &str = "VAR_GLOBAL n, pulses : INT; END_VAR
PROGRAM Main VAR scans : INT; END_VAR n := n + 1; scans := scans + 1; END_PROGRAM
PROGRAM Pulse n := n + 1; pulses := pulses + 1; END_PROGRAM";

#[test]
fn requests_of_one_instant_are_served_by_class_then_priority() {
    let platform = "platform:
  interrupts:
    - {name: c, handler: Three, class: time, every: 15ms}
    - {name: b, handler: Two, class: io, priority: 7, when: now >= 15ms}
    - {name: a, handler: One, class: io, priority: 2, when: now >= 15ms}
run: {for: 30ms}";
    assert_eq!(Folder::program(LOG, "", platform).values("q", &[]), "0 0 123");
}

#[test]
fn between_scans_a_request_waits_for_the_end_of_the_scan_and_is_merged() {
    let platform = "platform: {execution: 8ms, preempt: between_scans, interrupts: [{handler: One, every: 3ms}]}\nrun: {for: 30ms}";
    assert_eq!(Folder::program(LOG, "main: Main", platform).values("q", &[]), "0 11 111");
}

#[test]
fn an_update_is_lost_only_where_handlers_preempt() {
    for (preempt, verdict) in [("anywhere", "violated"), ("between_scans", "holds")] {
        let sections = format!(
            "platform: {{preempt: {preempt}, interrupts: [{{handler: Pulse, any: true}}]}}
checks: {{no_race: true}}
properties: {{adds_up: {{always: n = scans + pulses}}, limited: {{always: pulses <= scans}}}}"
        );
        let answer = Folder::program(SHARED_COUNTER, "", &sections).run(&[]);
        assert_eq!(
            [answer.verdict("adds_up"), answer.verdict("no_race"), answer.verdict("limited")],
            [verdict, verdict, "holds"]
        );
    }
}

#[test]
fn a_request_during_the_execution_time_can_preempt_the_scan() {
    let sections = "platform: {execution: 4ms, tick: 2ms, interrupts: [{handler: Pulse, when: now MOD 10ms = 2ms}]}\nchecks: {no_race: true}";
    assert_eq!(
        Folder::program(SHARED_COUNTER, "", sections).run(&[]).verdict("no_race"),
        "violated"
    );
}

#[test]
fn all_granularities_give_one_trace_under_preemption() {
    let folder = Folder::program(
        SHARED_COUNTER,
        "",
        "platform: {interrupts: [{handler: Pulse, any: true, limit: 2}]}\nrun: {for: 500ms}",
    );
    let [scan, call, instruction] =
        ["scan", "call", "instruction"].map(|each| folder.values("n", &["--granularity", each]));
    assert_eq!((&scan, &scan), (&call, &instruction));
}

#[test]
fn runtime_errors_end_the_run_at_their_scan() {
    let bodies = [
        "n := 9 / (2 - i);",
        "a[i] := TRUE;",
        "s := i;",
        "WHILE i = 2 DO n := 0; END_WHILE;",
        "r := 1.0 / (2 - i);",
    ];
    for body in bodies {
        let source = format!(
            "PROGRAM Main VAR i, n : INT; r : REAL; s : INT(0..1); a : ARRAY[0..1] OF BOOL; END_VAR\n{body} i := i + 1; END_PROGRAM"
        );
        let answer = Folder::program(&source, "loop_limit: 1000", "").run(&[]);
        assert_eq!(
            (answer.code, &answer.property("no_runtime_error")["time_ms"]),
            (1, &20.into()),
            "{body}"
        );
    }
}

#[test]
fn an_overflow_is_reported_and_the_value_wraps() {
    let source = "PROGRAM Main VAR q : SINT := 126; END_VAR q := q + 1; END_PROGRAM";
    let folder = Folder::program(source, "", "checks: {no_overflow: true}\nrun: {for: 30ms}");
    assert_eq!(folder.values("q", &[]), "127 -128 -127");
    assert_eq!(folder.run(&[]).property("no_overflow")["time_ms"], 10);
}

#[test]
fn an_atom_that_refuses_the_tick_stops_time() {
    let answer = Folder::scenario("types: {Fuse: {ports: [tick], transitions: [{port: tick, when: now < 30ms}]}}\ncomponents: {fuse: Fuse}").run(&[]);
    assert_eq!(answer.property("no_deadlock")["time_ms"], 30);
}

#[test]
fn the_environment_steps_before_the_inputs_are_read() {
    let sections = "types:
  Stepper:
    variables: {n: INT, owed: BOOL := TRUE}
    ports: [tick]
    transitions: [{port: tick, do: owed := TRUE}, {when: owed, do: 'owed := FALSE; n := n + 1'}]
components: {stepper: Stepper}
environment: {inputs: {q: stepper.n}}
run: {for: 30ms}";
    assert_eq!(
        Folder::program("PROGRAM Main VAR_INPUT q : INT; END_VAR END_PROGRAM", "", sections)
            .values("q", &[]),
        "1 2 3"
    );
}
