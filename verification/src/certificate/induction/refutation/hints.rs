//! For each learnt clause, the earlier ones from which it follows by unit propagation.
//!
//! What is known without assumptions becomes a lemma of one literal. Coq keeps those as an
//! assignment, so no hint names them.

use super::{Lemma, Literal};

/// Where a clause comes from.
#[derive(Clone, Copy)]
enum Origin {
    /// With its key.
    Gate(usize),
    /// With its position among the steps.
    Step(usize),
}

#[derive(Default)]
struct Step {
    clause: Vec<Literal>,
    hints: Vec<Origin>,
    /// The steps of one literal that it rests on.
    units: Vec<usize>,
}

/// Why a node has its value.
#[derive(Clone, Copy)]
enum Reason {
    Assumed,
    Clause(usize),
    Unit(usize),
}

pub struct Hints {
    /// The first two literals of each are watched.
    clauses: Vec<(Origin, Vec<Literal>)>,
    /// By literal: the clauses to look at when it becomes false.
    watchers: Vec<Vec<usize>>,
    is_true: Vec<bool>,
    reasons: Vec<Reason>,
    is_marked: Vec<bool>,
    /// What has been assigned and is no unit.
    trail: Vec<Literal>,
    steps: Vec<Step>,
}

impl Hints {
    pub fn new(nodes: usize, gates: Vec<(usize, Vec<Literal>)>, given: Literal) -> Hints {
        let mut hints = Hints {
            clauses: Vec::new(),
            watchers: vec![Vec::new(); 2 * nodes],
            is_true: vec![false; 2 * nodes],
            reasons: vec![Reason::Assumed; nodes],
            is_marked: vec![false; nodes],
            trail: Vec::new(),
            steps: Vec::new(),
        };
        gates.into_iter().for_each(|(key, clause)| hints.watch(Origin::Gate(key), clause));
        hints.settle(given, Reason::Assumed);
        hints
    }

    fn is_refuted(&self) -> bool {
        self.steps.last().is_some_and(|step| step.clause.is_empty())
    }

    fn watch(&mut self, origin: Origin, clause: Vec<Literal>) {
        clause[..2]
            .iter()
            .for_each(|literal| self.watchers[literal.code()].push(self.clauses.len()));
        self.clauses.push((origin, clause));
    }

    fn assign(&mut self, literal: Literal, reason: Reason) {
        (self.is_true[literal.code()], self.reasons[literal.node()]) = (true, reason);
        self.trail.push(literal);
    }

    /// Returns a clause that has become false.
    fn propagate(&mut self) -> Option<usize> {
        let mut next = 0;
        while let Some(&literal) = self.trail.get(next) {
            next += 1;
            let (mut watchers, mut conflict) =
                (std::mem::take(&mut self.watchers[(!literal).code()]), None);
            watchers.retain(|&id| conflict.is_some() || self.visit(id, !literal, &mut conflict));
            self.watchers[(!literal).code()] = watchers;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Says whether the clause still watches `falsified`.
    fn visit(&mut self, id: usize, falsified: Literal, conflict: &mut Option<usize>) -> bool {
        let clause = &mut self.clauses[id].1;
        if clause[0] == falsified {
            clause.swap(0, 1);
        }
        let other = clause[0];
        if self.is_true[other.code()] {
            return true;
        }
        if let Some(at) = (2..clause.len()).find(|at| !self.is_true[(!clause[*at]).code()]) {
            clause.swap(1, at);
            self.watchers[clause[1].code()].push(id);
            return false;
        }
        match self.is_true[(!other).code()] {
            true => *conflict = Some(id),
            false => self.assign(other, Reason::Clause(id)),
        }
        true
    }

    /// The step that ends with the clause `last`, and follows the reasons back from there.
    fn explain(&mut self, clause: Vec<Literal>, last: usize) -> Step {
        let (mut step, mut marked) = (Step { clause, ..Step::default() }, Vec::new());
        let (mut next, mut earlier) = (Some(last), self.trail.iter().rev());
        while let Some(id) = next {
            step.hints.push(self.clauses[id].0);
            for node in self.clauses[id].1.iter().map(|literal| literal.node()) {
                if !std::mem::replace(&mut self.is_marked[node], true) {
                    marked.push(node);
                }
            }
            next = earlier.find_map(|literal| match self.reasons[literal.node()] {
                Reason::Clause(id) if self.is_marked[literal.node()] => Some(id),
                _ => None,
            });
        }
        for node in marked {
            self.is_marked[node] = false;
            if let Reason::Unit(unit) = self.reasons[node] {
                step.units.push(unit);
            }
        }
        step.hints.reverse();
        step
    }

    /// Takes `literal` as true for good, with all that follows from it.
    fn settle(&mut self, literal: Literal, reason: Reason) {
        self.assign(literal, reason);
        let conflict = self.propagate();
        for implied in std::mem::take(&mut self.trail) {
            if let Reason::Clause(id) = self.reasons[implied.node()] {
                let step = self.explain(vec![implied], id);
                self.reasons[implied.node()] = Reason::Unit(self.steps.len());
                self.steps.push(step);
            }
        }
        let last = conflict.map(|id| self.explain(Vec::new(), id));
        self.steps.extend(last);
    }

    /// Adds a clause, if it follows and is of use.
    pub fn derive(&mut self, mut clause: Vec<Literal>) {
        if self.is_refuted() || clause.iter().any(|literal| self.is_true[literal.code()]) {
            return;
        }
        clause.retain(|literal| !self.is_true[(!*literal).code()]);
        clause.iter().for_each(|literal| self.assign(!*literal, Reason::Assumed));
        let step = self.propagate().map(|conflict| self.explain(clause.clone(), conflict));
        self.trail.drain(..).for_each(|literal| self.is_true[literal.code()] = false);
        let (position, Some(step)) = (self.steps.len(), step) else { return };
        self.steps.push(step);
        match clause[..] {
            [only] => self.settle(only, Reason::Unit(position)),
            _ => self.watch(Origin::Step(position), clause),
        }
    }

    /// The steps that the empty clause rests on. `None` if it has not been derived.
    pub fn finish(self) -> Option<Vec<Lemma>> {
        self.is_refuted().then_some(())?;
        let mut is_needed = vec![false; self.steps.len()];
        *is_needed.last_mut()? = true;
        for (position, step) in self.steps.iter().enumerate().rev() {
            let lemmas = step
                .hints
                .iter()
                .filter_map(|hint| if let Origin::Step(at) = hint { Some(at) } else { None });
            if is_needed[position] {
                lemmas.chain(&step.units).for_each(|at| is_needed[*at] = true);
            }
        }
        let (mut keys, mut lemmas) = (Vec::new(), Vec::new());
        for (step, is_needed) in self.steps.into_iter().zip(is_needed) {
            keys.push(4 * (lemmas.len() + 1) + 3);
            let key = |hint: &Origin| match *hint {
                Origin::Gate(key) => key,
                Origin::Step(at) => keys[at],
            };
            let clause = step.clause.into_iter().map(Literal::code).collect();
            lemmas.extend(
                is_needed.then(|| Lemma { clause, hints: step.hints.iter().map(key).collect() }),
            );
        }
        Some(lemmas)
    }
}
