//! Contracts as annotations in ACSL, for Frama-C's WP.
//!
//! WP knows a callee only by its contract, so one is added to what the sources say: valid and
//! separate pointers, and a frame. A clause that ACSL cannot express is left out with a warning.

use indexmap::IndexSet;
use plcbip_components::{Span, Type};

use super::function::Function;
use super::logic::{Standpoint, is_set};
use super::path::{Owner, Whole};
use super::value::Value;
use crate::check::Checked;
use crate::typed::contract::{Annotation, Clause, Contract, LoopContract, Moment};
use crate::typed::{Expr, ExprKind, Loop, Place, Root, Statement, StatementKind};

/// The most passes of a loop that WP is told to unroll.
const UNROLLING_LIMIT: u128 = 32;

/// Whether WP is to prove the POU, and not to inline it.
pub fn is_annotated(contract: &Contract) -> bool {
    contract.is_stated() || !contract.inner.is_empty() || !contract.remembered.is_empty()
}

/// The comment that says how to prove the file. WP is to expand the calls of `inlined`.
pub fn command<'a>(inlined: impl Iterator<Item = &'a String>) -> String {
    let names = inlined.cloned().collect::<Vec<_>>().join(",");
    let options = format!("-inline-calls {names} -remove-inlined {names} ");
    let options = if names.is_empty() { "" } else { &options };
    format!("/* To prove the contracts:\n   frama-c {options}-wp -wp-prover z3 FILE */")
}

/// The annotation of a short `FOR` between constants that has none of its own. `before` is the
/// statement that sets its counter. WP proves that no further pass is left.
pub fn unrolling(parts: &Loop, before: Option<&Statement>) -> Option<String> {
    let StatementKind::Assign(counter, first) = &before?.kind else { return None };
    let StatementKind::Assign(stepped, _) = &parts.step.first()?.kind else { return None };
    let ExprKind::Binary(_, _, last) = &*parts.condition.kind else { return None };
    let number = |expr: &Expr| Some(expr.scalar().number(expr.as_constant()?));
    let tests = number(first)?.abs_diff(number(last)?) + 2;
    let is_wanted = !parts.contract.is_stated() && counter.root == stepped.root;
    let pragma = format!("loop pragma UNROLL \"completely\", {tests};");
    (is_wanted && tests <= UNROLLING_LIMIT + 1).then(|| annotation(&[pragma]))
}

fn annotation(clauses: &[String]) -> String {
    format!("/*@ {} */", clauses.join("\n    "))
}

fn frame<'a>(written: impl Iterator<Item = &'a str>) -> String {
    let places: Vec<_> = written.collect::<IndexSet<_>>().into_iter().collect();
    format!(
        "assigns {};",
        if places.is_empty() { "\\nothing".to_owned() } else { places.join(", ") }
    )
}

impl Function<'_, '_> {
    /// The text of a part of a clause, or else a warning.
    fn expressed(&mut self, text: Checked<String>) -> Option<String> {
        text.map_err(|warning| self.file.warnings.push(warning)).ok()
    }

    /// Such as `ensures line_3: x > 0;`.
    fn clause(&mut self, keyword: &str, expr: &Expr) -> Checked<String> {
        let line = self.file.sources.position(expr.span).map_or(0, |position| position.line);
        Ok(format!("{keyword} line_{line}: {};", self.predicate(expr)?.text))
    }

    fn clauses(&mut self, keyword: &str, clauses: &[Clause]) -> Vec<String> {
        let each = |clause: &Clause| {
            let text = self.clause(keyword, &clause.expr);
            self.expressed(text)
        };
        clauses.iter().filter_map(each).collect()
    }

    fn state(&mut self, keyword: &str, clauses: &[Clause]) {
        for clause in self.clauses(keyword, clauses) {
            self.lines.push(annotation(&[clause]));
        }
    }

    /// Adds what comes before the body, and returns the clauses that callers see.
    pub fn open_contract(&mut self, contract: &Contract) -> Checked<Vec<String>> {
        self.state("admit", &self.file.axioms.clone());
        self.remember(|moment| moment != Moment::Entry)?;
        self.logic.standpoint = Standpoint::Before;
        let mut clauses = self.clauses("requires", &contract.requires);
        if let Some(assigns) = &contract.assigns {
            self.stated_frame = Some(
                assigns
                    .places
                    .iter()
                    .filter_map(|place| self.listed(place, assigns.span))
                    .collect(),
            );
        }
        self.logic.standpoint = Standpoint::After;
        for promise in &contract.ensures {
            match self.clause("ensures", &promise.expr) {
                Ok(clause) => clauses.push(clause),
                Err(_) => self.at_exits.push(promise.clone()),
            }
        }
        self.logic.standpoint = Standpoint::Inside;
        Ok(clauses)
    }

