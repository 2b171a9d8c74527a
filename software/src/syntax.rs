//! The syntax tree: what a source says, before any name is resolved.
//!
//! Parsing always gives a tree. What could not be read is left out, and the error stays with the
//! item that holds it, so that an item which nothing uses stops nothing.

pub mod chart;
pub mod contract;
mod walk;

use plcbip_components::types::TimeKind;
use plcbip_components::{Binary, Diagnostic, Name, Span, Time};

use crate::coverage::Point;

#[derive(Clone, Debug, PartialEq)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

/// Everything that one or more files declare.
#[derive(Clone, Debug, Default)]
pub struct Unit {
    pub types: Vec<TypeDeclaration>,
    pub globals: Vec<Variable>,
    /// The name of a global variable list, with that of a global in it.
    pub listed: Vec<(Name, Ident)>,
    pub pous: Vec<Pou>,
    pub configurations: Vec<Configuration>,
    pub definitions: Vec<contract::Definition>,
    pub axioms: Vec<contract::Axiom>,
    /// Errors that belong to no item.
    pub errors: Vec<Diagnostic>,
    /// Those that leave it open what runs, or from which values. Even in a library they stop a run.
    pub fatal_errors: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: Ident,
    pub ty: TypeSpec,
    pub initial: Option<Initializer>,
}

#[derive(Clone, Debug)]
pub struct TypeSpec {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Named(Name),
    String(Option<Expr>),
    Subrange(Ident, Bounds),
    Enumeration {
        base: Option<Ident>,
        values: Vec<(Ident, Option<Expr>)>,
    },
    Array(Vec<Bounds>, Box<TypeSpec>),
    Structure(Vec<Variable>),
    /// Could not be read, or is not supported. It is an error only where it is used.
    Invalid(Diagnostic),
}

/// `low..high`, both included.
#[derive(Clone, Debug, PartialEq)]
pub struct Bounds {
    pub low: Expr,
    pub high: Expr,
}

