//! Statements, as labels and jumps.

use plcbip_components::{self as flat, Binary, Label, Operation, Scalar, Span, Timebase, Type};
use plcbip_connectors::Meaning;

use super::{LoopLabels, Lowering};
use crate::graph::Node;
use crate::typed::{Expr, LabelId, Loop, Statement, StatementKind};

impl Lowering<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            if !matches!(statement.kind, StatementKind::Count(_)) {
                self.nodes.push(Node::Boundary(statement.span));
            }
            self.statement(&statement.kind, statement.span);
        }
    }

    pub(super) fn statement(&mut self, kind: &StatementKind, span: Span) {
        let innermost = self.frame.loops.last().copied();
        let target = match kind {
            StatementKind::Assign(place, value) => {
                let mut source = self.source(value);
                if place.indices().any(Expr::has_effects) {
                    source = self.frozen(source, &place.ty, span);
                }
                let to = self.locate(place);
                return self.store(to, &place.ty, source, span);
            }
            StatementKind::Call(call) => return self.call(call, span),
            StatementKind::If(branches, otherwise) => return self.branches(branches, otherwise),
            StatementKind::Loop(parts) => return self.repeat(parts, span),
            StatementKind::Restart(clock) => {
                let clock = self.locate(clock);
                return self.operation(Operation::Restart(Timebase::Scan, clock), span);
            }
            StatementKind::Label(id) => {
                let (label, _) = self.named_label(*id);
                self.frame.labels.insert(*id, (label, true));
                return self.place(label);
            }
            StatementKind::Jump(condition, id) => {
                let (label, goes_back) = self.named_label(*id);
                let holds = self.value(condition);
                if goes_back {
                    self.count_pass(span);
                }
                return self.jump_if(holds, label, span);
            }
            StatementKind::Annotation(annotation) => return self.annotation(annotation, span),
            StatementKind::Count(count) => return self.count(count),
            StatementKind::Exit => innermost.map(|labels| labels.end),
            StatementKind::Continue => innermost.map(|labels| labels.step),
            StatementKind::Return => self.frame.exit,
        };
        self.jump_if(flat::Expr::TRUE, target.unwrap_or(self.end), span);
    }

    fn named_label(&mut self, id: LabelId) -> (Label, bool) {
        let fresh = self.label();
        *self.frame.labels.entry(id).or_insert((fresh, false))
    }

    pub(super) fn branches(
        &mut self,
        branches: &[(Expr, Vec<Statement>)],
        otherwise: &[Statement],
    ) {
        let end = self.label();
        for (position, (condition, body)) in branches.iter().enumerate() {
            let next = self.label();
            let holds = self.value(condition);
            self.jump_if(!holds, next, condition.span);
            self.statements(body);
            if position + 1 < branches.len() || !otherwise.is_empty() {
                self.jump_if(flat::Expr::TRUE, end, condition.span);
            }
            self.place(next);
        }
        self.statements(otherwise);
        self.place(end);
    }

    fn repeat(&mut self, parts: &Loop, span: Span) {
        if self.annotated_loop(parts, span) {
            return;
        }
        let (start, labels) = (self.label(), LoopLabels { step: self.label(), end: self.label() });
        self.place(start);
        self.frame.loops.push(labels);
        self.condition_and_body(parts, labels);
        self.statements(&parts.step);
        self.frame.loops.pop();
        self.count_pass(span);
        self.jump_if(flat::Expr::TRUE, start, span);
        self.place(labels.end);
    }

    pub(super) fn condition_and_body(&mut self, parts: &Loop, labels: LoopLabels) {
        let holds = self.value(&parts.condition);
        self.jump_if(!holds, labels.end, parts.condition.span);
        self.statements(&parts.body);
        self.place(labels.step);
    }

    /// Makes code that goes round too often a runtime error, so that every action ends.
    pub(super) fn count_pass(&mut self, span: Span) {
        let passes = self.passes.unwrap_or_else(|| self.scratch("passes", &Type::LINT));
        self.passes = Some(passes);
        let with = |operator, word| {
            flat::Expr::load(passes).binary(operator, Scalar::I64, flat::Expr::Constant(word))
        };
        let limit = self.project.options.loop_limit;
        let message = format!("the code does not end: its loops have made {limit} passes");
        let meaning = self.endlessness(span);
        let alarm = self.system.add_alarm(meaning, message, span, self.context.dating);
        self.operation(Operation::Assign(passes.into(), with(Binary::Add, 1)), span);
        self.operation(Operation::Raise(alarm, with(Binary::Greater, limit.into())), span);
        if meaning != Meaning::Fault {
            self.jump_if(with(Binary::Greater, limit.into()), self.end, span);
        }
    }
}
