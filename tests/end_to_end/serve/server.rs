//! The Modbus server, against `mbpoll` and against clients that misbehave.

use std::io::{Read, Write};
use std::net::TcpStream;

use super::process::{PATIENCE, Served, eventually};
use crate::folder::Folder;

const MAPPED: &str = "PROGRAM Main
VAR
  button AT %IX1.2 : BOOL;
  gauge AT %IW3 : INT;
  lamp AT %QX2.1 : BOOL;
  switch AT %QX0.3 : BOOL;
  double AT %QW5 : INT;
  setpoint AT %MW2 : INT := 21;
  gear AT %MW3 : INT(1..5) := 1;
  unused AT %MW4 : UINT := 77;
  ratio AT %MD1 : REAL := 1.5;
  total AT %MD3 : DINT;
  wide AT %ML1 : LWORD := 16#0001000200030004;
  stray AT %QB0 : BYTE;
END_VAR
VAR delay : TIME := T#1500ms; mode : (off, slow, fast) := slow; bins : ARRAY[1..2] OF SINT; END_VAR
lamp := switch AND button;
double := 2 * setpoint;
total := REAL_TO_DINT(ratio * -100000.0) + bins[2];
END_PROGRAM";

const SECTIONS: &str = "environment: {inputs: {button: TRUE, gauge: 1234}}
modbus:
  server:
    discrete_inputs: {100: setpoint > 30}
    holding_registers: {100: [delay, mode, bins], 40000: setpoint + 1}";

fn mapped(flags: &[&str]) -> (Folder, Served) {
    let folder = Folder::program(MAPPED, "", SECTIONS);
    let served = Served::start(&folder, "scenario.yaml", &[&["--modbus", "0"], flags].concat());
    (folder, served)
}

fn connect(address: &str) -> TcpStream {
    let stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream
}

fn frame(pdu: &[u8]) -> Vec<u8> {
    [&[0x12, 0x34, 0, 0, 0, pdu.len() as u8 + 1, 9], pdu].concat()
}

fn assert_reply(stream: &mut TcpStream, request: &[u8], expected: &[u8]) {
    stream.write_all(&frame(request)).unwrap();
    let mut reply = vec![0; expected.len() + 7];
    stream.read_exact(&mut reply).unwrap();
    assert_eq!(reply, frame(expected), "{request:?}");
}

#[test]
fn direct_addresses_lie_where_openplc_has_them() {
    let (_folder, mut served) = mapped(&[]);
    let client = served.mbpoll();
    client.await_values("1", 9, "0 1 0");
    client.await_values("3", 2, "0 1234");
    client.await_values("4", 5, "42");
    client.await_values("4", 1025, "0 21 1 77");
    client.await_values("4:float", 2050, "1.5");
    client.await_values("4:int", 2054, "-150000");
    client.await_values("4", 4100, "1 2 3 4");
    client.write("0", 3, &["1"]).unwrap();
    client.await_values("0", 16, "0 1 0");
    client.write("0", 2, &["1", "0", "1"]).unwrap();
    client.await_values("0", 17, "0");
    client.await_values("0", 2, "1 0 1");
    client.write("4", 1026, &["50"]).unwrap();
    client.await_values("4", 5, "100");
    client.write("4:float", 2050, &["-0.25"]).unwrap();
    client.await_values("4:int", 2054, "25000");
    let answer = served.end_by("INT");
    assert_eq!(answer.json["serve"]["interventions"], 4, "{answer:?}");
    assert!(answer.stderr.contains("no place for `stray AT %QB0`"), "{}", answer.stderr);
}

#[test]
fn the_scenario_gives_other_signals_a_place() {
    let (_folder, mut served) = mapped(&[]);
    let client = served.mbpoll();
    client.await_values("4", 100, "0 1500 1 0 0");
    client.write("4", 104, &["65533"]).unwrap();
    client.await_values("4:int", 2054, "-150003");
    assert_eq!(client.read("1", 100, 1).unwrap(), "0");
    client.write("4", 1026, &["31"]).unwrap();
    client.await_values("1", 100, "1");
    client.await_values("4", 40000, "32");
}

