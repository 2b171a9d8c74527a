//! Clauses as conditions, and the values that connections carry.

use std::ops::RangeInclusive;

use plcbip_components::{Binary, Diagnostic, Expr, Scalar, Slot, Span, Time, Type};
use plcbip_software::lower::History;
use plcbip_software::syntax::{self, Binder, Ident};
use plcbip_software::{Checked, Namespace, Project, typed};

use super::{Flow, Frame, Scope, Script, Side, is_valid};
use crate::record::{Clause, Constraint};
use crate::temporal::{self, Conditions, Dual, Reader, TooLarge};

/// A clause of one frame.
#[derive(Clone)]
pub struct Fact {
    pub name: Ident,
    /// False in the scan that refutes it.
    pub holds: Expr,
    /// For `ltl`, the whole formula, of which `holds` is the part that a finite behaviour can refute.
    pub formula: Option<Dual>,
    pub span: Span,
}

impl Fact {
    pub fn all(facts: &[Fact]) -> Expr {
        Expr::all(facts.iter().map(|fact| fact.holds.clone()))
    }

    pub fn conjuncts(facts: &[Fact]) -> Vec<Expr> {
        let mut conjuncts = Vec::new();
        facts.iter().for_each(|fact| fact.holds.clone().into_conjuncts(&mut conjuncts));
        conjuncts
    }
}

impl Script<'_> {
    pub fn facts<'c>(
        &mut self,
        frame: &Frame,
        clauses: impl IntoIterator<Item = &'c Clause>,
    ) -> Vec<Fact> {
        let names = [&frame.names];
        let fact = |clause| {
            let fact = self.fact(Scope::new(frame, &names), clause);
            self.errors.keep(fact)
        };
        clauses.into_iter().filter_map(fact).collect()
    }

    fn fact(&mut self, scope: Scope, Clause { name, constraint }: &Clause) -> Checked<Fact> {
        let fact = |holds, formula, span| Fact { name: name.clone(), holds, formula, span };
        Ok(match constraint {
            Constraint::Always(condition) => {
                fact(self.condition(scope, condition)?, None, condition.span)
            }
            Constraint::Whenever { premise, response, within } => {
                fact(!self.is_missed(scope, [premise, response, within])?, None, response.span)
            }
            Constraint::Temporal(formula) => {
                let dual = self.formula(scope, formula)?;
                fact(self.can_go_on(dual, formula.span)?, Some(dual), formula.span)
            }
        })
    }

    fn condition(&mut self, scope: Scope, condition: &syntax::Expr) -> Checked<Expr> {
        let checked = self.checked(scope, |checker| checker.condition(condition))?;
        let Flow { words, is_defined } = self.flow(scope, &checked)?;
        Ok(is_defined.and(Expr::all(words)))
    }

    /// That a response is still open in a scan after which the next may come too late.
    fn is_missed(
        &mut self,
        scope: Scope,
        [premise, response, within]: [&syntax::Expr; 3],
    ) -> Checked<Expr> {
        let (is_asked, is_answered) =
            (self.condition(scope, premise)?, self.condition(scope, response)?);
        let limit = self.checked(scope, |checker| checker.expr(within, &Type::TIME))?;
        let limit = self.flow(scope, &limit)?.words.remove(0);
        if limit.as_constant().is_some_and(|word| Time::of_word(word) < Time::ZERO) {
            return Err(Diagnostic::error(within.span, "`within` cannot be negative"));
        }
        let was_open = self.variable("open", Type::Bool, 0);
        let is_open = (!is_answered).and(is_asked.or(Expr::load(was_open)));
        self.remember(was_open, is_open.clone());
        let margin = match limit.as_constant() {
            Some(_) => self.cycle.longest - Time(1),
            None => self.cycle.longest - self.cycle.unit(),
        };
        let last_chance = limit.binary(Binary::Subtract, Scalar::I64, Expr::time(margin));
        self.past.held(self.system, is_open, last_chance, within.span)
    }

    fn formula(&mut self, scope: Scope, formula: &syntax::Expr) -> Checked<Dual> {
        let (mut formulas, mut latches) =
            (std::mem::take(&mut self.formulas), std::mem::take(&mut self.latches));
        let mut source = Propositions { script: self, scope, bound: Namespace::default() };
        let dual = Reader::new(&mut source, &mut formulas, &mut latches).formula(formula);
        (self.formulas, self.latches) = (formulas, latches);
        dual
    }

    /// A condition of this scan, for use in temporal formulas.
    pub fn letter(&mut self, condition: Expr) -> Dual {
        if let Some(word) = condition.as_constant() {
            return self.formulas.constant(word != 0);
        }
        let known = self.latches.0.get(&condition).copied();
        let slot = known.unwrap_or_else(|| self.variable("condition", Type::Bool, 0));
        self.latches.0.insert(condition, slot);
        self.formulas.literal(slot)
    }

    /// That the scans so far can be continued to a behaviour that satisfies `formula`.
    fn can_go_on(&mut self, formula: Dual, span: Span) -> Checked<Expr> {
        let automata = temporal::factors(&self.formulas, formula.holds);
        let mut conditions = Vec::new();
        for automaton in automata.map_err(|TooLarge| temporal::too_large(span))? {
            let flag = |state: usize| self.variable("at", Type::Bool, (state == 0).into());
            let occupied: Vec<_> = (0..automaton.states.len()).map(flag).collect();
            let letter = |slot| {
                let latched = self.latches.0.iter().find(|(_, latch)| **latch == slot);
                latched.map_or(Expr::FALSE, |(condition, _)| condition.clone())
            };
            let entered = temporal::ways_in(&automaton, &occupied, &letter);
            self.registers.extend(occupied.into_iter().zip(entered.iter().cloned()));
            conditions.push(Expr::any(entered));
        }
        Ok(Expr::all(conditions))
    }

    /// The value of `source` as a `ty`. It is defined only if it is one of that type's values.
    pub fn connection(&mut self, scope: Scope, source: &syntax::Expr, ty: &Type) -> Checked<Flow> {
        let value = self.checked(scope, |checker| checker.value(source, Some(ty)))?;
        let variable = match &value {
            plcbip_software::Value::Typed { expr, .. }
                if matches!(*expr.kind, typed::ExprKind::Load(_)) =>
            {
                Some(expr.ty.clone())
            }
            _ => None,
        };
        if let Some(found) = variable.as_ref().filter(|found| !can_carry(found, ty)) {
            return Err(Diagnostic::error(source.span, format!("expected {ty}, found {found}"))
                .hint("a connection converts nothing but an integer to a wider one"));
        }
        let value = self.checked(scope, |checker| checker.coerce(value, ty))?;
        let mut flow = self.flow(scope, &value)?;
        if variable.as_ref() != Some(ty) || scope.side != Side::Spec {
            let mut conditions = vec![flow.is_defined];
            ty.for_each_leaf("", 0, &mut |_, offset, leaf| {
                conditions.push(is_valid(&flow.words[offset as usize], leaf, self.cycle));
            });
            flow.is_defined = Expr::all(conditions);
        }
        Ok(flow)
    }
}

