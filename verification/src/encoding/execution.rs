//! Symbolic execution of expressions and actions.
//!
//! All paths through an action are followed at once, the one with the earliest instruction first,
//! and are merged where they meet. So a loop is unrolled before the code after it is reached.

use std::collections::BTreeMap;

use plcbip_components::{
    Action, AlarmId, Binary, ChoiceId, Content, Expr, Operation, Place, Scalar, Test, Timebase,
    Word,
};
use plcbip_connectors::{Meaning, System};
use rustc_hash::FxHashMap;

use super::state::State;
use crate::circuit::{Gates, Lit, Number, Values};

/// How many passes one action's loops may make, even where their conditions are constant.
const PASS_LIMIT: usize = 100_000;

pub struct Execution<'a> {
    pub system: &'a System,
    pub gates: Gates,
    pub state: State,
    /// The conditions under which the present code runs.
    path: Vec<Lit>,
    /// That nothing so far has ended the behaviour.
    pub is_running: Lit,
    /// That an assumption has failed.
    pub is_void: Lit,
    /// That a loop would go on after all the passes that were unrolled.
    pub is_beyond: Lit,
    /// The alarms of the present step, each with its condition.
    pub raised: Vec<(Meaning, Lit)>,
    /// The choices of the present step, each with the condition that it is made.
    pub chosen: Vec<(ChoiceId, Lit, Number)>,
    /// How many passes of a loop are unrolled where it could have ended.
    unrolling: usize,
    /// The slots of each timebase's clocks, its own included.
    clocks: [Vec<usize>; 2],
    /// Whether the graph has outgrown its limit, or time is up.
    must_stop: &'a dyn Fn(usize) -> bool,
    pub is_abandoned: bool,
}

/// A path that waits at an instruction.
struct Branch {
    path: Vec<Lit>,
    state: State,
}

impl<'a> Execution<'a> {
    pub fn new(
        system: &'a System,
        gates: Gates,
        state: State,
        unrolling: usize,
        must_stop: &'a dyn Fn(usize) -> bool,
    ) -> Self {
        let clocks = Timebase::ALL.map(|own| {
            let is_own = |content| matches!(content, Content::Clock(timebase) | Content::Now(timebase) if timebase == own);
            (0..system.memory.cells.len()).filter(|slot| is_own(system.memory.cells[*slot].content)).collect()
        });
        let (path, raised, chosen, is_void, is_beyond) = Default::default();
        Execution {
            system,
            gates,
            state,
            path,
            is_running: Lit::TRUE,
            is_void,
            is_beyond,
            raised,
            chosen,
            unrolling,
            clocks,
            must_stop,
            is_abandoned: false,
        }
    }

    /// How far behind a clock's slot lies the flag that it has not been restarted in this round.
    pub fn shadow(&self) -> usize {
        self.system.memory.cells.len() + 1
    }

    pub fn gives_up(&mut self) -> bool {
        self.is_abandoned = self.is_abandoned || (self.must_stop)(self.gates.aig.nodes());
        self.is_abandoned
    }

    /// That the behaviour gets here, and `condition` holds.
    pub fn happens(&mut self, condition: Lit) -> Lit {
        if condition == Lit::FALSE {
            return condition;
        }
        self.gates.aig.all(self.path.iter().copied().chain([condition, self.is_running]))
    }

    /// Ends the behaviour here if `condition` holds, and returns that it does.
    pub fn end_if(&mut self, condition: Lit) -> Lit {
        let ends = self.happens(condition);
        self.is_running = self.gates.aig.and(self.is_running, !ends);
        ends
    }

    pub fn raise(&mut self, meaning: Meaning, condition: Lit) {
        let is_raised = if meaning == Meaning::Fault {
            self.end_if(condition)
        } else {
            self.happens(condition)
        };
        self.raised.extend((is_raised != Lit::FALSE).then_some((meaning, is_raised)));
    }

    fn sound(&mut self, alarm: AlarmId, condition: Lit) {
        self.raise(self.system.alarms[alarm].meaning, condition);
    }

    /// Runs `read`, which changes no slot, as if only where `condition` holds.
    pub fn under<T>(&mut self, condition: Lit, read: impl FnOnce(&mut Self) -> T) -> T {
        self.path.push(condition);
        let result = read(self);
        self.path.pop();
        result
    }

