//! The data types of IEC 61131-3, and how each is laid out in slots.
//!
//! Every elementary value takes one slot. Arrays are in row-major order, fields follow each other,
//! and a string is its length, then one slot for each character, then zeros.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use crate::{Name, Scalar, Word};

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Bool,
    Integer(Scalar),
    /// BYTE, WORD, DWORD and LWORD.
    Bits(Scalar),
    Real(Scalar),
    /// Nanoseconds: a length of time, or the time since midnight or since 1970.
    Time(TimeKind),
    Subrange(Arc<Subrange>),
    Enumeration(Arc<Enumeration>),
    /// With the number of characters that it can hold.
    String(u32),
    Array(Arc<Array>),
    /// A structure, or the variables of a function block.
    Record(Arc<Record>),
    /// Can only be restarted and asked for its age.
    Clock(crate::Timebase),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TimeKind {
    Duration,
    LongDuration,
    Date,
    TimeOfDay,
    DateAndTime,
}

#[derive(Debug, PartialEq)]
pub struct Subrange {
    pub base: Scalar,
    pub low: i128,
    pub high: i128,
}

#[derive(Debug, PartialEq)]
pub struct Enumeration {
    /// Empty where the enumeration is declared in place.
    pub name: Name,
    pub base: Scalar,
    pub values: Vec<(Name, Word)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dimension {
    pub low: i64,
    pub count: u32,
}

#[derive(Debug, PartialEq)]
pub struct Array {
    pub dimensions: Vec<Dimension>,
    pub element: Type,
    size: u32,
    weight: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
    pub offset: u32,
}

#[derive(Debug)]
pub struct Record {
    pub name: Name,
    pub fields: Vec<Field>,
    by_name: HashMap<Name, usize>,
    size: u32,
    weight: u32,
}

/// The elementary types by name. Where a type has two names, the first is the one shown.
const ELEMENTARY: [(&str, Type); 24] = [
    ("BOOL", Type::Bool),
    ("SINT", Type::Integer(Scalar::I8)),
    ("INT", Type::INT),
    ("DINT", Type::DINT),
    ("LINT", Type::LINT),
    ("USINT", Type::Integer(Scalar::U8)),
    ("UINT", Type::Integer(Scalar::U16)),
    ("UDINT", Type::Integer(Scalar::U32)),
    ("ULINT", Type::Integer(Scalar::U64)),
    ("BYTE", Type::BYTE),
    ("WORD", Type::Bits(Scalar::U16)),
    ("DWORD", Type::Bits(Scalar::U32)),
    ("LWORD", Type::LWORD),
    ("REAL", Type::REAL),
    ("LREAL", Type::LREAL),
    ("TIME", Type::TIME),
    ("LTIME", Type::Time(TimeKind::LongDuration)),
    ("DATE", Type::Time(TimeKind::Date)),
    ("TOD", Type::Time(TimeKind::TimeOfDay)),
    ("TIME_OF_DAY", Type::Time(TimeKind::TimeOfDay)),
    ("DT", Type::Time(TimeKind::DateAndTime)),
    ("DATE_AND_TIME", Type::Time(TimeKind::DateAndTime)),
    ("BIT", Type::Bool),
    ("CHAR", Type::BYTE),
];

impl Type {
    pub const INT: Type = Type::Integer(Scalar::I16);
    pub const DINT: Type = Type::Integer(Scalar::I32);
    pub const LINT: Type = Type::Integer(Scalar::I64);
    pub const BYTE: Type = Type::Bits(Scalar::U8);
    pub const LWORD: Type = Type::Bits(Scalar::U64);
    pub const REAL: Type = Type::Real(Scalar::F32);
    pub const LREAL: Type = Type::Real(Scalar::F64);
    pub const TIME: Type = Type::Time(TimeKind::Duration);

    /// The most slots that one variable, or a whole model, may take.
    pub const SIZE_LIMIT: u32 = 1 << 23;