/// Whether a variable of one type may be connected to one of another.
fn can_carry(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Integer(_) | Type::Subrange(_), Type::Subrange(_)) => true,
        (Type::Subrange(range), Type::Integer(wide)) => {
            wide.holds(range.low) && wide.holds(range.high)
        }
        (Type::Integer(narrow), Type::Integer(wide)) => wide.covers(*narrow),
        _ => from == to,
    }
}

struct Propositions<'s, 'a> {
    script: &'s mut Script<'a>,
    scope: Scope<'s>,
    bound: Namespace,
}

impl Conditions for Propositions<'_, '_> {
    fn bound(&mut self) -> &mut Namespace {
        &mut self.bound
    }

    fn condition(&mut self, condition: &syntax::Expr) -> Checked<Expr> {
        let names = [&[&self.bound], self.scope.names].concat();
        self.script.condition(Scope { names: &names, ..self.scope }, condition)
    }

    fn range(&mut self, binder: &Binder) -> Checked<RangeInclusive<i128>> {
        let names = [&[&self.bound], self.scope.names].concat();
        self.script
            .checked(Scope { names: &names, ..self.scope }, |checker| checker.binder_range(binder))
    }

    fn flag(&mut self, name: &str) -> Slot {
        self.script.variable(name, Type::Bool, 0)
    }

    fn project(&self) -> &Project {
        &self.script.library.projects[self.scope.project]
    }
}
