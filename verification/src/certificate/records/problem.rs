//! Facts about streams as formulas over the variables of the machine `guesser` of `Reflection.v`.
//!
//! Each signal is a variable of the machine. So is each stream that stands for the past, with a law
//! that says how it changes.

mod proof;

use std::rc::Rc;

use index_vec::IndexVec;
use plcbip_components::Binary;
use plcbip_components::expression::balanced;
use plcbip_connectors::streams::{Signal, Term};
use rustc_hash::FxHashMap;

use super::formula::{Formula, Instant, Phase, Sort};
use super::module::{self, View};
use crate::certificate::language::Variable;
use crate::circuit::gcd;

/// No age needs to be known beyond this.
const CAP_LIMIT: i128 = 1 << 62;

pub enum Fact<T> {
    Forever(T),
    Initially(T),
    Always(T),
    Ensures(T, T),
}

pub struct Stream {
    term: Term,
    pub sort: Sort,
    pub bounds: [i128; 2],
    /// The proof of the bounds.
    range: String,
    /// Its value in a scan, if the past and the variables before it settle that.
    pub definition: Option<Formula>,
    /// Whether a formula reads it at the instant before.
    pub is_remembered: bool,
}

pub struct Problem<'a> {
    view: View<'a>,
    /// The proof of the root's `declared`.
    declared: String,
    pub streams: IndexVec<Variable, Stream>,
    variables: FxHashMap<Term, Variable>,
    /// What the facts tell of the values of parameters.
    narrowed: FxHashMap<Term, [i128; 2]>,
    /// Each with its proof.
    facts: Vec<(Fact<Formula>, String)>,
    pub assumed: Formula,
    pub claims: Vec<Formula>,
}

fn sort_of(term: &Term) -> Sort {
    if term.is_flag() { Sort::Flag } else { Sort::Number }
}