#[derive(Clone, Debug)]
pub enum Initializer {
    Value(Expr),
    /// Each entry with its repetition count. `3()` has a count and no value.
    Array(Vec<(Option<Expr>, Option<Initializer>)>, Span),
    Structure(Vec<(Ident, Initializer)>, Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Input,
    Output,
    InOut,
    Local,
    Temporary,
    /// One variable for all instances and calls.
    Static,
    External,
    Global,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Rising,
    Falling,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Ident,
    pub section: Section,
    pub is_constant: bool,
    /// What follows `AT`, such as `%IX0.0`.
    pub address: Option<Ident>,
    pub edge: Option<Edge>,
    pub ty: TypeSpec,
    pub initial: Option<Initializer>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PouKind {
    Program,
    FunctionBlock,
    Function,
}

#[derive(Clone, Debug)]
pub struct Pou {
    pub kind: PouKind,
    pub name: Ident,
    pub result: Option<TypeSpec>,
    pub variables: Vec<Variable>,
    pub contract: contract::Contract,
    pub body: Vec<Statement>,
    /// What `body` is made from, if that is in SFC.
    pub chart: Option<chart::Chart>,
    /// What `body` was translated from, if that is in LD.
    pub drawing: Option<crate::drawing::Drawing>,
    pub actions: Vec<NamedAction>,
    /// Whether its file uses an IL operator that only the stack dialect has.
    pub has_stack_operators: bool,
    pub errors: Vec<Diagnostic>,
}

/// An `ACTION`: code that works on its POU's variables, and is called by its name.
#[derive(Clone, Debug)]
pub struct NamedAction {
    pub name: Ident,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Configuration {
    pub name: Ident,
    pub tasks: Vec<Task>,
    pub programs: Vec<ProgramInstance>,
    pub errors: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub struct Task {
    pub name: Ident,
    pub interval: Option<Expr>,
    pub single: Option<Expr>,
    pub priority: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct ProgramInstance {
    pub name: Ident,
    pub task: Option<Ident>,
    pub pou: Ident,
    /// Connections of its inputs and outputs to globals.
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Assign(Expr, Expr),
    /// Keeps a value, such as that of a wire, under a new name for the rest of this call.
    Let(Ident, Expr),
    Call(Call),
    If(Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
    Case(Expr, Vec<CaseArm>, Vec<Statement>),
    For(Box<ForLoop>),
    While(Expr, Vec<Statement>),
    Repeat(Vec<Statement>, Expr),
    Exit,
    Continue,
    Return,
    Label(Ident),
    Jump(Ident),
    /// A body in IL.
    Instructions(Vec<Instruction>),
    Annotation(contract::Annotation),
    /// A loop, with the clauses before it.
    Annotated(contract::LoopClauses, Box<Statement>),
    /// Counts for coverage if the condition holds. A branch counts both outcomes.
    Probe(Point, Expr),
}

#[derive(Clone, Debug)]
pub struct CaseArm {
    /// Each a value, or the two ends of a range.
    pub labels: Vec<(Expr, Option<Expr>)>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct ForLoop {
    pub counter: Expr,
    pub bounds: Bounds,
    pub step: Option<Expr>,
    pub body: Vec<Statement>,
}

/// One line of IL.
#[derive(Clone, Debug)]
pub struct Instruction {
    pub kind: InstructionKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum InstructionKind {
    Label(Ident),
    /// An operator or a function, with its operands. That of `CAL` may be a call.
    Plain(Ident, Vec<Expr>),
    /// `AND(`, with the operand that follows it on the line.
    Open(Ident, Option<Expr>),
    Close,
    /// A function with named arguments, which takes nothing from the current result.
    Formal(Call),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: Box<ExprKind>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Literal(Literal),
    /// `INT#5`, `Shift#Low`.
    Typed(Ident, Expr),
    Name(Name),
    Address(Name),
    Member(Expr, Ident),
    Bit(Expr, u32),
    Index(Expr, Vec<Expr>),
    Not(Expr),
    Negate(Expr),
    Binary(Operator, Expr, Expr),
    Call(Call),
    Quantified(Quantifier, Binder, Expr),
    Logic(contract::Logic),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Bool(bool),
    Integer(i128),
    Real(f64),
    Time(TimeKind, Time),
    /// In Latin-1.
    String(Vec<u8>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Strict(Binary),
    AndThen,
    OrElse,
    Implies,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    ForAll,
    Exists,
    Count,
}

/// `i IN 0..N-1`.
#[derive(Clone, Debug, PartialEq)]
pub struct Binder {
    pub name: Ident,
    pub bounds: Bounds,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub callee: Expr,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    Positional(Expr),
    Input(Ident, Expr),
    /// `Q => target`, or `NOT Q => target`.
    Output {
        name: Ident,
        is_negated: bool,
        target: Expr,
    },
}

impl Ident {
    pub fn new(name: impl Into<Name>, span: Span) -> Ident {
        Ident { name: name.into(), span }
    }

    pub fn to_expr(&self) -> Expr {
        Expr::new(ExprKind::Name(self.name.clone()), self.span)
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        Expr { kind: Box::new(kind), span }
    }

    pub fn boolean(value: bool, span: Span) -> Expr {
        Expr::new(ExprKind::Literal(Literal::Bool(value)), span)
    }

    pub fn as_name(&self) -> Option<&Name> {
        if let ExprKind::Name(name) = &*self.kind { Some(name) } else { None }
    }

    pub fn member(self, name: impl Into<Name>) -> Expr {
        let span = self.span;
        Expr::new(ExprKind::Member(self, Ident::new(name, span)), span)
    }

    pub fn binary(self, operator: Binary, right: Expr) -> Expr {
        let span = self.span.to(right.span);
        Expr::new(ExprKind::Binary(Operator::Strict(operator), self, right), span)
    }
}

impl std::ops::Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        let span = self.span;
        Expr::new(ExprKind::Not(self), span)
    }
}

impl Statement {
    pub fn assign(target: Expr, value: Expr) -> Statement {
        Statement { span: target.span, kind: StatementKind::Assign(target, value) }
    }

    pub fn when(condition: Expr, then: Vec<Statement>) -> Statement {
        Statement {
            span: condition.span,
            kind: StatementKind::If(vec![(condition, then)], Vec::new()),
        }
    }
}

impl TypeSpec {
    pub fn named(name: &str, span: Span) -> TypeSpec {
        TypeSpec { kind: TypeKind::Named(name.into()), span }
    }

    pub fn invalid(error: Diagnostic) -> TypeSpec {
        TypeSpec { span: error.span, kind: TypeKind::Invalid(error) }
    }
}

impl Variable {
    /// A variable of a named type, with no address and no initial value.
    pub fn new(name: Ident, section: Section, type_name: &str) -> Variable {
        let ty = TypeSpec::named(type_name, name.span);
        Variable::of_type(name, section, ty)
    }

    /// The same for any type.
    pub fn of_type(name: Ident, section: Section, ty: TypeSpec) -> Variable {
        Variable { name, section, is_constant: false, address: None, edge: None, ty, initial: None }
    }
}

impl Pou {
    pub fn new(kind: PouKind, name: Ident) -> Pou {
        Pou {
            kind,
            name,
            result: None,
            variables: Vec::new(),
            contract: contract::Contract::default(),
            body: Vec::new(),
            chart: None,
            drawing: None,
            actions: Vec::new(),
            has_stack_operators: false,
            errors: Vec::new(),
        }
    }
}

impl Unit {
    /// Adds globals that may also be written `list.name`.
    pub fn add_global_list(&mut self, list: &str, variables: Vec<Variable>) {
        self.listed.extend(variables.iter().map(|each| (list.into(), each.name.clone())));
        self.globals.extend(variables);
    }

    pub fn merge(&mut self, other: Unit) {
        self.types.extend(other.types);
        self.globals.extend(other.globals);
        self.listed.extend(other.listed);
        self.pous.extend(other.pous);
        self.configurations.extend(other.configurations);
        self.definitions.extend(other.definitions);
        self.axioms.extend(other.axioms);
        self.errors.extend(other.errors);
        self.fatal_errors.extend(other.fatal_errors);
    }
}

impl Initializer {
    pub fn span(&self) -> Span {
        match self {
            Initializer::Value(value) => value.span,
            Initializer::Array(_, span) | Initializer::Structure(_, span) => *span,
        }
    }
}
