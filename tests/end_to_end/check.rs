//! `check` and `equiv`.

use std::path::Path;

use crate::folder::{Answer, Folder};

fn check(folder: &Folder, flags: &[&str]) -> Answer {
    folder
        .answer(&[&["check", "scenario.yaml", "--out", "out", "--timeout", "240s"], flags].concat())
}

/// Checks these verdicts, and that each violation replays.
fn assert_verdicts(folder: &Folder, engines: &[&str], expected: &[(&str, &str)]) {
    for engine in engines {
        let answer = check(folder, &["--engine", engine]);
        for (name, verdict) in expected {
            assert_eq!(answer.verdict(name), *verdict, "{name} by {engine}: {}", answer.json);
            if let (Some(replay), "violated") = (answer.property(name)["replay"].as_str(), *verdict)
            {
                assert_eq!(
                    folder.run(&["--replay", replay]).verdict(name),
                    "violated",
                    "{name} by {engine}"
                );
            }
        }
    }
}

const BOTH: &[&str] = &["explicit", "symbolic"];

fn program(variables: &str, body: &str, sections: &str) -> Folder {
    Folder::program(&format!("PROGRAM Main\n{variables}\n{body}\nEND_PROGRAM"), "", sections)
}

fn example(name: &str, flags: &[&str]) -> Answer {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios").join(name);
    Folder::with(&[]).answer(&[&["check", path.to_str().unwrap()], flags].concat())
}

#[test]
fn the_examples_are_proved_and_their_faults_are_found() {
    for path in crate::examples::scenarios() {
        let name = path.file_name().unwrap().to_str().unwrap();
        let answer = example(name, &[]);
        let code = match name {
            "pulse-counter" => 1,
            "commissioning" => 3,
            _ => 0,
        };
        assert_eq!(answer.code, code, "{name}: {}", answer.json);
    }
    assert_eq!(example("sorting-station", &["--set", "FAULT=TRUE"]).code, 1);
    assert_eq!(
        example("philosophers", &["--set", "LEFT_HANDED=0", "--engine", "explicit"])
            .property("no_deadlock")["steps"],
        5
    );
    assert_eq!(example("philosophers", &["--set", "N=300"]).code, 0);
}

#[test]
fn a_counterexample_shows_only_the_inputs_that_matter() {
    let folder = program(
        "VAR_INPUT go, noise : BOOL; END_VAR VAR n : INT; echo : BOOL; END_VAR",
        "echo := noise;\nIF go AND n < 5 THEN n := n + 1; END_IF;",
        "properties: {small: {always: n < 3}}",
    );
    let answer = check(&folder, &["--engine", "explicit"]);
    let found = answer.property("small");
    assert_eq!((&found["time_ms"], &found["writers"][0]["line"]), (&20.into(), &4.into()));
    assert_eq!(found["changes"].as_array().unwrap().len(), 3);
    assert_eq!(folder.read("out/small.csv"), "time_ms,go,n\n0,1,1\n10,1,2\n20,1,3\n");
    assert!(folder.read("out/small.svg").contains("small"));
}

#[test]
fn long_timers_in_a_row_are_proved_and_refuted_to_the_scan() {
    let folder = program(
        "VAR_INPUT on : BOOL; END_VAR VAR first, second : TON; END_VAR",
        "first(IN := on, PT := T#20m); second(IN := first.Q, PT := T#10m);",
        "properties:
  not_early: {always: 'second.Q ==> held(on, T#30m)'}
  not_late: {whenever: on, then: second.Q OR NOT on, within: 30m}
  a_scan_sooner: {whenever: on, then: second.Q OR NOT on, within: 29m59.99s}",
    );
    assert_verdicts(
        &folder,
        &["symbolic"],
        &[("not_early", "holds"), ("not_late", "holds"), ("a_scan_sooner", "violated")],
    );
}

#[test]
fn timers_are_proved_for_every_preset() {
    let folder = program(
        "VAR_INPUT on : BOOL; preset : TIME; END_VAR VAR first, second : TON; END_VAR",
        "first(IN := on, PT := preset); second(IN := first.Q, PT := preset);",
        "environment: {inputs: {preset: {once: 1ms..24h}}}
properties:
  exact: {always: 'first.Q = held(on, preset)'}
  rounded_up: {always: 'held(on, 2 * preset + 20ms) ==> second.Q'}
  not_rounded: {always: 'held(on, 2 * preset) ==> second.Q'}",
    );
    let expected = [("exact", "holds"), ("rounded_up", "holds"), ("not_rounded", "violated")];
    assert_verdicts(&folder, &["symbolic"], &expected);
}

