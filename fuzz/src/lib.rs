//! What the targets share. Any input may be refused, but none may panic, hang or exhaust memory.

use std::path::PathBuf;
use std::sync::LazyLock;

use plcbip::{Backend, Error, LoadOptions, RunOptions, Scenario};
use plcbip_components::Sources;
use plcbip_software::profile::{Conventions, Options};
use plcbip_software::{parse, xml};
use tempfile::TempDir;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.st"), include_str!("main.st")).unwrap();
    folder
});

/// Writes a file beside `main.st`.
pub fn file(name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = FOLDER.path().join(name);
    std::fs::write(&path, content).unwrap();
    path
}

/// Loads a scenario and runs a few steps. Showing the result is part of the test.
pub fn run(scenario: PathBuf) -> Result<(), Error> {
    let options = RunOptions::new().steps(12).backend(Backend::Interpreter);
    let loaded = Scenario::load_with(scenario, &LoadOptions::new().coverage());
    let report = loaded.and_then(|scenario| scenario.run(&options));
    std::hint::black_box(report.as_ref().map_or_else(ToString::to_string, ToString::to_string));
    report.map(drop)
}

/// Parsing is far quicker than loading, so a source with a syntax error is loaded only now and then.
pub fn source(name: &str, bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let mut sources = Sources::default();
    let conventions = Conventions::of(Options::default().profile);
    let mut unit = parse::source(sources.add(name, &text), &text, conventions);
    xml::link(&mut unit);
    let is_sound = unit.errors.is_empty() && unit.pous.iter().all(|pou| pou.errors.is_empty());
    if is_sound || bytes.len().is_multiple_of(16) {
        let profile = if bytes.len().is_multiple_of(3) { "openplc" } else { "iec" };
        file(name, bytes);
        let scenario =
            format!("software: {{sources: [{name}], profile: {profile}, loop_limit: 500}}");
        run(file("scenario.yaml", scenario)).ok();
    }
}
