//! Jumps and loops.
//!
//! All paths through an action are followed at once, the one with the earliest instruction first,
//! and are merged where they meet. So a loop is unrolled before the code after it is reached.

use super::Execution;
use crate::circuit::Lit;
use crate::encoding::state::State;
use plcbip_components::{Action, Operation};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// How many passes one action's loops may make, even where their conditions are constant.
const PASS_LIMIT: usize = 100_000;

impl Execution<'_> {
    pub fn perform(&mut self, action: &Action) {
        let (instructions, outer) = (action.instructions(), self.path.clone());
        let mut waiting = BTreeMap::<usize, Vec<Branch>>::new();
        let (mut passes, mut loops) = (0, FxHashMap::<usize, (usize, Vec<Lit>)>::default());
        // `None` while no path is being followed.
        let mut position = Some(0);
        while let Some(here) = waiting.keys().next().copied().into_iter().chain(position).min() {
            if let Some(mut branches) = waiting.remove(&here) {
                let present = position
                    .map(|at| (at, Branch { path: self.path.clone(), state: self.state.clone() }));
                match present {
                    Some((at, branch)) if at == here => branches.push(branch),
                    other => other
                        .into_iter()
                        .for_each(|(at, branch)| waiting.entry(at).or_default().push(branch)),
                }
                self.join(branches);
            }
            let Some(instruction) = instructions.get(here).filter(|_| !self.gives_up()) else {
                break;
            };
            position = Some(here + 1);
            let Operation::Jump(condition, target) = &instruction.operation else {
                self.operate(&instruction.operation);
                continue;
            };
            let (holds, target) = (self.holds(condition), *target as usize);
            if holds == Lit::FALSE {
                continue;
            }
            let path: Vec<_> =
                self.path.iter().copied().chain((holds != Lit::TRUE).then_some(holds)).collect();
            let mut is_followed = true;
            if target <= here {
                let (open_passes, last_path) = loops.entry(here).or_default();
                *open_passes += usize::from(*last_path != path);
                last_path.clone_from(&path);
                passes += 1;
                is_followed = *open_passes <= self.unrolling && passes <= PASS_LIMIT;
            }
            match is_followed {
                true => waiting
                    .entry(target)
                    .or_default()
                    .push(Branch { path, state: self.state.clone() }),
                false => {
                    let is_cut = self.end_if(holds);
                    self.is_beyond = self.gates.aig.or(self.is_beyond, is_cut);
                }
            }
            self.path.push(!holds);
            position = position.filter(|_| holds != Lit::TRUE);
        }
        self.path = outer;
    }

    /// Goes on with all of `branches`. Merging the latest first undoes nested conditions one by one.
    fn join(&mut self, mut branches: Vec<Branch>) {
        let Some(mut merged) = branches.pop() else { return };
        let aig = &mut self.gates.aig;
        for other in branches.into_iter().rev() {
            let shared = merged.path.iter().zip(&other.path).take_while(|(a, b)| a == b).count();
            let (own, others) = (
                aig.all(merged.path.split_off(shared)),
                aig.all(other.path[shared..].iter().copied()),
            );
            merged.state.merge(aig, !others, &other.state);
            merged.path.extend(Some(aig.or(own, others)).filter(|either| *either != Lit::TRUE));
        }
        (self.path, self.state) = (merged.path, merged.state);
    }
}

/// A path that waits at an instruction.
struct Branch {
    path: Vec<Lit>,
    state: State,
}