    /// Runs `act` where `condition` holds, and `other` where not.
    pub fn either(
        &mut self,
        condition: Lit,
        act: impl FnOnce(&mut Self),
        other: impl FnOnce(&mut Self),
    ) {
        match condition {
            Lit::TRUE => act(self),
            Lit::FALSE => other(self),
            _ => {
                let before = self.state.clone();
                self.under(!condition, other);
                let otherwise = std::mem::replace(&mut self.state, before);
                self.under(condition, act);
                self.state.merge(&mut self.gates.aig, condition, &otherwise);
            }
        }
    }

    pub fn holds(&mut self, condition: &Expr) -> Lit {
        self.value(condition, Scalar::Bool).is_nonzero(&mut self.gates.aig)
    }

    /// `scalar` is the type that the context takes it as, which a constant does not carry.
    fn value(&mut self, expr: &Expr, scalar: Scalar) -> Number {
        match expr {
            Expr::Constant(word) => Number::of_word(*word, scalar),
            Expr::Load(place) | Expr::Age(_, place) => {
                let slots = self.slots(place);
                self.load(&slots, 0)
            }
            Expr::Now(timebase) => self.state.get(timebase.slot().index()).clone(),
            Expr::Unary(..) | Expr::Binary(..) => self.operation(expr, scalar).value,
            Expr::Select(operands) => {
                let [condition, then, otherwise] = &**operands;
                match self.holds(condition) {
                    Lit::TRUE => self.value(then, scalar),
                    Lit::FALSE => self.value(otherwise, scalar),
                    holds => {
                        let then = self.under(holds, |execution| execution.value(then, scalar));
                        let otherwise =
                            self.under(!holds, |execution| execution.value(otherwise, scalar));
                        Number::select(&mut self.gates.aig, holds, &then, &otherwise)
                    }
                }
            }
            Expr::Lookup(table, position) => {
                let position = self.value(position, Scalar::I64);
                self.look_up(table, 0, &position, scalar)
            }
            Expr::Checked(test, alarm, operand) => self.checked(*test, *alarm, operand, scalar),
        }
    }

    fn operation(&mut self, expr: &Expr, result: Scalar) -> crate::circuit::Computed {
        match expr {
            Expr::Unary(operator, scalar, operand) => {
                let operand = self.value(operand, *scalar);
                self.gates.unary(*operator, *scalar, &operand)
            }
            Expr::Binary(operator, scalar, operands) => {
                let left = self.value(&operands[0], *scalar);
                let right = self
                    .value(&operands[1], if operator.is_shift() { Scalar::U64 } else { *scalar });
                self.gates.binary(*operator, *scalar, &left, &right)
            }
            _ => self.value(expr, result).into(),
        }
    }

    /// `entries` begin at the position `first` of their table.
    fn look_up(
        &mut self,
        entries: &[Word],
        first: usize,
        position: &Number,
        scalar: Scalar,
    ) -> Number {
        if entries.iter().all(|entry| *entry == entries[0]) {
            return Number::of_word(entries[0], scalar);
        }
        let (lower, upper) = entries.split_at(entries.len() / 2);
        match position
            .is_less(&mut self.gates.aig, &Number::constant((first + lower.len()) as i128))
        {
            Lit::TRUE => self.look_up(lower, first, position, scalar),
            Lit::FALSE => self.look_up(upper, first + lower.len(), position, scalar),
            is_lower => {
                let halves = [(lower, first), (upper, first + lower.len())]
                    .map(|(half, first)| self.look_up(half, first, position, scalar));
                Number::select(&mut self.gates.aig, is_lower, &halves[0], &halves[1])
            }
        }
    }

    fn checked(&mut self, test: Test, alarm: AlarmId, operand: &Expr, scalar: Scalar) -> Number {
        let (value, fails) = match test {
            Test::Fits => {
                let computed = self.operation(operand, scalar);
                let overflows = self.gates.overflows(&computed);
                (computed.value, overflows)
            }
            Test::NonZero => {
                let value = self.value(operand, scalar);
                let is_nonzero = value.is_nonzero(&mut self.gates.aig);
                (value, !is_nonzero)
            }
            Test::Within(scalar, low, high) => {
                let (value, low, high) =
                    (self.value(operand, scalar), scalar.number(low), scalar.number(high));
                let is_inside = self.gates.is_within(&value, low, high);
                (
                    Number::select(&mut self.gates.aig, is_inside, &value, &Number::constant(low))
                        .known_within(low, high),
                    !is_inside,
                )
            }
        };
        self.sound(alarm, fails);
        value
    }

