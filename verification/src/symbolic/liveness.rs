//! Lassos as a safety problem (Biere, Artho and Schuppan, 2002): guess where the loop begins, keep a
//! copy of that state, and wait for it to come again after all marks were seen.

use plcbip_connectors::Buchi;

use super::problem::Problem;
use crate::Goal;
use crate::circuit::{Circuit, Lit, Values, bits};
use crate::encoding::Encoding;

/// `None` unless each step is one scan and all clocks that matter saturate. A behaviour that ends
/// counts as bad too, so nothing is proved of a system that can stop.
pub fn problem(encoding: &Encoding, automaton: &Buchi) -> Option<Problem> {
    let mut whole = encoding.circuit.clone();
    let (has_edge, marks) = add_automaton(&mut whole, encoding, automaton);
    let ends = whole.aig.any([
        encoding.reaches(Goal::Deadlock),
        encoding.reaches(Goal::RuntimeError),
        encoding.is_beyond,
    ]);
    let goes_on = whole.aig.and(has_edge, encoding.goes_on);
    let mut problem = Problem::new(&whole, &[&[ends, goes_on][..], &marks].concat());
    let [ends, goes_on] = [ends, goes_on].map(|lit| problem.image_of(lit));
    let marks: Vec<_> = marks.into_iter().map(|mark| problem.image_of(mark)).collect();
    let circuit = &mut problem.circuit;
    if !encoding.is_one_scan
        || circuit.registers.iter().any(|register| register.overflows != Lit::FALSE)
    {
        return None;
    }
    let state = circuit.latches.clone();
    let (begins, (latch, has_begun)) = (circuit.aig.variable(), circuit.add_latch());
    let is_in_loop = circuit.aig.or(begins, has_begun);
    circuit.latches[latch].next = is_in_loop;
    let mut closes = vec![is_in_loop, goes_on];
    for original in state {
        let (latch, copy) = circuit.add_latch();
        circuit.latches[latch].next = circuit.aig.select(has_begun, copy, original.now);
        closes.push(!circuit.aig.xor(circuit.latches[latch].next, original.next));
    }
    for mark in marks {
        let (latch, was_seen) = circuit.add_latch();
        let is_seen = circuit.aig.and(is_in_loop, mark);
        circuit.latches[latch].next = circuit.aig.or(was_seen, is_seen);
        closes.push(circuit.latches[latch].next);
    }
    let closes = circuit.aig.all(closes);
    circuit.bad = circuit.aig.or(closes, ends);
    circuit.constrain(Lit::TRUE, goes_on);
    problem.is_in_loop = is_in_loop;
    Some(problem)
}

/// Lets inputs pick an edge in each step. Returns that it can be taken, and that it has each mark
/// and each fair condition.
fn add_automaton(circuit: &mut Circuit, encoding: &Encoding, automaton: &Buchi) -> (Lit, Vec<Lit>) {
    let width = |count: usize| Values::between(0, count as i128).width();
    let (latches, state): (Vec<_>, Vec<_>) =
        (0..width(automaton.states.len())).map(|_| circuit.add_latch()).unzip();
    let aig = &mut circuit.aig;
    let picked = aig.variables(width(automaton.states.iter().map(Vec::len).max().unwrap_or(0)));
    let mut edges = Vec::new();
    for (from, leaving) in automaton.states.iter().enumerate() {
        for (number, edge) in leaving.iter().enumerate() {
            let mut conditions = [(&state, from), (&picked, number)]
                .map(|(bits, value)| aig.is_equal(bits, &bits::constant(value as i128, bits.len())))
                .to_vec();
            conditions.extend(edge.needs.iter().map(|(slot, value)| {
                encoding.slots[slot.index()][1].is_nonzero(aig).negated_if(!value)
            }));
            edges.push((aig.all(conditions), edge));
        }
    }
    let mut taken = |test: &dyn Fn(&plcbip_connectors::Edge) -> bool| {
        aig.any(edges.iter().filter(|(_, edge)| test(edge)).map(|(is_taken, _)| *is_taken))
    };
    for (bit, latch) in latches.into_iter().enumerate() {
        circuit.latches[latch].next = taken(&|edge| (edge.to >> bit) & 1 == 1);
    }
    let has_edge = taken(&|_| true);
    let mut marks: Vec<_> = (0..64)
        .filter(|bit| (automaton.marks >> bit) & 1 == 1)
        .map(|bit| taken(&|edge| (edge.marks >> bit) & 1 == 1))
        .collect();
    marks.extend(automaton.fair.iter().map(|slot| encoding.slots[slot.index()][1].is_nonzero(aig)));
    (has_edge, marks)
}
