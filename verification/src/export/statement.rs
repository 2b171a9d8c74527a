//! The translation of actions into statements, nested wherever their jumps allow it.

use std::collections::BTreeSet;
use std::ops::Range;

use plcbip_components::{
    Action, Binary, Content, Expr, Instruction, Operation, Place, Scalar, Slot, Span, Timebase,
};
use plcbip_connectors::Meaning;

use super::Refusal;
use super::arithmetic::{REAL, is_narrow};
use super::expression::{Candidates, INSTANT, Translator};
use super::term::{Dialect, Extent, Term, Unfit, literal, not};
use crate::circuit::gcd;

/// The `int`s that hold a value within one instruction, and the one that stands in for jumps.
pub const SCRATCH: [&str; 4] = ["scratch_value", "scratch_from", "scratch_to", "scratch_resume"];
const VALUE: &str = SCRATCH[0];
const FROM: &str = SCRATCH[1];
const TO: &str = SCRATCH[2];
const RESUME: &str = SCRATCH[3];

/// SPIN tries the values of a choice one by one.
const CHOICE_LIMIT: i128 = 1 << 16;

#[derive(Clone, Debug)]
pub enum Statement {
    Set(String, String),
    When(String, Vec<Statement>, Vec<Statement>),
    /// Gives a `bool` either value.
    Toss(String),
    /// Gives an `int` any value from `low` to `high`, neither of which depends on it.
    Choose {
        variable: String,
        low: String,
        high: String,
    },
    /// This and the rest occur only in Promela.
    Raise(Meaning),
    Void,
    Label(usize),
    Goto(usize),
}

impl Statement {
    pub fn when(condition: String, then: Vec<Statement>) -> Vec<Statement> {
        Statement::branch(condition, then, Vec::new())
    }

    pub fn branch(test: String, then: Vec<Statement>, otherwise: Vec<Statement>) -> Vec<Statement> {
        match test.as_str() {
            "true" => then,
            "false" => otherwise,
            _ if then.is_empty() && otherwise.is_empty() => then,
            _ if then.is_empty() => vec![Statement::When(not(&test), otherwise, then)],
            _ => vec![Statement::When(test, then, otherwise)],
        }
    }
}

/// The instructions of an action, by position, as its forward jumps nest them.
enum Nest {
    Plain(usize),
    /// A jump, what runs unless it is taken, and what runs if it is.
    Branch(usize, Vec<Nest>, Vec<Nest>),
}

/// `None` if the jumps do not nest. Control goes on at `exit` after the range.
fn nest(code: &[Instruction], range: Range<usize>, exit: usize) -> Option<Vec<Nest>> {
    let landing = |from: usize, target: u32| match target as usize {
        target if target == exit => Some(range.end),
        target => (from < target && target <= range.end).then_some(target),
    };
    let (mut nests, mut at) = (Vec::new(), range.start);
    while at < range.end {
        let Operation::Jump(_, target) = code[at].operation else {
            nests.push(Nest::Plain(at));
            at += 1;
            continue;
        };
        let middle = landing(at, target)?;
        let (first_end, end) = match code[middle - 1].operation {
            Operation::Jump(Expr::Constant(1), target) if middle - 1 > at => {
                (middle - 1, landing(middle - 1, target)?)
            }
            _ => (middle, middle),
        };
        let after = if end == range.end { exit } else { end };
        let skipped = nest(code, at + 1..first_end, after)?;
        nests.push(Nest::Branch(at, skipped, nest(code, middle..end, after)?));
        at = end;
    }
    Some(nests)
}

