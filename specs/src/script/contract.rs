//! The one rule of composition: a spec's guarantees hold for as long as its assumptions have held.
//!
//! That is true of each part by itself, whatever surrounds it. So no order of the parts has to be
//! chosen, and no two of them can justify each other.

use std::collections::HashSet;

use plcbip_components::{Diagnostic, Expr, Slot, Span, Type};

use super::shape::{self, Floats, Source, Step};
use super::{Draws, Fact, Frame, Script};
use crate::record::Clause;
use crate::temporal::Dual;

pub struct Contract {
    pub assumptions: Vec<Fact>,
    pub promises: Vec<Fact>,
    /// The outputs and inner variables.
    pub own: Vec<Slot>,
    /// The assumptions as far as they are settled before the outputs of the scan are.
    pub early: Expr,
    /// The rest of them.
    pub late: Expr,
}

/// What is known of a part's assumptions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trust {
    /// They always hold.
    Full,
    /// They have held up to the scan before. This serves to find the first that fails.
    UpToNow,
    None,
}

impl Contract {
    /// The promises, for a scan in which the early assumptions hold.
    pub fn duties(&self) -> Vec<Fact> {
        let duty = |fact: &Fact| Fact {
            holds: (!self.late.clone()).or(fact.holds.clone()),
            ..fact.clone()
        };
        self.promises.iter().map(duty).collect()
    }
}

impl Script<'_> {
    pub fn contract<'c>(
        &mut self,
        frame: &Frame,
        promises: impl IntoIterator<Item = &'c Clause>,
    ) -> Contract {
        let (assumptions, own) = (self.facts(frame, &frame.spec.assumptions), frame.own_slots());
        let open = HashSet::from_iter(own.iter().copied());
        let (late, early): (Vec<_>, Vec<_>) = Fact::conjuncts(&assumptions)
            .into_iter()
            .partition(|each| shape::reads_any(each, &open));
        let promises = self.facts(frame, promises);
        Contract { assumptions, promises, own, early: Expr::all(early), late: Expr::all(late) }
    }

    /// Gives a spec's own variables any values that its contract allows. Returns that its
    /// assumptions have held so far.
    pub fn behave(&mut self, contract: &Contract, trust: Trust, draws: Draws) -> Expr {
        if trust == Trust::Full || contract.assumptions.is_empty() {
            self.allow(&contract.own, &contract.promises, &Expr::TRUE, draws);
            contract.assumptions.iter().for_each(|fact| self.assume(fact.holds.clone(), fact.span));
            return Expr::TRUE;
        }
        let before = (trust == Trust::None).then(|| self.variable("kept", Type::Bool, 1));
        let is_bound =
            self.noted(before.map_or(Expr::TRUE, Expr::load).and(contract.early.clone()));
        self.allow(&contract.own, &contract.duties(), &is_bound, draws);
        let is_kept = is_bound.and(contract.late.clone());
        before.into_iter().for_each(|before| self.remember(before, is_kept.clone()));
        is_kept
    }

    /// The `ltl` formulas among `facts` as one. `None` if there is none.
    pub fn conjunction(&mut self, facts: &[Fact]) -> Option<Dual> {
        facts.iter().filter_map(|fact| fact.formula).reduce(|all, one| self.formulas.and(all, one))
    }

    /// What a contract says of endless behaviours, beyond what it says of each scan.
    pub fn in_the_long_run(&mut self, contract: &Contract, is_kept: Expr) -> Option<Dual> {
        let promised = self.conjunction(&contract.promises)?;
        let is_kept = self.letter(is_kept);
        let mut assumed = self.formulas.always(is_kept);
        if let Some(formulas) = self.conjunction(&contract.assumptions) {
            assumed = self.formulas.and(assumed, formulas);
        }
        Some(self.formulas.or(!assumed, promised))
    }

    /// Gives inner variables that nothing else drives the values that equations among the promises
    /// define. Any values would be sound, as the promises are then checked. Returns that they fit.
    pub fn define(&mut self, unbound: &[Slot], contract: &Contract, remedy: &str) -> Expr {
        let mut read: HashSet<Slot> = self.remembered().into_iter().collect();
        for fact in contract.assumptions.iter().chain(&contract.promises) {
            fact.holds.for_each_read(&mut |slot| _ = read.insert(slot));
        }
        let (conjuncts, mut fits) = (Fact::conjuncts(&contract.promises), Vec::new());
        for Step { slot, source } in
            shape::plan(&self.system.memory, &conjuncts, unbound, Floats::Defined)
        {
            match source {
                Source::Defined(value) => {
                    self.body.assign(slot, value, Span::NOWHERE);
                    fits.push(self.validity(slot));
                }
                Source::Free(_) if read.contains(&slot) => {
                    let (name, span) =
                        (self.system.memory.describe(slot).0, self.system.atoms[self.atom].span);
                    let error =
                        Diagnostic::error(span, format!("nothing gives `{name}` its value"));
                    self.errors
                        .push(error.hint(format!("{remedy}, or add a guarantee `{name} = …`")));
                }
                Source::Free(_) => {}
            }
        }
        Expr::all(fits)
    }
}
