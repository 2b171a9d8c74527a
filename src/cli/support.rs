//! `plcbip completions` and `plcbip schema`: what shells and editors need to know.

use std::io;

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use plcbip::{Error, Report};

use super::Arguments;
use super::console::{Console, send, send_bytes};

#[derive(Args)]
pub struct Completions {
    /// The shell that is to read them
    shell: Shell,
}

impl Completions {
    pub fn execute(&self, console: &mut Console) -> Result<Report, Error> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "plcbip", &mut script);
        console.yield_standard_output();
        send_bytes(io::stdout(), &script).map(|()| Report::new("completions"))
    }
}

pub fn schema(console: &mut Console) -> Result<Report, Error> {
    console.yield_standard_output();
    send(io::stdout(), plcbip::SCHEMA).map(|()| Report::new("schema"))
}
