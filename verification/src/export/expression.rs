//! The translation of expressions into terms, and of their tests into conditions.
//!
//! Each slot is a variable of its own, so an index becomes a search among them.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use plcbip_components::{
    Action, AlarmId, AtomId, Binary, Content, Expr, Place, Scalar, Slot, Span, Test, Timebase,
    Unary,
};
use plcbip_connectors::System;
use rustc_hash::FxHashMap;

use super::Refusal;
use super::arithmetic::{Arithmetic, Computed, REAL};
use super::storage::{Store, stores};
use super::term::{Dialect, Extent, Term, Unfit, all, not};

/// An operand is written out wherever it is used, so some nestings double with each level.
const TEXT_LIMIT: usize = 1 << 20;
const ELEMENT_LIMIT: u32 = 4096;

/// A wide variable that still grows after this many passes over the code has no bound.
const PASS_LIMIT: usize = 64;

pub const INSTANT: Unfit = Unfit("the instant at which a clock was restarted");

pub struct Translator<'s> {
    pub system: &'s System,
    pub arithmetic: Arithmetic,
    pub stores: IndexVec<Slot, Store>,
    /// What goes before the variables of each owner.
    pub qualifiers: FxHashMap<Option<AtomId>, String>,
    /// The slots that the text so far mentions.
    pub used: BTreeSet<Slot>,
    /// The tests of the expressions so far, in order, each with the condition that it fails.
    pub failures: Vec<(AlarmId, String)>,
    /// The latest slot whose extent has grown.
    pub grown: Option<Slot>,
    pub labels: usize,
    /// The conditions under which the present operand is evaluated.
    path: Vec<String>,
}

/// The slots that a place can stand for, and the term that says which.
pub struct Candidates {
    pub slots: Vec<Slot>,
    pub position: Term,
}

impl<'s> Translator<'s> {
    /// Finds the extents of the wide slots, by translating `actions` until none grows.
    pub fn new(system: &'s System, dialect: Dialect, actions: &[&Action]) -> Result<Self, Refusal> {
        let mut translator = Translator {
            system,
            arithmetic: Arithmetic { dialect, relies_on_wrapping: false },
            stores: stores(system),
            qualifiers: FxHashMap::default(),
            used: BTreeSet::new(),
            failures: Vec::new(),
            grown: None,
            labels: 0,
            path: Vec::new(),
        };
        for pass in 0.. {
            actions.iter().try_for_each(|action| translator.action(action).map(drop))?;
            match translator.grown.take() {
                None => break,
                Some(slot) if pass == PASS_LIMIT => {
                    let unfit = Unfit("a value with no bound that fits a signed 32-bit integer");
                    return Err(translator.refusal(unfit, Some(slot), Span::NOWHERE));
                }
                Some(_) => {}
            }
        }
        translator.labels = 0;
        Ok(translator)
    }

    pub fn dialect(&self) -> Dialect {
        self.arithmetic.dialect
    }

    pub fn refusal(&self, Unfit(what): Unfit, slot: Option<Slot>, span: Span) -> Refusal {
        let name = slot.map(|slot| format!(", as `{}` needs", self.system.memory.describe(slot).0));
        let (language, name) = (self.dialect().name(), name.unwrap_or_default());
        Refusal { message: format!("{language} cannot hold {what}{name}"), span }
    }

    pub fn warnings(&self) -> Vec<String> {
        let clocks = self.stores.iter_enumerated();
        let cut = clocks.filter(|(slot, store)| store.is_cut_short && self.used.contains(slot));
        let warning = |(slot, _)| {
            let (name, _) = self.system.memory.describe(slot);
            format!(
                "`{name}` stops at the last time that a guard or a property tells apart, so \
                 variables that copy it may fall behind"
            )
        };
        let mut warnings: Vec<_> = cut.map(warning).collect();
        if self.arithmetic.relies_on_wrapping {
            warnings.push("32-bit arithmetic may wrap, so compile with `-fwrapv`".to_owned());
        }
        warnings
    }

    /// A guard that is read only where `reached` holds.
    pub fn guard(&mut self, guard: &Expr, reached: &str, span: Span) -> Result<String, Refusal> {
        let term = self.under(reached.to_owned(), guard).map_err(|unfit| {
            let mut first = None;
            guard.for_each_read(&mut |slot| _ = first.get_or_insert(slot));
            self.refusal(unfit, first, span)
        })?;
        Ok(term.truth())
    }

    pub fn variable(&mut self, slot: Slot) -> String {
        self.used.insert(slot);
        let qualifier = self.qualifiers.get(&self.system.memory.variable_at(slot).owner);
        format!("{}{}", qualifier.map_or("", String::as_str), self.stores[slot].identifier)
    }

    /// The value in a slot, or the age of a clock.
    pub fn content(&mut self, slot: Slot) -> Result<Term, Unfit> {
        match self.system.memory.cells[slot].scalar() {
            Scalar::Bool => Ok(Term::Truth(self.variable(slot))),
            scalar if scalar.is_float() => Err(REAL),
            _ => Term::count(self.variable(slot), self.stores[slot].extent),
        }
    }

