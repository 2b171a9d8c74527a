//! Instruction List, in the standard and the stack dialect.
//!
//! Both work on a stack: the standard's current result is its top, and each parenthesis adds a
//! level. Each level is a temporary for each type that it takes, so an instruction is an ordinary
//! assignment, and wraps as one.

mod operator;

use plcbip_components::{Binary, Diagnostic, Name, Span, Type};
use rustc_hash::FxHashMap;

use self::operator::{Condition, Operator};
use super::operator::{apply, negation};
use super::{Checked, Checker, fail};
use crate::binding::{Binding, Value};
use crate::profile::IlDialect;
use crate::syntax::{self, Argument, Call, Ident, Instruction, InstructionKind};
use crate::typed::{Expr, ExprKind, Place, Statement, StatementKind};

/// The name by which the calls that IL implies read the current result.
const CURRENT: &str = "__CURRENT_RESULT";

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
            at_labels = Translation::new(self, dialect, lines, at_labels).run().at_labels;
            self.labels = labels;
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
        let result =
            self.checker.strictly(|checker| checker.binary(operator, left, right, None))?;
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
        Ok(if condition == Condition::IfFalse { negation(holds) } else { holds })
    }

    /// Checks a call in which [`CURRENT`] stands for `value`.
    fn with_current<T>(
        &mut self,
        value: Value,
        check: impl FnOnce(&mut Checker, syntax::Expr) -> T,
    ) -> T {
        let current = Ident::new(CURRENT, value.span());
        self.checker.with_binding(&current.name, Binding::Value(value), |checker| {
            check(checker, current.to_expr())
        })
    }

    /// A function, whose first argument is the current result.
    fn function(&mut self, name: &Ident, operands: &[syntax::Expr], span: Span) -> Checked<()> {
        if crate::parse::is_stack_only(name.name.as_str())
            && self.dialect == IlDialect::Standard
            && self.checker.project.find_pou(&name.name).is_none()
        {
            return fail(name.span, format!("only the stack dialect has `{}`", name.name));
        }
        let first = self.pop(name.span)?;
        let value = self.with_current(first, |checker, current| {
            let arguments = [current]
                .into_iter()
                .chain(operands.iter().cloned())
                .map(Argument::Positional)
                .collect();
            checker.call_value(&Call { callee: name.to_expr(), arguments }, None, span)
        });
        let operators = Operator::names().map(str::to_owned);
        let is_unknown = |error: &Diagnostic| error.message.starts_with("there is no function");
        self.push(value.map_err(|error| {
            if is_unknown(&error) { error.suggest(name.name.as_str(), operators) } else { error }
        })?)
    }

    /// `IN timer` and its kin: sets that input to the current result, and calls the block.
    fn feed(&mut self, input: &Ident, block: &syntax::Expr) -> Checked<()> {
        let value = self.consume(input.span)?;
        let call = self.with_current(value, |checker, current| {
            let arguments = vec![Argument::Input(input.clone(), current)];
            checker.call_statements(&Call { callee: block.clone(), arguments }, block.span)
        })?;
        self.statements.extend(call);
        Ok(())
    }

    fn call(&mut self, condition: Condition, callee: &syntax::Expr) -> Checked<()> {
        let holds = self.condition(condition, callee.span)?;
        let call = match &*callee.kind {
            syntax::ExprKind::Call(call) => call.clone(),
            _ => Call { callee: callee.clone(), arguments: Vec::new() },
        };
        let call = self.checker.call_statements(&call, callee.span)?;
        match condition {
            Condition::Always => self.statements.extend(call),
            _ => self.statements.push(Statement::when(holds, call, Vec::new())),
        }
        Ok(())
    }

    /// `TON timer, preset`, which counts cycles and reads no clock.
    fn stack_timer(&mut self, timer: &syntax::Expr, preset: &syntax::Expr) -> Checked<()> {
        let span = timer.span;
        let is_on = self.condition(Condition::IfTrue, span)?;
        let (pou, instance) = self.checker.instance(timer)?;
        if !self.checker.project.pou_syntax(pou).name.name.is("TON") {
            return fail(span, format!("expected TON, found {}", instance.ty));
        }
        let mut field = |name: &str| match self.checker.member(
            Binding::Place(instance.clone()),
            &Ident::new(name, span),
            span,
        )? {
            Binding::Place(place) => Ok(place),
            _ => fail(span, format!("this timer has no `{name}`")),
        };
        let (input, limit, done, elapsed) = (field("IN")?, field("PT")?, field("Q")?, field("ET")?);
        let is_early =
            apply(Binary::Less, elapsed.clone().load(span), limit.clone().load(span), Type::Bool);
        let later = apply(
            Binary::Add,
            elapsed.clone().load(span),
            Expr::new(ExprKind::Period, Type::TIME, span),
            Type::TIME,
        );
        let set_done = |value| done.clone().assign(Expr::boolean(value, span));
        let counting = Statement::when(
            is_early,
            vec![elapsed.clone().assign(later), set_done(false)],
            vec![set_done(true)],
        );
        let clearing = vec![elapsed.assign(Expr::constant(0, Type::TIME, span)), set_done(false)];
        let preset = self.checker.expr(preset, &Type::TIME)?;
        self.statements.extend([
            input.assign(is_on.clone()),
            limit.assign(preset),
            Statement::when(is_on, vec![counting], clearing),
        ]);
        Ok(())
    }

    fn jump(&mut self, condition: Condition, label: &Ident) -> Checked<()> {
        let holds = self.condition(condition, label.span)?;
        let before = (self.stack.clone(), self.statements.len());
        self.meet(label)?;
        let mut taken = self.statements.split_off(before.1);
        self.stack = before.0;
        if taken.is_empty() {
            self.statements.push(self.checker.labels.jump(holds, label));
        } else {
            taken.push(self.checker.labels.jump(Expr::boolean(true, label.span), label));
            self.statements.push(Statement::when(holds, taken, Vec::new()));
        }
        self.falls_through &= condition != Condition::Always;
        Ok(())
    }

    fn label(&mut self, name: &Ident) -> Checked<()> {
        let met = if self.falls_through { self.meet(name) } else { Ok(()) };
        self.falls_through = true;
        self.statements.push(self.checker.labels.place(name)?);
        let levels = self.at_labels.entry(name.name.clone()).or_default().clone();
        let register = |(level, Level { ty, .. }): (usize, &Level)| {
            self.register(level, ty).load(name.span).into()
        };
        self.stack = levels.iter().enumerate().map(register).collect();
        met
    }

    /// Brings the stack into the registers in which all ways to `label` leave it.
    fn meet(&mut self, label: &Ident) -> Checked<()> {
        if !self.open.is_empty() {
            return fail(label.span, "jumps and labels cannot stand inside parentheses");
        }
        if !self.errors.is_empty()
            || (self.dialect == IlDialect::Standard
                && !operator::reads_result(self.lines, &self.positions, &label.name))
        {
            return Ok(());
        }
        let level =
            |value: &Value| Level { ty: value.default_type(), is_open: value.nominal().is_none() };
        let arriving: Vec<_> = self.stack.iter().map(level).collect();
        let levels = self.at_labels.entry(label.name.clone()).or_insert_with(|| arriving.clone());
        if levels.len() != arriving.len() {
            let message = format!(
                "the stack holds {} values on this way to `{}`, and {} on another",
                arriving.len(),
                label.name,
                levels.len()
            );
            return fail(label.span, message);
        }
        for (known, new) in levels.iter_mut().zip(arriving).filter(|(_, new)| !new.is_open) {
            if known.is_open {
                *known = new;
            } else if known.ty != new.ty {
                return fail(
                    label.span,
                    format!(
                        "the result is {} on this way to `{}`, and {} on another",
                        new.ty, label.name, known.ty
                    ),
                );
            }
        }
        for (position, level) in levels.clone().into_iter().enumerate() {
            let value = self.checker.coerce(self.stack[position].clone(), &level.ty)?;
            self.store_in_register(position, value);
        }
        Ok(())
    }
}
