//! `INVARIANT` and `VARIANT`, and what a loop's own form says in their place.

use plcbip_components::{Binary, Span, Type, Unary};

use super::Kind;
use super::extent::opposite;
use crate::binding::Value;
use crate::check::conversion::is_duration;
use crate::check::exact::{exact, magnitude};
use crate::check::operator::lazily;
use crate::check::{Checked, Checker, fail};
use crate::syntax::contract::LoopClauses;
use crate::syntax::{self, StatementKind as Syntax};
use crate::typed::contract::{Clause, Counting, LoopContract};
use crate::typed::{Expr, ExprKind, Loop, Statement, StatementKind};

impl Checker<'_> {
    pub(in crate::check) fn annotated_loop(
        &mut self,
        clauses: &LoopClauses,
        statement: &syntax::Statement,
        into: &mut Vec<Statement>,
    ) -> Checked<()> {
        let invariants = self.clauses(Kind::Invariant, &clauses.invariants);
        let variant = clauses.variant.as_ref().map(|variant| self.variant(variant));
        let variant = variant.and_then(|variant| self.keep(variant));
        self.statement(statement, into)?;
        refuse_labels(statement)?;
        let Some(parts) = into.last_mut().and_then(loop_of) else { return Ok(()) };
        let likely_variant = match (&statement.kind, parts.step.first().map(|step| &step.kind)) {
            (Syntax::Repeat(..), Some(StatementKind::If(until, _))) => distance(&until[0].0, false),
            _ => distance(&parts.condition, true),
        };
        let counting = match statement.kind {
            Syntax::For(_) => self.counting(parts),
            _ => None,
        };
        parts.contract = LoopContract { invariants, variant, likely_variant, counting };
        Ok(())
    }

    fn variant(&mut self, variant: &syntax::Expr) -> Checked<Clause> {
        let expr =
            self.in_clause(Kind::Variant, |checker| match checker.value(variant, None)? {
                Value::Typed { expr, nominal } if is_duration(&nominal) => Ok(expr),
                other => checker.whole_number(other),
            })?;
        Ok(self.named(Kind::Variant, expr))
    }

    /// The counter has made whole steps from its first value, and at most one beyond the end.
    fn counting(&mut self, parts: &Loop) -> Option<Counting> {
        let StatementKind::Assign(place, next) = &parts.step.first()?.kind else { return None };
        let ExprKind::Binary(Binary::Add, _, step) = &*unconverted(next).kind else { return None };
        let ExprKind::Binary(goes_on, _, end) = &*parts.condition.kind else { return None };
        let is_plain = step.as_constant()? != 0 && !end.has_effects() && place.steps.is_empty();
        let (first, span) = (is_plain.then(|| self.temporary(place.ty.clone()))?, next.span);
        let (counter, start) = (place.clone().load(span), first.clone().load(span));
        let number =
            |operator, a: &Expr, b: &Expr| exact(operator, a.clone(), b.clone(), Type::LINT);
        let test = |operator, a: &Expr, b: &Expr| exact(operator, a.clone(), b.clone(), Type::Bool);
        let is_near = lazily(
            Binary::Or,
            test(Binary::Equal, &counter, &start),
            test(*goes_on, &number(Binary::Subtract, &counter, step), end),
        );
        let mut invariant = lazily(Binary::And, test(*goes_on, &start, &counter), is_near);
        if step.scalar().number(step.as_constant()?).abs() > 1 {
            let rest = number(Binary::Modulo, &number(Binary::Subtract, &counter, &start), step);
            let is_whole = test(Binary::Equal, &rest, &Expr::constant(0, Type::LINT, span));
            invariant = lazily(Binary::And, invariant, is_whole);
        }
        Some(Counting { first, counter, invariant })
    }
}

/// A jump into a loop would pass by its invariant.
fn refuse_labels(statement: &syntax::Statement) -> Checked<()> {
    let mut label: Option<Span> = None;
    statement.walk(&mut |inner| {
        label = label.or(matches!(inner.kind, Syntax::Label(_)).then_some(inner.span));
    });
    label.map_or(Ok(()), |at| fail(at, "a loop with annotations cannot hold a label to jump to"))
}

/// Under some conventions, a `FOR` is a loop inside an `IF`.
fn loop_of(statement: &mut Statement) -> Option<&mut Loop> {
    match &mut statement.kind {
        StatementKind::Loop(parts) => Some(parts),
        StatementKind::If(branches, _) => loop_of(branches.first_mut()?.1.first_mut()?),
        _ => None,
    }
}

fn unconverted(expr: &Expr) -> &Expr {
    match &*expr.kind {
        ExprKind::Convert(_, operand) | ExprKind::Within(operand, ..) => unconverted(operand),
        _ => expr,
    }
}

/// How far the first comparison that a loop needs to be `wanted` is from ending it.
fn distance(condition: &Expr, wanted: bool) -> Option<Expr> {
    let minus = |a: &Expr, b: &Expr| exact(Binary::Subtract, a.clone(), b.clone(), Type::LINT);
    let needed = if wanted { Binary::And } else { Binary::Or };
    match &*condition.kind {
        ExprKind::Unary(Unary::Not, operand) => distance(operand, !wanted),
        ExprKind::Binary(operator, left, right) if *operator == needed => {
            distance(left, wanted).or_else(|| distance(right, wanted))
        }
        ExprKind::Binary(operator, left, right)
            if operator.is_comparison()
                && !left.scalar().is_float()
                && !condition.has_effects() =>
        {
            match if wanted { *operator } else { opposite(*operator) } {
                Binary::Less | Binary::LessOrEqual => Some(minus(right, left)),
                Binary::Greater | Binary::GreaterOrEqual => Some(minus(left, right)),
                Binary::NotEqual => Some(magnitude(minus(left, right), condition.span)),
                _ => None,
            }
        }
        _ => None,
    }
}
