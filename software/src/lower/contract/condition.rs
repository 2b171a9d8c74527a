//! The truth of a clause, in Kleene's logic: what meets a runtime error is neither true nor false.

use plcbip_components::{
    self as flat, Binary, Diagnostic, Operation, Slot, Span, Test, Type, Unary,
};
use plcbip_connectors::Meaning;

use super::evidence::Shown;
use crate::graph::Node;
use crate::lower::Lowering;
use crate::typed::{Expr, ExprKind, GlobalId};

/// What a condition is evaluated for. In a proof, that tells which quantifiers need only one value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Only its not holding has an effect.
    Check,
    /// Only its holding has an effect.
    Assume,
    Know,
}

/// What is known of the clause that is being lowered.
#[derive(Default)]
pub struct Evaluation {
    /// How many calls are active around it, while one of its operands is lowered.
    depth: Option<usize>,
    /// How often the enclosing quantifiers repeat the present part, if there are any.
    pub repetitions: Option<u64>,
    /// The quantified variables whose values explain why it does not hold.
    pub witnesses: Vec<Shown>,
    /// How many of a proof's shared values its quantifiers have taken.
    pub shared_values: usize,
    /// Counts the values that its quantifiers try, once one has no fixed number of them.
    pub tried: Option<Slot>,
}

impl Lowering<'_> {
    pub(in crate::lower) fn is_in_clause(&self) -> bool {
        self.contracts.evaluation.depth.is_some()
    }

    /// Whether a whole clause holds, and the variables that are witnesses where not.
    pub(super) fn condition(&mut self, expr: &Expr, purpose: Purpose) -> (flat::Expr, Vec<Shown>) {
        let holds = self.in_clause(|lowering| lowering.has_value(expr, true, purpose));
        (holds, std::mem::take(&mut self.contracts.evaluation.witnesses))
    }

    /// Runs `lower`, which evaluates all or some of one clause.
    fn in_clause<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.contracts.evaluation = Evaluation::default();
        let (result, nodes) = self.apart(lower);
        self.clear(self.contracts.evaluation.tried);
        self.nodes.extend(nodes);
        result
    }

    /// Runs statements of an annotation. Returns whether they get through.
    pub(super) fn perform(&mut self, lower: impl FnOnce(&mut Self)) -> flat::Expr {
        let is_done = self.in_clause(|lowering| lowering.attempt(lower));
        is_done.and(!self.gave_up().unwrap_or(flat::Expr::FALSE))
    }

    /// The value of a quantifier that is an operand of something other than a Boolean operator.
    pub(in crate::lower) fn truth_value(&mut self, expr: &Expr) -> flat::Expr {
        let [is_true, is_false] =
            [true, false].map(|wanted| self.has_value(expr, wanted, Purpose::Know));
        let alarm = self.failure("this is neither true nor false", expr.span);
        flat::Expr::Checked(Test::NonZero, alarm, Box::new(is_true.clone().or(is_false)))
            .and(is_true)
    }

    /// Whether a BOOL is defined, and is `wanted`. The result raises no alarm.
    pub(super) fn has_value(&mut self, expr: &Expr, wanted: bool, purpose: Purpose) -> flat::Expr {
        if let Some((operator, left, right)) = expr.as_junction() {
            let needs_both = (operator == Binary::And) == wanted;
            let first = self.has_value(left, wanted, purpose);
            return self.junction(first, needs_both, |lowering| {
                lowering.has_value(right, wanted, purpose)
            });
        }
        match &*expr.kind {
            ExprKind::Unary(Unary::Not, operand) => self.has_value(operand, !wanted, purpose),
            ExprKind::Quantified(quantified) => self.quantifier(quantified, wanted, purpose),
            ExprKind::Binary(
                operator @ (Binary::Xor | Binary::Equal | Binary::NotEqual),
                left,
                right,
            ) if left.ty == Type::Bool && expr.has_effects() => {
                let must_agree = (*operator == Binary::Equal) == wanted;
                let case = |lowering: &mut Self, value: bool| {
                    let first = lowering.has_value(left, value, purpose);
                    lowering.junction(first, true, |lowering| {
                        lowering.has_value(right, value == must_agree, purpose)
                    })
                };
                let first = case(self, true);
                self.junction(first, false, |lowering| case(lowering, false))
            }
            _ => {
                let (is_defined, value) = self.total(|lowering| lowering.value(expr));
                let has_it = is_defined.and(if wanted { value } else { !value });
                // The next operand may call the same function.
                if expr.has_effects() { self.spill(has_it, &Type::Bool, expr.span) } else { has_it }
            }
        }
    }

    /// Both or either of two conditions. The second one's statements run only if they matter.
    fn junction(
        &mut self,
        first: flat::Expr,
        needs_both: bool,
        second: impl FnOnce(&mut Self) -> flat::Expr,
    ) -> flat::Expr {
        let (second, nodes) = self.apart(second);
        if nodes.is_empty() {
            return if needs_both { first.and(second) } else { first.or(second) };
        }
        let result = self.scratch("truth", &Type::Bool);
        self.assign(result, first);
        let so_far = flat::Expr::load(result);
        self.when(
            if needs_both { so_far.clone() } else { !so_far.clone() },
            Span::NOWHERE,
            |lowering| {
                lowering.nodes.extend(nodes);
                lowering.assign(result, second);
            },
        );
        so_far
    }

    /// Whether a value can be computed without a runtime error, and the value in that case.
    pub(super) fn total(
        &mut self,
        lower: impl FnOnce(&mut Self) -> flat::Expr,
    ) -> (flat::Expr, flat::Expr) {
        let mut value = flat::Expr::FALSE;
        let is_done = self.attempt(|lowering| value = lower(lowering));
        let is_defined = disarm(&mut value);
        (is_done.and(is_defined), value)
    }

    /// Adds code that stops at a runtime error, and raises nothing. Returns whether it gets through.
    fn attempt(&mut self, lower: impl FnOnce(&mut Self)) -> flat::Expr {
        let (depth, context) = (self.contracts.evaluation.depth, self.context.clone());
        self.contracts.evaluation.depth.get_or_insert(self.active.len());
        (self.context.failure, self.context.overflow) = (Meaning::Fault, None);
        let outer_passes = self.passes.take();
        let ((), nodes) = self.apart(lower);
        let passes = std::mem::replace(&mut self.passes, outer_passes);
        (self.contracts.evaluation.depth, self.context) = (depth, context);
        self.clear(passes);
        let (start, end, mut can_fail) = (self.nodes.len(), self.label(), false);
        for mut node in nodes {
            let fails = !disarm_node(&mut node);
            can_fail |= fails != flat::Expr::FALSE;
            self.jump_if(fails, end, Span::NOWHERE);
            if !matches!(node, Node::Do(Operation::Raise(..), _) | Node::Enter(_) | Node::Leave) {
                self.nodes.push(node);
            }
        }
        if !can_fail {
            return flat::Expr::TRUE;
        }
        let is_done = self.scratch("truth", &Type::Bool);
        self.nodes.insert(start, Node::Do(self.set(is_done.into(), 0), Span::NOWHERE));
        self.assign(is_done, flat::Expr::TRUE);
        self.place(end);
        flat::Expr::load(is_done)
    }

    /// A clause must change nothing, and `\old` cannot reach into a function.
    pub(in crate::lower) fn refuse_global_of_callee(&mut self, id: GlobalId) {
        let global = &self.project.globals[id];
        let is_in_callee = self.contracts.evaluation.depth.is_some_and(|at| self.active.len() > at);
        if is_in_callee && !global.is_constant {
            let callee = self.project.pou_syntax(self.active[self.active.len() - 1].pou);
            let message = format!(
                "an annotation calls `{}`, so that cannot use the variable `{}`",
                callee.name.name, global.name
            );
            let error = Diagnostic::error(callee.name.span, message);
            self.abandon(error.hint("pass it as an input, or write a `LOGIC` function"));
        }
    }

    pub(super) fn assign(&mut self, slot: Slot, value: flat::Expr) {
        self.operation(Operation::Assign(slot.into(), value), Span::NOWHERE);
    }

    fn clear(&mut self, counter: Option<Slot>) {
        counter.into_iter().for_each(|slot| self.assign(slot, flat::Expr::Constant(0)));
    }
}

