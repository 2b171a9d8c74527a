//! Component specs as they are written: typed variables, parameters, and constraints over their
//! values at every scan.

mod machine;

use std::sync::Arc;

use index_vec::IndexVec;
use plcbip_components::{Name, Span, Time, literal};
use plcbip_software::syntax::{self, Binder, Ident, Initializer, TypeSpec};
use plcbip_software::typed::Datum;
use plcbip_software::{Namespace, Project};

pub use self::machine::{Machine, State};

index_vec::define_index_type! {
    pub struct SpecId = u32;
}

index_vec::define_index_type! {
    /// One set of sources. Two specs may each have a POU of the same name.
    pub struct ProjectId = u32;
}

/// The specs of a file and its imports. None contains itself.
#[derive(Default)]
pub struct Library {
    pub specs: IndexVec<SpecId, Arc<Spec>>,
    pub projects: IndexVec<ProjectId, Project>,
    pub constants: Namespace,
}

#[derive(Clone)]
pub struct Spec {
    pub name: Ident,
    /// Where its types and its POU are declared.
    pub project: ProjectId,
    pub parameters: Vec<Declaration>,
    pub inputs: Vec<Declaration>,
    pub outputs: Vec<Declaration>,
    pub variables: Vec<Declaration>,
    pub assumptions: Vec<Clause>,
    /// The transitions of a machine. They are a guarantee that needs no proof, unless there is code.
    pub behaviour: Option<Clause>,
    pub guarantees: Vec<Clause>,
    pub theorems: Vec<Clause>,
    pub parts: Vec<Part>,
    pub links: Vec<Link>,
    pub implementation: Option<Implementation>,
}

#[derive(Clone)]
pub struct Declaration {
    pub name: Ident,
    pub ty: TypeSpec,
    pub initial: Option<Initializer>,
}

#[derive(Clone)]
pub struct Clause {
    pub name: Ident,
    pub constraint: Constraint,
}

#[derive(Clone)]
pub enum Constraint {
    Always(syntax::Expr),
    Whenever { premise: syntax::Expr, response: syntax::Expr, within: syntax::Expr },
    Temporal(syntax::Expr),
}

/// A use of a spec: a part of a compound, a component of a scenario, or an entry of `prove`.
#[derive(Clone)]
pub struct Part {
    pub name: Ident,
    pub spec: SpecId,
    pub count: Option<syntax::Expr>,
    pub arguments: Vec<(Ident, Argument)>,
}

#[derive(Clone)]
pub enum Argument {
    Any,
    Given(Initializer),
}

#[derive(Clone)]
pub struct Link {
    pub ranges: Vec<Binder>,
    pub source: syntax::Expr,
    pub timing: LinkTiming,
    pub target: syntax::Expr,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LinkTiming {
    /// `[=]`
    SameScan,
    /// `[=1]`
    NextScan,
}

#[derive(Clone)]
pub struct Implementation {
    pub pou: Ident,
    /// What the POU calls each variable that it does not call as the spec does.
    pub map: Vec<(Ident, syntax::Expr)>,
}

/// The least and the greatest time from one scan to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle {
    pub shortest: Time,
    pub longest: Time,
}

/// A spec with a value for each parameter. `None` stands for all values at once.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub spec: SpecId,
    pub arguments: Vec<Option<Datum>>,
}

impl Cycle {
    pub fn fixed(time: Time) -> Cycle {
        Cycle { shortest: time, longest: time }
    }

    /// What every cycle time and every TIME of a spec is a multiple of.
    pub fn unit(self) -> Time {
        Time::MILLISECOND.gcd(self.shortest).gcd(self.longest)
    }
}

impl Spec {
    /// All that it promises to its users.
    pub fn promises(&self) -> impl Iterator<Item = &Clause> {
        self.behaviour.iter().chain(&self.guarantees)
    }

    pub fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.assumptions.iter().chain(self.promises()).chain(&self.theorems)
    }

    pub fn is_compound(&self) -> bool {
        !self.parts.is_empty() || !self.links.is_empty()
    }

    pub fn is_assumed(&self) -> bool {
        !self.is_compound() && self.behaviour.is_none() && self.implementation.is_none()
    }

    /// Whether one of its clauses has a path that begins with `name`.
    pub fn mentions(&self, name: &Name) -> bool {
        self.clauses().any(|clause| match &clause.constraint {
            Constraint::Always(expr) | Constraint::Temporal(expr) => mentions(expr, name),
            Constraint::Whenever { premise, response, within } => {
                [premise, response, within].iter().any(|expr| mentions(expr, name))
            }
        })
    }
}

fn mentions(expr: &syntax::Expr, name: &Name) -> bool {
    use syntax::ExprKind::{Binary, Bit, Call, Index, Member, Negate, Not, Quantified, Typed};
    match &*expr.kind {
        Typed(_, inner) | Member(inner, _) | Bit(inner, _) | Not(inner) | Negate(inner) => {
            mentions(inner, name)
        }
        Quantified(_, _, body) => mentions(body, name),
        Index(whole, indices) => indices.iter().chain([whole]).any(|each| mentions(each, name)),
        Binary(_, left, right) => mentions(left, name) || mentions(right, name),
        Call(call) => call.arguments.iter().any(|argument| match argument {
            syntax::Argument::Positional(value) | syntax::Argument::Input(_, value) => {
                mentions(value, name)
            }
            syntax::Argument::Output { .. } => false,
        }),
        _ => expr.as_name() == Some(name),
    }
}

impl Library {
    /// The spec for all values of its parameters.
    pub fn general(&self, spec: SpecId) -> Instance {
        Instance { spec, arguments: vec![None; self.specs[spec].parameters.len()] }
    }

    /// Each parameter with its value, or with `any`.
    pub fn arguments(&self, instance: &Instance) -> Vec<(Name, String)> {
        let show = |datum: &Datum| match datum.ty.scalar() {
            Some(_) => literal::display_iec(&datum.ty, &datum.words).to_string(),
            None => {
                let mut leaves = Vec::new();
                datum.ty.for_each_leaf("", 0, &mut |_, offset, leaf| {
                    let words = &datum.words[offset as usize..];
                    leaves.push(literal::display_iec(leaf, words).to_string());
                });
                format!("[{}]", leaves.join(", "))
            }
        };
        let names = self.specs[instance.spec].parameters.iter().map(|each| each.name.name.clone());
        let values = instance.arguments.iter();
        names.zip(values.map(|value| value.as_ref().map_or("any".to_owned(), show))).collect()
    }
}
