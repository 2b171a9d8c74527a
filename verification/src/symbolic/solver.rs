//! CaDiCaL, over the literals of a graph. A gate's clauses are added when it is first needed.

use super::abstraction::Theory;
use crate::circuit::{Aig, Lit};

/// Whether to give up.
pub type Patience<'a> = &'a dyn Fn() -> bool;

/// The time for this attempt has run out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

pub struct Solver<'a> {
    inner: cadical::Solver<Watch<'a>>,
    must_stop: Patience<'a>,
    /// The solver's variable for each node, or 0.
    variables: Vec<i32>,
    count: i32,
    theory: Option<&'a Theory>,
}

struct Watch<'a>(Patience<'a>);

impl cadical::Callbacks for Watch<'_> {
    fn terminate(&mut self) -> bool {
        self.0()
    }
}

impl<'a> Solver<'a> {
    pub fn new(must_stop: Patience<'a>) -> Self {
        let mut inner = cadical::Solver::new();
        inner.set_callbacks(Some(Watch(must_stop)));
        inner.add_clause([-1]);
        Solver { inner, must_stop, variables: vec![1], count: 1, theory: None }
    }

    /// A solver whose models also satisfy the theory, as far as that can tell.
    pub fn modulo(aig: &Aig, theory: Option<&'a Theory>, must_stop: Patience<'a>) -> Self {
        let mut solver = Solver { theory, ..Solver::new(must_stop) };
        if let Some(theory) = theory {
            theory.atoms.iter().for_each(|(atom, _)| solver.load(aig, *atom));
            for lemma in &*theory.lemmas.borrow() {
                solver.add_clause(aig, lemma.iter().copied());
            }
        }
        solver
    }

    fn known(&self, lit: Lit) -> Option<i32> {
        let variable = self.variables.get(lit.node()).copied().filter(|variable| *variable != 0)?;
        Some(if lit.is_negated() { -variable } else { variable })
    }

    fn encode(&mut self, aig: &Aig, root: Lit) -> i32 {
        self.variables.resize(self.variables.len().max(aig.nodes()), 0);
        let mut pending = vec![root];
        while let Some(&lit) = pending.last() {
            let operands = aig.gate(lit.node()).filter(|_| self.known(lit).is_none());
            if let Some(missing) =
                operands.into_iter().flatten().find(|operand| self.known(*operand).is_none())
            {
                pending.push(missing);
                continue;
            }
            pending.pop();
            if self.known(lit).is_none() {
                self.count += 1;
                self.variables[lit.node()] = self.count;
            }
            if let Some([Some(a), Some(b)]) =
                operands.map(|both| both.map(|operand| self.known(operand)))
            {
                self.inner.add_clause([-self.count, a]);
                self.inner.add_clause([-self.count, b]);
                self.inner.add_clause([self.count, -a, -b]);
            }
        }
        self.known(root).unwrap_or(1)
    }

    /// Gives `lit` a value in each model, though no clause mentions it.
    pub fn load(&mut self, aig: &Aig, lit: Lit) {
        self.encode(aig, lit);
    }

    pub fn add_clause(&mut self, aig: &Aig, lits: impl IntoIterator<Item = Lit>) {
        let clause: Vec<_> = lits.into_iter().map(|lit| self.encode(aig, lit)).collect();
        self.inner.add_clause(clause);
    }

    /// Whether all clauses and `assumptions` can hold together.
    pub fn solve(
        &mut self,
        aig: &Aig,
        assumptions: impl IntoIterator<Item = Lit>,
    ) -> Result<bool, Stopped> {
        let assumptions: Vec<_> =
            assumptions.into_iter().map(|lit| self.encode(aig, lit)).collect();
        while !(self.must_stop)() {
            if !self.inner.solve_with(assumptions.iter().copied()).ok_or(Stopped)? {
                return Ok(false);
            }
            match self.theory.and_then(|theory| theory.refute(|atom| self.value(atom))) {
                Some(lemma) => self.add_clause(aig, lemma),
                None => return Ok(true),
            }
        }
        Err(Stopped)
    }

    /// Makes the next call stop after this many conflicts.
    pub fn limit_conflicts(&mut self, conflicts: i32) {
        // It fails only for a limit of another name.
        _ = self.inner.set_limit("conflicts", conflicts);
    }

    /// After a satisfiable call. What the solver has not seen is false.
    pub fn value(&self, lit: Lit) -> bool {
        let variable = self
            .known(Lit::of_node(lit.node()))
            .filter(|variable| *variable <= self.inner.max_variable());
        variable.and_then(|variable| self.inner.value(variable)).unwrap_or(false)
            != lit.is_negated()
    }

    /// After an unsatisfiable call: whether this assumption was needed.
    pub fn is_needed(&self, assumption: Lit) -> bool {
        self.known(assumption).is_some_and(|lit| self.inner.failed(lit))
    }
}
