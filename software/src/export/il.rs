//! Plain code as Instruction List.
//!
//! Each value is loaded, worked on without parentheses and used once, so the lines mean the same in
//! the standard and the stack dialect.

use rustc_hash::FxHashMap;

use super::names::Names;
use super::plain::{Call, Label, Statement, Term, spellings};
use super::st;

/// The statements must have no `IF` and no loop, and every term must be a chain of operands.
pub fn body(statements: &[Statement], names: &mut Names) -> String {
    let mut writer = Writer { text: String::new(), labels: FxHashMap::default(), names };
    // A body that begins with a call could be taken for ST, and none may be empty.
    if !matches!(statements.first(), Some(Statement::Assign(..) | Statement::Jump(..))) {
        let start = writer.names.fresh("label");
        writer.line("JMP", &start);
        writer.text += &format!("{start}:\n");
    }
    statements.iter().for_each(|statement| writer.statement(statement));
    if writer.text.ends_with(":\n") {
        writer.line("RET", "");
    }
    writer.text
}

struct Writer<'a> {
    text: String,
    labels: FxHashMap<Label, String>,
    names: &'a mut Names,
}

impl Writer<'_> {
    fn line(&mut self, operator: &str, operands: &str) {
        self.text += format!("  {operator:<5} {operands}").trim_end();
        self.text.push('\n');
    }

    fn label(&mut self, label: Label) -> String {
        self.labels.entry(label).or_insert_with(|| self.names.fresh("label")).clone()
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign(target, value) => {
                self.load(value);
                self.line("ST", target);
            }
            Statement::Call(call) => self.call(call),
            Statement::Return => self.line("RET", ""),
            Statement::Label(label) => {
                let label = self.label(*label);
                self.text += &format!("{label}:\n");
            }
            Statement::Jump(condition, label) => {
                let (operator, tested) = match condition {
                    None => ("JMP", None),
                    Some(Term::Not(inner)) => ("JMPCN", Some(&**inner)),
                    Some(other) => ("JMPC", Some(other)),
                };
                tested.into_iter().for_each(|tested| self.load(tested));
                let label = self.label(*label);
                self.line(operator, &label);
            }
            _ => unreachable!("`with_only_jumps` leaves no other statement"),
        }
    }

    fn call(&mut self, call: &Call) {
        let arguments = match call.arguments(st::term, ",\n    ") {
            none if none.is_empty() => if call.result.is_some() { "()" } else { "" }.to_owned(),
            some => format!("(\n    {some}\n  )"),
        };
        let text = format!("{}{arguments}", call.callee);
        match &call.result {
            Some(result) => {
                self.text += &format!("  {text}\n");
                self.line("ST", result);
            }
            None => self.line("CAL", &text),
        }
    }

    fn load(&mut self, value: &Term) {
        match value {
            Term::Path(_) | Term::Literal(_) => self.line("LD", &st::term(value)),
            Term::Not(inner) if let Some(operand) = inner.operand() => self.line("LDN", operand),
            Term::Not(inner) => {
                self.load(inner);
                self.line("NOT", "");
            }
            Term::Operation(operation) => {
                self.load(&operation.left);
                let name = spellings(operation.operator).0;
                match &operation.right {
                    Term::Not(inner) => self.line(&format!("{name}N"), &st::term(inner)),
                    other => self.line(name, &st::term(other)),
                }
            }
            Term::Function(name, operands) => {
                self.load(&operands[0]);
                self.line(name, &operands[1..].iter().map(st::term).collect::<Vec<_>>().join(", "));
            }
        }
    }
}
