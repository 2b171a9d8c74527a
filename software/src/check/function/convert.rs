//! The conversion functions, whose names say what they do: `INT_TO_REAL`, `WORD_BCD_TO_UINT`.

use plcbip_components::types::TimeKind;
use plcbip_components::{Scalar, Type};

use crate::check::{Checked, Checker, fail};
use crate::operations::Scale;
use crate::syntax;
use crate::typed::{Expr, Place};

/// A type that is `None` is left to the argument, or to what the result is needed as.
#[derive(Clone, Debug)]
pub struct Conversion {
    from: Option<Type>,
    to: Option<Type>,
    manner: Manner,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Manner {
    Plain,
    Truncating,
    ToBcd,
    FromBcd,
}

/// What stands between the two types in a name, if both are there.
const JOINTS: [(&str, Manner); 4] = [
    ("BCD_TO", Manner::FromBcd),
    ("TO_BCD", Manner::ToBcd),
    ("TRUNC", Manner::Truncating),
    ("TO_", Manner::Plain),
];

impl Conversion {
    pub fn named(name: &str) -> Option<Conversion> {
        let name = name.to_ascii_uppercase();
        let ((from, to), manner) =
            JOINTS.iter().find_map(|(joint, manner)| Some((name.split_once(joint)?, *manner)))?;
        let from = match from {
            "" | "ANY_" => None,
            _ => Some(type_named(from.strip_suffix('_')?)?),
        };
        let to = match (manner, to) {
            (Manner::Plain, _) => Some(type_named(to)?),
            (_, "") => None,
            _ => Some(type_named(to.strip_prefix('_')?)?).filter(is_whole).map(Some)?,
        };
        Some(Conversion { from, to, manner })
    }

    pub fn gives_date(&self) -> bool {
        self.to == Some(Type::Time(TimeKind::Date))
    }
}

fn type_named(name: &str) -> Option<Type> {
    if name == "STRING" { Some(Type::String(1)) } else { Type::elementary(name) }
}

fn is_whole(ty: &Type) -> bool {
    matches!(ty, Type::Integer(_) | Type::Bits(_))
}

impl Checker<'_> {
    pub(super) fn conversion(
        &mut self,
        conversion: Conversion,
        input: &syntax::Expr,
        hint: Option<&Type>,
        succeeded: Option<&Place>,
    ) -> Checked<Expr> {
        let Conversion { from, to, manner } = conversion;
        let value = self.value(input, from.as_ref())?;
        let value = match from {
            Some(from) => self.coerce(value, &from)?,
            None => self.settle(value)?,
        };
        let to = to.unwrap_or_else(|| match (manner, hint) {
            (Manner::ToBcd, Some(ty @ Type::Bits(_))) => ty.clone(),
            (Manner::ToBcd, _) => Type::Bits(Scalar::integer(value.scalar().bits().max(8), false)),
            (_, Some(ty @ Type::Integer(_))) => ty.clone(),
            _ => Type::DINT,
        });
        match (manner, &value.ty, &to) {
            (Manner::ToBcd, ..) => self.encode_bcd(value, &to),
            (Manner::FromBcd, ..) => self.decode_bcd(value, &to, succeeded),
            (_, _, Type::String(_)) => self.text_of(value),
            (Manner::Plain, Type::String(_), _) => self.read_text(value, &to),
            (_, Type::String(_) | Type::Array(_) | Type::Record(_) | Type::Clock(_), _) => {
                fail(value.span, format!("{} cannot be converted to {to}", value.ty))
            }
            _ => {
                let truncates = manner == Manner::Truncating;
                Ok(self.convert(
                    value,
                    &to,
                    Scale { truncates, ..Scale::explicit(&self.conventions) },
                ))
            }
        }
    }
}
