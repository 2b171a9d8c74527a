//! A scratch folder in which the program runs.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

pub struct Folder(tempfile::TempDir);

/// What a command gave with `--format json`.
#[derive(Debug)]
pub struct Answer {
    pub code: i32,
    pub json: Value,
    pub stderr: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    /// `main.st`, and a `scenario.yaml` with these options of `software` and these other sections.
    pub fn program(source: &str, options: &str, sections: &str) -> Folder {
        let scenario = format!("software: {{sources: [main.st], {options}}}\n{sections}");
        Folder::with(&[("main.st", source), ("scenario.yaml", &scenario)])
    }

    pub fn scenario(text: &str) -> Folder {
        Folder::with(&[("scenario.yaml", text)])
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn output(&self, arguments: &[&str]) -> Output {
        Command::new(env!("CARGO_BIN_EXE_plcbip"))
            .args(arguments)
            .current_dir(self.path())
            .output()
            .unwrap()
    }

    /// What a script prints. It must succeed.
    pub fn shell(&self, script: &str) -> String {
        let output = Command::new("sh").args(["-c", script]).current_dir(self.path()).output();
        let Output { status, stdout, stderr } = output.unwrap();
        let [stdout, stderr] =
            [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(
            status.success(),
            "`{script}` failed (./test installs the tools):\n{stdout}{stderr}"
        );
        stdout
    }

    pub fn answer(&self, arguments: &[&str]) -> Answer {
        let output = self.output(&[arguments, &["--format", "json"]].concat());
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        let json =
            serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("no JSON: {stderr}"));
        Answer { code: output.status.code().unwrap(), json, stderr }
    }

    pub fn run(&self, flags: &[&str]) -> Answer {
        self.answer(&[&["run", "scenario.yaml"], flags].concat())
    }

    /// The values of one signal in a run, with spaces between them.
    pub fn values(&self, signal: &str, flags: &[&str]) -> String {
        let answer = self.run(&[&["--signals", signal, "--trace", "out.csv"], flags].concat());
        assert!(answer.code < 2, "{}", answer.json);
        let trace = self.read("out.csv");
        let last = |row| str::rsplit(row, ',').next().unwrap();
        trace.lines().skip(1).map(last).collect::<Vec<_>>().join(" ")
    }
}

impl Answer {
    pub fn property(&self, name: &str) -> &Value {
        let properties =
            self.json["properties"].as_array().unwrap_or_else(|| panic!("{}", self.json));
        properties
            .iter()
            .find(|each| each["name"] == name)
            .unwrap_or_else(|| panic!("no {name} in {}", self.json))
    }

    pub fn verdict(&self, name: &str) -> &str {
        self.property(name)["verdict"].as_str().unwrap()
    }

    /// The names of the properties with this verdict.
    pub fn named(&self, verdict: &str) -> Vec<&str> {
        let properties =
            self.json["properties"].as_array().unwrap_or_else(|| panic!("{}", self.json));
        let chosen = properties.iter().filter(|each| each["verdict"] == verdict);
        chosen.map(|each| each["name"].as_str().unwrap()).collect()
    }

    /// Each error as `file:line:column` and all its text.
    pub fn errors(&self) -> Vec<(String, String)> {
        assert_eq!(self.code, 2, "{}", self.json);
        let place = |error: &Value| {
            format!(
                "{}:{}:{}",
                error["file"].as_str().unwrap_or_default(),
                error["line"],
                error["column"]
            )
        };
        self.json["errors"]
            .as_array()
            .unwrap()
            .iter()
            .map(|error| (place(error), error.to_string()))
            .collect()
    }

    /// Checks that the errors are exactly these: each a prefix of its place, and a part of its text.
    pub fn assert_errors(&self, expected: &[(&str, &str)]) {
        let errors = self.errors();
        assert_eq!(errors.len(), expected.len(), "{errors:#?}");
        for ((place, text), (start, part)) in errors.iter().zip(expected) {
            assert!(
                place.starts_with(start) && text.contains(part),
                "{place} {text} is not {start} {part}"
            );
        }
    }
}
