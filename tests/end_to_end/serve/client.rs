//! A plant without software, against another `serve` that plays the PLC.

use std::io;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use serde_json::Value;

use super::process::Served;
use crate::examples::repository;
use crate::folder::Folder;

/// The plant says a number, and counts the ticks at which it hears the double.
const ECHO_PLANT: &str = "types:
  Speaker:
    variables: {said: DINT := -70000, heard: DINT, talks: BOOL := TRUE, echoes: INT}
    ports: [tick]
    transitions: [{port: tick, do: 'IF heard = 2 * said THEN echoes := echoes + 1; END_IF'}]
components: {speaker: Speaker}
modbus:
  client:
    timeout: 60s
    write: {'%MD0': speaker.said, coils: {20: speaker.talks}}
    read: {holding_registers: {2050: speaker.heard}}
properties: {hears_right: {always: speaker.heard = 0 OR speaker.heard = 2 * speaker.said}}
plot: [speaker.heard, speaker.echoes]";

const ECHO: &str = "PROGRAM Main
VAR question AT %MD0 : DINT; answer AT %MD1 : DINT; talks AT %IX0.0 : BOOL; END_VAR
IF talks THEN answer := 2 * question; END_IF;
END_PROGRAM";

fn echo() -> Folder {
    let folder = Folder::program(ECHO, "", "modbus: {server: {coils: {20: talks}}}");
    folder.write("plant.yaml", ECHO_PLANT);
    folder
}

/// A cable to a server that can be pulled. It keeps its port, which a restarted server might not get.
struct Cable {
    address: String,
    /// The ends of the connections. `None` while it is pulled.
    plugs: Arc<Mutex<Option<Vec<TcpStream>>>>,
}

impl Cable {
    fn to(server: String) -> Cable {
        let port = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = port.local_addr().unwrap().to_string();
        let cable = Cable { address, plugs: Arc::new(Mutex::new(Some(Vec::new()))) };
        let plugs = cable.plugs.clone();
        thread::spawn(move || {
            for near in port.incoming().flatten() {
                let Some(plugs) = &mut *plugs.lock().unwrap() else { continue };
                let far = TcpStream::connect(&server).unwrap();
                for (from, to) in [(&near, &far), (&far, &near)] {
                    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                    thread::spawn(move || io::copy(&mut from, &mut to));
                }
                plugs.extend([near, far]);
            }
        });
        cable
    }

    fn pull(&self) {
        for plug in self.plugs.lock().unwrap().take().unwrap() {
            plug.shutdown(Shutdown::Both).ok();
        }
    }

    fn plug_in(&self) {
        *self.plugs.lock().unwrap() = Some(Vec::new());
    }
}

fn ticks(state: &Value) -> u64 {
    state["ticks"].as_u64().unwrap()
}

#[test]
fn the_example_plant_is_controlled_by_another_serve_and_replays_without_it() {
    let (folder, example) = (Folder::with(&[]), repository("scenarios/commissioning"));
    let (program, example) = (example.join("filler.st"), example.to_str().unwrap());
    let mut plc = Served::start(&folder, program.to_str().unwrap(), &["--modbus", "0"]);
    let address = plc.modbus_address();
    let flags = ["--plc", &address, "--speed", "10", "--http", "0", "--trace", "live.csv"];
    let mut plant = Served::start(&folder, example, &flags);
    let valve = |state: &Value| state["signals"][1]["value"] == "TRUE";
    plant.page().until(valve);
    let live = plant.page().until(|state| !valve(state));
    let answer = plant.end_by("INT");
    assert_eq!(plc.end_by("TERM").code, 0);
    assert!(answer.json["serve"]["plc"]["exchanges"].as_u64().unwrap() > 1, "{answer:?}");

    let replay = answer.json["serve"]["replay"].as_str().unwrap();
    let again = folder.answer(&["run", example, "--replay", replay, "--trace", "again.csv"]);
    assert_eq!(again.json["steps"], answer.json["steps"]);
    let trace = folder.read("again.csv");
    assert_eq!(trace, folder.read("live.csv"));
    for row in live["history"]["rows"].as_array().unwrap() {
        let [time, level, valve] = [&row[0], &row[1][0], &row[1][1]].map(|it| it.as_f64().unwrap());
        let is_it = |line: &str| {
            line.starts_with(&format!("{time},")) && line.ends_with(&format!(",{level},{valve}"))
        };
        assert!(trace.lines().any(is_it), "{row} is not in {trace}");
    }
}

#[test]
fn a_plant_runs_on_through_a_gap_and_reconnects() {
    let folder = echo();
    let mut plc = Served::start(&folder, "scenario.yaml", &["--modbus", "0"]);
    let cable = Cable::to(plc.modbus_address());
    let mut plant = Served::start(&folder, "plant.yaml", &["--plc", &cable.address, "--http", "0"]);
    let page = plant.page();
    page.until(|state| state["signals"][0]["value"] == "-140000");
    cable.pull();
    let lost = page.until(|state| !state["gap"].is_null());
    let later = page.until(|state| ticks(state) > ticks(&lost) + 5);
    assert_ne!(later["signals"][1]["value"], lost["signals"][1]["value"]);
    cable.plug_in();
    plant.notice("Connected to the PLC", 1);

    let answer = plant.end_by("INT");
    assert_eq!((answer.code, answer.verdict("hears_right")), (0, "holds"), "{answer:?}");
    let [gap] = &answer.json["serve"]["plc"]["gaps"].as_array().unwrap()[..] else {
        panic!("{answer:?}")
    };
    assert!(gap["from_ms"].as_f64().unwrap() <= lost["time_ms"].as_f64().unwrap(), "{gap}");
    assert!(gap["to_ms"].as_f64().unwrap() >= later["time_ms"].as_f64().unwrap(), "{gap}");
}

#[test]
fn nothing_is_known_of_a_plc_that_is_silent_or_refuses() {
    let folder = echo();
    folder.write("impatient.yaml", ECHO_PLANT.replace("60s", "50ms"));
    folder.write("astray.yaml", ECHO_PLANT.replace("2050", "9000"));
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut plc = Served::start(&folder, "scenario.yaml", &["--modbus", "0"]);
    let cases = [
        ("impatient.yaml", silent.local_addr().unwrap().to_string(), "no answer within 50ms"),
        ("astray.yaml", plc.modbus_address(), "refuses holding register 9000"),
    ];
    for (file, address, cause) in cases {
        let answer = Served::start(&folder, file, &["--plc", &address, "--for", "100ms"]).finish();
        assert_eq!((answer.code, answer.verdict("hears_right")), (3, "unknown"), "{answer:?}");
        let gap = &answer.json["serve"]["plc"]["gaps"][0];
        assert!(gap["to_ms"].is_null() && gap["cause"].as_str().unwrap().contains(cause), "{gap}");
    }
    Served::start(&folder, "plant.yaml", &[]).finish().assert_errors(&[("", "has no address")]);
}