    /// A function's own variables are no part of its frame.
    fn listed(&mut self, place: &Place, span: Span) -> Option<String> {
        self.root(place.root).ok().filter(|root| root.whole.owner != Owner::Call)?;
        let text = self.located(place, span).map(|lvalue| lvalue.text);
        self.expressed(text)
    }

    /// The whole annotation of the function. `outputs` are those of its `pointers` that it sets.
    pub fn close_contract(
        &mut self,
        mut clauses: Vec<String>,
        pointers: &[String],
        outputs: &[String],
    ) -> String {
        let globals =
            self.file.touched[self.touched_before..].iter().map(|global| format!("&{global}"));
        let all: IndexSet<_> = pointers.iter().cloned().chain(globals).collect();
        if !pointers.is_empty() && all.len() > 1 {
            clauses.insert(0, format!("requires \\separated({});", Vec::from_iter(all).join(", ")));
        }
        clauses
            .splice(0..0, pointers.iter().map(|pointer| format!("requires \\valid({pointer});")));
        let outer = self.written.iter().filter(|whole| whole.owner != Owner::Call);
        clauses.push(match &self.stated_frame {
            Some(places) => frame(places.iter().chain(outputs).map(String::as_str)),
            None => frame(outer.map(|whole| whole.text.as_str())),
        });
        annotation(&clauses)
    }

    /// Asserts the postconditions that speak of a label, or of a function's own variables.
    pub fn before_exit(&mut self) {
        self.state("assert", &self.at_exits.clone());
    }

    /// Keeps what `\at` will read.
    fn remember(&mut self, is_now: impl Fn(Moment) -> bool) -> Checked<()> {
        for each in self.logic.remembered.clone().into_iter().filter(|each| is_now(each.moment)) {
            let copy = Place::new(Root::Temporary(each.temporary), each.place.ty.clone());
            self.assign(&copy, &each.place.load(Span::NOWHERE))?;
        }
        Ok(())
    }

    pub fn annotate(&mut self, annotation: &Annotation) -> Checked<()> {
        match annotation {
            Annotation::Assert(clause) => self.state("assert", std::slice::from_ref(clause)),
            Annotation::Label(mark) => self.remember(|moment| moment == Moment::Mark(*mark))?,
            Annotation::Set(ghost, value) => {
                let read = self.read.clone();
                self.lines.push("#ifdef __FRAMAC__".to_owned());
                self.set_ghost(ghost, value)?;
                self.lines.push("#endif".to_owned());
                self.read = read;
            }
        }
        Ok(())
    }

    /// C cannot compute exactly, so the ghost takes any value, and that is admitted to be the right one.
    fn set_ghost(&mut self, ghost: &Place, value: &Expr) -> Checked<()> {
        let Some(scalar) = ghost.ty.scalar().filter(|scalar| !scalar.is_float()) else {
            return self.assign(ghost, value);
        };
        let (any, chosen) =
            (self.file.primitives.call("any", scalar, &[]), self.scratch(&ghost.ty));
        self.store(&chosen, &any);
        let chosen = self.load(&chosen);
        let clauses = match ghost.ty {
            Type::Bool => self.predicate(value).map(|holds| {
                format!("/*@ admit {}; */", is_set(&chosen).infix("<==>", &holds).text)
            }),
            _ => self.term(value).map(|term| {
                let (low, high) = (scalar.min(), scalar.max());
                let fits = format!("/*@ assert ghost_fits: {low} <= ({}) <= {high}; */", term.text);
                format!("{fits}\n/*@ admit {}; */", chosen.infix("==", &term).text)
            }),
        };
        let clauses = self.expressed(clauses);
        self.lines.extend(clauses);
        let path = self.locate(ghost)?;
        self.store(&path, &chosen);
        Ok(())
    }

    /// The annotation of a loop whose passes write `written`.
    pub fn loop_contract(&mut self, contract: &LoopContract, written: &[Whole]) -> String {
        let mut clauses = Vec::new();
        if let Some(counting) = &contract.counting
            && let Root::Temporary(first) = counting.first.root
            && let Ok(counter) = self.term(&counting.counter)
            && written.iter().filter(|whole| whole.text == counter.text).count() == 1
        {
            let start = Value::primary(format!("\\at({}, LoopEntry)", counter.text));
            self.logic.bound.insert(first, start);
            let holds = self.predicate(&counting.invariant).ok();
            clauses.extend(holds.map(|holds| format!("loop invariant counter: {};", holds.text)));
        }
        clauses.extend(self.clauses("loop invariant", &contract.invariants));
        clauses.push(format!("loop {}", frame(written.iter().map(|whole| whole.text.as_str()))));
        let stated = contract.variant.as_ref().map(|variant| &variant.expr);
        if let Some(variant) = stated.or(contract.likely_variant.as_ref()) {
            let text = self.term(variant).map(|term| format!("loop variant {};", term.text));
            clauses.extend(if stated.is_some() { self.expressed(text) } else { text.ok() });
        }
        annotation(&clauses)
    }
}
