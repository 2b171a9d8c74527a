//! The search of `Enumeration.v`, to see whether Coq can afford it and how deep it has to go.

#[cfg(test)]
mod tests;

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};
use rustc_hash::FxHashSet;

use super::language::{Event, Expr, Loop, Machine, Stmt};

/// No loop gets more passes than this.
const PASS_LIMIT: usize = 5000;

/// How many evaluated expressions it costs Coq to store one variable of a state, and look it up.
const STORAGE_COST: usize = 12;

pub type Store = Vec<BigInt>;

pub struct Enumerated {
    pub states: FxHashSet<Store>,
    /// The number of layers of a breadth-first search.
    pub depth: usize,
}

/// An execution that is not void.
#[derive(Clone)]
struct Path {
    store: Store,
    has_stopped: bool,
    is_harmful: bool,
}

struct Search<'a> {
    forbidden: &'a [Event],
    budget: usize,
}

/// `None` if it takes more than `budget` evaluations, or finds a forbidden event.
pub fn enumerate(
    machine: &Machine,
    forbidden: &[Event],
    budget: usize,
    must_stop: &dyn Fn() -> bool,
) -> Option<Enumerated> {
    let mut search = Search { forbidden, budget };
    let mut found = Enumerated { states: FxHashSet::default(), depth: 0 };
    let mut reached = search.run(&machine.prologue, &machine.declared)?;
    loop {
        reached.retain(|store| found.states.insert(store.clone()));
        if reached.is_empty() {
            return Some(found);
        }
        found.depth += 1;
        for store in std::mem::take(&mut reached) {
            search.spend(if must_stop() { usize::MAX } else { 1 })?;
            for step in &machine.moves {
                if !search.value(&step.guard, &store, &store).is_zero() {
                    reached.extend(search.run(&step.action, &store)?);
                }
            }
        }
    }
}

impl Search<'_> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(work)?;
        Some(())
    }

    fn run(&mut self, action: &Stmt, store: &Store) -> Option<Vec<Store>> {
        let start = Path { store: store.clone(), has_stopped: false, is_harmful: false };
        let paths = self.outcomes(action, store, start)?;
        self.spend(paths.len() * store.len() * STORAGE_COST)?;
        paths.iter().all(|path| !path.is_harmful).then_some(())?;
        Some(paths.into_iter().filter(|path| !path.has_stopped).map(|path| path.store).collect())
    }

    fn value(&mut self, expr: &Expr, before: &Store, now: &Store) -> BigInt {
        self.budget = self.budget.saturating_sub(1);
        match expr {
            Expr::Const(value) => value.clone(),
            Expr::Var(variable) => now[variable.index()].clone(),
            Expr::Old(inner) => self.value(inner, before, before),
            Expr::Apply(operator, both) => {
                let [left, right] = both.each_ref().map(|operand| self.value(operand, before, now));
                operator.apply(&left, &right)
            }
            Expr::Wrap(ty, inner) => ty.wrap(&self.value(inner, before, now)),
            Expr::ShiftRight(inner, places) => self.value(inner, before, now) >> places,
            Expr::Select(operands) => {
                let side = 1 + usize::from(self.value(&operands[0], before, now).is_zero());
                self.value(&operands[side], before, now)
            }
        }
    }

    fn outcomes(&mut self, stmt: &Stmt, before: &Store, mut path: Path) -> Option<Vec<Path>> {
        self.spend(1)?;
        match stmt {
            _ if path.has_stopped => {}
            Stmt::Assign(to, value) => {
                path.store[to.index()] = self.value(value, before, &path.store)
            }
            Stmt::Choose(to, bounds) => {
                let [low, high] =
                    bounds.each_ref().map(|bound| self.value(bound, before, &path.store));
                let count = (high - &low + 1u8).max(BigInt::ZERO).to_usize()?;
                self.spend(count.checked_mul(path.store.len())?)?;
                let choose = |offset| {
                    path.store[to.index()] = &low + offset;
                    path.clone()
                };
                return Some((0..count).map(choose).collect());
            }
            Stmt::Assume(condition) if self.value(condition, before, &path.store).is_zero() => {
                return Some(Vec::new());
            }
            Stmt::Assume(_) => {}
            Stmt::Report(event) => path.is_harmful |= self.forbidden.contains(event),
            Stmt::Stop => path.has_stopped = true,
            Stmt::Do(steps) => {
                return steps
                    .iter()
                    .try_fold(vec![path], |paths, step| self.each(step, before, paths));
            }
            Stmt::If(condition, sides) => {
                let side = usize::from(self.value(condition, before, &path.store).is_zero());
                return self.outcomes(&sides[side], before, path);
            }
            Stmt::Either(sides) => {
                let mut paths = self.outcomes(&sides[0], before, path.clone())?;
                paths.extend(self.outcomes(&sides[1], before, path)?);
                return Some(paths);
            }
            Stmt::Loop(repeated) => return self.repeat(repeated, before, path),
        }
        Some(vec![path])
    }

    fn each(&mut self, stmt: &Stmt, before: &Store, paths: Vec<Path>) -> Option<Vec<Path>> {
        let mut later = Vec::new();
        for path in paths {
            later.extend(self.outcomes(stmt, before, path)?);
        }
        Some(later)
    }

    fn repeat(
        &mut self,
        Loop { body, again, passes }: &Loop,
        before: &Store,
        path: Path,
    ) -> Option<Vec<Path>> {
        let (mut inside, mut done) = (vec![path], Vec::new());
        for pass in 1..=PASS_LIMIT {
            passes.set(passes.get().max(pass));
            for path in self.each(body, before, std::mem::take(&mut inside))? {
                let leaves = path.has_stopped || self.value(again, before, &path.store).is_zero();
                if leaves { &mut done } else { &mut inside }.push(path);
            }
            if inside.is_empty() {
                return Some(done);
            }
        }
        None
    }
}
