//! Plain code as Structured Text.

use super::indented;
use super::plain::{Operation, Statement, Term, spellings};

/// The statements must be free of jumps.
pub fn block(statements: &[Statement]) -> String {
    if statements.is_empty() {
        ";\n".to_owned()
    } else {
        statements.iter().map(statement).collect()
    }
}

fn statement(statement: &Statement) -> String {
    match statement {
        // Storing wraps the result, so a narrow operation needs no function here.
        Statement::Assign(target, Term::Operation(operation)) => {
            format!("{target} := {};\n", infix(operation))
        }
        Statement::Assign(target, value) => format!("{target} := {};\n", term(value)),
        Statement::Call(call) => {
            let result = call.result.as_ref().map_or(String::new(), |kept| format!("{kept} := "));
            format!("{result}{}({});\n", call.callee, call.arguments(term, ", "))
        }
        Statement::If(branches, otherwise) => {
            let branch = |(condition, body): &(Term, Vec<Statement>)| {
                format!("IF {} THEN\n{}", term(condition), indented(&block(body)))
            };
            let mut text = branches.iter().map(branch).collect::<Vec<_>>().join("ELS");
            if !otherwise.is_empty() {
                text += &format!("ELSE\n{}", indented(&block(otherwise)));
            }
            text + "END_IF;\n"
        }
        Statement::While(condition, body) => {
            format!("WHILE {} DO\n{}END_WHILE;\n", term(condition), indented(&block(body)))
        }
        Statement::Exit => "EXIT;\n".to_owned(),
        Statement::Continue => "CONTINUE;\n".to_owned(),
        Statement::Return => "RETURN;\n".to_owned(),
        Statement::Label(_) | Statement::Jump(..) => unreachable!("`without_jumps` leaves none"),
    }
}

pub fn term(value: &Term) -> String {
    match value {
        Term::Path(path) => path.clone(),
        Term::Literal(literal) => literal.typed.clone(),
        Term::Not(inner) => format!("NOT {}", operand(inner)),
        Term::Operation(operation) if operation.is_narrow => function(operation),
        Term::Operation(operation) => infix(operation),
        Term::Function(name, operands) => {
            format!("{name}({})", operands.iter().map(term).collect::<Vec<_>>().join(", "))
        }
    }
}

fn function(Operation { operator, left, right, .. }: &Operation) -> String {
    format!("{}({}, {})", spellings(*operator).0, term(left), term(right))
}

fn infix(operation: &Operation) -> String {
    let Some(sign) = spellings(operation.operator).1 else { return function(operation) };
    let left = match &operation.left {
        Term::Operation(inner) if inner.operator == operation.operator => term(&operation.left),
        other => operand(other),
    };
    format!("{left} {sign} {}", operand(&operation.right))
}

fn operand(value: &Term) -> String {
    match value {
        Term::Operation(inner) if !inner.is_narrow && spellings(inner.operator).1.is_some() => {
            format!("({})", term(value))
        }
        _ => term(value),
    }
}
