//! Facts about a state, from which PDR makes its cubes: the value of a latch, or a bound on a
//! register or on the difference of two.
//!
//! With bounds, a lemma about timers is a zone, whose size does not depend on their presets.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::circuit::{Circuit, Latch, Lit, Number, Register, gcd};

/// A register is a number from this width on, unless it is a time, which always is.
const NUMERIC_WIDTH: usize = 5;

/// Of more times than this, no differences are bounded.
const DIFFERENCE_LIMIT: usize = 10;

index_vec::define_index_type! {
    pub struct FactId = u32;
}

/// Which facts there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vocabulary {
    /// The values of latches alone.
    Bits,
    /// Bounds on numbers, and on the differences of clocks.
    Clocks,
    /// Also bounds on the differences of other times, which are much harder for the solver.
    Times,
}

/// `plus − minus ≥ least`, over registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bound {
    pub plus: Option<usize>,
    pub minus: Option<usize>,
    pub least: i128,
}

/// What a fact says, in terms that outlast one search.
#[derive(Clone, Copy, Debug)]
pub enum Statement {
    /// The latch at this position has this value.
    Latch(usize, bool),
    Bound(Bound),
}

#[derive(Clone, Copy, Debug)]
pub struct Fact {
    pub now: Lit,
    pub next: Lit,
    pub holds_initially: bool,
    pub bound: Option<Bound>,
}

pub struct Facts {
    pub circuit: Circuit,
    /// The first are two for each latch: that it is false, and that it is true.
    pub all: IndexVec<FactId, Fact>,
    bounds: FxHashMap<Bound, FactId>,
    /// The registers that are described by bounds.
    numeric: Vec<usize>,
    /// Those of them whose differences are bounded too.
    paired: Vec<usize>,
    /// The latches that are described by their values.
    plain: Vec<usize>,
}

impl Bound {
    pub fn is_difference(self) -> bool {
        self.plus.is_some() && self.minus.is_some()
    }
}

impl Facts {
    pub fn new(circuit: Circuit, vocabulary: Vocabulary) -> Facts {
        let both = |latch: &Latch| {
            [false, true].map(|value| Fact {
                now: latch.now.negated_if(!value),
                next: latch.next.negated_if(!value),
                holds_initially: latch.initial == value,
                bound: None,
            })
        };
        let numeric =
            if vocabulary == Vocabulary::Bits { Vec::new() } else { numeric_registers(&circuit) };
        let is_paired = |register: &Register| {
            if vocabulary == Vocabulary::Times {
                register.values.are_timed
            } else {
                register.clock.is_some()
            }
        };
        let paired = numeric
            .iter()
            .copied()
            .filter(|register| is_paired(&circuit.registers[*register]))
            .collect();
        let mut is_plain = vec![true; circuit.latches.len()];
        numeric.iter().for_each(|register| {
            is_plain[circuit.registers[*register].latches.clone()].fill(false)
        });
        let plain = (0..is_plain.len()).filter(|latch| is_plain[*latch]).collect();
        Facts {
            all: circuit.latches.iter().flat_map(both).collect(),
            bounds: FxHashMap::default(),
            numeric,
            paired,
            plain,
            circuit,
        }
    }

    /// The facts that describe one state: the values of the plain latches, and then tight bounds.
    pub fn describe(&mut self, state: &[bool]) -> (Vec<FactId>, Vec<FactId>) {
        let values = self.plain.iter().map(|latch| of_latch(*latch, state[*latch])).collect();
        let timed = &self.paired;
        let pairs = timed
            .iter()
            .flat_map(|a| timed.iter().filter(move |b| a != *b).map(move |b| (Some(*a), Some(*b))));
        let alone = self
            .numeric
            .iter()
            .flat_map(|register| [(Some(*register), None), (None, Some(*register))]);
        let sides: Vec<_> =
            pairs.filter(|_| timed.len() <= DIFFERENCE_LIMIT).chain(alone).collect();
        let tight = |(plus, minus)| {
            let least = self.difference(plus, minus, |latch| state[latch]);
            self.of_bound(Bound { plus, minus, least })
        };
        (values, sides.into_iter().map(tight).collect())
    }

    fn difference(
        &self,
        plus: Option<usize>,
        minus: Option<usize>,
        value_of: impl Fn(usize) -> bool,
    ) -> i128 {
        let value = |register: usize| {
            let register = &self.circuit.registers[register];
            let sign = -i128::from(register.values.low < 0 && value_of(register.latches.end - 1));
            register
                .latches
                .clone()
                .rev()
                .fold(sign, |so_far, latch| (so_far << 1) | i128::from(value_of(latch)))
                * register.values.scale
        };
        plus.map_or(0, value) - minus.map_or(0, value)
    }

