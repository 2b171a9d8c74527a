//! The clauses of contracts.

mod definition;
mod extent;
mod logic;
mod loops;
mod working;

use plcbip_components::{Diagnostic, Name, Span};
use rustc_hash::FxHashMap;

use super::{Checked, Checker, fail};
use crate::binding::Binding;
use crate::profile::Arithmetic;
use crate::project::declared_twice;
use crate::syntax::{self, contract as written};
use crate::typed::contract::{Annotation, Assigns, Axiom, Clause, Contract, Moment};
use crate::typed::{Code, Expr, Interface, Place, Root, Statement, StatementKind, Storage};

/// What is known of the annotations of one POU so far.
#[derive(Default)]
pub(super) struct Annotations {
    pub contract: Contract,
    /// The kind of the clause that is being checked.
    clause: Option<Kind>,
    /// When variables are read, inside `\old` or `\at`.
    moment: Option<Moment>,
    counts: FxHashMap<Kind, usize>,
    /// The definitions that are being expanded, outermost first.
    expanding: Vec<Name>,
    /// The calls of definitions in the present clause.
    expanded: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Requires,
    Ensures,
    Assigns,
    Assert,
    Set,
    Invariant,
    Variant,
    /// An axiom or a definition, which knows of no call.
    Theory,
}

impl Kind {
    fn word(self) -> &'static str {
        match self {
            Kind::Requires => "requires",
            Kind::Ensures => "ensures",
            Kind::Assigns => "assigns",
            Kind::Assert => "assert",
            Kind::Set => "set",
            Kind::Invariant => "invariant",
            Kind::Variant => "variant",
            Kind::Theory => "axiom",
        }
    }
}

impl Checker<'_> {
    pub(super) fn is_in_annotation(&self) -> bool {
        self.annotations.clause.is_some()
    }

    /// Runs `check` with the operators and the names of a clause.
    fn in_clause<T>(&mut self, kind: Kind, check: impl FnOnce(&mut Self) -> T) -> T {
        let (arithmetic, conventions) = (self.arithmetic, self.conventions);
        (self.arithmetic, self.conventions.short_circuits) = (Arithmetic::Exact, true);
        (self.annotations.clause, self.annotations.expanded) = (Some(kind), 0);
        let result = check(self);
        (self.arithmetic, self.conventions) = (arithmetic, conventions);
        self.annotations.clause = None;
        result
    }

    fn clause(&mut self, kind: Kind, condition: &syntax::Expr) -> Checked<Clause> {
        let expr = self.in_clause(kind, |checker| checker.condition(condition))?;
        Ok(self.named(kind, Expr { span: condition.span, ..expr }))
    }

    fn named(&mut self, kind: Kind, expr: Expr) -> Clause {
        let count = self.annotations.counts.entry(kind).or_default();
        *count += 1;
        let name = match *count {
            1 => Name::from(kind.word()),
            later => format!("{}_{later}", kind.word()).into(),
        };
        if matches!(kind, Kind::Assert | Kind::Invariant | Kind::Variant) {
            self.annotations.contract.inner.push((name.clone(), expr.span));
        }
        Clause { name, expr }
    }

    /// Errors go to the project's diagnostics.
    fn clauses(&mut self, kind: Kind, conditions: &[syntax::Expr]) -> Vec<Clause> {
        let check = |condition| {
            let clause = self.clause(kind, condition);
            self.keep(clause)
        };
        conditions.iter().filter_map(check).collect()
    }

    /// Checks the clauses after a POU's name, and learns its labels.
    pub(super) fn begin_contract(&mut self, pou: &syntax::Pou) {
        for statement in pou.actions.iter().flat_map(|action| &action.body).chain(&pou.body) {
            statement.walk(&mut |inner| {
                if let syntax::StatementKind::Annotation(written::Annotation::Label(label)) =
                    &inner.kind
                {
                    match self.annotations.contract.marks.iter().any(|name| *name == label.name) {
                        true => self.project.diagnostics.push(declared_twice(label)),
                        false => drop(self.annotations.contract.marks.push(label.name.clone())),
                    }
                }
            });
        }
        self.annotations.contract.requires = self.clauses(Kind::Requires, &pou.contract.requires);
        self.annotations.contract.ensures = self.clauses(Kind::Ensures, &pou.contract.ensures);
        if let Some((paths, span)) = &pou.contract.assigns {
            let place = |path| {
                let place = self.in_clause(Kind::Assigns, |checker| checker.assignable(path));
                self.keep(place)
            };
            let places = paths.iter().filter_map(place).collect();
            self.annotations.contract.assigns = Some(Assigns { places, span: *span });
        }
    }

    fn assignable(&mut self, path: &syntax::Expr) -> Checked<Place> {
        match self.binding(path, None)? {
            Binding::Place(place) if place.is_writable || !place.steps.is_empty() => Ok(place),
            _ => fail(path.span, "`ASSIGNS` lists variables, or their members and elements"),
        }
    }

    /// Adds to the frame what it need not list.
    pub(super) fn end_contract(code: &mut Code, interface: &Interface) {
        if code.contract.assigns.is_none() {
            return;
        }
        let working = working::variables(code, interface);
        let unlisted = interface.variables.iter_enumerated().filter(|(id, variable)| {
            let is_hidden = variable.name.as_str().starts_with("__") || variable.name.is("ENO");
            matches!(variable.storage, Storage::Field(_))
                && (variable.is_ghost || is_hidden || working.contains(id))
        });
        if let Some(assigns) = &mut code.contract.assigns {
            let place = |(id, variable): (_, &crate::typed::Variable)| {
                Place::new(Root::Local(id), variable.datum.ty.clone())
            };
            assigns.places.extend(unlisted.map(place));
        }
    }

    pub(super) fn annotation(
        &mut self,
        annotation: &written::Annotation,
    ) -> Checked<StatementKind> {
        let annotation = match annotation {
            written::Annotation::Assert(condition) => {
                Annotation::Assert(self.clause(Kind::Assert, condition)?)
            }
            written::Annotation::Label(label) => Annotation::Label(self.mark(label)?),
            written::Annotation::Set(target, value) => {
                let Statement { kind, .. } = self.in_clause(Kind::Set, |checker| {
                    checker.store(target, |checker, ty| checker.value(value, Some(ty)))
                })?;
                match kind {
                    StatementKind::Assign(place, value) if self.is_own_ghost(&place) => {
                        Annotation::Set(place, value)
                    }
                    _ => return fail(target.span, "`SET` writes only a `GHOST` of its own POU"),
                }
            }
        };
        Ok(StatementKind::Annotation(Box::new(annotation)))
    }

    fn is_own_ghost(&self, place: &Place) -> bool {
        let (Root::Local(id), Some((_, interface))) = (place.root, &self.pou) else { return false };
        interface.variables[id].is_ghost
    }

    /// Other compilers see no ghost, so the code of a POU must not either.
    pub(super) fn refuse_ghost(&self, variable: &crate::typed::Variable, at: Span) -> Checked<()> {
        if variable.is_ghost && self.pou.is_some() && !self.is_in_annotation() {
            let message = format!("`{}` is a ghost, which only annotations can use", variable.name);
            return Err(Diagnostic::error(at, message).hint("write it with `(*@SET … *)`"));
        }
        Ok(())
    }

    pub(crate) fn axiom(mut self, axiom: &written::Axiom) -> Checked<Axiom> {
        let clause = self.clause(Kind::Theory, &axiom.condition)?;
        let clause = Clause { name: axiom.name.name.clone(), ..clause };
        Ok(Axiom { clause, code: self.into_code(Vec::new()) })
    }
}
