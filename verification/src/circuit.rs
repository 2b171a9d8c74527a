//! Sequential circuits: an and-inverter graph, latches, and one output that must never be true.
//!
//! Every variable that is not a latch is an input, free in each step.

mod aig;
pub mod bits;
mod float;
mod number;
mod operator;
mod origin;

use std::ops::Range;

use plcbip_components::Timebase;

pub use self::aig::{Aig, Image, Lit};
pub use self::number::{Number, Values, gcd};
pub use self::operator::{Computed, Gates, is_approximated};
pub use self::origin::{Digits, Origin, Origins, Relation};

#[derive(Clone, Default)]
pub struct Circuit {
    pub aig: Aig,
    pub latches: Vec<Latch>,
    pub bad: Lit,
    /// The numbers that the latches hold.
    pub registers: Vec<Register>,
    pub timed_comparisons: Vec<Lit>,
    /// The constants that something is compared with, and the ends of free presets, in ascending order.
    pub thresholds: Vec<i128>,
}

#[derive(Clone, Copy, Debug)]
pub struct Latch {
    /// A variable.
    pub now: Lit,
    pub next: Lit,
    pub initial: bool,
}

/// Latches that hold one number.
#[derive(Clone, Debug)]
pub struct Register {
    pub latches: Range<usize>,
    pub values: Values,
    /// The timebase of a clock.
    pub clock: Option<Timebase>,
    /// That a clock ages in this step by just as much as every other on its timebase that does.
    pub runs: Lit,
    /// For a clock that does not saturate: that its next age is beyond the horizon.
    pub overflows: Lit,
}

/// The variables that are true in each step of a behaviour. The latches among them do not count.
pub type Stimulus = Vec<Vec<Lit>>;

impl Register {
    pub fn number(&self, circuit: &Circuit, side: fn(&Latch) -> Lit) -> Number {
        let bits: Vec<_> = circuit.latches[self.latches.clone()].iter().map(side).collect();
        Number { bits: bits.into(), values: self.values }
    }
}

impl Circuit {
    /// Adds a latch that starts false. Its next value is still to be set.
    pub fn add_latch(&mut self) -> (usize, Lit) {
        let now = self.aig.variable();
        self.latches.push(Latch { now, next: now, initial: false });
        (self.latches.len() - 1, now)
    }

    /// Lets only behaviours count in which `now` holds in every step, and `so_far` in all but the last.
    pub fn constrain(&mut self, now: Lit, so_far: Lit) {
        self.bad = self.aig.and(self.bad, now);
        let goes_on = self.aig.and(now, so_far);
        if goes_on != Lit::TRUE {
            let (latch, has_ended) = self.add_latch();
            self.latches[latch].next = self.aig.or(has_ended, !goes_on);
            self.bad = self.aig.and(self.bad, !has_ended);
        }
    }

    /// For each node, whether one of `roots` depends on it, now or in a later step. A register is in
    /// or out as a whole.
    pub fn cone(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<bool> {
        let mut group_of = vec![0..0; self.aig.nodes()];
        self.latches
            .iter()
            .enumerate()
            .for_each(|(at, latch)| group_of[latch.now.node()] = at..at + 1);
        for register in &self.registers {
            self.latches[register.latches.clone()]
                .iter()
                .for_each(|latch| group_of[latch.now.node()] = register.latches.clone());
        }
        let (mut is_inside, mut pending) = (vec![false; self.aig.nodes()], Vec::from_iter(roots));
        while let Some(root) = pending.pop() {
            let group = |node: usize| {
                self.latches[group_of[node].clone()]
                    .iter()
                    .flat_map(|latch| [latch.now, latch.next])
            };
            self.aig.mark(root, &mut is_inside, |node| pending.extend(group(node)));
        }
        is_inside
    }

    /// The part that `bad` and `kept` depend on, and what each node has become in it.
    pub fn reduced(&self, kept: &[Lit]) -> (Circuit, Image) {
        let is_inside = self.cone(kept.iter().copied().chain([self.bad]));
        let (mut part, mut image) = (Circuit::default(), Image::new(&self.aig, []));
        let mut copy = |lit| part.aig.copy(&self.aig, lit, &mut image);
        let mut positions = Vec::new();
        for latch in &self.latches {
            positions.push(part.latches.len());
            part.latches.extend(is_inside[latch.now.node()].then(|| Latch {
                now: copy(latch.now),
                next: copy(latch.next),
                ..*latch
            }));
        }
        for register in self
            .registers
            .iter()
            .filter(|register| is_inside[self.latches[register.latches.start].now.node()])
        {
            let start = positions[register.latches.start];
            part.registers.push(Register {
                latches: start..start + register.latches.len(),
                overflows: copy(register.overflows),
                runs: copy(register.runs),
                ..*register
            });
        }
        part.timed_comparisons = self
            .timed_comparisons
            .iter()
            .filter(|lit| is_inside[lit.node()])
            .map(|lit| copy(*lit))
            .collect();
        part.bad = copy(self.bad);
        kept.iter().for_each(|lit| _ = copy(*lit));
        part.thresholds.clone_from(&self.thresholds);
        (part, image)
    }

    /// The variables that are not latches.
    pub fn inputs(&self) -> Vec<Lit> {
        let mut is_input: Vec<_> =
            (0..self.aig.nodes()).map(|node| node > 0 && self.aig.gate(node).is_none()).collect();
        self.latches.iter().for_each(|latch| is_input[latch.now.node()] = false);
        (0..is_input.len()).filter(|node| is_input[*node]).map(Lit::of_node).collect()
    }

    pub fn initial_state(&self) -> Vec<bool> {
        self.latches.iter().map(|latch| latch.initial).collect()
    }

    /// Takes one step in which the inputs `raised` are true, and returns the value of each node in it.
    pub fn step(&self, state: &mut [bool], raised: impl IntoIterator<Item = Lit>) -> Vec<bool> {
        let mut nodes = vec![false; self.aig.nodes()];
        raised.into_iter().for_each(|input| nodes[input.node()] = true);
        self.latches
            .iter()
            .zip(&*state)
            .for_each(|(latch, value)| nodes[latch.now.node()] = *value);
        self.aig.simulate(&mut nodes);
        self.latches.iter().zip(state).for_each(|(latch, value)| *value = latch.next.value(&nodes));
        nodes
    }
}
