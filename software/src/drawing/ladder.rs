//! Rungs to the stack dialect of IL, by the translation that `verification/coq/LadderToIl.v` proves
//! correct. It follows the one for the semantics of IL, LD and SFC in the CertPLC framework.
//!
//! There a rung is a *front*, a formula over contacts, and a *rear*, a tree whose leaves are coils.
//! A drawing only has wires, so both are recovered by series-parallel reduction.

mod circuit;
mod listing;

use plcbip_components::{Diagnostic, Name, Span};

use self::circuit::Circuit;
use self::listing::Listing;
use crate::address::Address;
use crate::check::Checked;
use crate::profile::Conventions;
use crate::syntax::Pou;

/// The body of a POU in LD as stack IL, one instruction a line.
///
/// The error says what the translation does not cover: anything but plain and negated contacts,
/// coils, jumps and labels in series and parallel, or a rung that would mean something else in IL.
pub fn stack_il(
    pou: &Pou,
    conventions: &Conventions,
    address_of_global: &dyn Fn(&Name) -> Option<Address>,
) -> Result<String, Diagnostic> {
    let is_alone = pou.actions.is_empty() && pou.errors.is_empty();
    let Some(drawing) = pou.drawing.as_ref().filter(|_| is_alone) else {
        return uncovered(pou.name.span, "a POU that is not one ladder diagram");
    };
    let schedule = drawing.schedule(conventions)?;
    let circuit = Circuit::reduced(drawing, &schedule, conventions)?;
    let listing = Listing::new(&circuit, pou, drawing, &schedule, conventions, address_of_global)?;
    listing.all_rungs()
}

fn uncovered<T>(span: Span, what: &str) -> Checked<T> {
    Err(Diagnostic::error(span, format!("the translation of rungs to IL does not cover {what}")))
}
