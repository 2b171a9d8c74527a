//! Contracts, as code that raises alarms.
//!
//! In a scenario, each clause is evaluated where it stands, and changes nothing that the program
//! does. In a [proof](obligation), callees and loops also give way to their clauses.

mod cells;
mod condition;
mod evidence;
mod frame;
mod freedom;
mod loops;
pub(super) mod obligation;
mod quantifier;
mod summary;

use plcbip_components::{self as flat, Name, Operation, Span};
use plcbip_connectors::{Claim, Meaning, PropertyId};
use rustc_hash::FxHashMap;

use self::condition::{Evaluation, Purpose};
pub use self::evidence::EVIDENCE;
use self::obligation::Proof;
pub(crate) use self::summary::Footprint;
use super::Lowering;
use crate::graph::{Node, assemble};
use crate::typed::contract::{Annotation, Clause, Contract, Moment};
use crate::typed::{Call, Code, Instance, StatementKind};

#[derive(Default)]
pub(super) struct Contracts {
    are_heeded: bool,
    proof: Option<Proof>,
    evaluation: Evaluation,
    properties: FxHashMap<Name, PropertyId>,
}

/// What is said, and where, if a condition does not hold.
#[derive(Clone, Copy)]
struct Complaint<'a> {
    message: &'a str,
    span: Span,
}

