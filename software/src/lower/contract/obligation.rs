//! The proof obligations of a POU, as a system that makes one call from any state.
//!
//! Its one step gives the variables any values, and runs the call. A path ends early where
//! something that is assumed does not hold, and so keeps the alarms that it has raised.

mod entry;
mod subjects;

use indexmap::IndexMap;
use plcbip_components::{
    self as flat, Action, Atom, AtomId, Layer, Name, Operation, Scalar, Slot, Span, Transition,
    Type,
};
use plcbip_connectors::{
    Claim, Connector, Dating, Meaning, PortRef, Priorities, PropertyId, Role, System,
};

use super::Complaint;
use super::condition::Purpose;
use super::evidence::mentions;
use crate::graph::assemble;
use crate::lower::{Context, Frame, Lowering};
use crate::project::Project;
use crate::typed::contract::Axiom;
use crate::typed::{Datum, Expr, ExprKind, Place, PouId, Root};

pub struct Obligation {
    pub system: System,
    /// The properties without which, as without consistency, the proofs of the others say nothing.
    pub premises: Vec<PropertyId>,
    /// The POUs whose contracts it rests on.
    pub callees: Vec<PouId>,
    /// The next degree of detail that adds something.
    finer: Option<Detail>,
    doubts: Vec<Flag>,
}

/// How much an obligation knows. One that knows less is quicker to prove, if it can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Detail {
    Least,
    /// A `\forall` is assumed of all its values, and not only of those at which others are checked.
    AllValues,
    /// Also, a loop that has a variant but no invariant is unrolled.
    Full,
}

/// Why a behaviour of an obligation may be none of the POU, or may break no clause of it.
#[derive(Clone, Copy, Debug)]
pub struct Doubt {
    pub reason: &'static str,
    pub span: Span,
}

/// A doubt that a behaviour can raise.
struct Flag {
    doubt: Doubt,
    /// A BOOL.
    is_raised: Slot,
    /// The only property that it bears on, unless it bears on all.
    only: Option<PropertyId>,
}

/// An obligation while it is built.
pub(super) struct Proof {
    pub pou: PouId,
    detail: Detail,
    finer: Option<Detail>,
    pub callees: Vec<PouId>,
    premises: Vec<PropertyId>,
    doubts: Vec<Flag>,
    /// The variables of the POU that its body writes, each with the offset of one slot.
    writes: Vec<(Root, u32)>,
    /// What quantifiers try, by their position in a clause and their type.
    shared_values: IndexMap<(usize, Scalar), Slot>,
    /// Hold the time of the scan, and the time since the last one.
    now: Slot,
    period: Slot,
}

impl Obligation {
    /// That some state meets the axioms and the precondition.
    pub const CONSISTENT: PropertyId = PropertyId::from_raw_unchecked(0);

    /// The attempts to prove a POU, in order. The last one decides if no earlier one is proved,
    /// and always decides [`Obligation::CONSISTENT`].
    /// Errors go to the project's diagnostics.
    pub fn attempts(project: &mut Project, pou: PouId) -> Vec<Obligation> {
        let first = Obligation::of_pou(project, pou, Detail::Least);
        let next = |last: &Obligation| Some(Obligation::of_pou(project, pou, last.finer?));
        std::iter::successors(Some(first), next).collect()
    }

    pub(super) fn of_pou(project: &mut Project, pou: PouId, detail: Detail) -> Obligation {
        let name = project.pou_syntax(pou).name.clone();
        Obligation::build(project, name.name.clone(), (pou, detail), |lowering| {
            let system = &mut *lowering.system;
            let mut add = |own, claim| system.add_property(name.name.join(own), name.span, claim);
            add("consistent", Claim::Reachable);
            let is_faultless = add("no_runtime_error", Claim::NoRuntimeError);
            lowering.proof().premises.push(is_faultless);
            let call = lowering.one_call(pou, name.span);
            lowering.project.diagnostics.keep(call);
        })
    }

