//! From a syntax tree to a temporal formula over latched conditions.

use std::ops::RangeInclusive;

use indexmap::IndexMap;
use plcbip_components::expression::balanced;
use plcbip_components::{Action, Binary, Diagnostic, Expr, Operation, Slot, Span};
use plcbip_software::syntax::{self, Argument, Binder, Call, ExprKind, Operator, Quantifier};
use plcbip_software::{Binding, Checked, Namespace, Project, Value};

use super::formula::{Dual, Formulas};

/// How many instances of temporal bodies the quantifiers of one formula may have.
const INSTANCE_LIMIT: usize = 4096;

#[derive(Clone, Copy)]
enum Modality {
    Always,
    Eventually,
    Next,
    Until,
}

const MODALITIES: [(&str, Modality); 4] = [
    ("ALWAYS", Modality::Always),
    ("EVENTUALLY", Modality::Eventually),
    ("NEXT", Modality::Next),
    ("UNTIL", Modality::Until),
];

/// What gives the conditions in a formula their meaning.
pub trait Conditions {
    /// The variables of the quantifiers around the present condition.
    fn bound(&mut self) -> &mut Namespace;
    fn condition(&mut self, condition: &syntax::Expr) -> Checked<Expr>;
    fn range(&mut self, binder: &Binder) -> Checked<RangeInclusive<i128>>;
    /// Declares a BOOL.
    fn flag(&mut self, name: &str) -> Slot;
    fn project(&self) -> &Project;
}

/// The slot that holds each condition at an observation.
#[derive(Default)]
pub struct Latches(pub IndexMap<Expr, Slot>);

impl Latches {
    pub fn update(&self) -> Action {
        let set = |(condition, slot): (&Expr, &Slot)| {
            Operation::Assign((*slot).into(), condition.clone())
        };
        Action::of(self.0.iter().map(set))
    }
}

pub struct Reader<'a> {
    source: &'a mut dyn Conditions,
    formulas: &'a mut Formulas,
    latches: &'a mut IndexMap<Expr, Slot>,
    instances: usize,
}

impl<'a> Reader<'a> {
    pub fn new(
        source: &'a mut dyn Conditions,
        formulas: &'a mut Formulas,
        latches: &'a mut Latches,
    ) -> Self {
        Reader { source, formulas, latches: &mut latches.0, instances: 0 }
    }

    pub fn fairness(&mut self, condition: &syntax::Expr) -> Checked<Slot> {
        let condition = self.source.condition(condition)?;
        Ok(self.latch(condition))
    }

    fn latch(&mut self, condition: Expr) -> Slot {
        let name = format!("condition{}", self.latches.len());
        *self.latches.entry(condition).or_insert_with(|| self.source.flag(&name))
    }

    pub fn formula(&mut self, expr: &syntax::Expr) -> Checked<Dual> {
        if !is_temporal(expr) {
            return self.proposition(expr);
        }
        match &*expr.kind {
            ExprKind::Not(operand) => Ok(!self.formula(operand)?),
            ExprKind::Binary(operator, left, right) => self.connective(*operator, left, right),
            ExprKind::Quantified(Quantifier::ForAll, binder, body) => {
                self.for_all(binder, body, |instance| instance)
            }
            ExprKind::Quantified(Quantifier::Exists, binder, body) => {
                Ok(!self.for_all(binder, body, |instance| !instance)?)
            }
            ExprKind::Call(call) => self.modal(call, expr.span),
            _ => Err(misplaced(expr.span)),
        }
    }

    /// A condition and its negation share a latch.
    fn proposition(&mut self, expr: &syntax::Expr) -> Checked<Dual> {
        let condition = self.source.condition(expr)?;
        if let Some(word) = condition.as_constant() {
            return Ok(self.formulas.constant(word != 0));
        }
        if let Some(&slot) = self.latches.get(&!condition.clone()) {
            return Ok(!self.formulas.literal(slot));
        }
        let slot = self.latch(condition);
        Ok(self.formulas.literal(slot))
    }

