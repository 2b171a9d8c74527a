//! Expressions, with their runtime checks.

use std::ops::RangeInclusive;

use plcbip_components::{
    self as flat, Binary, Name, Operation, Scalar, Span, Test, Time, Timebase, Type, Unary,
};
use plcbip_connectors::{Choice, Meaning};

use super::Lowering;
use crate::check::Checked;
use crate::operations::{self, Scale};
use crate::typed::{Expr, ExprKind};

impl Lowering<'_> {
    /// An elementary value. The statements that it needs are added first.
    pub fn value(&mut self, expr: &Expr) -> flat::Expr {
        let span = expr.span;
        match &*expr.kind {
            ExprKind::Constant(word) => flat::Expr::Constant(*word),
            ExprKind::Aggregate(_) => {
                unreachable!("the checker lets only elementary values reach an operator")
            }
            ExprKind::Load(place) => flat::Expr::Load(self.locate(place)),
            ExprKind::Flat(value) => value.clone(),
            ExprKind::Unary(operator, operand) => {
                let can_overflow =
                    matches!((operator, &expr.ty), (Unary::Negate | Unary::Abs, Type::Integer(_)));
                let operation =
                    flat::Expr::Unary(*operator, operand.scalar(), Box::new(self.value(operand)));
                if can_overflow { self.fitting(operation, &expr.ty, span) } else { operation }
            }
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right, span),
            ExprKind::Exact(operator, left, right) if operator.is_comparison() => {
                self.exact_comparison(*operator, left, right)
            }
            ExprKind::Exact(..) => self.narrowed(expr, &expr.ty),
            ExprKind::Convert(scale, operand)
                if scale.is_implicit && operand.is_exact() && !expr.scalar().is_float() =>
            {
                self.narrowed(operand, &expr.ty)
            }
            ExprKind::Convert(scale, operand) => self.conversion(operand, &expr.ty, *scale, span),
            ExprKind::Select(condition, then, otherwise) => self.select(condition, then, otherwise),
            ExprKind::Within(operand, range, message) => self.within(operand, range, message, span),
            ExprKind::After(statements, last) => {
                self.statements(statements);
                self.value(last)
            }
            ExprKind::Age(clock) => flat::Expr::Age(Timebase::Scan, self.locate(clock)),
            ExprKind::Quantified(_) => self.truth_value(expr),
            ExprKind::Period => {
                self.reads_period = true;
                self.period()
            }
            ExprKind::Choose(low, high) => self.chosen(low, high, &expr.ty),
            ExprKind::Previous(_) | ExprKind::Held(..) => {
                let remembered = self.remembered(expr);
                self.project.diagnostics.keep(remembered).unwrap_or(flat::Expr::FALSE)
            }
        }
    }

    fn conversion(&mut self, operand: &Expr, ty: &Type, scale: Scale, span: Span) -> flat::Expr {
        let value = self.value(operand);
        let (from, to) = (operand.scalar(), ty.scalar().unwrap_or(Scalar::I64));
        if !operations::can_overflow(&operand.ty, ty) || to.covers(from) {
            return operations::convert(value, &operand.ty, ty, scale);
        }
        let conversion = match value {
            // Folding it would hide its overflow.
            flat::Expr::Constant(_) if !from.is_float() => {
                flat::Expr::Unary(Unary::Convert(to), from, Box::new(value))
            }
            _ => operations::convert(value, &operand.ty, ty, scale),
        };
        self.fitting(conversion, ty, span)
    }

    fn within(
        &mut self,
        operand: &Expr,
        range: &RangeInclusive<i128>,
        message: &str,
        span: Span,
    ) -> flat::Expr {
        let (scalar, low, high) = (operand.scalar(), *range.start(), *range.end());
        let test = Test::Within(scalar, scalar.of_number(low), scalar.of_number(high));
        let operand = self.value(operand);
        let alarm = self.failure(&format!("{message} ({low}..{high})"), span);
        flat::Expr::Checked(test, alarm, Box::new(operand))
    }

    /// The value of a `CHOOSE`. The choices of one piece of code are numbered from 1.
    fn chosen(&mut self, low: &Expr, high: &Expr, ty: &Type) -> flat::Expr {
        let slot = self.scratch("choice", ty);
        let is_own =
            |choice: &&Choice| choice.name.as_str().starts_with(self.context.name.as_str());
        let earlier = self.system.choices.iter().rev().take_while(is_own).count();
        let name = format!("{}#{}", self.context.name, earlier + 1).into();
        self.choose_between(slot.into(), name, low, high);
        flat::Expr::load(slot)
    }

    /// Two operands, of which the first is evaluated before any statement of the second.
    fn operands(&mut self, left: &Expr, right: &Expr) -> (flat::Expr, flat::Expr) {
        let mut first = self.value(left);
        let (second, nodes) = self.apart(|lowering| lowering.value(right));
        if !nodes.is_empty() {
            first = self.spill(first, &left.ty, left.span);
            self.nodes.extend(nodes);
        }
        (first, second)
    }

    fn binary(&mut self, operator: Binary, left: &Expr, right: &Expr, span: Span) -> flat::Expr {
        let (first, mut second) = self.operands(left, right);
        let scalar = right.scalar();
        let is_checked = !scalar.is_float()
            || left.ty != right.ty
            || self.project.conventions.real_division_by_zero_fails;
        if operator == Binary::Divide
            && is_checked
            && second.as_constant().is_none_or(|word| scalar.real(word) == 0.0)
        {
            // Adding zero turns a negative zero into the one that the test knows.
            let divisor = second.binary(Binary::Add, scalar, flat::Expr::Constant(0));
            second = flat::Expr::Checked(
                Test::NonZero,
                self.failure("division by zero", span),
                Box::new(divisor),
            );
        }
        let is_arithmetic =
            matches!(operator, Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide);
        if is_arithmetic && matches!(left.ty, Type::Integer(_)) && self.context.overflow.is_some() {
            return self.fitting(
                flat::Expr::Binary(operator, scalar, Box::new([first, second])),
                &left.ty,
                span,
            );
        }
        operations::binary(operator, [(first, &left.ty), (second, &right.ty)])
    }

    fn fitting(&mut self, operation: flat::Expr, ty: &Type, span: Span) -> flat::Expr {
        match self.context.overflow {
            Some(property)
                if matches!(operation, flat::Expr::Unary(..) | flat::Expr::Binary(..)) =>
            {
                let message = format!("a result does not fit {ty}");
                let alarm = self.system.add_alarm(
                    Meaning::Violation(property),
                    message,
                    span,
                    self.context.dating,
                );
                flat::Expr::Checked(Test::Fits, alarm, Box::new(operation))
            }
            _ => operation,
        }
    }

    /// In a POU, a branch that can fail becomes control flow, so that a later pass may read any
    /// operand ahead of its expression.
    fn select(&mut self, condition: &Expr, then: &Expr, otherwise: &Expr) -> flat::Expr {
        let holds = self.value(condition);
        let branches =
            [then, otherwise].map(|branch| self.apart(|lowering| lowering.value(branch)));
        let is_in_pou = self.frame.pou.is_some();
        if branches
            .iter()
            .all(|(value, nodes)| nodes.is_empty() && !(is_in_pou && value.can_raise()))
        {
            let [(then, _), (otherwise, _)] = branches;
            return holds.select(then, otherwise);
        }
        let (slot, span) = (self.scratch("temporary", &then.ty), condition.span);
        let (other, end) = (self.label(), self.label());
        self.jump_if(!holds, other, span);
        for ((value, nodes), next) in branches.into_iter().zip([other, end]) {
            self.nodes.extend(nodes);
            self.operation(Operation::Assign(slot.into(), value), span);
            self.jump_if(flat::Expr::Constant((next == other).into()), end, span);
            self.place(next);
        }
        flat::Expr::load(slot)
    }

    /// Stores any value between two bounds of one type. Between whole milliseconds, a time is one too.
    pub fn choose_between(&mut self, to: flat::Place, name: Name, low: &Expr, high: &Expr) {
        let (scalar, span) = (low.scalar(), low.span.to(high.span));
        let (least, greatest) = self.operands(low, high);
        let mut bounds = [self.spill(least, &low.ty, span), self.spill(greatest, &low.ty, span)];
        let is_empty = !bounds[0].clone().binary(Binary::LessOrEqual, scalar, bounds[1].clone());
        if is_empty != flat::Expr::FALSE {
            let alarm = self.failure("the range to choose from is empty", span);
            self.operation(Operation::Raise(alarm, is_empty), span);
        }
        let choice = self.system.choices.push(Choice { name, span, rests_in_runs: false });
        let in_whole_millis = |bound: &flat::Expr| {
            bound.as_constant().is_some_and(|word| Time::of_word(word).0 % Time::MILLISECOND.0 == 0)
        };
        let counts_millis = matches!(low.ty, Type::Time(_)) && bounds.iter().all(in_whole_millis);
        let scaled = |value: flat::Expr, operator| {
            value.binary(operator, Scalar::I64, flat::Expr::time(Time::MILLISECOND))
        };
        if counts_millis {
            bounds = bounds.map(|bound| scaled(bound, Binary::Divide));
        }
        self.operation(
            Operation::Choose { to: to.clone(), choice, scalar, bounds: Some(Box::new(bounds)) },
            span,
        );
        if counts_millis {
            self.operation(
                Operation::Assign(to.clone(), scaled(flat::Expr::Load(to), Binary::Multiply)),
                span,
            );
        }
    }

    fn remembered(&mut self, expr: &Expr) -> Checked<flat::Expr> {
        let (value, duration) = match &*expr.kind {
            ExprKind::Held(condition, duration)
                if duration.is_exact() && !duration.has_effects() =>
            {
                (self.pure(condition)?, Some(self.saturated(duration)))
            }
            ExprKind::Held(condition, duration) => {
                (self.pure(condition)?, Some(self.pure(duration)?))
            }
            ExprKind::Previous(value) => (self.pure(value)?, None),
            _ => return self.pure(expr),
        };
        let Some(history) = self.history.as_deref_mut() else {
            return Err(flat::Diagnostic::error(
                expr.span,
                "only a property can look back in time",
            ));
        };
        match duration {
            Some(duration) => history.held(self.system, value, duration, expr.span),
            None => Ok(history.previous(self.system, value, &expr.ty)),
        }
    }
}