    /// One property for each axiom that speaks of no variable, and so is simply true or false.
    pub fn of_closed_axioms(project: &mut Project) -> Obligation {
        Obligation::build(project, "axioms".into(), (PouId::new(0), Detail::Full), |lowering| {
            for axiom in lowering.axioms(false) {
                let (clause, span) = (&axiom.clause, axiom.clause.expr.span);
                let property = lowering.property_named(clause.name.join("consistent"), span);
                lowering.enter_axiom(&axiom);
                let (holds, witnesses) = lowering.condition(&clause.expr, Purpose::Check);
                let complaint = Complaint { message: "the axiom is false", span };
                lowering.report(property, &holds, complaint, witnesses);
            }
        })
    }

    fn build(
        project: &mut Project,
        name: Name,
        (pou, detail): (PouId, Detail),
        lower: impl FnOnce(&mut Lowering),
    ) -> Obligation {
        let (mut system, outer_slots) = (System::default(), std::mem::take(&mut project.slots));
        let atom =
            system.add_atom(name.clone(), name.clone(), Layer::Software, ["called", "returned"]);
        let [now, period] = ["CUR_TIME()", "__period"]
            .map(|name| system.memory.declare(name.into(), Type::TIME, &[], None));
        let (owner, failure, dating, overflow) = (Some(atom), Meaning::Fault, Dating::Wall, None);
        let context = Context { name, owner, failure, dating, overflow, period: flat::Time::ZERO };
        let mut lowering = Lowering::new(project, &mut system, context).with_contracts();
        let (callees, finer, premises, doubts, writes, shared_values) = Default::default();
        lowering.contracts.proof = Some(Proof {
            pou,
            detail,
            callees,
            finer,
            premises,
            doubts,
            writes,
            shared_values,
            now,
            period,
        });
        let ((), nodes) = lowering.apart(lower);
        for slot in std::mem::take(&mut lowering.proof().shared_values).into_values() {
            lowering.choose(slot.into(), None);
        }
        lowering.nodes.extend(nodes);
        let Proof { callees, finer, premises, doubts, .. } =
            lowering.contracts.proof.take().expect("it was set above");
        let action = assemble(lowering.finish().nodes);
        project.slots = outer_slots;
        run_once(&mut system, atom, action);
        Obligation { system, premises, callees, finer, doubts }
    }

    /// What may keep a behaviour from settling a property, each with the BOOL that says that it does.
    pub fn doubts(&self, property: PropertyId) -> impl Iterator<Item = (Doubt, Slot)> {
        let bears = move |flag: &&Flag| flag.only.is_none_or(|only| only == property);
        self.doubts.iter().filter(bears).map(|flag| (flag.doubt, flag.is_raised))
    }
}

/// Makes `action` the first step of a system, which then idles.
fn run_once(system: &mut System, atom: AtomId, action: Action) {
    let (port, returned) = (system.atoms[atom].add_port("call"), Atom::INITIAL + 1);
    let call = Transition::new(Atom::INITIAL, port, returned).doing(action);
    system.atoms[atom].transitions.extend([call, Transition::new(returned, port, returned)]);
    system.add_interaction(Role::Software, Connector::rendezvous("call", [PortRef { atom, port }]));
    system.priorities = Priorities::new(1, Vec::new()).unwrap_or_default();
}

