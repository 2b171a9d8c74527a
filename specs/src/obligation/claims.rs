//! The properties of an obligation, and the `ltl` formulas that they may rest on.

use std::sync::Arc;

use plcbip_components::{Name, Signal};
use plcbip_connectors::{Claim, Observation, PropertyId};

use crate::script::{Fact, Script};
use crate::temporal::{self, Dual, TooLarge};

#[derive(Default)]
pub struct Claims {
    properties: Vec<PropertyId>,
    formulas: Vec<(PropertyId, Dual)>,
    granted: Vec<Dual>,
    needs_endless_behaviour: bool,
}

impl Claims {
    pub fn grant(&mut self, formula: Option<Dual>) {
        self.granted.extend(formula);
    }

    pub fn list(&mut self, property: PropertyId) {
        self.properties.push(property);
    }

    pub fn ask_for_endless_behaviour(&mut self) {
        self.needs_endless_behaviour = !self.granted.is_empty();
    }

    /// Makes each fact a property. `blame` says what its violation means.
    pub fn add_all(
        &mut self,
        script: &mut Script,
        owner: &Name,
        facts: &[Fact],
        blame: &str,
        signals: &[Signal],
    ) {
        for fact in facts {
            let property = script.property(owner.join(&fact.name.name), fact.name.span);
            script.system.properties[property].signals = signals.to_vec();
            script.claim(property, fact.holds.clone(), blame, fact.span);
            self.properties.push(property);
            self.formulas.extend(fact.formula.map(|formula| (property, formula)));
        }
    }

    /// Returns the properties, and the one that every behaviour ends.
    pub fn finish(mut self, script: &mut Script) -> (Vec<PropertyId>, Option<PropertyId>) {
        if self.formulas.is_empty() && !self.needs_endless_behaviour {
            return (self.properties, None);
        }
        let all_ends = script.property("(all ends)".into(), script.system.atoms[script.atom].span);
        self.formulas.push((all_ends, script.formulas.constant(false)));
        for (property, formula) in self.formulas {
            let refuting =
                self.granted.iter().fold(!formula, |all, one| script.formulas.and(all, *one));
            let property = &mut script.system.properties[property];
            match temporal::translate(&script.formulas, refuting.holds) {
                Ok(automaton) => {
                    property.claim = Claim::Temporal(Observation::Scans, Arc::new(automaton))
                }
                Err(TooLarge) => script.errors.push(temporal::too_large(property.span)),
            }
        }
        (self.properties, Some(all_ends))
    }
}