impl Lowering<'_> {
    /// Makes each clause of the code's contracts a property, which is evaluated at each call.
    pub fn with_contracts(mut self) -> Self {
        self.contracts.are_heeded = true;
        self
    }

    /// A function that a clause calls is only its code.
    fn heeds_annotations(&self) -> bool {
        self.contracts.are_heeded && !self.is_in_clause()
    }

    /// Whether this is code that the PLC of a scenario runs.
    pub(super) fn is_running_program(&self) -> bool {
        self.heeds_annotations() && self.contracts.proof.is_none()
    }

    /// What a call does once its inputs are passed.
    pub(super) fn routine(&mut self, call: &Call, code: &Code, span: Span) {
        let (contract, action) = (&code.contract, call.routine.action);
        let statements = action.map_or(&code.statements, |action| &code.actions[action]);
        if !self.heeds_annotations() {
            return self.body(statements);
        }
        if !matches!(call.instance, Instance::Own) {
            self.remember(contract, |_| true);
        }
        if action.is_some() {
            return self.body(statements);
        }
        self.preconditions(contract, span);
        if let Some(footprint) = self.footprint_to_rely_on(call, contract) {
            return self.summarise(call.routine.pou, contract, &footprint);
        }
        if contract.assigns.is_none() && !self.is_subject() {
            self.body(statements);
        } else {
            let ((), body) = self.apart(|lowering| lowering.body(statements));
            self.note_writes(&body);
            self.framed(contract.assigns.as_ref(), body);
        }
        for clause in &contract.ensures {
            self.aside(|lowering| lowering.check(clause, "the postcondition does not hold"));
        }
    }

    fn preconditions(&mut self, contract: &Contract, call: Span) {
        if self.is_subject() {
            contract.requires.iter().for_each(|clause| self.assume(&clause.expr));
            return self.note_start();
        }
        let message = format!("the call breaks the precondition of `{}`", self.pou_name());
        for clause in &contract.requires {
            let is_in_source = self.active.len() > 1;
            let span = if is_in_source { call } else { clause.expr.span };
            let is_met = self
                .aside(|lowering| lowering.require(clause, Complaint { message: &message, span }));
            if self.contracts.proof.is_none() {
                self.frame.premises.push(is_met);
            }
        }
    }

    pub(super) fn annotation(&mut self, annotation: &Annotation, span: Span) {
        let Some(code) = self.frame.code.clone().filter(|_| self.heeds_annotations()) else {
            return;
        };
        match annotation {
            Annotation::Assert(clause) => {
                self.aside(|lowering| lowering.check(clause, "the assertion does not hold"));
            }
            Annotation::Label(mark) => {
                self.remember(&code.contract, |moment| moment == Moment::Mark(*mark));
            }
            Annotation::Set(ghost, value) => self.aside(|lowering| {
                let assignment = StatementKind::Assign(ghost.clone(), value.clone());
                let is_done = lowering.perform(|lowering| lowering.statement(&assignment, span));
                if is_done != flat::Expr::TRUE {
                    let message = "the value cannot be computed, or does not fit the ghost";
                    let property = lowering.property("ghosts", span);
                    lowering.report(property, &is_done, Complaint { message, span }, Vec::new());
                    lowering.rest_on(property, is_done);
                }
            }),
        }
    }

    /// Keeps what `\old` and `\at` read of some moments.
    fn remember(&mut self, contract: &Contract, is_now: impl Fn(Moment) -> bool) {
        self.aside(|lowering| {
            for each in contract.remembered.iter().filter(|each| is_now(each.moment)) {
                let from = lowering.locate(&each.place);
                lowering.copy_values(
                    lowering.frame.temporaries[each.temporary],
                    from,
                    &each.place.ty,
                );
            }
        });
    }

    /// Raises an alarm unless the clause holds.
    fn check(&mut self, clause: &Clause, message: &str) {
        self.judge(clause, Complaint { message, span: clause.expr.span });
    }

    /// Checks a clause that all later ones count on. Returns whether it holds.
    fn require(&mut self, clause: &Clause, complaint: Complaint) -> flat::Expr {
        let Some((property, holds)) = self.judge(clause, complaint) else {
            return flat::Expr::TRUE;
        };
        self.rest_on(property, holds.clone());
        holds
    }

    fn judge(&mut self, clause: &Clause, complaint: Complaint) -> Option<(PropertyId, flat::Expr)> {
        if !self.can_evaluate(clause) {
            return None;
        }
        let property = self.property(clause.name.as_str(), clause.expr.span);
        let (holds, witnesses) = self.condition(&clause.expr, Purpose::Check);
        let holds = self.spill(holds, &flat::Type::Bool, Span::NOWHERE);
        let shown = self.shown(&clause.expr, witnesses);
        if let Some(gave_up) = self.gave_up() {
            let message = "a quantifier has too many values to try";
            self.report(property, &!gave_up, Complaint { message, ..complaint }, Vec::new());
        }
        self.report(property, &holds, complaint, shown);
        Some((property, holds))
    }

    /// A POU promises nothing of a call that breaks its precondition.
    fn report(
        &mut self,
        property: PropertyId,
        holds: &flat::Expr,
        Complaint { message, span }: Complaint,
        shown: Vec<evidence::Shown>,
    ) {
        let [trigger, violation] = [Meaning::Trigger, Meaning::Violation].map(|meaning| {
            self.system.add_alarm(meaning(property), message, span, self.context.dating)
        });
        let is_promised = flat::Expr::all(self.frame.premises.clone());
        self.unseen(|lowering| {
            lowering.when(is_promised, span, |lowering| {
                lowering.operation(Operation::Raise(trigger, flat::Expr::TRUE), span);
                lowering.when(!holds.clone(), span, |lowering| {
                    lowering.photograph(property, shown);
                    lowering.operation(Operation::Raise(violation, flat::Expr::TRUE), span);
                });
            });
        });
    }

    /// The property `Pou.name`. In the proof of another POU, it is `Other.Pou.name`.
    fn property(&mut self, name: &str, span: Span) -> PropertyId {
        let own = self.pou_name().join(name);
        let name = match &self.contracts.proof {
            Some(proof) if self.active.last().is_some_and(|last| last.pou != proof.pou) => {
                self.context.name.join(own)
            }
            _ => own,
        };
        self.property_named(name, span)
    }

    fn property_named(&mut self, name: Name, span: Span) -> PropertyId {
        let system = &mut *self.system;
        *self.contracts.properties.entry(name).or_insert_with_key(|name| {
            // Another thread may call the same POU.
            let known = system.properties.position(|property| property.name == *name);
            known.unwrap_or_else(|| system.add_property(name.clone(), span, Claim::Safety))
        })
    }

    fn pou_name(&self) -> Name {
        self.frame.pou.as_ref().map_or(&self.context.name, |pou| &pou.name).clone()
    }

    /// Adds the code of an annotation. In a scenario, that is no part of the program.
    fn aside<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        if self.contracts.proof.is_some() { lower(self) } else { self.unseen(lower) }
    }

    /// Adds code that no pass over the graph looks into.
    fn unseen<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let (result, nodes) = self.apart(lower);
        if !nodes.is_empty() {
            self.nodes_elsewhere += nodes.len();
            self.nodes.push(Node::Aside(assemble(nodes)));
        }
        result
    }
}
