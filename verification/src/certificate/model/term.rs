//! An expression together with the text that stands for it in Coq.

use num_bigint::BigInt;
use plcbip_components::{Scalar, Time};

use crate::certificate::language::{Expr, Integer, Operator};
use crate::certificate::text;

/// The levels of the notations in `Syntax.v`, from the one that binds tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Word,
    Application,
    Not,
    Product,
    Sum,
    Comparison,
    And,
    Or,
}

#[derive(Clone)]
pub struct Term {
    pub text: String,
    pub expr: Expr,
    level: Level,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

fn list(terms: &[Term]) -> String {
    let plain = text::list(terms.iter().map(|term| &term.text));
    if terms.is_empty() { plain } else { format!("<{plain}>") }
}

impl Term {
    pub fn word(text: impl Into<String>, expr: Expr) -> Term {
        Term { text: text.into(), expr, level: Level::Word }
    }

    pub fn application(text: String, expr: Expr) -> Term {
        Term { text, expr, level: Level::Application }
    }

    pub fn number(value: impl Into<BigInt>) -> Term {
        let value = value.into();
        Term::word(
            if value < BigInt::ZERO { format!("({value})") } else { value.to_string() },
            Expr::Const(value),
        )
    }

    pub fn truth(value: bool) -> Term {
        Term::word(if value { "TRUE" } else { "FALSE" }, Expr::constant(value))
    }

    pub fn time(nanoseconds: i128) -> Term {
        let unit = i128::from(Time::MILLISECOND.0);
        match nanoseconds % unit {
            0 => Term::application(
                format!("MS {}", Term::number(nanoseconds / unit).text),
                Expr::constant(nanoseconds),
            ),
            _ => Term::number(nanoseconds),
        }
    }

    pub fn is(&self, value: bool) -> bool {
        matches!(&self.expr, Expr::Const(own) if *own == value.into())
    }

    pub fn remarked(self, remark: impl std::fmt::Display) -> Term {
        Term { text: format!("{} {}", self.text, text::comment(remark)), ..self }
    }

    /// In parentheses unless `is_bare`.
    fn shown(&self, is_bare: bool) -> String {
        if is_bare { self.text.clone() } else { format!("({})", self.text) }
    }

    pub fn as_argument(&self) -> String {
        self.shown(self.level == Level::Word)
    }

    fn infix(&self, symbol: &str, level: Level, right: &Term, expr: Expr) -> Term {
        let left =
            self.shown(self.level < level || (self.level == level && level != Level::Comparison));
        Term { text: format!("{left} {symbol} {}", right.shown(right.level < level)), expr, level }
    }

    pub fn apply(&self, operator: Operator, right: &Term) -> Term {
        let expr = self.expr.clone().apply(operator, right.expr.clone());
        let (symbol, level) = match operator {
            Operator::Add => ("+", Level::Sum),
            Operator::Subtract => ("-", Level::Sum),
            Operator::Multiply => ("*", Level::Product),
            Operator::Divide => ("/", Level::Product),
            Operator::Modulo => ("MOD", Level::Product),
            Operator::Less => ("<", Level::Comparison),
            Operator::Equal => ("==", Level::Comparison),
            Operator::Min => ("MIN", Level::Application),
            Operator::Max => ("MAX", Level::Application),
            Operator::BitAnd => ("Apply BitAnd", Level::Application),
            Operator::BitOr => ("Apply BitOr", Level::Application),
            Operator::BitXor => ("Apply BitXor", Level::Application),
        };
        match level {
            Level::Application => Term::application(
                format!("{symbol} {} {}", self.as_argument(), right.as_argument()),
                expr,
            ),
            _ => self.infix(symbol, level, right, expr),
        }
    }

    pub fn compare(&self, relation: Relation, right: &Term) -> Term {
        let (a, b) = (self.expr.clone(), right.expr.clone());
        let (symbol, expr) = match relation {
            Relation::Equal => ("==", a.apply(Operator::Equal, b)),
            Relation::NotEqual => ("<>", !a.apply(Operator::Equal, b)),
            Relation::Less => ("<", a.apply(Operator::Less, b)),
            Relation::LessOrEqual => ("<=", !b.apply(Operator::Less, a)),
            Relation::Greater => (">", b.apply(Operator::Less, a)),
            Relation::GreaterOrEqual => (">=", !a.apply(Operator::Less, b)),
        };
        self.infix(symbol, Level::Comparison, right, expr)
    }

    pub fn negated(&self) -> Term {
        let text = format!("NOT {}", self.shown(self.level <= Level::Not));
        Term { text, expr: !self.expr.clone(), level: Level::Not }
    }

    pub fn and(&self, right: &Term) -> Term {
        self.infix("AND", Level::And, right, self.expr.clone().and(right.expr.clone()))
    }

    pub fn or(&self, right: &Term) -> Term {
        self.infix("OR", Level::Or, right, self.expr.clone().or(right.expr.clone()))
    }

    pub fn select(&self, then: &Term, otherwise: &Term) -> Term {
        let text = format!(
            "Select {} {} {}",
            self.as_argument(),
            then.as_argument(),
            otherwise.as_argument()
        );
        Term::application(text, self.expr.clone().select(then.expr.clone(), otherwise.expr.clone()))
    }

    pub fn any_of(terms: &[Term]) -> Term {
        let text = format!("any_of {}", list(terms));
        Term::application(text, Expr::any_of(terms.iter().map(|term| term.expr.clone())))
    }

    /// The item that this is the index of, or else the last.
    pub fn element(&self, items: Vec<Term>) -> Term {
        let text = format!("ELEMENT {} {}", self.as_argument(), list(&items));
        let expr =
            self.expr.numbered(items.into_iter().map(|item| item.expr).collect(), Expr::select);
        Term::application(text, expr.unwrap_or(Expr::FALSE))
    }

    pub fn wrapped(&self, scalar: Scalar) -> Term {
        let name = match scalar {
            Scalar::I8 => "SINT",
            Scalar::I16 => "INT",
            Scalar::I32 => "DINT",
            Scalar::I64 => "LINT",
            Scalar::U8 => "USINT",
            Scalar::U16 => "UINT",
            Scalar::U32 | Scalar::F32 => "UDINT",
            Scalar::U64 | Scalar::F64 => "ULINT",
            Scalar::Bool => "Wrap (Integer false 1)",
        };
        Term::application(
            format!("{name} {}", self.as_argument()),
            Expr::Wrap(Integer::of(scalar), self.expr.clone().into()),
        )
    }

    pub fn shifted_right(&self, places: usize) -> Term {
        let text = format!("ShiftRight {} {places}", self.as_argument());
        Term::application(text, Expr::ShiftRight(self.expr.clone().into(), places))
    }
}
