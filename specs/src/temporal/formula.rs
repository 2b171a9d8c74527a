//! Temporal formulas in negation normal form. Equal subformulas have one id.

use indexmap::IndexSet;
use plcbip_components::Slot;

index_vec::define_index_type! {
    pub struct FormulaId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Constant(bool),
    Literal(Slot, bool),
    And(FormulaId, FormulaId),
    Or(FormulaId, FormulaId),
    Next(FormulaId),
    Until(FormulaId, FormulaId),
    /// The second holds up to and including the first time that the first does, or for ever.
    Release(FormulaId, FormulaId),
}

/// A formula with its negation.
#[derive(Clone, Copy, Debug)]
pub struct Dual {
    pub holds: FormulaId,
    pub fails: FormulaId,
}

#[derive(Default)]
pub struct Formulas(IndexSet<Formula>);

impl Formulas {
    pub fn get(&self, id: FormulaId) -> Formula {
        self.0[id.index()]
    }

    pub fn conjuncts(&self, id: FormulaId) -> Vec<FormulaId> {
        match self.get(id) {
            Formula::And(left, right) => [self.conjuncts(left), self.conjuncts(right)].concat(),
            _ => vec![id],
        }
    }

    fn dual(&mut self, holds: Formula, fails: Formula) -> Dual {
        let [holds, fails] = [holds, fails].map(|each| FormulaId::new(self.0.insert_full(each).0));
        Dual { holds, fails }
    }

    pub fn constant(&mut self, value: bool) -> Dual {
        self.dual(Formula::Constant(value), Formula::Constant(!value))
    }

    pub fn literal(&mut self, slot: Slot) -> Dual {
        self.dual(Formula::Literal(slot, true), Formula::Literal(slot, false))
    }

    pub fn and(&mut self, left: Dual, right: Dual) -> Dual {
        self.dual(Formula::And(left.holds, right.holds), Formula::Or(left.fails, right.fails))
    }

    pub fn or(&mut self, left: Dual, right: Dual) -> Dual {
        !self.and(!left, !right)
    }

    pub fn xor(&mut self, left: Dual, right: Dual) -> Dual {
        let (only_left, only_right) = (self.and(left, !right), self.and(!left, right));
        self.or(only_left, only_right)
    }

    pub fn next(&mut self, operand: Dual) -> Dual {
        self.dual(Formula::Next(operand.holds), Formula::Next(operand.fails))
    }

    pub fn until(&mut self, left: Dual, goal: Dual) -> Dual {
        self.dual(Formula::Until(left.holds, goal.holds), Formula::Release(left.fails, goal.fails))
    }

    pub fn eventually(&mut self, goal: Dual) -> Dual {
        let anything = self.constant(true);
        self.until(anything, goal)
    }

    pub fn always(&mut self, operand: Dual) -> Dual {
        !self.eventually(!operand)
    }
}

impl std::ops::Not for Dual {
    type Output = Dual;

    fn not(self) -> Dual {
        Dual { holds: self.fails, fails: self.holds }
    }
}
