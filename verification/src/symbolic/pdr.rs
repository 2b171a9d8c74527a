//! Property-directed reachability (Bradley, 2011; Eén, Mishchenko and Brayton, 2011), over [`Facts`].
//!
//! Frame *i* holds in all states within *i* steps of the initial one. Each cube is kept at the last
//! frame that excludes it. An invariant counts only after a fresh solver has checked it.

mod generalisation;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Outcome;
use super::abstraction::Theory;
use super::fact::{Bound, Fact, FactId, Facts, Statement, Vocabulary};
use super::solver::{Patience, Solver, Stopped};
use crate::circuit::{Circuit, Lit, Stimulus};

/// After this many queries the solvers are made anew, to be rid of their spent clauses.
const RENEWAL: usize = 400;

/// How many queries a new bound counts as, since its gates weigh on all that follow.
const BOUND_WEIGHT: usize = 10;

/// The states in which all these facts hold.
type Cube = Vec<FactId>;

/// States from which these inputs lead to the successor's states, or to a bad output.
struct Obligation {
    cube: Cube,
    raised: Vec<Lit>,
    successor: Option<usize>,
}

struct Frame {
    /// Switches its clauses on.
    switch: Lit,
    cubes: Vec<Cube>,
}

struct Search<'a> {
    facts: Facts,
    inputs: Vec<Lit>,
    frames: Vec<Frame>,
    solver: Solver<'a>,
    /// Knows the circuit alone.
    lifter: Solver<'a>,
    queries: usize,
    facts_at_renewal: usize,
    theory: Option<&'a Theory>,
    must_stop: Patience<'a>,
}

/// What a search has learnt: for each frame, the cubes that it is the last to exclude.
///
/// It stays true of a circuit that gains latches and loses behaviours. After a proof, the states in
/// none of its cubes are the invariant.
#[derive(Default)]
pub struct Lemmas(Vec<Vec<Vec<Statement>>>);

impl Lemmas {
    pub fn cubes(&self) -> impl Iterator<Item = &[Statement]> {
        self.0.iter().flatten().map(Vec::as_slice)
    }
}

/// Goes on from `lemmas`, and leaves them for the next call.
pub fn decide(
    circuit: &Circuit,
    vocabulary: Vocabulary,
    theory: Option<&Theory>,
    lemmas: &mut Lemmas,
    must_stop: Patience,
) -> Result<Outcome, Stopped> {
    let mut search = Search {
        facts: Facts::new(circuit.clone(), vocabulary),
        inputs: circuit.inputs(),
        frames: Vec::new(),
        solver: Solver::new(must_stop),
        lifter: Solver::new(must_stop),
        queries: 0,
        facts_at_renewal: 0,
        theory,
        must_stop,
    };
    search.restore(lemmas);
    let outcome = search.run();
    *lemmas = search.lemmas();
    outcome
}

impl<'a> Search<'a> {
    fn restore(&mut self, lemmas: &Lemmas) {
        for level in 0..lemmas.0.len().max(1) {
            self.add_frame();
            for cube in lemmas.0.get(level).into_iter().flatten() {
                let cube = cube.iter().map(|each| self.facts.of_statement(*each)).collect();
                self.frames[level].cubes.push(cube);
            }
        }
        self.renew();
    }

    fn lemmas(&self) -> Lemmas {
        let stated = |cube: &Cube| cube.iter().map(|fact| self.facts.statement(*fact)).collect();
        Lemmas(self.frames.iter().map(|frame| frame.cubes.iter().map(stated).collect()).collect())
    }

    fn run(&mut self) -> Result<Outcome, Stopped> {
        let bad = self.facts.circuit.bad;
        loop {
            let last = self.frames.len() - 1;
            while self.solve(last, &[bad])? {
                let obligation = self.obligation(&[!bad], None)?;
                if let Some(stimulus) = self.block(obligation, last)? {
                    return Ok(Outcome::Reached(stimulus));
                }
            }
            self.add_frame();
            if let Some(level) = self.propagate()? {
                if !self.is_invariant(level)? {
                    return Ok(Outcome::Inconclusive);
                }
                self.frames.drain(..level);
                return Ok(Outcome::Safe);
            }
        }
    }

