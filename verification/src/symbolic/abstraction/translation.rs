//! From the circuit of a system to one in which times and wide numbers are variables of the theory.
//!
//! Each step of the first is a step of the second. What is not linear may take any value of its
//! range, and a bit of a time may be anything.

use rustc_hash::{FxHashMap, FxHashSet};

use super::linear::Sum;
use super::{Abstraction, Cases, Quantity};
use crate::circuit::{Digits, Latch, Lit, Number, Origin, Relation};
use crate::encoding::Encoding;

/// A number that can be more sums than this may take any value.
const CASE_LIMIT: usize = 48;

/// Nodes and numbers that lie deeper than this may take any value, which bounds the stack.
const DEPTH_LIMIT: usize = 1500;

pub struct Translation<'e> {
    encoding: &'e Encoding,
    pub result: Abstraction,
    /// What each node has become.
    nodes: FxHashMap<usize, Lit>,
    /// In units of their scales.
    numbers: FxHashMap<Digits, Cases>,
    /// The comparisons that are being translated. One can be the condition in its own operand.
    entered: FxHashSet<usize>,
    depth: usize,
    /// The latches by their nodes, but for those of times.
    latches: FxHashMap<usize, Latch>,
    /// The slots by their digits, but for those with few values.
    slots: FxHashMap<Digits, usize>,
}

impl<'e> Translation<'e> {
    pub fn new(encoding: &'e Encoding) -> Self {
        let registers = encoding.circuit.registers.iter();
        let latches = registers
            .filter(|register| !register.values.are_timed || register.values.are_few())
            .flat_map(|register| &encoding.circuit.latches[register.latches.clone()]);
        let slots = encoding.slots.iter().enumerate().filter(|(_, [now, _])| !now.values.are_few());
        Translation {
            encoding,
            result: Abstraction { period: encoding.period, ..Abstraction::default() },
            nodes: FxHashMap::from_iter([(0, Lit::FALSE)]),
            numbers: FxHashMap::default(),
            entered: FxHashSet::default(),
            depth: 0,
            latches: latches.map(|latch| (latch.now.node(), *latch)).collect(),
            slots: slots.map(|(slot, [now, _])| (Digits::of(now), slot)).collect(),
        }
    }

    /// Works out the next values of all latches and quantities that have been met, and that those meet.
    pub fn finish(mut self) -> Abstraction {
        let (mut latch, mut quantity) = (0, 0);
        loop {
            if let Some(&Latch { next, .. }) = self.result.circuit.latches.get(latch) {
                self.result.circuit.latches[latch].next = self.lit(next);
                latch += 1;
            } else if let Some(&Quantity { slot, .. }) = self.result.quantities.get(quantity) {
                let [now, next] = &self.encoding.slots[slot];
                let cases = self.value(next).and_then(|cases| in_units_of(cases, now.values.scale));
                self.result.quantities[quantity].next = cases.unwrap_or_else(|| self.free(now));
                quantity += 1;
            } else {
                return Abstraction { nodes: self.nodes, ..self.result };
            }
        }
    }

    pub fn lit(&mut self, lit: Lit) -> Lit {
        let node = lit.node();
        let image = self.nodes.get(&node).copied().unwrap_or_else(|| {
            self.depth += 1;
            let image = self.comparison(node).unwrap_or_else(|| self.gate(node));
            self.depth -= 1;
            self.nodes.insert(node, image);
            image
        });
        image.negated_if(lit.is_negated())
    }

    fn gate(&mut self, node: usize) -> Lit {
        let operands = self.encoding.circuit.aig.gate(node).filter(|_| self.depth < DEPTH_LIMIT);
        if let Some(operands) = operands {
            let [a, b] = operands.map(|operand| self.lit(operand));
            return self.result.circuit.aig.and(a, b);
        }
        let now = self.result.circuit.aig.variable();
        let latch = self.latches.get(&node).map(|latch| Latch { now, ..*latch });
        self.result.circuit.latches.extend(latch);
        now
    }

