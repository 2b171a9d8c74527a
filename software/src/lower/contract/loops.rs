//! Loops with annotations.
//!
//! A proof replaces such a loop by one pass, from any state in which its invariants hold and in
//! which all that the loop does not write is as before (Hoare's rule, as Barnett and Leino cut it).

use plcbip_components::{self as flat, Binary, Operation, Span, Type};

use super::Complaint;
use super::cells::{read_slots, written_cells, written_slots};
use super::condition::Purpose;
use super::obligation::Detail;
use crate::check::{exact, lazily, map_terms};
use crate::graph::Node;
use crate::lower::{LoopLabels, Lowering};
use crate::typed::contract::{Counting, LoopContract};
use crate::typed::{Expr, ExprKind, Loop};

const ON_ENTRY: &str = "the invariant does not hold before the loop";
const AFTER_PASS: &str = "the invariant does not hold after a pass";
const NO_PROGRESS: &str = "the variant is negative before a pass, or the pass does not lower it";
const WRAPS: &str = "the counter can overflow before it passes the loop's end";
const NO_VARIANT: &str = "it is not clear why the loop ends. Give it a `VARIANT`";

/// The value of a variant at the start of a pass.
struct Measure {
    variant: Expr,
    before: Expr,
    is_defined: flat::Expr,
}

impl Lowering<'_> {
    /// Whether the loop was added. If not, it is to be run like any other.
    pub(in crate::lower) fn annotated_loop(&mut self, parts: &Loop, span: Span) -> bool {
        if !self.heeds_annotations() || !parts.contract.is_stated() {
            return false;
        }
        let is_cut = match parts.contract.invariants.is_empty() {
            true => self.leaves_out(Detail::Full),
            false => self.contracts.proof.is_some(),
        };
        self.invariants(&parts.contract, ON_ENTRY);
        if is_cut {
            self.by_induction(parts, span)
        } else {
            self.watched_loop(parts, span)
        }
        true
    }

    fn invariants(&mut self, contract: &LoopContract, message: &str) {
        for clause in &contract.invariants {
            let complaint = Complaint { message, span: clause.expr.span };
            self.aside(|lowering| lowering.require(clause, complaint));
        }
    }

    /// The condition and the body, and then the step.
    fn pass(&mut self, parts: &Loop, labels: LoopLabels) -> [Vec<Node>; 2] {
        self.frame.loops.push(labels);
        let ((), body) = self.apart(|lowering| lowering.condition_and_body(parts, labels));
        let ((), step) = self.apart(|lowering| lowering.statements(&parts.step));
        self.frame.loops.pop();
        [body, step]
    }

    fn watched_loop(&mut self, parts: &Loop, span: Span) {
        let (start, labels) = (self.label(), LoopLabels { step: self.label(), end: self.label() });
        let variant = parts.contract.variant.as_ref();
        self.place(start);
        let measure = variant.map(|clause| self.aside(|lowering| lowering.measure(&clause.expr)));
        let pass = self.pass(parts, labels);
        self.nodes.extend(pass.into_iter().flatten());
        self.progress(&parts.contract, measure, span);
        self.invariants(&parts.contract, AFTER_PASS);
        self.count_pass(span);
        self.jump_if(flat::Expr::TRUE, start, span);
        self.place(labels.end);
    }

    fn by_induction(&mut self, parts: &Loop, span: Span) {
        let (contract, labels) =
            (&parts.contract, LoopLabels { step: self.label(), end: self.label() });
        let [mut pass, step] = self.pass(parts, labels);
        let counting = contract
            .counting
            .as_ref()
            .filter(|counting| self.only_counts(counting, parts, [&pass, &step]));
        pass.extend(step);
        if let Some(Counting { first, counter, .. }) = counting {
            let (first, value) = (self.locate(first), self.value(counter));
            self.operation(Operation::Assign(first, value), span);
        }
        let passes = self.passes;
        self.forget(written_cells(&pass).into_keys().filter(|cell| Some(cell.slot) != passes));
        let invariants = contract.invariants.iter().map(|clause| &clause.expr);
        for invariant in counting.map(|counting| &counting.invariant).into_iter().chain(invariants)
        {
            self.assume(invariant);
        }
        let variant = contract.variant.as_ref().map(|clause| &clause.expr);
        let measure = variant.or(contract.likely_variant.as_ref()).map(|each| self.measure(each));
        self.nodes.extend(pass);
        if let Some(counting) = counting {
            let (property, (holds, _)) = (
                self.property("terminates", span),
                self.condition(&counting.invariant, Purpose::Check),
            );
            self.report(property, &holds, Complaint { message: WRAPS, span }, Vec::new());
            self.rest_on(property, holds);
        }
        self.progress(contract, measure, span);
        self.invariants(contract, AFTER_PASS);
        self.jump_if(flat::Expr::TRUE, self.end, span);
        self.place(labels.end);
    }

    /// Whether only the step of a `FOR` writes its counter, and nothing writes its end.
    fn only_counts(
        &mut self,
        counting: &Counting,
        parts: &Loop,
        [body, step]: [&[Node]; 2],
    ) -> bool {
        let ExprKind::Binary(_, _, end) = &*parts.condition.kind else { return false };
        let [counter, end] = [&counting.counter, end].map(|expr| {
            let (value, mut nodes) = self.apart(|lowering| lowering.value(expr));
            nodes.push(Node::Jump(value, self.end, Span::NOWHERE));
            read_slots(&nodes)
        });
        let (in_body, in_step) = (written_slots(body), written_slots(step));
        in_body.is_disjoint(&counter) && in_body.is_disjoint(&end) && in_step.is_disjoint(&end)
    }

    /// Keeps each term, since their sum may fit no variable.
    fn measure(&mut self, variant: &Expr) -> Measure {
        let mut before = variant.clone();
        let is_defined = self.perform(|lowering| {
            before = map_terms(variant.clone(), &mut |term| {
                let value = lowering.value(&term);
                let kept = lowering.spill(value, &term.ty, term.span);
                Expr::new(ExprKind::Flat(kept), term.ty, term.span)
            });
        });
        Measure { variant: variant.clone(), before, is_defined }
    }

    /// Checks the variant. A proof that has none tries what the loop's condition suggests.
    fn progress(&mut self, contract: &LoopContract, measure: Option<Measure>, span: Span) {
        if contract.variant.is_none() && self.contracts.proof.is_none() {
            return;
        }
        self.aside(|lowering| {
            let has_fallen = measure.map_or(flat::Expr::FALSE, |each| lowering.has_fallen(each));
            let Some(clause) = &contract.variant else {
                let property = lowering.property("terminates", span);
                let complaint = Complaint { message: NO_VARIANT, span };
                return lowering.report_guess(property, &has_fallen, complaint);
            };
            let span = clause.expr.span;
            let property = lowering.property(clause.name.as_str(), span);
            let shown = lowering.shown(&clause.expr, Vec::new());
            lowering.report(property, &has_fallen, Complaint { message: NO_PROGRESS, span }, shown);
        });
    }

    fn has_fallen(&mut self, Measure { variant, before, is_defined }: Measure) -> flat::Expr {
        let zero = Expr::constant(0, Type::LINT, variant.span);
        let has_room = exact(Binary::GreaterOrEqual, before.clone(), zero, Type::Bool);
        let is_lower = exact(Binary::Less, variant, before, Type::Bool);
        is_defined.and(self.condition(&lazily(Binary::And, has_room, is_lower), Purpose::Check).0)
    }
}
