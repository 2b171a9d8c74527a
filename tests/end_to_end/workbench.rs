//! One run of a scenario, with its default trace by column and its verdicts with their times.

use serde_json::Value;

use crate::folder::Folder;

pub struct Outcome {
    pub report: Value,
    trace: String,
}

/// `files` lie beside the scenario.
pub fn run(scenario: &str, files: &[(&str, &str)]) -> Outcome {
    let folder = Folder::with(&[files, &[("scenario.yaml", scenario)]].concat());
    let report = folder.run(&["--trace", "written.csv"]).json;
    let trace = std::fs::read_to_string(folder.path().join("written.csv")).unwrap_or_default();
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