    pub fn elementary(name: &str) -> Option<Type> {
        static TYPES: [(&str, Type); 24] = ELEMENTARY;
        TYPES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, ty)| ty.clone())
    }

    pub fn elementary_names() -> impl Iterator<Item = &'static str> {
        ELEMENTARY.into_iter().map(|(name, _)| name)
    }

    /// An enumeration whose values count from 0.
    pub fn enumeration(name: Name, values: impl IntoIterator<Item = Name>) -> Type {
        let values = values.into_iter().zip(0..).collect();
        Type::Enumeration(Arc::new(Enumeration { name, base: Scalar::I32, values }))
    }

    /// `None` if it would be larger than [`Type::SIZE_LIMIT`].
    pub fn array(dimensions: Vec<Dimension>, element: Type) -> Option<Type> {
        let mut counts = dimensions.iter().map(|dimension| dimension.count);
        let count = counts.try_fold(1, u32::checked_mul)?;
        let weight = count.checked_mul(element.weight()).filter(|n| *n <= Type::SIZE_LIMIT)?;
        let size = count * element.size();
        Some(Type::Array(Arc::new(Array { dimensions, element, size, weight })))
    }

    /// `None` if it would be larger than [`Type::SIZE_LIMIT`].
    pub fn record(name: Name, members: impl IntoIterator<Item = (Name, Type)>) -> Option<Type> {
        let (fields, by_name) = Default::default();
        let mut record = Record { name, fields, by_name, size: 0, weight: 0 };
        for (name, ty) in members {
            record.weight = Some(record.weight + ty.weight()).filter(|n| *n <= Type::SIZE_LIMIT)?;
            let offset = record.size;
            record.size += ty.size();
            record.by_name.insert(name.clone(), record.fields.len());
            record.fields.push(Field { name, ty, offset });
        }
        Some(Type::Record(Arc::new(record)))
    }

    /// The machine type, for a type that takes one slot.
    pub fn scalar(&self) -> Option<Scalar> {
        match self {
            Type::Bool => Some(Scalar::Bool),
            Type::Integer(scalar) | Type::Bits(scalar) | Type::Real(scalar) => Some(*scalar),
            Type::Time(_) | Type::Clock(_) => Some(Scalar::I64),
            Type::Subrange(subrange) => Some(subrange.base),
            Type::Enumeration(enumeration) => Some(enumeration.base),
            Type::String(_) | Type::Array(_) | Type::Record(_) => None,
        }
    }

    /// The number of slots.
    pub fn size(&self) -> u32 {
        match self {
            Type::String(capacity) => capacity + 1,
            Type::Array(array) => array.size,
            Type::Record(record) => record.size,
            _ => 1,
        }
    }

    /// Its size if an empty record took a slot. The limit is on this, so that walks of a type end.
    fn weight(&self) -> u32 {
        match self {
            Type::Array(array) => array.weight,
            Type::Record(record) => record.weight.max(1),
            _ => self.size(),
        }
    }

    /// One word for each slot: zero, or the first value of an enumeration or a subrange.
    pub fn default_words(&self) -> Vec<Word> {
        match self {
            Type::Enumeration(enumeration) => vec![enumeration.values[0].1],
            Type::Subrange(range) => vec![range.low as Word],
            Type::Array(array) => array.element.default_words().repeat(array.count() as usize),
            Type::Record(record) => {
                record.fields.iter().flat_map(|field| field.ty.default_words()).collect()
            }
            _ => vec![0; self.size() as usize],
        }
    }

    /// Whether one variable can have both types: each word of either is a value of the other.
    pub fn can_alias(&self, other: &Type) -> bool {
        let plain = |ty: &Type| match ty {
            Type::Subrange(_) | Type::Enumeration(_) => None,
            _ => ty.scalar(),
        };
        self == other || plain(self).is_some_and(|scalar| plain(other) == Some(scalar))
    }

    /// Calls `visit` with the path, offset and type of each elementary value or string inside.
    pub fn for_each_leaf(&self, path: &str, offset: u32, visit: &mut dyn FnMut(&str, u32, &Type)) {
        match self {
            Type::Array(array) => (0..array.count()).for_each(|position| {
                let path = format!("{path}{}", array.subscript(position));
                array.element.for_each_leaf(&path, offset + position * array.element.size(), visit);
            }),
            Type::Record(record) => record.fields.iter().for_each(|field| {
                let path = format!("{path}.{}", field.name);
                field.ty.for_each_leaf(&path, offset + field.offset, visit);
            }),
            _ => visit(path, offset, self),
        }
    }

    /// The path to the slot at `offset`, such as `.axes[2].speed`, and the type that it has.
    pub fn leaf_at(&self, offset: u32) -> (String, Type) {
        let inside = |step: String, (path, ty): (String, Type)| (step + &path, ty);
        match self {
            Type::Array(array) => {
                let size = array.element.size();
                inside(array.subscript(offset / size), array.element.leaf_at(offset % size))
            }
            Type::Record(record) => {
                let after = record.fields.partition_point(|field| field.offset <= offset);
                let field = &record.fields[after - 1];
                inside(format!(".{}", field.name), field.ty.leaf_at(offset - field.offset))
            }
            Type::String(_) if offset == 0 => (".length".to_owned(), Type::DINT),
            Type::String(_) => (format!("[{}]", offset - 1), Type::BYTE),
            _ => (String::new(), self.clone()),
        }
    }
}

