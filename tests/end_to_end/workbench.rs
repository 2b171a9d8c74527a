//! Runs the program on a scenario in a folder of its own, and reads its report and trace.

use std::fs;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

pub struct Outcome {
    pub report: Value,
    trace: String,
}

/// `files` lie beside the scenario.
pub fn run(scenario: &str, files: &[(&str, &str)]) -> Outcome {
    let folder = TempDir::new().unwrap();
    for (name, text) in files.iter().chain(&[("scenario.yaml", scenario)]) {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let output = Command::new(env!("CARGO_BIN_EXE_plcbip"))
        .current_dir(&folder)
        .args(["run", "scenario.yaml", "--format", "json", "--trace", "written.csv"])
        .output()
        .unwrap();
    let report = serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    let trace = fs::read_to_string(folder.path().join("written.csv")).unwrap_or_default();
    Outcome { report, trace }
}

impl Outcome {
    /// A signal's value in each row of the trace, with spaces between them.
    #[track_caller]
    pub fn column(&self, signal: &str) -> String {
        let mut rows = self.trace.lines().map(|line| line.split(',').collect::<Vec<_>>());
        let position =
            rows.next().and_then(|header| header.iter().position(|name| *name == signal));
        let position = position.unwrap_or_else(|| panic!("no `{signal}` in {:#}", self.report));
        rows.map(|row| row[position]).collect::<Vec<_>>().join(" ")
    }

    /// The verdict, and the time of the event if there is one: `violated at 30`.
    #[track_caller]
    pub fn verdict(&self, name: &str) -> String {
        let mut properties = self.report["properties"].as_array().unwrap().iter();
        let property = properties.find(|property| property["name"] == name);
        let property = property.unwrap_or_else(|| panic!("no `{name}` in {:#}", self.report));
        let verdict = property["verdict"].as_str().unwrap();
        property.get("time_ms").map_or(verdict.to_owned(), |time| format!("{verdict} at {time}"))
    }

    /// Each error is on its line, and has its phrase in the message or the hint.
    #[track_caller]
    pub fn assert_errors(&self, expected: &[(u64, &str)]) {
        let errors = self.report["errors"].as_array().cloned().unwrap_or_default();
        assert_eq!(errors.len(), expected.len(), "{:#}", self.report);
        for (error, (line, phrase)) in errors.iter().zip(expected) {
            let said = format!("{} {}", error["message"], error["hint"]);
            assert!(error["line"] == *line && said.contains(phrase), "`{phrase}`: {error:#}");
        }
    }
}
