//! The formulas of `Reflection.v`, which look back by one instant at most.

use std::rc::Rc;

use plcbip_components::Binary;

use super::module::number;
use crate::certificate::language::{Expr, Operator, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instant {
    Now,
    Before,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Flag,
    Number,
}

/// What is worked out: the initial values, or a scan.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    First,
    Scan,
}

#[derive(Clone, Debug)]
pub enum Formula {
    Truth(bool),
    Numeral(i128),
    Load(Sort, Instant, Variable),
    Not(Rc<Formula>),
    /// With the sort of the operands. There is no `Greater` and no `GreaterOrEqual`.
    Apply(Binary, Sort, Rc<[Formula; 2]>),
    Count(Rc<Formula>),
    /// A condition, the value if it is false, and the value if it is true.
    Pick(Rc<[Formula; 3]>),
}

fn arithmetic(operator: Binary) -> (&'static str, Operator) {
    match operator {
        Binary::Add => ("Plus", Operator::Add),
        Binary::Subtract => ("Minus", Operator::Subtract),
        Binary::Multiply => ("Times", Operator::Multiply),
        Binary::Divide => ("Quotient", Operator::Divide),
        Binary::Min => ("Least", Operator::Min),
        Binary::Max => ("Greatest", Operator::Max),
        _ => ("Remainder", Operator::Modulo),
    }
}

impl Formula {
    pub fn and(self, right: Formula) -> Formula {
        Formula::Apply(Binary::And, Sort::Flag, Rc::new([self, right]))
    }

    pub fn implies(self, right: Formula) -> Formula {
        Formula::Apply(Binary::Or, Sort::Flag, Rc::new([Formula::Not(self.into()), right]))
    }

    pub fn text(&self) -> String {
        let call = |function: &str, operands: &[Formula]| {
            let operands = operands.iter().map(|each| format!(" {}", each.text()));
            format!("({function}{})", String::from_iter(operands))
        };
        match self {
            Formula::Truth(value) => format!("(Truth {value})"),
            Formula::Numeral(value) => format!("(Numeral {})", number(*value)),
            Formula::Load(sort, instant, key) => {
                format!("({sort:?} {instant:?} {})", key.index() + 1)
            }
            Formula::Not(inner) => format!("(Negation {})", inner.text()),
            Formula::Count(inner) => format!("(Count {})", inner.text()),
            Formula::Pick(all) => call("Pick", &**all),
            Formula::Apply(operator, sort, both) => match (operator, sort) {
                (Binary::And, _) => call("Conjunction", &**both),
                (Binary::Or, _) => call("Disjunction", &**both),
                (Binary::Equal, Sort::Flag) => call("Equivalent", &**both),
                (Binary::Equal, Sort::Number) => call("Same", &**both),
                (Binary::Less, _) => call("Below", &**both),
                (Binary::LessOrEqual, _) => call("AtMost", &**both),
                _ => call(&format!("Compute {}", arithmetic(*operator).0), &**both),
            },
        }
    }

    /// As `compile` in `Reflection.v`.
    pub fn compile(&self, phase: Phase) -> Expr {
        match self {
            Formula::Truth(value) => Expr::constant(*value),
            Formula::Numeral(value) => Expr::constant(*value),
            Formula::Load(sort, instant, key) => {
                let is_old = (*instant, phase) == (Instant::Before, Phase::Scan);
                let value = if is_old { Expr::Var(*key).old() } else { Expr::Var(*key) };
                if *sort == Sort::Flag { !!value } else { value }
            }
            Formula::Not(inner) => !inner.compile(phase),
            Formula::Count(inner) => inner.compile(phase),
            Formula::Pick(all) => {
                let [condition, if_not, if_so] = all.each_ref().map(|each| each.compile(phase));
                condition.select(if_so, if_not)
            }
            Formula::Apply(operator, _, both) => {
                let [a, b] = both.each_ref().map(|each| each.compile(phase));
                match operator {
                    Binary::And => a.and(b),
                    Binary::Or => a.or(b),
                    Binary::Equal => a.apply(Operator::Equal, b),
                    Binary::Less => a.apply(Operator::Less, b),
                    Binary::LessOrEqual => !b.apply(Operator::Less, a),
                    _ => a.apply(arithmetic(*operator).1, b),
                }
            }
        }
    }
}
