//! From one unreachable cube to the widest lemma around it.

use super::{Cube, Search, bisect};
use crate::symbolic::fact::{Bound, FactId};
use crate::symbolic::solver::Stopped;

impl Search<'_> {
    /// Excludes as much around `cube` as can be, from as late a frame as can be, which it returns.
    pub(super) fn learn(&mut self, mut cube: Cube, mut level: usize) -> Result<usize, Stopped> {
        cube = self.with_one_bound(&cube, level)?.unwrap_or(cube);
        for fact in cube.clone().into_iter().rev() {
            let smaller: Cube = cube.iter().copied().filter(|other| *other != fact).collect();
            if smaller.len() < cube.len() && !self.has_initial_state(&smaller) {
                cube = self.unreachable_part(&smaller, level - 1)?.unwrap_or(cube);
            }
        }
        while level + 1 < self.frames.len() && self.unreachable_part(&cube, level)?.is_some() {
            level += 1;
        }
        // Bounds are weakened last, since an early frame allows some that no later one does.
        for position in 0..cube.len() {
            self.weaken(&mut cube, position, level)?;
        }
        self.exclude(cube, level);
        Ok(level)
    }

    /// The cube with just one of its bounds, if that is enough. Dropping them one by one can leave
    /// two whose sum is the one that matters.
    fn with_one_bound(&mut self, cube: &[FactId], level: usize) -> Result<Option<Cube>, Stopped> {
        let (bounds, values): (Cube, Cube) =
            cube.iter().partition(|fact| self.facts.all[**fact].bound.is_some());
        for bound in bounds.iter().filter(|_| bounds.len() > 2) {
            let smaller = [&values[..], &[*bound]].concat();
            if !self.has_initial_state(&smaller)
                && let Some(part) = self.unreachable_part(&smaller, level - 1)?
            {
                return Ok(Some(part));
            }
        }
        Ok(None)
    }

    /// Lowers a bound by bisection: among the program's constants, and then between two of them.
    fn weaken(&mut self, cube: &mut Cube, position: usize, level: usize) -> Result<(), Stopped> {
        let Some(bound) = self.facts.all[cube[position]].bound else { return Ok(()) };
        let (candidates, unit) = (self.facts.weakenings(bound), self.facts.unit(bound));
        let mut accepts = |least: i128| {
            let mut wider = cube.clone();
            wider[position] = self.facts.of_bound(Bound { least, ..bound });
            let is_unreachable = !self.has_initial_state(&wider)
                && self.unreachable_part(&wider, level - 1)?.is_some();
            if is_unreachable {
                *cube = wider;
            }
            Ok(is_unreachable)
        };
        let first =
            bisect(-1, candidates.len() as i128, |at| accepts(candidates[at as usize]))? as usize;
        let good = candidates.get(first).copied().unwrap_or(bound.least) / unit;
        match first.checked_sub(1).map(|at| candidates[at] / unit) {
            Some(failed) if good - failed > 1 && accepts((good - 1) * unit)? => {
                bisect(failed, good - 1, |units| accepts(units * unit)).map(drop)
            }
            _ => Ok(()),
        }
    }
}
