//! A sweep and its runs as command lines.

use plcbip_software::profile::Granularity;

use super::Options;
use super::grid::{Grid, RunId};
use super::options::Length;
use super::plan::Plan;
use crate::Backend;
use crate::time::model_time;

/// The command that makes this one run again, for a POSIX shell in the same folder.
pub fn repeating(plan: &Plan, run: RunId) -> String {
    let mut words = vec!["plcbip".to_owned(), "run".to_owned(), file(plan)];
    words.extend(flag("--seed", plan.grid.seed(run)));
    for constant in plan.grid.constants(plan.grid.point(run)) {
        words.extend(flag("--set", constant));
    }
    words.extend(of_every_run(plan.options));
    words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
}

/// The arguments that give another process the same plan.
pub fn of_sweep(plan: &Plan) -> Vec<String> {
    [vec!["sweep".to_owned(), file(plan)], of_grid(&plan.grid), of_every_run(plan.options)].concat()
}

pub fn of_grid(grid: &Grid) -> Vec<String> {
    let mut words =
        flag("--seeds", format!("{}..{}", grid.seeds.start(), grid.seeds.end())).to_vec();
    for axis in &grid.axes {
        words.extend(flag("--vary", format!("{}={}", axis.constant, axis.values.join(","))));
    }
    words
}

pub fn of_every_run(options: &Options) -> Vec<String> {
    let settings = &options.loading.0;
    let constants =
        settings.constants.iter().map(|(name, value)| flag("--set", format!("{name}={value}")));
    let length = options.length.map(|length| match length {
        Length::Duration(time) => flag("--for", model_time(time)),
        Length::Steps(steps) => flag("--steps", steps),
    });
    let granularity = settings.granularity.map(|granularity| match granularity {
        Granularity::Scan => flag("--granularity", "scan"),
        Granularity::Call => flag("--granularity", "call"),
        Granularity::Instruction => flag("--granularity", "instruction"),
    });
    let backend = match options.backend {
        Backend::Auto => None,
        Backend::Interpreter => Some(flag("--backend", "interpreter")),
        Backend::Jit => Some(flag("--backend", "jit")),
    };
    constants.chain(length).chain(granularity).chain(backend).flatten().collect()
}

fn flag(name: &str, value: impl ToString) -> [String; 2] {
    [name.to_owned(), value.to_string()]
}

/// Spelled so that it cannot be taken for a flag.
fn file(plan: &Plan) -> String {
    let path = plan.path.display().to_string();
    if path.starts_with('-') { format!("./{path}") } else { path }
}

fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_-+.,/:=".contains(letter);
    // zsh expands a word that begins with `=`.
    if !word.is_empty() && !word.starts_with('=') && word.chars().all(is_plain) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