/// As [`disarm`]. A node that raises an alarm passes only if it does not.
fn disarm_node(node: &mut Node) -> flat::Expr {
    let mut tests = Vec::new();
    match node {
        Node::Do(Operation::Raise(_, condition), _) => {
            tests.extend([disarm(condition), !condition.clone()]);
        }
        Node::Do(operation, _) => operation.for_each_operand_mut(|each| tests.push(disarm(each))),
        Node::Jump(condition, ..) => tests.push(disarm(condition)),
        _ => {}
    }
    flat::Expr::all(tests)
}

/// Takes the tests out of an expression. Returns the condition that it would pass them all.
pub fn disarm(expr: &mut flat::Expr) -> flat::Expr {
    let mut tests = Vec::new();
    expr.for_each_operand_mut(|operand| tests.push(disarm(operand)));
    match expr {
        flat::Expr::Select(operands) if tests[1..].iter().any(|test| *test != flat::Expr::TRUE) => {
            let (otherwise, then) = (tests.remove(2), tests.remove(1));
            tests.push(operands[0].clone().select(then, otherwise));
        }
        flat::Expr::Checked(test, _, operand) => {
            let mut value = std::mem::replace(&mut **operand, flat::Expr::FALSE);
            match *test {
                Test::NonZero => tests.push(value.clone().nonzero()),
                Test::Within(scalar, low, high) => {
                    let [low, high] = [low, high].map(flat::Expr::Constant);
                    let clamped = value.clone().binary(Binary::Max, scalar, low);
                    let clamped = clamped.binary(Binary::Min, scalar, high);
                    tests.push(value.binary(Binary::Equal, scalar, clamped.clone()));
                    value = clamped;
                }
                Test::Fits => {}
            }
            *expr = value;
        }
        _ => {}
    }
    flat::Expr::all(tests)
}
