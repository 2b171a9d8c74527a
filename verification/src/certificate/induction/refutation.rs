//! The clauses that CaDiCaL learns, as the lemmas of `Refutation.v`.

mod hints;

use std::io::Write;

use self::hints::Hints;
use super::Failure;
use super::gates::{Graph, Literal};

/// The solver reads options from the comments of a DIMACS file, and its bindings offer no other way
/// to set them. With strengthening on the fly, it would use clauses that it never reports.
const OPTIONS: &str = "c --otfs=0\np cnf 0 0\n";

/// Coq would take many minutes to read a longer proof.
const CLAUSE_LIMIT: usize = 300_000;
const NUMBER_LIMIT: usize = 6_000_000;

/// A clause, and the keys of the clauses by which unit propagation shows it.
pub struct Lemma {
    pub clause: Vec<usize>,
    pub hints: Vec<usize>,
}

struct Listener<'a> {
    learnt: Vec<Vec<Literal>>,
    must_stop: &'a dyn Fn() -> bool,
}

impl cadical::Callbacks for Listener<'_> {
    fn terminate(&mut self) -> bool {
        self.learnt.len() > CLAUSE_LIMIT || (self.must_stop)()
    }

    fn max_length(&self) -> i32 {
        i32::MAX
    }

    fn learn(&mut self, clause: &[i32]) {
        let literal = |number: &i32| {
            let positive = Literal::of_node(number.unsigned_abs() as usize);
            if *number < 0 { !positive } else { positive }
        };
        self.learnt.push(clause.iter().map(literal).collect());
    }
}

/// A proof that `doubt` is false.
pub fn refute(
    graph: &Graph,
    doubt: Literal,
    must_stop: &dyn Fn() -> bool,
) -> Result<Vec<Lemma>, Failure> {
    if let Some(is_true) = doubt.as_known() {
        return if is_true { Err(Failure::NotInductive) } else { Ok(Vec::new()) };
    }
    let clauses = cone(graph, doubt);
    let given = clauses.iter().map(|(_, clause)| &clause[..]).chain([std::slice::from_ref(&doubt)]);
    let learnt = solve(given, must_stop)?;
    let mut hints = Hints::new(graph.gates.len(), clauses, doubt);
    for clause in learnt {
        if must_stop() {
            return Err(Failure::OutOfTime);
        }
        hints.derive(clause);
    }
    let lemmas = hints.finish().ok_or(Failure::NoSolver)?;
    let numbers: usize = lemmas.iter().map(|lemma| lemma.clause.len() + lemma.hints.len()).sum();
    if numbers > NUMBER_LIMIT { Err(Failure::TooLarge) } else { Ok(lemmas) }
}

/// The clauses of the gates that `root` depends on, each with its key.
fn cone(graph: &Graph, root: Literal) -> Vec<(usize, Vec<Literal>)> {
    let (mut is_inside, mut clauses) = (vec![false; graph.gates.len()], Vec::new());
    is_inside[root.node()] = true;
    for (node, gate) in graph.gates.iter().enumerate().rev() {
        let Some([a, b]) = gate.filter(|_| is_inside[node]) else { continue };
        (is_inside[a.node()], is_inside[b.node()]) = (true, true);
        let own = Literal::of_node(node);
        clauses.extend((4 * node..).zip([vec![!own, a], vec![!own, b], vec![own, !a, !b]]));
    }
    clauses
}

/// A solver that changes its clauses by learning alone.
fn plain_solver<'a>() -> Option<cadical::Solver<Listener<'a>>> {
    let mut solver = cadical::Solver::with_config("plain").ok()?;
    let mut options = tempfile::NamedTempFile::new().ok()?;
    options.write_all(OPTIONS.as_bytes()).ok()?;
    solver.read_dimacs(options.path()).ok()?;
    Some(solver)
}

fn solve<'a>(
    clauses: impl Iterator<Item = &'a [Literal]>,
    must_stop: &dyn Fn() -> bool,
) -> Result<Vec<Vec<Literal>>, Failure> {
    let mut solver = plain_solver().ok_or(Failure::NoSolver)?;
    solver.set_callbacks(Some(Listener { learnt: Vec::new(), must_stop }));
    let number =
        |literal: &Literal| literal.node() as i32 * if literal.is_negated() { -1 } else { 1 };
    clauses.for_each(|clause| solver.add_clause(clause.iter().map(number)));
    match solver.solve() {
        Some(false) => Ok(solver
            .get_callbacks()
            .map(|listener| std::mem::take(&mut listener.learnt))
            .unwrap_or_default()),
        Some(true) => Err(Failure::NotInductive),
        None if must_stop() => Err(Failure::OutOfTime),
        None => Err(Failure::TooLarge),
    }
}
