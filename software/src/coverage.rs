//! Probes: counters in the user's code, which tell what a run has reached.
//!
//! The checker places them, so code that nothing calls has its probes too. All instances of a POU
//! share them. They are no part of the program: it cannot read them, and they add no step.

use index_vec::IndexVec;
use plcbip_components::{Name, Slot, Span, Word};
use rustc_hash::FxHashMap;

use crate::typed::PouId;

index_vec::define_index_type! {
    pub struct ProbeId = u32;
}

/// What a probe counts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Point {
    /// The calls of a POU or an action.
    Routine(Name),
    /// A statement, a line of IL, or what an element of a drawing does.
    Statement,
    /// One way out of a decision.
    Branch,
    /// The times that a step was entered.
    Step(Name),
    /// The firings of a transition, with the steps on its two sides.
    Transition(Name),
}

#[derive(Clone, Debug)]
pub struct Probe {
    pub point: Point,
    pub span: Span,
    pub pou: PouId,
    /// Only code that the scenario can call is laid out.
    pub(crate) slot: Option<Slot>,
}

#[derive(Default)]
pub struct Probes {
    pub(crate) all: IndexVec<ProbeId, Probe>,
    /// A step is entered from many places in the code of its chart.
    steps: FxHashMap<(PouId, Name), ProbeId>,
}

impl Probes {
    pub(crate) fn place(&mut self, pou: PouId, point: Point, span: Span) -> ProbeId {
        let probe = Probe { point: point.clone(), span, pou, slot: None };
        match point {
            Point::Step(name) => {
                *self.steps.entry((pou, name)).or_insert_with(|| self.all.push(probe))
            }
            _ => self.all.push(probe),
        }
    }

    /// Each probe, with its count in `state`.
    pub fn counts<'a>(&'a self, state: &'a [Word]) -> impl Iterator<Item = (&'a Probe, u64)> {
        // A count that is taken back is below zero for a moment, in which a run may end.
        let count = |slot: Slot| u64::try_from(state[slot.index()] as i64).unwrap_or(0);
        self.all.iter().map(move |probe| (probe, probe.slot.map_or(0, count)))
    }
}
