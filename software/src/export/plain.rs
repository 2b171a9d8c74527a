//! Code that both ST and IL can say: terms have no effects, and all names are final.

use plcbip_components::Binary;

#[derive(Clone, Debug)]
pub enum Term {
    Path(String),
    Literal(Literal),
    Not(Box<Term>),
    Operation(Box<Operation>),
    /// A standard function, with at least one argument.
    Function(String, Vec<Term>),
}

#[derive(Clone, Debug)]
pub struct Literal {
    pub typed: String,
    /// For a place that tells the type.
    pub bare: String,
}

#[derive(Clone, Debug)]
pub struct Operation {
    pub operator: Binary,
    pub left: Term,
    pub right: Term,
    /// Whether it wraps at a type that an ST expression may be promoted from.
    pub is_narrow: bool,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Assign(String, Term),
    Call(Call),
    If(Vec<(Term, Vec<Statement>)>, Vec<Statement>),
    While(Term, Vec<Statement>),
    Exit,
    Continue,
    Return,
    Label(Label),
    Jump(Option<Term>, Label),
}

#[derive(Clone, Debug, Default)]
pub struct Call {
    pub callee: String,
    pub inputs: Vec<(String, Term)>,
    pub outputs: Vec<(String, String)>,
    /// Takes a function's value.
    pub result: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(usize);

/// Hands out the labels of one POU.
#[derive(Default)]
pub struct Labels(usize);

impl Labels {
    pub fn fresh(&mut self) -> Label {
        self.0 += 1;
        Label(self.0)
    }
}

impl Term {
    /// A literal that has one spelling.
    pub fn word(text: impl ToString) -> Term {
        Term::Literal(Literal { typed: text.to_string(), bare: text.to_string() })
    }

    /// A standard function of one operand.
    pub fn function(name: &str, operand: Term) -> Term {
        Term::Function(name.to_owned(), vec![operand])
    }

    pub fn with(self, operator: Binary, right: Term) -> Term {
        Term::Operation(Box::new(Operation { operator, left: self, right, is_narrow: false }))
    }

    /// Its text, if it can be an operand in IL.
    pub fn operand(&self) -> Option<&str> {
        match self {
            Term::Path(text) | Term::Literal(Literal { typed: text, .. }) => Some(text),
            _ => None,
        }
    }

    /// The same value for a place that tells the type.
    pub fn untyped(self) -> Term {
        match self {
            Term::Literal(literal) => Term::word(literal.bare),
            other => other,
        }
    }

    pub fn depth(&self) -> usize {
        match self {
            Term::Path(_) | Term::Literal(_) => 0,
            Term::Not(operand) => 1 + operand.depth(),
            Term::Operation(operation) => 1 + operation.left.depth().max(operation.right.depth()),
            Term::Function(_, operands) => 1 + operands.iter().map(Term::depth).max().unwrap_or(0),
        }
    }
}

impl std::ops::Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        match self {
            Term::Not(operand) => *operand,
            other => Term::Not(Box::new(other)),
        }
    }
}

impl Statement {
    pub fn when(condition: Term, then: Vec<Statement>) -> Statement {
        Statement::If(vec![(condition, then)], Vec::new())
    }
}

impl Call {
    /// The text between its parentheses.
    pub fn arguments(&self, term: impl Fn(&Term) -> String, separator: &str) -> String {
        let inputs = self.inputs.iter().map(|(name, value)| format!("{name} := {}", term(value)));
        let outputs = self.outputs.iter().map(|(name, target)| format!("{name} => {target}"));
        inputs.chain(outputs).collect::<Vec<_>>().join(separator)
    }
}

/// An operator's name as a function or in IL, and its sign in ST if it has one.
pub fn spellings(operator: Binary) -> (&'static str, Option<&'static str>) {
    match operator {
        Binary::Add => ("ADD", Some("+")),
        Binary::Subtract => ("SUB", Some("-")),
        Binary::Multiply => ("MUL", Some("*")),
        Binary::Divide => ("DIV", Some("/")),
        Binary::Modulo => ("MOD", Some("MOD")),
        Binary::And => ("AND", Some("AND")),
        Binary::Or => ("OR", Some("OR")),
        Binary::Xor => ("XOR", Some("XOR")),
        Binary::Equal => ("EQ", Some("=")),
        Binary::NotEqual => ("NE", Some("<>")),
        Binary::Less => ("LT", Some("<")),
        Binary::LessOrEqual => ("LE", Some("<=")),
        Binary::Greater => ("GT", Some(">")),
        Binary::GreaterOrEqual => ("GE", Some(">=")),
        Binary::Power => ("EXPT", None),
        Binary::ShiftLeft => ("SHL", None),
        Binary::ShiftRight => ("SHR", None),
        Binary::RotateLeft => ("ROL", None),
        Binary::RotateRight => ("ROR", None),
        Binary::Min => ("MIN", None),
        Binary::Max => ("MAX", None),
    }
}
