//! The machine of a problem, its proof by induction, and the text that links that proof to the streams.

use std::fmt::Write;

use num_bigint::BigInt;
use plcbip_components::expression::balanced;
use plcbip_connectors::PropertyId;

use super::{Fact, Problem, Stream};
use crate::Limits;
use crate::certificate::evidence::induction_text;
use crate::certificate::induction::{self, Claim, Failure};
use crate::certificate::language::{Event, Expr, Machine, Move, Stmt, Variable};
use crate::certificate::records::formula::{Formula, Phase};
use crate::certificate::records::invariant;
use crate::certificate::records::module::number;
use crate::certificate::text::{Names, column, fill};
use crate::certificate::{Method, model};
use crate::circuit::Values;

const DEDUCTION: &str = include_str!("../../../../coq/templates/Deduction.v");

/// Coq would take too long, or run out of stack.
const VARIABLE_LIMIT: usize = 3000;

impl Problem<'_> {
    /// What it checks in each scan.
    fn goal(&self) -> Formula {
        self.claims.iter().rfold(self.demanded(), |rest, claim| claim.clone().and(rest))
    }

    fn machine(&self, refuted: Event) -> Machine {
        let choose = |(variable, stream): (Variable, &Stream)| {
            Stmt::Choose(variable, stream.bounds.map(Expr::constant))
        };
        let guess = Stmt::all(self.streams.iter_enumerated().map(choose));
        let [first, scan] =
            [Phase::First, Phase::Scan].map(|phase| Stmt::Assume(self.given(phase).compile(phase)));
        let check =
            Stmt::branch(self.goal().compile(Phase::Scan), Stmt::skip(), Stmt::Report(refuted));
        Machine {
            declared: vec![BigInt::ZERO; self.streams.len()],
            prologue: Stmt::all([guess.clone(), first]),
            moves: vec![Move {
                guard: Expr::constant(true),
                action: Stmt::all([guess, scan, check]),
            }],
        }
    }

    /// The text of the proof, which has the hypotheses `premise` and `arguments`. Fails with the reason.
    pub fn solve(
        &self,
        premise: &str,
        arguments: &[String],
        limits: Limits,
    ) -> Result<(String, Method), String> {
        if self.streams.len() > VARIABLE_LIMIT {
            return Err(format!("its proof has more than {VARIABLE_LIMIT} streams"));
        }
        let refuted = Event::Violation(PropertyId::new(0));
        let (machine, limits) = (self.machine(refuted), limits.halved());
        let attempt = |clauses: Vec<model::term::Term>| {
            let shape = |stream: &Stream| Values::between(stream.bounds[0], stream.bounds[1]);
            let shapes = self.streams.iter().map(shape).collect();
            let claim = Claim::new(shapes, &clauses, vec![vec![0]]);
            let lemmas = induction::prove(&machine, &[refuted], &claim, &|| limits.are_over())?;
            Ok((claim, clauses, lemmas))
        };
        let found = attempt(Vec::new()).or_else(|failure| match failure {
            Failure::NotInductive => attempt(invariant::find(self, limits).ok_or(failure)?),
            _ => Err(failure),
        });
        let (claim, clauses, lemmas) = found.map_err(|failure| reason(failure, limits))?;
        let (mut data, mut names) = (String::new(), Names::default());
        let evidence = induction_text(&claim, &clauses, &lemmas, &mut |wish, body| {
            let name = names.fresh(wish);
            _ = write!(data, "Definition {name} := {body}.\n\n");
            name
        });
        let arguments =
            arguments.iter().enumerate().map(|(at, each)| format!(" (argument{at} : {each})"));
        let own = [
            ("data", data),
            ("evidence", evidence),
            ("premise", premise.to_owned()),
            ("arguments", arguments.collect()),
        ];
        let values = Vec::from_iter(own.into_iter().chain(self.texts()));
        let text = fill(
            DEDUCTION,
            &Vec::from_iter(values.iter().map(|(key, value)| (*key, value.as_str()))),
        );
        Ok((text, Method::Induction { clauses: clauses.len(), lemmas: lemmas.len() }))
    }

    fn texts(&self) -> [(&'static str, String); 9] {
        let limit = self.streams.len() + 1;
        let stream = |(at, stream): (usize, &Stream)| {
            format!(
                "\n  | {}%positive => Of{:?}s {}",
                at + 1,
                stream.sort,
                self.view.operand(&stream.term)
            )
        };
        let range = |stream: &Stream| format!("({})", stream.bounds.map(number).join(", "));
        let ranges = String::from_iter(
            self.streams.iter().map(|each| format!("(conj {}\n    ", each.range)),
        );
        let fact = |(fact, proof): &(Fact<Formula>, String)| {
            let text = match fact {
                Fact::Forever(one) => format!("(Forever {})", one.text()),
                Fact::Initially(one) => format!("(Initially {})", one.text()),
                Fact::Always(one) => format!("(Always {})", one.text()),
                Fact::Ensures(assumed, kept) => {
                    format!("(Ensures {} {})", assumed.text(), kept.text())
                }
            };
            [text, proof.clone()]
        };
        let join = |[a, p]: [String; 2], [b, q]: [String; 2]| {
            [format!("(Together {a}\n  {b})"), format!("(conj {p}\n    {q})")]
        };
        let none = || ["(Initially (Truth true))", "(eq_refl true)"].map(str::to_owned);
        let [known, are_true] =
            balanced(self.facts.iter().map(fact).collect(), join).unwrap_or_else(none);
        [
            ("module", self.view.path(&[])),
            ("limit", limit.to_string()),
            ("streams", self.streams.iter().enumerate().map(stream).collect()),
            ("ranges", column(self.streams.iter().map(range))),
            (
                "in_ranges",
                format!("{ranges}(beyond {limit} (streams c s)){}", ")".repeat(limit - 1)),
            ),
            ("known", known),
            ("are_true", are_true),
            ("assumed", self.assumed.text()),
            ("claims", column(self.claims.iter().map(Formula::text))),
        ]
    }
}

fn reason(failure: Failure, limits: Limits) -> &'static str {
    match failure {
        Failure::TooLarge => "the proof from the records is too large for Coq",
        Failure::NoSolver => "the solver gave no proof from the records",
        _ if limits.are_over() => {
            "no proof from the records was found in time. Try a longer --timeout"
        }
        _ => {
            "no proof from the records was found. It may rest on something that `Specs.v` leaves out"
        }
    }
}
