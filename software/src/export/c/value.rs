//! An expression of C, with what is known of its value.

use plcbip_components::{Scalar, Word};

/// How tightly an expression holds together. It is not C's own order where compilers ask for
/// parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Conditional,
    Or,
    And,
    Bitwise,
    Comparison,
    Not,
    Sum,
    Product,
    Prefix,
    Primary,
}

/// Bounds on a whole number, both included.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub low: i128,
    pub high: i128,
}

/// After C's promotions, a number has the type that [`promoted`] gives for its machine type.
#[derive(Clone)]
pub struct Value {
    pub text: String,
    pub level: Level,
    /// Of use only for a whole number.
    pub bounds: Bounds,
    pub constant: Option<Word>,
}

/// The type that C computes in.
pub fn promoted(scalar: Scalar) -> Scalar {
    if Scalar::I32.covers(scalar) { Scalar::I32 } else { scalar }
}

impl Bounds {
    pub fn of(scalar: Scalar) -> Bounds {
        Bounds { low: scalar.min(), high: scalar.max() }
    }

    pub fn around(numbers: impl IntoIterator<Item = i128> + Copy) -> Bounds {
        let (low, high) = (numbers.into_iter().min(), numbers.into_iter().max());
        Bounds { low: low.unwrap_or_default(), high: high.unwrap_or_default() }
    }

    pub fn with(self, other: Bounds) -> Bounds {
        Bounds::around([self.low, self.high, other.low, other.high])
    }

    pub fn holds(self, number: i128) -> bool {
        (self.low..=self.high).contains(&number)
    }

    pub fn fit(self, scalar: Scalar) -> bool {
        scalar.holds(self.low) && scalar.holds(self.high)
    }
}

impl Value {
    pub fn new(text: String, level: Level) -> Value {
        let bounds = Bounds::of(Scalar::I64).with(Bounds::of(Scalar::U64));
        Value { text, level, bounds, constant: None }
    }

    pub fn primary(text: String) -> Value {
        Value::new(text, Level::Primary)
    }

    pub fn call(function: &str, arguments: &[&str]) -> Value {
        Value::primary(format!("{function}({})", arguments.join(", ")))
    }

    pub fn literal(scalar: Scalar, word: Word) -> Value {
        let number = scalar.number(word);
        let text = match promoted(scalar) {
            _ if scalar == Scalar::Bool => (word != 0).to_string(),
            Scalar::F32 | Scalar::F64 => real(scalar, scalar.real(word)),
            // C has no negative literals, and the magnitude of these does not fit their type.
            Scalar::I32 if number == Scalar::I32.min() => "INT32_MIN".to_owned(),
            Scalar::I64 if number == Scalar::I64.min() => "INT64_MIN".to_owned(),
            other => format!("{number}{}", suffix(other)),
        };
        let level = if text.starts_with(['-', '(']) { Level::Prefix } else { Level::Primary };
        Value { text, level, bounds: Bounds::around([number]), constant: Some(word) }
    }

    pub fn hexadecimal(scalar: Scalar, word: Word) -> Value {
        let text = format!("0x{word:X}{}", suffix(promoted(scalar)));
        Value { text, ..Value::literal(scalar, word) }
    }

    pub fn of_type(self, scalar: Scalar) -> Value {
        Value { bounds: Bounds::of(scalar), ..self }
    }

    /// Its text, as an operand that must hold together at `level`.
    pub fn at(&self, level: Level) -> String {
        if self.level >= level { self.text.clone() } else { format!("({})", self.text) }
    }

    pub fn cast(&self, ty: &str) -> Value {
        Value::new(format!("({ty}){}", self.at(Level::Prefix)), Level::Prefix)
    }

    pub fn prefixed(&self, sign: char) -> Value {
        let needed = if self.text.starts_with(sign) { Level::Primary } else { Level::Prefix };
        let level = if sign == '!' { Level::Not } else { Level::Prefix };
        Value::new(format!("{sign}{}", self.at(needed)), level)
    }

    pub fn infix(&self, sign: &str, right: &Value) -> Value {
        let (level, needed) = match sign {
            "||" => (Level::Or, Level::Comparison),
            "&&" => (Level::And, Level::Comparison),
            "&" | "|" | "^" | "<<" | ">>" | "==>" | "<==>" => (Level::Bitwise, Level::Prefix),
            "+" | "-" => (Level::Sum, Level::Product),
            "*" | "/" | "%" => (Level::Product, Level::Prefix),
            _ => (Level::Comparison, Level::Sum),
        };
        let is_associative = matches!(level, Level::Or | Level::And);
        let chains = is_associative || level >= Level::Sum;
        let operand = |value: &Value, may_chain: bool| {
            value.at(if may_chain && value.level == level { level } else { needed })
        };
        let text = format!("{} {sign} {}", operand(self, chains), operand(right, is_associative));
        Value::new(text, level)
    }

    pub fn choose(&self, then: &Value, otherwise: &Value) -> Value {
        let [holds, first, second] = [self, then, otherwise].map(|part| part.at(Level::Comparison));
        let bounds = then.bounds.with(otherwise.bounds);
        Value { bounds, ..Value::new(format!("{holds} ? {first} : {second}"), Level::Conditional) }
    }
}

fn suffix(scalar: Scalar) -> &'static str {
    match scalar {
        Scalar::U32 => "u",
        Scalar::I64 => "LL",
        Scalar::U64 => "ULL",
        _ => "",
    }
}

fn real(scalar: Scalar, number: f64) -> String {
    let special = match number {
        _ if number.is_finite() && scalar == Scalar::F32 => return format!("{:?}f", number as f32),
        _ if number.is_finite() => return format!("{number:?}"),
        _ if number.is_nan() => "NAN",
        _ if number < 0.0 => "-INFINITY",
        _ => "INFINITY",
    };
    if scalar == Scalar::F32 { special.to_owned() } else { format!("(double){special}") }
}