    pub fn statement(&self, fact: FactId) -> Statement {
        let latch = Statement::Latch(fact.index() / 2, fact.index() % 2 == 1);
        self.all[fact].bound.map_or(latch, Statement::Bound)
    }

    pub fn of_statement(&mut self, statement: Statement) -> FactId {
        match statement {
            Statement::Latch(latch, value) => of_latch(latch, value),
            Statement::Bound(bound) => self.of_bound(bound),
        }
    }

    pub fn of_bound(&mut self, bound: Bound) -> FactId {
        if let Some(known) = self.bounds.get(&bound) {
            return *known;
        }
        let holds_initially = self
            .difference(bound.plus, bound.minus, |latch| self.circuit.latches[latch].initial)
            >= bound.least;
        let sides: [fn(&Latch) -> Lit; 2] = [|latch| latch.now, |latch| latch.next];
        let [now, next] = sides.map(|side| {
            let [plus, minus] = [bound.plus, bound.minus].map(|register| {
                register.map_or(Number::constant(0), |register| self.whole(register, side))
            });
            let aig = &mut self.circuit.aig;
            match bound.plus {
                None => !Number::constant(-bound.least).is_less(aig, &minus),
                Some(_) if bound.least == 0 => !plus.is_less(aig, &minus),
                Some(_) => !plus.subtract(aig, &minus).is_less(aig, &Number::constant(bound.least)),
            }
        });
        let next = self.knowing_that_clocks_run(bound, now, next);
        let id = self.all.push(Fact { now, next, holds_initially, bound: Some(bound) });
        self.bounds.insert(bound, id);
        id
    }

    /// The same function as `next`, with what a solver is slow to find in the adders spelled out:
    /// clocks that run keep their difference, and never get younger.
    fn knowing_that_clocks_run(&mut self, bound: Bound, now: Lit, next: Lit) -> Lit {
        let Circuit { aig, registers, .. } = &mut self.circuit;
        let clock = |side: Option<usize>| {
            side.map(|register| (registers[register].clock, registers[register].runs))
        };
        match (clock(bound.plus), clock(bound.minus)) {
            (Some((Some(one), runs)), Some((Some(other), runs_too))) if one == other => {
                let both_run = aig.and(runs, runs_too);
                aig.select(both_run, now, next)
            }
            (Some((Some(_), runs)), None) => {
                let stays_true = aig.and(runs, now);
                aig.or(stays_true, next)
            }
            (None, Some((Some(_), runs))) => {
                let stays_false = aig.and(runs, !now);
                aig.and(!stays_false, next)
            }
            _ => next,
        }
    }

    /// A register with all the values that its bits can take, so that a bound means the same in
    /// every state, reachable or not.
    fn whole(&self, register: usize, side: fn(&Latch) -> Lit) -> Number {
        self.circuit.registers[register].number(&self.circuit, side).with_all_patterns()
    }

    /// The step between the values that a bound is on.
    pub fn unit(&self, bound: Bound) -> i128 {
        let scales = [bound.plus, bound.minus]
            .into_iter()
            .flatten()
            .map(|register| self.circuit.registers[register].values.scale);
        scales.fold(0, gcd)
    }

    /// Weaker values for `bound.least` that the program's own constants suggest, the weakest first.
    pub fn weakenings(&self, bound: Bound) -> Vec<i128> {
        let unit = self.unit(bound);
        let constants = self
            .circuit
            .thresholds
            .iter()
            .filter(|constant| unit == 1 || constant.abs() >= unit)
            .chain(&[0]);
        let near = constants
            .flat_map(|constant| [*constant, -constant])
            .flat_map(|value| [-1, 0, 1, 2].map(|step| (value.div_euclid(unit) + step) * unit));
        let mut values: Vec<_> = near.filter(|value| *value < bound.least).collect();
        values.sort_unstable();
        values.dedup();
        values
    }
}

impl Vocabulary {
    /// Whether it has any fact about this circuit that the one before it lacks.
    pub fn adds_to(self, circuit: &Circuit) -> bool {
        let mut registers =
            numeric_registers(circuit).into_iter().map(|register| &circuit.registers[register]);
        match self {
            Vocabulary::Bits => true,
            Vocabulary::Clocks => registers.next().is_some(),
            Vocabulary::Times => {
                registers.any(|register| register.values.are_timed && register.clock.is_none())
            }
        }
    }
}

fn of_latch(latch: usize, value: bool) -> FactId {
    FactId::new(2 * latch + usize::from(value))
}

fn numeric_registers(circuit: &Circuit) -> Vec<usize> {
    let is_numeric = |register: &Register| {
        register.latches.len() >= if register.values.are_timed { 2 } else { NUMERIC_WIDTH }
    };
    (0..circuit.registers.len())
        .filter(|register| is_numeric(&circuit.registers[*register]))
        .collect()
}
