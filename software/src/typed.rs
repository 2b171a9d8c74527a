//! Typed POUs: names are resolved, and every conversion is written out.
//!
//! All languages meet here. A POU is checked once, and knows nothing of where its instances lie.

pub mod contract;

use std::sync::Arc;

use index_vec::IndexVec;
use indexmap::IndexMap;
use plcbip_components::types::Dimension;
use plcbip_components::{
    self as flat, Binary, Diagnostic, Name, Scalar, Slot, Span, Type, Unary, Word,
};

use self::contract::{Annotation, Contract, LoopContract, Quantified};
use crate::address::Address;
use crate::coverage::ProbeId;
use crate::operations::Scale;
use crate::syntax::{PouKind, Section};

index_vec::define_index_type! {
    pub struct PouId = u32;
}

index_vec::define_index_type! {
    pub struct GlobalId = u32;
}

index_vec::define_index_type! {
    /// A variable of one POU.
    pub struct LocalId = u32;
}

index_vec::define_index_type! {
    /// An intermediate value of one body, such as IL's current result.
    pub struct TemporaryId = u32;
}

index_vec::define_index_type! {
    /// A target of jumps in one body.
    pub struct LabelId = u32;
}

/// A type with the value that a variable of it starts with.
#[derive(Clone, Debug, PartialEq)]
pub struct Datum {
    pub ty: Type,
    /// One word for each slot.
    pub words: Arc<[Word]>,
}

#[derive(Clone, Debug)]
pub struct Global {
    pub name: Name,
    pub datum: Datum,
    pub is_constant: bool,
    pub address: Option<Address>,
}

/// What a caller sees of a POU.
#[derive(Debug)]
pub struct Interface {
    pub name: Name,
    pub kind: PouKind,
    pub variables: IndexVec<LocalId, Variable>,
    /// A variable whose declaration has an error gives that error again wherever it is used.
    pub by_name: IndexMap<Name, Result<LocalId, Diagnostic>>,
    /// The variable that holds a function's result.
    pub result: Option<LocalId>,
    pub actions: Vec<Name>,
    /// The record of the variables that an instance keeps.
    pub instance: Datum,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    pub span: Span,
    pub section: Section,
    pub datum: Datum,
    pub storage: Storage,
    pub is_constant: bool,
    /// Whether only annotations use it.
    pub is_ghost: bool,
    pub address: Option<Address>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// This field of the instance.
    Field(usize),
    /// Set anew in each call.
    Call,
    /// The caller's variable.
    Reference,
    Global(GlobalId),
}

/// The code of a POU, or of a scenario's action.
#[derive(Debug, Default)]
pub struct Code {
    pub statements: Vec<Statement>,
    /// In the order of [`Interface::actions`].
    pub actions: Vec<Vec<Statement>>,
    pub temporaries: IndexVec<TemporaryId, Type>,
    pub contract: Contract,
}

/// Which code a call runs: a POU's body, or one of its actions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Routine {
    pub pou: PouId,
    pub action: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// The value has the place's type, but for the capacity of a string.
    Assign(Place, Expr),
    Call(Box<Call>),
    If(Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
    Loop(Box<Loop>),
    Exit,
    Continue,
    Return,
    Label(LabelId),
    /// Jumps if the condition holds.
    Jump(Expr, LabelId),
    Restart(Place),
    Annotation(Box<Annotation>),
    Count(Count),
}

/// Adds to the count of a probe.
#[derive(Clone, Debug)]
pub struct Count {
    pub probe: ProbeId,
    pub when: Expr,
    pub by: i64,
}

