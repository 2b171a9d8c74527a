//! Instruction List, in the standard and the stack dialect.
//!
//! Both work on a stack: the standard's current result is its top, and each parenthesis adds a
//! level. Each level is a temporary for each type that it takes, so an instruction is an ordinary
//! assignment, and wraps as one.

mod call;
mod jump;
mod operator;

use plcbip_components::{Binary, Diagnostic, Name, Span, Type};
use rustc_hash::FxHashMap;

use self::operator::{Condition, Operator};
use super::operator::negation;
use super::{Checked, Checker, fail};
use crate::binding::Value;
use crate::coverage::Point;
use crate::profile::IlDialect;
use crate::syntax::{self, Ident, Instruction, InstructionKind};
use crate::typed::{Expr, ExprKind, Place, Statement, StatementKind};

struct Translation<'c, 'a> {
    checker: &'c mut Checker<'a>,
    dialect: IlDialect,
    lines: &'c [Instruction],
    stack: Vec<Value>,
    /// The operators that wait for their closing parenthesis.
    open: Vec<(Binary, bool, Span)>,
    registers: Vec<(usize, Place)>,
    /// The types of the stack at each label that reads it.
    at_labels: FxHashMap<Name, Vec<Level>>,
    /// Whether control can come from the line before.
    falls_through: bool,
    /// After the first, the stack is unknown, and its depth gives no further errors.
    errors: Vec<Diagnostic>,
    /// The line of each label.
    positions: FxHashMap<&'c Name, usize>,
    statements: Vec<Statement>,
}

#[derive(Clone)]
struct Level {
    ty: Type,
    /// Whether only numbers without a type have come this way so far.
    is_open: bool,
}

impl Checker<'_> {
    pub(super) fn instructions(&mut self, lines: &[Instruction]) -> Vec<Statement> {
        let has_stack_operators = self
            .pou
            .as_ref()
            .is_some_and(|(pou, _)| self.project.pou_syntax(*pou).has_stack_operators);
        let told = if has_stack_operators { IlDialect::Stack } else { IlDialect::Standard };
        let dialect = self.project.options.il.unwrap_or(told);
        let mut at_labels = FxHashMap::default();
        if lines.iter().any(|line| matches!(line.kind, InstructionKind::Label(_))) {
            // A rehearsal finds the types at the labels, which a later jump can settle.
            let labels = std::mem::take(&mut self.labels);
            let is_generated = std::mem::replace(&mut self.is_generated, true);
            at_labels = Translation::new(self, dialect, lines, at_labels).run().at_labels;
            (self.labels, self.is_generated) = (labels, is_generated);
        }
        let Translation { statements, errors, .. } =
            Translation::new(self, dialect, lines, at_labels).run();
        self.project.diagnostics.extend(errors);
        statements
    }
}

impl<'c, 'a> Translation<'c, 'a> {
    fn new(
        checker: &'c mut Checker<'a>,
        dialect: IlDialect,
        lines: &'c [Instruction],
        at_labels: FxHashMap<Name, Vec<Level>>,
    ) -> Self {
        let (stack, open, registers, statements, errors) = Default::default();
        let label = |(position, line): (usize, &'c Instruction)| match &line.kind {
            InstructionKind::Label(label) => Some((&label.name, position)),
            _ => None,
        };
        let positions = lines.iter().enumerate().filter_map(label).collect();
        Translation {
            checker,
            dialect,
            lines,
            stack,
            open,
            registers,
            at_labels,
            falls_through: true,
            errors,
            positions,
            statements,
        }
    }

    fn run(mut self) -> Self {
        for line in self.lines {
            let first = self.statements.len();
            if !self.checker.is_generated && !matches!(line.kind, InstructionKind::Label(_)) {
                self.statements.extend(self.checker.probe(Point::Statement, line.span));
            }
            if let Err(error) = self.line(line) {
                self.stack.clear();
                self.errors.push(error);
            }
            self.statements[first..].iter_mut().for_each(|statement| statement.span = line.span);
        }
        self.errors.extend(
            self.open
                .iter()
                .map(|(.., span)| Diagnostic::error(*span, "this parenthesis is never closed")),
        );
        if let (IlDialect::Stack, Some(left), true) =
            (self.dialect, self.stack.last(), self.falls_through)
        {
            self.errors.push(Diagnostic::warning(left.span(), "this value is left on the stack"));
        }
        self
    }

