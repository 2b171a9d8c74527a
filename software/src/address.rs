//! Direct addresses, such as `%IX0.0` and `%MW12`.

use std::fmt;

use plcbip_components::{Scalar, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Area {
    Input,
    Output,
    Memory,
}

/// Each address is a variable of its own: those of different sizes do not overlap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub area: Area,
    pub size: Scalar,
    /// Empty for `%I*`, which leaves the place open.
    pub position: Vec<u32>,
}

const AREAS: [(char, Area); 3] = [('I', Area::Input), ('Q', Area::Output), ('M', Area::Memory)];

const SIZES: [(char, Scalar); 5] = [
    ('X', Scalar::Bool),
    ('B', Scalar::U8),
    ('W', Scalar::U16),
    ('D', Scalar::U32),
    ('L', Scalar::U64),
];

impl Address {
    pub fn parse(text: &str) -> Option<Address> {
        let text = text.to_ascii_uppercase();
        let rest = text.strip_prefix('%')?;
        let (area, rest) =
            AREAS.iter().find_map(|&(letter, area)| Some((area, rest.strip_prefix(letter)?)))?;
        let sized =
            SIZES.iter().find_map(|&(letter, size)| Some((size, rest.strip_prefix(letter)?)));
        let (size, rest) = sized.unwrap_or((Scalar::Bool, rest));
        let position = match rest {
            "*" => Vec::new(),
            _ => rest.split('.').map(|number| number.parse().ok()).collect::<Option<_>>()?,
        };
        Some(Address { area, size, position })
    }

    /// The type that it has where no variable is declared at it.
    pub fn ty(&self) -> Type {
        if self.size == Scalar::Bool { Type::Bool } else { Type::Bits(self.size) }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let area = AREAS.iter().find(|(_, area)| *area == self.area).map_or('M', |entry| entry.0);
        let size = SIZES.iter().find(|(_, size)| *size == self.size).map_or('X', |entry| entry.0);
        let numbers: Vec<_> = self.position.iter().map(u32::to_string).collect();
        match numbers.is_empty() {
            true => write!(formatter, "%{area}*"),
            false => write!(formatter, "%{area}{size}{}", numbers.join(".")),
        }
    }
}
