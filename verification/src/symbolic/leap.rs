//! Leaps over idle time: one step of the circuit that stands for many equal ones.
//!
//! A step is idle if it changes nothing but times. If the same inputs are still idle some periods
//! later, and no comparison of a time has changed by then, the circuit may go straight there. A
//! leap is never forced, so every behaviour remains, and proofs stay sound. A time that is used in
//! other ways can make a leap impossible in the system; the replay of its trail then fails. Where
//! steps differ in length, only the longest is repeated.

use plcbip_components::Time;

use crate::circuit::{Aig, Circuit, Image, Latch, Lit, Number, Register, Values, bits};

/// No constant above ten years is taken for a preset.
const LONGEST_PRESET: i128 = 3660 * Time::DAY.0 as i128;

/// A search that takes each step seldom gets further than this.
pub const MANY_PERIODS: i128 = 200;

pub struct Leap {
    pub is_taken: Lit,
    /// Inputs: how many times more the step is made.
    count: Vec<Lit>,
}

impl Leap {
    /// How many times more the step is made, given the values of the inputs.
    pub fn length(&self, is_raised: impl Fn(Lit) -> bool) -> u64 {
        self.count.iter().enumerate().map(|(bit, input)| u64::from(is_raised(*input)) << bit).sum()
    }

    /// Changes the inputs that are true in a step, so that they give this length.
    pub fn set_length(&self, raised: &mut Vec<Lit>, length: i128) {
        raised.retain(|input| !self.count.contains(input));
        let set = self.count.iter().enumerate().filter(|(bit, _)| (length >> bit) & 1 == 1);
        raised.extend(set.map(|(_, input)| *input));
    }
}

/// Whether some time runs long enough for a leap to pay.
pub fn is_possible(circuit: &Circuit, period: Time) -> bool {
    times(circuit).any(|register| register.values.greatest() > 8 * i128::from(period.0))
}

/// Whether some time is compared with a constant that lies many periods away.
pub fn is_needed(circuit: &Circuit, period: Time) -> bool {
    longest_preset(circuit).is_some_and(|preset| preset > MANY_PERIODS * i128::from(period.0))
}

fn longest_preset(circuit: &Circuit) -> Option<i128> {
    circuit.thresholds.iter().copied().rfind(|constant| *constant <= LONGEST_PRESET)
}

/// Lets each step of the circuit leap. `None` if no time runs long enough.
pub fn add(circuit: &mut Circuit, period: Time) -> Option<Leap> {
    is_possible(circuit, period).then_some(())?;
    let period = i128::from(period.0);
    let longest = longest_preset(circuit).filter(|constant| *constant > period);
    let width = longest.map_or(24, |constant| Values::between(0, constant / period).width());
    let (source, count) = (circuit.clone(), circuit.aig.variables(width));
    let skipped =
        Number::new(&count, Values { scale: period, ..Values::between(0, (1 << width) - 1) });
    let mut conditions = vec![circuit.aig.any(count.iter().copied())];
    let mut image = after_skipping(circuit, &source, &skipped, &mut conditions);
    let aig = &mut circuit.aig;
    let land = |latch: &Latch| aig.copy(&source.aig, latch.next, &mut image);
    let landed: Vec<_> = source.latches.iter().map(land).collect();
    conditions.extend(stays_idle(aig, &source, &landed, &mut image));
    let is_taken = aig.all(conditions);
    for (latch, landed) in circuit.latches.iter_mut().zip(landed) {
        latch.next = aig.select(is_taken, landed, latch.next);
    }
    for register in &mut circuit.registers {
        let runs_again = aig.copy(&source.aig, register.runs, &mut image);
        let runs_throughout = aig.or(!is_taken, runs_again);
        register.runs = aig.and(register.runs, runs_throughout);
    }
    Some(Leap { is_taken, count })
}

fn times(circuit: &Circuit) -> impl Iterator<Item = &Register> {
    circuit.registers.iter().filter(|register| register.values.are_timed)
}

/// What the variables of `source` are in the last step of a leap. The inputs stay as they were.
fn after_skipping(
    circuit: &mut Circuit,
    source: &Circuit,
    skipped: &Number,
    conditions: &mut Vec<Lit>,
) -> Image {
    let mut later: Vec<_> = source.latches.iter().map(|latch| latch.next).collect();
    for register in times(source) {
        let now = register.number(source, |latch| latch.now);
        let next = register.number(source, |latch| latch.next);
        let bits = aged(circuit, [now, next], skipped, conditions);
        later[register.latches.clone()].copy_from_slice(&bits);
    }
    let latches = source.latches.iter().map(|latch| latch.now).zip(later);
    let inputs = source.inputs().into_iter().map(|input| (input, input));
    Image::new(&source.aig, latches.chain(inputs))
}

/// The conditions that the first and the last step of a leap change nothing but times, agree on each
/// comparison of a time, and stay within the horizon.
fn stays_idle(aig: &mut Aig, source: &Circuit, landed: &[Lit], last: &mut Image) -> Vec<Lit> {
    let mut is_timed = vec![false; source.latches.len()];
    times(source).for_each(|register| is_timed[register.latches.clone()].fill(true));
    let mut conditions = Vec::new();
    for (at, latch) in source.latches.iter().enumerate().filter(|(at, _)| !is_timed[*at]) {
        conditions.extend([!aig.xor(latch.now, latch.next), !aig.xor(latch.now, landed[at])]);
    }
    for &comparison in &source.timed_comparisons {
        let then = aig.copy(&source.aig, comparison, last);
        conditions.push(!aig.xor(comparison, then));
    }
    for register in &source.registers {
        conditions.push(!aig.copy(&source.aig, register.overflows, last));
    }
    conditions
}

/// A time's bits after `skipped`. Adds the condition that it either runs freely or stands still.
fn aged(
    circuit: &mut Circuit,
    [now, next]: [Number; 2],
    skipped: &Number,
    conditions: &mut Vec<Lit>,
) -> Vec<Lit> {
    let (aig, values, period) = (&mut circuit.aig, now.values, skipped.values.scale);
    let stands_still = aig.is_equal(&now.bits, &next.bits);
    if period % values.scale != 0 {
        conditions.push(stands_still);
        return now.bits.to_vec();
    }
    let one_later = aig.add(&now.bits, &bits::constant(period / values.scale, values.width()));
    let older = now.add(aig, skipped);
    let (runs, is_too_old) = (
        aig.is_equal(&one_later, &next.bits),
        Number::constant(values.greatest()).is_less(aig, &older),
    );
    let can_run = aig.and(runs, !is_too_old);
    conditions.push(aig.or(stands_still, can_run));
    let older = older.in_units_of(aig, values.scale, values.width());
    aig.select_bits(stands_still, &now.bits, &older)
}
