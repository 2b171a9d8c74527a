//! Terms over streams, in the notations of `Streams.v`.

use plcbip_components::Binary;
use plcbip_connectors::streams::{Signal, Term};

use super::{View, number};

/// A longer conjunction has each of its operands on a line of its own.
const WIDTH: usize = 100;

/// How tightly the notations of `Streams.v` bind, from the tightest.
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
    Equivalence,
    Implication,
}

impl View<'_> {
    /// In parentheses unless it is one word.
    pub fn operand(self, term: &Term) -> String {
        self.at_most(Level::Word, term)
    }

    /// With no parentheses around the whole.
    pub(super) fn bare(self, term: &Term) -> String {
        self.term(term).0
    }

    fn at_most(self, limit: Level, term: &Term) -> String {
        let (text, level) = self.term(term);
        if level <= limit { text } else { format!("({text})") }
    }

    fn term(self, term: &Term) -> (String, Level) {
        let call = |function: &str, operands: &[Term]| {
            let operands = operands.iter().map(|each| format!(" {}", self.operand(each)));
            (format!("{function}{}", String::from_iter(operands)), Level::Application)
        };
        let on = |function, operand: &Term| call(function, std::slice::from_ref(operand));
        match term {
            Term::Truth(value) => call(&format!("const {value}"), &[]),
            Term::Number(value) => call(&format!("const {}", number(*value)), &[]),
            Term::Signal(Signal { route, field, .. }) => {
                match self.record(route).fields[*field].initial {
                    Some(_) => (self.field(route, *field), Level::Word),
                    None => call(&format!("const {}", self.field(route, *field)), &[]),
                }
            }
            Term::Dt => call("dt c", &[]),
            Term::Scanning => ("scanning".to_owned(), Level::Word),
            Term::Not(inner) => (format!("NOT {}", self.at_most(Level::Not, inner)), Level::Not),
            Term::Apply(Binary::Min, both) => call("MIN", &**both),
            Term::Apply(Binary::Max, both) => call("MAX", &**both),
            Term::Apply(operator, both) => match (operator, &**both) {
                (Binary::And, [now, last]) if *last == !now.clone().prev() => on("rose", now),
                (Binary::And, [Term::Not(now), Term::Prev(last)]) if now == last => on("fell", now),
                (Binary::Or, [Term::Not(premise), rest]) => {
                    let [left, right] =
                        [&**premise, rest].map(|each| self.at_most(Level::Or, each));
                    (format!("{left} ==> {right}"), Level::Implication)
                }
                (_, [left, right]) => self.infix(*operator, left, right),
            },
            Term::Select(all) => call("SEL", &**all),
            Term::Count(inner) => on("count", inner),
            Term::Prev(inner) => on("prev", inner),
            Term::Delayed(both) => call("delayed", &**both),
            Term::Held(both) => call("held c", &**both),
            Term::Pending(both) => call("pending", &**both),
            Term::Whenever(all) => call("whenever c", &**all),
            Term::Capped(inner, cap) => {
                call(&format!("capped c {} {cap}", self.operand(inner)), &[])
            }
        }
    }

    fn infix(self, operator: Binary, left: &Term, right: &Term) -> (String, Level) {
        use Level::{And, Comparison, Equivalence, Not, Or, Product, Sum};
        // With the loosest operands that need no parentheses.
        let (symbol, level, limits) = match operator {
            Binary::And => ("AND", And, [And, Comparison]),
            Binary::Or => ("OR", Or, [Or, And]),
            Binary::Equal if left.is_flag() => ("<==>", Equivalence, [Not, Not]),
            Binary::Equal => ("==", Comparison, [Sum, Sum]),
            Binary::Less => ("<", Comparison, [Sum, Sum]),
            Binary::LessOrEqual => ("<=", Comparison, [Sum, Sum]),
            Binary::Greater => (">", Comparison, [Sum, Sum]),
            Binary::GreaterOrEqual => (">=", Comparison, [Sum, Sum]),
            Binary::Add => ("+", Sum, [Sum, Product]),
            Binary::Subtract => ("-", Sum, [Sum, Product]),
            Binary::Multiply => ("*", Product, [Product, Not]),
            Binary::Divide => ("/", Product, [Product, Not]),
            _ => ("MOD", Product, [Product, Not]),
        };
        let (left, right) = (self.at_most(limits[0], left), self.at_most(limits[1], right));
        let gap = if level == And && left.len() + right.len() > WIDTH { "\n    " } else { " " };
        (format!("{left}{gap}{symbol} {right}"), level)
    }
}
