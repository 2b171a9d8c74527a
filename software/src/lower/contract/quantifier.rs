//! `\forall` and `\exists`.
//!
//! Where one value settles the matter, a proof leaves it to the solver. Otherwise a loop tries the
//! values that are likely to matter. If others might, a scenario goes on to try those too, and a proof
//! allows both answers.

use plcbip_components::{self as flat, Binary, Diagnostic, Scalar, Slot, Span, Type, Word};

use super::condition::Purpose;
use super::evidence::Shown;
use super::obligation::Detail;
use crate::lower::Lowering;
use crate::typed::contract::{Clause, Quantified};
use crate::typed::{Expr, ExprKind};

/// The most repetitions that nested quantifiers may come to in loops of a fixed length.
const FIXED_LIMIT: u64 = 40_000;

/// A range of up to this many values is tried in full.
const SMALL_RANGE: i128 = 1024;

/// How many values a proof tries where no array tells which matter.
const SAMPLE: i128 = 256;

/// The most values that a scenario tries for one clause, beyond those.
const TRIED_LIMIT: Word = 1 << 20;

const UNCOVERED: &str = "a quantifier has too many values to try. Bound its variable more tightly";

/// One quantifier, and what is asked of it.
#[derive(Clone, Copy)]
struct Question<'a> {
    quantified: &'a Quantified,
    wanted: bool,
    purpose: Purpose,
    /// Whether the body must be `wanted` for all values, or for some.
    needs_all: bool,
    /// The answer so far.
    answer: Slot,
}

/// The values from `first` to `first + last_offset`.
struct Stretch {
    first: flat::Expr,
    last_offset: flat::Expr,
}

impl Question<'_> {
    /// That no value so far has decided it.
    fn is_open(self) -> flat::Expr {
        let answer = flat::Expr::load(self.answer);
        if self.needs_all { answer } else { !answer }
    }
}