impl Lowering<'_> {
    fn proof(&mut self) -> &mut Proof {
        self.contracts.proof.as_mut().expect("only an obligation's code asks for it")
    }

    /// Whether the present call is the one that is to be proved.
    pub(super) fn is_subject(&self) -> bool {
        self.contracts.proof.is_some() && self.active.len() == 1
    }

    /// Ends the paths on which a condition does not hold.
    pub(super) fn assume(&mut self, condition: &Expr) {
        let (holds, _) = self.condition(condition, Purpose::Assume);
        self.jump_if(!holds, self.end, condition.span);
    }

    /// Lets the rest of a proof count on what a property has just checked.
    pub(super) fn rest_on(&mut self, property: PropertyId, holds: flat::Expr) {
        let Some(proof) = &mut self.contracts.proof else { return };
        if !proof.premises.contains(&property) {
            proof.premises.push(property);
        }
        self.jump_if(!holds, self.end, Span::NOWHERE);
    }

    /// Any value of a type, which is the same for each that asks with this position.
    pub(super) fn shared_value(&mut self, position: usize, scalar: Scalar) -> flat::Expr {
        let known = self.proof().shared_values.get(&(position, scalar)).copied();
        let ty = if scalar == Scalar::Bool { Type::Bool } else { Type::Integer(scalar) };
        let slot =
            known.unwrap_or_else(|| self.allocate("__value".into(), &Datum::default_of(ty), None));
        self.proof().shared_values.insert((position, scalar), slot);
        flat::Expr::load(slot)
    }

    /// Whether this is a proof that leaves out what comes with that degree of detail.
    pub(super) fn leaves_out(&mut self, needed: Detail) -> bool {
        let Some(proof) = self.contracts.proof.as_mut().filter(|proof| proof.detail < needed)
        else {
            return false;
        };
        proof.finer = Some(proof.finer.map_or(needed, |known| known.min(needed)));
        true
    }

    /// Marks the present path as one that the POU may not have.
    pub(super) fn doubt(&mut self, reason: &'static str, span: Span) {
        self.raise_doubt(Doubt { reason, span }, None);
    }

    /// Checks a condition that would prove the property, but whose failure does not refute it.
    pub(super) fn report_guess(
        &mut self,
        property: PropertyId,
        holds: &flat::Expr,
        complaint: Complaint<'static>,
    ) {
        let doubt = Doubt { reason: complaint.message, span: complaint.span };
        self.when(!holds.clone(), doubt.span, |lowering| {
            lowering.raise_doubt(doubt, Some(property))
        });
        self.report(property, holds, complaint, Vec::new());
    }

    fn raise_doubt(&mut self, doubt: Doubt, only: Option<PropertyId>) {
        let slot = self.allocate("__doubt".into(), &Datum::default_of(Type::Bool), None);
        self.proof().doubts.push(Flag { doubt, is_raised: slot, only });
        self.unseen(|lowering| lowering.assign(slot, flat::Expr::TRUE));
    }

    /// The call gets this far only from a state that meets the axioms and its precondition.
    pub(super) fn note_start(&mut self) {
        let (meaning, dating) = (Meaning::Witness(Obligation::CONSISTENT), self.context.dating);
        let alarm = self.system.add_alarm(meaning, "the call begins", Span::NOWHERE, dating);
        self.operation(Operation::Raise(alarm, flat::Expr::TRUE), Span::NOWHERE);
    }

    /// What it means that loops make too many passes. In a proof, that is a property of its own.
    pub(in crate::lower) fn endlessness(&mut self, span: Span) -> Meaning {
        if self.contracts.proof.is_none() || self.is_in_clause() {
            return self.context.failure;
        }
        let property = self.property_named(self.context.name.join("terminates"), span);
        self.rest_on(property, flat::Expr::TRUE);
        Meaning::Violation(property)
    }

    /// A proof is for any time between two calls.
    pub(in crate::lower) fn period(&self) -> flat::Expr {
        let free = self.contracts.proof.as_ref().map(|proof| flat::Expr::load(proof.period));
        free.unwrap_or(flat::Expr::time(self.context.period))
    }

    /// The axioms that speak of variables or of the time, or else the others.
    fn axioms(&mut self, are_open: bool) -> Vec<Axiom> {
        let mut axioms = self.project.axioms();
        axioms.retain(|axiom| {
            let (clause, mut places) = (&axiom.clause.expr, Vec::new());
            mentions(clause, &mut places);
            let is_variable = |place: &Place| match place.root {
                Root::Global(id) => !self.project.globals[id].is_constant,
                _ => false,
            };
            let reads_time = clause.contains(&mut |part| matches!(*part.kind, ExprKind::Flat(_)));
            are_open == (reads_time || places.iter().any(is_variable))
        });
        axioms
    }

    fn enter_axiom(&mut self, axiom: &Axiom) {
        self.frame = Frame { temporaries: self.temporaries(&axiom.code), ..Frame::default() };
    }
}