    pub fn term(&mut self, expr: &Expr) -> Result<Term, Unfit> {
        let term = match expr {
            Expr::Constant(word) => Term::Constant((*word as i64).into()),
            Expr::Load(place) => self.candidates(place).and_then(|it| self.load(&it, None))?,
            Expr::Age(base, clock) => {
                self.candidates(clock).and_then(|it| self.load(&it, Some(*base)))?
            }
            Expr::Now(timebase) => self.content(timebase.slot())?,
            Expr::Unary(..) | Expr::Binary(..) => self.operation(expr)?.value,
            Expr::Select(operands) => {
                let condition = self.term(&operands[0])?.truth();
                let then = self.under(condition.clone(), &operands[1])?;
                let otherwise = self.under(not(&condition), &operands[2])?;
                self.arithmetic.select(&condition, &then, &otherwise)?
            }
            Expr::Lookup(table, position) => {
                let entries = table.iter().map(|word| Term::Constant((*word as i64).into()));
                let position = self.term(position)?;
                self.search(&position, 0, &entries.collect::<Vec<_>>())?
            }
            Expr::Checked(test, alarm, operand) => self.checked(*test, *alarm, operand)?,
        };
        match &term {
            Term::Truth(text) | Term::Count(text, _) if text.len() > TEXT_LIMIT => {
                Err(Unfit("an expression that takes more than a megabyte to write"))
            }
            _ => Ok(term),
        }
    }

    fn under(&mut self, condition: String, expr: &Expr) -> Result<Term, Unfit> {
        self.path.push(condition);
        let term = self.term(expr);
        self.path.pop();
        term
    }

    fn operation(&mut self, expr: &Expr) -> Result<Computed, Unfit> {
        match expr {
            Expr::Unary(operator, scalar, operand) if !scalar.is_float() => {
                let operand = self.term(operand)?;
                self.arithmetic.unary(*operator, *scalar, operand)
            }
            Expr::Binary(operator, scalar, operands) if !scalar.is_float() => {
                let left = self.term(&operands[0])?;
                let right = match &operands[1] {
                    // The shifts know that a negative count stands for a huge one.
                    Expr::Unary(Unary::Convert(Scalar::U64), from, count)
                        if operator.is_shift() && !from.is_float() =>
                    {
                        self.term(count)?
                    }
                    other => self.term(other)?,
                };
                self.arithmetic.binary(*operator, *scalar, [&left, &right])
            }
            Expr::Unary(..) | Expr::Binary(..) => Err(REAL),
            _ => Ok(self.term(expr)?.into()),
        }
    }

    fn checked(&mut self, test: Test, alarm: AlarmId, operand: &Expr) -> Result<Term, Unfit> {
        let Computed { mut value, overflows } = self.operation(operand)?;
        let fails = match test {
            Test::Fits => overflows,
            Test::NonZero => not(&value.truth()),
            Test::Within(scalar, low, high) => {
                let (low, high) = (scalar.number(low), scalar.number(high));
                let is_outside = self.arithmetic.is_outside(&value, low, high)?;
                if is_outside != "false" {
                    value = self.arithmetic.select(&is_outside, &Term::Constant(low), &value)?;
                }
                if let Term::Count(_, extent) = &mut value
                    && extent.unit == 1
                {
                    *extent = Extent::between(low, extent.high.clamp(low, high));
                }
                is_outside
            }
        };
        let fails = all(self.path.iter().cloned().chain([fails]));
        self.failures.extend((fails != "false").then_some((alarm, fails)));
        Ok(value)
    }

    pub fn candidates(&mut self, place: &Place) -> Result<Candidates, Unfit> {
        let count =
            place.indices.iter().fold(1u32, |count, index| count.saturating_mul(index.count));
        if count > ELEMENT_LIMIT {
            return Err(Unfit("a computed index into more than 4096 elements"));
        }
        let mut text = None;
        for index in &place.indices {
            let inner = self.term(&index.position)?.in_unit(1, self.dialect())?;
            text = Some(match text {
                Some(outer) => format!("(({outer} * {}) + {inner})", index.count),
                None => inner,
            });
        }
        let extent = Extent::between(0, i128::from(count) - 1);
        let position = text.map_or(Term::Constant(0), |text| Term::Count(text, extent));
        let mut slots = Vec::new();
        place.for_each_slot(&mut |slot| slots.push(slot));
        Ok(Candidates { slots, position })
    }

    /// A value, or with a timebase, an age on it.
    pub fn load(&mut self, from: &Candidates, base: Option<Timebase>) -> Result<Term, Unfit> {
        let mut contents = Vec::new();
        for &slot in &from.slots {
            match (self.system.memory.cells[slot].content, base) {
                (Content::Clock(own), Some(base)) if own == base => {}
                (Content::Value(_) | Content::Now(_), None) => {}
                _ => return Err(INSTANT),
            }
            contents.push(self.content(slot)?);
        }
        self.search(&from.position, 0, &contents)
    }

    /// The entry at `position`, by bisection. The first of `entries` is number `first`.
    fn search(&self, position: &Term, first: usize, entries: &[Term]) -> Result<Term, Unfit> {
        if entries.len() < 2 {
            return Ok(entries.first().cloned().unwrap_or(Term::Constant(0)));
        }
        let (below, above) = entries.split_at(entries.len() / 2);
        let middle = first + below.len();
        let is_below = self.is_below(position, middle)?;
        let below = self.search(position, first, below)?;
        self.arithmetic.select(&is_below, &below, &self.search(position, middle, above)?)
    }

    pub fn is_below(&self, position: &Term, bound: usize) -> Result<String, Unfit> {
        self.arithmetic.compare(Binary::Less, position, &Term::Constant(bound as i128))
    }
}
