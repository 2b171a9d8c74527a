//! `plcbip sweep`.

mod cluster;
mod refusals;
mod resuming;
mod slurm;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::examples::repository;
use crate::folder::{Answer, Folder};

const DIE: &str = include_str!("sweep/die.yaml");
const PROGRAM: &str = env!("CARGO_BIN_EXE_plcbip");

const GRID: &[&str] = &["--seeds", "1..100", "--vary", "N=2,4", "--vary", "SPIN=1..2"];

/// Long enough to be caught while it runs.
const SLOW: &[&str] = &["--seeds", "1..200", "--steps", "50000", "--backend", "interpreter"];

static SLOW_RESULT: LazyLock<Value> = LazyLock::new(|| expected(SLOW));

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

fn sweep(folder: &Folder, flags: &[&[&str]]) -> Answer {
    folder.answer(&[&["sweep", "scenario.yaml"], flags.concat().as_slice()].concat())
}

/// The result of an undisturbed sweep on one thread.
fn expected(flags: &[&str]) -> Value {
    let answer = sweep(&Folder::scenario(DIE), &[flags, &["--threads", "1"]]);
    assert_eq!(answer.code, 1, "{answer:?}");
    answer.json
}

fn command(folder: &Folder, flags: &[&[&str]]) -> Command {
    let mut command = Command::new(PROGRAM);
    command.args(["sweep", "scenario.yaml", "--format", "json"]).args(flags.concat());
    command.current_dir(folder.path());
    command
}

/// A sweep in the background, which does not outlive its test.
struct Running {
    child: Child,
    streams: Folder,
}

impl Running {
    fn start(command: &mut Command) -> Running {
        let streams = Folder::with(&[]);
        let file = |name| fs::File::create(streams.path().join(name)).unwrap();
        command.stdin(Stdio::null()).stdout(file("out")).stderr(file("err"));
        Running { child: command.spawn().unwrap(), streams }
    }

    fn stderr(&self) -> String {
        self.streams.read("err")
    }

    fn finish(mut self) -> Answer {
        let code = wait_for("the end of the sweep", || self.child.try_wait().unwrap()).code();
        let json = serde_json::from_str(&self.streams.read("out")).unwrap();
        Answer { code: code.unwrap(), json, stderr: self.stderr() }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// The journals under `out` whose names begin with `prefix`.
fn journals(out: &Path, prefix: &str) -> Vec<PathBuf> {
    let sweeps = out.read_dir().into_iter().flatten();
    let files = sweeps.flat_map(|sweep| sweep.unwrap().path().read_dir().unwrap());
    let is_journal = |name: &str| name.starts_with(prefix) && name.ends_with(".runs");
    let files = files.map(Result::unwrap).filter(|it| is_journal(it.file_name().to_str().unwrap()));
    files.map(|file| file.path()).collect()
}

fn wait_for_batches(out: &Path, prefix: &str, batches: usize) -> PathBuf {
    let lines = |path: &PathBuf| fs::read_to_string(path).unwrap().matches('\n').count();
    wait_for("a journal", || journals(out, prefix).into_iter().find(|path| lines(path) > batches))
}

fn rates<'a>(answer: &'a Answer, property: &str) -> Vec<&'a Value> {
    let all = answer.json["sweep"]["rates"].as_array().unwrap_or_else(|| panic!("{answer:?}"));
    all.iter().filter(|rate| rate["property"] == property).collect()
}

fn sheet(folder: &Folder, name: &str) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new();
    let rows = reader.has_headers(false).from_path(folder.path().join(name)).unwrap();
    rows.into_deserialize().map(Result::unwrap).collect()
}

/// What a shell makes of a command that the sweep has printed.
fn repeat(folder: &Folder, command: &Value) -> Answer {
    let programs = Path::new(PROGRAM).parent().unwrap().display();
    let command = command.as_str().unwrap();
    let script = format!("PATH='{programs}':$PATH; {command} --format json; test $? = 1");
    let json = serde_json::from_str(&folder.shell(&script)).unwrap();
    Answer { code: 1, json, stderr: String::new() }
}