#[test]
fn a_time_that_is_added_up_is_leapt_over_too() {
    let folder = program(
        "VAR_INPUT on : BOOL; END_VAR VAR total : TONR; END_VAR",
        "total(IN := on, PT := T#20m);",
        "properties: {idle: {never: total.Q}}",
    );
    assert_verdicts(&folder, &["symbolic"], &[("idle", "violated")]);
}

#[test]
fn words_and_reals_are_exact() {
    let folder = program(
        "VAR_INPUT key : UDINT; x : REAL; END_VAR VAR open, same, ordered : BOOL; END_VAR",
        "open := key * 2654435761 = 1; same := x + 0.1 = x; ordered := x < 1.0 OR x >= 1.0;",
        "properties: {shut: {never: open}, moves: {never: same}, near: {never: same AND ABS(x) < 1000.0}, total: {always: ordered}}",
    );
    assert_verdicts(
        &folder,
        &["symbolic"],
        &[("shut", "violated"), ("moves", "violated"), ("near", "holds"), ("total", "violated")],
    );
}

#[test]
fn an_approximated_function_gives_unknown_and_never_a_false_alarm() {
    let folder = program(
        "VAR_INPUT x : LREAL; END_VAR VAR y : LREAL; END_VAR",
        "y := SIN(x);",
        "properties: {bounded: {never: y > 2.0}}",
    );
    let answer = check(&folder, &[]);
    assert_eq!((answer.code, answer.verdict("bounded")), (3, "unknown"));
    assert!(answer.property("bounded")["reason"].as_str().unwrap().contains("SIN"));
}

#[test]
fn a_loop_is_unrolled_as_far_as_it_can_go() {
    let folder = program(
        "VAR_INPUT n : USINT; END_VAR VAR i, sum : INT; END_VAR",
        "sum := 0; FOR i := 1 TO n MOD 40 DO sum := sum + 2; END_FOR;",
        "properties: {even: {always: sum <= 78}, short: {always: sum < 78}}",
    );
    assert_verdicts(
        &folder,
        BOTH,
        &[("even", "holds"), ("short", "violated"), ("no_runtime_error", "holds")],
    );
}

#[test]
fn an_assumption_on_inputs_protects_the_scan() {
    let (variables, body) = ("VAR_INPUT n : SINT; END_VAR VAR q : INT; END_VAR", "q := 100 / n;");
    assert_verdicts(&program(variables, body, ""), BOTH, &[("no_runtime_error", "violated")]);
    assert_verdicts(
        &program(variables, body, "environment: {assume: [n <> 0]}"),
        BOTH,
        &[("no_runtime_error", "holds")],
    );
}

#[test]
fn vacuous_proofs_get_a_warning() {
    let with = |sections| {
        check(
            &program(
                "VAR_INPUT a : BOOL; END_VAR VAR q : BOOL; END_VAR",
                "q := q AND a;",
                sections,
            ),
            &[],
        )
    };
    assert_eq!(
        with("properties: {p: {whenever: q, then: a, within: 0ms}}").property("p")["vacuous"],
        true
    );
    assert!(
        with("environment: {assume: [q]}").json["warnings"].to_string().contains("assumptions")
    );
}

#[test]
fn liveness_rests_on_fairness() {
    let with = |fair: &str| {
        let sections = format!(
            "environment: {{fair: [{fair}]}}\nproperties: {{ends: {{ltl: 'ALWAYS(EVENTUALLY(t.Q OR NOT busy))'}}}}"
        );
        program(
            "VAR_INPUT done : BOOL; END_VAR VAR busy : BOOL; t : TON; END_VAR",
            "busy := NOT done; t(IN := FALSE, PT := T#30ms);",
            &sections,
        )
    };
    assert_verdicts(&with("done"), BOTH, &[("ends", "holds")]);
    assert_verdicts(&with(""), BOTH, &[("ends", "violated")]);
}

#[test]
fn a_lasso_no_longer_replays_once_the_program_is_mended() {
    let variables = "VAR_INPUT done : BOOL; END_VAR VAR busy : BOOL; limit : TON; END_VAR";
    let folder = program(
        variables,
        "busy := NOT done;",
        "properties: {ends: {ltl: ALWAYS(EVENTUALLY(NOT busy))}}",
    );
    assert_verdicts(&folder, &["explicit"], &[("ends", "violated")]);
    folder.write("main.st", format!("PROGRAM Main {variables} limit(IN := busy, PT := T#1h); busy := NOT (done OR limit.Q); END_PROGRAM"));
    assert_eq!(folder.run(&["--replay", "out/ends.replay.json"]).verdict("ends"), "unknown");
}