    /// The slots that a place can stand for, each with the condition that it does. There is at least one.
    fn slots(&mut self, place: &Place) -> Vec<(usize, Lit)> {
        let mut slots = vec![(place.slot.index(), Lit::TRUE)];
        for index in &place.indices {
            let position = self
                .value(&index.position, Scalar::I64)
                .known_within(0, i128::from(index.count) - 1);
            let (aig, last) = (&mut self.gates.aig, i128::from(index.count) - 1);
            let range = position.values.least().min(last)..=position.values.greatest().min(last);
            let options: Vec<_> = range
                .map(|at| {
                    (
                        at as usize * index.stride as usize,
                        position.is_equal(aig, &Number::constant(at)),
                    )
                })
                .collect();
            let pairs =
                slots.iter().flat_map(|outer| options.iter().map(move |inner| (outer, inner)));
            slots = pairs
                .map(|((slot, so_far), (offset, is_at))| (slot + offset, aig.and(*so_far, *is_at)))
                .collect();
        }
        slots
    }

    fn load(&mut self, slots: &[(usize, Lit)], offset: usize) -> Number {
        let first = self.state.get(slots[0].0 + offset).clone();
        slots[1..].iter().fold(first, |other, (slot, is_at)| {
            Number::select(&mut self.gates.aig, *is_at, self.state.get(slot + offset), &other)
        })
    }

    fn store(&mut self, slots: &[(usize, Lit)], offset: usize, value: &Number) {
        for (slot, is_at) in slots {
            let stored =
                Number::select(&mut self.gates.aig, *is_at, value, self.state.get(slot + offset));
            self.state.set(slot + offset, stored);
        }
    }

    fn assign(&mut self, place: &Place, value: &Number) {
        let slots = self.slots(place);
        self.store(&slots, 0, value);
    }

    /// Any value between the bounds. With all its inputs false it is 0, or else the low bound.
    fn choose(&mut self, scalar: Scalar, bounds: Option<&[Expr; 2]>) -> Number {
        let Some(bounds) = bounds else { return self.gates.any(scalar) };
        let [low, high] = [0, 1].map(|side| self.value(&bounds[side], scalar));
        let values =
            Values::between(low.values.least(), high.values.greatest().max(low.values.least()));
        let free = match scalar.is_float() {
            true => self.gates.any(scalar),
            false => Number { bits: self.gates.aig.variables(values.width()).into(), values }
                .with_all_patterns(),
        };
        let sides = [(&low, &free), (&free, &high)]
            .map(|(a, b)| self.gates.compare(Binary::LessOrEqual, scalar, a, b));
        let is_inside = self.gates.aig.all(sides);
        let value = Number::select(&mut self.gates.aig, is_inside, &free, &low);
        if scalar.is_float() {
            value
        } else {
            value.known_within(values.low, values.high.max(low.values.greatest()))
        }
    }

    fn operate(&mut self, operation: &Operation) {
        match operation {
            Operation::Assign(place, value) => {
                let value = self.value(value, self.system.memory.cells[place.slot].scalar());
                self.assign(place, &value);
            }
            Operation::Copy { to, from, size } => {
                let (from, to) = (self.slots(from), self.slots(to));
                let values: Vec<_> =
                    (0..*size as usize).map(|offset| self.load(&from, offset)).collect();
                values
                    .iter()
                    .enumerate()
                    .for_each(|(offset, value)| self.store(&to, offset, value));
            }
            Operation::Choose { to, choice, scalar, bounds } => {
                let value = self.choose(*scalar, bounds.as_deref());
                self.assign(to, &value);
                let is_made = self.gates.aig.all(self.path.clone());
                self.chosen.push((*choice, is_made, value));
            }
            Operation::Restart(_, clock) => {
                let slots = self.slots(clock);
                self.store(&slots, 0, &Number::constant(0));
                self.store(&slots, self.shadow(), &Number::constant(0));
            }
            Operation::Advance(timebase, amount) => {
                let amount = self.value(amount, Scalar::I64);
                for &clock in &self.clocks[*timebase as usize] {
                    let older = self.state.get(clock).add(&mut self.gates.aig, &amount, false);
                    self.state.set(clock, older);
                }
            }
            Operation::Raise(alarm, condition) => {
                let holds = self.holds(condition);
                self.sound(*alarm, holds);
            }
            Operation::Assume(condition) => {
                let holds = self.holds(condition);
                let fails = self.end_if(!holds);
                self.is_void = self.gates.aig.or(self.is_void, fails);
            }
            Operation::Jump(..) => {}
        }
    }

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
