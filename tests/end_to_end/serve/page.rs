//! The live page: who may use it, and what it does in a browser.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;

use super::process::{PATIENCE, Served};
use crate::browser::Browser;
use crate::folder::Folder;

const HEATER: &str = "PROGRAM Main
VAR_INPUT setpoint : INT := 30; END_VAR
VAR_OUTPUT heat : BOOL; degrees : INT := 20; END_VAR
heat := degrees < setpoint - 5 OR heat AND degrees < setpoint;
degrees := degrees + SEL(heat, -1, 1);
END_PROGRAM";

const SECTIONS: &str = "name: </script><img src=x> heater
properties: {'<b>cool</b>': {always: degrees <= 40}}
plot: [setpoint, degrees, heat, degrees > 25]";

/// The status of a request to a port of loopback, with exactly these headers.
fn status(port: &str, request: &str, headers: &[&str]) -> u16 {
    let mut stream = TcpStream::connect(format!("127.0.0.1:{port}")).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
    let text = format!("{request} HTTP/1.1\r\n{headers}Connection: close\r\n\r\n");
    stream.write_all(text.as_bytes()).unwrap();
    let mut start = [0; 12];
    stream.read_exact(&mut start).unwrap();
    str::from_utf8(&start[9..]).unwrap().parse().unwrap()
}

/// The port and the query of the page's URL.
fn port_and_query(served: &mut Served) -> (String, String) {
    let url = served.page().0;
    let (port, query) = url.strip_prefix("http://127.0.0.1:").unwrap().split_once('/').unwrap();
    (port.to_owned(), query.to_owned())
}

#[test]
fn other_sites_and_other_names_are_refused() {
    let folder = Folder::program(HEATER, "", SECTIONS);
    let flags = ["--http", "0", "--paused", "--allow-host", "rig.test"];
    let mut served = Served::start(&folder, "scenario.yaml", &flags);
    let (port, _) = port_and_query(&mut served);
    let own = &format!("Host: 127.0.0.1:{port}");
    for host in [own, "Host: localhost:1", "Host: [::1]:1", "Host: RIG.test"] {
        assert_eq!(status(&port, "GET /", &[host]), 200, "{host}");
    }
    let strangers: [&[&str]; 7] = [
        &[],
        &["Host: other.test"],
        &["Host: localhost.other.test"],
        &["Host: other.test", "Origin: http://other.test"],
        &[own, "Origin: http://other.test"],
        &[own, "Origin: http://127.0.0.1:1"],
        &[own, "Origin: null"],
    ];
    for headers in strangers {
        for request in ["GET /", "GET /api/state", "POST /api/step"] {
            assert_eq!(status(&port, request, headers), 403, "{request} {headers:?}");
        }
    }
    assert_eq!(status(&port, "GET /api/step", &[own]), 405);
    let origin = &format!("Origin: http://127.0.0.1:{port}");
    assert_eq!(status(&port, "POST /api/step", &[own, origin]), 204);
    served.page().until(|state| state["scans"] != 0);
    assert_eq!(served.end_by("INT").json["scans"], 1);
}

#[test]
fn beyond_loopback_every_route_needs_the_token() {
    let folder = Folder::program(HEATER, "", SECTIONS);
    let start = || Served::start(&folder, "scenario.yaml", &["--http", "0.0.0.0:0"]);
    let mut served = start();
    let (port, query) = port_and_query(&mut served);
    let (_, earlier) = port_and_query(&mut start());
    let host = "Host: localhost";
    for request in ["GET /", "GET /api/state", "POST /api/pause", "POST /api/force"] {
        for wrong in ["", "?token=", &earlier, &query[..query.len() - 1]] {
            assert_eq!(status(&port, &format!("{request}{wrong}"), &[host]), 401);
        }
    }
    assert_eq!(status(&port, &format!("GET /{query}"), &[host]), 200);
    assert_eq!(status(&port, &format!("GET /{query}"), &["Host: other.test"]), 403);
    let bearer = query.replace("?token=", "Authorization: Bearer ");
    assert_eq!(status(&port, "POST /api/pause", &[host, &bearer]), 204);
}

#[test]
fn a_force_that_does_not_fit_says_why() {
    let folder = Folder::program(HEATER, "", SECTIONS);
    let mut served = Served::start(&folder, "scenario.yaml", &["--http", "0"]);
    let cases = [
        (json!({"signal": "haet", "value": true}), "did you mean `heat`"),
        (json!({"signal": "degrees > 25", "value": true}), "not a variable"),
        (json!({"signal": "degrees", "value": 40000}), "no value of INT"),
        (json!({"signal": "degrees"}), "`value`"),
    ];
    for (body, expected) in cases {
        let (status, text) = served.page().order("force", body);
        assert!(status == 422 && text.contains(expected), "{status} {text}");
    }
    assert_eq!(served.end_by("INT").json["serve"]["interventions"], 0);
}

#[test]
fn in_a_browser_one_steps_forces_and_pauses_the_run() {
    let folder = Folder::program(HEATER, "", SECTIONS);
    let flags = ["--http", "0.0.0.0:0", "--paused", "--record", "day.json"];
    let mut served = Served::start(&folder, "scenario.yaml", &flags);
    let browser = Browser::open(&served.page().0);
    let await_text = |selector: &str, text: &str| {
        let shown = format!("document.querySelector({})?.textContent", json!(selector));
        browser.wait_until(&format!("{shown} === {}", json!(text)));
    };
    await_text("#status", "paused");
    assert_eq!(browser.texts("#name"), ["</script><img src=x> heater"]);
    assert_eq!(browser.texts("#signals form").len(), 3);

    browser.click("#step");
    await_text("#clock", "0ms · 1 scan");
    assert_eq!(browser.texts("#signals .now"), ["30", "21", "TRUE", "FALSE"]);
    assert_eq!(browser.texts("#timeline .value"), ["30", "21", "TRUE", "FALSE"]);

    browser.type_into("#signals tr:nth-child(1) input", "99\n");
    await_text("#signals .forced .now", "30 → 99");
    browser.click("#pause");
    await_text("#properties .violated", "violated");
    assert_eq!(
        browser.texts("#properties tr:first-child td"),
        ["violated", "<b>cool</b>", "200ms"]
    );
    assert_eq!(browser.texts("#timeline .mark"), ["<b>cool</b>"]);
    assert_eq!(browser.texts("#status"), ["running"]);
    browser.click("#pause");
    await_text("#status", "paused");
    browser.click("#properties button");
    assert_eq!(browser.texts("#timeline .value"), ["99", "41", "TRUE", "TRUE"]);

    browser.click("#signals tr:nth-child(1) .release");
    browser.wait_until("!document.querySelector('#signals .forced')");
    assert_eq!(browser.evaluate("document.querySelectorAll('img, b').length"), 0);
    let errors = browser.errors();
    assert!(errors.is_empty(), "{errors:?}");
    browser.type_into("#signals tr:nth-child(2) input", "<i>\n");
    await_text("#complaint", "`<i>` is no value of INT");

    assert_eq!(served.end_by("INT").code, 1);
    await_text("#status", "not connected");
    assert_eq!(folder.run(&["--replay", "day.json"]).property("<b>cool</b>")["time_ms"], 200);
}