impl<'a> Problem<'a> {
    pub fn new<'t>(
        view: View<'a>,
        declared: String,
        facts: Vec<(Fact<Term>, String)>,
        assumed: &Term,
        claims: impl Iterator<Item = &'t Term>,
    ) -> Self {
        let mut problem = Problem {
            view,
            declared,
            streams: IndexVec::new(),
            variables: FxHashMap::default(),
            narrowed: FxHashMap::from_iter([(Term::Dt, view.records().cycle)]),
            facts: Vec::new(),
            assumed: Formula::Truth(true),
            claims: Vec::new(),
        };
        facts.iter().for_each(|(fact, _)| problem.narrow(fact));
        facts.into_iter().for_each(|(fact, proof)| problem.add(fact, proof));
        problem.assumed = problem.formula(assumed);
        problem.claims = claims.map(|claim| problem.formula(claim)).collect();
        problem
    }

    fn bounds(&self, term: &Term) -> [i128; 2] {
        term.bounds(&|inner| self.narrowed.get(inner).copied())
    }

    fn narrow(&mut self, fact: &Fact<Term>) {
        if let Fact::Forever(Term::Apply(Binary::Equal, both)) = fact {
            self.narrowed.insert(both[0].clone(), self.bounds(&both[1]));
        }
    }

    fn add(&mut self, fact: Fact<Term>, proof: String) {
        let fact = match fact {
            Fact::Forever(term) => Fact::Forever(self.formula(&term)),
            Fact::Initially(term) => Fact::Initially(self.formula(&term)),
            Fact::Always(term) => Fact::Always(self.formula(&term)),
            Fact::Ensures(assumed, term) => {
                Fact::Ensures(self.formula(&assumed), self.formula(&term))
            }
        };
        self.facts.push((fact, proof));
    }

    /// A formula whose meaning Coq can unfold to the term.
    fn formula(&mut self, term: &Term) -> Formula {
        match term {
            Term::Truth(value) => Formula::Truth(*value),
            Term::Number(value) => Formula::Numeral(*value),
            Term::Not(inner) => Formula::Not(self.formula(inner).into()),
            Term::Count(inner) => Formula::Count(self.formula(inner).into()),
            Term::Select(all) => {
                Formula::Pick(all.each_ref().map(|each| self.formula(each)).into())
            }
            Term::Apply(operator, both) => {
                let [a, b] = both.each_ref().map(|each| self.formula(each));
                let (operator, operands) = match operator {
                    Binary::Greater => (Binary::Less, [b, a]),
                    Binary::GreaterOrEqual => (Binary::LessOrEqual, [b, a]),
                    _ => (*operator, [a, b]),
                };
                Formula::Apply(operator, sort_of(&both[0]), operands.into())
            }
            Term::Delayed(both) => {
                let [initial, value] = (**both).clone();
                self.formula(&Term::Select(Rc::new([Term::Scanning.prev(), initial, value.prev()])))
            }
            Term::Whenever(all) => {
                let [premise, response, within] = (**all).clone();
                let margin =
                    within.apply(Binary::Subtract, Term::Number(self.view.records().cycle[1]));
                let pending = Term::Pending(Rc::new([premise, response]));
                self.formula(&!Term::Held(Rc::new([
                    pending,
                    margin.apply(Binary::Add, Term::Number(1)),
                ])))
            }
            Term::Prev(inner) => match inward(inner) {
                Term::Prev(inner) => {
                    let variable = self.variable(&inner);
                    self.streams[variable].is_remembered = true;
                    Formula::Load(sort_of(term), Instant::Before, variable)
                }
                pointwise => self.formula(&pointwise),
            },
            _ => Formula::Load(sort_of(term), Instant::Now, self.variable(term)),
        }
    }

    fn variable(&mut self, term: &Term) -> Variable {
        if let Some(known) = self.variables.get(term) {
            return *known;
        }
        // What it is worked out from comes first.
        match term {
            Term::Held(both) => _ = self.formula(&self.held(both).1),
            Term::Pending(both) => both.iter().for_each(|each| _ = self.formula(each)),
            Term::Capped(inner, _) => {
                _ = self.formula(&Term::Scanning.and((**inner).clone()).prev());
                self.variable(&Term::Dt);
            }
            Term::Signal(_) | Term::Dt | Term::Scanning => {}
            _ => _ = self.formula(term),
        }
        let ((bounds, range), sort) = (self.range(term), sort_of(term));
        let stream = Stream {
            term: term.clone(),
            sort,
            bounds,
            range,
            definition: None,
            is_remembered: false,
        };
        let variable = self.streams.push(stream);
        self.variables.insert(term.clone(), variable);
        self.streams[variable].definition = self.add_laws(term, variable);
        variable
    }

    /// How far `held` has to count, and its value if the duration is no longer.
    fn held(&self, [condition, duration]: &[Term; 2]) -> (i128, Term) {
        let step = self.view.records().cycle[0];
        // A common factor would give the age a scale, and its proof a division.
        let least = self.bounds(duration)[1].clamp(1, CAP_LIMIT);
        let cap = (least..).find(|cap| gcd(*cap, step) == 1).unwrap_or(least);
        let age = Term::Capped(condition.clone().into(), cap);
        (cap, condition.clone().and(duration.clone().apply(Binary::LessOrEqual, age)))
    }

    /// The proof of a field of `declared`.
    fn declaration(&self, Signal { route, .. }: &Signal, field: &str) -> String {
        let select = |proof: String, at: usize, field: &str| {
            format!("({}.{field} _ {proof})", self.view.path(&route[..at]))
        };
        let whole = route.iter().enumerate().fold(self.declared.clone(), |proof, (at, hop)| {
            let field = &self.view.module(&route[..at]).parts[hop.part].declared;
            module::member(select(proof, at, field), *hop)
        });
        select(whole, route.len(), field)
    }

    fn range(&self, term: &Term) -> ([i128; 2], String) {
        match term {
            Term::Signal(signal) if !term.is_flag() => {
                let field = &self.view.module(&signal.route).fields[signal.field].range;
                (signal.domain.bounds(), self.declaration(signal, field))
            }
            Term::Prev(inner) if !term.is_flag() => {
                let (bounds, proof) = self.range(inner);
                (bounds, format!("(prev_range {proof})"))
            }
            Term::Dt => (self.view.records().cycle, "(is_paced _ _ c)".to_owned()),
            Term::Capped(inner, cap) => {
                ([0, *cap], format!("(capped_range c {} {cap})", self.view.operand(inner)))
            }
            _ => ([0, 1], format!("(flag_range {})", self.view.operand(term))),
        }
    }

    /// Returns the variable's definition.
    fn add_laws(&mut self, term: &Term, variable: Variable) -> Option<Formula> {
        let (view, own) = (self.view, term.clone());
        let both = |[a, b]: &[Term; 2]| [a, b].map(|each| view.operand(each));
        let sort = if term.is_flag() { "flag" } else { "number" };
        let (value, proof) = match term {
            Term::Dt => return None,
            Term::Scanning => {
                self.add(Fact::Initially(!own.clone()), "not_yet".to_owned());
                self.add(Fact::Always(own), "from_then_on".to_owned());
                return Some(Formula::Truth(true));
            }
            Term::Signal(signal) => match view.record(&signal.route).fields[signal.field].initial {
                Some(initial) => {
                    let field = &view.module(&signal.route).fields[signal.field].at_first;
                    let proof = self.declaration(signal, field);
                    self.add(Fact::Initially(own.equals(signal.domain.constant(initial))), proof);
                    return None;
                }
                None if self.narrowed.contains_key(term) => return None,
                None => (own.prev(), format!("({sort}_law {})", view.operand(term))),
            },
            Term::Held(operands) => {
                let ((cap, value), [condition, duration]) = (self.held(operands), both(operands));
                let is_short = operands[1].clone().apply(Binary::LessOrEqual, Term::Number(cap));
                let law = (!is_short).apply(Binary::Or, own.equals(value.clone()));
                self.add(Fact::Forever(law), format!("(held_law c {condition} {cap} {duration})"));
                return Some(self.formula(&value));
            }
            Term::Pending(operands) => {
                let [premise, response] = (**operands).clone();
                let is_open = (!response).and(premise.apply(Binary::Or, own.prev()));
                (Term::Scanning.and(is_open), format!("(pending_law {})", both(operands).join(" ")))
            }
            Term::Capped(inner, cap) => {
                let goes_on = Term::Scanning.and((**inner).clone()).prev().and((**inner).clone());
                let older =
                    Term::Number(*cap).apply(Binary::Min, own.prev().apply(Binary::Add, Term::Dt));
                let proof = format!("(capped_law c {} {cap})", view.operand(inner));
                (Term::Select(Rc::new([goes_on, Term::Number(0), older])), proof)
            }
            _ => (own, format!("({sort}_law {})", view.operand(term))),
        };
        let (sort, value) = (sort_of(term), self.formula(&value));
        let sides = [Formula::Load(sort, Instant::Now, variable), value.clone()];
        self.facts.push((Fact::Forever(Formula::Apply(Binary::Equal, sort, sides.into())), proof));
        Some(value)
    }

    /// As `gather` in `Reflection.v`.
    fn gather(&self, one: impl Fn(&Fact<Formula>) -> Option<Formula>) -> Formula {
        let all = self.facts.iter().map(|(fact, _)| one(fact).unwrap_or(Formula::Truth(true)));
        balanced(all.collect(), Formula::and).unwrap_or(Formula::Truth(true))
    }

    /// What the machine assumes.
    pub fn given(&self, phase: Phase) -> Formula {
        let known = self.gather(|fact| match (fact, phase) {
            (Fact::Forever(one), _)
            | (Fact::Initially(one), Phase::First)
            | (Fact::Always(one), Phase::Scan) => Some(one.clone()),
            (Fact::Ensures(assumed, kept), Phase::Scan) => {
                Some(assumed.clone().implies(kept.clone()))
            }
            _ => None,
        });
        if phase == Phase::First { known } else { self.assumed.clone().and(known) }
    }

    /// The assumptions under which it has taken guarantees for granted.
    pub fn demanded(&self) -> Formula {
        self.gather(|fact| match fact {
            Fact::Ensures(assumed, _) => Some(assumed.clone()),
            _ => None,
        })
    }
}

/// `prev` of a term, moved into arithmetic, so that each number that is remembered has a known range.
fn inward(term: &Term) -> Term {
    match term {
        Term::Truth(_) | Term::Number(_) => term.clone(),
        _ if term.is_flag() => term.clone().prev(),
        Term::Apply(..) | Term::Select(_) | Term::Count(_) => term.map(&mut inward),
        Term::Prev(inner) => match inward(inner) {
            deeper @ Term::Prev(_) => deeper.prev(),
            pointwise => inward(&pointwise),
        },
        _ => term.clone().prev(),
    }
}
