//! Which of the busiest slots will be overwritten before they are read, and so need no store.
//!
//! These are the accumulators and temporaries of a program. One machine word holds a bit for each.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use plcbip_components::{Expr, Instruction, Operation, Place, Slot, Timebase};

/// A set of the slots that are followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Live(u64);

pub struct Liveness {
    bits: BTreeMap<usize, u64>,
    /// For each position, those whose present word may yet be needed. At the end, all are.
    before: Vec<Live>,
}

impl Live {
    pub const ALL: Live = Live(u64::MAX);
}

impl Liveness {
    /// Follows no slot.
    pub fn none(code: &[Instruction]) -> Liveness {
        Liveness { bits: BTreeMap::new(), before: vec![Live::ALL; code.len() + 1] }
    }

    pub fn of(code: &[Instruction], is_in_memory: impl Fn(Slot) -> bool) -> Liveness {
        let mut counts = BTreeMap::<_, u32>::new();
        code.iter().filter_map(assigned).for_each(|slot| *counts.entry(slot).or_default() += 1);
        let mut busiest: Vec<_> =
            counts.into_iter().filter(|(slot, _)| is_in_memory(*slot)).collect();
        busiest.sort_by_key(|(_, count)| Reverse(*count));
        let bits =
            busiest.iter().zip(0..u64::BITS).map(|((slot, _), bit)| (slot.index(), 1 << bit));
        let mut liveness = Liveness { bits: bits.collect(), before: vec![Live(0); code.len()] };
        liveness.before.push(Live::ALL);
        let effect = |it| (liveness.reads(it), assigned(it).map_or(0, |slot| liveness.bit(slot)));
        let effects: Vec<_> = code.iter().map(effect).collect();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (position, (reads, writes)) in effects.iter().enumerate().rev() {
                let live =
                    Live(liveness.after(position, &code[position].operation).0 & !writes | reads);
                has_changed |= std::mem::replace(&mut liveness.before[position], live) != live;
            }
        }
        liveness
    }

    fn bit(&self, slot: Slot) -> u64 {
        self.bits.get(&slot.index()).copied().unwrap_or(0)
    }

    fn reads(&self, Instruction { operation, .. }: &Instruction) -> u64 {
        let within = |place: &Place, size| {
            self.bits.range(place.extent(size)).fold(0, |all, (_, bit)| all | bit)
        };
        let mut reads = if let Operation::Copy { from, size, .. } = operation {
            within(from, *size)
        } else {
            0
        };
        operation.for_each_operand(|operand| {
            operand.walk(&mut |part| {
                if let Expr::Load(place) | Expr::Age(_, place) = part {
                    reads |= within(place, 1);
                }
            });
        });
        reads
    }

    pub fn before(&self, position: usize) -> Live {
        self.before[position]
    }

    pub fn after(&self, position: usize, operation: &Operation) -> Live {
        match *operation {
            Operation::Jump(Expr::Constant(1), target) => self.before[target as usize],
            Operation::Jump(_, target) => {
                Live(self.before[target as usize].0 | self.before[position + 1].0)
            }
            _ => self.before[position + 1],
        }
    }

    /// Those that are live at some point of an instruction.
    pub fn during(&self, position: usize, operation: &Operation) -> Live {
        Live(self.before(position).0 | self.after(position, operation).0)
    }

    pub fn is_dead(&self, slot: Slot, live: Live) -> bool {
        self.bit(slot) & !live.0 != 0
    }
}

/// The timebases are left out, as they are read without a place.
fn assigned(instruction: &Instruction) -> Option<Slot> {
    let Operation::Assign(to, _) = &instruction.operation else { return None };
    to.fixed().filter(|slot| slot.index() >= Timebase::ALL.len())
}