impl Translator<'_> {
    pub fn action(&mut self, action: &Action) -> Result<Vec<Statement>, Refusal> {
        let code = action.instructions();
        match (nest(code, 0..code.len(), code.len()), self.dialect()) {
            (Some(nests), _) => self.nested(code, &nests),
            (None, Dialect::Promela) => self.with_labels(code),
            (None, Dialect::Bip) => self.with_resumptions(code),
        }
    }

    /// Raises the alarms of the tests that have been translated since the last call.
    pub fn alarms(&mut self) -> Vec<Statement> {
        let failures = std::mem::take(&mut self.failures).into_iter();
        let raise = |(alarm, fails)| {
            let alarm: &plcbip_connectors::Alarm = &self.system.alarms[alarm];
            Statement::when(fails, vec![Statement::Raise(alarm.meaning)])
        };
        failures.filter(|_| self.dialect() == Dialect::Promela).flat_map(raise).collect()
    }

    fn nested(&mut self, code: &[Instruction], nests: &[Nest]) -> Result<Vec<Statement>, Refusal> {
        let mut statements = Vec::new();
        for nest in nests {
            let (Nest::Plain(at) | Nest::Branch(at, ..)) = nest;
            let jumps = self.instruction(&code[*at], &mut statements)?;
            if let Nest::Branch(_, skipped, taken) = nest {
                let (skipped, taken) = (self.nested(code, skipped)?, self.nested(code, taken)?);
                statements.extend(Statement::branch(not(&jumps), skipped, taken));
            }
        }
        Ok(statements)
    }

    fn with_labels(&mut self, code: &[Instruction]) -> Result<Vec<Statement>, Refusal> {
        let targets: BTreeSet<_> = code.iter().filter_map(jump_target).collect();
        let (first, mut statements) = (self.labels, Vec::new());
        self.labels += code.len() + 1;
        let label = |at: usize| targets.contains(&at).then_some(Statement::Label(first + at));
        for (at, instruction) in code.iter().enumerate() {
            statements.extend(label(at));
            let jumps = self.instruction(instruction, &mut statements)?;
            if let Some(target) = jump_target(instruction) {
                statements.push(Statement::When(
                    jumps,
                    vec![Statement::Goto(first + target)],
                    Vec::new(),
                ));
            }
        }
        statements.extend(label(code.len()));
        Ok(statements)
    }

    /// With no `goto`: a jump notes its target, and the instructions before that are passed over.
    fn with_resumptions(&mut self, code: &[Instruction]) -> Result<Vec<Statement>, Refusal> {
        let resume_at = |target: usize| vec![Statement::Set(RESUME.to_owned(), target.to_string())];
        let mut statements = resume_at(0);
        for (at, instruction) in code.iter().enumerate() {
            let mut body = Vec::new();
            let jumps = self.instruction(instruction, &mut body)?;
            match jump_target(instruction) {
                Some(target) if target <= at => {
                    return Err(self.refusal(Unfit("a loop"), None, instruction.span));
                }
                Some(target) => body.extend(Statement::when(jumps, resume_at(target))),
                None => {}
            }
            statements.extend(Statement::when(format!("({RESUME} <= {at})"), body));
        }
        Ok(statements)
    }

    /// Adds all that an instruction does but jump, and returns the condition that it jumps.
    fn instruction(
        &mut self,
        Instruction { operation, span }: &Instruction,
        statements: &mut Vec<Statement>,
    ) -> Result<String, Refusal> {
        let mut jumps = false.to_string();
        let effect = match operation {
            Operation::Jump(condition, _) => self.term(condition).map(|condition| {
                jumps = condition.truth();
                Vec::new()
            }),
            Operation::Advance(timebase, by) => Ok(self.advance(*timebase, by, *span)?),
            _ => self.effect(operation),
        };
        let effect = effect.map_err(|unfit| {
            let mut first = None;
            operation.for_each_write(&mut |slot| _ = first.get_or_insert(slot));
            operation.for_each_read(&mut |slot| _ = first.get_or_insert(slot));
            self.refusal(unfit, first, *span)
        })?;
        statements.extend(self.alarms().into_iter().chain(effect));
        Ok(jumps)
    }

    fn effect(&mut self, operation: &Operation) -> Result<Vec<Statement>, Unfit> {
        match operation {
            Operation::Assign(to, value) => {
                let (value, to) = (self.term(value)?, self.candidates(to)?);
                self.assign(&to, value)
            }
            Operation::Copy { to, from, size } => self.copy(to, from, *size),
            Operation::Choose { to, scalar, bounds, .. } => {
                self.choose(to, *scalar, bounds.as_deref())
            }
            Operation::Restart(timebase, clock) => {
                let clock = self.candidates(clock)?;
                let mut contents = clock.slots.iter().map(|slot| self.system.memory.cells[*slot]);
                if contents.any(|cell| cell.content != Content::Clock(*timebase)) {
                    return Err(INSTANT);
                }
                self.scatter(&clock.position, 0, &clock.slots, &Term::Constant(0))
            }
            Operation::Raise(alarm, condition) => {
                let condition = self.term(condition)?.truth();
                self.failures.push((*alarm, condition));
                Ok(Vec::new())
            }
            Operation::Assume(_) if self.dialect() == Dialect::Bip => {
                Err(Unfit("an assumption within a step"))
            }
            Operation::Assume(condition) => {
                Ok(Statement::when(not(&self.term(condition)?.truth()), vec![Statement::Void]))
            }
            Operation::Advance(..) | Operation::Jump(..) => Ok(Vec::new()),
        }
    }

    fn assign(&mut self, to: &Candidates, mut value: Term) -> Result<Vec<Statement>, Unfit> {
        let mut cells = to.slots.iter().map(|slot| self.system.memory.cells[*slot]);
        if cells.any(|cell| !matches!(cell.content, Content::Value(_))) {
            return Err(INSTANT);
        }
        let mut statements = Vec::new();
        if to.slots.len() > 1 {
            statements.extend(self.hold(VALUE, &mut value)?);
        }
        statements.extend(self.scatter(&to.position, 0, &to.slots, &value)?);
        Ok(statements)
    }

    /// Puts a term into a scratch variable, and makes it stand for that.
    fn hold(&self, scratch: &str, term: &mut Term) -> Result<Option<Statement>, Unfit> {
        if matches!(term, Term::Constant(_)) {
            return Ok(None);
        }
        let text = term.in_unit(term.extent().unit, self.dialect())?;
        *term = Term::Count(scratch.to_owned(), term.extent());
        Ok((text != scratch).then(|| Statement::Set(scratch.to_owned(), text)))
    }

    /// Stores into the slot at `position`, by bisection. The first of `slots` is number `first`.
    fn scatter(
        &mut self,
        position: &Term,
        first: usize,
        slots: &[Slot],
        value: &Term,
    ) -> Result<Vec<Statement>, Unfit> {
        if slots.len() < 2 {
            return slots.iter().map(|slot| self.set(*slot, value)).collect();
        }
        let (below, above) = slots.split_at(slots.len() / 2);
        let middle = first + below.len();
        let below = self.scatter(position, first, below, value)?;
        let above = self.scatter(position, middle, above, value)?;
        Ok(Statement::branch(self.is_below(position, middle)?, below, above))
    }

    fn set(&mut self, slot: Slot, value: &Term) -> Result<Statement, Unfit> {
        let text = match self.system.memory.cells[slot].scalar() {
            Scalar::Bool => value.truth(),
            scalar if scalar.is_float() => return Err(REAL),
            scalar if is_narrow(scalar) => value.in_unit(1, self.dialect())?,
            _ => {
                self.admit(slot, value.extent());
                self.content(slot)?;
                value.in_unit(self.stores[slot].extent.unit, self.dialect())?
            }
        };
        Ok(Statement::Set(self.variable(slot), text))
    }

    fn admit(&mut self, slot: Slot, values: Extent) {
        let extent = self.stores[slot].extent.union(values);
        if std::mem::replace(&mut self.stores[slot].extent, extent) != extent {
            self.grown = Some(slot);
        }
    }

    fn copy(&mut self, to: &Place, from: &Place, size: u32) -> Result<Vec<Statement>, Unfit> {
        let (mut from, mut to) = (self.candidates(from)?, self.candidates(to)?);
        // The copy may overwrite an index.
        let held = [self.hold(FROM, &mut from.position)?, self.hold(TO, &mut to.position)?];
        let mut statements: Vec<_> = held.into_iter().flatten().collect();
        for _ in 0..size {
            let value = self.load(&from, None)?;
            statements.extend(self.assign(&to, value)?);
            from.slots.iter_mut().chain(&mut to.slots).for_each(|slot| *slot += 1);
        }
        Ok(statements)
    }

    fn choose(
        &mut self,
        to: &Place,
        scalar: Scalar,
        bounds: Option<&[Expr; 2]>,
    ) -> Result<Vec<Statement>, Unfit> {
        let [low, high] = match (bounds, to.fixed()) {
            _ if scalar.is_float() => return Err(REAL),
            (None, Some(slot)) if self.system.memory.cells[slot].scalar() == Scalar::Bool => {
                return Ok(vec![Statement::Toss(self.variable(slot))]);
            }
            (None, _) => [scalar.min(), scalar.max()].map(Term::Constant),
            (Some([low, high]), _) => [self.term(low)?, self.term(high)?],
        };
        let extent = Extent::between(low.extent().low, high.extent().high.max(low.extent().low));
        if self.dialect() == Dialect::Promela && extent.high - extent.low >= CHOICE_LIMIT {
            return Err(Unfit("a choice among more than 65536 values"));
        }
        let (low, high) = (low.in_unit(1, self.dialect())?, high.in_unit(1, self.dialect())?);
        let mut statements = vec![Statement::Choose { variable: VALUE.to_owned(), low, high }];
        let to = self.candidates(to)?;
        statements.extend(self.assign(&to, Term::count(VALUE.to_owned(), extent)?)?);
        Ok(statements)
    }

    /// Makes each clock of a timebase older, up to its ceiling.
    fn advance(
        &mut self,
        base: Timebase,
        by: &Expr,
        span: Span,
    ) -> Result<Vec<Statement>, Refusal> {
        let mut by = self.term(by).map_err(|unfit| self.refusal(unfit, Some(base.slot()), span))?;
        let held = self.hold(VALUE, &mut by).map_err(|unfit| self.refusal(unfit, None, span))?;
        let mut statements = Vec::new();
        for (slot, cell) in self.system.memory.cells.iter_enumerated() {
            if cell.content == Content::Clock(base) || cell.content == Content::Now(base) {
                let aged = self.age(slot, &by);
                statements.extend(aged.map_err(|unfit| self.refusal(unfit, Some(slot), span))?);
            }
        }
        statements.splice(..0, held.filter(|_| !statements.is_empty()));
        Ok(statements)
    }

    fn age(&mut self, clock: Slot, by: &Term) -> Result<Vec<Statement>, Unfit> {
        let known = self.stores[clock].extent;
        let ceiling = self.stores[clock].ceiling.ok_or(Unfit("a time that grows without bound"))?;
        let (ceiling, unit) = (i128::from(ceiling.0), gcd(known.unit, by.extent().unit));
        if known.low >= ceiling || unit == 0 {
            return Ok(Vec::new());
        }
        let limit = (ceiling + unit - 1) / unit * unit;
        self.admit(clock, Extent { low: limit, high: limit, unit });
        let age = self.content(clock)?;
        let mut older = self.arithmetic.binary(Binary::Add, Scalar::I64, [&age, by])?.value;
        if by.extent() != Extent::only(unit) {
            older = self.arithmetic.extreme(Binary::Min, &older, &Term::Constant(limit))?;
        }
        let variable = self.variable(clock);
        let is_young = format!("({variable} < {})", literal(limit / unit));
        let older = Statement::Set(variable, older.in_unit(unit, self.dialect())?);
        Ok(Statement::when(is_young, vec![older]))
    }
}

fn jump_target(instruction: &Instruction) -> Option<usize> {
    match instruction.operation {
        Operation::Jump(_, target) => Some(target as usize),
        _ => None,
    }
}
