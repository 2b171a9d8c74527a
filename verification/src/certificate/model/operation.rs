//! Flat operations as statements.

use plcbip_components::{
    AlarmId, Expr as Flat, Index, Instruction, Operation, Slot, Span, Timebase,
};
use plcbip_connectors::{Meaning, System};

use super::expression::Reader;
use super::statement::{Kind, Statement};
use super::term::Term;
use super::variables::Variables;
use crate::certificate::language::{Event, Stmt, Variable};
use crate::certificate::text;

pub struct Translator<'a> {
    pub system: &'a System,
    pub variables: &'a Variables,
    /// The violations that the model reports.
    pub events: &'a [Event],
    pub reader: Reader<'a>,
    pub has_loop: bool,
}

pub fn event_text(system: &System, event: Event) -> String {
    match event {
        Event::Violation(id) => {
            format!("(Violation {})", text::string(&system.properties[id].name))
        }
        other => format!("{other:?}"),
    }
}

/// What `arm` gives for the slot that the indices pick.
fn at_each(
    first: Slot,
    indices: &[(Term, &Index)],
    span: Span,
    arm: &dyn Fn(Slot) -> Statement,
) -> Statement {
    let Some(((position, index), inner)) = indices.split_first() else { return arm(first) };
    let arms =
        (0..index.count).map(|at| at_each(first + (at * index.stride) as usize, inner, span, arm));
    Statement { kind: Kind::Case(position.clone(), arms.collect()), span }
}

impl Translator<'_> {
    pub fn assignment(&self, to: Variable, value: &Term, span: Span) -> Statement {
        let text = format!("{} ::= {}", self.variables.all[to].name, value.text);
        Statement::plain(text, Stmt::Assign(to, value.expr.clone()), span)
    }

    fn raise(&self, alarm: AlarmId, condition: Term, span: Span) -> Option<Statement> {
        let alarm = &self.system.alarms[alarm];
        let (word, meaning) = match alarm.meaning {
            Meaning::Fault => ("FAIL".to_owned(), Stmt::end_with(Event::RuntimeError)),
            Meaning::Violation(id) if self.events.contains(&Event::Violation(id)) => (
                format!("Report {}", event_text(self.system, Event::Violation(id))),
                Stmt::Report(Event::Violation(id)),
            ),
            _ => return None,
        };
        let span = if span == Span::NOWHERE { alarm.span } else { span };
        let raising =
            Statement::plain(format!("{word} {}", text::comment(&alarm.message)), meaning, span);
        Some(if condition.is(true) {
            raising
        } else {
            Statement::when(condition, vec![raising], span)
        })
    }

    /// The tests in all that has been read since the last call.
    pub fn checks(&mut self, span: Span) -> Vec<Statement> {
        let checks = std::mem::take(&mut self.reader.checks);
        checks.into_iter().filter_map(|(fails, alarm)| self.raise(alarm, fails, span)).collect()
    }

    /// Anything but a jump.
    pub fn instruction(&mut self, instruction: &Instruction) -> Vec<Statement> {
        let own = self.operation(instruction);
        self.checks(instruction.span).into_iter().chain(own).collect()
    }

    fn operation(&mut self, Instruction { operation, span }: &Instruction) -> Option<Statement> {
        let (span, variables) = (*span, self.variables);
        Some(match operation {
            Operation::Assign(to, value) => {
                let (value, indices) =
                    (self.reader.value_for(value, to.slot), self.reader.indices(to));
                at_each(to.slot, &indices, span, &|slot| {
                    self.assignment(variables.of(slot), &value, span)
                })
            }
            Operation::Copy { to, from, size } => {
                let (sources, targets) = (self.reader.indices(from), self.reader.indices(to));
                at_each(from.slot, &sources, span, &|from| {
                    at_each(to.slot, &targets, span, &|to| self.copy([from, to], *size, span))
                })
            }
            Operation::Choose { to, scalar, bounds, .. } => {
                let bounds = match bounds {
                    Some(both) => {
                        both.each_ref().map(|bound| self.reader.value_for(bound, to.slot))
                    }
                    None => [scalar.min(), scalar.max()].map(Term::number),
                };
                let indices = self.reader.indices(to);
                at_each(to.slot, &indices, span, &|slot| {
                    self.choice(variables.of(slot), &bounds, span)
                })
            }
            Operation::Restart(_, clock) => {
                let indices = self.reader.indices(clock);
                at_each(clock.slot, &indices, span, &|slot| {
                    self.assignment(variables.of(slot), &Term::time(0), span)
                })
            }
            Operation::Advance(timebase, by) => self.advance(*timebase, by, span),
            Operation::Raise(alarm, condition) => {
                let condition = self.reader.condition(condition);
                self.raise(*alarm, condition, span)?
            }
            Operation::Assume(condition) => {
                let condition = self.reader.condition(condition);
                let text = format!("Assume {}", condition.as_argument());
                Statement::plain(text, Stmt::Assume(condition.expr), span)
            }
            Operation::Jump(..) => return None,
        })
    }

    fn choice(&self, to: Variable, [low, high]: &[Term; 2], span: Span) -> Statement {
        let name = &self.variables.all[to].name;
        let text = format!("Choose {name} {} {}", low.as_argument(), high.as_argument());
        Statement::plain(text, Stmt::Choose(to, [low.expr.clone(), high.expr.clone()]), span)
    }

    fn advance(&mut self, timebase: Timebase, by: &Flat, span: Span) -> Statement {
        let (time, clocks) = (self.reader.time(by), self.variables.clocks(self.system, timebase));
        let names = text::list(clocks.iter().map(|clock| &self.variables.all[*clock].name));
        let text = format!("ELAPSE {} {names}", time.as_argument());
        Statement::plain(text, Stmt::elapse(&time.expr, &clocks), span)
    }

    fn copy(&self, [from, to]: [Slot; 2], size: u32, span: Span) -> Statement {
        let one = |offset| {
            self.assignment(
                self.variables.of(to + offset),
                &self.reader.element(from + offset, &[]),
                span,
            )
        };
        Statement { kind: Kind::Block((0..size as usize).map(one).collect()), span }
    }
}
