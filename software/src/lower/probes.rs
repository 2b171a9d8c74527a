//! The counters of [`coverage`](crate::coverage).

use plcbip_components::{self as flat, Binary, Operation, Scalar, Span, Type, Word};

use super::Lowering;
use crate::graph::{Node, assemble};
use crate::typed::{Count, Datum};

impl Lowering<'_> {
    /// A call from a property, a clause or the plant is none of the program's.
    pub(super) fn count(&mut self, Count { probe, when, by }: &Count) {
        if !self.is_running_program() {
            return;
        }
        let slot = self.project.probes.all[*probe].slot.unwrap_or_else(|| {
            self.allocate("__probe".into(), &Datum::default_of(Type::LINT), None)
        });
        self.project.probes.all[*probe].slot = Some(slot);
        let ((), nodes) = self.apart(|lowering| {
            let (holds, step) = (lowering.value(when), flat::Expr::Constant(*by as Word));
            let next = flat::Expr::load(slot).binary(Binary::Add, Scalar::I64, step);
            lowering.when(holds, Span::NOWHERE, |lowering| {
                lowering.operation(Operation::Assign(slot.into(), next), Span::NOWHERE);
            });
        });
        self.nodes.push(Node::Count(assemble(nodes)));
    }
}
