//! Writing a trace as CSV: one row for each observation.

use std::io::{self, Write};

use plcbip_components::types::TimeKind;
use plcbip_components::{Signal, Time, Type, Word, literal};
use plcbip_connectors::{Observation, System};

use super::fields;
use crate::Moment;

/// How many bytes are gathered before they are passed on.
const CHUNK: usize = 1 << 16;

pub struct CsvWriter<'s, W> {
    output: W,
    system: &'s System,
    signals: &'s [Signal],
    text: Text,
}

impl<'s, W: Write> CsvWriter<'s, W> {
    pub fn new(output: W, system: &'s System, signals: &'s [Signal]) -> Self {
        let mut text = Text(Vec::with_capacity(2 * CHUNK));
        text.0.extend_from_slice(match system.timing.observation() {
            Observation::Scans => b"time_ms",
            Observation::Steps => b"time_ms,step,interaction",
        });
        for signal in signals {
            text.0.push(b',');
            text.label(&signal.name);
        }
        text.0.push(b'\n');
        CsvWriter { output, system, signals, text }
    }

    /// `row` is from a [`Sampler`](super::Sampler) of the same signals.
    pub fn write(&mut self, moment: &Moment, row: &[Word]) -> io::Result<()> {
        let text = &mut self.text;
        text.millis(moment.time)?;
        if self.system.timing.observation() == Observation::Steps {
            text.0.push(b',');
            text.integer(moment.steps);
            text.0.push(b',');
            if let Some(interaction) = moment.interaction {
                text.label(self.system.interactions[interaction].connector.name.as_str());
            }
        }
        for (signal, words) in fields(self.signals, row) {
            text.0.push(b',');
            text.value(&signal.ty, words)?;
        }
        text.0.push(b'\n');
        if text.0.len() >= CHUNK {
            self.output.write_all(&text.0)?;
            text.0.clear();
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.output.write_all(&self.text.0)?;
        self.output.flush()
    }
}

struct Text(Vec<u8>);

impl Text {
    /// Writes what [`literal::display`] would, the common cases by a shorter way.
    #[inline]
    fn value(&mut self, ty: &Type, words: &[Word]) -> io::Result<()> {
        let word = words[0];
        match ty {
            Type::Bool => self.0.push(b'0' + word as u8),
            Type::Integer(scalar) if scalar.is_signed() => self.integer(word as i64),
            Type::Integer(_) | Type::Bits(_) => self.integer(word),
            Type::Subrange(range) => self.integer(range.base.number(word)),
            Type::Time(TimeKind::Duration | TimeKind::LongDuration) => {
                self.millis(Time::of_word(word))?;
            }
            Type::Enumeration(enumeration)
                if let Some((name, value)) = enumeration.values.get(word as usize)
                    && *value == word =>
            {
                self.label(name.as_str());
            }
            Type::Enumeration(_) | Type::String(_) => {
                self.label(&literal::display(ty, words).to_string());
            }
            _ => write!(self.0, "{}", literal::display(ty, words))?,
        }
        Ok(())
    }

    #[inline]
    fn integer(&mut self, number: impl itoa::Integer) {
        // Most numbers are short, and for those a call of `memcpy` costs more than a loop.
        self.0.extend(itoa::Buffer::new().format(number).bytes());
    }

    #[inline]
    fn millis(&mut self, time: Time) -> io::Result<()> {
        if time.0 % Time::MILLISECOND.0 != 0 {
            return write!(self.0, "{}", time.in_millis());
        }
        self.integer(time.0 / Time::MILLISECOND.0);
        Ok(())
    }

    /// Quotes as RFC 4180 says.
    fn label(&mut self, label: &str) {
        if !label.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r')) {
            return self.0.extend_from_slice(label.as_bytes());
        }
        self.0.push(b'"');
        for byte in label.bytes() {
            self.0.extend(std::iter::repeat_n(byte, if byte == b'"' { 2 } else { 1 }));
        }
        self.0.push(b'"');
    }
}
