//! A few steps of bounded search and induction for all goals at once, in two solvers.
//!
//! The goals lean on each other: the largest set is sought whose members stay unreached in a step if
//! they all were in the steps before it (Flanagan and Leino, 2001).

use std::time::{Duration, Instant};

use super::induction::Unrolling;
use super::model::Model;
use super::problem::Problem;
use super::solver::{Patience, Stopped};
use crate::circuit::Lit;
use crate::{Engine, Goal};

const DEPTH: usize = 3;

/// A goal that takes more conflicts than this in one query is left to the other methods.
const CONFLICT_LIMIT: i32 = 500;

const TIME_A_GOAL: Duration = Duration::from_millis(30);

struct Sweep<'a> {
    model: &'a Model<'a>,
    problem: Problem,
    goals: Vec<Goal>,
    /// The positions of the goals that no step so far can reach.
    unreached: Vec<usize>,
    must_stop: Patience<'a>,
}

pub fn sweep(model: &Model) {
    let board = model.board;
    let mut goals = board.open_goals();
    goals.retain(|goal| !goal.speaks_of_the_future());
    let (problem, outputs) = Problem::of_goals(model, &goals);
    let (started, time) = (Instant::now(), TIME_A_GOAL * goals.len() as u32);
    let must_stop = &|| started.elapsed() >= time || board.must_stop();
    board.show(Engine::Symbolic, "all properties by induction".to_owned());
    let unreached = (0..goals.len()).collect();
    // What it does not get to stays open.
    _ = Sweep { model, problem, goals, unreached, must_stop }.run(&outputs);
}

impl Sweep<'_> {
    fn run(&mut self, outputs: &[Lit]) -> Result<(), Stopped> {
        let (board, inputs) = (self.model.board, self.problem.circuit.inputs());
        let [mut base, mut step] = [false, true]
            .map(|anywhere| Unrolling::new(&self.problem.circuit, anywhere, self.must_stop));
        let (mut steps, mut proved) = (Vec::new(), Vec::new());
        let room = self.model.gate_limit() / (2 * self.problem.circuit.aig.nodes());
        for _ in 0..DEPTH.min(room) {
            self.unreached.retain(|at| board.is_open(self.goals[*at]));
            if self.unreached.is_empty() {
                break;
            }
            steps.push(step.add_step(&self.problem.circuit, &inputs, outputs));
            for is_reached in steps.iter().flat_map(|bad| proved.iter().map(|at: &usize| bad[*at]))
            {
                step.solver.add_clause(&step.aig, [!is_reached]);
            }
            for at in self.inductive(&mut step, &steps)? {
                board.rule_out(Engine::Symbolic, self.goals[at]);
                proved.push(at);
            }
            self.unreached.retain(|at| board.is_open(self.goals[*at]));
            if !self.unreached.is_empty() {
                let bad = base.add_step(&self.problem.circuit, &inputs, outputs);
                self.search(&mut base, &bad)?;
            }
        }
        Ok(())
    }

    /// Whether `assumptions` can hold, unless that is hard to tell.
    fn ask(&self, unrolling: &mut Unrolling, assumptions: &[Lit]) -> Result<Option<bool>, Stopped> {
        unrolling.solver.limit_conflicts(CONFLICT_LIMIT);
        let answer = unrolling.solver.solve(&unrolling.aig, assumptions.iter().copied()).ok();
        if answer.is_none() && (self.must_stop)() { Err(Stopped) } else { Ok(answer) }
    }

    /// The goals that the last of `steps` cannot reach, if none of them was reached before.
    fn inductive(&self, step: &mut Unrolling, steps: &[Vec<Lit>]) -> Result<Vec<usize>, Stopped> {
        let Some((last, earlier)) = steps.split_last() else { return Ok(Vec::new()) };
        let mut candidates = self.unreached.clone();
        loop {
            let count = candidates.len();
            let before = earlier.iter().flat_map(|bad| candidates.iter().map(|at| !bad[*at]));
            let before = step.aig.all(before);
            let (mut assumed, mut waiting) = (before, std::mem::take(&mut candidates));
            waiting.reverse();
            while let Some(at) = waiting.pop() {
                match self.ask(step, &[assumed, last[at]])? {
                    Some(false) => {
                        candidates.push(at);
                        assumed = step.aig.and(assumed, !last[at]);
                    }
                    Some(true) => waiting.retain(|other| !step.solver.value(last[*other])),
                    None => {}
                }
            }
            if candidates.len() == count || before == Lit::TRUE {
                return Ok(candidates);
            }
        }
    }

    /// Posts the goals that the newest step reaches. One behaviour can reach many.
    fn search(&mut self, base: &mut Unrolling, bad: &[Lit]) -> Result<(), Stopped> {
        let mut waiting = std::mem::take(&mut self.unreached);
        waiting.iter().for_each(|at| base.solver.load(&base.aig, bad[*at]));
        waiting.reverse();
        while let Some(at) = waiting.pop() {
            match self.ask(base, &[bad[at]])? {
                Some(false) => {
                    self.unreached.push(at);
                    base.solver.add_clause(&base.aig, [!bad[at]]);
                }
                Some(true) => {
                    let others = waiting.extract_if(.., |other| base.solver.value(bad[*other]));
                    let goals: Vec<_> = others.chain([at]).map(|at| self.goals[at]).collect();
                    let circuit = (&self.problem, &self.model.exact);
                    self.model.post(&goals, circuit, &base.stimulus(), true);
                }
                None => {}
            }
        }
        Ok(())
    }
}
