//! Binary AIGER 1.9 (Biere, Heljanko and Wieringa, 2011), with one bad state for each target.

use plcbip_components::{Action, Binary, Content, Expr, Slot, Span};
use plcbip_connectors::System;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::one_line;
use super::{Export, Refusal, claims_left_out, targets};
use crate::circuit::{Aig, Circuit, Image, Lit, is_approximated};
use crate::encoding::{self, Encoding};
use crate::trail::confirm;
use crate::{Goal, Trail, analysis};

const UNROLLING: usize = 64;
const GATE_LIMIT: usize = 8_000_000;
/// Loops can ask for the same few gates over and over.
const REQUEST_LIMIT: u64 = 300_000_000;
const BEYOND: &str = "plcbip.loop_beyond_unrolling";

struct Output {
    name: String,
    meaning: String,
    is_bad: Lit,
}

pub fn aiger(system: &System) -> Result<Export, Refusal> {
    let ceilings = analysis::ceilings(system);
    let options = encoding::Options {
        unrolling: UNROLLING,
        ceiling: &|slot| ceilings[slot],
        keeps_origins: false,
        must_stop: &|aig| aig.nodes() > GATE_LIMIT || aig.requests() > REQUEST_LIMIT,
    };
    let encoding = encoding::encode(system, &options).ok_or_else(|| Refusal {
        message: format!(
            "the circuit of this model has more than {GATE_LIMIT} gates, \
             or more than {REQUEST_LIMIT} before equal ones are merged"
        ),
        span: Span::NOWHERE,
    })?;
    let mut warnings = claims_left_out(system);
    warnings.extend(approximations(system));
    for (slot, cell) in system.memory.cells.iter_enumerated() {
        if !matches!(cell.content, Content::Value(_)) && ceilings[slot].is_none() {
            let (name, _) = system.memory.describe(slot);
            warnings.push(format!("`{name}` has no bound, and is followed for 100 years at least"));
        }
    }
    if encoding.is_beyond != Lit::FALSE {
        warnings.push(format!(
            "loops are unrolled {UNROLLING} times, so a proof counts only with one of `{BEYOND}`"
        ));
    }
    let (circuit, outputs) = with_outputs(system, &encoding);
    let mut bytes = graph(&circuit, &outputs, &latch_names(system, &encoding));
    bytes.extend(comments(&encoding, &outputs, &warnings).bytes());
    Ok(Export { bytes, warnings })
}

/// No output is true in the steps that follow the end of a behaviour.
fn with_outputs(system: &System, encoding: &Encoding) -> (Circuit, Vec<Output>) {
    let mut circuit = encoding.circuit.clone();
    let (latch, has_ended) = circuit.add_latch();
    let overflows = circuit.registers.iter().map(|register| register.overflows);
    circuit.latches[latch].next = circuit.aig.any(overflows.chain([has_ended, !encoding.goes_on]));
    let mut outputs = Vec::new();
    for target in targets(system) {
        // The circuit begins after the initial observation.
        let is_initial = matches!(target.goal, Goal::Alarm(_) | Goal::RuntimeError)
            && confirm(system, target.goal, &Trail::default(), &|| false).is_some();
        let is_reached = circuit.aig.and(encoding.reaches(target.goal), !has_ended);
        let is_bad = circuit.aig.or(is_reached, Lit::constant(is_initial));
        outputs.push(Output { name: target.name.to_string(), meaning: target.meaning(), is_bad });
    }
    if encoding.is_beyond != Lit::FALSE {
        outputs.push(Output {
            name: BEYOND.to_owned(),
            meaning: "a loop makes more passes than are unrolled".to_owned(),
            is_bad: circuit.aig.and(encoding.is_beyond, !has_ended),
        });
    }
    (circuit, outputs)
}

fn approximations(system: &System) -> Vec<String> {
    let mut functions = std::collections::BTreeSet::new();
    let mut note = |expr: &Expr| match expr {
        Expr::Unary(function, ..) if is_approximated(*function) => {
            functions.insert(format!("{function:?}").to_uppercase());
        }
        Expr::Binary(Binary::Power, ..) => _ = functions.insert("EXPT".to_owned()),
        _ => {}
    };
    system.for_each_guard(&mut |guard| guard.walk(&mut note));
    for operation in analysis::actions(system).into_iter().flat_map(Action::operations) {
        operation.for_each_operand(|operand| operand.walk(&mut note));
    }
    let warning = |function| {
        format!("{function} may give any value, so a proof counts but a counterexample may not")
    };
    functions.into_iter().map(warning).collect()
}

