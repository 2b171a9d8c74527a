//! That a compound keeps its guarantees and its parts' assumptions, by their specs alone.

use plcbip_components::{Expr, Name, Signal, Span};

use super::claims::Claims;
use super::wiring::{self, Stage, Wire};
use super::{Built, Obligation, Subject, in_range};
use crate::record::{Constraint, Instance, LinkTiming};
use crate::script::{Contract, Draws, Fact, Frame, Script, Trust};

/// More signals than this explain nothing.
const SIGNAL_LIMIT: usize = 48;

/// Whether a theorem of a part is proved, so that it can serve as a lemma.
pub type Lemmas<'a> = &'a dyn Fn(&Instance, &Name) -> bool;

pub struct Composition {
    pub obligation: Obligation,
    /// The specs that it rests on, each once.
    pub parts: Vec<Instance>,
    /// The names of all its parts' assumptions.
    pub assumptions: Vec<Name>,
}

impl Subject<'_> {
    /// What it claims depends on `trust`.
    ///
    /// - [`Trust::UpToNow`]: one property, that no part's assumption is the first to fail. It needs
    ///   no invariant about the parts that come before, so it is quick for any number of them.
    /// - [`Trust::Full`], once that is proved: the guarantees, and what is left of `ltl` assumptions.
    /// - [`Trust::None`]: all of them one by one, which tells which ones fail.
    pub fn composition(&mut self, trust: Trust, lemmas: Lemmas) -> Built<Composition> {
        let (mut parts, mut assumptions) = (Vec::new(), Vec::new());
        let obligation = self.build(|script, instance| {
            let frame = script.inside(instance);
            for part in &frame.parts {
                let names = part.spec.assumptions.iter().map(|clause| &clause.name.name);
                assumptions
                    .extend(names.map(|name| frame.spec.name.name.join(&part.path).join(name)));
                if !parts.contains(&part.instance) {
                    parts.push(part.instance.clone());
                }
            }
            compose(script, &frame, trust, lemmas)
        })?;
        Ok(Composition { obligation, parts, assumptions })
    }
}

fn compose(script: &mut Script, frame: &Frame, trust: Trust, lemmas: Lemmas) -> Claims {
    let mut claims = Claims::default();
    let own = script.contract(frame, frame.spec.promises());
    let contracts: Vec<_> =
        frame.parts.iter().map(|part| contract_of(script, part, lemmas)).collect();
    let Some(wiring) = wiring::wire(script, frame) else { return claims };
    frame.input_slots().into_iter().for_each(|slot| script.choose(slot));
    let mut fits: Vec<_> =
        frame.parts.iter().map(|part| (part.arguments_fit.clone(), frame.spec.name.span)).collect();
    for stage in wiring.order {
        match stage {
            Stage::Wire(at) => fits.push(carry(script, &wiring.wires[at])),
            Stage::Part(at) => {
                let is_kept = script.behave(&contracts[at], trust, Draws::Blindly);
                claims.grant(script.in_the_long_run(&contracts[at], is_kept));
            }
        }
    }
    fits.push((script.define(&wiring.undriven, &own, "connect it"), frame.spec.name.span));
    own.assumptions.iter().for_each(|fact| script.assume(fact.holds.clone(), fact.span));
    claims.grant(script.conjunction(&own.assumptions));
    let spec = &frame.spec.name;
    if trust == Trust::UpToNow {
        let all = Expr::all(contracts.iter().map(|contract| Fact::all(&contract.assumptions)));
        if all != Expr::TRUE {
            let property = script.property(spec.name.join("(parts)"), spec.span);
            script.claim(property, all, "an assumption of a part is not met", spec.span);
            claims.list(property);
        }
        return claims;
    }
    let weakness = "the parts' specs allow a behaviour that breaks it: they are too weak, or wrongly connected";
    claims.add_all(script, &spec.name, &own.promises, weakness, &signals(frame, &frame.parts));
    for (part, contract) in frame.parts.iter().zip(contracts) {
        let mut open = contract.assumptions;
        open.retain(|fact| trust == Trust::None || fact.formula.is_some());
        let blame = format!("nothing makes sure that `{}` gets what it assumes", part.path);
        claims.add_all(script, &spec.name.join(&part.path), &open, &blame, &signals(frame, [part]));
    }
    in_range(script, &mut claims, frame, fits);
    claims
}

/// A lemma adds nothing in logic, so one that would only make an automaton larger is left out.
fn contract_of(script: &mut Script, part: &Frame, lemmas: Lemmas) -> Contract {
    let proved = part.spec.theorems.iter().filter(|theorem| {
        !matches!(theorem.constraint, Constraint::Temporal(_))
            && lemmas(&part.instance, &theorem.name.name)
    });
    script.contract(part, part.spec.promises().chain(proved))
}

/// Returns that the value fits, as a condition for the end of the scan.
fn carry(script: &mut Script, wire: &Wire) -> (Expr, Span) {
    for (offset, word) in wire.flow.words.iter().enumerate() {
        let (target, mut value) = (wire.target + offset, word.clone());
        if wire.timing == LinkTiming::NextScan {
            let memory = &script.system.memory;
            let (ty, initial) = (memory.describe(target).1, memory.cells[target].initial);
            let delayed = script.variable("delayed", ty, initial);
            script.remember(delayed, std::mem::replace(&mut value, Expr::load(delayed)));
        }
        script.body.assign(target, value, wire.span);
    }
    (wire.flow.is_defined.clone(), wire.span)
}

fn signals<'a>(frame: &'a Frame, parts: impl IntoIterator<Item = &'a Frame>) -> Vec<Signal> {
    [frame].into_iter().chain(parts).flat_map(Frame::signals).take(SIGNAL_LIMIT).collect()
}
