//! Traces: the values of signals at each observation, written as they come and read back in turn.
//!
//! A [`Sampler`] makes a row of words from a state, and any number of writers take that row.

mod csv_reader;
mod csv_writer;
mod escape;
mod sampler;
mod saved;
mod vcd_reader;
mod vcd_writer;

use std::io::{self, Write};

use plcbip_components::{Signal, Word};
use plcbip_connectors::System;

pub use self::csv_writer::CsvWriter;
pub use self::sampler::{Sampler, fields};
pub use self::saved::{Axis, Column, Field, Kind, Row, Survey, TraceError, read, survey};
pub use self::vcd_writer::VcdWriter;
use crate::Moment;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    Vcd,
}

/// Writes a trace in either format. It does its own buffering.
pub enum Writer<'s, W: Write> {
    Csv(CsvWriter<'s, W>),
    Vcd(VcdWriter<'s, W>),
}

impl<'s, W: Write> Writer<'s, W> {
    pub fn new(
        format: Format,
        output: W,
        system: &'s System,
        signals: &'s [Signal],
    ) -> io::Result<Self> {
        Ok(match format {
            Format::Csv => Writer::Csv(CsvWriter::new(output, system, signals)),
            Format::Vcd => Writer::Vcd(VcdWriter::new(output, system, signals)?),
        })
    }

    /// `row` is from a [`Sampler`] of the same signals.
    pub fn write(&mut self, moment: &Moment, row: &[Word]) -> io::Result<()> {
        match self {
            Writer::Csv(writer) => writer.write(moment, row),
            Writer::Vcd(writer) => writer.write(moment, row),
        }
    }

    /// Without this, the end of the trace is lost.
    pub fn finish(self) -> io::Result<()> {
        match self {
            Writer::Csv(writer) => writer.finish(),
            Writer::Vcd(writer) => writer.finish(),
        }
    }
}
