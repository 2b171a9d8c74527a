//! The pieces of syntax from which a chart's code is put together.

use plcbip_components::expression::balanced;
use plcbip_components::types::TimeKind;
use plcbip_components::{Binary, Diagnostic, Span, Time};

use crate::coverage::Point;
use crate::syntax::chart::Step;
use crate::syntax::{
    Argument, Call, Expr, ExprKind, Ident, Initializer, Literal, Pou, Section, Statement,
    StatementKind, Variable,
};

/// Adds variables and statements to a POU.
pub struct Builder<'a> {
    pou: &'a mut Pou,
    /// Stands for code that no part of the source is to blame for.
    pub span: Span,
}

impl<'a> Builder<'a> {
    pub fn new(pou: &'a mut Pou) -> Self {
        Builder { span: pou.name.span, pou }
    }

    pub fn push(&mut self, statement: Statement) {
        self.pou.body.push(statement);
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.pou.errors.push(diagnostic);
    }

    pub fn declare_step(&mut self, step: &Step) {
        let span = step.name.span;
        let is_active =
            (Ident::new("X", span), Initializer::Value(Expr::boolean(step.is_initial, span)));
        let initial = Some(Initializer::Structure(vec![is_active], span));
        let variable = Variable::new(step.name.clone(), Section::Local, "__STEP");
        self.pou.variables.push(Variable { initial, ..variable });
    }

    /// A hidden variable that lasts from scan to scan.
    pub fn state(&mut self, name: &str, ty: &str) -> Expr {
        self.declare(name, Section::Local, ty, None)
    }

    /// A hidden BOOL that lasts from scan to scan, and starts as `initial`.
    pub fn latch(&mut self, name: &str, initial: bool) -> Expr {
        self.declare(name, Section::Local, "BOOL", Some(Expr::boolean(initial, self.span)))
    }

    /// A hidden variable that starts each scan with its type's default.
    pub fn temporary(&mut self, name: &str, ty: &str) -> Expr {
        self.declare(name, Section::Temporary, ty, None)
    }

    /// The value that a BOOL expression has at this point of the scan.
    pub fn keep(&mut self, name: &str, value: Expr) -> Expr {
        let kept = self.temporary(name, "BOOL");
        self.push(assign(&kept, value));
        kept
    }

    fn declare(&mut self, name: &str, section: Section, ty: &str, initial: Option<Expr>) -> Expr {
        let name = Ident::new(format!("__{name}"), self.span);
        let initial = initial.map(Initializer::Value);
        self.pou.variables.push(Variable { initial, ..Variable::new(name.clone(), section, ty) });
        name.to_expr()
    }

    /// With `return_leaves_chart`, an action that does not reach its end ends the scan.
    pub fn call_action(&mut self, index: usize, return_leaves_chart: bool) -> Vec<Statement> {
        let action = &self.pou.actions[index];
        let span = action.name.span;
        let call = Call { callee: action.name.to_expr(), arguments: Vec::new() };
        let call = Statement { kind: StatementKind::Call(call), span };
        if !return_leaves_chart || !action.body.iter().any(Statement::can_return) {
            return vec![call];
        }
        let has_ended = self.state(&format!("ended{index}"), "BOOL");
        self.pou.actions[index].body.push(set(&has_ended, true));
        let leave = Statement { kind: StatementKind::Return, span };
        vec![set(&has_ended, false), call, when(!has_ended, vec![leave])]
    }

    pub fn any(&self, terms: impl IntoIterator<Item = Expr>) -> Expr {
        balanced(terms.into_iter().collect(), or).unwrap_or(Expr::boolean(false, self.span))
    }

    pub fn all(&self, terms: impl IntoIterator<Item = Expr>) -> Expr {
        balanced(terms.into_iter().collect(), and).unwrap_or(Expr::boolean(true, self.span))
    }
}

pub fn integer(value: i128, span: Span) -> Expr {
    Expr::new(ExprKind::Literal(Literal::Integer(value)), span)
}

pub fn no_time(span: Span) -> Expr {
    Expr::new(ExprKind::Literal(Literal::Time(TimeKind::Duration, Time::ZERO)), span)
}

/// The operation has the place of its right operand, which is the one that a user may have written.
pub fn operation(left: Expr, operator: Binary, right: Expr) -> Expr {
    Expr { span: right.span, ..left.binary(operator, right) }
}

pub fn and(left: Expr, right: Expr) -> Expr {
    operation(left, Binary::And, right)
}

pub fn or(left: Expr, right: Expr) -> Expr {
    operation(left, Binary::Or, right)
}

pub fn call(function: &str, operands: Vec<Expr>, span: Span) -> Call {
    let arguments = operands.into_iter().map(Argument::Positional).collect();
    Call { callee: Ident::new(function, span).to_expr(), arguments }
}

pub fn age(clock: &Expr) -> Expr {
    Expr::new(ExprKind::Call(call("__AGE", vec![clock.clone()], clock.span)), clock.span)
}

pub fn restart(clock: &Expr) -> Statement {
    let call = call("__RESTART", vec![clock.clone()], clock.span);
    Statement { kind: StatementKind::Call(call), span: clock.span }
}

pub fn assign(target: &Expr, value: Expr) -> Statement {
    Statement::assign(target.clone(), value)
}

pub fn set(target: &Expr, value: bool) -> Statement {
    assign(target, Expr::boolean(value, target.span))
}

pub fn when(condition: Expr, then: Vec<Statement>) -> Statement {
    Statement::when(condition, then)
}

pub fn probe(point: Point, condition: Expr, span: Span) -> Statement {
    Statement { kind: StatementKind::Probe(point, condition), span }
}

pub fn either(condition: Expr, then: Vec<Statement>, otherwise: Vec<Statement>) -> Statement {
    Statement { span: condition.span, kind: StatementKind::If(vec![(condition, then)], otherwise) }
}
