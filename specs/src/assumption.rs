//! Assumptions: a monitor that makes void each step after which one of them is false.
//!
//! One that cannot be evaluated, as with an index out of bounds, is a runtime error.

use std::collections::HashSet;

use plcbip_components::{Action, ActionBuilder, AtomId, Expr, Operation, Slot, Span, Timebase};
use plcbip_connectors::{Member, Part, Participation, PortRef, System};
use plcbip_software::{Checked, syntax};

use crate::monitor::{MonitorBuilder, Scope};

pub struct Assumptions {
    atom: AtomId,
    conjuncts: Vec<(Expr, Span)>,
    /// The slots of `prev` and `held`, which stay as they are throughout a scan.
    history: HashSet<Slot>,
}

impl Assumptions {
    /// Adds the monitor, at the system's default observation.
    pub fn add(scope: Scope, conditions: &[syntax::Expr]) -> Checked<Assumptions> {
        let observes = scope.system.timing.observation();
        let mut monitor = MonitorBuilder::new(scope, "(assumptions)".into(), None, observes);
        let mut conjuncts = Vec::new();
        for condition in conditions {
            let mut parts = Vec::new();
            monitor.condition(condition)?.into_conjuncts(&mut parts);
            let first = conjuncts.len();
            conjuncts.extend(parts.into_iter().map(|part| (part, condition.span)));
            monitor.clauses.extend(conjuncts[first..].iter().map(|part| assume([part])));
        }
        let mut history = HashSet::from([Timebase::Scan.slot()]);
        monitor.past.update().for_each_write(&mut |slot| _ = history.insert(slot));
        let atom = monitor.atom;
        monitor.finish();
        Ok(Assumptions { atom, conjuncts, history })
    }

    /// A member of `startCyc`, to come after the one that samples the inputs. It assumes all that
    /// is settled by then, so that the program never runs, and never fails, on inputs that are ruled
    /// out. `is_settled` tells the slots that keep their value until the observation.
    pub fn screen(&self, system: &mut System, is_settled: impl Fn(Slot) -> bool) -> Option<Member> {
        let action = assume(self.conjuncts.iter().filter(|(conjunct, _)| {
            let mut is_known = true;
            conjunct.for_each_read(&mut |slot| {
                is_known &= is_settled(slot) || self.history.contains(&slot)
            });
            is_known
        }));
        if action.is_empty() {
            return None;
        }
        let port = system.atoms[self.atom].add_passive_port("startCyc", &Action::default());
        let part = Part::Port(PortRef { atom: self.atom, port });
        Some(Member { action, ..Member::new(Participation::Required, part) })
    }
}

fn assume<'a>(conjuncts: impl IntoIterator<Item = &'a (Expr, Span)>) -> Action {
    let mut action = ActionBuilder::default();
    for (conjunct, span) in conjuncts {
        action.push(Operation::Assume(conjunct.clone()), *span);
    }
    action.finish()
}
