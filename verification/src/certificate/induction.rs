//! The question that `Induction.v` asks, and the solver's answer to it.
//!
//! Coq builds the gates for itself, and the answer names them by number. So this module and those
//! below it must make the same gates in the same order. If they do not, Coq rejects the certificate.

mod bits;
mod encoding;
mod gates;
mod numbers;
mod refutation;

use std::rc::Rc;

use self::encoding::{Branch, Encoder, Memory, Outcome, Progress, Unrolling};
use self::gates::Literal;
use self::numbers::Number;
pub use self::refutation::Lemma;
use super::language::{Event, Expr, Machine, Move, Operator, Stmt};
use crate::circuit::Values;

/// How many times a loop could have ended before it is cut, each tried if the one before is too few.
const UNROLLINGS: [usize; 7] = [2, 5, 12, 30, 70, 300, 1100];

/// An invariant that holds between rounds.
pub struct Claim {
    /// The values of each variable.
    pub shapes: Vec<Values>,
    pub invariant: Expr,
    /// The moves of each stage, in ascending order.
    pub round: Vec<Vec<usize>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    NotInductive,
    TooLarge,
    OutOfTime,
    /// It could not be set up, or its clauses do not add up to a proof.
    NoSolver,
}

pub fn prove(
    machine: &Machine,
    forbidden: &[Event],
    claim: &Claim,
    must_stop: &dyn Fn() -> bool,
) -> Result<Vec<Lemma>, Failure> {
    for limit in UNROLLINGS {
        let mut encoder = Encoder::new(forbidden, Unrolling::Trial(limit));
        let mut doubt = encoder.doubt(machine, claim);
        let has_cut_a_loop = encoder.has_cut_a_loop;
        if has_cut_a_loop {
            encoder = Encoder::new(forbidden, Unrolling::AsNoted);
            doubt = encoder.doubt(machine, claim);
        }
        if encoder.is_exhausted() {
            return Err(Failure::TooLarge);
        }
        match refutation::refute(&encoder.graph, doubt, must_stop) {
            Err(Failure::NotInductive) if has_cut_a_loop => {}
            result => return result,
        }
    }
    Err(Failure::NotInductive)
}

/// The moves of a stage, and doing nothing if another move is possible.
fn menu(machine: &Machine, stage: &[usize]) -> Vec<Move> {
    let (own, others): (Vec<_>, Vec<_>) =
        machine.moves.iter().enumerate().partition(|(at, _)| stage.binary_search(at).is_ok());
    let wait = Move {
        guard: Expr::any_of(others.into_iter().map(|(_, other)| other.guard.clone())),
        action: Stmt::skip(),
    };
    [wait].into_iter().chain(own.into_iter().map(|(_, one)| one.clone())).collect()
}

impl Encoder<'_> {
    /// That something is wrong with the claim.
    fn doubt(&mut self, machine: &Machine, claim: &Claim) -> Literal {
        let mut contents: Memory =
            machine.declared.iter().map(|value| Rc::new(Number::constant(value.clone()))).collect();
        let prologue =
            [vec![Move { guard: Expr::constant(true), action: machine.prologue.clone() }]];
        let at_first = self.goes_wrong(claim, &prologue, contents.clone(), Literal::TRUE);
        let is_shaped = self.any_store(&claim.shapes, &mut contents, Branch::default());
        let is_assumed = self.test(&contents, &contents, &claim.invariant);
        let alive = self.graph.and(is_shaped, is_assumed);
        let menus: Vec<_> = claim.round.iter().map(|stage| menu(machine, stage)).collect();
        let later = self.goes_wrong(claim, &menus, contents, alive);
        self.graph.or(at_first, later)
    }

    fn any_store(&mut self, shapes: &[Values], contents: &mut Memory, at: Branch) -> Literal {
        let ([evens, odds], Some(shape)) = (at.sides(), shapes.get(at.index())) else {
            return Literal::TRUE;
        };
        let left = self.any_store(shapes, contents, evens);
        let (number, fits) =
            self.graph.unknown(shape.scale.into(), [shape.least().into(), shape.greatest().into()]);
        contents[at.index()] = Rc::new(number);
        let right = self.any_store(shapes, contents, odds);
        let sides = self.graph.and(left, right);
        self.graph.and(fits, sides)
    }

    fn keeps_shape(&mut self, shapes: &[Values], contents: &Memory, at: Branch) -> Literal {
        let ([evens, odds], Some(shape)) = (at.sides(), shapes.get(at.index())) else {
            return Literal::TRUE;
        };
        let (left, number) = (self.keeps_shape(shapes, contents, evens), &contents[at.index()]);
        let is_inside =
            self.graph.within(number, &[shape.least(), shape.greatest()].map(Number::constant));
        let excess = self.graph.operate(Operator::Modulo, number, &Number::constant(shape.scale));
        let (is_off, right) = (self.graph.truth(&excess), self.keeps_shape(shapes, contents, odds));
        let (own, sides) = (self.graph.and(is_inside, !is_off), self.graph.and(left, right));
        self.graph.and(own, sides)
    }

    fn offer(&mut self, offers: &[Move], contents: &Memory, alive: Literal) -> Outcome {
        let begin = |alive| Progress { contents: contents.clone(), alive, raised: Literal::FALSE };
        let mut taken = Vec::new();
        for Move { guard, action } in offers {
            let is_allowed = self.test(contents, contents, guard);
            if is_allowed != Literal::FALSE {
                let start = begin(self.graph.and(alive, is_allowed));
                taken.push((self.graph.input(), self.perform(contents, action, start)));
            }
        }
        let none = (begin(Literal::FALSE), Literal::FALSE);
        taken.into_iter().rfold(none, |passed, (is_picked, one)| self.join(is_picked, one, passed))
    }

    /// That a forbidden event comes, or that the invariant fails at the end.
    fn goes_wrong(
        &mut self,
        claim: &Claim,
        menus: &[Vec<Move>],
        mut contents: Memory,
        mut alive: Literal,
    ) -> Literal {
        let mut wrongs = Vec::new();
        for offers in menus {
            let (after, fails) = self.offer(offers, &contents, alive);
            let reports = self.graph.and(after.alive, after.raised);
            wrongs.push(self.graph.or(fails, reports));
            (contents, alive) = (after.contents, after.alive);
        }
        let is_shaped = self.keeps_shape(&claim.shapes, &contents, Branch::default());
        let is_kept = self.test(&contents, &contents, &claim.invariant);
        let both = self.graph.and(is_shaped, is_kept);
        let at_end = self.graph.and(alive, !both);
        wrongs.into_iter().rfold(at_end, |later, now| self.graph.or(now, later))
    }
}
