//! Which types mix, and the conversions between them.
//!
//! Integers, bit strings and enumerations convert to integers and bit strings without a word, as
//! do numbers to REAL. Everything else needs a conversion function.

use std::ops::RangeInclusive;

use plcbip_components::types::TimeKind;
use plcbip_components::{self as flat, Binary, Diagnostic, Scalar, Span, Type, Unary, Word};

use super::operator::apply;
use super::{Checked, Checker, fail};
use crate::binding::Value;
use crate::operations::{self, Scale};
use crate::typed::{Expr, ExprKind};

impl Checker<'_> {
    /// The value as it is stored in, or passed as, `ty`.
    pub fn coerce(&self, value: Value, ty: &Type) -> Checked<Expr> {
        let span = value.span();
        match (value, ty) {
            (Value::Integer(number, _), Type::Real(scalar)) => {
                Ok(Expr::constant(scalar.of_number(number), ty.clone(), span))
            }
            (Value::Real(number, _), Type::Real(scalar))
                if scalar.real(scalar.of_real(number)).is_finite() =>
            {
                Ok(Expr::constant(scalar.of_real(number), ty.clone(), span))
            }
            (Value::Integer(number, _), _) if let Some(range) = whole_range(ty) => {
                match range.contains(&number) {
                    true => Ok(Expr::constant(number as u64, ty.clone(), span)),
                    false => fail(span, format!("{number} does not fit {ty}")),
                }
            }
            (Value::Typed { expr, nominal }, _) if self.is_assignable(&nominal, ty) => {
                Ok(self.convert_implicitly(self.unwrapped(expr, ty), ty))
            }
            (other, _) => Err(mismatch(&other, ty)),
        }
    }

    fn is_assignable(&self, from: &Type, to: &Type) -> bool {
        use Type::{Bits, Enumeration, Integer, Real, Subrange};
        match (from, to) {
            (Integer(_) | Bits(_), Integer(_) | Bits(_) | Subrange(_) | Real(_)) => true,
            (Enumeration(_), Integer(_) | Bits(_) | Subrange(_)) | (Integer(_), Enumeration(_)) => {
                true
            }
            (Real(_), Real(_)) | (Type::String(_), Type::String(_)) => true,
            _ => (is_duration(from) && is_duration(to)) || (from == to && !self.holds_block(from)),
        }
    }

    /// Whether there is a function block inside. Those cannot be copied.
    fn holds_block(&self, ty: &Type) -> bool {
        match ty {
            Type::Array(array) => self.holds_block(&array.element),
            Type::Record(record) => {
                self.project.find_pou(&record.name).is_some()
                    || record.fields.iter().any(|field| self.holds_block(&field.ty))
            }
            other => matches!(other, Type::Clock(_)),
        }
    }

    pub(super) fn convert_implicitly(&self, expr: Expr, ty: &Type) -> Expr {
        self.convert(expr, ty, Scale { is_implicit: true, ..Scale::explicit(&self.conventions) })
    }

    /// Converts between elementary types. Anything else is left as it is.
    pub(super) fn convert(&self, expr: Expr, ty: &Type, scale: Scale) -> Expr {
        if expr.ty == *ty || ty.scalar().is_none() {
            return expr;
        }
        if expr.is_exact() && is_duration(&expr.ty) && is_duration(ty) {
            return Expr { ty: ty.clone(), ..expr };
        }
        let expr = match ty {
            Type::Subrange(range) => {
                self.within(expr, range.low..=range.high, "a value is outside its subrange")
            }
            _ => expr,
        };
        let span = expr.span;
        let may_overflow = |word| {
            let target = ty.scalar().unwrap_or(Scalar::I64);
            operations::can_overflow(&expr.ty, ty)
                && Unary::Convert(target).overflows(expr.scalar(), word)
        };
        let folded = expr.as_constant().filter(|word| !may_overflow(*word)).and_then(|word| {
            operations::convert(flat::Expr::Constant(word), &expr.ty, ty, scale).as_constant()
        });
        Expr::new(
            folded.map_or(ExprKind::Convert(scale, expr), ExprKind::Constant),
            ty.clone(),
            span,
        )
    }

    /// Makes it a runtime error for an integer to lie outside `range`.
    pub(super) fn within(
        &self,
        value: Expr,
        range: RangeInclusive<i128>,
        message: &'static str,
    ) -> Expr {
        let scalar = value.scalar();
        let is_inside = match value.as_constant() {
            Some(word) => range.contains(&scalar.number(word)),
            None => range.contains(&scalar.min()) && range.contains(&scalar.max()),
        };
        if is_inside {
            return value;
        }
        let is_wide_enough = scalar.holds(*range.start()) && scalar.holds(*range.end());
        let wide =
            Type::Integer(if Scalar::I64.holds(*range.end()) { Scalar::I64 } else { Scalar::U64 });
        let value = match is_wide_enough {
            true => value,
            false => self.convert_implicitly(kept_positive(value, &range), &wide),
        };
        let (ty, span) = (value.ty.clone(), value.span);
        Expr::new(ExprKind::Within(value, range, message), ty, span)
    }

    /// An integer in the type that it was computed in, without wrapping.
    pub(super) fn whole_number(&self, value: Value) -> Checked<Expr> {
        match value {
            Value::Typed {
                expr,
                nominal: Type::Integer(_) | Type::Bits(_) | Type::Enumeration(_),
            } => Ok(expr),
            Value::Integer(..) => self.settle(value),
            other => fail(other.span(), format!("expected an integer, found {}", other.describe())),
        }
    }

    /// The value in its own type.
    pub fn settle(&self, value: Value) -> Checked<Expr> {
        match value {
            Value::Typed { expr, nominal } => Ok(self.convert_implicitly(expr, &nominal)),
            number => {
                let ty = number.default_type();
                self.coerce(number, &ty)
            }
        }
    }
}