    fn line(&mut self, line: &Instruction) -> Checked<()> {
        match &line.kind {
            InstructionKind::Label(name) => self.label(name),
            InstructionKind::Plain(name, operands) => {
                match Operator::named(name.name.as_str(), self.dialect) {
                    Some(operator) if !self.is_hidden(&operator, name) => {
                        self.operation(operator, name, operands)
                    }
                    _ => self.function(name, operands, line.span),
                }
            }
            InstructionKind::Formal(call) => {
                let value = self.checker.call_value(call, None, line.span)?;
                self.load(value)
            }
            InstructionKind::Open(name, operand) => self.open(name, operand.as_ref()),
            InstructionKind::Close => {
                let Some((operator, is_negated, _)) = self.open.pop() else {
                    return fail(line.span, "no parenthesis is open");
                };
                if self.stack.len() < self.open.len() + 2 {
                    return Err(self.underflow(line.span));
                }
                let right = self.pop(line.span)?;
                self.combine(operator, is_negated, right)
            }
        }
    }

    /// Whether the sources have a function with the name of an operator that the standard does not reserve.
    fn is_hidden(&self, operator: &Operator, name: &Ident) -> bool {
        let project = &self.checker.project;
        matches!(operator, Operator::Merge(_) | Operator::Duplicate | Operator::Feed)
            && project
                .find_pou(&name.name)
                .is_some_and(|pou| project.pou_syntax(pou).kind == syntax::PouKind::Function)
    }

    fn operation(
        &mut self,
        operator: Operator,
        name: &Ident,
        operands: &[syntax::Expr],
    ) -> Checked<()> {
        let span = name.span;
        match (operator, operands) {
            (Operator::Load { is_negated }, [operand]) => {
                if name.name.is("LD") && self.checker.instance(operand).is_ok() {
                    return self.feed(name, operand);
                }
                let value = self.checker.value(operand, None)?;
                let value = self.negated_if(is_negated, value, &Type::Bool)?;
                self.load(value)
            }
            (Operator::Store { is_negated }, [target]) => {
                let value = self.consume(span)?.at(target.span);
                let store = self.checker.store(target, |checker, ty| match is_negated {
                    true => checker.complement(value, Some(ty), target.span),
                    false => Ok(value),
                })?;
                self.statements.push(store);
                Ok(())
            }
            (Operator::Latch(_), [block]) if self.checker.instance(block).is_ok() => {
                self.feed(name, block)
            }
            (Operator::Latch(level), [target]) => {
                let condition = self.condition(Condition::IfTrue, span)?;
                let store = self
                    .checker
                    .store(target, |_, _| Ok(Expr::boolean(level, target.span).into()))?;
                self.statements.push(Statement::when(condition, vec![store], Vec::new()));
                Ok(())
            }
            (Operator::Feed, [block]) => self.feed(name, block),
            (Operator::Not, []) => {
                let value = self.pop(span)?;
                let value = self.checker.complement(value, Some(&Type::Bool), span)?;
                self.push(value)
            }
            (Operator::Combine(operator, is_negated), [operand]) => {
                let hint = self.top(span)?.nominal().cloned();
                let right = self.checker.value(operand, hint.as_ref())?;
                self.combine(operator, is_negated, right)
            }
            (Operator::Combine(_, false), [_, _, ..]) => self.function(name, operands, span),
            (Operator::Merge(operator), []) => {
                let right = self.pop(span)?;
                self.combine(operator, false, right)
            }
            (Operator::Duplicate, []) => self.push(self.top(span)?),
            (Operator::Jump(condition), [label]) if let Some(label_name) = label.as_name() => {
                self.jump(condition, &Ident::new(label_name.clone(), label.span))
            }
            (Operator::Call(condition), [callee]) => self.call(condition, callee),
            (Operator::Return(condition), []) => {
                let holds = self.condition(condition, span)?;
                self.statements.push(Statement::when(
                    holds,
                    vec![Statement { kind: StatementKind::Return, span }],
                    Vec::new(),
                ));
                self.falls_through &= condition != Condition::Always;
                Ok(())
            }
            (Operator::Timer, [timer, preset]) => self.stack_timer(timer, preset),
            (operator, _) => fail(span, format!("`{}` takes {}", name.name, operator.operands())),
        }
    }