impl Enumeration {
    pub fn value(&self, name: &Name) -> Option<Word> {
        self.values.iter().find(|(known, _)| known == name).map(|(_, value)| *value)
    }

    pub fn name_of(&self, value: Word) -> Option<&Name> {
        self.values.iter().find(|(_, known)| *known == value).map(|(name, _)| name)
    }
}

impl Dimension {
    pub fn high(self) -> i64 {
        self.low + (i64::from(self.count) - 1)
    }
}

impl Array {
    /// The number of elements.
    pub fn count(&self) -> u32 {
        self.dimensions.iter().map(|dimension| dimension.count).product()
    }

    /// The indices of the element at `position`, such as `[1,2]`.
    pub fn subscript(&self, mut position: u32) -> String {
        let mut indices = Vec::new();
        for dimension in self.dimensions.iter().rev() {
            indices.insert(0, (dimension.low + i64::from(position % dimension.count)).to_string());
            position /= dimension.count;
        }
        format!("[{}]", indices.join(","))
    }
}

impl Record {
    pub fn position(&self, name: &Name) -> Option<usize> {
        self.by_name.get(name).copied()
    }
}

impl PartialEq for Record {
    /// Records are told apart by name, and those that are declared in place by their fields.
    fn eq(&self, other: &Self) -> bool {
        let is_named = !self.name.as_str().is_empty();
        self.name == other.name
            && self.size == other.size
            && (is_named || self.fields == other.fields)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Subrange(range) => {
                write!(formatter, "{}({}..{})", Type::Integer(range.base), range.low, range.high)
            }
            Type::Enumeration(enumeration) if enumeration.name.as_str().is_empty() => {
                let names: Vec<_> =
                    enumeration.values.iter().map(|(name, _)| name.as_str()).collect();
                write!(formatter, "({})", names.join(", "))
            }
            Type::Enumeration(enumeration) => write!(formatter, "{}", enumeration.name),
            Type::String(capacity) => write!(formatter, "STRING[{capacity}]"),
            Type::Array(array) => {
                let bounds =
                    |dimension: &Dimension| format!("{}..{}", dimension.low, dimension.high());
                let bounds: Vec<_> = array.dimensions.iter().map(bounds).collect();
                write!(formatter, "ARRAY[{}] OF {}", bounds.join(", "), array.element)
            }
            Type::Record(record) if record.name.as_str().is_empty() => {
                formatter.write_str("STRUCT")?;
                for Field { name, ty, .. } in &record.fields {
                    write!(formatter, " {name} : {ty};")?;
                }
                formatter.write_str(" END_STRUCT")
            }
            Type::Record(record) => write!(formatter, "{}", record.name),
            Type::Clock(_) => formatter.write_str("__CLOCK"),
            _ => {
                let named = ELEMENTARY.into_iter().find(|(_, ty)| ty == self);
                formatter.write_str(named.map_or("ANY", |(name, _)| name))
            }
        }
    }
}
