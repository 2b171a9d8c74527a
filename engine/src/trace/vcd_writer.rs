//! Writing a trace as a value change dump (IEEE 1364), for waveform viewers.
//!
//! Durations are real numbers of milliseconds. Enumerations, strings and dates are string
//! variables. The dump of a system without time has no time scale, and counts steps.

use std::io::{self, BufWriter, Write};

use plcbip_components::types::TimeKind;
use plcbip_components::{Scalar, Signal, Time, Type, Word, literal};
use plcbip_connectors::{System, Timing};
use vcd::{IdCode, SimulationCommand, TimescaleUnit, VarType};

use super::escape::escape;
use super::fields;
use crate::Moment;

/// Viewers slow down with the number of units that a dump spans, so the coarsest that fits wins.
const UNITS: [(Time, TimescaleUnit); 3] = [
    (Time::MILLISECOND, TimescaleUnit::MS),
    (Time(1000), TimescaleUnit::US),
    (Time(1), TimescaleUnit::NS),
];

#[derive(Clone, Copy)]
enum Shape {
    Bit,
    Vector(Scalar),
    Real,
    Text,
}

impl Shape {
    fn of(ty: &Type) -> Shape {
        match ty {
            Type::Bool => Shape::Bit,
            Type::Integer(scalar) | Type::Bits(scalar) => Shape::Vector(*scalar),
            Type::Subrange(range) => Shape::Vector(range.base),
            Type::Real(_) | Type::Time(TimeKind::Duration | TimeKind::LongDuration) => Shape::Real,
            _ => Shape::Text,
        }
    }

    fn declaration(self) -> (VarType, u32) {
        match self {
            Shape::Bit => (VarType::Wire, 1),
            Shape::Vector(scalar) if scalar.is_signed() => (VarType::Integer, scalar.bits()),
            Shape::Vector(scalar) => (VarType::Wire, scalar.bits()),
            Shape::Real => (VarType::Real, 64),
            Shape::Text => (VarType::String, 1),
        }
    }
}

pub struct VcdWriter<'s, W: Write> {
    dump: vcd::Writer<BufWriter<W>>,
    signals: &'s [Signal],
    codes: Vec<IdCode>,
    /// `None` where steps are counted.
    unit: Option<Time>,
    previous: Vec<Word>,
    /// The last timestamp that was written. `None` before the first row.
    stamped: Option<u64>,
    /// The timestamp of the last row.
    end: u64,
}

impl<'s, W: Write> VcdWriter<'s, W> {
    pub fn new(output: W, system: &System, signals: &'s [Signal]) -> io::Result<Self> {
        let mut dump = vcd::Writer::new(BufWriter::with_capacity(1 << 16, output));
        let period = match system.timing {
            Timing::Untimed => None,
            Timing::Ticks { tick } => Some(tick),
            Timing::Scans { tick, cycle } => Some(tick.gcd(cycle)),
        };
        let fits = |(unit, _): &(Time, _)| period.is_some_and(|period| period.0 % unit.0 == 0);
        let unit = UNITS.into_iter().find(fits);
        match unit {
            Some((_, name)) => dump.timescale(1, name)?,
            None => dump.comment("The model has no time. Timestamps count interactions.")?,
        }
        dump.add_module("plcbip")?;
        let declare = |signal: &Signal| {
            let (kind, width) = Shape::of(&signal.ty).declaration();
            let words: Vec<_> = signal.name.split_whitespace().collect();
            dump.add_var(kind, width, &words.join("_"), None)
        };
        let codes = signals.iter().map(declare).collect::<io::Result<_>>()?;
        dump.upscope()?;
        dump.enddefinitions()?;
        let unit = unit.map(|(length, _)| length);
        Ok(VcdWriter { dump, signals, codes, unit, previous: Vec::new(), stamped: None, end: 0 })
    }

    /// `row` is from a [`Sampler`](super::Sampler) of the same signals.
    pub fn write(&mut self, moment: &Moment, row: &[Word]) -> io::Result<()> {
        self.end = self.unit.map_or(moment.steps, |unit| (moment.time.0 / unit.0) as u64);
        let is_first = self.stamped.is_none();
        if !is_first && self.previous == row {
            return Ok(());
        }
        self.stamp()?;
        if is_first {
            self.dump.begin(SimulationCommand::Dumpvars)?;
        }
        let mut previous = fields(self.signals, &self.previous);
        for ((signal, words), &code) in fields(self.signals, row).zip(&self.codes) {
            if previous.next().is_none_or(|(_, before)| before != words) {
                change(&mut self.dump, code, &signal.ty, words)?;
            }
        }
        drop(previous);
        row.clone_into(&mut self.previous);
        if is_first { self.dump.end() } else { Ok(()) }
    }

    /// A last timestamp says how long the final values lasted.
    pub fn finish(mut self) -> io::Result<()> {
        if self.stamped.is_some() {
            self.stamp()?;
        }
        self.dump.flush()
    }

    fn stamp(&mut self) -> io::Result<()> {
        let is_new = self.stamped.replace(self.end) != Some(self.end);
        if is_new { self.dump.timestamp(self.end) } else { Ok(()) }
    }
}

fn change<W: Write>(
    dump: &mut vcd::Writer<W>,
    code: IdCode,
    ty: &Type,
    words: &[Word],
) -> io::Result<()> {
    let text = literal::display(ty, words);
    match Shape::of(ty) {
        Shape::Bit => dump.change_scalar(code, words[0] != 0),
        Shape::Vector(scalar) => {
            let pattern = Scalar::integer(scalar.bits(), false).wrap(words[0]);
            writeln!(dump.writer(), "b{pattern:b} {code}")
        }
        // The library would write 1e300 with all its zeros, and then not read it back.
        Shape::Real => writeln!(dump.writer(), "r{text} {code}"),
        Shape::Text => dump.change_string(code, &escape(&text.to_string())),
    }
}
