//! `serve`: keeping time, ending, and bad input. No test here depends on the machine being quick.

mod client;
mod page;
mod process;
mod recording;
mod server;

use std::time::{Duration, Instant};

use self::process::Served;
use crate::folder::Folder;

const COUNTER: &str = "PROGRAM Main
VAR_INPUT noise : INT; END_VAR
VAR_OUTPUT count : DINT; END_VAR
count := count + 1;
END_PROGRAM";

const NOISY: &str = "constants: {LIMIT: 1000}
environment: {inputs: {noise: {any: 0..99}}, assume: [noise <> 7]}
properties: {small: {always: count <= LIMIT}}";

#[test]
fn left_alone_it_behaves_as_a_run_does() {
    let folder = Folder::program(COUNTER, "", NOISY);
    let flags = ["--for", "3s", "--seed", "5", "--set", "LIMIT=40", "--granularity", "instruction"];
    let run = folder.run(&[&flags[..], &["--trace", "run.csv", "--plot", "run.svg"]].concat());
    let own = ["--speed", "1000", "--trace", "served.csv", "--plot", "served.svg"];
    let served = Served::start(&folder, "scenario.yaml", &[&flags[..], &own].concat()).finish();
    assert_eq!((served.code, &served.json["command"]), (1, &"serve".into()), "{served:?}");
    for field in ["scans", "steps", "properties"] {
        assert_eq!(served.json[field], run.json[field]);
    }
    assert_eq!(folder.read("served.csv"), folder.read("run.csv"));
    assert_eq!(folder.read("served.svg"), folder.read("run.svg"));
    assert!(served.stderr.contains("`small` is violated at 400ms"), "{}", served.stderr);
    assert!(served.json["serve"]["replay"].is_null());
}

#[test]
fn model_time_never_runs_ahead_of_real_time() {
    let folder = Folder::program(COUNTER, "", NOISY);
    for (speed, length) in [("1", "400ms"), ("0.1", "40ms")] {
        let start = Instant::now();
        let output = folder.output(&["serve", "scenario.yaml", "--speed", speed, "--for", length]);
        assert!(start.elapsed() >= Duration::from_millis(400));
        assert!(String::from_utf8_lossy(&output.stdout).contains("Lateness: median"), "{output:?}");
    }
}

#[test]
fn a_signal_ends_it_in_the_middle_of_a_long_cycle() {
    let folder = Folder::program(COUNTER, "", "platform: {cycle: 1h}");
    for signal in ["INT", "TERM", "HUP"] {
        let trace = format!("{signal}.csv");
        let mut served =
            Served::start(&folder, "scenario.yaml", &["--http", "0", "--trace", &trace]);
        served.page().until(|state| state["scans"] == 1);
        let answer = served.end_by(signal);
        assert_eq!((answer.code, answer.json["scans"].as_u64()), (0, Some(1)), "{answer:?}");
        assert_eq!(folder.read(&trace), "time_ms,noise,count\n0,0,1\n");
    }
}

#[test]
fn bad_options_are_refused_before_anything_runs() {
    let folder = Folder::program(COUNTER, "", NOISY);
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let taken = taken.local_addr().unwrap().to_string();
    let cases: [(&[&str], &str); 8] = [
        (&["--speed", "0"], "above 0"),
        (&["--speed", "NaN"], "above 0"),
        (&["--modbus", "70000"], "IP:PORT"),
        (&["--http", &taken], "cannot listen"),
        (&["--plc", &taken], "`modbus: client:`"),
        (&["--trace", "out.txt"], "`.csv`"),
        (&["--plot", "missing/out.svg"], "cannot write"),
        (&["--signals", "cuont"], "count"),
    ];
    for (flags, expected) in cases {
        let flags = [flags, &["--record", "out.json"]].concat();
        Served::start(&folder, "scenario.yaml", &flags).finish().assert_errors(&[("", expected)]);
        assert_eq!(folder.path().read_dir().unwrap().count(), 2, "{flags:?}");
    }
}

#[test]
fn a_model_without_time_cannot_be_served() {
    let folder = Folder::scenario("types: {T: {transitions: [{}]}}\ncomponents: {t: T}");
    let answer = Served::start(&folder, "scenario.yaml", &[]).finish();
    answer.assert_errors(&[("scenario.yaml", "no time passes")]);
}

#[test]
fn each_fault_of_the_modbus_section_is_reported_at_its_line() {
    let section = r#"modbus:
  server:
    coils: {0: count}
    holding_registers: {0: count, 1: noise}
    input_registers: {65535: count}
    discrete_inputs: {70000: TRUE}
    "%QD0": count
    "%MW0": count
    holding_register: {}
  client: {address: nowhere, read: {coils: {0: count > 0}},
    write: {"%IX0.0": TRUE}}"#;
    Folder::program(COUNTER, "", section).run(&[]).assert_errors(&[
        ("scenario.yaml:4:", "coil 0 cannot hold `count`"),
        ("scenario.yaml:5:", "holding register 1, which `count` has"),
        ("scenario.yaml:6:", "past number 65535"),
        ("scenario.yaml:7:", "out of range"),
        ("scenario.yaml:8:", "no place"),
        ("scenario.yaml:9:", "has 16 bits"),
        ("scenario.yaml:10:", "did you mean `holding_registers`"),
        ("scenario.yaml:11:", "without `software`"),
        ("scenario.yaml:11:", "HOST:PORT"),
        ("scenario.yaml:11:", "cannot take a value"),
        ("scenario.yaml:12:", "cannot write discrete input 0"),
    ]);
}
