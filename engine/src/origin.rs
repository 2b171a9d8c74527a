//! Code that counts its slots from an origin, so that the instances of a type can share it.

use plcbip_components::{Action, Atom, Expr, Operation, Place, Slot};

/// The position in the state that slot 0 of some code stands for. The timebases stay where they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin(u32);

impl Origin {
    /// That of code as the system has it.
    pub const ZERO: Origin = Origin(0);

    /// The atom's first slot, unless its code reaches below that.
    pub fn of(atom: &Atom) -> Origin {
        let mut lowest = atom.location;
        for transition in &atom.transitions {
            lower_to_reads(&mut lowest, &transition.guard);
            for operation in transition.action.operations() {
                operation.for_each_operand(|operand| lower_to_reads(&mut lowest, operand));
                lowest = lowest.min(match operation {
                    Operation::Assign(to, _)
                    | Operation::Choose { to, .. }
                    | Operation::Restart(_, to) => to.slot,
                    Operation::Copy { to, from, .. } => to.slot.min(from.slot),
                    Operation::Advance(timebase, _) => timebase.slot(),
                    Operation::Raise(..) | Operation::Assume(_) | Operation::Jump(..) => lowest,
                });
            }
        }
        if lowest == atom.location { Origin(lowest.raw()) } else { Origin::ZERO }
    }

    #[inline]
    pub fn at(slot: Slot) -> Origin {
        Origin(slot.raw())
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn relative_guard(self, guard: &Expr) -> Expr {
        let mut guard = guard.clone();
        self.shift_reads(&mut guard);
        guard
    }

    pub fn relative_operations(self, action: &Action) -> Vec<Operation> {
        let mut operations: Vec<_> = action.operations().cloned().collect();
        for operation in &mut operations {
            operation.for_each_operand_mut(|operand| self.shift_reads(operand));
            match operation {
                Operation::Assign(to, _)
                | Operation::Choose { to, .. }
                | Operation::Restart(_, to) => self.shift(to),
                Operation::Copy { to, from, .. } => {
                    self.shift(to);
                    self.shift(from);
                }
                Operation::Advance(..)
                | Operation::Raise(..)
                | Operation::Assume(_)
                | Operation::Jump(..) => {}
            }
        }
        operations
    }

    fn shift_reads(self, expr: &mut Expr) {
        expr.for_each_operand_mut(|operand| self.shift_reads(operand));
        if let Expr::Load(place) | Expr::Age(_, place) = expr {
            self.shift(place);
        }
    }

    fn shift(self, place: &mut Place) {
        place.slot -= self.index();
    }
}

fn lower_to_reads(lowest: &mut Slot, expr: &Expr) {
    expr.walk(&mut |part| {
        if let Expr::Load(place) | Expr::Age(_, place) = part {
            *lowest = place.slot.min(*lowest);
        }
    });
}
