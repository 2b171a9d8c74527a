//! Signals: the named values that traces, plots and counterexamples show.

use crate::{Expr, Type};

#[derive(Clone, Debug, PartialEq)]
pub struct Signal {
    /// As the user spelled it.
    pub name: String,
    /// A type of one slot, or a string.
    pub ty: Type,
    /// One expression for each slot of the type. None raises an alarm.
    pub words: Vec<Expr>,
}

impl Signal {
    /// The value that begins at `slot`.
    pub fn stored(name: impl Into<String>, ty: Type, slot: crate::Slot) -> Signal {
        let words = (0..ty.size() as usize).map(|offset| Expr::load(slot + offset)).collect();
        Signal { name: name.into(), ty, words }
    }
}
