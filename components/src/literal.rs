//! Single values as text: how traces write them, and how recordings and literals are read.

use std::fmt;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::Offset;

use crate::types::TimeKind;
use crate::{Scalar, Time, Type, Word};

/// Displays the value that begins at `words[0]` as a trace holds it.
///
/// BOOL is 0 or 1, a duration is in milliseconds, a float is the shortest text that reads back the
/// same, and an enumeration is its value's name.
pub fn display<'a>(ty: &'a Type, words: &'a [Word]) -> impl fmt::Display + 'a {
    fmt::from_fn(move |formatter| match (ty, words[0]) {
        (Type::Real(Scalar::F32), word) => shortest(f32::from_bits(word as u32), formatter),
        (Type::Real(_), word) => shortest(f64::from_bits(word), formatter),
        (Type::Time(kind), word) => write_time(*kind, Time::of_word(word), formatter),
        (Type::String(_), _) => formatter.write_str(&text_of(words)),
        (Type::Enumeration(enumeration), word) => match enumeration.name_of(word) {
            Some(name) => formatter.write_str(name.as_str()),
            None => write!(formatter, "{}", enumeration.base.number(word)),
        },
        (_, word) => write!(formatter, "{}", ty.scalar().unwrap_or(Scalar::I64).number(word)),
    })
}

/// Displays a value as an engineer would write it: `TRUE`, `T#1s500ms`, `'text'`.
pub fn display_iec<'a>(ty: &'a Type, words: &'a [Word]) -> impl fmt::Display + 'a {
    fmt::from_fn(move |formatter| match ty {
        Type::Bool => formatter.write_str(if words[0] == 0 { "FALSE" } else { "TRUE" }),
        Type::Time(TimeKind::Duration) => write!(formatter, "T#{}", Time::of_word(words[0])),
        Type::Time(TimeKind::LongDuration) => write!(formatter, "LT#{}", Time::of_word(words[0])),
        Type::Time(_) => write!(formatter, "{ty}#{}", display(ty, words)),
        Type::String(_) => {
            let escape = |c: char| match c {
                '\'' | '$' => format!("${c}"),
                ' '..='~' => c.to_string(),
                _ => format!("${:02X}", c as u32),
            };
            write!(formatter, "'{}'", text_of(words).chars().map(escape).collect::<String>())
        }
        Type::Real(scalar) if scalar.real(words[0]).is_finite() => {
            let text = display(ty, words).to_string();
            let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
            let point = if mantissa.contains('.') { "" } else { ".0" };
            write!(formatter, "{mantissa}{point}{exponent}")
        }
        _ => write!(formatter, "{}", display(ty, words)),
    })
}