impl Lowering<'_> {
    /// Whether a quantified formula is defined, and is `wanted`.
    pub(super) fn quantifier(
        &mut self,
        quantified: &Quantified,
        wanted: bool,
        purpose: Purpose,
    ) -> flat::Expr {
        let (needs_all, hull) = (quantified.is_universal == wanted, hull(quantified));
        if hull[0] > hull[1] {
            return flat::Expr::Constant(needs_all.into());
        }
        let answer = self.scratch("truth", &Type::Bool);
        let question = Question { quantified, wanted, purpose, needs_all, answer };
        let (variable, before) =
            (self.variable_of(question), self.contracts.evaluation.witnesses.len());
        let witness = Shown::new(quantified.name.to_string(), variable, &quantified.ty);
        self.contracts.evaluation.witnesses.push(witness);
        self.answer(question, hull);
        if !needs_all {
            self.contracts.evaluation.witnesses.truncate(before);
        }
        flat::Expr::load(answer)
    }

    fn answer(&mut self, question: Question, hull: [i128; 2]) {
        let Question { quantified, purpose, needs_all, answer, .. } = question;
        self.assign(answer, flat::Expr::Constant(needs_all.into()));
        if self.contracts.proof.is_none() {
            return self.try_all(question, hull);
        }
        let can_share = needs_all && self.contracts.evaluation.repetitions.is_none();
        if can_share {
            self.try_shared(question, hull);
        }
        match (purpose, needs_all) {
            (Purpose::Check, _) if can_share => {}
            (Purpose::Assume, _) if can_share && self.leaves_out(Detail::AllValues) => {}
            (Purpose::Check, true) | (Purpose::Assume, false) => {
                let bounds = hull.map(|end| scalar_of(quantified).of_number(end));
                self.choose(self.variable_of(question).into(), Some(bounds));
                self.try_value(question);
            }
            _ => self.try_all(question, hull),
        }
    }

    fn variable_of(&self, question: Question) -> Slot {
        self.frame.temporaries[question.quantified.variable]
    }

    fn try_value(&mut self, question: Question) {
        let Question { quantified, wanted, purpose, answer, .. } = question;
        let has_it = self.has_value(&quantified.body, wanted, purpose);
        self.assign(answer, has_it);
    }

    /// Tries a value that is chosen once for the whole call, and that no other quantifier of this
    /// clause has. An invariant is thus assumed at the very value at which it is checked again.
    fn try_shared(&mut self, question: Question, hull: [i128; 2]) {
        let (scalar, variable) = (scalar_of(question.quantified), self.variable_of(question));
        self.contracts.evaluation.shared_values += 1;
        let value = self.shared_value(self.contracts.evaluation.shared_values, scalar);
        let [low, high] = hull.map(|end| flat::Expr::Constant(scalar.of_number(end)));
        let is_inside = low.binary(Binary::LessOrEqual, scalar, value.clone());
        let is_inside = is_inside.and(value.clone().binary(Binary::LessOrEqual, scalar, high));
        self.assign(variable, value);
        self.when(is_inside, Span::NOWHERE, |lowering| lowering.try_value(question));
    }

    fn try_all(&mut self, question: Question, hull: [i128; 2]) {
        let [low, high] = [0, 1].map(|side| self.bound(question.quantified, side, hull));
        let mut has_more = is_at_most(&low, &high);
        if let Some((first, count)) = self.likely_values(question.quantified, hull, &low) {
            let (first, last_offset) =
                (self.spill(first, &Type::LINT, Span::NOWHERE), number(count - 1));
            let last = first.clone().binary(Binary::Add, Scalar::I64, last_offset.clone());
            let is_covered = is_at_most(&first, &low).and(is_at_most(&high, &last));
            has_more = has_more.and(!is_covered);
            self.try_each(question, Stretch { first, last_offset }, count as u64);
            if count > hull[1] - hull[0] {
                return;
            }
        }
        let span = question.quantified.body.span;
        self.when(question.is_open().and(has_more), span, |lowering| {
            if lowering.contracts.proof.is_some() {
                lowering.doubt(UNCOVERED, span);
                return lowering.choose(question.answer.into(), None);
            }
            let last_offset = high.binary(Binary::Subtract, Scalar::I64, low.clone());
            lowering.try_each(question, Stretch { first: low, last_offset }, 1);
        });
    }

    /// The least or the greatest value that can matter in the present state.
    fn bound(&mut self, quantified: &Quantified, side: usize, hull: [i128; 2]) -> flat::Expr {
        let Some(bound) = &quantified.bounds[side] else { return number(hull[side]) };
        let (is_defined, value) = self.total(|lowering| lowering.saturated(bound));
        let tighter = [Binary::Max, Binary::Min][side];
        let inside = value.binary(tighter, Scalar::I64, number(hull[side]));
        self.spill(is_defined.select(inside, number(hull[side])), &Type::LINT, bound.span)
    }

    /// The first value to try in a loop of a fixed length, and how many.
    fn likely_values(
        &self,
        quantified: &Quantified,
        [least, greatest]: [i128; 2],
        low: &flat::Expr,
    ) -> Option<(flat::Expr, i128)> {
        let repetitions = self.contracts.evaluation.repetitions.unwrap_or(1);
        let is_proof = self.contracts.proof.is_some();
        let (size, room) = (greatest - least + 1, i128::from(FIXED_LIMIT / repetitions).max(1));
        let has_constant_bounds = quantified
            .bounds
            .iter()
            .all(|bound| bound.as_ref().is_some_and(|bound| bound.as_constant().is_some()));
        // The values just outside an array show whether the formula is defined there.
        let around_arrays = quantified.window.as_ref().map(|window| {
            [
                least.max(i128::from(*window.start()) - 1),
                greatest.min(i128::from(*window.end()) + 1),
            ]
        });
        let (first, count) = match around_arrays.filter(|[first, last]| first <= last) {
            _ if has_constant_bounds && size <= room => (number(least), size),
            _ if size <= SMALL_RANGE.min(room) && (is_proof || around_arrays.is_none()) => {
                (number(least), size)
            }
            Some([first, last]) => (number(first), last - first + 1),
            None if !is_proof => return None,
            None => {
                let count = SAMPLE.min(size);
                let start = match quantified.bounds[0] {
                    Some(_) => low.clone(),
                    None => number((-count / 2).max(least)),
                };
                (start.binary(Binary::Min, Scalar::I64, number(greatest - count + 1)), count)
            }
        };
        Some((first, count.min(room)))
    }

    /// A loop of a fixed length has no other way out, so the symbolic engine can unroll it in full.
    fn try_each(&mut self, question: Question, stretch: Stretch, repetitions: u64) {
        let (offset, nowhere) = (self.scratch("offset", &Type::LINT), Span::NOWHERE);
        let (start, end, at) = (self.label(), self.label(), flat::Expr::load(offset));
        let outer = self.contracts.evaluation.repetitions;
        self.contracts.evaluation.repetitions = Some(outer.unwrap_or(1) * repetitions);
        self.assign(offset, number(0));
        self.place(start);
        self.when(question.is_open(), nowhere, |lowering| {
            let value = stretch.first.binary(Binary::Add, Scalar::I64, at.clone());
            let value = value.convert(Scalar::I64, scalar_of(question.quantified));
            lowering.assign(lowering.variable_of(question), value);
            lowering.try_value(question);
        });
        let is_fixed = stretch.last_offset.as_constant().is_some_and(|last| last < repetitions);
        self.jump_if(
            at.clone().binary(Binary::Equal, Scalar::I64, stretch.last_offset),
            end,
            nowhere,
        );
        if !is_fixed {
            self.jump_if(!question.is_open(), end, nowhere);
            let must_give_up = self.count_try();
            self.jump_if(must_give_up, end, nowhere);
        }
        self.assign(offset, at.binary(Binary::Add, Scalar::I64, number(1)));
        self.jump_if(flat::Expr::TRUE, start, nowhere);
        self.place(end);
        self.contracts.evaluation.repetitions = outer;
    }

    /// Returns whether the clause has tried too many values.
    fn count_try(&mut self) -> flat::Expr {
        let tried =
            self.contracts.evaluation.tried.unwrap_or_else(|| self.scratch("tried", &Type::LINT));
        self.contracts.evaluation.tried = Some(tried);
        self.assign(tried, flat::Expr::load(tried).binary(Binary::Add, Scalar::I64, number(1)));
        is_too_many(tried)
    }

    /// Whether the last clause has tried too many values to have an answer, if it can.
    pub(super) fn gave_up(&self) -> Option<flat::Expr> {
        self.contracts.evaluation.tried.map(is_too_many)
    }

    /// A scenario leaves out a clause that it could never finish, and warns of it.
    pub(super) fn can_evaluate(&mut self, clause: &Clause) -> bool {
        let is_possible =
            self.contracts.proof.is_some() || least_tries(&clause.expr) <= TRIED_LIMIT.into();
        if !is_possible {
            let message = "only `prove` looks at this clause: its quantifiers have too many values";
            let warning = Diagnostic::warning(clause.expr.span, message);
            self.project.diagnostics.push(warning.hint("bound each variable from both sides"));
        }
        is_possible
    }
}