    fn comparison(&mut self, node: usize) -> Option<Lit> {
        let comparison = self.encoding.origins.comparisons.get(&node)?;
        if self.depth >= DEPTH_LIMIT || self.result.is_too_large() || !self.entered.insert(node) {
            return None;
        }
        let [left, right] = &comparison.sides;
        let (left, right) = (self.value(left)?, self.value(right)?);
        let excess = self.result.add(&left, -1, &right)?;
        let is_at_least = self.result.is_at_least(&excess, 0);
        let holds = match comparison.relation {
            Relation::Less => !is_at_least,
            Relation::Equal => {
                let is_greater = self.result.is_at_least(&excess, 1);
                self.result.circuit.aig.and(is_at_least, !is_greater)
            }
        };
        Some(holds.negated_if(comparison.holds.is_negated()))
    }

    fn value(&mut self, number: &Number) -> Option<Cases> {
        if let Some(value) = number.values.only() {
            return Some(vec![(Lit::TRUE, Sum::constant(value))]);
        }
        let digits = Digits::of(number);
        let units = self.numbers.get(&digits).cloned().unwrap_or_else(|| {
            self.depth += 1;
            let units = self.units(number, &digits);
            self.depth -= 1;
            self.numbers.insert(digits, units.clone());
            units
        });
        units.into_iter().map(|(when, sum)| Some((when, sum.times(number.values.scale)?))).collect()
    }

    fn units(&mut self, number: &Number, digits: &Digits) -> Cases {
        if let Some(&slot) = self.slots.get(digits) {
            return self.quantity(slot);
        }
        if number.values.are_few() {
            return self.by_bits(number);
        }
        let free = self.free(number);
        // This is also what it stands for inside its own origin.
        self.numbers.insert(digits.clone(), free.clone());
        let origin = self.encoding.origins.numbers.get(digits).filter(|_| self.depth < DEPTH_LIMIT);
        let cases = origin.and_then(|(scale, origin)| {
            in_units_of(self.follow(origin, &free[0].1.times(*scale)?)?, *scale)
        });
        cases.filter(|cases| cases.len() <= CASE_LIMIT).unwrap_or(free)
    }

    /// `unknown` stands for any value that the result can have.
    fn follow(&mut self, origin: &Origin, unknown: &Sum) -> Option<Cases> {
        match origin {
            Origin::Select(condition, [then, otherwise]) => {
                let (then, otherwise) = (self.value(then)?, self.value(otherwise)?);
                let condition = self.lit(*condition);
                Some(self.result.select(condition, then, otherwise))
            }
            Origin::Sum(operands) => {
                let zero = vec![(Lit::TRUE, Sum::default())];
                operands.iter().try_fold(zero, |sum, (operand, factor)| {
                    let operand = self.value(operand)?;
                    self.result.add(&sum, *factor, &operand)
                })
            }
            Origin::Wrapped(exact, scalar) => {
                let exact = self.value(exact)?;
                let [has_least, is_above] = [scalar.min(), scalar.max() + 1]
                    .map(|end| self.result.is_at_least(&exact, end));
                let fits = self.result.circuit.aig.and(has_least, !is_above);
                Some(self.result.select(fits, exact, vec![(Lit::TRUE, unknown.clone())]))
            }
        }
    }

    fn free(&mut self, number: &Number) -> Cases {
        vec![(Lit::TRUE, Sum::of(self.result.theory.add_variable(number.values)))]
    }

    fn by_bits(&mut self, number: &Number) -> Cases {
        let mut cases = vec![(Lit::TRUE, Sum::default())];
        for (position, bit) in number.bits.iter().enumerate() {
            let is_sign = number.values.low < 0 && position + 1 == number.bits.len();
            let (bit, weight) = (self.lit(*bit), if is_sign { -1 } else { 1 } << position);
            let raised = cases
                .iter()
                .map(|(when, sum): &(Lit, Sum)| (*when, Sum::constant(sum.constant + weight)));
            cases = self.result.select(bit, raised.collect(), cases);
        }
        cases
    }

    fn quantity(&mut self, slot: usize) -> Cases {
        let values = self.encoding.slots[slot][0].values;
        let variable = self.result.theory.add_variable(values);
        self.result.quantities.push(Quantity {
            slot,
            variable,
            values,
            initial: self.encoding.initial[slot] / values.scale,
            next: Vec::new(),
        });
        vec![(Lit::TRUE, Sum::of(variable))]
    }
}

fn in_units_of(cases: Cases, scale: i128) -> Option<Cases> {
    cases.into_iter().map(|(when, sum)| Some((when, sum.divided_by(scale)?))).collect()
}