#[test]
fn reachable_and_recoverable_ask_for_some_behaviour() {
    let folder = program(
        "VAR_INPUT a : BOOL; END_VAR VAR stuck, pulse : BOOL; END_VAR",
        "stuck := stuck OR a; pulse := a;",
        "properties: {can: {reachable: stuck}, cannot: {reachable: pulse AND NOT stuck}, back: {recoverable: NOT stuck}, again: {recoverable: pulse}}",
    );
    assert_verdicts(
        &folder,
        &["auto"],
        &[("can", "holds"), ("cannot", "violated"), ("back", "violated"), ("again", "holds")],
    );
}

#[test]
fn a_race_inside_the_execution_time_is_found() {
    let source = "VAR_GLOBAL n : SINT; END_VAR\nPROGRAM Main IF n > 0 THEN n := n - 1; END_IF; END_PROGRAM\nPROGRAM Fill n := 3; END_PROGRAM";
    for (execution, engines, verdict) in [("6ms", BOTH, "violated"), ("2ms", &["auto"], "holds")] {
        let sections = format!(
            "platform: {{execution: {execution}, tick: 2ms, interrupts: [{{handler: Fill, when: now = 4ms OR now = 14ms}}]}}\nchecks: {{no_race: true}}"
        );
        assert_verdicts(
            &Folder::program(source, "", &sections),
            engines,
            &[("no_race", verdict), ("no_deadlock", "holds")],
        );
    }
}

#[test]
fn an_environment_that_never_lets_time_pass_is_a_deadlock() {
    let folder = Folder::scenario(
        "types: {Spin: {ports: [tick], transitions: [{port: tick}, {when: now >= 20ms}]}}\ncomponents: {spin: Spin}\nproperties: {late: {at: 50ms, expect: FALSE}}",
    );
    let answer = check(&folder, &[]);
    assert_eq!(answer.verdict("no_deadlock"), "violated");
    assert!(answer.json["warnings"].to_string().contains("as far as it goes"));
    let replayed = folder.run(&["--replay", "out/no_deadlock.replay.json"]);
    assert_eq!((replayed.code, replayed.verdict("no_deadlock")), (1, "violated"));
    assert_eq!(check(&folder, &["--engine", "symbolic"]).verdict("no_deadlock"), "unknown");
}

#[test]
fn a_time_lock_no_longer_replays_once_time_can_pass() {
    let with = |guard: &str| {
        format!(
            "types: {{Spin: {{variables: {{n: SINT}}, ports: [tick], transitions: [{{port: tick}}, {{when: '{guard}', do: 'n := MIN(n + 1, 100)'}}]}}}}\ncomponents: {{spin: Spin}}"
        )
    };
    let folder = Folder::scenario(&with("now >= 20ms").replace("100", "2"));
    assert_verdicts(&folder, &["auto"], &[("no_deadlock", "violated")]);
    folder.write("scenario.yaml", with("now >= 20ms AND n < 100"));
    assert_eq!(folder.run(&["--replay", "out/no_deadlock.replay.json"]).code, 0);
}

#[test]
fn a_deadline_after_a_deadlock_gets_a_warning_though_nobody_asks_for_deadlocks() {
    let warnings = |last: &str| {
        let folder = Folder::scenario(&format!(
            "types: {{Stop: {{ports: [tick], transitions: [{{port: tick, when: now < {last}}}, {{port: tick, when: now > 30ms}}]}}}}
components: {{stop: Stop}}
checks: {{no_deadlock: false}}
properties: {{late: {{whenever: now = 10ms, then: now = 50ms, within: 50ms}}}}"
        ));
        let answer = check(&folder, &[]);
        assert_eq!(answer.verdict("late"), "holds");
        answer.json["warnings"].to_string()
    };
    assert!(warnings("20ms").contains("as far as it goes"));
    assert!(!warnings("40ms").contains("as far as it goes"));
}

