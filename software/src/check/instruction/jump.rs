//! Jumps and labels, where the stacks of several ways have to meet.

use super::operator::Condition;
use super::operator::reads_result;
use super::{Level, Translation};
use crate::binding::Value;
use crate::check::{Checked, fail};
use crate::profile::IlDialect;
use crate::syntax::Ident;
use crate::typed::{Expr, Statement};

impl Translation<'_, '_> {
    pub(super) fn jump(&mut self, condition: Condition, label: &Ident) -> Checked<()> {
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

    pub(super) fn label(&mut self, name: &Ident) -> Checked<()> {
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
                && !reads_result(self.lines, &self.positions, &label.name))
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