#[test]
fn mbpoll_gets_exceptions_and_a_refused_write_changes_nothing() {
    let (_folder, mut served) = mapped(&[]);
    let client = served.mbpoll();
    for (table, last) in [("0", 8191), ("1", 8191), ("3", 1023), ("4", 8191)] {
        assert_eq!(client.read(table, last, 1).unwrap(), "0");
        assert!(client.read(table, last, 2).unwrap_err().contains("Illegal data address"));
    }
    let refusal = |number, values: &[&str]| client.write("4", number, values).unwrap_err();
    assert!(refusal(40000, &["1"]).contains("Illegal data address"));
    assert!(refusal(102, &["3"]).contains("Illegal data value"));
    assert!(refusal(103, &["128"]).contains("Illegal data value"));
    assert!(refusal(1025, &["8", "8", "6"]).contains("Illegal data value"));
    assert_eq!(client.read("4", 1025, 3).unwrap(), "0 21 1");
    assert_eq!(served.end_by("INT").json["serve"]["interventions"], 0);
}

#[test]
fn a_client_reads_back_its_write_before_the_next_scan() {
    let (_folder, mut served) = mapped(&["--http", "0", "--paused", "--signals", "double,wide"]);
    let client = served.mbpoll();
    for (number, value) in [(1026, "4"), (5, "999"), (4100, "0"), (4102, "0")] {
        client.write("4", number, &[value]).unwrap();
        assert_eq!(client.read("4", number, 1).unwrap(), value);
    }
    assert_eq!(served.page().step(), format!("8 {}", 0x0002_0000_0004_u64));
    assert_eq!(client.read("4", 5, 1).unwrap(), "8");
}

#[test]
fn a_malformed_request_gets_its_exception_and_keeps_its_connection() {
    let (_folder, mut served) = mapped(&[]);
    let mut stream = connect(&served.modbus_address());
    let cases: [(&[u8], u8); 10] = [
        (&[0x41], 1),
        (&[3, 0], 3),
        (&[3, 0, 0, 0, 0], 3),
        (&[3, 0, 0, 0, 126], 3),
        (&[1, 0, 0, 0x07, 0xD1], 3),
        (&[3, 0xFF, 0xFF, 0, 2], 2),
        (&[5, 0, 0, 0x12, 0x34], 3),
        (&[15, 0, 0, 0, 200, 1, 0xFF], 3),
        (&[16, 0, 0, 0x80, 0, 0], 3),
        (&[16, 0, 0, 0, 1, 2, 7], 3),
    ];
    for (request, exception) in cases {
        assert_reply(&mut stream, request, &[request[0] | 0x80, exception]);
    }
    assert_reply(&mut stream, &[3, 4, 2, 0, 1], &[3, 2, 0, 21]);
    assert_eq!(served.end_by("INT").json["serve"]["modbus_requests"], 11);
}

#[test]
fn clients_that_stall_or_vanish_stop_neither_the_scans_nor_other_clients() {
    let (_folder, mut served) = mapped(&["--http", "0"]);
    let (address, page) = (served.modbus_address(), served.page());
    let mut stalled = connect(&address);
    stalled.write_all(&frame(&[3, 0, 0, 0, 1])[..9]).unwrap();
    let mut stalled_browser = connect(page.0.trim_start_matches("http://").trim_end_matches('/'));
    stalled_browser.write_all(b"GET /api/state HTTP/1.1\r\nHo").unwrap();
    connect(&address).write_all(&frame(&[3, 0, 0, 0, 125])).unwrap();
    let mut stranger = connect(&address);
    stranger.write_all(b"GET / H").unwrap();
    assert_eq!(stranger.read(&mut [0]).unwrap(), 0);
    // It asks and never reads, until the buffers between it and the server are full.
    let (mut deaf, requests) = (connect(&address), frame(&[3, 0, 0, 0, 125]).repeat(1000));
    deaf.set_nonblocking(true).unwrap();
    eventually(|| (0..1000).find_map(|_| deaf.write_all(&requests).err()).ok_or("room".to_owned()));

    let scans = page.state()["scans"].as_u64().unwrap();
    page.until(|state| state["scans"].as_u64().unwrap() > scans + 20);
    let client = served.mbpoll();
    client.write("4", 1026, &["3"]).unwrap();
    client.await_values("4", 5, "6");
    assert_eq!(served.end_by("INT").code, 0);
}
