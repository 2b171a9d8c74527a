//! The lines of a Promela text.

use plcbip_connectors::Meaning;
use rustc_hash::FxHashMap;

use crate::export::statement::Statement;

#[derive(Default)]
pub struct Page {
    text: String,
    depth: usize,
    /// The flag of each alarm that some assertion reads.
    flags: FxHashMap<Meaning, String>,
}

impl Page {
    pub fn raising(flags: FxHashMap<Meaning, String>) -> Page {
        Page { flags, ..Page::default() }
    }

    pub fn finish(self) -> String {
        self.text
    }

    pub fn line(&mut self, line: &str) {
        self.directive(&("  ".repeat(self.depth) + line));
    }

    pub fn directive(&mut self, line: &str) {
        self.text += line;
        self.text.push('\n');
    }

    pub fn label(&mut self, name: &str) {
        self.directive(&format!("{name}: skip;"));
    }

    pub fn open(&mut self, line: &str) {
        self.line(line);
        self.depth += 1;
    }

    pub fn close(&mut self, line: &str) {
        self.depth -= 1;
        self.line(line);
    }

    /// One option of an `if` or a `do`.
    pub fn option(&mut self, guard: &str, body: &[Statement]) {
        if body.iter().all(|statement| self.is_silent(statement)) {
            return self.line(&format!(":: {guard} -> skip"));
        }
        self.open(&format!(":: {guard} ->"));
        self.statements(body);
        self.depth -= 1;
    }

    pub fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            if !self.is_silent(statement) {
                self.statement(statement);
            }
        }
    }

    /// Whether it does no more than raise alarms that nothing reads.
    fn is_silent(&self, statement: &Statement) -> bool {
        match statement {
            Statement::Raise(meaning) => {
                *meaning != Meaning::Fault && !self.flags.contains_key(meaning)
            }
            Statement::When(_, then, otherwise) => {
                then.iter().chain(otherwise).all(|inner| self.is_silent(inner))
            }
            _ => false,
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Set(variable, value) => self.line(&format!("{variable} = {value};")),
            Statement::When(condition, then, otherwise) => {
                self.line("if");
                self.option(condition, then);
                self.option("else", otherwise);
                self.line("fi;");
            }
            Statement::Toss(variable) => {
                self.line(&format!("if :: {variable} = false :: {variable} = true fi;"));
            }
            Statement::Choose { variable, low, high } => {
                self.line(&format!("{variable} = {low};"));
                self.line(&format!(
                    "do :: true -> break :: {variable} < {high} -> {variable}++ od;"
                ));
            }
            Statement::Raise(meaning) => match self.flags.get(meaning) {
                Some(flag) => self.line(&format!("{flag} = true;")),
                None => self.line("runtime_error = true; goto report;"),
            },
            Statement::Void => self.line("goto over; /* An assumption fails. */"),
            Statement::Label(number) => self.label(&format!("step_{number}")),
            Statement::Goto(number) => self.line(&format!("goto step_{number};")),
        }
    }
}