#[test]
fn a_step_counts_only_in_a_scan_that_meets_the_assumptions() {
    let folder = program(
        "VAR_INPUT a, b : BOOL; END_VAR VAR p, q : BOOL; END_VAR",
        "p := a; q := b;",
        "environment: {assume: [NOT p]}
properties:
  assumed: {never: p, observe: steps}
  free: {never: p OR q, observe: steps}
  seen: {reachable: p, observe: steps}",
    );
    let expected = [("assumed", "holds"), ("free", "violated"), ("seen", "violated")];
    assert_verdicts(&folder, BOTH, &expected);
}

#[test]
fn a_step_counts_in_a_scan_that_never_comes_to_its_assumptions() {
    let folder = program(
        "VAR_INPUT a : BOOL; END_VAR VAR p : BOOL; n : INT; END_VAR",
        "p := a; IF a THEN n := 1 / n; END_IF;",
        "environment: {assume: [NOT p]}\nproperties: {calm: {never: a, observe: steps}}",
    );
    assert_verdicts(&folder, BOTH, &[("calm", "violated"), ("no_runtime_error", "violated")]);
}

/// No search gets to the end of `far`, and `near` fails in the third scan.
fn endless_count() -> Folder {
    program(
        "VAR n : LINT; END_VAR",
        "n := n + 1;",
        "properties: {near: {never: n = 3}, far: {never: n = 1000000000000}}",
    )
}

#[test]
fn what_memory_does_not_allow_is_unknown() {
    let answer = check(&endless_count(), &["--engine", "explicit", "--memory", "1M"]);
    assert_eq!((answer.verdict("near"), answer.verdict("far")), ("violated", "unknown"));
    let reason = answer.property("far")["reason"].as_str().unwrap();
    assert!(reason.contains("ran out of memory after") && reason.contains("--memory"), "{reason}");
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_the_results_so_far() {
    use std::process::{Command, Stdio};

    let folder = endless_count();
    let child = Command::new(env!("CARGO_BIN_EXE_plcbip"))
        .args(["check", "scenario.yaml", "--property", "far", "--out", "out", "--format", "json"])
        .current_dir(folder.path())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    // The folder is made once the program listens for the signal.
    let is_listening = |_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        folder.path().join("out").exists()
    };
    let has_started = (0..6000).any(is_listening);
    let sent = Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status();
    let output = child.wait_with_output().unwrap();
    assert!(has_started && sent.unwrap().success());
    let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &json["verdict"]), (Some(3), &"unknown".into()));
    assert!(json["properties"][0]["reason"].as_str().unwrap().contains("interrupted"));
}

#[test]
fn what_time_does_not_allow_is_unknown_with_its_coverage() {
    let answer = endless_count().answer(&[
        "check",
        "scenario.yaml",
        "--timeout",
        "500ms",
        "--property",
        "far",
    ]);
    assert_eq!((answer.code, answer.json["properties"].as_array().unwrap().len()), (3, 1));
    assert!(answer.property("far")["reason"].as_str().unwrap().contains("--timeout"));
}

#[test]
fn equiv_compares_outputs_across_languages() {
    let block = |body: &str| {
        format!(
            "FUNCTION_BLOCK B\nVAR_INPUT x : INT; END_VAR VAR_OUTPUT y : INT; END_VAR\n{body}\nEND_FUNCTION_BLOCK"
        )
    };
    let folder = Folder::with(&[
        ("a.il", &block("LD x\nMUL 2\nDIV 2\nST y")),
        ("narrow.st", &block("y := x + x; y := y / 2;")),
        ("promoted.st", &block("y := x * 2 / 2;")),
        ("other.st", &block("").replace("y : INT", "y : DINT")),
    ]);
    assert_eq!(folder.answer(&["equiv", "a.il", "narrow.st"]).code, 0);
    let parted = folder.answer(&["equiv", "a.il", "promoted.st"]);
    assert_eq!((parted.code, &parted.property("y")["time_ms"]), (1, &0.into()));
    assert!(folder.answer(&["equiv", "a.il", "other.st"]).errors()[0].1.contains("DINT"));
}

#[test]
fn nothing_is_proved_of_a_plant_that_a_real_plc_controls() {
    let folder = Folder::scenario(
        "components: {valve: Valve}
modbus: {client: {address: '127.0.0.1:502', read: {'%QX0.0': valve.open}}}
properties: {shut: {never: valve.opened}, opens: {reachable: valve.opened}}",
    );
    let answer = folder.answer(&["check", "scenario.yaml"]);
    assert_eq!(
        (answer.code, answer.verdict("shut"), answer.verdict("opens")),
        (3, "unknown", "unknown")
    );
}