/// `WHILE`, `REPEAT` and `FOR`.
#[derive(Clone, Debug)]
pub struct Loop {
    /// Tested before each pass.
    pub condition: Expr,
    pub body: Vec<Statement>,
    /// Runs after each pass, and is where `CONTINUE` goes.
    pub step: Vec<Statement>,
    pub contract: LoopContract,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub routine: Routine,
    pub instance: Instance,
    pub inputs: Vec<(LocalId, Expr)>,
    pub references: Vec<(LocalId, Place)>,
    /// Runs in the caller after the call. It reads the callee's outputs through [`Root::Callee`].
    pub outputs: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub enum Instance {
    /// A function has none.
    None,
    /// The caller's own, for one of its actions.
    Own,
    At(Place),
}

#[derive(Clone, Debug)]
pub struct Place {
    pub root: Root,
    pub steps: Vec<Step>,
    pub ty: Type,
    /// Whether the code that names it may write it.
    pub is_writable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Root {
    Local(LocalId),
    Temporary(TemporaryId),
    Global(GlobalId),
    Callee(LocalId),
    /// Already laid out, as all that a scenario names is.
    Slot(Slot),
}

#[derive(Clone, Debug)]
pub enum Step {
    Field { name: Name, offset: u32 },
    Index { index: Expr, dimension: Dimension, stride: u32 },
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Box<ExprKind>,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Constant(Word),
    /// A constant string, array or structure.
    Aggregate(Arc<[Word]>),
    Load(Place),
    Unary(Unary, Expr),
    /// The operands have one machine type, but for a shift's count and a duration's factor.
    Binary(Binary, Expr, Expr),
    /// Arithmetic or a comparison on whole numbers or times of any types, which never wraps. A
    /// number has the type LINT or that of a time, and may lie outside it.
    Exact(Binary, Expr, Expr),
    /// From the operand's type to this expression's.
    Convert(Scale, Expr),
    /// Evaluates only the branch that the condition selects.
    Select(Expr, Expr, Expr),
    /// The operand, which must lie in the range or it is a runtime error with this message.
    Within(Expr, std::ops::RangeInclusive<i128>, &'static str),
    /// The value of the last expression after the statements have run.
    After(Vec<Statement>, Expr),
    Age(Place),
    /// The time from one call of this code to the next.
    Period,
    /// Any value between two bounds.
    Choose(Expr, Expr),
    Previous(Expr),
    Held(Expr, Expr),
    Quantified(Box<Quantified>),
    /// Already lowered, as a component's location is.
    Flat(flat::Expr),
}

impl Datum {
    /// A type with its default value: zero, or the first value of an enumeration or subrange.
    pub fn default_of(ty: Type) -> Datum {
        Datum { words: ty.default_words().into(), ty }
    }

    pub fn to_expr(&self, span: Span) -> Expr {
        let kind = match self.ty.scalar() {
            Some(_) => ExprKind::Constant(self.words[0]),
            None => ExprKind::Aggregate(self.words.clone()),
        };
        Expr::new(kind, self.ty.clone(), span)
    }
}

impl Interface {
    pub fn find(&self, name: &Name) -> Option<LocalId> {
        self.by_name.get(name)?.as_ref().ok().copied()
    }
}

impl Call {
    /// With nothing connected yet.
    pub fn new(routine: Routine, instance: Instance) -> Call {
        Call { routine, instance, inputs: Vec::new(), references: Vec::new(), outputs: Vec::new() }
    }
}

impl Place {
    pub fn new(root: Root, ty: Type) -> Place {
        Place { root, steps: Vec::new(), ty, is_writable: true }
    }

    pub fn load(self, span: Span) -> Expr {
        let ty = self.ty.clone();
        Expr::new(ExprKind::Load(self), ty, span)
    }

    pub fn assign(self, value: Expr) -> Statement {
        Statement { span: value.span, kind: StatementKind::Assign(self, value) }
    }

