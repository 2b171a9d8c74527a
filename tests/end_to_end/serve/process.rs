//! A `serve` in the background, and the ways in which tests talk to it.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::folder::{Answer, Folder};

/// Only a test that fails waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub struct Served {
    child: Child,
    lines: Receiver<String>,
    stderr: Vec<String>,
}

/// Debian's `mbpoll`, aimed at one port of loopback.
pub struct Mbpoll(pub String);

/// The routes of a live page.
pub struct Api(pub String);

/// Asks until there is an answer.
#[track_caller]
pub fn eventually<T>(mut ask: impl FnMut() -> Result<T, String>) -> T {
    let start = Instant::now();
    loop {
        match ask() {
            Ok(answer) => return answer,
            Err(last) => assert!(start.elapsed() < PATIENCE, "it stays at {last}"),
        }
        thread::sleep(Duration::from_millis(10));
    }
}

impl Served {
    pub fn start(folder: &Folder, file: &str, flags: &[&str]) -> Served {
        let mut child = Command::new(env!("CARGO_BIN_EXE_plcbip"))
            .args(["serve", file, "--format", "json"])
            .args(flags)
            .current_dir(folder.path())
            .env("TMPDIR", folder.path())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (stderr, (sender, lines)) = (child.stderr.take().unwrap(), mpsc::channel());
        let all = BufReader::new(stderr).lines().map_while(Result::ok);
        thread::spawn(move || all.map(|line| sender.send(line)).all(|sent| sent.is_ok()));
        Served { child, lines, stderr: Vec::new() }
    }

    /// The rest of the line of standard error that is the `number`th, from 0, to begin with `start`.
    pub fn notice(&mut self, start: &str, number: usize) -> String {
        loop {
            let mut found = self.stderr.iter().filter_map(|line| line.strip_prefix(start));
            if let Some(rest) = found.nth(number) {
                return rest.to_owned();
            }
            let line = self.lines.recv_timeout(PATIENCE);
            self.stderr.push(line.unwrap_or_else(|_| panic!("no `{start}` in {:?}", self.stderr)));
        }
    }

    pub fn modbus_address(&mut self) -> String {
        self.notice("Modbus TCP server: ", 0)
    }

    pub fn mbpoll(&mut self) -> Mbpoll {
        Mbpoll(self.modbus_address().strip_prefix("127.0.0.1:").unwrap().to_owned())
    }

    pub fn page(&mut self) -> Api {
        Api(self.notice("Live page: ", 0))
    }

    pub fn end_by(self, signal: &str) -> Answer {
        let script = format!("kill -s {signal} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
        self.finish()
    }

    pub fn finish(mut self) -> Answer {
        let status = eventually(|| self.child.try_wait().unwrap().ok_or("running".to_owned()));
        let mut stdout = String::new();
        self.child.stdout.take().unwrap().read_to_string(&mut stdout).unwrap();
        self.stderr.extend(self.lines.iter());
        let stderr = self.stderr.join("\n");
        assert!(!stderr.contains("panicked"), "{stderr}");
        let json = serde_json::from_str(&stdout).unwrap_or_else(|_| panic!("{status}: {stderr}"));
        Answer { code: status.code().unwrap(), json, stderr }
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

impl Mbpoll {
    /// `table` is mbpoll's: 0 coils, 1 discrete inputs, 3 input and 4 holding registers.
    fn call(&self, table: &str, number: u16, rest: &[&str]) -> Result<String, String> {
        let output = Command::new("mbpoll")
            .args(["-1", "-q", "-0", "-B", "-o", "10", "-p", &self.0])
            .args(["-t", table, "-r", &number.to_string()])
            .args(rest)
            .output()
            .expect("./test installs mbpoll");
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        if output.status.success() { Ok(text) } else { Err(text) }
    }

    /// The values, with spaces between them.
    pub fn read(&self, table: &str, number: u16, count: u16) -> Result<String, String> {
        let text = self.call(table, number, &["-c", &count.to_string(), "127.0.0.1"])?;
        let rows = text.lines().filter(|line| line.starts_with('['));
        Ok(rows.filter_map(|row| row.split_whitespace().nth(1)).collect::<Vec<_>>().join(" "))
    }

    pub fn write(&self, table: &str, number: u16, values: &[&str]) -> Result<(), String> {
        self.call(table, number, &[&["127.0.0.1", "--"], values].concat()).map(drop)
    }

    #[track_caller]
    pub fn await_values(&self, table: &str, number: u16, expected: &str) {
        eventually(|| {
            let found = self.read(table, number, expected.split(' ').count() as u16).unwrap();
            if found == expected { Ok(()) } else { Err(found) }
        });
    }
}

impl Api {
    fn agent() -> ureq::Agent {
        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None);
        config.timeout_global(Some(PATIENCE)).build().into()
    }

    pub fn state(&self) -> Value {
        let reply = Api::agent().get(format!("{}api/state?since=0", self.0)).call();
        reply.unwrap().body_mut().read_json().unwrap()
    }

    /// The status and the text of the reply.
    pub fn order(&self, route: &str, body: Value) -> (u16, String) {
        let mut reply =
            Api::agent().post(format!("{}api/{route}", self.0)).send_json(body).unwrap();
        (reply.status().as_u16(), reply.body_mut().read_to_string().unwrap())
    }

    #[track_caller]
    pub fn until(&self, holds: impl Fn(&Value) -> bool) -> Value {
        eventually(|| match self.state() {
            state if holds(&state) => Ok(state),
            state => Err(state.to_string()),
        })
    }

    pub fn force(&self, signal: &str, value: &str) {
        let reply = self.order("force", json!({"signal": signal, "value": value}));
        assert_eq!(reply, (204, String::new()));
    }

    pub fn release(&self, signal: &str) {
        assert_eq!(self.order("release", json!({"signal": signal})).0, 204);
    }

    /// Lets a paused run do one round, and gives the values of the signals after it.
    pub fn step(&self) -> String {
        let rounds = |state: &Value| state["scans"].as_u64().or(state["ticks"].as_u64()).unwrap();
        let before = rounds(&self.state());
        assert_eq!(self.order("step", json!({})).0, 204);
        let state = self.until(|state| rounds(state) > before);
        assert_eq!((rounds(&state), &state["paused"]), (before + 1, &json!(true)));
        let signals = state["signals"].as_array().unwrap().iter();
        signals.map(|signal| signal["value"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    }
}