#[test]
fn the_counts_are_those_of_single_runs() {
    let folder = Folder::scenario(DIE);
    let answer = sweep(&folder, &[&["--seeds", "11..22", "--set", "N=3"]]);
    let singles: Vec<_> = (11..=22)
        .map(|seed| (seed, folder.run(&["--seed", &seed.to_string(), "--set", "N=3"])))
        .collect();
    for property in ["no_one", "in_range", "shows_two", "no_deadlock"] {
        let count = |verdict| singles.iter().filter(|it| it.1.verdict(property) == verdict).count();
        let rate = rates(&answer, property)[0];
        assert_eq!(
            [&rate["violated"], &rate["held"], &rate["undecided"]],
            [count("violated"), count("holds"), count("unknown")].map(Value::from).each_ref()
        );
    }
    let failed: Vec<_> = singles.iter().filter(|(_, single)| single.code == 1).collect();
    let listed = answer.json["sweep"]["failures"].as_array().unwrap();
    assert!(listed.iter().map(|it| it["seed"].as_i64().unwrap()).eq(failed.iter().map(|it| it.0)));
    assert_eq!(answer.property("no_one"), failed[0].1.property("no_one"));
    assert_eq!((answer.code, answer.verdict("in_range")), (1, "holds"));
}

#[test]
fn the_rate_is_near_the_true_one_and_has_wilsons_interval() {
    let answer = sweep(&Folder::scenario(DIE), &[&["--seeds", "1..1000", "--vary", "N=1,2,10"]]);
    let figures = |rate: &Value| ["low", "rate", "high"].map(|name| rate[name].as_f64().unwrap());
    let found = rates(&answer, "no_one");
    assert_eq!(found.len(), 3);
    for (rate, truth) in found.into_iter().zip([1.0, 0.5, 0.1]) {
        let [low, share, high] = figures(rate);
        // One interval in twenty misses the truth, so this allows about twice its reach.
        assert!((share - truth).abs() <= high - low, "{rate}");
        // By definition, each end lies 1.96 of its own standard errors from the counted rate.
        for end in [low, high] {
            let error = (end * (1.0 - end) / 1000.0).sqrt();
            assert!(((end - share).abs() - 1.959964 * error).abs() < 1e-7, "{rate}");
        }
    }
    let [low, share, high] = figures(rates(&answer, "in_range")[0]);
    assert!(low == 0.0 && share == 0.0 && (high - 0.003827).abs() < 1e-6, "{high}");
    let summary = &answer.json["sweep"];
    assert!(summary["failed_runs"].as_u64().unwrap() > 1000);
    assert_eq!(summary["failures"].as_array().unwrap().len(), 1000);
}

#[test]
fn an_undecided_run_does_not_count_as_held() {
    let folder = Folder::scenario(&DIE.replace("no_one: {never: die.face = 1}", ""));
    let answer = sweep(&folder, &[&["--seeds", "1..40", "--vary", "N=1,2"]]);
    let [never, sometimes] = rates(&answer, "shows_two")[..] else { panic!("{answer:?}") };
    assert_eq!(
        [&never["undecided"], &never["held"], &never["rate"]],
        [&json!(40), &json!(0), &json!(null)]
    );
    let held = sometimes["held"].as_f64().unwrap();
    assert!(
        held < 40.0
            && (sometimes["high"].as_f64().unwrap() - 3.8415 / (held + 3.8415)).abs() < 1e-4
    );
    assert_eq!((answer.code, answer.verdict("shows_two")), (0, "unknown"));
    assert!(answer.property("shows_two")["reason"].to_string().contains("did not reach it"));
}

#[test]
fn runs_that_cannot_meet_the_assumptions_leave_the_sweep_undecided() {
    let source = "PROGRAM P VAR_INPUT x : INT; END_VAR END_PROGRAM";
    let sections = "environment: {inputs: {x: {any: 0..3}}, assume: [x > 5]}";
    let answer = sweep(&Folder::program(source, "", sections), &[&["--seeds", "1..3"]]);
    assert_eq!((answer.code, &answer.json["sweep"]["stuck_runs"]), (3, &json!(3)));
}

#[test]
fn a_grid_alone_runs_the_scenarios_own_seed() {
    let answer = sweep(&Folder::scenario(DIE), &[&["--vary", "N=MIN(1, 2),3..4"]]);
    assert_eq!(answer.json["sweep"]["runs"], 3);
    let command = &rates(&answer, "no_one")[0]["command"];
    assert_eq!(command, "plcbip run scenario.yaml --seed 7 --set 'N=MIN(1, 2)'");
}

