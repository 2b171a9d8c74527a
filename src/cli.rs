//! The commands, and the exit code that each verdict gives.

mod certify;
mod check;
mod console;
mod export;
mod flags;
mod graph;
mod init;
mod plot;
mod progress;
mod prove;
mod run;
mod serve;
mod support;
mod sweep;
mod validate;

use std::env;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use plcbip::{Error, Report, Verdict};

use self::console::{Console, Format};

/// Simulate and verify IEC 61131-3 programs together with their platform and plant.
#[derive(Parser)]
#[command(name = "plcbip", version, args_override_self = true)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// How the result is written
    #[arg(long, global = true, value_enum, default_value_t, display_order = 100)]
    format: Format,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate scenarios, with their properties as monitors
    Run(run::Run),
    /// Prove each property over all behaviours, or show how to break it
    Check(check::Check),
    /// Prove component specs from their parts, or the contracts in sources
    Prove(prove::Prove),
    /// Write a certificate that Coq checks
    Certify(certify::Certify),
    /// Prove that two programs give the same outputs, or show where they part
    Equiv(check::Equiv),
    /// Read and type-check scenarios and sources, and report every error
    Validate(validate::Validate),
    /// Draw a saved CSV or VCD trace
    Plot(plot::Plot),
    /// Draw the architecture of a scenario, or the automaton of one component
    Graph(graph::Graph),
    /// Write the model for other tools
    Export(export::Export),
    /// Run a scenario in real time, with Modbus TCP and a live page
    Serve(serve::Serve),
    /// Run many seeds or values of constants, here or on a Slurm cluster
    Sweep(sweep::Sweep),
    /// Write a first scenario, with the inputs found in the sources
    Init(init::Init),
    /// Print the completions for a shell
    Completions(support::Completions),
    /// Print the JSON Schema of scenarios and specs, for editors
    Schema,
}

pub fn main() -> ExitCode {
    let Arguments { command, format } = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => return refuse(&error),
    };
    let mut console = Console::new(format);
    let (name, result) = match command {
        Command::Run(run) => ("run", run.execute(&mut console)),
        Command::Check(check) => ("check", check.execute(&console)),
        Command::Prove(prove) => ("prove", prove.execute(&console)),
        Command::Certify(certify) => ("certify", certify.execute(&console)),
        Command::Equiv(equiv) => ("equiv", equiv.execute(&console)),
        Command::Validate(validate) => ("validate", validate.execute(&console)),
        Command::Plot(plot) => ("plot", plot.execute()),
        Command::Graph(graph) => ("graph", graph.execute(&mut console)),
        Command::Export(export) => ("export", export.execute(&mut console)),
        Command::Serve(serve) => ("serve", serve.execute(&mut console)),
        Command::Sweep(sweep) => ("sweep", sweep.execute(&mut console)),
        Command::Init(init) => ("init", init.execute(&console)),
        Command::Completions(shell) => ("completions", shell.execute(&mut console)),
        Command::Schema => ("schema", support::schema(&mut console)),
    };
    conclude(&console, name, result)
}

fn conclude(console: &Console, command: &str, result: Result<Report, Error>) -> ExitCode {
    let report = result.unwrap_or_else(|error| {
        console.complain(error.messages());
        Report::failed(command, &error)
    });
    let verdict = console.json(&report).map(|()| report.verdict).unwrap_or_else(|error| {
        Console::new(Format::Text).complain(error.messages());
        Verdict::Error
    });
    ExitCode::from(match verdict {
        Verdict::Holds => 0,
        Verdict::Violated => 1,
        Verdict::Unknown => 3,
        _ => 2,
    })
}

/// Answers arguments that did not parse, in JSON if they ask for that.
fn refuse(error: &clap::Error) -> ExitCode {
    let words: Vec<_> = env::args_os().skip(1).collect();
    let wants_json = words.iter().any(|word| word == "--format=json")
        || words.windows(2).any(|pair| pair == ["--format", "json"]);
    if !wants_json || !error.use_stderr() {
        error.exit();
    }
    let grammar = Arguments::command();
    let command = words.iter().find_map(|word| grammar.find_subcommand(word));
    let text = error.to_string();
    let complaint = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
    let error = Error::new(complaint.split_whitespace().collect::<Vec<_>>().join(" "));
    conclude(&Console::new(Format::Json), command.map_or("", clap::Command::get_name), Err(error))
}
