//! A chart whose steps, actions and qualifiers are resolved. What is wrong is reported and left out.

use index_vec::IndexVec;
use plcbip_components::{Diagnostic, Name, Span, Type};
use rustc_hash::FxHashMap;

use crate::check::Checked;
use crate::project::declared_twice;
use crate::syntax::chart::{self, Chart, Step};
use crate::syntax::{Expr, ExprKind, Ident, Literal, Pou, Statement, TypeKind};

index_vec::define_index_type! {
    pub struct StepId = u32;
}

#[derive(Default)]
pub struct Net {
    pub steps: IndexVec<StepId, Step>,
    pub transitions: Vec<Transition>,
    /// The variables first, and then the actions with code in the order of their declaration.
    pub actions: Vec<Action>,
}

pub struct Transition {
    pub from: Vec<StepId>,
    pub to: Vec<StepId>,
    pub priority: Option<i128>,
    pub preparation: Vec<Statement>,
    pub condition: Expr,
    pub span: Span,
}

pub struct Action {
    pub target: Target,
    /// In the order of the steps.
    pub associations: Vec<Association>,
}

pub enum Target {
    Variable(Expr),
    /// Its position among the POU's actions.
    Code(usize),
}

pub struct Association {
    pub step: StepId,
    pub qualifier: Qualifier,
    pub span: Span,
}

pub enum Qualifier {
    /// None is written.
    Null,
    NonStored,
    Reset,
    Set,
    Pulse,
    Entry,
    Exit,
    Limited(Expr),
    Delayed(Expr),
    StoredDelayed(Expr),
    DelayedStored(Expr),
    StoredLimited(Expr),
}

struct Resolver<'a> {
    pou: &'a Pou,
    is_global: &'a dyn Fn(&Name) -> bool,
    steps: FxHashMap<Name, StepId>,
    code: FxHashMap<&'a Name, usize>,
    variables: FxHashMap<&'a Name, &'a TypeKind>,
    errors: Vec<Diagnostic>,
}

impl Net {
    pub fn resolve(
        chart: Chart,
        pou: &Pou,
        is_global: &dyn Fn(&Name) -> bool,
    ) -> (Net, Vec<Diagnostic>) {
        let variables = pou.variables.iter().map(|each| (&each.name.name, &each.ty.kind)).collect();
        let (steps, code, errors) = Default::default();
        let mut resolver = Resolver { pou, is_global, steps, code, variables, errors };
        resolver.note_actions();
        let steps = resolver.steps(chart.steps);
        let transitions = chart.transitions.into_iter().filter_map(|transition| {
            resolver.transition(transition).map_err(|error| resolver.errors.push(error)).ok()
        });
        let transitions = transitions.collect();
        let actions = resolver.actions(&steps);
        resolver.refuse_writes_to_steps();
        (Net { steps, transitions, actions }, resolver.errors)
    }
}

