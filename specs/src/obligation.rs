//! What has to be proved of a spec, as flat systems with properties.
//!
//! Each has one atom that scans and then lets a cycle pass. A scan chooses the inputs, works out or
//! chooses all else, and is void unless what is assumed holds.

mod claims;
mod code;
mod composition;
mod consistency;
mod harness;
mod records;
mod survey;
mod wiring;

use plcbip_components::{Binary, Diagnostics, Expr, Name, Operation, Scalar, Span, Type};
use plcbip_connectors::{Claim, Dating, Meaning, PropertyId, System};

use self::claims::Claims;
pub(crate) use self::code::counterpart;
pub use self::composition::{Composition, Lemmas};
pub use self::consistency::{Consistency, Search};
use self::harness::Harness;
pub use self::records::Recorder;
pub use self::survey::{instance, survey};
use crate::record::{Clause, Cycle, Instance, Library};
pub use crate::script::Trust;
use crate::script::{Draws, Fact, Frame, Script};

/// For how many scans some behaviour must meet assumptions that look back in time.
const VIABLE_SCANS: u64 = 16;

pub struct Obligation {
    pub system: System,
    /// What is to be proved. Each is called `Spec.clause` or `Spec.part.assumption`.
    pub properties: Vec<PropertyId>,
    /// Is violated if some endless behaviour meets all that is taken for granted. Without one, an
    /// `ltl` property holds for no good reason.
    pub all_ends: Option<PropertyId>,
}

/// One spec, and what its obligations are built from.
pub struct Subject<'a> {
    pub library: &'a mut Library,
    pub instance: &'a Instance,
    pub cycle: Cycle,
}

/// What a behaviour has to meet to show that a spec is not empty.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    Assumptions,
    Everything,
}

type Built<T> = Result<T, Diagnostics>;

impl Subject<'_> {
    fn build(&mut self, write: impl FnOnce(&mut Script, &Instance) -> Claims) -> Built<Obligation> {
        let mut harness = Harness::new(&self.library.specs[self.instance.spec].name, self.cycle);
        let mut script = harness.script(self.library);
        let claims = write(&mut script, self.instance);
        let (properties, all_ends) = claims.finish(&mut script);
        let body = script.take_body();
        let scan = script.finish()?.around(&body);
        Ok(Obligation { system: harness.close(scan), properties, all_ends })
    }

    /// That the theorems follow from the spec. Those named in `lemmas` are taken as proved.
    pub fn theorems(&mut self, lemmas: &[Name]) -> Built<Obligation> {
        let spec = self.library.specs[self.instance.spec].clone();
        let (proved, open): (Vec<_>, Vec<_>) =
            spec.theorems.iter().partition(|each| lemmas.contains(&each.name.name));
        self.consequences(
            spec.promises().chain(proved).collect(),
            open,
            "the spec allows a behaviour that breaks it",
        )
    }

    /// That the guarantees of a machine follow from its transitions.
    pub fn machine(&mut self) -> Built<Obligation> {
        let spec = self.library.specs[self.instance.spec].clone();
        self.consequences(
            spec.behaviour.iter().collect(),
            spec.guarantees.iter().collect(),
            "the machine breaks it",
        )
    }

    fn consequences(
        &mut self,
        given: Vec<&Clause>,
        claimed: Vec<&Clause>,
        blame: &str,
    ) -> Built<Obligation> {
        self.build(|script, instance| {
            let (frame, mut claims) = any_behaviour(script, instance, given);
            let facts = script.facts(&frame, claimed);
            claims.add_all(script, &frame.spec.name.name, &facts, blame, &frame.signals());
            claims
        })
    }

    /// That some behaviour goes on for a while. Its one property is `Spec.consistent`.
    pub fn viability(&mut self, demand: Demand) -> Built<Obligation> {
        let spec = self.library.specs[self.instance.spec].clone();
        self.build(|script, instance| {
            let given = spec.promises().filter(|_| demand == Demand::Everything).collect();
            let (_, mut claims) = any_behaviour(script, instance, given);
            let scans = if script.remembered().is_empty() { 1 } else { VIABLE_SCANS };
            let (count, span) = (script.variable("scans", Type::BYTE, 1), spec.name.span);
            let apply = |operator, number| {
                Expr::load(count).binary(operator, Scalar::U8, Expr::Constant(number))
            };
            let is_enough = apply(Binary::GreaterOrEqual, scans);
            script.remember(
                count,
                is_enough.clone().select(Expr::load(count), apply(Binary::Add, 1)),
            );
            let property =
                script.system.add_property(consistent(&spec.name.name), span, Claim::Reachable);
            let alarm = script.system.add_alarm(
                Meaning::Witness(property),
                "it can be met",
                span,
                Dating::Scan,
            );
            script.body.push(Operation::Raise(alarm, is_enough), span);
            claims.list(property);
            claims.ask_for_endless_behaviour();
            claims
        })
    }
}

/// The name of the property that a spec is consistent.
pub fn consistent(spec: &Name) -> Name {
    spec.join("consistent")
}

/// Chooses the inputs, and outputs that meet `given`, under the spec's assumptions.
fn any_behaviour(script: &mut Script, instance: &Instance, given: Vec<&Clause>) -> (Frame, Claims) {
    let frame = script.outside(instance, Name::default());
    frame.input_slots().into_iter().for_each(|slot| script.choose(slot));
    let contract = script.contract(&frame, given);
    script.behave(&contract, Trust::Full, Draws::Blindly);
    let granted: Vec<Fact> = [contract.assumptions, contract.promises].concat();
    let mut claims = Claims::default();
    claims.grant(script.conjunction(&granted));
    (frame, claims)
}

/// The property that each value fits the variable that takes it, unless that is plain.
fn in_range(script: &mut Script, claims: &mut Claims, frame: &Frame, fits: Vec<(Expr, Span)>) {
    let mut doubtful = fits.into_iter().filter(|(fits, _)| *fits != Expr::TRUE).peekable();
    if doubtful.peek().is_none() {
        return;
    }
    let property = script.property(frame.spec.name.name.join("in_range"), frame.spec.name.span);
    script.system.properties[property].signals = frame.signals();
    claims.list(property);
    for (fits, span) in doubtful {
        script.claim(property, fits, "a value does not fit the variable that takes it", span);
    }
}
