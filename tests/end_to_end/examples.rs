//! The scenarios that users start from, and those in the manual.

use std::path::{Path, PathBuf};

use crate::folder::Folder;

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn entries(folder: &str) -> Vec<PathBuf> {
    repository(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// The examples, but for those of `prove`.
pub fn scenarios() -> impl Iterator<Item = PathBuf> {
    entries("scenarios").into_iter().filter(|path| path.join("scenario.yaml").exists())
}

/// The properties that an example violates on purpose.
fn violations_of(example: &Path) -> &'static [&'static str] {
    if example.ends_with("pulse-counter") { &["none_lost", "no_race"] } else { &[] }
}

#[test]
fn every_example_runs_and_plots() {
    for example in scenarios() {
        let folder = Folder::with(&[]);
        let answer = folder.answer(&["run", example.to_str().unwrap(), "--plot", "out.svg"]);
        let properties =
            answer.json["properties"].as_array().unwrap_or_else(|| panic!("{answer:?}"));
        let violated: Vec<_> = properties
            .iter()
            .filter(|each| each["verdict"] == "violated")
            .map(|each| &each["name"])
            .collect();
        assert_eq!(violated, violations_of(&example), "{}", example.display());
        assert!(!answer.stderr.contains("warning"), "{}", answer.stderr);
        assert!(folder.read("out.svg").contains("</svg>"));
    }
}

#[test]
fn philosophers_who_all_reach_the_same_way_starve() {
    let example = repository("scenarios/philosophers");
    let answer = Folder::with(&[]).answer(&[
        "run",
        example.to_str().unwrap(),
        "--set",
        "LEFT_HANDED=0",
        "--steps",
        "100000",
    ]);
    assert_eq!(answer.verdict("no_deadlock"), "violated");
}

/// A fence such as "```yaml scenario.yaml" names a file. The files of a page lie in one folder.
/// One that ends in `.specs.yaml` is proved.
#[test]
fn every_scenario_in_the_manual_runs() {
    let mut scenarios = 0;
    for page in entries("docs")
        .into_iter()
        .filter(|path| path.extension().is_some_and(|known| known == "md"))
    {
        let (folder, text) = (Folder::with(&[]), std::fs::read_to_string(&page).unwrap());
        let blocks =
            text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
        let files: Vec<_> = blocks
            .filter_map(|(fence, content)| Some((fence.split_once(' ')?.1, content)))
            .collect();
        files.iter().for_each(|(name, content)| folder.write(name, content));
        for (name, _) in files.iter().filter(|(name, _)| name.ends_with(".yaml")) {
            let command = if name.ends_with(".specs.yaml") { "prove" } else { "run" };
            let answer = folder.answer(&[command, name]);
            assert_eq!(answer.code, 0, "{name} of {}: {}", page.display(), answer.json);
            scenarios += 1;
        }
    }
    assert!(scenarios >= 2);
}
