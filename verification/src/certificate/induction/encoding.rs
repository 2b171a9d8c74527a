//! Expressions and statements as gates, as `Encoding.v` builds them.

use std::rc::Rc;

use super::gates::{Graph, Literal};
use super::numbers::Number;
use crate::certificate::language::{Event, Expr, Loop, Stmt};

/// Coq would take many minutes for more gates, or for more expressions and merged variables.
const GATE_LIMIT: usize = 1_000_000;
const WORK_LIMIT: usize = 20_000_000;

/// No loop gets more passes than this.
const PASS_LIMIT: usize = 5000;

pub type Memory = Vec<Rc<Number>>;

#[derive(Clone)]
pub struct Progress {
    pub contents: Memory,
    /// Neither void nor stopped.
    pub alive: Literal,
    /// A forbidden event has been reported.
    pub raised: Literal,
}

/// With the condition that the statement has stopped after a forbidden event.
pub type Outcome = (Progress, Literal);

/// How often loops are unrolled.
#[derive(Clone, Copy)]
pub enum Unrolling {
    /// Until they could have ended this many times. Each loop notes the passes that it has made.
    Trial(usize),
    AsNoted,
}

pub struct Encoder<'a> {
    pub graph: Graph,
    forbidden: &'a [Event],
    unrolling: Unrolling,
    work: usize,
    pub has_cut_a_loop: bool,
}

/// A place in a trie of `Table.v`.
#[derive(Clone, Copy, Default)]
pub struct Branch {
    path: usize,
    depth: u32,
}

impl Branch {
    /// Its position among the variables.
    pub fn index(self) -> usize {
        (1 << self.depth) + self.path - 1
    }

    /// The branches of the even keys and of the odd ones.
    pub fn sides(self) -> [Branch; 2] {
        [0, 1].map(|bit| Branch { path: self.path + (bit << self.depth), depth: self.depth + 1 })
    }
}

impl Progress {
    fn is_dead(&self) -> bool {
        self.alive == Literal::FALSE
    }
}

impl<'a> Encoder<'a> {
    pub fn new(forbidden: &'a [Event], unrolling: Unrolling) -> Self {
        Encoder { graph: Graph::default(), forbidden, unrolling, work: 0, has_cut_a_loop: false }
    }

    /// Once it is, the gates mean nothing.
    pub fn is_exhausted(&self) -> bool {
        self.work > WORK_LIMIT || self.graph.gates.len() > GATE_LIMIT
    }

    fn evaluate(&mut self, before: &Memory, now: &Memory, expr: &Expr) -> Number {
        self.work += 1;
        match expr {
            _ if self.is_exhausted() => Number::constant(0),
            Expr::Const(value) => Number::constant(value.clone()),
            Expr::Var(variable) => Number::clone(&now[variable.index()]),
            Expr::Old(inner) => self.evaluate(before, before, inner),
            Expr::Apply(operator, both) => {
                let [left, right] =
                    both.each_ref().map(|operand| self.evaluate(before, now, operand));
                self.graph.operate(*operator, &left, &right)
            }
            Expr::Wrap(ty, inner) => {
                let number = self.evaluate(before, now, inner);
                self.graph.wrap(*ty, number)
            }
            Expr::ShiftRight(inner, places) => {
                let number = self.evaluate(before, now, inner);
                self.graph.shift(*places, &number)
            }
            Expr::Select(operands) => {
                let condition = self.test(before, now, &operands[0]);
                if let Some(holds) = condition.as_known() {
                    return self.evaluate(before, now, &operands[if holds { 1 } else { 2 }]);
                }
                let [then, otherwise] =
                    [1, 2].map(|side| self.evaluate(before, now, &operands[side]));
                self.graph.choose(condition, &then, &otherwise)
            }
        }
    }

    pub fn test(&mut self, before: &Memory, now: &Memory, condition: &Expr) -> Literal {
        let number = self.evaluate(before, now, condition);
        self.graph.truth(&number)
    }

    fn merge(&mut self, condition: Literal, first: &mut Memory, second: &Memory, at: Branch) {
        let ([evens, odds], index) = (at.sides(), at.index());
        if index < first.len() {
            self.merge(condition, first, second, evens);
            if !Rc::ptr_eq(&first[index], &second[index]) {
                first[index] = Rc::new(self.graph.choose(condition, &first[index], &second[index]));
            }
            self.merge(condition, first, second, odds);
        }
    }