#[test]
fn each_command_repeats_its_failure_in_a_shell() {
    let name = "it's a $HOME `die`.yaml";
    let folder = Folder::with(&[(name, DIE)]);
    let flags = ["--seeds", "1..4", "--vary", "N=(1 + 1),3", "--vary", "LABEL='a,$'b; *'"];
    let more = ["--set", "SPIN=2 * 2", "--steps", "9", "--backend", "jit"];
    let answer = folder.answer(&[&["sweep", name], &flags[..], &more].concat());
    let failures =
        answer.json["sweep"]["failures"].as_array().unwrap_or_else(|| panic!("{answer:?}"));
    assert!(failures.len() > 1);
    for failure in failures {
        let again = repeat(&folder, &failure["command"]);
        assert_eq!(json!(again.named("violated")), failure["properties"]);
        assert_eq!(again.json["steps"], 9);
    }
}

#[test]
fn a_race_in_a_program_is_repeated_at_the_same_time() {
    let (folder, example) = (Folder::with(&[]), repository("scenarios/pulse-counter"));
    let flags = ["--seeds", "1..10", "--for", "1.5s", "--granularity", "instruction"];
    let answer = folder.answer(&[&["sweep", example.to_str().unwrap()], &flags[..]].concat());
    let command = &rates(&answer, "none_lost")[0]["command"];
    assert!(command.to_string().contains("--for 1s500ms --granularity instruction"), "{command}");
    assert_eq!(repeat(&folder, command).property("none_lost"), answer.property("none_lost"));
    assert!(answer.property("none_lost")["time_ms"].is_number());
}

#[test]
fn the_text_and_the_files_show_the_rates() {
    let folder = Folder::scenario(&DIE.replace("name: Die", "name: <script>&"));
    let flags = ["--seeds", "1..30", "--vary", "N=1,+(4)", "--table", "rates.csv"];
    let files = ["--failures", "failures.csv", "--plot", "rates.svg"];
    let output = folder.output(&[&["sweep", "scenario.yaml"], &flags[..], &files].concat());
    let text = String::from_utf8(output.stdout).unwrap();
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(text.starts_with("scenario.yaml: 60 runs, seeds 1..30 at 2 points\n"), "{text}");
    assert!(words.contains("no_one N=1 30 0 0 100 % 88.6 to 100 %"), "{text}");
    assert!(text.contains("  plcbip run scenario.yaml --seed 1 --set N=1\n"), "{text}");

    let table = sheet(&folder, "rates.csv");
    assert_eq!(table[0][..6], ["property", "N", "runs", "violated", "held", "undecided"]);
    assert_eq!(table[1][..6], ["no_one", "1", "30", "30", "0", "0"]);
    assert_eq!(table[2][1], "'+(4)", "a spreadsheet must not evaluate it");
    let failures = sheet(&folder, "failures.csv");
    assert_eq!(failures.len(), 1 + 30 + table[2][3].parse::<usize>().unwrap());
    assert_eq!(failures[2], ["1", "2", "no_one", "plcbip run scenario.yaml --seed 2 --set N=1"]);

    let svg = folder.read("rates.svg");
    assert!(svg.contains("&lt;script&gt;&amp;") && !svg.contains("<script"));
    assert!(svg.contains("no_one") && svg.contains("30 of 30") && svg.contains("30 undecided"));
    sweep(&folder, &[&["--seeds", "1..5", "--plot", "rates.png"]]);
    assert!(fs::read(folder.path().join("rates.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn a_large_grid_shows_its_worst_points() {
    let folder = Folder::scenario(DIE);
    let flags = ["--vary", "N=2..60,1", "--seeds", "1..5", "--plot", "rates.svg"];
    let output = folder.output(&[&["sweep", "scenario.yaml"], &flags[..]].concat());
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("N=1 ") && text.contains("and 180 more with no higher rate"), "{text}");
    assert!(folder.read("rates.svg").contains("200 of 300 rates"));
}

#[test]
fn the_library_sweeps_without_touching_a_file() {
    let folder = Folder::scenario(DIE);
    let options = plcbip::sweep::Options::new().seeds(1..=100).vary("N", ["2", "4"]);
    let options = options.vary("SPIN", ["1", "2"]).threads(5);
    let report = plcbip::sweep::run(folder.path().join("scenario.yaml"), &options).unwrap();
    assert_eq!(expected(GRID)["sweep"]["failed_runs"], report.sweep.unwrap().failed_runs);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