    fn connective(
        &mut self,
        operator: Operator,
        left: &syntax::Expr,
        right: &syntax::Expr,
    ) -> Checked<Dual> {
        let join: fn(&mut Formulas, Dual, Dual) -> Dual = match operator {
            Operator::Strict(Binary::And) | Operator::AndThen => Formulas::and,
            Operator::Strict(Binary::Or) | Operator::OrElse => Formulas::or,
            Operator::Strict(Binary::Xor | Binary::NotEqual) => Formulas::xor,
            Operator::Strict(Binary::Equal) => |formulas, left, right| !formulas.xor(left, right),
            Operator::Implies => |formulas, left, right| formulas.or(!left, right),
            Operator::Strict(_) => return Err(misplaced(left.span.to(right.span))),
        };
        let (left, right) = (self.formula(left)?, self.formula(right)?);
        Ok(join(self.formulas, left, right))
    }

    fn for_all(
        &mut self,
        binder: &Binder,
        body: &syntax::Expr,
        sign: fn(Dual) -> Dual,
    ) -> Checked<Dual> {
        let (outer, mut instances) = (self.source.bound().clone(), Vec::new());
        for number in self.source.range(binder)? {
            self.instances += 1;
            if self.instances > INSTANCE_LIMIT {
                let message = format!("this stands for more than {INSTANCE_LIMIT} formulas");
                return Err(Diagnostic::error(binder.name.span, message));
            }
            let value = Binding::Value(Value::Integer(number, binder.name.span));
            self.source.bound().insert(binder.name.name.clone(), value);
            instances.push(sign(self.formula(body)?));
        }
        *self.source.bound() = outer;
        let all = balanced(instances, |left, right| self.formulas.and(left, right));
        Ok(all.unwrap_or_else(|| self.formulas.constant(true)))
    }

    fn modal(&mut self, call: &Call, span: Span) -> Checked<Dual> {
        let (name, modality) = modality(call).ok_or_else(|| misplaced(span))?;
        let project = self.source.project();
        let namesake = project.find_pou(&name.into()).map(|pou| project.pou_syntax(pou).kind);
        if namesake == Some(syntax::PouKind::Function) {
            let message =
                format!("`{name}` is both a temporal operator and a FUNCTION of the sources");
            return Err(Diagnostic::error(call.callee.span, message).hint("rename the FUNCTION"));
        }
        let mut operands = Vec::new();
        for argument in &call.arguments {
            let Argument::Positional(operand) = argument else {
                return Err(Diagnostic::error(span, format!("`{name}` takes no named arguments")));
            };
            operands.push(self.formula(operand)?);
        }
        match (modality, &operands[..]) {
            (Modality::Always, &[operand]) => Ok(self.formulas.always(operand)),
            (Modality::Eventually, &[goal]) => Ok(self.formulas.eventually(goal)),
            (Modality::Next, &[operand]) => Ok(self.formulas.next(operand)),
            (Modality::Until, &[left, goal]) => Ok(self.formulas.until(left, goal)),
            (Modality::Until, _) => Err(Diagnostic::error(span, "`UNTIL` takes two formulas")),
            _ => Err(Diagnostic::error(span, format!("`{name}` takes one formula"))),
        }
    }
}

fn modality(call: &Call) -> Option<(&'static str, Modality)> {
    let callee = call.callee.as_name()?;
    MODALITIES.into_iter().find(|(name, _)| callee.is(name))
}

fn is_temporal(expr: &syntax::Expr) -> bool {
    match &*expr.kind {
        ExprKind::Not(operand)
        | ExprKind::Negate(operand)
        | ExprKind::Quantified(_, _, operand) => is_temporal(operand),
        ExprKind::Binary(_, left, right) => is_temporal(left) || is_temporal(right),
        ExprKind::Call(call) => {
            let has_modality =
                |each: &Argument| matches!(each, Argument::Positional(inner) if is_temporal(inner));
            modality(call).is_some() || call.arguments.iter().any(has_modality)
        }
        _ => false,
    }
}

fn misplaced(span: Span) -> Diagnostic {
    Diagnostic::error(span, "a temporal formula has no value that this could use")
        .hint("only Boolean and temporal operators, FORALL and EXISTS can hold one")
}