    fn underflow(&self, span: Span) -> Diagnostic {
        let message = match self.dialect {
            IlDialect::Standard => "there is no current result here",
            IlDialect::Stack => "the stack has too few values here",
        };
        self.errors
            .last()
            .cloned()
            .unwrap_or(Diagnostic::error(span, message).hint("load one with `LD`"))
    }

    fn top(&self, span: Span) -> Checked<Value> {
        let top = self.stack.last().filter(|_| self.stack.len() > self.open.len());
        top.map(|value| value.clone().at(span)).ok_or_else(|| self.underflow(span))
    }

    fn pop(&mut self, span: Span) -> Checked<Value> {
        let top = self.top(span)?;
        self.stack.pop();
        Ok(top)
    }

    /// The top, which only the stack dialect takes away.
    fn consume(&mut self, span: Span) -> Checked<Value> {
        if self.dialect == IlDialect::Stack { self.pop(span) } else { self.top(span) }
    }

    fn load(&mut self, value: Value) -> Checked<()> {
        if self.dialect == IlDialect::Standard {
            self.stack.truncate(self.open.len());
        }
        self.push(value)
    }

    fn push(&mut self, value: Value) -> Checked<()> {
        let value = match value.is_constant() {
            true => value,
            false => {
                let expr = self.checker.settle(value)?;
                self.store_in_register(self.stack.len(), expr)
            }
        };
        self.stack.push(value);
        Ok(())
    }

    fn register(&mut self, level: usize, ty: &Type) -> Place {
        let known = self.registers.iter().find(|(known, place)| *known == level && place.ty == *ty);
        known.map(|(_, place)| place.clone()).unwrap_or_else(|| {
            let place = self.checker.temporary(ty.clone());
            self.registers.push((level, place.clone()));
            place
        })
    }

    fn store_in_register(&mut self, level: usize, value: Expr) -> Value {
        let (register, span) = (self.register(level, &value.ty), value.span);
        if !matches!(&*value.kind, ExprKind::Load(place) if place.root == register.root) {
            self.statements.push(register.clone().assign(value));
        }
        register.load(span).into()
    }

    fn negated_if(&mut self, is_negated: bool, value: Value, hint: &Type) -> Checked<Value> {
        let span = value.span();
        if is_negated { self.checker.complement(value, Some(hint), span) } else { Ok(value) }
    }

    fn combine(&mut self, operator: Binary, is_negated: bool, right: Value) -> Checked<()> {
        let left = self.pop(right.span())?;
        let right = self.negated_if(is_negated, right, &left.default_type())?;
        let is_double =
            self.checker.conventions.real_literals_are_double && !operator.is_comparison();
        let result = self.checker.strictly(|checker| {
            checker.conventions.real_literals_are_double = is_double;
            let result = checker.binary(operator, left, right, None)?;
            if result.nominal().is_some() {
                checker.settle(result).map(Value::from)
            } else {
                Ok(result)
            }
        })?;
        self.push(result)
    }

    fn open(&mut self, name: &Ident, operand: Option<&syntax::Expr>) -> Checked<()> {
        let Some(Operator::Combine(operator, is_negated)) =
            Operator::named(name.name.as_str(), self.dialect)
        else {
            return fail(name.span, format!("`{}` takes no parenthesis", name.name));
        };
        let left = self.top(name.span);
        self.open.push((operator, is_negated, name.span));
        let left = left?;
        if self.dialect == IlDialect::Stack {
            return fail(name.span, "the stack dialect has no parentheses");
        }
        let Some(operand) = operand else { return Ok(()) };
        let value = self.checker.value(operand, left.nominal())?;
        self.push(value)
    }

    fn condition(&mut self, condition: Condition, span: Span) -> Checked<Expr> {
        if condition == Condition::Always {
            return Ok(Expr::boolean(true, span));
        }
        let value = self.consume(span)?;
        let holds = self.checker.coerce(value, &Type::Bool)?;
        let holds = if condition == Condition::IfFalse { negation(holds) } else { holds };
        self.statements.extend(self.checker.probe_outcomes(&holds, span));
        Ok(holds)
    }
}
