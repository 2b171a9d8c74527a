//! Symbolic execution of actions: the state, the path that leads to the present code, and each operation.

mod control;
mod expression;

use plcbip_components::{AlarmId, Binary, ChoiceId, Expr, Operation, Place, Scalar, Timebase};
use plcbip_connectors::{Meaning, System};

use super::state::State;
use super::timebase;
use crate::circuit::{Aig, Gates, Lit, Number, Values};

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
    must_stop: &'a dyn Fn(&Aig) -> bool,
    pub is_abandoned: bool,
}

impl<'a> Execution<'a> {
    pub fn new(
        system: &'a System,
        gates: Gates,
        state: State,
        unrolling: usize,
        must_stop: &'a dyn Fn(&Aig) -> bool,
    ) -> Self {
        let clocks = Timebase::ALL.map(|own| {
            let slots = 0..system.memory.cells.len();
            slots.filter(|slot| timebase(system, *slot) == Some(own)).collect()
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
        self.is_abandoned = self.is_abandoned || (self.must_stop)(&self.gates.aig);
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
            return value;
        }
        let aig = &mut self.gates.aig;
        let value = value.always_within(aig, values.low, values.high.max(low.values.greatest()));
        if low.values.only().and(high.values.only()).is_some() {
            value.forget_origin(aig);
        }
        value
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
                    let older = self.state.get(clock).add(&mut self.gates.aig, &amount);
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
}
