//! Questions about a statement and all that is nested in it.

use super::{Argument, Expr, InstructionKind, Statement, StatementKind};

impl Statement {
    /// Visits this statement, and then those inside it.
    pub fn walk(&self, visit: &mut dyn FnMut(&Statement)) {
        visit(self);
        let mut enter = |block: &[Statement]| block.iter().for_each(|inner| inner.walk(visit));
        match &self.kind {
            StatementKind::If(branches, otherwise) => {
                branches.iter().for_each(|(_, body)| enter(body));
                enter(otherwise);
            }
            StatementKind::Case(_, arms, otherwise) => {
                arms.iter().for_each(|arm| enter(&arm.body));
                enter(otherwise);
            }
            StatementKind::For(header) => enter(&header.body),
            StatementKind::While(_, body) | StatementKind::Repeat(body, _) => enter(body),
            StatementKind::Annotated(_, inner) => enter(std::slice::from_ref(inner)),
            _ => {}
        }
    }

    pub fn can_return(&self) -> bool {
        let mut found = false;
        self.walk(&mut |statement| {
            found |= matches!(statement.kind, StatementKind::Return)
                || statement.operands_of(&["RET", "RETC", "RETCN"]).next().is_some();
        });
        found
    }

    /// Visits what assignments, the outputs of call statements and IL's stores write.
    pub fn for_each_target(&self, visit: &mut dyn FnMut(&Expr)) {
        self.walk(&mut |statement| match &statement.kind {
            StatementKind::Assign(target, _) => visit(target),
            StatementKind::Call(call) => {
                for argument in &call.arguments {
                    if let Argument::Output { target, .. } = argument {
                        visit(target);
                    }
                }
            }
            _ => {
                let stores = statement.operands_of(&["ST", "STN", "S", "R", "SR", "RS"]);
                stores.flatten().for_each(&mut *visit);
            }
        });
    }

    /// The operands of each line of IL that has one of these operators.
    fn operands_of(&self, operators: &[&str]) -> impl Iterator<Item = &[Expr]> {
        let lines = match &self.kind {
            StatementKind::Instructions(lines) => &lines[..],
            _ => &[],
        };
        lines.iter().filter_map(|line| match &line.kind {
            InstructionKind::Plain(name, operands)
                if operators.iter().any(|operator| name.name.is(operator)) =>
            {
                Some(&operands[..])
            }
            _ => None,
        })
    }
}
