//! Leaps over idle time: one step of the circuit that stands for many equal ones.
//!
//! A step is idle if it changes nothing but times. If the same inputs are still idle some periods
//! later, and no comparison of a time has changed by then, the circuit may go straight there. A
//! leap is never forced, so every behaviour remains, and proofs stay sound. A time that is used in
//! other ways can make a leap impossible in the system; the replay of its trail then fails. Where
//! steps differ in length, only the longest is repeated.

use plcbip_components::Time;

use crate::circuit::{Circuit, Image, Lit, Number, Values, bits};

/// No constant above ten years is taken for a preset.
const LONGEST_PRESET: i128 = 3660 * Time::DAY.0 as i128;

/// A search that takes each step seldom gets further than this.
pub const MANY_PERIODS: i128 = 200;

pub struct Leap {
    pub is_taken: Lit,
    /// Inputs: how many times more the step is made.
    pub count: Vec<Lit>,
}

/// Whether some time runs long enough for a leap to pay.
pub fn is_possible(circuit: &Circuit, period: Time) -> bool {
    let runs_long = |values: Values| values.greatest() > 8 * i128::from(period.0);
    circuit.registers.iter().any(|register| register.values.are_timed && runs_long(register.values))
}

/// Whether some time is compared with a constant that lies many periods away.
pub fn is_needed(circuit: &Circuit, period: Time) -> bool {
    longest_preset(circuit).is_some_and(|preset| preset > MANY_PERIODS * i128::from(period.0))
}

fn longest_preset(circuit: &Circuit) -> Option<i128> {
    circuit.thresholds.iter().copied().rfind(|constant| *constant <= LONGEST_PRESET)
}

pub fn add(circuit: &mut Circuit, period: Time) -> Option<Leap> {
    is_possible(circuit, period).then_some(())?;
    let period = i128::from(period.0);
    let longest = longest_preset(circuit).filter(|constant| *constant > period);
    let width = longest.map_or(24, |constant| Values::between(0, constant / period).width());
    let (source, count) = (circuit.clone(), circuit.aig.variables(width));
    let skipped =
        Number::new(&count, Values { scale: period, ..Values::between(0, (1 << width) - 1) });
    let mut conditions = vec![circuit.aig.any(count.iter().copied())];
    let (mut later, mut is_timed): (Vec<_>, Vec<_>) =
        source.latches.iter().map(|latch| (latch.next, false)).unzip();
    for register in &source.registers {
        is_timed[register.latches.clone()].fill(register.values.are_timed);
        if register.values.are_timed {
            let [now, next] = [
                register.number(&source, |latch| latch.now),
                register.number(&source, |latch| latch.next),
            ];
            later[register.latches.clone()].copy_from_slice(&aged(
                circuit,
                [now, next],
                &skipped,
                &mut conditions,
            ));
        }
    }
    let inputs = source.inputs().into_iter().map(|input| (input, input));
    let mut image = Image::new(
        &source.aig,
        source.latches.iter().map(|latch| latch.now).zip(later).chain(inputs),
    );
    let aig = &mut circuit.aig;
    let landed: Vec<_> =
        source.latches.iter().map(|latch| aig.copy(&source.aig, latch.next, &mut image)).collect();
    for ((latch, landed), _) in
        source.latches.iter().zip(&landed).zip(is_timed).filter(|(_, is_timed)| !is_timed)
    {
        conditions.extend([!aig.xor(latch.now, latch.next), !aig.xor(latch.now, *landed)]);
    }
    for &comparison in &source.timed_comparisons {
        let then = aig.copy(&source.aig, comparison, &mut image);
        conditions.push(!aig.xor(comparison, then));
    }
    conditions.extend(
        source
            .registers
            .iter()
            .map(|register| !aig.copy(&source.aig, register.overflows, &mut image)),
    );
    let is_taken = aig.all(conditions);
    circuit
        .latches
        .iter_mut()
        .zip(landed)
        .for_each(|(latch, landed)| latch.next = aig.select(is_taken, landed, latch.next));
    for register in &mut circuit.registers {
        let runs_again = aig.copy(&source.aig, register.runs, &mut image);
        let runs_throughout = aig.or(!is_taken, runs_again);
        register.runs = aig.and(register.runs, runs_throughout);
    }
    Some(Leap { is_taken, count })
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