    pub fn join(
        &mut self,
        condition: Literal,
        (mut first, first_fails): Outcome,
        (second, second_fails): Outcome,
    ) -> Outcome {
        let fails = self.graph.mux(condition, first_fails, second_fails);
        let alive = self.graph.mux(condition, first.alive, second.alive);
        if first.is_dead() {
            first = second;
        } else if !second.is_dead() {
            self.work += first.contents.len() / 4;
            self.merge(condition, &mut first.contents, &second.contents, Branch::default());
            first.raised = self.graph.mux(condition, first.raised, second.raised);
        }
        (Progress { alive, ..first }, fails)
    }

    pub fn perform(&mut self, before: &Memory, stmt: &Stmt, mut now: Progress) -> Outcome {
        match stmt {
            _ if self.is_exhausted() => now.alive = Literal::FALSE,
            Stmt::Assign(to, value) => {
                now.contents[to.index()] = Rc::new(self.evaluate(before, &now.contents, value))
            }
            Stmt::Choose(to, bounds) => {
                let bounds =
                    bounds.each_ref().map(|bound| self.evaluate(before, &now.contents, bound));
                let (free, fits) =
                    self.graph.unknown(1.into(), [bounds[0].low.clone(), bounds[1].high.clone()]);
                let is_inside = self.graph.within(&free, &bounds);
                let is_allowed = self.graph.and(fits, is_inside);
                now.alive = self.graph.and(now.alive, is_allowed);
                now.contents[to.index()] = Rc::new(free);
            }
            Stmt::Assume(condition) => {
                let holds = self.test(before, &now.contents, condition);
                now.alive = self.graph.and(now.alive, holds);
            }
            Stmt::Report(event) if self.forbidden.contains(event) => now.raised = Literal::TRUE,
            Stmt::Report(_) => {}
            Stmt::Stop => {
                let fails = self.graph.and(now.alive, now.raised);
                return (Progress { alive: Literal::FALSE, ..now }, fails);
            }
            Stmt::Do(steps) => return self.sequence(before, steps, now),
            Stmt::If(condition, sides) => {
                let holds = self.test(before, &now.contents, condition);
                return self.branch(before, holds, sides, now);
            }
            Stmt::Either(sides) => {
                let is_picked = self.graph.input();
                return self.branch(before, is_picked, sides, now);
            }
            Stmt::Loop(repeated) => return self.repeat(before, repeated, [0, 0], now),
        }
        (now, Literal::FALSE)
    }

    fn sequence(&mut self, before: &Memory, steps: &[Stmt], mut now: Progress) -> Outcome {
        let mut failures = Vec::new();
        for step in steps {
            let (later, fails) = self.perform(before, step, now);
            failures.push(fails);
            now = later;
            if now.is_dead() {
                break;
            }
        }
        (
            now,
            failures.into_iter().rfold(Literal::FALSE, |later, fails| self.graph.or(fails, later)),
        )
    }

    fn branch(
        &mut self,
        before: &Memory,
        condition: Literal,
        sides: &[Stmt; 2],
        now: Progress,
    ) -> Outcome {
        if let Some(holds) = condition.as_known() {
            return self.perform(before, &sides[usize::from(!holds)], now);
        }
        let (first, second) =
            (self.perform(before, &sides[0], now.clone()), self.perform(before, &sides[1], now));
        self.join(condition, first, second)
    }

    /// `made` passes are over, and after `doubtful` of them the loop could have ended.
    fn repeat(
        &mut self,
        before: &Memory,
        repeated: &Loop,
        [made, doubtful]: [usize; 2],
        now: Progress,
    ) -> Outcome {
        let goes_on = match self.unrolling {
            Unrolling::Trial(limit) => doubtful < limit && made < PASS_LIMIT,
            Unrolling::AsNoted => made < repeated.passes.get(),
        };
        if !goes_on {
            self.has_cut_a_loop = true;
            return self.perform(before, &Stmt::end_with(Event::LongLoop), now);
        }
        repeated.passes.set(repeated.passes.get().max(made + 1));
        let (now, fails) = self.perform(before, &repeated.body, now);
        let again = if now.is_dead() {
            Literal::FALSE
        } else {
            self.test(before, &now.contents, &repeated.again)
        };
        let (now, fails_later) = match again {
            Literal::FALSE => (now, Literal::FALSE),
            Literal::TRUE => self.repeat(before, repeated, [made + 1, doubtful], now),
            _ => {
                let further = self.repeat(before, repeated, [made + 1, doubtful + 1], now.clone());
                self.join(again, further, (now, Literal::FALSE))
            }
        };
        (now, self.graph.or(fails, fails_later))
    }
}
