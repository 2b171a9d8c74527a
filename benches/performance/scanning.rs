//! Programs whose inputs change in every scan, beside their C export under `gcc -O2`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use plcbip::{ExportFormat, LoadOptions, RunOptions, Scenario};
use tempfile::TempDir;

use crate::loading::plant;
use crate::measure::{Fallible, goal, in_project, least_time, output_of, unviolated};

const SOURCES: [&str; 3] = [
    "scenarios/tank/tank.il",
    "scenarios/conveyor/conveyor.sfc",
    "scenarios/sorting-station/plc.xml",
];

const CYCLE: Duration = Duration::from_millis(10);

/// A source, with a scenario and a C program that give it random inputs.
struct Program {
    name: String,
    folder: TempDir,
}

impl Program {
    /// Its inputs are BOOLs and integers.
    fn new(source: &Path) -> Fallible<Program> {
        let (folder, name) =
            (tempfile::tempdir()?, source.iter().rev().take(2).collect::<Vec<_>>());
        let program = Program {
            name: PathBuf::from_iter(name.into_iter().rev()).display().to_string(),
            folder,
        };
        plcbip::init(&[source.to_owned()], None, &program.file("first.yaml"))?;
        let first = fs::read_to_string(program.file("first.yaml"))?;
        let inputs: Vec<_> = first
            .lines()
            .filter_map(|line| Some(line.strip_prefix("    ")?.split_once(':')?.0))
            .collect();
        let each = |text: &dyn Fn(&str) -> String| {
            inputs.iter().map(|input| text(input)).collect::<String>()
        };
        let scenario = format!(
            "software: {{sources: [{source:?}], profile: openplc}}\nplatform: {{cycle: 10ms}}\nenvironment: {{inputs: {{{}}}}}",
            each(&|input| format!("{input}: any, ")),
        );
        fs::write(program.file("scenario.yaml"), scenario)?;
        let code = program.export()?;
        let instance = code
            .split("(&plc.")
            .nth(1)
            .and_then(|rest| rest.split(')').next())
            .ok_or("no program runs")?;
        fs::write(
            program.file("inputs.h"),
            each(&|input| format!("ANY(plc.{instance}.{input})\n")),
        )?;
        fs::write(program.file("scans.c"), include_str!("scans.c"))?;
        Ok(program)
    }

    fn all(files: &[PathBuf], scratch: &Path) -> Fallible<Vec<Program>> {
        let stations = scratch.join("stations/2000-lines.st");
        fs::create_dir(scratch.join("stations"))?;
        fs::write(&stations, plant(2000))?;
        let own: Vec<_> = SOURCES.into_iter().map(in_project).chain([stations]).collect();
        if files.is_empty() { &own } else { files }
            .iter()
            .map(|source| Program::new(source))
            .collect()
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn export(&self) -> Fallible<String> {
        let exported =
            plcbip::export(self.file("scenario.yaml"), ExportFormat::C, &LoadOptions::new())?;
        exported.save(self.file("model.c"))?;
        Ok(String::from_utf8(exported.bytes)?)
    }

    fn compile(&self) -> Fallible<String> {
        let flags =
            ["-O2", "-ffp-contract=off", "-DPLC_LOOP_LIMIT=-1", "scans.c", "-o", "scans", "-lm"];
        output_of(Command::new("gcc").args(flags).current_dir(self.folder.path()))
    }

    fn run_in_c(&self, scans: u32) -> Fallible<String> {
        output_of(Command::new(self.file("scans")).arg(scans.to_string()))
    }

    fn run(&self, scans: u32) -> Fallible<plcbip::Report> {
        unviolated(
            Scenario::load(self.file("scenario.yaml"))?
                .run(&RunOptions::new().duration(CYCLE * scans))?,
        )
    }
}

/// Scans a second. It is the difference between two runs, which leaves out the start.
fn rate<T>(run: impl Fn(u32) -> Fallible<T>) -> Fallible<f64> {
    let mut scans = 200_000;
    loop {
        let extra = least_time(|| run(2 * scans))? - least_time(|| run(scans))?;
        if extra > 0.1 {
            return Ok(f64::from(scans) / extra);
        }
        scans *= 4;
    }
}

pub fn rates(files: &[PathBuf]) -> Fallible<()> {
    for program in Program::all(files, tempfile::tempdir()?.path())? {
        program.compile()?;
        let rates = [rate(|scans| program.run(scans))?, rate(|scans| program.run_in_c(scans))?];
        let [ours, peer] = rates.map(|rate| format!("{:.2} million", rate / 1e6));
        goal(&format!("scans a second: {}", program.name), [&ours, &format!("C: {peer}")], None);
    }
    Ok(())
}

pub fn start(files: &[PathBuf]) -> Fallible<()> {
    for program in Program::all(files, tempfile::tempdir()?.path())? {
        let ours = least_time(|| program.run(1000))?;
        let peer =
            least_time(|| program.export().and(program.compile()).and(program.run_in_c(1000)))?;
        let times = [ours, peer].map(|time| format!("{:.1} ms", time * 1e3));
        let work = format!("from source to 10 s: {}", program.name);
        goal(
            &work,
            [&times[0], &format!("C: {}", times[1])],
            Some(("20 times quicker", peer >= 20.0 * ours)),
        );
    }
    Ok(())
}
