//! What a name can stand for.

use std::sync::Arc;

use indexmap::IndexMap;
use plcbip_components::{self as flat, Name, Slot, Span, Type};
use rustc_hash::FxBuildHasher;

use crate::typed::{Datum, Expr, ExprKind, Place, Root};

/// The names that an expression of a scenario may use.
pub type Namespace = IndexMap<Name, Binding, FxBuildHasher>;

#[derive(Clone, Debug)]
pub enum Binding {
    Value(Value),
    Place(Place),
    /// A component or a program: something with members.
    Group(Arc<Group>),
    /// `worker[0]` to `worker[N-1]`.
    Family(Arc<[Binding]>),
    /// The name of an enumeration, as in `Shift.High`.
    Type(Datum),
    /// A name that must not be used, with the reason.
    Refused(Arc<str>),
    /// A name whose declaration has an error. All its uses give this one error.
    Broken(flat::Diagnostic),
}

#[derive(Clone, Debug, Default)]
pub struct Group {
    pub type_name: Name,
    pub members: Namespace,
    /// What the name means without a member, such as an atom's location.
    pub value: Option<Binding>,
}

/// The result of checking an expression.
#[derive(Clone, Debug)]
pub enum Value {
    /// A number that takes the type of whatever it meets.
    Integer(i128, Span),
    Real(f64, Span),
    /// `nominal` is the type that the language gives it. It differs from that of `expr` where a
    /// short integer was computed in 32 bits, and has not been stored yet.
    Typed {
        expr: Expr,
        nominal: Type,
    },
}

impl Binding {
    /// A variable that is already laid out.
    pub fn stored(slot: Slot, ty: Type) -> Binding {
        Binding::Place(Place::new(Root::Slot(slot), ty))
    }

    /// A value that is already lowered.
    pub fn computed(value: flat::Expr, ty: Type) -> Binding {
        Binding::Value(Expr::new(ExprKind::Flat(value), ty, Span::NOWHERE).into())
    }
}

impl From<Expr> for Value {
    fn from(expr: Expr) -> Value {
        let nominal = match &expr.ty {
            Type::Subrange(range) => Type::Integer(range.base),
            other => other.clone(),
        };
        Value::Typed { expr, nominal }
    }
}

impl Value {
    pub fn span(&self) -> Span {
        match self {
            Value::Integer(_, span) | Value::Real(_, span) => *span,
            Value::Typed { expr, .. } => expr.span,
        }
    }

    pub fn at(mut self, place: Span) -> Value {
        match &mut self {
            Value::Integer(_, span) | Value::Real(_, span) => *span = place,
            Value::Typed { expr, .. } => expr.span = place,
        }
        self
    }

    /// `None` for a number without a type.
    pub fn nominal(&self) -> Option<&Type> {
        if let Value::Typed { nominal, .. } = self { Some(nominal) } else { None }
    }

    /// The type that it takes where nothing else decides.
    pub fn default_type(&self) -> Type {
        match self {
            Value::Integer(number, _) => {
                let choices = [flat::Scalar::I32, flat::Scalar::I64];
                let fitting = choices.into_iter().find(|scalar| scalar.holds(*number));
                Type::Integer(fitting.unwrap_or(flat::Scalar::U64))
            }
            Value::Real(..) => Type::LREAL,
            Value::Typed { nominal, .. } => nominal.clone(),
        }
    }

    /// The whole number that it is, if it is constant.
    pub fn as_integer(&self) -> Option<i128> {
        match self {
            Value::Integer(number, _) => Some(*number),
            Value::Typed {
                expr,
                nominal: Type::Integer(_) | Type::Bits(_) | Type::Enumeration(_),
            } => expr.as_constant().map(|word| expr.scalar().number(word)),
            _ => None,
        }
    }

    pub fn is_constant(&self) -> bool {
        match self {
            Value::Typed { expr, .. } => {
                matches!(*expr.kind, ExprKind::Constant(_) | ExprKind::Aggregate(_))
            }
            _ => true,
        }
    }

    /// Its type, as an error message names it.
    pub fn describe(&self) -> String {
        match self {
            Value::Integer(number, _) => format!("the number {number}"),
            Value::Real(..) => "REAL".to_owned(),
            Value::Typed { nominal, .. } => nominal.to_string(),
        }
    }
}