fn is_too_many(tried: Slot) -> flat::Expr {
    flat::Expr::load(tried).binary(Binary::Greater, Scalar::I64, flat::Expr::Constant(TRIED_LIMIT))
}

fn number(value: i128) -> flat::Expr {
    flat::Expr::Constant(value as Word)
}

fn is_at_most(left: &flat::Expr, right: &flat::Expr) -> flat::Expr {
    left.clone().binary(Binary::LessOrEqual, Scalar::I64, right.clone())
}

fn scalar_of(quantified: &Quantified) -> Scalar {
    quantified.ty.scalar().unwrap_or(Scalar::I64)
}

/// How many values a formula has to try whatever the state, where no value decides it early.
fn least_tries(expr: &Expr) -> i128 {
    let mut most = 1;
    expr.contains(&mut |part| {
        if let ExprKind::Quantified(quantified) = &*part.kind {
            let is_constant = |bound: &Expr| bound.as_constant().is_some();
            let [low, high] = &quantified.bounds;
            let is_fixed = low
                .as_ref()
                .zip(high.as_ref())
                .is_none_or(|(low, high)| is_constant(low) && is_constant(high));
            let [least, greatest] = hull(quantified);
            let own = if is_fixed { (greatest - least + 1).max(1) } else { 1 };
            most = most.max(own.saturating_mul(least_tries(&quantified.body)));
        }
        false
    });
    most
}

/// The least and the greatest value that can matter in any state.
fn hull(quantified: &Quantified) -> [i128; 2] {
    let (least, greatest) = quantified.values.clone().into_inner();
    let [low, high] = &quantified.bounds;
    [
        low.as_ref().map_or(i128::MIN, |low| range_of(low)[0]).max(least.into()),
        high.as_ref().map_or(i128::MAX, |high| range_of(high)[1]).min(greatest.into()),
    ]
}

/// Bounds on a whole number. The ends of `i128` stand for none.
fn range_of(expr: &Expr) -> [i128; 2] {
    const UNKNOWN: [i128; 2] = [i128::MIN, i128::MAX];
    match (&*expr.kind, &expr.ty) {
        (ExprKind::Constant(word), _) => [expr.scalar().number(*word); 2],
        (ExprKind::Exact(operator, left, right), _) if expr.is_exact() => {
            let (left, right) = (range_of(left), range_of(right));
            let is_known = left.iter().chain(&right).all(|end| !UNKNOWN.contains(end));
            match operator {
                Binary::Min => [left[0].min(right[0]), left[1].min(right[1])],
                Binary::Max => [left[0].max(right[0]), left[1].max(right[1])],
                Binary::Add if is_known => [left[0] + right[0], left[1] + right[1]],
                Binary::Subtract if is_known => [left[0] - right[1], left[1] - right[0]],
                _ => UNKNOWN,
            }
        }
        (_, Type::Subrange(range)) => [range.low, range.high],
        _ => [expr.scalar().min(), expr.scalar().max()],
    }
}