/// The one type in which all of `values` can be compared or combined. `hint` is what the result
/// is needed as, and decides for numbers without a type.
pub(super) fn common_type(values: &[Value], hint: Option<&Type>, span: Span) -> Checked<Type> {
    let refusal = |ty: &Type, value: &Value| {
        Diagnostic::error(span, format!("{ty} and {} do not mix", value.describe()))
            .hint(CONVERSION_HINT)
    };
    let mut typed = values.iter().filter_map(|value| Some((value, value.nominal()?)));
    let has_real = values.iter().any(|value| matches!(value, Value::Real(..)));
    let mut common = match (typed.next(), hint) {
        (Some((_, ty)), _) => ty.clone(),
        (None, Some(ty @ Type::Real(_))) => ty.clone(),
        (None, _) if has_real => Type::LREAL,
        (None, Some(ty @ (Type::Integer(_) | Type::Bits(_) | Type::Bool))) => ty.clone(),
        (None, _) => Type::DINT,
    };
    for (value, ty) in typed {
        common = wider(&common, ty).ok_or_else(|| refusal(&common, value))?;
    }
    for value in values {
        let needed = match (value, whole_range(&common)) {
            (Value::Integer(number, _), Some(range)) if range.contains(number) => continue,
            (Value::Integer(number, _), _) => smallest_holding(*number),
            (Value::Real(..), _) if hint == Some(&Type::LREAL) && common != Type::REAL => {
                Type::LREAL
            }
            (Value::Real(..), _) => Type::REAL,
            (Value::Typed { .. }, _) => continue,
        };
        common = wider(&common, &needed).ok_or_else(|| refusal(&common, value))?;
    }
    Ok(common)
}

/// Caps an unsigned value, so that as a LINT it does not wrap into `range` from above.
fn kept_positive(value: Expr, range: &RangeInclusive<i128>) -> Expr {
    let greatest = Scalar::I64.max();
    if value.scalar() != Scalar::U64 || *range.end() >= greatest {
        return value;
    }
    let ty = value.ty.clone();
    let cap = Expr::constant(greatest as Word, ty.clone(), value.span);
    apply(Binary::Min, value, cap, ty)
}

const CONVERSION_HINT: &str = "convert one of them, with a function such as `BOOL_TO_INT`";

fn wider(left: &Type, right: &Type) -> Option<Type> {
    use Type::{Bits, Enumeration, Integer, Real};
    let ty = match (left, right) {
        _ if left == right => left,
        (Real(_), Real(_)) => &Type::LREAL,
        (real @ Real(_), Integer(_) | Bits(_)) | (Integer(_) | Bits(_), real @ Real(_)) => real,
        (Enumeration(known), other @ (Integer(_) | Bits(_)))
        | (other @ (Integer(_) | Bits(_)), Enumeration(known)) => {
            return wider(&Integer(known.base), other);
        }
        (Integer(a) | Bits(a), Integer(b) | Bits(b)) => match (a.covers(*b), b.covers(*a)) {
            (true, _) => left,
            (_, true) => right,
            _ if *a == Scalar::U64 => left,
            _ if *b == Scalar::U64 => right,
            _ => return Some(Integer(Scalar::integer(2 * a.bits().max(b.bits()), true))),
        },
        (Type::String(a), Type::String(b)) => return Some(Type::String(*a.max(b))),
        _ if is_duration(left) && is_duration(right) => &Type::Time(TimeKind::LongDuration),
        _ => return None,
    };
    Some(ty.clone())
}

fn smallest_holding(number: i128) -> Type {
    let choices =
        [Scalar::I8, Scalar::U8, Scalar::I16, Scalar::U16, Scalar::I32, Scalar::U32, Scalar::I64];
    let unsigned_first = choices.into_iter().filter(|scalar| scalar.is_signed() == (number < 0));
    let mut in_order = unsigned_first.chain([Scalar::I64]);
    Type::Integer(in_order.find(|scalar| scalar.holds(number)).unwrap_or(Scalar::U64))
}

/// The numbers that a literal may be, where `ty` takes whole numbers.
fn whole_range(ty: &Type) -> Option<RangeInclusive<i128>> {
    match ty {
        Type::Subrange(range) => Some(range.low..=range.high),
        Type::Bool | Type::Integer(_) | Type::Bits(_) | Type::Enumeration(_) => {
            ty.scalar().map(|scalar| scalar.min()..=scalar.max())
        }
        _ => None,
    }
}

pub(super) fn is_duration(ty: &Type) -> bool {
    matches!(ty, Type::Time(TimeKind::Duration | TimeKind::LongDuration))
}

pub(super) fn is_number(ty: &Type) -> bool {
    matches!(ty, Type::Integer(_) | Type::Bits(_) | Type::Real(_))
}

fn mismatch(value: &Value, ty: &Type) -> Diagnostic {
    let error =
        Diagnostic::error(value.span(), format!("expected {ty}, found {}", value.describe()));
    let is_elementary = |ty: &Type| is_number(ty) || matches!(ty, Type::Bool | Type::Time(_));
    match (value, value.default_type()) {
        (Value::Integer(number, _), _) if is_duration(ty) => {
            error.hint(format!("a duration needs a unit, as in `T#{number}ms`"))
        }
        (Value::Typed { .. }, from) if from == *ty => {
            error.hint("a function block cannot be copied")
        }
        (Value::Typed { .. }, from) if is_elementary(&from) && is_elementary(ty) => {
            error.hint(format!("`{from}_TO_{ty}` converts it"))
        }
        _ => error,
    }
}
