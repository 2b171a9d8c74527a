//! The first violation, witness and trigger of each property, and the verdicts that follow.

use index_vec::{IndexVec, index_vec};
use plcbip_components::{AlarmId, Signal, Word};
use plcbip_connectors::{Claim, Meaning, PropertyId, System};

use super::{Doubt, Ending, Finding, PropertyOutcome, Verdict};
use crate::{Raised, Standing, evaluate};

#[derive(Clone, Default)]
struct Entry {
    violation: Option<Finding>,
    witness: Option<Finding>,
    /// The step count at which the premise was first met.
    trigger: Option<u64>,
}

pub struct Ledger<'s> {
    system: &'s System,
    entries: IndexVec<PropertyId, Entry>,
}

impl<'s> Ledger<'s> {
    pub fn new(system: &'s System) -> Self {
        Ledger { system, entries: index_vec![Entry::default(); system.properties.len()] }
    }

    /// Enters the alarms of a step, but for a fault.
    pub fn enter(&mut self, alarms: &[Raised], steps: u64, state: &[Word]) {
        let system = self.system;
        for raised in alarms {
            let (first, property) = match system.alarms[raised.alarm].meaning {
                Meaning::Violation(property) => (&mut self.entries[property].violation, property),
                Meaning::Witness(property) => (&mut self.entries[property].witness, property),
                Meaning::Trigger(property) => {
                    self.entries[property].trigger.get_or_insert(steps);
                    continue;
                }
                Meaning::Fault => continue,
            };
            first.get_or_insert_with(|| Finding {
                signals: signals_of(system, property, state),
                ..finding(system, raised, steps)
            });
        }
    }

    /// Whether this alarm would change an entry or end the run.
    pub fn awaits(&self, alarm: AlarmId) -> bool {
        match self.system.alarms[alarm].meaning {
            Meaning::Violation(property) => self.entries[property].violation.is_none(),
            Meaning::Witness(property) => self.entries[property].witness.is_none(),
            Meaning::Trigger(property) => self.entries[property].trigger.is_none(),
            Meaning::Fault => true,
        }
    }

    /// Enters the failure that ends a run against a built-in property.
    pub fn enter_failure(&mut self, property: PropertyId, failure: &Finding, state: &[Word]) {
        let signals = signals_of(self.system, property, state);
        self.entries[property].violation.get_or_insert(Finding { signals, ..failure.clone() });
    }

    /// Forgets all that came after this many steps.
    pub fn go_back(&mut self, steps: u64) {
        for entry in &mut self.entries {
            entry.violation.take_if(|finding| finding.steps > steps);
            entry.witness.take_if(|finding| finding.steps > steps);
            entry.trigger.take_if(|first| *first > steps);
        }
    }

    pub fn standing(&self, property: PropertyId) -> Standing {
        let entry = &self.entries[property];
        Standing {
            verdict: verdict(&self.system.properties[property].claim, entry, &Ending::Limit),
            since: entry.violation.as_ref().or(entry.witness.as_ref()).map(|first| first.time),
        }
    }

    pub fn close(self, ending: &Ending) -> IndexVec<PropertyId, PropertyOutcome> {
        let properties = self.entries.into_iter().zip(&self.system.properties);
        properties
            .map(|(entry, property)| PropertyOutcome {
                verdict: verdict(&property.claim, &entry, ending),
                is_triggered: entry.trigger.is_some(),
                finding: entry.violation.or(entry.witness),
            })
            .collect()
    }
}

/// An alarm as a finding, without signals.
#[cold]
pub fn finding(system: &System, raised: &Raised, steps: u64) -> Finding {
    let alarm = &system.alarms[raised.alarm];
    Finding {
        time: raised.time,
        steps,
        alarm: Some(raised.alarm),
        message: alarm.message.clone(),
        span: alarm.span,
        value: raised.value,
        signals: Vec::new(),
    }
}

#[cold]
fn signals_of(system: &System, property: PropertyId, state: &[Word]) -> Vec<Vec<Word>> {
    let words = |signal: &Signal| signal.words.iter().map(|word| evaluate(word, state)).collect();
    system.properties[property].signals.iter().map(words).collect()
}

fn verdict(claim: &Claim, entry: &Entry, ending: &Ending) -> Verdict {
    use Claim::{Appointment, NoDeadlock, NoRuntimeError, Reachable, Safety, Temporal};
    match claim {
        _ if entry.violation.is_some() => Verdict::Violated,
        Claim::Recoverable(_) => Verdict::Undecided(Doubt::NeedsAllBehaviours),
        Appointment | Reachable | Temporal(..) if entry.witness.is_some() => Verdict::Held,
        _ if *ending == Ending::Assumptions => Verdict::Undecided(Doubt::Assumptions),
        NoDeadlock | NoRuntimeError | Safety => Verdict::Held,
        Appointment => Verdict::Undecided(Doubt::InstantNotObserved),
        Reachable => Verdict::Undecided(Doubt::NotReached),
        Temporal(..) => Verdict::Undecided(Doubt::Unsettled),
    }
}