    fn fresh_solver(&self) -> Solver<'a> {
        Solver::modulo(&self.facts.circuit.aig, self.theory, self.must_stop)
    }

    fn add_frame(&mut self) {
        self.frames.push(Frame { switch: self.facts.circuit.aig.variable(), cubes: Vec::new() });
    }

    fn outside(&self, cube: &[FactId]) -> Vec<Lit> {
        cube.iter().map(|fact| !self.facts.all[*fact].now).collect()
    }

    fn afterwards(&self, cube: &[FactId]) -> Vec<Lit> {
        cube.iter().map(|fact| self.facts.all[*fact].next).collect()
    }

    fn has_initial_state(&self, cube: &[FactId]) -> bool {
        cube.iter().all(|fact| self.facts.all[*fact].holds_initially)
    }

    fn renew(&mut self) {
        (self.solver, self.lifter, self.queries) =
            (self.fresh_solver(), Solver::new(self.must_stop), 0);
        self.facts_at_renewal = self.facts.all.len();
        let circuit = &self.facts.circuit;
        for latch in &circuit.latches {
            self.solver.add_clause(
                &circuit.aig,
                [!self.frames[0].switch, latch.now.negated_if(!latch.initial)],
            );
        }
        for frame in &self.frames {
            for cube in &frame.cubes {
                self.solver.add_clause(
                    &circuit.aig,
                    self.outside(cube).into_iter().chain([!frame.switch]),
                );
            }
        }
    }

    fn solve(&mut self, level: usize, assumptions: &[Lit]) -> Result<bool, Stopped> {
        let switches =
            self.frames.iter().enumerate().map(|(at, frame)| frame.switch.negated_if(at < level));
        self.solver.solve(&self.facts.circuit.aig, switches.chain(assumptions.iter().copied()))
    }

    /// The part of `cube` that no state of frame `level` outside it can step into. `None` if one can
    /// step into the cube, and then the solver holds that step.
    fn unreachable_part(&mut self, cube: &[FactId], level: usize) -> Result<Option<Cube>, Stopped> {
        self.queries += 1;
        if self.queries + BOUND_WEIGHT * (self.facts.all.len() - self.facts_at_renewal) > RENEWAL {
            self.renew();
        }
        let switch = self.facts.circuit.aig.variable();
        self.solver
            .add_clause(&self.facts.circuit.aig, self.outside(cube).into_iter().chain([!switch]));
        if self.solve(level, &[&[switch][..], &self.afterwards(cube)].concat())? {
            return Ok(None);
        }
        // A core may rest on any of several bounds that imply each other, so differences stay until
        // they are dropped one by one.
        let is_kept = |fact: &Fact| {
            self.solver.is_needed(fact.next) || fact.bound.is_some_and(Bound::is_difference)
        };
        let mut part: Cube =
            cube.iter().copied().filter(|fact| is_kept(&self.facts.all[*fact])).collect();
        if self.has_initial_state(&part) {
            let excluder = cube.iter().find(|fact| !self.facts.all[**fact].holds_initially);
            part = cube
                .iter()
                .copied()
                .filter(|fact| part.contains(fact) || Some(fact) == excluder)
                .collect();
        }
        self.solver.add_clause(&self.facts.circuit.aig, [!switch]);
        Ok(Some(part))
    }

    /// The solver's state, widened to all that its inputs keep from making one of `escapes` true.
    fn obligation(
        &mut self,
        escapes: &[Lit],
        successor: Option<usize>,
    ) -> Result<Obligation, Stopped> {
        let state: Vec<_> =
            self.facts.circuit.latches.iter().map(|latch| self.solver.value(latch.now)).collect();
        let inputs: Vec<_> =
            self.inputs.iter().map(|input| input.negated_if(!self.solver.value(*input))).collect();
        let (mut values, mut bounds) = self.facts.describe(&state);
        let switch = self.facts.circuit.aig.variable();
        let (aig, all) = (&self.facts.circuit.aig, &self.facts.all);
        self.lifter.add_clause(aig, escapes.iter().copied().chain([!switch]));
        let given = bounds.iter().chain(&values).map(|fact| all[*fact].now);
        if !self
            .lifter
            .solve(aig, [switch].into_iter().chain(inputs.iter().copied()).chain(given))?
        {
            // A predicate also limits the inputs that are atoms, which the lifter does not know.
            let is_atom = |lit| self.theory.is_some_and(|theory| theory.meaning(lit).is_some());
            values.retain(|fact| self.lifter.is_needed(all[*fact].now) || is_atom(all[*fact].now));
        }
        self.lifter.add_clause(aig, [!switch]);
        // The solver's cores lean toward what comes first, and generalising drops from the end.
        let is_difference = |fact: &FactId| all[*fact].bound.is_some_and(Bound::is_difference);
        let size = |fact: &FactId| all[*fact].bound.map(|bound| bound.least.abs());
        bounds.sort_by_key(|fact| (!is_difference(fact), size(fact)));
        let raised = inputs.into_iter().filter(|input| !input.is_negated()).collect();
        Ok(Obligation { cube: [values, bounds].concat(), raised, successor })
    }

    /// Excludes `bad` from frame `level`, or returns the inputs that lead to it.
    fn block(&mut self, bad: Obligation, level: usize) -> Result<Option<Stimulus>, Stopped> {
        let (mut obligations, mut queue) = (vec![bad], BinaryHeap::from([(Reverse(level), 0)]));
        while let Some((Reverse(level), id)) = queue.pop() {
            let cube = obligations[id].cube.clone();
            if self.has_initial_state(&cube) {
                let chain = std::iter::successors(Some(id), |id| obligations[*id].successor);
                return Ok(Some(chain.map(|id| obligations[id].raised.clone()).collect()));
            }
            let inside: Vec<_> = self.outside(&cube).into_iter().map(|lit| !lit).collect();
            let excluded_up_to = if !self.solve(level, &inside)? {
                level
            } else if let Some(part) = self.unreachable_part(&cube, level - 1)? {
                self.learn(part, level)?
            } else {
                let escapes: Vec<_> = self.afterwards(&cube).into_iter().map(|lit| !lit).collect();
                obligations.push(self.obligation(&escapes, Some(id))?);
                queue.extend([(Reverse(level), id), (Reverse(level - 1), obligations.len() - 1)]);
                continue;
            };
            queue.extend(
                (excluded_up_to + 1 < self.frames.len())
                    .then_some((Reverse(excluded_up_to + 1), id)),
            );
        }
        Ok(None)
    }

    fn exclude(&mut self, cube: Cube, level: usize) {
        for frame in &mut self.frames[..=level] {
            frame.cubes.retain(|known| !cube.iter().all(|fact| known.contains(fact)));
        }
        self.solver.add_clause(
            &self.facts.circuit.aig,
            self.outside(&cube).into_iter().chain([!self.frames[level].switch]),
        );
        self.frames[level].cubes.push(cube);
    }

    /// Moves each cube as far forward as it goes. Returns a frame that equals the one before it.
    fn propagate(&mut self) -> Result<Option<usize>, Stopped> {
        for level in 1..self.frames.len() - 1 {
            for cube in self.frames[level].cubes.clone() {
                if self.frames[level].cubes.contains(&cube)
                    && !self.solve(level, &self.afterwards(&cube))?
                {
                    self.exclude(cube, level + 1);
                }
            }
            if self.frames[level].cubes.is_empty() {
                return Ok(Some(level + 1));
            }
        }
        Ok(None)
    }

    /// Whether frame `level` holds initially, is kept by every step, and allows no bad output.
    fn is_invariant(&self, level: usize) -> Result<bool, Stopped> {
        let (circuit, mut checker) = (&self.facts.circuit, self.fresh_solver());
        let cubes = || self.frames[level..].iter().flat_map(|frame| &frame.cubes);
        let start = circuit.step(&mut circuit.initial_state(), []);
        cubes().for_each(|cube| checker.add_clause(&circuit.aig, self.outside(cube)));
        for cube in cubes() {
            if !self.outside(cube).iter().any(|lit| lit.value(&start))
                || checker.solve(&circuit.aig, self.afterwards(cube))?
            {
                return Ok(false);
            }
        }
        Ok(!checker.solve(&circuit.aig, [circuit.bad])?)
    }
}

/// The least number above `failed` that `accepts`, given that `good` is one.
pub fn bisect<E>(
    mut failed: i128,
    mut good: i128,
    mut accepts: impl FnMut(i128) -> Result<bool, E>,
) -> Result<i128, E> {
    while good - failed > 1 {
        let middle = failed + (good - failed) / 2;
        *if accepts(middle)? { &mut good } else { &mut failed } = middle;
    }
    Ok(good)
}
