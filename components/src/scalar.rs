//! Machine types, and the one representation of their values.

/// A value of some [`Scalar`].
///
/// Signed integers are sign-extended, everything else is zero-extended, and floats are their IEEE
/// bits with a single NaN. So equal words mean equal values, and states compare as bytes.
pub type Word = u64;

/// The type that an operation computes in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Bool,
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
}

impl Scalar {
    /// The narrowest integer type with at least `bits` bits, or the widest there is.
    pub fn integer(bits: u32, signed: bool) -> Scalar {
        match (bits, signed) {
            (..=8, true) => Scalar::I8,
            (..=16, true) => Scalar::I16,
            (..=32, true) => Scalar::I32,
            (_, true) => Scalar::I64,
            (..=8, false) => Scalar::U8,
            (..=16, false) => Scalar::U16,
            (..=32, false) => Scalar::U32,
            (_, false) => Scalar::U64,
        }
    }

    #[inline]
    pub fn bits(self) -> u32 {
        match self {
            Scalar::Bool => 1,
            Scalar::I8 | Scalar::U8 => 8,
            Scalar::I16 | Scalar::U16 => 16,
            Scalar::I32 | Scalar::U32 | Scalar::F32 => 32,
            Scalar::I64 | Scalar::U64 | Scalar::F64 => 64,
        }
    }

    #[inline]
    pub fn is_signed(self) -> bool {
        matches!(self, Scalar::I8 | Scalar::I16 | Scalar::I32 | Scalar::I64)
    }

    #[inline]
    pub fn is_float(self) -> bool {
        matches!(self, Scalar::F32 | Scalar::F64)
    }

    /// The smallest value of an integer type.
    pub fn min(self) -> i128 {
        if self.is_signed() { -(1 << (self.bits() - 1)) } else { 0 }
    }

    /// The largest value of an integer type.
    pub fn max(self) -> i128 {
        self.min() + (1 << self.bits()) - 1
    }

    pub fn holds(self, value: i128) -> bool {
        (self.min()..=self.max()).contains(&value)
    }

    /// Whether every value of the integer type `other` is one of this type.
    pub fn covers(self, other: Scalar) -> bool {
        !self.is_float() && !other.is_float() && self.holds(other.min()) && self.holds(other.max())
    }

    /// The value of this type with the same low bits as `word`.
    #[inline]
    pub fn wrap(self, word: Word) -> Word {
        let unused = 64 - self.bits();
        if self.is_signed() {
            ((word << unused) as i64 >> unused) as Word
        } else {
            word << unused >> unused
        }
    }

    /// The number that a word of an integer type stands for.
    #[inline]
    pub fn number(self, word: Word) -> i128 {
        if self.is_signed() { i128::from(word as i64) } else { i128::from(word) }
    }

    /// The number that a word of any type stands for, rounded if it is a large integer.
    #[inline]
    pub fn real(self, word: Word) -> f64 {
        match self {
            Scalar::F32 => f64::from(f32::from_bits(word as u32)),
            Scalar::F64 => f64::from_bits(word),
            _ => self.number(word) as f64,
        }
    }

    /// The nearest word of a float type.
    #[inline]
    pub fn of_real(self, value: f64) -> Word {
        match (self, value.is_nan()) {
            (Scalar::F32, true) => 0x7FC0_0000,
            (Scalar::F32, false) => Word::from((value as f32).to_bits()),
            (_, true) => 0x7FF8_0000_0000_0000,
            (_, false) => value.to_bits(),
        }
    }

    /// The word for a whole number: wrapped in an integer type, rounded in a float type.
    #[inline]
    pub fn of_number(self, value: i128) -> Word {
        match self {
            Scalar::F32 => Word::from((value as f32).to_bits()),
            Scalar::F64 => (value as f64).to_bits(),
            _ => self.wrap(value as Word),
        }
    }
}