    /// The largest enclosing place without a variable index, and the steps from there. `whole` is
    /// the type of the root.
    pub fn fixed_part(&self, whole: Type) -> (Place, Vec<Step>) {
        let (mut ty, mut taken) = (whole, 0);
        while taken < self.steps.len() {
            let (inner, count) = match (&ty, &self.steps[taken]) {
                (Type::Array(array), _) => (array.element.clone(), array.dimensions.len()),
                (Type::Record(record), Step::Field { name, .. })
                    if let Some(position) = record.position(name) =>
                {
                    (record.fields[position].ty.clone(), 1)
                }
                _ => break,
            };
            if Step::path(&self.steps[taken..taken + count]).is_none() {
                break;
            }
            (ty, taken) = (inner, taken + count);
        }
        let (steps, rest) = self.steps.split_at(taken);
        let ty = if rest.is_empty() { self.ty.clone() } else { ty };
        (Place { steps: steps.to_vec(), ty, ..*self }, rest.to_vec())
    }

    pub fn indices(&self) -> impl Iterator<Item = &Expr> {
        self.steps.iter().filter_map(|step| match step {
            Step::Index { index, .. } => Some(index),
            Step::Field { .. } => None,
        })
    }
}

impl Step {
    /// Steps as the source spells them, if their indices are constant.
    pub fn path(steps: &[Step]) -> Option<String> {
        let spell = |step: &Step| match step {
            Step::Field { name, .. } => Some(format!(".{name}")),
            Step::Index { index, .. } => {
                Some(format!("[{}]", index.scalar().number(index.as_constant()?)))
            }
        };
        Some(steps.iter().map(spell).collect::<Option<String>>()?.replace("][", ","))
    }
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr { kind: Box::new(kind), ty, span }
    }

    pub fn constant(word: Word, ty: Type, span: Span) -> Expr {
        Expr::new(ExprKind::Constant(word), ty, span)
    }

    pub fn boolean(value: bool, span: Span) -> Expr {
        Expr::constant(value.into(), Type::Bool, span)
    }

    pub fn as_constant(&self) -> Option<Word> {
        if let ExprKind::Constant(word) = *self.kind { Some(word) } else { None }
    }

    /// Whether it is a number that may lie outside its type.
    pub fn is_exact(&self) -> bool {
        matches!(*self.kind, ExprKind::Exact(operator, ..) if !operator.is_comparison())
    }

    /// The machine type. The checker lets only elementary values reach an operator.
    pub fn scalar(&self) -> Scalar {
        self.ty.scalar().unwrap_or(Scalar::I64)
    }

    /// Whether `test` holds for this expression or one inside it. Statements are not entered.
    pub fn contains(&self, test: &mut dyn FnMut(&Expr) -> bool) -> bool {
        test(self)
            || match &*self.kind {
                ExprKind::Constant(_)
                | ExprKind::Aggregate(_)
                | ExprKind::Period
                | ExprKind::Flat(_) => false,
                ExprKind::Load(place) | ExprKind::Age(place) => {
                    place.indices().any(|index| index.contains(test))
                }
                ExprKind::Unary(_, operand)
                | ExprKind::Convert(_, operand)
                | ExprKind::Within(operand, ..)
                | ExprKind::After(_, operand)
                | ExprKind::Previous(operand) => operand.contains(test),
                ExprKind::Quantified(quantified) => quantified.body.contains(test),
                ExprKind::Binary(_, left, right)
                | ExprKind::Exact(_, left, right)
                | ExprKind::Choose(left, right)
                | ExprKind::Held(left, right) => left.contains(test) || right.contains(test),
                ExprKind::Select(condition, then, otherwise) => {
                    [condition, then, otherwise].iter().any(|operand| operand.contains(test))
                }
            }
    }

    /// Whether evaluating it takes statements: a call, a choice or a quantifier.
    pub fn has_effects(&self) -> bool {
        self.contains(&mut |part| {
            matches!(
                *part.kind,
                ExprKind::After(..) | ExprKind::Choose(..) | ExprKind::Quantified(_)
            )
        })
    }
}

impl Statement {
    pub fn when(condition: Expr, then: Vec<Statement>, otherwise: Vec<Statement>) -> Statement {
        Statement {
            span: condition.span,
            kind: StatementKind::If(vec![(condition, then)], otherwise),
        }
    }
}
