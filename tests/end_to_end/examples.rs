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
fn every_example_becomes_a_circuit() {
    for example in scenarios() {
        let scenario = example.join("scenario.yaml");
        let export =
            Folder::with(&[]).output(&["export", scenario.to_str().unwrap(), "--to", "aiger"]);
        assert!(export.stdout.starts_with(b"aig "), "{}", example.display());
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

/// The files of each page of the manual. A fence such as "```yaml scenario.yaml" names one.
pub fn manual_files() -> Vec<Vec<(String, String)>> {
    let is_page = |path: &PathBuf| path.extension().is_some_and(|known| known == "md");
    let files_of = |page| {
        let text = std::fs::read_to_string(page).unwrap();
        let blocks =
            text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
        blocks
            .filter_map(|(fence, content)| {
                Some((fence.split_once(' ')?.1.to_owned(), content.to_owned()))
            })
            .collect()
    };
    entries("docs").into_iter().filter(is_page).map(files_of).collect()
}

/// The files of a page lie in one folder. One that ends in `.specs.yaml` is proved.
#[test]
fn every_scenario_in_the_manual_runs() {
    let mut scenarios = 0;
    for files in manual_files() {
        let folder = Folder::with(&[]);
        files.iter().for_each(|(name, content)| folder.write(name, content));
        for (name, _) in files.iter().filter(|(name, _)| name.ends_with(".yaml")) {
            let command = if name.ends_with(".specs.yaml") { "prove" } else { "run" };
            let answer = folder.answer(&[command, name]);
            assert_eq!(answer.code, 0, "{name}: {}", answer.json);
            scenarios += 1;
        }
    }
    assert!(scenarios >= 2);
}

/// Its commands are run in order, and each line of its `text` blocks must be among what they print.
#[test]
fn the_tutorial_works_as_it_is_written() {
    let (folder, page) = (Folder::with(&[]), include_str!("../../docs/tutorial.md"));
    let mut printed = String::new();
    for (fence, content) in
        page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
    {
        match fence.split_once(' ') {
            Some((_, name)) => folder.write(name, content),
            None if fence == "sh" => {
                let program = format!(
                    "plcbip() {{ '{}' \"$@\" || [ $? = 1 ]; }}",
                    env!("CARGO_BIN_EXE_plcbip")
                );
                printed = folder.shell(&format!("set -e\n{program}\n{content}"));
            }
            None => content
                .lines()
                .for_each(|line| assert!(printed.contains(line), "{line}\n{printed}")),
        }
    }
    assert!(folder.path().join("certificate/Makefile").is_file());
}
