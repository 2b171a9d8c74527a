//! Which stream each kind of output goes to, and in which format.

use std::fmt::Display;
use std::io::{self, Write};

use clap::ValueEnum;
use plcbip::{Error, Message, Report};

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

pub struct Console {
    format: Format,
    /// Whether a trace or a graph has standard output, so that results must stand aside.
    is_output_taken: bool,
}

impl Console {
    pub fn new(format: Format) -> Console {
        Console { format, is_output_taken: false }
    }

    pub fn yield_standard_output(&mut self) {
        self.is_output_taken = true;
    }

    /// Writes a line of the result, unless that is to be JSON.
    pub fn text(&self, line: impl Display) -> Result<(), Error> {
        match self.format {
            Format::Text => self.result(&format!("{line}\n")),
            Format::Json => Ok(()),
        }
    }

    /// Writes the whole result, if that is to be JSON.
    pub fn json(&self, report: &Report) -> Result<(), Error> {
        match self.format {
            Format::Text => Ok(()),
            Format::Json => {
                let json = serde_json::to_string_pretty(report);
                self.result(&(json.map_err(|cause| Error::new(cause.to_string()))? + "\n"))
            }
        }
    }

    /// Shows errors, which a JSON result holds itself.
    pub fn complain(&self, errors: &[Message]) {
        if self.format == Format::Text {
            show(errors);
        }
    }

    /// Shows warnings, unless they would be mixed into a JSON result, which holds them too.
    pub fn warn(&self, warnings: &[Message]) {
        if self.format == Format::Text || !self.is_output_taken {
            show(warnings);
        }
    }

    fn result(&self, text: &str) -> Result<(), Error> {
        if self.is_output_taken { send(io::stderr(), text) } else { send(io::stdout(), text) }
    }
}

/// A reader that has gone away, as `head` does, is no error.
pub fn send(stream: impl Write, text: &str) -> Result<(), Error> {
    send_bytes(stream, text.as_bytes())
}

pub fn send_bytes(mut stream: impl Write, bytes: &[u8]) -> Result<(), Error> {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write the result: {cause}")))
        }
        _ => Ok(()),
    }
}

fn show(messages: &[Message]) {
    let text: String = messages.iter().map(|message| format!("{message}\n\n")).collect();
    // Where standard error fails, there is nowhere left to say so.
    send(io::stderr(), &text).ok();
}
