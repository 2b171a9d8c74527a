//! Jumps and loops.
//!
//! All paths through an action are followed at once, the one with the earliest instruction first,
//! and are merged where they meet. So a loop is unrolled before the code after it is reached.

use std::collections::BTreeMap;

use plcbip_components::{Action, Operation};
use rustc_hash::FxHashMap;

use super::Execution;
use crate::circuit::Lit;
use crate::encoding::state::State;

/// How many passes one action's loops may make, even where their conditions are constant.
const PASS_LIMIT: usize = 100_000;

/// A path that waits at an instruction.
struct Branch {
    path: Vec<Lit>,
    state: State,
}

/// How often one action's loops have gone round.
#[derive(Default)]
struct Passes {
    total: usize,
    /// For each jump back: the passes after which the loop could have ended, and the latest path.
    loops: FxHashMap<usize, (usize, Vec<Lit>)>,
}

impl Passes {
    /// Counts a pass by the jump at `position`, and says whether it is still unrolled.
    fn admit(&mut self, position: usize, path: &[Lit], unrolling: usize) -> bool {
        let (open_passes, last_path) = self.loops.entry(position).or_default();
        *open_passes += usize::from(last_path[..] != *path);
        path.clone_into(last_path);
        self.total += 1;
        *open_passes <= unrolling && self.total <= PASS_LIMIT
    }
}

impl Execution<'_> {
    pub fn perform(&mut self, action: &Action) {
        let (instructions, outer) = (action.instructions(), self.path.clone());
        let mut waiting = BTreeMap::<usize, Vec<Branch>>::new();
        let mut passes = Passes::default();
        // `None` while no path is being followed.
        let mut position = Some(0);
        while let Some(here) = waiting.keys().next().copied().into_iter().chain(position).min() {
            if waiting.contains_key(&here) {
                if let Some(at) = position {
                    let present = Branch { path: self.path.clone(), state: self.state.clone() };
                    waiting.entry(at).or_default().push(present);
                }
                self.join(waiting.remove(&here).unwrap_or_default());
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
            let mut path = self.path.clone();
            path.extend((holds != Lit::TRUE).then_some(holds));
            if target > here || passes.admit(here, &path, self.unrolling) {
                waiting.entry(target).or_default().push(Branch { path, state: self.state.clone() });
            } else {
                let is_cut = self.end_if(holds);
                self.is_beyond = self.gates.aig.or(self.is_beyond, is_cut);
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
