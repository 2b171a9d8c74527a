//! The slots that code can read or write, as ranges.
//!
//! An indexed place counts as all from its first slot to its last. That can be too much, but a
//! program with thousands of accesses to a large array is then as quick to set up as any other.

use std::ops::Range;

use plcbip_components::{Action, Expr, Operation, Slot};

#[derive(Default)]
pub struct Footprint(Vec<Range<u32>>);

impl Footprint {
    pub fn reads<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Footprint {
        let mut footprint = Footprint::default();
        exprs.into_iter().for_each(|expr| footprint.add_reads(expr));
        footprint
    }

    /// All that an action reads, if it writes nothing.
    pub fn operands(action: &Action) -> Footprint {
        let mut footprint = Footprint::default();
        for operation in action.operations() {
            operation.for_each_operand(|operand| footprint.add_reads(operand));
        }
        footprint
    }

    pub fn writes(action: &Action) -> Footprint {
        let mut footprint = Footprint::default();
        action
            .operations()
            .filter_map(Operation::written_extent)
            .for_each(|extent| footprint.add(extent));
        footprint
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// In ascending order, and apart from each other.
    pub fn into_ranges(mut self) -> Vec<Range<u32>> {
        self.0.sort_unstable_by_key(|range| range.start);
        self.0.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        self.0
    }

    fn add_reads(&mut self, expr: &Expr) {
        expr.walk(&mut |part| match part {
            Expr::Load(place) => self.add(place.extent(1)),
            Expr::Now(timebase) => self.add_slot(timebase.slot()),
            Expr::Age(timebase, clock) => {
                self.add_slot(timebase.slot());
                self.add(clock.extent(1));
            }
            _ => {}
        });
    }

    fn add_slot(&mut self, slot: Slot) {
        self.0.push(slot.raw()..slot.raw() + 1);
    }

    fn add(&mut self, extent: Range<usize>) {
        self.0.push(extent.start as u32..extent.end as u32);
    }
}
