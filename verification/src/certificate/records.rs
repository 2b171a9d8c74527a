//! Theorems about specs, from the records of their parts and the connections alone.
//!
//! Only `module` has to be right for such a theorem to mean what it says.

mod formula;
mod invariant;
mod module;
mod plan;
mod problem;

use plcbip_components::{Name, Sources};
use plcbip_connectors::streams::{ClauseKind, Hop, RecordId, Records, Signal, Term};

pub use self::module::Modules;
use self::module::View;
use self::problem::{Fact, Problem};
use super::{Certificate, Method, text};
use crate::Limits;

/// What is taken for granted of a spec.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Premise {
    /// The records of its parts, and the connections. Its promises and their assumptions follow.
    Parts,
    /// Its transitions. Its guarantees follow.
    Machine,
    /// Its own record. Its theorems follow.
    Spec,
}

pub struct Deduction<'a> {
    pub record: RecordId,
    /// The parameters that have a value, as positions among the fields.
    pub arguments: &'a [(usize, i128)],
    pub premise: Premise,
    /// Whether a property holds, and is to get a theorem.
    pub is_wanted: &'a dyn Fn(&Name) -> bool,
}

#[derive(Default)]
pub struct Deduced {
    /// Each property with its theorem, or with the reason why it has none.
    pub properties: Vec<(Name, Result<String, String>)>,
    /// With the file of the proof.
    pub method: Option<(String, Method)>,
}

/// One theorem.
struct Conclusion {
    /// The clause's position. `None` for all that the parts assume.
    clause: Option<usize>,
    term: Term,
    properties: Vec<Name>,
}

impl Premise {
    fn record(self) -> &'static str {
        match self {
            Premise::Parts => "composed",
            Premise::Machine => "follows",
            Premise::Spec => "spec",
        }
    }
}

/// As `all` in `Streams.v`.
fn all(conditions: impl IntoIterator<Item = Term>) -> Term {
    Vec::from_iter(conditions).into_iter().rfold(Term::Truth(true), |rest, one| one.and(rest))
}

/// The assumptions of the record at the end of a route.
fn assumptions(records: &Records, root: RecordId, route: &[Hop]) -> Term {
    let stated = records.all[records.at(root, route)].stated(&[ClauseKind::Assumption]);
    all(stated.map(|(_, term)| term.behind(route)))
}

impl Deduction<'_> {
    /// Adds the wanted properties that no record states to `gaps`.
    fn conclusions(&self, records: &Records, gaps: &mut Deduced) -> Vec<Conclusion> {
        let (record, mut conclusions) = (&records.all[self.record], Vec::new());
        let kinds: &[_] = match self.premise {
            Premise::Parts => &[ClauseKind::Machine, ClauseKind::Guarantee],
            Premise::Machine => &[ClauseKind::Guarantee],
            Premise::Spec => &[ClauseKind::Theorem],
        };
        for (at, clause) in record.clauses.iter().enumerate() {
            let name = record.name.join(&clause.name);
            match clause.condition.clone() {
                _ if !kinds.contains(&clause.kind) || !(self.is_wanted)(&name) => {}
                Ok(term) => {
                    conclusions.push(Conclusion { clause: Some(at), term, properties: vec![name] })
                }
                Err(reason) => gaps.properties.push((name, Err(reason))),
            }
        }
        let mut properties = Vec::new();
        for hop in record.hops().filter(|_| self.premise == Premise::Parts) {
            let part = &record.parts[hop.part];
            let index = hop.member.map_or(String::new(), |member| format!("[{member}]"));
            for clause in &records.all[part.record].clauses {
                let name = record.name.join(format!("{}{index}", part.name)).join(&clause.name);
                match &clause.condition {
                    _ if clause.kind != ClauseKind::Assumption || !(self.is_wanted)(&name) => {}
                    Ok(_) => properties.push(name),
                    Err(reason) => gaps.properties.push((name, Err(reason.clone()))),
                }
            }
        }
        if !properties.is_empty() {
            let term = all(record.hops().map(|hop| assumptions(records, self.record, &[hop])));
            conclusions.push(Conclusion { clause: None, term, properties });
        }
        conclusions
    }

    /// What the premise says, each fact with its proof from the hypothesis `given`.
    fn problem<'a>(&self, view: View<'a>, conclusions: &[Conclusion]) -> Problem<'a> {
        let (records, record, module) = (view.records(), view.record(&[]), view.module(&[]));
        let (own, given) =
            (&module.name, |field: &str| format!("({}.{field} c s given)", view.path(&[])));
        let premise = self.premise as usize;
        let mut facts = Vec::new();
        for (number, &(field, value)) in self.arguments.iter().enumerate() {
            let domain = record.fields[field].domain;
            let parameter = Term::Signal(Signal { route: Vec::new(), field, domain });
            let sort = if parameter.is_flag() { "flag" } else { "number" };
            let proof = format!("(given_{sort} argument{number})");
            facts.push((Fact::Forever(parameter.equals(domain.constant(value))), proof));
        }
        let assumed = assumptions(records, self.record, &[]);
        let promises = [ClauseKind::Machine, ClauseKind::Guarantee];
        if self.premise == Premise::Parts {
            for (link, name) in record.links.iter().zip(&module.links) {
                facts.extend(link.equation.clone().ok().map(|term| match link.is_argument {
                    true => (Fact::Forever(term), given(name)),
                    false => (Fact::Always(term), given(name)),
                }));
            }
            for hop in record.hops() {
                let spec = module::member(given(&module.parts[hop.part].spec), hop);
                for (at, term) in view.record(&[hop]).stated(&promises) {
                    let field = &view.module(&[hop]).clauses[at].kept;
                    let fact = Fact::Ensures(
                        assumptions(records, self.record, &[hop]),
                        term.behind(&[hop]),
                    );
                    facts.push((fact, format!("({}.{field} _ _ {spec})", view.path(&[hop]))));
                }
            }
        } else {
            let is_machine = self.premise == Premise::Machine;
            for (at, term) in record.stated(if is_machine { &promises[..1] } else { &promises }) {
                let field = if is_machine { &module.moves } else { &module.clauses[at].kept };
                facts.push((Fact::Ensures(assumed.clone(), term.clone()), given(field)));
            }
        }
        let claims = conclusions.iter().map(|each| &each.term);
        Problem::new(
            view,
            format!("(Specs.{own}.{} c s given)", module.declared[premise]),
            facts,
            &assumed,
            claims,
        )
    }
}

