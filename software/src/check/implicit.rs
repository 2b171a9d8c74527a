//! What a POU has without declaring it: `ENO`, and the memory of its `R_EDGE` and `F_EDGE` inputs.

use plcbip_components::{Binary, Name};

use super::Checker;
use crate::binding::Binding;
use crate::syntax::{
    self, Argument, Call, Edge, Expr, ExprKind, Ident, Instruction, InstructionKind, Pou, PouKind,
    Section, Statement, StatementKind, Variable,
};
use crate::typed;

/// Whether some code reads an instance's `ENO`, so that every block has to keep one.
pub fn reads_kept_eno(pous: &[Pou]) -> bool {
    let is_read =
        |expr: &Expr| matches!(&*expr.kind, ExprKind::Member(_, name) if name.name.is("ENO"));
    pous.iter().any(|pou| Search(&is_read).pou(pou))
}

impl Checker<'_> {
    /// `ENO` is there only where some code names it, as it would add to every state.
    pub(super) fn implicit_variables(&self, pou: &Pou) -> Vec<Variable> {
        let mut variables = Vec::new();
        for (input, _) in edge_inputs(pou) {
            variables.push(Variable::new(hidden(input, "before"), Section::Local, "BOOL"));
            variables.push(Variable::new(hidden(input, "edge"), Section::Temporary, "BOOL"));
        }
        let is_named = |expr: &Expr| expr.as_name().is_some_and(|name| name.is("ENO"));
        let is_kept = self.project.keeps_eno && pou.kind == PouKind::FunctionBlock;
        if !declares_eno(pou) && (is_kept || Search(&is_named).pou(pou)) {
            let section =
                if pou.kind == PouKind::Program { Section::Local } else { Section::Output };
            variables.push(Variable::new(Ident::new("ENO", pou.name.span), section, "BOOL"));
        }
        variables
    }

    /// What runs before the body. From here on, an edge input's name stands for its edge.
    pub(super) fn prologue(
        &mut self,
        pou: &Pou,
        interface: &typed::Interface,
    ) -> Vec<typed::Statement> {
        let mut statements = Vec::new();
        let is_managed = !declares_eno(pou) || self.conventions.declared_en_gates;
        if is_managed && interface.find(&"ENO".into()).is_some() {
            let yes = Expr::boolean(true, pou.name.span);
            statements.push(Statement::assign(Ident::new("ENO", pou.name.span).to_expr(), yes));
        }
        for (input, edge) in edge_inputs(pou) {
            let level = if edge == Edge::Rising { input.to_expr() } else { !input.to_expr() };
            let before = hidden(input, "before").to_expr();
            let is_new = level.clone().binary(Binary::And, !before.clone());
            statements.push(Statement::assign(hidden(input, "edge").to_expr(), is_new));
            statements.push(Statement::assign(before, level));
        }
        let checked = self.statements(&statements);
        for (input, _) in edge_inputs(pou) {
            let edge = self.binding(&hidden(input, "edge").to_expr(), None);
            self.overlay.insert(input.name.clone(), edge.unwrap_or_else(Binding::Broken));
        }
        checked
    }
}

fn declares_eno(pou: &Pou) -> bool {
    pou.variables.iter().any(|variable| variable.name.name.is("ENO"))
}

fn edge_inputs(pou: &Pou) -> impl Iterator<Item = (&Ident, Edge)> {
    pou.variables.iter().filter_map(|variable| Some((&variable.name, variable.edge?)))
}

fn hidden(input: &Ident, role: &str) -> Ident {
    Ident::new(Name::from(format!("__{}_{role}", input.name)), input.span)
}

/// Looks for an expression that passes a test.
struct Search<'a>(&'a dyn Fn(&syntax::Expr) -> bool);

impl Search<'_> {
    fn pou(&self, pou: &Pou) -> bool {
        self.all(&pou.body) || pou.actions.iter().any(|action| self.all(&action.body))
    }

    fn all(&self, statements: &[Statement]) -> bool {
        let mut found = false;
        for statement in statements {
            statement.walk(&mut |inner| found = found || self.statement(&inner.kind));
        }
        found
    }

    /// Leaves out the statements inside it.
    fn statement(&self, statement: &StatementKind) -> bool {
        use StatementKind::*;
        match statement {
            Assign(target, value) => self.expr(target) || self.expr(value),
            Let(_, value) | Case(value, ..) | While(value, _) | Repeat(_, value) => {
                self.expr(value)
            }
            Call(call) => self.call(call),
            If(branches, _) => branches.iter().any(|(test, _)| self.expr(test)),
            Instructions(lines) => lines.iter().any(|line| self.instruction(line)),
            _ => false,
        }
    }

    fn instruction(&self, line: &Instruction) -> bool {
        match &line.kind {
            InstructionKind::Plain(_, operands) => operands.iter().any(|each| self.expr(each)),
            InstructionKind::Open(_, operand) => operand.iter().any(|each| self.expr(each)),
            InstructionKind::Formal(call) => self.call(call),
            InstructionKind::Label(_) | InstructionKind::Close => false,
        }
    }

    fn call(&self, call: &Call) -> bool {
        call.arguments.iter().any(|argument| match argument {
            Argument::Positional(value)
            | Argument::Input(_, value)
            | Argument::Output { target: value, .. } => self.expr(value),
        })
    }

    fn expr(&self, expr: &Expr) -> bool {
        self.0(expr)
            || match &*expr.kind {
                ExprKind::Not(operand) | ExprKind::Negate(operand) => self.expr(operand),
                ExprKind::Binary(_, left, right) => self.expr(left) || self.expr(right),
                ExprKind::Call(call) => self.call(call),
                _ => false,
            }
    }
}
