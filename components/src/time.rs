//! Model time.
//!
//! A clock measures the age of an event on a [`Timebase`]. Its slot holds the time at which it
//! was last restarted, so time passes without touching any clock.

use std::fmt;
use std::ops::{Add, Sub};

use crate::{Slot, Word};

/// A duration or an instant of model time, in nanoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub i64);

/// The units of a duration, largest first.
const UNITS: [(&str, i64); 7] = [
    ("d", 86_400_000_000_000),
    ("h", 3_600_000_000_000),
    ("m", 60_000_000_000),
    ("s", 1_000_000_000),
    ("ms", 1_000_000),
    ("us", 1_000),
    ("ns", 1),
];

impl Time {
    pub const ZERO: Time = Time(0);
    pub const MILLISECOND: Time = Time(1_000_000);
    pub const SECOND: Time = Time(1_000_000_000);
    pub const DAY: Time = Time(UNITS[0].1);

    pub const fn millis(count: i64) -> Time {
        Time(count * Time::MILLISECOND.0)
    }

    pub fn of_word(word: Word) -> Time {
        Time(word as i64)
    }

    pub fn word(self) -> Word {
        self.0 as Word
    }

    pub fn gcd(self, other: Time) -> Time {
        if other.0 == 0 { self } else { other.gcd(Time(self.0 % other.0)) }
    }

    /// Reads `10ms`, `1.5s`, `-1h_30m` and the like, with or without a prefix such as `T#`.
    pub fn parse(text: &str) -> Option<Time> {
        let text = text.to_ascii_lowercase().replace(['_', ' '], "");
        let prefixes = ["time#", "t#", "ltime#", "lt#"];
        let signed = prefixes.iter().find_map(|prefix| text.strip_prefix(prefix)).unwrap_or(&text);
        let mut rest = signed.strip_prefix(['-', '+']).unwrap_or(signed);
        let mut total = 0i64;
        let mut units = UNITS.iter();
        loop {
            let (number, tail) = rest.split_at(rest.find(|c: char| c.is_ascii_alphabetic())?);
            let end = tail.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(tail.len());
            let (_, length) = units.find(|(unit, _)| *unit == &tail[..end])?;
            total = total.checked_add(scale_decimal(number, *length)?)?;
            rest = &tail[end..];
            if rest.is_empty() {
                return Some(Time(if signed.starts_with('-') { -total } else { total }));
            }
        }
    }

    /// Reads a decimal number of `unit`s, exactly.
    pub fn parse_in(text: &str, unit: Time) -> Option<Time> {
        match text.strip_prefix('-') {
            Some(magnitude) => scale_decimal(magnitude, unit.0).map(|count| Time(-count)),
            None => scale_decimal(text, unit.0).map(Time),
        }
    }

    /// Displays as an exact decimal number of milliseconds.
    pub fn in_millis(self) -> impl fmt::Display {
        fmt::from_fn(move |formatter| {
            let sign = if self.0 < 0 { "-" } else { "" };
            let magnitude = self.0.unsigned_abs();
            write!(formatter, "{sign}{}", magnitude / 1_000_000)?;
            match magnitude % 1_000_000 {
                0 => Ok(()),
                fraction => {
                    write!(formatter, ".{}", format!("{fraction:06}").trim_end_matches('0'))
                }
            }
        })
    }
}

/// An unsigned decimal number times `unit`, rounded to the nearest whole number.
fn scale_decimal(text: &str, unit: i64) -> Option<i64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    if whole.is_empty() || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
    {
        return None;
    }
    let fraction = &fraction[..fraction.len().min(18)];
    let denominator = 10i128.pow(fraction.len() as u32);
    let numerator = fraction.parse::<i128>().unwrap_or(0) * i128::from(unit);
    let part = (numerator + denominator / 2) / denominator;
    whole.parse::<i64>().ok()?.checked_mul(unit)?.checked_add(part as i64)
}

impl fmt::Display for Time {
    /// Writes `1m30s` or `250ms`, which [`Time::parse`] reads back.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            0 => return formatter.write_str("0ms"),
            ..0 => formatter.write_str("-")?,
            _ => {}
        }
        let mut rest = self.0.unsigned_abs();
        for (unit, length) in UNITS {
            if rest >= length as u64 {
                write!(formatter, "{}{unit}", rest / length as u64)?;
                rest %= length as u64;
            }
        }
        Ok(())
    }
}

impl Add for Time {
    type Output = Time;

    fn add(self, other: Time) -> Time {
        Time(self.0.saturating_add(other.0))
    }
}

impl Sub for Time {
    type Output = Time;

    fn sub(self, other: Time) -> Time {
        Time(self.0.saturating_sub(other.0))
    }
}

/// Whose view of time a clock takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Timebase {
    /// The plant's time, which each tick advances.
    Wall,
    /// The time at which the latest scan began: what timers and scan monitors see.
    Scan,
}

impl Timebase {
    pub const ALL: [Timebase; 2] = [Timebase::Wall, Timebase::Scan];

    /// Where every state keeps this time.
    #[inline]
    pub fn slot(self) -> Slot {
        Slot::from_raw_unchecked(self as u32)
    }

    #[inline]
    pub fn read(self, state: &[Word]) -> Time {
        Time::of_word(state[self as usize])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_are_read_exactly() {
        assert_eq!(Time::parse("T#1m_30.5s"), Some(Time::millis(90_500)));
        assert_eq!(Time::parse("time#-0.1ms"), Some(Time(-100_000)));
        assert_eq!(Time::millis(90_500).to_string(), "1m30s500ms");
        assert_eq!(Time(-1_500_000).in_millis().to_string(), "-1.5");
    }

    #[test]
    fn a_duration_needs_known_units_in_order() {
        for text in ["", "10", "T#5q", "1s1m", "1s5", "ms", "999999999999d"] {
            assert_eq!(Time::parse(text), None, "{text}");
        }
    }
}