impl Resolver<'_> {
    fn note_actions(&mut self) {
        for (index, action) in self.pou.actions.iter().enumerate() {
            let name = &action.name.name;
            if self.code.insert(name, index).is_some() || self.variables.contains_key(name) {
                self.errors.push(declared_twice(&action.name));
            }
        }
    }

    fn steps(&mut self, declared: Vec<Step>) -> IndexVec<StepId, Step> {
        let mut steps = IndexVec::new();
        for step in declared {
            let name = &step.name.name;
            if self.steps.contains_key(name) || self.variables.contains_key(name) {
                self.errors.push(declared_twice(&step.name));
            } else {
                self.steps.insert(name.clone(), steps.push(step));
            }
        }
        if !steps.iter().any(|step| step.is_initial) {
            let span = steps.first().map_or(self.pou.name.span, |step| step.name.span);
            let message = format!("the chart of `{}` has no initial step", self.pou.name.name);
            self.errors.push(Diagnostic::error(span, message).hint("make one an `INITIAL_STEP`"));
        }
        steps
    }

    fn step(&self, name: &Ident) -> Checked<StepId> {
        self.steps.get(&name.name).copied().ok_or_else(|| {
            Diagnostic::error(name.span, format!("there is no step `{}`", name.name))
                .suggest(name.name.as_str(), self.steps.keys())
        })
    }

    fn transition(&self, transition: chart::Transition) -> Checked<Transition> {
        let chart::Transition { from, to, priority, preparation, condition, span } = transition;
        if from.is_empty() || to.is_empty() {
            return Err(Diagnostic::error(span, "a transition needs a step before and after it"));
        }
        if preparation.iter().any(Statement::can_return) {
            return Err(Diagnostic::error(span, "the condition of a transition cannot return"));
        }
        let priority = priority.map(|priority| match *priority.kind {
            ExprKind::Literal(Literal::Integer(number)) => Ok(number),
            _ => Err(Diagnostic::error(priority.span, "a priority is a whole number, such as 1")),
        });
        let steps =
            |names: &[Ident]| names.iter().map(|name| self.step(name)).collect::<Checked<_>>();
        let (from, to) = (steps(&from)?, steps(&to)?);
        Ok(Transition { from, to, priority: priority.transpose()?, preparation, condition, span })
    }

    fn actions(&mut self, steps: &IndexVec<StepId, Step>) -> Vec<Action> {
        let (mut actions, mut positions) = (Vec::new(), FxHashMap::default());
        for (step, declared) in steps.iter_enumerated() {
            for association in &declared.associations {
                let span = association.action.span;
                match (self.target(&association.action), qualifier(association)) {
                    (Ok(target), Ok(qualifier)) => {
                        let key = Name::from(spelling(&association.action));
                        let position = *positions.entry(key).or_insert_with(|| {
                            actions.push(Action { target, associations: Vec::new() });
                            actions.len() - 1
                        });
                        actions[position].associations.push(Association { step, qualifier, span });
                    }
                    (Err(error), _) | (_, Err(error)) => self.errors.push(error),
                }
            }
        }
        actions.sort_by_key(|action| match action.target {
            Target::Variable(_) => None,
            Target::Code(index) => Some(index),
        });
        actions
    }

    fn target(&self, action: &Expr) -> Checked<Target> {
        let Some(name) = action.as_name() else { return Ok(Target::Variable(action.clone())) };
        if let Some(&index) = self.code.get(name) {
            return Ok(Target::Code(index));
        }
        match self.variables.get(name) {
            Some(TypeKind::Named(ty))
                if Type::elementary(ty.as_str()).is_some_and(|ty| ty != Type::Bool) =>
            {
                let message = format!("`{name}` is {ty}, and only a BOOL can stand for an action");
                Err(Diagnostic::error(action.span, message))
            }
            None if !(self.is_global)(name) => {
                let message = format!("there is no action or variable `{name}`");
                let known = self.code.keys().chain(self.variables.keys());
                Err(Diagnostic::error(action.span, message).suggest(name.as_str(), known))
            }
            _ => Ok(Target::Variable(action.clone())),
        }
    }

    /// The chart would overwrite `T`, and would not know when a step was entered through `X`.
    fn refuse_writes_to_steps(&mut self) {
        for statement in self.pou.actions.iter().flat_map(|action| &action.body) {
            statement.for_each_target(&mut |target| {
                if let ExprKind::Member(whole, _) = &*target.kind
                    && whole.as_name().is_some_and(|name| self.steps.contains_key(name))
                {
                    let message = "a step's `X` and `T` can only be read";
                    self.errors.push(Diagnostic::error(target.span, message));
                }
            });
        }
    }
}

/// A text that is the same wherever one variable is named in one way.
fn spelling(path: &Expr) -> String {
    match &*path.kind {
        ExprKind::Name(name) | ExprKind::Address(name) => name.to_string(),
        ExprKind::Member(whole, member) => format!("{}.{}", spelling(whole), member.name),
        ExprKind::Bit(whole, bit) => format!("{}.{bit}", spelling(whole)),
        ExprKind::Index(whole, indices) => {
            let indices: Vec<_> = indices.iter().map(spelling).collect();
            format!("{}[{}]", spelling(whole), indices.join(","))
        }
        ExprKind::Literal(literal) => format!("{literal:?}"),
        other => format!("{other:?}"),
    }
}

fn qualifier(association: &chart::Association) -> Checked<Qualifier> {
    let Ident { name, span } = &association.qualifier;
    let duration = || {
        association.duration.clone().ok_or_else(|| {
            Diagnostic::error(*span, format!("the qualifier `{name}` needs a duration"))
                .hint(format!("write `({name}, T#2s)`"))
        })
    };
    Ok(match name.as_str().to_ascii_uppercase().as_str() {
        "" => Qualifier::Null,
        "N" => Qualifier::NonStored,
        "R" => Qualifier::Reset,
        "S" => Qualifier::Set,
        "P" => Qualifier::Pulse,
        "P1" => Qualifier::Entry,
        "P0" => Qualifier::Exit,
        "L" => Qualifier::Limited(duration()?),
        "D" => Qualifier::Delayed(duration()?),
        "SD" => Qualifier::StoredDelayed(duration()?),
        "DS" => Qualifier::DelayedStored(duration()?),
        "SL" => Qualifier::StoredLimited(duration()?),
        _ => {
            return Err(Diagnostic::error(*span, format!("there is no qualifier `{name}`"))
                .hint("the qualifiers are N, R, S, L, D, P, P0, P1, SD, DS and SL"));
        }
    })
}