fn shortest<F>(value: F, formatter: &mut fmt::Formatter<'_>) -> fmt::Result
where
    F: fmt::Display + fmt::LowerExp + Into<f64> + Copy,
{
    let magnitude = value.into().abs();
    if magnitude == 0.0 || (1e-5..1e16).contains(&magnitude) {
        write!(formatter, "{value}")
    } else {
        write!(formatter, "{value:e}")
    }
}

fn write_time(kind: TimeKind, time: Time, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    let instant = Timestamp::from_nanosecond(time.0.into()).unwrap_or_default();
    let civil = Offset::UTC.to_datetime(instant);
    match kind {
        TimeKind::Duration | TimeKind::LongDuration => write!(formatter, "{}", time.in_millis()),
        TimeKind::Date => write!(formatter, "{}", civil.date()),
        TimeKind::TimeOfDay => write!(formatter, "{}", civil.time()),
        TimeKind::DateAndTime => write!(formatter, "{}-{}", civil.date(), civil.time()),
    }
}

/// The characters of the string whose length is `words[0]`. They are Latin-1.
pub fn text_of(words: &[Word]) -> String {
    words[1..].iter().take(words[0] as usize).map(|&code| char::from(code as u8)).collect()
}

/// The slots of a string of the given capacity that holds as much of `bytes` as fits.
pub fn string_words(bytes: &[u8], capacity: u32) -> Vec<Word> {
    let kept = &bytes[..bytes.len().min(capacity as usize)];
    let mut words = vec![kept.len() as Word];
    words.extend(kept.iter().copied().map(Word::from));
    words.resize(capacity as usize + 1, 0);
    words
}

/// Reads `42`, `-1_000`, `16#FF` or `2#1010`.
pub fn parse_integer(text: &str) -> Option<i128> {
    let text = text.replace('_', "");
    let magnitude = text.strip_prefix(['-', '+']).unwrap_or(&text);
    let (radix, digits) = match magnitude.split_once('#') {
        Some((radix @ ("2" | "8" | "10" | "16"), digits)) => (radix.parse().ok()?, digits),
        Some(_) => return None,
        None => (10, magnitude),
    };
    let value = i128::from(u64::from_str_radix(digits, radix).ok()?);
    Some(if text.starts_with('-') { -value } else { value })
}

/// Reads the part of a date or time literal that follows its `#`.
pub fn parse_time(kind: TimeKind, text: &str) -> Option<Time> {
    match kind {
        TimeKind::Duration | TimeKind::LongDuration => Time::parse(text),
        TimeKind::Date => parse_date(text),
        TimeKind::TimeOfDay => parse_time_of_day(text),
        TimeKind::DateAndTime => {
            let (date, time) = text.rsplit_once(['-', 'T', ' '])?;
            parse_date(date)?.0.checked_add(parse_time_of_day(time)?.0).map(Time)
        }
    }
}

fn parse_date(text: &str) -> Option<Time> {
    let [year, month, day] = text.split('-').collect::<Vec<_>>()[..] else { return None };
    let date = Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()?;
    let midnight = Offset::UTC.to_timestamp(date.at(0, 0, 0, 0)).ok()?;
    midnight.as_nanosecond().try_into().ok().map(Time)
}

fn parse_time_of_day(text: &str) -> Option<Time> {
    let mut parts = text.splitn(3, ':');
    let hours: u8 = parts.next()?.parse().ok().filter(|hours| *hours < 24)?;
    let minutes: u8 = parts.next()?.parse().ok().filter(|minutes| *minutes < 60)?;
    let seconds = Time::parse_in(parts.next().unwrap_or("0"), Time::SECOND)?;
    let whole_minutes = Time::millis((i64::from(hours) * 60 + i64::from(minutes)) * 60_000);
    (Time::ZERO..Time::millis(60_000)).contains(&seconds).then(|| whole_minutes + seconds)
}

/// Reads what [`display`] wrote, or the IEC literal, as a value of an elementary type.
///
/// `None` if it is no such value, or lies outside the type.
pub fn parse(ty: &Type, text: &str) -> Option<Word> {
    let whole = || {
        let is_zeros = |fraction: &str| fraction.bytes().all(|digit| digit == b'0');
        let exact = text.split_once('.').filter(|(_, fraction)| is_zeros(fraction));
        parse_integer(exact.map_or(text, |(whole, _)| whole))
    };
    let unprefixed = text.split_once('#').map_or(text, |(_, rest)| rest);
    match ty {
        Type::Bool if text.eq_ignore_ascii_case("true") => Some(1),
        Type::Bool if text.eq_ignore_ascii_case("false") => Some(0),
        Type::Real(scalar) => {
            let value = match scalar {
                Scalar::F32 => f64::from(text.parse::<f32>().ok()?),
                _ => text.parse::<f64>().ok()?,
            };
            let is_too_large = value.is_infinite() && text.contains(|c: char| c.is_ascii_digit());
            (!is_too_large).then(|| scalar.of_real(value))
        }
        Type::Time(TimeKind::Duration | TimeKind::LongDuration) => {
            Time::parse_in(text, Time::MILLISECOND).or_else(|| Time::parse(text)).map(Time::word)
        }
        Type::Time(kind) => parse_time(*kind, unprefixed).map(Time::word),
        Type::Enumeration(enumeration) => enumeration.value(&unprefixed.into()).or_else(|| {
            let word = whole().filter(|value| enumeration.base.holds(*value))? as Word;
            enumeration.name_of(word).map(|_| word)
        }),
        Type::Subrange(range) => {
            whole().filter(|value| (range.low..=range.high).contains(value)).map(|v| v as Word)
        }
        _ => {
            let scalar = ty.scalar()?;
            whole().filter(|value| scalar.holds(*value)).map(|value| value as Word)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_displayed_reads_back() {
        let samples = [
            ("INT", "-32768"),
            ("ULINT", "18446744073709551615"),
            ("REAL", "0.1"),
            ("LREAL", "1e300"),
            ("TIME", "1500.25"),
            ("DATE", "2024-02-29"),
            ("TOD", "23:59:01.5"),
            ("DT", "1999-12-31-08:00:00"),
        ];
        for (name, text) in samples {
            let ty = Type::elementary(name).unwrap();
            let word = parse(&ty, text).unwrap();
            assert_eq!(display(&ty, &[word]).to_string(), text);
        }
    }

    #[test]
    fn a_value_outside_its_type_is_refused() {
        for (name, text) in [("SINT", "128"), ("BOOL", "2"), ("INT", "1.5"), ("REAL", "1e39")] {
            assert_eq!(parse(&Type::elementary(name).unwrap(), text), None, "{text}");
        }
    }
}