fn latch_names(system: &System, encoding: &Encoding) -> FxHashMap<Lit, String> {
    let mut names = FxHashMap::default();
    for (slot, [number, _]) in encoding.slots.iter().enumerate().take(system.memory.cells.len()) {
        let (name, _) = system.memory.describe(Slot::new(slot));
        let bits = number.bits.iter().enumerate();
        names.extend(bits.map(|(position, bit)| (*bit, format!("{name}#{position}"))));
    }
    names
}

/// All but the comments. Every latch starts false, which is all that some readers know.
fn graph(circuit: &Circuit, outputs: &[Output], names: &FxHashMap<Lit, String>) -> Vec<u8> {
    // The last latch always stays, as ABC's sequential engines refuse a circuit with none.
    let last = circuit.latches.last().map(|latch| latch.now);
    let is_used = circuit.cone(outputs.iter().map(|output| output.is_bad).chain(last));
    let inputs: Vec<_> = circuit.inputs().into_iter().filter(|lit| is_used[lit.node()]).collect();
    let latches: Vec<_> = circuit.latches.iter().filter(|each| is_used[each.now.node()]).collect();

    // The format wants inputs, then latches, then gates, and a fresh graph numbers them so.
    let mut aig = Aig::default();
    let variables = inputs.iter().map(|input| (*input, false));
    let variables = variables.chain(latches.iter().map(|latch| (latch.now, latch.initial)));
    let pairs = variables.map(|(old, is_flipped)| (old, aig.variable().negated_if(is_flipped)));
    let mut image = Image::new(&circuit.aig, pairs);
    let nexts = latches.iter().map(|latch| latch.next.negated_if(latch.initial));
    let roots = nexts.chain(outputs.iter().map(|output| output.is_bad));
    let roots: Vec<_> = roots.map(|root| aig.copy(&circuit.aig, root, &mut image)).collect();

    let (nodes, inputs, latch_count) = (aig.nodes() - 1, inputs.len(), latches.len());
    let gates = nodes - inputs - latch_count;
    let header = format!("aig {nodes} {inputs} {latch_count} 0 {gates} {}\n", outputs.len());
    let mut bytes = header.into_bytes();
    roots.iter().for_each(|root| bytes.extend(format!("{}\n", number(*root)).bytes()));
    for node in 0..aig.nodes() {
        if let Some([early, late]) = aig.gate(node) {
            push_delta(&mut bytes, 2 * node - number(late));
            push_delta(&mut bytes, number(late) - number(early));
        }
    }
    let mut taken = FxHashSet::default();
    for (position, latch) in latches.iter().enumerate() {
        let mut name =
            names.get(&latch.now).map_or(format!("plcbip#{position}"), |it| one_line(it));
        // Temporaries share a name, and ABC refuses a circuit in which two latches do.
        if !taken.insert(name.clone()) {
            name += &format!("~{position}");
        }
        let sign = if latch.initial { "!" } else { "" };
        bytes.extend(format!("l{position} {sign}{name}\n").bytes());
    }
    for (position, output) in outputs.iter().enumerate() {
        bytes.extend(format!("b{position} {}\n", one_line(&output.name)).bytes());
    }
    bytes
}

fn number(lit: Lit) -> usize {
    2 * lit.node() + usize::from(lit.is_negated())
}

fn push_delta(bytes: &mut Vec<u8>, mut delta: usize) {
    while delta >= 0x80 {
        bytes.push(delta as u8 | 0x80);
        delta >>= 7;
    }
    bytes.push(delta as u8);
}

fn comments(encoding: &Encoding, outputs: &[Output], warnings: &[String]) -> String {
    let step = if encoding.is_one_scan { "one scan" } else { "a round of interactions" };
    let mut lines = vec![
        format!("Written by plcbip. A step is {step}."),
        "The latch x#n is bit n of x in its own unit, and ! marks one that is inverted.".to_owned(),
    ];
    let outputs = outputs.iter().enumerate();
    lines.extend(outputs.map(|(position, output)| format!("b{position}: {}.", output.meaning)));
    lines.extend(warnings.iter().map(|warning| format!("Warning: {warning}.")));
    lines.iter().fold("c\n".to_owned(), |text, line| text + &one_line(line) + "\n")
}
