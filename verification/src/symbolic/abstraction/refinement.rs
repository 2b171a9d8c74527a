//! The predicates that rule out a path of the abstraction which the system cannot take.
//!
//! What the path needs is carried back from its end, step by step, until it contradicts itself or the
//! initial state. Any time may pass between the steps. So the reason is never that a timer needs
//! more scans than the path has, which would take one predicate for each scan of its preset.

use super::Abstraction;
use super::linear::{Reasons, Row, Sum, Variable, eliminate};
use crate::circuit::{Lit, Stimulus};

/// Before which steps time may pass.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Waiting {
    Anywhere,
    /// Before one that changes no latch that matters, as if it were repeated.
    WhereIdle,
    /// The same, where every latch matters. So no timer is overlooked that ends the wait.
    WhereAllIsIdle,
}

struct Retreat<'a> {
    abstraction: &'a Abstraction,
    waiting: Waiting,
    /// What the rest of the path needs of the quantities, and the latches on which it depends.
    rows: Vec<Row>,
    latches: Vec<usize>,
    /// All that has been needed between two steps. Reasons are positions in this.
    needed: Vec<Sum>,
}

/// `None` if the path looks possible.
pub fn predicates(abstraction: &Abstraction, stimulus: &Stimulus) -> Option<Vec<Sum>> {
    let (circuit, mut state) = (&abstraction.circuit, abstraction.circuit.initial_state());
    let steps: Vec<_> =
        stimulus.iter().map(|raised| circuit.step(&mut state, raised.iter().copied())).collect();
    let last = steps.iter().position(|nodes| circuit.bad.value(nodes))?;
    [Waiting::Anywhere, Waiting::WhereIdle, Waiting::WhereAllIsIdle].into_iter().find_map(
        |waiting| {
            let (rows, latches, needed) = Default::default();
            let mut retreat = Retreat { abstraction, waiting, rows, latches, needed };
            let reasons = retreat.along(&steps[..=last]).err()?;
            Some(reasons.into_iter().map(|at| retreat.needed[at].clone()).collect())
        },
    )
}

impl Retreat<'_> {
    fn along(&mut self, steps: &[Vec<bool>]) -> Result<(), Reasons> {
        let abstraction = self.abstraction;
        let mut roots = vec![abstraction.circuit.bad];
        for nodes in steps.iter().rev() {
            self.step_back(nodes, roots)?;
            let all = self.rows.iter().cloned().chain(abstraction.theory.bounds(|_| true));
            eliminate(all.collect(), |_| true)?;
            for row in &mut self.rows {
                row.reasons.push(self.needed.len());
                self.needed.push(row.sum.clone());
            }
            roots = self.latches.iter().map(|at| abstraction.circuit.latches[*at].next).collect();
        }
        self.substitute(|variable| abstraction.initial(variable));
        eliminate(std::mem::take(&mut self.rows), |_| true).map(drop)
    }

    fn substitute(&mut self, mut value: impl FnMut(Variable) -> Sum) {
        let replace = |row: Row| Some(Row { sum: row.sum.substituted(&mut value)?, ..row });
        self.rows = std::mem::take(&mut self.rows).into_iter().filter_map(replace).collect();
    }

    /// `roots` must keep the values that they have in `nodes`.
    fn step_back(&mut self, nodes: &[bool], mut roots: Vec<Lit>) -> Result<(), Reasons> {
        let abstraction = self.abstraction;
        let Abstraction { circuit, theory, .. } = abstraction;
        let next = |variable| {
            abstraction.quantity(variable)?.next.iter().find(|(when, _)| when.value(nodes))
        };
        self.substitute(|variable| {
            roots.extend(next(variable).map(|(when, _)| *when));
            next(variable).map_or(Sum::of(variable), |(_, sum)| sum.clone())
        });
        let has_changed = |at: &usize| {
            circuit.latches[*at].now.value(nodes) != circuit.latches[*at].next.value(nodes)
        };
        let mut afterwards = std::mem::take(&mut self.latches);
        if self.waiting == Waiting::WhereAllIsIdle {
            let is_plain = |at: &usize| theory.meaning(circuit.latches[*at].now).is_none();
            afterwards = (0..circuit.latches.len()).filter(is_plain).collect();
            roots.extend(afterwards.iter().map(|at| circuit.latches[*at].next));
        }
        self.justify(nodes, roots);
        let is_idle = !afterwards.iter().chain(&self.latches).any(has_changed);
        let is_local = |variable| abstraction.quantity(variable).is_none();
        if is_idle || self.waiting == Waiting::Anywhere {
            let wait = Sum::of(theory.spare());
            self.substitute(|variable| {
                let pace = next(variable).map_or(0, |(_, sum)| abstraction.pace(variable, sum));
                Sum::of(variable).plus(pace, &wait).unwrap_or(Sum::of(variable))
            });
            self.rows.push(Row { sum: wait, reasons: Vec::new() });
        }
        self.rows.extend(theory.bounds(is_local));
        self.rows = eliminate(std::mem::take(&mut self.rows), is_local)?;
        Ok(())
    }

    /// Takes note of inequalities and latches that are enough to give `roots` their values.
    fn justify(&mut self, nodes: &[bool], mut roots: Vec<Lit>) {
        let Abstraction { circuit, theory, .. } = self.abstraction;
        let mut is_needed = vec![false; nodes.len()];
        while let Some(node) = roots.pop().map(Lit::node) {
            if std::mem::replace(&mut is_needed[node], true) {
                continue;
            }
            match circuit.aig.gate(node) {
                Some(operands) if nodes[node] => roots.extend(operands),
                Some(operands) => {
                    let false_ones = operands.into_iter().filter(|each| !each.value(nodes));
                    roots.extend(false_ones.min_by_key(|each| (!is_needed[each.node()], *each)));
                }
                None => {
                    let sum = theory.meaning(Lit::of_node(node).negated_if(!nodes[node]));
                    self.rows.extend(sum.map(|sum| Row { sum, reasons: Vec::new() }));
                }
            }
        }
        let is_plain = |now: Lit| is_needed[now.node()] && theory.meaning(now).is_none();
        self.latches =
            (0..circuit.latches.len()).filter(|at| is_plain(circuit.latches[*at].now)).collect();
    }
}
