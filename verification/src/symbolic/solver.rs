//! CaDiCaL, over the literals of a graph. A gate's clauses are added when it is first needed.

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
        Solver { inner, must_stop, variables: vec![1], count: 1 }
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
        if (self.must_stop)() {
            return Err(Stopped);
        }
        let assumptions: Vec<_> =
            assumptions.into_iter().map(|lit| self.encode(aig, lit)).collect();
        self.inner.solve_with(assumptions).ok_or(Stopped)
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
