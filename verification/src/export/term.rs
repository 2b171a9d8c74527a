//! Expressions as text, in a language whose only number is a signed 32-bit `int`.
//!
//! A term counts in a unit of its own, so that times in nanoseconds fit, and knows its bounds, so
//! that it wraps only where it has to.

use plcbip_components::Scalar;

use crate::circuit::gcd;

/// Where Promela and BIP2 spell an expression differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Promela,
    Bip,
}

/// What an `int` cannot hold, as a noun phrase.
#[derive(Clone, Copy, Debug)]
pub struct Unfit(pub &'static str);

pub const TOO_WIDE: Unfit = Unfit("a value that may not fit a signed 32-bit integer");

/// The multiples of `unit` from `low` to `high`. The unit is 0 only if the value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub low: i128,
    pub high: i128,
    pub unit: i128,
}

#[derive(Clone, Debug)]
pub enum Term {
    Constant(i128),
    Truth(String),
    /// The text counts in the extent's unit.
    Count(String, Extent),
}

impl Dialect {
    pub fn name(self) -> &'static str {
        match self {
            Dialect::Promela => "Promela",
            Dialect::Bip => "BIP2",
        }
    }

    pub fn either(self, condition: &str, then: &str, otherwise: &str) -> String {
        match (condition, self) {
            ("true", _) => then.to_owned(),
            ("false", _) => otherwise.to_owned(),
            (_, Dialect::Promela) => format!("({condition} -> {then} : {otherwise})"),
            (_, Dialect::Bip) => format!("either({condition}, {then}, {otherwise})"),
        }
    }

    pub fn shift_left(self, value: &str, by: &str) -> String {
        match self {
            Dialect::Promela => format!("({value} << {by})"),
            Dialect::Bip => format!("shift_left({value}, {by})"),
        }
    }

    pub fn shift_right(self, value: &str, by: &str) -> String {
        match self {
            Dialect::Promela => format!("({value} >> {by})"),
            Dialect::Bip => format!("shift_right({value}, {by})"),
        }
    }
}

impl Extent {
    pub fn between(low: i128, high: i128) -> Extent {
        Extent { low, high, unit: 1 }
    }

    pub fn only(value: i128) -> Extent {
        Extent { low: value, high: value, unit: value.abs() }
    }

    pub fn of(scalar: Scalar) -> Extent {
        Extent::between(scalar.min(), scalar.max())
    }

    pub fn union(self, other: Extent) -> Extent {
        let unit = gcd(self.unit, other.unit);
        Extent { low: self.low.min(other.low), high: self.high.max(other.high), unit }
    }

    pub fn is_within(self, scalar: Scalar) -> bool {
        scalar.holds(self.low) && scalar.holds(self.high)
    }

    pub fn contains(self, value: i128) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    /// The bounds of the count.
    pub fn counted(self) -> Extent {
        Extent::between(self.low / self.unit.max(1), self.high / self.unit.max(1))
    }

    pub fn fits_int(self) -> bool {
        self.counted().is_within(Scalar::I32)
    }
}

impl Term {
    pub fn count(text: String, extent: Extent) -> Result<Term, Unfit> {
        if extent.fits_int() { Ok(Term::Count(text, extent)) } else { Err(TOO_WIDE) }
    }

    pub fn extent(&self) -> Extent {
        match self {
            Term::Constant(value) => Extent::only(*value),
            Term::Truth(_) => Extent::between(0, 1),
            Term::Count(_, extent) => *extent,
        }
    }

    /// The condition that it is not zero.
    pub fn truth(&self) -> String {
        match self {
            Term::Constant(value) => (*value != 0).to_string(),
            Term::Truth(text) => text.clone(),
            Term::Count(text, _) => format!("({text} != 0)"),
        }
    }

    /// As an `int` that counts in `unit`, which divides its own.
    pub fn in_unit(&self, unit: i128, dialect: Dialect) -> Result<String, Unfit> {
        let unit = unit.max(1);
        if !(Extent { unit, ..self.extent() }).fits_int() {
            return Err(TOO_WIDE);
        }
        Ok(match self {
            Term::Constant(value) => literal(value / unit),
            Term::Truth(text) if dialect == Dialect::Bip => dialect.either(text, "1", "0"),
            Term::Truth(text) => text.clone(),
            Term::Count(text, extent) if extent.unit == unit || extent.magnitude() == 0 => {
                text.clone()
            }
            Term::Count(text, extent) => match extent.unit / unit {
                // The count is -1 or 0, and this factor is no `int`.
                0x8000_0000 => format!("(({text} * 1073741824) * 2)"),
                factor => format!("({text} * {factor})"),
            },
        })
    }
}

pub fn literal(value: i128) -> String {
    match value {
        // Its magnitude is no `int`.
        -0x8000_0000 => "((-2147483647) - 1)".to_owned(),
        ..0 => format!("({value})"),
        _ => value.to_string(),
    }
}

pub fn not(condition: &str) -> String {
    match condition {
        "true" => "false".to_owned(),
        "false" => "true".to_owned(),
        // Every compound text is in parentheses, so these two belong together.
        _ if let Some(inner) = condition.strip_prefix("(!") => inner[..inner.len() - 1].to_owned(),
        _ => format!("(!{condition})"),
    }
}

pub fn all(conditions: impl IntoIterator<Item = String>) -> String {
    connect(conditions, " && ", "true", "false")
}

pub fn any(conditions: impl IntoIterator<Item = String>) -> String {
    connect(conditions, " || ", "false", "true")
}

fn connect(
    conditions: impl IntoIterator<Item = String>,
    operator: &str,
    neutral: &str,
    decisive: &str,
) -> String {
    let parts: Vec<_> = conditions.into_iter().filter(|part| part != neutral).collect();
    match &parts[..] {
        _ if parts.iter().any(|part| part == decisive) => decisive.to_owned(),
        [] => neutral.to_owned(),
        [only] => only.clone(),
        _ => format!("({})", parts.join(operator)),
    }
}