impl Certificate {
    /// Adds `Specs.v`.
    pub fn add_records<'a>(&mut self, records: &'a Records, sources: &'a Sources) -> Modules<'a> {
        let modules = Modules::new(records, sources);
        self.files.push(("Specs.v".to_owned(), modules.text()));
        self.theorems += "From Coq Require Import ZArith.\nRequire Specs.\n";
        modules
    }

    /// Adds a theorem for each wanted property that follows from the premise.
    pub fn add_deduction(
        &mut self,
        modules: &Modules,
        deduction: &Deduction,
        limits: Limits,
    ) -> Deduced {
        let (view, mut deduced) = (modules.outside(deduction.record), Deduced::default());
        let conclusions = deduction.conclusions(view.records(), &mut deduced);
        if conclusions.is_empty() {
            return deduced;
        }
        let problem = deduction.problem(view, &conclusions);
        let premise = format!("{}.{}", view.path(&[]), deduction.premise.record());
        let arguments = Vec::from_iter(deduction.arguments.iter().map(|&each| view.argument(each)));
        let names = match problem.solve(&premise, &arguments, limits) {
            Ok((text, method)) => {
                let file = format!("Deduction{}", self.files.len());
                self.files.push((format!("Deductions/{file}.v"), text));
                deduced.method = Some((format!("Deductions/{file}.v"), method));
                let hypotheses = [format!("{premise} c s")].into_iter().chain(arguments);
                let source = (&*format!("Deductions.{file}"), &*Vec::from_iter(hypotheses));
                self.conclude(view, deduction.premise, source, &conclusions)
                    .into_iter()
                    .map(Ok)
                    .collect()
            }
            Err(reason) => vec![Err(reason); conclusions.len()],
        };
        for (conclusion, name) in conclusions.into_iter().zip(names) {
            deduced
                .properties
                .extend(conclusion.properties.into_iter().map(|each| (each, name.clone())));
        }
        deduced
    }

    /// States the conclusions and, if they make up the spec, that too. Returns their names.
    fn conclude(
        &mut self,
        view: View,
        premise: Premise,
        (file, hypotheses): (&str, &[String]),
        conclusions: &[Conclusion],
    ) -> Vec<String> {
        let (record, module, path) = (view.record(&[]), view.module(&[]), view.path(&[]));
        let bound = String::from_iter((0..hypotheses.len()).map(|at| format!(" h{at}")));
        let given = hypotheses.join(" -> ");
        self.theorems += &format!("\nRequire {file}.\n");
        let mut state = |wish: Name, quote: String, statement: String, proof: String| {
            let name = self.names.fresh(wish);
            self.theorems += &format!(
                "\n{quote}Theorem {name} : forall c s, {given} ->\n  {statement}.\n\
                 Proof. intros c s{bound}. {proof} Qed.\n"
            );
            name
        };
        let follow =
            |position| format!("exact_no_check ({file}.follow c s{bound} {position}%nat).");
        let mut names = Vec::new();
        for (position, Conclusion { clause, .. }) in conclusions.iter().enumerate() {
            let (word, wish, quote) = match *clause {
                Some(at) => {
                    let clause = &record.clauses[at];
                    (&*module.clauses[at].name, clause.name.as_str(), view.quote(clause.span, ""))
                }
                None => ("parts_assumptions", "parts_assumptions", String::new()),
            };
            let statement = format!("Streams.ensures ({path}.assumptions c s) ({path}.{word} c s)");
            names.push(state(record.name.join(wish), quote, statement, follow(position)));
        }
        let step = |(at, _)| match conclusions.iter().position(|each| each.clause == Some(at)) {
            Some(position) => Some(format!(" - {}", follow(position))),
            None => (premise == Premise::Machine && record.clauses[at].kind == ClauseKind::Machine)
                .then(|| " - apply h0.".to_owned()),
        };
        let steps = record.stated(&[ClauseKind::Machine, ClauseKind::Guarantee]).map(step);
        if let Some(steps) = steps.collect::<Option<String>>().filter(|_| premise != Premise::Spec)
        {
            let proof = format!("constructor. - apply h0.{steps}");
            let quote = text::comment("All of its record.") + "\n";
            state(record.name.join("spec"), quote, format!("{path}.spec c s"), proof);
        }
        names
    }
}
