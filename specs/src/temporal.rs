//! Linear temporal logic.
//!
//! One monitor latches the formula's conditions at each observation. A search reads these slots
//! with the automaton of the negation. For runs, a second monitor tells when a prefix has settled
//! the formula.

mod formula;
mod prefix;
mod reader;
mod tableau;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use plcbip_components::{Diagnostic, Span};
use plcbip_connectors::property::Buchi;
use plcbip_connectors::{Claim, PropertyId};
use plcbip_software::{Checked, syntax};

use self::formula::FormulaId;
pub use self::formula::{Dual, Formulas};
pub use self::prefix::ways_in;
pub use self::reader::{Conditions, Latches, Reader};
pub use self::tableau::{TooLarge, translate};
use crate::monitor::MonitorBuilder;

pub fn add(
    mut monitor: MonitorBuilder,
    id: PropertyId,
    formula: &syntax::Expr,
    fair: &[syntax::Expr],
) -> Checked<()> {
    let (mut formulas, mut latches) = Default::default();
    let mut reader = Reader::new(&mut monitor, &mut formulas, &mut latches);
    let claim = reader.formula(formula)?;
    let fair = fair.iter().map(|condition| reader.fairness(condition)).collect::<Checked<_>>()?;
    monitor.clauses.push(latches.update());
    let too_large = |TooLarge| too_large(formula.span);
    let refuting = Buchi { fair, ..translate(&formulas, claim.fails).map_err(too_large)? };
    let satisfying = factors(&formulas, claim.holds).map_err(too_large)?;
    let observes = monitor.observes;
    let dating = monitor.dating();
    let system = monitor.finish();
    prefix::add(system, id, (observes, dating), &satisfying, &refuting);
    system.properties[id].claim = Claim::Temporal(observes, Arc::new(refuting));
    Ok(())
}

pub fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error(span, "the automaton of this formula is too large")
        .hint("state its parts as properties of their own")
}

/// Automata that together accept `formula`. That of a conjunction grows as the product of its
/// parts, so it is split where it has to be.
pub fn factors(formulas: &Formulas, formula: FormulaId) -> Result<Vec<Buchi>, TooLarge> {
    translate(formulas, formula).map(|whole| vec![whole]).or_else(|TooLarge| {
        formulas.conjuncts(formula).into_iter().map(|part| translate(formulas, part)).collect()
    })
}
